"""CSV text in which no cell runs as a formula when a spreadsheet opens it."""

import re
from typing import Any

import pandas as pd

# Apostrophes count as part of the start, so that removing one always gives the original back.
_FORMULA = re.compile(r"['\s]*[-=+@＝＋－＠]|'*[\t\r]")
_NUMBER = re.compile(r"[-+]\d+\.?\d*(e[-+]?\d+)?", re.IGNORECASE)


def guard(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> from catalogfill_widgets.io.table_text import guard
    >>> guard("=1+1"), guard("-1.5"), guard(-1.5)
    ("'=1+1", '-1.5', -1.5)
    """
    is_formula = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell


def unguard(cell: str) -> str:
    """Undo `guard`."""
    return cell[1:] if cell.startswith("'") and guard(cell[1:]) == cell else cell


def csv_text(frame: pd.DataFrame, *, index: bool = False, missing: str = "") -> str:
    """Any table as CSV, with its headings and text guarded and its numbers in full."""
    safe = frame.reset_index(allow_duplicates=True) if index else frame.copy()
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "biufmM":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(guard))
    # With these line ends the writer also quotes a lone carriage return, which could start a row.
    return safe.rename(columns=guard).to_csv(index=False, na_rep=missing, lineterminator="\r\n")

"""What every result has in common: a table, a title and its warnings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from html import escape

import pandas as pd

_MAX_ROWS = 30


@dataclass(frozen=True, repr=False, eq=False)
class Result(ABC):
    """Base of all results. Subclasses use ``@dataclass(frozen=True, repr=False, eq=False)``."""

    #: Reasons to doubt the result, as sentences.
    warnings: tuple[str, ...] = field(default=(), kw_only=True)

    @abstractmethod
    def to_dataframe(self) -> pd.DataFrame:
        """The result as a table."""

    @abstractmethod
    def _title(self) -> str:
        """One line that says what this is."""

    def _summary(self) -> pd.DataFrame:
        """The table to print, where ``to_dataframe`` is too long to read."""
        return self.to_dataframe()

    def _notes(self) -> tuple[str, ...]:
        """Sentences to print under the table, which are no warnings."""
        return ()

    def __repr__(self) -> str:
        table = self._summary().to_string(max_rows=_MAX_ROWS, float_format=_format, na_rep="–")
        cautions = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([self._title(), table, *cautions, *self._notes()])

    def _repr_html_(self) -> str:
        table = self._summary().to_html(max_rows=_MAX_ROWS, float_format=_format, na_rep="–")
        lines = [*(f"⚠ {text}" for text in self.warnings), *self._notes()]
        notes = "".join(f"<p>{escape(line)}</p>" for line in lines)
        return f"<div><b>{escape(self._title())}</b>{table}{notes}</div>"


def _format(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"

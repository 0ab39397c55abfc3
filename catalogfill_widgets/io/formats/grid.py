"""The table within rows of cells: its header, and its body without titles, comments and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, compress
from statistics import median_high
from typing import NoReturn, TypeAlias

import numpy as np

from ...errors import CatalogError
from ...wording import counted
from .. import limits
from ..cells.dates import is_clock, is_date
from ..cells.headings import count_known, plain, understand
from ..cells.values import is_value
from ..cells.vocabulary import EAST, NORTH, SHARED_ZONES, SOUTH, UNITS, WEST, ZONE_HOURS
from ..table import LABEL_ROLES, NoEvents, Table, filled, text_column, unique_headings
from ..table_text import unguard
from . import aligned, two_rows

Rows: TypeAlias = list[list[str]]

#: How far down a header is looked for.
SAMPLE_ROWS = 500

_COMMENT_MARKS = ("#", "%", "//", "!", "```")
_SUMMARY = re.compile(r"(grand |sub)?totale?s?\b|(sum|mean|average|count|max|min)\W*$|合計|合计")
_FOOTER_ROWS = 6
_TITLE_ROWS = 100
_LONGEST_TITLE = 500
_UNIT_WORDS = UNITS | NORTH | SOUTH | EAST | WEST | SHARED_ZONES | set(ZONE_HOURS)


def is_comment(row: Sequence[str]) -> bool:
    start = row[0].lstrip()
    # Spreadsheets write a failed formula as #N/A or #VALUE!.
    return start.startswith(_COMMENT_MARKS) and not re.match(r"#(N/A|[A-Z/0]+[!?])", start)


def to_table(
    rows: Rows, lines: list[int], *, separator: str | None = None, text_lines: Sequence[str] = ()
) -> Table:
    """Make a table of rows that are not empty. A workbook's rows have no separator."""
    is_spaced = separator == " "
    header_at, body_at = _find_header(rows[:SAMPLE_ROWS], is_spaced)
    headings = [] if header_at is None else _headings(rows[header_at], is_spaced)
    if header_at is not None and not is_spaced:
        headings, header_at, body_at = _with_other_row(headings, rows, header_at)
    spans = None
    if is_spaced and header_at is not None:
        spans = aligned.spans_of(headings, text_lines[lines[header_at] - 1].expandtabs())
    if headings and body_at < len(rows) and _is_units_row(rows[body_at]):
        units = rows[body_at]
        if is_spaced and len(units) != len(headings):
            units = _units_under(spans or [], text_lines[lines[body_at] - 1].expandtabs())
        headings = _with_units(headings, units)
        body_at += 1
    above = rows[: body_at if header_at is None else header_at]
    notes = []
    if titles := sum(not is_comment(row) for row in above):
        notes.append(f"Skipped {counted(titles, 'line')} above the table.")
    around = [*above[:_TITLE_ROWS], *rows[body_at:][-_FOOTER_ROWS:]]
    prose = [row for row in around if is_comment(row) or not _is_data(row) or row in above]
    title = "\n".join(" ".join(row[:100])[:_LONGEST_TITLE] for row in prose)
    rows, lines = _body(rows[body_at:], lines[body_at:], notes)
    if not rows:
        raise NoEvents("The file holds no rows of events. Check that the export worked.")
    if is_spaced:
        headings, rows = _fit_spaced(headings, spans, rows, lines, text_lines)
    elif separator:
        headings, rows = _fit_separated(headings, rows, lines, separator, notes)
    columns = _columns(headings, rows)
    word = "line" if separator else "row"
    return Table(
        columns, np.array(lines), bool(headings), title=title, notes=tuple(notes), row_word=word
    )


def _with_other_row(headings: list[str], rows: Rows, at: int) -> tuple[list[str], int, int]:
    """The headings, joined with the row below or above where that completes them.

    Also the positions of the header's first row and of the row after its last.
    """
    for other in (at + 1, at - 1):
        if not 0 <= other < len(rows) - 1 or is_comment(rows[other]):
            continue
        row = _headings(rows[other], False)
        is_title = other < at and not any(row[1:])
        is_units = other > at and _is_units_row(row) and count_known(row) < 2
        if is_title or is_units or row == headings or not two_rows.could_be_half(row):
            continue
        joined = two_rows.joined_rows(*((headings, row) if other > at else (row, headings)))
        if two_rows.adds_meaning(headings, joined):
            return joined, min(at, other), max(at, other) + 1
    return headings, at, at + 1


def _count_values(row: Sequence[str]) -> int:
    return sum(map(is_value, row[:100]))


def _find_header(rows: Rows, is_spaced: bool) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the row after it."""
    values = [0 if is_comment(row) else _count_values(row) for row in rows]
    if not any(values):
        raise NoEvents(
            "The file holds no rows of events, with a time and a magnitude. Check that it is a "
            "catalog and that the export worked."
        )
    usual = median_high(count for count in values if count)
    full = [at for at, count in enumerate(values) if count >= usual]
    # Export details above the header may hold numbers too, but not row after row of them.
    limit = full[min(3, len(full) - 1)]
    scores = [_header_score(row, is_spaced) for row in rows[:limit]]
    if any(scores):
        best = max(range(limit), key=lambda at: (scores[at], at < full[0], at))
        return best, best + 1
    first = next(at for at, count in enumerate(values) if count > usual / 2)
    for at in (first - 1, first - 2):
        if at >= 0 and not is_comment(rows[at]) and not _is_units_row(rows[at]):
            named = sum(bool(cell.strip()) for cell in rows[at])
            width = sum(bool(cell.strip()) for cell in rows[first])
            is_wide = named == width if is_spaced else named > max(width / 2, 1)
            return (at, at + 1) if is_wide and not values[at] else (None, first)
    return None, first


def _header_score(row: list[str], is_spaced: bool) -> int:
    """The number of known headings in a row that can be a header."""
    headings = _headings(row[:200], is_spaced)
    known = count_known(headings)
    # Split at spaces, any sentence about times and magnitudes has some known words.
    is_prose = is_spaced and known < min(len(headings) / 2, 4)
    return 0 if known < 2 or is_prose or _count_values(row) >= known else known


def _headings(row: list[str], is_spaced: bool) -> list[str]:
    cells = [unguard(" ".join(cell.split())) for cell in row]
    if cells[0] != "#" or is_spaced:
        cells[0] = cells[0].lstrip("#%/! ")
    if not is_spaced:
        return cells
    headings: list[str] = []
    for cell in filter(None, cells):
        is_unit = cell[0] in "([" or cell.lower() == "km"
        if headings and (is_unit or headings[-1].count("(") > headings[-1].count(")")):
            headings[-1] += f" {cell}"
        elif headings or not cell.endswith(":"):
            headings.append(cell)
    return headings


def _is_units_row(row: list[str]) -> bool:
    words = re.findall(r"[^\W_]+", plain(" ".join(row[:200])))
    has_digits = any(word[0].isdigit() for word in words)
    return not has_digits and sum(word in _UNIT_WORDS for word in words) >= len(words) / 3


def _units_under(spans: list[aligned.Span], line: str) -> list[str]:
    words = list(re.finditer(r"\S+", line))
    return [" ".join(w[0] for w in words if aligned.overlap(w.span(), span) > 0) for span in spans]


def _with_units(headings: list[str], units: list[str]) -> list[str]:
    """Add the units that change how a column is read to its heading."""
    merged = list(headings)
    for at, cell in enumerate(units[: len(headings)]):
        unit = cell.strip("#()[] ")
        if understand(merged[at]).role and re.search(r"\w", unit):
            merged[at] += f" ({unit})"
    return merged


def _body(rows: Rows, lines: list[int], notes: list[str]) -> tuple[Rows, list[int]]:
    # Most rows begin with a digit, and need no closer look.
    keep = [row[0][:1].isdigit() or not is_comment(row) for row in rows]
    dropped = compress(rows, (not kept for kept in keep))
    if commented := sum(_count_values(row) > len(row) / 2 for row in dropped):
        notes.append(f"Skipped {counted(commented, 'row')} marked as a comment.")
    for at in range(max(len(rows) - _FOOTER_ROWS, 1), len(rows)):
        label = next(filter(None, rows[at]))
        if keep[at] and _SUMMARY.match(plain(label).strip()):
            keep[at] = False
            notes.append(f"Skipped the summary row {label[:20]!r}.")
    return list(compress(rows, keep)), list(compress(lines, keep))


def _columns(headings: list[str], rows: Rows) -> dict[str, np.ndarray]:
    """Columns by heading, without the blank ones that spreadsheets leave around a table."""
    width = max(len(headings), max(map(len, rows)))
    limits.check_rows(len(rows), width)
    padded = (row if len(row) == width else row + [""] * (width - len(row)) for row in rows)
    cells = text_column(chain.from_iterable(padded)).reshape(len(rows), width)
    names = headings + [""] * (width - len(headings))
    used = [at for at in range(width) if names[at] or filled(cells[:, at]).any()]
    if used and not headings:
        used = list(range(used[0], used[-1] + 1))
    unique = unique_headings(names[at] for at in used)
    return {name: cells[:, at].copy() for name, at in zip(unique, used, strict=True)}


TOO_FEW_CELLS = "too few cells"


def _fit_separated(
    headings: list[str], rows: Rows, lines: list[int], separator: str, notes: list[str]
) -> tuple[list[str], Rows]:
    """Mend or refuse rows of another width, in which a value could land in the wrong column."""
    headings = _with_row_names(headings, rows)
    width = len(headings) or _usual_width(rows)
    usual = min(_usual_width(rows), width)
    short = []
    for at in [at for at, row in enumerate(rows) if len(row) != width]:
        row = rows[at]
        if not _is_data(row):
            rows[at] = row[:width]
        elif len(row) < usual:
            short.append(lines[at])
        elif any(cell.strip() for cell in row[width:]):
            if not headings or any(map(is_value, row[width - 1 :])) or _has_role(headings[-1]):
                _refuse(lines[at], row, width, f"Put quotes around cells that hold {separator!r}.")
            rows[at] = [*row[: width - 1], f"{separator} ".join(row[width - 1 :])]
    if short:
        notes.append(f"Check {counted(len(short), 'row')} with {TOO_FEW_CELLS} (line {short[0]}).")
    return headings, rows


def _fit_spaced(
    headings: list[str],
    spans: list[aligned.Span] | None,
    rows: Rows,
    lines: list[int],
    text_lines: Sequence[str],
) -> tuple[list[str], Rows]:
    """The same for rows split at spaces, where a blank cell leaves no trace but its position."""
    as_written = headings
    headings = _with_last_joined(_with_row_names(headings, rows), rows)
    date_at = _split_date_position(headings, rows[0])
    if date_at is not None:
        headings = [*headings[: date_at + 1], "clock", *headings[date_at + 1 :]]
    width = len(headings) or _usual_width(rows)
    odd = [at for at, row in enumerate(rows) if len(row) != width]
    misfits = [at for at in odd if _is_data(rows[at])]
    others = set(odd) - set(misfits)
    for at in others:
        rows[at] = [" ".join(rows[at])]
    is_shifted = aligned.has_shifted_words(headings, rows)
    if not misfits and not is_shifted:
        return headings, rows
    data = [at for at in range(len(rows)) if at not in others]
    text = [text_lines[lines[at] - 1].expandtabs() for at in data]
    ends_in_text = _ends_in_text(headings, [rows[at] for at in data], width)
    # Where no cell seems to be missing, headings may stand over the wrong columns by chance.
    is_whole = ends_in_text and not is_shifted and all(len(rows[at]) >= width for at in data)
    if spans and (under := aligned.split_under_headings(as_written, spans, text, exactly=is_whole)):
        headings, cells = under
    else:
        cells = aligned.split_at_gaps(text, width, ends_in_text) or []
    if cells:
        for at, row in zip(data, cells, strict=True):
            rows[at] = row
        return headings, rows
    for at in misfits:
        row = rows[at]
        is_whole = len(row) >= width - 1 and is_value(row[width - 2]) == _usually_value(rows, width)
        if not (ends_in_text and is_whole):
            _refuse(lines[at], row, width, "Write NaN in blank cells, or save the table as CSV.")
        rows[at] = [*row[: width - 1], " ".join(row[width - 1 :])]
    return headings, rows


def _usual_width(rows: Rows) -> int:
    return Counter(map(len, rows)).most_common(1)[0][0]


def _usually_value(rows: Rows, width: int) -> bool:
    """Whether the last column but one holds values."""
    cells = [row[width - 2] for row in rows[:100] if len(row) >= width - 1]
    return sum(map(is_value, cells)) > len(cells) / 2


def _is_data(row: list[str]) -> bool:
    return sum(map(is_value, row[:100])) >= 2


def _has_role(heading: str) -> bool:
    return understand(heading).role not in (None, "event_type")


def _refuse(line: int, row: list[str], width: int, advice: str) -> NoReturn:
    raise CatalogError(
        f"Line {line} has {len(row)} cells where {width} are expected, so its values cannot be "
        f"matched to the columns. {advice}"
    )


def _with_row_names(headings: list[str], rows: Rows) -> list[str]:
    """R writes row numbers with no heading above them."""
    first = rows[:50]
    if not headings or any(len(row) != len(headings) + 1 or not row[-1] for row in first):
        return headings
    counts_up = [row[0] for row in first] == [str(number + 1) for number in range(len(first))]
    return ["row", *headings] if counts_up else headings


def _with_last_joined(headings: list[str], rows: Rows) -> list[str]:
    """A last heading of two words, such as "Event ID", makes the header wider than any row."""
    if len(headings) < 2 or len(headings) != max(map(len, rows)) + 1:
        return headings
    joined = " ".join(headings[-2:])
    is_one = understand(headings[-2]).role is None and understand(joined).role in LABEL_ROLES
    return [*headings[:-2], joined] if is_one else headings


def _split_date_position(headings: list[str], row: list[str]) -> int | None:
    """Where one heading stands over a date and a clock that a space has parted."""
    for at, heading in enumerate(headings[: len(row) - 1]):
        if ":" in row[at + 1] and is_date(row[at]) and is_clock(row[at + 1]):
            following = understand(headings[at + 1]).role if at + 1 < len(headings) else None
            has_own_heading = following in ("time", "clock", "hour")
            is_one_heading = heading and len(row) > len(headings) and not has_own_heading
            return at if is_one_heading else None
    return None


def _ends_in_text(headings: list[str], rows: Rows, width: int) -> bool:
    """Whether the last column is free text, such as a place name, that can take any overflow."""
    if not headings or _has_role(headings[-1]):
        return False
    tails = [row[width - 1 :] for row in rows[:200] if len(row) >= width]
    return all(not all(map(is_value, tail)) for tail in tails)

"""Tables of fixed width, in which a blank cell leaves no trace but its position."""

import re
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ..cells.dates import is_date
from ..cells.headings import understand
from ..cells.values import is_value
from ..table import TIME_ROLES

#: The first character of a heading or a column, and the one after its last.
Span: TypeAlias = tuple[int, int]

_WIDEST_LINE = 400
_SAMPLE_ROWS = 200
# These may be written as several numbers: "01 36 32.0", or "42 41.90".
_IN_PARTS = ("time", "date", "clock", "latitude", "longitude")
_NUMERIC = ("magnitude", "scale", "depth", "latitude", "longitude")
_VALUES = (*_NUMERIC, *TIME_ROLES)
_NO_VALUE = ("nan", "na", "n/a", "null", "none")
# A wide value may reach this far under the next heading.
_MOST_OVERHANG = 2
_MOST_FLUSH = 0.7


def spans_of(cells: list[str], line: str) -> list[Span] | None:
    """Where each of some headings or units stands in its line."""
    spans, position = [], 0
    for cell in cells:
        pattern = re.compile(r"\s+".join(map(re.escape, cell.split())))
        if not (match := pattern.search(line, position)):
            return None
        spans.append(match.span())
        position = match.end()
    return spans


def overlap(first: Span, second: Span) -> int:
    """The characters that two spans share, or minus the gap between them."""
    return min(first[1], second[1]) - max(first[0], second[0])


def has_shifted_words(headings: list[str], rows: list[list[str]]) -> bool:
    """Whether a word or a clock lies under a number's heading, having made up for a blank."""
    numeric = [at for at, heading in enumerate(headings) if understand(heading).role in _NUMERIC]
    cells = {row[at] for at in numeric for row in rows if at < len(row)}
    return any(
        ":" in cell or (cell[:1].isalpha() and cell.lower() not in _NO_VALUE) for cell in cells
    )


def split_at_gaps(lines: list[str], width: int, ends_in_text: bool) -> list[list[str]] | None:
    """Cut lines at the gaps that they all share, where that gives the expected columns."""
    starts = [start for start, _ in _filled_spans(lines)]
    if len(starts) < width or (len(starts) > width and not ends_in_text):
        return None
    spans = list(zip(starts[:width], [*starts[1:width], None], strict=True))
    rows = [[line[start:end].strip() for start, end in spans] for line in lines]
    # Two values in one cell mean that the gaps were shared by chance.
    cells = (cell for row in rows for cell in row[: width - ends_in_text])
    return None if any(map(_is_several_values, cells)) else rows


def split_under_headings(
    headings: list[str], spans: list[Span], lines: list[str], *, exactly: bool
) -> tuple[list[str], list[list[str]]] | None:
    """Give each heading what stands under it, or None if the two are not in line.

    They are in line ``exactly`` where most columns begin or end with their headings.
    """
    examples = lines[:: len(lines) // _SAMPLE_ROWS + 1]
    names, taken = list(headings), dict[int, Span]()
    filled = _with_whole_times(_filled_spans(lines), headings, spans, examples[0])
    for span in filled:
        cells = [cell for line in examples if (cell := line[span[0] : span[1]].strip())]
        is_text = 2 * sum(map(_is_text, cells)) >= len(cells)
        over = [at for at, own in enumerate(spans) if overlap(own, span) > 0 and at not in taken]
        joined = " ".join(headings[at] for at in over)
        is_label = is_text and all(understand(headings[at]).role not in _VALUES for at in over)
        if len(over) > 1 and (is_label or _is_one_heading(joined, cells)):
            names[over[0] : over[-1] + 1] = [joined] + [""] * (len(over) - 1)
            over = over[:1]
        if over:
            shares = _share_out(span, {at: spans[at] for at in over}, filled, examples)
        else:
            shares = _beside_a_heading(span, spans, taken, filled, is_text)
        if not shares or min(shares) < max(taken, default=0):
            return None
        taken |= shares
    flush = [spans[at][0] == start or spans[at][1] == end for at, (start, end) in taken.items()]
    if not flush or (exactly and np.mean(flush) < _MOST_FLUSH):
        return None
    kept = [at for at, name in enumerate(names) if name]
    cuts = [slice(*taken.get(at, (0, 0))) for at in kept]
    rows = [[" ".join(line[cut].split()) for cut in cuts] for line in lines]
    for position, at in enumerate(kept):
        role = understand(names[at]).role
        may_have_parts = role in _IN_PARTS or (role is None and at == kept[-1])
        if not may_have_parts and any(_is_several_values(row[position]) for row in rows):
            return None
    return [names[at] for at in kept], rows


def _filled_spans(lines: list[str]) -> list[Span]:
    """The stretches between the gaps that all lines share."""
    if max(map(len, lines)) > _WIDEST_LINE:
        return []
    letters = np.array(lines).view(np.uint32).reshape(len(lines), -1)
    used = "".join(np.where((letters > ord(" ")).any(axis=0), "x", " "))
    return [match.span() for match in re.finditer("x+", used)]


def _with_whole_times(
    filled: list[Span], headings: list[str], spans: list[Span], line: str
) -> list[Span]:
    """A date and its time of day are one column, unless each has a heading above it."""
    for at, (date, clock) in enumerate(pairwise(filled)):
        if is_date(line[slice(*date)].strip()) and ":" in line[slice(*clock)]:
            first = next((k for k, span in enumerate(spans) if overlap(span, date) > 0), len(spans))
            others = zip(headings[first + 1 :], spans[first + 1 :], strict=True)
            roles = {understand(name).role for name, span in others if overlap(span, clock) > 0}
            if roles.isdisjoint(("time", "clock", "hour")):
                return [*filled[:at], (date[0], clock[1]), *filled[at + 2 :]]
    return filled


def _is_text(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_value(cell)


def _is_one_heading(words: str, cells: list[str]) -> bool:
    return understand(words).role is not None and not any(map(_is_several_values, cells))


def _share_out(
    span: Span, over: dict[int, Span], filled: list[Span], lines: list[str]
) -> dict[int, Span]:
    """The part of a stretch that belongs to each of the headings above it."""
    own = {
        at: heading
        for at, heading in over.items()
        if overlap(heading, span) >= max(overlap(heading, other) for other in filled)
    }
    wide = {at: heading for at, heading in own.items() if overlap(heading, span) > _MOST_OVERHANG}
    if len(own) <= 1:
        return {next(iter(own or over)): span}
    # Columns touch where a value fills its width. Numbers end where their headings do, as a rule.
    for inner in ([end for _, end in own.values()][:-1], [start for start, _ in own.values()][1:]):
        parts = list(pairwise([span[0], *inner, span[1]]))
        if all(_are_whole_values(line, parts) for line in lines):
            return dict(zip(own, parts, strict=True))
    return {next(iter(wide)): span} if len(wide) == 1 else {}


def _are_whole_values(line: str, parts: list[Span]) -> bool:
    cuts_a_number = any(
        re.fullmatch(r"\S[\d.:/]", line[end - 1 : end + 1]) for _, end in parts[:-1]
    )
    cells = [line[start:end].strip() for start, end in parts]
    return not cuts_a_number and all(is_value(cell) for cell in cells if cell)


def _beside_a_heading(
    span: Span, spans: list[Span], taken: dict[int, Span], filled: list[Span], is_text: bool
) -> dict[int, Span]:
    """A stretch with no heading of its own above it goes on from the last, or belongs beside."""
    last = max(taken, default=None)
    if last is not None and overlap(spans[last], span) > 0:
        return {last: (taken[last][0], span[1])}
    # Numbers set to the right may lie past the end of a heading that is set to the left.
    following = sum(start < span[0] for start, _ in spans)
    for at in range(max(following - 1, 0), min(following + 1, len(spans))):
        if at not in taken and all(overlap(spans[at], other) <= 0 for other in filled):
            return {at: span}
    if last is not None and (is_text or last == len(spans) - 1):
        return {last: (taken[last][0], span[1])}
    return {}


def _is_several_values(cell: str) -> bool:
    return " " in cell and all(map(is_value, cell.split())) and not is_value(cell)

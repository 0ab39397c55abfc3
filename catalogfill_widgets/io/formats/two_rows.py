"""A header of two rows: groups such as "Epicentre" above, and their parts or units below."""

import re

from ..cells.headings import count_known, plain, understand
from ..cells.values import is_value
from ..cells.vocabulary import UNITS
from ..table import TIME_PART_ROLES, TIME_ROLES

# What a group and its part mean only together, as "Magnitude" over "Type" does.
_JOINT_ROLES = ("magnitude_type", "latitude_minutes", "longitude_minutes")
_QUANTITIES = ("magnitude", "depth", "latitude", "longitude")
_ERRORS = re.compile(r"err|uncert|sigma|^std|±")


def could_be_half(row: list[str]) -> bool:
    """Whether a row beside the header may be a part of it. A label ends in a colon."""
    cells = [cell.strip() for cell in row[:200] if cell.strip()]
    return bool(cells) and not any(is_value(cell) or cell.endswith(":") for cell in cells)


def joined_rows(upper: list[str], lower: list[str]) -> list[str]:
    """One heading for each column. A group reaches over the blanks to its right.

    >>> from catalogfill_widgets.io.formats.two_rows import joined_rows
    >>> joined_rows(["Origin (JST)", "", "Depth", "Error"], ["Date", "Time", "(km)", "Lat"])
    ['Date (Origin JST)', 'Time (Origin JST)', 'Depth (km)', 'Lat error']
    """
    width = max(len(upper), len(lower))
    headings, group = [], ""
    for above, below in zip(
        *([*row, *[""] * width][:width] for row in (upper, lower)), strict=True
    ):
        group = above or (group if below else "")
        headings.append(_joined(group, below, bool(above)) if group and below else group or below)
    return headings


def adds_meaning(headings: list[str], joined: list[str]) -> bool:
    """Whether the other row gives a column its role or its zone, or shows it to be an error."""
    if count_known(joined) < min(count_known(headings), 2):
        return False
    padded = [*headings, *[""] * len(joined)]
    return any(_meaning(new) != _meaning(old) for old, new in zip(padded, joined, strict=False))


def _meaning(heading: str) -> tuple[object, ...]:
    found = understand(heading)
    return (found.role, found.zone, found.is_local) if found.role else ()


def _joined(group: str, part: str, is_own: bool) -> str:
    above, below, bare = understand(group), understand(part), part.strip("()[] ")
    if understand(both := f"{group} {bare}").role in _JOINT_ROLES:
        return both
    if _ERRORS.search(plain(group)):
        return f"{part} error"
    is_unit = bare != part or set(re.findall(r"\w+", plain(bare))) <= UNITS
    if above.role in _QUANTITIES and is_unit and (is_own or not below.role):
        return f"{group} ({bare})"
    is_local = above.is_local and (above.role in TIME_ROLES or len(group.split()) == 1)
    if below.role in (*TIME_ROLES, *TIME_PART_ROLES) and (above.zone or is_local):
        return f"{part} ({re.sub(r'[][()]', '', group)})"
    if below.role or not above.role:
        return part
    return f"{group} ({bare})" if is_own and (is_unit or below.zone or below.is_local) else both

"""Numbers as people and spreadsheets write them, and what kind of value a column holds."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import CatalogError
from ..table import Column, Question, sample
from .dates import is_clock, is_date, is_past_midnight, split_dates
from .headings import plain
from .vocabulary import DITTO, EAST, NORTH, SOUTH, WEST

_MINUS_SIGNS = str.maketrans("−–—‐‑", "-----")
_DIGITS = r"(?:\d[\d.,' ]*\d|\d)[.,]?|[.,]\d+"
_NUMBER = re.compile(rf"([-+]?) ?({_DIGITS})(?:[ed]([-+]?\d+))?(-?)")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in (".", ",", " '")}
_DECIMAL = re.compile(r"[-+]?\d+([.,])\d+")
_LONGEST_NUMBER = 60
# Anything larger is a fill value or damage, and would overflow in arithmetic.
_LARGEST_NUMBER = 1e30

_SCALE = r"m[a-z_]{0,5}(?:\([a-z]+\))?"
_MAGNITUDE = re.compile(rf"(?:({_SCALE}|vei) ?[=:]? ?)?(.*?) ?[(\[]?({_SCALE})?[)\]]?[+?*a-z]?")
_DEPTH = re.compile(r"(.*?) ?(km|m|千米|公里|км)?\.? ?\(?[a-z*?]?\)?")
_YEAR = re.compile(r"(ad|ce|bce?)? ?(.*?) ?(ad|ce|bce?)?\??")
_PART = r"(\d+(?:[.,]\d+)?)"
# Indonesian bulletins write LU, LS, BT and BB for north, south, east and west.
_SIDE = r"([nsewo]|l[us]|b[tb]|[北南][緯纬]|[東东西][経經经])?"
_ANGLE = re.compile(
    rf"{_SIDE} ?([-+]?){_PART}(?:[°o度d: ]+{_PART}(?:['′’分m: ]+{_PART})?)?[°度分秒'′’\"” ]*{_SIDE}"
)
_NEGATIVE_SIDES = ("s", "w", "o", "ls", "bb", "南緯", "南纬", "西経", "西經", "西经")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most plain decimals use. 1,234 and 1.234 tell nothing."""
    marks = [
        match[1]
        for cell in cells
        if (match := _DECIMAL.fullmatch(cell)) and not _GROUPED[match[1]].fullmatch(cell)
    ]
    return max(".,", key=marks.count) if marks else None


def parse_number(text: str, decimal: str | None = None, *, large: bool = False) -> float:
    """One number, or NaN. Only a ``large`` quantity can have a mark between thousands.

    >>> from catalogfill_widgets.io.cells.values import parse_number
    >>> parse_number("−3,125"), parse_number("3,125", ".", large=True)
    (-3.125, 3125.0)
    """
    text = _tidy(text)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if not (match := _NUMBER.fullmatch(text)):
        return math.nan
    sign, digits, exponent, minus_after = match.groups()
    try:
        value = float(f"{_with_point(digits, decimal, large)}e{exponent or 0}")
    except CatalogError:
        raise
    except ValueError:
        return math.nan
    return -value if "-" in (sign, minus_after) else value


def _with_point(digits: str, decimal: str | None, large: bool) -> str:
    for mark, pattern in _GROUPED.items():
        if large and mark != decimal and pattern.fullmatch(digits):
            if decimal is None and mark == "," and digits.count(",") == 1:
                raise CatalogError(
                    Question.asking(
                        f"The comma in {digits!r} may mark decimals or thousands.",
                        "Give decimal=',' for decimals, or decimal='.' for thousands.",
                        "Which number is it?",
                        "decimal",
                        {digits.replace(",", "."): ",", digits.replace(",", ""): "."},
                    )
                )
            if mark != "." or decimal == ",":
                return re.sub(r"\D", "", digits)
    whole, _, fraction = digits.replace(",", ".").rpartition(".")
    if any(pattern.fullmatch(digits[: len(whole)]) for pattern in _GROUPED.values()):
        return re.sub(r"\D", "", whole) + "." + fraction
    return digits.replace(",", ".")


def _tidy(text: str) -> str:
    if len(text) > _LONGEST_NUMBER:
        return ""
    tidy = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).lower()
    return " ".join(tidy.split()).removeprefix("'")


def _convert(column: Column, parse: Callable[[str], float], plain_floats: bool = True) -> Floats:
    """Convert each distinct cell once, and all of them together where they are plain."""
    if column.dtype != object:
        values = column.astype(float)
    else:
        codes, cells = pd.factorize(column)
        plain = _plain_floats(cells) if plain_floats else None
        values = (np.array([*map(parse, cells)], float) if plain is None else plain)[codes]
    return np.where(np.abs(values) < _LARGEST_NUMBER, values, np.nan)


def _plain_floats(cells: Column) -> Floats | None:
    # Python would read the event id 2016_01 as 201601.
    if "_" in "".join(cells):
        return None
    try:
        return np.where(cells == "", "nan", cells).astype(float)
    except ValueError:
        return None


def to_numbers(column: Column, decimal: str | None = None, *, large: bool = False) -> Floats:
    """A column's numbers, with NaN for anything else."""
    parse = partial(parse_number, decimal=decimal, large=large)
    return _convert(column, parse, not (large and decimal == ","))


def to_magnitudes(column: Column) -> Floats:
    """Magnitudes, which may carry their scale: "ML 2.3", "4.1 Mw", "3.0[mb]"."""

    def parse(text: str) -> float:
        if not math.isnan(value := parse_number(text)):
            return value
        match = _MAGNITUDE.fullmatch(_tidy(text))
        return parse_number(match[2]) if match else math.nan

    return _convert(column, parse)


def scales_in(column: Column) -> Column | None:
    """The scales written beside magnitudes, where there are any."""
    if column.dtype != object:
        return None
    codes, cells = pd.factorize(column)
    if _plain_floats(cells) is not None:
        return None
    found = [re.search(_SCALE, cell, re.I) if re.search(r"\d", cell) else None for cell in cells]
    scales = np.array([match[0] if match else "" for match in found], dtype=object)
    return scales[codes] if any(found) else None


def to_depths(column: Column, decimal: str | None) -> Floats:
    """Depths, which may carry a unit or a flag: "9 km", "10.0 G"."""

    def parse(text: str) -> float:
        if not math.isnan(value := parse_number(text, decimal, large=True)):
            return value
        if not (match := _DEPTH.fullmatch(_tidy(text))):
            return math.nan
        return parse_number(match[1], decimal, large=True) / (1000 if match[2] == "m" else 1)

    return _convert(column, parse)


def to_years(column: Column, decimal: str | None) -> Floats:
    """Years, negative where they are marked BC or BCE."""

    def parse(text: str) -> float:
        if not (match := _YEAR.fullmatch(_tidy(text))):
            return math.nan
        era = match[1] or match[3] or ""
        return parse_number(match[2], decimal, large=True) * (-1 if era.startswith("b") else 1)

    return _convert(column, parse, decimal != ",")


def parse_angle(text: str) -> float:
    """Degrees, from a decimal or from degrees, minutes and seconds with a hemisphere.

    >>> from catalogfill_widgets.io.cells.values import parse_angle
    >>> parse_angle("32°45.0′S")
    -32.75
    """
    if not (match := _ANGLE.fullmatch(_tidy(text))):
        return parse_number(text)
    side_before, sign, *parts, side_after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if max(minutes, seconds) > 60 or (minutes and degrees % 1):
        return math.nan
    angle = degrees + minutes / 60 + seconds / 3600
    return -angle if sign == "-" or (side_before or side_after) in _NEGATIVE_SIDES else angle


def to_angles(column: Column) -> Floats:
    return _convert(column, parse_angle)


# A number, perhaps with a hemisphere, a unit or a scale: "-3,5", "1e-3", "32°44.9′N", "9 km".
_QUANTITY = re.compile(
    r"""(?:m[a-z]{0,3}\ )? [-+−(]? (?:\d+(?:[\xa0\u202f]\d{3})*(?:[.,]\d*)?|\.\d+) (?:[ed][-+]?\d+)?
    (?:°[\d.′'″"]*)? \ ?(?:[nsew)-]|km|m[a-z]{0,3}|b?ce|bc|ad)?""",
    re.IGNORECASE | re.VERBOSE,
)
_SCALE_NAME = re.compile(r"m(?!ain|ine|ix)[\w()]{0,6}", re.IGNORECASE)


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell is a quantity, a date or a time of day, as no heading is."""
    cell = cell.strip()
    return bool(_QUANTITY.fullmatch(cell)) or is_date(cell) or is_clock(cell)


def _mostly(column: Column, test: Callable[[str], object]) -> bool:
    cells = [x for x in sample(column) if x not in DITTO] if column.dtype == object else []
    return sum(bool(test(cell)) for cell in cells) > len(cells) / 2


def holds_numbers(column: Column) -> bool:
    """Whether most cells that have a digit are plain numbers."""
    cells = sample(column)
    if column.dtype == object:
        cells = cells[np.array([any(map(str.isdigit, cell)) for cell in cells], dtype=bool)]
    return bool(np.isfinite(to_numbers(cells)).sum() > len(cells) / 2)


def holds_scales(column: Column) -> bool:
    """Whether a column holds names like ML and mb."""
    return _mostly(column, _SCALE_NAME.fullmatch)


def holds_sides(column: Column, role: str = "") -> bool:
    """Whether a column holds only hemispheres, such as N and S: of one coordinate, or of either."""
    cells = {plain(cell) for cell in sample(column)} if column.dtype == object else set()
    across, up = EAST | WEST | {"o"}, NORTH | SOUTH
    sides = {"longitude": across, "latitude": up}.get(role, across | up)
    return bool(cells) and cells <= sides


def time_kind(column: Column) -> str | None:
    """One of "number", "moment" (a date with its time of day), "date", "clock", or None."""
    if holds_numbers(column):
        return "number"
    if _mostly(column, is_date):
        return "moment" if is_past_midnight(split_dates(sample(column))).mean() > 0.5 else "date"
    return "clock" if _mostly(column, is_clock) else None

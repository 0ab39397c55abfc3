"""Dates and clock times in any usual spelling, split into their numbers.

A column has few *shapes*, such as ``00/00/0000 00:00``. Each shape is matched once, and the digits
of all its cells are then read together, which keeps general rules as quick as a fixed format.
"""

import re
from collections import defaultdict
from datetime import timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import CatalogError
from ..table import Column
from .headings import plain
from .vocabulary import MONTH_STEMS, SHARED_ZONES, ZONE_HOURS

#: Arrays by name (year, month, day, hour, ...), with NaN where a cell does not give that part.
#: ``first`` and ``middle`` stand for a day and a month in an order that is still to be decided.
#: ``local`` is 1 where a cell names a zone that does not settle its offset.
Parts: TypeAlias = defaultdict[str, Floats]
#: A name such as "Asia/Tokyo", an offset such as "+03:00", or hours east of Greenwich.
Zone: TypeAlias = str | float | tzinfo

_LONGEST_DATE = 60
_TO_SHAPE = str.maketrans("123456789", "0" * 9)

_MARK = r"(?: ?[-/._年月년월] ?| )"
_GAP = r"(?: de |[-/., ]){0,3}"
_NAME = r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|er)?"
_DATES = (
    rf"(?P<year>-?0{{3,5}}){_MARK}(?P<month>00?){_MARK}(?P<day>00?) ?[日일.]?",
    rf"(?P<first>00?){_MARK}(?P<middle>00?){_MARK}(?:(?P<year>0000)|(?P<last>00))\.?",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}(?:(?P<year>0000)|(?P<short_year>00))",
    rf"{_NAME}{_GAP}{_DAY}[-/, ]+(?P<year>0000)",
    rf"(?P<year>0000){_GAP}{_NAME}{_GAP}{_DAY}",
    r"(?P<year>0000)[-/:](?P<day_of_year>000)",
)
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* )?"
_FRACTION = r"(?:[.,:](?P<fraction>0*))?"
_CLOCKS = (
    rf"(?P<hour>00?) ?[:h時时] ?(?P<minute>00?)(?: ?[:m分] ?(?P<second>00?){_FRACTION})?[ms分秒]?",
    rf"(?P<hour>00?)[-._ ](?P<minute>00?)[-._ ](?P<second>00?){_FRACTION}",
    rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?",
)
_ZONE = (
    r"(?: ?(?P<half>[ap])\.? ?m\.?)? ?\(?(?P<zone>[a-z]{1,4})? ?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00)(?::00)?)?)?\)?"
)
_BETWEEN = r"(?:t|[-,_@/: ]{1,3}| at )"
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]?)(\d\d?(?:\.\d+)?)(?::?(\d\d))?")


@cache
def _patterns(clock_only: bool) -> list[re.Pattern[str]]:
    clocks = [clock + _ZONE for clock in _CLOCKS]
    if clock_only:
        return [re.compile(clock) for clock in clocks]
    spellings = [f"{date}(?:{_BETWEEN}{clock})?" for clock in clocks for date in _DATES]
    spellings += [f"{_COMPACT_DATE}(?:{_BETWEEN}?{clock})?" for clock in clocks]
    spellings += [f"{clocks[0]}{_BETWEEN}{date}" for date in _DATES]
    spellings += [f"{_NAME} {_DAY} {clocks[0]} (?P<year>0000)"]
    spellings += [r"(?P<year>0000)(?:[-/](?P<month>00))?"]
    return [re.compile(_WEEKDAY + spelling) for spelling in spellings]


@lru_cache(maxsize=4096)
def _match_shape(shape: str, clock_only: bool) -> re.Match[str] | None:
    if len(shape) > _LONGEST_DATE or "0" not in shape:
        return None
    for pattern in _patterns(clock_only):
        if match := pattern.fullmatch(shape):
            words = match.groupdict()
            known_month = not words.get("name") or month_number(words["name"])
            zone = words.get("zone") or "utc"
            if known_month and (zone in ZONE_HOURS or zone in SHARED_ZONES):
                return match
    return None


def month_number(name: str) -> int:
    return next((month for month, stems in enumerate(MONTH_STEMS, 1) if name.startswith(stems)), 0)


def _tidy(text: str) -> str:
    return " ".join(plain(text[: 2 * _LONGEST_DATE]).split()).removeprefix("'").removeprefix("民國")


def is_date(text: str) -> bool:
    """Whether a cell is spelled like a date, with or without a time of day.

    >>> from catalogfill_widgets.io.cells.dates import is_date
    >>> is_date("4 Mar 2020 1:02 pm"), is_date("12:30")
    (True, False)
    """
    return _match_shape(_tidy(text).translate(_TO_SHAPE), False) is not None


def is_clock(text: str) -> bool:
    """Whether a cell is spelled like a time of day."""
    return _match_shape(_tidy(text).translate(_TO_SHAPE), True) is not None


def split_dates(column: Column, *, clock_only: bool = False) -> Parts:
    """The numbers in each cell. ``offset`` is in minutes east of Greenwich."""
    parts: Parts = defaultdict(lambda: np.full(len(column), np.nan))
    cells, shapes = _cells_and_shapes(column)
    codes, distinct = pd.factorize(np.array(shapes, dtype=object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(distinct, groups, strict=False):
        if match := _match_shape(shape, clock_only):
            letters = cells[rows].astype(f"U{len(shape)}").view(np.uint32).reshape(len(rows), -1)
            for name, values in _read_shape(match, letters).items():
                parts[name][rows] = values
    return parts


def is_past_midnight(parts: Parts) -> Mask:
    """Which dates have a time of day. Spreadsheets give a bare date the time 00:00:00."""
    return (parts["hour"] > 0) | (parts["minute"] > 0) | (parts["second"] > 0)


def _cells_and_shapes(column: Column) -> tuple[Column, list[str]]:
    text = "\n".join(column).lower()
    if not text.isascii() or "  " in text or "'" in text or text.count("\n") >= len(column):
        text = "\n".join(map(_tidy, column))
    cells = np.array(text.split("\n"), dtype=object)[: len(column)]
    return cells, text.translate(_TO_SHAPE).split("\n")[: len(column)]


def _read_shape(match: re.Match[str], letters: np.ndarray) -> dict[str, Floats | float]:
    """Read the cells of one shape, given as a matrix of character codes."""
    words = {name: text for name, text in match.groupdict().items() if text}
    parts: dict[str, Floats | float] = {}
    for name, text in words.items():
        if width := text.count("0"):
            digits = letters[:, match.end(name) - width : match.end(name)] - ord("0")
            parts[name] = digits @ 10.0 ** np.arange(width - 1, -1, -1) * (-1 if "-" in text else 1)
    if "fraction" in parts:
        parts["second"] = parts["second"] + parts.pop("fraction") / 10.0 ** len(words["fraction"])
    if "name" in words:
        parts["month"] = month_number(words["name"])
    if "half" in words:
        parts["hour"] = np.where(
            parts["hour"] > 12, parts["hour"], parts["hour"] % 12 + 12 * (words["half"] == "p")
        )
    if "sign" in words:
        minutes = 60 * parts.pop("zone_hour") + parts.pop("zone_minute", 0)
        parts["offset"] = -minutes if words["sign"] == "-" else minutes
    elif words.get("zone") in SHARED_ZONES:
        parts["local"] = 1
    elif "zone" in words:
        parts["offset"] = 60 * ZONE_HOURS[words["zone"]]
    return parts


def to_zone(zone: Zone) -> tzinfo:
    """
    >>> from catalogfill_widgets.io.cells.dates import to_zone
    >>> print(to_zone("UTC+5:30"), to_zone(-8), to_zone("Asia/Tokyo"))
    UTC+05:30 UTC-08:00 Asia/Tokyo
    """
    if isinstance(zone, tzinfo):
        return zone
    text = str(zone).strip()
    try:
        if match := _OFFSET.fullmatch(text.lower()):
            offset = timedelta(hours=float(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        # CET and its like are also the names of zones with summer time.
        if text.lower() in ZONE_HOURS and text not in ("CET", "EET", "WET"):
            return timezone(timedelta(hours=ZONE_HOURS[text.lower()]))
        return ZoneInfo(text)
    except (KeyError, OSError, ValueError):
        raise CatalogError(
            f"timezone={zone!r} is not known. Give a name like 'Asia/Tokyo' or an offset like "
            "'+09:00'."
        ) from None

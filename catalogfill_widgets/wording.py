"""Counts, times and chances as a reader would write them."""

import numpy as np

from .arrays import Mask
from .catalog import DAYS_PER_YEAR, SECONDS_PER_DAY, Catalog

_LEAST_P_SHOWN = 0.001
_UNITS = {
    "year": DAYS_PER_YEAR,
    "day": 1,
    "hour": 1 / 24,
    "minute": 1 / 1440,
    "second": 1 / SECONDS_PER_DAY,
}


def counted(count: Mask | int, noun: str) -> str:
    """A count, or that of a mask, with its noun: '1 shock', '1,200 rows'."""
    total = int(np.sum(count))
    return f"{total:,} {noun}{'s' * (total != 1)}"


def rounded(value: float) -> float:
    """To two figures, which is all that an uncertain count or rate is good for."""
    return float(f"{value:.2g}")


def two_figures(value: float) -> str:
    """Rounded to two figures, and written out where a reader would: '290', '0.038', '12,000'."""
    return f"{rounded(value):,.10g}"


def describe_time(catalog: Catalog, day: float) -> str:
    """A moment on the catalog's own clock: '2016-08-24 01:36 UTC', 'year 1815' or 'day 30.9471'."""
    if _has_date(catalog, day):
        return f"{catalog.to_dates(day)[0]:%Y-%m-%d %H:%M} UTC"
    return f"year {day / DAYS_PER_YEAR:,.0f}" if catalog.calendar_years else f"day {day:.6g}"


def describe_period(catalog: Catalog, start: float, end: float) -> str:
    """What follows "from": '2016-08-24 01:36 to 2016-08-25 12:00 UTC', or 'day 40 to 45'."""
    first, last = describe_time(catalog, start), describe_time(catalog, end)
    if not (_has_date(catalog, start) and _has_date(catalog, end)):
        return f"{first} to {last.removeprefix(first.split()[0] + ' ')}"
    if first == last and start != end:
        dates = catalog.to_dates([start, end])
        return f"{dates[0]:%Y-%m-%d %H:%M:%S} to {dates[1]:%H:%M:%S} UTC"
    return f"{first.removesuffix(' UTC')} to {last}"


def _has_date(catalog: Catalog, day: float) -> bool:
    """A mistyped time may lie beyond the years that a date can be written in."""
    return catalog.origin is not None and 1 < catalog.origin.year + day / DAYS_PER_YEAR < 9998


def describe_duration(days: float) -> str:
    """In the largest unit that it reaches, to two or three figures."""
    unit = next((unit for unit, length in _UNITS.items() if days >= 0.999 * length), "second")
    count = float(days) / _UNITS[unit]
    count = round(count, 1 if count < 10 else 0)
    return f"{count:,g} {unit}{'s' * (count != 1)}"


def p_value(p: float) -> str:
    return f"p < {_LEAST_P_SHOWN}" if p < _LEAST_P_SHOWN else f"p = {p:.2g}"

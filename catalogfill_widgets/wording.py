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
    if catalog.origin is not None:
        return f"{catalog.to_dates(day)[0]:%Y-%m-%d %H:%M}"
    return f"year {day / DAYS_PER_YEAR:,.0f}" if catalog.calendar_years else f"day {day:.6g}"


def describe_duration(days: float) -> str:
    """In the largest unit that it reaches, to two or three figures."""
    unit = next((unit for unit, length in _UNITS.items() if days >= 0.999 * length), "second")
    count = days / _UNITS[unit]
    count = round(count, 1 if count < 10 else 0)
    return f"{count:,g} {unit}{'s' * (count != 1)}"


def p_value(p: float) -> str:
    return f"p < {_LEAST_P_SHOWN}" if p < _LEAST_P_SHOWN else f"p = {p:.2g}"

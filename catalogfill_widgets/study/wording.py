"""Times and chances as a reader would write them, and values as a script would."""

from collections.abc import Iterable
from typing import Any

from ..catalog import DAYS_PER_YEAR, Catalog

_LEAST_P_SHOWN = 0.001
_UNITS = {
    "years": DAYS_PER_YEAR,
    "days": 1,
    "hours": 1 / 24,
    "minutes": 1 / 1440,
    "seconds": 1 / 86_400,
}


def p_value(p: float) -> str:
    return f"p < {_LEAST_P_SHOWN}" if p < _LEAST_P_SHOWN else f"p = {p:.2g}"


def describe_time(catalog: Catalog, day: float) -> str:
    if catalog.origin is not None:
        return f"{catalog.to_dates(day)[0]:%Y-%m-%d %H:%M}"
    return f"year {day / DAYS_PER_YEAR:,.0f}" if catalog.calendar_years else f"day {day:.6g}"


def describe_duration(days: float) -> str:
    """In the largest unit of which there are two or more."""
    unit = next((unit for unit, length in _UNITS.items() if days >= 2 * length), "seconds")
    count = days / _UNITS[unit]
    return f"{count:,.0f} {unit}" if count >= 10 else f"{count:.2g} {unit}"


def code_pairs(rows: Iterable[list[float]]) -> str:
    return "[\n" + "".join(f"    {tuple(row)!r},\n" for row in rows) + "]"


def code_arguments(**values: Any) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items() if value is not None)

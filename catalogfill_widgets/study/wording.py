"""Times and chances as a reader would write them, and values as a script would."""

from collections.abc import Iterable
from typing import Any

from ..catalog import DAYS_PER_YEAR, Catalog

_LEAST_P_SHOWN = 0.001


def p_value(p: float) -> str:
    return f"p < {_LEAST_P_SHOWN}" if p < _LEAST_P_SHOWN else f"p = {p:.2g}"


def describe_time(catalog: Catalog, day: float) -> str:
    if catalog.origin is not None:
        return f"{catalog.to_dates(day)[0]:%Y-%m-%d %H:%M}"
    return f"year {day / DAYS_PER_YEAR:,.0f}" if catalog.calendar_years else f"day {day:.6g}"


def code_pairs(rows: Iterable[list[float]]) -> str:
    return "[\n" + "".join(f"    {tuple(row)!r},\n" for row in rows) + "]"


def code_arguments(**values: Any) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items() if value is not None)

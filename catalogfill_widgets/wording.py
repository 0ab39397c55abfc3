"""Times as a reader would write them."""

from .catalog import DAYS_PER_YEAR, Catalog


def describe_time(catalog: Catalog, day: float) -> str:
    if catalog.origin is not None:
        return f"{catalog.to_dates(day)[0]:%Y-%m-%d %H:%M}"
    return f"year {day / DAYS_PER_YEAR:,.0f}" if catalog.calendar_years else f"day {day:.6g}"

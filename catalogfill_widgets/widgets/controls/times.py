"""Times as the user types them into a box, and as the box shows them."""

import re

from ...catalog import DAYS_PER_YEAR, SECONDS_PER_DAY, Catalog
from ...errors import CatalogError

_UNITS = {
    "seconds": 1 / SECONDS_PER_DAY,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "years": DAYS_PER_YEAR,
}
_NUMBER = re.compile(r"(day|year)?\s*([-+]?(?:\d[\d,]*\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")
_THOUSANDS = re.compile(r",(?=\d{3}(\D|$))")


def written_time(catalog: Catalog, day: float) -> str:
    """To the second, in a form that ``typed_time`` reads."""
    if catalog.origin is not None and catalog.start - 1e4 < day < catalog.end + 1e4:
        date = catalog.to_dates(day)[0].round("s")
        return f"{date:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + " UTC"
    if catalog.calendar_years:
        return f"year {round(day / DAYS_PER_YEAR, 2):.10g}"
    return f"day {round(day, 5):.12g}"


def typed_time(catalog: Catalog, text: str) -> float:
    """The day of a date, of "day 121" or "year 1815", or of a wait after the largest shock.

    A wait is written like "6 h". A bare number is one in days, or a year in a record of years.

    >>> import catalogfill_widgets as cf
    >>> from catalogfill_widgets.widgets.controls.times import typed_time
    >>> catalog = cf.Catalog([120], [6.8], origin="2000-01-01")
    >>> [typed_time(catalog, text) for text in ("1", "6 h", "day 3", "2000-01-02 12:00")]
    [121.0, 120.25, 3.0, 1.5]
    """
    parts = _NUMBER.fullmatch(text.strip().lower().replace("−", "-"))
    if parts is None and catalog.origin is not None:
        return catalog.to_days(text.strip())
    clock, digits, unit = parts.groups() if parts else ("", "", "")
    lengths = [length for name, length in _UNITS.items() if name.startswith(unit or "d")]
    digits = _THOUSANDS.sub("", digits)
    if not digits or "," in digits or not lengths or (clock and unit):
        raise CatalogError(
            f"{text!r} was not understood. Type a time as the box showed it, or a wait after the "
            "largest shock, such as 1.5 or 6 h."
        )
    if clock == "year" or (catalog.calendar_years and not clock and not unit):
        return float(digits) * DAYS_PER_YEAR
    shock = float(catalog.time[catalog.magnitude.argmax()])
    return float(digits) if clock else shock + float(digits) * lengths[0]

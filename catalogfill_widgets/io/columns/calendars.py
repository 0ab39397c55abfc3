"""Which number of 03/04/20 is the day, which century it is, and in which calendar."""

from calendar import month_name
from datetime import UTC, datetime

import numpy as np

from ...arrays import Floats
from ...errors import CatalogError
from ...wording import counted
from ..cells.dates import Parts
from ..roles import Reading
from ..table import Question, Table

DATE_ORDERS = ("DMY", "MDY", "YMD")
#: Each calendar's name, and the years to add for the Gregorian year in which one of its own begins.
CALENDARS = {
    "gregorian": ("Gregorian", 0),
    "solar_hijri": ("Solar Hijri", 621),
    "buddhist": ("Buddhist", -543),
    "minguo": ("Minguo", 1911),
}

_FIRST_INSTRUMENTAL_YEAR = 1900
# Historical records list fewer events than this in a year, and seldom to the minute.
_MODERN_EVENTS_A_YEAR = 5
# Years this far from the age of instruments cannot be a slip or a forecast.
_FAR_OFF_YEARS = 200
# Dates look swapped if they would otherwise lie this many times closer together.
_SWAP_RATIO = 10
# Days from 1970 back to the eve of 1 Farvardin 1, as the 33-year cycle of leap years counts them.
_SOLAR_HIJRI_EPOCH = -492_269


def settle_dates(parts: Parts, reading: Reading, heading: str) -> None:
    """Make the parts a Gregorian year, month and day."""
    if "first" in parts:
        _settle_order(parts, reading, heading)
        _undo_swaps(parts, reading)
    elif reading.table.row_word == "row":
        _note_swaps(parts, reading.notes)
    is_short = ~np.isnan(parts["short_year"])
    years = np.where(is_short, parts["short_year"], parts["year"])
    is_clocked = bool(np.mean(parts["minute"] > 0) > 0.5)
    calendar = reading.calendar or _guess_calendar(years, is_clocked) or "gregorian"
    name, shift = CALENDARS[calendar]
    if calendar == "gregorian":
        if is_short.any():
            this_year = datetime.now(UTC).year
            parts["year"] = np.where(is_short, this_year - (this_year - years) % 100, years)
            reading.notes.append(
                f"Two-digit years were taken to lie between {this_year - 99} and {this_year}."
            )
        if reading.calendar is None:
            note_far_off_years(parts["year"], is_clocked, reading.notes)
        return
    if calendar == "solar_hijri":
        _from_solar_hijri(parts, years)
    else:
        parts["year"] = years + shift
    reading.notes.append(
        Question.asking(
            f"Years such as {np.nanmax(years):.0f} were converted from the {name} calendar.",
            "If that is wrong, give calendar='gregorian'.",
            "Which calendar are the dates in?",
            "calendar",
            {name: calendar, "Gregorian": "gregorian"},
        )
    )


def note_far_off_years(years: Floats, is_clocked: bool, notes: list[str]) -> None:
    """Point out events that look recorded by instruments, but are dated centuries from them."""
    known = years[np.isfinite(years)]
    if not _looks_modern(known, is_clocked):
        return
    first, last = known.min(), known.max()
    too_early = last < _FIRST_INSTRUMENTAL_YEAR - _FAR_OFF_YEARS
    if too_early or first > datetime.now(UTC).year + _FAR_OFF_YEARS:
        likely = CALENDARS.get(_guess_calendar(known, is_clocked) or "", ("lunar Hijri",))[0]
        notes.append(
            f"Check the calendar: the events look modern, but their years run from {first:.0f} to "
            f"{last:.0f}. They were kept as Gregorian, and may be of another, such as the {likely}."
        )


def _looks_modern(years: Floats, is_clocked: bool) -> bool:
    if len(years) == 0:
        return False
    return bool(is_clocked or len(years) >= _MODERN_EVENTS_A_YEAR * (np.ptp(years) + 1))


def _guess_calendar(years: Floats, is_clocked: bool) -> str | None:
    """The first calendar that puts all the events in the age of instruments."""
    known = years[np.isfinite(years)]
    # Two digits are far more often a Gregorian year without its century.
    if len(known) == 0 or known.max() < 100:
        return None
    # A few mistyped years do not change the calendar.
    first, last = np.percentile(known, [2, 98], method="nearest")
    this_year = datetime.now(UTC).year
    for calendar, (_, shift) in CALENDARS.items():
        fits = first + shift >= _FIRST_INSTRUMENTAL_YEAR and last + shift < this_year + 1
        if fits and (first > this_year or _looks_modern(known, is_clocked)):
            return calendar
    return None


def _from_solar_hijri(parts: Parts, years: Floats) -> None:
    """Six months have 31 days and five have 30. The last has 29, or 30 in 8 years of 33."""

    def new_year(year: Floats) -> Floats:
        return _SOLAR_HIJRI_EPOCH + 365 * (year - 1) + (8 * year + 21) // 33

    month, day = parts["month"], parts["day"]
    ordinal = 30 * (month - 1) + np.minimum(month - 1, 6) + day
    valid = (month >= 1) & (day >= 1) & (day <= 30 + (month <= 6)) & (np.abs(years) < 9000)
    ordinal = np.where(np.isnan(month), parts["day_of_year"], np.where(valid, ordinal, np.nan))
    days = new_year(years) + ordinal
    valid = days <= new_year(years + 1)
    dates = np.where(valid, days, 0).astype(np.int64).astype("datetime64[D]")
    january = dates.astype("datetime64[Y]")
    parts["year"] = np.where(valid, january.astype(int) + 1970, np.nan)
    parts["day_of_year"] = (dates - january).astype(int) + 1.0
    del parts["month"], parts["day"]


def _settle_order(parts: Parts, reading: Reading, heading: str) -> None:
    """Fill in the year, month and day of dates that do not begin with a full year."""
    rows = ~np.isnan(parts["first"])
    order = reading.date_order or _infer_order(parts, reading.table, heading)
    year, month, day = _in_order(parts, order)
    parts["month"][rows], parts["day"][rows] = month[rows], day[rows]
    parts["short_year"][rows] = year[rows]
    reading.notes.append(f"Dates were read as {_spelled(order)}.")


def _undo_swaps(parts: Parts, reading: Reading) -> None:
    """Mend the dates that a spreadsheet took in its own order of day and month.

    It makes a date of each cell that it can, which are those up to the 12th, and leaves the rest
    as text. So that pattern shows a swap, unless swapping back would spread the events out.
    """
    month, day = parts["month"], parts["day"]
    is_text = ~np.isnan(parts["first"])
    is_made = ~is_text & np.isfinite(month + day)
    moved = is_made & (month != day)
    if not moved.any() or (day[is_made] > 12).any() or (day[is_text] <= 12).any():
        return
    swapped = np.where(is_made, day, month), np.where(is_made, month, day)
    if _path_days(parts, *swapped) <= _path_days(parts, month, day):
        parts["month"], parts["day"] = swapped
        reading.notes.append(
            f"A spreadsheet had swapped the day and month of {counted(moved, 'date')}, which was "
            f"undone (first at {reading.table.first(moved)})."
        )


def _note_swaps(parts: Parts, notes: list[str]) -> None:
    """Where no date is past the 12th, no text is left to show a swap, and only the order hints."""
    month, day = parts["month"], parts["day"]
    known = np.isfinite(month + day)
    if len(np.unique(month[known])) < 3 or (day[known] > 12).any():
        return
    has_clock = np.mean(parts["minute"] > 0) > 0.5
    if has_clock and _SWAP_RATIO * _path_days(parts, day, month) < _path_days(parts, month, day):
        notes.append(
            "Check the dates: the events fall on the same days of successive months, as when a "
            "spreadsheet has swapped day and month."
        )


def _path_days(parts: Parts, month: Floats, day: Floats) -> float:
    """Roughly how many days the rows travel, back and forth, from the first to the last."""
    year = np.where(np.isnan(parts["short_year"]), parts["year"], parts["short_year"])
    days = ((year + 50) % 100 * 12 + month) * 31 + day
    return float(np.abs(np.diff(days[np.isfinite(days)])).sum())


def _spelled(order: str) -> str:
    return "/".join({"D": "day", "M": "month", "Y": "year"}[letter] for letter in order)


def _example(parts: Parts, order: str) -> str:
    """The first date in words, as an order reads it."""
    row = np.argmax(~np.isnan(parts["first"]))
    year, month, day = (values[row] for values in _in_order(parts, order))
    year_text = f"{parts['year'][row]:.0f}" if np.isnan(year) else f"’{year:02.0f}"
    return f"{day:.0f} {month_name[int(month)]} {year_text} ({_spelled(order)})"


def _in_order(parts: Parts, order: str) -> tuple[Floats, Floats, Floats]:
    by_letter = dict(zip(order, (parts["first"], parts["middle"], parts["last"]), strict=True))
    return by_letter["Y"], by_letter["M"], by_letter["D"]


def _infer_order(parts: Parts, table: Table, heading: str) -> str:
    rows = ~np.isnan(parts["first"])
    has_short_years = not np.isnan(parts["last"][rows]).any()
    orders = [
        order
        for order in DATE_ORDERS[: 2 + has_short_years]
        if not (_in_order(parts, order)[1] > 12).any()
        and not (_in_order(parts, order)[2] > 31).any()
    ]
    if len(orders) == 2 and "YMD" in orders:
        # Mistaking days for years scrambles a list that is in time order.
        orders = [order for order in orders if _is_sorted(parts, order)] or orders
    if orders == ["DMY", "MDY"]:
        spelled = [order for order in orders if _spelled_in(heading, order)]
        # Nobody puts the month first in 03.04.2020.
        is_dotted = "." in table.columns[heading][np.argmax(rows)][:3]
        orders = spelled or (["DMY"] if is_dotted else orders)
    if len(orders) == 1:
        return orders[0]
    if not orders:
        where = table.first(parts["middle"] > 12, heading)
        finding = f"The dates under {heading!r} fit no one order of day and month (see {where})."
        way_out = "Correct them, or give date_order='DMY' or 'MDY' to skip those that do not fit."
        asked = "Which order is meant? Dates that do not fit it are skipped."
        choices = {_spelled(order): order for order in DATE_ORDERS[:2]}
    else:
        where = table.first(rows, heading)
        finding = f"The order of day and month under {heading!r} is ambiguous ({where})."
        way_out = f"Give {' or '.join(f'date_order={order!r}' for order in orders)}."
        asked = "Which date is that?"
        choices = {_example(parts, order): order for order in orders}
    raise CatalogError(Question.asking(finding, way_out, asked, "date_order", choices))


def _spelled_in(heading: str, order: str) -> bool:
    letters = "".join(filter(str.isalpha, heading.upper()))
    return "".join(2 * letter for letter in order) in letters


def _is_sorted(parts: Parts, order: str) -> bool:
    year, month, day = _in_order(parts, order)
    steps = np.diff((((year + 50) % 100 * 12 + month) * 31 + day)[~np.isnan(year)])
    return bool((steps >= 0).all() or (steps <= 0).all())

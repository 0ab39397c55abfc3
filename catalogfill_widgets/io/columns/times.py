"""Event times from the columns that have a time role, however the table gives them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from ...arrays import Floats
from ...catalog import DAYS_PER_YEAR
from ...errors import CatalogError
from ..cells.dates import Parts, split_dates
from ..cells.headings import understand
from ..cells.values import holds_numbers, to_years
from ..roles import Reading
from ..table import TIME_ROLES, Column, ColumnError, Table, text_column
from .instants import (
    DAY,
    SECOND,
    Instants,
    add_clock,
    from_count,
    from_decimal_years,
    in_utc,
    wall_clock,
)

_PRESENT = 1950
_FIRST_INSTRUMENTAL_YEAR = 1800
# Records that reach back past this are counted in calendar years, not in timestamps.
_EARLIEST_TIMESTAMP = np.datetime64("1000-01-01", "us").astype(np.int64)
_YEAR_ZERO = np.datetime64("0000-01-01", "us").astype(np.int64)
_MILLISECOND = 1000


@dataclass(frozen=True)
class DayCounts:
    """Days with no date attached, NaN where unknown."""

    days: Floats
    calendar_years: bool = False

    @property
    def valid(self) -> np.ndarray:
        return np.isfinite(self.days)


def read_times(reading: Reading) -> Instants | DayCounts:
    """The time of every row: UTC instants where the table has dates."""
    role = next(role for role in TIME_ROLES if role in reading.roles)
    heading, column = reading.roles[role], reading.column(role)
    if role == "time" and holds_numbers(column):
        return _from_numeric_time(reading)
    if role in ("time", "date", "year"):
        return _from_calendar(reading, role)
    if role == "unix_time":
        return _unix_instants(reading.numbers(role), heading, reading.notes)
    if role == "days":
        return DayCounts(reading.numbers(role) * _elapsed_unit(heading))
    years = to_years(column, reading.decimal)
    if role == "age":
        reading.notes.append(f"{heading!r} was read as an age before {_PRESENT}.")
        years = _PRESENT - years * _age_unit(heading)
    return DayCounts(years * DAYS_PER_YEAR, calendar_years=True)


def to_days(times: Instants | DayCounts, keep: np.ndarray) -> dict[str, object]:
    """The time arguments of a Catalog of the kept rows. Day 0 is the midnight before the first."""
    if isinstance(times, DayCounts):
        return {"time": times.days[keep], "calendar_years": times.calendar_years}
    ticks = times.ticks[keep]
    if ticks.min() < _EARLIEST_TIMESTAMP:
        return {"time": (ticks - _YEAR_ZERO) / DAY, "calendar_years": True}
    midnight = ticks.min() // DAY * DAY
    return {"time": (ticks - midnight) / DAY, "origin": np.datetime64(int(midnight), "us")}


def _from_numeric_time(reading: Reading) -> Instants | DayCounts:
    heading, numbers = reading.roles["time"], reading.numbers("time")
    if _as_compact_dates(reading.column("time"), numbers) is not None:
        return _from_calendar(reading, "time")
    if np.nanmedian(np.abs(numbers)) > _UNIX_SECONDS:
        dates = _after_years(reading.numbers("year"), numbers) if "year" in reading.roles else None
        if dates is not None:
            reading.notes.append(f"The numbers under {heading!r} were read as MMDDhhmmss.")
            table = replace(reading.table, columns=reading.table.columns | {heading: dates})
            return _from_calendar(replace(reading, table=table), "time")
        return _unix_instants(numbers, heading, reading.notes)
    days = numbers * _elapsed_unit(heading)
    if "date" in reading.roles or {"year", "month", "day"} <= set(reading.roles):
        role = "date" if "date" in reading.roles else "year"
        if "hour" in reading.roles:
            return _from_calendar(reading, role)
        if not _counts_the_dates(days, reading, role):
            reading.roles["clock"] = reading.roles.pop("time")
            return _from_calendar(reading, role)
    elif understand(heading).qualifiers & {"year", "years", "yr"} and other_reading(numbers):
        return _from_years(numbers, reading)
    elif "time" not in reading.chosen and (other := other_reading(days)):
        raise ColumnError(
            f"The numbers under {heading!r} may count days or be {other[0]}. Give "
            f"columns={{'days': {heading!r}}} or columns={{{other[1]!r}: {heading!r}}}."
        )
    unit = "read as" if _elapsed_unit(heading) == 1 else "converted to"
    reading.notes.append(f"The numbers under {heading!r} were {unit} days.")
    return DayCounts(days)


def _counts_the_dates(days: Floats, reading: Reading, role: str) -> bool:
    """Whether numbers beside a date count days since some start, and are not the time of day."""
    dates = _from_calendar(reading.scratch(), role)
    if isinstance(dates, DayCounts) or not (rows := dates.valid & np.isfinite(days)).any():
        return True
    date_days = dates.ticks[rows] / DAY
    # A few mistyped dates do not change what the column is.
    low, high = np.percentile(days[rows] - date_days, [2, 98])
    return bool(high - low < 1.001 and np.ptp(date_days) > 0)


def _from_calendar(reading: Reading, role: str) -> Instants | DayCounts:
    heading, column = reading.roles[role], reading.column(role)
    if role == "year":
        years = to_years(column, reading.decimal)
        if not {"month", "day_of_year"} & set(reading.roles):
            return _from_years(years, reading)
        parts = _calendar_parts(years, reading)
    elif not holds_numbers(column):
        parts = split_dates(column)
    elif (compact := _as_compact_dates(column, reading.numbers(role))) is not None:
        parts = split_dates(compact)
    else:
        numbers = reading.numbers(role)
        if np.nanmedian(np.abs(numbers)) > _UNIX_SECONDS:
            return _unix_instants(numbers, heading, reading.notes)
        parts = split_dates(_serial_dates(numbers, heading, reading.notes))
    _settle_order(parts, reading.table, heading, reading.date_order, reading.notes)
    add_clock(parts, reading)
    return in_utc(wall_clock(parts, reading.table, reading.notes), parts, reading, role)


def _from_years(years: Floats, reading: Reading) -> Instants | DayCounts:
    known = years[np.isfinite(years)]
    if len(known) and known.min() >= _FIRST_INSTRUMENTAL_YEAR and np.mean(known % 1 > 0) > 0.5:
        reading.notes.append("Times were read as decimal years.")
        return from_decimal_years(years)
    reading.notes.append("Times were read as calendar years.")
    return DayCounts(years * DAYS_PER_YEAR, calendar_years=True)


def _serial_dates(numbers: Floats, heading: str, notes: list[str]) -> np.ndarray:
    """A spreadsheet's or MATLAB's day numbers, as the dates that they show."""
    middle = np.nanmedian(numbers)
    if _MATLAB_DAYS[0] < middle < _MATLAB_DAYS[1]:
        zero, program = "-0001-12-31", "MATLAB"
    elif 2200 < middle < 80_000:
        zero, program = "1899-12-30", "spreadsheet"
    else:
        raise ColumnError(
            f"The numbers under {heading!r} are not dates. Say what they are, as in "
            f"columns={{'days': {heading!r}}} or columns={{'year': {heading!r}}}."
        )
    notes.append(f"The numbers under {heading!r} were read as {program} dates.")
    instants = from_count(numbers, DAY, zero, grain=_MILLISECOND)
    text = np.datetime_as_string(instants.ticks.astype("datetime64[us]"))
    return text_column(np.where(instants.valid, text, "").tolist())


def _calendar_parts(years: Floats, reading: Reading) -> Parts:
    parts: Parts = defaultdict(lambda: np.full(len(years), np.nan))
    for name in ("month", "day", "day_of_year"):
        if name in reading.roles:
            parts[name] = reading.part(name)
    year, fraction = np.divmod(years, 1)
    if np.mean(fraction > 0) > 0.5:
        # A decimal year, rounded, can reach the next year while the date is still in December.
        year -= (fraction == 0) & (parts["month"] == 12) & (parts["day"] > 12)
    if {"hour", "clock"} & set(reading.roles) and not ((year < 0) | (year > 99)).any():
        year = _with_century(year, reading.notes)
    parts["year"] = year
    if (parts["day"] % 1 > 0).any() and not {"hour", "clock"} & set(reading.roles):
        parts["day"], parts["hour"] = np.floor(parts["day"]), parts["day"] % 1 * 24
    return parts


#: No count of days is this large, while Unix time has been since 1973.
_UNIX_SECONDS = 1e8
_MATLAB_DAYS = (650_000, 770_000)

_LOOKALIKES = {
    ("decimal years", "year"): (1800, 2100),
    ("spreadsheet dates", "date"): (20_000, 60_000),
    ("MATLAB dates", "date"): _MATLAB_DAYS,
}
_DAYS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 86_400),
    **dict.fromkeys(("min", "minutes"), 1 / 1440),
    **dict.fromkeys(("h", "hr", "hours"), 1 / 24),
    **dict.fromkeys(("y", "yr", "yrs", "year", "years"), DAYS_PER_YEAR),
}
_YEARS_PER_UNIT = {"ka": 1e3, "kyr": 1e3, "ky": 1e3, "ma": 1e6, "myr": 1e6}
_UNIX_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}


def _elapsed_unit(heading: str) -> float:
    """The days in one unit of a column such as "Time (s)"."""
    words = understand(heading).qualifiers
    return next((days for unit, days in _DAYS_PER_UNIT.items() if unit in words), 1.0)


def _age_unit(heading: str) -> float:
    """The years in one unit of a column such as "Age (ka)"."""
    found = understand(heading)
    words = found.qualifiers | {found.key.removeprefix("age").removesuffix("bp")}
    return next((years for unit, years in _YEARS_PER_UNIT.items() if unit in words), 1.0)


def other_reading(days: Floats) -> tuple[str, str] | None:
    """What else a count of days could be, and the role that says so."""
    low, high = np.nanmin(days), np.nanmax(days)
    return next((key for key, span in _LOOKALIKES.items() if span[0] < low <= high < span[1]), None)


def _unix_instants(numbers: Floats, heading: str, notes: list[str]) -> Instants:
    """Unix times, in the coarsest unit that puts them within some 3,000 years of 1970."""
    size = np.median(np.abs(np.nan_to_num(numbers)))
    unit = next((name for name, count in _UNIX_UNITS.items() if size < 1e11 * count), "seconds")
    notes.append(f"The numbers under {heading!r} were read as {unit} since 1970.")
    if unit == "nanoseconds":
        return from_count(numbers / 1000, 1)
    return from_count(numbers, round(SECOND / _UNIX_UNITS[unit]))


def _as_compact_dates(column: Column, numbers: Floats) -> Column | None:
    """The column as text, where its numbers are dates like 20160824 or 20160824013632.5."""
    if not 1e7 <= np.nanmedian(numbers) < 1e14:
        return None
    text = text_column(
        f"{number:.0f}" if number % 1 == 0 else str(cell)
        for cell, number in zip(column, numbers.tolist(), strict=True)
    )
    return text if _are_dates(text, numbers) else None


def _are_dates(text: Column, numbers: Floats) -> bool:
    parts = split_dates(text)
    is_date = (parts["year"] < 2200) & (parts["month"] <= 12) & (parts["day"] <= 31)
    is_date &= ~(parts["hour"] > 24) & ~(parts["minute"] > 60)
    return bool(is_date.sum() > 0.9 * np.isfinite(numbers).sum())


def _after_years(years: Floats, numbers: Floats) -> Column | None:
    """Whole dates, where numbers like 0824013632.5 go on from a year and are not Unix time."""
    unix_years = 1970 + numbers / (86_400 * DAYS_PER_YEAR)
    if np.mean(np.abs(unix_years - years - 0.5) < 0.51) > 0.5 or np.nanmedian(numbers) > 1e10:
        return None
    text = text_column(
        f"{year:.0f}{number:017.6f}" for year, number in zip(years, numbers, strict=True)
    )
    return text if _are_dates(text, numbers) else None


DATE_ORDERS = ("DMY", "MDY", "YMD")


def _settle_order(
    parts: Parts, table: Table, heading: str, order: str | None, notes: list[str]
) -> None:
    """Fill in the year, month and day of dates that do not begin with a full year."""
    if "first" in parts:
        rows = ~np.isnan(parts["first"])
        order = order or _infer_order(parts, table, heading)
        year, month, day = _in_order(parts, order)
        parts["month"][rows], parts["day"][rows] = month[rows], day[rows]
        parts["short_year"][rows] = year[rows]
        spelled = "/".join({"D": "day", "M": "month", "Y": "year"}[letter] for letter in order)
        notes.append(f"Dates were read as {spelled}.")
    if "short_year" in parts and (rows := ~np.isnan(parts["short_year"])).any():
        parts["year"][rows] = _with_century(parts["short_year"][rows], notes)


def _with_century(short_years: Floats, notes: list[str]) -> Floats:
    """Two-digit years as the latest such years that are not in the future."""
    this_year = datetime.now(UTC).year
    notes.append(f"Two-digit years were taken to lie between {this_year - 99} and {this_year}.")
    return this_year - (this_year - short_years) % 100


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
        raise CatalogError(
            f"The dates under {heading!r} fit no one order of day and month (see "
            f"{table.first(parts['middle'] > 12, heading)}). Correct them, or give "
            "date_order='DMY' or 'MDY' to skip those that do not fit."
        )
    choices = " or ".join(f"date_order={order!r}" for order in orders)
    raise CatalogError(
        f"The order of day and month under {heading!r} is ambiguous "
        f"({table.first(rows, heading)}). Give {choices}."
    )


def _spelled_in(heading: str, order: str) -> bool:
    letters = "".join(filter(str.isalpha, heading.upper()))
    return "".join(2 * letter for letter in order) in letters


def _is_sorted(parts: Parts, order: str) -> bool:
    year, month, day = _in_order(parts, order)
    steps = np.diff((((year + 50) % 100 * 12 + month) * 31 + day)[~np.isnan(year)])
    return bool((steps >= 0).all() or (steps <= 0).all())

"""Event times from the columns that have a time role, however the table gives them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...catalog import DAYS_PER_YEAR
from ...wording import counted
from ..cells.dates import Parts, split_dates
from ..cells.headings import understand
from ..cells.values import holds_numbers, to_years
from ..roles import Reading
from ..table import TIME_ROLES, Column, ColumnError, Question, text_column
from .calendars import note_far_off_years, settle_dates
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
_YEAR_ONE = np.datetime64("0001-01-01", "us").astype(np.int64)
# But an instrumental record keeps its dates, if no more than this share of it is so old.
_MOST_EARLY_SHARE = 0.01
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


def to_days(times: Instants | DayCounts, keep: np.ndarray, reading: Reading) -> dict[str, Any]:
    """The time arguments of a Catalog of the kept rows. Day 0 is the midnight before the first."""
    if isinstance(times, DayCounts):
        return {"time": times.days[keep], "calendar_years": times.calendar_years}
    ticks = times.ticks[keep]
    is_early = ticks < _EARLIEST_TIMESTAMP
    if is_early.any():
        where = reading.table.first(keep & (times.ticks < _EARLIEST_TIMESTAMP))
        early = f"{counted(is_early, 'event')} before the year 1000 (first at {where})"
        is_few = is_early.sum() <= max(_MOST_EARLY_SHARE * len(ticks), min(3, len(ticks) / 2))
        if not (is_few and ticks.min() >= _YEAR_ONE and np.mean(ticks % DAY > 0) > 0.5):
            reading.notes.append(f"Times count calendar years and have no dates, for {early}.")
            return {"time": (ticks - _YEAR_ZERO) / DAY, "calendar_years": True}
        reading.notes.append(f"Check {early}. Day 0 is that of the first later one.")
    midnight = ticks[~is_early].min() // DAY * DAY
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
        finding = f"The numbers under {heading!r} may count days or be {other[0]}."
        meanings = {"days": "days", other[0]: other[1]}
        raise ColumnError(Question.of_numbers(finding, heading, meanings))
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
    add_clock(parts, reading)
    settle_dates(parts, reading, heading)
    return in_utc(wall_clock(parts, reading.table, reading.notes), parts, reading, role)


def _from_years(years: Floats, reading: Reading) -> Instants | DayCounts:
    known = years[np.isfinite(years)]
    note_far_off_years(known, False, reading.notes)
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
        finding = f"The numbers under {heading!r} are not dates."
        raise ColumnError(Question.of_numbers(finding, heading, {"days": "days", "years": "year"}))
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
        parts["short_year"] = year
    else:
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
    # Buddhist years are 543 ahead.
    is_date = (parts["year"] < 2700) & (parts["month"] <= 12) & (parts["day"] <= 31)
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

"""From calendar and clock numbers, and their zone, to exact instants in whole microseconds."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints, Mask
from ...wording import counted
from ..cells.dates import Parts, is_past_midnight, split_dates
from ..cells.values import holds_numbers, to_numbers
from ..layouts import LARGEST_HHMMSS
from ..roles import Reading
from ..table import ColumnError, Question, Table, sample
from .zones import zone_of_times

SECOND = 1_000_000
MINUTE = 60 * SECOND
DAY = 86_400 * SECOND

# Whole microseconds in 64 bits reach some 290,000 years back.
_YEARS = (-200_000, 9000)
# Networks do write 24:00:00 and 15:67:33, but a column full of them is not a clock.
_MOST_ROLLED_OVER = 0.2


@dataclass(frozen=True)
class Instants:
    """Microseconds since 1970, and which of them are real."""

    ticks: Ints
    valid: Mask


def wall_clock(parts: Parts, table: Table, notes: list[str]) -> Instants:
    """Instants as the file's own clock shows them."""
    days, is_real_date = _calendar_days(parts, notes)
    hour, minute, second = (np.nan_to_num(parts[name]) for name in ("hour", "minute", "second"))
    is_real_clock = (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 99) & (abs(second) < 99)
    valid = is_real_date & is_real_clock
    rolled = valid & ((hour >= 24) | (minute >= 60) | (second >= 60) | (second < 0))
    if rolled.sum() > max(_MOST_ROLLED_OVER * len(table), 3):
        valid &= ~rolled
    elif rolled.any():
        notes.append(
            f"{counted(rolled, 'clock time')} with a 60th second or the like rolled over "
            f"(first at {table.first(rolled)})."
        )
    if (unclocked := valid & np.isnan(parts["hour"])).any():
        notes.append(f"Midnight was assumed for {counted(unclocked, 'row')} with no time of day.")
    hour, minute, second = (np.where(valid, part, 0) for part in (hour, minute, second))
    clock = np.round((hour * 3600 + minute * 60 + second) * SECOND).astype(np.int64)
    return Instants(np.where(valid, days, 0) * DAY + clock, valid)


def _calendar_days(parts: Parts, notes: list[str]) -> tuple[Ints, Mask]:
    """Days since 1970 in the proleptic Gregorian calendar. Month or day 0 means unknown."""
    year = parts["year"]
    month, day, ordinal = (np.nan_to_num(parts[name]) for name in ("month", "day", "day_of_year"))
    valid = _whole(year, *_YEARS) & _whole(month, 0, 12) & _whole(day, 0, 31)
    valid &= _whole(ordinal, 0, 366)
    by_ordinal = (month == 0) & (ordinal > 0)
    year, month, day, ordinal = (np.where(valid, part, 1) for part in (year, month, day, ordinal))
    months = ((year - 1970) * 12 + np.maximum(month, 1) - 1).astype(np.int64)
    days = _first_day(months) + np.where(by_ordinal, ordinal, np.maximum(day, 1)).astype(int) - 1
    valid &= days < _first_day(months + np.where(by_ordinal, 12, 1))
    if (vague := valid & ~by_ordinal & ((month == 0) | (day == 0))).any():
        notes.append(f"The first month or day was assumed for {counted(vague, 'row')} without one.")
    return days, valid


def _whole(values: Floats, least: int, most: int) -> Mask:
    return (values >= least) & (values <= most) & (values == np.floor(values))


def _first_day(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _localize(ticks: Ints, zone: tzinfo, notes: list[str]) -> Ints:
    if (offset := zone.utcoffset(None)) is not None:
        return ticks - offset // timedelta(microseconds=1)
    # pandas applies a zone's rules only within these years.
    bounds = np.array(["1700", "2200"], "datetime64[us]").astype(np.int64)
    within = np.clip(ticks, *bounds)
    stamps = pd.DatetimeIndex(within.astype("datetime64[us]"))
    unclear = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").isna()
    if unclear.any():
        notes.append(
            f"{counted(unclear, 'time')} fell in an hour when the clocks changed, and may be an "
            "hour out."
        )
    summer = np.ones(len(ticks), bool)
    local = stamps.tz_localize(zone, ambiguous=summer, nonexistent=timedelta(hours=1))
    return ticks + local.tz_convert(None).to_numpy("datetime64[us]").astype(np.int64) - within


def from_count(count: Floats, unit: int, zero: str = "1970-01-01", grain: int = 1) -> Instants:
    """Instants from a count of ``unit`` microseconds since a date, to the nearest ``grain``."""
    valid = np.abs(count) < 6000 * 366 * DAY / unit
    whole, fraction = np.divmod(np.where(valid, count, 0), 1)
    ticks = whole.astype(np.int64) * unit + np.round(fraction * unit / grain).astype(int) * grain
    return Instants(ticks + np.datetime64(zero, "us").astype(np.int64), valid)


def from_decimal_years(years: Floats) -> Instants:
    valid = (years >= _YEARS[0]) & (years <= _YEARS[1])
    whole, fraction = np.divmod(np.where(valid, years, 1970), 1)
    months = (whole.astype(np.int64) - 1970) * 12
    start, end = _first_day(months), _first_day(months + 12)
    return Instants(start * DAY + np.round(fraction * (end - start) * DAY).astype(np.int64), valid)


_CLOCK_PARTS = ("hour", "minute", "second")


def add_clock(parts: Parts, reading: Reading) -> None:
    """Give the dates their time of day, unless they come with it."""
    has_own = is_past_midnight(parts)
    if has_own.mean() > 0.5:
        return
    clock = _read_clock(reading)
    rows = ~has_own & ~np.isnan(clock["hour"])
    for name in _CLOCK_PARTS:
        parts[name] = np.where(rows, clock[name], parts[name])
    for name in ("offset", "local"):
        parts[name] = np.where(np.isnan(clock[name]), parts[name], clock[name])
    if "clock" in reading.roles:
        parts["hour"][reading.has_digits("clock", among=~has_own & ~rows)] = -1


def _read_clock(reading: Reading) -> Parts:
    clock: Parts = defaultdict(lambda: np.full(len(reading.table), np.nan))
    if "clock" in reading.roles and holds_numbers(reading.column("clock")):
        clock = _clock_from_numbers(to_numbers(reading.column("clock")), reading.roles["clock"])
    elif "clock" in reading.roles:
        clock = split_dates(reading.column("clock"), clock_only=True)
    for name in _CLOCK_PARTS:
        if name in reading.roles and np.isnan(clock[name]).all():
            clock[name] = reading.part(name)
    if "millisecond" in reading.roles:
        clock["second"] = clock["second"] + np.nan_to_num(reading.part("millisecond")) / 1000
    for column in reading.table.columns.values():
        halves = {str(cell).lower() for cell in sample(column)}
        if halves and halves <= {"am", "pm"} and not (clock["hour"] > 12).any():
            clock["hour"] = clock["hour"] % 12 + [12 * (cell.lower() == "pm") for cell in column]
    return clock


def _clock_from_numbers(numbers: Floats, heading: str) -> Parts:
    """Times of day written as a fraction of the day, as hhmm, hhmmss or hhmmsscc."""
    parts: Parts = defaultdict(lambda: np.full(len(numbers), np.nan))
    if np.nanmax(numbers) < 1:
        parts["hour"], milliseconds = np.divmod(np.round(numbers * 86_400_000), 3_600_000)
        parts["minute"], parts["second"] = np.divmod(milliseconds / 1000, 60)
        return parts
    if not (numbers % 1 > 0).any() and np.nanpercentile(numbers, 98) > LARGEST_HHMMSS:
        numbers = numbers / (100 if np.nanpercentile(numbers, 98) <= 100 * LARGEST_HHMMSS else 1000)
    is_hhmm = 100 <= np.nanmax(numbers) <= 2400 and not (numbers % 1 > 0).any()
    parts["hour"], rest = np.divmod(numbers * (100 if is_hhmm else 1), 10_000)
    parts["minute"], parts["second"] = np.divmod(rest, 100)
    is_odd = (parts["hour"] > 24) | (parts["minute"] > 60) | (parts["second"] > 60)
    if is_odd.mean() > 0.02 or not (is_hhmm or np.nanmax(numbers) > 2400):
        finding = f"The numbers under {heading!r} are not a time of day like 013632."
        raise ColumnError(Question.of_numbers(finding, heading, {"hours": "hour", "days": "days"}))
    return parts


def in_utc(local: Instants, parts: Parts, reading: Reading, role: str) -> Instants:
    """Apply each time's own offset, and the table's zone to those that have none."""
    ticks = local.ticks - np.nan_to_num(parts["offset"]).astype(np.int64) * MINUTE
    unmarked = local.valid & np.isnan(parts["offset"])
    if not unmarked.any():
        if reading.timezone is not None:
            reading.notes.append("The zone given was not used, since the times state their own.")
    elif (zone := zone_of_times(reading, role, parts, unmarked)) is not None:
        ticks[unmarked] = _localize(ticks[unmarked], zone, reading.notes)
    return Instants(ticks, local.valid)

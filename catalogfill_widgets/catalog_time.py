"""The times that arguments take: a number of days, or a date in any library's form."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from time import struct_time
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from .errors import CatalogError, check_number


class _HoldsDatetime(Protocol):
    """ObsPy's ``UTCDateTime``, Astropy's ``Time`` and Arrow's dates."""

    @property
    def datetime(self) -> datetime: ...


Date: TypeAlias = str | date | np.datetime64 | _HoldsDatetime
#: Days since day 0, as a number or a time span, or a date where the catalog has an origin.
Time: TypeAlias = float | timedelta | np.timedelta64 | Date

# Unix time since 1973, in seconds to nanoseconds. As days, these lie 270,000 years ahead or more.
_UNIX_TIMES = (1e8, 1e19)
# pandas would put the month first in 03/04/2020, and take a time of day alone for today's.
_DAY_OR_MONTH_FIRST = re.compile(r"\s*0?([1-9]|1[0-2])[-/.]0?(?!\1\D)([1-9]|1[0-2])[-/.]\d\d")
_CLOCK_ALONE = re.compile(r"\s*\d\d?:[\d:.]+\s*([ap]m)?\s*$", re.IGNORECASE)


def to_days(time: Time, origin: pd.Timestamp | None) -> float:
    """Days since the origin. A date is in UTC unless it says otherwise.

    >>> from datetime import timedelta
    >>> from catalogfill_widgets.catalog_time import to_days, to_utc
    >>> to_days("2016-08-25 12:00", to_utc("2016-08-24")), to_days(timedelta(hours=6), None)
    (1.5, 0.25)
    """
    value = _scalar(time)
    if is_date(value):
        if origin is None:
            raise CatalogError(f"This catalog has no dates, so give {time!r} as a number of days.")
        value = to_utc(value).to_datetime64() - origin.to_datetime64()
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    if isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
            return check_number("A time", value / np.timedelta64(1, "D"))
    # Asking float() is not enough: a UTCDateTime answers with its seconds since 1970.
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        days = check_number("A time", value)
        # A round number such as 1e9 is only meant to be far off.
        is_round = float(f"{days:.0e}") == days
        if origin is not None and _UNIX_TIMES[0] < days < _UNIX_TIMES[1] and not is_round:
            raise CatalogError(
                f"A number is a time in days, but {time!r} looks like Unix time. Give it as a "
                "date, like '2016-08-24 01:36'."
            )
        return days
    raise CatalogError(
        f"A time must be a finite number of days, or a date like '2016-08-24 01:36', not {time!r}."
    )


def is_date(value: object) -> bool:
    """Whether a value is meant as a date, and not as a number of days."""
    value = _scalar(value)
    kinds = str | date | np.datetime64 | pd.Period | struct_time
    return isinstance(value, kinds) or isinstance(getattr(value, "datetime", None), datetime)


def to_utc(value: Date) -> pd.Timestamp:
    """A date as a UTC timestamp, to the microsecond."""
    if isinstance(value, str) and _DAY_OR_MONTH_FIRST.match(value):
        raise CatalogError(
            f"The order of day and month in {value!r} is ambiguous. Write it like '2016-08-24'."
        )
    is_dated = is_date(value) and not (isinstance(value, str) and _CLOCK_ALONE.match(value))
    try:
        stamp = pd.Timestamp(_for_pandas(_scalar(value))).as_unit("us") if is_dated else pd.NaT
    except (AttributeError, TypeError, ValueError, OverflowError):
        stamp = pd.NaT
    if pd.isna(stamp):
        raise CatalogError(f"{value!r} is not a date. Write it like '2016-08-24 01:36'.")
    return stamp.tz_localize("UTC") if stamp.tzinfo is None else stamp.tz_convert("UTC")


def refuse_dates(name: str, values: Any) -> None:
    """Guard a conversion to floats, which would turn dates and time spans into huge numbers."""
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    cells = array.flat if array.dtype == object else ()
    if array.dtype.kind in "mM" or any(map(_is_time_object, cells)):
        raise CatalogError(
            f"{name} must be in days, as catalog.time is. catalog.to_days() converts a date, and "
            "read_catalog() a table."
        )


def _is_time_object(value: object) -> bool:
    is_span = isinstance(value, timedelta | np.timedelta64)
    return is_span or (not isinstance(value, float | int | str) and is_date(value))


def _for_pandas(value: Any) -> Any:
    if isinstance(value, pd.Period):
        return value.start_time
    if isinstance(value, struct_time):
        return datetime(*value[:6]) - timedelta(seconds=value.tm_gmtoff or 0)
    if isinstance(value, str):
        return str(value)
    # Astropy gives a datetime in the time's own scale, which may be TAI.
    return getattr(getattr(value, "utc", value), "datetime", value)


def _scalar(value: Any) -> Any:
    """What an array of no dimensions holds, as NumPy and xarray give for one element."""
    return np.asarray(value)[()] if getattr(value, "ndim", None) == 0 else value

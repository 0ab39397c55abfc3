import time
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from obspy import UTCDateTime

import catalogfill_widgets as cf
from catalogfill_widgets.catalog_time import refuse_dates, to_days, to_utc

ORIGIN = pd.Timestamp("2019-07-04", tz="UTC")
NOON = datetime(2019, 7, 6, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "value",
    [
        2.5,
        np.float32(2.5),
        np.array(2.5),
        Fraction(5, 2),
        timedelta(hours=60),
        pd.Timedelta(hours=60),
        np.timedelta64(60 * 3600 * 10**9, "ns"),
        "2019-07-06 12:00",
        np.str_("2019-07-06T21:00+09:00"),
        "6 July 2019 12:00",
        NOON,
        NOON.astimezone(timezone(timedelta(hours=-7))),
        pd.Timestamp(NOON),
        pd.Period("2019-07-06 12:00", "h"),
        np.datetime64("2019-07-06T12", "ns"),
        np.array("2019-07-06T12", "datetime64[ns]"),
        time.gmtime(NOON.timestamp()),
        UTCDateTime(2019, 7, 6, 12),
    ],
    ids=repr,
)
def test_every_usual_time_gives_the_same_days(value):
    assert to_days(value, ORIGIN) == 2.5


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (NOON.timestamp(), "Unix time"),
        (NOON.timestamp() * 1000, "Unix time"),
        ("07/06/2019", "ambiguous"),
        ("12:30", "not a date"),
        (pd.NaT, "not a date"),
        (np.timedelta64(1, "M"), "number of days"),
        (NOON.time(), "number of days"),
        (True, "number of days"),
        (np.nan, "finite"),
        ([1, 2], "number of days"),
    ],
    ids=repr,
)
def test_what_could_be_misread_is_refused(value, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        to_days(value, ORIGIN)


def test_a_date_needs_an_origin_and_an_origin_must_be_a_date():
    assert to_utc(date(2019, 7, 4)) == ORIGIN
    assert to_days(1e9, ORIGIN) == 1e9
    with pytest.raises(cf.CatalogError, match="has no dates"):
        to_days(UTCDateTime(2019, 7, 6), None)
    with pytest.raises(cf.CatalogError, match="not a date"):
        to_utc(2019)


@pytest.mark.parametrize(
    "values",
    [
        [UTCDateTime(2019, 7, 6)],
        [(np.datetime64("2019-07-06", "ns"), 7.1)],
        np.array(["2019-07-06"], "datetime64[ns]"),
        np.timedelta64(36, "h"),
        pd.date_range("2019-07-06", periods=2, tz="UTC"),
    ],
    ids=range(5),
)
def test_dates_are_refused_where_only_days_will_do(values):
    refuse_dates("time", [(1, 2.5), (np.float32(3), "4")])
    with pytest.raises(cf.CatalogError, match="time must be in days"):
        refuse_dates("time", values)

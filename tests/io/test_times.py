from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf

SPELLINGS = {
    "%Y-%m-%dT%H:%M:%S.%fZ": None,
    "%Y/%m/%d %H:%M:%S.%f": None,
    "%Y年%m月%d日 %H時%M分%S.%f秒": None,
    "%Y%m%dT%H%M%S.%f": None,
    "%Y-%j %H:%M:%S.%f": None,
    "%d-%b-%Y %H:%M:%S,%f": None,
    "%A %d %B %Y %I:%M:%S.%f %p": None,
    "%H:%M:%S.%f %d.%m.%Y": "DMY",
    "%m/%d/%Y %I:%M:%S.%f %p": "MDY",
}


def read(text, **hints):
    return cf.read_catalog(text.encode(), **hints)


def dates(catalog):
    return catalog.to_dates(catalog.time).strftime("%Y-%m-%d %H:%M").tolist()


@given(
    st.lists(st.datetimes(datetime(1960, 1, 1), datetime(2030, 1, 1)), min_size=1, max_size=6),
    st.sampled_from(list(SPELLINGS)),
)
def test_every_spelling_is_read_to_the_microsecond(moments, spelling):
    rows = "".join(f"{moment:{spelling}};3.0\n" for moment in moments)
    catalog = read(f"time;mag\n{rows}", date_order=SPELLINGS[spelling])
    assert list(catalog.to_dates(catalog.time)) == sorted(m.replace(tzinfo=UTC) for m in moments)
    assert 0 <= catalog.time[0] < 1


def test_one_instant_is_one_number_however_it_is_written():
    spellings = ["2020-03-04T23:59:60.1Z", "2020-03-05T09:00:00.100+09:00", "2020-03-05 0:0:0.1Z"]
    catalog = read("time,mag\n1970-01-01T00:00Z,1\n" + "".join(f"{s},2\n" for s in spellings))
    assert set(catalog.time[1:]) == {catalog.to_days("2020-03-05 00:00:00.1")}


def test_a_named_zone_follows_summer_time():
    text = "time,mag\n2020-01-15 12:00,3\n2020-07-15 12:00,3\n2020-10-25 02:30,3\n"
    catalog = read(text, timezone="Europe/Rome")
    assert dates(catalog) == ["2020-01-15 11:00", "2020-07-15 10:00", "2020-10-25 00:30"]
    assert any("clocks changed" in line for line in catalog.report)


def test_two_digit_years_are_told_from_days_by_the_order_of_the_rows():
    catalog = read("date,mag\n30/12/19,3\n31/12/19,3\n14/01/20,3\n")
    assert dates(catalog) == ["2019-12-30 00:00", "2019-12-31 00:00", "2020-01-14 00:00"]


@pytest.mark.parametrize(
    ("row", "date"),
    [
        ("2020 0304010203.25", "2020-03-04 01:02"),
        ("2020 1214132030", "2020-12-14 13:20"),
        ("2008 1214132030", "2008-06-22 10:53"),
    ],
)
def test_ten_digits_after_a_year_are_unix_time_only_within_that_year(row, date):
    assert dates(read(f"{row} 3.1\n", columns=["year", "time", "magnitude"])) == [date]


def test_a_decimal_year_rounded_up_stays_in_december():
    text = "10 40 2019.50 7 2 3 5 12 0\n10 40 2019.75 10 1 3 5 0 0\n10 40 2020.00 12 31 3 5 23 0\n"
    assert dates(read(text))[-1] == "2019-12-31 23:00"


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("0.25 3.0\n1.5 4.0\n", [0.25, 1.5]),
        ("Time (s),M\n21600,3\n129600,4\n", [0.25, 1.5]),
        ("days since mainshock,M\n0.25,3\n1.5,4\n", [0.25, 1.5]),
        ("time,M,year,month,day\n0.25,3,2003,7,26\n1.5,4,2003,7,27\n", [0.25, 1.5]),
        ("formatted_for_etas\n1 141.0 38.0 3.0 0.25 -11.0 2003 7 26\n", [0.25]),
    ],
)
def test_a_file_of_numbers_has_no_origin(text, days):
    catalog = read(text)
    assert catalog.origin is None
    assert not catalog.calendar_years
    np.testing.assert_allclose(catalog.time, days, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("Year,VEI\n1640 BCE,7\n79 CE,5\n", [-1640, 79]),
        ("Start Year,Start Month,Start Day,VEI\n-9000,0,0,4\n1991,7,2,6\n", [-9000, 1991.5]),
        ("Age (ka),Magnitude\n1200,8.1\n74,8.8\n", [-1_198_050, -72_050]),
        ("Volcano,Year (BP),Magnitude,VEI\nA,3000,6.1,6\nB,-41,6.2,6\n", [-1050, 1991]),
    ],
)
def test_old_records_are_counted_in_calendar_years(text, years):
    catalog = read(text)
    assert catalog.calendar_years
    assert catalog.origin is None
    np.testing.assert_allclose(catalog.time / 365.2425, years, rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("above", "heading", "hour"),
    [
        ("All times are local (UTC+8)", "time", "04:00"),
        ("# Zeit: GMT +5:30", "time", "06:30"),
        ("Felt earthquakes, in Japan Standard Time", "time", "03:00"),
        ("地震目录（北京时间）", "time", "04:00"),
        ("Time zone: America/Lima", "time", "17:00"),
        ("Times in JST = UTC + 9 h", "time", "03:00"),
        ("Exported 2021-01-01 10:00 JST", "time", "12:00"),
        ("Local magnitudes, SUD-EST", "time", "12:00"),
        ("# origin time, local magnitude", "time", "12:00"),
        ("Created on a Monday in Asia/Tokyo", "time", "12:00"),
        ("Times are UTC. Local time is UTC+8.", "time", "12:00"),
        ("Local time is UTC+8", "time (UTC)", "12:00"),
        ("", "Date - Time (Philippine Time)", "04:00"),
        ("", "Date_Time_PH", "04:00"),
        ("", "Time (Asia/Tokyo)", "03:00"),
        ("", "Time (-03:00)", "15:00"),
        ("", "Time (UTC+5.5)", "06:30"),
        ("", "Fecha y hora (hora de Perú)", "17:00"),
        ("", "発生日時（日本時間）", "03:00"),
    ],
)
def test_a_zone_in_a_title_or_a_heading_is_used(above, heading, hour):
    text = f"{above}\n{heading},mag\n" + "2020-03-04 12:00,3\n" * 2
    assert dates(read(text)) == [f"2020-03-04 {hour}"] * 2
    assert dates(read(text, columns=["time", "magnitude"])) == [f"2020-03-04 {hour}"] * 2
    assert dates(read(text, timezone="UTC")) == ["2020-03-04 12:00"] * 2


@pytest.mark.parametrize(
    "text",
    [
        "Times are local\ntime,mag\n2020-03-04 12:00,3\n",
        "Origin times in IST\ntime,mag\n2020-03-04 12:00,3\n",
        "Fecha,Hora,Magnitud\n2020-03-04,12:00,3\n2020-03-05,12:00,3\nFecha y hora local.\n",
        "Search in UTC dates\nLocal time,mag\n2020-03-04 12:00,3\n",
        "Ortszeit,mag\n2020-03-04 12:00,3\n",
    ],
)
def test_local_time_in_an_unknown_zone_is_asked_about(text):
    with pytest.raises(cf.CatalogError, match=r"local.*timezone="):
        read(text)


@pytest.mark.parametrize(
    ("header", "rest", "agency", "hour"),
    [
        ("发震时刻,震级(M),参考位置", "某地", "CENC", "04:00"),
        ("地震時間,規模,位置", "某地", "CWA", "04:00"),
        ("Date-Time,Mag,Location", "012 km N 45° E of Here", "PHIVOLCS", "04:00"),
        ("Date-Time,Mag,Location", "12 km NE of Here", "taken as UTC", "12:00"),
        ("fecha,magnitud,hora,provincia", "12:00,SAN JUAN", "INPRES", "15:00"),
        ("fecha,magnitud,hora,provincia", "12:00,GRANADA", "taken as UTC", "12:00"),
    ],
)
def test_an_agency_that_lists_local_time_is_known_by_its_layout(header, rest, agency, hour):
    catalog = read(f"{header}\n2020-03-04 12:00,3,{rest}\n")
    assert dates(catalog) == [f"2020-03-04 {hour}"]
    assert agency in " ".join(catalog.report)


@pytest.mark.parametrize(
    ("written", "calendar", "date"),
    [
        # Bam, Sarpol-e Zahab, a 31st day and a leap day.
        ("1382/10/05", "Solar Hijri", "2003-12-26"),
        ("۱۳۹۶/۰۸/۲۱", "Solar Hijri", "2017-11-12"),
        ("1369/03/31", "Solar Hijri", "1990-06-21"),
        ("1403/12/30", "Solar Hijri", "2025-03-20"),
        # Mae Lao, and a leap day in a year that does not look like one.
        ("2557-05-05", "Buddhist", "2014-05-05"),
        ("29/02/2563", "Buddhist", "2020-02-29"),
        # Hualien.
        ("113/04/03", "Minguo", "2024-04-03"),
        ("民國113年4月3日", "Minguo", "2024-04-03"),
    ],
)
def test_years_of_other_calendars_are_converted(written, calendar, date):
    catalog = read(f"date,time,mag\n{written},05:26,6\n")
    assert dates(catalog) == [f"{date} 05:26"]
    assert f"from the {calendar} calendar" in " ".join(catalog.report)


def test_a_calendar_can_be_chosen():
    parts = "year,month,day,hour,minute,mag\n{},9,21,1,47,7.3\n"
    assert dates(read(parts.format(88), calendar="minguo")) == ["1999-09-21 01:47"]
    assert dates(read(parts.format(2542), calendar="gregorian")) == ["2542-09-21 01:47"]


def test_modern_events_dated_centuries_off_are_named_and_historical_ones_are_not():
    assert "Check the calendar" in read("time,mag\n1444-07-15 01:17,7.8\n").report[0]
    historical = read("date,mag\n1348-01-25,6.6\n1356-10-18,6.6\n")
    assert historical.origin.year == 1348
    assert "calendar" not in " ".join(historical.report)

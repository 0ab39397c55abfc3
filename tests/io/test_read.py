import bz2
import gzip
import io
import lzma
import pickle
import zipfile
from contextlib import suppress
from datetime import date, time

import numpy as np
import obspy
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import catalogfill_widgets as cf
from catalogfill_widgets.io import limits
from catalogfill_widgets.io.formats import delimited
from catalogfill_widgets.io.read import preview_table
from catalogfill_widgets.io.table import ColumnError
from tests.io.layouts import LAYOUTS, assert_the_two_events

PLAIN = LAYOUTS["plain"].encode()


def read(text, **hints):
    return cf.read_catalog(text.encode(), **hints)


def reported(catalog, words):
    return any(words in line for line in catalog.report)


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("events.csv", data)
        archive.writestr("__MACOSX/._events.csv", "")
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


WORKBOOK = workbook(
    notes=[["Made in", 2021]],
    events=[
        ["A title"],
        [],
        [None, "Date", "Time", "Lat", "Lon", "Depth", "ML"],
        [None, date(2020, 3, 4), time(1, 2, 3), -35.5, -117.25, 10, 3.1],
        [None, date(2020, 3, 14), time(13, 20, 30), "-35,75", -117.5, 7.5, "4.2"],
    ],
    other=[["days", "mag"], [1, 5]],
)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_events(name):
    assert_the_two_events(read(LAYOUTS[name]))


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("plain", "utf-8-sig"),
        ("two files joined", "utf-16"),
        ("zmap with decimal commas", "utf-16-be"),
        ("quakeml", "utf-32"),
        ("ingv", "cp1252"),
        ("cenc", "gbk"),
    ],
)
def test_encodings_and_line_ends(name, encoding, line_end):
    assert_the_two_events(cf.read_catalog(LAYOUTS[name].replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize(
    "wrap",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        zipped,
        memoryview,
        io.BytesIO,
        lambda data: io.StringIO(data.decode()),
        lambda data: pd.read_csv(io.BytesIO(data)),
        lambda data: pd.read_csv(io.BytesIO(data), parse_dates=["time"], index_col="time"),
        lambda data: cf.read_catalog(data).to_dataframe().astype({"magnitude": "float32"}),
        lambda data: cf.read_catalog(data).to_dataframe().convert_dtypes(),
    ],
)
def test_kinds_of_source(wrap):
    assert_the_two_events(cf.read_catalog(wrap(PLAIN)))


def test_the_name_is_the_stem_of_the_file(tmp_path):
    path = tmp_path / "my.events.csv.gz"
    path.write_bytes(gzip.compress(PLAIN))
    with path.open("rb") as file:
        assert cf.read_catalog(file).name == cf.read_catalog(path).name == "my.events"
    assert cf.read_catalog(PLAIN, name="upload.csv").name == "upload"


def test_a_workbook_is_searched_for_its_catalog():
    assert_the_two_events(cf.read_catalog(WORKBOOK))
    assert cf.read_catalog(WORKBOOK, sheet="other").magnitude.tolist() == [5]
    with pytest.raises(cf.CatalogError, match="no sheet 'x'"):
        cf.read_catalog(WORKBOOK, sheet="x")


@pytest.mark.parametrize("dates_from_1904", [False, True])
def test_a_workbook_of_the_older_kind(dates_from_1904):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = dates_from_1904
    sheet = book.add_sheet("events")
    rows = [
        ["Date", "Time", "Lat", "Lon", "Depth", "ML"],
        [date(2020, 3, 4), time(1, 2, 3), -35.5, -117.25, 10, 3.1],
        [date(2020, 3, 14), time(13, 20, 30), "-35,75", -117.5, 7.5, "4.2"],
    ]
    styles = [xlwt.easyxf(num_format_str=shown) for shown in ("D/M/YY", "h:mm:ss", *["0.0"] * 4)]
    for number, row in enumerate(rows):
        for position, cell in enumerate(row):
            sheet.write(number, position, cell, styles[position])
    book.save(buffer)
    assert_the_two_events(cf.read_catalog(buffer.getvalue()))


def matlab(compressed=True, **variables):
    buffer = io.BytesIO()
    savemat(buffer, variables, do_compression=compressed)
    return buffer.getvalue()


def test_a_matlab_workspace_is_searched_for_its_catalog():
    zmap = np.loadtxt(io.StringIO(LAYOUTS["zmap with decimal years and errors"]))
    workspace = matlab(coastline=np.ones((50, 2)), a=zmap, main=zmap[1:], title="text")
    assert_the_two_events(cf.read_catalog(workspace))
    assert cf.read_catalog(matlab(a=zmap, big=zmap[[1, 1]]), sheet="big").magnitude[0] == 4.2
    vectors = cf.read_catalog(matlab(t=[0.5, 2.0], mag=np.float32([3.1, 4.2]), b=1.0))
    assert (vectors.time.tolist(), vectors.magnitude.tolist()) == ([0.5, 2], [3.1, 4.2])
    for unreadable in (matlab(a={"name": "x"}), b"MATLAB 7.3 MAT-file", workspace[:150]):
        with pytest.raises(cf.CatalogError, match="In MATLAB, save"):
            cf.read_catalog(unreadable)


def test_a_bulletin_gives_the_magnitude_that_goes_with_the_prime_origin(tmp_path):
    def origin(second, author, number):
        moment = f"2020/03/04 01:02:0{second}.00"
        return f"{moment:36}-35.5000 -117.2500{'':61}ke {author:10}{number:8}"

    def event(number, magnitudes):
        origins = [origin(1, "ONE", number), origin(3, "TWO", number + 1), " (#PRIME)"]
        return [
            *(f"Event {number:8} Far", "   Date       Time        Err   RMS Latitude", *origins),
            "Magnitude  Err Nsta Author      OrigID",
            *(f"mb    {size:4}{'':10}{by:10}{number + at:8}" for size, by, at in magnitudes),
        ]

    lines = ["DATA_TYPE BULLETIN IMS1.0:short", "A bulletin"]
    lines += event(10, [(2.5, "ONE", 0), (3.1, "TWO", 1)]) + event(20, [(4.2, "ONE", 0)])
    (tmp_path / "bulletin").write_text("\n".join([*lines, "STOP"]))
    events = obspy.read_events(tmp_path / "bulletin", format="IMS10BULLETIN")
    events.write(tmp_path / "bulletin.xml", format="QUAKEML")
    for source in (tmp_path / "bulletin", events, tmp_path / "bulletin.xml"):
        catalog = cf.read_catalog(source)
        assert catalog.magnitude.tolist() == [3.1, 4.2]
        assert reported(catalog, "1 event. Took the first listed, which may be of another agency")


@pytest.mark.parametrize("format_name", ["NORDIC", "SCML"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_bulletin_formats_go_through_obspy(format_name, tmp_path):
    cf.to_obspy(read(LAYOUTS["emsc"])).write(str(tmp_path / "bulletin"), format=format_name)
    catalog = cf.read_catalog(tmp_path / "bulletin")
    assert_the_two_events(catalog)
    assert reported(catalog, f"{format_name} by ObsPy")


def test_labels_and_other_columns_are_kept():
    catalog = read(LAYOUTS["plain"])
    assert catalog.extra["event_id"].tolist() == ["a1", "a2"]
    assert catalog.extra["place"].tolist() == ["5 km N, Far", "Near"]
    assert catalog.extra["magError"].tolist() == [1, 1]
    assert reported(catalog, "quarry blast (1)")
    assert reported(catalog, "mixed: ml (1), mw (1)")
    assert read(LAYOUTS["csn"]).extra["magnitude_type"].tolist() == ["Ml", "Mww"]
    assert read("days,mag,code\n1,2,007\n").extra["code"].tolist() == ["007"]


@pytest.mark.parametrize("name", ["scedc", "scedc fdsn text"])
def test_the_codes_of_scedc_are_spelled_out(name):
    extra = read(LAYOUTS[name]).extra
    assert extra["event_type"].tolist() == ["earthquake", "quarry blast"]
    assert extra["magnitude_type"].tolist() == ["ML", "Mw"]


def test_a_prefixed_heading_does_not_displace_a_plain_one():
    catalog = read("Source year,age,orig_mag,Mw\n2001,950,5,6\n")
    assert catalog.time / 365.2425 == pytest.approx([1000])
    assert catalog.magnitude.tolist() == [6]


def test_the_choice_between_two_depths_is_reported():
    catalog = read("days,mag,Depth (below sea level),Depth (below ground)\n1,2,4,5\n")
    assert catalog.depth.tolist() == [4]
    assert reported(catalog, "not 'Depth (below ground)'")


def test_depths_in_miles_are_converted():
    catalog = read("days,mag,Depth (mi)\n1,2,10\n")
    assert catalog.depth == pytest.approx([16.09344])
    assert reported(catalog, "from mi to kilometres")


def test_a_place_under_an_odd_heading_is_pointed_out():
    catalog = read("days,mag,relative,run2_lat,run2_lon\n1,2,3,10,20\n")
    assert catalog.latitude is None
    assert reported(catalog, "columns={'latitude': 'run2_lat'}")
    assert not reported(catalog, "depth")


def test_an_epicentre_that_is_not_a_pair_is_reported():
    catalog = read("days;mag;Lon/Lat\n1;2;20,5 10,5\n2;2;20 30 10\n3;2;20\n4;2;\n")
    np.testing.assert_array_equal(catalog.latitude, [10.5, np.nan, np.nan, np.nan])
    assert reported(catalog, "2 unreadable latitudes")


def test_skipped_and_doubtful_rows_are_reported():
    good = "".join(f"2020-01-{day:02}T00:00:00,2.0,5000\n" for day in range(1, 21))
    odd = "2020-01-20T00:00:00,2.0,5000\n2020-01-21T23:59:60,3,7000\n2020-02-30T00:00:00,4,1\n"
    blank = "2020-01-23T00:00:00,,1\n2020-01-24T00:00:00,-99,1\n,5,1\n"
    catalog = read(f"time,mag,depth\n{good}{odd}{blank}")
    assert len(catalog) == 22
    assert (catalog.time[-1], catalog.depth[-1]) == (21, 7)
    for words in (
        "2 rows without a magnitude",
        "1 row without a time",
        "unreadable time (first at line 24",
        "60th second",
        "1 duplicate",
        "metres",
        "taken as UTC",
    ):
        assert reported(catalog, words), words


@pytest.mark.parametrize("header", ["", "time,mag\n"])
def test_a_comma_after_the_seconds_is_a_separator(header):
    catalog = read(f"{header}2020-03-04 12:00:00,3\n")
    assert (catalog.time.tolist(), catalog.magnitude.tolist()) == ([0.5], [3])


def test_negative_jma_magnitudes():
    record = "J202003041002030      353000     1171500     10     {}V   511"
    text = "\n".join(record.format(code) for code in ("-3", "A2"))
    assert read(text).magnitude.tolist() == [-0.3, -1.2]


@pytest.mark.parametrize(
    ("text", "cause", "hints", "first_day"),
    [
        ("date,mag\n03/04/2020,3\n", "date_order=", {"date_order": "MDY"}, "2020-03-04"),
        ("date,mag\n14/03/20,3\n", "date_order='YMD'", {"date_order": "DMY"}, "2020-03-14"),
        ("Local time,mag\n2020-03-04 01:00,3\n", "timezone=", {"timezone": 9}, "2020-03-03"),
        ("time,tz,mag\n2020-03-04 01:00,JST,3\n", "timezone=", {"timezone": "JST"}, "2020-03-03"),
        ("time,mag\n2020-03-04 01:00 IST,3\n", "share", {"timezone": "+05:30"}, "2020-03-03"),
        ("date,time,mag\n2020-03-04,01:00 PST,3\n", "share", {"timezone": 8}, "2020-03-03"),
        ("Time (CST),mag\n2020-03-04 01:00,3\n", "local time", {"timezone": 8}, "2020-03-03"),
        ("Date (Island Time),M\n2020-03-04 01:00,3\n", "local", {"timezone": 8}, "2020-03-03"),
        ("time,mag\n43894.5,3\n", "'date': 'time'", {"columns": {"date": "time"}}, "2020-03-04"),
        ("time,mag\n2020.5,3\n", "'year': 'time'", {"columns": {"year": "time"}}, "2020-07-02"),
        ("date,size\n2020-03-04,3\n", "'magnitude'", {"columns": {"magnitude": 1}}, "2020-03-04"),
        ("2020-03-04,3,4\n", "no header", {"columns": ["date", "mag", None]}, "2020-03-04"),
        (
            "date,lat,lon,mag\n2020-03-04,120,30,3\n",
            "swapped",
            {"columns": {"longitude": "lat", "latitude": "lon"}},
            "2020-03-04",
        ),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(text, cause, hints, first_day):
    with pytest.raises(cf.CatalogError, match=cause):
        read(text)
    catalog = read(text, **hints)
    assert catalog.origin == pd.Timestamp(first_day, tz="UTC")
    assert catalog.magnitude.tolist() == [3]


@pytest.mark.parametrize(
    ("text", "argument", "labels"),
    [
        ("date,mag\n03/04/2020,3\n", "date_order", ["3 April 2020", "4 March 2020"]),
        ("age;VEI\n1,200;3\n", "decimal", ["1.200", "1200"]),
        ("time,mag\n43894.5,3\n", "columns", ["days", "spreadsheet dates"]),
        ("time,Mw_ISC,ML_net\n1,3,4\n", "columns", ["Mw_ISC", "ML_net"]),
        ("time,tz,mag\n2020-03-04 01:00,JST,3\n", "timezone", ["UTC+09:00", "UTC"]),
    ],
)
def test_an_ambiguity_is_a_question_whose_every_answer_opens_the_file(text, argument, labels):
    with pytest.raises(cf.CatalogError) as caught:
        read(text)
    question = pickle.loads(pickle.dumps(caught.value)).args[0]
    assert question.argument == argument
    assert "=" not in question.on_screen
    assert [label.split(" (")[0] for label in question.choices] == labels
    answers = [read(text, **{argument: value}) for value in question.choices.values()]
    assert not answers[0].to_dataframe().equals(answers[1].to_dataframe())


def test_a_comma_before_three_digits_is_not_guessed():
    text = "age;VEI\n1,200;3\n"
    with pytest.raises(cf.CatalogError, match="decimal="):
        read(text)
    assert read(text, decimal=".").time / 365.2425 == pytest.approx([750])
    assert read(text, decimal=",").time / 365.2425 == pytest.approx([1948.8])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("time,mag\n", "no rows"),
        ("time,mag\n2020-03-04,\n", "No row has a magnitude"),
        ("date,time,mag\n2020-03-04,26:34.4,3\n", "time cannot be read"),
        ("date,mag\n13/03/2020,3\n03/14/2020,3\n", "no one order"),
        ("time,mag,depth\n2020-03-04,3,5,10\n", "Line 2 has 4 cells"),
        ("1.5 3.0 10.0 20.0\n2.25 11.0 21.0\n3.5 3.0 10.0 20.0\n", "Line 2 has 3 cells"),
        ("time,mag\n2020-03-04T01:00+09:00,3\n2020-03-04T02:00,3\n", "timezone="),
        ("2020 3 4 1 2 3 35.5 25.5 10 3.1" + " 1" * 16, "no header"),
        ("<html><body>Error 503</body></html>", "web page"),
        ('<!DOCTYPE q [<!ENTITY a "b">]><quakeml>&a;</quakeml>', "never expanded"),
        ('{"features": [', "damaged"),
        (LAYOUTS["quakeml"][:-40], "damaged"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("source", "hints", "cause"),
    [
        ("no/such/file.csv", {}, "Cannot open"),
        (7, {}, "cannot be read as a catalog"),
        (pickle.dumps(np.arange(100)), {}, "neither text|no rows"),
        (gzip.compress(PLAIN)[:-20], {}, "damaged"),
        (PLAIN, {"timezone": "Mars/Olympus"}, "timezone="),
        (PLAIN, {"encoding": "klingon"}, "encoding="),
        (PLAIN, {"columns": {"size": "mag"}}, "not a role"),
        (PLAIN, {"columns": {"magnitude": "size"}}, "no column 'size'"),
        (PLAIN, {"columns": "time"}, "list of names"),
    ],
    ids=range(9),
)
def test_bad_arguments_are_refused_with_the_cause(source, hints, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.read_catalog(source, **hints)


def test_limits_apply_after_unpacking(monkeypatch):
    packed = gzip.compress(b"1 2\n" * 5000)
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(cf.CatalogError, match="more than 1,000 rows"):
        cf.read_catalog(packed)
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(cf.CatalogError, match="once unpacked"):
        cf.read_catalog(packed)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 " * 300_000, "Line 1 is too long"),
        (f"time,mag,place\n1,2,{'x' * 1_100_000}\n", "Line 2 is too long"),
        ("1 2 " * 10_000, "more than 16,384 cells"),
        (f'[{{"time": 1, "mag": "{"1" * 1_100_000}"}}]', "A value is too long"),
    ],
    ids=range(4),
)
def test_an_endless_line_is_refused_as_such(text, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        read(text)


def test_a_failed_guess_carries_a_preview():
    with pytest.raises(ColumnError) as caught:
        read("date,size\n2020-03-04,3\n")
    preview = pickle.loads(pickle.dumps(caught.value)).preview
    assert preview.table.to_dict("list") == {"date": ["2020-03-04"], "size": ["3"]}
    assert preview.guess == {"date": "date"}
    assert "magnitude" in preview.roles


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_previewed_guess_can_be_given_back_as_columns(name):
    preview = preview_table(LAYOUTS[name].encode())
    columns = dict.fromkeys(preview.roles) | preview.guess
    assert_the_two_events(read(LAYOUTS[name], columns=columns))


def test_columns_override_the_guess():
    text = LAYOUTS["ssn"]
    assert_the_two_events(read(text, columns={"date": "Fecha"}, timezone="-06:00"))
    assert read(LAYOUTS["ga"], columns={"magnitude": "mb"}).magnitude.tolist() == [3.5, 4.5]
    assert read(text, columns={"longitude": None, "latitude": None}).longitude is None
    assert read("3.0 0.5\n", columns=["magnitude", "time"]).time.tolist() == [0.5]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("intruder", ["", "# 1,2,3", "7.5", '8.5,2.5,"a\nb"', "9.5,2.5,x,y"])
def test_the_quick_way_through_long_files_agrees_with_the_careful_one(
    separator, intruder, monkeypatch
):
    rows = [f"{number / 8},{number % 50 / 10},p{number}" for number in range(2100)]
    rows[1000:1000] = [intruder] if intruder else []
    rows[-3] = "300,n/a,x"
    text = "\n".join(["time,mag,place", *rows, "End of list"]).replace(",", separator)
    quick = read(text)
    monkeypatch.setattr(delimited, "_LONG_TABLE", np.inf)
    careful = read(text)
    pd.testing.assert_frame_equal(quick.to_dataframe(), careful.to_dataframe())
    assert quick.report == careful.report


ORIGINALS = [
    WORKBOOK,
    matlab(False, a=np.loadtxt(io.StringIO(LAYOUTS["growclust events"]))),
    gzip.compress(PLAIN, mtime=0),
    *(text.encode() for text in LAYOUTS.values()),
]
INSERTS = st.sampled_from([b"", b"\n", b",", b'"', b" ", b"-", b"9e99", b"99999"]) | st.binary()


@settings(max_examples=400)
@given(
    st.sampled_from(range(len(ORIGINALS))),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 12), INSERTS), min_size=1, max_size=4),
)
def test_mutated_files_raise_only_catalog_errors(which, edits):
    data = bytearray(ORIGINALS[which])
    for place, length, insert in edits:
        start = place * len(data) // 1000
        data[start : start + length] = insert
    with suppress(cf.CatalogError):
        assert len(cf.read_catalog(data)) > 0

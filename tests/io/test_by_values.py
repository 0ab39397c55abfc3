"""Columns, zones and types that only the cells tell, and the formats that have no headings."""

from io import BytesIO

import numpy as np
import pandas as pd
import pytest

import catalogfill_widgets as cf

RNG = np.random.default_rng(0)
COUNT = 60
TIME = pd.date_range("2022-05-01 03:04:05", periods=COUNT, freq="7h")
SIZE = (1.5 + RNG.exponential(0.45, COUNT)).round(1)
EAST, NORTH = (RNG.normal(centre, 0.05, COUNT).round(4) for centre in (-16.8, 64.7))
RARE = np.where(np.arange(COUNT) < 3, 4.0, np.nan)


def read(options=None, **columns):
    text = pd.DataFrame({"time": TIME, **columns}).to_csv(index=False)
    return cf.read_catalog(text.encode(), **options or {})


def offered(catalog):
    notes = (note for note in catalog.report if getattr(note, "argument", "") == "columns")
    return [choice for note in notes for choice in note.choices.values()]


@pytest.mark.parametrize("names", [("X", "Y"), ("POINT_X", "POINT_Y"), ("x (deg)", "y (deg)")])
def test_degrees_under_x_and_y(names):
    catalog = read(**dict(zip(names, (EAST, NORTH), strict=True)), Z=SIZE * 3, ML=SIZE)
    assert (catalog.longitude == EAST).all() and (catalog.latitude == NORTH).all()
    assert np.allclose(catalog.depth, SIZE * 3)


def test_a_local_grid_is_offered_and_not_taken_for_degrees():
    catalog = read(x=(EAST + 16.8) * 50, y=(NORTH - 64.7) * 100, ML=SIZE)
    assert catalog.longitude is None and offered(catalog) == [{"longitude": "x", "latitude": "y"}]
    assert read(**{"x (km)": EAST, "y (km)": NORTH}, ML=SIZE).longitude is None


def test_degrees_under_unknown_headings_are_offered():
    columns = {"szel": NORTH, "hossz": EAST, "ML": SIZE}
    (choice,) = offered(read(**columns))
    assert (read({"columns": choice}, **columns).latitude == NORTH).all()


@pytest.mark.parametrize("heading", ["PREFML", "Mw_catalog", "erosseg"])
def test_a_magnitude_under_a_new_name_beats_a_nearly_empty_known_one(heading):
    catalog = read(**{heading: SIZE}, Ms=RARE, rms=SIZE / 2)
    assert (catalog.magnitude == SIZE).all()


def test_a_nearly_empty_column_is_never_suggested():
    with pytest.raises(cf.CatalogError) as error:
        read(mb_conv=RARE, first=SIZE, other=SIZE + 0.1)
    assert list(error.value.args[0].choices) == ["first", "other"]


@pytest.mark.parametrize(
    "order", ["ns lat ew lon", "lat ns lon ew", "ew lon ns lat", "lat lon ns ew", "ns lat lon ew"]
)
@pytest.mark.parametrize("is_named", [False, True])
def test_a_hemisphere_on_either_side(order, is_named):
    cells = {"ns": "S", "lat": NORTH, "ew": "W", "lon": -EAST}
    options = {"columns": {"latitude": "lat", "longitude": "lon"}} if is_named else {}
    catalog = read(options, **{name: cells[name] for name in order.split()}, ML=SIZE)
    assert (catalog.latitude == -NORTH).all() and (catalog.longitude == EAST).all()


@pytest.mark.parametrize(
    ("place", "hours"),
    [
        ("전북 가나군 남남서쪽 4km 지역", 9),
        ("某某縣政府東北方 12.5 公里", 8),
        ("某某県中部", 9),
        ("四川某某州某县", 8),
        ("4 km SSW of Somewhere, South Korea", 0),
    ],
)
def test_an_agencys_place_names_tell_its_zone_under_any_headings(place, hours):
    catalog = read(magnitude=SIZE, where=place)
    assert catalog.to_dates(catalog.start)[0].tz_localize(None) == TIME[0] - pd.Timedelta(
        hours, "h"
    )


@pytest.mark.parametrize(
    ("place", "is_blast"),
    [
        ("Suspected blast, 5 km E of Town", True),
        ("5 km E of Town (explosion), felt", True),
        ("Town, felt like an explosion", False),
        ("Town; a blast-like noise was heard", False),
        ("Earthquake near Town. Some took it for a blast", False),
        ("3 km N of Blast Creek", False),
        ("Town, not a blast", False),
    ],
)
def test_only_a_label_makes_a_blast(place, is_blast):
    catalog = read(magnitude=SIZE, place=[place, "Quarry blast", *["Town"] * (COUNT - 2)])
    assert len(catalog.select(event_types=["earthquake"])) == COUNT - 1 - is_blast


def test_a_type_that_no_event_has_is_pointed_out():
    with pytest.warns(cf.CatalogWarning, match="types are 'A'"):
        read(magnitude=SIZE, event_type="A").select(event_types=["earthquake"])


def test_one_ancient_event_leaves_the_others_their_dates():
    text = ["0856-12-22 00:00:00", *TIME.astype(str)[1:]]
    catalog = read(time=text, magnitude=SIZE)
    assert (catalog.to_dates(catalog.time[1:]).tz_localize(None) == TIME[1:]).all()
    assert "before the year 1000 (first at line 2)" in " ".join(catalog.report)
    assert cf.find_defects(catalog)[0].kind == "stray_time"
    assert catalog.without_events([0]).start == catalog.time[1]
    old = cf.read_catalog(b"date,mag\n0526-05-20,7\n0856-12-22,7.9\n1138-10-11,7.1")
    assert old.calendar_years and "have no dates" in " ".join(old.report)


def test_parquet_is_read_as_its_frame():
    frame = pd.DataFrame({"mag": SIZE.astype("float32")}, index=TIME.tz_localize("Asia/Tokyo"))
    frame.to_parquet(file := BytesIO())
    catalog = cf.read_catalog(file.getvalue())
    assert (catalog.to_dates(catalog.time) == frame.index).all()
    assert (catalog.magnitude == SIZE).all()
    with pytest.raises(cf.CatalogError, match="damaged"):
        cf.read_catalog(file.getvalue()[:-40])


def origin(clock, latitude, author):
    return f"2018/11/30 {clock:25}{latitude:8.4f} {-149.9:9.4f}{46.7:22.1f}{'ke':>41} {author:9} 1"


@pytest.mark.parametrize("first_line", ["", "DATA_TYPE BULLETIN IMS1.0:short"])
def test_ims_lines_without_headers(first_line):
    lines = [
        first_line,
        origin("17:29:28.00", 61.1, "AAA"),
        origin("17:29:29.33", 61.3, "BBB"),
        " (#PRIME)",
        origin("17:29:31.00", 61.5, "CCC"),
        "",
        "mb     6.4          AAA",
        "Mw     7.1 0.1   40 BBB",
        origin("17:31:00", -8.2, "AAA"),
        origin("17:35:37.50", 61.2, "AAA"),
        "ML     5.8          DDD",
    ]
    catalog = cf.read_catalog("\n".join(lines).encode())
    assert (catalog.magnitude.tolist(), catalog.latitude.tolist()) == ([7.1, 5.8], [61.3, 61.2])
    assert catalog.to_dates(catalog.start)[0] == pd.Timestamp("2018-11-30 17:29:29.33Z")
    assert (catalog.depth[0], catalog.longitude[0]) == (46.7, -149.9)
    assert "Skipped 1 row without a magnitude" in " ".join(catalog.report)


def test_hypoinverse_writes_zero_for_no_magnitude():
    start = "2020030401{:02} 30035S3000117 1500 1000  0 21 52 10   2"
    rows = [f"{start.format(n):146}{end}" for n, end in enumerate(["D310", "   0", "L  0", ""])]
    assert cf.read_catalog("\n".join(rows).encode()).magnitude.tolist() == [3.1, 0.0]

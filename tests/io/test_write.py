import csv
import io
from importlib.resources import files

import csep
import numpy as np
import obspy
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.io.atomic import atomic_write
from catalogfill_widgets.io.table_text import csv_text, guard, unguard
from catalogfill_widgets.io.write import SUFFIXES, WRITERS, catalog_bytes

FILLED = cf.Catalog(
    [0.25, 0.5000001, 40.0],
    [5.5, -0.3, 2.25],
    longitude=[13.25, -179.5, 0.0],
    latitude=[42.7, -1.0, 0.0],
    depth=[8.1, np.nan, -1.2],
    origin="2016-08-24",
    extra={
        "event_id": ["007", "smi:org.example/event/2", "a b~é"],
        "event_type": ["earthquake", "quarry blast", "main"],
        "magnitude_type": ["Mw", "ML", "ML"],
        "place": ["=HYPERLINK(1)", '<img src=x> & "so", on', None],
        "stations": [12, 7, 9],
    },
).with_added([0.3], [2.0], longitude=[13.2], latitude=[42.6], depth=[9.0])


@st.composite
def catalogs(draw, dated=True):
    count = draw(st.integers(1, 8))

    def column(values):
        return draw(st.lists(values, min_size=count, max_size=count))

    place = {}
    if draw(st.booleans()):
        place = {"longitude": column(st.floats(-180, 180)), "latitude": column(st.floats(-90, 90))}
    if draw(st.booleans()):
        place["depth"] = column(st.floats(-3, 700))
    return cf.Catalog(
        column(st.floats(0, 20_000) if dated else st.floats(-1e9, 1e9)),
        column(st.floats(-3, 10)),
        added=column(st.booleans()),
        origin=draw(st.sampled_from(["1885-02-09", "2016-08-24 01:36"])) if dated else None,
        **place,
    )


def assert_same_events(copy, catalog):
    if catalog.origin is None:
        assert copy.origin is None
        np.testing.assert_array_equal(copy.time, catalog.time)
    else:
        assert list(copy.to_dates(copy.time)) == list(catalog.to_dates(catalog.time))
    for name in ("magnitude", "added", "longitude", "latitude"):
        np.testing.assert_array_equal(getattr(copy, name), getattr(catalog, name))
    assert (copy.depth is None) == (catalog.depth is None)
    if catalog.depth is not None:
        np.testing.assert_allclose(copy.depth, catalog.depth, rtol=0, atol=1e-9)


@pytest.mark.parametrize("format_name", WRITERS)
@given(catalog=catalogs())
def test_round_trip(format_name, catalog):
    assert_same_events(cf.read_catalog(catalog_bytes(catalog, format_name)), catalog)


@given(catalogs(dated=False))
def test_round_trip_without_dates(catalog):
    assert_same_events(cf.read_catalog(catalog_bytes(catalog, "csv")), catalog)


@pytest.mark.parametrize("first", [1900.5, 43_000.5, 20_160_824.0])
def test_days_that_look_like_dates_stay_days(first):
    catalog = cf.Catalog([first, first + 1], [3, 4])
    assert_same_events(cf.read_catalog(catalog_bytes(catalog, "csv")), catalog)


def test_calendar_years_stay_calendar_years():
    catalog = cf.Catalog(np.array([1900.5, 1991.25]) * 365.2425, [3, 6], calendar_years=True)
    copy = cf.read_catalog(catalog_bytes(catalog, "csv"))
    assert copy.calendar_years
    np.testing.assert_allclose(copy.time, catalog.time, rtol=1e-15)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".CSV.gz"])
def test_every_suffix_is_written_and_read(suffix, tmp_path):
    cf.write_catalog(FILLED, tmp_path / f"filled{suffix}")
    assert_same_events(cf.read_catalog(tmp_path / f"filled{suffix}"), FILLED)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("format_name", "kept"),
    [
        ("csv", list(FILLED.extra)),
        ("quakeml", list(FILLED.extra)),
        ("fdsn", ["event_id", "event_type", "magnitude_type"]),
        ("csep", ["event_id"]),
    ],
)
def test_labels_survive_where_the_format_has_room(format_name, kept):
    copy = cf.read_catalog(catalog_bytes(FILLED, format_name))
    for name in kept:
        assert pd.Series(copy.extra[name]).dropna().tolist() == (
            pd.Series(FILLED.extra[name]).dropna().tolist()
        )


def test_zmap_has_the_flag_in_column_eleven():
    rows = np.loadtxt(io.BytesIO(catalog_bytes(FILLED, "zmap")))
    assert rows[1].tolist() == [13.2, 42.6, 2016, 8, 24, 2.0, 9.0, 7, 12, 0, 1]
    assert rows[:, 10].tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize("format_name", ["zmap", "quakeml"])
def test_obspy_reads_the_same_events(format_name, tmp_path):
    cf.write_catalog(FILLED, tmp_path / "events", format=format_name)
    events = obspy.read_events(tmp_path / "events", format=format_name)
    origins = [event.preferred_origin() for event in events]
    dates = FILLED.to_dates(FILLED.time).tz_convert(None)
    assert [origin.time.datetime for origin in origins] == list(dates)
    assert [origin.longitude for origin in origins] == FILLED.longitude.tolist()
    assert [origin.latitude for origin in origins] == FILLED.latitude.tolist()
    assert [origin.depth for origin in origins] == [8100, 9000, None, -1200]
    assert [event.preferred_magnitude().mag for event in events] == FILLED.magnitude.tolist()


def test_quakeml_is_valid_by_its_schema():
    from lxml import etree

    schema = etree.RelaxNG(file=str(files("obspy.io.quakeml") / "data" / "QuakeML-1.2.rng"))
    schema.assertValid(etree.fromstring(catalog_bytes(FILLED, "quakeml")))


def test_to_obspy_and_back():
    events = cf.to_obspy(FILLED)
    assert events[1].event_type == "not existing"
    assert_same_events(cf.read_catalog(events), FILLED)


@pytest.mark.parametrize(
    ("catalog", "name", "cause"),
    [
        (cf.Catalog([1], [2]), "a.zmap", "needs dates.*CSV"),
        (FILLED, "a.doc", "names no format"),
        (FILLED, "absent/a.csv", "folder"),
        (FILLED.to_dataframe(), "a.csv", "must be a Catalog"),
    ],
)
def test_refusals_leave_no_file(catalog, name, cause, tmp_path):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.write_catalog(catalog, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("a.csv", "old")]


def test_formulas_stay_text_and_numbers_stay_numbers():
    frame = pd.DataFrame(
        {"=a": ["=1+1", " @x", "a\r=b"], "b": [-1.5, 2, 3]}, index=["-c", "d", "e"]
    )
    assert list(csv.reader(io.StringIO(csv_text(frame, index=True), newline=""))) == [
        ["index", "'=a", "b"],
        ["'-c", "'=1+1", "-1.5"],
        ["d", "' @x", "2.0"],
        ["e", "a\r=b", "3.0"],
    ]


@given(st.text("'=+-@ \t1a", max_size=5))
def test_guarding_can_be_undone(text):
    assert unguard(guard(text)) == text


def test_pycsep_loads_a_catalog_with_unknown_places(tmp_path):
    place = {"longitude": [13.2, np.nan], "latitude": [42.7, np.nan]}
    catalog = cf.Catalog([0.5, 1.25], [6.0, 3.1], origin="2016-08-24", **place)
    cf.write_catalog(catalog.with_added([0.75], [2.5]), tmp_path / "filled.csep")
    loaded = csep.load_catalog(str(tmp_path / "filled.csep"))
    assert loaded.get_magnitudes().tolist() == [6.0, 2.5, 3.1]
    assert [moment.hour for moment in loaded.get_datetimes()] == [12, 18, 6]
    np.testing.assert_array_equal(loaded.get_longitudes(), [13.2, np.nan, np.nan])
    assert np.isnan(loaded.get_depths()).all()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from obspy.geodetics import locations2degrees

import catalogfill_widgets as cf
from catalogfill_widgets.geography import distance_km, outline_of, unwrap
from catalogfill_widgets.places import describe_places

CORNERS = np.array([(-1.5, 41), (1.5, 40.5), (0.2, 42), (1.5, 43.5), (-1, 43)])


def wrapped(longitude):
    return (np.asarray(longitude) + 180) % 360 - 180


def scattered(east, count=2000):
    rng = np.random.default_rng(0)
    return cf.Catalog(
        np.arange(count),
        np.full(count, 3.0),
        longitude=wrapped(east + rng.uniform(-2, 2, count)),
        latitude=rng.uniform(40, 44, count),
        depth=rng.uniform(-2, 40, count),
    )


@given(st.floats(-360, 360))
def test_areas_keep_the_same_events_at_any_longitude(east):
    home, moved = scattered(0), scattered(east)
    near = locations2degrees(42, 0, home.latitude, home.longitude) * 111.195 <= 90
    inside = Path(CORNERS).contains_points(np.column_stack([home.longitude, home.latitude]))
    corners = np.column_stack([wrapped(CORNERS[:, 0] + east), CORNERS[:, 1]])
    assert np.array_equal(moved.select(circle=(east, 42, 90)).time, home.time[near])
    assert np.array_equal(moved.select(polygon=corners).time, home.time[inside])


def test_the_outline_of_overlapping_limits_holds_the_events_that_they_keep():
    catalog = scattered(180)
    limits = {"circle": (-179.5, 42, 120), "longitude": (179.5, -179), "latitude": (41.5, 44)}
    by_limits = catalog.select(**limits)
    assert 100 < len(by_limits) < len(catalog.select(circle=limits["circle"]))
    assert np.array_equal(catalog.select(polygon=outline_of(limits)).time, by_limits.time)
    assert outline_of({"depth": (0, 5)}) is None


def test_a_circle_reaches_over_the_pole():
    catalog = cf.Catalog([1, 2, 3], [4, 5, 6], longitude=[0, 180, 90], latitude=[89.5, 89.5, 87])
    assert catalog.select(circle=(0, 89.5, 112)).magnitude.tolist() == [4, 5]
    assert distance_km(0, 0, 180, 0) == pytest.approx(20_015, abs=1)


def test_depths_may_be_open_at_one_end_and_the_unknown_are_outside():
    unknown = [0, 0, 0, np.nan]
    catalog = cf.Catalog(
        range(4), [3] * 4, depth=[-1, 10, 30, np.nan], longitude=unknown, latitude=unknown
    )
    assert catalog.select(depth=(None, 10)).time.tolist() == [0, 1]
    assert catalog.select(depth=(10, None)).time.tolist() == [1, 2]
    assert len(catalog.select(circle=(0, 0, 1))) == 3
    assert len(catalog.select(polygon=[(0, 0), (1, 0), (0, 1)])) == 3


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"circle": (13, 42)}, "radius in km"),
        ({"circle": (13, 42, 0)}, "radius"),
        ({"circle": (35, -117, 10)}, "Longitude comes first"),
        ({"polygon": [(0, 0), (1, 1), (0, 0)]}, "three or more"),
        ({"polygon": [0, 0, 1, 1, 0, 1]}, "three or more"),
        ({"polygon": [(0, 0), (1, 1), (1, 0), (0, 1)]}, "cross"),
        ({"polygon": [(0, 80), (120, 80), (-120, 80)]}, "pole"),
        ({"depth": (30, 10)}, "Swap"),
        ({"depth": 30}, "pair"),
    ],
)
def test_limits_that_mean_nothing_are_refused_alike_by_a_catalog_and_a_study(limits, cause):
    catalog = scattered(0, 10)
    with pytest.raises(cf.CatalogError, match=cause):
        catalog.select(**limits)
    with pytest.raises(cf.CatalogError, match=cause):
        cf.Study(catalog, selection=limits)


@given(st.floats(-180, 180), st.floats(1, 300))
def test_a_stretch_of_longitudes_is_unwrapped_in_one_piece(west, width):
    assert np.ptp(unwrap(wrapped(west + np.linspace(0, width, 50)))) == pytest.approx(width)


def test_places_are_named_by_towns_across_the_date_line_too():
    kobe, east_of_fiji = describe_places(np.array([135.18, -179.5]), np.array([34.69, -16.4]))
    assert kobe in ("Kobe", "Kōbe")
    assert east_of_fiji.startswith("Labasa (1")
    assert east_of_fiji.endswith("km E)")

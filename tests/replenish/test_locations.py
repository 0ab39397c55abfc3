import numpy as np
import pytest
from scipy.stats import kstest

import catalogfill_widgets as cf
from catalogfill_widgets.replenish.locations import locate_added, rupture_length

KM_PER_DEGREE = 111.19
both_methods = pytest.mark.parametrize("method", ["kernel", "delaunay"])


def located(longitude, latitude, depth=None, magnitude=None):
    count = len(longitude)
    magnitude = np.full(count, 3.0) if magnitude is None else magnitude
    return cf.Catalog(
        np.arange(count), magnitude, longitude=longitude, latitude=latitude, depth=depth
    )


def place(catalog, method, count=2000, start=0.5, end=None, **options):
    times = np.linspace(start, end or catalog.end, count)
    return locate_added(catalog, times, method, np.random.default_rng(0), **options)


def scatter(count=300, seed=0):
    return np.random.default_rng(seed).uniform(-0.1, 0.1, (2, count))


@pytest.mark.parametrize("latitude", [0, 60])
def test_the_kernel_smooths_by_one_kilometre_each_way(latitude):
    added = place(located([10] * 9, [latitude] * 9), "kernel", 20_000)
    east = (added["longitude"] - 10) * KM_PER_DEGREE * np.cos(np.radians(latitude))
    north = (added["latitude"] - latitude) * KM_PER_DEGREE
    np.testing.assert_allclose(np.cov(east, north), np.eye(2), atol=0.04)


def test_the_smoothing_distance_is_the_kernels_width():
    added = place(located([10] * 9, [0] * 9), "kernel", 20_000, smoothing=7)
    assert added["latitude"].std() * KM_PER_DEGREE == pytest.approx(7, rel=0.03)


def test_the_grid_pools_the_whole_gap_and_fills_its_cells_evenly():
    catalog = located(np.repeat([0.2, 3.2], 150), np.full(300, 0.7), magnitude=np.r_[4, [2] * 299])
    added = place(catalog, "grid", 4000, smoothing=0.01, map_bin=0.5)
    assert np.mean(added["longitude"][:1000] > 3) == pytest.approx(0.5, abs=0.07)
    assert kstest(added["latitude"], "uniform", (0.5, 0.5)).statistic < 0.04


def test_rupture_length_is_equations_3_and_4():
    moment = 10 ** (1.5 * (6.2 + 10.7)) * 1e-7
    assert rupture_length(6.2) == pytest.approx(10**-5.2 * moment**0.35)


@both_methods
def test_fewer_neighbours_follow_activity_more_closely(method):
    catalog = located(np.arange(300) / 10, scatter()[1])
    strays = [
        np.std(
            place(catalog, method, 299, end=298.5, neighbours=n)["longitude"] - np.arange(299) / 10
        )
        for n in (5, 50)
    ]
    assert strays[0] < strays[1] / 4


def test_the_kernel_keeps_within_the_rupture_length():
    east, north = scatter()
    east[5::10] += 3
    catalog = located(east, north, magnitude=np.r_[6.5, np.full(299, 3.0)])
    added = place(catalog, "kernel")
    distance = np.hypot(added["longitude"] - east[0], added["latitude"] - north[0])
    assert distance.max() * KM_PER_DEGREE < rupture_length(6.5) + 5


def test_a_gap_that_no_shock_explains_is_filled_everywhere():
    east, north = 500 * scatter()
    added = place(located(east, north, magnitude=np.r_[7, np.full(299, 3.0)]), "kernel")
    assert added["longitude"].std() == pytest.approx(east.std(), rel=0.15)


def test_delaunay_is_uniform_in_a_triangle_and_interpolates_depth():
    added = place(located([0, 0.1, 0], [0, 0, 0.1], depth=[0, 10, 0]), "delaunay", 20_000)
    x, y = added["longitude"] * 10, added["latitude"] * 10
    assert np.all((x >= 0) & (y >= 0) & (x + y <= 1.0001))
    assert np.mean(x + y < 0.5) == pytest.approx(0.25, abs=0.01)
    np.testing.assert_allclose(added["depth"], 10 * x, atol=1e-3)


@both_methods
def test_events_follow_migrating_activity(method):
    east, north = scatter()
    catalog = located(east + 5 * (np.arange(300) >= 150), north)
    assert np.all(place(catalog, method, end=100)["longitude"] < 1)
    assert np.all(place(catalog, method, start=200)["longitude"] > 4)


@pytest.mark.parametrize("method", ["kernel", "delaunay", "grid"])
@pytest.mark.parametrize("west", [-180, 0])
def test_the_date_line_keeps_the_catalogs_convention(method, west):
    east, north = scatter()
    longitude = place(located((east + 180 - west) % 360 + west, north - 20), method)["longitude"]
    assert np.all(np.abs(longitude % 360 - 180) < 0.2)
    assert np.all((longitude >= west) & (longitude <= west + 360))
    assert 0.3 < np.mean(longitude % 360 > 180) < 0.7


@both_methods
def test_a_pole_is_no_obstacle(method):
    latitude = place(located(np.linspace(-180, 180, 60), [90, 89.99] * 30), method)["latitude"]
    assert np.all((latitude > 89.9) & (latitude <= 90))


@pytest.mark.parametrize("count", [1, 2, 200])
@pytest.mark.parametrize("slope", [0, 1])
def test_delaunay_stays_on_a_line_of_epicentres(count, slope):
    along = scatter(count)[0]
    added = place(located(slope * along, along), "delaunay")
    np.testing.assert_allclose(added["longitude"], slope * added["latitude"], atol=1e-5)
    assert along.min() - 1e-5 <= added["latitude"].min() <= added["latitude"].max()
    assert added["latitude"].max() <= along.max() + 1e-5


@both_methods
def test_blank_locations_are_passed_over(method):
    east, north = scatter()
    depth = np.where(np.arange(300) % 3, np.nan, 7.0)
    east[::2] = np.nan
    added = place(located(east, north, depth), method)
    assert np.isfinite([added["longitude"], added["latitude"]]).all()
    np.testing.assert_allclose(added["depth"], 7)


@both_methods
def test_nothing_to_place_or_to_go_by(method):
    assert place(cf.Catalog([0, 1], [3, 3]), method) == {}
    assert place(located([np.nan] * 2, [np.nan] * 2), method) == {}
    assert place(cf.Catalog([0, 1], [3, 3], depth=[5, 5]), method, 1) == {"depth": [5]}
    assert place(located(*scatter()), method, 0)["longitude"].size == 0


def test_method_names():
    assert place(located(*scatter()), None) == {}
    with pytest.raises(cf.CatalogError, match="delaunay"):
        place(located(*scatter()), "voronoi")

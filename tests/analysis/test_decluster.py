import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.analysis.decluster import METHODS
from catalogfill_widgets.geography import distance_km
from tests.models.spatial.direct import NOTCHED, Direct, region, region_fit


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_the_background_and_exports(method, tmp_path):
    catalog = region()
    result = cf.decluster(catalog, 3.0, method=method, seed=0)
    is_background = catalog.extra["generation"] == 0
    assert result.is_background[~is_background].mean() < 0.2
    assert result.is_background[is_background].mean() > 0.55
    assert result.steadiness > 1e-4

    cf.write_catalog(result.catalog, tmp_path / "kept.csv")
    kept = cf.read_catalog(tmp_path / "kept.csv")
    assert kept.magnitude == pytest.approx(catalog.magnitude[result.is_background])
    assert result.to_dataframe().loc[5, "parent"] == result.parent[5]


def test_stochastic_parents_and_draws():
    catalog, fit = region(), region_fit()
    result = cf.decluster(catalog, 3.0, fit=fit, seed=0)
    assert np.array_equal(result.background_probability, fit.background_probability)
    direct = Direct(catalog.select(end=400), 3.0, NOTCHED)
    terms = direct.terms(fit.parameters, direct.time, direct.place)[result.rows]
    rates = direct.declustered(fit.parameters)[1][result.rows]
    assert np.array_equal(result.parent, terms.argmax(axis=1))
    assert result.parent_probability == pytest.approx(terms.max(axis=1) / rates, abs=0.01)

    draws = [cf.decluster(catalog, 3.0, fit=fit, seed=seed).is_background for seed in range(40)]
    assert np.array_equal(draws[0], result.is_background)
    assert abs(np.mean(draws, axis=0) - fit.background_probability).mean() < 0.03


def test_gardner_knopoff_windows():
    # Their table gives an M6 54 km and 510 days, and an M3 22.5 km and 11.5 days.
    km = [0, 0, 50, 58, 5, 300, 310, 300]
    catalog = cf.Catalog(
        [90, 100, 400, 401, 650, 700, 705, 720],
        [4, 6, 3, 3, 3, 3, 2.9, 3],
        longitude=(179.9 + np.array(km) / 111.195 + 180) % 360 - 180,
        latitude=np.zeros(8),
    )
    result = cf.decluster(catalog, 2.5, method="gardner_knopoff")
    assert result.parent.tolist() == [1, -1, 1, -1, -1, -1, 5, -1]
    assert result.catalog.time.tolist() == [100, 401, 650, 700, 720]


def test_nearest_neighbours_are_those_of_all_pairs():
    catalog = region()
    result = cf.decluster(catalog, 3.2, method="nearest_neighbour", threshold=-4.5)
    events = result.events
    places = events.longitude, events.latitude
    km = np.hypot(distance_km(*places, *(side[:, None] for side in places)), 0.01)
    years = (events.time[:, None] - events.time) / 365.2425
    eta = np.where(years > 0, years, np.inf) * km**1.6 * 10**-events.magnitude
    assert result.proximity[1:] == pytest.approx(np.log10(eta.min(axis=1))[1:], abs=0.05)
    linked = result.parent >= 0
    assert np.array_equal(linked, result.proximity <= -4.5)
    assert np.mean(result.parent[linked] == result.rows[eta.argmin(axis=1)][linked]) > 0.99
    # One event of each cluster stays, and it is the largest.
    assert len(result.catalog) == (~linked).sum() and result.catalog.magnitude.max() == 6.5


def test_one_mode_gets_the_customary_cut():
    rng = np.random.default_rng(0)
    time, longitude, latitude = rng.random((3, 500))
    catalog = cf.Catalog(time, np.full(500, 3), longitude=longitude, latitude=latitude)
    with pytest.warns(cf.CatalogWarning, match="two clear groups"):
        assert cf.decluster(catalog, 3, method="nearest_neighbour").threshold == -5


@pytest.mark.parametrize("method", METHODS)
def test_a_catalog_without_places_is_refused(method):
    catalog, ones = region(), np.ones(len(region()))
    with pytest.raises(cf.CatalogError, match="no epicentres"):
        cf.decluster(catalog.replace(longitude=None, latitude=None), 3.0, method=method)
    with pytest.raises(cf.CatalogError, match="one epicentre"):
        cf.decluster(catalog.replace(longitude=ones, latitude=ones), 3.0, method=method)
    with pytest.raises(cf.CatalogError, match="Too few"):
        cf.decluster(catalog, 8.0, method=method)


def test_arguments_of_another_method_are_refused():
    with pytest.raises(cf.CatalogError, match="this mc"):
        cf.decluster(region(), 3.5, fit=region_fit())
    with pytest.raises(cf.CatalogError, match="only method='nearest"):
        cf.decluster(region(), 3.0, threshold=-5)

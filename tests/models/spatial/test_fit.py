import pickle
from dataclasses import replace

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.geography import distance_km, in_polygon
from tests.models.spatial.direct import BOX, KM, NOTCHED, TRUTH, Direct, flat, region, region_fit

SHAPE = "k", "alpha", "c", "p", "d", "q", "gamma"


def scored_rows(catalog, corners, start, end):
    inside = in_polygon(catalog.longitude, catalog.latitude, corners)
    return inside & (catalog.time >= start) & (catalog.time <= end)


def test_the_fit_is_the_maximum_of_the_direct_likelihood():
    fit, catalog = region_fit(), region().select(end=400)
    direct, scored = Direct(catalog, 3.0, NOTCHED), scored_rows(catalog, NOTCHED, 50, 400)
    chance, _ = direct.declustered(fit.parameters)
    assert np.array_equal(fit.events.time, catalog.time[scored])
    assert fit.background_probability == pytest.approx(chance[scored], abs=0.01)
    density = direct.density(chance, direct.place[scored])

    def log_likelihood(model):
        terms = direct.terms(model, direct.time[scored], direct.place[scored])
        count = direct.triggered_count(model, 50, 400, direct.shares(model, direct.polygon))
        return np.log(model.mu * density + terms.sum(axis=1)).sum() - model.mu * 350 - count

    best = log_likelihood(fit.parameters)
    assert fit.log_likelihood == pytest.approx(best, abs=0.15)
    # Along a column of the covariance, x errors from the peak cost x²/2.
    for name in ("mu", "alpha", "p", "q"):
        step = 0.1 * fit.covariance[name] / fit.stderr[name]
        low, high = (
            log_likelihood(cf.SpatialEtasParameters(**(fit.to_dataframe().value + sign * step)))
            for sign in (-1, 1)
        )
        assert abs(high - low) / 0.2 < 0.05
        assert (2 * best - low - high) / 0.01 == pytest.approx(1, abs=0.05)


def test_the_score_is_that_of_the_direct_rates():
    fit, catalog = region_fit(), region()
    past, direct = Direct(catalog.select(end=400), 3.0, NOTCHED), Direct(catalog, 3.0, NOTCHED)
    model, scored = fit.parameters, scored_rows(catalog, NOTCHED, 400, 500)
    times, places = direct.time[scored], direct.place[scored]
    rates = model.mu * past.density(past.declustered(model)[0], places)
    rates += direct.terms(model, times, places).sum(axis=1)
    shares = direct.shares(model, direct.polygon)
    in_area = model.mu + direct.in_time(model, times) @ shares
    expected = model.mu * 100 + direct.triggered_count(model, 400, 500, shares)
    true_km = flat(1, 0, NOTCHED).real / (KM * np.cos(np.radians(catalog.latitude[scored])))

    score = fit.score(catalog)
    assert score.count == scored.sum()
    assert score.time == pytest.approx(np.log(in_area).mean() - expected / score.count, abs=5e-4)
    assert score.space == pytest.approx(np.log(rates * true_km / in_area).mean(), abs=3e-3)
    assert fit.intensity(times[0], catalog.longitude[scored][0], catalog.latitude[scored][0]) > 0

    later = catalog.replace(time=catalog.time + 31, start=31, end=531, origin="2019-12-01")
    assert fit.score(later).total == pytest.approx(score.total, abs=1e-3)
    with pytest.raises(cf.CatalogError, match="nothing to score"):
        fit.score(catalog, 600, 700)


def test_the_maps_are_the_direct_rates():
    fit, direct = region_fit(), Direct(region().select(end=400), 3.0, NOTCHED)
    longitude, latitude = np.meshgrid([12.5, 13.3, 13.35], [41.6, 42.5])
    places = flat(longitude.ravel(), latitude.ravel(), NOTCHED)
    background = fit.mu * direct.density(direct.declustered(fit.parameters)[0], places)
    triggered = direct.terms(fit.parameters, np.full(6, 201.0), places).sum(axis=1)
    assert fit.background_rate(longitude, latitude).ravel() == pytest.approx(background, rel=0.02)
    rates = fit.intensity("2020-07-20", longitude, latitude)
    assert rates.shape == (2, 3)
    assert rates.ravel() == pytest.approx(background + triggered, rel=0.02)


@pytest.mark.parametrize("truth", [TRUTH, replace(TRUTH, p=0.9, k=0.008)], ids=["p>1", "p<1"])
def test_it_recovers_a_simulation(truth):
    shocks = [(300, 7, 13, 43)]
    catalog = cf.simulate_spatial_etas(
        truth, 3, 1500, BOX, mainshocks=shocks, max_magnitude=6, seed=1
    )
    fit = cf.fit_spatial_etas(catalog, 3, area=BOX)
    for name in SHAPE:
        assert getattr(fit, name) == pytest.approx(getattr(truth, name), abs=4 * fit.stderr[name])
    assert fit.stderr["alpha"] < 0.07 and np.isinf(fit.a) == (truth.p < 1)
    is_background = fit.events.extra["generation"] == 0
    assert fit.background_probability.sum() == pytest.approx(is_background.sum(), rel=0.15)
    assert np.corrcoef(fit.background_probability, is_background)[0, 1] > 0.75


@pytest.mark.parametrize(
    ("name", "mc", "limits", "published"),
    [
        ("italy_2005_2013", 3.0, {}, (0.2115, 0.0123, 1.5596, 1.1688, 1.3185, 1.8895, 0.9123)),
        (
            "japan_1926_2007",
            4.5,
            {
                "start": "1953-05-26",
                "end": "1990-01-08",
                "area": np.transpose(
                    [
                        [134.0, 137.9, 143.1, 144.9, 147.8, 137.8, 137.4, 135.1, 130.6],
                        [31.9, 33.0, 33.2, 35.2, 41.3, 44.2, 40.2, 38.0, 35.4],
                    ]
                ),
            },
            (0.1658, 0.0296, 1.6579, 1.1534, 0.0018 * KM**2, 1.9507, 1.0670),
        ),
    ],
)
def test_the_fits_of_jalilian_2019(shared_data, name, mc, limits, published):
    fit = cf.fit_spatial_etas(
        cf.read_catalog(shared_data / "space" / f"{name}.csv.gz"), mc, **limits
    )
    found = fit.a, fit.c, fit.alpha, fit.p, fit.d, fit.q, fit.gamma
    assert found == pytest.approx(published, rel=0.04)
    assert fit.p == pytest.approx(published[3], abs=0.005)


def test_across_the_date_line_the_fit_is_the_same():
    catalog, fit = region(), region_fit()
    moved = catalog.replace(longitude=(catalog.longitude + 166.6 + 180) % 360 - 180)
    corners = [((east + 166.6 + 180) % 360 - 180, north) for east, north in NOTCHED]
    assert moved.longitude.min() < -179 and moved.longitude.max() > 179
    across = cf.fit_spatial_etas(moved, 3.0, area=corners, start=50, end=400)
    assert across.log_likelihood == pytest.approx(fit.log_likelihood, abs=0.05)
    assert across.background_rate(-179.9, 42) == pytest.approx(
        fit.background_rate(13.5, 42), rel=0.01
    )
    boxed = [cf.fit_spatial_etas(each, 3.0).alpha for each in (moved, catalog)]
    assert boxed[0] == pytest.approx(boxed[1], abs=1e-3)


def test_a_large_shock_triggers_along_its_zone():
    rng, catalog = np.random.default_rng(0), region()
    # Stretch what follows the shock along a bearing of 60°, and put its epicentre at one end.
    step = flat(catalog.longitude - 13.3, catalog.latitude - 42.5, BOX) / np.exp(
        1j * np.radians(30)
    )
    near = (catalog.time > 200) & (abs(step) < 25)
    step[near] = rng.uniform(0, 20, near.sum()) + 1j * rng.normal(0, 1.5, near.sum())
    step *= np.exp(1j * np.radians(30))
    rupture = catalog.replace(
        longitude=13.3 + step.real / flat(1, 0, BOX).real, latitude=42.5 + step.imag / KM
    )
    round_fit, long_fit = (
        cf.fit_spatial_etas(rupture, 3.0, area=BOX, aftershock_zones=zones)
        for zones in (False, True)
    )
    assert round_fit.aftershock_zones.empty
    zone = long_fit.aftershock_zones.nlargest(1, "magnitude").iloc[0]
    assert zone.strike == pytest.approx(60, abs=8) and zone.elongation > 2.5
    assert distance_km(zone.longitude, zone.latitude, 13.3, 42.5) == pytest.approx(10, abs=2)
    assert long_fit.log_likelihood > round_fit.log_likelihood + 50


def test_held_parameters_progress_and_pickling():
    reports = []
    fit = cf.fit_spatial_etas(
        region(), 3.0, fixed={"q": 1.5, "gamma": 0}, progress=lambda *done: reports.append(done)
    )
    assert (fit.q, fit.gamma) == (1.5, 0) and np.isnan(fit.stderr["q"])
    assert reports == sorted(reports) and reports[-1] == (100, 100) and len(set(reports)) > 3
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)

    def stop(done, total):
        if done > 30:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        cf.fit_spatial_etas(region(), 3.0, progress=stop)


def test_rounded_or_missing_epicentres_are_named():
    catalog = region()
    longitude = np.where(np.arange(len(catalog)) < 7, np.nan, np.round(catalog.longitude * 2) / 2)
    with muted_warnings():
        fit = cf.fit_spatial_etas(
            catalog.replace(longitude=longitude, latitude=np.round(catalog.latitude * 2) / 2), 3.0
        )
    assert "left out: 7" in " ".join(fit.warnings) and "share an epicentre" in " ".join(
        fit.warnings
    )
    assert fit.count == len(catalog) - 7 and 0.5 < fit.alpha < 3


def test_events_without_clusters_are_all_background():
    catalog = cf.simulate_spatial_etas(replace(TRUTH, k=0), 3, 600, BOX, seed=0)
    with muted_warnings():
        fit = cf.fit_spatial_etas(catalog, 3, area=BOX)
    assert fit.background_probability.mean() > 0.95 and fit.warnings


def at_places(longitude, latitude):
    ones = np.ones(len(region()))
    return region().replace(longitude=longitude * ones, latitude=latitude * ones)


@pytest.mark.parametrize(
    ("catalog", "arguments", "word"),
    [
        (lambda: region().replace(longitude=None, latitude=None), {}, "no epicentres"),
        (lambda: at_places(np.nan, np.nan), {}, "no epicentres"),
        (lambda: at_places(13, 42), {}, "share one epicentre"),
        (lambda: at_places(13, 42), {"area": BOX}, "share one epicentre"),
        (lambda: at_places(np.arange(len(region())) % 360, 0), {}, "half the globe"),
        (region, {"area": [(41, 12), (41, 15), (44, 15)]}, "longitude, latitude"),
        (region, {"area": [(12, 41), (15, 44), (15, 41), (12, 44)]}, "cross"),
        (region, {"area": BOX[:2]}, "three or more"),
        (region, {"start": 499}, "Too few"),
        (region, {"fixed": {"q": 1}}, "above 1"),
        (region, {"gap_radius": -1}, "gap_radius"),
        (region, {"min_bandwidth": 0}, "min_bandwidth"),
    ],
)
def test_what_cannot_be_fitted(catalog, arguments, word):
    with pytest.raises(cf.CatalogError, match=word):
        cf.fit_spatial_etas(catalog(), 3.0, **arguments)

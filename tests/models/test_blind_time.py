import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.models.blind_time import BlindTimeLikelihood
from catalogfill_widgets.models.censoring.observation import Observation
from tests.analysis.assessment.gaps import BLIND_TIME, MC, complete, under_blind_time
from tests.models.etas.direct import direct_rate

POSITION = np.array([-0.7, -5.3, 2.2, -5.0, 0.1, np.log(BLIND_TIME), 2.2])


@pytest.fixture(scope="module")
def catalogs():
    return [under_blind_time(complete(2.3, seed)) for seed in range(5)]


def test_the_likelihood_equals_its_definition(catalogs):
    catalog = catalogs[0].select(start=595, end=600.3)
    (mu, k, _, c, p, blind, _), (alpha, beta) = np.exp(POSITION), POSITION[[2, 6]]
    model, time = cf.EtasParameters(mu, k, alpha, c, p), catalog.time
    productivity, excess = np.exp(alpha * (catalog.magnitude - MC)), catalog.magnitude - MC + 0.05
    rate = direct_rate(model, time, productivity, time)
    events = np.log(beta * rate) - beta * excess - blind * rate * np.exp(-beta * excess)
    points = np.r_[catalog.start, time, catalog.end]
    edges = np.unique(points[:-1, None] + np.diff(points)[:, None] * np.linspace(0, 1, 30) ** 3)
    load = blind * direct_rate(model, time, productivity, (edges[:-1] + edges[1:]) / 2)
    expected = events.sum() + np.diff(edges) @ np.expm1(-load) / blind

    likelihood = BlindTimeLikelihood(Observation.checked(catalog, MC, None, None), (c, c))
    assert likelihood.point(POSITION).value == pytest.approx(expected, abs=0.2)


def test_the_gradient_equals_finite_differences(catalogs):
    observation = Observation.checked(catalogs[0], MC, 500, 700)
    likelihood = BlindTimeLikelihood(observation, (1e-4, 1))
    slopes = [
        (likelihood.point(POSITION + shift).value - likelihood.point(POSITION - shift).value) / 2e-5
        for shift in 1e-5 * np.eye(7)
    ]
    np.testing.assert_allclose(likelihood.point(POSITION).gradient, slopes, rtol=1e-4, atol=1e-3)


def test_the_blind_time_comes_back_and_its_curve_corrects_alpha(catalogs):
    curves = [cf.fit_blind_time(catalog, MC) for catalog in catalogs]
    assert np.median([curve.blind_time for curve in curves]) == pytest.approx(BLIND_TIME, rel=0.2)
    with muted_warnings():
        plain = [cf.fit_etas(catalog, MC).alpha for catalog in catalogs]
        censored = [
            cf.fit_etas(catalog, MC, completeness=curve).alpha
            for catalog, curve in zip(catalogs, curves, strict=True)
        ]
    assert np.median(plain) < 1.9
    assert np.median(censored) == pytest.approx(2.3, abs=0.17)


def test_a_complete_catalog_has_next_to_no_blind_time():
    assert np.median([cf.fit_blind_time(complete(2.3, s), MC).blind_time for s in range(3)]) < 2e-5


def test_a_longer_blind_time_raises_the_curve_by_its_logarithm(catalogs):
    curve = cf.fit_blind_time(catalogs[0], MC)
    longer, times = curve.with_blind_time(10 * curve.blind_time), 600 + np.geomspace(1e-3, 0.3, 20)
    assert np.mean(longer(times) - curve(times)) == pytest.approx(1, abs=0.1)
    with pytest.raises(cf.CatalogError, match="blind_time must be"):
        curve.with_blind_time(0)


def test_the_automatic_search_picks_it_where_it_is_the_truth():
    catalogs = [under_blind_time(complete(2.3, seed), 5 * BLIND_TIME) for seed in range(5)]
    assert sum("blind time" in cf.find_completeness(one, MC).label for one in catalogs) >= 3


def test_a_japanese_sequence_has_the_published_minute_or_so(shared_data):
    catalog = cf.read_catalog(shared_data / "sequences" / "jma_20041023_m6.8.csv.gz")
    assert 30 < cf.fit_blind_time(catalog, 2.4).blind_time * 86_400 < 100

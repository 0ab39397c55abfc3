import pickle

import numpy as np
import pytest
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.models.residuals import CountLaw
from tests.models.etas.direct import direct_integral
from tests.models.etas.settings import MC, RUN_IN, SETTINGS


@pytest.fixture(scope="module")
def fit():
    return cf.fit_etas(cf.example("quiescence").observed, 2.0, start=50, end=130)


def test_transformed_time_is_the_integral_of_the_rate(fit):
    found, catalog = cf.residuals(fit, end="2000-06-01"), fit.catalog
    productivity = np.exp(fit.alpha * (catalog.magnitude - 2.0))
    times = found.time[::100]
    expected = [direct_integral(fit.parameters, catalog.time, productivity, 50, t) for t in times]
    np.testing.assert_allclose(found.transformed_time[::100], expected, rtol=1e-6)
    assert found.end == 152 and found.to_dataframe()["fitted"].sum() == fit.count


def test_pointwise_bands_are_the_beta_and_gamma_ones():
    # The k-th event comes by time τ exactly when the count at τ is k or more.
    n, k = 100, 40
    inside, beyond = n * stats.beta.ppf(0.05, k, n - k + 1), n + stats.gamma.ppf(0.05, k)
    taus = np.array([inside - 0.01, inside + 0.01, beyond - 0.01, beyond + 0.01])
    _, high = CountLaw(taus, n, n, np.zeros(4)).band(0.05)
    assert high.tolist() == [k - 1, k, n + k - 1, n + k]


def test_a_poisson_process_leaves_the_simultaneous_band_nearly_as_often_as_stated():
    rng, n, taus = np.random.default_rng(0), 300, np.arange(1.0, 601)
    law = CountLaw(taus, n, n, np.zeros(len(taus)))
    low, high = law.band(law.simultaneous_tail(0.9))
    steps = rng.multinomial(n, np.full(n, 1 / n), 2000), rng.poisson(1, (2000, 300))
    counts = np.hstack(steps).cumsum(axis=1)
    assert 0.02 < ((counts < low) | (counts > high)).any(axis=1).mean() <= 0.1


def test_a_drop_in_rate_is_flagged_soon_after_it_begins(fit):
    found = pickle.loads(pickle.dumps(cf.residuals(fit)))
    assert 130 < found.quiescence.start < 145 and found.quiescence.end == 200
    assert "quiescence from 2000-05" in repr(found)


def test_total_silence_is_flagged_though_it_has_no_events(fit):
    silent = fit.catalog.subset(fit.catalog.time < 130)
    assert cf.residuals(cf.fit_etas(silent, 2.0, end=130)).quiescence.start < 133


def test_the_drop_test_is_poissons_where_the_parameters_are_exact():
    test = CountLaw(np.array([100.0, 120.0]), 100, 100, np.zeros(2)).drop_test(11, 30, 0.95)
    assert (test.observed, test.expected, test.below_curve) == (11, 20, 19)
    assert (
        test.p_value == pytest.approx(stats.poisson(20).cdf(11), rel=1e-3) and test.is_significant
    )
    # Up to 12 events are significantly few, and the drop that can be seen gives that 4 times in 5.
    assert stats.poisson(20).cdf(12) < 0.05 < stats.poisson(20).cdf(13)
    assert stats.poisson(20 * (1 - test.detectable_drop)).cdf(12) == pytest.approx(0.8, abs=1e-3)


def test_the_drop_test_counts_after_the_fit_and_finds_the_drop(fit):
    test = cf.residuals(fit, end=160).drop_test
    assert test.observed == np.sum((fit.catalog.time > 130) & (fit.catalog.time <= 160))
    assert test.expected == pytest.approx(np.diff(fit.expected_count([130, 160]))[0])
    assert test.p_value < 0.001 and test.detectable_drop < 0.5
    assert cf.residuals(fit, end=130).drop_test is None


def test_a_test_without_power_says_so(fit):
    with pytest.warns(cf.CatalogWarning, match="test is weak"):
        found = cf.residuals(fit, end=130.01)
    assert np.isnan(found.drop_test.detectable_drop) and "Not even total silence" in repr(found)


def test_silence_before_the_second_shock_of_turkiye_is_not_passed_over(shared_data):
    path = shared_data / "recent" / "turkiye_2020_2026_afad.csv.gz"
    catalog = cf.read_catalog(path, timezone="Europe/Istanbul").select(circle=(37.04, 37.277, 231))
    first, second = catalog.select(min_magnitude=7.5).time
    since, curve = first + 4.5 / 24, cf.Helmstetter([(first, 7.7)], 4.2, 0.75)
    silent = catalog.subset((catalog.time < since) | (catalog.time >= second))
    with muted_warnings():
        found = cf.residuals(
            cf.fit_etas(silent, 3, end=since, completeness=curve), end=second - 1e-4
        )
    assert found.drop_test.observed == 0 and "significantly few" in repr(found)
    assert found.drop_test.detectable_drop > 0.4


def test_a_swarm_is_flagged_as_activation():
    swarm = np.random.default_rng(0).uniform(900, 950, 150)
    catalog = RUN_IN.complete(seed=0).with_added(swarm, np.full(150, 2.6))
    (departure,) = cf.residuals(cf.fit_etas(catalog, MC, end=850), end=1000).departures
    assert departure.kind == "activation" and 900 < departure.start < 930


def test_false_alarms_are_rare_with_fitted_parameters():
    catalogs = [RUN_IN.observed(seed, step=0.1) for seed in range(30)]
    with muted_warnings():
        fits = [cf.fit_etas(each, MC, end=503, completeness=RUN_IN.curve) for each in catalogs]
        found = [cf.residuals(fit, end=600, level=0.9) for fit in fits]
    assert sum(bool(each.departures) for each in found) <= 3


def test_a_gap_fails_the_plain_fit_but_not_the_censored_one():
    setting = SETTINGS["one M7.5"]
    catalog = setting.observed(seed=0)
    with muted_warnings():
        plain = cf.residuals(cf.fit_etas(catalog, MC))
    censored = cf.residuals(cf.fit_etas(catalog, MC, completeness=setting.curve))
    assert plain.ks_p_value < 0.01 and plain.departures
    assert censored.ks_p_value > 0.05 and not censored.departures


def test_an_omori_fit_can_be_extrapolated(fit):
    found = cf.residuals(cf.fit_omori(fit.catalog, 2.0, end=130, fixed={"mu": 1.0}))
    assert found.quiescence.start > 130


def test_bad_input_is_named(fit):
    with pytest.raises(cf.CatalogError, match="before the end of the fit"):
        cf.residuals(fit, end=100)
    with pytest.raises(cf.CatalogError, match="level"):
        cf.residuals(fit, level=95)
    with pytest.raises(cf.CatalogError, match="fit_etas"):
        cf.residuals(fit.catalog)
    with pytest.warns(cf.CatalogWarning, match="catalog ends"):
        cf.residuals(fit, end=300)


def test_the_pointwise_band_is_the_papers_gamma_band_after_the_fit():
    """Event k comes before τ if the count at τ is k or more, and τₖ − n is Gamma(k − n)."""
    fit = cf.fit_etas(cf.example("quiescence").observed, 2.0, end=130)
    with pytest.warns(cf.CatalogWarning, match="often leaves"):
        last = cf.residuals(fit, level=0.99, pointwise=True).band.iloc[-1]
    beyond = last["expected"] - fit.expected_count(130)
    early = stats.gamma.cdf(beyond, last["high"] - fit.count + np.array([0, 1]))
    assert early[1] <= 0.005 < early[0]
    assert cf.residuals(fit, level=0.99).band.iloc[-1]["high"] > last["high"]

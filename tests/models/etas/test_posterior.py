import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.models.etas.direct import direct_log_likelihood
from tests.models.etas.settings import MC, RUN_IN

HELD = {"mu": 0.003, "alpha": 2.29, "p": 1.1}


@pytest.fixture(scope="module")
def catalog():
    return RUN_IN.observed(seed=0)


@pytest.fixture(scope="module")
def few(catalog):
    """So few events that the priors matter and nothing is Gaussian."""
    return catalog.select(min_magnitude=4.0)


@pytest.fixture(scope="module")
def likelihood_grid(few):
    k, c = np.meshgrid(np.arange(0.00225, 0.04, 0.0005), np.geomspace(2e-3, 1, 50))
    models = [cf.EtasParameters(k=k, c=c, **HELD) for k, c in zip(k.flat, c.flat, strict=True)]
    log_l = [direct_log_likelihood(each, few, 4.0, 0, 1500) for each in models]
    return k, c, np.reshape(log_l, k.shape)


@pytest.fixture(scope="module")
def posterior(catalog):
    return cf.sample_etas(catalog, MC, completeness=RUN_IN.curve, seed=0)


def test_with_many_events_the_posterior_agrees_with_maximum_likelihood(catalog, posterior):
    fit = cf.fit_etas(catalog, MC, completeness=RUN_IN.curve)
    for name, error in fit.stderr.items():
        assert posterior.draws[name].median() == pytest.approx(getattr(fit, name), abs=0.3 * error)
        assert posterior.draws[name].std() == pytest.approx(error, rel=0.15)
    assert posterior.waic == pytest.approx(fit.marked_aic, abs=4)
    assert posterior.effective_parameters == pytest.approx(5, abs=1.5)
    np.testing.assert_allclose(posterior.triggering([1], 6), fit.triggering([1], 6), rtol=0.05)


def test_the_chains_mix(posterior):
    assert list(posterior.draws) == ["chain", "mu", "k", "alpha", "c", "p"]
    assert posterior.draws["chain"].value_counts().tolist() == [500] * 4
    assert (posterior.diagnostics["ess"] > 400).all()
    assert (posterior.diagnostics["r_hat"] < 1.01).all()


@pytest.mark.parametrize(
    "priors",
    [
        {"k": stats.lognorm(0.7, scale=0.01), "c": stats.uniform(0, 1)},
        {"k": stats.uniform(0.002, 0.01), "c": stats.expon(scale=0.2)},
        {"k_inlabru": stats.lognorm(0.5, scale=0.3), "c": stats.uniform(0, 1)},
    ],
)
def test_draws_match_quadrature_of_the_direct_likelihood(few, likelihood_grid, priors):
    draws = cf.sample_etas(few, 4.0, priors=priors, fixed=HELD, draws=1000, seed=1).draws
    k, c, log_l = likelihood_grid
    k_prior = priors["k"].pdf(k) if "k" in priors else priors["k_inlabru"].pdf(k / c**1.1) / c**1.1
    mass = np.exp(log_l - log_l.max()) * k_prior * priors["c"].pdf(c) * c
    for name, grid in (("k", k), ("c", c)):
        mean = np.average(grid, weights=mass)
        spread = np.sqrt(np.average((grid - mean) ** 2, weights=mass))
        assert draws[name].mean() == pytest.approx(mean, abs=0.1 * spread)
        assert draws[name].std() == pytest.approx(spread, rel=0.12)


def test_a_tight_prior_far_from_the_data_is_obeyed(catalog):
    priors = {"mu": stats.norm(0.3, 0.001), "p": stats.uniform(1.3, 0.1)}
    posterior = cf.sample_etas(catalog, MC, priors=priors, seed=0)
    assert posterior.parameters.mu == pytest.approx(0.3, abs=0.002)
    assert posterior.draws["p"].between(1.3, 1.4).all()


def test_inlabru_priors_mix_where_the_background_is_unknown(real_catalog):
    miyagi = real_catalog("miyagi2003.csv")
    posterior = cf.sample_etas(miyagi, 2.5, start=0.01, priors="inlabru", seed=0)
    assert posterior.draws["p"].min() > 1 and posterior.count == 536


def test_one_seed_gives_one_result_on_any_executor(few):
    with ThreadPoolExecutor(1) as one_thread, muted_warnings():
        serial = cf.sample_etas(few, 4.0, draws=300, seed=5, executor=one_thread)
        threaded = cf.sample_etas(few, 4.0, draws=300, seed=5)
    assert serial.draws.equals(threaded.draws) and serial.waic == threaded.waic


def test_short_chains_warn(few):
    with pytest.warns(cf.CatalogWarning, match="more draws"):
        cf.sample_etas(few, 4.0, chains=1, draws=50, fixed={"p": 1.1}, seed=0)


def test_progress_is_reported_and_can_stop_the_run(few):
    def stop_halfway(done, total):
        assert 0 <= done <= total
        if done > total / 2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        cf.sample_etas(few, 4.0, progress=stop_halfway, seed=0)


def test_to_arviz_keeps_the_chains(posterior):
    alpha = posterior.to_arviz().posterior["alpha"]
    assert np.array_equal(alpha.sel(chain=2), posterior.draws.query("chain == 2")["alpha"])


def test_a_posterior_prints_and_pickles(posterior):
    copy = pickle.loads(pickle.dumps(posterior))
    assert repr(copy) == repr(posterior) and "r_hat" in repr(copy)
    assert copy.draws["alpha"].between(*copy.interval("alpha", 0.8)).mean() == pytest.approx(
        0.8, abs=0.01
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"priors": "flat"}, "not known"),
        ({"priors": {"beta": stats.norm()}}, "not known"),
        ({"priors": {"alpha": 2.0}}, "frozen"),
        ({"priors": {"alpha": stats.norm}}, "frozen"),
        ({"priors": {"p": stats.uniform(8, 1)}}, "between 0.2 and 5"),
        ({"priors": {"k": stats.expon(), "k_inlabru": stats.expon()}}, "not for both"),
        ({"fixed": RUN_IN.model.to_dict()}, "nothing to sample"),
        ({"fixed": {"mu": 0}}, "rule out"),
        ({"chains": 0}, "chains"),
    ],
)
def test_bad_input_is_named(few, arguments, message):
    with pytest.raises(cf.CatalogError, match=message):
        cf.sample_etas(few, 4.0, **arguments)

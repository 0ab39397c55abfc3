"""The results of Kim and Kottas (2024), and the choice of priors behind them."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES
from catalogfill_widgets.models.hawkes.priors import PRIOR_SETS
from catalogfill_widgets.models.hawkes.sampler import HawkesSampler

SEED = 0
MISCLASSIFICATION = {"nonparametric": 0.217, "semiparametric": 0.228, "etas": 0.266}


@pytest.fixture(scope="module")
def japan(real_catalog):
    catalog = real_catalog("ogata1988_tohoku.csv")
    return catalog.select(event_types=["main", "aftershock"])


@pytest.mark.parametrize("kernel", MISCLASSIFICATION)
@pytest.mark.parametrize("priors", ["japan", None])
def test_misclassification_in_japan(japan, kernel, priors):
    paper = {
        "mark_space": (5.9, 8.6) if kernel == "nonparametric" else (6, np.inf),
        # With it, the semiparametric rate is as high as ETAS's: see docs/methods/hawkes.md.
        "edge_correction": kernel != "semiparametric",
    }
    choices = {"kernel": kernel, "priors": priors, **(paper if priors else {})}
    sweeps = 600 if kernel == "nonparametric" else 2000
    fit = cf.sample_hawkes(japan, 6, end="1950-01-01", sweeps=sweeps, chains=2, seed=0, **choices)
    rate = fit.misclassification(japan.extra["event_type"] == "main").mean
    assert len(fit.events) == 340
    assert rate == pytest.approx(MISCLASSIFICATION[kernel], abs=0.03 if priors else 0.05)


def test_the_rules_for_priors_give_the_papers_own_in_japan(japan):
    published = PRIOR_SETS["japan"]
    given = {**PRIOR_SETS["paper"], "theta": published["theta"]}  # which it reads off the labels
    priors = HawkesSampler(japan, 6, end="1950-01-01", mark_space=(5.9, 8.6), priors=given).priors
    for name in ("mu", "b2", "b_beta"):
        assert priors[name] == pytest.approx(published[name], rel=0.1)


def held(band, true):
    return np.mean((band.low <= true) & (true <= band.high))


def test_weak_priors_hold_the_true_curves_where_the_papers_flatten_productivity():
    truth, lags = HAWKES_EXAMPLES["hawkes-mixture"], np.linspace(0.005, 0.5, 50)
    run = {"mark_space": (4, 10), "lag_terms": 40, "sweeps": 500, "chains": 1, "seed": SEED}
    catalogs = [truth.simulate(6 * SEED + index) for index in range(6)]
    weak, papers = (
        [cf.sample_hawkes(catalog, 4, priors=priors, **run) for catalog in catalogs]
        for priors in ("weak", "paper")
    )
    bands = [fit.productivity() for fit in weak]
    assert np.mean([held(band, truth.productivity(band.x)) for band in bands]) > 0.72
    true = truth.offspring_density(8.5, lags)
    assert np.mean([held(fit.offspring_density(8.5, lags), true) for fit in weak]) > 0.72

    def at_the_top(fits):
        return np.mean([fit.productivity(9.8).mean for fit in fits]) / truth.productivity(9.8)

    assert at_the_top(papers) < 0.8 * at_the_top(weak)
    assert at_the_top(weak) == pytest.approx(1, abs=0.3)


def test_larger_parents_are_seen_to_trigger_sooner_in_a_long_record():
    """One catalog of 5,000 days seldom shows it, so ten are laid end to end."""
    truth = HAWKES_EXAMPLES["hawkes-mark-dependent"]
    parts = [truth.simulate(10 * SEED + index) for index in range(10)]
    time = np.concatenate([part.time + 5000 * index for index, part in enumerate(parts)])
    catalog = cf.Catalog(time, np.concatenate([part.magnitude for part in parts]))
    fit = cf.sample_hawkes(catalog, 4, lag_terms=20, sweeps=500, chains=1, seed=SEED)
    assert fit.chance_sooner() > 0.9

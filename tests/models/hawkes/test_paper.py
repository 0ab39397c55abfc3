"""The results of Kim and Kottas (2024), and the choice of priors behind them."""

from functools import cache

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES
from catalogfill_widgets.models.hawkes.priors import JAPAN
from catalogfill_widgets.models.hawkes.sampler import HawkesSampler

MISCLASSIFICATION = {"nonparametric": 0.217, "semiparametric": 0.228, "etas": 0.266}
# The paper's L for each simulation. Its M is 15.
LAG_TERMS = {"hawkes-power-law": 20, "hawkes-mark-dependent": 20, "hawkes-mixture": 60}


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
    given = {"theta": JAPAN["theta"]}  # which the paper reads off the labels
    priors = HawkesSampler(japan, 6, end="1950-01-01", mark_space=(5.9, 8.6), priors=given).priors
    assert priors == pytest.approx({name: JAPAN[name] for name in priors}, rel=0.1)


@cache
def fit_example(name):
    basis = {"lag_terms": LAG_TERMS[name], "magnitude_terms": 15, "mark_space": (4, 10)}
    return cf.sample_hawkes(cf.example(name).observed, 4, sweeps=600, chains=2, seed=0, **basis)


def chance_that_larger_is_sooner(fit):
    small, large = (fit.process.excitation.tail(excess, np.array([0.1])) for excess in (1.5, 4.5))
    return np.mean(large < small)


@pytest.mark.parametrize("name", HAWKES_EXAMPLES)
def test_bands_hold_the_true_functions_over_most_of_their_range(name):
    truth, fit = HAWKES_EXAMPLES[name], fit_example(name)

    def held(band, true):
        return np.mean((band.low <= true) & (true <= band.high))

    productivity, lags = fit.productivity(), np.linspace(0.005, 0.5, 50)
    assert held(productivity, truth.productivity(productivity.x)) > 0.6
    for magnitude in (5.5, 8.5):
        true = truth.offspring_density(magnitude, lags)
        assert held(fit.offspring_density(magnitude, lags), true) > 0.6


def test_larger_parents_are_seen_to_trigger_sooner():
    assert chance_that_larger_is_sooner(fit_example("hawkes-mark-dependent")) > 0.8


def test_a_longer_record_shows_it_more_surely():
    """One catalog often holds only weak evidence, so four are laid end to end."""
    truth = HAWKES_EXAMPLES["hawkes-mark-dependent"]
    parts = [truth.simulate(seed) for seed in range(4)]
    time = np.concatenate([part.time + 5000 * index for index, part in enumerate(parts)])
    catalog = cf.Catalog(time, np.concatenate([part.magnitude for part in parts]))
    fit = cf.sample_hawkes(catalog, 4, lag_terms=20, sweeps=500, chains=2, seed=0)
    assert chance_that_larger_is_sooner(fit) > 0.95

"""The options of the ETAS and Hawkes models are saved, undone and copied as Python."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.models.hawkes.model import KERNELS
from catalogfill_widgets.models.hawkes.summaries import Distribution
from catalogfill_widgets.study.hawkes import (
    background_labels,
    describe_hawkes,
    describe_held_out,
    gap_warnings,
    hawkes_code,
)

SEED = 0
ETAS = {
    "missed_triggers": False,
    "etas_fixed": {"c": 0.02},
    "etas_priors": {"alpha": (1.5, 2.5)},
    "extrapolation": (130.0, 150.0),
    "residual_level": 0.99,
    "residual_pointwise": True,
}
HAWKES = {
    "hawkes_kernel": "nonparametric",
    "hawkes_edge_correction": False,
    "hawkes_exponent": "estimated",
    "hawkes_marks": "beta-mixture",
    "hawkes_max_magnitude": 10.5,
    "hawkes_priors": "paper",
    "hawkes_prior_means": {"d": 2.0},
}


@pytest.fixture(autouse=True)
def no_warnings():
    with muted_warnings():
        yield


def test_options_are_saved_and_undone(tmp_path):
    study = cf.Study()
    study.update(**ETAS, **HAWKES)
    study.save(tmp_path / "options.catalogfill")
    again = cf.Study(tmp_path / "options.catalogfill")
    study.undo()
    for name, value in (ETAS | HAWKES).items():
        assert again.given(name) == value != study.given(name)


@pytest.mark.parametrize(
    "change",
    [
        {"etas_fixed": {"q": 1}},
        {"etas_fixed": {"c": -1}},
        {"etas_fixed": dict.fromkeys(("mu", "k", "alpha", "c", "p"), 1)},
        {"etas_priors": {"p": (2, 1)}},
        {"etas_priors": "flat"},
        {"residual_level": 99},
        {"hawkes_prior_means": {"c0": 0}},
        {"hawkes_prior_means": "japan"},
        {"hawkes_exponent": "free"},
    ],
)
def test_bad_options_are_refused(change):
    with pytest.raises(cf.CatalogError):
        cf.Study(**change)


def test_the_script_repeats_the_etas_options():
    study, names = cf.Study(mc=3.5, **ETAS), {}
    exec(study.to_python(), names)
    assert (names["censored"].c, names["censored"].missed_triggers) == (0.02, False)
    assert names["censored"].parameters == study.etas_fit("censored").parameters
    assert names["posterior"].draws.equals(study.posterior("censored").draws)
    assert names["residuals"].level == 0.99
    assert names["residuals"].band.equals(study.residuals("censored").band)


def test_the_script_repeats_the_hawkes_options():
    example = cf.example("hawkes-mark-dependent")
    assert hawkes_code(cf.Study(example).snapshot()) == []
    study = cf.Study(example, hawkes_mc=6, hawkes_lag_terms=10, **HAWKES)
    sampler, names = study.hawkes_sampler("nonparametric"), {"cf": cf, "catalog": example.observed}
    sampler.sweeps = 700
    exec("\n".join(hawkes_code(study.snapshot())), names)
    fit = names["hawkes"]["nonparametric"]
    assert fit.draws.equals(sampler.run().draws)
    assert (fit.priors["c0"], fit.priors["d"], fit.mark_space[1]) == (200, 2, 10.5)
    assert (fit.model.edge_correction, fit.model.exponent) == (False, None)


def answer(catalog):
    run = {"lag_terms": 30, "mark_space": (4, 10), "sweeps": 400, "chains": 1, "seed": SEED}
    return describe_hawkes(
        {name: cf.sample_hawkes(catalog, 4, kernel=name, **run) for name in KERNELS}
    )


def test_the_answer_is_yes_where_offspring_wait_a_day_before_they_come():
    rng = np.random.default_rng(SEED)
    parents = rng.uniform(0, 25_000, 250)
    time = np.append(parents, parents + rng.gamma(10, 0.1, 250))
    sentence = answer(cf.Catalog(time, 4.01 + rng.exponential(0.4, 500)))
    assert sentence.startswith("Yes")
    assert "nonparametric" in sentence


def test_the_answer_is_no_for_an_etas_process():
    catalog = cf.example("hawkes-power-law", seed=SEED).observed.select(end=2500)
    assert "show no need" in answer(catalog)


@pytest.mark.parametrize(("seen", "is_missed"), [(50, False), (150, False), (313, True)])
def test_the_answer_says_when_every_model_misses_the_held_out_count(seen, is_missed):
    counts = {top: Distribution("Count", np.arange(top), seen) for top in (100, 200)}
    assert (f"foresaw the {seen} events" in describe_held_out(counts)) == is_missed


def test_a_gap_among_the_fitted_events_is_pointed_out():
    study = cf.Study(hawkes_mc=2.5)
    (advice,) = gap_warnings(study.snapshot())
    study.update(**advice.changes)
    assert gap_warnings(study.snapshot()) == []
    assert gap_warnings(cf.Study(cf.example("hawkes-mixture")).snapshot()) == []


@pytest.mark.parametrize(
    ("extra", "labels"),
    [
        ({"event_type": ["Mainshock", "aftershock", "foreshock"]}, [True, False, False]),
        ({"background": [True, False, True]}, [True, False, True]),
        ({"event_type": ["earthquake"] * 3}, None),
        ({"event_type": ["main", "aftershock", ""]}, None),
        ({}, None),
    ],
)
def test_labels_are_found_only_where_every_event_has_one(extra, labels):
    found = background_labels(cf.Catalog([1, 2, 3], [3, 4, 5], extra=extra))
    assert labels == (None if found is None else found.tolist())

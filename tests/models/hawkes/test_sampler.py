import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.models.hawkes.model import KERNELS, MOST_EVENTS, affordable_mc
from catalogfill_widgets.models.hawkes.sampler import HawkesSampler

each_kernel = pytest.mark.parametrize("kernel", KERNELS)


def sequence(count):
    """A mainshock and its dense aftershocks, on a grid of 0.1."""
    rng = np.random.default_rng(0)
    time = np.append(0, 0.01 * 1000 ** rng.random(count - 1))
    return cf.Catalog(time, np.append(7, 2 + rng.exponential(0.43, count - 1)).round(1))


@each_kernel
def test_a_run_that_is_stopped_and_continued_gives_the_same_draws(catalog, kernel):
    choices = {"kernel": kernel, "background": "erlang", "sweeps": 150, "chains": 2, "seed": 1}
    with ThreadPoolExecutor(1) as executor:
        whole = cf.sample_hawkes(catalog, 4, executor=executor, **choices)

    sampler = HawkesSampler(catalog, 4, **choices)
    for sweeps in (0, 1, 13, 40):
        sampler.advance(sweeps)
        assert np.isfinite(sampler.snapshot().offspring_density(6).mean).all()
        assert "warming up" in sampler.snapshot().warnings[0]
    sampler = pickle.loads(pickle.dumps(sampler))
    while not sampler.finished:
        sampler.step(0.02)

    assert sampler.snapshot().draws.equals(whole.draws)
    assert np.array_equal(sampler.snapshot().background_probability, whole.background_probability)


def test_progress_can_stop_a_run_without_harming_it(catalog):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    sampler = HawkesSampler(catalog, 4, kernel="etas", sweeps=100_000, chains=2, seed=0)
    with pytest.raises(KeyboardInterrupt):
        sampler.run(progress=stop)
    assert 0 < sampler.snapshot().sweeps == sampler.done < 100_000


def test_chains_run_on_only_while_they_disagree(catalog):
    def run(sweeps, until_settled):
        sampler = HawkesSampler(catalog, 4, kernel="etas", sweeps=sweeps, chains=2, seed=0)
        return sampler.run(until_settled=until_settled)

    assert "not settled" in run(200, False).warnings[0]
    settled = run(200, True)
    assert settled.sweeps in (400, 800, 1600)
    assert not any("not settled" in text for text in settled.warnings)
    assert run(3000, True).sweeps == 3000


def test_going_far_past_the_plan_keeps_a_bounded_number_of_draws(catalog):
    sampler = HawkesSampler(catalog, 4, kernel="etas", sweeps=100, chains=1, seed=0)
    sampler.advance(1700)
    assert 75 <= len(sampler.snapshot().draws) <= 200


@each_kernel
def test_simultaneous_events_do_not_trigger_each_other(kernel):
    rng = np.random.default_rng(0)
    twins = cf.Catalog(np.repeat(np.arange(60) * 10.0, 2), 3 + rng.exponential(0.4, 120))
    posterior = cf.sample_hawkes(twins, 3, kernel=kernel, sweeps=200, chains=1, seed=0)
    assert posterior.background_probability[:2].tolist() == [1, 1]
    assert posterior.draws["typical_lag"].min() > 1
    assert any("share their time" in text for text in posterior.warnings)


def test_history_triggers_but_is_not_scored():
    posterior = cf.sample_hawkes(sequence(150), 2, start=0.01, sweeps=300, chains=1, seed=0)
    assert len(posterior.events) == 149
    assert posterior.background_probability[0] < 0.1


def test_a_record_that_improves_with_time_is_not_taken_for_triggering_in_silence(fit):
    rng = np.random.default_rng(0)
    improving = cf.Catalog(1000 * rng.random(300) ** 0.2, 3 + rng.exponential(0.4, 300), start=0)
    posterior = cf.sample_hawkes(improving, 3, kernel="etas", sweeps=600, chains=1, seed=0)
    assert any("change in recording" in text for text in posterior.warnings)
    assert not any("change in recording" in text for text in fit("etas").warnings)


def test_a_warning_of_few_events_is_issued(catalog):
    with pytest.warns(cf.CatalogWarning) as issued:
        cf.sample_hawkes(catalog.subset(np.arange(12)), 4, sweeps=100, chains=1, seed=0)
    assert "only 12 events" in str(issued[0].message)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"mc": 9.9}, "Too few events"),
        ({"end": 1}, "Too few events"),
        ({"start": 9, "end": 3}, "forwards"),
        ({"mark_space": (4, 7)}, "inside the mark space"),
        ({"mark_space": (5, np.inf), "kernel": "etas"}, "inside the mark space"),
        ({"mark_space": (3, np.inf)}, "top of mark_space"),
        ({"mark_space": 9}, "bottom, top"),
        ({"kernel": "omori"}, "Choose from"),
        ({"kernel": "etas", "marks": "beta-mixture"}, "belong to the nonparametric"),
        ({"lag_terms": 0}, "whole number"),
        ({"magnitude_terms": 500}, "at most"),
        ({"exponent": -1}, "above 0"),
        ({"priors": {"tehta": 1}}, "Choose from"),
        ({"priors": {"theta": 0}}, "above 0"),
        ({"priors": "italy"}, "japan"),
        ({"sweeps": 3}, "at least 20"),
    ],
)
def test_bad_input_is_explained(catalog, choices, message):
    with pytest.raises(cf.CatalogError, match=message):
        cf.sample_hawkes(catalog, **{"mc": 4, **choices})


def test_events_all_at_one_time_are_refused():
    with pytest.raises(cf.CatalogError, match="same time"):
        cf.sample_hawkes(cf.Catalog(np.ones(20), np.linspace(3, 5, 20)), 3)


def test_too_many_events_are_refused_with_the_lowest_mc_that_works():
    dense = sequence(30_000)
    mc = affordable_mc(dense, 2)
    assert dense.above(mc).sum() <= MOST_EVENTS < dense.above(mc - 0.1).sum()
    with pytest.raises(cf.CatalogError, match=f"Raise mc to .* at least to {mc:g} "):
        cf.sample_hawkes(dense, 2)
    assert affordable_mc(dense, 4) == 4


@each_kernel
def test_memory_is_far_below_that_of_a_table_of_pairs(catalog, kernel):
    HawkesSampler(catalog, 4, kernel=kernel, chains=1).advance(1)  # compiles
    sampler = HawkesSampler(sequence(10_000), 2, kernel=kernel, lag_terms=20, chains=1, seed=0)
    tracemalloc.start()
    sampler.advance(2)
    sampler.snapshot()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000**2 / 2

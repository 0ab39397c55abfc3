import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.models.etas.settings import MC, RUN_IN


def true_model(catalog, end, **changes):
    fixed = {**RUN_IN.model.to_dict(), **changes}
    return cf.fit_etas(catalog, MC, end=end, b_value=1, fixed=fixed)


@pytest.fixture(scope="module")
def catalog():
    return RUN_IN.complete(seed=0, step=0.1)


def test_without_triggering_the_count_is_poisson(catalog):
    model = true_model(catalog, 400, k=0, mu=2)
    coming = cf.forecast(model, 50, min_magnitude=3.5, max_magnitude=9, size=2000, seed=0)
    assert coming.interval() == pytest.approx(stats.poisson(10).interval(0.9), abs=1)
    assert coming.chance(5) == pytest.approx(1 - np.exp(-100 * 10**-2.5), abs=0.03)
    fan = coming.fan()
    assert fan["median"].iloc[[0, 30, -1]].tolist() == [0, 5, 10]
    assert (fan["low_90"] <= fan["low_50"]).all() and fan["time"].iloc[-1] == 450


def test_what_happens_is_uniform_among_the_forecasts_of_the_true_model():
    ranks = []
    for seed in range(60):
        model = true_model(RUN_IN.complete(seed, days=510), end=500.5)
        check = cf.forecast(model, 5, max_magnitude=6.2, size=40, seed=seed).compare()
        ranks.append((check.chance_at_most + 1 - check.chance_at_least) / 2)
    assert stats.kstest(ranks, "uniform").pvalue > 0.01


def test_missed_events_are_carried_into_a_censored_forecast():
    sequence = cf.example("sequence")
    known = {"end": 120.5, "fixed": sequence.parameters.to_dict(), "b_value": 1}
    censored = {**known, "completeness": sequence.completeness}
    models = [
        cf.fit_etas(sequence.truth, 2.0, **known),
        cf.fit_etas(sequence.observed, 2.0, **censored),
        cf.fit_etas(sequence.observed, 2.0, **censored, missed_triggers=False),
    ]
    whole, carried, dropped = (
        cf.forecast(m, 0.1, max_magnitude=6.2, size=300, seed=0) for m in models
    )
    assert carried.median == pytest.approx(whole.median, rel=0.05)
    assert dropped.median < 0.92 * whole.median
    with pytest.warns(cf.CatalogWarning, match="incomplete"):
        assert carried.compare().count < carried.compare(sequence.truth).count
    # Too few events to show their own gap, in a catalog that is a copy of the fitted one.
    brief = cf.forecast(models[1], 0.02, min_magnitude=2.5, size=20, seed=0)
    with pytest.warns(cf.CatalogWarning, match="incomplete"):
        brief.compare(sequence.observed.select(end=130))


def test_a_posterior_widens_the_forecast(catalog):
    arguments = {"max_magnitude": 5, "size": 300, "seed": 0}
    posterior = cf.sample_etas(catalog, MC, end=500.3, seed=0)
    bayesian = cf.forecast(posterior, 30, **arguments)
    plugged_in = cf.forecast(cf.fit_etas(catalog, MC, end=500.3), 30, **arguments)
    assert np.ptp(bayesian.interval()) > 1.5 * np.ptp(plugged_in.interval())


def test_a_supercritical_model_stops_at_the_limit_and_says_so(catalog):
    with pytest.warns(cf.CatalogWarning) as caught:
        coming = cf.forecast(true_model(catalog, 501, k=0.2), 30, size=10, max_events=3000, seed=0)
    assert re.search("supercritical.* limit of 3,000", str(caught[0].message))
    assert coming.stopped.all() and (coming.counts == 3000).all()
    assert "at least 3,000" in repr(coming)


def test_a_b_value_that_the_gap_has_lowered_gives_way_to_b_positive():
    sequence = cf.example("sequence")  # simulated with b = 1
    with muted_warnings():
        gapped = cf.fit_etas(sequence.observed, 2.0, end=120.5)
    with pytest.warns(cf.CatalogWarning, match="b-positive"):
        coming = cf.forecast(gapped, 0.1, size=5, seed=0)
    assert gapped.b_value < 0.75 and coming.b_value == pytest.approx(1, abs=0.1)
    whole = cf.fit_etas(sequence.truth, 2.0, end=120.5)
    assert cf.forecast(whole, 0.1, size=5, seed=0).b_value == whole.b_value


def test_a_model_that_misses_the_present_rate_says_so(catalog):
    with pytest.warns(cf.CatalogWarning, match="likely too low"):
        coming = cf.forecast(true_model(catalog, 501, alpha=1.5), 3, size=50, seed=0)
    assert coming.compare().chance_at_least == 0


def test_large_futures_are_fewer_by_default(catalog):
    assert len(cf.forecast(true_model(catalog, 400), 1, seed=0).counts) == 1000
    with muted_warnings():
        flood = cf.forecast(true_model(catalog, 400, mu=8e4), 1, max_events=200_000, seed=0)
    assert len(flood.counts) == 100


def test_a_later_start_uses_the_events_since_the_fit_or_simulates_them(catalog):
    arguments = {"max_magnitude": 6, "size": 50, "seed": 0}
    late = cf.forecast(true_model(catalog, 400), 5, start=501, **arguments)
    assert np.array_equal(late.counts, cf.forecast(true_model(catalog, 501), 5, **arguments).counts)
    unknown = cf.forecast(true_model(catalog.select(end=500.02), None), 5, start=501, **arguments)
    assert unknown.median == pytest.approx(late.median, rel=0.25)
    with pytest.warns(cf.CatalogWarning, match="has seen"):
        cf.forecast(true_model(catalog, 600), 5, start=501, **arguments)


def test_one_seed_gives_one_result_on_any_executor(catalog):
    model = true_model(catalog, 501)
    with ThreadPoolExecutor(1) as one_thread:
        serial = cf.forecast(model, 3, size=60, seed=4, executor=one_thread)
    threaded = pickle.loads(pickle.dumps(cf.forecast(model, 3, size=60, seed=4)))
    assert serial.to_dataframe().equals(threaded.to_dataframe())
    assert repr(serial) == repr(threaded) and "M ≥ 6" in repr(serial)


def test_compare_counts_only_recorded_events_on_the_same_clock(catalog):
    dated = catalog.replace(origin="2020-01-01")
    coming = cf.forecast(true_model(dated, 501), 3, min_magnitude=3, size=5, seed=0)
    expected = len(catalog.select(start=501, end=504, min_magnitude=3))
    moved = dated.replace(time=dated.time - 1, start=-1, origin="2020-01-02")
    for other in (None, moved, dated.with_added([502], [4.0])):
        assert coming.compare(other).count == coming.compare(other).cumulative[-1] == expected
    with pytest.raises(cf.CatalogError, match="before the forecast begins"):
        coming.compare(dated.select(end=400))


@pytest.mark.parametrize(
    "changes",
    [{"days": 0}, {"min_magnitude": 1}, {"max_magnitude": 2}, {"size": 0}, {"b_value": -1}],
)
def test_bad_input_is_named(catalog, changes):
    with muted_warnings(), pytest.raises(cf.CatalogError, match=next(iter(changes))):
        cf.forecast(true_model(catalog, 501), **{"days": 1, **changes})

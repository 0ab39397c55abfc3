import pickle
from functools import partial

import numpy as np
import pytest
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.analysis.ensemble import Pooled
from catalogfill_widgets.errors import muted_warnings
from tests.gutenberg_richter import poisson_catalog, with_box_gap
from tests.replenish.gapped import small_sequence

BOX = cf.StepCurve([40, 60], [2.8], floor=2.0)


@pytest.fixture(scope="module")
def sequence():
    return cf.example("sequence")


@pytest.fixture(scope="module")
def refitted(sequence):
    return cf.ensemble(sequence.observed, 2.0, size=20, seed=0)


def test_rubins_rules_by_hand():
    values, errors = np.array([1.0, 2.0, 3.0, np.nan]), np.array([1.0, 1.0, 2.0, np.nan])
    total = 2 + (1 + 1 / 3) * 1
    expected = stats.t.interval(0.9, (3 - 1) * (1 + 2 / (4 / 3)) ** 2, 2, np.sqrt(total))
    assert Pooled.of(values, errors, positive=False).interval(0.9) == pytest.approx(expected)
    in_logs = Pooled.of(np.exp(values), errors * np.exp(values), positive=True)
    assert in_logs.interval(0.9) == pytest.approx(np.exp(expected))


def test_a_parameter_at_its_bound_has_no_interval():
    pooled = Pooled.of(np.zeros(5), np.full(5, np.nan), positive=True)
    assert pooled.value == 0
    assert np.isnan(pooled.interval(0.9)).all()


@pytest.mark.parametrize("method", ["bepit", "restore"])
def test_intervals_hold_the_number_missing_as_often_as_they_claim(method):
    hits, rng = [], np.random.default_rng(0)
    for seed in range(40):
        observed, lost = with_box_gap(poisson_catalog(2000, seed), 40, 60, 2.8)
        with muted_warnings():
            result = cf.ensemble(observed, 2, BOX, size=19, model=None, method=method, seed=rng)
        low, high = result.interval("added", 0.8)
        hits.append(low <= lost <= high)
    assert 0.65 <= np.mean(hits) <= 0.95


def test_counting_only_draws_from_the_same_distribution(sequence, refitted):
    counts = cf.ensemble(sequence.observed, 2.0, model=None, seed=1).draws
    assert list(counts) == ["added"]
    assert stats.ks_2samp(counts.added, refitted.draws.added).pvalue > 0.01


def test_the_default_ensemble_recovers_the_truth(sequence, refitted):
    assert list(refitted.draws) == ["added", "mu", "k", "alpha", "c", "p"]
    truths = {"added": len(sequence.missing), "alpha": sequence.parameters.alpha}
    for name, truth in truths.items():
        low, high = refitted.interval(name, 0.99)
        assert low < truth < high < 2 * low


def test_the_table_adds_each_fits_error_to_the_spread(refitted):
    table = pickle.loads(pickle.dumps(refitted)).to_dataframe()
    assert table.stderr["p"] > refitted.draws.p.std()
    assert tuple(table.loc["alpha", ["low", "high"]]) == refitted.interval("alpha")


def test_a_complete_catalog_gives_the_plain_fit():
    catalog = cf.example("complete").observed
    result = cf.ensemble(catalog, 3.0, cf.Region.empty(), size=20, start=100, seed=0)
    assert result.interval("added") == (0, 0)
    expected = cf.fit_etas(catalog, 3.0, start=100).interval("c")
    assert result.interval("c") == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("method", ["bepit", "restore"])
def test_intervals_hold_on_small_sequences_whose_first_minutes_are_unseen(method):
    hits = []
    for seed in range(30):
        example = small_sequence(0.001, seed)
        curve = example.completeness if method == "bepit" else None  # RESTORE's own windows.
        with muted_warnings():
            result = cf.ensemble(
                example.observed, 2, curve, size=19, model=None, method=method, seed=seed
            )
        low, high = result.interval("added")
        hits.append(low <= len(example.missing) <= high)
    assert np.mean(hits) >= (0.75 if method == "bepit" else 0.6)


def test_the_methods_own_options_reach_it(sequence):
    run = partial(cf.ensemble, sequence.observed, 2.0, size=20, model=None, seed=0)
    usual, paper = (run(sequence.completeness, knot_spacing=n).draws.added for n in (8, 1))
    assert not usual.equals(paper)
    with pytest.warns(cf.CatalogWarning, match="plain rule"):
        run(method="restore", gap_rule="plain")
    with pytest.raises(cf.CatalogError, match="option of restore='knot_spacing'"):
        run(method="restore", knot_spacing=1)


def test_refusals(sequence, refitted):
    for options, message in [({"size": 1}, "size"), ({"model": "x"}, "None"), ({"mc": 9}, "mc")]:
        with pytest.raises(cf.CatalogError, match=message):
            cf.ensemble(sequence.observed, **{"mc": 2.0, **options})
    with pytest.raises(cf.CatalogError, match="'alpha'"):
        refitted.interval("b")
    with pytest.raises(cf.CatalogError, match="level"):
        refitted.interval("added", 90)

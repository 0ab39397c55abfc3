import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp, kstest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.magnitudes import snap
from catalogfill_widgets.replenish.restore.method import redraw
from tests.gutenberg_richter import poisson_catalog, with_box_gap
from tests.replenish.gapped import small_sequence, truly_missing_times

BOX = cf.StepCurve([40, 60], [2.7], floor=2.0)


@pytest.fixture(scope="module")
def boxed():
    return with_box_gap(poisson_catalog(20_000, 0), 40, 60, 2.7)[0]


@pytest.mark.parametrize("options", [{}, {"mc": 2.0, "b_value": 1.0}, {"times": "uniform"}])
def test_the_papers_synthetic_test(real_catalog, options):
    observed = real_catalog("restore_incomplete.zmap")
    result = cf.restore(observed, seed=0, **options)
    filled = result.catalog
    assert len(filled) == pytest.approx(11_169, rel=0.04)
    missing = truly_missing_times(real_catalog("restore_complete.zmap"), observed)
    assert ks_2samp(filled.time[filled.added], missing).statistic < 0.16
    mainshock = observed.time[observed.magnitude.argmax()]
    assert result.gaps == ((mainshock, pytest.approx(mainshock + 3, abs=0.5)),)
    assert (result.mc, result.mc_before, result.mc_after) == (2.0, 2.8, 2.1)  # Section 3.
    assert result.b_value == pytest.approx(1, abs=0.04)


def test_amatrice_keeps_its_small_events_and_depths(real_catalog):
    observed = real_catalog("amatrice2016.zmap")
    filled = cf.restore(observed, 1.3, b_value=1.0, seed=0).catalog
    assert filled.subset(~filled.added).to_dataframe().equals(observed.to_dataframe())
    assert 4000 < filled.added.sum() < 9000  # The paper adds 6,000 to an earlier extract.
    assert 5 < np.median(filled.depth[filled.added]) < 15


@pytest.mark.parametrize("step", [0, 0.01, 0.1, 0.5])
def test_restores_the_number_and_the_law_on_any_grid(step):
    complete = poisson_catalog(40_000, 1, step=step)
    observed, lost = with_box_gap(complete, 30, 60, 3.0)
    result = cf.restore(observed, 2.0, seed=0)
    assert result.added_count == pytest.approx(lost, rel=0.1)
    added = result.catalog.magnitude[result.catalog.added]
    np.testing.assert_allclose(added, snap(added, step))
    assert ks_2samp(snap(result.catalog.magnitude, 1e-6), snap(complete.magnitude, 1e-6))[0] < 0.01


@pytest.mark.parametrize("b", [0.8, 1.0, 1.3])
def test_counts_follow_equation_one(boxed, b):
    gap = boxed.select(start=40, end=60)
    expected = gap.above(2.7).sum() * 10 ** (b * 0.7) - len(gap)
    result = cf.restore(boxed, 2.0, b_value=b, completeness=BOX)
    assert result.added_count == pytest.approx(expected, abs=1)
    assert result.to_dataframe().values.tolist() == [[40, 60, result.added_count]]


def test_times_follow_the_events_unless_uniform(boxed):
    crowded = boxed.replace(time=np.interp(boxed.time, [0, 40, 55, 60, 100], [0, 40, 45, 60, 100]))

    def added_times(times):
        filled = cf.restore(crowded, 2.0, completeness=BOX, times=times, seed=0).catalog
        return filled.time[filled.added]

    assert np.mean(added_times("observed") < 45) == pytest.approx(0.75, abs=0.05)
    assert kstest(added_times("uniform"), "uniform", (40, 20)).pvalue > 0.01


def test_fills_under_a_smooth_curve_or_a_region(boxed):
    ratios = []
    for seed in range(5):
        sequence = cf.example("sequence", seed)
        result = cf.restore(sequence.observed, 2.0, completeness=sequence.completeness, seed=seed)
        ratios.append(result.added_count / len(sequence.missing))
    assert np.median(ratios) == pytest.approx(1, abs=0.12)
    region = cf.Region([(40, 1.9), (60, 1.9), (60, 2.65), (40, 2.65)])
    counts = [cf.restore(boxed, 2.0, completeness=c, b_value=1).added_count for c in (region, BOX)]
    assert counts[0] == pytest.approx(counts[1], abs=1)


@pytest.mark.parametrize(("window", "step"), [(1000, 250), (100, 25)])
def test_complete_catalogs_are_left_alone(window, step):
    catalogs = (poisson_catalog(5000, seed, step=0.1 * (seed % 2)) for seed in range(60))
    with muted_warnings():
        results = [cf.restore(each, window=window, step=step, seed=0) for each in catalogs]
    assert sum(result.added_count > 0 for result in results) <= 3
    assert any("no gap" in repr(result) for result in results)


def test_one_seed_gives_one_result_which_pickles(boxed):
    first, again, other = (cf.restore(boxed, 2.0, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(pickle.loads(pickle.dumps(first)).catalog.time, again.catalog.time)
    assert not np.array_equal(first.catalog.time, other.catalog.time)


@given(st.integers(46, 400), st.sampled_from([0, 0.1, 0.5]), st.integers(20, 200), st.booleans())
def test_small_and_tied_catalogs_keep_every_event(count, step, window, tied):
    observed, _ = with_box_gap(poisson_catalog(2 * count, count, step=step), 0, 50, 2.5)
    observed = observed.replace(time=observed.time // 5, start=0) if tied else observed
    with muted_warnings():
        result = cf.restore(observed, 2.0, window=window, step=window // 4, seed=0)
    filled = result.catalog
    assert np.array_equal(filled.magnitude[~filled.added], observed.magnitude)
    assert filled.added.sum() == result.added_count
    assert filled.above(2.0).all()
    assert np.all(filled.magnitude[filled.added] < result.curve(filled.time[filled.added]))


def test_notes(boxed):
    with pytest.warns(cf.CatalogWarning, match="no quiet period"):
        cf.restore(boxed.replace(magnitude=np.r_[8, boxed.magnitude[1:]]))
    with pytest.warns(cf.CatalogWarning, match="not Mw; the commonest is ML"):
        cf.restore(boxed.replace(extra={"magnitude_type": ["ML"] * len(boxed)}), 2.0)
    cf.restore(boxed.replace(extra={"magnitude_type": ["Mww"] * len(boxed)}), 2.0)
    with pytest.warns(cf.CatalogWarning, match="window was cut to 23"):
        assert cf.restore(poisson_catalog(46, 0), 2.0).added_count == 0
    with pytest.warns(cf.CatalogWarning, match="begins at M 2|mc is probably too low") as caught:
        cf.restore(boxed, 1.5)
    assert len(caught) == 2
    with pytest.warns(cf.CatalogWarning, match="left unfilled"):
        cf.restore(boxed, 2.0, completeness=cf.StepCurve([10, 11], [9]))


def test_a_small_sequences_gap_is_found_and_a_complete_one_is_left_alone():
    touched, shares = [], []
    for seed in range(20):
        example = small_sequence(0.005, seed)
        with muted_warnings():
            touched.append(cf.restore(example.truth, 2, seed=0).added_count > 0)
            shares.append(
                cf.restore(example.observed, 2, seed=0).added_count / len(example.missing)
            )
    assert sum(touched) <= 2
    assert np.median(shares) == pytest.approx(1, abs=0.35)


def test_the_papers_own_rules_give_its_lag_and_say_what_they_miss(real_catalog):
    observed = real_catalog("restore_incomplete.zmap")
    paper = {"alignment": "trailing", "gap_rule": "plain", "times": "uniform", "b_value": 1.0}
    with pytest.warns(cf.CatalogWarning, match="plain rule"):
        result = cf.restore(observed, 2.0, seed=0, **paper)
    assert len(result.catalog) == pytest.approx(11_199, rel=0.06)  # Section 3.
    ((start, end),) = result.gaps
    assert 5 < end - start < 10  # It truly lasts 3 days.


def test_a_bootstrap_draw_keeps_to_the_gap(boxed):
    result = cf.restore(boxed, 2.0, completeness=BOX, seed=0)
    drawn = redraw(result, np.random.default_rng(0))
    assert drawn.added.sum() == pytest.approx(result.added_count, rel=0.2)
    assert (drawn.magnitude < BOX(drawn.time))[drawn.added].all()


def test_a_study_takes_the_same_windows_as_the_function():
    catalog = poisson_catalog(1500, 0)
    with muted_warnings():
        curves = cf.restore(catalog, 2.0).curve, cf.Study(catalog, mc=2.0).windows
    assert [(curve.window, curve.step) for curve in curves] == [(750, 187)] * 2


def test_a_gap_far_shorter_than_the_window_is_found():
    catalog = poisson_catalog(5000, 0)
    raised = catalog.magnitude + np.r_[np.zeros(3000), 6, np.ones(25), np.zeros(1974)]
    catalog = catalog.replace(magnitude=raised)
    ((first, last),) = np.searchsorted(
        catalog.time, cf.restore(catalog, 2.0, window=2000, seed=0).gaps
    )
    assert (first, last) == (3000, pytest.approx(3025, abs=10))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"b_value": -1}, "b_value must be"),
        ({"b_value": 9}, "Raise mc or lower b"),
        ({"gap_rule": "strict"}, "'plain'"),
        ({"alignment": "leading"}, "'trailing'"),
        ({"smoothing": 0}, "smoothing must be"),
        ({"times": "even"}, "'uniform'"),
        ({"completeness": 3.0}, "curve or a Region"),
        ({"mc": 9, "completeness": BOX}, "Lower mc"),
        ({"mc": "two", "completeness": BOX}, "mc must be"),
    ],
)
def test_refusals(boxed, options, message):
    with pytest.raises(cf.CatalogError, match=message):
        cf.restore(boxed, **{"mc": 2.0, **options})

import pickle

import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.gutenberg_richter import poisson_catalog, with_box_gap, with_zeros


@pytest.fixture(scope="module")
def two_gaps():
    catalog, _ = with_box_gap(poisson_catalog(30_000, 0), 20, 35, 2.8)
    return with_box_gap(catalog, 60, 70, 2.5)[0]


@pytest.mark.parametrize(("window", "step"), [(300, 50), (1000, 250), (3000, 250)])
def test_gaps_end_where_they_do_and_not_a_window_later(two_gaps, window, step):
    curve = cf.window_completeness(two_gaps, 2.0, window=window, step=step, seed=0)
    starts, ends = np.searchsorted(two_gaps.time, curve.gaps(2.0, 0, 100)).T
    np.testing.assert_allclose(starts, np.searchsorted(two_gaps.time, [20, 60]), atol=30)
    np.testing.assert_allclose(ends, np.searchsorted(two_gaps.time, [35, 70]), atol=window / 4)
    np.testing.assert_allclose(curve([10, 27, 50, 65, 90]), [2, 2.8, 2, 2.5, 2], atol=0.101)


@pytest.mark.parametrize(("alignment", "ahead"), [("centred", 500), ("trailing", 125)])
def test_each_window_has_the_lilliefors_mc_of_its_events(two_gaps, alignment, ahead):
    curve = cf.window_completeness(two_gaps, 2.0, alignment=alignment, seed=0)
    for index in range(10, 80, 7):
        middle = np.searchsorted(two_gaps.time, curve.window_times[index])
        events = two_gaps.subset(np.arange(middle + ahead - 1000, middle + ahead))
        assert curve.window_mc[index] == cf.estimate_mc(events, resamples=0).value


def test_the_plain_rule_is_section_2_4(two_gaps):
    curve = cf.window_completeness(two_gaps, 2.0, alignment="trailing", gap_rule="plain", seed=0)
    flagged = np.flatnonzero(curve.window_mc >= curve.gap_level)
    first, last = flagged[0], flagged[np.argmax(np.diff(flagged) > 1)]
    shock = 250 * first + two_gaps.magnitude[250 * first :][:250].argmax()
    assert curve.gaps(2.0, 0, 100)[0] == tuple(two_gaps.time[[shock, 250 * last + 249]])
    inside = slice(first + 1, last + 1)
    assert (curve(curve.window_times[inside]) == curve.window_mc[inside]).all()


def test_a_gap_opens_at_its_shock_and_starts_high():
    sequence = cf.example("sequence")
    curve = cf.window_completeness(sequence.observed, 2.0, seed=0)
    shock = sequence.observed.time[sequence.observed.magnitude.argmax()]
    assert curve.gaps(2.0, 0, 400)[0][0] == shock
    assert curve(shock + 0.003) > curve(shock + 0.5) > curve(shock) == 2.0


def test_a_rise_of_one_bin_is_no_gap():
    catalog, _ = with_box_gap(poisson_catalog(20_000, 0), 30, 60, 2.1)
    curve = cf.window_completeness(catalog, 2.0, seed=0)
    assert np.median(curve.window_mc[(curve.window_times > 35) & (curve.window_times < 55)]) == 2.1
    assert curve.gaps(2.0, 0, 100) == []


def test_a_gap_must_stand_out_from_the_quiet_periods_sigma(two_gaps):
    steady = cf.window_completeness(two_gaps, 2.0, quiet_end=20, seed=0)
    unsteady = cf.window_completeness(two_gaps, 2.0, quiet_end=20.8, seed=0)
    assert steady.sigma < unsteady.sigma
    assert unsteady.gap_level == pytest.approx(2 + 2 * unsteady.sigma, abs=0.1)


def test_zeros_do_not_matter_and_the_curve_pickles(two_gaps):
    curve = cf.window_completeness(with_zeros(two_gaps, 0.2), 2.0, seed=0)
    copy = pickle.loads(pickle.dumps(curve))
    assert copy.label == "2 gaps in windows of 1,000 events"
    np.testing.assert_array_equal(copy.window_mc, curve.window_mc)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 5}, "window must be"),
        ({"step": 0}, "step must be"),
        ({"significance": 1}, "significance must be"),
        ({"quiet_end": 0.01}, "precede quiet_end"),
        ({"mc": 7}, "Lower mc"),
    ],
)
def test_refusals(two_gaps, options, message):
    with pytest.raises(cf.CatalogError, match=message):
        cf.window_completeness(two_gaps, **{"mc": 2.0, **options})

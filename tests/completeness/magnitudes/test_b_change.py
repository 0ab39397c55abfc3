import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from tests.analysis.assessment.gaps import under_blind_time
from tests.gutenberg_richter import poisson_catalog

#: Among so many catalogs with no largest magnitude, a few hold one that is taken for a defect.
MANY_CATALOGS = pytest.mark.filterwarnings("ignore:A magnitude")
HALVES = {"before": (0, 50), "after": (50, 100)}


def with_fall(seed, count=3000, factor=1.3, step=0.1):
    """b is 1 until day 50, and lower by ``factor`` after it."""
    first = poisson_catalog(count, seed, step=step, days=50)
    second = poisson_catalog(count, seed + 1000, b=1 / factor, step=step, days=50)
    return cf.Catalog([*first.time, *second.time + 50], [*first.magnitude, *second.magnitude])


def blinded(seed):
    """An M7.5, and a burst in which a blind time hides most events. b is 1 throughout."""
    steady = poisson_catalog(2500, seed)
    time = np.r_[50, 50 + 100 * (steady.time / 100) ** 6 / 2, np.linspace(0, 49, 400)]
    magnitude = np.r_[7.5, steady.magnitude, poisson_catalog(400, seed + 1000).magnitude]
    return under_blind_time(cf.Catalog(time, magnitude), 0.005)


def test_matches_seismostats_on_miyagi(real_catalog):
    """The values of BPositiveBValueEstimator in SeismoStats 1.0.1, on the same events."""
    catalog, periods = real_catalog("miyagi2003.csv"), {"before": (0, 1), "after": (1, 19)}
    for least, expected in ((0.2, (1.084236, 0.937591)), (0.1, (1.084706, 0.957278))):
        found = cf.compare_b(catalog, 2.5, **periods, min_difference=least)
        assert (found.before, found.after) == pytest.approx(expected, abs=1e-5)
    curve = cf.b_through_time(catalog, 2.5)
    assert curve.b_value == pytest.approx(1.003705, abs=1e-5)
    windows = curve.to_dataframe().b_value.iloc[[0, 60, -1]].tolist()
    assert windows == pytest.approx([1.461280, 0.908074, 0.900515], abs=1e-5)


@MANY_CATALOGS
def test_a_blind_time_raises_few_alarms_where_the_classic_b_always_falls():
    alarms, held, classic = [], [], []
    for catalog in map(blinded, range(100)):
        curve = cf.b_through_time(catalog, 2)
        test = cf.compare_b(catalog, 2, before=(0, 49.5), after=(49.5, 50.5))
        alarms.append([test.p_value < 0.05, curve.p_value < 0.05])
        band = curve.to_dataframe()
        held.append(np.mean((band.low < 1) & (band.high > 1)))
        classic.append(0.4343 / (catalog.select(start=50.00001, end=50.5).magnitude.mean() - 1.95))
    # A true rate of 4% passes 8 in 100 once in 50 seeds.
    assert (np.sum(alarms, axis=0) <= 8).all() and 0.9 < np.mean(held) < 0.98
    assert max(classic) < 0.9


@pytest.mark.parametrize("step", [0, 0.1])
@MANY_CATALOGS
def test_the_change_that_it_claims_to_see_is_seen_four_times_in_five(step):
    claimed = cf.compare_b(with_fall(0, 600, 1, step), 2, **HALVES).detectable_change
    tests = [cf.compare_b(with_fall(n, 600, 1 + claimed, step), 2, **HALVES) for n in range(100)]
    assert 0.7 <= np.mean([test.p_value < 0.05 for test in tests]) <= 0.95


def test_a_fall_is_found_and_no_window_knows_of_it_beforehand():
    catalog = with_fall(0)
    test, curve = cf.compare_b(catalog, **HALVES), cf.b_through_time(catalog, window=300)
    assert (test.before, test.after) == pytest.approx((1, 1 / 1.3), abs=0.1)
    assert max(test.p_value, curve.p_value) < 0.01
    assert "fall is significant" in repr(test) and "no prediction" in curve._repr_html_()
    row = curve.to_dataframe().iloc[100]
    known = catalog.select(start=row.start, end=row.time)
    alone = cf.estimate_b(known, 2, method="positive", min_difference=0.2)
    assert (row.b_value, 300) == pytest.approx((alone.value, alone.count))


def test_a_shock_that_ends_a_period_is_not_part_of_it():
    calm = poisson_catalog(400, 0).replace(origin="2020-01-01")
    struck = cf.Catalog([*calm.time, 50], [*calm.magnitude, 8.0], origin=calm.origin)
    dated = {"before": ("2020-01-01", "2020-02-20"), "after": ("2020-02-20", "2020-04-10")}
    assert cf.compare_b(struck, 2, **dated).before == cf.compare_b(calm, 2, **HALVES).before


@given(st.integers(0, 1000))
def test_added_events_and_the_order_of_the_periods_change_nothing(seed):
    catalog, rng = poisson_catalog(600, seed), np.random.default_rng(seed)
    filled = catalog.with_added(rng.uniform(0, 50, 500), np.full(500, 2.0))
    test = cf.compare_b(catalog, **HALVES)
    swapped = cf.compare_b(filled, before=HALVES["after"], after=HALVES["before"])
    assert (swapped.after, swapped.p_value) == pytest.approx((test.before, test.p_value))
    assert (
        cf.b_through_time(filled).to_dataframe().equals(cf.b_through_time(catalog).to_dataframe())
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"before": (0, 60)}, "overlap"),
        ({"before": (0, 0.5)}, "longer period"),
        ({"before": 3}, "before must be a pair"),
        ({"after": (90, 60)}, "later end"),
        ({"min_difference": -1}, "min_difference"),
    ],
)
def test_bad_periods_are_named(changes, words):
    with pytest.raises(cf.CatalogError, match=words):
        cf.compare_b(poisson_catalog(600, 0), 2, **HALVES | changes)


def test_too_few_events_are_named():
    catalog = poisson_catalog(100, 0)
    assert "too few events to say" in repr(cf.b_through_time(catalog, 2))
    with pytest.raises(cf.CatalogError, match="smaller window"):
        cf.b_through_time(catalog, 2, window=500)
    with pytest.raises(cf.CatalogError, match="Lower mc"):
        cf.b_through_time(catalog, 4)

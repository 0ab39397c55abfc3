import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.replenish.gapped import added, poisson, without

FILLS = {
    "bepit": lambda catalog, curve, **options: cf.bepit(catalog, 2, curve, **options),
    "restore": lambda catalog, curve, **options: cf.restore(
        catalog, 2, completeness=curve, **options
    ),
}
both_methods = pytest.mark.parametrize("fill", FILLS.values(), ids=FILLS)


def omori(count, c, seed):
    """An M7 on day 0, then 100 days of aftershocks at a rate of 1/(t + c), with b = 1."""
    rng = np.random.default_rng(seed)
    time = c * np.expm1(rng.random(count) * np.log1p(100 / c))
    magnitude = np.minimum(1.95 + rng.exponential(1 / np.log(10), count), 4.9).round(1)
    return cf.Catalog(np.r_[0, time], np.r_[7, magnitude])


@both_methods
def test_minutes_in_which_nothing_is_recorded_are_filled_by_omoris_law(fill):
    curve, early = cf.StepCurve([0, 0.01, 0.1], [6.9, 2.5], floor=2), []
    for seed in range(15):
        observed = cf.thin(omori(4000, 0.002, seed), curve).observed
        assert np.count_nonzero(observed.time < 0.01) == 1
        with muted_warnings():
            early.append(np.sum(added(fill(observed, curve, b_value=1, seed=seed)).time < 0.01))
    assert np.median(early) == pytest.approx(4000 * np.log(6) / np.log1p(50_000), rel=0.3)


@both_methods
def test_a_large_event_that_sets_off_nothing_gets_no_burst(fill):
    catalog, curve = poisson(4000), cf.StepCurve([30, 60], [2.7], floor=2)
    catalog = cf.Catalog(np.r_[catalog.time, 30], np.r_[catalog.magnitude, 7])
    new = added(fill(cf.thin(catalog, curve).observed, curve, seed=0)).time
    assert np.mean(new < 31) < 3 / 30


@both_methods
def test_hundreds_of_small_gaps_are_filled_without_bias(fill):
    curve = cf.StepCurve(np.linspace(0.1, 99.9, 1200), np.arange(1199) % 3 * 0.2 + 2, floor=2)
    split = cf.thin(poisson(10_000), curve)
    assert fill(split.observed, curve, seed=0).added_count == pytest.approx(
        len(split.missing), rel=0.12
    )


@both_methods
def test_a_curve_over_a_complete_catalog_adds_next_to_nothing(fill):
    catalog, curve = poisson(10_000), cf.StepCurve([20, 60], [2.3], floor=2)
    assert fill(catalog, curve, seed=0).added_count < 0.1 * np.sum(
        catalog.magnitude < curve(catalog.time)
    )


@both_methods
def test_a_fill_that_runs_away_says_so_and_its_way_out_works(fill):
    region = cf.Region.box(5, 100, 2, 3.3)
    catalog, _ = without(poisson(20_000), region)
    with pytest.warns(cf.CatalogWarning, match="run away"):
        (advice,) = fill(catalog, region.to_curve(), b_value=1, seed=0).warnings
    again = cf.bepit(catalog, advice.changes["mc"], region, b_value=1, seed=0)
    assert 0.4 < again.added_count / catalog.above(again.mc).sum() < 1.2

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.replenish.bepit.method import draw_added_count, redraw
from tests.replenish.gapped import (
    EXAMPLE_2_REGION,
    MC,
    added,
    example_2,
    poisson,
    sequence,
    unevenness,
    without,
)

BOX = cf.Region.box(30, 60, 2.0, 2.5)
GAPPED, LOST = without(poisson(8000), BOX)
SHAPES = {
    "box": BOX,
    "concave": cf.Region([(10, 1), (10, 3), (40, 2.1), (70, 3), (70, 1)]),
    "bow tie": cf.Region([(10, 1.5), (10, 3), (70, 1.5), (70, 3)]),
    "overlapping": BOX | cf.Region.box(50, 80, 1, 2.3) | BOX,
    "floating band": cf.Region.box(20, 70, 2.2, 2.6),
    "beyond the record": cf.Region.box(-1e6, 40, -50, 2.4),
    "thousands of vertices": cf.Region(
        [(10, 1), *((t, 2.5 + 0.3 * np.sin(t)) for t in np.linspace(10, 60, 5000)), (60, 1)]
    ),
}


def test_example_2_adds_as_many_as_were_removed():
    new = removed = 0
    for seed in range(400):
        catalog, count = example_2(seed)
        with muted_warnings():
            new += cf.bepit(catalog, 0, EXAMPLE_2_REGION, seed=seed).added_count
        removed += count
    assert new / removed == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("step", [0, 0.1])
@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_is_filled_evenly(shape, step):
    catalog, lost = without(poisson(20_000, step=step), SHAPES[shape])
    result = cf.bepit(catalog, 2, SHAPES[shape], seed=1)
    assert result.added_count == pytest.approx(lost, rel=0.08)
    assert unevenness(result.catalog, 2) < 1.4 < unevenness(catalog, 2)


@given(st.integers(0, 10_000), st.integers(3, 9), st.sampled_from([0, 0.1, 1]))
def test_any_polygon_keeps_the_observed_events_or_names_condition_1(seed, corners, step):
    catalog = poisson(300, seed, step)
    region = cf.Region(np.random.default_rng(seed).uniform([-20, 1], [120, 4], (corners, 2)))
    try:
        with muted_warnings():
            result = cf.bepit(catalog, 2, region, seed=seed)
    except cf.CatalogError as error:
        assert "Condition 1" in str(error)
        return
    new, old = added(result), result.catalog.subset(~result.catalog.added)
    assert old.to_dataframe().equals(catalog.to_dataframe())
    assert (result.catalog.start, result.catalog.end) == (0, 100)
    assert result.region.contains(new.time, new.magnitude).all()
    assert new.above(2).all()
    assert len(new) == result.added_count == len(result.added_image[0])


def test_events_below_mc_and_other_columns_pass_through():
    catalog = GAPPED.replace(extra={"event_id": np.arange(len(GAPPED))})
    filled = cf.bepit(catalog, 2.2, BOX, seed=0).catalog
    assert filled.extra["event_id"][~filled.added].tolist() == list(range(len(GAPPED)))
    assert filled.magnitude[filled.added].min() == 2.2


def test_a_lower_edge_on_mc_or_on_the_threshold_fills_the_same_whole_bins():
    on_mc, below = (
        added(cf.bepit(GAPPED, 2, cf.Region.box(30, 60, low, high), seed=0))
        for low, high in [(2.0, 2.5), (1.95, 2.45)]
    )
    assert (on_mc.magnitude == below.magnitude).all()
    values, counts = np.unique(on_mc.magnitude, return_counts=True)
    assert values.tolist() == [2.0, 2.1, 2.2, 2.3, 2.4]
    assert counts[0] / counts[1] == pytest.approx(10**0.1, rel=0.2)


def test_a_generous_region_adds_only_what_is_missing():
    result = cf.bepit(GAPPED, 2, cf.Region.box(25, 65, 2, 2.7), seed=0)
    assert result.added_count == pytest.approx(LOST, rel=0.15)
    assert result.removed.sum() == result.region.contains(GAPPED.time, GAPPED.magnitude).sum()


def test_nothing_is_added_where_fewer_are_drawn_than_were_recorded():
    catalog = poisson(2000)
    crowded = catalog.with_added(np.linspace(31, 59, 500), np.full(500, 2.1)).replace(added=None)
    assert cf.bepit(crowded, 2, BOX, seed=0).added_count == 0


@pytest.mark.parametrize(
    "marks",
    [
        stats.expon(1.0, 1 / np.log(10)),
        lambda magnitude: 1 - 10 ** (1 - magnitude),
        lambda magnitude, time: 1 - 10 ** (1 - magnitude + 0 * time),
    ],
)
def test_a_given_distribution_equals_the_same_b_value(marks):
    given_marks, by_b = (
        cf.bepit(GAPPED, 2, BOX, seed=0, **o) for o in ({"marks": marks}, {"b_value": 1})
    )
    assert by_b.added_count == pytest.approx(LOST, rel=0.1)
    assert np.allclose(given_marks.catalog.magnitude, by_b.catalog.magnitude)


def test_marks_that_depend_on_time():
    def beta(time):
        return 1.5 + time / 50

    rng = np.random.default_rng(0)
    time = rng.uniform(0, 100, 20_000)
    region = cf.Region.box(60, 90, 2, 2.4)
    catalog, lost = without(cf.Catalog(time, 2 + rng.exponential(1 / beta(time))), region)
    result = cf.bepit(catalog, 2, region, marks=lambda m, t: -np.expm1(beta(t) * (2 - m)), seed=0)
    assert result.added_count == pytest.approx(lost, rel=0.06)


def test_one_seed_gives_one_result_and_a_small_drag_a_similar_one():
    first, again = (cf.bepit(GAPPED, 2, BOX, seed=s) for s in (3, np.random.default_rng(3)))
    assert (first.catalog.time == again.catalog.time).all()
    assert (pickle.loads(pickle.dumps(first)).catalog.time == first.catalog.time).all()
    dragged = cf.bepit(GAPPED, 2, cf.Region.box(30, 60.05, 2, 2.5), seed=3)
    for before, after in zip(first.drawn, dragged.drawn, strict=True):
        assert np.abs(before[:1000] - after[:1000]).max() < 0.005


def test_bootstrap_draws_vary_more_than_the_papers():
    catalog, _ = without(poisson(1000), BOX)
    plain, bootstrap = (
        [cf.bepit(catalog, 2, BOX, bootstrap=flag, seed=seed).added_count for seed in range(60)]
        for flag in (False, True)
    )
    result, rng = cf.bepit(catalog, 2, BOX, seed=0), np.random.default_rng(0)
    for counts in (bootstrap, [redraw(result, rng).added.sum() for _ in range(60)]):
        assert np.std(counts) > 1.5 * np.std(plain)
        assert np.mean(counts) == pytest.approx(np.mean(plain), rel=0.08)


def test_spaced_knots_avoid_the_bursts_of_the_papers_interpolation():
    region = cf.Region.box(30, 60, 2, 3.3)
    catalog, _ = without(poisson(10_000), region)
    spaced, paper = (
        stats.variation(np.diff(added(cf.bepit(catalog, 2, region, knot_spacing=n, seed=0)).time))
        for n in (8, 1)
    )
    assert spaced < 1.25  # 1 for a Poisson process
    assert paper > 1.5


@pytest.mark.parametrize("start", [490, 499.99, 500, 500.01])
def test_a_start_near_the_mainshock_snaps_onto_it(start):
    result = cf.bepit(sequence("M7", 0).observed, MC, cf.Region.box(start, 502, MC, 3.5), seed=0)
    assert result.region == cf.Region.box(500, 502, MC, 3.5)
    assert len(result.notes) == (start != 500)
    assert added(result).time.min() > 500


def test_a_start_far_from_the_mainshock_or_with_snapping_off_stays():
    catalog = sequence("M7", 0).observed
    for start, snap in [(501, True), (200, True), (-1, True), (499, False)]:
        region = cf.Region.box(start, 502, MC, 3.5)
        assert cf.bepit(catalog, MC, region, snap_onset=snap, seed=0).region == region


# With so few events the data's own magnitudes give a skewed count: right in the median alone.
@pytest.mark.parametrize(("b_value", "average"), [(None, np.median), (1.0, np.mean)])
def test_a_stair_on_a_record_of_about_46_eruptions(b_value, average):
    stair = cf.Region([(0, 2), (0, 2.8), (30, 2.8), (30, 2.3), (60, 2.3), (60, 2)])
    records = [without(poisson(77, seed), stair) for seed in range(100)]
    with muted_warnings():
        new = [
            cf.bepit(record, 2, stair, b_value=b_value, seed=seed).added_count
            for seed, (record, _) in enumerate(records)
        ]
    assert average(new) == pytest.approx(np.mean([lost for _, lost in records]), rel=0.15)


def test_a_mainshock_just_after_a_foreshock_puts_no_burst_between_them():
    catalog = sequence("M7", 0).observed
    foreshock = 500 - 1e-3
    catalog = cf.Catalog(np.r_[catalog.time, foreshock], np.r_[catalog.magnitude, 7.0])
    curve = cf.Helmstetter([(foreshock, 7.0), (500, 7.0)], g=4.5, h=0.75)
    new = added(cf.bepit(catalog, MC, curve, b_value=1.0, seed=0)).time
    assert np.count_nonzero(new < 500) <= 3


def test_a_knot_spacing_of_one_is_the_papers_time_axis():
    result = cf.bepit(GAPPED, 2, BOX, b_value=1, knot_spacing=1, seed=0)
    complete = GAPPED.time[~BOX.contains(GAPPED.time, GAPPED.magnitude)]
    weights = np.where((complete > 30) & (complete <= 60), 10**0.5, 1)  # eq. 23
    shares = result.restored.forward(complete, 3.0)[0]
    assert shares == pytest.approx(np.cumsum(weights) / weights.sum())


def test_the_law_with_a_fitted_b_uses_the_b_on_screen_and_carries_its_error():
    catalog, _ = without(poisson(1500), cf.Region.box(0, 100, 2, 2.6))
    fitted = cf.bepit(GAPPED, 2, BOX, marks="gutenberg_richter", seed=0)
    assert fitted.b_value == cf.Study(GAPPED, mc=2, region=BOX).b_value

    region, rng = cf.Region.box(0, 100, 2, 2.6), np.random.default_rng(0)
    fitted = cf.bepit(catalog, 2, region, marks="gutenberg_richter", seed=0)
    held = cf.bepit(catalog, 2, region, b_value=fitted.b_value, seed=0)
    assert fitted.added_count == held.added_count
    spreads = [np.std([draw_added_count(each, rng) for _ in range(200)]) for each in (fitted, held)]
    assert spreads[0] > 1.2 * spreads[1]


def test_wenchuan_with_the_papers_box(real_catalog):
    catalog, shock = real_catalog("wenchuan2008.txt"), 6706.602824
    result = cf.bepit(catalog, 2.95, cf.Region.box(shock, shock + 54, 2.95, 4.15), seed=0)
    assert result.added_count == pytest.approx(4200, rel=0.06)
    assert cf.fit_omori(catalog, 2.95).p == pytest.approx(0.605, abs=0.01)
    assert cf.fit_omori(catalog, 4.15).p > 0.95
    for cutoff in np.arange(2.95, 4.16, 0.1):
        assert 0.95 < cf.fit_omori(result.catalog, cutoff).p < 1.06


def test_the_first_hour_is_not_spread_flat():
    model, shocks = cf.EtasParameters(0.5, 0.004, 2.0, 0.02, 1.1), [(200, 7.0)]
    gap, ratios = cf.Helmstetter(shocks, 4.5, 0.75), []
    for seed in range(20):
        whole = cf.simulate_etas(model, 2, 400, mainshocks=shocks, max_magnitude=5.5, seed=seed)
        with muted_warnings():
            filled = cf.bepit(cf.thin(whole, gap).observed, 2, gap, seed=seed).catalog
            ratios.append(cf.fit_omori(filled, 2).c / cf.fit_omori(whole, 2).c)
    assert 0.5 < np.median(ratios) < 1.7

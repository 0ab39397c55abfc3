import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.boundary import Envelope
from catalogfill_widgets.completeness.shocks import gap_openers
from tests.replenish.gapped import MC, poisson, sequence

SHOCKS = [(20, 7.0), (20.5, 6.0), (60, 7.5)]
HELMSTETTER = cf.Helmstetter(SHOCKS, 4.5, 0.75)
STEPS = cf.StepCurve([-np.inf, 10, 30, 40], [3.0, 1.0, 2.55], floor=2)
CURVES = [HELMSTETTER, STEPS, Envelope((HELMSTETTER, STEPS))]


@given(st.floats(0, 100))
def test_helmstetter_is_the_envelope_over_strictly_earlier_shocks(time):
    levels = [size - 4.5 - 0.75 * np.log10(time - day) for day, size in SHOCKS if day < time]
    assert HELMSTETTER(time) == pytest.approx(max(levels, default=-np.inf))


def test_a_gap_ends_where_the_formula_says():
    ends = [20 + 10 ** (0.5 / 0.75), 60 + 10 ** (1 / 0.75)]
    assert np.allclose(HELMSTETTER.gaps(2, 0, 100), np.column_stack([[20, 60], ends]), atol=1e-3)


def test_mc_is_nearly_constant_between_knots():
    knots = HELMSTETTER.knots(20.001, 100)
    assert (
        np.ptp(HELMSTETTER([knots[:-1] + 2e-6, knots[1:]]), axis=0)[np.diff(knots) > 2e-6].max()
        < 0.03
    )


def test_onsets_are_the_jumps_up():
    assert [curve.onsets.tolist() for curve in CURVES] == [[20, 20.5, 60], [30], [20, 20.5, 30, 60]]


@pytest.mark.parametrize("curve", CURVES, ids=repr)
@pytest.mark.parametrize("step", [0, 0.1])
def test_the_region_holds_the_events_under_the_curve(curve, step):
    catalog = poisson(5000, step=step).replace(start=None)
    inside = curve.to_region(catalog, 2).contains(catalog.time, catalog.magnitude)
    assert (inside != (catalog.magnitude < curve(catalog.time) - 1e-5)).sum() <= 1


@pytest.mark.parametrize("curve", CURVES, ids=repr)
def test_curves_pickle_and_cannot_be_changed(curve):
    times = np.linspace(0, 100, 50)
    assert (pickle.loads(pickle.dumps(curve))(times) == curve(times)).all()
    with pytest.raises(AttributeError):
        curve.b_value = 1


@pytest.mark.parametrize("name", ["M7.5", "three mainshocks"])
def test_a_polygon_of_few_vertices_replenishes_like_its_curve(name):
    ratios = []
    for seed in range(8):
        example = sequence(name, seed)
        polygon = example.completeness.to_polygon(example.observed, MC)
        assert sum(map(len, polygon.parts)) <= 40
        counts = [
            cf.bepit(example.observed, MC, region, locations=None, seed=0).expected_count
            for region in (polygon, example.completeness)
        ]
        ratios.append(counts[0] / counts[1])
    assert np.median(ratios) == pytest.approx(1, abs=0.12)
    assert ratios == pytest.approx([1] * 8, abs=0.35)


@given(st.integers(4, 40))
def test_a_polygon_keeps_to_its_budget(budget):
    polygon = CURVES[2].to_polygon(poisson(2000), 2, max_vertices=budget)
    assert 3 <= sum(map(len, polygon.parts)) <= budget


def test_a_box_stays_a_box_and_a_flat_curve_gives_no_polygon():
    catalog = poisson(2000)
    assert cf.StepCurve([10, 20], [3]).to_polygon(catalog, 2) == cf.Region.box(10, 20, 1.95, 3)
    assert not cf.StepCurve([], [], floor=2).to_polygon(catalog, 2)


def test_large_shocks_are_near_the_largest_and_well_above_mc():
    catalog = cf.Catalog(range(5), [5.2, 4.9, 7.0, 3.0, 6.0])
    assert gap_openers(catalog, 2).tolist() == [[0, 5.2], [2, 7], [4, 6]]
    assert gap_openers(catalog, 6).tolist() == [[2, 7]]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: cf.Helmstetter([(0, 7)], 4.5, 0), "H must"),
        (lambda: cf.Helmstetter([0, 7, 1], 4.5, 0.75), "pairs"),
        (lambda: cf.StepCurve([0, 1], [2, 3]), "one more edge"),
        (lambda: cf.StepCurve([1, 0], [2]), "time order"),
        (lambda: cf.StepCurve([0, 1], [np.nan]), "NaN"),
    ],
)
def test_bad_curves_name_the_cause(make, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        make()


def test_a_curve_gives_a_table_that_shows_its_jumps():
    table = cf.StepCurve([10, 11, 15], [4.0, 3.0], floor=2).to_dataframe()
    assert table.mc.tolist() == [2, 4, 4, 3, 3, 2]
    assert table.time.round(9).tolist() == [10, 10, 11, 11, 15, 15]
    table = (
        cf.Helmstetter([(10, 7.5)], 4.5, 0.75, floor=2).to_dataframe(end=12).query("time > 10.1")
    )
    np.testing.assert_allclose(table.mc, 3 - 0.75 * np.log10(table.time - 10))

import numpy as np
import pytest
from scipy import stats

import catalogfill_widgets as cf
from tests.replenish.gapped import MC, poisson, sequence, without

BOX = cf.Region.box(30, 60, 2.0, 2.5)
CATALOG = poisson(3000)


@pytest.mark.parametrize(
    ("region", "cause"),
    [
        (cf.Region.box(0, 100, 2, 2.3), "magnitude 2 at all times.*Raise mc.*b_value"),
        (cf.Region.box(-5, 105, 2.4, 2.6), "magnitude 2.4 at all times"),
        (cf.Region.box(0, 50, 1, 2.2) | cf.Region.box(50, 100, 1, 2.6), "at all times"),
        (cf.Region.box(40, 45, 0, 10), "every magnitude from day 40 to 45"),
        (cf.Region.box(-1, 101, 0, 10), "every event"),
    ],
)
def test_a_region_that_breaks_condition_1_is_refused(region, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.bepit(CATALOG, 2, region)


@pytest.mark.parametrize("b_value", [None, 1.0])
def test_an_outage_is_refused_whether_or_not_its_curve_has_a_b_value(b_value):
    with pytest.raises(cf.CatalogError, match=r"every magnitude from day 40 to 40\.5"):
        cf.bepit(CATALOG, 2, cf.StepCurve([40, 40.5], [10], b_value=b_value))


def test_a_b_value_is_a_way_out():
    region = cf.Region.box(0, 100, 2, 2.3)
    catalog, lost = without(CATALOG, region)
    assert cf.bepit(catalog, 2, region, b_value=1, seed=0).added_count == pytest.approx(
        lost, rel=0.1
    )


def test_a_hand_made_curve_over_a_short_catalog_is_refused():
    example = sequence("M7.5", 0)
    with pytest.raises(cf.CatalogError, match="Condition 1"):
        cf.bepit(example.observed.select(start=500, end=503), MC, example.completeness)


@pytest.mark.parametrize(
    ("hidden", "region", "doubt"),
    [
        (cf.Region.box(0, 99.5, 2, 2.3), None, "Condition 1 barely holds"),
        (BOX, cf.Region.box(30, 36, 2, 4.6), "Almost no event lies above"),
        (BOX, cf.Region.box(30, 60, 2.05, 2.5), "missing below the region"),
        (BOX, cf.Region.box(200, 300, 2, 3), "covers no part"),
        (BOX, cf.Region.box(30, 60, 0, 1.9), "covers no part"),
    ],
)
def test_a_doubtful_region_warns(hidden, region, doubt):
    with pytest.warns(cf.CatalogWarning, match=doubt):
        result = cf.bepit(without(CATALOG, hidden)[0], 2, region or hidden, seed=0)
    assert len(result.warnings) == 1


def test_large_events_that_come_only_during_the_gap_show_nothing_about_it():
    region = cf.Region.box(30, 60, 2, 3)
    catalog, lost = without(CATALOG, region)
    catalog = catalog.subset((catalog.magnitude < 3) | region.contains(catalog.time, 2))
    with pytest.warns(cf.CatalogWarning) as caught:
        cf.bepit(catalog, 2, region, seed=0)
    assert any("only while the smaller ones are hidden" in str(each.message) for each in caught)
    with pytest.warns(cf.CatalogWarning, match="follow the Gutenberg–Richter law"):
        result = cf.bepit(catalog, 2, cf.StepCurve([30, 60], [3], b_value=1), seed=0)
    assert result.added_count == pytest.approx(lost, rel=0.3)


def test_another_b_value_during_the_gap_warns():
    catalog = poisson(20_000, step=0)
    during = (catalog.time > 30) & (catalog.time < 60)
    catalog = catalog.replace(magnitude=2 + (catalog.magnitude - 2) / np.where(during, 0.6, 1))
    with pytest.warns(cf.CatalogWarning, match=r"b-positive is 0\.[56]\d during the gap"):
        cf.bepit(catalog, 2, BOX, seed=0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"mc": 4.9}, "Too few events"),
        ({"mc": np.nan}, "mc must"),
        ({"region": [(0, 2), (1, 2), (0, 3)]}, r"Region\(vertices\)"),
        ({"b_value": -1}, "b_value must"),
        ({"b_value": 12}, "would add about"),
        ({"b_value": 1, "marks": stats.expon()}, "only one"),
        ({"marks": "exponential"}, "not a distribution"),
        ({"marks": lambda magnitude: magnitude}, "from 0 to 1"),
        ({"marks": lambda magnitude: np.exp(-magnitude)}, "falls as magnitude rises"),
        ({"knot_spacing": 0}, "knot_spacing"),
        ({"locations": "nearest"}, "locations"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        cf.bepit(CATALOG, **{"mc": 2, "region": BOX, **arguments})

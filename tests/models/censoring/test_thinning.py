import numpy as np
import pytest

import catalogfill_widgets as cf

COUNT = 20_000
EVEN = cf.Catalog(np.linspace(0, 10, COUNT), np.full(COUNT, 3.0))


def test_a_curve_removes_exactly_the_events_below_it():
    catalog = cf.Catalog([0, 1, 1, 1, 9], [7.0, 2.9, 2.9999999, 3.1, 2.0])
    split = cf.thin(catalog, cf.Helmstetter([(0, 7.0)], g=4.0, h=2.0))
    assert split.missing.magnitude.tolist() == [2.9]
    assert len(split.observed) == 4 and (split.missing.start, split.missing.end) == (0, 9)


def test_a_function_is_the_chance_of_being_missed():
    missing = cf.thin(EVEN, lambda time, magnitude: 0.8 * (time < 5), seed=0).missing
    assert missing.time.max() < 5
    assert len(missing) == pytest.approx(0.4 * COUNT, rel=0.02)


def test_ogata_katsura_records_by_the_normal_distribution():
    detection = cf.OgataKatsura(cf.StepCurve([-1, 5], [3.2]), sigma=0.2)
    observed = cf.thin(EVEN, detection, seed=0).observed
    assert (observed.time <= 5).sum() == pytest.approx(0.1587 * COUNT / 2, rel=0.07)
    assert (observed.time > 5).sum() == COUNT / 2


@pytest.mark.parametrize(
    "detection", [3.0, lambda t, m: t, lambda t, m: np.nan, lambda t, m: [0, 1]]
)
def test_a_bad_detection_is_named(detection):
    with pytest.raises(cf.CatalogError, match=r"q\(time, magnitude\)"):
        cf.thin(EVEN, detection)

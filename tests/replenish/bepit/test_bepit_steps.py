import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.replenish.bepit.draws import remove_nearest
from catalogfill_widgets.replenish.bepit.image import Record, bepit_image
from catalogfill_widgets.replenish.bepit.weights import Overlap, draw_count, solve_weights
from tests.replenish.gapped import poisson, without

REGION = cf.Region([(10, 1), (10, 3), (70, 2)]) | cf.Region.box(50, 90, 2.3, 2.5)


def test_the_weights_solve_equations_21_to_24():
    record = Record.of(poisson(300, step=0), 2, np.random.default_rng(0))
    w1, w2, _ = solve_weights(Overlap.of(record, REGION), None, np.ones(300))
    inside = REGION.contains(record.time[:, None], record.magnitude)
    outside = ~inside.diagonal()
    assert w1 == pytest.approx(outside / (1 - inside @ w2 / w2.sum()), rel=1e-3)
    assert w2 == pytest.approx(outside / (1 - w1 @ inside / w1.sum()), rel=1e-3)


@pytest.mark.parametrize(("outside", "area"), [(3, 0.05), (40, 0.6), (5000, 0.5)])
def test_the_count_is_negative_binomial(outside, area):
    rng = np.random.default_rng(0)
    counts = [draw_count(outside, area, False, rng) for _ in range(3000)]
    mean, variance = stats.nbinom(outside, 1 - area).stats()
    assert np.mean(counts) == pytest.approx(mean, abs=4 * np.sqrt(variance / 3000))
    assert np.var(counts) == pytest.approx(variance, rel=0.2)


@given(st.integers(0, 1000), st.integers(0, 300), st.integers(0, 300))
def test_step_5_matches_a_direct_search(seed, drawn, seen):
    rng = np.random.default_rng(seed)
    points, recorded = rng.random((2, drawn)) ** 2, rng.uniform(-0.2, 1.2, (2, seen))
    expected = np.zeros(drawn, bool)
    for point in recorded.T[:drawn]:
        expected[np.argmin(np.hypot(*(points.T - point).T) + 10 * expected)] = True
    assert (remove_nearest(*points, *recorded) == expected).all()


def test_the_observed_image_is_the_ranks_and_needs_no_region():
    catalog = poisson(500)
    image = bepit_image(catalog, 2, seed=4)
    assert image.x == pytest.approx(np.arange(1, 501) / 500)
    assert np.sort(image.y) == pytest.approx(np.arange(1, 501) / 500)
    assert (np.diff(catalog.magnitude[np.argsort(image.y)]) >= 0).all()
    assert (cf.bepit(catalog, 2, REGION, seed=4).image.y == image.y).all()


def test_the_iterations_converge_on_the_image_of_the_complete_catalog():
    complete = poisson(20_000, step=0)
    catalog, _ = without(complete, REGION)
    result = cf.bepit(catalog, 2, REGION, seed=0)
    truth = np.array(bepit_image(complete, 2).forward(catalog.time, catalog.magnitude))
    images = [result.image, result.iterations[0], result.restored]
    errors = [np.abs(np.array([image.x, image.y]) - truth).max() for image in images]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.015
    assert (result.iterations[-1].x == result.restored.x).all()


def test_a_polygon_drawn_in_the_image_holds_the_events_that_it_seemed_to():
    catalog = poisson(3000, step=0).replace(time=np.geomspace(0.01, 100, 3000))
    image, drawn = bepit_image(catalog, 2), [(0, 0), (0, 0.9), (0.3, 0.3), (0.8, 0.5), (0.6, 0)]
    region = image.to_region(drawn)
    points = np.column_stack([image.x, image.y])
    seemed = Path(drawn).contains_points(points)
    assert (region.contains(catalog.time, catalog.magnitude) != seemed).sum() <= 3
    outlined = np.any(
        [Path(part).contains_points(points) for part in image.outline(REGION)], axis=0
    )
    assert (REGION.contains(catalog.time, catalog.magnitude) != outlined).sum() <= 6

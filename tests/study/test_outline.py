import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.study.outline import Outline, traced

SQUARE = Outline.of(cf.Region.box(0, 4, 2, 6))


def midpoint(start, end, was):
    return np.array([(start + end) / 2])


def test_moving_a_corner_changes_only_its_two_edges():
    moved = SQUARE.moved(0, np.array([-2.0, 2.0]), midpoint)
    assert moved.region.parts[0].tolist() == [[-2, 2], [-1, 4], [0, 6], [4, 6], [4, 2], [1, 2]]
    assert moved.corners == ((0, 2, 3, 4),)
    assert np.array_equal(Outline.of(moved.region, moved.corners).handles, moved.handles)


def test_handles_count_through_all_parts():
    triangle = [np.array(point, float) for point in [(10, 2), (11, 3), (12, 2)]]
    both = SQUARE.with_part(triangle, midpoint)
    inserted = both.inserted(6, np.array([11.0, 1.0]), midpoint)
    assert inserted.handles[4:].tolist() == [[10, 2], [11, 3], [12, 2], [11, 1]]
    assert both.without(5, midpoint).region == SQUARE.region
    assert both.without(0, midpoint).handles[0].tolist() == [0, 6]
    with pytest.raises(cf.CatalogError, match="gone"):
        both.without(7, midpoint)


def test_the_outline_of_a_curve_keeps_a_small_gap_and_has_few_handles():
    catalog = cf.example().observed
    shocks = [(catalog.time[catalog.magnitude.argmax()], 7.2), (300, 5.0)]
    curve = cf.Helmstetter(shocks, 4.7, 0.75, floor=2)
    outline = Outline.following(curve, catalog, 2)
    times = np.add.outer([time for time, _ in shocks], np.geomspace(20 / 86_400, 4e-3, 30))
    assert outline.region.to_curve()(times) == pytest.approx(curve(times), abs=0.02)
    assert len(outline.handles) <= 30


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 9)), min_size=2, max_size=8))
def test_tracing_adds_points_but_no_length(points):
    line = np.array(points, float)
    dense = traced(line, np.arange(0.5, 50))

    def length(path):
        return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()

    assert length(dense) == pytest.approx(length(line))
    assert np.abs(np.diff(dense[:, 0])).max() <= 1 + 1e-9

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import catalogfill_widgets as cf
from tests.widgets.helpers import click, drag, settle

TRIANGLE = cf.Region([(120, 1.95), (120, 4.5), (125, 1.95)])


@pytest.fixture
def panel(opened):
    return opened(cf.ReplenishPanel, cf.Study(region=TRIANGLE))


def test_an_edge_drawn_in_the_image_keeps_the_shape_that_was_seen(panel):
    drag(panel.plots.editors[1], 1, (0.1, 0.9))
    settle(panel.study)
    x, y = panel.study.image.forward(*panel.study.outline.edges()[1].T)
    assert (x[0], y[0]) == pytest.approx((0.1, 0.9), abs=1e-3)
    assert y == pytest.approx(np.interp(x, x[[0, -1]], y[[0, -1]]), abs=2e-3)
    assert len(panel.study.outline.handles) == 3 < len(x)


def test_a_handle_dragged_off_the_plot_stays_on_it_and_on_the_floor(panel):
    editor = panel.plots.editors[0]
    drag(editor, 2, (0.7, 0.3), (0.8, -3))
    settle(panel.study)
    assert panel.study.outline.handles[2, 1] == 1.95
    assert 0 <= editor.handles.y[2] < 0.1
    panel.study.undo()
    assert panel.study.region == TRIANGLE


def test_insert_delete_and_draw(panel):
    plots, study = panel.plots, panel.study
    click(plots.events, 0.9, 0.9)
    assert study.region == TRIANGLE
    click(plots.events, 0.3, float(plots.events.y_axis.to_unit(1.95)))
    assert len(study.outline.handles) == 4
    settle(study)

    plots.tool.value = "Draw a part"
    for corner in [(0.8, 0), (0.8, 0.2), (0.85, 0.2), (0.85, 0)]:
        click(plots.image, *corner)
        settle(study)
    assert [len(corners) for corners in study.corners] == [4, 4]

    plots.tool.value = "Delete vertex"
    for event in ("drag_start", "drag_end"):
        plots.editors[1].handles._handle_custom_msg({"event": event, "index": 5}, [])
    assert [len(corners) for corners in study.corners] == [4, 3]


def test_keys_choose_move_add_and_remove_a_vertex(panel):
    plot, study = panel.plots.events, panel.study

    def press(*keys):
        for key in keys:
            plot.press(key)
            settle(study)
        return study.outline.handles

    assert press("n", "p").tolist() == TRIANGLE.parts[0].tolist()
    time, magnitude = press("ArrowUp", "ArrowUp")[1]
    assert time == 120
    assert plot.y_axis.to_unit(magnitude) - plot.y_axis.to_unit(4.5) == pytest.approx(0.05)
    assert 120 < press("Enter")[2, 0] < 125
    assert press("Delete").tolist() == [[120, 1.95], [120, magnitude], [125, 1.95]]


def test_keys_set_and_clear_the_fitted_interval(panel):
    strip, study = panel.plots.strip, panel.study
    for key, shift in [("ArrowRight", False)] * 3 + [("ArrowLeft", True)]:
        strip.press(key, shift)
        settle(study)
    assert strip.x_axis.to_unit([study.start, study.end]) == pytest.approx([0.06, 0.98])
    strip.press("Delete")
    assert study.start is study.end is None


def test_a_slight_drag_on_a_curve_changes_it_slightly(opened):
    panel = opened(cf.ReplenishPanel)
    study, editor = panel.study, panel.plots.editors[0]
    times = study.completeness.onsets[0] + np.geomspace(20 / 86_400, 3, 50)
    before = study.completeness(times)
    for handle in (1, 3):
        drag(editor, handle, (editor.handles.x[handle], editor.handles.y[handle] - 0.002))
        settle(study)
    assert study.boundary == "polygon"
    assert study.completeness(times) == pytest.approx(before, abs=0.03)


def test_handles_keep_apart_and_a_larger_plot_shows_more(opened, real_catalog):
    panel = opened(cf.ReplenishPanel, cf.Study(real_catalog("ridgecrest2019.csv"), mc=1.5))
    plot, handles, counts = panel.plots.image, panel.plots.editors[1].handles, []
    for size in (300, 1500):
        plot.fit_view(size, size)
        settle(panel.study)
        assert pdist(np.column_stack([handles.x, handles.y]) * plot.size).min() >= 15
        counts.append(len(handles.x))
    assert counts[0] < counts[1]

    study = panel.study
    b_value, added = study.b_value, study.replenishment.expected_count
    curve = study.completeness.annotated(for_fits=None)
    alpha = cf.fit_etas(study.selected, study.mc, completeness=curve).alpha
    study.boundary = "polygon"
    assert study.b_value == b_value
    assert study.etas_fit("censored").alpha == pytest.approx(alpha, abs=0.05)
    assert study.replenishment.expected_count == pytest.approx(added, rel=0.02)


def test_a_start_that_was_moved_onto_the_shock_is_told(opened):
    catalog = cf.example().observed
    shock = catalog.time[catalog.magnitude.argmax()]
    late = cf.Region.box(shock + 0.005, shock + 2, 1.95, 4)
    panel = opened(cf.ReplenishPanel, cf.Study(region=late))
    assert "start was moved" in panel.cautions.html.value


def test_a_dragged_vertex_shows_its_place_and_takes_a_typed_one(panel):
    editor, study = panel.plots.editors[0], panel.study
    drag(editor, 1, (0.4, 0.6))
    settle(study)
    time, magnitude = study.outline.handles[1]
    assert study.catalog.to_days(editor.form.time.value) == pytest.approx(time, abs=1 / 86_400)
    assert editor.form.magnitude.value == f"{magnitude:.2f}"
    editor.form.time.value = "6 h"
    settle(study)
    assert study.outline.handles[1].tolist() == [120.25, magnitude]
    editor.form.magnitude.value = "high"
    assert "must be a finite number" in panel._notice.value
    assert editor.form.magnitude.value == f"{magnitude:.2f}"


def test_a_handle_is_known_by_its_place_where_the_pages_numbers_are_behind(panel):
    editor = panel.plots.editors[0]
    drag(editor, 0, (editor.handles.x[2], editor.handles.y[2]), (0.8, 0))
    assert panel.study.outline.handles[:2].tolist() == TRIANGLE.parts[0][:2].tolist()
    assert panel.study.outline.handles[2, 0] > 125


def test_drawing_takes_a_click_on_a_handle_and_ends_on_its_first_corner_or_a_reset(panel):
    plots, study = panel.plots, panel.study
    editor = plots.editors[0]
    plots.tool.value = "Draw a part"
    drag(editor, 2, (editor.handles.x[2] + 0.002, editor.handles.y[2]))
    for corner in [(0.9, 0.3), (0.9, 0), (0.9, 0), (0.2, 0.8), (0.3, 0.8)]:
        click(plots.events, *corner)
    assert [len(corners) for corners in study.corners] == [3, 3]
    assert study.region.parts[1][0].tolist() == [125, 1.95]

    study.reset()
    click(plots.events, 0.5, 0.9)
    click(plots.events, 0.6, 0.9)
    study.reset()  # It changes no parameter this time.
    click(plots.events, 0.7, 0.5)
    assert study.boundary == "automatic"

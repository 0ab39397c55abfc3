"""What is shown or exported follows the study, and an error ends with its cause."""

import threading
from html import escape

import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.worker import Status
from catalogfill_widgets.widgets.card import Card
from catalogfill_widgets.widgets.controls.job import JobBar
from catalogfill_widgets.widgets.inputs import is_visible
from catalogfill_widgets.widgets.panels.etas.posterior import PosteriorView
from tests.widgets.helpers import PATIENCE, brush, settle, take_advice
from tests.widgets.soak import exported, upload, watched

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.fixture(scope="module")
def catalog():
    return cf.example("sequence").observed.select(min_magnitude=3.5)


@pytest.fixture
def bench(catalog, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    bench = watched(cf.Study(catalog, mc=3.5))
    settle(bench.study)
    yield bench
    bench.close()
    bench.study.wait(60)


def test_export_lists_the_shown_tab_and_waits_for_its_plot(bench):
    bench.tabs.show("Catalog")
    assert "Plot: Events" not in bench.export.what.options
    plot = bench.tabs.show("Replenish").plots.events
    before, go_on = exported(bench, "Plot: Events"), threading.Event()

    # The picture's lane is held up, so the screen still shows the old settings.
    lane = plot.sources[0].lane
    held = bench.study.subscribe(lambda snapshot: go_on.wait(PATIENCE), lane=lane)
    threading.Timer(1, go_on.set).start()
    bench.study.g = 5.5
    during = exported(bench, "Plot: Events")
    held.close()
    assert before != during == exported(bench, "Plot: Events")

    bench.study.selection = {"min_magnitude": 9}
    assert "No event is selected" in exported(bench, "Plot: Events")
    assert plot.dots == []


def test_the_open_script_follows_a_change_and_says_that_the_copy_is_old(bench):
    bench.study.g = 4.3
    settle(bench.study)
    assert escape(bench.study.to_python()) in bench.script.text.html.value
    assert "g=4.3" in bench.script.code and "changed since" in bench.script._note.value


def test_errors_end_at_the_next_action_even_one_that_changes_nothing(bench):
    panel = bench.tabs.show("Replenish")
    bench.study.reset()
    panel.window.box.value = 0
    bench.opener.open(upload("damaged.catalogfill", "PK nonsense"))
    assert "Window must" in panel._notice.value and is_visible(bench.opener.drawer)
    bench.study.reset()
    assert not panel._notice.value and not is_visible(bench.opener.drawer)


def test_a_polygon_and_the_time_axis_are_not_lost(opened, catalog):
    box = cf.Region.box(120, 121, 3.45, 4.5)
    panel = opened(cf.ReplenishPanel, cf.Study(catalog, region=box))
    panel.plots.timeline.choice.value = "Date"
    panel.g.box.value = 4.4
    saved = upload("saved", "")
    saved.write(panel.study.to_bytes())
    again = opened(cf.ReplenishPanel, saved)
    assert again.plots.timeline.choice.value == "Date"
    take_advice(again, "Back to my polygon")
    assert again.study.region == box


def test_a_change_of_axis_leaves_stopped_chains_stopped(catalog):
    view = PosteriorView(cf.Study(catalog, mc=3.5))
    view.job.subscription.stop()
    view.across.value, view.kinds["replenished"].value = "p", True
    settle(view.study)
    assert view.job.subscription.status == Status("stopped")
    view.close()


def test_the_parts_of_a_job_fill_its_bar_once(opened, catalog, monkeypatch):
    monkeypatch.setattr("catalogfill_widgets.widgets.controls.job._SECONDS_BETWEEN_REPORTS", -1)
    panel, seen = opened(cf.CatalogPanel, catalog), []

    def work(snapshot):
        for _ in job.each(["one", "two"]):
            for done in (1, 2):
                snapshot.report(done, 2)
                seen.append(job.bar.value)
        seen.append(job.state.value)

    job = JobBar(panel, "Chains", work, Card("Result"))
    settle(panel.study)
    assert seen == [0.25, 0.5, 0.75, 1, "Chains: two (2 of 2)…"]


def test_a_brush_outlives_a_period_that_cannot_be_fitted(opened, catalog):
    panel = opened(cf.HawkesPanel, cf.Study(catalog, mc=3.5))
    panel.tabs.show("Events")
    settle(panel.study)
    brush(panel.strip, 0.01, 0.02)
    assert any("Press Start" not in problem for problem in settle(panel.study))
    brush(panel.strip, 0.2, 0.8)
    assert panel.strip.x_axis.to_unit(panel.study.hawkes_period) == pytest.approx([0.2, 0.8])

"""Faults of timing between the page and the kernel."""

import pytest

from tests.browser.test_files import download
from tests.browser.test_replenish import OPEN

# anywidget gives a widget's script two seconds to load, which a busy machine can miss.
MISS_EVERY_TIME_LIMIT = """() => {
    const timeout = AbortSignal.timeout;
    AbortSignal.timeout = () => {
        const controller = new AbortController();
        queueMicrotask(() => controller.abort());
        return controller.signal;
    };
    window.restoreTimeLimits = () => { AbortSignal.timeout = timeout };
}"""


@pytest.fixture
def busy_lab(lab):
    lab.page.evaluate(MISS_EVERY_TIME_LIMIT)
    yield lab
    lab.page.evaluate("restoreTimeLimits()")


def test_quick_drags_all_count_and_scripts_that_load_late_still_work(busy_lab, tmp_path):
    with busy_lab.notebook(OPEN.format("")) as notebook:
        notebook.settle()
        handles = notebook.handles("BEPIT image")
        places = [notebook.centre(handles.nth(index)) for index in range(handles.count())]
        floor = max(y for _, y in places)
        raised = sorted((x, y) for x, y in places if y < floor - 10)[-3:]
        assert len(raised) == 3
        for x, y in raised:
            notebook.drag((x, y), (x + 20, y), steps=2)
        notebook.settle()
        places = [notebook.centre(handles.nth(index)) for index in range(handles.count())]
        for x, y in raised:
            assert pytest.approx((x + 20, y), abs=3) in places

        notebook.tab("Forecast")
        notebook.page.get_by_text("Chance of one or more").wait_for()
        notebook.settle()
        assert "magnitude" in download(notebook, "CSV", tmp_path).read_text()

        notebook.tab("Catalog")
        notebook.page.locator(".cf-map-view:visible").get_by_text("By time").wait_for(
            state="attached"
        )

"""The main path in Firefox: JupyterLab opens running, and the numbers follow a drag."""

import os
import re

import pytest

from tests.browser.firefox import Firefox, firefox_path
from tests.browser.lab import Notebook, free_port, printed_address, serving, wait_for
from tests.cli.servers import COMMAND

TEXT = "(selector) => document.querySelector(selector)?.innerText ?? ''"
ADDED = "study.replenishment.added_count"


@pytest.mark.skipif(not firefox_path() and not os.environ.get("CI"), reason="no Firefox")
def test_a_vertex_a_slider_and_the_brush_are_dragged_in_firefox(tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [*COMMAND, "lab", "--no-browser", "--no-compile", f"--port={port}"]
    command.append("--LabApp.expose_app_in_browser=True")
    with serving(command, tmp_path, f"{url}/api"), Firefox.running(tmp_path / "profile") as page:
        page.goto(printed_address(tmp_path, f"{url}/lab/tree/workbench.ipynb"))
        notebook = Notebook(page)

        def added():
            text = page.evaluate(TEXT, ".cf-panel")
            found = "up to date" in text and re.search(r"([\d,]+) events added", text)
            return found and int(found[1].replace(",", ""))

        def centre(selector, index):
            x, y, width, height = wait_for(lambda: page.boxes(selector)[index:], selector)[0]
            return x + width / 2, y + height / 2

        before = wait_for(added, "the first screen")
        x, y = centre(".dot[style*=layout-color0]", 3)
        page.drag((x, y), (x, y - 10), (x, y - 25))
        notebook.wait_until("study.boundary == 'polygon' and not study.busy")
        wait_for(lambda: added() == notebook.python(ADDED), "the polygon's number")
        assert len(page.boxes(".cf-vertex input")) == 2

        x, y = centre(".noUi-handle", 2)
        page.drag((x, y), (x - 6, y), (x - 12, y))
        notebook.wait_until("study.boundary == 'helmstetter' and not study.busy")
        wait_for(lambda: before != added() == notebook.python(ADDED), "the curve's number")

        x, y = centre(".cf-strip .plotarea_background", 0)
        page.drag((x - 80, y), (x, y), (x + 120, y))
        notebook.wait_until("study.start and not study.busy")
        fitted = "f'{study.etas_fit(\"observed\").count:,}'"
        wait_for(lambda: notebook.python(fitted) in page.evaluate(TEXT, ".cf-observed"), "the fit")
        (tmp_path / "screen.png").write_bytes(page.screenshot())
        page.drag((x, y))
        notebook.wait_until("study.start is None")
        assert "Unexpected" not in page.evaluate(TEXT, "body")

"""From a move of the mouse to the painted frame, in JupyterLab in Chromium."""

import os
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from unittest.mock import patch

from playwright.sync_api import sync_playwright

import catalogfill_widgets as cf
from benchmarks.common import best_time, real_path, report
from catalogfill_widgets.errors import muted_warnings
from tests.browser.lab import TIMEOUT, Lab, free_port, launch_chromium, printed_address, serving
from tests.browser.test_replenish import OPEN
from tests.cli.servers import COMMAND

MOVES = 5
PICTURE = ".cf-plot:has(+ .cf-strip) image"
FITS = {kind: f".cf-{kind} .widget-html-content" for kind in ("replenished", "censored")}
FIRST_SCREEN = {
    "the replenished catalog": "text=events added",
    "the ETAS numbers": ".cf-censored td",
}

# Both ends are timed in the page: the mouse event, and the frame after each element changes.
_START_WATCH = """(selectors) => {
    const times = window.watched = {};
    const note = (event) => { times.moved = event.timeStamp };
    addEventListener("pointermove", note, {once: true, capture: true});
    for (const [name, selector] of Object.entries(selectors)) {
        const watcher = new MutationObserver(() => {
            watcher.disconnect();
            requestAnimationFrame(() => setTimeout(() => { times[name] = performance.now() }));
        });
        const changes = {childList: true, attributeFilter: ["href"]};
        watcher.observe(document.querySelector(selector), changes);
    }
}"""
# Playwright sends one command at a time, so the page itself notes when each thing first shows.
_TIME_FIRST_SCREEN = """async (selectors) => {
    const began = performance.now();
    jupyterapp.commands.execute("notebook:run-all-cells");
    const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
    while (document.querySelector(".cf-replenished td")) await pause();
    while (!selectors.every((selector) => document.querySelector(selector))) await pause();
    return performance.now() - began;
}"""


def delays(notebook, start, step):
    """Median milliseconds to each result, over single moves of a held handle."""
    page, watched, samples = notebook.page, {"picture": PICTURE, **FITS}, []
    page.mouse.move(*start)
    page.mouse.down()
    for move in range(1, MOVES + 1):
        page.evaluate(_START_WATCH, watched)
        page.mouse.move(start[0] + move * step[0], start[1] + move * step[1])
        # Polling the kernel would slow what is being timed.
        page.wait_for_timeout(900)
        notebook.settle()
        samples.append(page.evaluate("watched"))
    page.mouse.up()
    notebook.settle()
    return {
        name: median(times[name] - times["moved"] for times in samples if name in times)
        for name in watched
    }


def time_controls(notebook):
    handles = notebook.handles("Events")
    places = [notebook.centre(handles.nth(index)) for index in range(handles.count())]
    # The middle one lies on the upper edge of the main gap.
    vertex = delays(notebook, sorted(places)[len(places) // 2], (2, -2))
    report("Drag a vertex: to the picture", vertex["picture"], "ms", at_most=70)
    for kind in FITS:
        report(f"Drag a vertex: to the {kind} ETAS numbers", vertex[kind], "ms", at_most=100)

    for label, target in {"Window": 300, "G": 150, "H": 150, "b": 150}.items():
        handle = notebook.centre(notebook.slider(label).locator(".noUi-handle"))
        slider = delays(notebook, handle, (1, 0))
        report(f"{label} slider: to the picture", slider["picture"], "ms", at_most=target)
        for kind in FITS:
            report(f"{label} slider: to the {kind} ETAS numbers", slider[kind], "ms")


def opening(name):
    return OPEN.format(repr(str(real_path(name))))


def time_first_screen_in_python():
    def first_screen():
        bench = cf.Workbench(real_path("central_italy2016.csv.gz"))
        bench.study.etas  # noqa: B018
        bench.close()

    with muted_warnings():
        seconds = best_time(first_screen, repeats=2)
    report("Central Italy: the same with no browser", seconds, "s", at_most=5)


def time_first_start(browser):
    """From the command to the screen, with nothing compiled, and again with the first screen's."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        for when in ("first", "second"):
            began, port = time.monotonic(), free_port()
            url = f"http://127.0.0.1:{port}"
            command = [*COMMAND, "lab", "--no-browser", f"--port={port}"]
            with serving(command, Path(folder), f"{url}/api"), browser.new_page() as page:
                page.set_default_timeout(TIMEOUT * 1000)
                page.goto(printed_address(Path(folder), f"{url}/lab/tree/workbench.ipynb"))
                for what, selector in FIRST_SCREEN.items():
                    page.locator(selector).first.wait_for()
                    report(f"catalogfill lab, {when} start: {what}", time.monotonic() - began, "s")


def main():
    with (
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
        ExitStack() as stack,
    ):
        browser = launch_chromium(playwright)
        time_first_start(browser)
        lab = stack.enter_context(Lab.running(browser, Path(folder)))
        with lab.notebook(opening("amatrice2016.zmap")) as notebook:
            notebook.settle()
            report("Amatrice: events at or above Mc", notebook.python("len(study.kept)"))
            time_controls(notebook)
        with lab.notebook(opening("central_italy2016.csv.gz")) as notebook:
            notebook.settle()
            shown = [PICTURE, *(f"{selector} td" for selector in FITS.values())]
            again = notebook.page.evaluate(_TIME_FIRST_SCREEN, shown)
            report("Central Italy: run the cell, to the full screen", again / 1000, "s", at_most=5)
            notebook.settle()
    time_first_screen_in_python()


if __name__ == "__main__":
    main()

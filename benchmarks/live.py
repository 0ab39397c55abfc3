"""From a move of the mouse to the painted frame, in JupyterLab in Chromium.

Name parts to run only those: start, drag, sliders, far, large.
"""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

from playwright.sync_api import sync_playwright

import catalogfill_widgets as cf
from benchmarks.common import best_time, real_path, report
from benchmarks.slow_link import SlowLink
from catalogfill_widgets.errors import muted_warnings
from tests.browser.lab import TIMEOUT, Lab, free_port, launch_chromium, printed_address, serving
from tests.browser.test_replenish import OPEN
from tests.cli.servers import COMMAND

MOVES = 9
DRAG_SECONDS, MOVES_A_SECOND = 3, 60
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
_COUNT_MESSAGES = """() => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    window.traffic = [];
    kernel.anyMessage.connect((_, {msg, direction}) => {
        const binary = (msg.buffers ?? []).reduce((sum, each) => sum + each.byteLength, 0);
        traffic.push([direction, msg.header.msg_type, binary + JSON.stringify(msg).length]);
    });
}"""
_WATCH_DRAG = """(selector) => {
    const times = window.watched = {pictures: []};
    addEventListener("pointerup", (event) => { times.released = event.timeStamp }, true);
    new MutationObserver(() => {
        requestAnimationFrame(() => setTimeout(() => times.pictures.push(performance.now())));
    }).observe(document.querySelector(selector), {attributeFilter: ["href"]});
}"""
_WIDGETS = "len(__import__('ipywidgets').widgets.widget._instances)"


def delays(notebook, start, step):
    """Median milliseconds to each result, over single moves of a held handle."""
    page, watched, samples = notebook.page, {"picture": PICTURE, **FITS}, []
    counts = []
    page.mouse.move(*start)
    page.mouse.down()
    for move in range(1, MOVES + 1):
        page.evaluate(_START_WATCH, watched)
        page.evaluate("traffic.length = 0")
        page.mouse.move(start[0] + move * step[0], start[1] + move * step[1])
        # Polling the kernel would slow what is being timed.
        page.wait_for_timeout(900)
        page.wait_for_selector(".cf-activity:has-text('up to date')")
        traffic = page.evaluate("traffic")
        updates = [size for way, kind, size in traffic if way == "recv" and kind.startswith("comm")]
        counts.append((len(updates), len(traffic), sum(updates) / 1000))
        notebook.settle()
        samples.append(page.evaluate("watched"))
    page.mouse.up()
    notebook.settle()
    return {
        name: median(times[name] - times["moved"] for times in samples if name in times)
        for name in watched
    } | dict(zip(("messages", "all", "kB"), map(median, zip(*counts, strict=True)), strict=True))


def middle_vertex(notebook):
    """It lies on the upper edge of the main gap."""
    handles = notebook.handles("Events")
    places = [notebook.centre(handles.nth(index)) for index in range(handles.count())]
    return sorted(places)[len(places) // 2]


def time_vertex(notebook):
    report("Amatrice: widgets on the first screen", notebook.python(_WIDGETS), at_most=350)
    report("Amatrice: events at or above Mc", notebook.python("len(study.kept)"))
    vertex = delays(notebook, middle_vertex(notebook), (2, -2))
    report("Drag a vertex: to the picture", vertex["picture"], "ms", at_most=70)
    for kind in FITS:
        report(f"Drag a vertex: to the {kind} ETAS numbers", vertex[kind], "ms", at_most=120)
    report("One move: messages to the widgets", vertex["messages"], at_most=10)
    report("One move: the same with the page's own, and busy and idle", vertex["all"])
    report("One move: size of the messages to the widgets", vertex["kB"], "kB")


def time_sliders(notebook):
    for label, target in {"Window": 300, "G": 150, "H": 150, "b": 150}.items():
        handle = notebook.centre(notebook.slider(label).locator(".noUi-handle"))
        slider = delays(notebook, handle, (1, 0))
        report(f"{label} slider: to the picture", slider["picture"], "ms", at_most=target)
        for kind in FITS:
            report(f"{label} slider: to the {kind} ETAS numbers", slider[kind], "ms")


def opening(name):
    return OPEN.format(repr(str(real_path(name))))


def long_drag(notebook, height):
    """Seconds from the release to the last picture, and pictures a second on the way."""
    page, (x, y) = notebook.page, middle_vertex(notebook)
    page.evaluate(_WATCH_DRAG, PICTURE)
    page.mouse.move(x, y)
    page.mouse.down()
    began = time.monotonic()
    while (share := (time.monotonic() - began) / DRAG_SECONDS) < 1:
        page.mouse.move(x, y - height * share)
        time.sleep(max(0, 1 / MOVES_A_SECOND - (time.monotonic() - began - share * DRAG_SECONDS)))
    page.mouse.move(x, y - height)
    page.mouse.up()
    page.wait_for_timeout(2000)
    notebook.settle()
    times = page.evaluate("watched")
    during = sum(at < times["released"] for at in times["pictures"])
    return (times["pictures"][-1] - times["released"]) / 1000, during / DRAG_SECONDS


def time_far_away(browser, folder):
    """The server and the kernel share one core, as on Binder."""
    links = []

    @contextmanager
    def proxy(port):
        links.append(SlowLink(port))
        with links[0].serving() as slow_port:
            yield slow_port

    python = "taskset", "-c", str(max(os.sched_getaffinity(0))), sys.executable
    with (
        Lab.running(browser, folder, python=python, proxy=proxy) as lab,
        lab.notebook(opening("amatrice2016.zmap")) as notebook,
    ):
        notebook.settle()
        links[0].throttle(0.1, 5e6)
        lags, rates = zip(*(long_drag(notebook, up) for up in (50, -50) * 2 + (50,)), strict=True)
    report(
        "One core, 100 ms, 5 Mbit/s: release to the last picture", median(lags), "s", at_most=0.4
    )
    report("The same: the slowest of five drags", max(lags), "s")
    report("The same: pictures a second during the drag", median(rates))


def time_first_screen_in_python():
    def first_screen():
        bench = cf.Workbench(real_path("central_italy2016.csv.gz"))
        bench.study.etas  # noqa: B018
        bench.close()

    with muted_warnings():
        seconds = best_time(first_screen, repeats=2)
    report("Central Italy: the same with no browser", seconds, "s", at_most=5)


def time_first_start(browser, folder):
    """From the command to the screen, with nothing compiled, and again with no more to compile."""
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder)):
        for when, flags in {"first": [], "later": ["--no-compile"]}.items():
            began, port = time.monotonic(), free_port()
            url = f"http://127.0.0.1:{port}"
            command = [*COMMAND, "lab", "--no-browser", f"--port={port}", *flags]
            with serving(command, folder, f"{url}/api"), browser.new_page() as page:
                page.set_default_timeout(TIMEOUT * 1000)
                page.goto(printed_address(folder, f"{url}/lab/tree/workbench.ipynb"))
                for what, selector in FIRST_SCREEN.items():
                    page.locator(selector).first.wait_for()
                    report(f"catalogfill lab, {when} start: {what}", time.monotonic() - began, "s")


def time_amatrice(timing, browser, folder):
    with (
        Lab.running(browser, folder) as lab,
        lab.notebook(opening("amatrice2016.zmap")) as notebook,
    ):
        notebook.settle()
        notebook.page.evaluate(_COUNT_MESSAGES)
        timing(notebook)


def time_central_italy(browser, folder):
    with (
        Lab.running(browser, folder) as lab,
        lab.notebook(opening("central_italy2016.csv.gz")) as notebook,
    ):
        notebook.settle()
        shown = [PICTURE, *(f"{selector} td" for selector in FITS.values())]
        again = notebook.page.evaluate(_TIME_FIRST_SCREEN, shown)
        report("Central Italy: run the cell, to the full screen", again / 1000, "s", at_most=5)
        notebook.settle()
    time_first_screen_in_python()


PARTS = {
    "start": time_first_start,
    "drag": partial(time_amatrice, time_vertex),
    "sliders": partial(time_amatrice, time_sliders),
    "far": time_far_away,
    "large": time_central_italy,
}


def main():
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for part in sys.argv[1:] or PARTS:
            with tempfile.TemporaryDirectory() as folder:
                PARTS[part](browser, Path(folder))


if __name__ == "__main__":
    main()

"""From Italy's national catalog to the answer for L'Aquila, in Python and in the browser."""

import tempfile
import time
from pathlib import Path
from statistics import median

import pandas as pd
from playwright.sync_api import sync_playwright

import catalogfill_widgets as cf
from benchmarks.common import DATA, best_time, real_path, report
from catalogfill_widgets.geography import distance_km
from tests.browser.lab import Lab, launch_chromium
from tests.browser.test_map import ANSWER, ITALY, MapOnScreen, list_line
from tests.browser.test_replenish import OPEN

# From a turn of the wheel to the painted frame, timed in the page.
_ZOOM = """async (canvas, deltaY) => {
    const {x, y, width, height} = canvas.getBoundingClientRect();
    const began = performance.now();
    const where = {clientX: x + width / 2, clientY: y + height / 2};
    canvas.dispatchEvent(new WheelEvent("wheel", {deltaY, bubbles: true, ...where}));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""


def finding():
    catalog = cf.read_catalog(real_path(ITALY))
    seconds = best_time(lambda: cf.find_sequences(catalog), repeats=2)
    report(f"find_sequences, {len(catalog):,} events", seconds, "s", at_most=2)
    report("  sequences found", len(cf.find_sequences(catalog)))


def known_mainshocks():
    """Each network's sequences, put back together as one catalog."""
    index = pd.read_csv(DATA / "sequences/index.csv")
    held = named = 0
    for _, shocks in index.groupby("network"):
        files = (DATA / f"sequences/{name}.csv.gz" for name in shocks.name)
        events = pd.concat(cf.read_catalog(file).to_dataframe() for file in files)
        catalog = cf.read_catalog(events.drop_duplicates())
        found = cf.find_sequences(catalog)
        for shock in shocks.itertuples():
            day, place = catalog.to_days(shock.mainshock_time), (shock.longitude, shock.latitude)
            times = [
                item.time
                for item in found
                if item.start <= day <= item.end
                and distance_km(item.longitude, item.latitude, *place) <= item.radius_km
            ]
            held += bool(times)
            named += any(abs(other - day) < 1e-4 for other in times)
    report(f"Of {len(index)} known mainshocks on 7 networks: inside a sequence", held)
    report("  its largest shock", named)


def italian_path(lab):
    with lab.notebook(OPEN.format("")) as notebook:
        notebook.settle()
        page = notebook.page
        # The example's answer stays on the screen, dimmed, until another replaces it.
        earlier = page.locator(f"{ANSWER} p", has_text="α").first.inner_text()
        began = time.perf_counter()
        page.locator(".cf-header input[type=file]").set_input_files(real_path(ITALY))
        list_line(page, "L'Aquila").click()
        clicked = time.perf_counter()
        page.locator(ANSWER).filter(has_text="α", has_not_text=earlier).wait_for()
        answered = time.perf_counter()
        report("From uploading the file to the list of sequences", clicked - began, "s")
        report("From the click on L'Aquila to the answer", answered - clicked, "s")
        report("The whole path", answered - began, "s", at_most=10)

        notebook.press("Clear selection")
        notebook.settle()
        canvas = MapOnScreen(notebook).canvas
        frames = [canvas.evaluate(_ZOOM, 20 * (-1) ** turn) for turn in range(20)]
        report("From the wheel to the redrawn map of all events", median(frames), "ms")


if __name__ == "__main__":
    finding()
    known_mainshocks()
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        Lab.running(launch_chromium(playwright), Path(folder)) as running,
    ):
        italian_path(running)

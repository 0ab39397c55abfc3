import re

from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT, wait_for

expect.set_options(timeout=TIMEOUT * 1000)
OPEN = "import catalogfill_widgets as cf; study = cf.Study({}); cf.{}(study)"
# The work takes a second, so it is drawn out until the test has had its chance to stop it.
HOLD = """
import threading
from catalogfill_widgets.study.snapshot import Snapshot

released, work = threading.Event(), Snapshot.{0}

def held(snapshot, kind):
    while not released.wait(0.02):
        snapshot.report(0, 1)
    return work(snapshot, kind)

Snapshot.{0} = held
"""


def curves(notebook, title):
    paths = notebook.card(title).locator(".curve path.line")
    return [d for d in paths.evaluate_all("e => e.map(p => p.getAttribute('d'))") if d]


def stop_and_finish(notebook, label):
    job = notebook.page.locator(".cf-job:visible")
    notebook.press("Stop")
    expect(job.get_by_role("button")).to_have_text("Start")
    notebook.wait_until("not study.busy")
    notebook.python("released.set()")
    notebook.press("Start")
    expect(job).to_contain_text(f"{label}: done")


def test_the_etas_panel(lab):
    cells = HOLD.format("posterior"), OPEN.format("cf.example('quiescence')", "EtasPanel")
    with lab.notebook(*cells) as notebook:
        notebook.settle()
        assert len(curves(notebook, "Rate")) == 4

        notebook.tab("Posterior")
        stop_and_finish(notebook, "Chains")
        low, high = notebook.python("study.posterior('censored').interval('alpha')")
        expect(notebook.page.locator(".cf-panel").first).to_contain_text(f"{low:.2f} to {high:.2f}")

        notebook.tab("Cutoff sweep")
        expect(notebook.page.locator(".cf-job:visible")).to_contain_text("Sweep: done")
        title = "Growth with magnitude, α"
        wait_for(lambda: len(curves(notebook, title)) == 6, "three curves with their bands")

        notebook.tab("Residuals")
        notebook.settle()
        notebook.choose("Date")
        notebook.settle()
        strip = notebook.page.locator(".cf-strip:visible")
        notebook.drag(notebook.point(strip, 0.65, 0.5), notebook.point(strip, 0.99, 0.5))
        notebook.settle()
        assert re.search(r"leaves the band for .*: quiescence", notebook.text())

        notebook.tab("G and H")
        expect(notebook.page.locator(".cf-job:visible")).to_contain_text("Grid: done")
        alpha = notebook.python("float(study.alpha_grid.alpha[0, 0])")
        expect(notebook.card("Censored α over G and H")).to_contain_text(f"{alpha:.2f}")


def test_the_forecast_panel(lab):
    with lab.notebook(HOLD.format("forecast"), OPEN.format("mc=2.5", "ForecastPanel")) as notebook:
        stop_and_finish(notebook, "Forecasts")
        strip = notebook.page.locator(".cf-strip:visible")
        notebook.drag(notebook.point(strip, 0.85, 0.5), notebook.point(strip, 0.9, 0.5))
        notebook.settle()
        start, days = notebook.python("[study.forecast_start, study.forecast_days]")
        happened = notebook.python(
            f"len(study.catalog.select(start={start}, end={start + days}, "
            "min_magnitude=study.forecast_magnitude))"
        )
        low, high = notebook.python("study.forecast('censored').interval(0.9)")
        row = notebook.page.locator("tr:has-text('censored') td").all_inner_texts()
        assert (row[2], row[4]) == (f"{low:,} to {high:,}", f"{happened:,}")


def test_the_hawkes_panel(lab):
    source = "cf.example('hawkes-mark-dependent')"
    with lab.notebook(OPEN.format(source, "HawkesPanel")) as notebook:
        notebook.settle()
        notebook.press("Start")
        bar = notebook.page.locator(".cf-job .progress-bar")
        wait_for(lambda: bar.bounding_box()["width"] > 1, "progress")
        expect(notebook.page.locator("td:text-is('ETAS')")).to_be_visible()
        notebook.press("Stop")
        notebook.settle()
        done = notebook.python("study.hawkes_sampler('nonparametric').done")
        assert done > 0

        density = notebook.page.locator(".cf-plot:has(option[value='Offspring density']) path.line")
        before = density.nth(1).get_attribute("d")
        notebook.slide("Parent magnitude", 25)
        expect(density.nth(1)).not_to_have_attribute("d", before)

        notebook.press("Continue")
        notebook.wait_until(f"study.hawkes_sampler('nonparametric').done > {done}")
        notebook.press("Stop")

import json

from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT

OPEN = """
import catalogfill_widgets as cf
study = cf.Study(cf.example("sequence").observed.replace(origin="2020-01-01"), mc=3.0)
cf.ForecastPanel(study)
"""


def test_the_forecast_follows_its_start_and_is_saved(lab):
    with lab.notebook(OPEN) as notebook:
        finding = notebook.page.locator(".cf-finding:visible")
        box = notebook.slider("Start").locator("input")
        notebook.settle()
        box.fill("2020-04-30 12:00")
        box.press("Enter")
        expect(finding).to_contain_text("12 hours after the M 7.2", timeout=TIMEOUT * 1000)

        notebook.slide("Start", 25)
        notebook.settle()
        assert notebook.python("study.forecast_start") > 121
        low, high = notebook.python("study.aftershock_forecast.interval(0.9)")
        expect(finding).to_contain_text(f"90% range: {low} to {high}")
        table = notebook.page.locator(".cf-body:has(th:text-is('1 year'))")
        assert table.evaluate("e => e.scrollWidth <= e.clientWidth")

        with notebook.page.expect_download() as saved:
            notebook.press("USGS JSON")
        assert json.loads(saved.value.path().read_text())["model"]["parameters"]["magMain"] == 7.2

from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT

expect.set_options(timeout=TIMEOUT * 1000)
OPEN = """
import catalogfill_widgets as cf
study = cf.Study(space_mc=3, forecast_magnitude=4.5)
cf.SpacePanel(study)
"""


def test_the_space_panel(lab):
    with lab.notebook(OPEN) as notebook:
        finding = notebook.page.locator(".cf-finding:visible")
        expect(finding).to_contain_text("are background")

        notebook.tab("Rate")
        expect(finding).to_contain_text("the model expects")
        notebook.settle()
        said, day = finding.inner_text(), notebook.python("study.space_time")
        x, y = notebook.centre(notebook.handles("Drag the time").first)
        notebook.drag((x, y), (x - 60, y))
        notebook.wait_until(f"study.space_time < {day}")
        expect(finding).not_to_have_text(said)

        notebook.tab("Declustering")
        notebook.choose("Gardner–Knopoff")
        expect(finding).to_contain_text("Gardner–Knopoff declustering keeps")

        notebook.tab("Forecast map")
        expect(finding).to_contain_text("expect about")
        notebook.press("Start")
        expect(notebook.card("CSEP’s tests")).to_contain_text("How many?")

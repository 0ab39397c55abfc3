from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT

OPEN = """
import catalogfill_widgets as cf
study = cf.Study(cf.example("sequence").observed, mc=2.5)
cf.CompletenessPanel(study)
"""


def test_a_brush_sets_a_period_that_starts_at_the_shock(lab):
    with lab.notebook(OPEN) as notebook:
        notebook.settle()
        strip = notebook.page.locator(".cf-strip:visible").first
        across = "Out[1].b_change.plot.x_axis.to_unit([120, 121])"
        shock, day_later = notebook.python(f"{across}.tolist()")
        start, end = (notebook.point(strip, x, 0.3) for x in (shock + 0.005, day_later))
        notebook.drag(end, start)
        notebook.wait_until("study.given('b_before')")
        notebook.settle()
        first, last = notebook.python("study.b_before")
        assert first == 120 and 120.8 < last < 121.2
        assert notebook.python("study.b_after")[0] == last
        sentence = f"b is {notebook.python('study.b_comparison.before'):.2f}"
        expect(notebook.card("Did b change?")).to_contain_text(sentence, timeout=TIMEOUT * 1000)

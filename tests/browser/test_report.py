from tests.browser.lab import TIMEOUT

OPEN = """
import catalogfill_widgets as cf
study = cf.Study(cf.example("sequence").observed.select(end=125), mc=3.0)
cf.Workbench(study)
"""


def test_the_button_saves_a_page_that_shows_offline_and_on_a_phone(lab, browser, tmp_path):
    with lab.notebook(OPEN) as notebook:
        notebook.settle()
        with notebook.page.expect_download(timeout=TIMEOUT * 1000) as arriving:
            notebook.press("Report")
        arriving.value.save_as(path := tmp_path / arriving.value.suggested_filename)
        sentence = notebook.python("study.assessment.sentence")

    with browser.new_context(offline=True, viewport={"width": 390, "height": 800}) as context:
        page = context.new_page()
        page.goto(path.as_uri())
        assert sentence in page.locator("#answer").inner_text()
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == 5
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

import re

import pytest

from tests.browser.lab import VIEWPORT

OPEN = "import catalogfill_widgets as cf; bench = cf.Workbench({}); study = bench.study; bench"
PLAIN = """
def plain():
    rate = cf.find_completeness(study.catalog, study.mc) if study.rate == "times" else None
    result = cf.bepit(study.catalog, study.mc, study.region, rate=rate, seed=study.seed)
    interval = {"start": study.start, "end": study.end}
    fits = {
        "observed": cf.fit_etas(study.catalog, study.mc, **interval),
        "replenished": cf.fit_etas(result.catalog, study.mc, **interval),
        "censored": cf.fit_etas(
            study.catalog, study.mc, completeness=study.region, b_value=study.b_value, **interval
        ),
    }
    return {"added": result.added_count, **{k: [f.alpha, f.count] for k, f in fits.items()}}

import warnings; warnings.simplefilter("ignore", cf.CatalogWarning)
"""
FITS = ("observed", "replenished", "censored")


def numbers(notebook):
    """The number added, and α and N of each fit, as the page shows them."""
    added = re.search(r"([\d,]+) events added", notebook.text())[1]
    shown = {"added": int(added.replace(",", ""))}
    for kind in FITS:
        cells = notebook.page.locator(f".cf-{kind}:visible td").all_inner_texts()
        shown[kind] = [float(cells[2].split()[0]), int(cells[5].replace(",", ""))]
    return shown


def picture(notebook, title):
    card = notebook.card(title)
    outlines = card.locator(".curve path.line").evaluate_all("e => e.map(p => p.getAttribute('d'))")
    return card.locator("image").get_attribute("href"), outlines


def assert_equals_plain_functions(notebook):
    shown, plain = numbers(notebook), notebook.python("plain()")
    assert shown["added"] == plain["added"]
    for kind in FITS:
        assert shown[kind] == pytest.approx(plain[kind], abs=0.0051), kind


def end_of_gap(notebook, title):
    """The end of the main gap: the first handle on the floor after the highest handle."""
    handles = notebook.handles(title)
    places = [notebook.centre(handles.nth(index)) for index in range(handles.count())]
    heights = [y for _, y in places]
    return next(p for p in places[heights.index(min(heights)) :] if p[1] > max(heights) - 2)


@pytest.mark.parametrize("source", ["example", "wenchuan2008.txt"])
def test_dragging_a_vertex_moves_everything(lab, request, source):
    path = (
        "" if source == "example" else request.getfixturevalue("shared_data") / "catalogs" / source
    )
    with lab.notebook(OPEN.format(path and repr(str(path))), PLAIN) as notebook:
        notebook.settle()
        titles = "BEPIT image", "Restored image", "Events"
        before, pictures = numbers(notebook), [picture(notebook, title) for title in titles]

        x, y = end_of_gap(notebook, "BEPIT image")
        notebook.drag((x, y), (x - 10, y))
        notebook.settle()
        assert notebook.python("study.boundary") == "polygon"
        after = numbers(notebook)
        assert after["added"] != before["added"]
        assert after["replenished"] != before["replenished"]
        assert all(picture(notebook, t) != old for t, old in zip(titles, pictures, strict=True))
        assert_equals_plain_functions(notebook)

        # A rapid series, on the other plot: the screen must show the last one.
        x, y = end_of_gap(notebook, "Events")
        notebook.page.mouse.move(x, y)
        notebook.page.mouse.down()
        for shift in (40, -25, 15, -10, 25):
            notebook.page.mouse.move(x := x + shift, y, steps=3)
        notebook.page.mouse.up()
        notebook.settle()
        assert end_of_gap(notebook, "Events")[0] == pytest.approx(x, abs=2)
        assert numbers(notebook) != after
        assert_equals_plain_functions(notebook)

        strip = notebook.page.locator(".cf-strip:visible")
        assert strip.locator("path.line[d]").count() == 1
        notebook.drag(notebook.point(strip, 0.4, 0.5), notebook.point(strip, 0.9, 0.5))
        notebook.settle()
        assert numbers(notebook)["observed"][1] < before["observed"][1]
        assert_equals_plain_functions(notebook)
        notebook.page.mouse.click(*notebook.point(strip, 0.1, 0.5))
        notebook.wait_until("study.start is None")


def test_each_slider_acts_and_panels_in_two_cells_stay_linked(lab):
    cells = (
        "import catalogfill_widgets as cf; study = cf.Study(); cf.ReplenishPanel(study)",
        "cf.CompletenessPanel(study)",
    )
    with lab.notebook(*cells) as notebook:
        notebook.settle()
        assert notebook.python("study.boundary") == "automatic"
        expected = {"Window": "windows", "G": "helmstetter", "H": "helmstetter", "b": "helmstetter"}
        for label, boundary in expected.items():
            before = numbers(notebook)
            notebook.slide(label, -14)
            notebook.settle()
            after = numbers(notebook)
            assert notebook.python("study.boundary") == boundary
            assert after["added"] != before["added"], label
            assert after["censored"] != before["censored"] or label == "b"
            assert after["observed"] == before["observed"]
            boxes = notebook.page.locator(f".cf-slider:has(label:text-is('{label}')) input")
            assert boxes.first.input_value() == boxes.last.input_value()

        x, y = notebook.centre(notebook.handles("Frequency–magnitude"))
        notebook.drag((x, y), (x + 15, y))
        notebook.settle()
        assert float(notebook.slider("Mc").locator("input").input_value()) > 2.2

        notebook.press("Reset")
        notebook.page.get_by_text("Reveal the truth").click()
        notebook.settle()
        assert (
            f"Truly missing: {notebook.python('len(study.example.missing)'):,}" in notebook.text()
        )
        assert notebook.page.evaluate(
            "[...document.querySelectorAll('.jp-OutputArea-output')]"
            ".every(e => e.scrollWidth <= e.clientWidth + 1)"
        )


def test_plots_explain_themselves_grow_and_take_keys_and_every_control_has_a_name(lab):
    with lab.notebook(OPEN.format("")) as notebook:
        notebook.settle()
        page, events = notebook.page, notebook.card("Events")
        size = "bench.tabs.panels['Replenish'].plots.events.size"
        width, height = notebook.python(size)
        controls = page.locator(
            ".cf-panel :is(select, input, [role=slider], .bqplot.figure):visible"
        )
        assert all(controls.evaluate_all("all => all.map(each => each.ariaLabel)"))

        events.get_by_label("What am I looking at?").click()
        assert events.get_by_role("tooltip").bounding_box()["height"] > 30
        events.locator(".cf-enlarge").click()
        notebook.wait_until(f"{size}[0] > 2 * {width}")

        events.get_by_role("application").focus()
        page.keyboard.press("n")
        page.keyboard.press("Shift+ArrowRight")
        notebook.wait_until("study.boundary == 'polygon'")
        page.keyboard.press("Escape")
        notebook.wait_until(f"{size} == {width, height}")

        page.set_viewport_size({"width": 1366, "height": 1080})
        try:
            notebook.wait_until(f"{size}[1] > 1.5 * {height}")
        finally:
            page.set_viewport_size(VIEWPORT)


def test_running_a_cell_again_frees_the_earlier_workbench(lab):
    count = "len(__import__('ipywidgets').widgets.widget._instances)"
    with lab.notebook(OPEN.format("")) as notebook:
        notebook.settle()
        first = notebook.python(count)
        notebook.command("notebook:run-all-cells")
        notebook.settle()
        assert notebook.python(count) == first

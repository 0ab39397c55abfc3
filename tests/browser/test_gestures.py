"""Gestures, and the look of a small window with the file browser open."""

import catalogfill_widgets as cf
from tests.browser.lab import VIEWPORT, wait_for
from tests.browser.test_map import MapOnScreen
from tests.models.spatial.direct import region

OPEN = "import catalogfill_widgets as cf; bench = cf.Workbench({}); study = bench.study; bench"
SMALL = "cf.Study(cf.example().observed.select(min_magnitude=3), mc=3)"
CUT_TABLES = """() => {
    const right = (element) => element.getBoundingClientRect().right;
    return [...document.querySelectorAll('.cf-panel table')]
        .filter((table) => right(table) > right(table.closest('.cf-card')) + 1)
        .map((table) => table.innerText);
}"""


def test_a_drag_is_one_undo_a_brush_is_drawn_anew_and_sentences_stay_in_sight(lab):
    with lab.notebook(OPEN.format(SMALL)) as notebook:
        notebook.settle()
        page, mouse = notebook.page, notebook.page.mouse

        x, y = notebook.centre(notebook.slider("G").locator(".noUi-handle"))
        mouse.move(x, y)
        mouse.down()
        mouse.move(x - 8, y, steps=2)
        page.wait_for_timeout(1300)
        mouse.move(x - 16, y, steps=2)
        mouse.up()
        notebook.settle()
        first = notebook.python("study.g")
        notebook.slide("G", 10)
        notebook.settle()
        notebook.press("↶")
        notebook.wait_until(f"study.g == {first}")
        notebook.press("↶")
        notebook.wait_until("study.boundary == 'automatic'")

        strip = page.locator(".cf-strip:visible")
        unit = "bench.tabs.panels['Replenish'].plots.strip.x_axis.to_unit([study.start, study.end])"
        for ends in ([0.2, 0.9], [0.5, 0.6]):
            notebook.drag(*(notebook.point(strip, end, 0.5) for end in ends))
            notebook.settle()
            assert notebook.python(f"{unit}.round(1).tolist()") == ends
        # So short an interval makes the fits warn, at the foot of the tab.
        page.locator(".cf-gathered summary").click()
        warning = page.locator(".cf-gathered p:visible").first.bounding_box()
        assert warning["y"] < VIEWPORT["height"] / 2
        page.locator(".cf-gathered summary").click()
        mouse.click(*notebook.point(strip, 0.55, 0.5))
        notebook.wait_until("study.start is None")

        notebook.tab("ETAS")
        notebook.tab("Posterior")
        page.get_by_text("WAIC (lower is better)").first.wait_for()
        assert page.evaluate(CUT_TABLES) == []

        notebook.tab("Replenish")
        notebook.python("study.update(selection={'min_magnitude': 9})")
        notebook.wait_until("not study.busy")
        wait_for(lambda: notebook.text().count("No event is selected") == 1, "one message")


def test_a_corner_of_a_map_polygon_is_dragged(lab, tmp_path):
    cf.write_catalog(catalog := region(), path := tmp_path / "region.csv")
    east, north = catalog.longitude.mean().round(), catalog.latitude.mean().round()
    corners = [[float(east + a), float(north + b)] for a, b in [(-1, -1), (1, -1), (0, 1)]]
    source = f"cf.Study({str(path)!r}, selection={{'polygon': {corners}}})"
    with lab.notebook(
        f"import catalogfill_widgets as cf; study = {source}; cf.CatalogPanel(study)"
    ) as notebook:
        notebook.settle()
        chart = MapOnScreen(notebook)
        notebook.drag(chart.point(*corners[2]), chart.point(east + 0.5, north + 0.5))
        rounded = "sorted([round(x, 1), round(y, 1)] for x, y in study.selection['polygon'])"
        wanted = sorted([*corners[:2], [float(east + 0.5), float(north + 0.5)]])
        notebook.wait_until(f"{rounded} == {wanted}")

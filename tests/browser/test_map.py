import json
import math
import re

import pytest

import catalogfill_widgets as cf
from tests.browser.lab import VIEWPORT, wait_for
from tests.networks import network

OPEN = "import catalogfill_widgets as cf; study = cf.Study({!r}); cf.{}(study)"
ITALY = "horus_1960_2019.csv.gz"
ANSWER = ".cf-answer"


def list_line(page, words):
    return page.locator(".cf-sequence-list button", has_text=words).first


class MapOnScreen:
    def __init__(self, notebook):
        self.page = notebook.page
        self.card = notebook.page.locator(".cf-map:visible").first
        self.canvas = self.card.locator("canvas")
        wait_for(lambda: self.shows().get("bar"), "the map")

    def shows(self):
        return json.loads(self.canvas.get_attribute("data-shows") or "{}")

    def point(self, longitude, latitude):
        self.canvas.scroll_into_view_if_needed()
        box, (west, east, south, north) = self.canvas.bounding_box(), self.shows()["bounds"]
        across, down = (
            (longitude - west) % 360 / (east - west),
            (north - latitude) / (north - south),
        )
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def after(self, action):
        """Do something, and wait for the view to change."""
        before = self.shows()
        action()
        wait_for(lambda: self.shows() != before, "the view to change")
        self.page.wait_for_timeout(300)

    def assert_true_proportions(self):
        box, shows = self.canvas.bounding_box(), self.shows()
        west, east, south, north = shows["bounds"]
        km_across = (east - west) * 111.2 * math.cos(math.radians((south + north) / 2))
        km_per_pixel = shows["bar"]["km"] / shows["bar"]["length"]
        assert km_across / box["width"] == pytest.approx(km_per_pixel, rel=0.01)
        assert (north - south) * 111.2 / box["height"] == pytest.approx(km_per_pixel, rel=0.01)


def test_looking_around_and_drawing_areas_across_the_date_line(lab, tmp_path):
    cf.write_catalog(network(0, (180, 52)), path := tmp_path / "network.csv")
    with lab.notebook(OPEN.format(str(path), "CatalogPanel")) as notebook:
        notebook.settle()
        page, chart = notebook.page, MapOnScreen(notebook)
        chart.assert_true_proportions()
        chart.after(chart.card.locator(".cf-enlarge").click)
        chart.assert_true_proportions()
        chart.after(chart.card.locator(".cf-enlarge").click)

        target = chart.point(179, 51)
        page.mouse.move(*target)
        chart.after(lambda: page.mouse.wheel(0, -200))
        assert chart.point(179, 51) == pytest.approx(target, abs=1.5)
        chart.after(lambda: notebook.drag(target, (target[0] - 40, target[1] + 30)))
        assert chart.point(179, 51) == pytest.approx((target[0] - 40, target[1] + 30), abs=1.5)
        chart.after(lambda: notebook.press("⌂"))

        notebook.press("Polygon")
        corners = [(178.5, 50.2), (-178.5, 50.2), (-179, 53), (178.5, 53)]
        for corner in corners:
            page.mouse.click(*chart.point(*corner))
        chart.after(lambda: page.mouse.click(*chart.point(*corners[0])))
        drawn = notebook.python("study.selection['polygon']")
        assert drawn == [pytest.approx(corner, abs=0.05) for corner in corners]

        page.mouse.move(*chart.point(180, 52))
        assert chart.card.locator(".cf-map-tip").inner_text().startswith("M6.8, 2004-02-09")

        notebook.press("Circle")
        chart.after(lambda: notebook.drag(chart.point(180, 52), chart.point(180, 51)))
        ((east, north, radius),) = notebook.python("study.selection").values()
        assert (east % 360, north, radius / 111.2) == pytest.approx((180, 52, 1), abs=0.03)

        notebook.press("Box")
        chart.after(lambda: notebook.drag(chart.point(-179.5, 51.5), chart.point(179.5, 52.5)))
        assert notebook.python("study.selection") == {
            "longitude": pytest.approx([179.5, -179.5], abs=0.03),
            "latitude": pytest.approx([51.5, 52.5], abs=0.03),
        }

        notebook.settle()
        plot = notebook.card("Magnitude against number")
        notebook.drag(notebook.point(plot, 0.1, 0.1), notebook.point(plot, 0.8, 0.8))
        notebook.wait_until("'start' in study.selection")
        notebook.settle()
        cropped = notebook.python("study.selection")
        assert not plot.locator(".selector .selection").is_visible()
        page.mouse.click(*notebook.point(plot, 0.5, 0.5))
        notebook.settle()
        assert notebook.python("study.selection") == cropped


def test_from_the_italian_catalog_to_the_answer_for_l_aquila(lab, shared_data):
    with lab.notebook(OPEN.format(None, "Workbench")) as notebook:
        notebook.settle()
        page = notebook.page
        page.locator(".cf-header input[type=file]").set_input_files(
            shared_data / "catalogs" / ITALY
        )
        list_line(page, "L'Aquila").wait_for()
        notebook.settle()
        assert "Use the whole catalog" in notebook.text(ANSWER)
        assert "α" not in notebook.text(ANSWER)
        assert MapOnScreen(notebook).card.get_by_role("button", name="L'Aquila").first.is_visible()

        page.get_by_role("searchbox", name="Find a sequence").fill("aquila 2009")
        # The kernel searches, so the list narrows a moment later.
        page.locator(".cf-sequence-list button:visible").first.filter(has_text="L'Aquila").click()
        answer = page.locator(ANSWER).filter(has_text="α")
        answer.wait_for()
        notebook.settle()
        assert notebook.python("float(study.selected.magnitude.max())") == 6.29
        shown = float(re.search(r"α\D+([\d.]*\d)", answer.inner_text())[1])
        assert shown == pytest.approx(notebook.python("float(study.assessment.alpha)"), abs=0.051)
        box = answer.bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] < VIEWPORT["height"]

        notebook.press("Undo")
        page.locator(ANSWER).filter(has_text="Use the whole catalog").wait_for()

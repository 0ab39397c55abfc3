"""Worksheets on which the student outlines the gap."""

from typing import Any

import numpy as np

from .... import palette
from ....completeness.boundary import Region
from ....completeness.helmstetter import Helmstetter
from ....errors import Advice, CatalogError
from ....plots import events as charts
from ....plots.events import SQUARE
from ....study.snapshot import Snapshot
from ....teaching.work import vertices_of
from ...controls.polygon import TOOLS, PolygonEditor, Space
from ...inputs import Choice, button
from ...plotting.plot import Plot
from ..region_plots import ABOUT_IMAGE
from .tools import Worksheet, events_plot


class CurveWorksheet(Worksheet):
    advice = "Lay the curve along the underside of the events, then type its G and H."

    def furnish(self) -> list[Plot]:
        self.g = self.tool("G", "A larger G lowers the curve", (1.5, 7.0, 0.05), 2.0)
        self.h = self.tool("H", "A larger H steepens the curve", (0.1, 1.5, 0.01), 0.3)
        self.events = events_plot()
        return [self.events]

    def draw(self, snapshot: Snapshot) -> None:
        catalog = self.exercise.catalog
        curve = Helmstetter([(catalog.time[0], catalog.magnitude[0])], self.g.value, self.h.value)

        def overlay() -> None:
            charts.draw_curve(self.events, curve, catalog.threshold(snapshot.mc), palette.ALERT)
            self.events.key("your curve", palette.ALERT)

        self.draw_events(self.events, overlay)
        under = np.sum(catalog.magnitude[1:] < curve(catalog.time[1:]))
        self.reading.say(f"{under:,} recorded events lie under your curve.")


class PolygonWorksheet(Worksheet):
    advice = "Drag the square handles, and click an edge to add one. The hole shows in both plots."

    def furnish(self) -> list[Plot]:
        self.events = events_plot()
        self.image = Plot("BEPIT image", about=ABOUT_IMAGE, pixels=(520, 300))
        if self.draft.region is None:
            self._start_again()
        else:
            self.study.update(
                region=Region.from_parts(self.draft.region), corners=self.draft.corners
            )
        self.study.observe(self._report, "region")
        floor = self.exercise.catalog.threshold(self.exercise.mc)
        on_axes = Space.of_axes(*self.event_axes(), floor)
        self.editors = (
            PolygonEditor(self, self.events, lambda snapshot: on_axes),
            PolygonEditor(
                self, self.image, lambda s: Space(s.image.forward, s.image.inverse, floor)
            ),
        )
        self.tools += [
            Choice("Mouse", "What the mouse does", TOOLS, self._use),
            button("Start again", "Go back to the first polygon", self._start_again),
        ]
        return [self.events, self.image]

    def state(self) -> dict[str, Any]:
        corners = self.study.given("corners")
        return {
            "region": vertices_of(self.study.region),
            "corners": corners and [list(part) for part in corners],
        }

    def _report(self, change: Any) -> None:
        self.on_change()

    def close(self) -> None:
        if self.comm is not None:
            self.study.unobserve(self._report, "region")
        super().close()

    def _start_again(self) -> None:
        """A small box in the corner, since the study's own polygon would be the answer."""
        catalog, mc = self.exercise.catalog, self.exercise.mc
        self.study.region = Region.box(catalog.start, 0.05, catalog.threshold(mc), mc + 1)

    def _use(self, tool: str) -> None:
        for editor in self.editors:
            editor.use(tool)

    def draw(self, snapshot: Snapshot) -> None:
        try:
            result = snapshot.replenishment
        except CatalogError as error:
            catalog = snapshot.kept
            self.reading.say("", [Advice.of(error)])
        else:
            catalog = result.catalog
            self.reading.say(f"BEPIT adds {result.added_count:,} events to your region.")
        with self.events.drawing(*self.event_axes()) as plot:
            charts.draw_magnitudes(plot, charts.observed_and_added(catalog))
        with self.image.drawing(*SQUARE) as plot:
            plot.events((snapshot.image.x, snapshot.image.y, palette.OBSERVED))

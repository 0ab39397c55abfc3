"""The two plots on which the region is edited: magnitude against time, and the BEPIT image."""

from collections.abc import Callable

from ...errors import CatalogError
from ...plots.axes import Axis
from ...plots.events import (
    ABOUT_EVENTS,
    Layer,
    draw_image,
    draw_magnitudes,
    magnitude_axis,
    observed_and_added,
)
from ...study.snapshot import Snapshot
from ..card import column
from ..controls.brush import BoxBrush, FitBrush, Interval
from ..controls.polygon import TOOLS, PolygonEditor, Space
from ..controls.timeline import Timeline
from ..inputs import Choice, button, set_visible
from ..panel import Panel
from ..plotting.plot import Plot

ABOUT_IMAGE = (
    "The recorded events, spaced evenly by their order in time and in magnitude. A complete "
    "catalog fills this square evenly, so a blank patch is the gap. The outline should enclose it."
)
_HOW_TO_EDIT = " Drag the square handles to change the outline, or reach the plot with Tab."


class RegionPlots:
    """Both plots with their editors, the tool list, and the time brush.

    Parameters
    ----------
    more_layers
        Gives further events to draw, such as the truly missing ones.
    """

    def __init__(
        self,
        panel: Panel,
        more_layers: Callable[[Snapshot], list[Layer]] = lambda snapshot: [],
    ) -> None:
        self._panel = panel
        self._more_layers = more_layers
        self._zoom: tuple[Axis, Interval, Interval] | None = None

        self.timeline = Timeline(panel, "replenish")
        tools = {**TOOLS, "Zoom": "zoom"}
        self.tool = Choice(
            "",
            "What the mouse does: drag a vertex or click an edge to insert one; click a vertex to "
            "delete it; click the corners of a new part; or drag a box to zoom",
            tools,
            self._use,
        )
        self._whole = button("Zoom out", "Show the whole catalog again", self._zoom_out)
        set_visible(self._whole, False)

        self.events = Plot(
            "Events",
            about=f"{ABOUT_EVENTS} The outlined region is filled with added events.{_HOW_TO_EDIT}",
            tools=[self._whole, self.timeline.choice],
            pixels=(680, 290),
            margin={"bottom": 4},
        )
        self.strip = FitBrush(panel, lambda snapshot: self._axes(snapshot)[0])
        self.image = Plot(
            "BEPIT image",
            about=ABOUT_IMAGE + _HOW_TO_EDIT,
            tools=[self.tool],
            pixels=(340, 290),
        )
        self.with_strip = column(self.events, self.strip)
        self._zoom_brush = BoxBrush(self.events, self._zoom_in)
        self.events.also_owns(self._zoom_brush)

        panel.watch(self._draw_events, self.events, priority="urgent")
        panel.watch(self._draw_image, self.image)
        self.editors = (
            PolygonEditor(panel, self.events, self._events_space),
            PolygonEditor(panel, self.image, self._image_space),
        )

    def refresh(self) -> None:
        self.events.redraw()
        self.strip.redraw()

    def _use(self, tool: str) -> None:
        self.events.figure.interaction = self._zoom_brush if tool == "zoom" else None
        for editor in self.editors:
            editor.use(tool)

    def _zoom_in(self, times: Interval, magnitudes: Interval) -> None:
        whole = self._zoom[0] if self._zoom else self.events.x_axis
        self._zoom = whole, times, magnitudes
        self.tool.show("move")
        self._use("move")
        self.refresh()

    def _zoom_out(self) -> None:
        self._zoom = None
        self.refresh()

    def _axes(self, snapshot: Snapshot) -> tuple[Axis, Axis]:
        x, y = self.timeline.axis(snapshot), magnitude_axis(snapshot.kept, snapshot.mc)
        # A zoom belongs to the axis on which it was made.
        zoom = self._zoom = self._zoom if self._zoom and self._zoom[0] == x else None
        set_visible(self._whole, zoom is not None)
        return (x.between(*zoom[1]), y.between(*zoom[2])) if zoom else (x, y)

    def _events_space(self, snapshot: Snapshot) -> Space:
        return Space.of_axes(*self._axes(snapshot), snapshot.selected.threshold(snapshot.mc))

    @staticmethod
    def _image_space(snapshot: Snapshot) -> Space:
        image = snapshot.image
        return Space(image.forward, image.inverse, floor=snapshot.selected.threshold(snapshot.mc))

    def _draw_events(self, snapshot: Snapshot) -> None:
        try:
            catalog = snapshot.replenished
        except CatalogError:
            # The panel says why. The events stay, so that the region can be mended.
            catalog = snapshot.kept
        with self.events.drawing(*self._axes(snapshot)) as plot:
            layers = observed_and_added(catalog, snapshot.kept)
            draw_magnitudes(plot, [*layers, *self._more_layers(snapshot)])

    def _draw_image(self, snapshot: Snapshot) -> None:
        draw_image(self.image, snapshot.image)

"""The polygon that the user edits, on any plot of time against magnitude."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bqplot as bq
import numpy as np

from ...arrays import Floats
from ...errors import CatalogError
from ...study.outline import Outline, rings, traced
from ...study.snapshot import Snapshot
from ..panel import Panel
from ..plotting.plot import INK, Plot, assign, broken_line, thinned

TOOLS = {"Move, insert": "move", "Delete vertex": "delete", "Draw a part": "draw"}

_HIDDEN_POINTS = 16
# In unit coordinates: how near a click must be to an edge, and a vertex to the floor to snap to it.
_REACH = 0.03
_SNAP = 0.02
# Well under a pixel.
_UNSEEN = 2e-4


@dataclass(frozen=True)
class Space:
    """How one plot maps (time, magnitude) to its unit square, and back."""

    forward: Callable[[Floats, Floats], tuple[Floats, Floats]]
    inverse: Callable[[Floats, Floats], tuple[Floats, Floats]]
    #: The magnitude of the region's lower edge.
    floor: float

    def to_unit(self, points: Floats) -> Floats:
        return np.column_stack(self.forward(*points.T))

    def from_unit(self, points: Floats) -> Floats:
        return np.column_stack(self.inverse(*points.T))

    def times(self) -> Floats:
        """Times evenly spaced on the screen."""
        return self.from_unit(np.linspace([0, 0], [1, 0], 120))[:, 0]

    def grab(self, x: float, y: float) -> Floats:
        """The vertex under the mouse, kept inside the plot and on or above the floor."""
        unit = np.clip([[x, y], [x, y - _SNAP]], 0, 1)
        (time, magnitude), (_, lower) = self.from_unit(unit)
        is_near_floor = lower <= self.floor or (y <= _SNAP and magnitude < self.floor + 0.1)
        return np.array([time, self.floor if is_near_floor else magnitude])

    def path(self, start: Floats, end: Floats) -> Floats:
        """The hidden points that make an edge straight on this screen."""
        ends = np.array([start, end])
        shares = np.linspace(0, 1, _HIDDEN_POINTS + 2)[1:-1, None]
        first, last = self.to_unit(ends)
        points = self.from_unit(first + shares * (last - first))
        is_level_or_upright = (np.abs(last - first) < 1e-9).any()
        is_straight = np.allclose(points, start + shares * (end - start), rtol=0, atol=1e-9)
        return points[:0] if is_level_or_upright or is_straight else points


class PolygonEditor:
    """Draws the region and its handles on a plot, and turns drags and clicks into edits.

    It redraws in a lane of its own, so no slow result holds up the outline.
    """

    def __init__(self, panel: Panel, plot: Plot, space_of: Callable[[Snapshot], Space]) -> None:
        self._panel = panel
        self._space_of = space_of
        self._tool = "move"
        self._shown: tuple[Outline, Space] | None = None
        self._grabbed: tuple[Outline, Space] | None = None
        self._has_moved = False
        self._sketch: list[Floats] = []
        self._before_sketch = Outline(())

        ink = {"scales": plot.scales, "colors": [INK]}
        fill = {"fill": "inside", "fill_colors": [INK], "fill_opacities": [0.05]}
        self.line = bq.Lines(x=[], y=[], stroke_width=1.3, **ink, **fill)
        self._sketched = bq.Scatter(x=[], y=[], default_size=55, marker="cross", **ink)
        plot.keep_on_top(self.line, self._sketched)
        self.handles = plot.handles("square", 55)

        self.handles.on_drag_start(self._grab)
        self.handles.on_drag(self._drag)
        self.handles.on_drag_end(self._release)
        plot.figure.raster.on_element_click(self._click)
        self.subscription = panel.watch(self._redraw, lane="outline")

    def use(self, tool: str) -> None:
        """Change the tool, which ends the part being drawn."""
        self._tool, self._sketch = tool, []
        self.subscription.refresh()

    def _redraw(self, snapshot: Snapshot) -> None:
        space = self._space_of(snapshot)
        try:
            region, outline = snapshot.region, snapshot.outline
        except CatalogError:
            # No boundary was found, but the user can still draw one.
            outline = Outline(())
            region = outline.region
        self._shown = outline, space
        lines = [space.to_unit(ring).T for ring in rings(region, space.times())]
        x, y = thinned(*broken_line(lines))
        assign(self.line, x=x, y=y)
        self._place(self._sketched, space, np.reshape(self._sketch[:2], (-1, 2)))
        # The browser moves a handle that is held, and an overtaken position would snatch it back.
        is_latest = snapshot.given("region") is self._panel.study.given("region")
        if self._grabbed is None and is_latest:
            self._place(self.handles, space, outline.handles)

    @staticmethod
    def _place(mark: bq.Scatter, space: Space, points: Floats) -> None:
        x, y = np.clip(space.to_unit(points), 0, 1).T
        is_there = len(x) == len(mark.x) and np.allclose([x, y], [mark.x, mark.y], 0, _UNSEEN)
        if not is_there:
            assign(mark, x=x.copy(), y=y.copy())

    def _editable(self) -> tuple[Outline, Space] | None:
        """What is on the screen, with any edit that has not been drawn yet."""
        snapshot = self._panel.study.snapshot()
        if self._shown is None or snapshot.given("region") is None:
            return self._shown
        return Outline.of(snapshot.region, snapshot.given("corners")), self._shown[1]

    def _grab(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        self._grabbed, self._has_moved = self._editable(), False
        self._panel.begin_gesture()

    def _drag(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        if self._grabbed is not None:
            outline, space = self._grabbed
            self._has_moved, self._sketch = True, []
            point = space.grab(**event["point"])
            self._apply(lambda: outline.moved(event["index"], point, space.path))

    def _release(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        grabbed, self._grabbed = self._grabbed, None
        if grabbed is not None and self._tool == "delete" and not self._has_moved:
            outline, space = grabbed
            self._apply(lambda: outline.without(event["index"], space.path))
        self.subscription.refresh()

    def _click(self, mark: bq.Image, event: dict[str, Any]) -> None:
        if (editable := self._editable()) is None:
            return
        outline, space = editable
        click = np.array([event["data"]["click_x"], event["data"]["click_y"]])
        point = space.grab(*click)
        self._panel.begin_gesture()
        if self._tool == "draw":
            self._extend_sketch(outline, space, point)
        elif self._tool == "move" and (edge := _edge_near(click, outline, space)) is not None:
            self._apply(lambda: outline.inserted(edge, point, space.path))

    def _extend_sketch(self, outline: Outline, space: Space, point: Floats) -> None:
        """From the third click on the new part exists, and each click adds a corner to it."""
        if len(self._sketch) < 3:
            self._before_sketch = outline
        self._sketch.append(point)
        if len(self._sketch) >= 3:
            self._apply(lambda: self._before_sketch.with_part(self._sketch, space.path))
        self.subscription.refresh()

    def _apply(self, edit: Callable[[], Outline]) -> None:
        def send() -> None:
            outline = edit()
            self._panel.change(region=outline.region, corners=outline.corners)

        self._panel.attempt(send)


def _edge_near(click: Floats, outline: Outline, space: Space) -> int | None:
    """The handle whose edge passes nearest to a click, if any is within reach."""
    times = space.times()
    distances = [_distance(click, space.to_unit(traced(edge, times))) for edge in outline.edges()]
    return int(np.argmin(distances)) if min(distances, default=np.inf) < _REACH else None


def _distance(point: Floats, line: Floats) -> float:
    start, step = line[:-1], np.diff(line, axis=0)
    along = ((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-30)
    nearest = start + np.clip(along, 0, 1)[:, None] * step
    return float(np.linalg.norm(nearest - point, axis=1).min())

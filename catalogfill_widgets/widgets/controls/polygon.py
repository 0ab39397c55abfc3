"""The polygon that the user edits, on any plot of time against magnitude."""

from collections.abc import Callable
from typing import Any

import bqplot as bq
import numpy as np

from ... import palette
from ...arrays import Floats
from ...catalog import Catalog
from ...errors import CatalogError
from ...plots.surface import broken_line
from ...study.outline import Outline, rings, traced
from ...study.snapshot import Snapshot
from ...wording import describe_time
from ..card import set_class
from ..inputs import set_visible
from ..panel import Panel
from ..plotting.plot import INK, Plot, assign, thinned
from .plot_space import REACH, UNSEEN, Space, distances, edge_near, uncrowded
from .vertex import VertexForm

TOOLS = {"Move, insert": "move", "Delete vertex": "delete", "Draw a part": "draw"}

# A press that moves no further than this many pixels is a click, and is on a corner this near.
_CLICK_PIXELS = 5
# A step up must be longer than the snap, or a vertex could not leave the floor.
_ARROWS = {
    "ArrowLeft": (-0.01, 0),
    "ArrowRight": (0.01, 0),
    "ArrowUp": (0, 0.025),
    "ArrowDown": (0, -0.025),
}
_TURNS = {"n": 1, " ": 1, "p": -1}
_KEYS = "N, P: next, previous vertex. Arrows move it, Enter adds one, Delete removes it."


class PolygonEditor:
    """Draws the region and its handles on a plot, and turns drags, clicks and keys into edits.

    It redraws in a lane of its own, so no slow result holds up the outline.
    """

    def __init__(self, panel: Panel, plot: Plot, space_of: Callable[[Snapshot], Space]) -> None:
        self._panel = panel
        self._plot = plot
        self._space_of = space_of
        self._tool = "move"
        self._shown: tuple[Outline, Space] | None = None
        self._grabbed: tuple[Outline, Space, int] | None = None
        self._has_moved = False
        self._is_editing = False
        #: For each handle on the screen, its number in the outline.
        self._numbers = np.arange(0)
        self._chosen: int | None = None
        self._sketch: list[Floats] = []
        self._before_sketch = Outline(())
        #: Made when a vertex is first chosen.
        self.form: VertexForm | None = None

        ink = {"scales": plot.scales, "colors": [INK]}
        fill = {"fill": "inside", "fill_colors": [INK], "fill_opacities": [0.05]}
        self.line = bq.Lines(x=[], y=[], stroke_width=1.3, **ink, **fill)
        self._sketched = bq.Scatter(
            x=[], y=[], default_size=55, marker="cross", apply_clip=False, **ink
        )
        plot.keep_on_top(self.line, self._sketched)
        self.handles = plot.handles("square", 55)
        look = {"default_size": 170, "fill": False, "stroke_width": 2.5, "apply_clip": False}
        self._ring = bq.Scatter(x=[], y=[], scales=plot.scales, colors=[palette.ALERT], **look)
        plot.keep_on_top(self._ring)

        self.handles.on_drag_start(self._grab)
        self.handles.on_drag(self._drag)
        self.handles.on_drag_end(self._release)
        self._placed = np.empty((0, 2))
        self.handles.observe(self._put_back, ["x", "y"])
        plot.figure.raster.on_element_click(self._click)
        self.subscription = panel.watch(self._redraw, lane="outline")
        plot.sources.append(self.subscription)
        panel.on_action(self._drop_unfinished)
        plot.on_resize(self.subscription.refresh)
        plot.on_key(self._press, _KEYS)

    def use(self, tool: str) -> None:
        """Change the tool, which ends the part being drawn."""
        self._tool, self._sketch, self._chosen = tool, [], None
        set_class(self._plot, "cf-drawing", tool == "draw")
        self.subscription.refresh()

    def _drop_unfinished(self) -> None:
        """A part being drawn, and a vertex's number, hold only until something else is done."""
        if not self._is_editing and (self._sketch or self._chosen is not None):
            self._sketch, self._chosen = [], None
            self.subscription.refresh()

    def _redraw(self, snapshot: Snapshot) -> None:
        try:
            space = self._space_of(snapshot)
        except CatalogError:
            self._clear()
            raise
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
            self._numbers = uncrowded(outline, space, self._plot.size)
            self._placed = np.clip(space.to_unit(outline.handles[self._numbers]), 0, 1)
            self._place(self.handles, space, outline.handles[self._numbers])
        self._show_chosen(snapshot.selected, outline, space)

    def _put_back(self, change: Any) -> None:
        """The page sends its own list of handles after a drag, which may be late and outdated."""
        if not np.array_equal(change.new, self._placed[:, "xy".index(change.name)]):
            self.subscription.refresh()

    def _clear(self) -> None:
        self._plot.speak(_KEYS)
        self._shown, self._placed = None, np.empty((0, 2))
        for mark in (self.line, self.handles, self._sketched, self._ring):
            assign(mark, x=np.empty(0), y=np.empty(0))
        if self.form is not None:
            set_visible(self.form, False)

    def _show_chosen(self, catalog: Catalog, outline: Outline, space: Space) -> None:
        number = self._chosen
        if number is None or number >= len(outline.handles):
            self._place(self._ring, space, outline.handles[:0])
            self._plot.speak(_KEYS)
            if self.form is not None:
                set_visible(self.form, False)
            return
        point = outline.handles[number]
        self._place(self._ring, space, point[None])
        if self.form is None:
            self.form = VertexForm(self._move_to, self._panel.attempt)
            self._plot.body.children += (self.form,)
        across, up = space.to_unit(point[None])[0]
        self.form.show(catalog, number, point, on_left=across > 0.5 and up > 0.7)
        if self._grabbed is None:
            self._plot.speak(f"M {point[1]:.2f}, {describe_time(catalog, point[0])}. {_KEYS}")

    @staticmethod
    def _place(mark: bq.Scatter, space: Space, points: Floats) -> None:
        x, y = np.clip(space.to_unit(points), 0, 1).T
        is_there = len(x) == len(mark.x) and np.allclose([x, y], [mark.x, mark.y], 0, UNSEEN)
        if not is_there:
            assign(mark, x=x.copy(), y=y.copy())

    def _editable(self) -> tuple[Outline, Space] | None:
        """What is on the screen, with any edit that has not been drawn yet."""
        snapshot = self._panel.study.snapshot()
        if self._shown is None or snapshot.given("region") is None:
            return self._shown
        return Outline.of(snapshot.region, snapshot.given("corners")), self._shown[1]

    def _grab(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        self._grabbed, self._has_moved = None, False
        self._panel.begin_gesture()
        if editable := self._editable():
            number = self._vertex_of(event, *editable)
            self._grabbed = None if number is None else (*editable, number)

    def _vertex_of(self, event: dict[str, Any], outline: Outline, space: Space) -> int | None:
        """By its place where that tells, since the page's handles may be a frame behind."""
        shown = self._numbers[event["index"] : event["index"] + 1]
        listed = int(shown[0]) if len(shown) and shown[0] < len(outline.handles) else None
        if "point" not in event or not outline.parts:
            return listed
        place = event["point"]["x"], event["point"]["y"]
        gaps = np.linalg.norm(np.clip(space.to_unit(outline.handles), 0, 1) - place, axis=1)
        is_listed = listed is not None and gaps[listed] <= gaps.min() + UNSEEN
        return listed if is_listed or gaps.min() > REACH else int(gaps.argmin())

    def _drag(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        if self._grabbed is None:
            return
        outline, space, number = self._grabbed
        point = space.grab(**event["point"])
        # Where a click has a meaning of its own, a tremor must not turn it into a drag.
        is_click = self._tool != "move" and self._is_on(point, outline.handles[number], space)
        if self._has_moved or not is_click:
            self._has_moved, self._sketch, self._chosen = True, [], number
            self._apply(lambda: outline.moved(number, point, space.path))

    def _release(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        grabbed, self._grabbed = self._grabbed, None
        if grabbed is not None and not self._has_moved:
            outline, space, number = grabbed
            self._chosen = number if self._tool == "move" else None
            if self._tool == "delete":
                self._apply(lambda: outline.without(number, space.path))
            elif self._tool == "draw":
                self._extend_sketch(outline, space, outline.handles[number])
        self.subscription.refresh()

    def _is_on(self, point: Floats, corner: Floats, space: Space) -> bool:
        first, second = np.clip(space.to_unit(np.array([point, corner])), 0, 1) * self._plot.size
        return bool(np.linalg.norm(first - second) <= _CLICK_PIXELS)

    def _click(self, mark: bq.Image, event: dict[str, Any]) -> None:
        if (editable := self._editable()) is None:
            return
        outline, space = editable
        click = np.array([event["data"]["click_x"], event["data"]["click_y"]])
        self._panel.begin_gesture()
        self._chosen = None
        if self._tool == "draw":
            self._extend_sketch(outline, space, space.grab(*click))
        elif self._tool == "move" and (edge := edge_near(click, outline, space)) is not None:
            self._chosen = edge + 1
            self._insert(outline, space, edge, click)
        self.subscription.refresh()

    def _move_to(self, number: int, point: Floats) -> None:
        if editable := self._editable():
            outline, space = editable
            point = np.maximum(point, [-np.inf, space.floor])
            self._panel.begin_gesture()
            self._apply(lambda: outline.moved(number, point, space.path))
            self.subscription.refresh()

    def _insert(self, outline: Outline, space: Space, edge: int, place: Floats) -> None:
        passed = int(distances(place, space.to_unit(outline.edges()[edge])).argmin())
        self._apply(lambda: outline.inserted(edge, space.grab(*place), space.path, passed))

    def _press(self, key: str, shift: bool) -> None:
        editable, chosen = self._editable(), self._chosen
        if key == "Blur" or editable is None or not editable[0].parts:
            self._chosen = None
        elif chosen is None or chosen >= len(editable[0].handles):
            sizes = [len(part) for part in editable[0].parts]
            self._chosen = sum(sizes[: int(np.argmax(sizes)) + 1]) - 1
        elif turn := _TURNS.get(key.lower()):
            self._chosen = (chosen + turn) % len(editable[0].handles)
        else:
            self._edit_by_key(*editable, chosen, key, 4 if shift else 1)
        if chosen is not None or self._chosen is not None:
            self.subscription.refresh()

    def _edit_by_key(
        self, outline: Outline, space: Space, chosen: int, key: str, steps: int
    ) -> None:
        if key in _ARROWS:
            corner, step = outline.handles[chosen], steps * np.array(_ARROWS[key])
            moved = space.grab(*space.to_unit(corner[None])[0] + step)
            self._apply(lambda: outline.moved(chosen, np.where(step, moved, corner), space.path))
            return
        self._panel.begin_gesture()
        if key == "Enter":
            line = space.to_unit(traced(outline.edges()[chosen], space.times()))
            lengths = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
            middle = np.array([np.interp(lengths[-1] / 2, lengths, side) for side in line.T])
            self._insert(outline, space, chosen, middle)
            self._chosen = chosen + 1
        elif key in ("Delete", "Backspace"):
            self._apply(lambda: outline.without(chosen, space.path))
            self._chosen = max(chosen - 1, 0)

    def _extend_sketch(self, outline: Outline, space: Space, point: Floats) -> None:
        """From the third click on the new part exists. A click on one of its ends finishes it."""
        if any(self._is_on(point, end, space) for end in (*self._sketch[:1], *self._sketch[-1:])):
            self._sketch = [] if len(self._sketch) >= 3 else self._sketch
            return
        if len(self._sketch) < 3:
            self._before_sketch = outline
        self._sketch.append(point)
        if len(self._sketch) >= 3:
            self._apply(lambda: self._before_sketch.with_part(self._sketch, space.path))

    def _apply(self, edit: Callable[[], Outline]) -> None:
        def send() -> None:
            outline = edit()
            self._panel.change(region=outline.region, corners=outline.corners)

        self._is_editing = True
        try:
            self._panel.attempt(send)
        finally:
            self._is_editing = False

"""The polygon that the user edits, on any plot of time against magnitude."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bqplot as bq
import numpy as np

from ... import palette
from ...arrays import Floats, Ints
from ...errors import CatalogError
from ...study.outline import Outline, rings, traced
from ...study.snapshot import Snapshot
from ...wording import describe_time
from ..panel import Panel
from ..plotting.axes import Axis
from ..plotting.plot import INK, Plot, assign, broken_line, thinned

TOOLS = {"Move, insert": "move", "Delete vertex": "delete", "Draw a part": "draw"}

_HIDDEN_POINTS = 16
# In unit coordinates: how near a click must be to an edge, and a vertex to the floor to snap to it.
_REACH = 0.03
_SNAP = 0.02
# Well under a pixel.
_UNSEEN = 2e-4
# Of handles nearer than this many pixels, one is shown. Zooming or enlarging brings out the rest.
_ELBOW_ROOM = 15
# A step up must be longer than the snap, or a vertex could not leave the floor.
_ARROWS = {
    "ArrowLeft": (-0.01, 0),
    "ArrowRight": (0.01, 0),
    "ArrowUp": (0, 0.025),
    "ArrowDown": (0, -0.025),
}
_TURNS = {"n": 1, " ": 1, "p": -1}
_KEYS = "N, P: next, previous vertex. Arrows move it, Enter adds one, Delete removes it."


@dataclass(frozen=True)
class Space:
    """How one plot maps (time, magnitude) to its unit square, and back."""

    forward: Callable[[Floats, Floats], tuple[Floats, Floats]]
    inverse: Callable[[Floats, Floats], tuple[Floats, Floats]]
    #: The magnitude of the region's lower edge.
    floor: float

    @classmethod
    def of_axes(cls, x: Axis, y: Axis, floor: float) -> "Space":
        return cls(
            lambda time, magnitude: (x.to_unit(time), y.to_unit(magnitude)),
            lambda across, up: (x.from_unit(across), y.from_unit(up)),
            floor,
        )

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

    def path(self, start: Floats, end: Floats, was: Floats | None = None) -> Floats:
        """The hidden points of an edge: straight on this screen, unless it was curved there."""
        ends = np.array([start, end])
        if was is not None and len(was) > 2:
            seen = self.to_unit(was)
            if _distances(seen, seen[[0, -1]]).max() > 10 * _UNSEEN:
                return self._stretched(was, seen, self.to_unit(ends))
        shares = np.linspace(0, 1, _HIDDEN_POINTS + 2)[1:-1, None]
        first, last = self.to_unit(ends)
        points = self.from_unit(first + shares * (last - first))
        is_level_or_upright = (np.abs(last - first) < 1e-9).any()
        is_straight = np.allclose(points, start + shares * (end - start), rtol=0, atol=1e-9)
        return points[:0] if is_level_or_upright or is_straight else points

    def _stretched(self, edge: Floats, seen: Floats, ends: Floats) -> Floats:
        """A curved edge's hidden points, pulled along with its ends."""
        extent = seen[-1] - seen[0]
        lengths = np.r_[0, np.linalg.norm(np.diff(seen, axis=0), axis=1).cumsum()]
        # Each direction is scaled by itself, which keeps the points in their order in time.
        is_wide = np.abs(extent) > _UNSEEN
        scaled = np.clip((seen - seen[0]) / np.where(is_wide, extent, 1), 0, 1)
        shares = np.where(is_wide, scaled, (lengths / lengths[-1])[:, None])
        pulled = seen + (1 - shares) * (ends[0] - seen[0]) + shares * (ends[1] - seen[-1])
        points = edge + self.from_unit(pulled) - self.from_unit(seen)
        return np.maximum(points, [-np.inf, self.floor])[1:-1]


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
        self._grabbed: tuple[Outline, Space] | None = None
        self._has_moved = False
        #: For each handle on the screen, its number in the outline.
        self._numbers = np.arange(0)
        self._chosen: int | None = None
        self._sketch: list[Floats] = []
        self._before_sketch = Outline(())

        ink = {"scales": plot.scales, "colors": [INK]}
        fill = {"fill": "inside", "fill_colors": [INK], "fill_opacities": [0.05]}
        self.line = bq.Lines(x=[], y=[], stroke_width=1.3, **ink, **fill)
        self._sketched = bq.Scatter(x=[], y=[], default_size=55, marker="cross", **ink)
        plot.keep_on_top(self.line, self._sketched)
        self.handles = plot.handles("square", 55)
        look = {"default_size": 170, "fill": False, "stroke_width": 2.5, "apply_clip": False}
        self._ring = bq.Scatter(x=[], y=[], scales=plot.scales, colors=[palette.ALERT], **look)
        plot.keep_on_top(self._ring)

        self.handles.on_drag_start(self._grab)
        self.handles.on_drag(self._drag)
        self.handles.on_drag_end(self._release)
        plot.figure.raster.on_element_click(self._click)
        self.subscription = panel.watch(self._redraw, lane="outline")
        plot.on_resize(self.subscription.refresh)
        plot.on_key(self._press, _KEYS)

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
            self._numbers = _uncrowded(outline, space, self._plot.size)
            self._place(self.handles, space, outline.handles[self._numbers])
        chosen = outline.handles[self._chosen :][: self._chosen is not None]
        self._place(self._ring, space, chosen)
        for time, magnitude in chosen:
            when = describe_time(snapshot.selected, time)
            self._plot.speak(f"M {magnitude:.2f}, {when}. {_KEYS}")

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
        is_known = event["index"] < len(self._numbers)
        self._grabbed, self._has_moved = self._editable() if is_known else None, False
        self._panel.begin_gesture()

    def _drag(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        if self._grabbed is not None:
            outline, space = self._grabbed
            self._has_moved, self._sketch = True, []
            point = space.grab(**event["point"])
            self._apply(lambda: outline.moved(self._numbers[event["index"]], point, space.path))

    def _release(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        grabbed, self._grabbed = self._grabbed, None
        if grabbed is not None and self._tool == "delete" and not self._has_moved:
            outline, space = grabbed
            self._apply(lambda: outline.without(self._numbers[event["index"]], space.path))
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
            self._insert(outline, space, edge, click)

    def _insert(self, outline: Outline, space: Space, edge: int, place: Floats) -> None:
        passed = int(_distances(place, space.to_unit(outline.edges()[edge])).argmin())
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


def _uncrowded(outline: Outline, space: Space, size: tuple[int, int]) -> Ints:
    """The handles to show: those of the parts in view, but none on top of another."""
    if not outline.parts:
        return np.arange(0)
    places = space.to_unit(outline.handles)
    pixels = np.clip(places, 0, 1) * size
    numbers = np.split(np.arange(len(places)), np.cumsum([*map(len, outline.parts)])[:-1])
    is_free, shown = np.ones(len(places), bool), []
    for part in sorted(numbers, key=lambda part: -np.ptp(pixels[part, 0])):
        if places[part, 0].max() < 0 or places[part, 0].min() > 1:
            continue
        # A gap's end is more often wanted than its start, which belongs on the shock.
        for number in (part[-1], part[0], *part[-2:0:-1]):
            if is_free[number]:
                shown.append(number)
                is_free &= np.abs(pixels - pixels[number]).max(axis=1) >= _ELBOW_ROOM
    return np.sort(np.array(shown, int))


def _edge_near(click: Floats, outline: Outline, space: Space) -> int | None:
    """The handle whose edge passes nearest to a click, if any is within reach."""
    times = space.times()
    lines = (space.to_unit(traced(edge, times)) for edge in outline.edges())
    distances = [_distances(click, line).min() for line in lines]
    return int(np.argmin(distances)) if min(distances, default=np.inf) < _REACH else None


def _distances(point: Floats, line: Floats) -> Floats:
    """From a point to each piece of a line, or from several points to a line of one piece."""
    start, step = line[:-1], np.diff(line, axis=0)
    along = ((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-30)
    nearest = start + np.clip(along, 0, 1)[:, None] * step
    return np.linalg.norm(nearest - point, axis=1)

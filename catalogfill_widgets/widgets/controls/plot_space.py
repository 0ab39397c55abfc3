"""Where a region's vertices and edges lie on one plot, and what a place on that plot means."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...plots.axes import Axis
from ...study.outline import Outline, traced

#: In unit coordinates: how near a click must be to an edge, and what is well under a pixel.
REACH, UNSEEN = 0.03, 2e-4
# A vertex this near the floor snaps to it.
_SNAP = 0.02
_HIDDEN_POINTS = 16
# Of handles nearer than this many pixels, one is shown. Zooming or enlarging brings out the rest.
_ELBOW_ROOM = 15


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
            if distances(seen, seen[[0, -1]]).max() > 10 * UNSEEN:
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
        is_wide = np.abs(extent) > UNSEEN
        scaled = np.clip((seen - seen[0]) / np.where(is_wide, extent, 1), 0, 1)
        shares = np.where(is_wide, scaled, (lengths / lengths[-1])[:, None])
        pulled = seen + (1 - shares) * (ends[0] - seen[0]) + shares * (ends[1] - seen[-1])
        points = edge + self.from_unit(pulled) - self.from_unit(seen)
        return np.maximum(points, [-np.inf, self.floor])[1:-1]


def uncrowded(outline: Outline, space: Space, size: tuple[int, int]) -> Ints:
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


def edge_near(click: Floats, outline: Outline, space: Space) -> int | None:
    """The handle whose edge passes nearest to a click, if any is within reach."""
    times = space.times()
    lines = (space.to_unit(traced(edge, times)) for edge in outline.edges())
    gaps = [distances(click, line).min() for line in lines]
    return int(np.argmin(gaps)) if min(gaps, default=np.inf) < REACH else None


def distances(point: Floats, line: Floats) -> Floats:
    """From a point to each piece of a line, or from several points to a line of one piece."""
    start, step = line[:-1], np.diff(line, axis=0)
    along = ((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-30)
    nearest = start + np.clip(along, 0, 1)[:, None] * step
    return np.linalg.norm(nearest - point, axis=1)

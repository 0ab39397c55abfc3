"""A region as the user edits it: corners to grab, and hidden points between them.

A region's edges are straight in time and magnitude. An edge that is straight on another pair of
axes is curved in those, so it carries hidden points that keep the shape that the user saw.
So does an edge that follows a completeness curve.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.simplify import leading_vertices
from ..errors import CatalogError

#: For each part of a region, the indices of the vertices that have a handle.
Corners: TypeAlias = tuple[tuple[int, ...], ...]
#: The hidden points between two corners, given the edge that they replace, if there is one.
Path: TypeAlias = Callable[[Floats, Floats, Floats | None], Floats]
# One part, as sides. A side is a corner followed by its hidden points.
_Sides: TypeAlias = tuple[Floats, ...]

_MOST_HANDLES = 60
# So many vertices give a curve's own count and fit to about 1%, and still follow a drag.
_CURVE_VERTICES = 300
# A curve gets a handle where it strays this far in magnitude from a straight edge, up to so many.
_BEND, _CURVE_HANDLES = 0.15, 24


@dataclass(frozen=True, eq=False)
class Outline:
    """Handles are numbered through all parts in turn. Every edit returns a new outline."""

    parts: tuple[_Sides, ...]

    @classmethod
    def of(cls, region: Region, corners: Corners | None = None) -> "Outline":
        """By default every vertex is a corner, unless there are too many to grab."""
        corners = corners or tuple(
            tuple(range(0, len(part), -(-len(part) // _MOST_HANDLES))) for part in region.parts
        )
        pairs = zip(region.parts, corners, strict=True)
        return cls(tuple(tuple(np.split(part, starts[1:])) for part, starts in pairs))

    @classmethod
    def following(cls, curve: CompletenessCurve, catalog: Catalog, mc: float) -> "Outline":
        """The area under a curve, with handles on its ends and its main bends."""
        region = curve.to_polygon(catalog, mc, _CURVE_VERTICES)
        if not region:
            return cls(())
        leading = leading_vertices(np.concatenate(region.parts), catalog, mc, _CURVE_HANDLES, _BEND)
        marks = np.split(leading, np.cumsum([len(part) for part in region.parts])[:-1])
        corners = (
            {0, int(part[:, 1].argmax()) or 1, len(part) - 1, *np.flatnonzero(marked).tolist()}
            for part, marked in zip(region.parts, marks, strict=True)
        )
        # A part needs three corners, though its highest vertex may be one of its ends.
        return cls.of(region, tuple(tuple(sorted(c if len(c) > 2 else c | {1})) for c in corners))

    @property
    def region(self) -> Region:
        return Region.from_parts(np.concatenate(sides) for sides in self.parts)

    @property
    def corners(self) -> Corners:
        lengths = ([0, *map(len, sides[:-1])] for sides in self.parts)
        return tuple(tuple(np.cumsum(part).tolist()) for part in lengths)

    @property
    def handles(self) -> Floats:
        """The (time, magnitude) of every corner."""
        return np.array([side[0] for sides in self.parts for side in sides]).reshape(-1, 2)

    def edges(self) -> list[Floats]:
        """For each handle, the points from it to the next one."""
        return [
            np.vstack([side, sides[(index + 1) % len(sides)][0]])
            for sides in self.parts
            for index, side in enumerate(sides)
        ]

    def moved(self, handle: int, point: Floats, path: Path) -> "Outline":
        part, sides, index = self._find(handle)
        edges = Outline((tuple(sides),)).edges()
        sides[index - 1] = _side(edges[index - 1][0], point, path, edges[index - 1])
        sides[index] = _side(point, edges[index][-1], path, edges[index])
        return self._with(part, sides)

    def inserted(self, after: int, point: Floats, path: Path, passed: int = 0) -> "Outline":
        """With a new corner on the edge that leaves a handle, past some of its hidden points."""
        part, sides, index = self._find(after)
        before, beyond = np.split(sides[index], [passed + 1])
        sides[index : index + 1] = before, np.vstack([point, beyond])
        return self._with(part, sides).moved(after + 1, point, path)

    def without(self, handle: int, path: Path) -> "Outline":
        """Without a corner. A triangle that loses one is removed whole."""
        part, sides, index = self._find(handle)
        sides[index - 1] = _side(sides[index - 1][0], sides[(index + 1) % len(sides)][0], path)
        del sides[index]
        return self._with(part, sides if len(sides) >= 3 else [])

    def with_part(self, points: Sequence[Floats], path: Path) -> "Outline":
        following = [*points[1:], points[0]]
        sides = [_side(a, b, path) for a, b in zip(points, following, strict=True)]
        return self._with(len(self.parts), sides)

    def _find(self, handle: int) -> tuple[int, list[Floats], int]:
        for part, sides in enumerate(self.parts):
            if handle < len(sides):
                return part, list(sides), handle
            handle -= len(sides)
        raise CatalogError("That vertex is gone, since the region changed. Drag it again.")

    def _with(self, part: int, sides: list[Floats]) -> "Outline":
        changed = (tuple(sides),) if sides else ()
        return Outline((*self.parts[:part], *changed, *self.parts[part + 1 :]))


def _side(corner: Floats, following: Floats, path: Path, was: Floats | None = None) -> Floats:
    return np.vstack([corner, path(corner, following, was)])


def traced(line: Floats, times: Floats) -> Floats:
    """A line of (time, magnitude) rows, with a point added wherever it passes one of the times.

    Mapped to other axes, the result bends as the straight edges really do.
    """
    start, end = line[:-1], line[1:]
    first = np.searchsorted(times, np.minimum(start[:, 0], end[:, 0]), side="right")
    last = np.searchsorted(times, np.maximum(start[:, 0], end[:, 0]), side="left")
    counts = np.maximum(last - first, 0)
    edge = np.repeat(np.arange(len(start)), counts)
    passed = times[first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]]
    share = (passed - start[edge, 0]) / (end - start)[edge, 0]
    along = np.sort(np.concatenate([np.arange(len(line)), edge + share]))
    return np.column_stack([np.interp(along, np.arange(len(line)), column) for column in line.T])


def rings(region: Region, times: Floats) -> list[Floats]:
    """Each part of a region as a closed, traced line."""
    return [traced(np.vstack([part, part[0]]), times) for part in region.parts]

"""Steps 3 to 6 of BEPIT: how many events the restored region holds, and which are new."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from ...arrays import Floats, Ints, Mask
from ...completeness.boundary import Region
from ...magnitudes import snap
from ..rate import check_size
from .from_times import RateRestoration
from .image import BepitImage
from .weights import Restoration


@dataclass(frozen=True, eq=False)
class Tiles:
    """The image S* of a region, as thin upright rectangles in time order."""

    left: Floats
    width: Floats
    bottom: Floats
    height: Floats

    @classmethod
    def of(cls, region: Region, image: BepitImage) -> "Tiles":
        record = image.record
        corners = np.clip(region.knots(), record.start, record.end)
        knots = image.time_scale.knots
        if len(corners):
            corners = np.union1d(corners, knots[(knots > corners[0]) & (knots < corners[-1])])
        middles = (corners[:-1] + corners[1:]) / 2
        strip, low, high = record.cut(region, middles)
        x = image.time_scale.share(corners)
        bottom, top = (image.marks.share(level, middles[strip]) for level in (low, high))
        return cls(x[strip], np.diff(x)[strip], bottom, np.maximum(top - bottom, 0))

    @property
    def area(self) -> float:
        return float(self.width @ self.height)

    @property
    def area_below(self) -> float:
        """The area between the bottom of the square and the lowest tile in each strip."""
        lowest = np.diff(self.left + self.width, prepend=-1) > 0
        return float(self.width[lowest] @ self.bottom[lowest])

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Uniform points, from left to right.

        They come from inverting the cumulative area, not from rejection. So under one seed a
        small change in the region moves each point a little, instead of drawing a new picture.
        """
        spacing, up = rng.random((count + 1, 2)).T
        # Partial sums of exponential spacings are uniform numbers in order, with no need to sort.
        along = np.cumsum(-np.log1p(-spacing))
        areas = np.r_[0, np.cumsum(self.width * self.height)]
        place = np.interp(along[:-1] / along[-1] * areas[-1], areas, np.arange(len(areas)))
        tile = np.minimum(place.astype(int), len(self.left) - 1)
        x = self.left[tile] + (place - tile) * self.width[tile]
        return x, self.bottom[tile] + up[:-1] * self.height[tile]


class Draw(NamedTuple):
    """The points drawn in the square, which of them were removed, and the rest as events."""

    x: Floats
    y: Floats
    removed: Mask
    time: Floats
    magnitude: Floats


def draw_events(
    restoration: Restoration | RateRestoration,
    region: Region,
    tiles: Tiles,
    rng: np.random.Generator,
) -> Draw:
    """Draw a count (step 3) and that many points (4), make room (5), and map the rest back (6)."""
    check_size(restoration.expected_missing(tiles.area))
    image, complete = restoration.image, restoration.overlap.complete
    count = restoration.draw_count(tiles.area, rng)
    # In time order, a shortage of points would always be passed on to later times.
    turns = rng.permutation(len(complete))
    x, y = tiles.draw(count, np.random.default_rng(rng.integers(2**63)))
    if isinstance(restoration, RateRestoration):
        removed = restoration.make_room(x, y, rng)
    else:
        inside = turns[~complete[turns]]
        removed = remove_nearest(x, y, image.x[inside], image.y[inside])

    time, magnitude = image.inverse(x[~removed], y[~removed])
    magnitude = np.maximum(snap(magnitude, image.record.step), image.record.lowest)
    # The tiles overhang a slanted edge slightly, so the odd point beyond it goes too.
    fits = region.contains(time, magnitude)
    removed[~removed] = ~fits
    return Draw(x, y, removed, time[fits], magnitude[fits])


# Of the search grid. Fewer make the tree deep, and more make each cell slow to scan.
_POINTS_PER_CELL = 4


def remove_nearest(x: Floats, y: Floats, seen_x: Floats, seen_y: Floats) -> Mask:
    """Which of the points go, when each seen point in turn removes the nearest that is left.

    The points are kept in a grid under a quadtree of counts, so that a search skips the parts
    that earlier ones have emptied. SciPy's trees cannot delete points.
    """
    if len(seen_x) >= len(x) or not len(seen_x):
        return np.full(len(x), len(seen_x) > 0)
    extent = max(np.ptp(x), np.ptp(y)) * (1 + 1e-9) or 1.0
    side = 2 ** round(np.log2(max(len(x) / _POINTS_PER_CELL, 1)) / 2)
    corner, scale = np.array([[x.min()], [y.min()]]), side / extent
    points, seen = (
        (np.array([x, y]) - corner) * scale,
        (np.array([seen_x, seen_y]) - corner) * scale,
    )
    return _remove_nearest(points, seen, side)


@njit(nogil=True, cache=True)
def _remove_nearest(points: Floats, seen: Floats, side: int) -> Mask:
    """Coordinates are in cells. Node (i, j) has the children (2i, 2j) to (2i + 1, 2j + 1)."""
    counts = np.zeros((2 * side, 2 * side), np.int64)
    first = np.full((side, side), -1)
    following = np.empty(points.shape[1], np.int64)
    for point in range(points.shape[1]):
        i, j = int(points[0, point]), int(points[1, point])
        following[point], first[i, j] = first[i, j], point
        _count(counts, side + i, side + j, 1)

    removed = np.zeros(points.shape[1], np.bool_)
    stack = np.empty((128, 3), np.int64)
    for turn in range(seen.shape[1]):
        x, y = seen[0, turn], seen[1, turn]
        best, nearest, size = np.inf, -1, 1
        stack[0, 0], stack[0, 1], stack[0, 2] = 1, 1, side
        while size:
            size -= 1
            i, j, width = stack[size, 0], stack[size, 1], stack[size, 2]
            left, bottom = i * width - side, j * width - side
            if _beyond(x - left, width) ** 2 + _beyond(y - bottom, width) ** 2 >= best:
                continue
            if width == 1:
                point = first[left, bottom]
                while point >= 0:
                    distance = (points[0, point] - x) ** 2 + (points[1, point] - y) ** 2
                    if distance < best and not removed[point]:
                        best, nearest = distance, point
                    point = following[point]
                continue
            half = width // 2
            own = (x >= left + half) + 2 * (y >= bottom + half)
            for flip in range(3, -1, -1):  # The child that holds (x, y) ends on top.
                child_i, child_j = 2 * i + (own ^ flip) % 2, 2 * j + (own ^ flip) // 2
                stack[size, 0], stack[size, 1], stack[size, 2] = child_i, child_j, half
                size += counts[child_i, child_j] > 0
        removed[nearest] = True
        _count(counts, side + int(points[0, nearest]), side + int(points[1, nearest]), -1)
    return removed


@njit(nogil=True, cache=True, inline="always")
def _beyond(offset: float, width: int) -> float:
    return max(-offset, offset - width, 0.0)


@njit(nogil=True, cache=True, inline="always")
def _count(counts: Ints, i: int, j: int, change: int) -> None:
    while i:
        counts[i, j] += change
        i, j = i // 2, j // 2

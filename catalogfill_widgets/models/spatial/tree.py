"""A tree over the parents in time and space, which spares the sum over all pairs.

Each branch knows a bound on what its parents can add to the rate at a point. A branch whose bound
is a small share of the rate is not opened: one of its parents, drawn in proportion to its weight,
stands for all. That is stratified importance sampling, so the sum is unbiased for any parameters,
and nothing is cut off at any distance or lag.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ..fitting.compiled import kernel
from .sources import Sources

#: Lists are padded to a multiple of this, so that the loops over them are whole vectors.
PADDING = 16
#: Steps by the golden ratio cover the unit interval more evenly than random numbers do.
_GOLDEN, _SILVER = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1
_FIRST, _LAST, _WEST, _EAST, _SOUTH, _NORTH, _SCALE, _SQUEEZE = range(8)


class Decay(NamedTuple):
    """A parent of weight w adds w·(Δt + c)^−p·(s + r²)^−q."""

    c: float
    p: float
    q: float


class Pairs(NamedTuple):
    """For each point, the parents from ``first[i]`` to ``first[i + 1]``."""

    first: Ints
    source: NDArray[np.int32]
    #: 1 for a parent that stands for itself alone, and 0 for padding.
    factor: NDArray[np.float32]
    distance2: NDArray[np.float32]


class SourceTree:
    """A balanced k-d tree. Branch n holds branches 2n and 2n + 1, and a leaf is one parent."""

    def __init__(self, sources: Sources) -> None:
        self.sources, self._frames = sources, sources.frames()
        depth = max(len(sources) - 1, 1).bit_length()
        # Repeats fill the leaves up to a power of two, and get no weight.
        order = np.arange(2**depth) * len(sources) // 2**depth
        for level in range(depth):
            rows = order.reshape(2**level, -1)
            keys = sources.time[rows]
            if level % 2:
                x, y = sources.x[rows], sources.y[rows]
                keys = np.where((x.var(axis=1) > y.var(axis=1))[:, None], x, y)
            order = np.take_along_axis(rows, np.argsort(keys, axis=1), axis=1).ravel()
        self._order = order
        self._is_repeat = np.ones(len(order), bool)
        self._is_repeat[np.unique(order, return_index=True)[1]] = False

    def weighted(self, weight: Floats, scale: Floats, decay: Decay) -> "WeightedTree":
        """The tree for parents of these weights w and scales s."""
        sources = self.sources
        time, x, y = sources.time, sources.x, sources.y
        leaves = np.column_stack([time, time, x, x, y, y, scale, sources.stretch**-2.0])
        weights = np.where(self._is_repeat, 0.0, weight[self._order])
        return WeightedTree(
            *_branches(leaves[self._order], weights), self._order, self._frames, decay
        )


class WeightedTree(NamedTuple):
    boxes: Floats
    total: Floats
    largest: Floats
    order: Ints
    frames: Floats
    decay: Decay

    def pairs(self, points: Floats, floor: Floats, tolerance: float, offset: int = 0) -> Pairs:
        """The parents of each (time, x, y). No stand-in carries over ``tolerance`` of its rate.

        ``floor`` is a rough or low guess at each rate. The closer it is, the fewer the pairs.
        ``offset`` numbers the first point, so that the draws do not repeat from batch to batch.
        """
        tree = self.boxes, self.total, self.order, self.frames
        return Pairs(*_select(*tree, *self.decay, points, floor, float(tolerance), offset))

    def strongest(self, points: Floats) -> tuple[Ints, Floats]:
        """Exactly, for each (time, x, y): the parent that adds most or −1, and ln of that."""
        return _strongest(self.boxes, self.largest, self.order, self.frames, *self.decay, points)


@kernel
def _branches(leaves: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    count = len(leaves)
    boxes, total, largest = np.empty((2 * count, 8)), np.zeros(2 * count), np.zeros(2 * count)
    for leaf in range(count):
        total[count + leaf] = largest[count + leaf] = weights[leaf]
        for side in range(8):
            boxes[count + leaf, side] = leaves[leaf, side]
    for branch in range(count - 1, 0, -1):
        left, right = 2 * branch, 2 * branch + 1
        total[branch] = total[left] + total[right]
        largest[branch] = max(largest[left], largest[right])
        for side in range(8):
            a = boxes[left if total[left] > 0 else right, side]
            b = boxes[right if total[right] > 0 else left, side]
            boxes[branch, side] = max(a, b) if side in (_LAST, _EAST, _NORTH) else min(a, b)
    return boxes, total, largest


@kernel
def _rough_log2(value: float) -> float:
    """A float's bits, read as an integer, are its logarithm: never too high, nor 0.09 too low."""
    return np.float64(value).view(np.int64) * 2.0**-52 - 1023


@kernel
def _rough_exp2(value: float) -> float:
    return np.int64((max(value, -1000.0) + 1023) * 2.0**52).view(np.float64)


@kernel
def _bound(
    boxes: Floats, branch: int, c: float, p: float, q: float, time: float, x: float, y: float
) -> float:
    """No less than log2 of the decay from any parent in the branch."""
    east = max(max(boxes[branch, _WEST] - x, x - boxes[branch, _EAST]), 0.0)
    north = max(max(boxes[branch, _SOUTH] - y, y - boxes[branch, _NORTH]), 0.0)
    spread = boxes[branch, _SCALE] + boxes[branch, _SQUEEZE] * (east * east + north * north)
    lag = max(time - boxes[branch, _LAST], 0.0)
    bound = -p * _rough_log2(lag + c) - q * _rough_log2(spread)
    return bound if boxes[branch, _FIRST] < time else -np.inf


@kernel
def _distance2(frames: Floats, source: int, x: float, y: float) -> float:
    east, north = x - frames[source, 0], y - frames[source, 1]
    along = frames[source, 2] * east + frames[source, 3] * north
    across = frames[source, 4] * east + frames[source, 5] * north
    return along * along + across * across


@kernel
def _select(
    boxes: Floats,
    total: Floats,
    order: Ints,
    frames: Floats,
    c: float,
    p: float,
    q: float,
    points: Floats,
    floor: Floats,
    tolerance: float,
    offset: int,
) -> tuple[Ints, NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
    leaves, first = len(order), np.zeros(len(points) + 1, np.int64)
    room = 64 * len(points) + leaves + PADDING
    found = np.empty((room, 3), np.float32)
    for point in range(len(points)):
        if first[point] + leaves + PADDING > len(found):
            found = np.concatenate((found, found))
        phase = (offset + point) * _GOLDEN
        first[point + 1] = first[point] + _walk(
            boxes, total, order, frames, c, p, q, points[point], floor[point], tolerance, phase,
            found[first[point] :],
        )  # fmt: skip
    found = found[: first[-1]]
    return first, found[:, 0].astype(np.int32), found[:, 1].copy(), found[:, 2].copy()


@kernel
def _walk(
    boxes: Floats,
    total: Floats,
    order: Ints,
    frames: Floats,
    c: float,
    p: float,
    q: float,
    point: Floats,
    floor: float,
    tolerance: float,
    phase: float,
    found: NDArray[np.float32],
) -> int:
    """Fill rows of (parent, factor, r²). Strong branches go first, so ``rate`` soon nears λ."""
    time, x, y, leaves = point[0], point[1], point[2], len(order)
    waiting, bounds = np.empty(64, np.int64), np.empty(64)
    waiting[0], bounds[0], depth, count = 1, np.inf, int(total[1] > 0), 0
    rate = 0.0
    while depth:
        depth -= 1
        branch = waiting[depth]
        if branch < leaves and bounds[depth] > tolerance * max(floor, rate):
            left, right = 2 * branch, 2 * branch + 1
            a, b = (
                _bound(boxes, left, c, p, q, time, x, y),
                _bound(boxes, right, c, p, q, time, x, y),
            )
            a = total[left] * _rough_exp2(a) if a > -np.inf else 0.0
            b = total[right] * _rough_exp2(b) if b > -np.inf else 0.0
            waiting[depth], bounds[depth] = left + (a > b), min(a, b)
            depth += min(a, b) > 0
            waiting[depth], bounds[depth] = right - (a > b), max(a, b)
            depth += max(a, b) > 0
            continue
        leaf, draw = branch, phase + branch * _SILVER
        draw = (draw - np.floor(draw)) * total[branch]
        while leaf < leaves:
            goes_right = (draw >= total[2 * leaf]) & (total[2 * leaf + 1] > 0)
            draw -= total[2 * leaf] * goes_right
            leaf = 2 * leaf + goes_right
        if boxes[leaf, _FIRST] < time:
            source = order[leaf - leaves]
            distance2 = _distance2(frames, source, x, y)
            found[count, 0], found[count, 1] = source, total[branch] / total[leaf]
            found[count, 2] = distance2
            count += 1
            in_time = p * _rough_log2(time - boxes[leaf, _FIRST] + c)
            in_space = q * _rough_log2(boxes[leaf, _SCALE] + distance2)
            rate += total[branch] * _rough_exp2(-in_time - in_space)
    while count % PADDING:
        found[count, 0], found[count, 1], found[count, 2] = found[0, 0], 0.0, found[0, 2]
        count += 1
    return count


@kernel
def _strongest(
    boxes: Floats,
    largest: Floats,
    order: Ints,
    frames: Floats,
    c: float,
    p: float,
    q: float,
    points: Floats,
) -> tuple[Ints, Floats]:
    parent, best = np.full(len(points), -1), np.full(len(points), -np.inf)
    waiting, leaves, log_largest = np.empty(64, np.int64), len(order), np.log(largest)
    for point in range(len(points)):
        time, x, y = points[point, 0], points[point, 1], points[point, 2]
        waiting[0], depth = 1, 1
        while depth:
            depth -= 1
            branch = waiting[depth]
            bound = math.log(2) * _bound(boxes, branch, c, p, q, time, x, y)
            if log_largest[branch] + bound <= best[point]:
                continue
            if branch < leaves:
                left = _bound(boxes, 2 * branch, c, p, q, time, x, y)
                is_left_nearer = left > _bound(boxes, 2 * branch + 1, c, p, q, time, x, y)
                waiting[depth] = 2 * branch + is_left_nearer
                waiting[depth + 1] = 2 * branch + 1 - is_left_nearer
                depth += 2
                continue
            source = order[branch - leaves]
            in_time = p * math.log(time - boxes[branch, _FIRST] + c)
            in_space = q * math.log(boxes[branch, _SCALE] + _distance2(frames, source, x, y))
            if log_largest[branch] - in_time - in_space > best[point]:
                parent[point], best[point] = source, log_largest[branch] - in_time - in_space
    return parent, best

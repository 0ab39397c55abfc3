"""Trees over the parents in time and space, which spare the sum over all pairs.

Looking back from any moment, the past is cut into blocks of 1, 4, 16, … events, a few of each size,
and each block is a tree in space. A branch knows a bound on what its parents can add to the rate
at a point. A branch whose bound is a small share of the rate is not opened: one of its parents,
drawn in proportion to its weight, stands for all. That is stratified importance sampling, so the
sum is unbiased for any parameters, and nothing is cut off at any distance or lag.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ..fitting.compiled import kernel
from .sources import Sources

#: Lists are padded to a multiple of this, so that the loops over them are whole vectors.
_PADDING = 16
#: Steps by the golden ratio cover the unit interval more evenly than random numbers do.
_GOLDEN, _SILVER = (math.sqrt(5) - 1) / 2, math.sqrt(2) - 1
#: A branch whose bound is below this share of the limit is drawn from only now and then, and
#: counts that much more when it is. Most branches are so faint.
_FAINT = 0.2
_ONE = float(np.float64(1).view(np.int64))
#: What a branch knows: its latest time, its box, its least s, and its sums of w and of w·s^−q.
_LAST, _EAST, _NORTH, _WEST, _SOUTH, _SCALE, _WEIGHT, _PEAK = range(8)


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
    """For each size of block, the order of the parents that makes every block a k-d tree.

    In a block of n parents, branch i holds branches 2i and 2i + 1, and n to 2n − 1 are the leaves.
    """

    def __init__(self, sources: Sources) -> None:
        self.sources, count = sources, len(sources)
        self._order = np.tile(np.arange(count), ((count.bit_length() + 1) // 2, 1))
        for level, order in enumerate(self._order):
            in_blocks = order[: count - count % 4**level]
            for size in 2 ** np.arange(2 * level, 1, -1):
                rows = in_blocks.reshape(-1, size)
                x, y = sources.x[rows], sources.y[rows]
                keys = np.where((np.ptp(x, axis=1) > np.ptp(y, axis=1))[:, None], x, y)
                rows[:] = np.take_along_axis(rows, np.argpartition(keys, size // 2, axis=1), axis=1)

    def sampler(self, weight: Floats, scale: Floats, decay: Decay) -> "PairSampler":
        """For parents of these weights w and scales s."""
        branches = self._branches(weight, scale, decay.q, adds_weights=True)
        return PairSampler(self.sources.time, branches, self._order, self.sources.frames(), decay)

    def strongest(
        self, weight: Floats, scale: Floats, decay: Decay, points: Floats
    ) -> tuple[Ints, Floats]:
        """Exactly, for each (time, x, y): the parent that adds most, or −1, and what it adds."""
        branches = self._branches(weight, scale, decay.q, adds_weights=False)
        earlier = np.searchsorted(self.sources.time, points[:, 0])
        return _strongest(branches, self._order, self.sources.frames(), *decay, points, earlier)

    def _branches(self, weight: Floats, scale: Floats, q: float, *, adds_weights: bool) -> Floats:
        time, x, y = self.sources.time, self.sources.x, self.sources.y
        # An ellipse enters as the round kernel that covers it.
        cover = self.sources.stretch**2
        sizes = scale * cover, weight * cover**q, weight * scale**-q
        leaves = np.column_stack([time, x, y, x, y, *sizes])
        return _merge(leaves, self._order, adds_weights)


class PairSampler(NamedTuple):
    time: Floats
    branches: Floats
    order: Ints
    frames: Floats
    decay: Decay

    def pairs(self, points: Floats, floor: Floats, tolerance: float, offset: int = 0) -> Pairs:
        """The parents of each (time, x, y). No stand-in carries over ``tolerance`` of its rate.

        ``floor`` is a rough or low guess at each rate. The closer it is, the fewer the pairs.
        ``offset`` numbers the first point, so that the draws do not repeat from batch to batch.
        """
        tree = self.branches, self.order, self.frames, *self.decay
        earlier = np.searchsorted(self.time, points[:, 0])
        return Pairs(*_select(*tree, points, earlier, floor, float(tolerance), offset))


@kernel
def _merge(leaves: Floats, order: Ints, adds_weights: bool) -> Floats:
    """The branches of the block that begins with parent i begin at row 2·(level·count + i)."""
    levels, count = order.shape
    branches = np.empty((2 * levels * count, 8))
    for level in range(levels):
        size = 4**level
        for first in range(0, count - size + 1, size):
            base = 2 * (level * count + first)
            for leaf in range(size):
                for fact in range(8):
                    branches[base + size + leaf, fact] = leaves[order[level, first + leaf], fact]
            for branch in range(size - 1, 0, -1):
                for fact in range(8):
                    a, b = branches[base + 2 * branch, fact], branches[base + 2 * branch + 1, fact]
                    merged = min(a, b) if _WEST <= fact <= _SCALE else max(a, b)
                    branches[base + branch, fact] = (
                        a + b if fact >= _WEIGHT and adds_weights else merged
                    )
    return branches


@kernel
def _next_level(level: int, remaining: int) -> int:
    """After a block, the next one back is four times as large if the past divides evenly."""
    return level + (remaining % (4 << 2 * level) == 0)


@kernel
def _rough_power(value: float, exponent: float) -> float:
    """value^−exponent, never too low. A float's bits, read as an integer, are nearly its log2."""
    bits = _ONE - exponent * (np.float64(value).view(np.int64) - _ONE)
    return np.int64(min(max(bits, 0.0), 2 * _ONE)).view(np.float64)


@kernel
def _bound(
    branches: Floats, row: int, c: float, p: float, q: float, time: float, x: float, y: float
) -> float:
    """No less than what the branch's parents add to the rate."""
    at = np.uint64(row)
    east = max(max(branches[at, _WEST] - x, x - branches[at, _EAST]), 0.0)
    north = max(max(branches[at, _SOUTH] - y, y - branches[at, _NORTH]), 0.0)
    in_space = branches[at, _WEIGHT] * _rough_power(branches[at, _SCALE] + east**2 + north**2, q)
    return min(in_space, branches[at, _PEAK]) * _rough_power(time - branches[at, _LAST] + c, p)


@kernel
def _distance2(frames: Floats, source: int, x: float, y: float) -> float:
    east, north = x - frames[source, 0], y - frames[source, 1]
    along = frames[source, 2] * east + frames[source, 3] * north
    across = frames[source, 4] * east + frames[source, 5] * north
    return along * along + across * across


@kernel
def _select(
    branches: Floats,
    order: Ints,
    frames: Floats,
    c: float,
    p: float,
    q: float,
    points: Floats,
    earlier: Ints,
    floor: Floats,
    tolerance: float,
    offset: int,
) -> tuple[Ints, NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
    """Recent blocks and strong branches go first, so the running ``rate`` soon nears λ."""
    sources, first = order.shape[1], np.zeros(len(points) + 1, np.int64)
    waiting, bounds = np.empty(64, np.int64), np.empty(64)
    # Rows of parent, factor and r². Single precision numbers 16 million parents exactly.
    found, count = np.empty((200 * len(points) + sources + _PADDING, 3), np.float32), 0
    for point in range(len(points)):
        if count + sources + _PADDING > len(found):
            found = np.concatenate((found, found))
        time, x, y = points[point, 0], points[point, 1], points[point, 2]
        remaining, level, rate = earlier[point], 0, 0.0
        while remaining:
            size = 1 << 2 * level
            remaining -= size
            base = 2 * (level * sources + remaining)
            waiting[0], bounds[0], depth = 1, _bound(branches, base + 1, c, p, q, time, x, y), 1
            while depth:
                depth -= 1
                branch, limit = waiting[depth], tolerance * max(floor[point], rate)
                if branch < size and bounds[depth] > limit:
                    a = _bound(branches, base + 2 * branch, c, p, q, time, x, y)
                    b = _bound(branches, base + 2 * branch + 1, c, p, q, time, x, y)
                    waiting[depth], bounds[depth] = 2 * branch + (a > b), min(a, b)
                    waiting[depth + 1], bounds[depth + 1] = 2 * branch + (a <= b), max(a, b)
                    depth += 2
                    continue
                draw = (offset + point) * _GOLDEN + (base + branch) * _SILVER
                draw -= np.floor(draw)
                if draw * _FAINT * limit >= bounds[depth]:
                    continue
                odds = max(_FAINT * limit / bounds[depth], 1.0)
                leaf = _draw_leaf(branches, base, branch, size, draw * odds)
                if branches[base + leaf, _WEIGHT] > 0:
                    source = order[level, remaining + leaf - size]
                    factor = (
                        odds * branches[base + branch, _WEIGHT] / branches[base + leaf, _WEIGHT]
                    )
                    found[count, 0], found[count, 1] = source, factor
                    found[count, 2] = _distance2(frames, source, x, y)
                    count += 1
                    rate += factor * _bound(branches, base + leaf, c, p, q, time, x, y)
            level = _next_level(level, remaining)
        while count % _PADDING:
            found[count, 0], found[count, 1], found[count, 2] = found[count - 1, 0], 0.0, 0.0
            count += 1
        first[point + 1] = count
    return (
        first,
        found[:count, 0].astype(np.int32),
        found[:count, 1].copy(),
        found[:count, 2].copy(),
    )


@kernel
def _draw_leaf(branches: Floats, base: int, branch: int, size: int, share: float) -> int:
    """The leaf at which the running weight of a branch passes a share of the whole."""
    draw = share * branches[base + branch, _WEIGHT]
    while branch < size:
        left = branches[np.uint64(base + 2 * branch), _WEIGHT]
        branch, draw = 2 * branch + (draw >= left), draw - left * (draw >= left)
    return branch


@kernel
def _strongest(
    branches: Floats,
    order: Ints,
    frames: Floats,
    c: float,
    p: float,
    q: float,
    points: Floats,
    earlier: Ints,
) -> tuple[Ints, Floats]:
    parent, best = np.full(len(points), -1), np.zeros(len(points))
    waiting = np.empty(64, np.int64)
    for point in range(len(points)):
        time, x, y = points[point, 0], points[point, 1], points[point, 2]
        remaining, level = earlier[point], 0
        while remaining:
            size = 1 << 2 * level
            remaining -= size
            base, waiting[0], depth = 2 * (level * order.shape[1] + remaining), 1, 1
            while depth:
                depth -= 1
                branch = waiting[depth]
                if _bound(branches, base + branch, c, p, q, time, x, y) <= best[point]:
                    continue
                if branch < size:
                    waiting[depth], waiting[depth + 1] = 2 * branch, 2 * branch + 1
                    depth += 2
                    continue
                source, row = order[level, remaining + branch - size], base + branch
                cover = frames[source, 4] ** 2 + frames[source, 5] ** 2
                spread = 1 + _distance2(frames, source, x, y) * cover / branches[row, _SCALE]
                rate = branches[row, _PEAK] * (time - branches[row, _LAST] + c) ** -p * spread**-q
                if rate > best[point]:
                    parent[point], best[point] = source, rate
            level = _next_level(level, remaining)
    return parent, best

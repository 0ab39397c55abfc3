"""The triggered rate at many points, and the derivatives of Σ ln λ over them."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...parallel import run_tasks
from ...progress import Progress
from ..fitting.compiled import kernel
from .parameters import SpatialEtasParameters
from .sources import Sources
from .tree import Decay, Pairs, SourceTree
from .vector_math import vector_exp, vector_log

#: The largest share of a rate that one stand-in may carry. A rate is then good to about as much.
#: That moves no estimate by a hundredth of its error.
TOLERANCE = 0.002
#: Points go to the threads in batches of this many. It is fixed, so that sums round alike on any
#: number of cores.
_BATCH = 512
_Answer = TypeVar("_Answer")


def _weights(
    sources: Sources, model: SpatialEtasParameters, blur: float = 0.0
) -> tuple[Floats, Floats, Decay]:
    """A model in the tree's terms, with ``blur`` km² added to every s."""
    scale = sources.scale(model) + blur
    weight = sources.productivity(model) * (model.q - 1) / math.pi * scale ** (model.q - 1)
    return weight, scale, Decay(model.c, model.p, model.q)


def likeliest_parents(
    parents: Sources, model: SpatialEtasParameters, points: Floats
) -> tuple[Ints, Floats]:
    """For each (time, x, y), the parent that adds most to the rate, or −1, and what it adds."""
    return SourceTree(parents).strongest(*_weights(parents, model), points)


def triggered_rate(
    tree: SourceTree,
    model: SpatialEtasParameters,
    points: Floats,
    floor: Floats,
    tolerance: float = TOLERANCE,
    blur: float = 0.0,
) -> Floats:
    """Events a day and km² at each (time, x, y). The pairs are dropped batch by batch."""
    sampler = tree.sampler(*_weights(tree.sources, model, blur))
    table = _source_table(tree, model, blur)

    def work(rows: slice) -> Floats:
        pairs = sampler.pairs(points[rows], floor[rows], tolerance, rows.start)
        return _sums(*pairs, points[rows], table, *sampler.decay, floor[rows], False)[0]

    return np.concatenate([np.empty(0), *_in_batches(work, len(points), False)])


class PairSample:
    """The pairs chosen under one model, which serve for any model near it."""

    def __init__(
        self,
        tree: SourceTree,
        model: SpatialEtasParameters,
        points: Floats,
        floor: Floats,
        tolerance: float,
        progress: Progress = False,
    ) -> None:
        self._tree, self._points, self._progress = tree, points, progress
        sampler = tree.sampler(*_weights(tree.sources, model))
        self._batches: list[Pairs] = self._map(
            lambda rows: sampler.pairs(points[rows], floor[rows], tolerance, rows.start)
        )

    def _map(self, work: Callable[[slice], _Answer]) -> list[_Answer]:
        return _in_batches(work, len(self._points), self._progress)

    def _sum(
        self, model: SpatialEtasParameters, background: Floats, derives: bool
    ) -> tuple[Floats, Floats, Floats]:
        table, decay = _source_table(self._tree, model), Decay(model.c, model.p, model.q)

        def work(rows: slice) -> tuple[Floats, Floats, Floats]:
            first, source, factor, distance2 = self._batches[rows.start // _BATCH]
            points, base = self._points[rows], background[rows]
            return _sums(first, source, factor, distance2, points, table, *decay, base, derives)

        nothing = np.empty(0), np.zeros((8, 8)), np.zeros((9, 9))
        rates, moments, products = zip(nothing, *self._map(work), strict=True)
        return np.concatenate(rates), np.sum(moments, axis=0), np.sum(products, axis=0)

    def triggered(self, model: SpatialEtasParameters) -> Floats:
        """The triggered rate at each point."""
        return self._sum(model, np.zeros(len(self._points)), False)[0]

    def log_rates(
        self, model: SpatialEtasParameters, background: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The triggered rates, and the gradient and Hessian of Σ ln λ.

        The coordinates are ln μ, ln K, α, ln c, ln p, ln D, ln q and γ. A pair's term T has
        ∂T = T·∂ln T and ∂²T = T·(∂ln T·∂ln Tᵀ + ∂²ln T). With the features of ``_features``,
        ∂ln T is linear and ∂²ln T is quadratic, so their first two moments are all that it takes.
        """
        triggered, moments, products = self._sum(model, background, True)
        p, q = model.p, model.q
        one, m, e, log_lag, z, log_spread, w, wz = np.eye(8)
        slopes = np.array(
            [
                *(0 * one, one, m, -p * e, -p * log_lag, q * z - one),
                *(q / (q - 1) * one - q * log_spread, q * wz - w),
            ]
        )
        bends = np.zeros((8, 8))
        for (row, column), first, second in (
            ((3, 3), -p * e, one - e),
            ((3, 4), -p * e, one),
            ((4, 4), -p * log_lag, one),
            ((5, 5), -q * z, one - z),
            ((5, 6), q * z, one),
            ((5, 7), -q * wz, one - z),
            ((6, 6), -q / (q - 1) ** 2 * one - q * log_spread, one),
            ((6, 7), q * wz, one),
            ((7, 7), -q * wz, w - wz),
        ):
            bends[row, column] = bends[column, row] = first @ moments @ second
        gradient = slopes @ moments[0]
        gradient[0] = bends[0, 0] = (background / (background + triggered)).sum()
        with_background = np.column_stack([slopes, np.eye(8)[0]])
        outer = with_background @ products @ with_background.T
        return triggered, gradient, slopes @ moments @ slopes.T + bends - outer


def _in_batches(work: Callable[[slice], _Answer], count: int, progress: Progress) -> list[_Answer]:
    batches = [slice(first, first + _BATCH) for first in range(0, count, _BATCH)]
    return run_tasks(lambda _, rows: work(rows), None, batches, progress=progress)


def _source_table(tree: SourceTree, model: SpatialEtasParameters, blur: float = 0.0) -> Floats:
    """Rows of time, 1/s, the height of the kernel at its centre, and the two Δm."""
    sources = tree.sources
    scale = sources.scale(model) + blur
    height = sources.productivity(model) * (model.q - 1) / (math.pi * scale)
    return np.column_stack([sources.time, 1 / scale, height, sources.excess, sources.width_excess])


_ONE, _M, _E, _LOG_LAG, _Z, _LOG_SPREAD, _W, _WZ, _TERM, _LAG, _SPREAD = range(11)


@kernel
def _sums(
    first: Ints,
    source: NDArray[np.int32],
    factor: NDArray[np.float32],
    distance2: NDArray[np.float32],
    points: Floats,
    table: Floats,
    c: float,
    p: float,
    q: float,
    background: Floats,
    derives: bool,
) -> tuple[Floats, Floats, Floats]:
    """The triggered rates, and two sums over the points, with each pair weighted by T/λ.

    One is of the products of two features. The other is of the products of two mean features,
    where the background's share of λ comes ninth.
    """
    longest = 0
    for point in range(len(points)):
        longest = max(longest, first[point + 1] - first[point])
    # An odd number of cache lines a row, so that the rows do not evict each other.
    work = np.ones((11, longest + 8))
    triggered, means = np.zeros(len(points)), np.zeros(9)
    moments, products = np.zeros((8, 8)), np.zeros((9, 9))
    for point in range(len(points)):
        start, count = first[point], first[point + 1] - first[point]
        for pair in range(count):
            at = np.uint64(start + pair)
            row = np.uint32(source[at])
            work[_LAG, pair] = points[point, 0] - table[row, 0] + c
            work[_SPREAD, pair] = 1 + distance2[at] * table[row, 1]
            work[_TERM, pair] = factor[at] * table[row, 2]
            work[_M, pair], work[_W, pair] = table[row, 3], table[row, 4]
        triggered[point] = _terms(work, count, p, q)
        if not derives:
            continue
        _features(work, count, c)
        inverse = 1 / (background[point] + triggered[point])
        for a in range(8):
            for pair in range(count):
                work[_LAG, pair] = work[_TERM, pair] * work[a, pair]
            for b in range(a + 1):
                total = 0.0
                for pair in range(count):
                    total += work[_LAG, pair] * work[b, pair]
                moments[a, b] += total * inverse
                moments[b, a] = moments[a, b]
                if b == _ONE:
                    means[a] = total * inverse
        means[8] = background[point] * inverse
        for a in range(9):
            for b in range(9):
                products[a, b] += means[a] * means[b]
    return triggered, moments, products


@kernel
def _terms(work: Floats, count: int, p: float, q: float) -> float:
    """Each pair's part of the rate, and their sum. Short loops keep the vector units full."""
    for pair in range(count):
        work[_LOG_LAG, pair] = vector_log(work[_LAG, pair])
    for pair in range(count):
        work[_LOG_SPREAD, pair] = vector_log(work[_SPREAD, pair])
    total = 0.0
    for pair in range(count):
        work[_TERM, pair] *= vector_exp(-p * work[_LOG_LAG, pair] - q * work[_LOG_SPREAD, pair])
        total += work[_TERM, pair]
    return total


@kernel
def _features(work: Floats, count: int, c: float) -> None:
    """1, Δm, e = c/(Δt + c), ln(Δt + c), z = r²/(s + r²), ln(1 + r²/s), the width's Δm w, w·z."""
    for pair in range(count):
        work[_E, pair] = c / work[_LAG, pair]
    for pair in range(count):
        work[_Z, pair] = 1 - 1 / work[_SPREAD, pair]
    for pair in range(count):
        work[_WZ, pair] = work[_W, pair] * work[_Z, pair]

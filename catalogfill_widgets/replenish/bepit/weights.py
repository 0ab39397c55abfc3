"""Step 2 of BEPIT: the weights that restore the distributions of time and magnitude."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from ...arrays import Floats, Ints, Mask
from ...completeness.boundary import Region
from ...completeness.sections import Sections
from .marks import Marks
from .record import Record

MOST_ITERATIONS = 500
# The iteration ends when no event moves further than this in the unit square.
_CONVERGED = 1e-5
_LEAST_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Overlap:
    """How a region lies over a record.

    Complete events are those outside the region. Covered events have some of it in their column.
    """

    record: Record
    complete: Mask
    covered: Mask
    #: The region's sections in the columns of the complete events.
    sections: Sections

    @classmethod
    def of(cls, record: Record, region: Region) -> "Overlap":
        sections = record.cut(region, record.time)
        complete = ~sections.hold(record.magnitude)
        covered = np.zeros(len(record), bool)
        covered[sections.column] = True
        return cls(record, complete, covered, sections.where(complete[sections.column]))


class Weights(NamedTuple):
    """How many events each one stands for in its column and in its row. 0 inside the region."""

    time: Floats
    magnitude: Floats
    iterations: int


def solve_weights(overlap: Overlap, marks: Marks | None, counts: Floats) -> Weights:
    """The solution of Zhuang et al. (2019), eqs. 21 to 24, with each event counted ``counts``."""
    for weights in iterate_weights(overlap, marks, counts):  # noqa: B007
        pass
    return weights


def iterate_weights(overlap: Overlap, marks: Marks | None, counts: Floats) -> Iterator[Weights]:
    """The weights after each iteration. With known marks there is only one."""
    record, (column, low, high) = overlap.record, overlap.sections
    own = counts * overlap.complete
    if marks is not None:
        times = record.time[column]
        hidden = np.bincount(column, marks.share(high, times) - marks.share(low, times), len(own))
        yield Weights(own / np.maximum(1 - hidden, _LEAST_SHARE), own, 1)
        return
    # The iterations move events but never reorder them, so the region is found once, as ranks.
    ranked = record.magnitude[record.by_magnitude]
    low_rank, high_rank = np.searchsorted(ranked, low), np.searchsorted(ranked, high)
    shares = np.zeros((2, len(own) + 1))
    shares[1, 1:] = np.cumsum(own[record.by_magnitude]) / own.sum()
    for iteration in range(1, MOST_ITERATIONS + 1):
        weights = np.empty((2, len(own)))
        moved = _iterate(own, record.by_magnitude, column, low_rank, high_rank, shares, weights)
        yield Weights(weights[0], weights[1], iteration)
        if moved < _CONVERGED:
            return


@njit(nogil=True, cache=True, error_model="numpy")
def _iterate(
    own: Floats, order: Ints, column: Ints, low: Ints, high: Ints, shares: Floats, weights: Floats
) -> float:
    """Update F and G, the rows of ``shares``, and return how far they moved."""
    # Eq. 23: one over the share of G that is seen in the event's column.
    seen = np.ones(len(own))
    for cut in range(len(column)):
        seen[column[cut]] -= shares[1, high[cut]] - shares[1, low[cut]]
    for event in range(len(own)):
        weights[0, event] = own[event] / max(seen[event], _LEAST_SHARE)
    moved = _accumulate(weights[0], shares[0])

    # Eq. 24: one over the share of F that is seen in its row.
    change = np.zeros(len(own) + 1)
    for cut in range(len(column)):
        width = shares[0, column[cut] + 1] - shares[0, column[cut]]
        change[low[cut]] -= width
        change[high[cut]] += width
    in_row = 1.0
    by_rank = np.empty(len(own))
    for rank, event in enumerate(order):
        in_row += change[rank]
        weights[1, event] = by_rank[rank] = own[event] / max(in_row, _LEAST_SHARE)
    return max(moved, _accumulate(by_rank, shares[1]))


@njit(nogil=True, cache=True, error_model="numpy")
def _accumulate(weights: Floats, shares: Floats) -> float:
    """Eqs. 21 and 22."""
    scale = 1 / weights.sum()
    total = moved = 0.0
    for index in range(len(weights)):
        total += weights[index] * scale
        moved = max(moved, abs(total - shares[index + 1]))
        shares[index + 1] = total
    return moved

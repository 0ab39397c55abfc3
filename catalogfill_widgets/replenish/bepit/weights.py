"""Step 2 of BEPIT: the weights that restore the distributions of time and magnitude."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy import special

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog
from ...completeness.boundary import Region
from ...completeness.sections import Sections
from ..rate import GapRate
from .image import BepitImage, Record, TimeScale
from .marks import GutenbergRichterMarks, Marks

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

    @property
    def inside(self) -> int:
        """The number of events recorded in the region."""
        return int(np.count_nonzero(~self.complete))


class Weights(NamedTuple):
    """How many events each one stands for in its column and in its row. 0 inside the region."""

    time: Floats
    magnitude: Floats
    iterations: int


@dataclass(frozen=True, eq=False)
class Restoration:
    """The transformation that the complete catalog would have given."""

    overlap: Overlap
    #: None to estimate the magnitude distribution from the data.
    marks: Marks | None
    rate: GapRate
    #: The region's sections in the cells of ``rate``. None gives the paper's time axis instead,
    #: which runs straight from each complete event to the next.
    cells: Sections | None
    #: The knots of the time axis.
    knots: Floats
    #: How many times each event counts: 1, or its bootstrap weight.
    counts: Floats
    #: In a bootstrap draw, the uniform numbers that pick each shock's Omori law.
    chances: Floats | None = None

    @classmethod
    def of(
        cls,
        catalog: Catalog,
        mc: float,
        overlap: Overlap,
        region: Region,
        marks: Marks | None,
        spacing: int,
    ) -> "Restoration":
        record = overlap.record

        def top(times: Floats) -> Floats:
            return np.maximum(record.cut(region, times).tops(len(times)) - record.threshold, 0)

        complete = record.time[overlap.complete]
        rate = GapRate.of(catalog, mc, complete, region.knots(), top, spacing)
        if spacing == 1:
            cells, knots = None, np.union1d(rate.breaks, complete)
        else:
            cells = record.cut(region, rate.middles)
            knots = np.union1d(rate.edges, complete[~rate.counted])
        return cls(overlap, marks, rate, cells, knots, np.ones(len(record)))

    def resampled(self, rng: np.random.Generator) -> "Restoration":
        """A bootstrap draw: an Exp(1) weight for each event, and a draw of all that was fitted."""
        counts, chances = rng.exponential(size=len(self.counts)), rng.random(len(self.rate.shocks))
        marks = self.marks
        if isinstance(marks, GutenbergRichterMarks):
            marks = marks.resampled(rng)
        return replace(self, marks=marks, counts=counts, chances=chances)

    @cached_property
    def weights(self) -> Weights:
        return solve_weights(self.overlap, self.marks, self.counts)

    @cached_property
    def image(self) -> BepitImage:
        return self._image(self.weights)

    def expected_missing(self, area: float) -> float:
        """The mean of step 3, less the events already there."""
        outside = float(self.counts @ self.overlap.complete)
        return max(outside * area / max(1 - area, 1e-15) - self.overlap.inside, 0.0)

    def draw_count(self, area: float, rng: np.random.Generator) -> int:
        """The number of events in S*, recorded or not."""
        outside = float(self.counts @ self.overlap.complete)
        return draw_count(outside, area, self.chances is not None, rng)

    def replay(self) -> tuple[BepitImage, ...]:
        """The image after each iteration."""
        return tuple(map(self._image, iterate_weights(self.overlap, self.marks, self.counts)))

    def _image(self, weights: Weights) -> BepitImage:
        record, complete, rate = self.overlap.record, self.overlap.complete, self.rate
        marks = self.marks or record.marks(weights.magnitude)
        if self.cells is None:
            totals = record.up_to(self.knots, weights.time)
        else:
            seen = _seen_shares(marks, self.cells, rate.middles)
            in_gaps = np.cumsum(rate.totals(seen, self.counts[complete], self.chances))
            beside = self.counts * complete
            beside[complete] *= ~rate.counted
            totals = record.up_to(self.knots, beside)
            totals += np.interp(self.knots, rate.edges, np.r_[0, in_gaps])
        return BepitImage(record, TimeScale.through(self.knots, totals), marks)


def draw_count(outside: float, area: float, bootstrap: bool, rng: np.random.Generator) -> int:
    """The number of events in S*, given the number outside: negative binomial (k, 1 − |S*|).

    That is a Poisson count whose mean has a gamma factor. In a bootstrap draw the random weights
    have already supplied that factor.
    """
    for_rate, for_count = rng.random(2)
    rate = outside if bootstrap else special.gammaincinv(outside, for_rate)
    return poisson_quantile(for_count, rate * area / (1 - area))


def poisson_quantile(chance: float, mean: float) -> int:
    """A Poisson draw by inversion, so that under one seed nearby regions get nearby counts."""
    return int(np.ceil(special.pdtrik(chance, mean))) if chance > np.exp(-mean) else 0


def _seen_shares(marks: Marks, sections: Sections, times: Floats) -> Floats:
    """The share of the column at each time that lies outside the region."""
    column, low, high = sections
    hidden = marks.share(high, times[column]) - marks.share(low, times[column])
    return 1 - np.bincount(column, hidden, len(times)).astype(np.float64)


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
        seen = _seen_shares(marks, overlap.sections, record.time)
        yield Weights(own / np.maximum(seen, _LEAST_SHARE), own, 1)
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

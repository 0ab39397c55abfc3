"""The rate of all events, recorded or not: the one source of the number missing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Floats, Ints, Mask
from ..catalog import Catalog
from ..magnitudes import TOLERANCE, snap_up
from . import settings
from .shocks import mainshocks

#: So large an error is no longer Gaussian, so a draw stops at this many e-folds.
MOST_SHIFT = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class TrueRate:
    """The events of ``mc`` or more that occurred in each cell of time (edges[i − 1], edges[i]].

    An ETAS model gives the shape. Its level follows the events that reach ``levels``, above which
    the record is complete: n of them, where a share π of all events would, stand for n/π.
    """

    #: The recorded events of ``mc`` or more, and which of them reach the level.
    events: Catalog
    is_scored: Mask
    mc: float
    b_value: float
    #: How many events b rests on. None where it was given.
    b_events: int | None
    edges: Floats
    levels: Floats
    #: The model's count in each cell, and how its logarithm moves with each independent error.
    shape: Floats
    errors: Floats
    #: How many times each event counts: 1, or its bootstrap weight.
    weights: Floats

    def describes(self, catalog: Catalog, mc: float) -> bool:
        """Whether it was fitted to just these events."""
        is_same_cutoff = abs(catalog.threshold(mc) - self.events.threshold(self.mc)) < TOLERANCE
        return is_same_cutoff and np.array_equal(catalog.time[catalog.above(mc)], self.events.time)

    @cached_property
    def middles(self) -> Floats:
        return self.edges - np.diff(self.edges, prepend=self.edges[0]) / 2

    @cached_property
    def cells(self) -> Ints:
        """The cell that each event ends."""
        return np.searchsorted(self.edges, self.events.time)

    def share_above(self, levels: Floats | float) -> Floats:
        """π = 10^(−b·Δ), for levels Δ above ``mc`` once they are rounded up to the grid."""
        step = self.events.magnitude_step
        rise = snap_up(np.clip(levels, self.mc, self.mc + 20), step) - snap_up(self.mc, step)
        return np.asarray(10 ** (-self.b_value * rise))

    @cached_property
    def counts(self) -> Floats:
        """The number of events in each cell, if magnitudes follow the Gutenberg–Richter law.

        The shape is scaled by events found over events expected, each smoothed along the scored
        events. No smoothing crosses a mainshock, since each has a productivity of its own.
        """
        run, firsts = self._runs
        found = np.bincount(self.cells, self.weights * self.is_scored, len(run))
        expected = self.shape * self.share_above(self.levels)
        sums = np.array([np.bincount(run, found), np.bincount(run, expected)])
        width = settings.SMOOTHING_EVENTS
        parts = [
            gaussian_filter1d(part, width, mode="constant") for part in np.split(sums, firsts, 1)
        ]
        found, expected = np.hstack(parts) * width * np.sqrt(2 * np.pi) + settings.MODEL_EVENTS
        return self.shape * (found / expected)[run]

    @property
    def per_day(self) -> Floats:
        """The same as a rate. The first cell has no length, and a rate of 0."""
        return np.r_[0, self.counts[1:] / np.diff(self.edges)]

    @property
    def is_clustered(self) -> bool:
        """Whether the rate around an event is several times the mean rate."""
        total, days = self.counts.sum(), self.edges[-1] - self.edges[0]
        return bool(self.counts @ self.per_day / total > settings.LEAST_CLUSTERING * total / days)

    @cached_property
    def _runs(self) -> tuple[Ints, Ints]:
        """Each cell's run, which ends at a scored event, and the runs that follow a mainshock."""
        shocks = np.unique(self.cells[mainshocks(self.events.magnitude)])
        ends = np.union1d(self.cells[self.is_scored], shocks)
        run = np.searchsorted(ends, np.arange(len(self.edges)))
        return run, run[shocks[shocks < len(run) - 1] + 1]

    def missing(self, curve: Callable[[Floats], Floats], lowest: float = -np.inf) -> Floats:
        """In each cell, the events due from ``lowest`` up to a curve, less those recorded there.

        Only sums over many cells mean anything, and chance can make a small one negative.
        """
        events, lowest = self.events, max(lowest, self.mc)
        share = np.maximum(self.share_above(lowest) - self.share_above(curve(self.middles)), 0)
        is_under = events.above(lowest) & (events.magnitude < curve(events.time) - TOLERANCE)
        return self.counts * share - np.bincount(self.cells, is_under, len(self.edges))

    def share_between(self, start: float, end: float) -> Floats:
        """The share of each cell that lies between two times."""
        inside = np.diff(np.clip(self.edges, start, end)) / np.diff(self.edges)
        return np.r_[0, inside]

    def with_b_value(self, b_value: float | None) -> "TrueRate":
        """With a b-value that is taken as exact, if one is given."""
        return self if b_value is None else replace(self, b_value=b_value, b_events=None)

    def resampled(self, rng: np.random.Generator) -> "TrueRate":
        """A bootstrap draw of the shape, of b, and of an Exp(1) weight for each event."""
        shift = self.errors @ rng.standard_normal(self.errors.shape[1])
        b_factor = rng.gamma(self.b_events) / self.b_events if self.b_events else 1
        return replace(
            self,
            shape=self.shape * np.exp(shift.clip(-MOST_SHIFT, MOST_SHIFT)),
            b_value=self.b_value * b_factor,
            weights=rng.exponential(size=len(self.weights)),
        )

    def __repr__(self) -> str:
        return f"<TrueRate of M ≥ {self.mc:g}, from {self.is_scored.sum():,} events>"

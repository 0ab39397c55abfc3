"""The futures of an aftershock forecast: large events one by one, and small ones by their number.

Only events that are large enough to trigger are simulated, generation by generation and for all
futures at once. Given those, the smaller events are a Poisson count.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import boxcox1p, inv_boxcox1p

from ..arrays import Floats, Ints, Mask
from ..models.omori.law import omori_integral
from .update import PIVOT, Posterior

#: No earthquake has been larger. A record in other units may go half a unit above its largest.
LARGEST_MAGNITUDE, _HEADROOM = 9.5, 0.5
#: A shock further above the mainshock triggers no more, as its aftershocks leave the area.
_LARGEST_PARENT = 1.0
#: The most direct aftershocks that an event has on average, so that every cascade dies out.
_MOST_BRANCHING = 0.9
#: The model's error has heavy tails: Student's t with these degrees of freedom, up to tenfold.
_TAILS, _LARGEST_ERROR = 3, np.log(10)
#: Where a future would hold more events that trigger, only its larger ones do, to bound the cost.
_MOST_TRIGGERS = 80
#: The sequence's b holds up to this far above m₀. Beyond, where it has few events, b is 1.
_KNEE = 1.5


class Events(NamedTuple):
    """Simulated events of all the futures, in days since the end of the known past."""

    future: Ints
    time: Floats
    magnitude: Floats
    #: The largest magnitude among each event and its simulated ancestors.
    lineage: Floats

    def take(self, rows: Ints) -> "Events":
        return Events(self.future[rows], self.time[rows], self.magnitude[rows], self.lineage[rows])


class Cascades:
    """The futures of one model, for ``days`` from the end of the known past.

    Magnitudes are continuous here, and windows are in days since that end.
    """

    def __init__(
        self, posterior: Posterior, size: int, days: float, rng: np.random.Generator
    ) -> None:
        self.model, self._parents = posterior.model, posterior.parents
        self._now, self.mainshock = posterior.past.end, posterior.past.magnitude
        self.max_magnitude = max(LARGEST_MAGNITUDE, self.mainshock + _HEADROOM)
        self.draws = posterior.draw(size)
        self.p = self._parents.p_values[self.draws.p_step]
        error = posterior.tuning.scatter * rng.standard_t(_TAILS, size)
        self._error = np.exp(error.clip(-_LARGEST_ERROR, _LARGEST_ERROR))

        # Fine enough at the start that the rate is nearly even within each interval.
        edges = np.append(0, np.geomspace(min(self._parents.c, days) / 4, days, 40))
        direct = self._direct(edges)
        lowest = np.full(size, self.mainshock - self.model.reach)
        surplus = direct.sum(axis=1) * self._share(lowest) / _MOST_TRIGGERS
        self._lowest = self._magnitude_at(self._share(lowest) / surplus.clip(min=1))
        self._productivity = self._subcritical_productivity(days)
        self._events = self._grow(direct, edges, rng)
        self._count_seed = rng.integers(2**63)

    def counts(self, threshold: float, first: float, last: float) -> Ints:
        """For each future, the events from this magnitude up in the window."""
        return self.cumulative(threshold, np.array([first, last]))[:, -1]

    def cumulative(self, threshold: float, edges: Floats) -> Ints:
        """The same from the first edge to each, with a row for each future."""
        events, first, last = self._events, edges[0], edges[-1]
        rows = (events.magnitude >= threshold) & (events.time > first) & (events.time <= last)
        counts = np.zeros((len(self.p), len(edges)), np.int64)
        np.add.at(counts, (events.future[rows], np.searchsorted(edges, events.time[rows])), 1)

        small = (self._share(threshold) - self._share(self._lowest)).clip(min=0)
        if small.any():
            expected = np.column_stack([self._expected(first, edge) for edge in edges[1:]])
            shares = np.diff(expected, prepend=0).clip(min=0)
            # With one seed, and the total drawn first, a window has one count however it is cut.
            rng = np.random.default_rng(self._count_seed)
            total = rng.poisson(small * expected[:, -1])
            counts[:, 1:] += rng.multinomial(total, shares / shares.sum(axis=1, keepdims=True))
        return counts.cumsum(axis=1)

    def chances(self, threshold: float, first: float, last: float) -> Floats:
        """For each future, the chance of an event from this magnitude up in the window.

        Until the first such event, none of its descendants exists. Without them the rest is a
        Poisson process, so the chance is 1 − exp(−expected), however rare the magnitude.
        """
        events = self._events
        expected = self._expected(
            first, last, (events.lineage < threshold) | (events.time <= first)
        )
        return np.asarray(-np.expm1(-expected * self._share(threshold)))

    def background_shares(self, first: float, last: float) -> Floats:
        """For each future, the background's share of the rate that the past accounts for."""
        background = self._error * self.draws.background * (last - first)
        return np.asarray(background / self._direct(np.array([first, last]))[:, 0])

    def _direct(self, edges: Floats) -> Floats:
        """The mean count from m₀ up that is due to the background and to recorded events."""
        expected = self._parents.triggered(self.draws, self._parents.decay(self._now + edges))
        expected += np.outer(self.draws.background, np.diff(edges))
        return np.asarray(expected * self._error[:, None])

    def _expected(self, first: float, last: float, may_trigger: Mask | bool = True) -> Floats:
        """The mean count from m₀ up, given the simulated events."""
        rows = np.flatnonzero((self._events.time < last) & may_trigger)
        parents = self._events.take(rows)
        triggered = np.bincount(parents.future, self._children(parents, first, last), len(self.p))
        return np.asarray(self._direct(np.array([first, last]))[:, 0] + triggered)

    def _children(self, events: Events, first: float, last: float) -> Floats:
        """Each event's mean number of direct aftershocks from m₀ up, in the window."""
        lags = np.maximum(first - events.time, 0), last - events.time
        decay = omori_integral(*lags, self._parents.c, self.p[events.future])
        return np.asarray(self._productivity[events.future] * self._size(events.magnitude) * decay)

    def _size(self, magnitude: Floats) -> Floats:
        return 10 ** (np.minimum(magnitude - self.mainshock, _LARGEST_PARENT) + PIVOT)

    def _share(self, magnitude: Floats | float) -> Floats:
        """Gutenberg–Richter: the events from this magnitude up, for each one from m₀ up."""
        return (self._untruncated(magnitude) - self._untruncated(self.max_magnitude)).clip(min=0)

    def _untruncated(self, magnitude: Floats | float) -> Floats:
        above_pivot = np.subtract(magnitude, self.mainshock - PIVOT)
        near = np.minimum(above_pivot, _KNEE)
        return np.asarray(10 ** (-self.draws.b * near - (above_pivot - near)))

    def _magnitude_at(self, share: Floats, future: Ints | slice = slice(None)) -> Floats:
        """The inverse of `_share`."""
        b = self.draws.b[future]
        fall = -np.log10(share + self._untruncated(self.max_magnitude)[future])
        near = np.minimum(fall / b, _KNEE)
        return np.asarray(self.mainshock - PIVOT + near + fall - b * near)

    def _subcritical_productivity(self, days: float) -> Floats:
        """10^a of the events to come, lowered in the futures that would otherwise explode."""
        bounds = np.linspace(self._lowest, self.max_magnitude, 40)
        sizes = -np.diff(self._share(bounds), axis=0) * self._size((bounds[:-1] + bounds[1:]) / 2)
        children = sizes.sum(axis=0) * omori_integral(0.0, days, self._parents.c, self.p)
        return np.minimum(self.draws.productivity[:, -1], _MOST_BRANCHING / children)

    def _grow(self, direct: Floats, edges: Floats, rng: np.random.Generator) -> Events:
        triggering, days = self._share(self._lowest), edges[-1]
        births = rng.poisson(direct * triggering[:, None])
        future, interval = np.divmod(
            np.repeat(np.arange(births.size), births.ravel()), len(edges) - 1
        )
        time = rng.uniform(edges[interval], edges[interval + 1])
        ancestors = np.full(len(future), -np.inf)
        generations = []
        while True:
            magnitude = self._magnitude_at(rng.random(len(future)) * triggering[future], future)
            born = Events(future, time, magnitude, np.maximum(ancestors, magnitude))
            generations.append(born)
            children = rng.poisson(self._children(born, 0.0, days) * triggering[future])
            if not children.any():
                return Events(*map(np.concatenate, zip(*generations, strict=True)))
            future, time, _, ancestors = born.take(np.repeat(np.arange(len(children)), children))
            # The integral of Omori's law is a Box–Cox transform, here inverted.
            c, power = self._parents.c, 1 - self.p[future]
            share = rng.random(len(time)) * boxcox1p((days - time) / c, power)
            time = time + c * inv_boxcox1p(share, power)

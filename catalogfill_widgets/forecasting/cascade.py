"""Simulated aftershocks: large events one by one, and small ones by their number.

Only events that are large enough to trigger are simulated, generation by generation and for all
simulations at once. Given those, the smaller events are a Poisson count.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import boxcox1p, inv_boxcox1p

from ..arrays import Floats, Ints, Mask
from ..completeness.shocks import MAINSHOCK_RANGE
from ..models.omori.law import omori_integral
from .constants import (
    DEPARTURE_KEPT,
    KNEE,
    LARGEST_MAGNITUDE,
    LARGEST_MODEL_ERROR,
    LARGEST_PARENT,
    MAGNITUDE_HEADROOM,
    MODEL_ERROR_FREEDOM,
    MONTH,
    MOST_BRANCHING,
    MOST_TRIGGERS,
    PIVOT,
    UPPER_B_LIMITS,
)
from .update import Draws, Posterior


class SimulatedEvents(NamedTuple):
    """Simulated events of all the simulations, in days since the end of the known past."""

    simulation: Ints
    time: Floats
    magnitude: Floats
    #: The largest magnitude among each event and its simulated ancestors.
    lineage: Floats

    def take(self, rows: Ints) -> "SimulatedEvents":
        return SimulatedEvents(
            self.simulation[rows], self.time[rows], self.magnitude[rows], self.lineage[rows]
        )


class Cascades:
    """The simulations of one model, for ``days`` from the end of the known past.

    Magnitudes are continuous here, and windows are in days since that end.
    """

    def __init__(
        self, posterior: Posterior, size: int, days: float, rng: np.random.Generator
    ) -> None:
        self.model, self._parents = posterior.model, posterior.parents
        self._now, self.mainshock = posterior.observed.end, posterior.observed.magnitude
        self.max_magnitude = max(LARGEST_MAGNITUDE, self.mainshock + MAGNITUDE_HEADROOM)
        self.draws = posterior.draw(size)
        self._upper_b = upper_b_value(posterior, self.draws)
        self.p = self._parents.p_values[self.draws.p_step]
        error = posterior.tuning.scatter * rng.standard_t(MODEL_ERROR_FREEDOM, size)
        self._error = np.exp(error.clip(-LARGEST_MODEL_ERROR, LARGEST_MODEL_ERROR))

        # Fine enough at the start that the rate is nearly even within each interval.
        edges = np.append(0, np.geomspace(min(self._parents.c, days) / 4, days, 40))
        direct = self._direct(edges)
        lowest = np.full(size, self.mainshock - self.model.reach)
        surplus = direct.sum(axis=1) * self._share(lowest) / MOST_TRIGGERS
        self._lowest = self._magnitude_at(self._share(lowest) / surplus.clip(min=1))
        self._productivity = self._subcritical_productivity(days)
        self._events = self._grow(direct, edges, rng)
        self._count_seed = rng.integers(2**63)

    def counts(self, threshold: float, first: float, last: float) -> Ints:
        """For each simulation, the events from this magnitude up in the window."""
        return self.cumulative(threshold, np.array([first, last]))[:, -1]

    def cumulative(self, threshold: float, edges: Floats) -> Ints:
        """The same from the first edge to each, with a row for each simulation."""
        events, first, last = self._events, edges[0], edges[-1]
        rows = (events.magnitude >= threshold) & (events.time > first) & (events.time <= last)
        counts = np.zeros((len(self.p), len(edges)), np.int64)
        np.add.at(counts, (events.simulation[rows], np.searchsorted(edges, events.time[rows])), 1)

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
        """For each simulation, the chance of an event from this magnitude up in the window.

        Until the first such event, none of its descendants exists. Without them the rest is a
        Poisson process, so the chance is 1 − exp(−expected), however rare the magnitude.
        """
        events = self._events
        expected = self._expected(
            first, last, (events.lineage < threshold) | (events.time <= first)
        )
        return np.asarray(-np.expm1(-expected * self._share(threshold)))

    def background_shares(self, first: float, last: float) -> Floats:
        """For each simulation, the background's share of the rate that the past accounts for."""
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
        triggered = np.bincount(
            parents.simulation, self._children(parents, first, last), len(self.p)
        )
        return np.asarray(self._direct(np.array([first, last]))[:, 0] + triggered)

    def _children(self, events: SimulatedEvents, first: float, last: float) -> Floats:
        """Each event's mean number of direct aftershocks from m₀ up, in the window."""
        lags = np.maximum(first - events.time, 0), last - events.time
        decay = omori_integral(*lags, self._parents.c, self.p[events.simulation])
        return np.asarray(
            self._productivity[events.simulation] * self._size(events.magnitude) * decay
        )

    def _size(self, magnitude: Floats) -> Floats:
        return 10 ** (np.minimum(magnitude - self.mainshock, LARGEST_PARENT) + PIVOT)

    def _share(self, magnitude: Floats | float) -> Floats:
        """Gutenberg–Richter: the events from this magnitude up, for each one from m₀ up."""
        return (self._untruncated(magnitude) - self._untruncated(self.max_magnitude)).clip(min=0)

    def _untruncated(self, magnitude: Floats | float) -> Floats:
        """The slope is the sequence's b to the knee, `_upper_b` to the mainshock, and then 1."""
        above_pivot = np.subtract(magnitude, self.mainshock - PIVOT)
        lower, upper = np.minimum(above_pivot, KNEE), np.clip(above_pivot, KNEE, PIVOT) - KNEE
        fall = self.draws.b * lower + self._upper_b * upper + (above_pivot - lower - upper)
        return np.asarray(10**-fall)

    def _magnitude_at(self, share: Floats, simulation: Ints | slice = slice(None)) -> Floats:
        """The inverse of `_share`."""
        b = self.draws.b[simulation]
        fall = -np.log10(share + self._untruncated(self.max_magnitude)[simulation])
        lower = np.minimum(fall / b, KNEE)
        upper = np.minimum((fall - b * lower) / self._upper_b, PIVOT - KNEE)
        beyond = fall - b * lower - self._upper_b * upper
        return np.asarray(self.mainshock - PIVOT + lower + upper + beyond)

    def _subcritical_productivity(self, days: float) -> Floats:
        """10^a of the events to come, lowered in the simulations that would otherwise explode."""
        bounds = np.linspace(self._lowest, self.max_magnitude, 40)
        sizes = -np.diff(self._share(bounds), axis=0) * self._size((bounds[:-1] + bounds[1:]) / 2)
        children = sizes.sum(axis=0) * omori_integral(0.0, days, self._parents.c, self.p)
        return np.minimum(self.draws.productivity[:, -1], MOST_BRANCHING / children)

    def _grow(self, direct: Floats, edges: Floats, rng: np.random.Generator) -> SimulatedEvents:
        triggering, days = self._share(self._lowest), edges[-1]
        births = rng.poisson(direct * triggering[:, None])
        simulation, interval = np.divmod(
            np.repeat(np.arange(births.size), births.ravel()), len(edges) - 1
        )
        time = rng.uniform(edges[interval], edges[interval + 1])
        ancestors = np.full(len(simulation), -np.inf)
        generations = []
        while True:
            magnitude = self._magnitude_at(
                rng.random(len(simulation)) * triggering[simulation], simulation
            )
            born = SimulatedEvents(simulation, time, magnitude, np.maximum(ancestors, magnitude))
            generations.append(born)
            children = rng.poisson(self._children(born, 0.0, days) * triggering[simulation])
            if not children.any():
                return SimulatedEvents(*map(np.concatenate, zip(*generations, strict=True)))
            simulation, time, _, ancestors = born.take(
                np.repeat(np.arange(len(children)), children)
            )
            # The integral of Omori's law is a Box–Cox transform, here inverted.
            c, power = self._parents.c, 1 - self.p[simulation]
            share = rng.random(len(time)) * boxcox1p((days - time) / c, power)
            time = time + c * inv_boxcox1p(share, power)


def upper_b_value(posterior: Posterior, draws: Draws) -> float:
    """The slope from the knee to the mainshock's magnitude, which leads back to the generic rate.

    A sequence with ten times the usual number of small aftershocks has far fewer than ten times
    the usual large ones. Part of its excess is an offset between magnitude scales, and its faults
    limit the size of a rupture. So only a share of the excess is carried to the largest shocks.
    """
    observed, parents, regime = posterior.observed, posterior.parents, posterior.regime
    if observed.mainshock is None:
        return 1.0
    own = parents.triggered(draws, parents.decay(observed.end + np.array([0, MONTH])))[:, 0]
    large = observed.catalog.select(min_magnitude=observed.magnitude - MAINSHOCK_RANGE)
    lag, below_shock = observed.end - large.time, large.magnitude - observed.magnitude + PIVOT
    generic = regime.expected(below_shock - KNEE, lag, lag + MONTH).sum()
    departure = np.median(np.log10(own / generic) - draws.b * KNEE)
    slope = 1 + (1 - DEPARTURE_KEPT) * departure / (PIVOT - KNEE)
    return float(np.clip(slope, *UPPER_B_LIMITS))

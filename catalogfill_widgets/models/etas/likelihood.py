"""The ETAS likelihood, plain or censored, in time proportional to the number of events.

    log L = Σ ln(π(tᵢ)·λ(tᵢ)) − ∫ π(t)·λ(t) dt

π is the share of events that can be seen (Kamranzad et al., eq. 15). It is taken as constant
between the points of a grid, which holds the events and the knots of the completeness curve.
"""

from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ..censoring.observation import Observation
from ..fitting.mixture import profiled_point
from ..fitting.newton import Point
from . import kernels
from .exponentials import Exponentials
from .triggers import Triggers

#: Where an interval is split, as shares of its length.
_SPLITS = (0.25, 0.6)
_NOTABLE_RISE = 1e-4  # magnitude units


class Model(Protocol):
    """The five parameters, in Ogata's form."""

    @property
    def mu(self) -> float: ...
    @property
    def k(self) -> float: ...
    @property
    def alpha(self) -> float: ...
    @property
    def c(self) -> float: ...
    @property
    def p(self) -> float: ...


class EtasLikelihood:
    """All that does not depend on the parameters, worked out once.

    It serves every c within ``c_range``. ``times`` are put on the grid, to read the model there.
    """

    def __init__(
        self,
        observation: Observation,
        missed_triggers: bool,
        c_range: tuple[float, float],
        times: ArrayLike = (),
    ) -> None:
        self.triggers = Triggers(observation, missed_triggers)
        points = [self.triggers.time, observation.knots(), np.ravel(times)]
        self.grid = _refined(_merged(points), observation)
        self._slots = np.searchsorted(self.grid, self.triggers.time)
        self._exponentials = Exponentials(c_range[0], self.grid[-1] - self.grid[0] + c_range[1])
        self._gaps = np.diff(self.grid, prepend=self.grid[0])

        scored = observation.time[observation.scored]
        self._scored_slots = self._slots[observation.scored[self.triggers.kept]]
        self._counts = self._on_grid(self._scored_slots, np.ones(len(scored)))
        is_inside = (self.grid > observation.start) & (self.grid <= observation.end)
        #: π on the interval that ends at each grid point, and 0 outside the fitted interval.
        self._seen = observation.seen_share(self.grid - self._gaps / 2) * is_inside
        self.exposure = float(self._seen @ self._gaps)
        self.log_seen = float(np.log(observation.seen_share(scored)).sum())

    def __getstate__(self) -> dict[str, object]:
        # The table is far larger than what it is made from, so a worker makes its own.
        return {key: value for key, value in vars(self).items() if key != "_loss"}

    @cached_property
    def _loss(self) -> Floats:
        """1 − exp(−rate·Δt), for each grid interval and rate."""
        rates = self._exponentials.rates
        table = np.empty((len(self.grid), len(rates)))
        kernels.fill_loss(self._gaps, rates, table)
        return table

    def _on_grid(self, slots: Ints, values: Floats) -> Floats:
        return np.bincount(slots, values, len(self.grid)).astype(float, copy=False)

    def triggered(self, alpha: float, c: float, p: float) -> tuple[Floats, Floats]:
        """For K = 1, the triggered rate at each grid point, and ∫π of it since the point before."""
        weights = self._exponentials.weights(c, p)
        productivity = self._on_grid(self._slots, self.triggers.productivity(alpha))
        rate, integral = kernels.triggered(
            self._loss, productivity, weights, weights / self._exponentials.rates
        )
        return rate, self._seen * integral

    def rate_and_counts(self, model: Model) -> tuple[Floats, Floats]:
        """λ at each grid point, and the events expected to be seen since the point before."""
        rate, expected = self.triggered(model.alpha, model.c, model.p)
        return model.mu + model.k * rate, model.mu * self._seen * self._gaps + model.k * expected

    def value(self, model: Model) -> float:
        """log L."""
        rate, expected = self.triggered(model.alpha, model.c, model.p)
        with np.errstate(divide="ignore"):
            return self.value_from(model.mu, model.k, rate, expected.sum())

    def value_from(self, mu: float, k: float, rate: Floats, expected: float) -> float:
        """log L from what `triggered` gave, with its second part summed."""
        log_rates = np.log(mu + k * rate[self._scored_slots]).sum()
        return float(log_rates + self.log_seen - mu * self.exposure - k * expected)

    def without_triggering(self) -> float:
        """The highest log L of a constant rate."""
        count = len(self._scored_slots)
        return count * (float(np.log(count / self.exposure)) - 1) + self.log_seen

    def event_terms(self, model: Model) -> Floats:
        """Each scored event's ln λ, less the count expected since the one before.

        The last event takes the time after it too, so that with ``log_seen`` they add up to log L.
        """
        rate, expected = self.rate_and_counts(model)
        reached = np.cumsum(expected)[np.r_[0, self._scored_slots[:-1], -1]]
        return np.log(rate[self._scored_slots]) - np.diff(reached)

    def point(self, position: Floats, is_free: tuple[bool, bool] = (False, False)) -> Point:
        """log L and its derivatives in (ln μ, ln K, α, ln c, ln p).

        ``is_free`` says which of μ and K are first moved to their best values.
        """
        alpha, c, p = position[2], *np.exp(position[3:])
        weights = self._exponentials.weight_derivatives(c, p)
        rows = self.triggers.productivity_derivatives(alpha)
        # NumPy's allocator is much quicker than Numba's for a very large array.
        triggered = np.empty((len(kernels.DERIVATIVE_ORDERS[0]), len(self.grid)))
        faded = kernels.triggered_derivatives(
            self._loss, self._seen, self._slots, rows, weights, triggered
        )
        integral = (faded @ (weights / self._exponentials.rates).T)[kernels.DERIVATIVE_ORDERS]
        found = profiled_point(position, is_free, self._counts, triggered, integral, self.exposure)
        return Point(found.position, found.value + self.log_seen, found.gradient, found.hessian)


def _refined(grid: Floats, observation: Observation) -> Floats:
    """Split the intervals over which π changes, since the rate is highest at their beginning."""
    if observation.completeness is None:
        return grid
    early, late = (grid[:-1] + share * np.diff(grid) for share in _SPLITS)
    is_changing = np.abs(observation.rise(late) - observation.rise(early)) > _NOTABLE_RISE
    return _merged([grid, early[is_changing], late[is_changing]])


def _merged(parts: list[Floats]) -> Floats:
    """The distinct values, in order. A stable sort is quick on runs that are already sorted."""
    values = np.sort(np.concatenate(parts), kind="stable")
    return values[np.r_[True, values[1:] > values[:-1]]]


def intensity(
    model: Model, observation: Observation, missed_triggers: bool, times: Floats
) -> Floats:
    """λ at each time."""
    grid, rate, _ = _on_grid(model, observation, missed_triggers, times)
    return rate[np.searchsorted(grid, times)]


def expected_count(
    model: Model, observation: Observation, missed_triggers: bool, times: Floats
) -> Floats:
    """∫πλ from the observation's start to each time, and 0 before it."""
    grid, _, expected = _on_grid(model, observation, missed_triggers, times)
    return np.cumsum(expected)[np.searchsorted(grid, times)]


def _on_grid(
    model: Model, observation: Observation, missed_triggers: bool, times: Floats
) -> tuple[Floats, Floats, Floats]:
    longer = observation.until(max(times.max(initial=-np.inf), observation.end))
    likelihood = EtasLikelihood(longer, missed_triggers, (model.c, model.c), times)
    return likelihood.grid, *likelihood.rate_and_counts(model)

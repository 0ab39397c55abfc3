"""The ETAS likelihood, plain or censored, in time proportional to the number of events.

    log L = Σ ln(π(tᵢ)·λ(tᵢ)) − ∫ π(t)·λ(t) dt

π is the share of events that can be seen (Kamranzad et al., eq. 15). It is taken as constant
between the points of a grid, which holds the events and the knots of the completeness curve.

Every recorded event triggers, whether it is scored or not. In the paper's form no other does. With
``missed_triggers`` the missed ones do too, as a smooth rate: λ times their mean productivity.
"""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ..censoring.missed import MissedEvents, MissedProductivity
from ..censoring.observation import Observation
from ..fitting.mixture import profiled_point
from ..fitting.newton import Point, scoring_point
from . import kernels
from .exponentials import Exponentials

#: Where an interval is split, as shares of its length.
_SPLITS = (0.25, 0.6)
_NOTABLE_RISE = 1e-4  # magnitude units
#: Missed aftershocks crowd just after their parent, so a long wait is split at these lags, in days.
_EARLY_LAGS = 0.002 * 5.0 ** np.arange(5)
#: Real sequences stray from a good fit by about this share, however many events they have.
_USUAL_STRAYING = 0.1
#: A fit that misses the count above the gap by this many standard errors has not corrected it.
CLEAR_MISFIT = 3.0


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


class Values(NamedTuple):
    """A `Model` that is not checked, as a search may try it."""

    mu: float
    k: float
    alpha: float
    c: float
    p: float


class GapMisfit(NamedTuple):
    """The events above the curve, found and due, each counted by the curve's height above mc.

    Few events are scored in the gap, so a fit can give it up for the sake of the small clusters
    outside it. α then comes out far too low, and far more events are found than are due.
    """

    found: float
    due: float
    variance: float

    @property
    def errors(self) -> float:
        """By how many standard errors. One event more keeps an empty gap from seeming a misfit."""
        error = np.hypot(np.sqrt(self.variance + 1) / (self.due + 1), _USUAL_STRAYING)
        return float(np.log((self.found + 1) / (self.due + 1)) / error)


class EtasRate:
    """λ on a grid of times that holds the events, for every c within ``c_range``."""

    def __init__(
        self,
        observation: Observation,
        grid: Floats,
        c_range: tuple[float, float],
        missed: MissedEvents | None = None,
    ) -> None:
        self.grid = grid
        #: The length of the interval that ends at each grid point.
        self.gaps = np.diff(grid, prepend=grid[0])
        #: Where each event stands on the grid.
        self.slots = np.searchsorted(grid, observation.time)
        self._excess = observation.magnitude - observation.mc
        self._exponentials = Exponentials(c_range[0], grid[-1] - grid[0] + c_range[1])
        self._missed = missed and MissedProductivity(missed, grid - self.gaps / 2)

    def __getstate__(self) -> dict[str, object]:
        # The table is far larger than what it is made from, so a worker makes its own.
        return {key: value for key, value in vars(self).items() if key != "_loss"}

    @cached_property
    def _loss(self) -> Floats:
        """1 − exp(−rate·Δt), for each grid interval and rate."""
        rates = self._exponentials.rates
        table = np.empty((len(self.grid), len(rates)))
        kernels.fill_loss(self.gaps, rates, table)
        return table

    def _on_grid(self, slots: Ints, values: Floats) -> Floats:
        return np.bincount(slots, values, len(self.grid)).astype(float, copy=False)

    def _walk(self, model: Model, recorded: Floats, missed: Floats) -> tuple[Floats, Floats]:
        rates, weights = self._exponentials.rates, self._exponentials.weights(model.c, model.p)
        return kernels.rates_and_counts(
            self._loss, self.gaps, rates, weights, model.mu, recorded, missed
        )

    def _productivities(self, model: Model) -> tuple[Floats, Floats]:
        """Of the events at each point, and the mean of those missed in the interval before it."""
        recorded = self._on_grid(self.slots, np.exp(model.alpha * self._excess))
        missed = self._missed(model.alpha) if self._missed else np.zeros(len(recorded))
        return model.k * recorded, model.k * missed

    def true_rate(self, model: Model) -> tuple[Floats, Floats]:
        """λ at each grid point, and ∫λ since the point before."""
        return self._walk(model, *self._productivities(model))

    def parents(self, model: Model) -> tuple[Floats, Floats]:
        """The productivity recorded at each grid point, and that missed since the point before."""
        recorded, missed = self._productivities(model)
        return recorded, missed * self._walk(model, recorded, missed)[1] if self._missed else missed

    def with_slopes(self, position: Floats) -> tuple[Floats, Floats]:
        """`true_rate` in column 0, then its derivatives by (ln μ, ln K, α, ln c, ln p)."""
        alpha, (mu, k, _, c, p) = position[2], np.exp(position)
        own = k * np.exp(alpha * self._excess)
        recorded = np.array([self._on_grid(self.slots, row) for row in (own, own * self._excess)])
        missed = np.zeros_like(recorded)
        if self._missed:
            missed[0], missed[1] = k * self._missed(alpha), k * self._missed.slope(alpha)
        rates, weights = self._exponentials.rates, self._exponentials.weight_derivatives(c, p)
        return kernels.rates_and_slopes(self._loss, self.gaps, rates, weights, mu, recorded, missed)


class EtasLikelihood(EtasRate):
    """All that does not depend on the parameters, worked out once.

    ``times`` are put on the grid, to read the model there.
    """

    def __init__(
        self,
        observation: Observation,
        missed_triggers: bool,
        c_range: tuple[float, float],
        times: ArrayLike = (),
    ) -> None:
        missed_triggers = missed_triggers and observation.completeness is not None
        first = observation.time.min(initial=observation.start) if missed_triggers else None
        knots = observation.knots(first)
        grid = _refined(merged([observation.time, knots, np.ravel(times)]), observation)
        in_gap = missed_triggers & (observation.rise((grid[:-1] + grid[1:]) / 2) > 0)
        #: Whether any missed event triggers. If none does, λ is linear in μ and K.
        self.has_missed = bool(in_gap.any())
        if self.has_missed:
            after_event = in_gap & np.isin(grid[:-1], observation.time)
            grid = merged([grid, lagged(grid, np.flatnonzero(after_event), _EARLY_LAGS)])
        missed = MissedEvents.under(observation) if self.has_missed else None
        super().__init__(observation, grid, c_range, missed)

        scored = observation.time[observation.scored]
        self._scored_slots = self.slots[observation.scored]
        self._counts = self._on_grid(self._scored_slots, np.ones(len(scored)))
        is_inside = (self.grid > observation.start) & (self.grid <= observation.end)
        #: π on the interval that ends at each grid point, and 0 outside the fitted interval.
        self._seen = observation.seen_share(self.grid - self.gaps / 2) * is_inside
        self._heights = observation.rise(self.grid - self.gaps / 2)
        self.exposure = float(self._seen @ self.gaps)
        self.log_seen = float(np.log(observation.seen_share(scored)).sum())

    @property
    def has_gap(self) -> bool:
        return bool(self._heights.any())

    def triggered(self, alpha: float, c: float, p: float) -> tuple[Floats, Floats]:
        """For K = 1, the rate that recorded events trigger, and ∫π of it since the point before."""
        model = Values(0.0, 1.0, alpha, c, p)
        recorded = self._on_grid(self.slots, np.exp(alpha * self._excess))
        rate, integral = self._walk(model, recorded, np.zeros(len(recorded)))
        return rate, self._seen * integral

    def rate_and_counts(self, model: Model) -> tuple[Floats, Floats]:
        """λ at each grid point, and the events expected to be seen since the point before."""
        rate, count = self.true_rate(model)
        return rate, self._seen * np.where(self._seen > 0, count, 0)

    def gap_misfit(self, expected: Floats) -> "GapMisfit":
        """Of the counts expected to be seen, in each interval of the grid."""
        heights = self._heights
        sums = self._counts @ heights, expected @ heights, expected @ heights**2
        return GapMisfit(*map(float, sums))

    def value(self, model: Model) -> float:
        """log L, which is −inf where the missed events would multiply without end."""
        rate, expected = self.rate_and_counts(model)
        with np.errstate(divide="ignore", invalid="ignore"):
            value = np.log(rate[self._scored_slots]).sum() - expected.sum() + self.log_seen
        return float(value) if np.isfinite(value) else -np.inf

    def value_from(self, mu: float, k: float, rate: Floats, expected: float) -> float:
        """log L of the paper's form from what `triggered` gave, with its second part summed."""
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
        """log L of the paper's form, and its derivatives in (ln μ, ln K, α, ln c, ln p).

        ``is_free`` says which of μ and K are first moved to their best values.
        """
        alpha, c, p = position[2], *np.exp(position[3:])
        weights = self._exponentials.weight_derivatives(c, p)
        own = np.exp(alpha * self._excess)
        rows = np.array([own, own * self._excess, own * self._excess**2])
        # NumPy's allocator is much quicker than Numba's for a very large array.
        triggered = np.empty((len(kernels.DERIVATIVE_ORDERS[0]), len(self.grid)))
        faded = kernels.triggered_derivatives(
            self._loss, self._seen, self.slots, rows, weights, triggered
        )
        integral = (faded @ (weights / self._exponentials.rates).T)[kernels.DERIVATIVE_ORDERS]
        found = profiled_point(position, is_free, self._counts, triggered, integral, self.exposure)
        return Point(found.position, found.value + self.log_seen, found.gradient, found.hessian)

    def scoring_point(self, position: Floats) -> Point:
        """log L with its gradient, and Fisher's information in the place of minus the Hessian."""
        rate, count = self.with_slopes(position)
        with np.errstate(all="ignore"):
            rate, expected = rate[self._scored_slots], self._seen @ count
            scores = rate[:, 1:] / rate[:, :1]
            value = np.log(rate[:, 0]).sum() - expected[0] + self.log_seen
            gradient = scores.sum(axis=0) - expected[1:]
        return scoring_point(position, value, gradient, scores)


def lagged(grid: Floats, points: Ints, lags: Floats) -> Floats:
    """The times at these lags after some points of a grid, where they are well before the next."""
    which, lag = np.nonzero(2 * lags < (grid[points + 1] - grid[points])[:, None])
    return grid[points[which]] + lags[lag]


def _refined(grid: Floats, observation: Observation) -> Floats:
    """Split the intervals over which π changes, since the rate is highest at their beginning."""
    if observation.completeness is None:
        return grid
    early, late = (grid[:-1] + share * np.diff(grid) for share in _SPLITS)
    is_changing = np.abs(observation.rise(late) - observation.rise(early)) > _NOTABLE_RISE
    return merged([grid, early[is_changing], late[is_changing]])


def merged(parts: list[Floats]) -> Floats:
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

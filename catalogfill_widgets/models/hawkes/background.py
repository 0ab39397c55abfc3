"""The background rate μ(t), and its update: Kim and Kottas (2024), eq. 8 and section 3.4.

Times are days since the start of the training period.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ...arrays import Floats, Ints
from .basis import fill_densities, log_weight_evidence, mixture
from .excitation import pick
from .mcmc import B_G0, BACKGROUND, E0, MU, PHI, State, accept_move, compiled, propose
from .model import Events

# The part of the training period whose mean rate is carried into the future.
_RECENT_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class ConstantBackground:
    """One rate for each draw."""

    mu: Floats

    def rate(self, times: Floats) -> Floats:
        """μ(t), with a row for each draw."""
        return np.repeat(self.mu[:, None], len(times), axis=1)

    def draw(self, draws: Ints, start: float, end: float, rng: Generator) -> tuple[Ints, Floats]:
        """Background events for these draws: the draw that each belongs to, and its time."""
        owners = np.repeat(draws, rng.poisson(self.mu[draws] * max(end - start, 0)))
        return owners, start + (end - start) * rng.random(len(owners))


@dataclass(frozen=True, eq=False)
class ErlangBackground:
    """Kim and Kottas (2024), eq. 8, for ``span`` days.

    The mixture dies away after the data, so from there on the rate stays at its recent mean.
    """

    weights: Floats
    phi: Floats
    span: float

    @cached_property
    def _future(self) -> ConstantBackground:
        recent = np.linspace(1 - _RECENT_SHARE, 1, 25) * self.span
        return ConstantBackground(self._mixture(recent).mean(axis=1))

    def _mixture(self, times: Floats) -> Floats:
        return mixture(self.weights, self.phi, np.maximum(times, 0)) / self.phi[:, None]

    def rate(self, times: Floats) -> Floats:
        """μ(t), with a row for each draw."""
        return np.where(times <= self.span, self._mixture(times), self._future.rate(times))

    def draw(self, draws: Ints, start: float, end: float, rng: Generator) -> tuple[Ints, Floats]:
        """Background events for these draws: the draw that each belongs to, and its time."""
        later_owners, later_times = self._future.draw(draws, max(start, self.span), end, rng)
        if start >= self.span:
            return later_owners, later_times
        owners = np.repeat(draws, rng.poisson(self.weights[draws].sum(axis=1)))
        times = rng.gamma(pick(self.weights[owners], rng) + 1.0, self.phi[owners])
        inside = (times >= start) & (times <= min(end, self.span))
        return np.append(owners[inside], later_owners), np.append(times[inside], later_times)


@compiled
def update_background(events: Events, state: State, rng: Generator) -> None:
    """Count the background events, and draw a new rate."""
    count = 0
    for i in range(events.first, len(events.time)):
        if state.parent[i] == BACKGROUND:
            state.background_sweeps[i] += 1
            count += 1
    if len(state.background_weights):
        _update_mixture(events, state, rng)
    else:
        rate = events.span + 1 / state.walk.prior_mean[MU]
        state.walk.value[MU] = rng.standard_gamma(count + 1.0) / rate
        state.background_rate.fill(state.walk.value[MU])


@compiled
def _update_mixture(events: Events, state: State, rng: Generator) -> None:
    """φ, e₀ and b_G0 with the weights integrated out, and then the weights."""
    walk, value, weights = state.walk, state.walk.value, state.background_weights
    counts, time_sum = _assign_terms(events, state, rng)
    current = _log_evidence(value, counts, time_sum, events.span)
    for name in (PHI, E0, B_G0):
        old = propose(walk, name, rng)
        trial = _log_evidence(value, counts, time_sum, events.span)
        if accept_move(walk, name, old, trial - current, rng):
            current = trial

    shape = value[E0] * value[PHI] / value[B_G0]
    exposure = _exposure(events.span / value[PHI], len(weights))
    value[MU] = 0.0  # the mean rate over the training period
    for j in range(len(weights)):
        weights[j] = rng.standard_gamma(shape + counts[j]) / (value[E0] + exposure[j])
        value[MU] += weights[j] * exposure[j] / events.span

    densities = np.empty(len(weights))
    for i in range(events.first, len(events.time)):
        fill_densities(events.time[i] / value[PHI], densities)
        total = 0.0
        for j in range(len(weights)):
            total += weights[j] * densities[j]
        state.background_rate[i] = total / value[PHI]


@compiled
def _assign_terms(events: Events, state: State, rng: Generator) -> tuple[Floats, float]:
    """Draw each background event's term ζ. Returns the terms' counts and the sum of the times."""
    weights, phi = state.background_weights, state.walk.value[PHI]
    counts, densities, time_sum = np.zeros(len(weights)), np.empty(len(weights)), 0.0
    for i in range(events.first, len(events.time)):
        if state.parent[i] == BACKGROUND:
            fill_densities(events.time[i] / phi, densities)
            target, j = rng.random() * state.background_rate[i] * phi, -1
            while target >= 0 and j + 1 < len(weights):
                j += 1
                target -= weights[j] * densities[j]
            counts[j] += 1
            time_sum += events.time[i]
    return counts, time_sum


@compiled
def _exposure(z: float, terms: int) -> Floats:
    """The share of each term that lies within the training period."""
    exposure, inside = np.empty(terms), 1.0
    fill_densities(z, exposure)
    for j in range(terms):
        inside -= exposure[j]
        exposure[j] = max(inside, 0.0)
    return exposure


@compiled
def _log_evidence(value: Floats, counts: Floats, time_sum: float, span: float) -> float:
    phi, e0 = value[PHI], value[E0]
    shape = e0 * phi / value[B_G0]
    exposure = _exposure(span / phi, len(counts))
    total, log_phi = -time_sum / phi, math.log(phi)
    for j in range(len(counts)):
        total -= shape * math.log1p(exposure[j] / e0) + counts[j] * (j + 1) * log_phi
        if counts[j]:
            total += log_weight_evidence(shape, counts[j], e0 + exposure[j])
    return total

"""The sampler of the semiparametric model, whose lags are a mixture of uniforms: eq. 11."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.random import Generator

from ...arrays import Floats, Ints
from .background import update_background
from .etas import propose_parents, relative_productivity, update_productivity
from .mcmc import (
    A_ALPHA,
    A_Z,
    ALPHA0,
    B_Z,
    BACKGROUND,
    ETA,
    State,
    Walk,
    accept_move,
    accepts,
    compiled,
    propose,
)
from .model import Events

# A new lag bin begins where the density has fallen to this share.
_BIN_FALL = 0.7

# An inverse gamma of small shape can overflow.
_LONGEST = 1e200


class UniformState(NamedTuple):
    """The weight ω and the length Z of each uniform density, and each event's component."""

    weights: Floats
    lengths: Floats
    component: Ints


@njit(nogil=True, cache=True)
def advance(events: Events, state: State, own: UniformState, sweeps: int, rng: Generator) -> None:
    """Run the sweeps in place."""
    value = state.walk.value
    basis = relative_productivity(events.excess, value[ETA])
    for _ in range(sweeps):
        order, lengths, heights = _steps(own)
        _draw_parents(events, state, own, order, lengths, heights, basis, rng)
        seen = _seen_share(events, lengths, heights)
        basis = update_productivity(events, state, basis, seen, rng)
        counts = _update_lengths(events, state, own, basis, rng)
        _update_base_measure(state.walk, own.lengths, counts, rng)
        _update_sticks(state.walk, own.weights, own.lengths, own.component, counts, rng)
        update_background(events, state, rng)


@compiled
def _count_below(ascending: Floats, limit: float) -> int:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < limit else (low, middle)
    return low


@compiled
def _steps(own: UniformState) -> tuple[Ints, Floats, Floats]:
    """The components by length, those lengths, and the density just short of each (then 0)."""
    order = np.argsort(own.lengths)
    lengths, heights = np.empty(len(order)), np.zeros(len(order) + 1)
    for rank in range(len(order) - 1, -1, -1):
        lengths[rank] = own.lengths[order[rank]]
        heights[rank] = heights[rank + 1] + own.weights[order[rank]] / lengths[rank]
    return order, lengths, heights


@compiled
def _draw_parents(
    events: Events,
    state: State,
    own: UniformState,
    order: Ints,
    lengths: Floats,
    heights: Floats,
    basis: Floats,
    rng: Generator,
) -> None:
    """Draw each event's parent and component together."""
    a, bins = state.walk.value[A_ALPHA], 1
    edges, envelope = np.zeros(len(heights)), np.full((len(heights), 1), a * heights[0])
    for rank in range(len(lengths)):
        if a * heights[rank + 1] < _BIN_FALL * envelope[bins - 1, 0]:
            edges[bins], envelope[bins, 0] = lengths[rank], a * heights[rank + 1]
            bins += 1
    rate = state.background_rate
    candidates = propose_parents(events, rate, edges[:bins], envelope[:bins], basis, rng)

    depths = np.empty(len(heights))
    for rank in range(len(heights)):
        depths[rank] = -a * heights[rank]
    for i in range(events.first, len(events.time)):
        parent = candidates.parent[i]
        if parent != BACKGROUND:
            # A point under the envelope lies in one component's slab, or above the density.
            level = (1 - rng.random()) * envelope[candidates.bin[i], 0]
            rank = max(_count_below(depths, -level) - 1, 0)
            if events.time[i] - events.time[parent] >= lengths[rank]:
                continue
            own.component[i] = order[rank]
        state.parent[i] = parent


@compiled
def _seen_share(events: Events, lengths: Floats, heights: Floats) -> Floats:
    """The share of each event's offspring that falls within the training period."""
    knots, below = np.zeros(len(heights)), np.zeros(len(heights))
    for rank in range(len(lengths)):
        knots[rank + 1] = lengths[rank]
        below[rank + 1] = below[rank] + heights[rank] * (lengths[rank] - knots[rank])
    seen = np.zeros(len(events.time))
    for j, time in enumerate(events.time):
        for sign, lag in ((1.0, events.horizon - time), (-1.0, -time)):
            if lag > 0:
                rank = _count_below(lengths, lag)
                seen[j] += sign * (below[rank] + heights[rank] * (lag - knots[rank]))
    return seen


@compiled
def _exposure(events: Events, running: Floats, length: float) -> float:
    """Σ productivity × the share of a uniform lag that is seen. ``running`` sums w and w·t."""
    total = 0.0
    for sign, edge in ((1.0, events.horizon), (-1.0, 0.0)):
        whole, part = _count_below(events.time, edge - length), _count_below(events.time, edge)
        weight, moment = running[part, 0] - running[whole, 0], running[part, 1] - running[whole, 1]
        total += sign * (running[whole, 0] + (edge * weight - moment) / length)
    return total


@compiled
def _update_lengths(
    events: Events, state: State, own: UniformState, basis: Floats, rng: Generator
) -> Floats:
    """Move each Z, and return each component's number of offspring, seen or not.

    With the offspring outside the training period drawn too, the sticks are conjugate.
    """
    value, lengths = state.walk.value, own.lengths
    counts, longest = np.zeros(len(lengths)), np.zeros(len(lengths))
    running = np.zeros((len(basis) + 1, 2))
    for i, time in enumerate(events.time):
        running[i + 1, 0] = running[i, 0] + basis[i, 0]
        running[i + 1, 1] = running[i, 1] + basis[i, 0] * time
        if state.parent[i] != BACKGROUND:
            k = own.component[i]
            counts[k] += 1
            longest[k] = max(longest[k], time - events.time[state.parent[i]])

    for k in range(len(lengths)):
        rate, shape = value[A_ALPHA] * own.weights[k], value[A_Z] + counts[k]
        exposure = _exposure(events, running, lengths[k])
        if counts[k]:
            # The conditional is 1/n wide against the longest lag, and 1/√n wide clear of it.
            log_factor = 2 * shape ** -(0.5 + 0.5 * rng.random()) * rng.standard_normal()
            trial = lengths[k] * math.exp(log_factor)
            moved = _exposure(events, running, trial)
            ratio = -shape * log_factor - value[B_Z] * (1 / trial - 1 / lengths[k])
            if trial > longest[k] and accepts(ratio - rate * (moved - exposure), rng):
                lengths[k], exposure = trial, moved
        counts[k] += rng.poisson(rate * max(running[-1, 0] - exposure, 0.0))
    return counts


@compiled
def _update_base_measure(walk: Walk, lengths: Floats, counts: Floats, rng: Generator) -> None:
    """Move a and b of Z ~ IG(a, b) given the lengths in use, and draw the others afresh."""
    value, used, log_sum, inverse_sum = walk.value, 0, 0.0, 0.0
    for k in range(len(lengths)):
        if counts[k]:
            used += 1
            log_sum += math.log(lengths[k])
            inverse_sum += 1 / lengths[k]

    old = propose(walk, A_Z, rng)
    ratio = (value[A_Z] - old) * (used * math.log(value[B_Z]) - log_sum)
    accept_move(walk, A_Z, old, ratio - used * (math.lgamma(value[A_Z]) - math.lgamma(old)), rng)
    rate = inverse_sum + 1 / walk.prior_mean[B_Z]
    value[B_Z] = rng.standard_gamma(1 + used * value[A_Z]) / rate

    for k in range(len(lengths)):
        if not counts[k]:
            lengths[k] = value[B_Z] / max(rng.standard_gamma(value[A_Z]), value[B_Z] / _LONGEST)


@compiled
def _update_sticks(
    walk: Walk, weights: Floats, lengths: Floats, component: Ints, counts: Floats, rng: Generator
) -> None:
    """Move the components' order and α₀ with the sticks integrated out, then break the sticks."""
    _swap_neighbours(walk.value[ALPHA0], lengths, component, counts, rng)
    old = propose(walk, ALPHA0, rng)
    ratio = _log_stick_evidence(walk.value[ALPHA0], counts) - _log_stick_evidence(old, counts)
    accept_move(walk, ALPHA0, old, ratio, rng)

    later, left = counts.sum(), 1.0
    for k in range(len(weights) - 1):
        later -= counts[k]
        taken = rng.standard_gamma(1 + counts[k])
        kept = rng.standard_gamma(walk.value[ALPHA0] + later)
        weights[k] = left * taken / (taken + kept)
        left *= kept / (taken + kept)
    weights[-1] = left


@compiled
def _log_stick_evidence(alpha0: float, counts: Floats) -> float:
    """Π B(1 + nₖ, α₀ + later) / B(1, α₀) over the sticks, up to a constant."""
    later = counts.sum()
    total = math.lgamma(alpha0 + counts[-1]) - math.lgamma(alpha0 + later)
    for k in range(len(counts) - 1):
        total += math.log(alpha0 / (alpha0 + later))
        later -= counts[k]
    return total


@compiled
def _swap_neighbours(
    alpha0: float, lengths: Floats, component: Ints, counts: Floats, rng: Generator
) -> None:
    """Early sticks are longer, so without swaps a component could hardly grow or fade."""
    origin, later = np.arange(len(counts)), counts[-1]
    for k in range(len(counts) - 3, -1, -1):
        ratio = (alpha0 + later + counts[k + 1]) / (alpha0 + later + counts[k])
        if counts[k] != counts[k + 1] and accepts(math.log(ratio), rng):
            counts[k], counts[k + 1] = counts[k + 1], counts[k]
            lengths[k], lengths[k + 1] = lengths[k + 1], lengths[k]
            origin[k], origin[k + 1] = origin[k + 1], origin[k]
        later += counts[k + 1]
    moved_to = np.empty_like(origin)
    for k in range(len(origin)):
        moved_to[origin[k]] = k
    for i in range(len(component)):
        component[i] = moved_to[component[i]]

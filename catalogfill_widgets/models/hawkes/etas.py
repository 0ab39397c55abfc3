"""The sampler of the ETAS kernel: Kim and Kottas (2024), eq. 2.

The semiparametric kernel shares its productivity a·exp(η(κ − κ₀)), and its way of drawing parents.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.random import Generator

from ...arrays import Floats, Ints
from .background import update_background
from .mcmc import (
    A_ALPHA,
    BACKGROUND,
    ETA,
    PSI,
    C,
    P,
    State,
    Walk,
    accept_move,
    accepts,
    compiled,
    compiled_sums,
    log_prior_ratio,
    propose,
)
from .model import Events

# The log density falls by this much across a lag bin.
_BIN_FALL = 0.5
_BINS = 64

_CHEAP_ROUNDS = 3


@njit(nogil=True, cache=True)
def advance(events: Events, state: State, sweeps: int, rng: Generator) -> None:
    """Run the sweeps in place."""
    value = state.walk.value
    basis = relative_productivity(events.excess, value[ETA])
    seen = _seen_share(events, value[P], value[C])
    for _ in range(sweeps):
        _draw_parents(events, state, basis, rng)
        seen = _update_power_law(events, state, basis, seen, rng)
        basis = update_productivity(events, state, basis, seen, rng)
        update_background(events, state, rng)


@compiled
def _draw_parents(events: Events, state: State, basis: Floats, rng: Generator) -> None:
    a, p, c = state.walk.value[A_ALPHA], state.walk.value[P], state.walk.value[C]
    edges, envelope = np.empty(_BINS), np.empty((_BINS, 1))
    for b in range(_BINS):
        edges[b] = c * math.expm1(b * _BIN_FALL / (p + 1))
        envelope[b, 0] = a * p / c * math.exp(-b * _BIN_FALL)
    candidates = propose_parents(events, state.background_rate, edges, envelope, basis, rng)
    for i in range(events.first, len(events.time)):
        parent = candidates.parent[i]
        if parent != BACKGROUND:
            fall = (p + 1) * math.log1p((events.time[i] - events.time[parent]) / c)
            if not accepts(candidates.bin[i] * _BIN_FALL - fall, rng):
                continue
        state.parent[i] = parent


@compiled
def _seen_share(events: Events, p: float, c: float) -> Floats:
    """The share of each event's offspring that falls within the training period."""
    seen = np.empty(len(events.time))
    for j, time in enumerate(events.time):
        past_start = (1 - time / c) ** -p if time < 0 else 1.0
        seen[j] = past_start - math.exp(-p * math.log(1 + (events.horizon - time) / c))
    return seen


@compiled
def _log_lags(events: Events, parent: Ints, p: float, c: float) -> tuple[float, int]:
    """The log density of the offspring's lags, and their number."""
    total, count = 0.0, 0
    for i in range(events.first, len(parent)):
        if parent[i] != BACKGROUND:
            total += math.log(1 + (events.time[i] - events.time[parent[i]]) / c)
            count += 1
    return count * math.log(p / c) - (p + 1) * total, count


@compiled
def _update_power_law(
    events: Events, state: State, basis: Floats, seen: Floats, rng: Generator
) -> Floats:
    """Move p, and then c and p in proportion: where p is large, only c/p is well known."""
    walk, value = state.walk, state.walk.value
    current, offspring = _log_lags(events, state.parent, value[P], value[C])
    for name in (P, C):
        old_a, old_p = value[A_ALPHA], value[P]
        old, ratio = propose(walk, name, rng), 0.0
        if name == C:
            value[P] *= value[C] / old
            ratio = log_prior_ratio(walk, P, old_p)
        trial, _ = _log_lags(events, state.parent, value[P], value[C])
        moved = _seen_share(events, value[P], value[C])
        factor = total_exposure(basis, seen) / total_exposure(basis, moved)
        ratio += trial - current + keep_expected_count(walk, factor, offspring, events.width)
        if accept_move(walk, name, old, ratio, rng):
            current, seen = trial, moved
        else:
            value[A_ALPHA], value[P] = old_a, old_p
    return seen


@compiled
def relative_productivity(excess: Floats, eta: float) -> Floats:
    """exp(η(κ − κ₀)) of each event, as a basis of one term."""
    basis = np.empty((len(excess), 1))
    for j in range(len(excess)):
        basis[j, 0] = math.exp(eta * excess[j])
    return basis


@compiled
def total_exposure(basis: Floats, seen: Floats) -> float:
    """The offspring expected for a = 1, given the share of each event's that would be seen."""
    total = 0.0
    for j in range(len(seen)):
        total += basis[j, 0] * seen[j]
    return total


@compiled
def _integral(rate: float, width: float) -> float:
    """∫ exp(−rate·x) dx over the mark space, which may have no top."""
    return -math.expm1(-rate * width) / rate if rate else width


@compiled
def _log_stability(value: Floats, width: float) -> float:
    """The prior's truncation to ρ < 1."""
    rho = value[A_ALPHA] * _integral(value[PSI] - value[ETA], width) / _integral(value[PSI], width)
    return 0.0 if rho < 1 else -math.inf


@compiled
def keep_expected_count(walk: Walk, factor: float, offspring: int, width: float) -> float:
    """Scale a so that a trial move keeps the expected count. Returns the log ratio this adds.

    The count is known far better than a, η or the lags' shape, which can only move together.
    """
    if not 0 < factor < math.inf:
        return -math.inf
    old = walk.value[A_ALPHA]
    walk.value[A_ALPHA] = old * factor
    prior = log_prior_ratio(walk, A_ALPHA, old) + _log_stability(walk.value, width)
    return offspring * math.log(factor) + prior


@compiled
def update_productivity(
    events: Events, state: State, basis: Floats, seen: Floats, rng: Generator
) -> Floats:
    """Move η, a and ψ. Returns the relative productivities that then hold."""
    walk, value, width = state.walk, state.walk.value, events.width
    offspring, parents_excess, all_excess = 0, 0.0, 0.0
    for i in range(events.first, len(events.time)):
        all_excess += events.excess[i]
        if state.parent[i] != BACKGROUND:
            offspring += 1
            parents_excess += events.excess[state.parent[i]]

    exposure, old_a = total_exposure(basis, seen), value[A_ALPHA]
    old = propose(walk, ETA, rng)
    new_basis = relative_productivity(events.excess, value[ETA])
    moved = total_exposure(new_basis, seen)
    ratio = (value[ETA] - old) * parents_excess
    if accept_move(
        walk, ETA, old, ratio + keep_expected_count(walk, exposure / moved, offspring, width), rng
    ):
        basis, exposure = new_basis, moved
    else:
        value[A_ALPHA] = old_a

    count = len(events.time) - events.first
    for _ in range(_CHEAP_ROUNDS):
        old = propose(walk, A_ALPHA, rng)
        ratio = offspring * math.log(value[A_ALPHA] / old) - (value[A_ALPHA] - old) * exposure
        accept_move(walk, A_ALPHA, old, ratio + _log_stability(value, width), rng)
        old = propose(walk, PSI, rng)
        ratio = count * math.log(_integral(old, width) / _integral(value[PSI], width))
        ratio -= (value[PSI] - old) * all_excess
        accept_move(walk, PSI, old, ratio + _log_stability(value, width), rng)
    return basis


class Candidates(NamedTuple):
    """For each event: a parent, the bin of its lag, and the term of the magnitude basis."""

    parent: Ints
    bin: Ints
    term: Ints


@compiled_sums
def propose_parents(
    events: Events, rate: Floats, edges: Floats, envelope: Floats, basis: Floats, rng: Generator
) -> Candidates:
    """Draw candidates. Bin k holds lags from ``edges[k]`` on; the last bin has no end.

    Within a bin the excitation is at most Σₘ envelope·basis, and the basis depends only on the
    parent's magnitude. Running sums then give a bin's whole mass at once, however many events it
    holds. Accepting a candidate with chance excitation / bound makes it an exact draw. Otherwise
    the event keeps its parent, which is valid since that chance does not depend on the parent.
    """
    time, count, bins, terms = events.time, len(events.time), len(edges), basis.shape[1]
    running = _running_sums(basis)
    chosen = Candidates(
        np.full(count, BACKGROUND), np.zeros(count, np.int64), np.zeros(count, np.int64)
    )
    oldest = np.zeros(bins, np.int64)  # of each bin's events; it only moves forwards
    newest = np.zeros(bins, np.int64)  # one past it
    filled = np.zeros(bins, np.int64)
    mass_before = np.zeros(bins)
    for i in range(events.first, count):
        total, used, k, stop = rate[i], 0, 0, events.earlier[i]
        while stop > 0:
            while k + 1 < bins and time[i] - time[stop - 1] >= edges[k + 1]:
                k += 1
            begin = oldest[k]
            while k + 1 < bins and time[i] - time[begin] >= edges[k + 1]:
                begin += 1
            oldest[k], newest[k], filled[used], mass_before[used] = begin, stop, k, total
            for m in range(terms):
                total += envelope[k, m] * (running[stop, m] - running[begin, m])
            used, stop = used + 1, begin

        target = rng.random() * total
        while used > 0 and mass_before[used - 1] > target:
            used -= 1
        if used == 0:
            continue
        k, target = filled[used - 1], target - mass_before[used - 1]
        begin, stop, m = oldest[k], newest[k], -1
        while target >= 0 and m + 1 < terms:
            m += 1
            target -= envelope[k, m] * (running[stop, m] - running[begin, m])

        level = running[begin, m] + rng.random() * (running[stop, m] - running[begin, m])
        while stop - begin > 1:
            middle = (begin + stop) // 2
            begin, stop = (middle, stop) if running[middle, m] <= level else (begin, middle)
        chosen.parent[i], chosen.bin[i], chosen.term[i] = begin, k, m
    return chosen


@compiled
def _running_sums(basis: Floats) -> Floats:
    running = np.zeros((basis.shape[0] + 1, basis.shape[1]))
    for j in range(basis.shape[0]):
        for m in range(basis.shape[1]):
            running[j + 1, m] = running[j, m] + basis[j, m]
    return running

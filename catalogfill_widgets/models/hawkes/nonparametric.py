"""The sampler of the nonparametric kernel, after Kim and Kottas (2024), section 3.4."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.random import Generator

from ...arrays import Floats
from .atoms import join_atoms, keep_lags, move_atoms, split_atoms
from .background import update_background
from .basis import (
    Singles,
    cells_in_use,
    design_rates,
    exposures,
    fill_design,
    log_weight_evidence,
    polynomials,
    powers,
    prior_shapes,
    triggered_rates,
)
from .mcmc import (
    A_BETA,
    A_BETA2,
    B1,
    B2,
    B_BETA,
    B_BETA2,
    BACKGROUND,
    C0,
    MU,
    SHARE,
    SOME_EVENT,
    THETA,
    D,
    E,
    State,
    Walk,
    accept_move,
    accepts,
    compiled,
    log_prior_ratio,
    propose,
)
from .model import Events

_FAR_FROM_OVERFLOW = 1e200
# Moving θ and d costs several times the rest of a sweep.
_CHANCE_OF_RESHAPING = 0.5


class ErlangState(NamedTuple):
    """The weights ν, and the number of offspring that each has."""

    weights: Floats
    counts: Floats
    #: ln u and ln(1 − u) of each event's scaled magnitude.
    log_u: Floats
    log_rest: Floats
    free_exponent: bool
    mixed_marks: bool


@njit(nogil=True, cache=True)
def advance(
    events: Events,
    state: State,
    own: ErlangState,
    design: Singles,
    is_filled: bool,
    sweeps: int,
    rng: Generator,
) -> None:
    """Run the sweeps in place. ``design`` is left filled, for the next call to reuse."""
    walk, weights, first = state.walk, own.weights, events.first
    terms, lag_terms = weights.shape
    basis = polynomials(own.log_u, powers(walk.value, terms))
    exposure = exposures(events, basis, walk.value[THETA], lag_terms)
    if not is_filled:
        fill_design(events, basis, walk.value[THETA], design)
    for _ in range(sweeps):
        if rng.random() < _CHANCE_OF_RESHAPING:
            triggered = design_rates(design, weights, walk.value[THETA])
            current = _log_likelihood(events, state, triggered, weights, exposure)
            basis, reshaped = _update_shape(
                events, state, own.log_u, own.free_exponent, basis, weights, current, rng
            )
            if reshaped:
                fill_design(events, basis, walk.value[THETA], design)
                exposure = exposures(events, basis, walk.value[THETA], lag_terms)
        _update_atoms(events, state, weights, basis, exposure, design[first:], rng)
        _assign_cells(events, state, weights, design, own.counts, rng)
        # Tiny weights underflow to 0, so they are integrated out here and then drawn afresh.
        _update_gamma_process(walk, own.counts, exposure, rng)
        _draw_weights(walk.value, own.counts, exposure, weights, rng)
        update_background(events, state, rng)
        _update_marks(walk, own.log_u[first:], own.log_rest[first:], own.mixed_marks, rng)


@compiled
def _update_atoms(
    events: Events,
    state: State,
    weights: Floats,
    basis: Floats,
    exposure: Floats,
    design: Singles,
    rng: Generator,
) -> None:
    """Move the weights, and a constant background with them."""
    value, (terms, lag_terms) = state.walk.value, weights.shape
    shapes = prior_shapes(value, terms, lag_terms)
    atoms = split_atoms(weights, shapes, basis, value[C0], rng)
    cost, rates = np.ones(len(atoms.unit)), design_rates(design, weights, value[THETA])
    for c in range(weights.size):
        cost[c] = (value[C0] + exposure[c // lag_terms, c % lag_terms]) * atoms.unit[c]
    for i in range(len(rates)):
        rates[i] += state.background_rate[events.first + i]

    is_constant = len(state.background_weights) == 0
    atoms.unit[-1] = 1 / (events.span + 1 / state.walk.prior_mean[MU])
    atoms.size[-1] = is_constant * value[MU] / atoms.unit[-1]
    move_atoms(atoms, shapes, cost, design, value[THETA], rates, rng)
    join_atoms(atoms, weights)
    if is_constant:
        state.background_rate.fill(atoms.size[-1] * atoms.unit[-1])


@compiled
def _assign_cells(
    events: Events, state: State, weights: Floats, design: Singles, counts: Floats, rng: Generator
) -> None:
    """Draw whether each event is background, and if not, its cell ξ. No update needs its parent."""
    terms, theta, (columns, values) = len(weights), state.walk.value[THETA], cells_in_use(weights)
    triggered = design_rates(design, weights, theta)
    counts.fill(0.0)
    for i in range(events.first, len(design)):
        background = state.background_rate[i]
        target, n = (rng.random() * (background + triggered[i]) - background) * theta, -1
        while target > 0 and n + 1 < len(columns):
            n += 1
            target -= values[n] * design[i, columns[n]]
        state.parent[i] = BACKGROUND if n < 0 else SOME_EVENT
        if n >= 0:
            counts[columns[n] % terms, columns[n] // terms] += 1


@compiled
def _log_evidence(value: Floats, counts: Floats, exposure: Floats) -> float:
    """The log chance of the counts, with the weights integrated out."""
    terms, lag_terms = counts.shape
    shapes, total, inverse = prior_shapes(value, terms, lag_terms), 0.0, 1 / value[C0]
    for k in range(lag_terms):
        product = 1.0  # one logarithm serves all m
        for m in range(terms):
            product *= 1 + exposure[m, k] * inverse
            if product > _FAR_FROM_OVERFLOW or m == terms - 1:
                total -= shapes[k] * math.log(product)
                product = 1.0
            if counts[m, k]:
                total += log_weight_evidence(shapes[k], counts[m, k], value[C0] + exposure[m, k])
    return total


@compiled
def _update_gamma_process(walk: Walk, counts: Floats, exposure: Floats, rng: Generator) -> None:
    current = _log_evidence(walk.value, counts, exposure)
    for name in (C0, B1, B2):
        old = propose(walk, name, rng)
        trial = _log_evidence(walk.value, counts, exposure)
        if accept_move(walk, name, old, trial - current, rng):
            current = trial


@compiled
def _draw_weights(
    value: Floats, counts: Floats, exposure: Floats, weights: Floats, rng: Generator
) -> None:
    """ν ~ Ga(c₀H₀ + n, c₀ + K)."""
    terms, lag_terms = weights.shape
    shapes = prior_shapes(value, terms, lag_terms)
    for m in range(terms):
        for k in range(lag_terms):
            draw = _gamma_or_zero(shapes[k] + counts[m, k], rng)
            weights[m, k] = draw / (value[C0] + exposure[m, k])


@compiled
def _gamma_or_zero(shape: float, rng: Generator) -> float:
    """Ga(a) is Ga(a + 1)·U^(1/a). Under 10⁻¹³, as most are, it is 0 and costs one uniform."""
    log_uniform = math.log(1.0 - rng.random())
    if log_uniform <= -30 * shape:
        return 0.0
    return rng.standard_gamma(shape + 1) * math.exp(log_uniform / shape)


@compiled
def _update_shape(
    events: Events,
    state: State,
    log_u: Floats,
    free_exponent: bool,
    basis: Floats,
    weights: Floats,
    current: float,
    rng: Generator,
) -> tuple[Floats, bool]:
    """From the ``current`` log likelihood. Returns the new basis, and whether anything moved."""
    value = state.walk.value
    before = (value[THETA], value[D], value[E])
    current = _update_scale(events, state, basis, weights, current, rng)
    for name in (D, E):
        if name == D or free_exponent:
            basis, current = _update_power(events, state, name, log_u, basis, weights, current, rng)
    return basis, before != (value[THETA], value[D], value[E])


@compiled
def _log_likelihood(
    events: Events, state: State, triggered: Floats, weights: Floats, exposure: Floats
) -> float:
    """Σ ln λ − ∫ λ, without the background's integral."""
    (terms, lag_terms), total = weights.shape, 0.0
    for i in range(events.first, len(triggered)):
        total += math.log(state.background_rate[i] + triggered[i])
    for m in range(terms):
        for k in range(lag_terms):
            total -= weights[m, k] * exposure[m, k]
    return total


@compiled
def _full_log_likelihood(events: Events, state: State, basis: Floats, weights: Floats) -> float:
    theta = state.walk.value[THETA]
    triggered = triggered_rates(events, basis, weights, theta)
    exposure = exposures(events, basis, theta, weights.shape[1])
    return _log_likelihood(events, state, triggered, weights, exposure)


@compiled
def _update_scale(
    events: Events, state: State, basis: Floats, weights: Floats, current: float, rng: Generator
) -> float:
    """Move θ twice: stretching all lags, and then with the atoms kept at theirs.

    b₂ moves too, so that H₀ stays as it is. Returns the log likelihood that then holds.
    """
    walk, value, (terms, lag_terms) = state.walk, state.walk.value, weights.shape
    shapes, trial_weights = prior_shapes(value, terms, lag_terms), np.empty(weights.shape)
    for stretches in (True, False):
        trial = current
        old_b2, old = value[B2], propose(walk, THETA, rng)
        factor = value[THETA] / old
        value[B2] /= factor ** value[B1]
        ratio = log_prior_ratio(walk, B2, old_b2)
        if stretches:
            trial = _full_log_likelihood(events, state, basis, weights)
            accepted = accept_move(walk, THETA, old, ratio + trial - current, rng)
        else:
            atoms = split_atoms(weights, shapes, basis, value[C0], rng)
            ratio += keep_lags(atoms, factor, shapes, rng) + log_prior_ratio(walk, THETA, old)
            if ratio > -math.inf:
                join_atoms(atoms, trial_weights)
                trial = _full_log_likelihood(events, state, basis, trial_weights)
            accepted = accepts(ratio + trial - current, rng)
            if accepted:
                join_atoms(atoms, weights)
        if accepted:
            current = trial
        else:
            value[THETA], value[B2] = old, old_b2
    return current


@compiled
def _update_power(
    events: Events,
    state: State,
    name: int,
    log_u: Floats,
    basis: Floats,
    weights: Floats,
    current: float,
    rng: Generator,
) -> tuple[Floats, float]:
    """Move d or e, scaling the weights so that each keeps about its number of offspring.

    Returns the basis and the log likelihood that then hold.
    """
    walk, value, (terms, lag_terms) = state.walk, state.walk.value, weights.shape
    shapes, old = prior_shapes(value, terms, lag_terms), propose(walk, name, rng)
    new_basis, scaled = polynomials(log_u, powers(value, terms)), np.empty(weights.shape)
    ratio = 0.0
    for m in range(terms):
        before, after = value[C0], value[C0]
        for j in range(len(basis)):
            before, after = before + basis[j, m], after + new_basis[j, m]
        log_factor = math.log(before / after)
        for k in range(lag_terms):
            scaled[m, k] = weights[m, k] * before / after
            ratio += shapes[k] * log_factor - value[C0] * (scaled[m, k] - weights[m, k])
    trial = _full_log_likelihood(events, state, new_basis, scaled)
    if not accept_move(walk, name, old, ratio + trial - current, rng):
        return basis, current
    for m in range(terms):
        for k in range(lag_terms):
            weights[m, k] = scaled[m, k]
    return new_basis, trial


@compiled
def _update_marks(walk: Walk, log_u: Floats, log_rest: Floats, mixed: bool, rng: Generator) -> None:
    """One sweep, given ln u and ln(1 − u) of the scored events."""
    value = walk.value
    sums = np.zeros((2, 3))  # count, Σ ln u and Σ ln(1 − u) in each component
    odds = _log_beta(value[A_BETA], value[B_BETA]) - _log_beta(value[A_BETA2], value[B_BETA2])
    odds += math.log(1 / value[SHARE] - 1) if mixed else 0.0
    a_gain, b_gain = value[A_BETA2] - value[A_BETA], value[B_BETA2] - value[B_BETA]
    for i in range(len(log_u)):
        component = 0
        if mixed:
            second = math.exp(odds + a_gain * log_u[i] + b_gain * log_rest[i])
            component = int(rng.random() * (1 + second) > 1)
        sums[component, 0] += 1
        sums[component, 1] += log_u[i]
        sums[component, 2] += log_rest[i]

    _update_beta(walk, A_BETA, B_BETA, sums[0], rng)
    if mixed:
        _update_beta(walk, A_BETA2, B_BETA2, sums[1], rng)
        first, second = rng.standard_gamma(1 + sums[0, 0]), rng.standard_gamma(1 + sums[1, 0])
        value[SHARE] = first / (first + second)


@compiled
def _update_beta(walk: Walk, a: int, b: int, sums: Floats, rng: Generator) -> None:
    for name in (a, b):
        current = _beta_log_likelihood(walk.value[a], walk.value[b], sums)
        old = propose(walk, name, rng)
        accept_move(
            walk, name, old, _beta_log_likelihood(walk.value[a], walk.value[b], sums) - current, rng
        )


@compiled
def _beta_log_likelihood(a: float, b: float, sums: Floats) -> float:
    return (a - 1) * sums[1] + (b - 1) * sums[2] - sums[0] * _log_beta(a, b)


@compiled
def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)

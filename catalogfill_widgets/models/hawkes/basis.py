"""The Erlang and polynomial basis, and its sums over events: Kim and Kottas (2024), eqs. 3 and 9.

Arrays over the basis have the magnitude term m first and the lag term l second, both from 0.

An Erlang lag is a run of l exponential stages, and the stages passed in a wait are Poisson. So all
that the past triggers can be carried from one event to the next by one convolution, however many
parents are still active. That takes most of a sweep, so it is done in single precision.
"""

import math
from typing import TypeAlias

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from .mcmc import B1, B2, C0, THETA, D, E, compiled, compiled_sums
from .model import MOST_TERMS, Events

_NEGLIGIBLE_DENSITY = 1e-25

# Keeps u**power clear of denormal numbers, and 0·∞ out of the sums.
_LEAST_LOG = -300.0
LARGEST_POWER = 1e100

Singles: TypeAlias = NDArray[np.float32]

_NEGLIGIBLE_CHANCE = 1e-9
# Fewer stages than this many standard deviations under their mean have a negligible chance.
_DEVIATIONS = 6.0
# Denormal numbers are slow.
_NEGLIGIBLE = np.float32(1e-18)
# Shifted copies are added four at a time, so arrays end, or begin, with three spare rows of zeros.
_SPARE = 3
_INVERSES = 1 / np.arange(1.0, MOST_TERMS + 1)
_LOG_FACTORIALS = np.append(0.0, -np.cumsum(np.log(_INVERSES)))


@compiled
def reach(terms: int) -> float:
    """The lag, in units of the scale, beyond which every term has under 10⁻¹² of its mass."""
    return terms + 8 * math.sqrt(terms) + 20


@compiled
def fill_densities(z: float, out: Floats) -> None:
    """Ga(z | l, 1) for l = 1, 2, …. Their running sums are the tail probabilities."""
    out.fill(0.0)
    density = math.exp(-z)
    for k in range(len(out)):
        out[k] = density
        if density < _NEGLIGIBLE_DENSITY and k > z:
            break
        density *= z / (k + 1)


@compiled
def log_weight_evidence(shape: float, count: float, rate: float) -> float:
    """What ``count`` events add to the log evidence of a weight that is integrated out."""
    return math.lgamma(shape + count) - math.lgamma(shape) - count * math.log(rate)


@njit(nogil=True, cache=True, fastmath={"contract"})
def mixture(weights: Floats, scale: Floats, lags: Floats) -> Floats:
    """Σₗ weights[s, l] · Ga(lag / scale[s] | l, 1), for each draw s and each lag."""
    draws, terms = weights.shape
    total = np.zeros((draws, len(lags)))
    z, density = np.empty(len(lags)), np.empty(len(lags))
    for s in range(draws):
        for i in range(len(lags)):
            z[i] = min(lags[i] / scale[s], 1e3)
            density[i] = math.exp(-z[i])
        for k in range(terms):
            weight, inverse = weights[s, k], 1 / (k + 1)
            for i in range(len(lags)):
                total[s, i] += weight * density[i]
                density[i] = density[i] * z[i] * inverse if density[i] > 1e-290 else 0.0
    return total


@compiled
def powers(value: Floats, terms: int) -> Floats:
    """The exponents [e(m − 1)]^d."""
    result = np.zeros(terms)
    for m in range(1, terms):
        result[m] = min((value[E] * m) ** value[D], LARGEST_POWER)
    return result


@compiled
def polynomials(log_u: Floats, power: Floats) -> Floats:
    """bₘ(κ) = M·u^power for each event."""
    basis = np.zeros((len(log_u), len(power)))
    for j in range(len(log_u)):
        for m in range(len(power)):
            if power[m] * log_u[j] > _LEAST_LOG:
                basis[j, m] = len(power) * math.exp(power[m] * log_u[j])
    return basis


@compiled
def prior_shapes(value: Floats, magnitude_terms: int, lag_terms: int) -> Floats:
    """c₀·H₀(Aₗₘ), which is the same for every m."""
    shapes, below = np.empty(lag_terms), 0.0
    for k in range(lag_terms):
        upto = math.exp(value[B1] * math.log((k + 1) * value[THETA]))
        shapes[k] = value[C0] * (upto - below) * value[B2] / magnitude_terms
        below = upto
    return shapes


@compiled_sums
def exposures(events: Events, basis: Floats, theta: float, lag_terms: int) -> Floats:
    """Kₗₘ: the offspring that a unit weight would put inside the training period."""
    terms, farthest = basis.shape[1], reach(lag_terms) * theta
    total, densities = np.zeros(terms), np.empty(lag_terms)
    exposure = np.zeros((terms, lag_terms))
    for j in range(len(events.time)):
        if j >= events.first:
            for m in range(terms):
                total[m] += basis[j, m]
        # The tail past the end is lost. Of history, only the tail past the start counts.
        for sign, lag in ((-1.0, events.horizon - events.time[j]), (1.0, -events.time[j])):
            if lag < farthest and (sign < 0 or j < events.first):
                fill_densities(lag / theta, densities)
                for m in range(terms):
                    weight = sign * basis[j, m]
                    for k in range(lag_terms):
                        exposure[m, k] += weight * densities[k]
    for m in range(terms):
        for k in range(lag_terms):
            total[m] += exposure[m, k]
            exposure[m, k] = max(total[m], 0.0)
    return exposure


@compiled
def _flushed(value: float) -> np.float32:
    single = np.float32(value)
    return single if single > _NEGLIGIBLE else np.float32(0)


@compiled
def _stages_passed(z: float, chances: Singles) -> tuple[int, int]:
    """The range of the numbers of stages that matter, whose Poisson chances it fills in."""
    most, fewest = len(chances) - _SPARE, z - _DEVIATIONS * math.sqrt(z)
    if fewest >= most:
        return 0, 0
    low = high = max(int(fewest), 0)
    chance = math.exp((low * math.log(z) if low else 0.0) - z - _LOG_FACTORIALS[low])
    while high < most and (chance > _NEGLIGIBLE_CHANCE or high < z):
        chances[np.uint64(high)] = chance
        low += chance <= _NEGLIGIBLE_CHANCE
        chance *= z * _INVERSES[np.uint64(high)]
        high += 1
    for spare in range(high, high + _SPARE):
        chances[spare] = 0.0
    return low, high


@compiled_sums
def _add_shifted(
    out: Singles, to: int, count: int, source: Singles, at: int, stride: int, by: Singles, q: int
) -> None:
    """out[to + c] += Σ by[q + r] · source[at + r·stride + c], for r from 0 to 3."""
    w0, w1, w2, w3 = by[q], by[q + 1], by[q + 2], by[q + 3]
    # Unsigned indices cannot wrap around, which lets the loop be vectorised.
    first, s0, s1 = np.uint64(to), np.uint64(at), np.uint64(at + stride)
    s2, s3 = np.uint64(at + 2 * stride), np.uint64(at + 3 * stride)
    for c in range(np.uint64(count)):
        pair = w0 * source[s0 + c] + w1 * source[s1 + c]
        out[first + c] += pair + w2 * source[s2 + c] + w3 * source[s3 + c]


@compiled
def _whole_vectors(count: int) -> int:
    return (count + 31) // 32 * 32


@compiled_sums
def triggered_rates(events: Events, basis: Floats, weights: Floats, theta: float) -> Floats:
    """Σ h(tᵢ − tⱼ, κⱼ) over strictly earlier events j, at each event i."""
    time, earlier, (terms, lag_terms) = events.time, events.earlier, weights.shape
    rates, chances = np.zeros(len(time)), np.zeros(lag_terms + _SPARE, np.float32)
    width = _whole_vectors(lag_terms)
    rows = np.zeros((terms + _SPARE) * width, np.float32)
    sizes = np.zeros(terms + _SPARE, np.float32)
    for m in range(terms):
        for k in range(lag_terms):
            rows[m * width + k] = _flushed(weights[m, k])
    # The offspring still to come, by the stages that they have left.
    waiting, carried = np.zeros(2 * width + _SPARE, np.float32), np.zeros(width, np.float32)
    for i in range(1, len(time)):
        if time[i] == time[i - 1]:
            rates[i] = rates[i - 1]
            continue
        for j in range(earlier[i - 1], i):
            for m in range(terms):
                sizes[m] = _flushed(basis[j, m])
            for m in range(0, terms, 4):
                _add_shifted(waiting, 0, width, rows, m * width, width, sizes, m)
        low, high = _stages_passed((time[i] - time[i - 1]) / theta, chances)
        for passed in range(low, high, 4):
            left = _whole_vectors(lag_terms - passed)
            _add_shifted(carried, 0, left, waiting, passed, 1, chances, passed)
        for k in range(width):
            waiting[k], carried[k] = _flushed(carried[k]), 0.0
        rates[i] = waiting[0] / theta
    return rates


@compiled_sums
def fill_design(events: Events, basis: Floats, theta: float, design: Singles) -> None:
    """``design[i, l·M + m]``: θ times the rate that a unit weight would trigger at event i."""
    time, earlier, terms, cells = events.time, events.earlier, basis.shape[1], design.shape[1]
    chances, margin = np.zeros(cells // terms + _SPARE, np.float32), _SPARE * terms
    # The parents so far, by the stages that have passed since each and by magnitude term.
    before, carried = np.zeros(margin + cells, np.float32), np.zeros(cells, np.float32)
    for i in range(len(time)):
        if i > 0 and time[i] > time[i - 1]:
            for c in range(cells):
                before[np.uint64(margin + c)], carried[c] = _flushed(carried[c]), 0.0
            for j in range(earlier[i - 1], i):
                for m in range(terms):
                    before[margin + m] += _flushed(basis[j, m])
            low, high = _stages_passed((time[i] - time[i - 1]) / theta, chances)
            for passed in range(low, high, 4):
                to = passed * terms
                _add_shifted(carried, to, cells - to, before, margin, -terms, chances, passed)
        for c in range(cells):
            design[i, c] = carried[c]


@compiled
def cells_in_use(weights: Floats) -> tuple[Ints, Floats]:
    """The design's columns whose weight is not 0, which are few, and those weights."""
    terms, lag_terms = weights.shape
    columns, values, count = np.zeros(weights.size, np.int64), np.zeros(weights.size), 0
    for k in range(lag_terms):
        for m in range(terms):
            if weights[m, k]:
                columns[count], values[count] = k * terms + m, weights[m, k]
                count += 1
    return columns[:count], values[:count]


@compiled_sums
def design_rates(design: Singles, weights: Floats, theta: float) -> Floats:
    """What `triggered_rates` gives, at far less cost where the design is at hand."""
    (columns, values), rates = cells_in_use(weights), np.zeros(len(design))
    for i in range(len(design)):
        total = 0.0
        for n in range(len(columns)):
            total += values[n] * design[i, np.uint64(columns[n])]
        rates[i] = total / theta
    return rates

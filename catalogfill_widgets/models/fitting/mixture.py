"""The likelihood of a rate λ = μ + K·g, shared by the Omori and ETAS fits.

g is the triggered part, which depends on a few shape parameters. For a given shape the best μ
and K are a concave problem in one unknown, so they are solved for rather than searched for.
"""

import math

import numpy as np

from ...arrays import Floats
from .compiled import kernel
from .newton import Point

#: A free μ or K never explains less than this share of the events, so that its logarithm exists.
_LEAST_SHARE = 1e-10
_SHARE_TOLERANCE = 1e-9
_MOST_STEPS = 60
#: Sums over the events go in blocks that stay in the processor's nearest cache.
_BLOCK = 256


def profiled_point(
    position: Floats,
    is_free: tuple[bool, bool],
    counts: Floats,
    triggered: Floats,
    integral: Floats,
    exposure: float,
) -> Point:
    """log L = Σ ln λ − ∫πλ and its derivatives, with the free ones of μ and K at their best.

    Parameters
    ----------
    position
        ln μ, ln K and the shape parameters.
    is_free
        Whether μ and K may be changed.
    counts
        The number of scored events at each time.
    triggered, integral
        g at those times, and ∫πg. Rows hold the value, the first derivatives by the shape
        parameters, and the upper triangle of the second derivatives.
    exposure
        ∫π, the days that count for the background.
    """
    return Point(*_profiled(position, is_free, counts, triggered, integral, exposure))


@kernel
def _profiled(
    position: Floats,
    is_free: tuple[bool, bool],
    counts: Floats,
    triggered: Floats,
    integral: Floats,
    exposure: float,
) -> tuple[Floats, float, Floats, Floats]:
    scales = math.exp(position[0]), math.exp(position[1])
    mu, k = _best_scales(*scales, *is_free, counts, triggered[0], integral[0], exposure)
    value, gradient, hessian = _derivatives(
        mu, k, len(position), counts, triggered, integral, exposure
    )
    best = position.copy()
    for index, scale in enumerate((mu, k)):
        if is_free[index]:
            best[index] = math.log(scale)
    # An event that the model cannot explain has a rate of 0, and makes log L infinitely bad.
    is_usable = math.isfinite(value + hessian.sum())
    return best, value if is_usable else -math.inf, gradient, hessian


@kernel
def _derivatives(
    mu: float,
    k: float,
    size: int,
    counts: Floats,
    triggered: Floats,
    integral: Floats,
    exposure: float,
) -> tuple[float, Floats, Floats]:
    """log L, its gradient and its Hessian."""
    value, hessian = -mu * exposure - k * integral[0], np.zeros((size, size))
    by_mu, by_shape = -mu * exposure, np.zeros(len(integral))
    rate, weight, slopes = np.empty(_BLOCK), np.empty(_BLOCK), np.empty((size, _BLOCK))
    for first in range(0, len(counts), _BLOCK):
        block = slice(first, first + _BLOCK)
        count, g = counts[block], triggered[0, block]
        for i in range(len(count)):
            rate[i] = mu + k * g[i] if count[i] > 0 else 1.0
            slopes[0, i] = mu / rate[i]
            weight[i] = k / rate[i]
            by_mu += count[i] * slopes[0, i]
        for i in range(len(count)):
            value += count[i] * math.log(rate[i])
        for row in range(len(integral)):
            g = triggered[row, block]
            by_shape[row] += _dot(count, weight, g)
            for i in range(len(count) if row < size - 1 else 0):
                slopes[row + 1, i] = weight[i] * g[i]
        for a in range(size):
            for b in range(a, size):
                hessian[a, b] -= _dot(count, slopes[a], slopes[b])

    # K scales the whole triggered part, so the rows of g fill the triangle from K onwards.
    gradient, row = np.empty(size), 0
    gradient[0] = by_mu
    hessian[0, 0] += by_mu
    for a in range(1, size):
        gradient[a] = by_shape[a - 1] - k * integral[a - 1]
        hessian[a, 0] = hessian[0, a]
        for b in range(a, size):
            hessian[a, b] = hessian[b, a] = hessian[a, b] + by_shape[row] - k * integral[row]
            row += 1
    return value, gradient, hessian


@kernel
def _dot(counts: Floats, left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(counts)):
        total += counts[i] * left[i] * right[i]
    return total


@kernel
def _best_scales(
    mu: float,
    k: float,
    is_mu_free: bool,
    is_k_free: bool,
    counts: Floats,
    triggered: Floats,
    integral: float,
    exposure: float,
) -> tuple[float, float]:
    """Solve for the share of the events that a free scale explains."""
    total = counts.sum()
    # The values of μ and of K at which each alone would explain every event.
    all_mu, all_k = total / exposure, total / integral if integral > 0 else 1.0
    if is_mu_free and is_k_free:
        share = _best_share(counts, triggered, (0.0, all_k), (all_mu, -all_k), 0.0)
        return share * all_mu, (1 - share) * all_k
    if is_mu_free:
        return all_mu * _best_share(counts, triggered, (0.0, k), (all_mu, 0.0), total), k
    if is_k_free:
        return mu, all_k * _best_share(counts, triggered, (mu, 0.0), (0.0, all_k), total)
    return mu, k


@kernel
def _best_share(
    counts: Floats,
    triggered: Floats,
    base: tuple[float, float],
    change: tuple[float, float],
    cost: float,
) -> float:
    """The s in (0, 1) that maximises Σ ln λ − s·cost, where (μ, K) = base + s·change.

    Newton's method, kept within a bracket.
    """
    low, high, share = _LEAST_SHARE, 1 - _LEAST_SHARE, 0.2
    for _ in range(_MOST_STEPS):
        mu, k = base[0] + share * change[0] + 1e-300, base[1] + share * change[1]
        slope, bend = -cost, 0.0
        for i in range(len(counts)):
            ratio = (change[0] + change[1] * triggered[i]) / (mu + k * triggered[i])
            slope += counts[i] * ratio
            bend += counts[i] * ratio * ratio
        low, high = (share, high) if slope > 0 else (low, share)
        step = slope / bend
        if abs(step) < _SHARE_TOLERANCE * min(share, 1 - share):
            break
        share += step
        if not low < share < high:
            # Bisect the odds, since the answer may lie very near either end.
            odds = np.sqrt(low / (1 - low) * high / (1 - high))
            share = odds / (1 + odds)
        if high < 2 * _LEAST_SHARE or low > 1 - 2 * _LEAST_SHARE:
            break
    return share

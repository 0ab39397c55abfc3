"""Mc by the Lilliefors test of an exponential distribution, as RESTORE estimates it.

The published routine dithers the magnitudes within their bins, tests each dithered copy, and
averages p over the copies. Here that average comes from the bin counts alone, as if from
endlessly many copies, so it has no random error and costs the same for any number of events.
"""

import numpy as np

from ...arrays import Floats, Ints, Mask
from .bins import decay_per_bin, first_passing, misfit

# P(Z > z) for Stephens's Z = (D − 0.2/n)(√n + 0.26 + 0.5/√n), which hardly depends on n. From
# 400,000 exponential samples of 200; the last value continues their Gaussian tail.
_NULL_Z = np.array([0.2, *np.arange(0.3, 1.75, 0.1), 3.0])
_NULL_LOG_P = np.log(
    [
        *(1, 0.9998, 0.986, 0.895, 0.706, 0.489, 0.304, 0.175, 0.0926),
        *(0.0466, 0.0216, 0.0095, 0.0039, 0.0015, 0.0005, 0.00016, 1e-12),
    ]
)
# Higher bins hold too few events for their dither to matter.
_DITHERED_BINS = 20
_MIDPOINTS = (np.arange(12) + 0.5) / 12


def lilliefors_bin(counts: Floats | Ints, significance: float) -> Ints:
    """For each row of counts, the lowest bin from which the mean p exceeds significance, or −1."""

    def passes(tails: Floats | Ints) -> Mask:
        return mean_p_value(tails, skip_below=significance) > significance

    return first_passing(counts, passes)


def mean_p_value(counts: Floats | Ints, skip_below: float = 0.0) -> Floats:
    """The Lilliefors p-value of each row of counts, averaged over dithers.

    Dithering leaves the misfit at the bin edges as it is, so that misfit gives the largest p
    possible. Rows for which even this is under ``skip_below`` get it in place of the mean.
    """
    size = counts.sum(axis=1)
    edges = misfit(counts, decay_per_bin(counts))
    p = _null_p(np.abs(edges).max(axis=1), size)
    rows = p > skip_below
    if not rows.any():
        return p
    # The mean of p(D) is the integral over q of P(p(D) > q) = P(D < the distance whose p is q).
    distances = _null_distance(p[rows, None] * _MIDPOINTS, size[rows, None])
    lower = rows, slice(_DITHERED_BINS)
    p[rows] *= _chance_within(distances, edges[lower], counts[lower], size[rows]).mean(axis=1)
    return p


def _chance_within(
    distances: Floats, edges: Floats, counts: Floats | Ints, size: Floats | Ints
) -> Floats:
    """The chance that the misfit of dithered magnitudes stays within ± each distance.

    Under a truncated-exponential dither, the misfit crosses each bin as a Brownian bridge between
    its values at the edges, independently of the other bins. A bridge from a to b with variance v
    reaches d with probability exp(−2(d − a)(d − b)/v).
    """
    size = size[:, None, None]
    # Smirnov's correction for a path that moves in jumps of 1/n.
    limit = distances[:, :, None] + 1 / (6 * size)
    top = edges[:, None, :]
    bottom = np.concatenate([np.zeros_like(top[..., :1]), top[..., :-1]], axis=-1)
    scale = -2 * size**2 / np.maximum(counts[:, None, :], 1e-9)
    # Exponents are clipped because underflow is slow.
    over = np.exp(np.clip(scale * (limit - bottom) * (limit - top), -50, 0))
    under = np.exp(np.clip(scale * (limit + bottom) * (limit + top), -50, 0))
    return np.maximum(1 - over - under, 0).prod(axis=-1)


def _stephens_scale(size: Floats | Ints) -> Floats:
    return np.sqrt(size) + 0.26 + 0.5 / np.sqrt(size)


def _null_p(distance: Floats, size: Floats | Ints) -> Floats:
    z = (distance - 0.2 / size) * _stephens_scale(size)
    return np.exp(np.interp(z, _NULL_Z, _NULL_LOG_P))


def _null_distance(p: Floats, size: Floats | Ints) -> Floats:
    return np.interp(-np.log(p), -_NULL_LOG_P, _NULL_Z) / _stephens_scale(size) + 0.2 / size

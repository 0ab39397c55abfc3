"""The Omori decay as a sum of exponentials, which makes the ETAS likelihood linear in time.

    (t + c)^−p = 1/Γ(p) ∫ exp(p·u − e^u·(t + c)) du

The trapezoid rule in u turns this into Σ wₖ·exp(−rₖ·t). The rates rₖ = e^u do not depend on the
parameters, so each exponential is a running sum over the events.
"""

import math

import numpy as np
from scipy.special import digamma, zeta

from ...arrays import Floats
from ..fitting.compiled import kernel

#: A constant, so that the compiled loops over the rates unroll into whole vectors.
RATE_COUNT = 64
#: The slowest rate times the longest lag, and the fastest rate times the smallest c.
_SLOWEST, _FASTEST = 5e-3, 32.0
#: Stands in for a rate of 0, so that the integrals need no special case.
_NEARLY_ZERO = 1e-14


class Exponentials:
    """Rates that serve every c from ``least_c`` upwards, for t + c up to ``span``."""

    def __init__(self, least_c: float, span: float) -> None:
        slowest, fastest = math.log(_SLOWEST / span), math.log(_FASTEST / least_c)
        nodes, self._spacing = np.linspace(slowest, fastest, RATE_COUNT - 1, retstep=True)
        self.rates: Floats = np.append(_NEARLY_ZERO / span, np.exp(nodes))

    def weights(self, c: float, p: float) -> Floats:
        """The wₖ."""
        return self.weight_derivatives(c, p)[0]

    def weight_derivatives(self, c: float, p: float) -> Floats:
        """Rows of w and its derivatives by x = ln c and y = ln p: w, x, y, xx, xy and yy."""
        log_gamma = math.lgamma(p), float(digamma(p)), float(zeta(2.0, p))
        return _weight_rows(self.rates, self._spacing, float(c), float(p), log_gamma)


@kernel
def _weight_rows(
    rates: Floats, spacing: float, c: float, p: float, log_gamma: tuple[float, float, float]
) -> Floats:
    """``log_gamma`` is ln Γ(p) with its two derivatives.

    The endless nodes below the slowest rate are shared between it and the rate 0, as linear
    interpolation in the rate would share them. Both shares are geometric series.
    """
    whole, upper = _series(p, spacing), _series(p + 1, spacing)
    rows = np.empty((6, len(rates)))
    for k in range(len(rates)):
        factor, slope, bend = 1.0, 0.0, 0.0
        if k == 0:
            factor, slope, bend = whole[0] - upper[0], whole[1] - upper[1], whole[2] - upper[2]
        elif k == 1:
            factor, slope, bend = 1 + upper[0], upper[1], upper[2]
        u, x = math.log(rates[max(k, 1)]), -rates[k] * c
        weight = factor * spacing * math.exp(p * u + x - log_gamma[0])
        y = p * (u - log_gamma[1] + slope / factor)
        y_by_y = y + p**2 * (bend / factor - (slope / factor) ** 2 - log_gamma[2])
        for row, ratio in enumerate((1.0, x, y, x * x + x, x * y, y * y + y_by_y)):
            rows[row, k] = weight * ratio
    return rows


@kernel
def _series(p: float, spacing: float) -> tuple[float, float, float]:
    """Σ exp(−n·spacing·p) over n ≥ 1, and its two derivatives by p."""
    total = 1 / math.expm1(spacing * p)
    slope = -spacing * total * (1 + total)
    return total, slope, -spacing * slope * (1 + 2 * total)

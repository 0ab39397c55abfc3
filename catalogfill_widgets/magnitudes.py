"""The grid on which magnitudes are reported. A step of 0 means continuous magnitudes."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Mask

#: Wider than the error of a magnitude stored in single precision.
TOLERANCE = 1e-5

_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001)
# A few finer values, such as moment magnitudes of the largest shocks, do not change the grid.
_SHARE_ON_GRID = 0.98
# Fewer events can fall on a coarse grid by chance.
_LEAST_FOR_COARSE_STEP = 12
# On a coarser scale, such as VEI, 0 is a class like any other.
_COARSEST_STEP_WITH_PLACEHOLDER = 0.25


def detect_step(magnitude: Floats) -> float:
    """The coarsest usual step on which nearly all magnitudes lie, or 0.

    >>> import numpy as np
    >>> from catalogfill_widgets.magnitudes import detect_step
    >>> detect_step(np.array([2.2999999, 3.1, 4.0]))
    0.1
    """
    # Exact zeros often mean "undetermined", and lie on every grid.
    values = magnitude[magnitude != 0]
    if len(values) == 0:
        return 0.0
    may_be_coarse = len(values) >= _LEAST_FOR_COARSE_STEP and np.ptp(values) > TOLERANCE
    for step in _STEPS:
        on_grid = np.abs(values - snap(values, step)) < TOLERANCE
        if (step <= 0.1 or may_be_coarse) and on_grid.mean() >= _SHARE_ON_GRID:
            return step
    return 0.0


def undetermined(magnitude: Floats, step: float) -> Mask:
    """Which magnitudes belong to a spike of exact zeros, which agencies write for "unknown"."""
    zero = magnitude == 0
    if step > _COARSEST_STEP_WITH_PLACEHOLDER or not zero.any():
        return np.zeros(len(magnitude), dtype=bool)
    reach = max(step, 0.1)
    beside = magnitude[np.abs(magnitude) < reach + TOLERANCE]
    usual = max((beside > 0).sum(), (beside < 0).sum()) * step / reach
    return zero & (zero.sum() > 2 * usual + 4 * np.sqrt(usual))


def snap(magnitude: ArrayLike, step: float) -> Floats:
    """The nearest magnitudes on the grid."""
    values = np.asarray(magnitude, dtype=float)
    return np.round(np.round(values / step) * step, 9) + 0.0 if step else values


def snap_up(magnitude: ArrayLike, step: float) -> Floats:
    """The lowest magnitudes on the grid that are no smaller than those given."""
    values = np.asarray(magnitude, dtype=float)
    return np.round(np.ceil((values - TOLERANCE) / step) * step, 9) + 0.0 if step else values


def dither(
    magnitude: Floats, step: float, rng: np.random.Generator, beta: float | None = None
) -> Floats:
    """Spread magnitudes over their bins: evenly, or as exp(−beta·m) where beta is given."""
    if not step:
        return magnitude
    uniform = rng.random(magnitude.shape)
    offset = -np.log1p(uniform * np.expm1(-beta * step)) / beta if beta else uniform * step
    return magnitude - step / 2 + offset

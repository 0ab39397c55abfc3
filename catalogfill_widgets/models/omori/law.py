"""The Omori–Utsu decay (t + c)^−p: its integral, and random lags that follow it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ...arrays import Floats


def omori_integral(first: ArrayLike, last: ArrayLike, c: ArrayLike, p: ArrayLike) -> Floats:
    """The integral of (t + c)^−p between two lags, without loss of precision near p = 1.

    >>> from catalogfill_widgets.models.omori.law import omori_integral
    >>> float(omori_integral(0.0, 1.0, c=1.0, p=2.0).round(6))
    0.5
    """
    offset = np.add(first, c)
    log_ratio = np.log1p(np.subtract(last, first) / offset)
    power = np.subtract(1.0, p)
    return np.asarray(offset**power * log_ratio * exprel(power * log_ratio))


def draw_lags(first: Floats, last: Floats, c: float, p: float, rng: np.random.Generator) -> Floats:
    """One lag between each pair of limits, by inverting the integral."""
    offset = first + c
    log_ratio = np.log1p((last - first) / offset)
    share = rng.random(len(offset))
    if p == 1:
        return first + offset * np.expm1(share * log_ratio)
    growth = np.log1p(share * np.expm1((1 - p) * log_ratio)) / (1 - p)
    return first + offset * np.expm1(growth)

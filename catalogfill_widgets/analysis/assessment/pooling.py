"""Model averaging: from several fits to one estimate of each quantity, with its error.

The estimate is the weighted mean θ̄, and its error that of Buckland, Burnham and Augustin (1997),
eq. 9, which takes the fits to be fully correlated, as fits of the same events nearly are:

    error² = (Σ wᵢ·√(errorᵢ² + (θᵢ − θ̄)²))² + (what ETAS cannot describe)²
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...arrays import Floats
from ...completeness import settings
from ...models.fitting.result import central_tails
from .fits import AS_RECORDED, GIVEN

#: The column of each quantity's error. Those that begin with "log" are pooled as logarithms.
_ERRORS = {
    "b_value": "b_error",
    "alpha": "alpha_error",
    "p": "p_error",
    "c": "log_c_error",
    "mu": "log_mu_error",
    "k": "log_k_error",
}


@dataclass(frozen=True)
class Pooled:
    """A value and its standard error. With an ``offset`` the error is of ln(value + offset)."""

    value: float = np.nan
    error: float = np.nan
    offset: float | None = None
    #: What is added to the upper end, for a loss that the value leaves out.
    beyond: float = 0.0

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        reach = ndtri(central_tails(level)) * self.error
        if self.offset is None:
            ends = self.value + reach
        else:
            ends = (self.value + self.offset) * np.exp(np.clip(reach, -50, 50)) - self.offset
        low, high = np.maximum(ends, 0).tolist()
        return low, high + self.beyond


def weights(fits: pd.DataFrame) -> Floats:
    """Each corrected fit's share: the inverse of its variance in α. One on a bound has none.

    The fits above the lowest cutoff are of ever fewer of the same events, and count as one.
    """
    is_pooled = (fits["method"] != AS_RECORDED) & (fits["gap"] != GIVEN)
    is_higher = is_pooled & (fits["mc"] > fits["mc"].min())
    variance = fits["alpha_error"] ** 2 + settings.MODEL_ERROR["alpha"] ** 2
    shares = (
        (is_pooled / variance / np.where(is_higher, is_higher.sum(), 1)).fillna(0).to_numpy(float)
    )
    return np.asarray(shares / (shares.sum() or 1))


def average(fits: pd.DataFrame, name: str, value: float | None = None) -> Pooled:
    """One quantity, from the fits that give it an error. A ``value`` takes the mean's place."""
    fits = fits.dropna(subset=_ERRORS[name])
    shares, is_log = weights(fits), _ERRORS[name].startswith("log")
    if not shares.any():
        return Pooled(np.nan if value is None else value)
    values, errors = fits[[name, _ERRORS[name]]].to_numpy(float).T
    scale = (lambda x: np.log(np.maximum(x, 1e-300))) if is_log else np.asarray
    mean = float(shares @ scale(values) if value is None else scale(value))
    error = np.hypot(shares @ np.hypot(errors, scale(values) - mean), settings.MODEL_ERROR[name])
    if value is None:
        value = float(np.exp(mean)) if is_log else mean
    return Pooled(value, float(error), 0.0 if is_log else None)

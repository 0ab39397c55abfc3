"""From many fits to one estimate of each quantity, with an error that covers their differences.

    error² = (the fits' own error)² + (their scatter)² + (what ETAS cannot describe)²

The fits share their events, so the error does not shrink with their number.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...arrays import Floats
from ...models.fitting.result import central_tails
from .fits import AUTOMATIC, BLIND_TIME, CENSORED, EVERY_SHOCK, REPLENISHED

# A blind time under the more cautious curve contains the other censored models, so it counts most.
# The others are biased wherever their curve misses part of the gap.
_METHOD_WEIGHTS = {
    (BLIND_TIME, EVERY_SHOCK): 3.0,
    (CENSORED, EVERY_SHOCK): 1.0,
    (BLIND_TIME, AUTOMATIC): 0.5,
    (CENSORED, AUTOMATIC): 0.5,
    (REPLENISHED, AUTOMATIC): 0.5,
}
# The third term, of ln c for c. With it, the intervals of real sequences hold the values that are
# found after part of the record is hidden, or the cutoff is raised.
_MISFIT = {"b_value": 0.03, "alpha": 0.11, "p": 0.03, "c": 0.3}
_ERRORS = {"b_value": "b_error", "alpha": "alpha_error", "p": "p_error", "c": "log_c_error"}
# The same for the logarithm of the number missing, most of which are where least is recorded.
_MISSING_MISFIT = 0.25
# Added before the logarithm of a count is taken, since a count may be 0.
_FEW = 10.0
# A fit further than this many times the scatter from the median counts as if it were there.
_OUTLYING = 1.5
# The error of a parameter that ended on its bound.
_ON_BOUND = 3.0
_MAD_TO_SD = 1.4826


@dataclass(frozen=True)
class Pooled:
    """A value and its standard error. With an ``offset`` the error is of ln(value + offset)."""

    value: float = np.nan
    error: float = np.nan
    offset: float | None = None

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        reach = ndtri(central_tails(level)) * self.error
        if self.offset is None:
            ends = self.value + reach
        else:
            ends = (self.value + self.offset) * np.exp(np.clip(reach, -50, 50)) - self.offset
        low, high = np.maximum(ends, 0).tolist()
        return low, high


def weights(fits: pd.DataFrame, mc: float) -> Floats:
    """Each fit's share in b, α, p and c. One below ``mc``, or with α on a bound, has none."""
    variance = fits["alpha_error"].to_numpy() ** 2 + _MISFIT["alpha"] ** 2
    shares = np.nan_to_num(_credit(fits) / variance) * (fits["mc"].to_numpy() >= mc)
    return shares / (shares.sum() or 1)


def pool(fits: pd.DataFrame, mc: float) -> dict[str, Pooled]:
    """b_value, alpha, p and c from the fits at ``mc`` and above, and missing from those at it."""
    pooled = {name: _pool_parameter(fits, weights(fits, mc), name) for name in _ERRORS}
    return pooled | {"missing": _pool_missing(fits[fits["mc"] == mc])}


def gap_misfit(fits: pd.DataFrame, mc: float) -> float:
    """The mean of that of the censored fits at ``mc``."""
    rows = fits[(fits["mc"] == mc) & fits["method"].isin([CENSORED, BLIND_TIME])]
    return float(np.average(rows["gap_misfit"], weights=_by_method(rows))) if len(rows) else 0.0


def _by_method(fits: pd.DataFrame) -> Floats:
    keys = zip(fits["method"], fits["gap"], strict=True)
    return np.array([_METHOD_WEIGHTS.get(key, 0.0) for key in keys])


def _credit(fits: pd.DataFrame) -> Floats:
    """The weight of a fit's method, less where it fails to explain the events above the gap."""
    excess = (fits["gap_misfit"].abs().to_numpy() - 1).clip(0, 8)
    return _by_method(fits) * np.exp(-(excess**2) / 2)


def _pool_parameter(fits: pd.DataFrame, shares: Floats, name: str) -> Pooled:
    used, shares = fits[shares > 0], shares[shares > 0]
    if used.empty:
        return Pooled()
    values = np.log(used[name].to_numpy()) if name == "c" else used[name].to_numpy()
    middle = _median(values, shares)
    scatter = _MAD_TO_SD * _median(np.abs(values - middle), shares)
    reach = _OUTLYING * max(scatter, _MISFIT[name])
    values = np.clip(values, middle - 2 * reach, middle + 2 * reach)
    value = float(np.average(np.clip(values, middle - reach, middle + reach), weights=shares))
    scatter = np.sqrt(np.average((values - value) ** 2, weights=shares))
    own = _median(np.nan_to_num(used[_ERRORS[name]].to_numpy(), nan=_ON_BOUND), shares)
    error = float(np.sqrt(own**2 + scatter**2 + _MISFIT[name] ** 2))
    return Pooled(float(np.exp(value)), error, 0.0) if name == "c" else Pooled(value, error)


def _pool_missing(fits: pd.DataFrame) -> Pooled:
    shares, counts = _credit(fits), fits["missing"].to_numpy().clip(0)
    is_used = (shares > 0) & np.isfinite(counts)
    if not is_used.any():
        return Pooled()
    shares, logs = shares[is_used], np.log(counts[is_used] + _FEW)
    middle = np.log(np.average(np.exp(logs), weights=shares))
    variance = np.average((logs - middle) ** 2, weights=shares) + _MISSING_MISFIT**2
    # The few events recorded in a small gap say little of those around them.
    variance += _FEW / np.exp(middle) / 2
    return Pooled(float(np.round(np.exp(middle) - _FEW)) + 0.0, float(np.sqrt(variance)), _FEW)


def _median(values: Floats, shares: Floats) -> float:
    order = np.argsort(values)
    ranks = (shares[order].cumsum() - shares[order] / 2) / shares.sum()
    return float(np.interp(0.5, ranks, values[order]))

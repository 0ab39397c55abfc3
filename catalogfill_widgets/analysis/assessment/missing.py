"""The number missing, by the positive count, with its error."""

import numpy as np

from ...completeness import settings
from ...completeness.shocks import mainshocks
from ...completeness.true_rate import TrueRate
from .fits import Fitting
from .pooling import Pooled


def count_missing(fitting: Fitting, recorded: int, quiet_loss: float) -> Pooled:
    """The events due under the curve, less those recorded there.

    The error joins a bootstrap of the rate, the chance of the count itself, and the model's error.
    A gap too slight to be found may hold about √recorded / 2 events. Those that the network loses
    on quiet days too are not filled, and only raise the upper end.
    """
    search, rng = fitting.search, np.random.default_rng(fitting.seed)
    inside = search.rate.share_between(fitting.start, fitting.end)
    value = max(fitting.missing(search.mc), 0)
    draws = [
        search.rate.resampled(rng).missing(search.curve) @ inside
        for _ in range(settings.BOOTSTRAP_DRAWS)
    ]
    # The draws are skewed, so their spread is taken from the quartiles.
    spread = float(np.subtract(*np.quantile(draws, [0.75, 0.25]))) / 1.349
    chance = float(np.sqrt(value + recorded / 4 + 1))
    error = np.sqrt(spread**2 + chance**2 + (settings.MODEL_ERROR["missing"] * value) ** 2)
    offset, lost = 4 * chance, recorded * quiet_loss / (1 - min(quiet_loss, 0.99))
    return Pooled(float(round(value)), float(error / (value + offset)), offset, 2 * lost)


def missing_at_first(fitting: Fitting) -> float:
    """The part of them that falls in the first minutes after the mainshocks."""
    rate: TrueRate = fitting.search.rate
    shocks = rate.events.time[mainshocks(rate.events.magnitude)]
    lag = rate.middles - np.r_[-np.inf, shocks][np.searchsorted(shocks, rate.middles)]
    inside = rate.share_between(fitting.start, fitting.end) * (lag < settings.FIRST_MINUTES / 1440)
    return max(float(rate.missing(fitting.search.curve) @ inside), 0)

"""Priors chosen from the data, and draws from them: Kim and Kottas (2024), section 3.3.

Each prior is given by its mean.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from scipy.special import betaln, expit

from ...arrays import Floats
from ...errors import CatalogError, check_choice, check_number
from .mcmc import ALPHA0, ALPHA0_SHAPE, NAMES, PHI, SHARE, THETA
from .model import Events, HawkesModel

# "rho" is not a parameter, but the ρ that the prior means should give. It sets the mean of b₂, and
# the paper's four choices of that all come to about 1/3.
_PAPER = {
    **{"c0": 200.0, "b1": 1.0, "rho": 1 / 3},
    **{"d": 1.0, "e": 1.0, "a_beta": 1.0, "a_beta2": 1.0, "e0": 10.0},
    **{"a_alpha": 0.4, "eta": 5.0, "psi": 10.0, "p": 10.0, "c": 10.0},
    **{"alpha0": 20.0, "a_z": 1.0, "b_z": 1 / 1.5},
}
#: The paper's section 3.3, its section 5, and our default.
PRIOR_SETS: Mapping[str, Mapping[str, float]] = {
    # A weight's prior falls as exp(−c₀ν), and a steep productivity needs large weights, so the
    # paper's c₀ and b₂ flatten it. Its b₂ is also sized for b₁ = 1, an even spread of lags, and is
    # many times too small for the b₁ near 0 that Omori's law implies.
    "weak": {**_PAPER, "c0": 2.0, "b1": 0.25, "rho": 1.0},
    "paper": _PAPER,
    "japan": {
        **_PAPER,
        **{"mu": 1 / 139, "phi": 900.0, "b_g0": 1 / 0.007},
        **{"theta": 9.0, "b2": 1 / 3000, "b_beta": 1 / 0.241},
    },
}
_SETTABLE = (*(name for name in NAMES if name != "share"), "rho")
_EM_ROUNDS = 100


def choose_priors(events: Events, model: HawkesModel) -> dict[str, float]:
    """The mean of every prior of the model: the user's where given, and otherwise the data's."""
    means = {**PRIOR_SETS["weak"], **given_means(model.priors)}
    scored = slice(events.first, None)
    # Half of the events are taken to be background, as in all the paper's examples.
    background_rate = len(events.time[scored]) / 2 / events.span
    means.setdefault("mu", background_rate)
    means.setdefault("b_g0", 1 / background_rate)
    means.setdefault("phi", _lomax_scale(events.span, 0.999))
    if model.is_nonparametric:
        mean_u = events.excess[scored].mean() / events.width
        means.setdefault("b_beta", float(means["a_beta"] * (1 - mean_u) / mean_u))
        means.setdefault("b_beta2", means["b_beta"])
        means.setdefault("theta", _lomax_scale(offspring_lag_bound(events.time[scored]), 0.99))
        means.setdefault("b2", means["rho"] / _rho_for_unit_b2(means, model))
    return {name: means[name] for name in model.parameter_names}


def draw_scalars(means: Mapping[str, float], count: int, rng: Generator) -> dict[str, Floats]:
    """Draws of every scalar parameter from its prior, as in eq. 10."""
    scale = np.array([means.get(name, 1.0) for name in NAMES])[:, None]
    unit = rng.standard_exponential((len(NAMES), count))
    unit[[THETA, PHI]] = rng.pareto(2, (2, count))
    unit[ALPHA0] = rng.gamma(ALPHA0_SHAPE, 1 / ALPHA0_SHAPE, count)
    unit[SHARE] = rng.random(count)
    return dict(zip(NAMES, scale * unit, strict=True))


def given_means(priors: str | Mapping[str, float] | None) -> Mapping[str, float]:
    """The means that an argument ``priors`` sets, checked."""
    if priors is None or isinstance(priors, str):
        check_choice("priors", priors, (None, *PRIOR_SETS))
        return PRIOR_SETS[priors or "weak"]
    if not isinstance(priors, Mapping):
        raise CatalogError(
            f"priors is 'weak', 'paper', 'japan' or a dict of prior means by name, not {priors!r}."
        )
    for name in priors:
        check_choice("A prior's name", name, _SETTABLE)
    return {
        name: check_number(f"The prior mean of {name}", mean, above=0)
        for name, mean in priors.items()
    }


def _lomax_scale(bound: float, chance: float) -> float:
    """The scale at which a Lomax variable of shape 2 is under the bound with this chance."""
    return bound / (1 / math.sqrt(1 - chance) - 1)


def _rho_for_unit_b2(means: Mapping[str, float], model: HawkesModel) -> float:
    """Eqs. 5 and 6 at the prior means."""
    a, b = means["a_beta"], means["b_beta"]
    power = ((model.exponent or means["e"]) * np.arange(model.magnitude_terms)) ** means["d"]
    moments = np.exp(betaln(a + power, b) - betaln(a, b))
    return float((model.lag_count * means["theta"]) ** means["b1"] * moments.sum())


def offspring_lag_bound(time: Floats) -> float:
    """T_O: how long after the latest background event offspring come, but for the last tenth.

    The paper reads this off the catalog's labels. Here, an event is labelled offspring if the
    wait before it belongs to the shorter of two exponential distributions.
    """
    distinct = np.unique(time)
    waits = np.diff(distinct)
    is_offspring = np.append(False, _chance_of_short_wait(waits) > 0.5)
    latest_background = np.maximum.accumulate(np.where(is_offspring, -np.inf, distinct))
    lags = (distinct - latest_background)[is_offspring]
    return float(np.quantile(lags, 0.9) if len(lags) else np.median(waits))


def _chance_of_short_wait(waits: Floats) -> Floats:
    """Fit a mixture of two exponential distributions by EM."""
    short = np.where(waits < waits.mean(), 0.99, 0.01)
    for _ in range(_EM_ROUNDS):
        counts = np.array([short.sum(), (1 - short).sum()]) + 1e-9
        rates = counts / (np.array([short @ waits, (1 - short) @ waits]) + 1e-9 * waits.mean())
        heights = np.log(counts * rates)
        short = expit(heights[0] - heights[1] - (rates[0] - rates[1]) * waits)
    return short

"""The ETAS posterior density, in coordinates where it is nearly Gaussian.

Each parameter is mapped from its range onto the whole line. K is replaced by the expected number
of triggered events, which the data fix almost independently of α, c and p.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy
from scipy.special import expit, log_expit, logit

from ...arrays import Floats
from ...errors import CatalogError, check_choice, check_number
from ..fitting.search_space import Space
from .likelihood import EtasLikelihood, Values
from .parameters import NAMES

#: "weak", "inlabru", or by parameter name a frozen scipy.stats distribution or a 90% range.
Priors: TypeAlias = str | Mapping[str, Any]

#: A prior under this name is for K·c^−p, the K of ETAS.inlabru, and replaces the one for k.
INLABRU_K = "k_inlabru"
# Quantiles of c and of p. A prior for K·c^−p is smooth over about a tenth of their range.
_PRIOR_POINTS = 60


def resolve_priors(priors: Priors, mean_rate: float) -> dict[str, Any]:
    """A distribution for every parameter. ``mean_rate`` is the catalog's events a day."""
    if isinstance(priors, str):
        check_choice("priors", priors, ("weak", "inlabru"))
        return _inlabru() if priors == "inlabru" else _weak(mean_rate)
    if not isinstance(priors, Mapping):
        raise CatalogError("priors must be 'weak', 'inlabru', or a dict of distributions by name.")
    priors = dict(priors)
    for name, prior in priors.items():
        check_choice("priors", name, (*NAMES, INLABRU_K))
        if isinstance(prior, tuple | list):
            prior = priors[name] = _from_range(name, *checked_range(name, prior))
        if isinstance(prior, scipy.stats.rv_continuous) or not hasattr(prior, "logpdf"):
            raise CatalogError(
                f"The prior of {name} must be a frozen continuous distribution, such as "
                "scipy.stats.norm(2, 0.3), or a range (low, high). To hold a parameter at a "
                "value, use fixed=."
            )
    if INLABRU_K in priors and "k" in priors:
        raise CatalogError(f"Give a prior for k or for {INLABRU_K}, not for both.")
    chosen = {**_weak(mean_rate), **priors}
    if INLABRU_K in chosen:
        del chosen["k"]
    return chosen


def checked_range(name: str, limits: Any) -> tuple[float, float]:
    """The range that is to hold 90% of a prior. Only α may be 0 or less."""
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise CatalogError(f"The prior range of {name} must be (low, high), not {limits!r}.")
    least = -math.inf if name == "alpha" else 0
    low = check_number(f"The low end of the prior of {name}", limits[0], above=least)
    return low, check_number(f"The high end of the prior of {name}", limits[1], above=low)


def _from_range(name: str, low: float, high: float) -> Any:
    """Normal for α and log-normal for the others, as the intervals of a fit are."""
    deviations = 2 * scipy.stats.norm.ppf(0.95)
    if name == "alpha":
        return scipy.stats.norm((low + high) / 2, (high - low) / deviations)
    return scipy.stats.lognorm(math.log(high / low) / deviations, scale=math.sqrt(low * high))


def prior_density(priors: Mapping[str, Any], space: Space, name: str, values: Floats) -> Floats:
    """One parameter's prior density. One that is set on K·c^−p is averaged over c and p."""
    if name in priors:
        return priors[name].pdf(values)
    shares = (np.arange(_PRIOR_POINTS) + 0.5) / _PRIOR_POINTS
    c, p = (np.ravel(space.fixed.get(each, priors[each].ppf(shares))) for each in ("c", "p"))
    to_inlabru = (c[:, None] ** -p).ravel()
    return (priors[INLABRU_K].pdf(values[..., None] * to_inlabru) * to_inlabru).mean(axis=-1)


def _weak(mean_rate: float) -> dict[str, Any]:
    """Wide on every scale. Only μ grows with the size of a catalog, so only its prior does."""
    return {
        "mu": scipy.stats.gamma(0.5, scale=2 * mean_rate),
        "k": scipy.stats.lognorm(5.0, scale=0.01),
        "alpha": scipy.stats.uniform(0, 10),
        "c": scipy.stats.lognorm(3.0, scale=0.01),
        "p": scipy.stats.lognorm(0.5, scale=1.1),
    }


def _inlabru() -> dict[str, Any]:
    """The priors that ETAS.inlabru ships with."""
    return {
        "mu": scipy.stats.gamma(0.5, scale=1 / 0.5),
        INLABRU_K: scipy.stats.lognorm(0.5, scale=math.exp(-1)),
        "alpha": scipy.stats.uniform(0, 10),
        "c": scipy.stats.uniform(0, 1),
        "p": scipy.stats.uniform(1, 1),
    }


_MU, _K = NAMES.index("mu"), NAMES.index("k")
#: A start is kept this share of a parameter's range away from its ends.
_MARGIN = 0.01


@dataclass(frozen=True)
class _Axis:
    """One parameter's map from the whole line onto its range, by way of its logarithm or not."""

    is_log: bool
    low: float
    high: float

    def value(self, z: Floats) -> tuple[Floats, Floats]:
        """The parameter, and the logarithm of its derivative by z."""
        if np.isinf(self.high):
            return self.low + np.exp(z), z
        low, high = self._ends()
        inner = low + (high - low) * expit(z)
        log_slope = np.log(high - low) + log_expit(z) + log_expit(-z)
        return (np.exp(inner), log_slope + inner) if self.is_log else (inner, log_slope)

    def coordinate(self, value: float) -> float:
        if np.isinf(self.high):
            return float(np.log(max(value - self.low, _MARGIN * self.low)))
        low, high = self._ends()
        inner = np.log(value) if self.is_log else value
        return float(logit(np.clip((inner - low) / (high - low), _MARGIN, 1 - _MARGIN)))

    def _ends(self) -> Floats:
        return np.log([self.low, self.high]) if self.is_log else np.array([self.low, self.high])


class PosteriorDensity:
    """Likelihood times prior. The priors are cut off at the bounds of the fit."""

    def __init__(self, likelihood: EtasLikelihood, space: Space, priors: Mapping[str, Any]) -> None:
        self.likelihood = likelihood
        self._fixed = space.fixed
        self._priors = {
            name: prior
            for name, prior in priors.items()
            if ("k" if name == INLABRU_K else name) not in space.fixed
        }
        self._axes = {name: self._axis(name, space) for name in NAMES if name not in space.fixed}
        # A prior that bounds K needs K itself as the coordinate.
        self._counts_for_k = self._axes.get("k") == _Axis(False, 0.0, np.inf)

    def _axis(self, name: str, space: Space) -> _Axis:
        least, most = space.limits(name)
        prior = self._priors.get(name)
        support = (least, most) if prior is None else prior.support()
        low, high = max(least, support[0]), min(most, support[1])
        if np.isnan(support).any() or low >= high:
            raise CatalogError(
                f"The prior of {name} must give weight to values between {least:g} and {most:g}."
            )
        return _Axis(name in ("c", "p"), float(low), float(high))

    def coordinates(self, values: Mapping[str, float]) -> Floats:
        """A point near these parameters, and away from the ends of their ranges."""
        inside = {**values, "mu": max(values["mu"], 0.5 / self.likelihood.exposure)}
        if self._counts_for_k:
            _, triggered = self.likelihood.triggered(values["alpha"], values["c"], values["p"])
            inside["k"] = max(values["k"] * triggered.sum(), 0.5)
        return np.array([axis.coordinate(inside[name]) for name, axis in self._axes.items()])

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """The log density at each row of coordinates, and the rows of parameters."""
        values = np.tile([self._fixed.get(name, np.nan) for name in NAMES], (len(points), 1))
        density = np.zeros(len(points))
        # Far in a proposal's tails anything may overflow. Such points have no density.
        with np.errstate(all="ignore"):
            for z, (name, axis) in zip(points.T, self._axes.items(), strict=True):
                values[:, NAMES.index(name)], log_slope = axis.value(z)
                density += log_slope
            density += [self._log_likelihood(row) for row in values]
            density += self._log_prior(dict(zip(NAMES, values.T, strict=True)))
        return np.where(np.isfinite(density), density, -np.inf), values

    def _log_likelihood(self, row: Floats) -> float:
        """Where the row holds a count in the place of K, turn it into K, and add the Jacobian."""
        rate, expected = self.likelihood.triggered(*row[_K + 1 :])
        total = expected.sum()
        per_count = 1 / total if self._counts_for_k else 1.0
        row[_K] *= per_count
        if self.likelihood.has_missed:  # the count is then that of the recorded events' offspring
            return self.likelihood.value(Values(*row)) + np.log(per_count)
        return self.likelihood.value_from(row[_MU], row[_K], rate, total) + np.log(per_count)

    def _log_prior(self, values: dict[str, Floats]) -> Floats:
        to_inlabru = values["c"] ** -values["p"]
        values[INLABRU_K] = values["k"] * to_inlabru
        total = np.log(to_inlabru) if INLABRU_K in self._priors else np.zeros(len(to_inlabru))
        for name, prior in self._priors.items():
            total += prior.logpdf(values[name])
        return total

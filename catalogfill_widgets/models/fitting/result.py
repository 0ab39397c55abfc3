"""What the results of the Omori and ETAS fits have in common."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ...arrays import Floats
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve
from ...errors import check_choice, check_number
from ...results import Result
from ..censoring.observation import Observation
from .search_space import LINEAR, Estimate


@dataclass(frozen=True, repr=False, eq=False)
class FittedModel(Result):
    """A fit or a posterior."""

    _observation: Observation

    @property
    def catalog(self) -> Catalog:
        """The catalog that was given."""
        return self._observation.catalog

    @property
    def mc(self) -> float:
        """The lowest magnitude kept, which is also the reference magnitude of K."""
        return self._observation.mc

    @property
    def start(self) -> float:
        """The first day fitted. Earlier events are history."""
        return self._observation.start

    @property
    def end(self) -> float:
        """The last day fitted."""
        return self._observation.end

    @property
    def count(self) -> int:
        """The number of events scored."""
        return self._observation.count

    @property
    def completeness(self) -> CompletenessCurve | None:
        """The curve that censors the model, if there is one."""
        return self._observation.completeness

    @property
    def b_value(self) -> float:
        """As given, or the curve's own, or else estimated from the scored events."""
        return self._observation.b_value

    def _scope(self) -> str:
        return f"{self.count:,} events of M ≥ {self.mc:g}, {self._observation.period}"


@dataclass(frozen=True, repr=False, eq=False)
class LikelihoodFit(FittedModel):
    """A maximum-likelihood fit."""

    log_likelihood: float
    _estimate: Estimate
    #: The names of the parameters that were held.
    fixed: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def mu(self) -> float:
        """Background events a day."""
        return self._estimate.values["mu"]

    @property
    def k(self) -> float:
        """The productivity K."""
        return self._estimate.values["k"]

    @property
    def c(self) -> float:
        """The delay before the decay sets in, in days."""
        return self._estimate.values["c"]

    @property
    def p(self) -> float:
        """The exponent of the decay."""
        return self._estimate.values["p"]

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the observed information. NaN for a parameter held or at a bound."""
        names = list(self._estimate.values)
        return pd.DataFrame(self._estimate.covariance, index=names, columns=names, copy=True)

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors by name. NaN for a parameter held or at a bound."""
        errors = np.sqrt(np.diag(self._estimate.covariance))
        return dict(zip(self._estimate.values, errors.tolist(), strict=True))

    @property
    def aic(self) -> float:
        """−2·log L + 2·(free parameters), of the times alone."""
        return 2 * (len(self._estimate.values) - len(self.fixed) - self.log_likelihood)

    @property
    def marked_aic(self) -> float:
        """AIC with the magnitude density included, which censoring changes.

        Use it to compare plain and censored fits, and only where they score the same events.
        """
        return self.aic + 2 * (1 - float(self._observation.magnitude_log_density().sum()))

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """The interval from the standard error, symmetric in the logarithm except for α."""
        check_choice("name", name, list(self._estimate.values))
        value = self._estimate.values[name]
        reach = ndtri(central_tails(level)) * self.stderr[name]
        with np.errstate(all="ignore"):
            low, high = value + reach if name in LINEAR else value * np.exp(reach / value)
        return float(low), float(high)

    def to_dataframe(self) -> pd.DataFrame:
        """One row a parameter, with its value and standard error."""
        return pd.DataFrame({"value": self._estimate.values, "stderr": self.stderr})

    def _scope(self) -> str:
        return f"{super()._scope()}: log L = {self.log_likelihood:.2f}, AIC = {self.aic:.2f}"


def central_tails(level: float) -> Floats:
    """The two quantiles that enclose a central share, such as 0.9."""
    share = check_number("level", level, above=0, below=1)
    return np.array([1 - share, 1 + share]) / 2

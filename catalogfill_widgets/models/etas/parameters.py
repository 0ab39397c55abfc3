"""The five parameters of ETAS, and what follows from them."""

import math
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...catalog import Catalog, Time
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import CatalogError, check_number
from ..censoring.observation import Observation, checked_times
from ..gutenberg_richter import GutenbergRichter
from .likelihood import EtasLikelihood, intensity

NAMES = ("mu", "k", "alpha", "c", "p")


@dataclass(frozen=True)
class EtasParameters:
    """ETAS in Ogata's form, λ(t) = μ + Σ K·exp(α(mᵢ − mc))·(t − tᵢ + c)^−p.

    Parameters
    ----------
    mu
        Background events a day.
    k, alpha
        The productivity of an event of magnitude ``mc``, and its growth with magnitude.
    c, p
        The delay in days and the exponent of the Omori–Utsu decay.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> model = cf.EtasParameters(mu=0.5, k=0.014, alpha=1.8, c=0.005, p=1.15)
    >>> round(model.a, 3), round(model.branching_ratio(2.5, b_value=1, max_magnitude=7), 2)
    (0.207, 0.85)
    """

    mu: float
    k: float
    alpha: float
    c: float
    p: float

    def __post_init__(self) -> None:
        for name in NAMES:
            least = 0 if name in ("c", "p") else -math.inf
            object.__setattr__(self, name, check_number(name, getattr(self, name), above=least))
        if self.mu < 0 or self.k < 0:
            raise CatalogError(f"mu and k cannot be negative, but are {self.mu:g} and {self.k:g}.")

    @property
    def a(self) -> float:
        """A = K·c^(1−p)/(p − 1), the direct aftershocks of an event of magnitude ``mc``.

        It is infinite where p ≤ 1. Zhuang et al. (2017), eq. 2.
        """
        if self.p <= 1:
            return math.inf if self.k else 0.0
        return self.k * self.c ** (1 - self.p) / (self.p - 1)

    def branching_ratio(
        self,
        mc: float,
        *,
        b_value: float = 1.0,
        max_magnitude: float | None = None,
        magnitude_step: float = 0.0,
    ) -> float:
        """The mean number of direct aftershocks of an event. Above 1, sequences never die out.

        It is infinite where p ≤ 1, and where α ≥ b·ln 10 unless ``max_magnitude`` is given.
        """
        law = GutenbergRichter(mc, b_value, max_magnitude, magnitude_step)
        return self.a * law.mean_productivity(self.alpha) if self.k else 0.0

    def productivity(self, magnitude: ArrayLike, mc: float) -> Floats:
        """K·exp(α(m − mc))."""
        return self.k * np.exp(self.alpha * (np.asarray(magnitude, dtype=float) - mc))

    def triggering(self, lags: ArrayLike, magnitude: ArrayLike, mc: float) -> Floats:
        """Direct aftershocks a day, at these lags after an event. Zero before it."""
        days = np.asarray(lags, dtype=float)
        decay = np.where(days < 0, 0.0, (np.abs(days) + self.c) ** -self.p)
        return self.productivity(magnitude, mc) * decay

    def intensity(
        self,
        catalog: Catalog,
        mc: float,
        times: ArrayLike,
        *,
        completeness: CompletenessCurve | Region | None = None,
        b_value: float | None = None,
        missed_triggers: bool = True,
    ) -> Floats:
        """λ in events a day at these times, given the catalog's strictly earlier events.

        With a ``completeness`` curve the events missed under it trigger too, as in `fit_etas`.
        """
        observation = Observation.checked(catalog, mc, None, catalog.end + 1, completeness, b_value)
        return intensity(self, observation, missed_triggers, checked_times(catalog, times))

    def log_likelihood(
        self,
        catalog: Catalog,
        mc: float,
        *,
        start: Time | None = None,
        end: Time | None = None,
        completeness: CompletenessCurve | Region | None = None,
        b_value: float | None = None,
        missed_triggers: bool = True,
    ) -> float:
        """The log L that `fit_etas` maximises, with the same arguments."""
        observation = Observation.checked(catalog, mc, start, end, completeness, b_value)
        return EtasLikelihood(observation, missed_triggers, (self.c, self.c)).value(self)

    def to_dict(self) -> dict[str, float]:
        """The parameters by name."""
        return asdict(self)

    def to_inlabru(self) -> dict[str, float]:
        """The form of Kamranzad et al. and ETAS.inlabru, K·exp(α(m − mc))·(t/c + 1)^−p."""
        return {**asdict(self), "k": self.k * self.c**-self.p}

    @classmethod
    def from_inlabru(
        cls, mu: float, k: float, alpha: float, c: float, p: float
    ) -> "EtasParameters":
        """The inverse of `to_inlabru`."""
        given = cls(mu, k, alpha, c, p)
        return cls(mu, given.k * given.c**given.p, alpha, c, p)

    def to_normalized(self) -> dict[str, float]:
        """The form of the Hawkes paper, a·exp(α(m − mc))·p·c^p/(t + c)^(p+1).

        Its decay is a probability density, so its p is Ogata's p − 1 and must be positive.
        """
        if self.p <= 1:
            raise CatalogError(
                f"With p = {self.p:g} the decay has no finite integral, so it cannot be "
                "normalized. Keep Ogata's form, or hold p above 1 in the fit."
            )
        return {"mu": self.mu, "a": self.a, "alpha": self.alpha, "c": self.c, "p": self.p - 1}

    @classmethod
    def from_normalized(
        cls, mu: float, a: float, alpha: float, c: float, p: float
    ) -> "EtasParameters":
        """The inverse of `to_normalized`."""
        given = cls(mu, a, alpha, c, p)
        return cls(mu, given.k * given.p * given.c**given.p, alpha, c, given.p + 1)

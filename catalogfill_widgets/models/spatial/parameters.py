"""The eight parameters of space-time ETAS."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...errors import check_number
from ..etas.parameters import EtasParameters

NAMES = ("mu", "k", "alpha", "c", "p", "d", "q", "gamma")


@dataclass(frozen=True)
class SpatialEtasParameters:
    """Space-time ETAS, in days and km.

    λ(t, x) = μ·u(x) + Σ K·exp(α·Δm)·(Δt + c)^−p · (q − 1)/(πs)·(1 + r²/s)^−q, where
    s = D·exp(γ·Δm), Δm is a parent's magnitude less ``mc``, and u integrates to 1 over the area.

    Parameters
    ----------
    mu
        Background events a day in the area.
    k, alpha, c, p
        As in `EtasParameters`.
    d, gamma
        The squared width in km² of the aftershock zone of an event of magnitude ``mc``, and its
        growth with magnitude.
    q
        The exponent of the decay with squared distance. It must be above 1.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> model = cf.SpatialEtasParameters(0.5, 0.014, 1.8, 0.005, 1.15, d=1.0, q=2.0, gamma=1.0)
    >>> round(model.temporal.a, 3), float(model.radius(5.0, mc=3.0).round(2))
    (0.207, 2.72)
    """

    mu: float
    k: float
    alpha: float
    c: float
    p: float
    d: float
    q: float
    gamma: float

    def __post_init__(self) -> None:
        vars(self).update(vars(self.temporal))
        for name, least in (("d", 0), ("q", 1), ("gamma", -math.inf)):
            vars(self)[name] = check_number(name, getattr(self, name), above=least)

    @property
    def temporal(self) -> EtasParameters:
        """The model of the times alone, in an area so large that no aftershock leaves it."""
        return EtasParameters(self.mu, self.k, self.alpha, self.c, self.p)

    def radius(self, magnitude: ArrayLike, mc: float, share: ArrayLike = 0.5) -> Floats:
        """The distance in km that holds a share of an event's direct aftershocks."""
        scale = self.d * np.exp(self.gamma * np.subtract(magnitude, mc))
        return np.sqrt(scale * np.expm1(np.log1p(np.negative(share)) / (1 - self.q)))

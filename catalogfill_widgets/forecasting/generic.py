"""How aftershocks usually behave in each tectonic regime, before any has been recorded.

Reasenberg and Jones's rate of events of magnitude m or more, t days after a shock of magnitude M:

    10^(a + b(M − m)) · (t + c)^−p,  with b = 1
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..models.omori.law import omori_integral
from .constants import SPREAD_LEAST_MAGNITUDE


class Regime(NamedTuple):
    """The mean of a, the two terms of its spread between sequences, p, and c in days."""

    label: str
    a: float
    sigma_0: float
    sigma_1: float
    p: float
    c: float

    def a_spread(self, mainshock: float) -> float:
        """√(σ₀² + σ₁²/10^max(M, 6)): large shocks are more alike (Page et al. 2016)."""
        size = 10 ** max(mainshock, SPREAD_LEAST_MAGNITUDE)
        return float(np.sqrt(self.sigma_0**2 + self.sigma_1**2 / size))

    def expected(self, below_shock: ArrayLike, first: ArrayLike, last: ArrayLike) -> Floats:
        """The count between two lags, down to this many magnitude units below the shock."""
        return np.asarray(
            10 ** np.add(self.a, below_shock) * omori_integral(first, last, self.c, self.p)
        )


#: Page et al. (2016), and Hardebeck et al. (2019) for California, as in the USGS's code.
REGIMES = {
    "active": Regime("active shallow crust", -2.42, 0.49, 570, 0.98, 0.018),
    "subduction": Regime("subduction zone", -2.47, 0.49, 570, 0.88, 0.018),
    "stable": Regime("stable continent", -2.85, 0.49, 870, 0.73, 0.018),
    "southern_california": Regime("southern California", -2.30, 0.50, 0, 0.83, 0.0033),
    "northern_california": Regime("northern California", -2.64, 0.48, 0, 0.96, 0.012),
}
DEFAULT_REGIME = "active"

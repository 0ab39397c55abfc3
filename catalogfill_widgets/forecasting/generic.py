"""How aftershocks usually behave in each tectonic regime, before any has been recorded.

Reasenberg and Jones's rate of events of magnitude m or more, t days after a shock of magnitude M:

    10^(a + b(M − m)) · (t + c)^−p,  with b = 1
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..models.omori.law import omori_integral


class Regime(NamedTuple):
    """The mean of a, its standard deviation between sequences, p, and c in days."""

    label: str
    a: float
    a_spread: float
    p: float
    c: float

    def expected(self, below_shock: ArrayLike, first: ArrayLike, last: ArrayLike) -> Floats:
        """The count between two lags, down to this many magnitude units below the shock."""
        return np.asarray(
            10 ** np.add(self.a, below_shock) * omori_integral(first, last, self.c, self.p)
        )


#: The USGS's values: Page et al. (2016), and Hardebeck et al. (2019) for California.
REGIMES = {
    "active": Regime("active shallow crust", -2.42, 0.63, 0.98, 0.018),
    "subduction": Regime("subduction zone", -2.47, 0.63, 0.88, 0.018),
    "stable": Regime("stable continent", -2.85, 0.78, 0.73, 0.018),
    "southern_california": Regime("southern California", -2.30, 0.50, 0.83, 0.0033),
    "northern_california": Regime("northern California", -2.64, 0.48, 0.96, 0.012),
}
DEFAULT_REGIME = "active"

"""How many events a network loses on quiet days, where its detection fades out slowly."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, logsumexp

from ...arrays import Floats
from ...catalog import Catalog
from .bins import Bins, determined
from .usual_mc import counts_outside_gaps

# A bend in the magnitudes can be read as a high b under a wide σ, so β has a normal prior.
_BETA, _BETA_SPREAD = np.log(10), 0.35
_SIGMA_RANGE = (0.02, 0.8)
# The two parameters of fading must raise log L by this much.
_LEAST_GAIN = 5.0


@dataclass(frozen=True, eq=False)
class Fading:
    """At each cutoff, the events lost above it on quiet days, as a share of all above it."""

    cutoffs: Floats
    losses: Floats

    @classmethod
    def of(cls, catalog: Catalog) -> "Fading":
        """Fit 10^(−b·m)·Φ((m − μ)/σ) outside the gaps, after Ogata and Katsura (1993)."""
        real = determined(catalog)
        bins = Bins.covering(catalog.magnitude[real], catalog.magnitude_step)
        counts = counts_outside_gaps(bins, catalog.time[real], catalog.magnitude[real])
        # Where a catalog was cut and then rounded, its lowest bin is half empty.
        counts = np.r_[counts[1:], np.zeros(20)]
        above = bins.width * np.arange(len(counts))

        def cost(beta: float, mu: float, sigma: float) -> float:
            weights = log_ndtr((above - mu) / sigma) - beta * above
            prior = ((beta - _BETA) / _BETA_SPREAD) ** 2 / 2
            return float(prior - counts @ (weights - logsumexp(weights)))

        start, limits = (_BETA, above[np.argmax(counts)], 0.25), (0.1, 10)
        faded = minimize(lambda x: cost(*x), start, bounds=[limits, (-3, None), _SIGMA_RANGE])
        whole = minimize(lambda x: cost(x[0], -9, 0.1), [_BETA], bounds=[limits])
        beta, mu, sigma = faded.x
        law = np.exp(-beta * above) + 1e-300
        lost = law * -np.expm1(log_ndtr((above - mu) / sigma))
        losses = (lost[::-1].cumsum() / law[::-1].cumsum())[::-1]
        # Without a peak above the lowest magnitudes, fading cannot be told from a bend in the law.
        is_clear = whole.fun - faded.fun > _LEAST_GAIN and np.argmax(law - lost) > 0
        return cls(bins.cutoff(1 + np.arange(len(counts))), losses * is_clear)

    def loss(self, mc: float) -> float:
        """The share that is lost of the events of ``mc`` or more."""
        return float(np.interp(mc, self.cutoffs, self.losses))

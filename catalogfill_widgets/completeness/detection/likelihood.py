"""Magnitudes given their times: Gutenberg–Richter times a chance of detection.

After Ogata and Katsura (1993), the chance is Φ((m − μ)/σ). Here it levels off at a small leak,
not at 0. Real gaps let a few small events through, and a pure Φ could explain those only by a
wide σ, which makes the region far too tall.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special

from ...arrays import Floats, Ints
from ...catalog import Catalog
from ...errors import CatalogError, with_automatic_mc
from ...magnitudes import snap
from ..magnitudes.bins import Bins, determined

LN10 = float(np.log(10))
#: Mc lies this many σ above μ, where 98% of events are detected.
SIGMAS_TO_MC = 2
#: The sharpest edge that bins can show, as σ in bin widths.
SHARPEST = 0.25
BETA_BOUNDS = (0.1 * LN10, 4 * LN10)

_LEAST_EVENTS = 10
# Empty bins up to this far above the largest event stand for the tail of the law.
_TAIL = 1.0
# A blurred detection limit hardly affects rises in magnitude of at least this.
_LEAST_RISE = 0.2


def beta_positive(magnitude: Floats, step: float) -> tuple[float, int]:
    """β from the rises between successive magnitudes, and how many there are (0 if too alike)."""
    excess = np.diff(magnitude) - max(float(snap(_LEAST_RISE, step)), step)
    excess = excess[excess >= -step / 2]
    if excess.sum() <= step / 2:
        return np.nan, 0
    return float(np.log1p(step / excess.mean()) / step if step else 1 / excess.mean()), len(excess)


@dataclass(frozen=True, eq=False)
class Sample:
    """The events of magnitude mc or more, with magnitudes in bins of about 0.1."""

    mc: float
    threshold: float
    step: float
    width: float
    centres: Floats
    time: Floats
    magnitude: Floats
    bin: Ints

    @classmethod
    def of(cls, catalog: Catalog, mc: float) -> "Sample":
        kept = catalog.above(mc) & determined(catalog)
        magnitude = catalog.magnitude[kept]
        if len(magnitude) < _LEAST_EVENTS:
            finding = (
                f"Too few events: {len(magnitude)} have magnitude {mc:g} or more, and finding a "
                f"gap needs at least {_LEAST_EVENTS}."
            )
            raise CatalogError(
                with_automatic_mc(finding, "Lower mc, or select more of the catalog.")
            )
        bins = Bins.covering(magnitude, catalog.magnitude_step, lowest=mc)
        threshold = catalog.threshold(mc)
        centres = threshold + bins.width * (np.arange(bins.size + round(_TAIL / bins.width)) + 0.5)
        index = np.maximum(bins.index(magnitude), 0)
        time, step = catalog.time[kept], catalog.magnitude_step
        return cls(float(mc), threshold, step, bins.width, centres, time, magnitude, index)

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def rough_beta(self) -> float:
        """From b-positive, which gaps hardly affect."""
        beta, rises = beta_positive(self.centres[self.bin], self.width)
        return float(np.clip(beta, *BETA_BOUNDS)) if rises >= _LEAST_EVENTS else LN10

    def law(self, beta: float) -> Floats:
        """The Gutenberg–Richter probability of each bin."""
        weights = np.exp(-beta * (self.centres - self.threshold))
        return weights / weights.sum()

    def leak(self, mu: Floats, log_odds: Floats | float) -> Floats:
        """The chance far below μ that makes leaked events about these odds of those recorded."""
        return special.expit(log_odds - self.rough_beta * (mu - self.threshold))

    def chance(self, mu: Floats, sigma: Floats | float, log_odds: Floats | float) -> Floats:
        """The chance of detection in each bin, one row for each μ."""
        leak = self.leak(mu, log_odds)[:, None]
        return leak + (1 - leak) * special.ndtr(((self.centres[:, None] - mu) / sigma).T)

    def count_by(self, group: Ints, groups: int) -> Floats:
        """The number of events in each bin, one row for each group."""
        size = len(self.centres)
        counts = np.bincount(group * size + self.bin, minlength=groups * size)
        return counts.reshape(groups, size).astype(float)

    def log_likelihoods(self, counts: Floats, chance: Floats, beta: float) -> Floats:
        """Of each row of counts, recorded with its own row of chances."""
        weights = chance * self.law(beta)
        return special.xlogy(counts, weights / weights.sum(axis=1, keepdims=True)).sum(axis=1)

    def best_beta(self, counts: Floats, chance: Floats) -> float:
        """The β at which the sum of ``log_likelihoods`` is greatest."""
        by_bin, by_row = counts.sum(axis=0), counts.sum(axis=1)
        excess = self.centres - self.threshold

        def cost(beta: float) -> float:
            return beta * (by_bin @ excess) + by_row @ np.log(chance @ np.exp(-beta * excess))

        return float(optimize.minimize_scalar(cost, bounds=BETA_BOUNDS, method="bounded").x)

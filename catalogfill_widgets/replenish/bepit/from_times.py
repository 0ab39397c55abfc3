"""Step 2 of BEPIT where the gap search has found the true rate: F is that rate, and G the law.

The paper's F rests on the events above the region alone. In the first hours those are a handful,
and under a blind time they are not complete either.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...completeness.boundary import Region
from ...completeness.true_rate import TrueRate
from .image import BepitImage, TimeScale
from .marks import GutenbergRichterMarks
from .weights import Overlap, poisson_quantile


@dataclass(frozen=True, eq=False)
class RateRestoration:
    """As `Restoration`. The time axis follows the rate in the gaps, and the events elsewhere."""

    overlap: Overlap
    region: Region
    rate: TrueRate

    @property
    def marks(self) -> GutenbergRichterMarks:
        return GutenbergRichterMarks(self.rate.b_value, self.overlap.record.threshold)

    def resampled(self, rng: np.random.Generator) -> "RateRestoration":
        return replace(self, rate=self.rate.resampled(rng))

    @cached_property
    def _totals(self) -> tuple[Floats, Floats]:
        """Knots in time, and the number of events up to each."""
        record, rate = self.overlap.record, self.rate
        knots = np.union1d(rate.edges, self.region.knots().clip(record.start, record.end))
        counts = np.diff(np.interp(knots, rate.edges, np.cumsum(rate.counts)))
        covered = np.unique(record.cut(self.region, (knots[:-1] + knots[1:]) / 2).column)
        in_gaps = np.bincount(covered + 1, counts[covered], len(knots)).cumsum()
        return knots, in_gaps + record.up_to(knots, 1.0 * ~self.overlap.covered)

    @cached_property
    def image(self) -> BepitImage:
        return BepitImage(self.overlap.record, TimeScale.through(*self._totals), self.marks)

    def replay(self) -> tuple[BepitImage, ...]:
        return (self.image,)

    def expected_missing(self, area: float) -> float:
        return max(float(self._totals[1][-1]) * area - self.overlap.inside, 0.0)

    def draw_count(self, area: float, rng: np.random.Generator) -> int:
        """Those recorded in the region are known, so only the missing ones vary by chance."""
        return self.overlap.inside + poisson_quantile(rng.random(), self.expected_missing(area))

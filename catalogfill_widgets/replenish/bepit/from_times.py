"""BEPIT where the gap search has found the true rate: F is that rate, and G the law.

The paper's F rests on the events above the region alone. In the first hours those are a handful,
and under a blind time they are not complete either.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Mask
from ...completeness.blind_time import BlindTimeCurve
from ...completeness.boundary import CompletenessCurve, Envelope, Region
from ...completeness.shocks import unmissable
from ...completeness.true_rate import TrueRate
from ...magnitudes import snap
from ...models.censoring.missed import MissedEvents
from ...models.censoring.observation import Observation
from .image import BepitImage, TimeScale
from .marks import GutenbergRichterMarks
from .weights import Overlap, poisson_quantile

# Any point may be kept, since the number to keep is fixed and the chances are only estimates.
_LEAST_CHANCE = 1e-3


@dataclass(frozen=True, eq=False)
class RateRestoration:
    """As `Restoration`. The time axis follows the rate in the gaps, and the events elsewhere."""

    overlap: Overlap
    region: Region
    curve: CompletenessCurve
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
        return knots, in_gaps + record.up_to(knots, (~self.overlap.covered).astype(float))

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

    def make_room(self, x: Floats, y: Floats, rng: np.random.Generator) -> Mask:
        """Step 5: one point goes for each event recorded in the region, the likeliest seen first.

        The paper removes the nearest. Where most events were recorded, that leaves chance voids
        filled and the true gap short. This is sequential Poisson sampling (Ohlsson, 1998).
        """
        time, magnitude = self.image.inverse(x, y)
        magnitude = snap(magnitude, self.overlap.record.step)
        turns = rng.random(len(x)) / np.maximum(self._chance_missed(time, magnitude), _LEAST_CHANCE)
        is_kept = np.zeros(len(x), bool)
        is_kept[np.argsort(turns)[: len(x) - self.overlap.inside]] = True
        return ~is_kept | (magnitude >= unmissable(self.rate.events, self.rate.mc))

    def _chance_missed(self, time: Floats, magnitude: Floats) -> Floats:
        """By the blind time, and by the share recorded at each depth under any other curve."""
        rate, recorded = self.rate, np.ones(len(time))
        events = rate.events
        parts = self.curve.curves if isinstance(self.curve, Envelope) else (self.curve,)
        if others := tuple(part for part in parts if not isinstance(part, BlindTimeCurve)):
            seen = Observation(
                events, rate.mc, events.start, events.end, Envelope(others), rate.b_value
            )
            recorded -= MissedEvents.under(seen).chance(time, magnitude)
        for blind in (part for part in parts if isinstance(part, BlindTimeCurve)):
            per_day = rate.per_day[np.searchsorted(rate.edges[:-1], time)]
            recorded *= np.exp(-blind.blind_time * per_day * rate.share_above(magnitude))
        return 1 - recorded

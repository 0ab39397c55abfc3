"""The simple catalogs that the exercises are set on."""

from dataclasses import dataclass, replace

import numpy as np

from ...catalog import Catalog
from ...completeness.helmstetter import Helmstetter
from ...models.gutenberg_richter import GutenbergRichter
from ...models.omori.law import draw_lags, omori_integral

NAME = "Simulated exercise"
DAYS = 365.0
STEP = 0.1
_OMORI_C = 0.005
_LARGEST = 9.0
# Båth's law, roughly.
_MAINSHOCK_LEAD = 1.0


def steady_catalog(count: int, least: float, b_value: float, rng: np.random.Generator) -> Catalog:
    """A year of unclustered events of magnitude ``least`` or more."""
    magnitudes = GutenbergRichter(least, b_value, _LARGEST, STEP).draw(count, rng)
    times = rng.uniform(0, DAYS, count)
    return Catalog(times, magnitudes, start=0, end=DAYS, magnitude_step=STEP, name=NAME)


@dataclass(frozen=True)
class Aftershocks:
    """A mainshock on day 0, and about ``count`` aftershocks in a year that trigger no others.

    Their rate falls as (t + c)^−p, and their b-value is 1.
    """

    magnitude: float
    count: float
    p: float
    mc: float

    @classmethod
    def random(cls, mc: float, rng: np.random.Generator) -> "Aftershocks":
        magnitude = round(mc + rng.uniform(4.8, 5.5), 1)
        return cls(magnitude, rng.uniform(12_000, 24_000), rng.uniform(1.02, 1.12), mc)

    def expecting(self, count: float, start: float, end: float, least: float) -> "Aftershocks":
        """The same, scaled to have this `expected` number."""
        return replace(self, count=self.count * count / self.expected(start, end, least))

    @property
    def magnitudes(self) -> GutenbergRichter:
        return GutenbergRichter(self.mc, 1.0, self.magnitude - _MAINSHOCK_LEAD, STEP)

    def expected(self, start: float, end: float, least: float) -> float:
        """The mean number of magnitude ``least`` or more, well below the largest, in some days."""
        part, whole = omori_integral([start, 0], [end, DAYS], _OMORI_C, self.p)
        return float(self.count * 10 ** (self.mc - least) * part / whole)

    def gap(self, days: float, h: float = 0.75) -> Helmstetter:
        """The G and H curve that comes down to ``mc`` after so many days."""
        g = self.magnitude - self.mc - h * np.log10(days)
        return Helmstetter([(0.0, self.magnitude)], round(g, 2), h, floor=self.mc)

    def simulate(self, rng: np.random.Generator) -> Catalog:
        count = rng.poisson(self.count)
        lags = draw_lags(np.zeros(count), np.full(count, DAYS), _OMORI_C, self.p, rng)
        return Catalog(
            np.r_[0.0, lags],
            np.r_[self.magnitude, self.magnitudes.draw(count, rng)],
            start=0,
            end=DAYS,
            magnitude_step=STEP,
            name=NAME,
        )

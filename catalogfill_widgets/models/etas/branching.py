"""ETAS as a branching process: each generation of events triggers the next."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..gutenberg_richter import GutenbergRichter
from ..omori.law import draw_lags, omori_integral
from .parameters import EtasParameters


class Generation(NamedTuple):
    time: Floats
    magnitude: Floats
    #: Where each event's parent stands in the generation before.
    parent: Ints


@dataclass(frozen=True)
class Branching:
    """The rules by which events are born between day 0 and ``end``.

    No method makes more events than its ``limit``, so reaching it means that some were left out.
    """

    parameters: EtasParameters
    magnitudes: GutenbergRichter
    end: float

    def founders(self, imposed: Floats, rng: np.random.Generator, limit: int) -> Generation:
        """The imposed rows of (time, magnitude), and then the background events."""
        count = _draw_count(self.parameters.mu * self.end, rng, limit)
        time = np.append(imposed[:, 0], rng.uniform(0, self.end, count))
        magnitude = np.append(imposed[:, 1], self.magnitudes.draw(count, rng))
        return Generation(time, magnitude, np.full(len(time), -1))

    def children(self, parents: Generation, rng: np.random.Generator, limit: int) -> Generation:
        """Draw the total first and then each child's parent, since most parents have no child."""
        c, p, time_left = self.parameters.c, self.parameters.p, self.end - parents.time
        productivity = self.parameters.productivity(parents.magnitude, self.magnitudes.mc)
        expected = np.cumsum(productivity * omori_integral(0.0, time_left, c, p))
        count = _draw_count(expected[-1], rng, limit)
        parent = np.searchsorted(expected, np.sort(rng.random(count)) * expected[-1])
        born = parents.time[parent] + draw_lags(np.zeros(count), time_left[parent], c, p, rng)
        return Generation(np.minimum(born, self.end), self.magnitudes.draw(count, rng), parent)


def _draw_count(mean: float, rng: np.random.Generator, limit: int) -> int:
    # A mean far over the limit is cut down, since NumPy refuses a huge one.
    return min(int(rng.poisson(np.fmin(mean, 10.0 * limit + 1000))), limit)

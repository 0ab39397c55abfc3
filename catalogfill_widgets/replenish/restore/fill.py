"""RESTORE's missing events, step by step: Stallone and Falcone (2021), section 2.5."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import isotonic_regression

from ...arrays import Floats, Ints
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve
from ...completeness.magnitudes.b_value import share_of_lowest_bin
from ...completeness.magnitudes.bins import Bins
from ...magnitudes import TOLERANCE, dither, snap
from ..rate import GapRate, check_size


@dataclass(frozen=True, eq=False)
class Steps:
    """The gaps, in steps that each hold a few events above the curve: the groups of ``rate``."""

    bins: Bins
    magnitude_step: float
    rate: GapRate
    #: The Mc bin in each cell of ``rate``: 0 beside the gaps.
    level: Ints
    #: The events recorded under the curve. One row a step, one column a bin.
    recorded: Ints
    #: How full the lowest bin is beside the gaps. Filled to the brim, a gap would stand out.
    lowest_share: float
    #: The times between which the curve is constant, where added times are to be uniform there.
    uniform: Floats | None

    @classmethod
    def under(
        cls, curve: CompletenessCurve, events: Catalog, mc: float, corners: Floats, uniform: bool
    ) -> "Steps":
        """``events`` are those of ``mc`` or more. The curve is rounded up to a bin."""
        bins = Bins.covering(events.magnitude, events.magnitude_step, mc)

        def level(times: Floats) -> Ints:
            rise = (curve(times) - bins.lowest - TOLERANCE) / bins.width
            return np.ceil(np.clip(rise, 0, bins.size)).astype(np.int64)

        def rise_at(times: Floats) -> Floats:
            return level(times).astype(np.float64) * bins.width

        own, index = level(events.time), bins.index(events.magnitude)
        complete = events.time[index >= own]
        rate = GapRate.of(events, mc, complete, corners, rise_at)
        under = (index < own) & (events.time > events.start)
        recorded = np.zeros((max(len(rate.knots) - 1, 0), bins.size), np.int64)
        np.add.at(recorded, (rate.group_of(events.time[under]), index[under]), 1)
        share = share_of_lowest_bin(bins.count(events.magnitude[own == 0]))
        step, knots = events.magnitude_step, corners if uniform else None
        return cls(bins, step, rate, level(rate.middles), recorded, share, knots)

    @cached_property
    def unfilled(self) -> int:
        """The events in stretches that have none above the curve to count from."""
        steps = np.bincount(self.rate.group_of(self.rate.times), minlength=len(self.recorded))
        return int(self.recorded[steps == 0].sum())

    def totals(self, b_value: float, rng: np.random.Generator | None = None) -> Floats:
        """Eq. 1: the events of mc or more in each cell. With a generator, a bootstrap draw."""
        seen = 10 ** (-b_value * self.bins.width * self.level)
        size, shocks = len(self.rate.counted), len(self.rate.shocks)
        if rng is None:
            return self.rate.totals(seen, np.ones(size))
        return self.rate.totals(seen, rng.exponential(size=size), rng.random(shocks))

    def expected(self, totals: Floats, b_value: float) -> Floats:
        """Eq. 2: the Gutenberg–Richter count under the curve, in each step and bin."""
        steps, size = self.recorded.shape
        at_level = np.bincount(
            self.rate.group * (size + 1) + self.level, totals, steps * (size + 1)
        )
        above_bin = at_level.reshape(steps, size + 1)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        decay = 10 ** (-b_value * self.bins.width)
        expected = above_bin * (1 - decay) * decay ** np.arange(size)
        expected[:, 0] *= self.lowest_share
        check_size(expected.sum())
        return expected

    def missing(self, expected: Floats, rng: np.random.Generator) -> Ints:
        """Algorithm 1: expected minus recorded, in each step and bin.

        A chance surplus is set against the step's other bins and then against the steps beside
        it, and fractions are carried from bin to bin, so that neither biases the total.
        """
        deficit = expected - self.recorded
        running = np.r_[0, deficit.sum(axis=1).cumsum()]
        by_step = np.diff(isotonic_regression(running).x.clip(0, max(running[-1], 0)))
        wanted = np.maximum(deficit, 0)
        wanted *= (by_step / np.maximum(wanted.sum(axis=1), TOLERANCE))[:, None]
        whole = np.floor(wanted.cumsum() + rng.random())
        return np.diff(whole, prepend=0).astype(np.int64).reshape(expected.shape)

    def draw_events(
        self, missing: Ints, totals: Floats, b_value: float, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """A time in the step of each missing event (algorithm 2), and a magnitude in its bin."""
        index, step = np.divmod(np.repeat(np.arange(missing.size), missing.T.ravel()), len(missing))
        edges, times = self.rate.edges, np.empty(len(index))
        bounds = np.searchsorted(edges, self.rate.knots)
        for own in np.unique(index):
            rows, running = index == own, np.r_[0, np.cumsum(totals * (self.level > own))]
            low, high = running[bounds[step[rows]]], running[bounds[step[rows] + 1]]
            times[rows] = np.interp(rng.uniform(low, high), running, edges)
        if self.uniform is not None:
            after = np.searchsorted(self.uniform, times).clip(1, None)
            times = rng.uniform(self.uniform[after - 1], self.uniform[after])
        middle = self.bins.cutoff(index) + (self.bins.width - self.magnitude_step) / 2
        magnitudes = dither(middle, self.bins.width, rng, b_value * np.log(10))
        return times, snap(magnitudes, self.magnitude_step)

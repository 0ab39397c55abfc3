"""The horizontal axis of the unit square, and the knots through which it is interpolated."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...completeness.boundary import Region
from .record import Record
from .weights import Overlap

# A large event this far above the region is a shock with aftershocks, not just a recorded event.
_TOWERING = 1.2
# An interval that stands for this many events is cut into parts, each with its own rate.
_CROWDED, _PARTS = 24, 8
# Between the middles of two intervals the rate is followed up or down by at most this factor.
_STEEPEST = 30
# With fewer events, their chance spacing makes false bursts.
_FIRST_GROUP = 3
_NOTABLE_FALL = 0.05


@dataclass(frozen=True, eq=False)
class TimeScale:
    """The weighted share of events up to each time: Zhuang et al. (2019), eqs. 19 and 21."""

    knots: Floats
    shares: Floats

    @classmethod
    def weighted(cls, record: Record, weights: Floats, knots: Floats) -> "TimeScale":
        total = np.r_[0, np.cumsum(weights)]
        shares = total[np.searchsorted(record.time, knots, side="right")] / total[-1]
        # Events at the very start take up a strip of the square, but no time.
        return cls(np.r_[np.nextafter(record.start, -np.inf), knots], np.r_[0, shares])

    def smoothed(self, breaks: Floats, events: float) -> "TimeScale":
        """With the same shares at the knots, but a rate that glides instead of jumping there.

        Where thousands of events share one rate, ETAS reads each jump as triggering. The rate is
        interpolated as a power of the time since the last break, as aftershocks decay.
        """
        knots, steps = self.knots[1:], np.diff(self.shares[1:])
        crowded = np.flatnonzero(steps * events > _CROWDED)
        first = np.searchsorted(knots, breaks)
        first = first[np.searchsorted(first, np.arange(len(steps)), side="right") - 1]
        origin, unit = knots[first], np.diff(knots)[first]
        low, high = (np.log1p((ends - origin) / unit) for ends in (knots[:-1], knots[1:]))
        before, after = _slopes(steps / np.diff(knots), (low + high) / 2, first)

        cuts = np.linspace(low[crowded], high[crowded], _PARTS + 1)
        times = origin[crowded] + unit[crowded] * np.expm1(cuts)
        offsets = (cuts[:-1] + cuts[1:]) / 2 - cuts[_PARTS // 2]
        slopes = np.where(offsets < 0, before[crowded], after[crowded])
        rates = np.exp(np.clip(slopes * offsets, -np.log(_STEEPEST), np.log(_STEEPEST)))
        reached = np.cumsum(rates * np.diff(cuts, axis=0) * np.exp(offsets), axis=0)
        shares = self.shares[crowded + 1] + steps[crowded] * reached[:-1] / reached[-1]
        places = np.repeat(crowded + 2, _PARTS - 1)
        return TimeScale(
            np.insert(self.knots, places, times[1:-1].T.ravel()),
            np.insert(self.shares, places, shares.T.ravel()),
        )

    def share(self, time: Floats) -> Floats:
        return np.interp(time, self.knots, self.shares)

    def time(self, share: Floats) -> Floats:
        return np.maximum(np.interp(share, self.shares, self.knots), self.knots[1])


def _slopes(rates: Floats, middles: Floats, piece: Ints) -> tuple[Floats, Floats]:
    """The slope of the log rate before and after each interval's middle, never across a break."""
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.diff(np.log(rates)) / np.diff(middles)
    slopes[(np.diff(piece) != 0) | ~np.isfinite(slopes)] = np.nan
    before, after = np.r_[np.nan, slopes], np.r_[slopes, np.nan]
    return np.nan_to_num(before), np.nan_to_num(after)


def region_breaks(record: Record, region: Region, shocks: Floats) -> Floats:
    """The times at which the rate or the weights may jump, and the ends of the record."""
    towering = ~region.contains(shocks[:, 0], shocks[:, 1] - _TOWERING - record.step)
    early, late = region.edges[:, 0], region.edges[:, 2]
    ends = [limit(part[:, 0]) for part in region.parts for limit in (np.min, np.max)]
    times = np.concatenate(
        [early[early == late], ends, shocks[towering, 0], [record.start, record.end]]
    )
    return np.unique(np.clip(times, record.start, record.end))


def weights_after_shocks(record: Record, weights: Floats, covered: Mask, breaks: Floats) -> Floats:
    """The weights, with that of each shock on a break passed on to the event after it.

    A shock within a foreshock's gap stands for thousands of events. They belong among its
    aftershocks, and not in the seconds before it.
    """
    passed = weights.copy()
    for shock, time in zip(np.searchsorted(record.time, breaks), breaks, strict=True):
        if shock + 1 < len(record) and record.time[shock] == time and covered[shock + 1]:
            excess = max(passed[shock] - 1, 0)
            passed[shock : shock + 2] += -excess, excess
    return passed


def choose_knots(overlap: Overlap, breaks: Floats, spacing: int) -> Floats:
    """Every break, and every complete event beside the region, but only some of those above it.

    Through every one, each interval between two sparse events would get a rate of its own, and
    ETAS would read the noise as triggering. So the events between two breaks are split into equal
    groups of about ``spacing``, and the knots are the ends of the groups. Where the region's top
    falls within the first group, so does the rate, and that group is cut once more.
    """
    record, covered = overlap.record, overlap.covered
    is_sparse = overlap.complete & covered
    sparse = record.time[is_sparse]
    piece = np.searchsorted(breaks, sparse)
    counts = np.bincount(piece)
    size, groups = counts[piece], np.maximum(np.round(counts / spacing), 1)[piece]
    place = np.arange(len(sparse)) - (np.cumsum(counts) - counts)[piece]
    ends_group = (place + 1) * groups // size > place * groups // size
    if spacing > 1:
        ends_group &= place + 1 < size  # The last group runs on to the break.
        tops = overlap.sections.tops(len(record))[is_sparse]
        first = np.flatnonzero((place == 0) & (size >= 2 * _FIRST_GROUP))
        falls = tops[first] - tops[first + 2 * _FIRST_GROUP - 1] > _NOTABLE_FALL
        ends_group[first[falls] + _FIRST_GROUP - 1] = True
    return np.unique(np.concatenate([breaks, record.time[~covered], sparse[ends_group]]))

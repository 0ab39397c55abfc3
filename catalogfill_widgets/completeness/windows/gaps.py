"""Where, among the events that the sliding windows flag, a gap really begins and ends.

A window reacts as soon as part of it lies in a gap, so the flagged stretch is too long by up to
a window, and some stretches are flagged by chance. The events themselves settle both matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, Time
from ...errors import CatalogError
from ..magnitudes.lilliefors import lilliefors_bin
from ..shocks import mainshocks

# The evidence for a gap is weighed against this share of the small events being recorded.
_RECORDED_SHARE = 0.7
_DEEPEST = 0.05
# About this share of complete catalogs would show such evidence somewhere.
_FALSE_ALARMS = 0.05
# Onsets whose log-likelihood is within this of the best are all plausible.
_PLAUSIBLE = 3.0


def runs(flagged: Mask) -> list[tuple[int, int]]:
    """The (first, stop) indices of each run of True."""
    bounds = np.flatnonzero(np.diff(flagged, prepend=False, append=False))
    return [(int(first), int(stop)) for first, stop in bounds.reshape(-1, 2)]


@dataclass(frozen=True)
class SmallEventDeficit:
    """Evidence that small events are missing.

    An event is small if it lies below its window's Mc. ``small_share`` is the chance of that
    under the Gutenberg–Richter law.
    """

    magnitude: Floats
    is_small: Mask
    small_share: Floats

    def gaps(self, first: int, stop: int) -> Iterator[tuple[int, int]]:
        """The gaps among the events from ``first`` to ``stop``, as (opening shock, last event)."""
        evidence = self._evidence(first, stop, _RECORDED_SHARE)
        end = int(np.argmax(evidence - np.minimum.accumulate(evidence)))
        begin = int(np.argmin(evidence[: end + 1]))
        if evidence[end] - evidence[begin] <= np.log(len(self.magnitude) / _FALSE_ALARMS):
            return
        shock = self._opening_shock(first, first + begin, first + end)
        if shock > first:
            yield from self.gaps(first, shock + 1)
        yield shock, first + end - 1
        yield from self.gaps(first + end, stop)

    def _evidence(self, first: int, stop: int, recorded: float) -> Floats:
        """The running log-likelihood ratio of a gap of this depth to a complete record."""
        rows = slice(first, stop)
        ratios = self.is_small[rows] * np.log(recorded)
        ratios -= np.log1p((recorded - 1) * self.small_share[rows])
        return np.concatenate([[0], ratios.cumsum()])

    def _opening_shock(self, first: int, begin: int, stop: int) -> int:
        """Stallone and Falcone (2021), section 2.4: the largest event near the start of the gap.

        The start is placed more sharply by the gap's own depth than by the mild one tested for.
        """
        small, usual = self.is_small[begin:stop].mean(), self.small_share[begin:stop].mean()
        recorded = small * (1 - usual) / (usual * (1 - small))
        evidence = self._evidence(first, stop - 2, np.clip(recorded, _DEEPEST, _RECORDED_SHARE))
        plausible = np.flatnonzero(evidence <= evidence.min() + _PLAUSIBLE)
        candidates = np.maximum(first + plausible - 1, 0)
        return int(candidates[self.magnitude[candidates].argmax()])


#: A quiet period with fewer events says too little about Mc.
LEAST_QUIET_EVENTS = 50


def count_quiet_events(catalog: Catalog, quiet_end: Time | None) -> int:
    """How many events precede the sequence; 0 where too few do and no end was asked for."""
    if quiet_end is None:
        # The sequence begins with its first mainshock.
        count = int(mainshocks(catalog.magnitude).min(initial=len(catalog)))
        return count if count >= LEAST_QUIET_EVENTS else 0
    count = int(np.searchsorted(catalog.time, catalog.to_days(quiet_end)))
    if count < LEAST_QUIET_EVENTS:
        raise CatalogError(
            f"Only {count} usable events precede quiet_end={quiet_end!r}, and a quiet period needs "
            f"{LEAST_QUIET_EVENTS}. Give a later time, or leave quiet_end out."
        )
    return count


def bootstrap_sigma(
    counts: Ints, significance: float, size: int, rng: np.random.Generator
) -> float:
    """The spread of the Lilliefors Mc over resamples, in bins.

    It is half the range of the central 68%. A standard deviation would be set by the one or two
    resamples that fail the test far up the scale.
    """
    found = lilliefors_bin(rng.multinomial(counts.sum(), counts / counts.sum(), size), significance)
    if not (found >= 0).any():
        return 0.0
    low, high = np.quantile(found[found >= 0], [0.16, 0.84])
    return float(high - low) / 2

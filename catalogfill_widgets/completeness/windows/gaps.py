"""Where a gap begins and ends: the quiet period before it, and the evidence of the events in it.

A window reacts as soon as part of it lies in a gap, so the flagged stretch is too long by up to
a window, and some stretches are flagged by chance. A gap much shorter than a window is not flagged
at all. The events themselves settle all three matters.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, Time
from ...errors import Advice, CatalogError
from ...wording import describe_time
from ..magnitudes.lilliefors import lilliefors_bin
from ..shocks import gap_openers, mainshocks

# The evidence for a gap is weighed against this share of the small events being recorded.
_RECORDED_SHARE = 0.7
# A gap with no small event at all would make the ratio infinite.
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


# Mc falls by about a third of a unit each time the number of aftershocks doubles. So after a shock
# it is read from stretches of 4, 4, 8, 16... events.
_FIRST_STRETCH = 4
# In log-likelihood: what each stretch must gain, and all of them together after the largest shock.
_STRETCH_PENALTY, _LEAST_EVIDENCE = 0.5, 3.5
# Shorter stretches cannot show that a gap has closed, or at which magnitude the law takes over.
_LEAST_TO_CLOSE, _LEAST_FOR_BEND = 16, 64
# A shock raises Mc notably if it lies this far above the median of this many events before it, and
# as many after it come this many times faster than the catalog's average.
_STANDS_OUT, _EVENTS_BESIDE, _SPEED_UP = 2.3, 10, 4


def blinding_shocks(events: Catalog, mc: float) -> Ints:
    """The largest event, and each other of the ``gap_openers`` that may raise Mc once more."""
    time, magnitude, (times, sizes) = events.time, events.magnitude, gap_openers(events, mc).T
    rows = np.flatnonzero(np.isin(time, times) & (magnitude >= sizes.min()))
    before = np.r_[np.full(_EVENTS_BESIDE, mc), magnitude][
        rows[:, None] + np.arange(_EVENTS_BESIDE)
    ]
    taken = np.r_[time, np.full(_EVENTS_BESIDE, np.inf)][rows + _EVENTS_BESIDE] - time[rows]
    is_busy = _SPEED_UP * taken / _EVENTS_BESIDE < np.ptp(time) / len(time)
    stands_out = magnitude[rows] >= np.median(before, axis=1) + _STANDS_OUT
    return np.union1d(rows[is_busy & stands_out], [magnitude.argmax()])


def levels_after_shocks(index: Ints, shocks: Ints, decay: float, longest: int) -> Ints:
    """The Mc bin at each event that closely follows a large shock, and 0 where none is missing.

    ``index`` is the bin of each event, ``shocks`` are the large ones, and ``decay`` is the
    Gutenberg–Richter ratio of one bin to the one below. Knowing it, a few events can show a gap:
    their mean magnitude is too high.
    """
    levels, usual = np.zeros(len(index), np.int64), decay / (1 - decay)
    ranks = np.argsort(np.argsort(-index[shocks], kind="stable")) + 1
    sizes = _FIRST_STRETCH * 2 ** np.arange((2 * longest // _FIRST_STRETCH).bit_length())
    for (shock, last), rank in zip(pairwise([*shocks, len(index) - 1]), ranks, strict=True):
        # The last stretch before the next shock takes in any that would be too short.
        cuts = shock + 1 + np.r_[0, sizes]
        if cuts[-1] > last - _FIRST_STRETCH:
            cuts = np.r_[shock + 1, cuts[1:][cuts[1:] <= last - _FIRST_STRETCH], last + 1]
        # The next shock ends a stretch, but it was picked for its size, so it is no evidence.
        stretches = [index[first : min(stop, last)] for first, stop in pairwise(cuts)]
        gains = np.array([_gain(stretch, usual) - _STRETCH_PENALTY for stretch in stretches])
        # A gap does not reach across a long stretch that shows none.
        closed = np.cumsum((gains < 0) & (np.diff(cuts) >= _LEAST_TO_CLOSE)) > 0
        evidence = np.where(closed, -np.inf, gains.cumsum())
        if evidence.max() > _LEAST_EVIDENCE + np.log(rank):
            for number, stretch in enumerate(stretches[: evidence.argmax() + 1]):
                levels[cuts[number] : cuts[number + 1]] = _safe_level(stretch, usual)
            if len(stretch) >= _LEAST_FOR_BEND and cuts[number + 1] <= last:
                # A long last stretch may run far past the end of the gap.
                excess = np.cumsum(stretch - (usual + stretch.mean()) / 2)
                levels[cuts[number] + excess.argmax() + 1 : cuts[number + 1]] = 0
    return levels


def _gain(stretch: Ints, usual: float) -> float:
    """The log-likelihood ratio of a geometric law with a higher mean to that with the usual one."""
    if not len(stretch) or (mean := stretch.mean()) <= usual:
        return 0.0
    return len(stretch) * (
        mean * np.log(mean / usual) - (mean + 1) * np.log((mean + 1) / (usual + 1))
    )


def _safe_level(stretch: Ints, usual: float) -> int:
    """A bin from which a stretch is complete. Too high costs precision, and too low loses events.

    It is one bin above where the mean excess comes down to the usual, and at most the median.
    """
    median = int(np.ceil(np.median(stretch)))
    for level in range(median if len(stretch) >= _LEAST_FOR_BEND else 0):
        excess = stretch[stretch >= level] - level
        if excess.mean() <= usual * (1 + 1 / np.sqrt(len(excess))):
            return level + 1
    return median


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
        when = describe_time(catalog, catalog.to_days(quiet_end))
        raise CatalogError(
            Advice(
                f"Only {count} usable events precede quiet_end, {when}, and a quiet period "
                f"needs {LEAST_QUIET_EVENTS}.",
                "Give a later time, or leave quiet_end out.",
                on_screen=f"The quiet period holds only {count} usable events, and needs "
                f"{LEAST_QUIET_EVENTS}. Move “Quiet until” later.",
                button="Find the quiet period automatically",
                changes={"quiet_end": None},
            )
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

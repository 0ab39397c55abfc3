"""Completeness through time by sliding windows: Stallone and Falcone (2021), sections 2.3, 2.4."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Seed, read_only
from ...catalog import Catalog, Time, check_catalog
from ...errors import CatalogError, check_count, check_number, check_seed
from ...magnitudes import TOLERANCE
from ..boundary import counted
from ..magnitudes.b_value import b_above
from ..magnitudes.bins import LEAST_FOR_TEST, USUAL_WIDTH, Bins, determined
from ..magnitudes.lilliefors import lilliefors_bin
from ..shocks import gap_openers
from ..steps import StepCurve
from .gaps import SmallEventDeficit, bootstrap_sigma, count_quiet_events, runs

#: The fewest events in a window, or in a step that is tested alone.
LEAST_WINDOW = 2 * LEAST_FOR_TEST


@dataclass(frozen=True)
class Windows:
    """Magnitudes in time order, and how windows slide over them.

    A span is a column (first, stop) of event indices.
    """

    magnitude: Floats
    bins: Bins
    size: int
    step: int
    significance: float

    def slide(self) -> tuple[Ints, Ints]:
        """Cut all events into steps. Return the cuts, and the Mc bin of each step's window."""
        cuts = self._cuts(0, len(self.magnitude))
        return cuts, self._levels(self._centred(cuts).clip(0, len(self.magnitude)))

    def slide_in_gaps(self, gaps: list[tuple[int, int]], shocks: Ints) -> tuple[Ints, Ints]:
        """The last event of each step, and the Mc bin from each of those events to the next.

        Windows stay inside the gap, since complete events from outside dilute the estimate, and
        do not look ahead past a large shock. A step just after a shock takes the higher of its
        window's Mc and that of a short stretch, because Mc falls far within one window there.
        """
        ends: list[int] = []
        spans = [np.empty((2, 2, 0), dtype=np.int64)]
        for opening, last in gaps:
            ends.append(opening)
            inside = shocks[(shocks >= opening + LEAST_WINDOW) & (shocks <= last - LEAST_WINDOW)]
            for first, stop in pairwise(np.r_[opening, inside, last] + 1):
                cuts, segment = self._after_shock(first, stop)
                ends.extend(cuts[1:] - 1)
                spans.append(segment.clip(opening + 1, stop))
            # An empty span has bin 0, which is the level until the next gap.
            spans.append(np.zeros((2, 2, 1), dtype=np.int64))
        both = np.concatenate(spans, axis=-1)
        levels = self._levels(both.reshape(2, -1)).reshape(2, -1).max(axis=0)
        return np.array(ends, dtype=np.int64), levels[:-1]

    def _after_shock(self, first: int, stop: int) -> tuple[Ints, Ints]:
        """Cuts, and two spans for each step: its window, and its short stretch if it has one."""
        regular = self._cuts(first, stop)
        reach = int(min(self.size, stop - first)) // 2
        doublings = np.arange((reach // LEAST_WINDOW).bit_length())
        early = first + np.append(0, reach >> doublings[::-1])
        starts = np.union1d(regular[:-1], early)
        window = self._centred(regular)[:, np.searchsorted(regular, starts, side="right") - 1]
        stretch = np.searchsorted(early, starts, side="right") - 1
        short = early[np.minimum([stretch, stretch + 1], len(early) - 1)]
        return np.append(starts, stop), np.stack([window, short], axis=1)

    def _cuts(self, first: int, stop: int) -> Ints:
        steps = max(round((stop - first) / self.step), 1)
        return np.append(first + np.arange(steps) * self.step, stop)

    def _centred(self, cuts: Ints) -> Ints:
        first = (cuts[:-1] + cuts[1:] - self.size) // 2
        return np.array([first, first + self.size])

    def _levels(self, spans: Ints) -> Ints:
        counts = self.bins.count_between(self.magnitude, *spans)
        found = lilliefors_bin(counts, self.significance)
        # Where no cutoff passes, the fullest bin is the best that can be said.
        return np.where(found >= 0, found, counts.argmax(axis=1))


_LEAST_STEPS_IN_GAP = 2


@dataclass(frozen=True, eq=False, repr=False, init=False)
class WindowCurve(StepCurve):
    """Steps that follow the windows' Mc inside the gaps, and lie at ``mc`` outside them.

    ``window_times`` and ``window_mc`` hold every window's estimate, at its middle event. A gap
    must reach ``gap_level``. ``window`` and ``step`` are the sizes used, which are smaller than
    those asked for where the catalog is short.
    """

    window_times: Floats
    window_mc: Floats
    sigma: float
    gap_level: float
    window: int
    step: int
    asked_window: int

    def _describe(self, **details: Any) -> "WindowCurve":
        vars(self).update(details)
        return self

    @property
    def label(self) -> str:
        gaps = len(runs(self.levels > self.floor))
        return f"{counted(gaps, 'gap') if gaps else 'no gap'} in windows of {self.window:,} events"


def window_completeness(
    catalog: Catalog,
    mc: float,
    *,
    window: int = 1000,
    step: int = 250,
    significance: float = 0.05,
    seed: Seed = None,
    quiet_end: Time | None = None,
    resamples: int = 200,
) -> WindowCurve:
    """Follow Mc through time in sliding windows, and find the gaps as RESTORE does.

    A gap is a stretch where the windows' Lilliefors Mc lies more than 0.1 above ``mc`` and
    reaches mc + 2σ, and where small events are clearly scarce. It opens at a shock.

    Parameters
    ----------
    catalog
        The events.
    mc
        The reference completeness, and the lowest magnitude kept.
    window, step
        The number of events in a window, and by how many it moves. Both shrink in proportion
        where the catalog holds fewer than two windows.
    significance
        The level of the Lilliefors test.
    seed, resamples
        For σ, the spread of Mc over resamples of the quiet period.
    quiet_end
        When the sequence begins. By default, at the first shock within 1 unit of the largest.

    Returns
    -------
    CompletenessCurve
        With ``window_times`` and ``window_mc`` for plotting, ``sigma`` and ``b_value``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> magnitudes = (1.95 + np.random.default_rng(0).exponential(0.43, 6000)).round(1)
    >>> magnitudes[3000:4000] += 1  # nothing below M3 for a while
    >>> catalog = cf.Catalog(np.arange(6000), magnitudes)
    >>> cf.window_completeness(catalog, 2.0, seed=0)([1000, 3500, 5000])
    array([2., 3., 2.])
    """
    check_catalog(catalog)
    events = catalog.subset(catalog.above(mc) & determined(catalog))
    windows = _lay_out(events, mc, window, step, significance)
    bins, resamples = windows.bins, check_count("resamples", resamples)
    cuts, levels = windows.slide()
    reference = _reference_counts(events, windows, quiet_end, cuts[levels.argmin()])
    sigma = bootstrap_sigma(reference, windows.significance, resamples, check_seed(seed))
    least_rise = int(USUAL_WIDTH / bins.width + TOLERANCE) + 1
    peak_rise = max(least_rise, int(np.ceil(2 * sigma - TOLERANCE)))

    event_levels = np.repeat(levels, np.diff(cuts))
    b_value = b_above(events, bins.cutoff(event_levels))
    is_small = bins.index(events.magnitude) < event_levels
    small_share = 1 - 10 ** (-b_value * bins.width * event_levels)
    deficit = SmallEventDeficit(events.magnitude, is_small, small_share)
    gaps = [
        gap
        for first, stop in runs(levels >= least_rise)
        if levels[first:stop].max() >= peak_rise and _is_long_enough(stop - first, windows)
        for gap in deficit.gaps(cuts[first], cuts[stop])
    ]
    last_events, heights = windows.slide_in_gaps(gaps, _leading_shocks(events, mc, windows.step))
    curve = WindowCurve(
        events.time[last_events], bins.cutoff(heights), floor=bins.lowest, b_value=b_value
    )
    return curve._describe(
        window_times=read_only(events.time[(cuts[:-1] + cuts[1:]) // 2]),
        window_mc=read_only(bins.cutoff(levels)),
        sigma=sigma * bins.width,
        gap_level=float(bins.cutoff(peak_rise)),
        window=windows.size,
        step=windows.step,
        asked_window=int(window),
    )


def fitting_window(window: int, count: int) -> int:
    """The window, cut so that it fits twice into this many events."""
    return min(window, max(count // 2, LEAST_WINDOW))


def _lay_out(events: Catalog, mc: float, window: int, step: int, significance: float) -> Windows:
    window, step = check_count("window", window, least=LEAST_WINDOW), check_count("step", step)
    if len(events) < LEAST_WINDOW:
        raise CatalogError(
            f"Sliding windows need {LEAST_WINDOW} events of magnitude {mc:g} or more, and there "
            f"are {len(events)}. Lower mc or select more events."
        )
    size = fitting_window(window, len(events))
    bins = Bins.covering(events.magnitude, events.magnitude_step, mc)
    significance = check_number("significance", significance, above=0, below=1)
    return Windows(events.magnitude, bins, size, max(step * size // window, 1), significance)


def _reference_counts(events: Catalog, windows: Windows, quiet_end: Time | None, best: int) -> Ints:
    """The counts of the quiet period. Without one, those of the most complete window."""
    quiet = count_quiet_events(events, quiet_end)
    rows = slice(quiet) if quiet else slice(best, best + windows.size)
    return windows.bins.count(events.magnitude[rows])


def _is_long_enough(steps: int, windows: Windows) -> bool:
    """A real gap shows in neighbouring windows too, provided that they overlap."""
    return steps >= _LEAST_STEPS_IN_GAP or windows.step > windows.size / 2


def _leading_shocks(events: Catalog, mc: float, step: int) -> Ints:
    """The large shocks that are larger than every event in the step before them."""
    time, magnitude = gap_openers(events, mc).T
    rows = np.searchsorted(events.time, time)
    before = [events.magnitude[max(row - step, 0) : row].max(initial=-np.inf) for row in rows]
    return np.unique(rows[magnitude > before])

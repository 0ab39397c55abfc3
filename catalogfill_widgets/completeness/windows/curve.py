"""Completeness through time by sliding windows: Stallone and Falcone (2021), sections 2.3, 2.4."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Seed, read_only
from ...catalog import Catalog, Time, check_catalog
from ...errors import Advice, CatalogError, check_choice, check_count, check_number, check_seed
from ...magnitudes import TOLERANCE
from ...wording import counted
from ..magnitudes.b_value import b_above, with_b_value
from ..magnitudes.bins import LEAST_FOR_TEST, USUAL_WIDTH, Bins, determined
from ..magnitudes.lilliefors import lilliefors_bin
from ..steps import StepCurve
from .gaps import (
    SmallEventDeficit,
    blinding_shocks,
    bootstrap_sigma,
    count_quiet_events,
    levels_after_shocks,
    runs,
)

#: The fewest events in a window.
LEAST_WINDOW = 2 * LEAST_FOR_TEST
ALIGNMENTS, GAP_RULES = ("centred", "trailing"), ("tested", "plain")
# Section 2.4 takes a shorter run of steps for chance.
_LEAST_STEPS_IN_GAP = 2


@dataclass(frozen=True, eq=False, repr=False, init=False)
class WindowCurve(StepCurve):
    """Steps that follow the windows' Mc inside the gaps, and lie at ``mc`` outside them.

    ``window_times`` and ``window_mc`` hold every window's estimate, in the middle of its step. A
    gap must reach ``gap_level``. ``window`` and ``step`` are the sizes used, which are smaller than
    those asked for where the catalog is short.
    """

    window_times: Floats
    window_mc: Floats
    sigma: float
    gap_level: float
    window: int
    step: int
    asked_window: int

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
    alignment: str = "centred",
    gap_rule: str = "tested",
) -> WindowCurve:
    """Follow Mc through time in sliding windows, and find the gaps as RESTORE does.

    A gap is a stretch where the windows' Lilliefors Mc lies more than 0.1 above ``mc`` and
    reaches mc + 2σ, and where small events are clearly scarce. It opens at a shock. Just after a
    large shock Mc falls far within one window, so there it is read from shorter stretches.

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
    alignment
        Each step takes the Mc of the window that is ``"centred"`` on it, or of the ``"trailing"``
        one that ends with it, as in the paper.
    gap_rule
        ``"tested"``, as above, or the paper's ``"plain"`` rule: every run of two steps or more
        that reach mc + 2σ is a gap, and the windows alone set Mc in it.

    Returns
    -------
    CompletenessCurve
        With ``window_times`` and ``window_mc`` for plotting, ``sigma`` and ``b_value``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> magnitudes = (1.95 + np.random.default_rng(0).exponential(0.43, 6000)).round(1)
    >>> magnitudes[3000:4000] += 1  # nothing below M3 for a while
    >>> catalog = cf.Catalog(np.arange(6000), magnitudes)
    >>> cf.window_completeness(catalog, 2.0, seed=0)([1000, 3500, 5000]).round()
    array([2., 3., 2.])
    """
    check_catalog(catalog)
    check_choice("gap_rule", gap_rule, GAP_RULES)
    events = catalog.subset(catalog.above(mc) & determined(catalog))
    windows = Windows.over(events, mc, window, step, significance, alignment)
    bins, resamples = windows.bins, check_count("resamples", resamples)
    cuts, levels = windows.slide(0, len(events))

    # Without a quiet period, σ comes from the most complete window.
    quiet, best = count_quiet_events(events, quiet_end), cuts[levels.argmin()]
    reference = bins.count(
        events.magnitude[slice(quiet) if quiet else slice(best, best + windows.size)]
    )
    sigma = bootstrap_sigma(reference, windows.significance, resamples, check_seed(seed))
    least_rise = int(USUAL_WIDTH / bins.width + TOLERANCE) + 1
    gap_rise = max(least_rise, int(np.ceil(2 * sigma - TOLERANCE)))

    if gap_rule == "plain":
        own, marked = _plain_gaps(windows, cuts, levels, gap_rise)
    else:
        flagged = [
            (cuts[first], cuts[stop])
            for first, stop in runs(levels >= least_rise)
            if levels[first:stop].max() >= gap_rise and windows.is_long_enough(stop - first)
        ]
        own, marked = _tested_gaps(events, windows, np.repeat(levels, np.diff(cuts)), flagged)
    # An event's level holds from the event before it.
    ends = np.union1d(marked, np.flatnonzero(np.diff(own, append=0))).astype(int)
    ends = np.union1d(ends, [0]) if own[0] else ends
    curve = WindowCurve(events.time[ends], bins.cutoff(own[ends[1:]]), floor=bins.lowest)
    return with_b_value(curve, events, mc).annotated(
        warnings=(_PLAIN_RULE,) if gap_rule == "plain" else (),
        window_times=read_only(events.time[(cuts[:-1] + cuts[1:]) // 2]),
        window_mc=read_only(bins.cutoff(levels)),
        sigma=sigma * bins.width,
        gap_level=float(bins.cutoff(gap_rise)),
        window=windows.size,
        step=windows.step,
        asked_window=int(window),
    )


def fitting_window(window: int, count: int) -> int:
    """The window, cut so that it fits twice into this many events."""
    return min(window, max(count // 2, LEAST_WINDOW))


@dataclass(frozen=True)
class Windows:
    """Magnitudes in time order, and how windows slide over them."""

    magnitude: Floats
    bins: Bins
    size: int
    step: int
    significance: float
    is_trailing: bool

    @classmethod
    def over(
        cls, events: Catalog, mc: float, window: int, step: int, significance: float, alignment: str
    ) -> "Windows":
        window, step = check_count("window", window, least=LEAST_WINDOW), check_count("step", step)
        check_choice("alignment", alignment, ALIGNMENTS)
        if len(events) < LEAST_WINDOW:
            raise CatalogError(
                f"Sliding windows need {LEAST_WINDOW} events of magnitude {mc:g} or more, and "
                f"there are {len(events)}. Lower mc or select more events."
            )
        size = fitting_window(window, len(events))
        bins = Bins.covering(events.magnitude, events.magnitude_step, mc)
        significance = check_number("significance", significance, above=0, below=1)
        step = max(step * size // window, 1)
        return cls(events.magnitude, bins, size, step, significance, alignment == "trailing")

    def slide(self, first: int, stop: int) -> tuple[Ints, Ints]:
        """Cut these events into steps. Return the cuts, and the Mc bin of each step's window."""
        steps = max(round((stop - first) / self.step), 1)
        cuts = np.append(np.arange(steps) * self.step, stop - first)
        ends = cuts[1:] if self.is_trailing else (cuts[:-1] + cuts[1:] + self.size) // 2
        spans = np.clip([ends - self.size, ends], 0, stop - first)
        counts = self.bins.count_between(self.magnitude[first:stop], *spans)
        found = lilliefors_bin(counts, self.significance)
        # Where no cutoff passes, the fullest bin is the best that can be said.
        return first + cuts, np.where(found >= 0, found, counts.argmax(axis=1))

    def is_long_enough(self, steps: int) -> bool:
        """A real gap shows in neighbouring windows too, provided that they overlap."""
        return steps >= _LEAST_STEPS_IN_GAP or self.step > self.size / 2


def _tested_gaps(
    events: Catalog, windows: Windows, levels: Ints, flagged: list[tuple[int, int]]
) -> tuple[Ints, list[int]]:
    """The Mc bin at each event, 0 outside the gaps, and the last event of each step in them."""
    bins, index = windows.bins, windows.bins.index(events.magnitude)

    def decay_above(levels: Ints) -> float:
        return 10 ** (-b_above(events, bins.cutoff(levels)) * bins.width)

    decay = decay_above(levels)
    deficit = SmallEventDeficit(events.magnitude, index < levels, 1 - decay**levels)
    own = np.zeros(len(events), np.int64)
    ends: list[int] = []
    for shock, last in (gap for stretch in flagged for gap in deficit.gaps(*stretch)):
        # Windows slide again inside the gap, since complete events from outside dilute Mc.
        cuts, inside = windows.slide(shock + 1, last + 1)
        own[shock + 1 : last + 1] = np.repeat(inside, np.diff(cuts))
        ends.extend(cuts - 1)
    shocks = blinding_shocks(events, bins.lowest)
    # The first pass takes a short gap out of b, which it had lowered.
    early = levels_after_shocks(index, shocks, decay, windows.size)
    early = levels_after_shocks(index, shocks, decay_above(np.maximum(own, early)), windows.size)
    return np.maximum(own, early), ends


_PLAIN_RULE = Advice(
    "The paper's plain rule misses short gaps and the steep start of long ones, so more events "
    "may be missing than are added.",
    "gap_rule='tested' finds them.",
    on_screen="The paper's plain rule misses short gaps and the steep start of long ones, so more "
    "events may be missing than are added.",
    button="Use the tested rule",
    changes={"gap_rule": "tested"},
)


def _plain_gaps(windows: Windows, cuts: Ints, levels: Ints, rise: int) -> tuple[Ints, list[int]]:
    """The same by section 2.4, where a gap opens at the largest event of its first step."""
    own = np.zeros(len(windows.magnitude), np.int64)
    ends: list[int] = []
    each = np.repeat(levels, np.diff(cuts))
    for first, stop in runs(levels >= rise):
        if stop - first >= _LEAST_STEPS_IN_GAP:
            shock = cuts[first] + windows.magnitude[cuts[first] : cuts[first + 1]].argmax()
            own[shock + 1 : cuts[stop]] = each[shock + 1 : cuts[stop]]
            ends.extend(cuts[first + 1 : stop + 1] - 1)
    return own, ends

"""RESTORE's missing events, step by step: Stallone and Falcone (2021), section 2.5."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve
from ...completeness.magnitudes.bins import Bins, decay_per_bin
from ...errors import CatalogError
from ...magnitudes import TOLERANCE, dither, snap

# A smooth curve is cut into steps that each hold this many events above it.
_LEAST_COMPLETE_PER_STEP = 5
# Times are interpolated through every few events. Through each one, they would come in bursts.
_EVENTS_PER_KNOT = 8
_MOST_ADDED = 5_000_000


@dataclass(frozen=True)
class Steps:
    """Intervals (start, end] inside the gaps, with the Mc bin and the recorded counts of each."""

    start: Floats
    end: Floats
    level: Ints
    counts: Ints

    @property
    def below(self) -> Mask:
        """Which bins of each step lie below its Mc."""
        return np.arange(self.counts.shape[1]) < self.level[:, None]

    @property
    def complete(self) -> Ints:
        """N(M ≥ Mc) in each step."""
        return (self.counts * ~self.below).sum(axis=1)


def cut_into_steps(
    events: Catalog, bins: Bins, curve: CompletenessCurve, gaps: list[tuple[float, float]]
) -> Steps:
    """Cut the gaps at the curve's knots, as finely as the events above the curve can support.

    Each step takes the curve's value at its middle, rounded up to a bin.
    """
    complete = events.time[events.magnitude >= curve(events.time) - TOLERANCE]
    onsets = set(curve.onsets)
    cuts = [_supported_knots(curve.knots(*gap), complete, onsets) for gap in gaps]
    start = np.concatenate([[], *(knots[:-1] for knots in cuts)])
    end = np.concatenate([[], *(knots[1:] for knots in cuts)])
    rise = (curve((start + end) / 2) - bins.lowest - TOLERANCE) / bins.width
    level = np.ceil(np.clip(rise, 0, bins.size)).astype(np.int64)
    first, stop = np.searchsorted(events.time, [start, end], side="right")
    return Steps(start, end, level, bins.count_between(events.magnitude, first, stop))


def _supported_knots(knots: Floats, complete: Floats, onsets: set[float]) -> Floats:
    passed = np.searchsorted(complete, knots, side="right").tolist()
    kept = [0]
    for knot in range(1, len(knots) - 1):
        support = min(passed[knot] - passed[kept[-1]], passed[-1] - passed[knot])
        if support >= _LEAST_COMPLETE_PER_STEP or knots[knot] in onsets:
            kept.append(knot)
    return knots[[*kept, -1]]


def expected_counts(
    steps: Steps, bins: Bins, b_value: float, rng: np.random.Generator | None
) -> Floats:
    """Eqs. 1 and 2: the Gutenberg–Richter count in each bin below each step's Mc.

    With a generator, one draw of those counts. Each complete event gets an Exp(1) weight, as in
    the Bayesian bootstrap, and the counts are Poisson.
    """
    complete = steps.complete if rng is None else rng.gamma(steps.complete)
    decades = b_value * bins.width * (steps.level[:, None] - np.arange(bins.size))
    cumulative = complete[:, None] * 10 ** np.clip(decades, 0, 100)
    expected = cumulative * (1 - 10 ** (-b_value * bins.width)) * steps.below
    if expected.sum() > _MOST_ADDED:
        raise CatalogError(
            f"With b = {b_value:.3g} the gaps would take {expected.sum():.2g} events. "
            "Raise mc or lower b."
        )
    return expected if rng is None else rng.poisson(expected).astype(float)


def usual_share_of_lowest_bin(events: Catalog, steps: Steps, bins: Bins) -> float:
    """How full the lowest bin is outside the gaps, where it is clearly not full; otherwise 1.

    A catalog that was cut and then rounded has only half of that bin. Filled to the brim, a gap
    would stand out from the rest of the record.
    """
    outside = bins.count(events.magnitude) - steps.counts.sum(axis=0)
    decay = decay_per_bin(outside[1:])
    expected = outside[1:].sum() * (1 / decay - 1) if decay else 0
    is_short = outside[0] < expected - 4 * np.sqrt(expected)
    return float(outside[0] / expected) if is_short else 1.0


def missing_counts(steps: Steps, expected: Floats, rng: np.random.Generator) -> Ints:
    """Algorithm 1: expected minus recorded, in each bin below each step's Mc.

    A bin's chance surplus is set against the step's other bins, and fractions are carried from
    bin to bin, so that neither biases the total.
    """
    deficit = (expected - steps.counts) * steps.below
    wanted = np.maximum(deficit, 0)
    share = np.maximum(deficit.sum(axis=1), 0) / np.maximum(wanted.sum(axis=1), TOLERANCE)
    running = np.floor((wanted * share[:, None]).cumsum() + rng.random())
    return np.diff(running, prepend=0).astype(np.int64).reshape(expected.shape)


def draw_times(
    events: Catalog,
    bins: Bins,
    steps: Steps,
    missing: Ints,
    uniform: bool,
    rng: np.random.Generator,
) -> Floats:
    """Algorithm 2: times within each step, uniform or as dense as its complete events."""
    index = bins.index(events.magnitude)
    times = [np.empty(0)]
    for start, end, level, counts in zip(steps.start, steps.end, steps.level, missing, strict=True):
        rows = slice(*np.searchsorted(events.time, [start, end], side="right"))
        guides = np.concatenate([[start], events.time[rows][index[rows] >= level], [end]])
        pieces = 1 if uniform else max(len(guides) // _EVENTS_PER_KNOT, 1)
        ranks = np.arange(pieces + 1) * (len(guides) - 1) // pieces
        drawn = np.interp(rng.random(counts.sum()) * ranks[-1], ranks, guides[ranks])
        times.append(np.maximum(drawn, np.nextafter(start, np.inf)))
    return np.concatenate(times)


def draw_magnitudes(
    missing: Ints, bins: Bins, step: float, b_value: float, rng: np.random.Generator
) -> Floats:
    """A magnitude in the bin of each missing event, on the catalog's own grid."""
    index = np.repeat(np.arange(missing.size) % bins.size, missing.ravel())
    middle = bins.cutoff(index) + (bins.width - step) / 2
    return snap(dither(middle, bins.width, rng, b_value * np.log(10)), step)

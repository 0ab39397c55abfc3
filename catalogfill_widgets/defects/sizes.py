"""Defects in the magnitudes: slips, placeholders, mixed scales, and a mainshock that is absent."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from ..catalog import Catalog
from ..magnitudes import TOLERANCE, snap_up, undetermined
from .defect import LEAST_EVENTS, NOTABLE_SHARE, Defect

#: Chile 1960, the largest earthquake on record, is given as 9.5 or 9.6.
LARGEST_KNOWN = 9.6
# With the median above this, the marks are on another scale, such as the energy class.
_HIGHEST_MEDIAN = 7.0
_GREAT, _LEAST_BREAK = 8.5, 0.75
# Values this far below all the others stand for "unknown".
_PLACEHOLDER_GAP = 1.5
# A shock this far above the median magnitude has aftershocks in the catalog, unless it is deep.
_FERTILE_EXCESS, _DEEP_KM, _MOST_SUSPECTS = 2.5, 60.0, 6
_BURST_DAYS = np.array([0.01, 0.04, 0.2, 1.0])
_LEAST_BURST, _UNLIKELY_SIZE, _NEIGHBOURS = 10, 1e-5, 10
# After a mainshock only large events are recorded. Their mean lies this far above the median, and
# in 76 real sequences the shock itself stood more than this above that mean.
_RAISED_MEAN, _LEAST_LEAD, _BURST_SPEED = 0.9, 1.3, 30
# Two b-values, or two counts, differ clearly by this many standard errors.
_CLEAR_B, _CLEAR_COUNT = 2.5, 4.0
_LEAST_FOR_B, _BIN, _BREAK_RATIO = 30, 0.1, 2.0
_SCALE = re.compile(r"m?(w|l|d|c|s|b|j|v|h|n)", re.IGNORECASE)


def impossible(magnitude: Floats) -> Mask:
    """Which magnitudes no earthquake has had."""
    is_beyond = magnitude > LARGEST_KNOWN + TOLERANCE
    if not is_beyond.any() or np.median(magnitude) >= _HIGHEST_MEDIAN:
        return np.zeros(len(magnitude), bool)
    # A simulated law may run on past the limit, but then with no break.
    sizes = np.r_[magnitude[~is_beyond].max(), np.sort(magnitude[is_beyond])]
    breaks = np.flatnonzero(np.diff(sizes) >= _LEAST_BREAK * (sizes[0] > _GREAT))
    return magnitude >= (sizes[breaks[0] + 1] if len(breaks) else np.inf)


def placeholders(catalog: Catalog) -> Mask:
    """Which magnitudes stand for "unknown": a spike of zeros, or values far below the rest."""
    magnitude = catalog.magnitude
    found = undetermined(magnitude, catalog.magnitude_step)
    if len(magnitude) >= LEAST_EVENTS:
        low = np.unique(magnitude[magnitude <= np.median(magnitude)])[:4]
        gaps = np.flatnonzero((np.diff(low) >= _PLACEHOLDER_GAP) & (low[:-1] <= 0))
        found = found | (magnitude <= low[gaps[-1]] if len(gaps) else False)
    return found


def wrong_magnitudes(catalog: Catalog) -> Iterator[Defect]:
    if (too_large := impossible(catalog.magnitude)).any():
        yield Defect.of_events("impossible_magnitude", catalog, too_large, True)
    if (unknown := placeholders(catalog)).any():
        # The estimators of b and Mc leave a spike of zeros out by themselves.
        is_serious = (unknown & ~undetermined(catalog.magnitude, catalog.magnitude_step)).any()
        yield Defect.of_events("placeholder_magnitudes", catalog, unknown, bool(is_serious))


def barren_shocks(catalog: Catalog) -> Iterator[Defect]:
    """The largest events, if nothing follows them although a smaller shock has a sequence.

    Where no shock has one, only a magnitude far beyond the Gutenberg–Richter law is suspect.
    """
    time, magnitude = catalog.time, catalog.magnitude
    if len(time) < LEAST_EVENTS:
        return
    median = float(np.median(magnitude))
    largest = np.argsort(-magnitude, kind="stable")[:_MOST_SUSPECTS]
    barren: list[int] = []
    for row in largest[magnitude[largest] >= median + _FERTILE_EXCESS]:
        after = np.searchsorted(time, time[row] + _BURST_DAYS, "right") - row - 1
        before = row - np.searchsorted(time, time[row] - _BURST_DAYS)
        if (after >= 2 * before + _LEAST_BURST)[:-1].any():
            # Magnitudes err, so a barren event must stand clear of this one.
            barren = [each for each in barren if magnitude[each] > magnitude[row] + 0.25]
            break
        is_deep = catalog.depth is not None and abs(catalog.depth[row]) > _DEEP_KM
        following = magnitude[row + 1 : row + 1 + _NEIGHBOURS]
        earlier = magnitude[max(row - _NEIGHBOURS, 0) : row]
        if is_deep or time[row] + _BURST_DAYS[1] > catalog.end or not len(following):
            continue
        usual = np.median(earlier) if len(earlier) else median
        hides = np.median(following) > usual + 2 / 3 * _RAISED_MEAN
        # A network may be down for the first hours, so the whole day counts too, more loosely.
        most = np.append(before[:-1] + 3 * np.sqrt(before[:-1]) + 3, 3 * before[-1] + _LEAST_BURST)
        if not hides and (after <= most).all():
            barren.append(int(row))
    else:
        mean_excess = max(float(np.mean(magnitude[magnitude >= median])) - median, 0.1)
        mean_excess += catalog.magnitude_step / 2
        chance = len(time) / 2 * np.exp((median - magnitude[barren]) / mean_excess)
        barren = [row for row, p in zip(barren, chance, strict=True) if p < _UNLIKELY_SIZE]
    if barren:
        yield Defect.of_events("suspect_magnitude", catalog, np.sort(barren), True)


def missing_mainshock(catalog: Catalog) -> Iterator[Defect]:
    """A burst in which small events are hidden, with no shock large enough to hide them."""
    time, magnitude, count = catalog.time, catalog.magnitude, _NEIGHBOURS
    if len(time) < 5 * count:
        return
    means = np.convolve(magnitude, np.full(count, 1 / count), "valid")
    usual_span = count * (time[-1] - time[0]) / len(time)
    is_burst = (time[count - 1 :] - time[: 1 - count]) * _BURST_SPEED < usual_span
    row = int(np.argmax(np.where(is_burst, means, -np.inf)))
    in_a_day = np.searchsorted(time, time + 1) - np.arange(len(time))
    # A swarm of large events is no such burst: it is small, or its events stay large.
    if not is_burst[row] or in_a_day[row] < max(5 * count, in_a_day.max() / 2):
        return
    later = magnitude[row + in_a_day[row] // 2 : row + 2 * in_a_day[row]]
    if means[row] < np.median(later) + _RAISED_MEAN:
        return
    first = int(np.searchsorted(time, time[row] - 1))
    largest = float(magnitude[first : row + count].max())
    if largest < means[row] + _LEAST_LEAD:
        waits = np.diff(time[: row + 1], prepend=-np.inf)
        onset = time[np.flatnonzero(waits > time[row + count - 1] - time[row])[-1]]
        yield Defect.of_absent("missing_mainshock", 1, onset, onset, True, largest=largest)


def mixed_scales(catalog: Catalog) -> Iterator[Defect]:
    """Two magnitude scales by their labels, or else a break in the counts where they may meet."""
    if len(catalog) < LEAST_EVENTS:
        return
    magnitude, step = catalog.magnitude, catalog.magnitude_step
    labels = catalog.extra.get("magnitude_type", np.full(len(catalog), None))
    codes, names = pd.factorize(labels)
    if {"V", "D"} <= {*names} <= {*"VvDdJW"}:
        # These are the ways in which the JMA works out its one scale.
        names = [name if name == "W" else "Mj" for name in names]
    scale = np.array([*map(_scale_of, names), ""])[codes]
    tally = pd.Series(scale[scale != ""]).value_counts()
    tally = tally[tally >= max(3, NOTABLE_SHARE / 4 * len(catalog))]
    if (at := _break_in_counts(magnitude, step)) is not None:
        # A gap makes such a break too, but not at the times when smaller events are recorded.
        at = _break_in_counts(magnitude[1:][magnitude[:-1] < at - _BIN], step)
    if len(tally) > 1:
        small, large = sorted(tally.index[:2], key=lambda name: magnitude[scale == name].mean())
        switch = _switch(magnitude, scale == large)
        b_values = _b_either_side(magnitude, step, switch)
        yield Defect.of_events(
            "mixed_magnitudes",
            catalog,
            (scale != tally.index[0]) & (scale != ""),
            bool(b_values) or at is not None,
            scales={name: int(count) for name, count in tally.items()},
            small=small,
            large=large,
            switch=switch,
            b_values=b_values,
        )
    elif at is not None:
        yield Defect.of_events("mixed_magnitudes", catalog, magnitude >= at, True, switch=at)


def _switch(magnitude: Floats, is_large: Mask) -> float:
    """The magnitude from which nearly all events are on one scale, or else most of that scale."""
    cutoffs = np.unique(snap_up(magnitude, _BIN))
    above = [np.sort(values) for values in (magnitude[is_large], magnitude)]
    own, every = (len(x) - np.searchsorted(x, cutoffs - TOLERANCE) for x in above)
    is_pure = (own >= (1 - NOTABLE_SHARE) * every) & (own > is_large.sum() / 4)
    fallback = snap_up(np.quantile(above[0], 0.1), _BIN)
    return float(cutoffs[is_pure][0] if is_pure.any() else fallback)


def _scale_of(label: object) -> str:
    """Mww, MW and mwr are one scale."""
    text = str(label).strip()
    match = _SCALE.match(text)
    return f"M{match[1].lower()}".replace("Ml", "ML").replace("Mb", "mb") if match else text[:12]


def _b_either_side(magnitude: Floats, step: float, switch: float) -> tuple[float, ...]:
    """The b-value from where the record is complete and from the switch, if they clearly differ.

    Both come from rises between consecutive events (b-positive), which a gap hardly affects.
    """
    estimates = []
    for least in (float(np.median(magnitude)), switch):
        rises = np.diff(magnitude[magnitude >= least - TOLERANCE])
        excess = rises[rises >= 2 * _BIN - TOLERANCE] - 2 * _BIN + step / 2
        if len(excess) < _LEAST_FOR_B or excess.mean() < TOLERANCE:
            return ()
        estimates.append((np.log10(np.e) / excess.mean(), len(excess)))
    (low, many), (high, few) = estimates
    # The second sample is part of the first.
    error = low * np.sqrt(max(1 / few - 1 / many, 0))
    is_clear = few < many and abs(high - low) > max(_CLEAR_B * error, 0.1)
    return (float(low), float(high)) if is_clear else ()


def _break_in_counts(magnitude: Floats, step: float) -> float | None:
    """A magnitude above the mode at which the counts rise again, as no natural law has them do."""
    width = 2 * max(step, _BIN)
    if width > 0.5 or len(magnitude) < LEAST_EVENTS or np.ptp(magnitude) > 2 * LARGEST_KNOWN:
        return None
    # Each pair of bins is summed, since some agencies favour even tenths.
    lowest = np.floor(magnitude.min())
    counts = np.bincount(((magnitude - lowest + TOLERANCE) / (width / 2)).astype(int), minlength=4)
    counts = counts[:-1] + counts[1:]
    mode = int(counts.argmax())
    counts = counts[mode:]
    fewest = np.minimum.accumulate(counts)
    is_clear = counts - fewest > _CLEAR_COUNT * np.sqrt(counts + fewest)
    rises = np.flatnonzero(is_clear & (counts > _BREAK_RATIO * fewest))
    return round(float(lowest + (mode + rises[0] + 1) * width / 2), 2) if len(rises) else None


def coarse_magnitudes(catalog: Catalog) -> Iterator[Defect]:
    """Earthquake magnitudes in halves or units. Eruptions, which are years apart, have classes."""
    is_dense = len(catalog) >= LEAST_EVENTS and np.median(np.diff(catalog.time)) < 1
    if is_dense and catalog.magnitude_step >= 0.5:
        everything = np.ones(len(catalog), bool)
        step = catalog.magnitude_step
        yield Defect.of_events("coarse_magnitudes", catalog, everything, step >= 1, step=step)

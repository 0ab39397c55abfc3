"""The level at which a catalog is usually complete, outside its gaps."""

import numpy as np

from ...arrays import Floats, Ints
from ...catalog import Catalog, check_catalog
from ...errors import CatalogError
from .bins import LEAST_FOR_TEST, USUAL_WIDTH, Bins, determined
from .lilliefors import lilliefors_bin, mean_p_value

# The catalog is cut into this many stretches of events, where each can hold enough.
_STRETCHES = 200
_LEAST_PER_STRETCH = 50
# A stretch is in a gap where its mean magnitude is this many standard errors above the usual.
_GAP_ERRORS = 1.5
# With more events than this the test rejects departures from the law that no user would mind.
_MOST_TESTED = 2000
_ALPHA = 0.01
# Whoever cut a catalog at its lowest magnitude had a reason. It takes more to overrule them.
_ALPHA_AT_CUT = 0.0003
# Where detection fades out, it is complete this far above the fullest bin. The test lacks the
# power to see the first part of that rise, and any misfit beyond it has other causes.
_RISE_ABOVE_PEAK = (0.2, 0.5)


def automatic_mc(catalog: Catalog) -> float:
    """A round ``mc`` that needs no tuning: the catalog's usual completeness outside its gaps.

    An estimate from all events would rise with a gap, and cut away the very events whose absence
    is to be repaired. So the stretches in which small events are scarce are set aside, and the
    Lilliefors test is run on the rest. No randomness is involved.
    """
    check_catalog(catalog)
    real = determined(catalog)
    if not real.any():
        raise CatalogError("There are no magnitudes to estimate mc from. Select more events.")
    magnitude = catalog.magnitude[real]
    bins = Bins.covering(magnitude, catalog.magnitude_step)
    counts = counts_outside_gaps(bins, catalog.time[real], magnitude)
    return float(bins.cutoff(_lowest_complete_bin(counts, bins.width, catalog.magnitude_step)))


def _lowest_complete_bin(counts: Ints, width: float, step: float) -> int:
    if mean_p_value(_capped(counts))[0] > _ALPHA_AT_CUT:
        return 0
    peak = _peak(counts)
    above_peak = max(int(lilliefors_bin(_capped(counts[peak:]), _ALPHA)[0]), 0)
    # Magnitudes that were cut at a value and then rounded leave that value's bin half full.
    if peak == 1 and not above_peak and step == USUAL_WIDTH and counts[0] > 0.4 * counts[1]:
        return 0
    fades_out = counts[:peak].sum() >= LEAST_FOR_TEST
    nearest, farthest = (int(round(rise / width, 6)) for rise in _RISE_ABOVE_PEAK)
    return peak + int(np.clip(above_peak, nearest if fades_out else 0, farthest))


def _capped(counts: Ints) -> Floats:
    return counts[None] * min(1, _MOST_TESTED / counts.sum())


def counts_outside_gaps(bins: Bins, time: Floats, magnitude: Floats) -> Ints:
    stretches = int(np.clip(len(time) // _LEAST_PER_STRETCH, 1, _STRETCHES))
    cuts = np.linspace(0, len(time), stretches + 1).astype(np.int64)
    counts = bins.count_between(magnitude, cuts[:-1], cuts[1:])
    size, index = counts.sum(axis=1), np.arange(bins.size)
    mean = counts @ index / size
    error = np.median(np.sqrt(np.maximum(counts @ index**2 / size - mean**2, 0) / size))
    # An aftershock gap can hold most of the events, but little of the time. The far past of a
    # historical record holds most of the time, but few of the events.
    duration = time[cuts[1:] - 1] - time[cuts[:-1]]
    usual = min(_weighted_median(mean, duration), np.quantile(mean, 0.25))
    return counts[mean <= usual + _GAP_ERRORS * error].sum(axis=0)


def _weighted_median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    cumulative = weights[order].cumsum()
    return float(values[order[np.searchsorted(cumulative, cumulative[-1] / 2)]])


def _peak(counts: Ints) -> int:
    """The lowest bin that is as full as the fullest, but for chance."""
    most = counts.max()
    return int(np.argmax(counts >= max(most - 2 * np.sqrt(2 * most), most / 3)))

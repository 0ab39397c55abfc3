"""The lowest cutoff at which the gap can really be corrected, and those above it."""

from dataclasses import dataclass

import numpy as np

from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve
from ...completeness.detection.steps_fit import step_curve
from ...completeness.magnitudes.b_value import b_above_curve, excess_above
from ...completeness.shocks import gap_openers
from ...errors import CatalogError
from ...gap_search import GapSearch
from ...magnitudes import snap_up

#: Fewer events than this give no ETAS fit worth pooling.
LEAST_EVENTS = 40
# More events than this only slow the fits down, whose errors are by then those of the model.
_MOST_EVENTS = 15_000
# The cutoff is not raised so far that fewer than this are left.
_WORTH_KEEPING = 200
# Where more are missing than this for each one recorded, the answer is mostly made up.
_MOST_MISSING = 1.5
#: The same for the fits' count, which is the higher since it includes the first minutes.
MOST_FITTED_MISSING = 2.0
# Where the network still fades out, b rises with the cutoff: over this range, by more than this
# share and this many standard errors.
_B_RANGE, _B_RISE, _B_ERRORS = 0.5, 0.1, 2.0
_STEP, _MOST_STEPS = 0.1, 15
# Fits are pooled at this many cutoffs, this far apart. The last is mostly clear of the gap.
_POOLED_CUTOFFS, _POOLED_STEP = 4, 0.3
#: A cutoff is too low where the fits miss the count above the gap by this many standard errors.
MOST_GAP_MISFIT = 2.0
# A change in the network lasts this many days, and this share of the record. A shock in this share
# at its beginning explains it otherwise.
_LASTING_DAYS, _LASTING_SHARE, _OPENING_SHARE = 60, 0.15, 0.1
_NOTABLE_CHANGE = 0.25


@dataclass(frozen=True)
class NetworkChange:
    """A long stretch, opened by no shock, in which the record is complete only from ``level``."""

    start: float
    end: float
    level: float


def affordable(catalog: Catalog, mc: float) -> float:
    """``mc``, raised in whole steps until few enough events are left."""
    while np.count_nonzero(catalog.above(mc)) > _MOST_EVENTS:
        mc = _raised(catalog, mc, _STEP)
    return mc


def correctable(search: GapSearch, change: NetworkChange | None) -> float:
    """The lowest cutoff from the search's own that passes each test, as far as events last."""
    catalog, mc, curve = search.catalog, search.mc, search.curve(search.best)
    if change and np.count_nonzero(catalog.above(change.level)) >= _WORTH_KEEPING:
        mc = change.level
    for _ in range(_MOST_STEPS):
        higher = _raised(catalog, mc, _STEP)
        if np.count_nonzero(catalog.above(higher)) < _WORTH_KEEPING:
            break
        if not (_is_fading(catalog, mc, curve) or _is_mostly_missing(catalog, mc, curve)):
            break
        mc = higher
    return mc


def pooled_cutoffs(catalog: Catalog, mc: float) -> list[float]:
    """``mc`` and those above it whose fits are pooled, as far as events last."""
    cutoffs = [mc]
    while len(cutoffs) < _POOLED_CUTOFFS:
        cutoffs.append(_raised(catalog, cutoffs[-1], _POOLED_STEP))
    return [each for each in cutoffs if np.count_nonzero(catalog.above(each)) >= LEAST_EVENTS]


def next_cutoff(catalog: Catalog, mc: float) -> float | None:
    """The next of the pooled cutoffs, if enough events reach it."""
    higher = _raised(catalog, mc, _POOLED_STEP)
    return higher if np.count_nonzero(catalog.above(higher)) >= _WORTH_KEEPING else None


def network_change(search: GapSearch) -> NetworkChange | None:
    """The worst such stretch among the steps that the search has found."""
    catalog, mc = search.catalog, search.mc
    steps, shocks = step_curve(search.candidates[search.best].path), gap_openers(catalog, mc)[:, 0]
    shortest = max(_LASTING_DAYS, _LASTING_SHARE * (catalog.end - catalog.start))
    for level in np.unique(steps.levels[steps.levels > mc + _NOTABLE_CHANGE])[::-1]:
        for start, end in steps.gaps(level - _STEP / 2, catalog.start, catalog.end):
            is_aftermath = np.abs(shocks - start) < _OPENING_SHARE * (end - start)
            if end - start >= shortest and not is_aftermath.any():
                return NetworkChange(start, end, float(level))
    return None


def _raised(catalog: Catalog, mc: float, by: float) -> float:
    return round(float(snap_up(mc + by, catalog.magnitude_step)), 6)


def _is_fading(catalog: Catalog, mc: float, curve: CompletenessCurve) -> bool:
    try:
        (low, _), (high, count) = (b_above_curve(catalog, m, curve) for m in (mc, mc + _B_RANGE))
    except CatalogError:
        return False
    return high - low > max(_B_RISE * low, _B_ERRORS * high / np.sqrt(count))


def _is_mostly_missing(catalog: Catalog, mc: float, curve: CompletenessCurve) -> bool:
    """Each event above the curve stands for 10^(b·Δ), where the curve lies Δ above mc."""
    events = catalog.select(min_magnitude=mc)
    levels = np.maximum(curve(events.time), mc)
    rise = levels[excess_above(events, levels)[1]] - mc
    return bool(np.sum(10 ** ((curve.b_value or 1) * rise)) > (1 + _MOST_MISSING) * len(events))

"""Ways to hide real events, as an overwhelmed network would. They are the only real truth."""

import numpy as np

from ..arrays import Floats, Mask, Seed
from ..catalog import SECONDS_PER_DAY, Catalog
from ..completeness.boundary import CompletenessCurve
from ..completeness.helmstetter import Helmstetter
from ..completeness.shocks import mainshocks
from ..completeness.steps import StepCurve
from ..errors import check_choice
from ..magnitudes import TOLERANCE
from ..models.censoring.thinning import Detection, OgataKatsura, Thinned, thin

#: When an event is hidden, in each way.
WAYS = {
    "sharp": "under the curve of G = 3.4, H = 0.75",
    "soft": "by chance, around the curve of G = 3.7, H = 0.9",
    "blind": "if a larger one came in the 20 minutes before it",
    "box": "if within 0.75 of Mc, in the 8 days after the mainshock",
    "backlog": "unless it is among the 6 largest of its 3 hours",
}
_SHARP, _SOFT, _SOFTNESS = (3.4, 0.75), (3.7, 0.9), 0.25
_BLIND_DAYS = 1200 / SECONDS_PER_DAY
_BOX_HEIGHT, _BOX_DAYS = 0.75, 8
_SHIFT_DAYS, _READ_IN_A_SHIFT = 3 / 24, 6
# Above this G and H a real record is taken to be complete. Under them it has a gap of its own.
_OWN_GAP = (4.3, 0.75)


def hide(catalog: Catalog, mc: float, way: str, seed: Seed = 0) -> Thinned:
    """Split a catalog in one of the `WAYS`. Shocks within one unit of the largest stay."""
    check_choice("way", way, WAYS)
    time, magnitude = catalog.time, catalog.magnitude
    lost: Floats | Mask
    onset = time[np.argmax(magnitude)]
    match way:
        case "sharp":
            lost = magnitude < _after_mainshocks(catalog, *_SHARP)(time)
        case "soft":
            lost = OgataKatsura(_after_mainshocks(catalog, *_SOFT), _SOFTNESS)(time, magnitude)
        case "blind":
            lost = follows_larger(time, magnitude, _BLIND_DAYS)
        case "box":
            lost = magnitude < StepCurve([onset, onset + _BOX_DAYS], [mc + _BOX_HEIGHT])(time)
        case _:
            lost = _rank_in_shift(np.floor((time - onset) / _SHIFT_DAYS), magnitude)
            lost = lost >= _READ_IN_A_SHIFT
    return hide_under(catalog, lambda *_: lost, seed)


def hide_under(catalog: Catalog, detection: Detection, seed: Seed = 0) -> Thinned:
    """Like `thin`, but shocks within one unit of the largest stay."""
    time, magnitude = catalog.time, catalog.magnitude
    if isinstance(detection, CompletenessCurve):
        lost = np.array(magnitude < detection(time) - TOLERANCE, float)
    else:
        lost = np.array(detection(time, magnitude), float)
    lost[mainshocks(magnitude)] = 0
    return thin(catalog, lambda *_: lost, seed=seed)


def own_gap(record: Catalog) -> Helmstetter:
    """The curve above which a real record is taken to be complete."""
    return _after_mainshocks(record, *_OWN_GAP)


def can_be_checked(events: Catalog, record: Catalog, mc: float) -> Mask:
    """Which of some events lie where the whole ``record`` is complete, so that it can tell."""
    return events.above(mc) & (events.magnitude >= own_gap(record)(events.time))


def follows_larger(time: Floats, magnitude: Floats, days: float) -> Mask:
    """Which events have a larger one, lost or not, in the ``days`` before them."""
    firsts = np.searchsorted(time, time - days)
    spans = np.column_stack([firsts, np.arange(1, len(time) + 1)]).ravel()
    return np.maximum.reduceat(np.r_[magnitude, 0], spans)[::2] > magnitude


def _after_mainshocks(catalog: Catalog, g: float, h: float) -> Helmstetter:
    rows = mainshocks(catalog.magnitude)
    return Helmstetter(np.column_stack([catalog.time[rows], catalog.magnitude[rows]]), g, h)


def _rank_in_shift(shift: Floats, magnitude: Floats) -> Floats:
    """0 for the largest event of its shift. The shifts are in order."""
    rank = np.empty(len(shift))
    rank[np.lexsort((-magnitude, shift))] = np.arange(len(shift)) - np.searchsorted(shift, shift)
    return rank

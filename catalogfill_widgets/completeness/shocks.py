"""Which events count as large. Each meaning has its own name, and is defined here alone."""

import numpy as np

from ..arrays import Floats, Ints
from ..catalog import Catalog
from ..errors import check_number
from ..magnitudes import TOLERANCE

#: A shock within this of the largest is a mainshock too, where Båth's law expects aftershocks 1.2
#: below it.
MAINSHOCK_RANGE = 1.0
# A smaller shock hides events for minutes only, and is mostly inside a larger one's gap.
_GAP_RANGE = 2.0
_CODA_RANGE, _FELT_AFAR = 1.5, 5.5
# Each candidate costs a trial fit.
_MOST_SHOCKS = 20
#: A shock that opens a sequence is at least this far above mc, or it has no burst to show.
LEAST_EXCESS = 1.5
# It is the largest of this many events on either side.
_NEIGHBOURS = 30
# The events just after it come this many times faster than those just before, and than usual.
_SPEED_UP, _EVENTS_TIMED = 4, 10


def mainshocks(magnitude: Floats) -> Ints:
    """The events within one unit of the largest, in time order."""
    return np.flatnonzero(magnitude >= magnitude.max(initial=-np.inf) - MAINSHOCK_RANGE)


def gap_openers(catalog: Catalog, mc: float) -> Floats:
    """The (time, magnitude) pairs of the events that may open a gap, in time order.

    They are the largest event, and up to 19 more that are within 2 units of it and at least 2
    units above ``mc``.
    """
    if not len(catalog):
        return np.empty((0, 2))
    least = max(catalog.magnitude.max() - _GAP_RANGE, check_number("mc", mc) + _GAP_RANGE)
    magnitude = catalog.magnitude
    rows = np.union1d(np.flatnonzero(catalog.above(least)), [np.argmax(magnitude)])
    rows = np.sort(rows[np.argsort(-magnitude[rows], kind="stable")[:_MOST_SHOCKS]])
    return np.column_stack([catalog.time[rows], magnitude[rows]])


def unmissable(catalog: Catalog, mc: float) -> float:
    """The magnitude from which an event is noticed even in the coda of the mainshock.

    It lies 1.5 under the mainshock or at 5.5, which distant stations record, but at least 2 above
    ``mc``.
    """
    return max(min(catalog.magnitude.max() - _CODA_RANGE, _FELT_AFAR), mc + _GAP_RANGE) - TOLERANCE


def opens_sequence(time: Floats, magnitude: Floats, event: int) -> bool:
    """Whether an event is the largest of its neighbours, and sets off a burst of others."""
    if magnitude[event] < magnitude[max(event - _NEIGHBOURS, 0) : event + _NEIGHBOURS].max():
        return False
    if event + _EVENTS_TIMED >= len(time):
        return False
    earlier = min(event, _EVENTS_TIMED)
    before = (time[event] - time[event - earlier]) / earlier if earlier else np.inf
    after = (time[event + _EVENTS_TIMED] - time[event]) / _EVENTS_TIMED
    return bool(_SPEED_UP * after <= min(before, (time[-1] - time[0]) / len(time)))

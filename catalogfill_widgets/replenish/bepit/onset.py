"""Moving the start of a region onto the shock that opened the gap."""

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...completeness.boundary import Region, has_area
from ...completeness.shocks import LEAST_EXCESS, opens_sequence

# How far a start may lie from it, as a share of the part's events. A late start may be meant.
_EARLY_SHARE, _LATE_SHARE, _LEAST_REACH = 0.05, 0.02, 10
# A shock this close to the largest in reach is a mainshock too, and the earlier one is taken.
_RIVAL = 1.0


def snap_to_onsets(region: Region, catalog: Catalog, mc: float) -> tuple[Region, list[str]]:
    """The region with each part that starts near such a shock starting on it, and notes on that."""
    kept = catalog.above(mc)
    time, magnitude = catalog.time[kept], catalog.magnitude[kept]
    parts, notes = [], []
    for part in region.parts:
        start, end = part[:, 0].min(), part[:, 0].max()
        shock = _opening_shock(time, magnitude, mc, start, end)
        moved = part.copy()
        if shock is not None:
            moved[(part[:, 0] == start) | (part[:, 0] < time[shock]), 0] = time[shock]
        if shock is not None and time[shock] != start and has_area(moved):
            notes.append(
                f"The region's start was moved from day {start:.6g} to the "
                f"M {magnitude[shock]:.1f} shock on day {time[shock]:.6g}."
            )
            part = moved
        parts.append(part)
    return (Region.from_parts(parts) if notes else region), notes


def _opening_shock(
    time: Floats, magnitude: Floats, mc: float, start: float, end: float
) -> int | None:
    at_start, stop = np.searchsorted(time, [start, end]).tolist()
    first = int(np.searchsorted(time, start, side="right"))
    if (magnitude[at_start:first] >= mc + LEAST_EXCESS).any():
        return None
    back, on = (
        max(int(share * (stop - first)), _LEAST_REACH) for share in (_LATE_SHARE, _EARLY_SHARE)
    )
    near = np.arange(max(first - back, 0), min(first + on, stop))
    near = near[magnitude[near] >= mc + LEAST_EXCESS]
    near = near[start - time[near] <= _LATE_SHARE * (end - start)]
    # A part that takes in the whole quiet period before a shock was not aimed at that shock.
    near = near[near < _LEAST_REACH] if at_start == 0 else near
    rivals = near[magnitude[near] >= magnitude[near].max(initial=-np.inf) - _RIVAL]
    return next((int(event) for event in rivals if opens_sequence(time, magnitude, event)), None)

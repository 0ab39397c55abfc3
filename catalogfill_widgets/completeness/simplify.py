"""Outlines with few vertices, placed where most events are missing."""

import numpy as np
from numba import njit

from ..arrays import Floats, Mask
from ..catalog import Catalog
from ..magnitudes import TOLERANCE

# An outline that is too low loses events. One that is too high only makes their number noisier.
_EXCESS_PENALTY = 0.2
# Vertices go until this share of the events in the gaps is at stake, even within the budget.
_HARMLESS = 0.025
# The share of all events that is spread evenly in time, so that empty stretches keep their shape.
_EVEN_SHARE = 0.02


def simplify_outlines(
    outlines: list[Floats], catalog: Catalog, mc: float, budget: int
) -> list[Floats]:
    """Thin the outlines to at most ``budget`` vertices, their corners on the threshold included."""
    kept, bottom = catalog.above(mc), catalog.threshold(mc)
    if not outlines or not kept.any():
        return []
    time, magnitude = catalog.time[kept], catalog.magnitude[kept]
    chain = _join(outlines, bottom, bottom + catalog.magnitude_step / 2)
    days, levels = chain[:, 0].copy(), _blunt_peaks(chain, time).clip(max=magnitude.max())
    stakes = _events_at_stake(days, levels, time, magnitude, bottom)
    chain = np.column_stack([days, levels])
    chain = chain[_thin(days, levels, stakes, budget, _HARMLESS * stakes[levels > bottom].sum())]
    raised = np.maximum(chain[:-1, 1], chain[1:, 1]) > bottom
    bounds = np.flatnonzero(np.diff(raised, prepend=False, append=False)).reshape(-1, 2)
    return [chain[first : last + 1] for first, last in bounds]


def _join(outlines: list[Floats], bottom: float, lowest: float) -> Floats:
    """One line through every gap, which runs along the bottom in between."""
    chain = np.concatenate(
        [[[line[0, 0], bottom], *line, [line[-1, 0], bottom]] for line in outlines]
    )
    chain[chain[:, 1] <= lowest + 2 * TOLERANCE, 1] = bottom
    return chain[np.r_[True, np.diff(chain, axis=0).any(axis=1)]]


def _blunt_peaks(chain: Floats, time: Floats) -> Floats:
    """The levels, with each rise cut off where the first event after it meets the line."""
    days, levels = chain[:, 0], chain[:, 1].copy()
    rises = 1 + np.flatnonzero((np.diff(days) == 0) & (np.diff(levels) > 0))
    next_events = np.r_[time, np.inf][np.searchsorted(time, days[rises], side="right")]
    for rise, stop in zip(rises, np.searchsorted(days, next_events), strict=True):
        levels[rise:stop] = np.minimum(levels[rise:stop], chain[max(stop - 1, rise), 1])
    return levels


def _events_at_stake(
    days: Floats, levels: Floats, time: Floats, magnitude: Floats, bottom: float
) -> Floats:
    """Roughly how many events, recorded or not, happened next to each vertex, taking b = 1."""
    level = np.interp(time, days, levels)
    # An event under the line is weaker evidence, but often the only kind just after a shock.
    weights = 10 ** (np.minimum(level, magnitude) - bottom).clip(max=9) / (
        1 + 2 * (magnitude < level)
    )
    pieces = np.diff(np.r_[0, weights.cumsum()][np.searchsorted(time, days, side="right")])
    pieces += _EVEN_SHARE * pieces.sum() * np.diff(days) / np.ptp(days)
    return (np.r_[0, pieces] + np.r_[pieces, 0]) / 2


@njit(nogil=True, cache=True)
def _thin(days: Floats, levels: Floats, stakes: Floats, budget: int, harmless: float) -> Mask:
    """Remove the vertex whose loss costs least, again and again, as Visvalingam does."""
    size = len(days)
    before, after = np.arange(size) - 1, np.arange(size) + 1
    kept = np.ones(size, np.bool_)
    # The cost of the edge that leaves each vertex, and what removing the vertex would add.
    edge_cost, added_cost = np.zeros(size), np.full(size, np.inf)
    for vertex in range(1, size - 1):
        added_cost[vertex] = _chord_cost(days, levels, stakes, vertex - 1, vertex + 1)
    spent = 0.0
    for left_over in range(size, 2, -1):
        vertex = int(np.argmin(added_cost))
        spent += added_cost[vertex]
        if left_over <= budget and spent > harmless:
            break
        first, last = before[vertex], after[vertex]
        edge_cost[first] += edge_cost[vertex] + added_cost[vertex]
        kept[vertex], added_cost[vertex] = False, np.inf
        after[first], before[last] = last, first
        for end in (first, last):
            if 0 < end < size - 1:
                chord = _chord_cost(days, levels, stakes, before[end], after[end])
                added_cost[end] = chord - edge_cost[before[end]] - edge_cost[end]
    return kept


@njit(nogil=True, cache=True)
def _chord_cost(days: Floats, levels: Floats, stakes: Floats, first: int, last: int) -> float:
    if days[last] == days[first]:
        return 0.0
    slope = (levels[last] - levels[first]) / (days[last] - days[first])
    cost = 0.0
    for vertex in range(first + 1, last):
        excess = levels[first] + slope * (days[vertex] - days[first]) - levels[vertex]
        change = 10 ** min(excess, 9.0) - 1
        cost += stakes[vertex] * (_EXCESS_PENALTY * change if change > 0 else -change)
    return cost

"""Outlines with few vertices, placed where they matter to most events."""

import numpy as np

from ..arrays import Floats, Mask
from ..catalog import SECONDS_PER_DAY, Catalog
from ..magnitudes import TOLERANCE

# An error of this much in Mc changes the number of events under it by 1%, where b is 1.
_NEGLIGIBLE = 0.004
# A G/H curve is infinite at each shock. No network parts events that are this few days apart.
_NEEDLE = 10 / SECONDS_PER_DAY


def simplify_outlines(
    outlines: list[Floats], catalog: Catalog, mc: float, budget: int
) -> list[Floats]:
    """Thin the outlines to at most ``budget`` vertices, their corners on the threshold included."""
    bottom = catalog.threshold(mc)
    if not outlines or not catalog.above(mc).any():
        return []
    chain = _join(outlines, bottom, bottom + catalog.magnitude_step / 2)
    # BEPIT needs some magnitude to be recorded at every time, so the largest stays outside.
    chain[:, 1] = _blunted(chain).clip(max=catalog.magnitude.max())
    chain = chain[leading_vertices(chain, catalog, mc, budget)]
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


def _blunted(line: Floats) -> Floats:
    """The levels without their needles: an edge from the tip of one would lie far too high."""
    days, levels = line.T
    around = (np.interp(days + shift, days, levels) for shift in (-_NEEDLE, _NEEDLE))
    return np.minimum(levels, np.maximum(*around))


def _events_before(line: Floats, catalog: Catalog, mc: float) -> Floats:
    """Roughly how many events, recorded or not, precede each vertex, taking b = 1."""
    kept = catalog.above(mc)
    time, magnitude = catalog.time[kept], catalog.magnitude[kept]
    excess = np.minimum(np.interp(time, *line.T), magnitude) - catalog.threshold(mc)
    totals = np.r_[0, np.cumsum(10 ** excess.clip(max=9))]
    return totals[np.searchsorted(time, line[:, 0], side="right")]


def leading_vertices(
    line: Floats, catalog: Catalog, mc: float, budget: int, tolerance: float = _NEGLIGIBLE
) -> Mask:
    """The vertices to keep of a line of (time, magnitude) rows, in time order.

    As in Douglas and Peucker (1973), each chord is split at the vertex farthest from it, until
    none is off by more than ``tolerance`` in magnitude. Where the budget does not reach that far,
    the splits of chords that misplace many events come first.
    """
    days, levels = line.T
    events = np.abs(np.gradient(_events_before(line, catalog, mc))) + 1 / len(line)
    rows = np.arange(len(line))
    worth = np.zeros(len(line))
    worth[[0, -1]] = np.inf
    generations = []
    while True:
        ends = np.flatnonzero(worth)
        chord = np.minimum(np.searchsorted(ends, rows, side="right"), len(ends) - 1) - 1
        first, last = ends[chord], ends[chord + 1]
        share = (days - days[first]) / np.maximum(days[last] - days[first], 1e-300)
        error = levels - levels[first] - share * (levels[last] - levels[first])
        error = np.abs(error) * ((worth == 0) & (days[last] > days[first]))
        is_farthest = (error == np.maximum.reduceat(error, ends[:-1])[chord]) & (error > tolerance)
        splits = rows[is_farthest][np.unique(chord[is_farthest], return_index=True)[1]]
        if not len(splits):
            break
        first, last = first[splits], last[splits]
        # A tall spike that holds few events matters little, so errors are summed over events.
        # The root leaves some vertices for the small gaps, to which an ETAS fit is sensitive.
        summed, spanned = (np.add.reduceat(each, ends[:-1]) for each in (error * events, events))
        worth[splits] = (summed / np.sqrt(spanned))[chord[splits]]
        generations.append((splits, np.r_[first, last]))
    # A chord's ends are worth more than its split, which is so never kept without them.
    for splits, ends in reversed(generations):
        np.maximum.at(worth, ends, np.tile(worth[splits], 2) * (1 + 1e-9))
    kept = np.zeros(len(line), bool)
    kept[np.argsort(-worth, kind="stable")[:budget]] = True
    return kept & (worth > 0)

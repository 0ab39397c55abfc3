"""The true rate inside a gap, from the events that are recorded above it.

BEPIT and RESTORE both rest on one ratio: n events, recorded where a share π of all events can be
seen, stand for n/π. Just after a large shock π is so small that none is recorded at all, yet
those minutes can hold half of what is missing. So the ratio is taken over groups of events, and
within a group the rate follows Omori's law, which carries it back to the shock.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, subdivide
from ..completeness.magnitudes.b_value import b_above_curve
from ..completeness.shocks import gap_openers, unmissable
from ..errors import Advice, CatalogError

#: Events in a group. With fewer, their chance spacing makes bursts that ETAS reads as triggering.
USUAL_SPACING = 8
# Where the gap's top jumps by this much, the rate may jump too.
_JUMP = 0.25
# A large event this far above the gap's top has aftershocks that stand out from the rest.
_TOWERING = 1.2
# Under a top this high a group stands for dozens of events, so its rate is followed in parts.
_DEEP, _PARTS = 0.5, 8
# A shock counts as one of the events before it only in this much company. Alone in a
# foreshock's gap, it would put thousands of events into the seconds before it.
_LEAST_COMPANY = 3

# Omori's law is fitted to this many events after a shock: enough for its slope, and few enough
# to describe the start.
_FIRST_EVENTS = 256
_LAGS = np.geomspace(1e-5, 1e3, 65)  # days
# Those events seldom tell c, so it needs a prior. That of log10 c is the spread over sequences in
# van der Elst et al. (2022). The last entry, p = 0, is a large event that sets off nothing.
_LOG_C, _P = np.reshape(np.meshgrid(np.linspace(-4.5, 0.5, 14), np.linspace(0.6, 1.35, 6)), (2, -1))
_PRIOR = np.exp(-(((_LOG_C + 2.57) / 1.37) ** 2) / 2 - ((_P - 1.05) / 0.15) ** 2 / 2)
_LOG_C, _P, _PRIOR = np.r_[_LOG_C, 0], np.r_[_P, 0], np.r_[0.9 * _PRIOR / _PRIOR.sum(), 0.1]
_DISTINCT_LOG_C, _ROW_OF_C = np.unique(_LOG_C, return_inverse=True)

# A cell in which nothing at all can be seen must not divide by zero.
_LEAST_SEEN = 1e-9
# From a group's middle to its end, the rate glides up or down by at most this factor.
_STEEPEST = 5


@dataclass(frozen=True, eq=False)
class GapRate:
    """Time cut into short cells (start, end], and the cells into groups that share one count.

    Nothing here depends on the distribution of magnitudes, so every draw can reuse it.
    """

    edges: Floats
    #: The times at which the rate may jump. The ends of the gaps and of the record are among them.
    breaks: Floats
    #: The ends of the groups: every break, and every few events between.
    knots: Floats
    #: Which of the complete events show the rate in a gap, and their times.
    counted: Mask
    times: Floats
    #: The large shocks that start or deepen a gap, and where the first events of each one end.
    shocks: Floats
    first_ends: Floats

    @classmethod
    def of(
        cls,
        catalog: Catalog,
        mc: float,
        complete: Floats,
        corners: Floats,
        top: Callable[[Floats], Floats],
        spacing: int = USUAL_SPACING,
    ) -> "GapRate":
        """Lay out the times of the ``complete`` events, those that lie above or beside the gaps.

        ``top(times)`` is how far the gap reaches above mc, and 0 beside it. It must be nearly
        constant between ``corners``.
        """
        large, size = gap_openers(catalog, mc).T
        corners = np.r_[catalog.start, corners, large, catalog.end]
        corners = np.unique(np.clip(corners, catalog.start, catalog.end))
        heights = np.r_[0, top((corners[:-1] + corners[1:]) / 2), 0]
        before, after = heights[:-1], heights[1:]

        def height(times: Floats) -> Floats:
            return heights[np.searchsorted(corners, times)]

        jumps, at = after - before, np.searchsorted(corners, large)
        stands_out = (jumps[at] >= _JUMP) | (size - mc >= before[at] + _TOWERING)
        is_shock, in_gap = stands_out & (after[at] > 0), height(complete) > 0
        gap_ends = np.union1d(corners[[0, -1]], corners[(before > 0) != (after > 0)])
        shocks = _leading(large[is_shock], size[is_shock], complete[in_gap], gap_ends)
        ends = np.union1d(gap_ends, shocks)

        piece = np.searchsorted(ends, complete)
        is_alone = np.isin(complete, shocks) & (np.bincount(piece)[piece] <= _LEAST_COMPANY)
        counted = in_gap & ~is_alone
        times = complete[counted]

        def after_shocks(count: int) -> Floats:
            """When so many events have followed each shock, or else its stretch has ended."""
            last = np.minimum(np.searchsorted(times, shocks, "right") + count - 1, len(times))
            return np.minimum(np.r_[times, np.inf][last], ends[np.searchsorted(ends, shocks) + 1])

        # A jump among a shock's first events must not cut them off from the minutes before.
        jumps = corners[np.abs(jumps) >= _JUMP]
        is_early = jumps < np.r_[-np.inf, after_shocks(spacing)][np.searchsorted(shocks, jumps)]
        breaks = np.union1d(ends, jumps[~is_early])
        knots = np.union1d(breaks, _group_ends(times, breaks, spacing))

        group, along = subdivide(np.where(height((knots[:-1] + knots[1:]) / 2) > _DEEP, _PARTS, 1))
        parts = knots[group] + along * np.diff(knots)[group]
        lags = shocks[:, None] + _LAGS
        lags = lags[lags < after_shocks(len(times) + 1)[:, None]]
        first_ends = after_shocks(_FIRST_EVENTS)
        edges = np.unique(np.concatenate([corners, knots, parts, lags, first_ends]))
        return cls(edges, breaks, knots, counted, times, shocks, first_ends)

    @cached_property
    def middles(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @cached_property
    def group(self) -> Ints:
        """The group of each cell."""
        return self.group_of(self.edges[1:])

    def group_of(self, times: Floats) -> Ints:
        return np.searchsorted(self.knots, times) - 1

    def totals(self, seen: Floats, counts: Floats, chances: Floats | None = None) -> Floats:
        """The number of events in each cell of the gaps, recorded or not.

        ``seen`` is the share of events that lies above the gap in each cell, and ``counts`` how
        many times each complete event counts. With ``chances``, a uniform number for each shock,
        its Omori law is drawn from the posterior instead of being the mean.
        """
        groups, seen = len(self.knots) - 1, np.maximum(seen, _LEAST_SEEN)
        recorded = np.bincount(self.group_of(self.times), counts[self.counted], groups)
        shape = self._omori(seen, chances) * np.diff(self.edges)
        shape *= self._glide(recorded / np.bincount(self.group, shape * seen, groups), shape)
        return shape * (recorded / np.bincount(self.group, shape * seen, groups))[self.group]

    def _omori(self, seen: Floats, chances: Floats | None) -> Floats:
        """(t + c)^−p in each cell, from the last shock. Its level is left to the groups."""
        if not len(self.shocks):
            return np.ones(len(seen))
        cells, firsts, integrals, at_events, events = self._first_events
        # Given their number, the events' times have the density π·rate / ∫π·rate.
        exposure = np.add.reduceat(integrals * seen[cells], firsts, axis=1)
        fit = at_events - events * np.log(exposure)
        posterior = _PRIOR[:, None] * np.exp(fit - fit.max(axis=0))
        posterior /= posterior.sum(axis=0)
        if chances is None:
            log_c, p = _LOG_C @ posterior, _P @ posterior
        else:
            drawn = (posterior.cumsum(axis=0)[:-1] < chances).sum(axis=0)
            log_c, p = _LOG_C[drawn], _P[drawn]
        shock, lag = self._since_shock(self.edges[1:], self.middles)
        return np.where(shock < 0, 1, (np.abs(lag) + 10 ** log_c[shock]) ** -p[shock])

    @cached_property
    def _first_events(self) -> tuple[Ints, Ints, Floats, Floats, Ints]:
        """What the fit of each shock's law needs, with one row for each (c, p) of the prior."""
        shock, lag = self._since_shock(self.edges[1:], self.middles)
        cells = np.flatnonzero((shock >= 0) & (self.edges[1:] <= self.first_ends[shock]))
        firsts = np.flatnonzero(np.diff(shock[cells], prepend=-1))
        integrals = (
            np.exp(-_P[:, None] * _log_lags(lag[cells])[_ROW_OF_C]) * np.diff(self.edges)[cells]
        )
        shock, lag = self._since_shock(self.times, self.times)
        is_first = (shock >= 0) & (self.times <= self.first_ends[shock])
        follows = shock[is_first, None] == np.arange(len(self.shocks))
        at_events = -_P[:, None] * (_log_lags(lag[is_first]) @ follows)[_ROW_OF_C]
        return cells, firsts, integrals, at_events, follows.sum(axis=0)

    def _since_shock(self, ends: Floats, times: Floats) -> tuple[Ints, Floats]:
        shock = np.searchsorted(self.shocks, ends) - 1
        return shock, times - self.shocks[shock]

    def _glide(self, levels: Floats, shape: Floats) -> Floats:
        """A factor that leads from each group's level towards its neighbours', but over no break.

        Where thousands of events share one level, ETAS would read each jump as triggering.
        """
        rises = np.diff(np.log(np.where(levels > 0, levels, 1)))
        rises[np.isin(self.knots[1:-1], self.breaks)] = 0
        rises = np.clip(np.r_[0, rises, 0], -2 * np.log(_STEEPEST), 2 * np.log(_STEEPEST))
        share = shape / np.bincount(self.group, shape)[self.group]
        from_middle = np.cumsum(share) - share / 2 - self.group - 0.5
        return np.exp(from_middle * rises[self.group + (from_middle > 0)])


def _leading(shocks: Floats, sizes: Floats, complete: Floats, gap_ends: Floats) -> Floats:
    """Without the shocks that follow a larger one before any events have shown its rate."""
    passed, gap = np.searchsorted(complete, shocks), np.searchsorted(gap_ends, shocks, "right")
    kept: list[int] = []
    for row, size in enumerate(sizes):
        last = kept[-1] if kept else row
        is_soon = gap[row] == gap[last] and passed[row] - passed[last] <= _LEAST_COMPANY
        if not (is_soon and size < sizes[last]):
            kept.append(row)
    return np.unique(shocks[kept])


def _log_lags(lags: Floats) -> Floats:
    """ln(t + c), with one row for each distinct c of the prior."""
    return np.log(lags + 10 ** _DISTINCT_LOG_C[:, None])


def _group_ends(times: Floats, breaks: Floats, spacing: int) -> Floats:
    """Split the events between two breaks into equal groups. The last runs on to the break."""
    piece = np.searchsorted(breaks, times)
    counts = np.bincount(piece)
    size, groups = counts[piece], np.maximum(np.round(counts / spacing), 1)[piece]
    place = np.arange(1, len(times) + 1) - (np.cumsum(counts) - counts)[piece]
    return times[(place * groups // size > (place - 1) * groups // size) & (place < size)]


def b_in_use(catalog: Catalog, mc: float, curve: CompletenessCurve) -> tuple[float, int]:
    """The curve's b-value, or else that of the events above it, and how many those are."""
    estimate, events = b_above_curve(catalog, mc, curve)
    return curve.b_value or estimate, events


_MOST_ADDED = 5_000_000
#: With more added than this for each event recorded, a catalog shows the method and not the data.
MOST_PER_RECORDED = 5


def check_size(expected: float) -> None:
    """Refuse a fill that is too large to draw."""
    if expected > _MOST_ADDED:
        raise CatalogError(
            f"This gap would add about {expected:.2g} events, on the evidence of very few. "
            "Raise mc or lower b, or lower the boundary."
        )


def unmissable_notes(filled: Catalog, observed: Catalog, mc: float) -> tuple[str, ...]:
    """A sentence if a fill has invented an event that no network would have missed."""
    largest = filled.magnitude[filled.added].max(initial=-np.inf)
    if largest < unmissable(observed, mc):
        return ()
    return (f"One added event has M {largest:.1f}, which a network would hardly have missed.",)


def runaway_warnings(catalog: Catalog, mc: float, added: Floats) -> list[str]:
    """Warn where the added magnitudes swamp the recorded, and name a cutoff where they do not."""
    recorded = np.sort(catalog.magnitude[catalog.above(mc)])
    if len(added) <= MOST_PER_RECORDED * len(recorded):
        return []
    cutoffs = np.round(np.arange(np.floor(10 * mc) + 1, 10 * added.max() + 2) / 10, 1)
    new, old = (
        len(each) - np.searchsorted(each, cutoffs - 1e-6) for each in (np.sort(added), recorded)
    )
    safe = float(cutoffs[np.argmax(new <= old)])
    finding = (
        f"The fill has run away: {len(added):,} events are added to {len(recorded):,}, so the "
        "result shows the method's assumptions and not the data. Do not use it."
    )
    return [
        Advice(
            finding,
            f"Raise mc to {safe:g}, where no more are added than were recorded.",
            button=f"Raise Mc to {safe:g}",
            changes={"mc": safe},
        )
    ]

"""What a catalog says at the moment of a forecast: its mainshock, and the events that count.

Everything here is worked out from the events up to that moment, the magnitude step included.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..catalog import SECONDS_PER_DAY, Catalog
from ..completeness.helmstetter import USUAL_G, USUAL_H, Helmstetter
from ..completeness.magnitudes.bins import USUAL_WIDTH, determined
from ..completeness.shocks import LEAST_EXCESS, gap_openers
from ..errors import Advice, CatalogError
from ..magnitudes import TOLERANCE, snap_up
from .constants import (
    ABOVE_PEAK,
    BACKGROUND_INTERVALS,
    COUNTED_RANGE,
    FIRST_LAG,
    FITTED_RANGE,
    LEAST_EVENTS_FOR_MC,
    LONGEST_SILENCE,
    MONTH,
    MOST_SHOCKS,
    OUTAGE_RISE,
    PEAK_WIDTH,
    QUICK_COUNT,
    QUICK_RECORD_DAYS,
    QUICK_SECONDS,
    RECENT_EVENTS,
    SAME_SEQUENCE_DAYS,
)
from .generic import DEFAULT_REGIME, REGIMES


class Shock(NamedTuple):
    """An event's day and magnitude."""

    time: float
    magnitude: float


@dataclass(frozen=True, eq=False)
class ObservedSequence:
    """The events so far, counted in intervals above the level at which each is complete."""

    catalog: Catalog
    mainshock: Shock | None
    #: The mainshock's magnitude, or that of a large event where there is none.
    magnitude: float
    mc: float
    #: Events of ``mc`` or more a day that belong to no cluster, or None where that is not known.
    background: float | None
    edges: Floats
    #: For each interval, the continuous magnitude from which it is complete, and its count.
    levels: Floats
    counts: Ints
    #: How far the counted events lie above their levels, in sum.
    excess: float

    @property
    def end(self) -> float:
        """The day up to which the events are known."""
        return self.catalog.end

    @property
    def counted_magnitude(self) -> float:
        """A round magnitude to count from, at which the catalog can be held against a forecast."""
        lowest = self.magnitude - COUNTED_RANGE
        if len(self.catalog) >= LEAST_EVENTS_FOR_MC:
            lowest = max(lowest, self.mc)
        return float(snap_up(lowest, max(self.catalog.magnitude_step, 0.5)))

    @classmethod
    def known_at(
        cls, catalog: Catalog, start: float, mc: float | None = None
    ) -> "ObservedSequence":
        """``mc`` is the network's level outside the gap, and is estimated by default."""
        known = _recorded_until(catalog, start)
        shock = dominant_shock(known, start)
        _require_field_scale(known, shock)
        known = known.replace(end=_watched_until(known, shock, start))
        floor = _network_level(known, shock) if mc is None else mc
        mc = float(snap_up(max(floor, shock.magnitude - FITTED_RANGE), known.magnitude_step))
        time = known.time[known.above(mc)]
        background = None
        if shock.time - known.start >= MONTH:
            background = _unclustered_rate(known, time[time < shock.time], known.start, shock.time)

        mainshock = shock if _stands_out(shock, known, mc, background or 0.0) else None
        if mainshock:
            first, magnitude = shock
            edges = shock.time + FIRST_LAG * 2 ** np.arange(0, 20, 0.5)
        else:
            first = time[-RECENT_EVENTS - 1] if len(time) > RECENT_EVENTS else known.start
            magnitude = max(shock.magnitude, mc + LEAST_EXCESS)
            background = _unclustered_rate(known, time[time > first], first, known.end)
            edges = np.linspace(first, known.end, BACKGROUND_INTERVALS)
        tally = _count_in_intervals(known.select(start=first), mc, edges)
        return cls(known, mainshock, magnitude, mc, background, *tally)


def dominant_shock(catalog: Catalog, day: float) -> Shock:
    """The event from which a generic model expects the most aftershocks in the month after ``day``.

    So a sequence keeps its mainshock until a larger one comes, but a new sequence takes over from
    a larger one of long ago.
    """
    lag = day - catalog.time
    row = REGIMES[DEFAULT_REGIME].expected(catalog.magnitude, lag, lag + MONTH).argmax()
    is_recent = catalog.time >= catalog.time[row] - SAME_SEQUENCE_DAYS
    row = np.where(is_recent, catalog.magnitude, -np.inf).argmax()
    return Shock(float(catalog.time[row]), float(catalog.magnitude[row]))


def _recorded_until(catalog: Catalog, start: float) -> Catalog:
    known = catalog.subset((catalog.time <= start) & ~catalog.added)
    if not len(known):
        raise CatalogError(
            Advice(
                "The catalog has no recorded event before the forecast's start.",
                "Give a later start.",
                on_screen="Nothing was recorded before the forecast starts. Move Start later.",
                button="Back to the automatic start",
                changes={"forecast_start": None},
            )
        )
    known = known.replace(end=min(start, catalog.end), magnitude_step=None)
    return known.subset(determined(known))


def _require_field_scale(known: Catalog, shock: Shock) -> None:
    """The generic values, the gap and the windows are all those of earthquakes over days."""
    edges = shock.time + np.array([0, *QUICK_SECONDS]) / SECONDS_PER_DAY
    first, rest = np.diff(np.searchsorted(known.time, edges, "right"))
    is_quick = first >= max(QUICK_COUNT, rest / 2)
    is_tiny = known.magnitude.max() < 0 and len(known) >= LEAST_EVENTS_FOR_MC
    if known.end - shock.time < QUICK_RECORD_DAYS and (is_quick or is_tiny):
        finding = (
            "This looks like a laboratory sequence, of tiny events or over in minutes. This "
            "forecast starts from the generic values of earthquakes over days, and cannot work "
            "at that scale."
        )
        way_out = "Use forecast(fit_etas(catalog, mc), days), which assumes no scale."
        raise CatalogError(Advice(finding, way_out, on_screen=finding))


def _watched_until(known: Catalog, shock: Shock, start: float) -> float:
    """A file ends with its last event, but the quiet since then is known too, if it is short."""
    waits = np.diff(known.time[known.time >= shock.time][-LEAST_EVENTS_FOR_MC:])
    is_short = len(waits) and start - known.end <= LONGEST_SILENCE * waits.mean()
    return start if is_short else known.end


def _network_level(known: Catalog, shock: Shock) -> float:
    """The magnitude from which the latest events outside the shock's gap are complete."""
    gap = Helmstetter([shock], USUAL_G, USUAL_H)
    magnitude = np.sort(known.magnitude[known.magnitude >= gap(known.time)][-RECENT_EVENTS:])
    cutoffs = np.arange(magnitude[0], magnitude[-1] + TOLERANCE, USUAL_WIDTH)
    below, through = (np.searchsorted(magnitude, cutoffs + w - TOLERANCE) for w in (0, PEAK_WIDTH))
    peak = np.argmax(through - below)
    # A catalog that is fullest at its lowest magnitude was cut there, above where it fades out.
    return float(min(cutoffs[peak] + ABOVE_PEAK * (peak > 0), shock.magnitude))


def _unclustered_rate(known: Catalog, time: Floats, first: float, last: float) -> float | None:
    """The Poisson rate that leaves as many equal slots empty. A cluster fills only one or two."""
    clock = np.r_[first, last, time]
    for start, end in reversed(known.outages):
        clock -= np.clip(clock - start, 0, end - start)  # It stands still in an outage.
    first, last, time = clock[0], clock[1], clock[2:]
    if last <= first:
        return None
    slots = max(len(time), 1)
    filled = len(
        np.unique(((time - first) / (last - first) * slots).astype(int).clip(0, slots - 1))
    )
    # Half an event, where none was seen, keeps the rate above zero.
    return float(-np.log1p(-max(filled, 0.5) / (slots + 1)) * slots / (last - first))


def _stands_out(shock: Shock, known: Catalog, mc: float, background: float) -> bool:
    """Whether a shock is large and recent enough for its aftershocks to outnumber the rest."""
    age = known.end - shock.time
    is_large = shock.magnitude >= mc + LEAST_EXCESS or (
        len(known) < LEAST_EVENTS_FOR_MC and age < MONTH
    )
    aftershocks = REGIMES[DEFAULT_REGIME].expected(shock.magnitude - mc, 0.0, age + 1)
    return bool(is_large and aftershocks > background * (age + 1))


def _count_in_intervals(
    events: Catalog, mc: float, edges: Floats
) -> tuple[Floats, Floats, Ints, float]:
    """Add intervals that double in length after each large shock, and count above the gap."""
    step, shocks = events.magnitude_step, gap_openers(events, mc)
    largest = shocks[np.argsort(-shocks[:, 1], kind="stable")[:MOST_SHOCKS], :1]
    lags = np.append(0, FIRST_LAG * 2.0 ** np.arange(20))
    edges = np.concatenate([edges, (largest + lags).ravel(), [events.start, events.end]])
    edges = np.unique(np.append(edges, events.outages).clip(events.start, events.end))

    gap = Helmstetter(shocks, USUAL_G, USUAL_H, floor=mc)
    levels = snap_up(gap((edges[:-1] + edges[1:]) / 2), step)
    for start, end in events.outages:
        levels[(edges[:-1] >= start) & (edges[1:] <= end)] = mc + OUTAGE_RISE
    is_later = events.time > events.start
    interval = np.searchsorted(edges, events.time[is_later]) - 1
    excess = events.magnitude[is_later] - levels[interval]
    is_counted = excess > -TOLERANCE
    counts = np.bincount(interval[is_counted], minlength=len(levels))
    return edges, levels - step / 2, counts, float(np.sum(excess[is_counted] + step / 2))

"""Exercises on a real sequence, of which each student has another part hidden."""

import math
from collections.abc import Iterator

import numpy as np

from ...catalog import Catalog
from ...completeness.helmstetter import Helmstetter
from ...completeness.magnitudes.b_value import estimate_b
from ...completeness.steps import StepCurve
from ...forecasting.aftershocks import forecast_aftershocks
from ...models.censoring.thinning import OgataKatsura
from ...replenish.hiding import hide_under, own_gap
from ...wording import describe_duration, rounded
from .base import Slip, slip
from .gaps import DrawPolygon, TraceGap
from .magnitudes import CountMissing
from .rates import MakeForecast
from .record import RealRecord
from .simulation import STEP
from .student import Student

# A curve hides at least this many events, and leaves at least this many and this share.
_LEAST_HIDDEN, _LEAST_LEFT, _LEAST_SHARE_LEFT = 60, 200, 0.25


def _student_curve(student: Student, record: RealRecord) -> Helmstetter:
    """A G and H curve that lies above the record's own gap, and hides a fair part of the events."""
    position, h = student.spread(0, 1), round(student.spread(0.5, 1.1), 2)
    later = record.events.subset(record.events.time > 0)
    # An event is hidden by every G under this one.
    limits = np.sort(record.magnitude - later.magnitude - h * np.log10(later.time))
    left = max(_LEAST_LEFT, round(_LEAST_SHARE_LEFT * len(limits)))
    highest = min(limits[-_LEAST_HIDDEN], own_gap(record.events).g - STEP)
    lowest = min(limits[left], highest - 0.5)
    g = round(float(lowest + position * (highest - lowest)), 2)
    return Helmstetter([(0.0, record.magnitude)], g, h, floor=record.mc)


class TraceRealGap(TraceGap):
    def __init__(self, student: Student, record: RealRecord) -> None:
        self.mc, self._curve = record.mc, _student_curve(student, record)
        self.catalog = hide_under(record.events, self._curve).observed
        self._lags = self._best_seen_lags()
        self.question = (
            f"These are the recorded aftershocks of {record.shock}. We have hidden those below "
            f"magnitude {record.magnitude:.1f} − G − H·log₁₀ t, where t is in days, as a poorer "
            "network would. What are G and H?"
        )

    def _best_seen_lags(self) -> tuple[float, float]:
        """An early and a late time at which many events lie along the edge."""
        time, level = self.catalog.time, self._curve(self.catalog.time)
        above = self.catalog.magnitude[level > self.mc] - level[level > self.mc]
        along = time[level > self.mc][above <= np.median(above)]
        early, late = np.quantile(along, [0.15, 0.85])
        return float(min(early, late / 10)), float(late)


class DrawRealPolygon(DrawPolygon):
    _SOFTNESS = 0.1
    # A region may cover as many recorded events as lie within this of the edge, and this share.
    _MARGIN, _LEAST_ALLOWED = 0.3, 0.1

    def __init__(self, student: Student, record: RealRecord) -> None:
        edge = _student_curve(student, record)
        edge = Helmstetter(edge.shocks, edge.g, edge.h)
        split = hide_under(record.events, OgataKatsura(edge, self._SOFTNESS), student.rng)
        self.mc, self.catalog, self._missing = record.mc, split.observed, split.missing
        is_near = self.catalog.magnitude < edge(self.catalog.time) + self._MARGIN
        self._most_covered = max(float(is_near.mean()), self._LEAST_ALLOWED)
        self.question = (
            f"These are the recorded aftershocks of {record.shock}, less some that we have "
            "hidden, with a soft edge as a real gap has. Draw the region that BEPIT should fill: "
            "it must hold nearly all of the hidden events, and only a thin margin of the others."
        )

    def reveal(self) -> str:
        return f"{super().reveal()} The network's own gap lies under ours, and is not counted."


class CountRealMissing(CountMissing):
    """An outage, in a stretch where the record is complete, so that the count has a truth.

    Attributes
    ----------
    window
        The days between which events were hidden.
    """

    # Real magnitudes stray from the Gutenberg–Richter law, which moves the count by this share.
    _MODEL_ERROR = 0.08
    _STANDARD_ERRORS = 2
    _agreement = 0.15, 0.0
    _LEAST_IN_WINDOW, _LEAST_ABOVE = 200, 50

    def __init__(self, student: Student, record: RealRecord) -> None:
        complete, self.mc = _complete_stretch(record)
        most = 0.8 * len(complete)
        count = round(student.spread_by_ratio(min(self._LEAST_IN_WINDOW, most / 3), most))
        # The last events stay, to take b from.
        first = int(student.rng.integers(round(most) - count + 1))
        start, end = (float(f"{day:.3g}") for day in complete.time[[first, first + count]])
        self.window = start, end
        sizes = np.sort(complete.select(start=start, end=end).magnitude)
        highest = sizes[-min(self._LEAST_ABOVE, len(sizes) // 2)]
        level = min(self.mc + student.spread(0.3, 0.9), highest)
        self._level = round(max(level, self.mc + STEP), 1)
        events = record.events.subset(record.events.above(self.mc))
        split = hide_under(events, StepCurve([start, end], [self._level]))
        self.catalog, self._missing = split.observed, len(split.missing)
        self._recorded = len(self.catalog.select(start=start, end=end))
        error = math.hypot(self._MODEL_ERROR, max(self._recorded, 1) ** -0.5)
        self._allowed = self._STANDARD_ERRORS * error * (self._missing + self._recorded)
        self.question = (
            f"These are the recorded aftershocks of {record.shock}. From day {start:g} to day "
            f"{end:g} we have hidden the small ones, as if stations had failed. How many events "
            f"of M {self.mc:g} or more did we hide? Nobody knows the true b."
        )

    def reveal(self) -> str:
        return (
            f"We hid {self._missing:,} events: all below M {self._level:.1f} in those days. The "
            "large events tell how many small ones there were, as far as one b holds for both."
        )

    def _work(self) -> Iterator[float]:
        start, end = self.window
        during = self.catalog.select(start=start, end=end)
        top = float(during.magnitude.min())
        b = estimate_b(self.catalog.select(start=end), self.mc).value
        yield len(during) * (10 ** (b * (top - self.mc)) - 1)


def _complete_stretch(record: RealRecord) -> tuple[Catalog, float]:
    """The cutoff and the time between two of the record's own gaps that hold the most events."""
    events, stretches = record.events, []
    for cutoff in np.round(record.mc + STEP * np.arange(15), 1):
        gaps = own_gap(events).gaps(cutoff, 0, events.end)
        edges = np.r_[np.ravel(gaps)[1:], events.end].reshape(-1, 2)
        times = events.time[events.above(cutoff)]
        stretches += [(np.ptp(np.searchsorted(times, ends)), cutoff, *ends) for ends in edges]
    _, cutoff, start, end = max(stretches)
    return events.select(start=start, end=end, min_magnitude=cutoff), float(cutoff)


class MakeRealForecast(MakeForecast):
    """The hidden part is the future."""

    _FACTOR = 1.5
    _agreement = 0.25, 0.0
    _unlucky = "Your forecast is sound, but the Earth did otherwise."
    # The decay shows from this share of the sequence's age onwards.
    _SEEN_FROM = 0.25
    _LEAST_SEEN = 12

    def __init__(self, student: Student, record: RealRecord) -> None:
        events, position = record.events, student.spread(0, 1)
        today = rounded(student.spread_by_ratio(1, min(10, events.end / 5)))
        self.window = today, rounded(today * student.spread(2.5, 4.5))
        self.mc, self.catalog = record.mc, events.select(end=today)
        since = self._SEEN_FROM * today
        seen = np.sort(self.catalog.select(start=since).magnitude)
        lowest = self.mc
        highest = max(seen[-self._LEAST_SEEN], lowest) if len(seen) > self._LEAST_SEEN else lowest
        self.least = round(float(lowest + position * (highest - lowest)), 1)
        start, end = self.window
        self._happened = len(events.select(start=start, end=end, min_magnitude=self.least))
        self.question = (
            f"It is {describe_duration(today)} since {record.shock}, and this is all that has "
            f"been recorded. How many events of M {self.least:g} or more will be recorded from "
            f"now until day {end:g}? Your forecast is scored against what really came."
        )

    def reveal(self) -> str:
        plain, pooled = self._worked_answers
        return (
            f"{self._happened:,} came. A decay as 1/t expected {plain:,.0f}, and the package's "
            f"forecast {pooled:,.0f}. One large aftershock can multiply the count, so a real "
            "forecast is given as a range."
        )

    def _slip(self, *answer: float) -> Slip | None:
        (count,) = answer
        if count > self._FACTOR * (self._happened + 1):
            return slip(
                "too many",
                f"Count only M {self.least:g} and above. Lay your line on the last points, since "
                "the network's own gap flattens the early ones.",
            )
        if count < (self._happened - 1) / self._FACTOR:
            return slip("too few", "Add the rate up over the whole window, and check From M.")
        return None

    def _work(self) -> Iterator[float]:
        today, end = self.window
        seen = self.catalog.select(start=self._SEEN_FROM * today, min_magnitude=self.least)
        yield len(seen) * math.log(end / today) / -math.log(self._SEEN_FROM)
        yield forecast_aftershocks(self.catalog, end - today, None, self.least, seed=0).median

"""The ways to lay out time: by date, by event number, and by log time since one shock or each."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..catalog import DAYS_PER_YEAR, Catalog
from ..completeness.shocks import MAINSHOCK_RANGE, gap_openers
from .axes import Axis, round_values, short_number

_SECOND = 1 / 86_400
# Calendar steps: length in days, pandas frequency, and label.
_DATE_STEPS = [
    *((n * _SECOND, f"{n}s", "%H:%M:%S") for n in (1, 5, 15)),
    *((n / 1440, f"{n}min", "%H:%M") for n in (1, 5, 15, 30)),
    *((n / 24, f"{n}h", "%d %b %H:%M") for n in (1, 3, 6, 12)),
    *((n, f"{n}D", "%d %b") for n in (1, 2, 4, 7, 14)),
    *((30.4 * n, f"{n}MS", "%b %Y") for n in (1, 2, 3, 6)),
]
_UNITS = {"s": _SECOND, "min": 1 / 1440, "h": 1 / 24, "d": 1.0, "y": DAYS_PER_YEAR}
# Where not all fit, the earlier ones are labelled.
_LAGS = {
    f"{short_number(count)} {unit}": count * _UNITS[unit]
    for count, unit in [
        *((1, "h"), (1, "d"), (1, "min"), (100, "d"), (10, "d"), (10, "min"), (10, "s"), (1, "s")),
        *((10**power, "y") for power in range(1, 7)),
    ]
}
# The shocks that get a stretch of their own: so many, this near the largest in magnitude, and not
# within so many days after a larger one, whose stretch shows them.
_MOST_STRETCHES, _STRETCH_RANGE, _STRETCH_APART = 4, 1.25, 0.25
# An aftershock must show a gap: its next events are this much larger than usual. Otherwise the
# empty first seconds of its stretch would look like one.
_NEXT_EVENTS, _GAP_SIGN = 20, 0.6
# Its next day holds this many events, and this many times those of the day before, gap and all.
_LEAST_BURST, _SPEED_UP = 8, 1.3
# For the first shock chosen, chance must not explain that: a steady catalog has no sequence.
_BURST_ERRORS = 2.5


@dataclass(frozen=True)
class DateAxis(Axis):
    """Linear time, labelled with dates, years or days, whichever the catalog has."""

    catalog: Catalog = field(kw_only=True)

    @property
    def full_label(self) -> str:
        """With the day or the year, which the ticks of a short stretch leave out."""
        if self.catalog.origin is None or self.high - self.low > DAYS_PER_YEAR:
            return self.label
        return f"Time (UTC) from {self.catalog.to_dates(self.low)[0]:%Y-%m-%d}"

    def ticks(self) -> dict[float, str]:
        if self.catalog.calendar_years:
            years = round_values(
                self.low / DAYS_PER_YEAR, self.high / DAYS_PER_YEAR, self.tick_count
            )
            return {year * DAYS_PER_YEAR: short_number(year) for year in years}
        if self.catalog.origin is None:
            return super().ticks()
        first, last = self.catalog.to_dates([self.low, self.high])
        least = (self.high - self.low) / self.tick_count
        step = next((step for step in _DATE_STEPS if step[0] >= least), None)
        if step is None:
            low, high = (date.year + (date.month - 1) / 12 for date in (first, last))
            years = round_values(low, high, self.tick_count)
            dates = {f"{year:04.0f}-01-01": f"{year:.0f}" for year in years if year % 1 == 0}
            return {self.catalog.to_days(np.datetime64(day)): year for day, year in dates.items()}
        _, frequency, style = step
        begin = first.normalize() if frequency.endswith("MS") else first.floor(frequency)
        stamps = pd.date_range(begin, last, freq=frequency)
        ticks = {self.catalog.to_days(stamp): stamp.strftime(style) for stamp in stamps}
        # The margin has no room for half a date.
        return {day: text for day, text in ticks.items() if self.to_unit(day) < 0.97}


@dataclass(frozen=True)
class EventNumberAxis(Axis):
    """Time stretched so that the catalog's events are evenly spaced."""

    catalog: Catalog = field(kw_only=True)

    @cached_property
    def _numbering(self) -> tuple[Floats, Floats]:
        catalog = self.catalog
        times = np.concatenate([[catalog.start], catalog.time, [catalog.end]])
        kept = slice(int(times[0] == times[1]), len(times) - int(times[-1] == times[-2]))
        return times[kept], np.arange(len(times), dtype=float)[kept]

    def _stretch(self, values: Floats) -> Floats:
        return np.interp(values, *self._numbering)

    def _unstretch(self, values: Floats) -> Floats:
        times, numbers = self._numbering
        return np.interp(values, numbers, times)

    def ticks(self) -> dict[float, str]:
        numbers = np.array(round_values(*self._ends(), self.tick_count))
        return dict(zip(self._unstretch(numbers), map(short_number, numbers), strict=True))


@dataclass(frozen=True)
class LogTimeAxis(Axis):
    """Log time since a shock. The shock itself is at the left edge, not infinitely far from it."""

    shock_time: float = field(kw_only=True)
    shortest_lag: float = field(kw_only=True)

    def _stretch(self, values: Floats) -> Floats:
        return np.arcsinh((values - self.shock_time) / self.shortest_lag)

    def _unstretch(self, values: Floats) -> Floats:
        return self.shock_time + self.shortest_lag * np.sinh(values)

    _is_even = False

    def ticks(self) -> dict[float, str]:
        return _lag_ticks(self.shock_time, self.shortest_lag, self.low, self.high)


@dataclass(frozen=True)
class ShocksAxis(Axis):
    """Log time that starts afresh at each large shock, so that every gap is spread out.

    The time before the first shock is linear, and takes the share ``lead`` of the whole.
    """

    #: The time, magnitude and shortest lag of each.
    shocks: tuple[tuple[float, float, float], ...] = field(kw_only=True)
    span: tuple[float, float] = field(kw_only=True)
    lead: float = field(kw_only=True)
    _is_even = False

    @cached_property
    def _stretches(self) -> tuple[Floats, Floats, Floats, float]:
        """Each shock's time, shortest lag and place, and the length of a day before the first."""
        times, _, lags = np.array(self.shocks).T
        widths = np.arcsinh(np.diff(times, append=self.span[1]) / lags)
        day = self.lead / (1 - self.lead) * widths.sum() / (times[0] - self.span[0])
        return times, lags, np.cumsum(widths) - widths, day

    def _stretch(self, values: Floats) -> Floats:
        times, lags, places, day = self._stretches
        last = np.maximum(np.searchsorted(times, values, side="right") - 1, 0)
        since = values - times[last]
        return np.where(since < 0, since * day, places[last] + np.arcsinh(since / lags[last]))

    def _unstretch(self, values: Floats) -> Floats:
        times, lags, places, day = self._stretches
        last = np.maximum(np.searchsorted(places, values, side="right") - 1, 0)
        beyond = values - places[last]
        return times[last] + np.where(beyond < 0, beyond / day, lags[last] * np.sinh(beyond))

    def ticks(self) -> dict[float, str]:
        by_size = sorted(self.shocks, key=lambda shock: -shock[1])
        ticks = {time: f"M{magnitude:.1f}" for time, magnitude, _ in by_size}
        ends = [*(time for time, _, _ in self.shocks[1:]), self.span[1]]
        for (time, _, lag), end in zip(self.shocks, ends, strict=True):
            ticks |= _lag_ticks(time, lag, max(time, self.low), min(end, self.high))
        if self.high <= self.shocks[0][0]:
            ticks |= _even_lag_ticks(self.shocks[0][0], self.low, self.high)
        return ticks


def _lag_ticks(shock: float, shortest_lag: float, low: float, high: float) -> dict[float, str]:
    least = max(2 * shortest_lag, low - shock)
    ticks = {shock + lag: text for text, lag in _LAGS.items() if least <= lag <= high - shock}
    is_zoomed = len(ticks) < 3 and low > shock
    return ticks | _even_lag_ticks(shock, low, high) if is_zoomed else ticks


def _even_lag_ticks(shock: float, low: float, high: float) -> dict[float, str]:
    reach = max(abs(low - shock), abs(high - shock))
    unit = next((unit for unit in reversed(_UNITS) if 2 * _UNITS[unit] <= reach), "s")
    counts = round_values((low - shock) / _UNITS[unit], (high - shock) / _UNITS[unit], 8)
    return {shock + count * _UNITS[unit]: f"{short_number(count)} {unit}" for count in counts}


def date_axis(catalog: Catalog, tick_count: int = 4) -> DateAxis:
    unit = "Year" if catalog.calendar_years else "Time (days)"
    label = unit if catalog.origin is None else "Date (UTC)"
    return DateAxis(label, catalog.start, catalog.end, tick_count, catalog=catalog)


def time_axis(catalog: Catalog, scale: str | float, tick_count: int = 5) -> Axis:
    """The axis for "date", "number" or "shocks", or for log time since the shock on a day."""
    if scale == "date":
        return date_axis(catalog, tick_count - 1)
    if scale == "number":
        return EventNumberAxis(
            "Event number", catalog.start, catalog.end, tick_count, catalog=catalog
        )
    if scale == "shocks":
        return _shocks_axis(catalog, tick_count)
    onset = float(scale)
    return LogTimeAxis(
        f"Time since the M{catalog.magnitude[catalog.time == onset].max():.1f}",
        onset,
        catalog.end,
        tick_count,
        shock_time=onset,
        shortest_lag=_shortest_lag(catalog, onset),
    )


def _shortest_lag(catalog: Catalog, onset: float) -> float:
    later = catalog.time[np.searchsorted(catalog.time, onset, side="right") :]
    return max(float(later[0] - onset) / 4, _SECOND) if len(later) else 1.0


def _shocks_axis(catalog: Catalog, tick_count: int) -> ShocksAxis:
    shocks = tuple((t, m, _shortest_lag(catalog, t)) for t, m in stretched_shocks(catalog))
    first, magnitude, lag = shocks[0]
    # With nothing before the shock, a margin still keeps it and the handles under it whole.
    start = min(catalog.start, first - lag)
    lead = 0.015 + 0.25 * float(np.mean(catalog.time < first)) + 0.03 * (catalog.start < first)
    label = "Time since each large shock" if shocks[1:] else f"Time since the M{magnitude:.1f}"
    span = start, catalog.end
    return ShocksAxis(label, *span, tick_count, shocks=shocks, span=span, lead=lead)


def stretched_shocks(catalog: Catalog) -> list[tuple[float, float]]:
    """The (time, magnitude) of the shocks that structure a sequence. Other catalogs have none."""
    if len(catalog) == 0 or catalog.calendar_years:
        return []
    lowest, largest = catalog.magnitude.min(), catalog.magnitude.max()
    shocks = gap_openers(catalog, lowest)
    chosen: list[tuple[float, float]] = []
    for time, magnitude in shocks[np.argsort(-shocks[:, 1], kind="stable")].tolist():
        is_large = magnitude >= largest - _STRETCH_RANGE
        is_apart = not any(0 <= time - larger < _STRETCH_APART for larger, _ in chosen)
        before, at, after = np.searchsorted(catalog.time, time + np.array([-1, 0, 1]), "right")
        has_burst = after - at >= max(_LEAST_BURST, _SPEED_UP * (at - before))
        if not chosen:
            has_burst &= after - 2 * at + before >= _BURST_ERRORS * np.sqrt(after - before)
        following = catalog.magnitude[at : at + _NEXT_EVENTS]
        leads = not chosen or (time < chosen[0][0] and magnitude >= largest - MAINSHOCK_RANGE)
        has_gap = has_burst and following.mean() >= catalog.magnitude.mean() + _GAP_SIGN
        if is_large and is_apart and (has_gap or (has_burst and leads)):
            chosen.append((time, magnitude))
    return sorted(chosen[:_MOST_STRETCHES])

"""Defects in the times: events listed twice, outages, rounded times and mistyped years."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..catalog import DAYS_PER_YEAR, SECONDS_PER_DAY, Catalog, reports_of
from ..duplicates import find_duplicates
from .defect import LEAST_EVENTS, NOTABLE_SHARE, Defect

# A second copy of a shock this near the largest magnitude halves the productivity of each.
_LARGE_RANGE = 1.0
_RESOLUTIONS_DAYS = {"day": 1.0, "hour": 1 / 24, "minute": 1 / 1440}
# Times are coarse where this share lies on a grid. That is serious once this share are tied.
_SHARE_ON_GRID, _SERIOUS_TIES = 0.1, 0.15
# Earthquakes cluster, so silences are far commoner than Poisson's law says. These two limits were
# set on 76 real sequences: the events that the quieter side of any silence implies, and minus the
# logarithm of the chance of a silence within an Omori decay.
_LEAST_IMPLIED, _LEAST_SURPRISE = 16, 10.0
# The decay is followed between these days after the shock, over this reach in log time on either
# side of a silence, which is at least this long in log time.
_DECAY_DAYS, _LOG_REACH, _LEAST_LOG_LENGTH = (1 / 48, 20.0), 1.4, 0.25
_LEAST_BESIDE, _SERIOUS_LOSS, _STEEP_FALL = 4, 50, 0.75
# Up to this many events are strays, if this many years and times the span of the rest part them.
_MOST_STRAYS, _STRAY_YEARS, _STRAY_SPANS = 3, 8, 3


def duplicates(catalog: Catalog) -> Iterator[Defect]:
    reports = reports_of(catalog)
    repeats, originals, hours = find_duplicates(reports, catalog.extra.get("event_id"))
    if len(repeats):
        has_large = catalog.magnitude[repeats].max() >= catalog.magnitude.max() - _LARGE_RANGE
        yield Defect.of_events(
            "duplicates",
            catalog,
            repeats,
            has_large or len(repeats) >= NOTABLE_SHARE * len(catalog),
            seconds=float(np.median(np.abs(reports.seconds[repeats] - reports.seconds[originals]))),
            zone_hours=hours,
        )


def coarse_times(catalog: Catalog) -> Iterator[Defect]:
    """Times on whole days, hours or minutes, in any time zone, so that events share an instant."""
    is_tied = np.r_[False, np.diff(catalog.time) * SECONDS_PER_DAY < 1e-3]
    if is_tied.sum() < max(3, NOTABLE_SHARE * len(catalog)):
        return
    seconds = np.rint(catalog.time * SECONDS_PER_DAY * 100).astype(np.int64)
    for unit, days in _RESOLUTIONS_DAYS.items():
        phase = seconds % round(days * SECONDS_PER_DAY * 100)
        phases, counts = np.unique(phase, return_counts=True)
        on_grid = phase == phases[counts.argmax()]
        # The next finer grid would give this one a share by chance.
        least = 0.5 if unit == "minute" else _SHARE_ON_GRID
        if on_grid.mean() >= least and (on_grid & is_tied).sum() > is_tied.sum() / 2:
            is_serious = is_tied.mean() >= (NOTABLE_SHARE if unit == "day" else _SERIOUS_TIES)
            yield Defect.of_events("coarse_times", catalog, on_grid, is_serious, unit=unit)
            return


def outages(catalog: Catalog) -> Iterator[Defect]:
    """Silences that the rate on both sides rules out, and that are not yet declared."""
    if len(catalog) < LEAST_EVENTS:
        return
    time, first = np.unique(catalog.time, return_index=True)
    shock = catalog.time[catalog.magnitude.argmax()]
    magnitude = catalog.magnitude[first]
    if catalog.end > time[-1]:
        # The end of the record closes a last silence, as an event would.
        time, magnitude = np.append(time, catalog.end), np.append(magnitude, -np.inf)
    lost = dict(_silences(time)) | dict(_silences_in_decay(time, magnitude, shock))
    for row, count in sorted(lost.items()):
        start, end = time[row], time[row + 1]
        declared = sum(max(min(end, b) - max(start, a), 0) for a, b in catalog.outages)
        if declared < (end - start) / 2:
            is_serious = count >= min(_SERIOUS_LOSS, NOTABLE_SHARE * len(catalog))
            yield Defect.of_absent("outage", count, start, end, is_serious)


def _silences(time: Floats) -> Iterator[tuple[int, float]]:
    """The last event before each, and the events lost.

    A stretch as long as the silence is quartered on each side, and the emptiest part sets the rate.
    So neither the quiet before a mainshock nor that between two bursts is an outage.
    """
    wait = np.diff(time)
    reach = min(_LEAST_BESIDE, len(wait))
    before = time[:-1] - np.r_[np.full(reach, time[0]), time[: -1 - reach]]
    rows = np.flatnonzero((wait > before) & (time[:-1] > time[0]) & (time[1:] < time[-1]))
    start, end, wait = time[rows], time[rows + 1], wait[rows]
    implied = []
    for edge, length in (
        (start, -np.minimum(wait, start - time[0])),
        (end, np.minimum(wait, time[-1] - end)),
    ):
        marks = np.searchsorted(time, edge + np.outer([1e-6, 0.25, 0.5, 0.75, 1], length))
        parts = np.abs(np.diff(marks, axis=0))
        # A stretch that the end of the catalog cuts short must hold enough events by itself.
        rate = np.where(parts.min(axis=0) >= _LEAST_BESIDE - 1, parts / np.abs(length / 4), 0)
        implied.append(rate * wait)
    is_outage = np.min(implied, axis=(0, 1)) >= _LEAST_IMPLIED
    lost = np.sqrt(np.mean(implied, axis=1).prod(axis=0))
    yield from zip(rows[is_outage].tolist(), lost[is_outage].tolist(), strict=True)


def _silences_in_decay(
    time: Floats, magnitude: Floats, shock: float
) -> Iterator[tuple[int, float]]:
    """The same after the largest shock, where Omori's law keeps the rate in log time steady."""
    first = int(np.searchsorted(time, shock + _DECAY_DAYS[0]))
    log_time = np.log(time[first:] - shock)
    is_early = log_time[1:] <= np.log(_DECAY_DAYS[1])
    for row in np.flatnonzero((np.diff(log_time) >= _LEAST_LOG_LENGTH) & is_early):
        start, end = log_time[row : row + 2]
        low, high = np.searchsorted(log_time, [start - _LOG_REACH, end + _LOG_REACH])
        counts = np.array([row - low, high - row - 2])
        reaches = np.minimum([start - log_time[0], log_time[-1] - end], _LOG_REACH)
        if counts[0] < _LEAST_BESIDE - 1:
            continue
        if counts[1] >= _LEAST_BESIDE - 1:
            rates = counts / reaches
        elif reaches[1] < _LEAST_LOG_LENGTH:
            # The record ends too soon to show the later rate, so allow for a steeper decay.
            rates, counts[1] = counts[0] / reaches[0] * np.array([1, _STEEP_FALL]), 0
        else:
            continue
        # Another large shock soon after has raised the later rate.
        if magnitude[first + row + 1 : first + high].max() >= magnitude.max() - _LARGE_RANGE:
            rates[1] = rates.min()
        lost = np.sqrt(rates.prod()) * (end - start)
        surely = min(lost, 1.5 * rates.min() * (end - start))
        # The chance that all these events fall beside the silence, if they were spread evenly.
        if counts.sum() * np.log1p(surely / counts.sum()) >= _LEAST_SURPRISE:
            yield first + int(row), float(lost)


def stray_times(catalog: Catalog) -> Iterator[Defect]:
    """A first or last event that lies decades from all the others, as a mistyped year does."""
    time = catalog.time
    if len(time) < LEAST_EVENTS + 2 * _MOST_STRAYS or catalog.calendar_years:
        return
    first, last = time[_MOST_STRAYS], time[-1 - _MOST_STRAYS]
    reach = max(_STRAY_YEARS * DAYS_PER_YEAR, _STRAY_SPANS * (last - first))
    breaks: Ints = np.flatnonzero(np.diff(time) > reach)
    early, late = breaks[breaks < _MOST_STRAYS], breaks[breaks >= _MOST_STRAYS]
    rows = np.r_[: early.max(initial=-1) + 1, late.min(initial=len(time) - 1) + 1 : len(time)]
    if len(rows):
        days = float(np.maximum(first - time[rows], time[rows] - last).min())
        yield Defect.of_events("stray_time", catalog, rows, True, days=days)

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
# Times are coarse where such a share lies on a grid. That is serious once this share are tied.
_SHARES_ON_GRID = {"day": NOTABLE_SHARE, "hour": 0.1, "minute": 0.5}
_SERIOUS_TIES = 0.15
# Earthquakes cluster, so silences are far commoner than Poisson's law says. These limits on minus
# the logarithm of a silence's chance, anywhere and within an Omori decay, were set on 76 real
# sequences and on simulations.
_BEYOND_CHANCE, _LEAST_SURPRISE, _SLOTS, _MOST_RISE = 9.0, 10.0, 32, 1.8
# The decay is followed between these days after the shock, over this reach in log time on either
# side of a silence, which is at least this long in log time.
_DECAY_DAYS, _LOG_REACH, _LEAST_LOG_LENGTH = (1 / 48, 20.0), 1.4, 0.25
# An Omori decay is itself clustered, so its slots undercount the rate by up to this factor.
_CLUSTER_ALLOWANCE = 1.1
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
        # Times on a finer grid put a share on this one too, but not most of the ties.
        if (
            on_grid.mean() >= _SHARES_ON_GRID[unit]
            and (on_grid & is_tied).sum() > is_tied.sum() / 2
        ):
            is_serious = is_tied.mean() >= (NOTABLE_SHARE if unit == "day" else _SERIOUS_TIES)
            yield Defect.of_events("coarse_times", catalog, on_grid, is_serious, unit=unit)
            return


def outages(catalog: Catalog) -> Iterator[Defect]:
    """Silences that the rate on both sides rules out, and that are not yet declared."""
    time, first = np.unique(catalog.time, return_index=True)
    if len(time) < LEAST_EVENTS:
        return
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

    The quieter of two equal stretches on either side sets the rate. So neither the quiet before a
    mainshock nor that between two bursts is an outage.
    """
    wait = np.diff(time)
    before = time[:-1] - np.r_[np.full(_LEAST_BESIDE, time[0]), time[: -1 - _LEAST_BESIDE]]
    rows = np.flatnonzero((wait > before) & (time[:-1] > time[0]) & (time[1:] < time[-1]))
    start, end, wait = time[rows], time[rows + 1], wait[rows]
    sides = (start, -np.minimum(wait, start - time[0])), (end, np.minimum(wait, time[-1] - end))
    steady, counted = np.array([_rates(time, *side) for side in sides]).transpose(1, 0, 2) * wait
    # A longer catalog has more silences, of which one may be long by chance.
    least = np.log(len(time)) + _BEYOND_CHANCE
    # If the rate comes back much higher, a new burst may have ended a natural lull.
    least = np.where(counted[1] > _MOST_RISE * counted[0], 3 * least, least)
    is_seen = np.all(
        [np.abs(length) for _, length in sides] * steady >= 2 * _LEAST_BESIDE * wait, 0
    )
    is_outage = is_seen & (steady.min(axis=0) >= least)
    lost = np.sqrt(counted.prod(axis=0))
    yield from zip(rows[is_outage].tolist(), lost[is_outage].tolist(), strict=True)


def _rates(time: Floats, edge: Floats, length: Floats) -> tuple[Floats, Floats]:
    """Two rates for each stretch that runs from an edge, forwards or backwards.

    The second counts events. The first is the Poisson rate that fills as many equal slots, in the
    emptier half and in the whole, so that a cluster counts as one or two events.
    """
    marks = np.searchsorted(time, edge + np.outer(np.linspace(1e-6, 1, _SLOTS + 1), length))
    counts = np.abs(np.diff(marks, axis=0))
    halves = (counts > 0).reshape(2, _SLOTS // 2, -1).sum(axis=1)
    filled = np.minimum(halves.sum(axis=0), 3 * halves.min(axis=0))
    steady = -np.log1p(-filled / (_SLOTS + 0.5)) * _SLOTS
    return steady / np.abs(length), counts.sum(axis=0) / np.abs(length)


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
        # Clusters make the counts beside the silence weaker evidence.
        steady, _ = _rates(log_time, np.array([start, end]), np.maximum(reaches, 1e-3) * [-1, 1])
        rates = np.where(
            counts >= _SLOTS / 3, np.minimum(rates, _CLUSTER_ALLOWANCE * steady), rates
        )
        surely = min(np.sqrt(rates.prod()), 1.5 * rates.min()) * (end - start)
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

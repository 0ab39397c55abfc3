"""The likelihood of the times, event by event, for WAIC: Kim and Kottas (2024), section 2.

Each parent is shared out between the nearest points of a grid of lags and magnitudes. One table of
h(x, κ) on that grid then serves all the events, whichever the kernel.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.special import logsumexp

from ...arrays import Floats, Ints
from .model import Events
from .simulation import Process

# Enough for each event's variance, which is all that WAIC asks of them beside a mean.
_DRAWS = 200
# In ln(lag). An Erlang density of 80 stages is twice as wide.
_LAG_STEP = 0.05
# Evenly spaced magnitudes, and the largest ones exactly, since those trigger the most.
_EVEN_MAGNITUDES, _LARGEST_MAGNITUDES = 20, 8
_BACKGROUND_POINTS = 400
_EVENTS_AT_ONCE = 100


def waic_terms(process: Process, events: Events, draw_count: int) -> Floats:
    """Each fitted event's share of WAIC, on the scale of AIC."""
    terms = event_terms(process, events, np.arange(0, draw_count, max(draw_count // _DRAWS, 1)))
    return -2 * (logsumexp(terms, axis=0, b=1 / len(terms)) - terms.var(axis=0))


def event_terms(process: Process, events: Events, draws: Ints) -> Floats:
    """ln λ at each fitted event, less ∫λ since the one before, with a row for each draw.

    The last event takes the time after it too, so that a row adds up to log L.
    """
    times = np.concatenate([[0.0], events.time[events.first :], [events.span]])
    background = _with_draws(process.background, draws)
    grid = np.union1d(times, np.linspace(0, events.span, _BACKGROUND_POINTS))
    mu, at = background.rate(grid), np.searchsorted(grid, times)
    rate, count = _triggered(_with_draws(process.excitation, draws), len(draws), events, times)
    rate += mu[:, at]
    count += cumulative_trapezoid(mu, grid, initial=0)[:, at]
    return np.log(np.maximum(rate[:, 1:-1], 1e-300)) - np.diff(np.delete(count, -2, axis=1))


def _with_draws(functions: Any, draws: Ints) -> Any:
    held = {field.name: getattr(functions, field.name) for field in fields(functions)}
    return replace(
        functions, **{name: value[draws] for name, value in held.items() if np.ndim(value)}
    )


def _triggered(excitation: Any, draw_count: int, events: Events, times: Floats) -> Floats:
    """At each time, the rate that earlier events trigger, and their offspring so far."""
    distinct = np.unique(np.append(events.time, times))
    shortest, longest = np.log(np.diff(distinct).min()), np.log(np.ptp(distinct))
    log_lags = np.arange(shortest, longest + 2 * _LAG_STEP, _LAG_STEP)
    lags, magnitudes = np.exp(log_lags), np.unique(events.excess)
    even = np.linspace(magnitudes[0], magnitudes[-1], _EVEN_MAGNITUDES)
    sizes = np.union1d(even, magnitudes[-_LARGEST_MAGNITUDES:])
    productivity = excitation.productivity(np.arange(draw_count)[:, None], sizes)
    shapes = [(excitation.density(size, lags), 1 - excitation.tail(size, lags)) for size in sizes]
    table = np.moveaxis(np.array(shapes), 0, 2) * productivity[:, :, None]
    table = table.reshape(2 * draw_count, -1)

    size_rank = np.interp(events.excess, sizes, np.arange(len(sizes)))
    sums = []
    for batch in np.array_split(times, len(times) // _EVENTS_AT_ONCE + 1):
        child, parent = np.nonzero(batch[:, None] > events.time)
        lag_rank = (np.log(batch[child] - events.time[parent]) - shortest) / _LAG_STEP
        parents = np.zeros(len(batch) * table.shape[1])
        for size, size_share in _neighbours(size_rank[parent]):
            for lag, lag_share in _neighbours(np.maximum(lag_rank, 0)):
                cell = (child * len(sizes) + size) * len(lags) + lag
                parents += np.bincount(cell, size_share * lag_share, len(parents))
        sums.append(table @ parents.reshape(len(batch), -1).T)
    return np.hstack(sums).reshape(2, draw_count, -1)


def _neighbours(rank: Floats) -> list[tuple[Ints, Floats]]:
    """The grid points on either side, each with its weight in linear interpolation."""
    below = np.floor(rank)
    return [(below.astype(int), 1 - (rank - below)), (np.ceil(rank).astype(int), rank - below)]

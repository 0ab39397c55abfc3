"""Simulation and prediction, a generation at a time: Kim and Kottas (2024), section 3.5."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...arrays import Floats, Ints, Mask, read_only
from ...catalog import Catalog, Time
from ...errors import Advice, CatalogError, check_number, warn_all
from ...magnitudes import snap, snap_up
from ...wording import describe_period, describe_time
from .background import ConstantBackground, ErlangBackground
from .excitation import BetaMarks, Excitation, ExponentialMarks
from .model import Training
from .summaries import Distribution

# Lags are drawn for this many offspring at a time, since each needs a row of mixture weights.
_LAG_BATCH = 10_000

# A simulation has run away once it has this many times the events that the past rate would give.
_RUNAWAY_FACTOR = 10
_LEAST_RUNAWAY = 2000
_MOST_EXPECTED = 1_000_000
# Draws are simulated together in groups that hold at most about this many events.
_GROUP_EVENTS = 500_000


class Generation(NamedTuple):
    """Simulated events, each with the index of the draw that it belongs to."""

    draw: Ints
    time: Floats
    excess: Floats

    def subset(self, keep: Mask) -> "Generation":
        return Generation(self.draw[keep], self.time[keep], self.excess[keep])


@dataclass(frozen=True, eq=False)
class Process:
    """The background, excitation and magnitude density, each with the same draws."""

    background: ConstantBackground | ErlangBackground
    excitation: Excitation
    marks: BetaMarks | ExponentialMarks

    def generations(
        self, draws: Ints, history: Generation, start: float, end: float, most: int, rng: Generator
    ) -> Iterator[Generation]:
        """The background events from ``start`` to ``end``, then their offspring, and so on.

        The history has offspring too. A draw is left unfinished once it has over ``most`` events.
        """
        owners, times = self.background.draw(draws, start, end, rng)
        born = Generation(owners, times, self.marks.draw(owners, rng))
        yield born
        counts = np.bincount(owners, minlength=draws.max() + 1)
        parents = Generation(
            np.append(history.draw, born.draw),
            np.append(history.time, born.time),
            np.append(history.excess, born.excess),
        )
        while len(parents.time):
            born = self._offspring(parents, start, end, most, rng)
            yield born
            counts += np.bincount(born.draw, minlength=len(counts))
            parents = born.subset(counts[born.draw] <= most)

    def _offspring(
        self, parents: Generation, start: float, end: float, most: int, rng: Generator
    ) -> Generation:
        expected = self.excitation.productivity(parents.draw, parents.excess)
        # An exponential productivity has no bound, and one parent could exhaust the memory.
        counts = rng.poisson(np.minimum(expected, 10 * most))
        draw = np.repeat(parents.draw, counts)
        time, excess = np.repeat(parents.time, counts), np.repeat(parents.excess, counts)
        for begin in range(0, len(time), _LAG_BATCH):
            batch = slice(begin, begin + _LAG_BATCH)
            time[batch] += self.excitation.draw_lags(draw[batch], excess[batch], rng)
        inside = (time > start) & (time <= end)
        return Generation(draw[inside], time[inside], self.marks.draw(draw[inside], rng))


def repeated_history(draws: Ints, time: Floats, excess: Floats) -> Generation:
    """The same past events for each draw."""
    return Generation(
        np.repeat(draws, len(time)), np.tile(time, len(draws)), np.tile(excess, len(draws))
    )


NO_HISTORY = Generation(np.empty(0, np.int64), np.empty(0), np.empty(0))


def predict_counts(
    process: Process,
    training: Training,
    draw_count: int,
    end: Time | None,
    min_magnitude: float | None,
    rng: Generator,
) -> Distribution:
    """For each draw, continue the catalog from the end of the training and count the events."""
    catalog, events = training.catalog, training.events()
    last = catalog.end if end is None else catalog.to_days(end)
    if last <= training.end:
        raise CatalogError(
            Advice(
                "No time is held out: the training ends on "
                f"{describe_time(catalog, training.end)}.",
                "Give a later end to predict up to, or fit again with an earlier one.",
                on_screen="Nothing is left to predict. Drag a period that ends earlier.",
            )
        )
    lowest = training.mc if min_magnitude is None else check_number("min_magnitude", min_magnitude)
    least_excess = catalog.threshold(lowest) - training.bottom if lowest > training.mc else 0.0
    most = _runaway_count(training, last - training.end)
    counts, totals = np.zeros(draw_count), np.zeros(draw_count)
    groups = min(draw_count, 1 + draw_count * (most + len(events.time)) // _GROUP_EVENTS)
    for draws in np.array_split(np.arange(draw_count), groups):
        history = repeated_history(draws, events.time, events.excess)
        window = (events.span, last - training.start)
        for born in process.generations(draws, history, *window, most, rng):
            totals += np.bincount(born.draw, minlength=draw_count)
            counts += np.bincount(born.draw[born.excess >= least_excess], minlength=draw_count)

    held_out = (catalog.time > training.end) & (catalog.time <= last)
    lowest = max(lowest, training.mc)
    period = describe_period(catalog, training.end, last)
    return Distribution(
        f"Events of magnitude {lowest:g} or more from {period}",
        read_only(counts),
        int((held_out & catalog.above(lowest)).sum()) if last <= catalog.end else None,
        warnings=warn_all(_runaway_warnings(totals, most)),
    )


def simulate_catalog(
    process: Process, training: Training, draw: int, end: Time | None, rng: Generator
) -> Catalog:
    """One draw's catalog from the start of the training, with the same history before it."""
    source, events, draws = training.catalog, training.events(), np.array([draw])
    last = training.end if end is None else source.to_days(end)
    if last <= training.start:
        first = describe_time(source, training.start)
        raise CatalogError(f"end must be after the training's start, {first}.")
    span, past = last - training.start, slice(events.first)
    history = repeated_history(draws, events.time[past], events.excess[past])
    most = 10 * _runaway_count(training, span)
    time, excess, is_background = simulate_events(process, draw, span, most, rng, history)
    step = source.magnitude_step
    return Catalog(
        np.minimum(training.start + time, last),
        np.maximum(snap(training.bottom + excess, step), snap_up(training.mc, step)),
        origin=source.origin,
        start=training.start,
        end=last,
        extra={"background": is_background},
        magnitude_step=step,
        calendar_years=source.calendar_years,
        name="Simulated from a Hawkes fit",
    )


def simulate_events(
    process: Process,
    draw: int,
    span: float,
    most: int,
    rng: Generator,
    history: Generation = NO_HISTORY,
) -> tuple[Floats, Floats, Mask]:
    """The times, excess magnitudes and background labels of one simulation, in no order."""
    generations = list(process.generations(np.array([draw]), history, 0.0, span, most, rng))
    time = np.concatenate([born.time for born in generations])
    if len(time) > most:
        raise CatalogError(
            f"The simulation ran away, past {most:,} events: its ρ is near or above 1. "
            "Try another seed or a shorter period."
        )
    excess = np.concatenate([born.excess for born in generations])
    return time, excess, np.arange(len(time)) < len(generations[0].time)


def _runaway_count(training: Training, days: float) -> int:
    expected = training.scored.sum() * days / (training.end - training.start)
    if expected > _MOST_EXPECTED:
        raise CatalogError(
            f"About {expected:,.0f} events would come in {days:g} days, too many to simulate. "
            "Choose an earlier end."
        )
    return int(max(_RUNAWAY_FACTOR * expected, _LEAST_RUNAWAY))


def _runaway_warnings(totals: Floats, most: int) -> list[str]:
    share = np.mean(totals > most)
    if share < 0.01:
        return []
    finding = f"{share:.0%} of the simulations ran away and were stopped past {most:,} events."
    on_screen = f"{finding} The top of the predicted range may be too low."
    return [Advice(finding, "The mean count is too low; use the median.", on_screen=on_screen)]

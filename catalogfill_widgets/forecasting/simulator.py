"""The simulations of which a forecast is made.

A forecast needs millions of events but only their counts, so unlike `simulate_etas` it grows
each simulation in one compiled loop and keeps nothing but a tally.
"""

import math
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..models.etas.likelihood import EtasRate
from ..models.etas.parameters import EtasParameters
from ..models.fitting.compiled import kernel
from ..models.gutenberg_richter import GutenbergRichter
from ..models.omori.law import omori_integral
from .constants import NEARLY_ONE, ROUNDING


class Run(NamedTuple):
    """What a forecast keeps of one simulation."""

    cumulative: Ints
    largest: float
    #: The number of events simulated, of any magnitude.
    size: int


@dataclass(frozen=True, eq=False)
class EtasSimulator:
    """What all the runs share. They begin where the known history ends, at ``known_until``."""

    history: EtasRate
    magnitudes: GutenbergRichter
    known_until: float
    #: Evenly spaced, from the start of the forecast's window to its end.
    times: Floats
    lowest_counted: float
    max_events: int

    def simulate(self, task: tuple[list[EtasParameters], np.random.Generator]) -> list[Run]:
        """One run for each model in the task."""
        models, rng = task
        law, start, end = self.magnitudes, float(self.times[0]), float(self.times[-1])
        marks = (float(law.mc), law.beta, law.threshold, law.width, float(law.step))
        time, magnitude = np.empty((2, self.max_events))
        runs, previous = [], None
        for model in models:
            if model != previous:
                history, previous = (self.history.grid, *self._direct(model)), model
            interval = (self.known_until, end)
            size = _grow(time, magnitude, history, astuple(model), marks, interval, rng)
            tally = np.zeros(len(self.times), np.int64)
            largest = _tally(time[:size], magnitude[:size], start, end, self.lowest_counted, tally)
            runs.append(Run(tally.cumsum(), largest, size))
        return runs

    def _direct(self, model: EtasParameters) -> tuple[Floats, Floats]:
        """The mean number of children still to come, of the recorded events and the missed."""
        first, last = self.known_until - self.history.grid, self.times[-1] - self.history.grid
        decay = omori_integral(first, last, model.c, model.p)
        recorded, missed = self.history.parents(model)
        return recorded * decay, missed * decay

    def branching_ratio(self, model: EtasParameters) -> float:
        """The mean number of children within the run, of an event at its beginning."""
        decay = float(omori_integral(0.0, self.times[-1] - self.known_until, model.c, model.p))
        return model.k * decay * self.magnitudes.mean_productivity(model.alpha)


@kernel
def _grow(
    time: Floats,
    magnitude: Floats,
    history: tuple[Floats, Floats, Floats],
    model: tuple[float, float, float, float, float],
    marks: tuple[float, float, float, float, float],
    interval: tuple[float, float],
    rng: np.random.Generator,
) -> int:
    """Fill the first two arrays with one simulation, and return its size.

    The sources of events stand in a queue: the background, the past events, then the new ones.
    Their mean numbers of children are laid end to end, and a Poisson process of rate 1 runs
    along them. A new event draws its lags as if the whole interval lay ahead, and loses the
    children that come too late. How many events were missed is uncertain, so those of each
    interval get an Exp(1) weight: the Bayesian bootstrap.
    """
    (past, direct, missed), (mu, k, alpha, c, p), (start, end) = history, model, interval
    mc, beta, threshold, width, step = marks
    whole = _omori_mass(c, end - start, p)
    per_event = k * c ** (1 - p) * whole
    size, source, wait = 0, -1, rng.standard_exponential()
    while source < len(past) + size:
        new = source - len(past)
        if new >= 0:
            wait -= per_event * math.exp(alpha * (magnitude[new] - mc))
        elif source < 0:
            wait -= mu * (end - start)
        else:
            wait -= direct[source]
            if missed[source] > ROUNDING * direct[source]:
                wait -= missed[source] * rng.standard_exponential()
        while wait < 0 and size < len(time):
            wait += rng.standard_exponential()
            share = rng.random()
            if new >= 0:
                born = time[new] + _omori_lag(c, share * whole, p)
            elif source >= 0:
                offset = start - past[source] + c
                born = start + _omori_lag(offset, share * _omori_mass(offset, end - start, p), p)
            else:
                born = start + share * (end - start)
            if born <= end:
                # An exponential number, wrapped round a range, is exponential within it.
                excess = rng.standard_exponential() / beta
                drawn = threshold + (excess if excess < width else excess % width)
                time[size], magnitude[size] = born, np.rint(drawn / step) * step if step else drawn
                size += 1
        source += 1
    return size


@kernel
def _omori_mass(offset: float, length: float, p: float) -> float:
    """∫(t + offset)^−p from 0 to ``length``, in units of offset^(1−p)."""
    log_ratio = math.log1p(length / offset)
    return log_ratio if p == 1 else math.expm1((1 - p) * log_ratio) / (1 - p)


@kernel
def _omori_lag(offset: float, mass: float, p: float) -> float:
    """The length at which `_omori_mass` reaches ``mass``."""
    # Twice as quick as log1p and expm1, and precise enough for counting.
    growth = mass if abs(1 - p) < NEARLY_ONE else math.log(1 + (1 - p) * mass) / (1 - p)
    return offset * (math.exp(growth) - 1)


@kernel
def _tally(
    time: Floats, magnitude: Floats, start: float, end: float, lowest: float, tally: Ints
) -> float:
    """Count the window's events by the fan's time that follows each. Return the largest."""
    largest, steps = -np.inf, len(tally) - 1
    for i in range(len(time)):
        if time[i] > start:
            largest = max(largest, magnitude[i])
            if magnitude[i] >= lowest:
                tally[min(1 + int((time[i] - start) / (end - start) * steps), steps)] += 1
    return largest

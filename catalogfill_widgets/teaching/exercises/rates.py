"""Exercises on what the gap does to rates: Omori's p, ETAS α, and a forecast."""

import math
from dataclasses import replace

import numpy as np

from ...errors import muted_warnings
from ...examples.simulated import simulate_example
from ...models.censoring.thinning import thin
from ...models.etas.fit import fit_etas
from ...models.etas.parameters import EtasParameters
from .base import DAYS, NAME, STANDARD_ERRORS, Aftershocks, Exercise, away_from


def _slope_error(lags: np.ndarray) -> float:
    """The standard error of p, for a power law fitted to these lags."""
    return 1 / (math.sqrt(len(lags)) * float(np.log(lags).std()))


class MeasureDecay(Exercise):
    title = "Measure the decay"
    unknowns = ("p",)
    # What the eye adds to the sampling error.
    _READING_ERROR = 0.02

    def __init__(self, rng: np.random.Generator) -> None:
        model = Aftershocks.random(self.mc, rng, p=away_from(1.05, 0.15, 0.25, rng))
        self._p, self._days = model.p, rng.uniform(2, 5)
        self.catalog = thin(model.simulate(rng), model.gap(self._days), seed=rng).observed
        self._stderr = _slope_error(self.catalog.time[self.catalog.time > self._days])
        self.question = (
            f"Aftershocks of this simulated M{model.magnitude:.1f} come at the rate K / tᵖ, from "
            "the first hour on. The network missed many of the early ones. What is p?"
        )

    def reveal(self) -> str:
        return (
            f"The true p is {self._p:.2f}. For the first {self._days:.1f} days the gap flattens "
            f"the rate of M {self.mc:g} events, and a fit that includes them reads p too low."
        )

    def _hint(self, *answer: float) -> str | None:
        (p,) = answer
        if abs(p - self._p) <= STANDARD_ERRORS * self._stderr + self._READING_ERROR:
            return None
        if p < 0:
            return "The slope is negative, but p is the slope without its minus sign."
        if p < self._p:
            return (
                "Too low. The early, flat part of the plot is the network's doing. Follow the "
                "later part, or raise the cutoff until the bend moves out of the way."
            )
        return "Too high. Follow all of the straight part, at a cutoff that leaves many events."


class RecoverAlpha(Exercise):
    title = "Recover α"
    unknowns = ("α",)
    # Plain fits above the gap scatter by about 0.07, and keep a little of its bias.
    _ALLOWED = 0.24
    _BRANCHING_RATIO = 0.75
    _LARGEST_RANDOM = 5.5
    # The first shock is sized to be this productive, whatever α is.
    _SHOCK_PRODUCTIVITY = 500

    def __init__(self, rng: np.random.Generator) -> None:
        self._alpha = away_from(2.2, 0.25, 0.35, rng)
        unit = EtasParameters(mu=5.0, k=1.0, alpha=self._alpha, c=0.03, p=1.15)
        ratio = unit.branching_ratio(self.mc, max_magnitude=self._LARGEST_RANDOM)
        model = replace(unit, k=self._BRANCHING_RATIO / ratio)
        largest = self.mc + math.log(self._SHOCK_PRODUCTIVITY / model.k) / model.alpha
        made = simulate_example(
            model,
            self.mc,
            DAYS,
            mainshocks=[(60 + 70 * index, largest - 0.2 * index) for index in range(4)],
            g=largest - self.mc - 0.1,
            max_magnitude=self._LARGEST_RANDOM,
            seed=rng,
        )
        self.catalog = made.observed.replace(name=NAME)
        self.question = (
            "In ETAS, an event one unit of magnitude larger has exp(α) times as many direct "
            "aftershocks. This simulated catalog lacks small events after its large shocks, so "
            "the fitted α depends on the lowest magnitude that is kept. What is the true α?"
        )

    def reveal(self) -> str:
        return (
            f"The true α is {self._alpha:.2f}, where a plain fit to every event gives "
            f"{self._plain_alpha():.2f}. The gap takes most from the largest shocks, so they seem "
            "less productive than they are."
        )

    def _plain_alpha(self) -> float:
        with muted_warnings():
            return fit_etas(self.catalog, self.mc).alpha

    def _hint(self, *answer: float) -> str | None:
        (alpha,) = answer
        if abs(alpha - self._alpha) <= self._ALLOWED:
            return None
        if alpha < self._alpha:
            return (
                "Too low. At low cutoffs the gap still bites, however narrow the error band is. "
                "Look for the level at which α stops rising."
            )
        return "Too high. The highest cutoffs leave few events: mind the width of the error band."


class MakeForecast(Exercise):
    title = "Make a forecast"
    unknowns = ("Events",)
    #: The days between which events are forecast, and the least magnitude that counts.
    window = (5.0, 30.0)
    least = 3.0

    def __init__(self, rng: np.random.Generator) -> None:
        model = Aftershocks.random(self.mc, rng, p=round(rng.uniform(0.85, 1.25), 2))
        gap = model.gap(rng.uniform(1.5, 3))
        truth = model.simulate(rng)
        today, end = self.window
        self.catalog = thin(truth, gap, seed=rng).observed.select(end=today)
        self._expected = model.expected(today, end, self.least)
        self._happened = len(truth.select(start=today, end=end, min_magnitude=self.least))
        self._spread = self._log_spread(gap.gaps(self.least, 0, today)[0][1])
        self.question = (
            f"It is {today:g} days since a simulated M{model.magnitude:.1f}, whose aftershocks "
            "come at the rate K / tᵖ. The network missed many early ones. How many events of "
            f"M {self.least:g} or more do you expect from now until day {end:g}?"
        )

    def _log_spread(self, complete_from: float) -> float:
        """The standard error of ln(forecast): that of the level, and of the slope carried on."""
        lags = self.catalog.select(start=complete_from, min_magnitude=self.least).time
        reach = np.log(self.window).mean() - np.log(lags).mean()
        return math.hypot(1 / math.sqrt(len(lags)), reach * _slope_error(lags))

    def reveal(self) -> str:
        return (
            f"The true model expects {self._expected:,.0f} events, and {self._happened:,} "
            f"happened. The first days fix that number only to about ±{self._spread:.0%}, and real "
            "sequences vary more, since a large aftershock starts one of its own."
        )

    def _hint(self, *answer: float) -> str | None:
        (count,) = answer
        factor = math.exp(STANDARD_ERRORS * self._spread)
        if count > self._expected * factor:
            return (
                f"Too many. Count only M {self.least:g} and above. And the gap flattens the early "
                "rate, so a line that follows it decays too slowly."
            )
        if count < self._expected / factor:
            return (
                "Too few. The rate is low by now, but the window is long: add it up over all "
                f"{self.window[1] - self.window[0]:g} days."
            )
        return None

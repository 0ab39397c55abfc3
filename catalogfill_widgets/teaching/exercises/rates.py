"""Exercises on what the gap does to rates: Omori's p, ETAS α, and a forecast."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...catalog import Catalog
from ...errors import muted_warnings
from ...examples.simulated import simulate_example
from ...models.censoring.thinning import thin
from ...models.etas.fit import fit_etas
from ...models.etas.parameters import EtasParameters
from ...models.omori.fit import OmoriFit, fit_omori
from ...models.omori.law import omori_integral
from .base import STANDARD_ERRORS, Exercise, Slip, slip
from .simulation import DAYS, NAME, Aftershocks
from .student import Student


def _slope_error(lags: np.ndarray) -> float:
    """The standard error of p, for a power law fitted to these lags."""
    return 1 / (math.sqrt(len(lags)) * float(np.log(lags).std()))


def _power_law(catalog: Catalog, least: float, start: float) -> OmoriFit:
    return fit_omori(catalog, least, start=start, fixed={"c": 0.001})


class MeasureDecay(Exercise):
    title = "Measure the decay"
    unknowns = ("p",)
    # What the eye adds to the sampling error.
    _READING_ERROR = 0.02
    _agreement = 0.0, _READING_ERROR
    # Whatever p is, this many events come after the longest gap has closed.
    _LATE_EVENTS, _LONGEST_GAP = 3000, 5.0

    def __init__(self, student: Student) -> None:
        rng = student.rng
        self._p, self._days = (
            round(student.spread(0.65, 1.45), 2),
            rng.uniform(2, self._LONGEST_GAP),
        )
        model = replace(Aftershocks.random(self.mc, rng), p=self._p)
        model = model.expecting(self._LATE_EVENTS, self._LONGEST_GAP, DAYS, self.mc)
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

    def _slip(self, *answer: float) -> Slip | None:
        (p,) = answer
        if abs(p - self._p) <= STANDARD_ERRORS * self._stderr + self._READING_ERROR:
            return None
        if p < 0:
            return Slip(
                "minus sign", "The slope is negative, but p is the slope without its minus sign."
            )
        if p < self._p:
            return slip(
                "too low",
                "The early, flat part of the plot is the network's doing. Follow the "
                "later part, or raise the cutoff until the bend moves out of the way.",
            )
        return slip(
            "too high", "Follow all of the straight part, at a cutoff that leaves many events."
        )

    def _work(self) -> Iterator[float]:
        yield _power_law(self.catalog, self.mc, self._LONGEST_GAP).p


class RecoverAlpha(Exercise):
    title = "Recover α"
    unknowns = ("α",)
    # Plain fits from this cutoff scatter by about 0.05, and keep a little of the gap's bias.
    _ABOVE_GAP, _ALLOWED = 3.0, 0.12
    _agreement = 0.0, 0.05
    _BRANCHING_RATIO = 0.6
    _LARGEST_RANDOM = 5.0
    # The first shock is sized to be this productive, whatever α is.
    _SHOCK_PRODUCTIVITY = 600

    def __init__(self, student: Student) -> None:
        rng = student.rng
        self._alpha = round(student.spread(1.45, 3.1), 2)
        unit = EtasParameters(mu=5.0, k=1.0, alpha=self._alpha, c=0.05, p=1.2)
        ratio = unit.branching_ratio(self.mc, max_magnitude=self._LARGEST_RANDOM)
        model = replace(unit, k=self._BRANCHING_RATIO / ratio)
        largest = self.mc + math.log(self._SHOCK_PRODUCTIVITY / model.k) / model.alpha
        made = simulate_example(
            model,
            self.mc,
            DAYS,
            mainshocks=[(60 + 70 * index, largest - 0.2 * index) for index in range(4)],
            g=largest - self.mc + 0.3,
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

    def _slip(self, *answer: float) -> Slip | None:
        (alpha,) = answer
        if abs(alpha - self._alpha) <= self._ALLOWED:
            return None
        if alpha < self._alpha:
            return slip(
                "too low",
                "At low cutoffs the gap still bites, however narrow the error band is. "
                "Look for the level at which α stops rising.",
            )
        return slip(
            "too high", "The highest cutoffs leave few events: mind the width of the error band."
        )

    def _work(self) -> Iterator[float]:
        yield fit_etas(self.catalog, self._ABOVE_GAP).alpha


class MakeForecast(Exercise):
    title = "Make a forecast"
    unknowns = ("Events",)
    #: The days between which events are forecast, and the least magnitude that counts.
    window = (5.0, 30.0)
    least = 3.0

    def __init__(self, student: Student) -> None:
        rng = student.rng
        model = replace(Aftershocks.random(self.mc, rng), p=round(rng.uniform(0.85, 1.2), 2))
        # The error grows as the square root of the count, so the roots are spread evenly.
        model = model.expecting(student.spread(6, 38) ** 2, *self.window, self.least)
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

    def _slip(self, *answer: float) -> Slip | None:
        (count,) = answer
        factor = math.exp(STANDARD_ERRORS * self._spread)
        if count > self._expected * factor:
            return slip(
                "too many",
                f"Count only M {self.least:g} and above. And the gap flattens the early "
                "rate, so a line that follows it decays too slowly.",
            )
        if count < self._expected / factor:
            return slip(
                "too few",
                "The rate is low by now, but the window is long: add it up over all "
                f"{self.window[1] - self.window[0]:g} days.",
            )
        return None

    def _work(self) -> Iterator[float]:
        fit = _power_law(self.catalog, self.least, 0.2)
        yield fit.k * float(omori_integral(*self.window, 0.0, fit.p))

"""Exercises on the frequency–magnitude plot: b, Mc, and the number of events missing."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from ...completeness.magnitudes.b_value import estimate_b
from ...completeness.steps import StepCurve
from ...models.censoring.thinning import thin
from .base import STANDARD_ERRORS, Exercise, Slip, slip
from .simulation import STEP, Aftershocks, steady_catalog
from .student import Student


class ReadB(Exercise):
    title = "Read a b-value"
    unknowns = ("b",)
    mc = 1.0
    _COMPLETE = 2.0
    # What the eye adds to the sampling error.
    _READING_ERROR = 0.02
    _agreement = 0.0, _READING_ERROR

    def __init__(self, student: Student) -> None:
        rng = student.rng
        self._b = round(student.spread_by_ratio(0.6, 1.6), 2)
        count = round(3000 * 10 ** (self._b * (self._COMPLETE - self.mc)))
        truth = steady_catalog(count, self.mc, self._b, rng)
        self.catalog = thin(truth, lambda time, size: ndtr((1.5 - size) / 0.18), seed=rng).observed
        self._stderr = self._b / math.sqrt(self.catalog.above(self._COMPLETE).sum())
        self.question = (
            "The number of earthquakes of magnitude M or more follows log₁₀ N = a − b·M. This "
            f"simulated network records every event of M {self._COMPLETE:g} or more, and only "
            "some of the smaller ones. What is b?"
        )

    def reveal(self) -> str:
        return (
            f"The true b is {self._b:.2f}. This many events fix it to about ±{self._stderr:.2f}, "
            "and only the straight part of the plot tells it."
        )

    def _slip(self, *answer: float) -> Slip | None:
        (b,) = answer
        allowed = STANDARD_ERRORS * self._stderr + self._READING_ERROR
        if abs(b - self._b) <= allowed:
            return None
        if b < 0:
            return Slip(
                "minus sign", "The slope is negative, but b is the slope without its minus sign."
            )
        if abs(b / math.log(10) - self._b) <= allowed:
            return Slip(
                "natural logarithms",
                "That is the slope in natural logarithms. Divide it by ln 10, which is 2.30.",
            )
        if b < self._b:
            return slip(
                "too low",
                "The plot flattens where small events are missed, so start at "
                f"M {self._COMPLETE:g} and follow the straight part.",
            )
        return slip(
            "too high", "The few largest events scatter widely: follow the many moderate ones."
        )

    def _work(self) -> Iterator[float]:
        yield estimate_b(self.catalog, self._COMPLETE).value


class FindMc(Exercise):
    title = "Find the completeness magnitude"
    unknowns = ("Mc",)
    # The share of its events that the bin at Mc may lack, and how cautious an answer may be.
    _MOST_MISSED = 0.12
    _CAUTION = 0.35
    _agreement = 0.0, STEP / 2

    def __init__(self, student: Student) -> None:
        rng = student.rng
        self._half, self._sigma = student.spread(0.8, 4.3), rng.uniform(0.15, 0.25)
        self.mc = round(self._half - 0.7, 1)
        truth = steady_catalog(60_000, self.mc, rng.uniform(0.9, 1.1), rng)
        self.catalog = thin(truth, lambda time, size: self._missed(size), seed=rng).observed
        self._complete = self._half + 2 * self._sigma
        self.question = (
            "A simulated network records large earthquakes without fail, and fewer and fewer of "
            "the small ones. What is Mc, the lowest magnitude at which it records nearly all?"
        )

    def _missed(self, magnitude: np.ndarray | float) -> np.ndarray:
        return ndtr((self._half - magnitude) / self._sigma)

    def reveal(self) -> str:
        return (
            f"The network records half of the events at M {self._half:.1f}, and 98% at "
            f"M {self._complete:.1f}. Detection fades, so any Mc is a choice of what to tolerate."
        )

    def _slip(self, *answer: float) -> Slip | None:
        (mc,) = answer
        if self._missed(mc) > self._MOST_MISSED:
            return Slip(
                "too low",
                "Too low: a good share of the events of that size is still missed. The fullest "
                "bin lies below Mc. Look for the cutoff at which b stops rising.",
            )
        if mc > self._complete + self._CAUTION:
            return Slip(
                "too cautious",
                "The catalog is complete there, but also well below. Each extra 0.3 throws away "
                "half of the events. Come down until b starts to fall.",
            )
        return None

    def _work(self) -> Iterator[float]:
        bins, counts = np.unique(self.catalog.magnitude, return_counts=True)
        yield bins[counts.argmax()] + 0.3


class CountMissing(Exercise):
    title = "Count what is missing"
    unknowns = ("Missing",)
    # A careful student starts this far above the gap, where there are fewer events to count.
    _CAUTION = 0.2

    def __init__(self, student: Student) -> None:
        rng = student.rng
        model = Aftershocks.random(self.mc, rng)
        self._level, self._days = round(rng.uniform(2.6, 3.0), 1), rng.uniform(0.5, 4)
        # The error grows as the square root of the count, so the roots are spread evenly.
        model = model.expecting(student.spread(30, 190) ** 2, 0, self._days, self.mc)
        gap = StepCurve([0, self._days], [self._level], floor=self.mc)
        split = thin(model.simulate(rng), gap, seed=rng)
        self.catalog, self._missing = split.observed, len(split.missing)
        counted = self.catalog.above(self._level + self._CAUTION).sum()
        self._recorded = len(self.catalog)
        self._allowed = STANDARD_ERRORS * (self._recorded + self._missing) / math.sqrt(counted)
        self.question = (
            f"For a while after this simulated M{model.magnitude:.1f}, the network recorded no "
            f"small events. It did record {len(self.catalog):,} events of M {self.mc:g} or more, "
            f"and the true b is 1. How many events of M {self.mc:g} or more did it miss?"
        )

    def reveal(self) -> str:
        return (
            f"{self._missing:,} events are missing: all below M {self._level:.1f}, for "
            f"{self._days:.1f} days. The large events tell how many small ones there were."
        )

    def _slip(self, *answer: float) -> Slip | None:
        (count,) = answer
        excess = count - self._missing
        if abs(excess) <= self._allowed:
            return None
        if abs(excess - self._recorded) <= self._allowed:
            return Slip(
                "recorded events not taken away",
                "That is about the number that happened. Take away those that were recorded.",
            )
        if excess < 0:
            return slip(
                "too few",
                "Count the events above the top of the gap, where none is lost. Each "
                "unit of magnitude lower, there are 10ᵇ times as many.",
            )
        return slip(
            "too many",
            "A handful of large events is a poor base: count from just above the top "
            f"of the gap, and scale down to M {self.mc:g} and no further.",
        )

    def _work(self) -> Iterator[float]:
        top = self.catalog.select(end=0.2).magnitude.min()
        yield self.catalog.above(top).sum() * 10 ** (top - self.mc) - len(self.catalog)

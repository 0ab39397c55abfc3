"""Exercises whose answer is a range: the number to quote, and a forecast."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...analysis.assessment.answer import assess
from ...arrays import Floats, Ints
from ...catalog import Catalog
from ...errors import CatalogError
from ...examples.simulated import simulate_example
from ...forecasting.aftershocks import forecast_aftershocks
from ...models.censoring.thinning import thin
from ...models.etas.parameters import EtasParameters
from ...models.gutenberg_richter import GutenbergRichter
from ...models.omori.law import draw_lags, omori_integral
from .base import Exercise, Slip, slip
from .simulation import NAME, STEP
from .student import Student


class _RangeExercise(Exercise):
    """A question that is answered by the two ends of a range of counts."""

    unknowns = ("Low", "High")
    _agreement = 0.15, 1.0
    # The middle of a range may be this factor from the truth, or a wide guess would do.
    _OFF_CENTRE = 1.5

    def read(self, answer: Any) -> list[Any]:
        low, high = super().read(answer)
        if not 0 <= low <= high:
            raise CatalogError(f"Give two counts, the lower one first, not {low:g} and {high:g}.")
        return [low, high]

    def _off_centre(self, low: float, high: float, truth: float) -> Slip | None:
        ratio = math.sqrt(low * high) / truth
        if 1 / self._OFF_CENTRE <= ratio <= self._OFF_CENTRE:
            return None
        return slip(
            "off centre",
            f"Only the {'lower' if ratio > 1 else 'upper'} end of your range reaches the truth. "
            "Estimate the number first, and then put the range around it.",
        )


class QuoteMissing(_RangeExercise):
    title = "Quote the number missing"
    mc = 1.5
    _COUNTED = 2.3
    # The range's upper end over its lower. The events above the gap fix the count no better than
    # the first. The second leaves room for the error of the model, as `assess` does.
    _NARROWEST, _WIDEST = 1.2, 3.5

    def __init__(self, student: Student) -> None:
        rng = student.rng
        magnitude = round(student.spread(6.1, 7.7), 1)
        model = EtasParameters(mu=1.5, k=0.0065, alpha=2.2, c=0.02, p=1.12)
        g = rng.uniform(4.2, 4.4) + 0.4 * (magnitude - 7)
        made = simulate_example(
            model, self.mc, 200, mainshocks=[(100, magnitude)], g=g, max_magnitude=5.2, seed=rng
        )
        # Even in quiet times the network fades out, but well below the magnitude that is counted.
        faded = thin(made.observed, lambda time, size: ndtr((1.7 - size) / 0.15), seed=rng)
        self.catalog = faded.observed.replace(name=NAME)
        assert made.truth is not None
        happened = int(made.truth.above(self._COUNTED).sum())
        self._recorded = int(self.catalog.above(self._COUNTED).sum())
        self._missing = happened - self._recorded
        self.question = (
            f"Your paper on this simulated M{magnitude:.1f} must say how many events of "
            f"M {self._COUNTED:g} or more the network missed. Give a 90% range that you can "
            f"defend, whose upper end is at most {self._WIDEST:g} times its lower."
        )

    def reveal(self) -> str:
        return (
            f"{self._missing:,} events of M {self._COUNTED:g} or more are missing, beside the "
            f"{self._recorded:,} recorded. Quote the count with its range and its cutoff: half a "
            "unit lower, it is several times as large."
        )

    def _slip(self, *answer: float) -> Slip | None:
        low, high = answer
        # A small count's square root is a fair share of it, and still too little.
        if high < self._NARROWEST * low or high - low < 4 * math.sqrt((low + high) / 2):
            return slip(
                "too sure",
                "The count rests on the few events above the deepest part of the gap, "
                "and on the method, so it is far less certain than its square root suggests.",
            )
        if high > self._WIDEST * low:
            return Slip(
                "too wide", "Too wide to be of use. The catalog can tell you more than that."
            )
        if low > self._missing:
            return slip(
                "too many", f"Is your cutoff M {self._COUNTED:g}? Leave out the recorded events."
            )
        if high < self._missing:
            return slip(
                "too few",
                f"Is your cutoff M {self._COUNTED:g}, and does your outline cover all of the gap?",
            )
        return self._off_centre(low, high, self._missing)

    def _work(self) -> Iterator[tuple[float, float]]:
        yield assess(self.catalog, self._COUNTED).interval("missing", 0.9)


class GiveOutlook(_RangeExercise):
    title = "Forecast with a range"
    _SHOCK_DAY, _TODAY, _END = 100.0, 101.0, 108.0
    _COUNTED = 3.0
    _FUTURES = 400
    # A 90% range is right on average over sequences, so in any one it may hold rather less.
    _LEAST_HELD = 0.8
    _WIDEST = 15

    def __init__(self, student: Student) -> None:
        rng = student.rng
        magnitude = round(student.spread(6.1, 8.1), 1)
        k, p = rng.uniform(0.005, 0.006), rng.uniform(1.08, 1.16)
        model = EtasParameters(mu=0.6, k=k, alpha=2.2, c=0.02, p=p)
        law = GutenbergRichter(self.mc, 1.0, magnitude - 0.3, STEP)
        made = simulate_example(
            model,
            self.mc,
            self._TODAY,
            mainshocks=[(self._SHOCK_DAY, magnitude)],
            max_magnitude=magnitude - 0.3,
            seed=rng,
        )
        self.catalog = made.observed.replace(name=NAME)
        assert made.truth is not None
        self._counts = self._simulate_futures(made.truth, model, law, rng)
        self.question = (
            f"This catalog ends one day after a simulated M{magnitude:.1f}. Give a 90% range for "
            f"the number of events of M {self._COUNTED:g} or more in the next seven days, whose "
            f"upper end is at most {self._WIDEST} times its lower. It is tried on "
            f"{self._FUTURES} futures of the true model."
        )

    def _simulate_futures(
        self, past: Catalog, model: EtasParameters, law: GutenbergRichter, rng: np.random.Generator
    ) -> Ints:
        """The count in each future, grown by generations from every past event, seen or not."""

        def children(time: Floats, size: Floats, copies: int = 1) -> tuple[Floats, Ints]:
            first, last = np.maximum(self._TODAY - time, 0), self._END - time
            decay = omori_integral(first, last, model.c, model.p)
            number = rng.poisson(copies * model.k * np.exp(model.alpha * (size - self.mc)) * decay)
            parent = np.repeat(np.arange(len(time)), number)
            lags = draw_lags(first[parent], last[parent], model.c, model.p, rng)
            return time[parent] + lags, parent

        # The first generation of all the futures is drawn at once, and then dealt out.
        background = rng.poisson(self._FUTURES * model.mu * (self._END - self._TODAY))
        time, _ = children(past.time, past.magnitude, self._FUTURES)
        time = np.r_[time, rng.uniform(self._TODAY, self._END, background)]
        future = rng.integers(self._FUTURES, size=len(time))
        counts = np.zeros(self._FUTURES, np.int64)
        while len(time):
            size = law.draw(len(time), rng)
            np.add.at(counts, future[size > past.threshold(self._COUNTED)], 1)
            time, parent = children(time, size)
            future = future[parent]
        return counts

    def reveal(self) -> str:
        low, median, high = np.quantile(self._counts, [0.05, 0.5, 0.95])
        poisson = 1.645 * math.sqrt(median)
        return (
            f"The true model gives {median:,.0f} events, and {low:,.0f} to {high:,.0f} in 90% of "
            f"its futures, where a Poisson count would stay within ±{poisson:.0f}. Not knowing "
            "the model widens an honest range further."
        )

    def _slip(self, *answer: float) -> Slip | None:
        low, high = answer
        if high > self._WIDEST * low:
            return Slip(
                "too wide", "Too wide to be of use. A day of aftershocks tells you more than that."
            )
        under, over = np.mean(self._counts < low), np.mean(self._counts > high)
        median = float(np.median(self._counts))
        if 1 - under - over >= self._LEAST_HELD:
            return self._off_centre(low, high, median)
        found = f"Of the futures, {under:.0%} fall under your range and {over:.0%} over it."
        if high < median:
            return slip(
                "too few", f"{found} Did you allow for the gap, and for aftershocks' aftershocks?"
            )
        if low > median:
            return slip(
                "too many", f"{found} Count only M {self._COUNTED:g} and above, for seven days."
            )
        return slip(
            "too narrow",
            f"{found} One large aftershock brings many more, and one day does not fix the model.",
        )

    def _work(self) -> Iterator[tuple[float, float]]:
        days = self._END - self._TODAY
        yield forecast_aftershocks(self.catalog, days, None, self._COUNTED, seed=0).interval(0.9)

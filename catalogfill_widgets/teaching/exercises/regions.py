"""Exercises on a catalog of a whole region: picking out a sequence, and declustering."""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...catalog import DAYS_PER_YEAR, Catalog
from ...completeness.helmstetter import Helmstetter
from ...examples.simulated import CENTRE, ORIGIN
from ...models.censoring.thinning import thin
from ...models.spatial.parameters import SpatialEtasParameters
from ...models.spatial.simulate import simulate_spatial_etas
from .base import NAME, STANDARD_ERRORS, STEP, Exercise, away_from

_MODEL = SpatialEtasParameters(mu=0.7, k=0.005, alpha=2.2, c=0.02, p=1.15, d=0.5, q=2.0, gamma=1.1)


def _box(longitude: float, latitude: float, half: float) -> list[tuple[float, float]]:
    corners = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return [(longitude + half * east, latitude + half * north) for east, north in corners]


class PickSequence(Exercise):
    title = "Pick out a sequence"
    unknowns = ("b",)
    _PROVINCES = np.add(CENTRE, [(-2, -1), (0, 1), (2, -1)])
    _DAYS = 1500
    # A lower b or a larger event would let the simulation explode.
    _MIDDLE_B, _LARGEST_RANDOM = 1.08, 5.5
    # The gap must be found before b can be measured, which adds to the sampling error.
    _GAP_ERROR = 0.03

    def __init__(self, rng: np.random.Generator) -> None:
        self._b = away_from(self._MIDDLE_B, 0.15, 0.23, rng)
        self._others = round(2 * self._MIDDLE_B - self._b, 2)
        places, day = rng.permutation(self._PROVINCES), rng.uniform(500, 900)
        magnitude = round(rng.uniform(7.0, 7.2), 1)
        # The largest shock is elsewhere and at nearly the same time, so dates alone do not do.
        shocks = (day, magnitude), (day + rng.uniform(3, 10), magnitude + 0.2), (day - 300, 6.7)
        parts = [
            self._province(place, shock, b, rng)
            for place, shock, b in zip(
                places, shocks, (self._b, self._others, self._others), strict=True
            )
        ]
        time, size, longitude, latitude = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("time", "magnitude", "longitude", "latitude")
        )
        self.catalog = Catalog(
            time, size, longitude=longitude, latitude=latitude, origin=ORIGIN, name=NAME
        )
        self._stderr = self._b / math.sqrt(len(parts[0].select(start=day, end=day + 100)))
        self.question = (
            "This simulated catalog covers a whole country, whose provinces differ in their "
            "b-value. The network misses small events just after each large shock. What is the "
            f"true b of the sequence of the M{magnitude:.1f}?"
        )

    def _province(
        self, place: Floats, shock: tuple[float, float], b: float, rng: np.random.Generator
    ) -> Catalog:
        truth = simulate_spatial_etas(
            _MODEL,
            self.mc,
            self._DAYS,
            _box(place[0], place[1], 0.9),
            b_value=b,
            mainshocks=[(*shock, *place)],
            max_magnitude=self._LARGEST_RANDOM,
            magnitude_step=STEP,
            origin=ORIGIN,
            seed=rng,
        )
        return thin(truth, Helmstetter([shock], 5.0, 0.75), seed=rng).observed

    def reveal(self) -> str:
        return (
            f"The true b of that sequence is {self._b:.2f}, and elsewhere it is "
            f"{self._others:.2f}. One number for the whole country describes no part of it."
        )

    def _hint(self, *answer: float) -> str | None:
        (b,) = answer
        if abs(b - self._b) <= STANDARD_ERRORS * self._stderr + self._GAP_ERROR:
            return None
        place = "Select by place as well as by date, and check that you have the right shock."
        if b > self._b:
            return f"Too high. {place}"
        return f"Too low. {place} Then allow for the gap, which lowers the classic estimate."


class CountBackground(Exercise):
    title = "Find the background rate"
    unknowns = ("Events a year",)
    mc = 2.5
    _YEARS = 10
    _LARGEST = 6.5
    # Stochastic declustering is some 3% high here, and nearest neighbours up to 8%.
    _ALLOWED = 0.1

    def __init__(self, rng: np.random.Generator) -> None:
        model = replace(_MODEL, mu=rng.uniform(0.5, 1.1), k=rng.uniform(0.012, 0.018), alpha=1.7)
        area = _box(*CENTRE, 1.2)
        truth = simulate_spatial_etas(
            model,
            self.mc,
            self._YEARS * DAYS_PER_YEAR,
            area,
            max_magnitude=self._LARGEST,
            magnitude_step=STEP,
            origin=ORIGIN,
            seed=rng,
        ).select(polygon=area)
        self._rate = float(np.sum(truth.extra["generation"] == 0)) / self._YEARS
        self.catalog = truth.replace(extra={}, name=NAME)
        self.question = (
            f"This simulated catalog holds every event of M {self.mc:g} or more in a region, for "
            f"{self._YEARS} years. How many a year are background events, which no earlier "
            "earthquake triggered?"
        )

    def reveal(self) -> str:
        return (
            f"Of {len(self.catalog) / self._YEARS:,.0f} events a year, {self._rate:,.0f} are "
            "background. They go on during a sequence too, so emptying a window around each "
            "shock leaves too few."
        )

    def _hint(self, *answer: float) -> str | None:
        (rate,) = answer
        if abs(rate / self._rate - 1) <= self._ALLOWED:
            return None
        if abs(rate / self._YEARS / self._rate - 1) <= self._ALLOWED:
            return f"That is the count for all {self._YEARS} years. Give it for one."
        if rate < self._rate:
            return (
                "Too few. A window removes the background events that fall inside it, along with "
                "the aftershocks. Use a method that weighs each event."
            )
        return "Too many. Small events have aftershocks too: decluster the whole catalog."

"""Exercises on a catalog of a whole region: picking out a sequence, and declustering."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.decluster import decluster
from ...analysis.sequences import find_sequences
from ...arrays import Floats
from ...catalog import DAYS_PER_YEAR, Catalog
from ...completeness.helmstetter import Helmstetter
from ...completeness.magnitudes.b_value import estimate_b
from ...examples.simulated import CENTRE, ORIGIN
from ...models.censoring.thinning import thin
from ...models.spatial.fit import fit_spatial_etas
from ...models.spatial.parameters import SpatialEtasParameters
from ...models.spatial.simulate import simulate_spatial_etas
from .base import STANDARD_ERRORS, Exercise, Slip, slip
from .simulation import NAME, STEP
from .student import Student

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
    _LOWEST_B, _LARGEST_RANDOM = 0.75, 5.0
    # The gap must be found before b can be measured, which adds to the sampling error.
    _GAP_ERROR = 0.015
    _agreement = 0.0, _GAP_ERROR

    def __init__(self, student: Student) -> None:
        rng = student.rng
        self._b = round(student.spread_by_ratio(self._LOWEST_B, 1.65), 2)
        self._others = round(self._b + (0.36 if self._b < 1.15 else -0.36), 2)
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

    def _slip(self, *answer: float) -> Slip | None:
        (b,) = answer
        if abs(b - self._b) <= STANDARD_ERRORS * self._stderr + self._GAP_ERROR:
            return None
        place = "Select by place as well as by date, and check that you have the right shock."
        if b > self._b:
            return slip("too high", place)
        return slip(
            "too low", f"{place} Then allow for the gap, which lowers the classic estimate."
        )

    def _work(self) -> Iterator[float]:
        events = self.catalog.select(**find_sequences(self.catalog)[1].selection)
        yield estimate_b(events, self.mc, method="positive").value


class CountBackground(Exercise):
    title = "Find the background rate"
    unknowns = ("Events a year",)
    mc = 2.5
    _YEARS = 10
    _LARGEST = 6.5
    # Stochastic declustering is some 3% high here.
    _ALLOWED = 0.1
    _agreement = 0.03, 0.0

    def __init__(self, student: Student) -> None:
        rng = student.rng
        model = replace(
            _MODEL, mu=student.spread_by_ratio(0.25, 1.1), k=rng.uniform(0.012, 0.018), alpha=1.7
        )
        area = _box(*CENTRE, 0.9)
        # However quiet the region is, these open windows that hold much of its background.
        shocks = [(day, 6.5, *(CENTRE + rng.uniform(-0.3, 0.3, 2))) for day in (300, 1400, 2500)]
        truth = simulate_spatial_etas(
            model,
            self.mc,
            self._YEARS * DAYS_PER_YEAR,
            area,
            mainshocks=shocks,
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

    def _slip(self, *answer: float) -> Slip | None:
        (rate,) = answer
        if abs(rate / self._rate - 1) <= self._ALLOWED:
            return None
        if abs(rate / self._YEARS / self._rate - 1) <= self._ALLOWED:
            return Slip(
                "count for all the years",
                f"That is the count for all {self._YEARS} years. Give it for one.",
            )
        if rate < self._rate:
            return slip(
                "too few",
                "A window removes the background events that fall inside it, along with "
                "the aftershocks. Use a method that weighs each event.",
            )
        return slip("too many", "Small events have aftershocks too: decluster the whole catalog.")

    def _work(self) -> Iterator[float]:
        yield fit_spatial_etas(self.catalog, self.mc).background_probability.sum() / self._YEARS
        yield (
            len(decluster(self.catalog, self.mc, method="nearest_neighbour").catalog) / self._YEARS
        )

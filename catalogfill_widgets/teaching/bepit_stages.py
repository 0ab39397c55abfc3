"""A BEPIT result replayed: the six steps of Zhuang et al. (2019), and each iteration."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import CatalogError
from ..replenish.bepit.draws import Tiles
from ..replenish.bepit.image import BepitImage
from ..replenish.bepit.result import BepitResult


@dataclass(frozen=True, eq=False)
class Stage:
    """One picture. ``iteration`` counts those of step 2 that are done."""

    step: int
    iteration: int
    image: BepitImage
    title: str
    text: str


@dataclass(frozen=True, eq=False)
class Replay:
    """The stages of one result, in order."""

    result: BepitResult

    def __post_init__(self) -> None:
        if not self.result.area:
            raise CatalogError("There is no gap to fill, so BEPIT has no steps to take.")

    @cached_property
    def inside(self) -> int:
        """The number of events recorded inside the region."""
        record = self.result.restored.record
        return int(self.result.region.contains(record.time, record.magnitude).sum())

    @property
    def outside(self) -> int:
        """The paper's k."""
        return len(self.result.restored.record) - self.inside

    @cached_property
    def areas(self) -> Floats:
        """The share of the square that the region covers: at first, then after each iteration."""
        images = self.result.image, *self.result.iterations
        return np.array([Tiles.of(self.result.region, image).area for image in images])

    @property
    def implied_missing(self) -> Floats:
        """The number missing that each of ``areas`` would give."""
        in_region = self.outside * self.areas / np.maximum(1 - self.areas, 1e-12)
        return np.maximum(in_region - self.inside, 0)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        images = self.result.iterations
        iterations = (
            Stage(2, number, image, f"Reweight, iteration {number}", self._reweighting(number))
            for number, image in enumerate(images, 1)
        )
        later = (
            Stage(step, len(images), self.result.restored, *words)
            for step, words in enumerate(self._filling(), 3)
        )
        return Stage(1, 0, self.result.image, "Rank", self._ranking()), *iterations, *later

    def _ranking(self) -> str:
        return (
            "Each event is placed by its rank in time and its rank in magnitude. A complete "
            "catalog would fill the square evenly. But these ranks count recorded events only, so "
            "the events crowd above and beside the hole, and the region is too small: "
            f"{self.areas[0]:.1%} of the square."
        )

    def _reweighting(self, number: int) -> str:
        before, after = (f"{area:.1%}" for area in self.areas[number - 1 : number + 1])
        effect = f"takes the region from {before} to {after}"
        if before == after:
            effect = f"leaves the region at {after}"
        ending = ""
        if self.result.b_value is not None:
            ending = " Magnitudes follow the Gutenberg–Richter law here, so one pass is enough."
        elif number == len(self.areas) - 1:
            ending = " That is the last iteration."
        return (
            "An event outside the region stands for the hidden ones in its column, and in its row: "
            "if a third of its column is in view, it counts three times. Ranking again with these "
            f"weights {effect} of the square.{ending}"
        )

    def _filling(self) -> list[tuple[str, str]]:
        result = self.result
        area, drawn = result.area, len(result.removed)
        strays = drawn - self.inside - result.added_count
        also = f"So {drawn - self.inside:,} are left, less {strays:,} just beyond the edge: "
        return [
            (
                "Count",
                f"The {self.outside:,} events outside the region cover {1 - area:.1%} of the "
                f"square. At that density its other {area:.1%} holds about "
                f"{self.outside * area / (1 - area):,.0f}. The count is drawn from a negative "
                f"binomial law with that mean, and this time it is {drawn:,}.",
            ),
            ("Scatter", f"{drawn:,} points are scattered evenly over the region."),
            (
                "Make room",
                f"The network did record {self.inside:,} events inside the region. Each takes the "
                "place of the nearest new point, so that none is counted twice. "
                f"{also * (strays > 0)}{result.added_count:,} points remain.",
            ),
            (
                "Map back",
                "The transformation is undone, which gives each of the "
                f"{result.added_count:,} points a time and a magnitude. They are plausible "
                "stand-ins, not the earthquakes that were lost.",
            ),
        ]

"""Steps 1 and 2 of BEPIT together: from a record and a region to the restored image."""

from dataclasses import dataclass
from functools import cached_property

from ...arrays import Floats
from .image import BepitImage
from .marks import EmpiricalMarks, Marks
from .time_scale import TimeScale, weights_after_shocks
from .weights import Overlap, Weights, iterate_weights, solve_weights


@dataclass(frozen=True, eq=False)
class Restoration:
    """The transformation that the complete catalog would have given."""

    overlap: Overlap
    #: None to estimate the magnitude distribution from the data.
    marks: Marks | None
    #: How many times each event counts: 1, or its bootstrap weight.
    counts: Floats
    knots: Floats
    #: The times at which the rate may jump. None lets it jump at every knot, as in the paper.
    breaks: Floats | None

    @cached_property
    def weights(self) -> Weights:
        return solve_weights(self.overlap, self.marks, self.counts)

    @cached_property
    def image(self) -> BepitImage:
        return self._image(self.weights)

    @property
    def outside(self) -> float:
        """The number of events outside the region, as counted."""
        return float(self.counts @ self.overlap.complete)

    def replay(self) -> tuple[BepitImage, ...]:
        """The image after each iteration."""
        return tuple(map(self._image, iterate_weights(self.overlap, self.marks, self.counts)))

    def _image(self, weights: Weights) -> BepitImage:
        record = self.overlap.record
        marks = self.marks or EmpiricalMarks.weighted(record, weights.magnitude)
        return BepitImage(record, self._time_scale(weights.time), marks)

    def _time_scale(self, weights: Floats) -> TimeScale:
        record = self.overlap.record
        if self.breaks is None:
            return TimeScale.weighted(record, weights, self.knots)
        weights = weights_after_shocks(record, weights, self.overlap.covered, self.breaks)
        return TimeScale.weighted(record, weights, self.knots).smoothed(self.breaks, weights.sum())

"""The biscale empirical transformation, which maps a catalog onto the unit square."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Seed, read_only
from ...catalog import Catalog
from ...completeness.boundary import Region, subdivide
from .marks import EmpiricalMarks, Marks
from .record import Record
from .time_scale import TimeScale

# A slanted edge is followed to within one part in this many of the square's side.
_RESOLUTION = 200


@dataclass(frozen=True, eq=False, repr=False)
class BepitImage:
    """The events of magnitude mc or more on the unit square, and the map that put them there."""

    record: Record
    time_scale: TimeScale
    marks: Marks

    @classmethod
    def observed(cls, record: Record, marks: Marks | None = None) -> "BepitImage":
        """Step 1, in which every event counts once: Zhuang et al. (2019), eq. 13."""
        ones = np.ones(len(record))
        knots = np.unique(np.r_[record.start, record.time, record.end])
        time_scale = TimeScale.weighted(record, ones, knots)
        return cls(record, time_scale, marks or EmpiricalMarks.weighted(record, ones))

    @cached_property
    def x(self) -> Floats:
        """The transformed time of each event."""
        return read_only(self.time_scale.share(self.record.time))

    @cached_property
    def y(self) -> Floats:
        """The transformed magnitude of each event."""
        # Look-ups in order are several times faster.
        rows, shares = self.record.by_magnitude, np.empty(len(self.record))
        shares[rows] = self.marks.share(self.record.magnitude[rows], self.record.time[rows])
        return read_only(shares)

    def forward(self, time: ArrayLike, magnitude: ArrayLike) -> tuple[Floats, Floats]:
        """From days and magnitudes to the unit square."""
        days, sizes = np.broadcast_arrays(np.asarray(time, float), np.asarray(magnitude, float))
        return self.time_scale.share(days), self.marks.share(sizes, days)

    def inverse(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """From the unit square to days and magnitudes. Points beyond it land on its edge."""
        across, up = np.broadcast_arrays(np.clip(x, 0.0, 1.0), np.clip(y, 0.0, 1.0))
        days = self.time_scale.time(across)
        return days, self.marks.magnitude(up, days)

    def to_region(self, vertices: ArrayLike) -> Region:
        """The region whose image is the polygon with these (x, y) vertices and straight edges."""
        (corners,) = Region(vertices).parts
        sides = np.roll(corners, -1, axis=0) - corners
        slant = np.minimum(np.abs(sides).min(axis=1), 1)
        edge, along = subdivide(np.maximum(np.ceil(slant * _RESOLUTION), 1).astype(int))
        x, y = (corners[edge] + along[:, None] * sides[edge]).T
        days, magnitudes = self.inverse(x, y)
        # Regions leave out their left edge, but the square's left side holds the first event.
        days[x <= 0] = self.time_scale.knots[0]
        return Region(np.column_stack([days, magnitudes]))

    def outline(self, region: Region) -> list[Floats]:
        """Each part of a region as (x, y) vertices, close enough to follow its bent edges."""
        levels = np.linspace(0, 1, _RESOLUTION + 1)
        grid = np.array(self.inverse(levels, levels))
        return [np.column_stack(self.forward(*_split(part, grid).T)) for part in region.parts]

    def __repr__(self) -> str:
        return f"<BepitImage of {len(self.record):,} events>"


def bepit_image(catalog: Catalog, mc: float, seed: Seed = None) -> BepitImage:
    """The observed image, as ``bepit`` makes it from the same seed.

    A complete catalog fills the square evenly. Missing events leave a hole.
    """
    return BepitImage.observed(Record.of(catalog, mc, np.random.default_rng(seed)))


def _split(polygon: Floats, grid: Floats) -> Floats:
    """Add a vertex wherever an edge crosses one of the grid's times or magnitudes."""
    sides = np.roll(polygon, -1, axis=0) - polygon
    slanted = np.flatnonzero(sides.all(axis=1))
    with np.errstate(over="ignore"):
        along = (grid - polygon[slanted, :, None]) / sides[slanted, :, None]
    crossed = (along > 0) & (along < 1)
    edge = np.r_[np.arange(len(polygon)), slanted[np.nonzero(crossed)[0]]]
    along = np.r_[np.zeros(len(polygon)), along[crossed]]
    order = np.lexsort((along, edge))
    return polygon[edge[order]] + along[order, None] * sides[edge[order]]

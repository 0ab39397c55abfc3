"""Step 1 of BEPIT: the transformation that maps a catalog onto the unit square."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Seed, read_only
from ...catalog import Catalog
from ...completeness.boundary import Region, subdivide
from ...completeness.sections import Sections
from ...errors import CatalogError
from ...magnitudes import TOLERANCE, dither, snap, snap_up
from .marks import EmpiricalMarks, Marks

LEAST_EVENTS = 10


@dataclass(frozen=True, eq=False)
class Record:
    """The events of magnitude mc or more. Each is dithered within its bin, so that none tie."""

    time: Floats
    magnitude: Floats
    by_magnitude: Ints
    threshold: float
    step: float
    start: float
    end: float

    @classmethod
    def of(cls, catalog: Catalog, mc: float, rng: np.random.Generator) -> "Record":
        kept = catalog.above(mc)
        time, step, threshold = catalog.time[kept], catalog.magnitude_step, catalog.threshold(mc)
        if len(time) < LEAST_EVENTS:
            raise CatalogError(
                f"Too few events: {len(time)} have magnitude {mc:g} or more, and BEPIT needs at "
                f"least {LEAST_EVENTS}. Lower mc, or select more of the catalog."
            )
        if time[0] == time[-1]:
            raise CatalogError("All the events have the same time. Check the time column.")
        on_grid = np.maximum(snap(catalog.magnitude[kept], step), threshold + step / 2)
        magnitude = read_only(dither(on_grid, step, rng))
        order = np.argsort(magnitude)
        return cls(read_only(time), magnitude, order, threshold, step, catalog.start, catalog.end)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def lowest(self) -> float:
        """The lowest magnitude that an event can be reported with."""
        return float(snap(self.threshold + self.step / 2, self.step))

    def cut(self, region: Region, times: Floats) -> Sections:
        """The region's sections above the threshold. It holds a bin wholly or not at all."""
        column, low, high = region.sections(times)
        low, high = (np.maximum(self._bin_edge(level), self.threshold) for level in (low, high))
        return Sections(column, low, high).where(high > low)

    def marks(self, weights: Floats) -> EmpiricalMarks:
        """The weighted share of events up to each magnitude: Zhuang et al. (2019), eq. 22."""
        rows = self.by_magnitude[weights[self.by_magnitude] > 0]
        total = np.r_[0, np.cumsum(weights[rows])]
        return EmpiricalMarks(np.r_[self.threshold, self.magnitude[rows]], total / total[-1])

    def up_to(self, knots: Floats, weights: Floats) -> Floats:
        """The weighted number of events up to each of some times: eq. 21."""
        return np.r_[0, np.cumsum(weights)][np.searchsorted(self.time, knots, side="right")]

    def _bin_edge(self, level: Floats) -> Floats:
        return snap_up(level, self.step) - (self.step / 2 or TOLERANCE)


@dataclass(frozen=True, eq=False)
class TimeScale:
    """The horizontal axis of the unit square, interpolated through knots: eq. 19."""

    knots: Floats
    shares: Floats

    @classmethod
    def through(cls, knots: Floats, totals: Floats) -> "TimeScale":
        # Events at the very start take up a strip of the square, but no time.
        return cls(np.r_[np.nextafter(knots[0], -np.inf), knots], np.r_[0, totals / totals[-1]])

    def share(self, time: Floats) -> Floats:
        return np.interp(time, self.knots, self.shares)

    def time(self, share: Floats) -> Floats:
        return np.maximum(np.interp(share, self.shares, self.knots), self.knots[1])


# A slanted edge is followed to within one part in this many of the square's side.
_RESOLUTION = 200


@dataclass(frozen=True, eq=False, repr=False)
class BepitImage:
    """The events of magnitude mc or more on the unit square, and the map that put them there."""

    record: Record
    time_scale: TimeScale
    marks: Marks

    @classmethod
    def observed(cls, record: Record) -> "BepitImage":
        """Step 1, in which every event counts once: Zhuang et al. (2019), eq. 13."""
        ones = np.ones(len(record))
        knots = np.unique(np.r_[record.start, record.time, record.end])
        return cls(record, TimeScale.through(knots, record.up_to(knots, ones)), record.marks(ones))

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

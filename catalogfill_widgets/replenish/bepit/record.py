"""The events that BEPIT works on, with magnitudes made continuous."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, read_only
from ...catalog import Catalog
from ...completeness.boundary import Region
from ...completeness.sections import Sections
from ...errors import CatalogError
from ...magnitudes import TOLERANCE, dither, snap, snap_up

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

    def _bin_edge(self, level: Floats) -> Floats:
        return snap_up(level, self.step) - (self.step / 2 or TOLERANCE)

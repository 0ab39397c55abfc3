"""What the views of the fit share: its controls, and a raster over its area."""

from functools import cached_property

import numpy as np

from ....arrays import Floats
from ....geography import KM_PER_DEGREE, Polygon, in_polygon, polygon_outline
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...inputs import Choice, Slider
from ...panel import Limits, Panel
from ...plotting.map import Field


class FitView(Panel):
    """A view with the controls of the fit, which it lays out as suits it."""

    # A whole region is what this model is for.
    waits_for_choice = False

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.mc = self.slider("space_mc", "M ≥", "The lowest magnitude fitted", _above_mc)

    @cached_property
    def gap(self) -> Choice:
        return self.choice(
            "space_gap",
            "Gap",
            "Where the events under the boundary are taken to be missing",
            {"near each shock": "near", "everywhere": "everywhere", "ignored": "ignored"},
        )

    @cached_property
    def zones(self) -> Choice:
        return self.choice(
            "space_zones",
            "Large shocks",
            "A long rupture triggers along its length, and not in a circle round its epicentre",
            {"trigger along their zone": True, "trigger in a circle": False},
        )

    @cached_property
    def bandwidth(self) -> Slider:
        return self.slider(
            "space_bandwidth",
            "Smooth, km",
            "The finest detail of the background map. Lower it where locations are precise",
            (0.5, 30, 0.1),
        )


def _above_mc(snapshot: Snapshot) -> Limits:
    return snapshot.mc, max(snapshot.mc + 2.5, snapshot.space_mc + 1), 0.1


def outline(area: Polygon) -> Floats:
    return polygon_outline(area).T


class Raster:
    """About ``count`` square cells over an area."""

    def __init__(self, area: Polygon, count: int) -> None:
        east, north = polygon_outline(area)
        self._limits = (east.min(), east.max()), (north.min(), north.max())
        sides = KM_PER_DEGREE * np.ptp(self._limits, axis=1) * [np.cos(np.radians(north.mean())), 1]
        self.cell_km = float(np.sqrt(sides.prod() / count))
        counts = np.maximum(sides // self.cell_km, 1).astype(int)
        axes = [
            np.linspace(*ends, 2 * n + 1)[1::2]
            for ends, n in zip(self._limits, counts, strict=True)
        ]
        longitude, latitude = np.meshgrid(*axes)
        self._inside = in_polygon(longitude, latitude, area)
        self.longitude, self.latitude = longitude[self._inside], latitude[self._inside]

    def field(self, label: str, rates: Floats, limits: tuple[float, float]) -> Field:
        """A rate for each cell in log colours, clear outside the area and below the limits."""
        values = np.full(self._inside.shape, np.nan)
        values[self._inside] = np.where(rates >= limits[0], rates, np.nan)
        return Field(label, values, *self._limits, log=True, limits=limits)

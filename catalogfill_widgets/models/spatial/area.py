"""The area of a fit, on a flat map in km."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats, Mask
from ...catalog import Catalog
from ...errors import Advice, CatalogError
from ...geography import KM_PER_DEGREE, Polygon, check_polygon, polygon_outline, unwrap

#: The default box reaches this share of its sides beyond the events, as in Jalilian (2019).
_MARGIN = 0.01
#: Fewer places than this say nothing about distances.
_LEAST_PLACES = 5
#: Where east-west distances are out by this factor, D is out by about as much.
_LARGEST_DISTORTION = 1.3
#: An event on an edge stays inside, whatever the rounding of the projection.
_EDGE_KM = 1e-6


@dataclass(frozen=True)
class Area:
    """A polygon. Degrees of longitude are scaled by the cosine of its centre's latitude."""

    corners: Polygon

    @classmethod
    def checked(cls, corners: Any) -> "Area":
        return cls(check_polygon("area", corners))

    @classmethod
    def around(cls, longitude: Floats, latitude: Floats) -> "Area":
        """The box around some epicentres."""
        places = np.column_stack([unwrap(longitude), latitude])
        sides = np.ptp(places, axis=0)
        # Events on one meridian or parallel still need an area.
        margin = _MARGIN * np.maximum(sides, sides.max() / 10)
        (west, south), (east, north) = places.min(axis=0) - margin, places.max(axis=0) + margin
        if east - west >= 180:
            raise CatalogError(
                Advice(
                    "These events span more than half the globe, which no flat map can hold.",
                    "Select a region first, with catalog.select().",
                    on_screen="These events span more than half the globe. Select a region on "
                    "the Catalog tab.",
                )
            )
        south, north = max(south, -90), min(north, 90)
        return cls.checked([(west, south), (east, south), (east, north), (west, north)])

    @cached_property
    def _centre(self) -> tuple[float, float]:
        centre = shapely.Polygon(polygon_outline(self.corners).T).centroid
        return centre.x, centre.y

    @cached_property
    def _km_per_degree_east(self) -> float:
        return KM_PER_DEGREE * float(np.cos(np.radians(self._centre[1])))

    @cached_property
    def shape(self) -> shapely.Polygon:
        """The polygon in km."""
        return shapely.Polygon(np.column_stack(self.to_km(*polygon_outline(self.corners))))

    @property
    def limits(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """(west, east) and (south, north). East may pass 180."""
        east, north = polygon_outline(self.corners)
        return (float(east.min()), float(east.max())), (float(north.min()), float(north.max()))

    def to_km(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats]:
        east, north = self._centre
        return (
            (unwrap(longitude, east) - east) * self._km_per_degree_east,
            np.subtract(latitude, north) * KM_PER_DEGREE,
        )

    def to_degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        east, north = self._centre
        return unwrap(east + x / self._km_per_degree_east, 0.0), north + y / KM_PER_DEGREE

    def contains(self, x: Floats, y: Floats) -> Mask:
        return shapely.intersects_xy(self.shape.buffer(_EDGE_KM, join_style="mitre"), x, y)

    def enlargement(self, y: Floats) -> Floats:
        """The km² of the flat map that one km² of the Earth takes."""
        latitude = np.clip(self._centre[1] + y / KM_PER_DEGREE, -89.9, 89.9)
        return self._km_per_degree_east / (KM_PER_DEGREE * np.cos(np.radians(latitude)))

    def warnings(self, y: Floats) -> list[str]:
        """A sentence if the flat map distorts distances among events at these places."""
        distortion = np.exp(np.quantile(np.abs(np.log(self.enlargement(y))), 0.9))
        if distortion < _LARGEST_DISTORTION:
            return []
        return [
            f"The area spans so many latitudes that east–west distances are out by a factor of "
            f"{distortion:.1f} for a tenth of the events. Fit its north and south apart."
        ]


def epicentres(catalog: Catalog) -> tuple[Floats, Floats, Mask]:
    """The longitudes and latitudes, and which events have both."""
    if catalog.longitude is not None and catalog.latitude is not None:
        known = np.isfinite(catalog.longitude) & np.isfinite(catalog.latitude)
        if known.any() or not len(catalog):
            return catalog.longitude, catalog.latitude, known
    raise CatalogError(
        Advice(
            "This catalog has no epicentres.",
            "Read one with longitude and latitude, or model the times alone with fit_etas().",
            on_screen="This catalog has no epicentres, so nothing can be mapped. Open one with "
            "longitudes and latitudes. The ETAS tab needs only the times.",
        )
    )


def require_places(x: Floats, y: Floats) -> None:
    """Refuse epicentres that are really the place of a volcano, a station or a town."""
    count = len(np.unique(x + 1j * y))
    if count < _LEAST_PLACES:
        places = "one epicentre" if count == 1 else f"only {count} epicentres"
        finding = f"All {len(x):,} events share {places}, so their distances say nothing."
        if count == len(x):
            finding = f"Too few events have an epicentre and reach mc: {count}."
        raise CatalogError(
            Advice(
                finding,
                "Model the times alone with fit_etas().",
                on_screen=f"{finding} The ETAS tab needs only the times.",
            )
        )

"""Distances and areas on the globe, in degrees and kilometres, right across the date line."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Mask
from .errors import CatalogError, check_number

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180

#: (longitude, latitude, radius in km).
Circle = tuple[float, float, float]
#: (longitude, latitude) corners.
Polygon = tuple[tuple[float, float], ...]


def directions(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Unit vectors from the Earth's centre, shape (3, ...). They have no date line or pole."""
    east, north = np.radians(longitude), np.radians(latitude)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def distance_km(
    longitude: ArrayLike, latitude: ArrayLike, to_longitude: ArrayLike, to_latitude: ArrayLike
) -> Floats:
    """Along the great circle, by the haversine formula."""
    north, to_north = np.radians(latitude), np.radians(to_latitude)
    across = np.sin(np.radians(np.subtract(longitude, to_longitude)) / 2)
    haversine = np.sin((north - to_north) / 2) ** 2 + np.cos(north) * np.cos(to_north) * across**2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def rupture_length_km(magnitude: Any) -> Any:
    """The length below ground, for all kinds of fault: Wells and Coppersmith (1994)."""
    return 10 ** (0.59 * magnitude - 2.44)


def unwrap(longitude: ArrayLike, centre: float | None = None) -> Floats:
    """Longitudes within 180° of a centre. By default, cut where the widest stretch has none."""
    east = np.asarray(longitude, dtype=float)
    if centre is None:
        taken = np.flatnonzero(np.bincount(np.floor(east[np.isfinite(east)]).astype(int) % 360))
        gaps = np.diff(taken, append=taken[:1] + 360)
        # With events all round the globe, any cut is as good as the usual one.
        is_global = gaps.max(initial=0) < 30
        centre = 0.0 if is_global else float(taken[gaps.argmax()] + gaps.max() / 2) % 360 - 180
    return east - 360 * np.floor((east - centre + 180) / 360)


def in_box(
    longitude: Floats, latitude: Floats, across: tuple[float, float], up: tuple[float, float]
) -> Mask:
    """``across`` is (west, east), over the date line where west > east, and ``up`` is likewise."""
    (west, east), (south, north) = across, up
    is_across = (longitude - west) % 360 <= _width(west, east)
    return is_across & (latitude >= south) & (latitude <= north)


def _width(west: float, east: float) -> float:
    return 360.0 if east - west >= 360 else (east - west) % 360


def in_circle(longitude: Floats, latitude: Floats, circle: Circle) -> Mask:
    return distance_km(longitude, latitude, *circle[:2]) <= circle[2]


def in_polygon(longitude: Floats, latitude: Floats, polygon: ArrayLike) -> Mask:
    """Edges count as inside, and are straight on a map of longitude and latitude."""
    import shapely

    east, north = polygon_outline(polygon)
    shape = shapely.Polygon(np.column_stack([east, north]))
    return shapely.intersects_xy(shape, unwrap(longitude, (east.min() + east.max()) / 2), latitude)


def polygon_outline(polygon: ArrayLike) -> Floats:
    """The longitudes and latitudes of the corners, with each edge the short way round."""
    east, north = np.transpose(np.asarray(polygon, dtype=float))
    return np.array([np.unwrap(east, period=360), north])


def circle_outline(circle: Circle, count: int = 120) -> Floats:
    """The longitudes and latitudes of points on the rim."""
    north, reach = np.radians(circle[1]), min(circle[2] / EARTH_RADIUS_KM, np.pi)
    bearing = np.linspace(0, 2 * np.pi, count + 1)
    height = np.sin(north) * np.cos(reach) + np.cos(north) * np.sin(reach) * np.cos(bearing)
    turn = np.arctan2(
        np.sin(bearing) * np.sin(reach) * np.cos(north), np.cos(reach) - np.sin(north) * height
    )
    return np.array([circle[0] + np.degrees(np.unwrap(turn)), np.degrees(np.arcsin(height))])


def outline_of(limits: Mapping[str, Any]) -> Polygon | None:
    """The corners of the area that arguments of ``Catalog.select`` keep, if they limit the place.

    Where several shapes overlap in several parts, this is the hull around those.
    """
    import shapely

    rims = [circle_outline(limits["circle"])] if "circle" in limits else []
    rims += [polygon_outline(limits["polygon"])] if "polygon" in limits else []
    if "longitude" in limits or "latitude" in limits:
        west, east = limits.get("longitude", (-180, 180))
        south, north = limits.get("latitude", (-90, 90))
        east = west + _width(west, east)
        rims.append(np.array([[west, east, east, west], [south, south, north, north]], float))
    if not rims:
        return None
    middle = rims[0][0].mean()
    for rim in rims:
        rim[0] -= 360 * np.round((rim[0].mean() - middle) / 360)
    area = shapely.intersection_all([shapely.make_valid(shapely.Polygon(rim.T)) for rim in rims])
    ring = area.exterior if isinstance(area, shapely.Polygon) else area.convex_hull
    return tuple(map(tuple, shapely.get_coordinates(ring)[:-1].tolist()))


def check_circle(name: str, value: Any) -> Circle:
    try:
        longitude, latitude, radius = value
    except (TypeError, ValueError):
        raise CatalogError(
            f"{name} must be (longitude, latitude, radius in km), not {value!r}."
        ) from None
    return *_check_place(name, longitude, latitude), check_number("The radius", radius, above=0)


def check_polygon(name: str, value: Any) -> Polygon:
    import shapely

    try:
        pairs = [(longitude, latitude) for longitude, latitude in value]
    except (TypeError, ValueError):
        pairs = []
    corners = tuple(_check_place(name, *pair) for pair in pairs)
    if len(set(corners)) < 3:
        raise CatalogError(f"The {name} needs three or more corners, each (longitude, latitude).")
    outline = polygon_outline(corners)
    if abs(outline[0, -1] - outline[0, 0]) > 180:
        raise CatalogError(
            f"The {name} goes round a pole, or has an edge of over 180° of longitude. "
            "Use a circle, or add a corner on that edge."
        )
    if not shapely.Polygon(outline.T).is_valid:
        raise CatalogError(f"The edges of the {name} cross. Give its corners in order around it.")
    return corners


def _check_place(name: str, longitude: Any, latitude: Any) -> tuple[float, float]:
    east, north = check_number("A longitude", longitude), check_number("A latitude", latitude)
    if abs(north) > 90:
        raise CatalogError(f"The {name} has a latitude of {north:g}°. Longitude comes first.")
    return east, north

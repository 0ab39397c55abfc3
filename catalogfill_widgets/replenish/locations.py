"""Epicentres and depths for added events, drawn from the recorded events near them in time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..catalog import Catalog
from ..errors import check_choice

LOCATION_METHODS = ("kernel", "delaunay", None)

EARTH_RADIUS_KM = 6371.0
#: The kernel's smoothing distance: Stallone and Falcone (2021), eq. 5.
SMOOTHING_KM = 1.0
#: How many recorded events, nearest in time, guide an added one: Zhuang et al. (2019).
NEIGHBOURS = 50

# Only this many of the largest shocks, so near the very largest, may have opened a gap.
_SHOCKS = 20
_HIDING_RANGE = 1.5
# A shock hides events up to M − G − H·log10(t). This is Helmstetter's H.
_DECAY = 0.75
# Where fewer of the recorded events are within its rupture length, a shock does not explain them.
_LEAST_SHARE_NEAR_SHOCK = 2 / 3
# Added events this few recorded events apart share one triangulation.
_TRIANGULATION_STRIDE = 10


@dataclass(frozen=True)
class _Located:
    """Recorded events that have an epicentre."""

    time: Floats
    magnitude: Floats
    longitude: Floats
    latitude: Floats
    depth: Floats

    def directions(self, rows: Ints) -> Floats:
        """Unit vectors from the Earth's centre, shape (3, ...). They have no date line or pole."""
        east, north = np.radians(self.longitude[rows]), np.radians(self.latitude[rows])
        radius = np.cos(north)
        return np.array([radius * np.cos(east), radius * np.sin(east), np.sin(north)])


def locate_added(
    catalog: Catalog, times: ArrayLike, method: str | None, rng: np.random.Generator
) -> dict[str, Floats]:
    """Longitude, latitude and depth for events added at these times, as far as the catalog has any.

    ``"kernel"`` scatters them around recorded events within the rupture length of the shock that
    hid them. ``"delaunay"`` puts them in the triangles between recorded events. None gives nothing.
    """
    check_choice("locations", method, LOCATION_METHODS)
    if method is None:
        return {}
    days = np.asarray(times, dtype=float)
    # One row of draws for each event, so that one more event does not move the others.
    draws = rng.random((len(days), 4)).T
    location = {}
    depth = np.full(len(days), np.nan)
    if (events := _located(catalog)) is not None:
        place = _by_kernel if method == "kernel" else _by_delaunay
        (x, y, z), depth = place(events, days, draws[1:])
        longitude = np.degrees(np.arctan2(y, x))
        location["longitude"] = longitude % 360 if events.longitude.max() > 180 else longitude
        location["latitude"] = np.degrees(np.arctan2(z, np.sqrt(x * x + y * y)))
    if catalog.depth is not None:
        known = np.flatnonzero(np.isfinite(catalog.depth) & ~catalog.added)
        blank = ~np.isfinite(depth)
        if len(known) and blank.any():
            donors = _pick_neighbour(catalog.time[known], days[blank], draws[0, blank])
            depth[blank] = catalog.depth[known[donors]]
        location["depth"] = depth
    return location


def rupture_length(magnitude: float) -> float:
    """Subsurface rupture length in km: Stallone and Falcone (2021), eqs. 3 and 4.

    >>> round(rupture_length(6.2), 1)
    16.7
    """
    log_moment = 1.5 * (magnitude + 10.7) - 7
    return 10 ** min(-5.20 + 0.35 * log_moment, np.log10(np.pi * EARTH_RADIUS_KM).item())


def _located(catalog: Catalog) -> _Located | None:
    if catalog.longitude is None or catalog.latitude is None:
        return None
    known = np.isfinite(catalog.longitude) & np.isfinite(catalog.latitude) & ~catalog.added
    if not known.any():
        return None
    depth = np.full(len(catalog), np.nan) if catalog.depth is None else catalog.depth
    columns = catalog.time, catalog.magnitude, catalog.longitude, catalog.latitude, depth
    return _Located(*(columns if known.all() else (column[known] for column in columns)))


def _first_neighbour(recorded: Floats, days: Floats) -> Ints:
    """Where the run of recorded events nearest to each day begins."""
    return np.searchsorted((recorded[:-NEIGHBOURS] + recorded[NEIGHBOURS:]) / 2, days)


def _pick_neighbour(recorded: Floats, days: Floats, draw: Floats) -> Ints:
    return _first_neighbour(recorded, days) + (draw * min(NEIGHBOURS, len(recorded))).astype(int)


def _by_kernel(events: _Located, days: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """A draw from a sum of Gaussian kernels is one of their centres plus Gaussian noise."""
    centres = np.empty(len(days), dtype=int)
    shocks = _hiding_shocks(events, days)
    for shock in np.unique(shocks):
        hidden = shocks == shock
        pool = _influence_area(events, shock, days[hidden])
        centres[hidden] = pool[_pick_neighbour(events.time[pool], days[hidden], draws[0, hidden])]
    distance = SMOOTHING_KM / EARTH_RADIUS_KM * np.sqrt(-2 * np.log1p(-draws[1]))
    bearing = 2 * np.pi * draws[2]
    centre = events.directions(centres)
    east, north = _tangents(centre)
    moved = centre + distance * (np.sin(bearing) * east + np.cos(bearing) * north)
    return moved, events.depth[centres]


def _hiding_shocks(events: _Located, days: Floats) -> Ints:
    """For each day, the earlier shock that hides the most then, or −1 where there is none."""
    earlier = events.magnitude[: np.searchsorted(events.time, days.max(initial=-np.inf))]
    large = np.flatnonzero(earlier >= earlier.max(initial=-np.inf) - _HIDING_RANGE)
    largest = large[np.argsort(-earlier[large], kind="stable")[:_SHOCKS]]
    shocks, strongest = np.full(len(days), -1), np.zeros(len(days))
    for shock in largest:
        elapsed = days - events.time[shock]
        size = 10 ** ((earlier[shock] - earlier[largest[0]]) / _DECAY)
        strength = size / np.where(elapsed > 0, elapsed, np.inf)
        shocks[strength > strongest] = shock
        strongest = np.maximum(strongest, strength)
    return shocks


def _influence_area(events: _Located, shock: int, days: Floats) -> Ints:
    """The events around these days that follow the shock within its rupture length.

    All events around these days, where the gap is not that shock's doing: an outage, or the far
    past of a historical record.
    """
    first, last = np.searchsorted(events.time, [days.min(), days.max()])
    around = np.arange(max(first - NEIGHBOURS, 0), min(last + NEIGHBOURS, len(events.time)))
    if shock < 0:
        return around
    following = around[around >= shock]
    cosine = events.directions(np.array(shock)) @ events.directions(following)
    near = cosine >= np.cos(rupture_length(events.magnitude[shock]) / EARTH_RADIUS_KM)
    return following[near] if near.mean() >= _LEAST_SHARE_NEAR_SHOCK else around


def _tangents(direction: Floats) -> tuple[Floats, Floats]:
    """Unit vectors to the east and to the north."""
    x, y, z = direction
    radius = np.sqrt(x * x + y * y)
    return np.array([-y, x, 0 * z]) / radius, np.array([-z * x, -z * y, radius**2]) / radius


def _by_delaunay(events: _Located, days: Floats, draws: Floats) -> tuple[Floats, Floats]:
    """Pick a triangle of the neighbours with equal probability, and a uniform point in it."""
    count = min(NEIGHBOURS, len(events.time))
    strides = np.round(_first_neighbour(events.time, days) / _TRIANGULATION_STRIDE).astype(int)
    firsts = np.minimum(strides * _TRIANGULATION_STRIDE, len(events.time) - count)
    corners = np.empty((len(days), 3), dtype=int)
    for first in np.unique(firsts):
        served = firsts == first
        triangles = first + _triangulate(events.directions(first + np.arange(count)))
        corners[served] = triangles[(draws[0, served] * len(triangles)).astype(int)]
    low, high = np.sort(draws[1:3], axis=0)
    shares = np.column_stack([low, high - low, 1 - high])
    return (events.directions(corners) * shares).sum(-1), (events.depth[corners] * shares).sum(-1)


def _triangulate(directions: Floats) -> Ints:
    """Corners of the Delaunay triangles. Points on a line give flat triangles along it."""
    from scipy.spatial import Delaunay, QhullError

    east, north = _tangents(directions[:, 0])
    plane = np.column_stack([east @ directions, north @ directions])
    try:
        return Delaunay(plane).simplices.astype(int)
    except QhullError:
        along = np.argsort(plane[:, np.ptp(plane, axis=0).argmax()])
        following = np.append(along[1:], along[-1])
        return np.column_stack([along, along, following])

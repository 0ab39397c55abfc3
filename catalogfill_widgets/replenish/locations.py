"""Epicentres and depths for added events, drawn from the recorded events near them in time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..catalog import Catalog
from ..completeness.helmstetter import USUAL_H
from ..completeness.shocks import gap_openers
from ..errors import check_choice, check_count, check_number
from ..geography import EARTH_RADIUS_KM, directions

LOCATION_METHODS = ("kernel", "delaunay", "grid", None)

#: The kernel's smoothing distance, and the grid's bin in degrees: Stallone and Falcone (2021).
SMOOTHING_KM, MAP_BIN = 1.0, 0.01
#: How many recorded events, nearest in time, guide an added one: Zhuang et al. (2019).
NEIGHBOURS = 50

# Where fewer of the recorded events are within its rupture length, a shock does not explain them.
_LEAST_SHARE_NEAR_SHOCK = 2 / 3
# Triangulating is slow, so added events share one until a fifth of their neighbours have changed.
_SHARING = 5
# About a metre. Further digits would only clutter a file.
_DEGREE_DECIMALS, _DEPTH_DECIMALS = 5, 3


@dataclass(frozen=True)
class _Located:
    """Recorded events that have an epicentre."""

    time: Floats
    magnitude: Floats
    longitude: Floats
    latitude: Floats
    depth: Floats

    def directions(self, rows: Ints) -> Floats:
        return directions(self.longitude[rows], self.latitude[rows])


def locate_added(
    catalog: Catalog,
    times: ArrayLike,
    method: str | None,
    rng: np.random.Generator,
    *,
    smoothing: float = SMOOTHING_KM,
    map_bin: float = MAP_BIN,
    neighbours: int = NEIGHBOURS,
) -> dict[str, Floats]:
    """Longitude, latitude and depth for events added at these times, as far as the catalog has any.

    The methods and their options are those of ``restore``. None gives nothing.
    """
    check_choice("locations", method, LOCATION_METHODS)
    smoothing = check_number("smoothing", smoothing, above=0, below=EARTH_RADIUS_KM)
    map_bin = check_number("map_bin", map_bin, above=0, below=90)
    neighbours = check_count("neighbours", neighbours, least=3)
    if method is None:
        return {}
    days = np.asarray(times, dtype=float)
    # One row of draws for each event, so that one more event does not move the others.
    draws = rng.random((len(days), 4)).T
    location = {}
    depth = np.full(len(days), np.nan)
    if (events := _located(catalog)) is not None:
        if method == "delaunay":
            (x, y, z), depth = _by_delaunay(events, days, draws[1:], neighbours)
        else:
            shocks = _hiding_shocks(events, days)
            centres = _centres(events, days, shocks, draws[1], neighbours, method == "grid")
            x, y, z = _scattered(events.directions(centres), smoothing, draws[2:])
            depth = events.depth[centres]
        place = np.degrees([np.arctan2(y, x), np.arctan2(z, np.sqrt(x * x + y * y))])
        if method == "grid":  # Algorithm 3: anywhere in the cell.
            place = (np.floor(place / map_bin) + rng.random(place.shape)) * map_bin
        west = 0 if events.longitude.max() > 180 else -180
        location["longitude"] = ((place[0] - west) % 360 + west).round(_DEGREE_DECIMALS)
        location["latitude"] = place[1].clip(-90, 90).round(_DEGREE_DECIMALS)
    if catalog.depth is not None:
        known = np.flatnonzero(np.isfinite(catalog.depth) & ~catalog.added)
        blank = ~np.isfinite(depth)
        if len(known) and blank.any():
            donors = _pick_neighbour(catalog.time[known], days[blank], draws[0, blank], neighbours)
            depth[blank] = catalog.depth[known[donors]]
        location["depth"] = depth.round(_DEPTH_DECIMALS)
    return location


def rupture_length(magnitude: float) -> float:
    """Subsurface rupture length in km: Stallone and Falcone (2021), eqs. 3 and 4."""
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


def _first_neighbour(recorded: Floats, days: Floats, count: int) -> Ints:
    """Where the run of so many recorded events nearest to each day begins."""
    return np.searchsorted((recorded[:-count] + recorded[count:]) / 2, days)


def _pick_neighbour(recorded: Floats, days: Floats, draw: Floats, count: int) -> Ints:
    return _first_neighbour(recorded, days, count) + (draw * min(count, len(recorded))).astype(int)


def _hiding_shocks(events: _Located, days: Floats) -> Ints:
    """For each day, the earlier shock whose G/H curve is highest, or −1 where there is none."""
    rows = slice(np.searchsorted(events.time, days.max(initial=-np.inf)))
    earlier = Catalog(events.time[rows], events.magnitude[rows], magnitude_step=0)
    shocks, strongest = np.full(len(days), -1), np.zeros(len(days))
    for time, magnitude in gap_openers(earlier, earlier.magnitude.min(initial=0)):
        # The curve's height as a ratio, which spares a logarithm for every event.
        size = 10 ** ((magnitude - earlier.magnitude.max()) / USUAL_H)
        strength = size / np.where(days > time, days - time, np.inf)
        for row in np.flatnonzero((events.time == time) & (events.magnitude == magnitude))[:1]:
            shocks[strength > strongest] = row
            strongest = np.maximum(strongest, strength)
    return shocks


def _centres(
    events: _Located, days: Floats, shocks: Ints, draw: Floats, neighbours: int, pooled: bool
) -> Ints:
    """The recorded event that each added one lies near: a neighbour, or any in a ``pooled`` gap."""
    centres = np.empty(len(days), dtype=int)
    for shock in np.unique(shocks):
        hidden = shocks == shock
        pool = _influence_area(events, shock, days[hidden], neighbours)
        count = len(pool) if pooled else neighbours
        centres[hidden] = pool[
            _pick_neighbour(events.time[pool], days[hidden], draw[hidden], count)
        ]
    return centres


def _scattered(centre: Floats, smoothing: float, draws: Floats) -> Floats:
    """Eq. 5. A draw from a sum of Gaussian kernels is one of their centres plus Gaussian noise."""
    distance = smoothing / EARTH_RADIUS_KM * np.sqrt(-2 * np.log1p(-draws[0]))
    bearing = 2 * np.pi * draws[1]
    east, north = _tangents(centre)
    return centre + distance * (np.sin(bearing) * east + np.cos(bearing) * north)


def _influence_area(events: _Located, shock: int, days: Floats, neighbours: int) -> Ints:
    """The events around these days that follow the shock within its rupture length.

    All events around these days, where the gap is not that shock's doing: an outage, or the far
    past of a historical record.
    """
    first, last = np.searchsorted(events.time, [days.min(), days.max()])
    around = np.arange(max(first - neighbours, 0), min(last + neighbours, len(events.time)))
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


def _by_delaunay(
    events: _Located, days: Floats, draws: Floats, neighbours: int
) -> tuple[Floats, Floats]:
    """Pick a triangle of the neighbours with equal probability, and a uniform point in it."""
    count = min(neighbours, len(events.time))
    stride = max(count // _SHARING, 1)
    strides = np.round(_first_neighbour(events.time, days, count) / stride).astype(int)
    firsts = np.minimum(strides * stride, len(events.time) - count)
    corners = np.empty((len(days), 3), dtype=int)
    for first in np.unique(firsts):
        served = firsts == first
        triangles = first + _triangulate(events.directions(first + np.arange(count)))
        corners[served] = triangles[(draws[0, served] * len(triangles)).astype(int)]
    low, high = np.sort(draws[1:3], axis=0)
    shares = np.column_stack([low, high - low, 1 - high])
    return (events.directions(corners) * shares).sum(-1), (events.depth[corners] * shares).sum(-1)


def _triangulate(points: Floats) -> Ints:
    """Corners of the Delaunay triangles. Points on a line give flat triangles along it."""
    from scipy.spatial import Delaunay, QhullError

    east, north = _tangents(points[:, 0])
    plane = np.column_stack([east @ points, north @ points])
    try:
        return Delaunay(plane).simplices.astype(int)
    except QhullError:
        along = np.argsort(plane[:, np.ptp(plane, axis=0).argmax()])
        following = np.append(along[1:], along[-1])
        return np.column_stack([along, along, following])

"""Where and when events are missing. A curve Mc(t) says when; the shocks behind it say where.

A gap that opens with a large shock holds near that shock. Any other gap, such as an outage or a
sparse early network, holds everywhere. Censoring too much only costs events, while censoring too
little biases the fit, so an unclear gap is taken to be the wider one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...completeness.helmstetter import USUAL_H
from ...completeness.shocks import LEAST_EXCESS
from ...geography import rupture_length_km
from ...magnitudes import snap_up
from ..censoring.observation import Observation
from .sources import Sources

#: A shock's gap reaches this many rupture lengths, which holds nearly all its aftershocks, and
#: at least as far as the stations that its coda drowns.
_REACH_LENGTHS, _LEAST_REACH_KM = 3.0, 50.0
#: No shock is known to hide events with a G below this, so a higher curve has another cause.
_LEAST_G = 2.0
#: A shock opens a gap if the curve has risen at one of these lags, in days.
_OPENING_LAGS = np.geomspace(1e-5, 0.1, 5)
#: Each costs a pass over the curve. The gaps of any smaller ones hold everywhere.
_MOST_SHOCKS = 200


class Window(NamedTuple):
    """A polygon in km, and a share that is constant between knots in time."""

    shape: shapely.Geometry
    knots: Floats
    share: Floats


@dataclass(frozen=True, eq=False)
class _Zone:
    """Overlapping discs round shocks, and the highest M − H·log10(lag) among those."""

    shape: shapely.Geometry
    first: int
    strength: Floats

    @property
    def pieces(self) -> slice:
        return slice(self.first, self.first + len(self.strength))

    def meets(self, other: "_Zone") -> bool:
        is_concurrent = self.first < other.pieces.stop and other.first < self.pieces.stop
        return is_concurrent and self.shape.intersects(other.shape)

    def __or__(self, other: "_Zone") -> "_Zone":
        strength = np.full(max(self.pieces.stop, other.pieces.stop), -np.inf)
        for zone in (self, other):
            strength[zone.pieces] = np.maximum(strength[zone.pieces], zone.strength)
        first = min(self.first, other.first)
        return _Zone(self.shape | other.shape, first, strength[first:])


class Gaps:
    """Δ(t, x) = Mc − mc, constant between knots: a regional level, and higher ones in zones.

    ``radius`` is the reach of every shock's gap in km, or None to go by its magnitude.
    """

    def __init__(self, observation: Observation, events: Sources, radius: float | None) -> None:
        first = events.time.min(initial=observation.start)
        shocks = events[_opening_shocks(observation, events)]
        self._knots = np.unique(np.r_[first, observation.knots(first), shocks.time])
        middles = (self._knots[:-1] + self._knots[1:]) / 2
        rise = observation.rise(middles)
        self._at_first = observation.rise(first)
        self._shocks, self._reaches = shocks, np.full(len(shocks), radius or _LEAST_REACH_KM)
        if radius is None:
            lengths = rupture_length_km(observation.mc + shocks.excess)
            self._reaches = np.maximum(self._reaches, _REACH_LENGTHS * lengths)

        strongest = np.full(len(rise), -np.inf)
        for shock in range(len(shocks)):
            strongest = np.maximum(strongest, self._strength(shock, middles))
        is_local = (rise > 0) & (strongest - rise >= _LEAST_G) & (radius != np.inf)
        # Away from a shock, the network is as complete as it was before.
        before = np.maximum.accumulate(np.where(is_local, -1, np.arange(len(rise))))
        self._regional = np.minimum(rise, np.where(before < 0, 0.0, rise[before]))

        # A shock that is not the strongest holds the curve as much lower as it is weaker.
        offset = np.where(is_local, rise - strongest, -np.inf)
        zones: list[_Zone] = []
        for shock, reach in enumerate(self._reaches):
            strength = self._strength(shock, middles)
            pieces = np.flatnonzero(strength + offset > self._regional + 1e-9)
            if len(pieces):
                disc = shapely.Point(shocks.x[shock], shocks.y[shock]).buffer(reach, quad_segs=6)
                _add(zones, _Zone(disc, pieces[0], strength[pieces[0] : pieces[-1] + 1]))
        self._zones = []
        for zone in zones:
            levels = np.maximum(zone.strength + offset[zone.pieces], self._regional[zone.pieces])
            self._zones.append((zone, snap_up(levels, observation.catalog.magnitude_step)))

    def _strength(self, shock: int, time: Floats) -> Floats:
        lag = time - self._shocks.time[shock]
        return self._shocks.excess[shock] - USUAL_H * np.log10(np.where(lag > 0, lag, np.inf))

    def rise(self, events: Sources) -> Floats:
        """Δ at each event. At a knot it has the earlier value, so a shock does not hide itself."""
        piece = np.searchsorted(self._knots, events.time) - 1
        rise = np.where(piece < 0, self._at_first, self._regional[piece])
        for zone, levels in self._zones:
            rows = np.flatnonzero((piece >= zone.first) & (piece < zone.pieces.stop))
            rows = rows[shapely.intersects_xy(zone.shape, events.x[rows], events.y[rows])]
            rise[rows] = levels[piece[rows] - zone.first]
        return rise

    def cause(self, events: Sources, rise: Floats) -> Ints:
        """For events in gaps, the shock that opened each one's gap, or −1 if none did."""
        shocks, cause, strongest = self._shocks, np.full(len(events), -1), rise + _LEAST_G
        for shock, reach in enumerate(self._reaches):
            strength = self._strength(shock, events.time)
            is_near = np.hypot(events.x - shocks.x[shock], events.y - shocks.y[shock]) <= reach
            wins = is_near & (strength >= strongest)
            cause[wins], strongest[wins] = shocks.event[shock], strength[wins]
        return cause

    def windows(self, area: shapely.Polygon, start: float, beta: float) -> list[Window]:
        """From ``start`` on, the seen share π(t, x) is the sum of these. The area's comes first."""
        knots, seen = np.maximum(self._knots, start), np.exp(-beta * self._regional)
        windows = [Window(area, knots, seen)]
        for zone, levels in self._zones:
            shape, edges = zone.shape & area, knots[zone.first : zone.pieces.stop + 1]
            if shape.area > 0 and edges[-1] > start:
                windows.append(Window(shape, edges, np.exp(-beta * levels) - seen[zone.pieces]))
        return windows


def _opening_shocks(observation: Observation, events: Sources) -> Ints:
    large = np.flatnonzero(events.excess >= LEAST_EXCESS)
    time, curve = events.time[large], observation.completeness
    if curve is None:
        return large[:0]
    after = curve(time[:, None] + _OPENING_LAGS).max(axis=1, initial=-np.inf)
    large = large[after > np.maximum(curve(time), observation.lowest) + 1e-3]
    return np.sort(large[np.argsort(-events.excess[large], kind="stable")[:_MOST_SHOCKS]])


def _add(zones: list[_Zone], new: _Zone) -> None:
    """Zones that meet become one, so that no place is in two at a time."""
    while met := [zone for zone in zones if zone.meets(new)]:
        for zone in met:
            zones.remove(zone)
            new |= zone
    zones.append(new)

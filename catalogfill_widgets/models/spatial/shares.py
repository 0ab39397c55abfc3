"""The share of a round kernel that falls inside a polygon.

Seen from the kernel's centre, the boundary lies at a distance R(θ). If S(R²) is the share beyond
R, the polygon holds ∮(1 − S) dθ/2π. How much angle lies at each distance does not depend on the
parameters, so it is tabled once, on a grid in ln R² with the weights of cubic interpolation.
"""

import math

import numpy as np
import shapely
from scipy.sparse import csr_array

from ...arrays import Floats, Ints
from ..fitting.compiled import kernel
from .vector_math import vector_exp, vector_log

#: ln R², from a metre to round the Earth. This step leaves errors of about 1e-4.
_STEP = 0.4
_GRID = np.arange(-14, 23, _STEP)
#: Along an edge at a distance h, R = h·cosh v. Three Gauss points serve this long a stretch of v.
_STRETCH = 0.8
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


class Shares:
    """For kernels with the frames of `Sources.frames`, and any polygon or union of polygons."""

    def __init__(self, shape: shapely.Geometry, frames: Floats) -> None:
        parts = [part for part in shapely.get_parts(shape) if part.area > 0]
        rings = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts])
        edges = np.concatenate(
            [np.hstack([r[:-1], r[1:]]) for r in map(shapely.get_coordinates, rings)]
        )
        self._winding, table = _angles(edges, frames)
        angles = csr_array(table)
        self._first, self._angle = angles.indptr.astype(np.int64), angles.data
        self._distance2 = np.exp(_GRID)[angles.indices]

    def of_gaussians(self, width: Floats) -> Floats:
        row = np.repeat(np.arange(len(width)), np.diff(self._first))
        beyond = self._angle * np.exp(-self._distance2 / (2 * width[row] ** 2))
        return np.clip(self._winding - np.bincount(row, beyond, len(width)), 0, 1)

    def of_power_laws(self, scale: Floats, q: float) -> Floats:
        """Rows of the share and its derivatives by x = ln s and y = ln q: x, y, xx, xy and yy."""
        return _power_law(self._winding, self._first, self._angle, self._distance2, scale, q)


@kernel
def _angles(edges: Floats, frames: Floats) -> tuple[Floats, Floats]:
    """In turns: the whole angle that the boundary sweeps, and its part at each grid point."""
    winding, table = np.zeros(len(frames)), np.zeros((len(frames), len(_GRID)))
    for row in range(len(frames)):
        x, y, xx, xy, yx, yy = frames[row]
        for edge in range(len(edges)):
            east, north = edges[edge, 0] - x, edges[edge, 1] - y
            ax, ay = xx * east + xy * north, yx * east + yy * north
            east, north = edges[edge, 2] - x, edges[edge, 3] - y
            bx, by = xx * east + xy * north, yx * east + yy * north
            cross, length = ax * by - ay * bx, math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
            if abs(cross) <= 1e-9 * length:
                continue
            winding[row] += math.atan2(cross, ax * bx + ay * by) / (2 * math.pi)
            height = abs(cross) / length
            along = (ax * (bx - ax) + ay * (by - ay)) / length
            low, high = math.asinh(along / height), math.asinh((along + length) / height)
            pieces = int((high - low) / _STRETCH) + 1
            half = (high - low) / pieces / 2
            for piece in range(pieces):
                for node in range(3):
                    growth = math.exp(low + (2 * piece + 1 + _NODES[node]) * half)
                    cosh = (growth + 1 / growth) / 2
                    turn = math.copysign(half * _WEIGHTS[node] / cosh, cross) / (2 * math.pi)
                    place = (2 * math.log(height * cosh) - _GRID[0]) / _STEP
                    place = min(max(place, 1.0), len(_GRID) - 3.0)
                    at, t = int(place), place - int(place)
                    table[row, at - 1] -= turn * t * (t - 1) * (t - 2) / 6
                    table[row, at] += turn * (t + 1) * (t - 1) * (t - 2) / 2
                    table[row, at + 1] -= turn * (t + 1) * t * (t - 2) / 2
                    table[row, at + 2] += turn * (t + 1) * t * (t - 1) / 6
    return winding, table


@kernel
def _power_law(
    winding: Floats, first: Ints, angle: Floats, distance2: Floats, scale: Floats, q: float
) -> Floats:
    """S = (1 + R²/s)^(1 − q)."""
    spread, beyond = np.empty(len(angle)), np.empty(len(angle))
    for row in range(len(scale)):
        for at in range(first[row], first[row + 1]):
            spread[at] = 1 + distance2[at] / scale[row]
    log_spread = np.empty(len(angle))
    for at in range(len(angle)):
        log_spread[at] = vector_log(spread[at])
    for at in range(len(angle)):
        beyond[at] = angle[at] * vector_exp((1 - q) * log_spread[at])
    rows = np.empty((6, len(scale)))
    for row in range(len(scale)):
        share, by_x, by_y, by_xx, by_xy, by_yy = winding[row], 0.0, 0.0, 0.0, 0.0, 0.0
        for at in range(np.uint64(first[row]), np.uint64(first[row + 1])):
            z = 1 - 1 / spread[at]
            x, y = (q - 1) * z, -q * log_spread[at]
            share -= beyond[at]
            by_x -= beyond[at] * x
            by_y -= beyond[at] * y
            by_xx -= beyond[at] * x * (x + z - 1)
            by_xy -= beyond[at] * (x * y + q * z)
            by_yy -= beyond[at] * y * (y + 1)
        for line, value in enumerate((share, by_x, by_y, by_xx, by_xy, by_yy)):
            rows[line, row] = value
    return rows

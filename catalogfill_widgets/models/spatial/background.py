"""The background's map u(x): a Gaussian on each event. Zhuang, Ogata and Vere-Jones (2002)."""

import math

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ...arrays import Floats
from ...geography import KM_PER_DEGREE
from .shares import Shares

#: A Gaussian is as wide as the distance to this neighbour, and at least 0.05°: the published rule.
NEIGHBOUR, LEAST_BANDWIDTH_KM = 5, 0.05 * KM_PER_DEGREE
#: Beyond this many widths lies 1e-5 of a Gaussian.
_REACH = 4.8
#: The lattice's spacing, in least widths. Sums over it match the integral to about 1e-3.
_SPACING = 0.75


class Background:
    """The Gaussians of some events, to be summed with any weights.

    Where events are dense, all have the least width h, and all pairs are neighbours. But such a
    Gaussian is the convolution of two of width h/√2. So the weights are spread over a lattice with
    one, and gathered with the other, and the cost is linear in the number of events.
    """

    def __init__(self, x: Floats, y: Floats, least_width: float) -> None:
        self.places = places = np.column_stack([x, y])
        nearest = KDTree(places).query(places, k=[min(NEIGHBOUR, len(x) - 1) + 1])[0][:, 0]
        self.width = np.maximum(nearest, least_width)
        self._is_narrow = nearest <= least_width

        spacing, half_width = _SPACING * least_width, least_width / math.sqrt(2)
        side = math.ceil(_REACH * half_width / spacing)
        steps = np.arange(-side, side + 1)
        cells = np.unique(np.rint(places[self._is_narrow] / spacing) @ [1, 1j])
        nodes = spacing * np.unique(cells[:, None, None] + steps[:, None] + 1j * steps)
        self._centres = np.vstack(
            [np.column_stack([nodes.real, nodes.imag]), places[~self._is_narrow]]
        )
        self._widths = np.append(np.full(len(nodes), half_width), self.width[~self._is_narrow])
        self._at_events = self._gaussians(places)
        self._spread = self._at_events[self._is_narrow][:, : len(nodes)].T * spacing**2

    def _gaussians(self, places: Floats) -> csr_array:
        """The density of each Gaussian, in columns, at each place."""
        tree, found = KDTree(places), []
        # Gaussians of like width share one search.
        classes = np.floor(3 * np.log2(self._widths))
        for members in (np.flatnonzero(classes == label) for label in np.unique(classes)):
            reach = _REACH * self._widths[members].max()
            near = tree.sparse_distance_matrix(
                KDTree(self._centres[members]), reach, output_type="ndarray"
            )
            column = members.astype(np.int32)[near["j"]]
            variance = self._widths[column] ** 2
            density = np.exp(-(near["v"] ** 2) / (2 * variance)) / (2 * math.pi * variance)
            found.append((density, near["i"].astype(np.int32), column))
        density, row, column = map(np.concatenate, zip(*found, strict=True))
        return csr_array((density, (row, column)), shape=(len(places), len(self._widths)))

    def _heights(self, weights: Floats) -> Floats:
        return np.append(self._spread @ weights[self._is_narrow], weights[~self._is_narrow])

    def at_events(self, weights: Floats) -> Floats:
        """The weighted sum, a km², at the events themselves."""
        return self._at_events @ self._heights(weights)

    def at(self, weights: Floats, x: Floats, y: Floats) -> Floats:
        """The same at any places."""
        return self._gaussians(np.column_stack([x, y])) @ self._heights(weights)

    def share_in(self, shape: shapely.Geometry) -> Floats:
        """The share of each event's Gaussian that lies in a polygon."""
        lowest, highest = shapely.bounds(shape).reshape(2, 2)
        outside = np.hypot(*(np.clip(self.places, lowest, highest) - self.places).T)
        near = outside < _REACH * self.width
        frames = np.column_stack([self.places[near], np.tile([1, 0, 0, 1], (near.sum(), 1))])
        share = np.zeros(len(near))
        share[near] = Shares(shape, frames).of_gaussians(self.width[near])
        return share

    def draw(self, weights: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Random places from the sum, as rows of x and y."""
        picked = rng.choice(len(weights), count, p=weights / weights.sum())
        return self.places[picked].T + rng.standard_normal((2, count)) * self.width[picked]

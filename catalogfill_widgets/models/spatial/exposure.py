"""The expected number of recorded events, ∫∫π·λ, with its derivatives.

Over one window, a parent's part is a product: its productivity, the integral of its decay in
time, and the share of its kernel that lies in the polygon.
"""

import math

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ..etas.exponentials import Exponentials
from ..fitting.compiled import kernel
from ..omori.law import omori_integral
from .background import Background
from .gaps import Window
from .parameters import SpatialEtasParameters
from .shares import Shares
from .sources import Sources

#: A gap's zone leaves out the parents that together make this share of its rate, as judged with
#: a slow decay in time and distance. Most of a region's past is far from any one zone.
_NEGLIGIBLE = 1e-4
_SLOW = SpatialEtasParameters(mu=0, k=1, alpha=1.5, c=0.01, p=0.9, d=1.0, q=1.5, gamma=1.0)


class Exposure:
    """The tables for one window, none of which depends on the parameters."""

    def __init__(
        self,
        window: Window,
        sources: Sources,
        background: Background,
        exponentials: Exponentials,
        is_zone: bool,
    ) -> None:
        self._window, self._exponentials = window, exponentials
        self._sources = sources[_parents_of_zone(window, sources)] if is_zone else sources
        self._shares = Shares(window.shape, self._sources.frames())
        self._decays = _decay_integrals(
            self._sources.time, window.knots, window.share, exponentials.rates
        )
        #: The days that count for the background, and the share of each Gaussian in the polygon.
        self.days = float(np.diff(window.knots) @ window.share)
        self.gaussian_share = background.share_in(window.shape)

    def triggered(self, model: SpatialEtasParameters) -> tuple[float, Floats, Floats]:
        """The triggered part, with its derivatives by ln K, α, ln c, ln p, ln D, ln q and γ."""
        m, w = self._sources.excess, self._sources.width_excess
        size = self._sources.productivity(model)
        in_time = self._exponentials.weight_derivatives(model.c, model.p) @ self._decays.T
        share, x, y, xx, xy, yy = self._shares.of_power_laws(self._sources.scale(model), model.q)
        by_size = np.array([size, size * m, size * m * m])
        # Rows of the value, the first derivatives, and the upper triangle of the second.
        in_space = np.array([share, x, y, x * w, xx, xy, xx * w, yy, xy * w, xx * w * w])
        sums = np.array([(in_time * row) @ in_space.T for row in by_size])

        # Each coordinate raises the order in one factor.
        orders: list[tuple[int, tuple[int, ...], tuple[int, ...]]]
        orders = [(0, (), ()), (1, (), ()), (0, (0,), ()), (0, (1,), ())]
        orders += [(0, (), (axis,)) for axis in range(3)]
        gradient = np.array([sums[a, _row(b, 2), _row(c, 3)] for a, b, c in orders])
        hessian = [
            [sums[a + d, _row(b + e, 2), _row(c + f, 3)] for d, e, f in orders]
            for a, b, c in orders
        ]
        return float(sums[0, 0, 0]), gradient, np.array(hessian)

    def rate(self, model: SpatialEtasParameters, weights: Floats, times: Floats) -> Floats:
        """This window's part of the recorded events a day, at increasing times."""
        knots, sources = self._window.knots, self._sources
        share = self._shares.of_power_laws(sources.scale(model), model.q)[0]
        triggered = _decayed_sums(
            sources.time,
            sources.productivity(model) * share,
            self._exponentials.rates,
            self._exponentials.weights(model.c, model.p),
            times,
        )
        seen = np.r_[0, self._window.share, 0][np.searchsorted(knots, times)]
        return seen * (model.mu * weights @ self.gaussian_share + triggered)


def _row(axes: tuple[int, ...], count: int) -> int:
    """Where a derivative stands among the value, the first ones, and the triangle of the second."""
    if len(axes) < 2:
        return 1 + axes[0] if axes else 0
    low, high = sorted(axes)
    return 1 + count + low * count - low * (low + 1) // 2 + high


def _parents_of_zone(window: Window, sources: Sources) -> Ints:
    west, south, east, north = shapely.bounds(window.shape)
    x, y, (first, last) = sources.x, sources.y, window.knots[[0, -1]]
    outside = (np.clip(x, west, east) - x) ** 2 + (np.clip(y, south, north) - y) ** 2
    share = (1 + outside / sources.scale(_SLOW)) ** (1 - _SLOW.q)
    share *= window.shape.area / (window.shape.area + math.pi * outside)
    lags = np.maximum(first - sources.time, 0), np.maximum(last - sources.time, 0)
    part = sources.productivity(_SLOW) * share * omori_integral(*lags, _SLOW.c, _SLOW.p)
    order = np.argsort(part)
    return np.sort(order[np.cumsum(part[order]) > _NEGLIGIBLE * part.sum()])


@kernel
def _decay_integrals(time: Floats, knots: Floats, share: Floats, rates: Floats) -> Floats:
    """∫ share(t)·exp(−rate·(t − tᵢ)) dt from each tᵢ on, by a running sum backwards in time."""
    table, running = np.zeros((len(time), len(rates))), np.zeros(len(rates))
    now, piece = knots[-1], len(share) - 1
    for row in range(len(time) - 1, -1, -1):
        while now > time[row]:
            earlier = max(knots[piece], time[row]) if piece >= 0 else time[row]
            seen = share[piece] if piece >= 0 else 0.0
            for k in range(len(rates)):
                lost = -math.expm1(-min(rates[k] * (now - earlier), 50.0))
                running[k] += (seen / rates[k] - running[k]) * lost
            now = earlier
            piece -= piece >= 0 and now <= knots[piece]
        for k in range(len(rates)):
            table[row, k] = running[k]
    return table


@kernel
def _decayed_sums(time: Floats, size: Floats, rates: Floats, weights: Floats, at: Floats) -> Floats:
    """Σ size·(t − tᵢ + c)^−p over strictly earlier parents, by running sums forwards in time."""
    sums, running, now, parent = np.zeros(len(at)), np.zeros(len(rates)), -np.inf, 0
    for row in range(len(at)):
        while parent < len(time) and time[parent] < at[row]:
            for k in range(len(rates)):
                running[k] = running[k] * math.exp(rates[k] * (now - time[parent])) + size[parent]
            now, parent = time[parent], parent + 1
        for k in range(len(rates)):
            sums[row] += weights[k] * running[k] * math.exp(rates[k] * (now - at[row]))
    return sums

"""The events that trigger, with the missed events for which each one stands."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ..censoring.observation import Observation
from ..fitting.compiled import kernel

#: Below this the recurrence for the moments loses digits, and their series is used.
_SMALL_EXPONENT = 1e-3


class Triggers:
    """The times and productivities of the parents.

    With ``missed_triggers``, an event above a curve that lies Δ over mc stands for the missed
    events too, and adds their mean productivity exp(βΔ)·β·∫₀^Δ exp((α − β)x) dx to its own.
    Recorded events below the curve are part of that mean, so they are left out.
    """

    def __init__(self, observation: Observation, missed_triggers: bool) -> None:
        is_censored = missed_triggers and observation.completeness is not None
        #: Which of the observation's events are parents.
        self.kept = kept = observation.complete | (not is_censored)
        self.time = observation.time[kept]
        self._excess = observation.magnitude[kept] - observation.mc
        self._lowest_excess = observation.lowest - observation.mc
        rise = observation.event_rise[kept] if is_censored else np.empty(0)
        self._in_gap = np.flatnonzero(rise > 0)
        self._rise = rise[self._in_gap]
        self._beta = observation.beta if len(self._in_gap) else 0.0
        self._missed_scale = self._beta * self._rise * np.exp(self._beta * self._rise)

    def productivity(self, alpha: float) -> Floats:
        """Each parent's productivity, in units of K."""
        return self.productivity_derivatives(alpha)[0]

    def own_productivity(self, alpha: float) -> Floats:
        """The same without the missed events."""
        return np.exp(alpha * self._excess)

    def productivity_derivatives(self, alpha: float) -> Floats:
        """Rows of the productivity, and of its first and second derivatives by α."""
        missed = self._in_gap, self._rise, self._missed_scale
        return _productivity_rows(
            float(alpha), self._excess, self._lowest_excess, self._beta, *missed
        )


@kernel
def _productivity_rows(
    alpha: float,
    excess: Floats,
    low: float,
    beta: float,
    in_gap: Ints,
    rises: Floats,
    missed_scale: Floats,
) -> Floats:
    rows = np.empty((3, len(excess)))
    for event, size in enumerate(excess):
        own = math.exp(alpha * size)
        rows[0, event], rows[1, event], rows[2, event] = own, own * size, own * size * size
    at_lowest = math.exp(alpha * low)
    for index, event in enumerate(in_gap):
        rise, scale = rises[index], missed_scale[index] * at_lowest
        e0, e1, e2 = _exponential_moments((alpha - beta) * rise)
        rows[0, event] += scale * e0
        rows[1, event] += scale * (low * e0 + rise * e1)
        rows[2, event] += scale * (low * low * e0 + 2 * low * rise * e1 + rise * rise * e2)
    return rows


@kernel
def _exponential_moments(z: float) -> tuple[float, float, float]:
    """∫₀¹ uⁿ·exp(z·u) du for n = 0, 1 and 2."""
    growth = math.expm1(z)
    zeroth = growth / z if z else 1.0
    if abs(z) < _SMALL_EXPONENT:
        return zeroth, 1 / 2 + z / 3 + z * z / 8, 1 / 3 + z / 4 + z * z / 10
    first = (1 + growth - zeroth) / z
    return zeroth, first, (1 + growth - 2 * first) / z

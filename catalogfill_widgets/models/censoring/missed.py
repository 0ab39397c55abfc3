"""Which of the events under a completeness curve were really missed.

A network goes on recording some of them, fewer the deeper they lie. The share recorded at each
depth is the number found there, over the number that the events above the curve imply.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import exprel

from ...arrays import Floats
from .observation import Observation

# Depths are told apart to the usual step of magnitudes.
_DEPTH_BIN = 0.1
# The mean productivity is smooth in the height of the curve, so a table this fine serves.
_HEIGHT_STEP = 0.005
_ALPHA_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class MissedEvents:
    """The chance of being missed rises by each of the ``jumps`` at each of the ``depths``."""

    observation: Observation
    depths: Floats
    jumps: Floats

    @classmethod
    def under(cls, observation: Observation) -> "MissedEvents":
        """From the recorded events that lie below the observation's curve."""
        step, rise = observation.catalog.magnitude_step, observation.event_rise
        width = step * math.ceil(_DEPTH_BIN / step - 1e-6) if step else _DEPTH_BIN
        heights = np.sort(rise[observation.complete])
        edges = width * np.arange(math.ceil(heights.max(initial=0) / width - 1e-6) + 1)
        # An event above the curve implies exp(βx) − 1 others, down to a depth x or to mc.
        shallower = np.searchsorted(heights, edges)
        implied = np.r_[0, np.expm1(observation.beta * heights).cumsum()][shallower]
        implied = np.diff(implied + (len(heights) - shallower) * np.expm1(observation.beta * edges))
        if len(implied) == 0:
            return cls(observation, np.zeros(1), np.ones(1))
        depth = (observation.lowest + rise - observation.magnitude)[~observation.complete]
        found = np.histogram(depth - step / 2, edges)[0]
        share = isotonic_regression(found / implied, weights=implied, increasing=False).x
        jumps = np.diff(1 - np.minimum(share, 1), prepend=0)
        return cls(observation, edges[:-1][jumps > 0], jumps[jumps > 0])

    def height(self, times: Floats) -> Floats:
        """How far above mc events may be missed. None larger than the largest recorded is."""
        observation = self.observation
        most = observation.magnitude.max(initial=observation.lowest) - observation.lowest
        return np.minimum(observation.rise(times), most)

    def chance(self, times: Floats, magnitude: Floats) -> Floats:
        """The chance that an event of each time and magnitude is missed."""
        observation = self.observation
        depth = observation.lowest + self.height(times) - magnitude
        deeper = np.searchsorted(self.depths, depth - observation.catalog.magnitude_step / 2)
        return np.r_[0, self.jumps.cumsum()][deeper]

    def productivity(self, alpha: float, heights: Floats) -> Floats:
        """The mean over all events of exp(α(m − mc)), counting only those that are missed.

        Below a sharp edge Δ above mc it is β·∫₀^Δ exp((α − β)x) dx. α = 0 gives the share missed.
        """
        observation, beta = self.observation, self.observation.beta
        step, slope = observation.catalog.magnitude_step, alpha - beta
        # On a grid of magnitudes the integral is a geometric sum, which differs by a factor.
        scale = beta * exprel(-beta * step) / exprel(slope * step)
        scale *= math.exp(alpha * (observation.lowest - observation.mc))
        edges = np.maximum(heights[:, None] - self.depths, 0)
        return scale * (edges * exprel(slope * edges)) @ self.jumps


class MissedProductivity:
    """`MissedEvents.productivity` at fixed times, for one α after another."""

    def __init__(self, missed: MissedEvents, times: Floats) -> None:
        self._missed = missed
        steps = np.rint(missed.height(times) / _HEIGHT_STEP).astype(np.int64)
        is_used = np.bincount(steps, minlength=1) > 0
        self._heights = _HEIGHT_STEP * np.flatnonzero(is_used).astype(float)
        self._rows = (is_used.cumsum() - 1)[steps]

    def __call__(self, alpha: float) -> Floats:
        return self._missed.productivity(alpha, self._heights)[self._rows]

    def slope(self, alpha: float) -> Floats:
        """The derivative by α."""
        return (self(alpha + _ALPHA_STEP) - self(alpha - _ALPHA_STEP)) / (2 * _ALPHA_STEP)

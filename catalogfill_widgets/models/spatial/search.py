"""The fit and the background's weights in turn, until neither moves. Zhuang et al. (2002)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats, Mask
from ...progress import Reporter
from ..fitting.newton import Peak, Point, Problem
from ..fitting.search_space import Space, decay_ranges
from .likelihood import SpatialLikelihood
from .observation import SpatialObservation
from .parameters import NAMES, SpatialEtasParameters
from .rates import TOLERANCE, PairSample

#: For the first stage and for the later ones: the tolerance of the sums, and the step, in
#: standard errors, at which the rounds end. Rough sums serve far from the peak.
_ROUGH, _FINE = (0.05, 5.0), (TOLERANCE, 0.02)
#: Pairs are chosen anew if a parameter has moved this far since, in its logarithm but for α and γ.
_STALE = 0.4
_MOST_STAGES = 5
_MOST_ROUNDS = 40
#: An event that nothing explains counts as background.
_TINY = 1e-300
#: Reweighting costs little beside a climb, so each round has several.
_REWEIGHTINGS = 4
_USUAL = SpatialEtasParameters(mu=1, k=1, alpha=1.3, c=0.01, p=1.1, d=1, q=1.7, gamma=1)
#: At q = 1 the kernel has no finite mass, and beyond 10 it is a Gaussian in all but name.
_RANGES = {"alpha": (0.0, 10.0), "q": (1.02, 10.0), "gamma": (0.0, 5.0)}
#: Metres, squared: finer than any relocation.
_LEAST_D = 1e-6
#: Where this share of the events repeats an epicentre, the places are taken to be rounded.
_ROUNDED_SHARE = 0.05


def spatial_space(observation: SpatialObservation, fixed: Mapping[str, float] | None) -> Space:
    """The parameters to fit, and their bounds."""
    span = observation.end - observation.time.min(initial=observation.start)
    widths = _least_d(observation.points[:, 1:]), 100 * observation.area.shape.area
    ranges = {**_RANGES, **decay_ranges(span), "d": widths}
    return Space(NAMES, ranges, {} if fixed is None else fixed)


def _least_d(places: Floats) -> float:
    """Events at one rounded place would drive D to 0, so it stops at the variance of rounding."""
    distinct = np.unique(places, axis=0)
    if len(distinct) > (1 - _ROUNDED_SHARE) * len(places):
        return _LEAST_D
    spacing = np.quantile(KDTree(distinct).query(distinct, k=[2])[0], 0.1)
    return max(float(spacing**2 / 6), _LEAST_D)


@dataclass(frozen=True, eq=False)
class Solution:
    peak: Peak
    #: The weights of the background's Gaussians.
    weights: Floats
    #: At each event: λ, and the chance of being background.
    rate: Floats
    chance: Floats


class Search:
    def __init__(self, likelihood: SpatialLikelihood, space: Space, report: Reporter) -> None:
        self._likelihood, self._space, self._report = likelihood, space, report
        self._observation = likelihood.observation
        self._scored = self._observation.scored
        self._rounds = 0
        self._reweight(np.ones(len(self._scored)))
        self._position = self._start()
        self._triggered = np.zeros(len(self._scored))

    def solve(self) -> Solution:
        self._stage(*_ROUGH)
        for _ in range(_MOST_STAGES):
            chosen_at = self._position
            peak = self._stage(*_FINE)
            if np.abs(self._position[2:] - chosen_at[2:]).max() < _STALE:
                break
        background = self._model.mu * self._density + _TINY
        rate = background + self._triggered
        return Solution(peak, self._weights, rate, background / rate)

    def _stage(self, tolerance: float, enough: float) -> Peak:
        """Rounds of declustering and climbing, on one choice of pairs."""
        scored, others = (self._pairs(rows, tolerance) for rows in (self._scored, ~self._scored))
        for _ in range(_MOST_ROUNDS):
            if self._rounds:
                self._decluster()
            peak = self._climb(scored)
            # A scale that is held at 0 has a logarithm of −inf.
            step = np.nan_to_num(peak.position) - np.nan_to_num(self._position)
            self._position, self._rounds = peak.position, self._rounds + 1
            self._triggered[~self._scored] = others.triggered(self._model)
            if abs(step @ peak.hessian @ step) < enough**2:
                return peak
        return replace(peak, converged=False)

    @property
    def _model(self) -> SpatialEtasParameters:
        return SpatialEtasParameters(**self._space.values(self._position))

    def _tick(self, *_: int) -> None:
        """The number of rounds is not known beforehand, so the bar slows as it fills."""
        self._report(round(100 * (1 - 0.95 * 0.65**self._rounds)), 100)

    def _start(self) -> Floats:
        """Usual exponents, a width from the events' spacing, and half of the events triggered."""
        events, half = self._observation.events[self._scored], self._observation.count / 2
        steps = np.diff(events.x) ** 2 + np.diff(events.y) ** 2
        width = float(np.clip(np.quantile(steps, 0.1), *self._space.limits("d")))
        model = replace(_USUAL, **{"d": width, **self._space.fixed, "k": 1.0})
        mu = half / self._likelihood.days(self._weights)
        model = replace(model, mu=mu, k=half / max(self._likelihood.triggered_count(model), 1e-9))
        position = self._space.position(np.array([getattr(model, name) for name in NAMES]))
        return np.clip(position, *self._space.bounds())

    def _pairs(self, rows: Mask, tolerance: float) -> PairSample:
        model, observation = self._model, self._observation
        floor = (model.mu * self._density + self._triggered)[rows]
        points = observation.points[rows]
        return PairSample(observation.tree, model, points, floor, tolerance, self._tick)

    def _reweight(self, chance: Floats) -> None:
        # With no background at all, its map is moot but must still exist.
        self._weights = self._likelihood.normalised(chance + 1e-100)
        self._density = self._likelihood.background.at_events(self._weights)

    def _decluster(self) -> None:
        """Weight each Gaussian by its event's chance of being background, μ·u/λ."""
        for _ in range(_REWEIGHTINGS):
            background = self._model.mu * self._density + _TINY
            self._reweight(background / (background + self._triggered))

    def _climb(self, pairs: PairSample) -> Peak:
        density, days = self._density[self._scored], self._likelihood.days(self._weights)
        best = -np.inf

        def evaluate(position: Floats) -> Point:
            nonlocal best
            model = SpatialEtasParameters(**self._space.values(position))
            point, triggered = self._likelihood.point(position, model, pairs, density, days)
            if point.value > best:
                best, self._triggered[self._scored] = point.value, triggered
            return point

        return Problem(evaluate, *self._space.bounds(), profiled=0).climb(self._position)

"""log L = Σ ln(π·λ) − ∫∫π·λ, for a given map of the background."""

import numpy as np

from ...arrays import Floats
from ..etas.exponentials import Exponentials
from ..fitting.newton import Point
from .background import Background
from .exposure import Exposure
from .observation import SpatialObservation
from .parameters import SpatialEtasParameters
from .rates import PairSample


class SpatialLikelihood:
    """Its methods take the ``weights`` of the background's Gaussians, once `normalised`."""

    def __init__(
        self, observation: SpatialObservation, background: Background, least_c: float, most_c: float
    ) -> None:
        self.observation, self.background = observation, background
        span = observation.end - observation.time.min(initial=observation.start)
        exponentials = Exponentials(least_c, span + most_c)
        self._exposures = [
            Exposure(window, observation.sources, background, exponentials, is_zone=index > 0)
            for index, window in enumerate(observation.windows)
        ]
        self._days = np.sum([e.days * e.gaussian_share for e in self._exposures], axis=0)
        rise = observation.event_rise[observation.scored]
        #: Σ ln π over the scored events.
        self.log_seen = -observation.beta * float(rise.sum()) if rise.any() else 0.0

    def normalised(self, weights: Floats) -> Floats:
        """Scaled so that u integrates to 1 over the area."""
        return weights / (weights @ self._exposures[0].gaussian_share)

    def days(self, weights: Floats) -> float:
        """∫∫π·u: the days that count for the background."""
        return float(self._days @ weights)

    def triggered_count(self, model: SpatialEtasParameters) -> float:
        return sum(exposure.triggered(model)[0] for exposure in self._exposures)

    def expected_count(self, model: SpatialEtasParameters, weights: Floats) -> float:
        """∫∫π·λ."""
        return model.mu * self.days(weights) + self.triggered_count(model)

    def rate_in_area(self, model: SpatialEtasParameters, weights: Floats, times: Floats) -> Floats:
        """∫π·λ over the area: recorded events a day."""
        return np.sum([e.rate(model, weights, times) for e in self._exposures], axis=0)

    def point(
        self,
        position: Floats,
        model: SpatialEtasParameters,
        pairs: PairSample,
        density: Floats,
        days: float,
    ) -> tuple[Point, Floats]:
        """log L with its derivatives, and the triggered rates. ``density`` is u at the events."""
        background = model.mu * density
        triggered, gradient, hessian = pairs.log_rates(model, background)
        with np.errstate(divide="ignore"):
            value = float(np.log(background + triggered).sum()) + self.log_seen - model.mu * days
        gradient[0] -= model.mu * days
        hessian[0, 0] -= model.mu * days
        for exposure in self._exposures:
            count, slopes, bends = exposure.triggered(model)
            value -= count
            gradient[1:] -= slopes
            hessian[1:, 1:] -= bends
        return Point(position, value, gradient, hessian), triggered

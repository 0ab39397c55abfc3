"""ETAS seen through a blind time: the ETASI model of Hainzl (2016, 2022).

With R(t) the true ETAS rate, T the blind time, N = T·R and Δm the magnitude above the threshold,

    log L = Σ [ln(β·R(tᵢ)) − β·Δmᵢ − Nᵢ·exp(−β·Δmᵢ)] − ∫ (1 − exp(−N(t)))/T dt

Under a completeness curve the sum is over the events above it, and so is the N of the integral.
The blind time then takes up what the curve leaves: the short gaps after smaller shocks.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..arrays import Floats
from ..blas import one_blas_thread
from ..catalog import SECONDS_PER_DAY, Catalog, check_catalog
from ..completeness.blind_time import BlindTimeCurve
from ..completeness.detection.likelihood import BETA_BOUNDS, Sample
from ..completeness.magnitudes.b_value import with_b_value
from ..completeness.magnitudes.bins import determined
from .censoring.observation import Observation
from .etas.likelihood import EtasLikelihood, lagged, merged
from .etas.parameters import EtasParameters
from .etas.search import etas_space
from .fitting.newton import Peak, Point, Problem, scoring_point

# The rate jumps notably after an event this far above mc, and then falls over these lags, in days.
_NOTABLE_EXCESS = 1.0
_LAGS = 1e-4 * 2.0 ** np.arange(24)
# Networks are blind for seconds to minutes. The longest allowed is this share of the record.
_SHORTEST, _USUAL, _LONGEST_SHARE = 0.1 / SECONDS_PER_DAY, 60 / SECONDS_PER_DAY, 0.01
# A sequence in which the largest shocks do the triggering, and one in which every event does.
_STARTING_ALPHAS = (2.6, 1.2)
_STARTING_DECAY = (0.005, 1.1)
# Where a curve holds the long gaps, a few events could pass for a blind time of an hour. There it
# has a half-normal prior of this scale, which is that of the slowest networks.
_PRIOR_SCALE = 300 / SECONDS_PER_DAY
_TIME, _BETA = 5, 6


def early_times(observation: Observation) -> Floats:
    """Times that follow the fall of the rate after each notable event, up to the next event."""
    times = merged([observation.time, np.array([observation.end])])
    notable = observation.time[observation.magnitude >= observation.mc + _NOTABLE_EXCESS]
    return lagged(times, np.searchsorted(times, notable[notable < times[-1]]), _LAGS)


class BlindTimeLikelihood:
    """log L in (ln μ, ln K, α, ln c, ln p, ln T, β). N is taken as constant between grid points."""

    def __init__(self, observation: Observation, c_range: tuple[float, float]) -> None:
        self.rate = rate = EtasLikelihood(observation, True, c_range, early_times(observation))
        threshold = observation.catalog.threshold(observation.mc)
        self._excess = observation.magnitude[observation.scored] - threshold
        self._prior_scale = np.inf if observation.completeness is None else _PRIOR_SCALE
        self._slots = rate.slots[observation.scored]
        self._inside = slice(np.searchsorted(rate.grid, observation.start, side="right"), None)
        self._gaps = rate.gaps[self._inside]
        self._rise = observation.rise(rate.grid[self._inside] - self._gaps / 2)

    def point(self, position: Floats) -> Point:
        """The value and the gradient, with Fisher's information for minus the Hessian."""
        blind_time, beta, excess = np.exp(position[_TIME]), position[_BETA], self._excess
        rate, count = self.rate.with_slopes(position[:_TIME])
        rate, count = rate[self._slots], count[self._inside]
        with np.errstate(all="ignore"):
            hiding = blind_time * rate[:, 0] * np.exp(-beta * excess)
            above = np.exp(-beta * self._rise)
            load = blind_time * above * count[:, 0] / self._gaps
            recorded = -self._gaps @ np.expm1(-load) / blind_time
            value = (np.log(beta * rate[:, 0]) - beta * excess - hiding).sum() - recorded

            by_rate = rate[:, 1:] * ((1 - hiding) / rate[:, 0])[:, None]
            scores = np.column_stack([by_rate, -hiding, 1 / beta - excess * (1 - hiding)])
            response = above * np.exp(-load)
            whole, *by_etas = response @ count
            by_beta = -(response * self._rise) @ count[:, 0]
            gradient = scores.sum(axis=0) - np.r_[by_etas, whole - recorded, by_beta]
        prior = (blind_time / self._prior_scale) ** 2 * (np.arange(len(position)) == _TIME)
        scores = np.vstack([scores, np.sqrt(2 * prior)])
        return scoring_point(position, value - prior.sum() / 2, gradient - prior, scores)

    def start(self, model: EtasParameters, beta: float) -> Floats:
        """A position with these parameters, and the usual blind time."""
        mu = max(model.mu, 0.5 / self.rate.exposure)
        logs = np.log([mu, max(model.k, 1e-30), 1, model.c, model.p, _USUAL, 1])
        logs[[2, _BETA]] = model.alpha, beta
        return logs

    def usual_models(self) -> list[EtasParameters]:
        """Models by which most of the events are triggered, and their number is right."""
        events = len(self._excess)
        shapes = [(alpha, *_STARTING_DECAY) for alpha in _STARTING_ALPHAS]
        counts = [max(self.rate.triggered(*shape)[1].sum(), 1e-30) for shape in shapes]
        mu = 0.2 * events / self.rate.exposure
        return [
            EtasParameters(mu, 0.8 * events / count, *shape)
            for count, shape in zip(counts, shapes, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class BlindTimeFit:
    """The highest maximum of the likelihood."""

    observation: Observation
    rate: EtasLikelihood
    peak: Peak

    @classmethod
    def of(cls, catalog: Catalog, mc: float) -> "BlindTimeFit":
        """With no completeness curve."""
        beta = Sample.of(catalog, mc).rough_beta
        observation = Observation.checked(catalog.subset(determined(catalog)), mc, None, None)
        return cls.climbed(observation, beta)

    @classmethod
    def climbed(
        cls, observation: Observation, beta: float, models: Sequence[EtasParameters] = ()
    ) -> "BlindTimeFit":
        """From these starting values, or else from the usual ones."""
        space = etas_space(observation, None)
        likelihood = BlindTimeLikelihood(observation, space.limits("c"))
        longest = max(_LONGEST_SHARE * (observation.end - observation.start), _SHORTEST)
        more = np.column_stack([np.log([_SHORTEST, longest]), BETA_BOUNDS])
        lower, upper = np.column_stack([space.bounds(), more])
        problem = Problem(likelihood.point, lower, upper, profiled=0, is_scoring=True)
        peaks = problem.peaks(
            likelihood.start(model, beta) for model in models or likelihood.usual_models()
        )
        return cls(observation, likelihood.rate, peaks[0])

    @property
    def parameters(self) -> EtasParameters:
        mu, k, _, c, p = np.exp(self.peak.position[:_TIME])
        return EtasParameters(mu, k, self.peak.position[2], c, p)

    @property
    def blind_time(self) -> float:
        return float(np.exp(self.peak.position[_TIME]))

    @property
    def beta(self) -> float:
        return float(self.peak.position[_BETA])

    @property
    def stderr(self) -> Floats:
        """Of the position."""
        return np.sqrt(np.abs(np.diag(np.linalg.pinv(-self.peak.hessian, rcond=1e-15))))

    @property
    def load(self) -> Floats:
        """N at each event."""
        return self.blind_time * self.rate.true_rate(self.parameters)[0][self.rate.slots]

    @property
    def expected(self) -> Floats:
        """The events that should be scored, between each point of the grid and the one before."""
        rate, observation = self.rate, self.observation
        above = np.exp(-self.beta * observation.rise(rate.grid - rate.gaps / 2))
        counts = rate.true_rate(self.parameters)[1] * above * (rate.grid > observation.start)
        return counts * exprel(-self.blind_time * counts / np.where(rate.gaps > 0, rate.gaps, 1))

    def to_curve(self) -> BlindTimeCurve:
        rates, mc = (
            self.rate.true_rate(self.parameters)[1][1:] / self.rate.gaps[1:],
            self.observation.mc,
        )
        return BlindTimeCurve(self.rate.grid, rates, self.beta, self.blind_time, floor=mc)


@one_blas_thread()
def fit_blind_time(catalog: Catalog, mc: float) -> BlindTimeCurve:
    """Fit the time for which each event hides the smaller ones that follow it.

    The blind time is fitted together with ETAS and the b-value (Hainzl, 2016 and 2022). It takes
    the place of G, H and a list of shocks, and the curve follows every burst of events. It cannot
    describe a network that misses small events on quiet days too.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept, which is also the curve's floor.

    Returns
    -------
    BlindTimeCurve
        A completeness curve, with ``blind_time`` in days and ``with_blind_time(days)``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> example = cf.example("sequence")
    >>> curve = cf.fit_blind_time(example.observed, example.mc)
    >>> bool(curve(120.01) > 3.5), float(curve(50))
    (True, 2.0)
    """
    check_catalog(catalog)
    return with_b_value(BlindTimeFit.of(catalog, mc).to_curve(), catalog, mc)

"""ETAS seen through a blind time: the ETASI model of Hainzl (2016, 2022).

With R(t) the true ETAS rate, T the blind time, N = T·R and Δm the magnitude above the threshold,

    log L = Σ [ln(β·R(tᵢ)) − β·Δmᵢ − Nᵢ·exp(−β·Δmᵢ)] − ∫ (1 − exp(−N(t)))/T dt
"""

import numpy as np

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
from .fitting.newton import Point, Problem, scoring_point

# The rate jumps notably after an event this far above mc, and then falls over these lags, in days.
_NOTABLE_EXCESS = 1.0
_LAGS = 1e-4 * 2.0 ** np.arange(24)
# Networks are blind for seconds to minutes. The longest allowed is this share of the record.
_SHORTEST, _USUAL, _LONGEST_SHARE = 0.1 / SECONDS_PER_DAY, 60 / SECONDS_PER_DAY, 0.01
# A sequence in which the largest shocks do the triggering, and one in which every event does.
_STARTING_ALPHAS = (2.6, 1.2)
_STARTING_DECAY = (0.005, 1.1)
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
        self._slots = rate.slots[observation.scored]
        self._inside = slice(np.searchsorted(rate.grid, observation.start, side="right"), None)
        # No event can be recorded in an outage, so its time counts for nothing.
        self._is_open = observation.rise(rate.grid - rate.gaps / 2)[self._inside] == 0
        self._gaps = rate.gaps[self._inside]

    def point(self, position: Floats) -> Point:
        """The value and the gradient, with Fisher's information for minus the Hessian."""
        blind_time, beta, excess = np.exp(position[_TIME]), position[_BETA], self._excess
        rate, count = self.rate.with_slopes(position[:_TIME])
        rate, count = rate[self._slots], count[self._inside] * self._is_open[:, None]
        with np.errstate(all="ignore"):
            hiding = blind_time * rate[:, 0] * np.exp(-beta * excess)
            load = blind_time * count[:, 0] / self._gaps
            recorded = -self._gaps @ np.expm1(-load) / blind_time
            value = (np.log(beta * rate[:, 0]) - beta * excess - hiding).sum() - recorded

            by_rate = rate[:, 1:] * ((1 - hiding) / rate[:, 0])[:, None]
            scores = np.column_stack([by_rate, -hiding, 1 / beta - excess * (1 - hiding)])
            whole, *by_etas = np.exp(-load) @ count
            gradient = scores.sum(axis=0) - np.r_[by_etas, whole - recorded, 0]
        return scoring_point(position, value, gradient, scores)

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
    beta = Sample.of(catalog, mc).rough_beta
    observation = Observation.checked(catalog.subset(determined(catalog)), mc, None, None)
    space = etas_space(observation, None)
    likelihood = BlindTimeLikelihood(observation, space.limits("c"))
    longest = max(_LONGEST_SHARE * (observation.end - observation.start), _SHORTEST)
    more = np.column_stack([np.log([_SHORTEST, longest]), BETA_BOUNDS])
    lower, upper = np.column_stack([space.bounds(), more])
    problem = Problem(likelihood.point, lower, upper, profiled=0, is_scoring=True)
    best = problem.peaks(likelihood.start(model, beta) for model in likelihood.usual_models())[0]

    (mu, k, _, c, p, blind_time, _), rate = np.exp(best.position), likelihood.rate
    rates = rate.true_rate(EtasParameters(mu, k, best.position[2], c, p))[1][1:] / rate.gaps[1:]
    curve = BlindTimeCurve(rate.grid, rates, best.position[_BETA], blind_time, floor=observation.mc)
    return with_b_value(curve, catalog, mc)

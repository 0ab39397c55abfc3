"""The search for the highest maximum of the ETAS likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Floats
from ...errors import check_choice
from ..censoring.observation import Observation
from ..fitting.newton import Peak, Problem
from ..fitting.search_space import Space, decay_ranges
from .likelihood import EtasLikelihood, Model, Values
from .parameters import NAMES, EtasParameters

_ALPHA_RANGE = (0.0, 10.0)
_USUAL = EtasParameters(mu=1.0, k=1.0, alpha=2.0, c=0.02, p=1.15)
#: A swarm in which every event triggers, and a sequence in which only the largest do.
_LOW_ALPHA, _HIGH_ALPHA = 0.7, 3.2
_DELAY_COUNT = 5
#: By AIC, the four parameters of triggering must raise log L by this much to be worth having.
LEAST_GAIN = 4.0
#: Missed parents take over part of the triggering, so K must shrink by one of these factors.
_K_FACTORS = 0.7 ** np.arange(30)
#: A misfit in the gap of up to this many standard errors is chance.
_FITS_GAP = 1.5


def etas_space(observation: Observation, fixed: Mapping[str, float] | None) -> Space:
    """The parameters to fit, and their bounds."""
    span = observation.end - observation.time.min(initial=observation.start)
    ranges = {"alpha": _ALPHA_RANGE, **decay_ranges(span)}
    return Space(NAMES, ranges, {} if fixed is None else fixed)


@dataclass(frozen=True, eq=False)
class Search:
    """The distinct maxima of one form of the likelihood, best first."""

    peaks: list[Peak]
    missed_triggers: bool
    likelihood: EtasLikelihood
    #: How far the best lies above the log L of a constant rate.
    gain: float

    @property
    def alpha(self) -> float:
        return float(self.peaks[0].position[NAMES.index("alpha")])


def search(
    observation: Observation,
    space: Space,
    missed_triggers: bool | None,
    initial: EtasParameters | None = None,
) -> Search:
    """Find the maxima, or from ``initial`` only the nearest one, if that is a proper one."""
    check_choice("missed_triggers", missed_triggers, (None, True, False))
    with_missed = missed_triggers is not False
    likelihood = EtasLikelihood(observation, with_missed, space.limits("c"))
    constant = likelihood.without_triggering()
    lower, upper = space.bounds()
    papers = Problem(partial(likelihood.point, is_free=space.free_scales), lower, upper, profiled=2)
    smooth = Problem(likelihood.scoring_point, lower, upper, profiled=0, is_scoring=True)

    def from_starts(starts: list[Floats]) -> list[Peak]:
        return smooth.peaks(stable_start(likelihood, space, start) for start in starts)

    peaks = []
    if initial is not None:
        start = [_position(initial, space)]
        peaks = from_starts(start) if likelihood.has_missed else papers.peaks(start)
    if not (peaks and _is_proper(peaks[0], space, constant)):
        # The paper's form is quick to search, and its maxima lie near those of the other.
        peaks = _cold_peaks(papers, space, constant)
        if likelihood.has_missed:
            peaks = from_starts([peak.position for peak in peaks])
            # Few events are scored in the gap, so the likelihood alone may prefer a maximum that
            # they contradict. The sort is stable: among those that fit, the highest stays first.
            peaks.sort(key=lambda peak: max(abs(gap_misfit(likelihood, space, peak)), _FITS_GAP))
    return Search(peaks, with_missed, likelihood, peaks[0].value - constant)


def gap_misfit(likelihood: EtasLikelihood, space: Space, peak: Peak) -> float:
    """By how many standard errors the events above the curve outnumber those due at a maximum."""
    if not np.isfinite(peak.value):
        return np.inf
    expected = likelihood.rate_and_counts(Values(**space.values(peak.position)))[1]
    return likelihood.gap_misfit(expected).errors


def _is_proper(peak: Peak, space: Space, constant: float) -> bool:
    """False where a climb has ended on a bound of the shape, or on the flat where K is 0."""
    lower, upper = space.bounds()
    is_bound = space.is_free & ((peak.position <= lower) | (peak.position >= upper))
    return peak.converged and peak.value >= constant + LEAST_GAIN and not is_bound[2:].any()


def stable_start(likelihood: EtasLikelihood, space: Space, position: Floats) -> Floats:
    """The position with K lowered while that helps, and μ off the flat where it is 0."""
    model = Values(**space.values(np.clip(position, *space.bounds())))
    if "mu" not in space.fixed:
        model = model._replace(mu=max(model.mu, 0.5 / likelihood.exposure))
    best, highest = model, -np.inf
    for factor in [1.0] if "k" in space.fixed else _K_FACTORS:
        trial = model._replace(k=factor * max(model.k, 1e-30))
        value = likelihood.value(trial)
        if value <= highest and np.isfinite(highest):
            break
        best, highest = trial, value
    return _position(best, space)


def _cold_peaks(problem: Problem, space: Space, constant: float) -> list[Peak]:
    starts = [replace(_USUAL, alpha=alpha) for alpha in (_HIGH_ALPHA, _LOW_ALPHA)]
    peaks = problem.peaks(_position(start, space) for start in starts)
    if peaks[0].value >= constant + LEAST_GAIN:
        return peaks
    # Where K falls to 0 the likelihood is flat, and says nothing of other time scales.
    delays = np.geomspace(*space.limits("c"), _DELAY_COUNT)
    starts = [replace(start, c=c) for start in starts for c in delays]
    return problem.peaks((_position(start, space) for start in starts), peaks)


def _position(model: Model, space: Space) -> Floats:
    return space.position(np.array([getattr(model, name) for name in NAMES]))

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
from .likelihood import EtasLikelihood
from .parameters import NAMES, EtasParameters

_ALPHA_RANGE = (0.0, 10.0)
_USUAL = EtasParameters(mu=1.0, k=1.0, alpha=2.0, c=0.02, p=1.15)
#: A swarm in which every event triggers, and a sequence in which only the largest do.
_LOW_ALPHA, _HIGH_ALPHA = 0.7, 3.2
_DELAY_COUNT = 5
#: By AIC, the four parameters of triggering must raise log L by this much to be worth having.
LEAST_GAIN = 4.0
#: In simulations missed triggers lower α by about 0.05, and by up to 0.4 in small swarms.
_LARGEST_CORRECTION = 0.5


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
    exposure: float
    #: How far the best lies above the log L of a constant rate.
    gain: float
    cautions: tuple[str, ...] = ()

    @property
    def alpha(self) -> float:
        return float(self.peaks[0].position[NAMES.index("alpha")])


def search(
    observation: Observation,
    space: Space,
    missed_triggers: bool | None,
    initial: EtasParameters | None = None,
) -> Search:
    """Find the maxima, or from ``initial`` only the nearest one.

    With ``missed_triggers=None`` they are included unless they overturn the fit. The events
    missed near a recorded one are credited to that one instant. Where the real rate wavers more
    than ETAS allows, a low α can use those lumps to follow it, and then describes the wavering
    and not the triggering. On catalogs that do follow ETAS, the two forms stay close.
    """
    check_choice("missed_triggers", missed_triggers, (None, True, False))
    starts = None if initial is None else [_position(initial, space)]
    found = _search_form(observation, space, missed_triggers is not False, starts)
    if missed_triggers is not None or "alpha" in space.fixed or not observation.event_rise.any():
        return found
    others = [peak.position for peak in found.peaks]
    if starts is None and len(others) == 1 and found.alpha > _HIGH_ALPHA:
        others.append(_position(replace(_USUAL, alpha=_LOW_ALPHA), space))
    papers = _search_form(observation, space, False, others)
    if abs(papers.alpha - found.alpha) < _LARGEST_CORRECTION:
        return found
    is_kept = found.alpha > papers.alpha
    effect = "moves" if is_kept else "is left out, because it would move"
    doubt = (
        f"Triggering by missed events {effect} α from {papers.alpha:.2f} to {found.alpha:.2f}. "
        "This catalog does not tie α down well: check it at a higher mc."
    )
    return replace(found if is_kept else papers, cautions=(doubt,))


def _search_form(
    observation: Observation, space: Space, missed_triggers: bool, starts: list[Floats] | None
) -> Search:
    likelihood = EtasLikelihood(observation, missed_triggers, space.limits("c"))
    evaluate = partial(likelihood.point, is_free=space.free_scales)
    problem = Problem(evaluate, *space.bounds(), profiled=2)
    constant = likelihood.without_triggering()
    peaks = _cold_peaks(problem, space, constant) if starts is None else problem.peaks(starts)
    return Search(peaks, missed_triggers, likelihood.exposure, peaks[0].value - constant)


def _cold_peaks(problem: Problem, space: Space, constant: float) -> list[Peak]:
    starts = [replace(_USUAL, alpha=alpha) for alpha in (_HIGH_ALPHA, _LOW_ALPHA)]
    peaks = problem.peaks(_position(start, space) for start in starts)
    if peaks[0].value >= constant + LEAST_GAIN:
        return peaks
    # Where K falls to 0 the likelihood is flat, and says nothing of other time scales.
    delays = np.geomspace(*space.limits("c"), _DELAY_COUNT)
    starts = [replace(start, c=c) for start in starts for c in delays]
    return problem.peaks((_position(start, space) for start in starts), peaks)


def _position(model: EtasParameters, space: Space) -> Floats:
    return space.position(np.array([getattr(model, name) for name in NAMES]))

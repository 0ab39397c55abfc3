"""The automatic search for the gap: first in the magnitudes, then in the times."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .blas import one_blas_thread
from .catalog import Catalog, check_catalog
from .completeness import settings
from .completeness.blind_time import BlindTimeCurve
from .completeness.boundary import CompletenessCurve, Envelope
from .completeness.detection.helmstetter_fit import (
    Cells,
    GhModel,
    fit_gh_model,
    judged_curve,
    refine_gh_model,
)
from .completeness.detection.likelihood import LN10, Sample
from .completeness.detection.path import OtherDetection, Path, States, evaluate_path, fit_path
from .completeness.detection.steps_fit import step_curve
from .completeness.helmstetter import Helmstetter
from .completeness.magnitudes.b_value import with_b_value
from .completeness.magnitudes.bins import determined
from .completeness.magnitudes.checks import low_mc_warnings
from .completeness.shocks import gap_openers
from .completeness.steps import StepCurve
from .completeness.true_rate import TrueRate
from .errors import warn_all
from .models.positive_count import (
    blind_curve,
    can_show_blind_time,
    fit_remaining_blind_time,
    fit_true_rate,
    positive_within,
    shrunk_b,
)

# A gap of more days than this is not the aftermath of a shock, whatever its shape.
_LONGEST_GAP = 1000
# Events whose ln(T·R) differ by less than this share one chance of detection.
_LOAD_CELL = 0.1
_LOG_LOAD_RANGE = (-7.0, 14.0)


@dataclass(frozen=True, eq=False)
class Candidate:
    """Steps, on top of the curve of another model or of none."""

    path: Path
    base: CompletenessCurve | None = None
    #: What the other model's parameters cost in −BIC/2.
    penalty: float = 0.0

    @property
    def score(self) -> float:
        """−BIC/2, up to a constant."""
        return self.path.score - self.penalty

    def to_curve(self) -> CompletenessCurve:
        return _highest(self.base, step_curve(self.path))


@dataclass(frozen=True, eq=False)
class GapSearch:
    """What is found at one cutoff."""

    catalog: Catalog
    mc: float
    #: What `find_completeness` returns.
    curve: CompletenessCurve
    rate: TrueRate
    #: The steps that the magnitudes prove.
    steps: StepCurve

    @classmethod
    def of(cls, catalog: Catalog, mc: float) -> "GapSearch":
        best, steps, helmstetter = _search_magnitudes(catalog, mc)
        events = catalog.subset(catalog.above(mc) & determined(catalog))
        rate = fit_true_rate(events, mc, best.to_curve(), settings.C_PRIOR_IF_BLIND)
        best = _best([best, *_blind_time_candidates(rate, steps)])
        shape = best.to_curve()
        curve, for_fits = shape, None
        if blind := _remaining_gap(rate, shape):
            # The events above the first curve were not complete after all, so b was too low.
            for_fits = _highest(shape, positive_within(blind, rate))
            b_value, b_events = shrunk_b(events, mc, for_fits)
            rate = replace(rate, b_value=b_value, b_events=b_events)
            curve = _highest(shape, _remaining_gap(rate, shape) or blind)
        elif len(shape.onsets):
            rate = fit_true_rate(events, mc, shape, settings.C_PRIOR)
        curve = curve.annotated(
            b_value=rate.b_value,
            warnings=tuple(low_mc_warnings(catalog, mc, curve)),
            helmstetter=helmstetter,
            rate=rate,
            for_fits=for_fits,
        )
        return cls(catalog, mc, curve, rate, step_curve(best.path))


@one_blas_thread()
def find_completeness(catalog: Catalog, mc: float) -> CompletenessCurve:
    """Find where a catalog is incomplete, with nothing to tune.

    Models of the magnitudes given their times are compared by BIC: no change, steps
    (`fit_steps`), recovery after large shocks (`fit_helmstetter`), and a blind time. The times
    then give the true rate, by the positive count (van der Elst and Page, 2023). Where too few
    events above that first curve follow close on larger ones, the curve of a blind time is added.
    So a gap that is too small or ragged to prove its shape is found too. An outage is not.

    Returns
    -------
    CompletenessCurve
        ``curve(times)`` gives Mc, which is ``mc`` outside the gaps. ``curve.b_value`` is that of
        the events that a censored fit scores. On a complete catalog the curve is flat.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> time, magnitude = rng.uniform(0, 100, 5000), 2 + rng.exponential(0.43, 5000)
    >>> cf.find_completeness(cf.Catalog(time, magnitude), 2.0).label
    'no gap'
    >>> lost = (time > 40) & (time < 60) & (magnitude < 2.5)
    >>> curve = cf.find_completeness(cf.Catalog(time[~lost], magnitude[~lost]), 2.0)
    >>> np.round(curve.gaps(2.0, 0, 100))
    array([[40., 60.]])
    """
    check_catalog(catalog)
    curve = GapSearch.of(catalog, mc).curve
    warn_all(curve.warnings)
    return curve


def _search_magnitudes(catalog: Catalog, mc: float) -> tuple[Candidate, Path, Helmstetter]:
    """The best of steps and of G and H, the steps alone, and what `fit_helmstetter` would give."""
    sample = Sample.of(catalog, mc)
    steps = fit_path(States.of(sample), sample.rough_beta)
    flat = fit_path(steps.states, steps.beta, may_jump=False)
    gh = fit_gh_model(Cells.after(gap_openers(catalog, mc), sample), steps)
    both = _gh_with_steps(*gh)
    # That search may end on better steps that do not need G and H at all.
    other_steps = evaluate_path(steps.states, both[1].state, OtherDetection.none(sample))
    candidates = [Candidate(path) for path in (flat, steps, other_steps)]
    best = _best([*candidates, *_gh_candidate(*gh), *_gh_candidate(*both)])
    return best, steps, with_b_value(judged_curve(*gh, flat), catalog, mc)


def _remaining_gap(rate: TrueRate, curve: CompletenessCurve) -> BlindTimeCurve | None:
    """The curve of a blind time, where the times show that events above a curve are missing too."""
    if not can_show_blind_time(rate):
        return None
    blind_time, evidence = fit_remaining_blind_time(rate, curve)
    blind = blind_curve(rate, blind_time)
    return blind if evidence > settings.GAP_EVIDENCE and blind.has_gap else None


def _best(candidates: list[Candidate]) -> Candidate:
    return max(candidates, key=lambda candidate: candidate.score)


def _highest(*curves: CompletenessCurve | None) -> CompletenessCurve:
    """The envelope of those that have a gap."""
    given = [curve for curve in curves if curve is not None]
    raised = tuple(curve for curve in given if not isinstance(curve, StepCurve) or curve.has_gap)
    return Envelope(raised) if len(raised) > 1 else (*raised, *given)[0]


def _gh_with_steps(gh: GhModel, path: Path) -> tuple[GhModel, Path]:
    """Let steps explain what the G/H model does not, and fit each again given the other."""
    path = fit_path(path.states, path.beta, gh.other_detection())
    for _ in range(2 if len(path.firsts) > 1 else 0):
        gh, beta = refine_gh_model(gh, path, choose_shocks=True)
        path = fit_path(path.states, beta, gh.other_detection())
    return gh, path


def _gh_candidate(gh: GhModel, path: Path) -> Iterator[Candidate]:
    """Nothing where G or H is on a bound or the gap never closes: the shape is then another."""
    sample, curve = path.states.sample, gh.to_curve(path.beta)
    gaps = curve.gaps(sample.mc, sample.time[0], sample.time[-1])
    if not gh.is_on_bound and all(end - start < _LONGEST_GAP for start, end in gaps):
        yield Candidate(path, curve, gh.penalty)


def _blind_time_candidates(rate: TrueRate, steps: Path) -> list[Candidate]:
    """The steps that a blind time leaves. Its rate was fitted, so it costs as G and H do."""
    sample, beta = steps.states.sample, rate.b_value * LN10
    blind_time = fit_remaining_blind_time(rate, StepCurve([], []))[0]
    load = np.clip(blind_time * rate.per_day[rate.cells], *np.exp(_LOG_LOAD_RANGE))
    used, cell = np.unique(np.rint(np.log(load) / _LOAD_CELL), return_inverse=True)
    hiding = used[:, None] * _LOAD_CELL - beta * (sample.centres - sample.threshold)
    detection = OtherDetection(np.maximum(np.exp(-np.exp(hiding)), 1e-12), cell)
    penalty = 1.5 * float(np.log(len(sample)))
    return [
        Candidate(fit_path(steps.states, steps.beta, detection, may_jump=may_jump), None, penalty)
        for may_jump in (False, True)
    ]

"""The automatic search for the gap: every kind of completeness curve, ranked by BIC."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .blas import one_blas_thread
from .catalog import Catalog, check_catalog
from .completeness.boundary import CompletenessCurve, Envelope
from .completeness.detection.helmstetter_fit import (
    Cells,
    GhModel,
    fit_gh_model,
    judged_curve,
    refine_gh_model,
)
from .completeness.detection.likelihood import Sample
from .completeness.detection.path import OtherDetection, Path, States, evaluate_path, fit_path
from .completeness.detection.steps_fit import step_curve
from .completeness.helmstetter import Helmstetter
from .completeness.magnitudes.b_value import with_b_value
from .completeness.magnitudes.checks import low_mc_warnings
from .completeness.shocks import gap_openers
from .errors import warn_all
from .models.blind_time import BlindTimeFit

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
        steps = step_curve(self.path)
        if self.base is None:
            return steps
        has_steps = (steps.levels > steps.floor).any()
        return Envelope((self.base, steps), b_value=steps.b_value) if has_steps else self.base


@dataclass(frozen=True, eq=False)
class GapSearch:
    """The best candidate of each kind: "steps", "helmstetter" and "blind_time"."""

    catalog: Catalog
    mc: float
    candidates: dict[str, Candidate]
    #: What `fit_helmstetter` would give, even where that is no candidate.
    helmstetter: Helmstetter
    #: The likeliest G and H, however slight the evidence for a gap.
    likeliest: Helmstetter

    @classmethod
    def of(cls, catalog: Catalog, mc: float) -> "GapSearch":
        sample = Sample.of(catalog, mc)
        steps = fit_path(States.of(sample), sample.rough_beta)
        flat = fit_path(steps.states, steps.beta, may_jump=False)
        gh = fit_gh_model(Cells.after(gap_openers(catalog, mc), sample), steps)
        both = _gh_with_steps(*gh)
        # That search may end on better steps that do not need G and H at all.
        other_steps = evaluate_path(steps.states, both[1].state, OtherDetection.none(sample))
        blind = BlindTimeFit.of(catalog, mc)
        kinds = {
            "steps": [Candidate(path) for path in (flat, steps, other_steps)],
            "helmstetter": [*_gh_candidate(*gh), *_gh_candidate(*both)],
            "blind_time": _blind_time_candidates(blind, steps),
        }
        best = {kind: max(all_, key=lambda one: one.score) for kind, all_ in kinds.items() if all_}
        judged = with_b_value(judged_curve(*gh, flat), catalog, mc)
        return cls(catalog, mc, best, judged, gh[0].to_curve(gh[1].beta))

    @property
    def best(self) -> str:
        return max(self.candidates, key=lambda kind: self.candidates[kind].score)

    def curve(self, kind: str) -> CompletenessCurve:
        return with_b_value(self.candidates[kind].to_curve(), self.catalog, self.mc)


@one_blas_thread()
def find_completeness(catalog: Catalog, mc: float) -> CompletenessCurve:
    """Find where a catalog is incomplete, with nothing to tune.

    Models of the magnitudes given their times are compared by BIC: no change, steps
    (`fit_steps`), recovery after large shocks (`fit_helmstetter`), a blind time
    (`fit_blind_time`), and each of the last two together with steps.

    Returns
    -------
    CompletenessCurve
        ``curve(times)`` gives Mc, which is ``mc`` outside the gaps. ``curve.b_value`` is the
        b-value of the events above it. On a complete catalog the curve is flat.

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
    search = GapSearch.of(catalog, mc)
    curve = search.curve(search.best)
    cautions = warn_all(low_mc_warnings(catalog, mc, curve))
    return curve.annotated(helmstetter=search.helmstetter, warnings=cautions)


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


def _blind_time_candidates(fit: BlindTimeFit, steps: Path) -> list[Candidate]:
    """With steps and without. The rate was fitted to the same events, so it costs as G and H do."""
    sample = steps.states.sample
    cells = np.rint(np.clip(np.log(fit.load), *_LOG_LOAD_RANGE) / _LOAD_CELL)
    used, cell = np.unique(cells, return_inverse=True)
    hiding = used[:, None] * _LOAD_CELL - fit.beta * (sample.centres - sample.threshold)
    detection = OtherDetection(np.maximum(np.exp(-np.exp(hiding)), 1e-12), cell)
    curve, penalty = fit.to_curve(), 1.5 * float(np.log(len(sample)))
    return [
        Candidate(fit_path(steps.states, steps.beta, detection, may_jump=may_jump), curve, penalty)
        for may_jump in (False, True)
    ]

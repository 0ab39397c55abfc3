"""Choosing the completeness curve that fits best."""

from ...blas import one_blas_thread
from ...catalog import Catalog, check_catalog
from ...errors import warn_all
from ..boundary import CompletenessCurve, Envelope
from ..magnitudes.checks import low_mc_warnings
from ..shocks import gap_openers
from .helmstetter_fit import Cells, GhModel, fit_gh_model, judged_curve, refine_gh_model
from .likelihood import LN10, Sample
from .path import OtherDetection, Path, States, evaluate_path, fit_path
from .steps_fit import step_curve

# A gap of more days than this is not the aftermath of a shock, whatever its shape.
_LONGEST_GAP = 1000


@one_blas_thread()
def find_completeness(catalog: Catalog, mc: float) -> CompletenessCurve:
    """Find where a catalog is incomplete, with nothing to tune.

    Four models of the magnitudes given their times are compared by BIC: no change, steps
    (:func:`fit_steps`), recovery after large shocks (:func:`fit_helmstetter`), and both together.

    Returns
    -------
    CompletenessCurve
        ``curve(times)`` gives Mc, which is ``mc`` outside the gaps. ``curve.b_value`` is the
        b-value fitted with it. On a complete catalog the curve is flat.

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
    sample = Sample.of(catalog, mc)
    steps = fit_path(States.of(sample), sample.rough_beta)
    flat = fit_path(steps.states, steps.beta, may_jump=False)
    gh = fit_gh_model(Cells.after(gap_openers(catalog, mc), sample), steps)
    both = _fit_both(*gh)
    # The search for both may end on better steps that do not need the G/H model at all.
    other_steps = evaluate_path(steps.states, both[1].state, OtherDetection.none(sample))
    models: list[tuple[GhModel | None, Path]] = [(None, flat), (None, steps), (None, other_steps)]
    models += [model for model in (gh, both) if _closes_in_time(*model)]
    curve = _to_curve(*max(models, key=lambda model: _score(*model)))
    cautions = warn_all(low_mc_warnings(catalog, mc, curve))
    return curve.annotated(helmstetter=judged_curve(*gh, flat), warnings=cautions)


def _fit_both(gh: GhModel, path: Path) -> tuple[GhModel, Path]:
    """Let steps explain what the G/H model does not, and fit each again given the other."""
    path = fit_path(path.states, path.beta, gh.other_detection())
    for _ in range(2 if len(path.firsts) > 1 else 0):
        gh, beta = refine_gh_model(gh, path, choose_shocks=True)
        path = fit_path(path.states, beta, gh.other_detection())
    return gh, path


def _closes_in_time(gh: GhModel, path: Path) -> bool:
    sample = path.states.sample
    gaps = gh.to_curve(path.beta).gaps(sample.mc, sample.time[0], sample.time[-1])
    return all(end - start < _LONGEST_GAP for start, end in gaps)


def _score(gh: GhModel | None, path: Path) -> float:
    return path.score - (gh.penalty if gh else 0)


def _to_curve(gh: GhModel | None, path: Path) -> CompletenessCurve:
    steps = step_curve(path)
    if gh is None:
        return steps
    helmstetter = gh.to_curve(path.beta)
    if not (steps.levels > steps.floor).any():
        return helmstetter
    return Envelope((helmstetter, steps), b_value=path.beta / LN10)

"""The positive count: the true rate of events, with no model of the gap.

After a recorded event, the next one at least as large is recorded too. That holds under a blind
time, under any gap that is closing, and nearly under a soft edge. So the last recorded magnitude
is a completeness curve. It is the idea of b-positive (van der Elst 2021) and of a-positive (van der
Elst and Page 2023). It cannot see an outage, and is fooled where small events follow small ones.
"""

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.special import exprel

from ..arrays import Floats
from ..catalog import SECONDS_PER_DAY, Catalog
from ..completeness import settings
from ..completeness.blind_time import BlindTimeCurve
from ..completeness.boundary import CompletenessCurve
from ..completeness.detection.likelihood import LN10
from ..completeness.magnitudes.b_value import b_above_curve
from ..completeness.steps import StepCurve
from ..completeness.true_rate import TrueRate
from ..errors import CatalogError
from .blind_time import early_times
from .censoring.observation import Observation
from .censoring.outages import with_outages
from .etas.likelihood import EtasLikelihood, Values
from .etas.search import etas_space, stable_start
from .fitting.newton import Peak, Point, Problem

_BLIND_TIMES = np.geomspace(1, 30_000, 46) / SECONDS_PER_DAY
# An event that raises the rate by this factor begins a burst of its own.
_BURST = 2.0


def positive_curve(events: Catalog, mc: float, proven: CompletenessCurve) -> StepCurve:
    """Mc(t) = the last recorded magnitude, unless that event slipped through the gap.

    Under a soft edge the odd small event does, and would open a level that is not complete. So the
    curve keeps above the lower quartile of the last few magnitudes, and near a ``proven`` curve.
    """
    recent = pd.Series(events.magnitude).rolling(settings.RECENT_EVENTS, min_periods=1)
    ends = np.nextafter(events.time, np.inf), np.r_[events.time[1:], events.end]
    levels = (
        events.magnitude,
        recent.quantile(0.25, interpolation="lower"),
        np.minimum(*map(proven, ends)).clip(max=events.magnitude.max()) - settings.SOFT_EDGE,
    )
    return StepCurve(np.r_[events.time, np.inf], np.max(levels, axis=0), floor=mc)


def positive_within(gaps: StepCurve, rate: TrueRate) -> StepCurve:
    """The positive curve in the gaps of another, and its floor between them."""
    levels = np.where(gaps(rate.middles) > gaps.floor, rate.levels, gaps.floor)[1:]
    firsts = np.flatnonzero(np.diff(levels, prepend=-np.inf))
    return StepCurve(np.r_[rate.edges[firsts], rate.edges[-1]], levels[firsts], floor=gaps.floor)


def shrunk_b(events: Catalog, mc: float, curve: CompletenessCurve) -> tuple[float, int]:
    """b above a curve, under a gamma prior of mean 1, and the events that it rests on."""
    try:
        b_value, count = b_above_curve(events, mc, curve)
    except CatalogError:
        b_value, count = 1.0, 0
    prior = settings.B_PRIOR_EVENTS
    return (count + prior) / (count / b_value + prior), count + prior


def fit_true_rate(
    events: Catalog, mc: float, proven: CompletenessCurve, c_prior: tuple[float, float, float]
) -> TrueRate:
    """Fit censored ETAS under the positive curve, with the b above the curve that is ``proven``.

    Next to nothing is scored in the first minutes, so α, c and p have priors. ``c_prior`` is the
    mean and the standard deviation of ln c, and the least c.
    """
    b_value, b_events = shrunk_b(events, mc, proven)
    seen = Observation.checked(events, mc, None, None, positive_curve(events, mc, proven), b_value)
    knots = proven.knots(events.start, events.end)
    peak = _posterior_mode(seen, c_prior)
    c = float(np.exp(peak.position[3]))
    rate = EtasLikelihood(seen, True, (c, c), np.r_[early_times(seen), knots])
    counts = rate.with_slopes(peak.position)[1]
    # μ or K may be 0, with a curvature of 0. Its error is then taken to be a factor of e.
    curvature, axes = np.linalg.eigh(-peak.hessian)
    slopes = counts[:, 1:] / np.maximum(counts[:, :1], 1e-300)
    return TrueRate(
        events=events,
        is_scored=seen.complete & (rate.slots > 0),
        mc=mc,
        b_value=b_value,
        b_events=b_events,
        edges=rate.grid,
        levels=seen.lowest + seen.rise(rate.grid - rate.gaps / 2),
        shape=counts[:, 0],
        errors=slopes @ (axes / np.sqrt(np.maximum(curvature, 1))),
        weights=np.ones(len(events)),
    )


def _posterior_mode(seen: Observation, c_prior: tuple[float, float, float]) -> Peak:
    space = etas_space(seen, None)
    likelihood = EtasLikelihood(seen, True, space.limits("c"))
    priors = (0, np.inf), (0, np.inf), settings.ALPHA_PRIOR, c_prior[:2]
    mean, spread = np.transpose([*priors, settings.LOG_P_PRIOR])

    def point(position: Floats) -> Point:
        fit, z = likelihood.scoring_point(position), (position - mean) / spread
        hessian = fit.hessian - np.diag(spread**-2.0)
        return Point(position, fit.value - z @ z / 2, fit.gradient - z / spread, hessian)

    shape = mean[2], *np.exp(mean[3:])
    triggered = max(likelihood.triggered(*shape)[1].sum(), 1e-30)
    start = Values(0.2 * seen.count / likelihood.exposure, 0.7 * seen.count / triggered, *shape)
    lower, upper = space.bounds()
    lower[3] = max(lower[3], np.log(c_prior[2] * min(seen.end - seen.start, 1)))
    problem = Problem(point, lower, upper, profiled=0, is_scoring=True)
    return problem.climb(stable_start(likelihood, space, space.position(np.array(start))))


def can_show_blind_time(rate: TrueRate) -> bool:
    """A blind time shows as small events missing from bursts, and present at other times.

    With a steady rate, or no small event at all, any bend in the magnitudes would pass for one.
    """
    return rate.is_clustered and bool(rate.events.magnitude.min() <= rate.mc + settings.SOFT_EDGE)


def fit_remaining_blind_time(rate: TrueRate, curve: CompletenessCurve) -> tuple[float, float]:
    """The blind time T that the events above a curve show, and how far it raises log L.

    The likelihood is that of Hainzl (2016), with the true rate R held. An event that lies Δm above
    ``mc`` is recorded with chance exp(−T·R·10^(−b·Δm)), here averaged over its bin.
    """
    events, per_day = rate.events, rate.per_day
    curve = with_outages(curve, events, rate.mc) or curve
    is_above = rate.share_above(events.magnitude) <= rate.share_above(curve(events.time))
    as_large = (per_day[rate.cells] * rate.share_above(events.magnitude))[is_above]
    larger = as_large * 10 ** (-rate.b_value * events.magnitude_step)
    seen = rate.share_above(curve(rate.middles))
    gains = [
        np.sum(np.log(exprel(-time * (as_large - larger))) - time * larger)
        + (rate.counts * seen) @ (1 - exprel(-time * per_day * seen))
        for time in _BLIND_TIMES
    ]
    return float(_BLIND_TIMES[np.argmax(gains)]), float(np.max(gains))


def blind_curve(rate: TrueRate, blind_time: float) -> BlindTimeCurve:
    """The curve of a blind time, with the rate made to fall steadily through each burst."""
    per_day, lengths = rate.per_day[1:], np.diff(rate.edges)
    burst = np.cumsum(per_day > _BURST * np.r_[0, per_day[:-1]])
    # Each burst is set wholly under the one before, so that one regression serves them all.
    load = np.minimum(blind_time * per_day, 1e6)
    offsets = burst * (load.max() + 1)
    falling = isotonic_regression(load - offsets, weights=lengths, increasing=False).x + offsets
    rates, beta = np.maximum(falling, 0) / blind_time, rate.b_value * LN10
    return BlindTimeCurve(
        rate.edges, rates, beta, blind_time, floor=rate.mc, load=settings.LOAD_AT_CURVE
    )

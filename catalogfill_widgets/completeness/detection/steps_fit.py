"""Fitting completeness that changes in steps."""

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, check_catalog
from ...magnitudes import snap_up
from ..magnitudes.b_value import with_b_value
from ..shocks import LEAST_EXCESS, opens_sequence
from ..steps import StepCurve
from .likelihood import LN10, Sample
from .path import LEAST_ABOVE, Path, States, fit_path, group_events

# A step is a gap where it records less than this share of what the usual level would.
_CLEARLY_WORSE = 0.85
# A complete stretch may have a b-value this many times the fitted one.
_B_RATIOS = np.linspace(0.7, 1, 7)
# Where the rate of events did not fall, b may have fallen further.
_STEADY_B_RATIOS = np.linspace(0.4, 1, 13)
# A gap must beat the best such b-value by this much in log-likelihood, and by this much an event.
_GAP_LEAD, _GAP_LEAD_PER_EVENT = 2.0, 0.005
# Events that come this many times faster than usual may overload the network.
_BUSY = 4
# A step needs this many events, or this share of a small catalog, to have a level of its own.
_LEAST_EVENTS, _LEAST_SHARE = 20, 0.02
# A rise this few events away from a shock is put on it.
_SNAP_EVENTS = 10


def fit_steps(catalog: Catalog, mc: float) -> StepCurve:
    """Fit completeness that is constant between change points.

    Magnitudes given their times follow 10^(−b·m)·Φ((m − μ)/σ). The best path of (μ, σ) through
    the events, with a penalty of about ln N for each jump, is found in turn with b. Steps clearly
    worse than the catalog's usual level get Mc = μ + 2σ. Elsewhere the curve is ``mc``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> rng = np.random.default_rng(0)
    >>> time, magnitude = rng.uniform(0, 100, 5000), (1.95 + rng.exponential(0.43, 5000)).round(1)
    >>> lost = (time > 40) & (time < 60) & (magnitude < 2.5)
    >>> curve = cf.fit_steps(cf.Catalog(time[~lost], magnitude[~lost]), 2.0)
    >>> curve([30, 50, 70])
    array([2. , 2.5, 2. ])
    """
    check_catalog(catalog)
    sample = Sample.of(catalog, mc)
    return with_b_value(step_curve(fit_path(States.of(sample), sample.rough_beta)), catalog, mc)


def step_curve(path: Path) -> StepCurve:
    """The curve that is Mc on the steps of a path that are gaps, and ``mc`` elsewhere."""
    sample, firsts = path.states.sample, path.firsts
    sizes = np.diff(firsts, append=len(sample))
    levels = np.full(len(firsts), sample.mc)
    for step in np.flatnonzero(_are_gaps(path, firsts, sizes)):
        highest = np.sort(sample.magnitude[firsts[step] :][: sizes[step]])[-LEAST_ABOVE]
        level = float(snap_up(path.states.level[path.state[firsts[step]]].round(6), sample.step))
        levels[step] = max(min(level, highest), sample.mc)
    levels = _without_short_peaks(levels, sizes, sample.mc)
    changes = np.flatnonzero(np.diff(levels, prepend=-np.inf))
    edges = _edges(sample, firsts[changes], levels[changes])
    return StepCurve(edges, levels[changes], floor=sample.mc, b_value=path.beta / LN10)


def _are_gaps(path: Path, firsts: Ints, sizes: Ints) -> Mask:
    """Steps clearly worse than usual, unless they are quiet and a lower b explains them as well."""
    time, seen = path.states.sample.time, path.seen
    is_worse = seen[path.state[firsts]] < _CLEARLY_WORSE * seen[path.usual]
    durations = np.diff(time[firsts], append=time[-1])
    # Counts are cross-multiplied by durations, which may be 0.
    found, usual = sizes * durations[~is_worse].sum(), sizes[~is_worse].sum() * durations
    is_busy = found > _BUSY * usual
    # A worse network records fewer events. Halfway to that, in the logarithm, the rate has fallen.
    has_fallen = found < usual * np.sqrt(seen[path.state[firsts]] / seen[path.usual])
    leads = (_lead_over_lower_b(path, ratios) for ratios in (_B_RATIOS, _STEADY_B_RATIOS))
    beats_lower_b = np.where(has_fallen, *leads) > _GAP_LEAD + _GAP_LEAD_PER_EVENT * sizes
    return is_worse & (sizes >= LEAST_ABOVE) & (is_busy | beats_lower_b)


def _lead_over_lower_b(path: Path, ratios: Floats) -> Floats:
    """How much better each step's own state fits than the usual state with a b of its own."""
    sample, chance = path.states.sample, path.states.chance
    counts, cells, states = group_events(sample, path.other_detection.cell, path.state)
    first_rows = np.flatnonzero(np.diff(states, prepend=-1))

    def by_step(own: Floats, beta: float) -> Floats:
        rows = sample.log_likelihoods(counts, path.other_detection.chance[cells] * own, beta)
        return np.add.reduceat(rows, first_rows)

    rivals = [by_step(chance[path.usual], ratio * path.beta) for ratio in ratios]
    return by_step(chance[states], path.beta) - np.max(rivals, axis=0)


def _without_short_peaks(levels: Floats, sizes: Ints, mc: float) -> Floats:
    """Pool neighbouring short steps, and lower what is still short to the long steps beside it.

    Its few events would each stand for hundreds, and add more noise than they remove bias.
    """
    least = min(_LEAST_EVENTS, _LEAST_SHARE * sizes.sum())
    opens_pool = np.r_[True, np.maximum(sizes[:-1], sizes[1:]) >= least]
    firsts = np.flatnonzero(opens_pool)
    pooled = np.minimum.reduceat(levels, firsts)
    # Long steps lie on both sides of every pool that is short.
    beside = np.maximum(np.r_[mc, pooled[:-1]], np.r_[pooled[1:], mc])
    is_short = np.add.reduceat(sizes, firsts) < least
    return np.where(is_short, np.minimum(pooled, beside), pooled)[opens_pool.cumsum() - 1]


def _edges(sample: Sample, firsts: Ints, levels: Floats) -> Floats:
    """Halfway between the events on either side, or on the shock that caused a rise."""
    time, magnitude = sample.time, sample.magnitude
    edges = np.r_[-np.inf, (time[firsts[1:] - 1] + time[firsts[1:]]) / 2, np.inf]
    before = np.r_[sample.mc, levels[:-1]]
    for step in np.flatnonzero(levels > before):
        low = max(firsts[step] - _SNAP_EVENTS, 0)
        shock = low + int(np.argmax(magnitude[low : firsts[step] + _SNAP_EVENTS]))
        is_large = magnitude[shock] >= max(sample.mc + LEAST_EXCESS, levels[step] + 0.5)
        # Within a gap the recorded rate is saturated, and cannot speed up.
        is_cause = before[step] > sample.mc or shock == firsts[step]
        if is_large and (is_cause or opens_sequence(time, magnitude, shock)):
            edges[step] = min(time[shock], edges[step + 1])
    return np.minimum.accumulate(edges[::-1])[::-1]

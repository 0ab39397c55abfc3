"""Fitting G and H, with the b-value and the sharpness of detection."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, check_catalog
from ...errors import Advice, CatalogError, warn_all
from ..boundary import check_pairs
from ..helmstetter import USUAL_G, USUAL_H, Helmstetter
from ..magnitudes.b_value import with_b_value
from ..shocks import gap_openers, mainshocks
from .likelihood import BETA_BOUNDS, LN10, SHARPEST, SIGMAS_TO_MC, Sample
from .path import OtherDetection, Path, States, fit_path, group_events

# Events whose times since the last shock differ by less than this, in log10, share one μ.
_CELL_WIDTH = 1 / 16
# G, H, ln σ and the log-odds of leaked events. Here G is that of μ.
_START = (USUAL_G + 0.4, USUAL_H, np.log(0.2), np.log(0.01))
_STARTING_GS, _STARTING_SIGMAS = np.arange(2.8, 6, 0.3), (0.05, 0.2)
_G_BOUNDS, _H_BOUNDS, _WIDEST_SIGMA, _LEAK_BOUNDS = (0.0, 12.0), (0.2, 2.5), 0.4, (1e-4, 0.1)
# Published G and H scatter about this much round the usual ones. As a prior, it settles a fit to
# a few dozen events, which would otherwise run to a bound.
_PRIOR_SPREAD = np.array([1.0, 0.3])
# A shock must raise the log-likelihood by this much to be kept.
_SHOCK_PENALTY = 1.0
_FAR_BELOW = 10.0


def fit_helmstetter(catalog: Catalog, mc: float, *, shocks: ArrayLike | None = None) -> Helmstetter:
    """Fit G and H, with a weak prior on their usual values.

    Magnitudes given their times follow 10^(−b·m)·Φ((m − μ(t))/σ), where μ(t) is the highest of
    Mᵢ − G − H·log10(t − tᵢ) over the earlier shocks. The curve returned is Mc = μ + 2σ.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept, which is also the curve's floor.
    shocks
        (time, magnitude) pairs. By default, those of the largest events that improve the fit.

    Returns
    -------
    Helmstetter
        With ``g``, ``h``, ``shocks`` and ``b_value``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> rng = np.random.default_rng(0)
    >>> time = np.r_[0, 10 ** rng.uniform(-3, 2, 50_000)]
    >>> magnitude = np.r_[7.5, (1.95 + rng.exponential(0.43, 50_000)).round(1)]
    >>> seen = magnitude >= cf.Helmstetter([(0, 7.5)], g=4.5, h=0.75)(time)
    >>> curve = cf.fit_helmstetter(cf.Catalog(time[seen], magnitude[seen]), 2.0)
    >>> bool(abs(curve.g - 4.5) < 0.1 and abs(curve.h - 0.75) < 0.05)
    True
    """
    check_catalog(catalog)
    sample = Sample.of(catalog, mc)
    pairs = gap_openers(catalog, mc) if shocks is None else check_pairs("shocks", shocks)
    if not len(pairs):
        raise CatalogError(
            "shocks is empty. Give at least one, or leave it out to have them found."
        )
    steps = fit_path(States.of(sample), sample.rough_beta)
    gh, path = fit_gh_model(Cells.after(pairs, sample), steps, choose_shocks=shocks is None)
    curve = judged_curve(gh, path, fit_path(steps.states, steps.beta, may_jump=False))
    warn_all(curve.warnings)
    return with_b_value(curve, catalog, mc)


def judged_curve(gh: "GhModel", path: Path, flat: Path) -> Helmstetter:
    """The curve with any cautions. Where it is no better than a flat one, G and H are the usual."""
    curve = gh.to_curve(path.beta)
    if path.score - gh.penalty <= flat.score:
        finding = "No gap of this shape shows after the large shocks. G and H are the usual values."
        usual = Helmstetter(curve.shocks, USUAL_G, USUAL_H, floor=curve.floor)
        return usual.annotated(b_value=flat.beta / LN10, warnings=(finding,))
    if gh.is_on_bound:
        advice = Advice(
            "G or H ended on its bound: this gap does not close like a G/H curve.",
            "Try the automatic boundary.",
            button="Back to automatic",
            changes={"boundary": "automatic"},
        )
        return curve.annotated(warnings=(advice,))
    return curve


@dataclass(frozen=True, eq=False)
class Cells:
    """Runs of events over which the time since every shock is nearly constant, on a log scale."""

    sample: Sample
    shocks: Floats
    cell: Ints
    #: One row a cell, one column a shock. It is infinite until the shock has happened.
    log_lag: Floats

    @classmethod
    def after(cls, shocks: Floats, sample: Sample) -> "Cells":
        onsets = np.r_[-np.inf, np.sort(shocks[:, 0])]
        last = np.searchsorted(onsets, sample.time) - 1
        rung = np.floor(np.log10(np.minimum(sample.time - onsets[last], 1e99)) / _CELL_WIDTH)
        cell = np.r_[0, np.cumsum((np.diff(last) != 0) | (np.diff(rung) != 0))]
        firsts = np.flatnonzero(np.diff(cell, prepend=-1))
        middles = (firsts + np.r_[firsts[1:], len(cell)] - 1) // 2
        lags = sample.time[middles, None] - shocks[:, 0]
        return cls(sample, shocks, cell, np.log10(np.where(lags > 0, lags, np.inf)))


@dataclass(frozen=True, eq=False)
class GhModel:
    """Detection that recovers after some of the shocks. ``values`` are as in ``_START``."""

    cells: Cells
    used: Mask
    values: Floats

    @property
    def penalty(self) -> float:
        """What the parameters cost in −BIC/2."""
        return float(1.5 * np.log(len(self.cells.sample)) + _SHOCK_PENALTY * self.used.sum())

    @property
    def is_on_bound(self) -> bool:
        g, h = self.values[:2]
        return bool(np.isclose(g, _G_BOUNDS).any() or np.isclose(h, _H_BOUNDS).any())

    def mu(self) -> tuple[Floats, Floats]:
        """μ in each cell, and the log of the time since the shock that sets it."""
        g, h = self.values[:2]
        log_lag = self.cells.log_lag[:, self.used]
        levels = self.cells.shocks[self.used, 1] - g - h * log_lag
        top = np.arange(len(levels)), np.argmax(levels, axis=1)
        lowest = self.cells.sample.threshold - _FAR_BELOW
        return np.maximum(levels[top], lowest), np.where(levels[top] > lowest, log_lag[top], 0)

    def other_detection(self) -> OtherDetection:
        chance = self.cells.sample.chance(self.mu()[0], np.exp(self.values[2]), self.values[3])
        return OtherDetection(chance, self.cells.cell)

    def to_curve(self, beta: float) -> Helmstetter:
        g, h, log_sigma, _ = self.values
        shocks, mc = self.cells.shocks[self.used], self.cells.sample.mc
        g_of_mc = g - SIGMAS_TO_MC * np.exp(log_sigma)
        return Helmstetter(shocks, g_of_mc, h, floor=mc, b_value=beta / LN10)


def fit_gh_model(cells: Cells, steps: Path, choose_shocks: bool = True) -> tuple[GhModel, Path]:
    """The best G/H model on top of one constant state, starting from the steps' usual one."""
    path = replace(steps, state=np.full_like(steps.state, steps.usual))
    gh = _likelihood(cells, path).best_start(cells, path.beta, choose_shocks)
    for _ in range(2):
        gh, beta = refine_gh_model(gh, path, choose_shocks)
        path = fit_path(path.states, beta, gh.other_detection(), may_jump=False)
    return gh, path


def refine_gh_model(gh: GhModel, path: Path, choose_shocks: bool) -> tuple[GhModel, float]:
    """The best G/H model and β for a given path, starting from an earlier G/H model."""
    likelihood = _likelihood(gh.cells, path)
    gh, beta = likelihood.maximise(gh, path.beta)
    chosen = likelihood.choose_shocks(gh, beta) if choose_shocks else gh
    return (gh, beta) if chosen is gh else likelihood.maximise(chosen, beta)


def _likelihood(cells: Cells, path: Path) -> "GhLikelihood":
    counts, cell, states = group_events(cells.sample, cells.cell, path.state)
    return GhLikelihood(cells.sample, counts, cell, path.states.chance[states])


@dataclass(frozen=True, eq=False)
class GhLikelihood:
    """Rows of counts, each with its cell and its chance of detection apart from the shocks."""

    sample: Sample
    counts: Floats
    cell: Ints
    other_chance: Floats

    def best_start(self, cells: Cells, beta: float, choose_shocks: bool) -> GhModel:
        """The best of a coarse grid. Where the curve lies below every event, nothing leads up."""
        every = np.ones(len(cells.shocks), bool)
        largest = np.isin(np.arange(len(every)), mainshocks(cells.shocks[:, 1]))
        starts = [
            GhModel(cells, used, np.array([g, _START[1], np.log(sigma), _START[3]]))
            for used in ([every, largest] if choose_shocks and not largest.all() else [every])
            for g in _STARTING_GS
            for sigma in _STARTING_SIGMAS
        ]
        return max(starts, key=lambda gh: self._score(gh, beta) + _log_prior(gh.values))

    def maximise(self, gh: GhModel, beta: float) -> tuple[GhModel, float]:
        sigmas = SHARPEST * self.sample.width, max(_WIDEST_SIGMA, self.sample.width)
        bounds = np.array([_G_BOUNDS, _H_BOUNDS, np.log(sigmas), np.log(_LEAK_BOUNDS), BETA_BOUNDS])
        best = optimize.minimize(
            self.cost,
            np.clip(np.r_[gh.values, beta], bounds[:, 0], bounds[:, 1]),
            args=(gh,),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"ftol": 1e-7, "maxfun": 100},
        ).x
        return replace(gh, values=best[:4]), float(best[4])

    def choose_shocks(self, gh: GhModel, beta: float) -> GhModel:
        """Take each shock in or out, smallest first, if that improves the fit."""
        best = self._score(gh, beta)
        for shock in np.argsort(gh.cells.shocks[:, 1], kind="stable"):
            trial = replace(gh, used=gh.used ^ (np.arange(len(gh.used)) == shock))
            if trial.used.any() and (score := self._score(trial, beta)) > best:
                gh, best = trial, score
        return gh

    def _score(self, gh: GhModel, beta: float) -> float:
        chance = gh.other_detection().chance[self.cell] * self.other_chance
        return self.sample.log_likelihoods(self.counts, chance, beta).sum() - gh.penalty

    def cost(self, values: Floats, gh: GhModel) -> tuple[float, Floats]:
        """Minus the log of the likelihood and the prior, per event, and its gradient."""
        sample, sigma, beta = self.sample, np.exp(values[2]), values[4]
        mu, log_lag = (column[self.cell] for column in replace(gh, values=values[:4]).mu())
        z, leak = (sample.centres - mu[:, None]) / sigma, sample.leak(mu, values[3])[:, None]
        missed = (1 - leak) * special.ndtr(-z)
        chance = np.maximum(1 - missed, leak)
        fitted = chance * self.other_chance * sample.law(beta)
        fitted /= fitted.sum(axis=1, keepdims=True)
        residual = self.counts - fitted * self.counts.sum(axis=1, keepdims=True)

        by_z = residual / chance * (1 - leak) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        by_leak = (residual / chance * missed * leak).sum(axis=1)
        by_mu = -by_z.sum(axis=1) / sigma - sample.rough_beta * by_leak
        by_beta = -residual.sum(axis=0) @ sample.centres
        gradient = [-by_mu.sum(), -by_mu @ log_lag, -(by_z * z).sum(), by_leak.sum(), by_beta]
        by_prior = np.r_[(_START[:2] - values[:2]) / _PRIOR_SPREAD**2, 0, 0, 0]
        value = special.xlogy(self.counts, fitted).sum() + _log_prior(values)
        return -value / len(sample), -(gradient + by_prior) / len(sample)


def _log_prior(values: Floats) -> float:
    return -float(np.sum(((values[:2] - _START[:2]) / _PRIOR_SPREAD) ** 2)) / 2

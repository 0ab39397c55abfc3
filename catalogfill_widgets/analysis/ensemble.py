"""Many replenishments of one catalog, each refitted, pooled into intervals."""

import inspect
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..arrays import Floats, Seed
from ..catalog import Catalog, Time, check_catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..errors import (
    CatalogError,
    check_choice,
    check_count,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ..models.etas.fit import EtasFit, fit_etas
from ..models.fitting.result import LikelihoodFit
from ..models.omori.fit import fit_omori
from ..parallel import run_tasks
from ..progress import Progress
from ..replenish import model as etas
from ..replenish.bepit import method as bepit
from ..replenish.restore import method as restore
from ..results import Result

_PARAMETERS = {"etas": ("mu", "k", "alpha", "c", "p"), "omori": ("k", "c", "p"), None: ()}
_SHOWN_LEVEL = 0.9
# With fewer draws, the ends of a 90% interval lie beyond the least and the greatest.
_LEAST_RELIABLE = 20


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """The number added and the fitted parameters in each of many replenishments."""

    method: str
    model: str | None
    _draws: pd.DataFrame
    _errors: pd.DataFrame

    @property
    def draws(self) -> pd.DataFrame:
        """One row a replenishment: ``added``, then the estimates, NaN where the fit failed."""
        return self._draws.copy()

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """An interval for ``"added"``, the number missing, or for a parameter.

        The first is the central range of the draws. A parameter's follows Rubin's rules, so it
        holds the error of each fit as well as the spread between fits.
        """
        check_choice("name", name, list(self._draws))
        level = check_number("level", level, above=0, below=1)
        if name == "added":
            tails = [(1 - level) / 2, (1 + level) / 2]
            # These plotting positions give the stated coverage for any number of draws.
            low, high = np.quantile(self._draws[name], tails, method="weibull")
            return float(np.floor(low)), float(np.ceil(high))
        low, high = self._pooled(name).interval(level)
        return max(low, 0.0), high

    def to_dataframe(self) -> pd.DataFrame:
        """One row a quantity: its pooled value, standard error and 90% interval."""
        added = self._draws["added"]
        rows = {"added": (added.median(), added.std())}
        for name in self._errors:
            pooled = self._pooled(name)
            rows[name] = pooled.value, pooled.stderr
        table = {name: (*row, *self.interval(name, _SHOWN_LEVEL)) for name, row in rows.items()}
        return pd.DataFrame(table, index=["value", "stderr", "low", "high"]).T

    def _pooled(self, name: str) -> "Pooled":
        values, errors = self._draws[name].to_numpy(), self._errors[name].to_numpy()
        return Pooled.of(values, errors, positive=name != "alpha")

    def _title(self) -> str:
        return (
            f"{len(self._draws)} replenishments by {self.method.upper()}, "
            f"with {_SHOWN_LEVEL:.0%} intervals"
        )


class _Method(NamedTuple):
    """A way to replenish: one checked run, then bootstrap draws of the catalog or of its count."""

    run: Callable[..., Any]
    region_argument: str
    redraw: Callable[[Any, np.random.Generator], Catalog]
    draw_added_count: Callable[[Any, Seed], int]


_METHODS = {
    "bepit": _Method(bepit.bepit, "region", bepit.redraw, bepit.draw_added_count),
    "restore": _Method(restore.restore, "completeness", restore.redraw, restore.draw_added_count),
    "etas": _Method(etas.replenish_etas, "completeness", etas.redraw, etas.draw_added_count),
}


def ensemble(
    catalog: Catalog,
    mc: float,
    region: Region | CompletenessCurve | None = None,
    *,
    size: int = 100,
    model: str | None = "etas",
    method: str = "bepit",
    b_value: float | None = None,
    start: Time | None = None,
    end: Time | None = None,
    window: int = 1000,
    step: int = 250,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
    **options: Any,
) -> Ensemble:
    """Replenish a catalog many times, refit each, and pool the results into intervals.

    Each replenishment gives every observed event an Exp(1) weight (the Bayesian bootstrap), so
    the draws carry the uncertainty of the estimated rates as well as the chance of the count.
    With m fits, a parameter's variance is W + (1 + 1/m)·B: within fits, plus between them.
    The region is the same in every draw, so the uncertainty of its outline is not included.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude to replenish and fit.
    region
        A region or a completeness curve. By default the method finds its own.
    size
        The number of replenishments.
    model
        ``"etas"``, ``"omori"``, or None to count only, which is much quicker.
    method
        ``"bepit"``, ``"restore"``, or ``"etas"`` for `replenish_etas`.
    b_value
        As for that method.
    start, end
        The interval to fit.
    window, step
        For RESTORE's sliding windows.
    seed
        One seed gives one result, whatever the executor.
    executor
        A ``concurrent.futures`` executor or a Dask client. Local threads by default.
    progress
        True for a progress bar, or a function of (done, total).
    **options
        Any other arguments of the method, such as ``knot_spacing`` or ``gap_rule``.

    Returns
    -------
    Ensemble
        With ``draws`` and ``interval(name, level)``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence")
    >>> result = cf.ensemble(sequence.observed, 2.0, sequence.completeness, model=None, seed=0)
    >>> low, high = result.interval("added", 0.99)
    >>> low < len(sequence.missing) < high
    True
    """
    check_catalog(catalog)
    check_choice("method", method, list(_METHODS))
    check_choice("model", model, list(_PARAMETERS))
    size, way = check_count("size", size, least=2), _METHODS[method]
    known = list(inspect.signature(way.run).parameters)
    for name in options:
        check_choice(f"An option of {method}", name, known[3:])
    if method == "restore":
        options |= {"window": window, "step": step}
    # Numbers, not generators: a task that is run again must draw the same.
    pilot_seed, *seeds = check_seed(seed).integers(2**63, size=size + 1).tolist()
    bare = catalog.replace(longitude=None, latitude=None, depth=None, extra=None)
    with muted_warnings():
        # One plain run brings out any error or warning once, and gives the fits their start.
        options = {way.region_argument: region, **options}
        pilot = way.run(bare, mc, b_value=b_value, seed=pilot_seed, **options)
        fit, fit_warnings = _fitter(pilot.catalog, model, mc=mc, start=start, end=end)

    run = partial(run_tasks, executor=executor, progress=progress, label="Ensemble")
    if fit is None:
        draws = pd.DataFrame({"added": run(way.draw_added_count, pilot, seeds)})
        errors = pd.DataFrame(index=draws.index)
    else:
        recipe = _Recipe(partial(way.redraw, pilot), len(catalog), fit, _PARAMETERS[model])
        rows = run(_member, recipe, seeds)
        draws, errors = (pd.DataFrame(list(part)) for part in zip(*rows, strict=True))
    notes = [*pilot.warnings, *fit_warnings]
    if failed := draws.isna().any(axis=1).sum():
        notes.append(f"{failed} of the {size} replenished catalogs could not be fitted.")
    if size < _LEAST_RELIABLE:
        notes.append(f"Intervals from only {size} replenishments are rough. Raise size.")
    return Ensemble(method, model, draws, errors, warnings=warn_all(notes))


def _fitter(
    pilot: Catalog, model: str | None, **options: Any
) -> tuple[Callable[[Catalog], LikelihoodFit] | None, tuple[str, ...]]:
    """The function that fits each member, and the warnings of the pilot's fit."""
    if model is None:
        return None, ()
    fit: Callable[..., LikelihoodFit] = fit_etas if model == "etas" else fit_omori
    fit = partial(fit, **options)
    first = fit(pilot)
    # Where there are two maxima, each member must be free to choose between them.
    if isinstance(first, EtasFit) and first.rival is None:
        fit = partial(fit, initial=first.parameters)
    return fit, first.warnings


@dataclass(frozen=True)
class _Recipe:
    """How to make and fit one member of the ensemble."""

    draw: Callable[[np.random.Generator], Catalog]
    recorded_count: int
    fit: Callable[[Catalog], LikelihoodFit]
    names: tuple[str, ...]


def _member(recipe: _Recipe, seed: int) -> tuple[dict[str, float], dict[str, float]]:
    """One replenishment's count and estimates, and the standard errors of those."""
    catalog = recipe.draw(np.random.default_rng(seed))
    values = errors = dict.fromkeys(recipe.names, np.nan)
    with suppress(CatalogError):
        fit = recipe.fit(catalog)
        values = {name: getattr(fit, name) for name in recipe.names}
        errors = {name: error for name, error in fit.stderr.items() if name in values}
    return {"added": len(catalog) - recipe.recorded_count, **values}, errors


# Student's t is as good as normal from here on.
_MOST_FREEDOM = 1e6


@dataclass(frozen=True)
class Pooled:
    """A pooled estimate, on the scale where its error is symmetric."""

    centre: float
    spread: float
    freedom: float
    is_log: bool

    @classmethod
    def of(cls, values: Floats, errors: Floats, *, positive: bool) -> "Pooled":
        """Pool m estimates and their standard errors. NaN stands for a fit or an error that failed.

        The variance is T = W + (1 + 1/m)·B, with W the mean variance within a fit and B the
        variance between fits. A positive parameter is pooled as its logarithm, unless some fit
        put it at 0.
        """
        values, errors = values[np.isfinite(values)], errors[np.isfinite(values)]
        is_log = positive and bool((values > 0).all())
        if is_log:
            values, errors = np.log(values), errors / values
        count, errors = len(values), errors[np.isfinite(errors)]
        # A parameter that is mostly at a bound has no error bar.
        if count < 2 or len(errors) < count / 2:
            return cls(float(values.mean()) if count else np.nan, np.nan, np.nan, is_log)
        between = (1 + 1 / count) * values.var(ddof=1)
        total = np.mean(errors**2) + between
        freedom = (count - 1) / max(between / total, 1 / _MOST_FREEDOM) ** 2
        return cls(float(values.mean()), float(np.sqrt(total)), min(freedom, _MOST_FREEDOM), is_log)

    @property
    def value(self) -> float:
        """The estimate in the parameter's own units."""
        return float(np.exp(self.centre)) if self.is_log else self.centre

    @property
    def stderr(self) -> float:
        """Its standard error in those units."""
        return self.spread * self.value if self.is_log else self.spread

    def interval(self, level: float) -> tuple[float, float]:
        """The interval from Student's t with Rubin's degrees of freedom."""
        reach = stdtrit(self.freedom, (1 + level) / 2) * self.spread
        ends = self.centre + np.array([-reach, reach])
        with np.errstate(over="ignore"):
            low, high = np.exp(ends) if self.is_log else ends
        return float(low), float(high)

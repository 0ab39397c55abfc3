"""ETAS and Omori estimates against the magnitude cutoff, as in Zhuang et al. (2017), Table 2."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..catalog import Catalog, Time, check_catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.magnitudes.bins import Bins
from ..completeness.magnitudes.mc import automatic_mc
from ..errors import CatalogError, check_choice, check_number, warn_all
from ..models.etas.fit import EtasFit, fit_etas
from ..models.omori.fit import fit_omori
from ..parallel import run_tasks
from ..progress import Progress
from ..replenish.bepit.result import BepitResult
from ..replenish.model import EtasReplenishment
from ..replenish.restore.method import RestoreResult
from ..results import Result

MODELS = ("etas", "omori")
PARAMETERS = ("mu", "k", "a", "c", "alpha", "p")

_ERRORS = tuple(f"{name}_stderr" for name in PARAMETERS)
Replenishment: TypeAlias = BepitResult | RestoreResult | EtasReplenishment

_COLUMNS = ("model", "kind", "cutoff", "n", *PARAMETERS, *_ERRORS, "log_likelihood", "note")
_MOST_DEFAULT_CUTOFFS = 29
_LEAST_AT_DEFAULT_CUTOFF = 30
#: A change of α is a jump when it is this steep for each unit of cutoff, and this many errors.
_JUMP_SLOPE, _JUMP_ERRORS = 6.0, 5.0


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Result):
    """Fits at a series of cutoffs.

    ``to_dataframe()`` has one row a fit: ``model``, ``kind`` (observed, replenished or censored),
    ``cutoff``, the number ``n`` of events fitted, ``mu``, ``k``, ``a``, ``c``, ``alpha`` and ``p``,
    each with a ``_stderr`` column, ``log_likelihood``, and a ``note`` that holds the fit's
    warnings or the reason why it is NaN.
    """

    _table: pd.DataFrame

    def to_dataframe(self) -> pd.DataFrame:
        return self._table.copy()

    def compare(self, name: str, model: str = "etas") -> pd.DataFrame:
        """One column of the table, with a row for each cutoff and a column for each kind."""
        check_choice("name", name, _COLUMNS[3:])
        check_choice("model", model, list(self._table["model"].unique()))
        rows = self._table[self._table["model"] == model]
        return rows.pivot(index="cutoff", columns="kind", values=name)[rows["kind"].unique()]

    def _summary(self) -> pd.DataFrame:
        shown = {"etas": "alpha", "omori": "p"}
        models = self._table["model"].unique()
        return pd.concat({f"{m} {shown[m]}": self.compare(shown[m], m) for m in models}, axis=1)

    def _title(self) -> str:
        return f"Estimates at {self._table['cutoff'].nunique()} magnitude cutoffs"


@dataclass(frozen=True)
class _Setup:
    """What the fits share: a catalog for each kind, and keyword arguments."""

    catalogs: dict[str, Catalog]
    interval: dict[str, Any]
    censoring: dict[str, Any]
    etas: dict[str, Any]


def sweep(
    catalog: Catalog,
    cutoffs: ArrayLike | None = None,
    *,
    replenished: Catalog | Replenishment | None = None,
    completeness: CompletenessCurve | Region | None = None,
    b_value: float | None = None,
    start: Time | None = None,
    end: Time | None = None,
    missed_triggers: bool | None = None,
    fixed: Mapping[str, float] | None = None,
    models: Iterable[str] = MODELS,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Sweep:
    """Fit ETAS and the Omori–Utsu law at each of a series of magnitude cutoffs.

    On a complete catalog α, c and p hardly depend on the cutoff. A gap makes them drift until
    the cutoff is above it, and a correction that works takes the drift away.

    Parameters
    ----------
    catalog
        The events as observed.
    cutoffs
        By default up to 29, 0.1 apart, from the replenishment's ``mc`` or the usual completeness.
    replenished
        Also fit this catalog, or that of this result of a replenishment.
    completeness, b_value
        Also fit the observed events censored by this curve or region.
    start, end
        The interval to fit.
    missed_triggers, fixed
        As in `fit_etas`, for the ETAS fits.
    models
        Any of ``"etas"`` and ``"omori"``.
    executor
        A ``concurrent.futures`` executor or a Dask client. Local threads by default.
    progress
        True for a progress bar, or a function of (done, total).

    Returns
    -------
    Sweep
        A cutoff that cannot be fitted gives a row of NaN with the reason.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence")  # simulated with α = 2.2
    >>> result = cf.sweep(sequence.observed, [2.0, 2.5], completeness=sequence.completeness)
    >>> (abs(result.compare("alpha") - 2.2) < 0.15).all().to_dict()
    {'observed': False, 'censored': True}
    """
    check_catalog(catalog)
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    for name in names or [""]:
        check_choice("models", name, MODELS)
    catalogs = {"observed": catalog}
    if replenished is not None:
        catalogs["replenished"] = _catalog_of(replenished)
    if completeness is not None:
        catalogs["censored"] = catalog
    interval = {"start": start, "end": end}
    setup = _Setup(
        catalogs,
        {key: None if time is None else catalog.to_days(time) for key, time in interval.items()},
        {"completeness": completeness, "b_value": b_value},
        {"missed_triggers": missed_triggers, "fixed": fixed},
    )
    chosen = _default_cutoffs(catalog, replenished) if cutoffs is None else _checked(cutoffs)
    tasks = list(product(names, catalogs, chosen.tolist()))
    rows = run_tasks(_fit_row, setup, tasks, executor=executor, progress=progress, label="Sweep")
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    return Sweep(table, warnings=warn_all(_failure_notes(table) + _jump_notes(table)))


def _catalog_of(replenished: Catalog | Replenishment) -> Catalog:
    catalog = getattr(replenished, "catalog", replenished)
    if not isinstance(catalog, Catalog):
        raise CatalogError(
            f"replenished must be a Catalog or a result of bepit or restore, not {replenished!r}."
        )
    return catalog


def _checked(cutoffs: ArrayLike) -> Floats:
    values = [round(check_number("A cutoff", cutoff), 9) for cutoff in np.ravel(cutoffs)]
    if not values:
        raise CatalogError("There are no cutoffs. Give at least one, or leave cutoffs out.")
    return np.unique(values)


def _default_cutoffs(catalog: Catalog, replenished: object) -> Floats:
    lowest = getattr(replenished, "mc", None)
    lowest = automatic_mc(catalog) if lowest is None else lowest
    bins = Bins.covering(catalog.magnitude, catalog.magnitude_step, lowest)
    remaining = bins.count(catalog.magnitude)[::-1].cumsum()
    count = np.clip(np.sum(remaining >= _LEAST_AT_DEFAULT_CUTOFF), 1, _MOST_DEFAULT_CUTOFFS)
    return bins.cutoff(np.arange(count))


def _fit_row(setup: _Setup, task: tuple[str, str, float]) -> dict[str, Any]:
    model, kind, cutoff = task
    row: dict[str, Any] = {"model": model, "kind": kind, "cutoff": cutoff}
    options = setup.interval | (setup.censoring if kind == "censored" else {})
    options |= setup.etas if model == "etas" else {}
    try:
        fit = (fit_etas if model == "etas" else fit_omori)(setup.catalogs[kind], cutoff, **options)
    except CatalogError as error:
        return row | {"n": 0, "note": str(error)}
    for name, stderr in fit.stderr.items():
        if name not in fit.fixed:
            row |= {name: getattr(fit, name), f"{name}_stderr": stderr}
    if isinstance(fit, EtasFit):
        row |= {"a": fit.a, "a_stderr": _a_stderr(fit)}
    notes = " ".join(fit.warnings)
    return row | {"n": fit.count, "log_likelihood": fit.log_likelihood, "note": notes}


def _a_stderr(fit: EtasFit) -> float:
    """The delta method on ln A = ln K + (1 − p)·ln c − ln(p − 1)."""
    if not 0 < fit.a < np.inf:
        return np.nan
    slopes = np.array([1 / fit.k, (1 - fit.p) / fit.c, -np.log(fit.c) - 1 / (fit.p - 1)])
    covariance = fit.covariance.loc[["k", "c", "p"], ["k", "c", "p"]].to_numpy()
    return float(fit.a * np.sqrt(np.abs(slopes @ covariance @ slopes)))


def _failure_notes(table: pd.DataFrame) -> list[str]:
    failed = table[table["log_likelihood"].isna()]
    if len(failed) == len(table):
        raise CatalogError(f"No cutoff could be fitted. {failed['note'].iloc[0]}")
    if failed.empty:
        return []
    first = failed.sort_values("cutoff").iloc[0]
    return [
        f"{len(failed)} of the {len(table)} fits failed, first at M {first.cutoff:g}. {first.note}"
    ]


def _jump_notes(table: pd.DataFrame) -> list[str]:
    """Where a corrected α leaps between neighbouring cutoffs. The observed one is expected to."""
    notes = []
    corrected = table[(table["model"] == "etas") & (table["kind"] != "observed")]
    for kind, rows in corrected.groupby("kind", sort=False):
        cutoff, alpha, error = rows[["cutoff", "alpha", "alpha_stderr"]].to_numpy(float).T
        least = np.maximum(
            _JUMP_SLOPE * np.diff(cutoff), _JUMP_ERRORS * np.hypot(error[:-1], error[1:])
        )
        notes += [
            f"The {kind} α jumps from {alpha[at]:.2f} to {alpha[at + 1]:.2f} between M "
            f"{cutoff[at]:g} and {cutoff[at + 1]:g}, where another maximum of the likelihood "
            "takes over. Trust the cutoffs above the jump more than those below."
            for at in np.flatnonzero(np.abs(np.diff(alpha)) > least)[-1:]
        ]
    return notes

"""How near each method comes to the truth of a simulation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Seed
from ..catalog import Catalog, Time
from ..completeness.boundary import CompletenessCurve, Region
from ..errors import CatalogError, muted_warnings, warn_all
from ..examples.simulated import Example
from ..gap_search import find_completeness
from ..magnitudes import TOLERANCE
from ..models.etas.fit import EtasFit, fit_etas
from ..models.etas.parameters import NAMES
from ..progress import Progress, reporting
from ..replenish.bepit.method import bepit
from ..replenish.restore.method import restore
from ..results import Result


@dataclass(frozen=True, eq=False)
class Missing:
    """One account of the missing events: ``weight`` of them at each of the increasing times."""

    time: Floats
    weight: Floats

    @classmethod
    def of(cls, time: Floats) -> "Missing":
        return cls(time, np.ones(len(time)))

    @property
    def count(self) -> float:
        return max(float(self.weight.sum()), 0.0)

    def up_to(self, times: Floats) -> Floats:
        """The number missing at or before each time."""
        return np.r_[0, np.cumsum(self.weight)][np.searchsorted(self.time, times, side="right")]

    def distance(self, other: "Missing") -> float:
        """The Kolmogorov–Smirnov distance between the two sets of times: 0 is a perfect match."""
        if min(self.count, other.count) < 1:
            return math.nan
        times = np.union1d(self.time, other.time)
        apart = np.abs(self.up_to(times) / self.count - other.up_to(times) / other.count)
        return min(float(apart.max()), 1.0)


@dataclass(frozen=True, eq=False)
class Attempt:
    """What one method found. A part that it could not find is None."""

    missing: Missing | None = None
    fit: EtasFit | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Scores(Result):
    """What `score_methods` returns.

    Attributes
    ----------
    attempts
        Each method's account of the missing events, and its ETAS fit.
    missing, parameters
        The truth. A parameter is NaN where the simulation does not give it at this ``mc``.
    """

    attempts: Mapping[str, Attempt]
    missing: Missing
    parameters: Mapping[str, float]

    def to_dataframe(self) -> pd.DataFrame:
        """One row for the truth, and one for each method.

        ``missing`` is the number of missing events, and ``timing`` the Kolmogorov–Smirnov distance
        of their times from the true ones. The parameters follow. Each ``_error`` is relative to
        the truth, and each ``_z`` is in the fit's own standard errors.
        """
        rows = {"truth": {"missing": self.missing.count, **self.parameters}}
        rows |= {method: self._score(attempt) for method, attempt in self.attempts.items()}
        errors = [f"{name}_{kind}" for kind in ("error", "z") for name in NAMES]
        columns = ["missing", "timing", *NAMES, "missing_error", *errors]
        return pd.DataFrame(rows.values(), index=list(rows), columns=columns, dtype=float)

    def _score(self, attempt: Attempt) -> dict[str, float]:
        row = {}
        if attempt.missing is not None:
            row["missing"] = round(attempt.missing.count) + 0.0
            row["missing_error"] = _ratio(row["missing"], self.missing.count) - 1
            row["timing"] = attempt.missing.distance(self.missing)
        if attempt.fit is not None:
            for name, value in attempt.fit.parameters.to_dict().items():
                truth = self.parameters[name]
                row[name] = value
                row[f"{name}_error"] = _ratio(value, truth) - 1
                row[f"{name}_z"] = _ratio(value - truth, attempt.fit.stderr[name])
        return row

    def _title(self) -> str:
        return "Each method beside the truth"

    def _summary(self) -> pd.DataFrame:
        return self.to_dataframe()[["missing", "timing", *NAMES]]


def score_methods(
    example: Example,
    mc: float | None = None,
    region: Region | CompletenessCurve | None = None,
    *,
    b_value: float | None = None,
    start: Time | None = None,
    end: Time | None = None,
    seed: Seed = None,
    progress: Progress = False,
) -> Scores:
    """Run every method on a simulated catalog, and set its answers beside the truth.

    "uncorrected" fits ETAS to the catalog as recorded. "BEPIT" and "RESTORE" fill it first.
    "censored" adds no events, but implies that ∫(1 − π(t))·λ(t) dt of them lie under its curve.

    Parameters
    ----------
    example, mc
        A simulation, and the lowest magnitude kept: by default the example's own.
    region
        A region or a curve for all methods. By default each finds its own.
    b_value, start, end
        As in `bepit` and `fit_etas`.
    seed
        For the added events.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> scores = cf.score_methods(cf.example("sequence"), seed=0).to_dataframe()
    >>> (scores["alpha_error"].abs() < 0.1)[["uncorrected", "censored"]].tolist()
    [False, True]
    """
    if not isinstance(example, Example) or example.missing is None:
        raise CatalogError("Only a simulated example has a truth to be scored against.")
    mc = example.mc if mc is None else mc
    methods = _methods(example.observed, mc, region, b_value, seed, {"start": start, "end": end})
    attempts, cautions = {}, []
    with reporting(progress, "Scoring") as report, muted_warnings():
        for done, (method, run) in enumerate(methods.items()):
            report(done, len(methods))
            try:
                attempts[method] = run()
            except CatalogError as error:
                attempts[method] = Attempt()
                cautions.append(f"{method}: {error}")
    return Scores(
        attempts,
        Missing.of(example.missing.select(min_magnitude=mc).time),
        _true_parameters(example, mc),
        warnings=warn_all(cautions),
    )


def _methods(
    catalog: Catalog,
    mc: float,
    region: Region | CompletenessCurve | None,
    b_value: float | None,
    seed: Seed,
    interval: dict[str, Any],
) -> dict[str, Callable[[], Attempt]]:
    drawing: dict[str, Any] = {"b_value": b_value, "locations": None, "seed": seed}
    boundary = cache(lambda: find_completeness(catalog, mc) if region is None else region)

    def filled(whole: Catalog) -> Attempt:
        return Attempt(Missing.of(whole.time[whole.added]), fit_etas(whole, mc, **interval))

    def censored() -> Attempt:
        model = fit_etas(catalog, mc, completeness=boundary(), b_value=b_value, **interval)
        return Attempt(_implied_missing(model), model)

    return {
        "uncorrected": lambda: filled(catalog),
        "BEPIT": lambda: filled(bepit(catalog, mc, boundary(), **drawing).catalog),
        "RESTORE": lambda: filled(restore(catalog, mc, completeness=region, **drawing).catalog),
        "censored": censored,
    }


def _implied_missing(fit: EtasFit) -> Missing:
    """The events that a censored fit expects under its curve, less those recorded there."""
    events, curve = fit.catalog.select(min_magnitude=fit.mc), fit.completeness
    if curve is None:
        return Missing.of(np.empty(0))
    edges = np.union1d(curve.knots(events.start, events.end), events.time)
    middles = (edges[:-1] + edges[1:]) / 2
    hidden = (fit.intensity(middles) - fit.intensity(middles, apparent=True)) * np.diff(edges)
    under = events.time[events.magnitude < curve(events.time) - TOLERANCE]
    recorded = np.diff(np.searchsorted(under, edges, side="right"))
    return Missing(edges[1:], hidden - recorded)


def _true_parameters(example: Example, mc: float) -> dict[str, float]:
    if example.parameters is None:
        return dict.fromkeys(NAMES, math.nan)
    # μ and K belong to the cutoff at which the catalog was simulated.
    unknown = () if math.isclose(mc, example.mc) else ("mu", "k")
    return example.parameters.to_dict() | dict.fromkeys(unknown, math.nan)


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan

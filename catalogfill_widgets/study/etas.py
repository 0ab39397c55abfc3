"""The three ETAS fits of a study, and what is worked out from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from traitlets import HasTraits

from ..analysis.alpha_grid import AlphaGrid, alpha_grid
from ..analysis.ensemble import Ensemble, ensemble
from ..analysis.sweep import Sweep, sweep
from ..arrays import Floats
from ..catalog import Catalog
from ..errors import Advice, CatalogError, check_choice, warn_all
from ..models.censoring.observation import Observation
from ..models.etas.density import checked_range
from ..models.etas.fit import EtasFit, fit_etas
from ..models.etas.parameters import NAMES
from ..models.etas.posterior import EtasPosterior, sample_etas
from ..models.fitting.search_space import Space
from ..models.fitting.waic import WaicComparison
from ..models.residuals import Residuals, residuals
from ..results import Result
from . import parameters as checks
from .literals import code_arguments
from .memory import remembered
from .parameters import FITS, Parameter
from .replenish import ReplenishResults

_ENSEMBLE_SIZE = 100
_RESIDUAL_LEVEL = 0.95


def _held(name: str, value: Any, catalog: Catalog) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise CatalogError(f"{name} must map names to values, as in {{'p': 1.1}}.")
    held = dict(Space(NAMES, {}, value).fixed)
    if len(held) == len(NAMES):
        raise CatalogError("With all five parameters held, nothing is left to fit. Free one.")
    return held


def _priors(name: str, value: Any, catalog: Catalog) -> str | dict[str, tuple[float, float]]:
    if not isinstance(value, Mapping):
        check_choice(name, value, ("weak", "inlabru"))
        return value
    for key in value:
        check_choice(f"A key of {name}", key, NAMES)
    return {key: checked_range(key, limits) for key, limits in value.items()} or "weak"


class EtasSettings(HasTraits):
    """The interval that is fitted, the form of the model, and what is assumed of its parameters."""

    start = Parameter(checks.time)
    end = Parameter(checks.time)
    missed_triggers = Parameter(checks.choice((True, False)), True)
    etas_fixed = Parameter(_held)
    etas_priors = Parameter(_priors, "weak")
    extrapolation = Parameter(checks.interval)
    residual_level = Parameter(checks.number(above=0.5, below=1), _RESIDUAL_LEVEL)
    residual_pointwise = Parameter(checks.choice((True, False)), False)


@dataclass(frozen=True, repr=False, eq=False)
class EtasComparison(Result):
    """ETAS on the catalog as recorded, as replenished, and censored at the boundary.

    A fit that could not be made is None, and ``warnings`` says why.
    """

    observed: EtasFit | None
    replenished: EtasFit | None
    censored: EtasFit | None

    def to_dataframe(self) -> pd.DataFrame:
        """One row a fit: the events fitted, the estimates, their errors and log L."""
        fits = {kind: getattr(self, kind) for kind in FITS}
        rows = {
            kind: {
                "events": fit.count,
                **fit.parameters.to_dict(),
                **{f"{name}_stderr": error for name, error in fit.stderr.items()},
                "log_likelihood": fit.log_likelihood,
            }
            for kind, fit in fits.items()
            if fit is not None
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("fit")

    def _title(self) -> str:
        return "ETAS estimates"

    def _summary(self) -> pd.DataFrame:
        return self.to_dataframe().iloc[:, :6].rename_axis(None)


class EtasResults(ReplenishResults):
    """Where a method takes ``kind``, it is "observed", "replenished" or "censored"."""

    def _fitted_interval(self) -> dict[str, Any]:
        return {"start": self.given("start"), "end": self.given("end")}

    def _censoring(self) -> dict[str, Any]:
        return {"completeness": self.completeness, "b_value": self.b_value}

    def _assumptions(self) -> dict[str, Any]:
        return {"missed_triggers": self.given("missed_triggers"), "fixed": self.given("etas_fixed")}

    def _fit_arguments(self, kind: str) -> dict[str, Any]:
        check_choice("kind", kind, FITS)
        arguments = {
            "catalog": self.replenished if kind == "replenished" else self.selected,
            "mc": self.mc,
            "fixed": self.given("etas_fixed"),
            **self._fitted_interval(),
        }
        if kind == "censored":
            arguments |= self._censoring() | self._assumptions()
        return arguments

    @remembered
    def etas_fit(self, kind: str) -> EtasFit:
        """One maximum-likelihood fit, from ``start`` to ``end``."""
        return fit_etas(**self._fit_arguments(kind))

    def etas_draft(self, kind: str, earlier: EtasFit) -> EtasFit:
        """A quick fit that climbs from an earlier one, so it may stay on a lesser maximum."""
        return fit_etas(**self._fit_arguments(kind), initial=earlier)

    @remembered
    def censored_fit(self, missed_triggers: bool) -> EtasFit:
        """The censored fit in either form, whichever ``missed_triggers`` is set to."""
        if missed_triggers == self.given("missed_triggers"):
            return self.etas_fit("censored")
        arguments = self._fit_arguments("censored")
        arguments["missed_triggers"] = missed_triggers
        return fit_etas(**arguments)

    @property
    @remembered
    def complete_times(self) -> Floats:
        """The days of the events that lie on or above the boundary."""
        seen = Observation.checked(self.selected, self.mc, None, None, **self._censoring())
        return seen.time[seen.complete]

    @property
    def etas(self) -> EtasComparison:
        """The three fits side by side."""
        fits: dict[str, Any] = dict.fromkeys(FITS)
        failures, cautions = [], []
        for kind in FITS:
            try:
                fits[kind] = self.etas_fit(kind)
            except CatalogError as error:
                failures.append(Advice.of(error).about(kind))
            else:
                cautions += [Advice.of(caution).about(kind) for caution in fits[kind].warnings]
        return EtasComparison(**fits, warnings=(*warn_all(failures), *cautions))

    @remembered
    def posterior(self, kind: str) -> EtasPosterior:
        arguments = self._fit_arguments(kind) | {"priors": self.given("etas_priors")}
        return sample_etas(**arguments, seed=self.given("seed"), progress=self.progress)

    @property
    @remembered
    def waic(self) -> WaicComparison:
        """Both censored forms and plain ETAS, on the events above the boundary."""
        censored = self.posterior("censored")
        return censored.compare_forms(seed=self.given("seed"), progress=self.progress)

    @remembered
    def residuals(self, kind: str) -> Residuals:
        """Of the fit up to T1, carried on to T2, where ``extrapolation`` is (T1, T2)."""
        band = {name: self.given(f"residual_{name}") for name in ("level", "pointwise")}
        if self.given("extrapolation") is None:
            return residuals(self.etas_fit(kind), **band)
        fit_end, end = self.given("extrapolation")
        fit = fit_etas(**self._fit_arguments(kind) | {"end": fit_end})
        return residuals(fit, end=end, **band)

    @property
    @remembered
    def sweep(self) -> Sweep:
        return sweep(
            self.kept,
            replenished=self.replenishment,
            **self._censoring(),
            **self._assumptions(),
            **self._fitted_interval(),
            progress=self.progress,
        )

    @property
    @remembered
    def alpha_grid(self) -> AlphaGrid:
        """Censored α, over a grid around the G and H in use."""
        return alpha_grid(
            self.selected,
            self.mc,
            g=round(self.g, 1) + np.linspace(-0.9, 0.9, 7),
            h=max(round(self.h, 1), 0.5) + np.linspace(-0.4, 0.4, 5),
            shocks=self.helmstetter.shocks,
            b_value=self.given("b_value"),
            **self._assumptions(),
            **self._fitted_interval(),
            progress=self.progress,
        )

    @property
    @remembered
    def count_ensemble(self) -> Ensemble:
        """Many replenishments without fits, for the interval on the number missing."""
        return self._ensemble(model=None)

    @property
    @remembered
    def ensemble(self) -> Ensemble:
        """Many replenishments, each refitted."""
        return self._ensemble(model="etas", **self._fitted_interval())

    def _ensemble(self, **arguments: Any) -> Ensemble:
        return ensemble(
            self.selected,
            self.mc,
            self.filled,
            size=_ENSEMBLE_SIZE,
            method=self.given("method"),
            **self._fill_options(),
            progress=self.progress,
            **arguments,
        )


def etas_code(snapshot: EtasResults) -> list[str]:
    """Lines of the script for the three fits, and for a posterior or residuals that were set up."""
    given = snapshot.given

    def arguments(end: float | None) -> str:
        return code_arguments(start=given("start"), end=end, fixed=given("etas_fixed") or None)

    shared, form = arguments(given("end")), None if given("missed_triggers") else False
    censoring = ", completeness=gap" + code_arguments(
        b_value=float(snapshot.b_value), missed_triggers=form
    )
    lines = [
        "# Single fits. Their errors allow for chance alone, so quote the answer's intervals.",
        f"observed = cf.fit_etas(catalog, mc{shared})",
        f"replenished = cf.fit_etas(result.catalog, mc{shared})",
        f"censored = cf.fit_etas(catalog, mc{shared}{censoring})",
        'print(observed, replenished, censored, sep="\\n\\n")',
    ]
    if given("etas_priors") != "weak":
        sampling = code_arguments(priors=given("etas_priors"), seed=given("seed"))
        lines += [
            "",
            f"posterior = cf.sample_etas(catalog, mc{shared}{censoring}{sampling})",
            "print(posterior)",
        ]
    level, pointwise = given("residual_level"), given("residual_pointwise") or None
    if given("extrapolation") or level != _RESIDUAL_LEVEL or pointwise:
        fit_end, end = given("extrapolation") or (None, None)
        fit = (
            f"cf.fit_etas(catalog, mc{arguments(fit_end)}{censoring})"
            if end is not None
            else "censored"
        )
        band = code_arguments(end=end, level=level, pointwise=pointwise)
        lines += ["", f"residuals = cf.residuals({fit}{band})", "print(residuals)"]
    return lines

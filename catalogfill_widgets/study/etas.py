"""The three ETAS fits of a study, and what is worked out from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from traitlets import HasTraits

from ..analysis.alpha_grid import AlphaGrid, alpha_grid
from ..analysis.ensemble import Ensemble, ensemble
from ..analysis.sweep import Sweep, sweep
from ..errors import Advice, CatalogError, check_choice, warn_all
from ..models.etas.fit import EtasFit, fit_etas
from ..models.etas.posterior import EtasPosterior, sample_etas
from ..models.residuals import Residuals, residuals
from ..results import Result
from . import parameters as checks
from .memory import remembered
from .parameters import FITS, Parameter
from .replenish import ReplenishResults
from .wording import code_arguments

_ENSEMBLE_SIZE = 100


class EtasSettings(HasTraits):
    """The interval that is fitted."""

    start = Parameter(checks.time)
    end = Parameter(checks.time)
    extrapolation = Parameter(checks.interval)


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
        return {"completeness": self.completeness, "b_value": self.given("b_value")}

    def _fit_arguments(self, kind: str) -> dict[str, Any]:
        check_choice("kind", kind, FITS)
        return {
            "catalog": self.replenished if kind == "replenished" else self.selected,
            "mc": self.mc,
            **self._fitted_interval(),
            **(self._censoring() if kind == "censored" else {}),
        }

    @remembered
    def etas_fit(self, kind: str) -> EtasFit:
        """One maximum-likelihood fit, from ``start`` to ``end``."""
        return fit_etas(**self._fit_arguments(kind))

    def etas_draft(self, kind: str, earlier: EtasFit) -> EtasFit:
        """A quick fit that climbs from an earlier one, so it may stay on a lesser maximum."""
        arguments = self._fit_arguments(kind)
        return fit_etas(**arguments, initial=earlier, missed_triggers=earlier.missed_triggers)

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
        arguments = self._fit_arguments(kind)
        return sample_etas(**arguments, seed=self.given("seed"), progress=self.progress)

    @remembered
    def residuals(self, kind: str) -> Residuals:
        """Of the fit up to T1, carried on to T2, where ``extrapolation`` is (T1, T2)."""
        if self.given("extrapolation") is None:
            return residuals(self.etas_fit(kind))
        fit_end, end = self.given("extrapolation")
        return residuals(fit_etas(**self._fit_arguments(kind) | {"end": fit_end}), end=end)

    @property
    @remembered
    def sweep(self) -> Sweep:
        return sweep(
            self.kept,
            replenished=self.replenishment,
            **self._censoring(),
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
            b_value=self.given("b_value"),
            seed=self.given("seed"),
            progress=self.progress,
            **arguments,
        )


def etas_code(snapshot: EtasResults) -> list[str]:
    """Lines of the script that print the three fits."""
    interval = code_arguments(start=snapshot.given("start"), end=snapshot.given("end"))
    censoring = code_arguments(b_value=snapshot.given("b_value"))
    return [
        f"observed = cf.fit_etas(catalog, mc{interval})",
        f"replenished = cf.fit_etas(result.catalog, mc{interval})",
        f"censored = cf.fit_etas(catalog, mc{interval}, completeness=gap{censoring})",
        'print(observed, replenished, censored, sep="\\n\\n")',
    ]

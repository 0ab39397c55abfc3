"""The fits behind an assessment: at each cutoff, several curves and several methods."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import exprel

from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Envelope
from ...completeness.detection.likelihood import LN10
from ...completeness.helmstetter import Helmstetter
from ...completeness.magnitudes.b_value import with_b_value
from ...completeness.shocks import possible_gap_openers
from ...errors import CatalogError
from ...gap_search import GapSearch
from ...models.blind_time import BlindTimeFit
from ...models.censoring.observation import Observation
from ...models.etas.fit import EtasFit, fit_etas
from ...replenish.bepit.method import bepit

AS_RECORDED, CENSORED, BLIND_TIME = "as recorded", "censored", "blind time"
REPLENISHED = "replenished"
#: The curve that the magnitudes alone prove, and that curve with a gap after every sizeable shock.
AUTOMATIC, EVERY_SHOCK = "automatic", "every shock"


@dataclass(frozen=True)
class Fit:
    """One row of the evidence. Errors are standard errors, and that of c is of its logarithm."""

    mc: float
    method: str
    gap: str
    events: int
    alpha: float
    alpha_error: float
    p: float
    p_error: float
    c: float
    log_c_error: float
    b_value: float
    b_error: float
    #: By the fitted model, and by counting each scored event for all that it stands for.
    missing: float = np.nan
    missing_counted: float = np.nan


@dataclass(frozen=True, eq=False)
class Fitting:
    """A catalog, the interval that is fitted, and the seed of its replenishments."""

    catalog: Catalog
    start: float
    end: float
    seed: int

    def fits(self, search: GapSearch) -> Iterator[Fit]:
        """Those that can be made at the cutoff of a search."""
        automatic = search.curve(search.best)
        cautious = _after_every_shock(search, automatic)
        with suppress(CatalogError):
            yield self.row(self.etas(search.mc, None), AS_RECORDED, "none")
        for gap, curve in ((AUTOMATIC, automatic), (EVERY_SHOCK, cautious)):
            with suppress(CatalogError):
                censored = self.etas(search.mc, curve)
                yield self.row(censored, CENSORED, gap)
                yield _with_blind_time(censored, gap)
        with suppress(CatalogError):
            yield self._replenished(search.mc, automatic)

    def etas(self, mc: float, curve: CompletenessCurve | None, **more: Any) -> EtasFit:
        interval = {"start": self.start, "end": self.end}
        return fit_etas(self.catalog, mc, **interval, completeness=curve, **more)

    def row(self, fit: EtasFit, method: str, gap: str) -> Fit:
        observation, errors = fit._observation, fit.stderr
        recorded = _recorded(observation)
        counted = np.exp(observation.beta * observation.event_rise[observation.scored]).sum()
        return Fit(
            fit.mc,
            method,
            gap,
            fit.count,
            *(fit.alpha, errors["alpha"], fit.p, errors["p"], fit.c, errors["c"] / fit.c),
            *(fit.b_value, fit.b_value / np.sqrt(fit.count)),
            missing=fit.true_count - recorded,
            missing_counted=counted - recorded,
        )

    def _replenished(self, mc: float, curve: CompletenessCurve) -> Fit:
        filled = bepit(self.catalog, mc, curve, seed=self.seed).catalog
        fit = fit_etas(filled, mc, start=self.start, end=self.end)
        recorded = _recorded(Observation(self.catalog, mc, self.start, self.end))
        row = vars(self.row(fit, REPLENISHED, AUTOMATIC))
        return Fit(**row | {"missing": np.nan, "missing_counted": fit.count - recorded})


def _recorded(observation: Observation) -> int:
    return int((observation.time >= observation.start).sum())


def _after_every_shock(search: GapSearch, curve: CompletenessCurve) -> CompletenessCurve:
    """A short gap holds too few magnitudes to prove itself, yet it hides a shock's own aftershocks.

    A curve that is too high only costs events, so every sizeable shock is given its gap.
    """
    catalog, mc, fitted = search.catalog, search.mc, search.likeliest
    after_all = Helmstetter(possible_gap_openers(catalog, mc), fitted.g, fitted.h, floor=mc)
    return with_b_value(Envelope((curve, after_all)), catalog, mc)


def _with_blind_time(censored: EtasFit, gap: str) -> Fit:
    """Under the same curve, with a blind time for whatever the curve leaves out."""
    observation = censored._observation
    starts = [model for model in (censored.parameters, censored.rival) if model]
    fit = BlindTimeFit.climbed(observation, observation.beta, starts)
    model, (_, _, alpha_error, log_c_error, log_p_error, _, beta_error) = fit.parameters, fit.stderr
    seen = np.exp(-fit.beta * observation.event_rise)
    stands_for = 1 / (seen * exprel(-fit.load * seen))
    return Fit(
        censored.mc,
        BLIND_TIME,
        gap,
        censored.count,
        *(model.alpha, alpha_error, model.p, model.p * log_p_error, model.c, log_c_error),
        *(fit.beta / LN10, beta_error / LN10),
        missing=fit.true_count - _recorded(observation),
        missing_counted=stands_for[observation.scored].sum() - _recorded(observation),
    )

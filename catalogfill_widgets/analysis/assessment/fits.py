"""The fits behind an assessment: at each cutoff, several curves and several methods."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Envelope, Region
from ...completeness.detection.likelihood import LN10
from ...completeness.helmstetter import Helmstetter
from ...completeness.magnitudes.b_value import with_b_value
from ...completeness.shocks import possible_gap_openers
from ...errors import CatalogError
from ...gap_search import GapSearch
from ...models.blind_time import BlindTimeFit
from ...models.censoring.observation import Observation
from ...models.etas.fit import EtasFit, fit_etas
from ...models.etas.likelihood import EtasLikelihood
from ...models.etas.parameters import EtasParameters
from ...replenish.bepit.method import bepit

AS_RECORDED, CENSORED, BLIND_TIME = "as recorded", "censored", "blind time"
REPLENISHED = "replenished"
#: The curve that the magnitudes alone prove, and that curve with a gap after every sizeable shock.
AUTOMATIC, EVERY_SHOCK = "automatic", "every shock"
GIVEN = "yours"
# In scaling its count in the gap, a fit weighs as much as this many events one unit above mc.
_WEIGHT_OF_FIT = 30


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
    #: Events of ``mc`` or more. Chance can make it negative where next to none are missing.
    missing: float
    #: By how many standard errors the events above the gap outnumber those that the fit expects.
    gap_misfit: float = 0.0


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
            yield _row(self._etas(self.catalog, search.mc), AS_RECORDED, "none", 0)
        for gap, curve in ((AUTOMATIC, automatic), (EVERY_SHOCK, cautious)):
            with suppress(CatalogError):
                censored = self._etas(self.catalog, search.mc, completeness=curve)
                yield _censored_row(censored, gap)
                yield _with_blind_time(censored, gap)
        with suppress(CatalogError):
            filled = bepit(self.catalog, search.mc, automatic, locations=None, seed=self.seed)
            added = filled.catalog.select(start=self.start, end=self.end).added.sum()
            yield _row(self._etas(filled.catalog, search.mc), REPLENISHED, AUTOMATIC, added)

    def under(self, mc: float, curve: CompletenessCurve | Region, b_value: float) -> Fit:
        """The censored fit under the user's own boundary."""
        fit = self._etas(self.catalog, mc, completeness=curve, b_value=b_value)
        return _censored_row(fit, GIVEN)

    def _etas(self, catalog: Catalog, mc: float, **censoring: Any) -> EtasFit:
        return fit_etas(catalog, mc, start=self.start, end=self.end, **censoring)


def _row(fit: EtasFit, method: str, gap: str, missing: float) -> Fit:
    errors = fit.stderr
    return Fit(
        *(fit.mc, method, gap, fit.count),
        *(fit.alpha, errors["alpha"], fit.p, errors["p"], fit.c, errors["c"] / fit.c),
        *(fit.b_value, fit.b_value / np.sqrt(fit.count), float(missing)),
    )


def _censored_row(fit: EtasFit, gap: str) -> Fit:
    likelihood = EtasLikelihood(fit._observation, True, (fit.c, fit.c))
    expected = likelihood.rate_and_counts(fit.parameters)[1]
    missing, misfit = _in_the_gap(fit._observation, likelihood, fit.parameters, expected)
    return replace(_row(fit, CENSORED, gap, missing), gap_misfit=misfit)


def _in_the_gap(
    observation: Observation, rate: EtasLikelihood, model: EtasParameters, expected: Floats
) -> tuple[float, float]:
    """The number missing, with the count in the gap scaled to what was found, and the misfit."""
    misfit, in_gap = rate.gap_misfit(expected), observation.rise(rate.grid - rate.gaps / 2) > 0
    counts = rate.true_rate(model)[1] * (rate.grid > observation.start)
    counts[in_gap] *= (misfit.found + _WEIGHT_OF_FIT) / (misfit.due + _WEIGHT_OF_FIT)
    return counts.sum() - np.count_nonzero(observation.time >= observation.start), misfit.errors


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
    fit = BlindTimeFit.climbed(observation, observation.beta, [censored.parameters])
    model, (_, _, alpha_error, log_c_error, log_p_error, _, beta_error) = fit.parameters, fit.stderr
    return Fit(
        *(censored.mc, BLIND_TIME, gap, censored.count),
        *(model.alpha, alpha_error, model.p, model.p * log_p_error, model.c, log_c_error),
        *(fit.beta / LN10, beta_error / LN10),
        *_in_the_gap(observation, fit.rate, model, fit.expected),
    )

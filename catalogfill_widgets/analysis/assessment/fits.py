"""The fits behind an answer: at each cutoff, ETAS as recorded and censored."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Seed
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.magnitudes.b_value import b_above_curve
from ...errors import CatalogError
from ...gap_search import GapSearch
from ...models.etas.fit import EtasFit, fit_etas
from ...replenish.bepit.method import bepit
from ...wording import describe_period

#: The methods, and the gaps that they allow for.
AS_RECORDED, CENSORED, REPLENISHED = "as recorded", "censored", "replenished"
NO_GAP, AUTOMATIC, GIVEN = "none", "automatic", "yours"


@dataclass(frozen=True)
class Fit:
    """One row of the evidence. Errors are standard errors, of the logarithm where they say so."""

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
    #: Events of ``mc`` or more, by the positive count. 0 for a fit that ignores the gap.
    missing: float
    #: By how many standard errors the events above the gap outnumber those that the fit expects.
    gap_misfit: float
    mu: float
    log_mu_error: float
    k: float
    log_k_error: float


@dataclass(frozen=True, eq=False)
class Fitting:
    """The gap that was found, the interval that is fitted, and the seed of the replenishment."""

    search: GapSearch
    start: float
    end: float
    seed: int

    @property
    def period(self) -> str:
        """The interval in words, or nothing where it is the whole record."""
        catalog = self.search.catalog
        is_whole = self.start <= catalog.start and self.end >= catalog.end
        return "" if is_whole else describe_period(catalog, self.start, self.end)

    def fits(self, mc: float) -> list[Fit]:
        """Those that can be made at the search's cutoff, or at a higher one."""
        return list(self._attempts(mc))

    def _attempts(self, mc: float) -> Iterator[Fit]:
        search, missing = self.search, self.missing(mc)
        with suppress(CatalogError):
            yield _row(self.etas(search.rate.events, mc), AS_RECORDED, NO_GAP, 0)
        with suppress(CatalogError):
            yield _row(self.censored(mc, search.curve), CENSORED, AUTOMATIC, missing)
        if mc == search.mc:
            with suppress(CatalogError):
                yield _row(self.etas(self._filled, mc), REPLENISHED, AUTOMATIC, missing)

    def under(self, boundary: CompletenessCurve | Region) -> Fit:
        """The censored fit under the user's own boundary, and the missing events that it holds."""
        catalog, mc = self.search.catalog, self.search.mc
        fit = self.censored(mc, boundary)
        region = boundary if isinstance(boundary, Region) else boundary.to_region(catalog, mc)
        filled = self._filled.select(start=self.start, end=self.end)
        held = region.contains(filled.time, filled.magnitude) & filled.added
        return _row(fit, CENSORED, GIVEN, float(held.sum()))

    @cached_property
    def _filled(self) -> Catalog:
        return self.replenished(self.seed, locations=None)

    def replenished(self, seed: Seed, **options: Any) -> Catalog:
        search = self.search
        return bepit(search.catalog, search.mc, search.curve, seed=seed, **options).catalog

    def missing(self, mc: float) -> float:
        rate = self.search.rate
        return float(rate.missing(self.search.curve, mc) @ rate.share_between(self.start, self.end))

    def censored(self, mc: float, curve: CompletenessCurve | Region, **options: Any) -> EtasFit:
        rate = self.search.rate
        return self.etas(rate.events, mc, completeness=curve, b_value=rate.b_value, **options)

    def etas(self, catalog: Catalog, mc: float, **options: Any) -> EtasFit:
        return fit_etas(catalog, mc, start=self.start, end=self.end, **options)


def _row(fit: EtasFit, method: str, gap: str, missing: float) -> Fit:
    """b is that of the fit's own events, so that its drift with the cutoff shows."""
    errors, b_value = fit.stderr, fit.b_value
    if fit.completeness is not None:
        b_value = b_above_curve(fit.catalog, fit.mc, fit.completeness)[0]
    return Fit(
        *(fit.mc, method, gap, fit.count),
        *(fit.alpha, errors["alpha"], fit.p, errors["p"], fit.c, errors["c"] / fit.c),
        *(b_value, b_value / np.sqrt(fit.count), missing, fit.gap_misfit),
        *(fit.mu, errors["mu"] / (fit.mu or np.nan), fit.k, errors["k"] / (fit.k or np.nan)),
    )

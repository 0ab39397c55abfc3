"""Bayesian ETAS, plain or censored."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats, Seed
from ...catalog import Catalog, Time
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import (
    Advice,
    CatalogError,
    check_choice,
    check_count,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ...progress import Progress, reporting, share_of
from ..censoring.observation import Observation
from ..fitting.diagnostics import mixing_warnings
from ..fitting.result import FittedModel, central_tails
from ..fitting.search_space import SYMBOLS, Space
from ..fitting.waic import WaicComparison
from .density import PosteriorDensity, Priors, prior_density, resolve_priors
from .fit import LEAST_EVENTS, checked_lags
from .likelihood import EtasLikelihood
from .parameters import NAMES, EtasParameters
from .sampler import Sampler
from .search import etas_space, search

#: The two forms of the censored model, by ``missed_triggers``.
FORMS = {True: "missed events trigger", False: "the paper's form"}

_LEAST_DRAWS = 20
#: A posterior leans on a bound when a twentieth of its draws lie this near it, relatively.
_NEAR_BOUND = 0.9


@dataclass(frozen=True, repr=False, eq=False)
class EtasPosterior(FittedModel):
    """What `sample_etas` returns.

    Attributes
    ----------
    waic
        On the scale of AIC, with the magnitude density included, since censoring changes it.
        Compare it only between models that score the same events.
    effective_parameters
        WAIC's penalty, which is near the number of free parameters where the model fits.
    """

    _draws: pd.DataFrame
    _diagnostics: pd.DataFrame
    _waic_terms: Floats
    _priors: Mapping[str, Any]
    _space: Space
    effective_parameters: float
    missed_triggers: bool

    @property
    def waic(self) -> float:
        return float(self._waic_terms.sum())

    @property
    def fixed(self) -> tuple[str, ...]:
        """The names of the parameters that were held."""
        return tuple(self._space.fixed)

    @property
    def draws(self) -> pd.DataFrame:
        """One row a draw: chain, mu, k, alpha, c and p."""
        return self._draws.copy()

    @property
    def diagnostics(self) -> pd.DataFrame:
        """One row a parameter: r_hat, ess and ess_tail."""
        return self._diagnostics.copy()

    @property
    def parameters(self) -> EtasParameters:
        """The posterior medians."""
        return EtasParameters(*self._draws[list(NAMES)].median())

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """The central credible interval of a parameter."""
        check_choice("name", name, NAMES)
        low, high = self._draws[name].quantile(central_tails(level))
        return float(low), float(high)

    def triggering(self, lags: ArrayLike, magnitude: float, level: float = 0.9) -> pd.DataFrame:
        """Direct aftershocks a day after an event: columns lag, rate (the median), low and high."""
        days = checked_lags(lags)
        k, alpha, c, p = self._draws[["k", "alpha", "c", "p"]].to_numpy().T
        productivity = k * np.exp(alpha * (check_number("magnitude", magnitude) - self.mc))
        rates = productivity * (days[:, None] + c) ** -p
        rate, low, high = np.quantile(rates, [0.5, *central_tails(level)], axis=1)
        return pd.DataFrame({"lag": days, "rate": rate, "low": low, "high": high})

    def prior_density(self, name: str, values: ArrayLike) -> Floats:
        """The prior density of a parameter at these values, before the fit's bounds cut it off."""
        check_choice("name", name, NAMES)
        return prior_density(self._priors, self._space, name, np.asarray(values, dtype=float))

    def compare_forms(
        self, *, seed: Seed = None, executor: Executor | None = None, progress: Progress = False
    ) -> WaicComparison:
        """WAIC of this censored model, of its other form, and of plain ETAS, on the same events.

        Those are the events on or above the curve. Plain ETAS is fitted to them alone, as if they
        were the whole catalog: Kamranzad et al. (2024), table 4. All three have the same priors.
        """
        seen = self._observation
        if seen.completeness is None:
            raise CatalogError("Only a censored model has forms. Give sample_etas a completeness.")
        is_kept = self.catalog.above(self.mc) & (self.catalog.time <= self.end)
        is_kept[is_kept] = seen.complete
        shared: dict[str, Any] = {
            **{"mc": self.mc, "start": self.start, "end": self.end, "priors": self._priors},
            **{"fixed": self._space.fixed, "seed": check_seed(seed)},
            "executor": executor,
        }
        first: dict[str, Any] = shared | {"progress": share_of(progress, 0, 2)}
        second: dict[str, Any] = shared | {"progress": share_of(progress, 1, 2)}
        censoring: dict[str, Any] = {"completeness": seen.completeness, "b_value": self.b_value}
        form = not self.missed_triggers
        with muted_warnings():
            fits = {
                FORMS[not form]: self,
                FORMS[form]: sample_etas(self.catalog, **first, **censoring, missed_triggers=form),
                "plain ETAS": sample_etas(self.catalog.subset(is_kept), **second),
            }
        unmixed = [
            Advice.of(text).about(name)
            for name, fit in fits.items()
            for text in _mixing_warnings(fit._diagnostics)
        ]
        terms = {name: fit._waic_terms for name, fit in fits.items()}
        return WaicComparison(terms, warnings=warn_all(unmixed))

    def to_arviz(self) -> Any:
        """The draws as ArviZ inference data, for its plots and statistics."""
        try:
            import arviz
        except ImportError:
            raise CatalogError(
                "to_arviz() needs ArviZ: pip install 'catalogfill_widgets[arviz]'."
            ) from None
        chains = self._draws["chain"].nunique()
        posterior = {name: self._draws[name].to_numpy().reshape(chains, -1) for name in NAMES}
        # ArviZ 1 replaced its own container by a DataTree.
        is_old = arviz.__version__.startswith("0.")
        return arviz.from_dict(posterior if is_old else {"posterior": posterior})

    def to_dataframe(self) -> pd.DataFrame:
        """One row a parameter: its median, spread, 90% interval and diagnostics."""
        values = self._draws[list(NAMES)]
        low, high = values.quantile([0.05, 0.95]).to_numpy()
        summary = {"median": values.median(), "sd": values.std(), "5%": low, "95%": high}
        return pd.DataFrame(summary).join(self._diagnostics)

    def _title(self) -> str:
        model = "ETAS" if self.completeness is None else "Censored ETAS"
        return f"{model} posterior, {self._scope()}: WAIC = {self.waic:.2f}"


def sample_etas(
    catalog: Catalog,
    mc: float,
    *,
    start: Time | None = None,
    end: Time | None = None,
    completeness: CompletenessCurve | Region | None = None,
    b_value: float | None = None,
    priors: Priors = "weak",
    fixed: Mapping[str, float] | None = None,
    missed_triggers: bool | None = None,
    chains: int = 4,
    draws: int = 500,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> EtasPosterior:
    """Draw from the posterior of ETAS, which is proportional to the likelihood times the priors.

    Parameters
    ----------
    catalog, mc, start, end, completeness, b_value, fixed, missed_triggers
        As in `fit_etas`.
    priors
        ``"weak"``, ``"inlabru"`` for those of ETAS.inlabru, or by name a frozen `scipy.stats`
        distribution or a range that holds 90%, such as ``{"p": (1.0, 1.2)}``. The others stay
        weak. The name ``"k_inlabru"`` sets a prior on K·c^−p instead of K.
    chains, draws
        How many chains, and how many draws to keep of each. Chains that mix poorly are run
        longer and thinned.
    seed
        One seed gives one result, whatever the executor.
    executor
        Any `concurrent.futures` executor or a Dask client. Local threads by default.
    progress
        True for a bar, or a function of (done, total).

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("mixed_mainshocks")  # simulated with α = 2.29
    >>> low, high = cf.sample_etas(sequence.observed, 2.5, seed=1).interval("alpha", 0.99)
    >>> low < 2.29 < high
    True
    """
    observation = Observation.checked(catalog, mc, start, end, completeness, b_value)
    observation.require(LEAST_EVENTS, "ETAS")
    sizes = check_count("chains", chains), check_count("draws", draws, least=_LEAST_DRAWS)
    space = etas_space(observation, fixed)
    if not space.is_free.any():
        raise CatalogError("Every parameter is fixed, so there is nothing to sample. Free one.")
    seen_share = observation.seen_share(observation.time[observation.scored])
    constant_terms = observation.magnitude_log_density() + np.log(seen_share)
    found = search(observation, space, missed_triggers)
    likelihood = EtasLikelihood(observation, found.missed_triggers, space.limits("c"))
    mean_rate = observation.count / likelihood.exposure
    resolved = resolve_priors(priors, mean_rate)
    density = PosteriorDensity(likelihood, space, resolved)

    with reporting(progress, "Sampling ETAS") as report:
        sampler = Sampler(density, check_seed(seed), executor, report, *sizes)
        starts = [density.coordinates(space.values(peak.position)) for peak in found.peaks]
        table, diagnostics = sampler.run(sampler.adapted(starts))
        predictive, penalty = sampler.waic_terms(table)
    cautions = [*_mixing_warnings(diagnostics), *_bound_warnings(table, space)]
    return EtasPosterior(
        observation,
        table,
        diagnostics,
        -2 * (predictive + constant_terms - penalty),
        resolved,
        space,
        effective_parameters=float(penalty.sum()),
        missed_triggers=found.missed_triggers,
        warnings=warn_all([*observation.warnings(), *cautions]),
    )


def _mixing_warnings(diagnostics: pd.DataFrame) -> list[str]:
    way_out = "Narrow a prior or hold a parameter, under “Priors and held values”."
    findings = [(text, text.partition(" Ask for")[0]) for text in mixing_warnings(diagnostics)]
    return [Advice(text, on_screen=f"{finding} {way_out}") for text, finding in findings]


def _bound_warnings(draws: pd.DataFrame, space: Space) -> list[str]:
    return [
        f"The data put no upper limit on {SYMBOLS[name]}: its draws reach the bound, {most:.3g}."
        for name, (_, most) in space.ranges.items()
        if name not in space.fixed and draws[name].quantile(0.95) > _NEAR_BOUND * most
    ]

"""The result of sampling a Hawkes model, whichever its kernel."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from functools import cached_property, wraps
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats, Mask, Seed, read_only
from ...catalog import Catalog, Time
from ...errors import (
    Advice,
    CatalogError,
    check_choice,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ...progress import Progress, Reporter, reporting
from ...results import Result
from ..etas.parameters import EtasParameters
from ..fitting.diagnostics import chain_diagnostics
from ..fitting.waic import WaicComparison
from .excitation import ErlangExcitation
from .likelihood import waic_terms
from .model import MOST_MAGNITUDE_TERMS, MOST_TERMS, HawkesModel, Training, finite_numbers
from .simulation import Process, predict_counts, simulate_catalog
from .summaries import Band, Distribution

_CURVE_POINTS = 100
_LEAST_FOR_DIAGNOSTICS = 10
# A curve has changed if it leaves the first fit's band over this share of its range.
_NOTICEABLE = 0.25
# Tail probabilities that agree to this many decimals are alike.
_ALIKE_DECIMALS = 2


@dataclass(frozen=True, repr=False, eq=False)
class HawkesDraws(Result):
    """Draws of a marked Hawkes process, from its prior or its posterior, and their curves.

    Attributes
    ----------
    draws
        A row for each draw: ``rho`` and the model's scalar parameters.
    priors
        The mean of each prior.
    """

    model: HawkesModel
    training: Training
    priors: Mapping[str, float]
    draws: pd.DataFrame
    process: Process

    @property
    def kernel(self) -> str:
        return self.model.kernel

    @property
    def mark_space(self) -> tuple[float, float]:
        """The magnitudes between which the model is defined."""
        return self.training.bottom, self.training.top

    @cached_property
    def events(self) -> Catalog:
        """The events that were fitted: those of ``mc`` or more in the training period."""
        return self.training.catalog.subset(self.training.scored)

    @property
    def rho(self) -> Distribution:
        """ρ, the mean number of direct offspring of an event. Under 1, sequences die out."""
        return Distribution("Branching ratio ρ", self.draws["rho"].to_numpy())

    def productivity(self, magnitudes: ArrayLike | None = None, level: float = 0.95) -> Band:
        """α(κ), the direct offspring of one event. By default, over the magnitudes observed."""
        magnitudes = self._magnitudes(magnitudes)
        every = np.arange(len(self.draws))[:, None]
        curves = self.process.excitation.productivity(every, self.training.excess(magnitudes))
        return Band.of("Productivity", "magnitude", magnitudes, curves, level)

    def _magnitudes(self, given: ArrayLike | None) -> Floats:
        if given is not None:
            return finite_numbers("magnitudes", given)
        observed = self.events.magnitude
        return np.linspace(observed.min(), observed.max(), _CURVE_POINTS // 2)

    def offspring_density(
        self, magnitude: float, lags: ArrayLike | None = None, level: float = 0.95
    ) -> Band:
        """g_κ(x), the density of the days from a parent of this magnitude to its offspring."""
        excess, x = self._parent_and_lags(magnitude, lags)
        curves = self.process.excitation.density(excess, x)
        return Band.of(f"Offspring density at magnitude {magnitude:g}", "lag", x, curves, level)

    def tail_probability(
        self, magnitude: float, lags: ArrayLike | None = None, level: float = 0.95
    ) -> Band:
        """The chance that an offspring of such a parent comes more than x days after it."""
        excess, x = self._parent_and_lags(magnitude, lags)
        curves = self.process.excitation.tail(excess, x)
        return Band.of(f"Tail probability at magnitude {magnitude:g}", "lag", x, curves, level)

    def tail_by_magnitude(
        self, lag: float, magnitudes: ArrayLike | None = None, level: float = 0.95
    ) -> Band:
        """T_x(κ), the same chance for one lag x, against the parent's magnitude: figure 7."""
        magnitudes = self._magnitudes(magnitudes)
        parents = (self._parent_and_lags(each, check_number("lag", lag)) for each in magnitudes)
        curves = np.hstack([self.process.excitation.tail(*parent) for parent in parents])
        return Band.of(f"Chance of a lag over {lag:g} days", "magnitude", magnitudes, curves, level)

    def mixture_weights(self, over: str = "lag", level: float = 0.95) -> Band:
        """Wₗ = Σₘ νₗₘ, or with ``over="magnitude"`` Vₘ = Σₗ νₗₘ: the paper's figure 4."""
        check_choice("over", over, ("lag", "magnitude"))
        excitation = self.process.excitation
        if not isinstance(excitation, ErlangExcitation):
            raise CatalogError(f"Only the nonparametric kernel has a basis, not {self.kernel!r}.")
        sums = excitation.weights.sum(axis=1 if over == "lag" else 2)
        terms = np.arange(1.0, sums.shape[1] + 1)
        return Band.of(f"Weights of the {over} terms", "term", terms, sums, level)

    def _parent_and_lags(self, magnitude: float, lags: ArrayLike | None) -> tuple[float, Floats]:
        excess = float(self.training.excess(check_number("magnitude", magnitude))[0])
        days = self.default_lags() if lags is None else finite_numbers("lags", lags)
        if (days < 0).any():
            raise CatalogError("lags are days after the parent, and cannot be negative.")
        return excess, days

    def default_lags(self) -> Floats:
        """Lags over four decades around the typical one, evenly spaced on a log scale."""
        typical, span = self.typical_lag, self.training.end - self.training.start
        return np.geomspace(typical / 100, min(typical * 100, span), _CURVE_POINTS)

    @property
    def typical_lag(self) -> float:
        """The offspring's geometric mean lag, or failing that the mean wait between events."""
        known = self.draws.get("typical_lag", pd.Series()).dropna()
        span = self.training.end - self.training.start
        return known.median() if len(known) else span / len(self.events)

    def background_rate(self, times: Sequence[Time] | None = None, level: float = 0.95) -> Band:
        """μ(t), in events a day. By default, over the training period."""
        training = self.training
        if times is None:
            days = np.linspace(training.start, training.end, _CURVE_POINTS)
        else:
            # As objects, NumPy's own dates would turn into counts of nanoseconds.
            given = np.asarray(
                times, dtype=None if isinstance(times, np.ndarray) else object
            ).ravel()
            days = np.array([training.catalog.to_days(time) for time in given])
        curves = self.process.background.rate(days - training.start)
        return Band.of("Background rate", "time", days, curves, level)

    def simulate(self, end: Time | None = None, *, seed: Seed = None) -> Catalog:
        """A new catalog from a random draw, over the training period or up to ``end``.

        Its ``extra["background"]`` says which events have no parent.
        """
        rng = check_seed(seed)
        draw = int(rng.integers(len(self.draws)))
        return simulate_catalog(self.process, self.training, draw, end, rng)

    def to_dataframe(self) -> pd.DataFrame:
        """The mean, standard deviation and 95% interval of each column of `draws`."""
        values = self.draws.drop(columns="chain", errors="ignore")
        columns = {"mean": values.mean(), "sd": values.std()}
        return pd.DataFrame(
            columns | {"low": values.quantile(0.025), "high": values.quantile(0.975)}
        )

    def _title(self) -> str:
        return f"Prior of the {self.kernel} kernel: {len(self.draws):,} draws"


def _also_in_field_order(init: Callable[..., None]) -> Callable[..., None]:
    """Version 0.2.0 took the arguments in the order of the fields, with ``draws`` fourth."""

    @wraps(init)
    def either_order(self: Any, *values: Any, **named: Any) -> None:
        if len(values) > 3 and isinstance(values[3], pd.DataFrame):
            names = [field.name for field in fields(self) if not field.kw_only][: len(values)]
            return init(self, **dict(zip(names, values, strict=True)), **named)
        return init(self, *values, **named)

    return either_order


@dataclass(frozen=True, repr=False, eq=False, init=False)
class HawkesPosterior(HawkesDraws):
    """Draws from the posterior of a marked Hawkes process, and what follows from them.

    Attributes
    ----------
    draws
        A row for each draw: its ``chain``, the mean background rate ``mu``, the mean number of
        offspring ``rho``, the ``background_share`` of the events, the ``top_productivity`` (of
        the largest event), the offspring's ``typical_lag``, and the model's scalar parameters.
    background_probability
        For each of `events`, the chance that no other event triggered it.
    is_background
        The same as a yes or no, with a row for each draw.
    sweeps
        How many each chain made, with the warm-up.
    """

    sweeps: int
    background_probability: Floats
    is_background: Mask
    #: Samples another model on the same events, with as many chains and sweeps.
    _refit: Callable[..., "HawkesPosterior"] | None

    @_also_in_field_order
    def __init__(
        self,
        model: HawkesModel,
        training: Training,
        priors: Mapping[str, float],
        sweeps: int,
        draws: pd.DataFrame,
        background_probability: Floats,
        is_background: Mask,
        process: Process,
        _refit: Callable[..., "HawkesPosterior"] | None = None,
        *,
        warnings: tuple[str, ...] = (),
    ) -> None:
        super().__init__(model, training, priors, draws, process, warnings=warnings)
        vars(self).update(
            sweeps=sweeps,
            background_probability=background_probability,
            is_background=is_background,
            _refit=_refit,
        )

    def misclassification(self, is_background: ArrayLike) -> Distribution:
        """The share of the events that each draw classes otherwise than the labels do.

        ``is_background`` is True for main shocks and False for aftershocks. It has a label for
        each of `events`, or for each event of the catalog that was given.
        """
        labels, scored = np.asarray(is_background), self.training.scored
        if labels.shape == scored.shape:
            labels = labels[scored]
        if labels.shape != (scored.sum(),) or not all(x in (0, 1) for x in labels.tolist()):
            raise CatalogError(
                f"Give True (background) or False for each of the {scored.sum()} fitted events "
                f"or the catalog's {len(scored)}, as in catalog.extra['event_type'] == 'main'."
            )
        wrong = (self.is_background != labels.astype(bool)).mean(axis=1)
        return Distribution("Misclassification rate", read_only(wrong))

    def predict(
        self, end: Time | None = None, *, min_magnitude: float | None = None, seed: Seed = None
    ) -> Distribution:
        """The number of events from the end of the training to ``end``, or to the catalog's.

        Each draw continues the catalog once. ``.observed`` is the count that the catalog holds.
        """
        rng = check_seed(seed)
        return predict_counts(self.process, self.training, len(self.draws), end, min_magnitude, rng)

    def compare(self, *others: "HawkesPosterior") -> WaicComparison:
        """How well other fits of the same events predict their times, by WAIC, against this one."""
        terms = {self.kernel: self._waic_terms}
        for number, other in enumerate(others, 2):
            if not (
                isinstance(other, HawkesPosterior)
                and np.array_equal(other.events.time, self.events.time)
                and (other.training.start, other.training.end)
                == (self.training.start, self.training.end)
            ):
                raise CatalogError(
                    "compare() takes results of sample_hawkes() for the same events. Give each "
                    "the same catalog, mc, start and end."
                )
            terms[other.kernel + f" {number}" * (other.kernel in terms)] = other._waic_terms
        return WaicComparison(terms)

    @cached_property
    def _waic_terms(self) -> Floats:
        return waic_terms(self.process, self.training.events(), len(self.draws))

    def chance_sooner(self, small: float | None = None, large: float | None = None) -> float:
        """The chance that more of a large parent's offspring come within the typical lag.

        The two parents are by default a quarter and three quarters of the way up the observed
        magnitudes. A draw that treats them alike counts as half, so the other kernels give 0.5.
        """
        quarters = np.quantile(self._magnitudes(None), [0.25, 0.75])
        lag = self.typical_lag
        small_tail, large_tail = (
            self.process.excitation.tail(
                *self._parent_and_lags(usual if given is None else given, lag)
            )
            for given, usual in zip((small, large), quarters, strict=True)
        )
        return float(np.heaviside((small_tail - large_tail).round(_ALIKE_DECIMALS), 0.5).mean())

    def sensitivity(
        self,
        *,
        lag_terms: Sequence[int] | None = None,
        magnitude_terms: Sequence[int] | None = None,
        seed: Seed = None,
        executor: Executor | None = None,
        progress: Progress = False,
    ) -> "Sensitivity":
        """Fit again with other L and M, one at a time: by default half and twice each."""
        if self._refit is None:
            raise CatalogError(
                "This posterior was put together by hand, so it cannot be fitted again. Call "
                "sensitivity() on a result of sample_hawkes()."
            )
        others = _sizes_to_try(self.model, lag_terms, magnitude_terms)
        fits, rng = {self.model.size: self}, check_seed(seed)
        with reporting(progress, "Varying L and M") as report, muted_warnings():
            for index, (size, model) in enumerate(others.items()):
                fits[size] = self._refit(model, rng, executor, _part(report, index, len(others)))
        changes = Sensitivity(fits).to_dataframe()
        return Sensitivity(fits, warnings=warn_all(_still_changing(changes)))

    def to_etas(self) -> EtasParameters:
        """The posterior medians of the ETAS kernel in Ogata's form, as `fit_etas` reports it."""
        if self.kernel != "etas":
            raise CatalogError(f"A {self.kernel} fit has no ETAS parameters. Use kernel='etas'.")
        mu, a, eta, c, p = self.draws[["mu", "a_alpha", "eta", "c", "p"]].median()
        at_mc = a * np.exp(eta * (self.training.mc - self.training.bottom))
        return EtasParameters.from_normalized(mu, at_mc, eta, c, p)

    @property
    def diagnostics(self) -> pd.DataFrame:
        """R-hat and effective sample sizes of the columns of `draws`."""
        return diagnose(self.draws)

    def to_dataframe(self) -> pd.DataFrame:
        """The mean, standard deviation, 95% interval and diagnostics of each column of `draws`."""
        return super().to_dataframe().join(self.diagnostics[["r_hat", "ess"]])

    def _title(self) -> str:
        return (
            f"Hawkes process with the {self.kernel} kernel: {len(self.events):,} events of "
            f"magnitude {self.training.mc:g} or more, {len(self.draws):,} draws"
        )


def diagnose(draws: pd.DataFrame) -> pd.DataFrame:
    """The diagnostics of some columns of draws, or none while the chains are very short."""
    if (draws["chain"] == 0).sum() < _LEAST_FOR_DIAGNOSTICS:
        return pd.DataFrame(columns=["r_hat", "ess", "ess_tail"], dtype=float)
    return chain_diagnostics(draws.dropna(axis="columns"))


@dataclass(frozen=True, repr=False, eq=False)
class Sensitivity(Result):
    """Fits by their (L, M), each compared with the first: Kim and Kottas (2024), figs. 11, 12."""

    fits: Mapping[tuple[int, int], HawkesPosterior]

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each fit, with the share of each mean curve outside the first fit's band.

        The tail probability is that of a parent halfway up the observed magnitudes.
        """
        first = next(iter(self.fits.values()))
        productivity = first.productivity()
        middle = float(productivity.x.mean())
        tail = first.tail_probability(middle)
        rows = [
            {
                "lag_terms": lag_terms,
                "magnitude_terms": magnitude_terms,
                "rho": fit.rho.mean,
                "background_share": fit.background_probability.mean(),
                "productivity_outside": _share_outside(productivity, fit.productivity()),
                "tail_outside": _share_outside(tail, fit.tail_probability(middle, tail.x), 0.01),
            }
            for (lag_terms, magnitude_terms), fit in self.fits.items()
        ]
        return pd.DataFrame(rows)

    def _title(self) -> str:
        return "Sensitivity to the size of the basis"


def _share_outside(band: Band, other: Band, slack: float = 0.0) -> float:
    return float(np.mean((other.mean < band.low - slack) | (other.mean > band.high + slack)))


def _sizes_to_try(
    model: HawkesModel, lag_terms: ArrayLike | None, magnitude_terms: ArrayLike | None
) -> dict[tuple[int, int], HawkesModel]:
    """The model with each other L at its own M, and with each other M at its own L."""
    if not model.is_nonparametric:
        raise CatalogError(f"Only the nonparametric kernel has a basis, not {model.kernel!r}.")
    if lag_terms is None and magnitude_terms is None:
        lag_terms, magnitude_terms = (
            [max(terms // 2, 1), min(2 * terms, most)]
            for terms, most in zip(model.size, (MOST_TERMS, MOST_MAGNITUDE_TERMS), strict=True)
        )
    variants = [
        replace(model, **{name: terms})
        for name, given in (("lag_terms", lag_terms), ("magnitude_terms", magnitude_terms))
        if given is not None
        for terms in np.atleast_1d(given).tolist()
    ]
    return {variant.size: variant for variant in variants if variant.size != model.size}


def _part(report: Reporter, index: int, parts: int) -> Reporter:
    return lambda done, total: report(index * total + done, parts * total)


def _still_changing(table: pd.DataFrame) -> list[str]:
    sizes = table[["lag_terms", "magnitude_terms"]]
    larger = (sizes > sizes.iloc[0]).any(axis="columns")
    changed = table[["productivity_outside", "tail_outside"]].max(axis="columns") > _NOTICEABLE
    return [
        Advice(
            f"The curves still change at L = {lags}, M = {magnitudes}.",
            "Use at least that basis.",
            on_screen=f"The curves still change at lag detail {lags}, size detail {magnitudes}.",
            button="Use that detail",
            changes={"hawkes_lag_terms": int(lags), "hawkes_magnitude_terms": int(magnitudes)},
        )
        for lags, magnitudes in sizes[larger & changed].to_numpy()
    ]

"""The Hawkes models of a study."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from traitlets import HasTraits

from ..arrays import Mask
from ..catalog import Catalog
from ..errors import Advice, CatalogError, check_number
from ..models.fitting.waic import describe_differences
from ..models.hawkes.model import BACKGROUNDS, KERNELS, MARKS, HawkesModel, affordable_mc
from ..models.hawkes.posterior import HawkesDraws, HawkesPosterior, Sensitivity
from ..models.hawkes.priors import PRIOR_SETS, given_means
from ..models.hawkes.sampler import SWEEPS, HawkesSampler, sample_hawkes
from ..models.hawkes.summaries import Distribution
from . import parameters as checks
from .memory import remembered
from .parameters import Parameter
from .replenish import ReplenishResults

# A Hawkes chain over this many events fills in while one watches.
_HAWKES_EVENTS = 600
_HAWKES_TRAINING_SHARE = 0.8
# The basis is varied on shorter runs, since that takes five of them.
_SENSITIVITY_RUN: dict[str, Any] = {"sweeps": 1200, "chains": 2}
# The posterior chance at which larger parents are said to trigger sooner, or later.
_SURE = 0.95
# A gap matters once this share of the fitted magnitudes is missing.
_NOTABLE_GAP = 0.05


def _prior_means(name: str, value: Any, catalog: Catalog) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise CatalogError(f"{name} must map names to prior means, as in {{'c0': 20}}.")
    return dict(given_means(value))


def _exponent(name: str, value: Any, catalog: Catalog) -> float | str:
    return "estimated" if value == "estimated" else check_number(name, value, above=0)


class HawkesSettings(HasTraits):
    """The events that are fitted, the models, and their priors."""

    hawkes_kernel = Parameter(checks.choice(("all", *KERNELS)), "all")
    hawkes_catalog = Parameter(checks.choice(("observed", "replenished")), "observed")
    hawkes_mc = Parameter(checks.number(), estimated=True)
    hawkes_max_magnitude = Parameter(checks.number(), estimated=True)
    hawkes_period = Parameter(checks.interval, estimated=True)
    hawkes_background = Parameter(checks.choice(BACKGROUNDS), "constant")
    hawkes_edge_correction = Parameter(checks.choice((True, False)), True)
    hawkes_lag_terms = Parameter(checks.count(1), estimated=True)
    hawkes_magnitude_terms = Parameter(checks.count(1), 10)
    hawkes_exponent = Parameter(_exponent, 1.0)
    hawkes_marks = Parameter(checks.choice(MARKS), "beta")
    hawkes_priors = Parameter(checks.choice(tuple(PRIOR_SETS)), "weak")
    hawkes_prior_means = Parameter(_prior_means)


class HawkesResults(ReplenishResults):
    """Chains, which are kept as far as they have run."""

    @property
    def hawkes_source(self) -> Catalog:
        return self.replenished if self.given("hawkes_catalog") == "replenished" else self.selected

    @property
    def hawkes_mc(self) -> float:
        def quick() -> float:
            example = self.given("example")
            if example is not None and example.hawkes:  # whose true curves hold only for all of it
                return example.mc
            return affordable_mc(self.hawkes_source, self.mc, most_events=_HAWKES_EVENTS)

        return self._given_or("hawkes_mc", quick)

    @property
    def hawkes_period(self) -> tuple[float, float]:
        def most_events() -> tuple[float, float]:
            events = self.hawkes_source.select(min_magnitude=self.hawkes_mc)
            times = events.time if len(events) else [events.end]
            return float(events.start), float(np.quantile(times, _HAWKES_TRAINING_SHARE))

        return self._given_or("hawkes_period", most_events)

    @property
    def hawkes_lag_terms(self) -> int:
        return self._given_or(
            "hawkes_lag_terms", lambda: self.hawkes_sampler("nonparametric").model.lag_count
        )

    @property
    def hawkes_max_magnitude(self) -> float:
        """The top of the mark space. Unless it is given, only the nonparametric kernel has one."""
        return self._given_or(
            "hawkes_max_magnitude", lambda: self.hawkes_sampler("nonparametric").training.top
        )

    @property
    def hawkes_kernels(self) -> tuple[str, ...]:
        chosen = self.given("hawkes_kernel")
        return KERNELS if chosen == "all" else (chosen,)

    def _hawkes_arguments(self, kernel: str) -> dict[str, Any]:
        given, (start, end) = self.given, self.hawkes_period
        priors, means = given("hawkes_priors"), given("hawkes_prior_means")
        if means:
            priors = means if priors == "weak" else {**PRIOR_SETS[priors], **means}
        top = given("hawkes_max_magnitude")
        arguments = {
            **{"kernel": kernel, "start": start, "end": end, "seed": given("seed")},
            **{name: given(f"hawkes_{name}") for name in ("background", "edge_correction")},
            **{"priors": priors, "mark_space": None if top is None else (None, top)},
        }
        if kernel == "nonparametric":
            exponent = given("hawkes_exponent")
            arguments["exponent"] = None if exponent == "estimated" else exponent
            for name in ("lag_terms", "magnitude_terms", "marks"):
                arguments[name] = given(f"hawkes_{name}")
        return arguments

    @remembered
    def hawkes_sampler(self, kernel: str) -> HawkesSampler:
        """The chains of one kernel, as far as they have run. Its ``run()`` finishes them."""
        return HawkesSampler(self.hawkes_source, self.hawkes_mc, **self._hawkes_arguments(kernel))

    @remembered
    def hawkes_prior(self, kernel: str) -> HawkesDraws:
        """Draws from one kernel's prior."""
        return self.hawkes_sampler(kernel).prior(seed=self.given("seed"))

    @property
    @remembered
    def hawkes_sensitivity(self) -> Sensitivity:
        """The nonparametric model with its L and M, and with half and twice each."""
        arguments = self._hawkes_arguments("nonparametric") | _SENSITIVITY_RUN
        # The first of the five runs has no share of the bar, but can be stopped.
        first = sample_hawkes(
            self.hawkes_source, self.hawkes_mc, **arguments, progress=lambda *_: self.report(0, 1)
        )
        return first.sensitivity(seed=self.given("seed"), progress=self.progress)


def background_labels(events: Catalog) -> Mask | None:
    """Which events the file calls background or main shocks, if it labels every one."""
    if events.added.any():
        return None
    labels = np.char.lower(np.asarray(events.extra.get("background", ()), dtype=str))
    if len(labels) and np.isin(labels, ("true", "false", "1", "0", "1.0", "0.0")).all():
        return np.isin(labels, ("true", "1", "1.0"))
    labels = np.char.lower(np.asarray(events.extra.get("event_type", ()), dtype=str))
    main, after, fore = (np.char.startswith(labels, word) for word in ("main", "after", "fore"))
    return main if main.any() and after.any() and (main | after | fore).all() else None


def describe_hawkes(fits: Mapping[str, HawkesPosterior]) -> str:
    """Do these data need more than ETAS's shapes? From a fit of each of the three kernels."""
    flexible = fits["nonparametric"]
    comparison = fits["etas"].compare(flexible, fits["semiparametric"])
    table, sooner = comparison.to_dataframe(), flexible.chance_sooner()
    best = comparison.better[0] if comparison.better else table["difference"].iloc[1:].idxmin()
    score = f"WAIC {describe_differences(comparison)[str(best)]}"
    events = f"{len(flexible.events):,} events"
    way, chance = ("sooner", sooner) if sooner >= 0.5 else ("later", 1 - sooner)
    # Where its basis cannot span the lags, the free model makes up such a difference to fit them.
    has_timing = chance >= _SURE and table.loc["nonparametric", "difference"] < 0
    timing = "They do not show that timing depends on the parent's size."
    if has_timing:
        timing = f"Larger parents seem to trigger {way} (chance {min(chance, 0.99):.0%})."
    elif "nonparametric" in comparison.worse:
        timing = "The nonparametric one does clearly worse, so read little into its curves."
    if comparison.better:
        return (
            f"Yes, these {events} need more than ETAS's shapes: the {best} model predicts them "
            f"clearly better ({score}). {timing}"
        )
    verdict = "may need" if has_timing else "show no need for"
    return (
        f"These {events} {verdict} more than ETAS's shapes{', though' if has_timing else ':'} no "
        f"freer model predicts them clearly better (at best, {score}). {timing}"
    )


def describe_held_out(counts: Mapping[str, Distribution]) -> str:
    """The best of three models may still be a poor one, which only the later events can show."""
    ranges = [(count.observed, *count.interval()) for count in counts.values()]
    if not ranges or any(seen is None or low <= seen <= high for seen, low, high in ranges):
        return ""
    return f" None of the three foresaw the {ranges[0][0]:,} events that were held out."


def gap_warnings(snapshot: HawkesResults) -> list[str]:
    """A gap takes the early offspring of large parents, which a free model reads as a discovery."""
    if snapshot.given("hawkes_catalog") == "replenished":
        return []
    try:
        filled = snapshot.replenished
    except CatalogError:
        return []
    start, end = snapshot.hawkes_period
    added = filled.added[
        filled.above(snapshot.hawkes_mc) & (filled.time >= start) & (filled.time <= end)
    ]
    if added.sum() <= _NOTABLE_GAP * len(added):
        return []
    finding = (
        f"About {added.mean():.0%} of the events of this size were missed, which makes large "
        "parents seem to trigger later and less."
    )
    return [
        Advice(
            finding,
            "Raise hawkes_mc, or set hawkes_catalog='replenished'.",
            on_screen=f"{finding} Raise “Smallest magnitude”, or",
            button="Use the replenished catalog",
            changes={"hawkes_catalog": "replenished"},
        )
    ]


def hawkes_code(snapshot: HawkesResults) -> list[str]:
    """Lines of the script for the Hawkes models, if any was set up or has been run."""
    traits = HawkesSettings.class_traits().items()
    is_set = any(snapshot.given(name) != trait.default_value for name, trait in traits)
    try:
        samplers = {kernel: snapshot.hawkes_sampler(kernel) for kernel in snapshot.hawkes_kernels}
    except CatalogError:
        return []
    if not (is_set or any(sampler.done for sampler in samplers.values())):
        return []
    catalog = "result.catalog" if snapshot.given("hawkes_catalog") == "replenished" else "catalog"
    lines, usual = ["", "hawkes = {}"], asdict(HawkesModel()) | {"priors": "weak", "kernel": ""}
    for kernel, sampler in samplers.items():
        listed = "".join(
            f", {name}={value!r}"
            for name, value in snapshot._hawkes_arguments(kernel).items()
            if value != usual.get(name)
        )
        lines += [
            f"sampler = cf.HawkesSampler({catalog}, {float(snapshot.hawkes_mc)!r}{listed})",
            *[f"sampler.sweeps = {sampler.sweeps}"] * (sampler.sweeps != SWEEPS),
            f"hawkes[{kernel!r}] = sampler.run()",
        ]
    lines.append('print(*hawkes.values(), sep="\\n\\n")')
    if len(samplers) > 1:
        lines.append(
            "print(hawkes['etas'].compare(hawkes['nonparametric'], hawkes['semiparametric']))"
        )
    return lines

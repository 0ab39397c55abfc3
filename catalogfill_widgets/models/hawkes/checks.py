"""The warnings that a Hawkes fit carries."""

import math

import numpy as np

from ...errors import Advice
from ...wording import two_figures
from .excitation import ErlangExcitation
from .model import MOST_TERMS
from .posterior import HawkesPosterior, diagnose

# The basis parameters can trade off against each other freely. These are what the data decide.
_WATCHED = {
    "mu": "the background rate",
    "rho": "ρ",
    "top_productivity": "the largest event's productivity",
    "typical_lag": "the offspring's lags",
}
_MAX_R_HAT = 1.1
_LEAST_EFFECTIVE_SIZE = 40
_FEW_EVENTS = 50
_MANY_TIES = 0.1
# ρ presses against its bound if a quarter of the draws are above this.
_AGAINST_THE_BOUND = 0.96
# Triggering is standing in for a drift if the events are this far from evenly spread in time, most
# are offspring, lags outlast the mean wait, and the largest event has under this many times ρ.
_UNEVEN = 0.25
_FLAT = 10.0
# The basis is too short if the last fifth of its terms has this share of a large event's offspring.
_CROWDED_END = 0.05


def fit_warnings(posterior: HawkesPosterior, warmup: int) -> tuple[str, ...]:
    """Sentences for the user. The fit itself is judged only once the chains have warmed up."""
    if posterior.sweeps < 2 * warmup:
        return ("The chains are still warming up, so the curves will change.", *_data(posterior))
    checks = (_data, mixing_warnings, _drift, _stability, _short_basis)
    return tuple(sentence for check in checks for sentence in check(posterior))


def _data(posterior: HawkesPosterior) -> list[str]:
    time = posterior.events.time
    tied, found = np.mean(np.diff(time) == 0), []
    if len(time) < _FEW_EVENTS:
        found.append(f"With only {len(time)} events, the curves show mostly the prior.")
    if tied > _MANY_TIES:
        found.append(
            f"{tied:.0%} of the events share their time with the one before. They cannot trigger "
            "each other, so short lags are undercounted."
        )
    training = posterior.training
    if any(
        start < training.end and end > training.start for start, end in training.catalog.outages
    ):
        finding = "The Hawkes models cannot leave an outage unscored, and take it for a quiet time."
        found.append(Advice(finding, "Train on the time before it, or use fit_etas()."))
    return found


def mixing_warnings(posterior: HawkesPosterior) -> list[str]:
    """Nothing where the chains agree on what the data decide."""
    table = diagnose(posterior.draws[["chain", *_WATCHED]]).dropna()
    poor = table[(table["r_hat"] > _MAX_R_HAT) | (table["ess"] < _LEAST_EFFECTIVE_SIZE)]
    if len(table) and poor.empty:
        return []
    finding = "There are too few draws to tell whether the chains have mixed."
    if not poor.empty:
        worst = poor.loc[poor["r_hat"].idxmax()]
        finding = (
            f"The chains have not settled on {_WATCHED[str(worst.name)]} (R-hat "
            f"{worst['r_hat']:.2f}, {worst['ess']:.0f} effective draws)."
        )
    way_out = "Run more sweeps before trusting the bands."
    return [Advice(finding, way_out, on_screen=f"{finding} Press “Run longer”.", kind="mixing")]


def _drift(posterior: HawkesPosterior) -> list[str]:
    training, medians = posterior.training, posterior.draws.median()
    span = training.end - training.start
    elapsed = (posterior.events.time - training.start) / span
    is_uneven = np.abs(elapsed - np.linspace(0, 1, len(elapsed))).max() > _UNEVEN
    is_flat = medians["rho"] > 0.5 and medians["top_productivity"] < _FLAT * medians["rho"]
    is_slow = medians["typical_lag"] > span / len(elapsed)
    if not (is_uneven and is_flat and is_slow and len(elapsed) >= _FEW_EVENTS):
        return []
    is_constant = posterior.model.background == "constant"
    finding = (
        "The rate changes over the period, and events of every size get the credit alike. That may "
        "be a change in recording or in the background, and not triggering."
    )
    way_out = "Select a period in which the catalog is complete, or replenish it"
    varying = ", or try background='erlang'" * is_constant
    return [
        Advice(
            finding,
            f"{way_out}{varying}.",
            on_screen=f"{finding} Under Events, drag a period in which the catalog is complete.",
            button="Let the background vary" * is_constant,
            changes={"hawkes_background": "erlang"},
        )
    ]


def _stability(posterior: HawkesPosterior) -> list[str]:
    if posterior.model.is_nonparametric:
        rho = posterior.draws["rho"].median()
        explosive = f"ρ is about {rho:.2f}. Above 1 sequences never die out, so distrust forecasts."
        return [explosive] if rho > 1 else []
    if posterior.draws["rho"].quantile(0.75) < _AGAINST_THE_BOUND:
        return []
    finding = "ρ presses against 1, the limit of this model, which holds productivity down."
    if math.isfinite(posterior.training.top):
        return [finding]
    top = round(float(posterior.training.catalog.magnitude.max()) + 0.1, 1)
    return [
        Advice(
            finding,
            "A mark_space with a top loosens it.",
            on_screen=finding,
            button=f"Set “Largest possible” to {top:g}",
            changes={"hawkes_max_magnitude": top},
        )
    ]


def _short_basis(posterior: HawkesPosterior) -> list[str]:
    excitation, training = posterior.process.excitation, posterior.training
    if not isinstance(excitation, ErlangExcitation):
        return []
    weights = excitation.lag_weights(posterior.events.magnitude.max() - training.bottom)
    terms = weights.shape[1]
    reach = terms * np.median(excitation.theta)
    at_end = np.median(weights[:, int(0.8 * terms) :].sum(axis=1))
    if at_end < _CROWDED_END or reach > training.end - training.start:
        return []
    days = two_figures(reach)
    finding = (
        f"Offspring still come after {days} days, where the basis ends, and later ones are "
        "credited elsewhere."
    )
    longer = min(2 * terms, MOST_TERMS)
    return [
        Advice(
            finding,
            "Raise lag_terms (L), or compare with the other kernels.",
            on_screen=finding,
            button=f"Raise “Lag detail” to {longer}" * (longer > terms),
            changes={"hawkes_lag_terms": longer},
        )
    ]

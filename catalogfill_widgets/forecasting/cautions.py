"""The reasons to doubt a forecast, and the b-value that it can rely on."""

import numpy as np

from ..arrays import Mask
from ..completeness.magnitudes.b_value import estimate_b
from ..errors import CatalogError, muted_warnings
from ..models.censoring.observation import Observation
from ..models.etas.fit import EtasFit
from ..models.etas.likelihood import expected_count
from ..models.etas.posterior import EtasPosterior
from .futures import Futures

#: b-positive replaces the classic b when it is higher by this much, and by this many errors.
_NOTABLE_B, _B_ERRORS = 0.05, 3.0
#: The model is checked against this many of the latest events, which chance moves by a tenth.
_RECENT_EVENTS = 100
_NOTABLE_MISFIT = 1.5


def forecast_b_value(fitted: Observation) -> tuple[float, list[str]]:
    """The model's own b, unless it is the classic estimate and a gap has lowered it.

    Large events trigger the most, so a low b makes a sound model explode.
    """
    if fitted.completeness is not None or fitted.given_b_value is not None:
        return fitted.b_value, []
    catalog = fitted.catalog
    recorded = (catalog.time >= fitted.start) & (catalog.time <= fitted.end) & ~catalog.added
    try:
        with muted_warnings():
            positive = estimate_b(catalog.subset(recorded), fitted.mc, method="positive")
    except CatalogError:
        return fitted.b_value, []
    if positive.value - fitted.b_value < max(_NOTABLE_B, _B_ERRORS * positive.stderr):
        return fitted.b_value, []
    return positive.value, [
        f"Small events seem to be missing: b reads {fitted.b_value:.2f}, so b-positive, "
        f"{positive.value:.2f}, is used. The rates may be biased too. Prefer a censored fit."
    ]


def forecast_warnings(
    model: EtasFit | EtasPosterior, past: Observation, futures: Futures, stopped: Mask
) -> list[str]:
    """Sentences for the user. ``past`` is all that is known when the forecast is made."""
    cautions = []
    start = futures.times[0]
    if stopped.any():
        is_supercritical = futures.branching_ratio(model.parameters) >= 1
        cause = "The model is supercritical: " if is_supercritical else ""
        cautions.append(
            f"{cause}{stopped.sum():,} of {len(stopped):,} runs were stopped at the limit of "
            f"{futures.max_events:,} events, so their counts are too low. Shorten the window, "
            "lower max_magnitude or raise max_events."
        )
    if start < model.end:
        cautions.append(
            f"The model was fitted up to day {model.end:g}, so it has seen the forecast's window. "
            f"For a fair test, fit with end={start:g}."
        )
    return cautions + _recent_misfit(model, past)


def _recent_misfit(model: EtasFit | EtasPosterior, past: Observation) -> list[str]:
    """A model that is wrong about the present rate will be wrong about the coming one."""
    scored = past.time[past.scored]
    if len(scored) <= _RECENT_EVENTS:
        return []
    since = scored[-_RECENT_EVENTS - 1]
    ends = np.array([since, past.end])
    (expected,) = np.diff(expected_count(model.parameters, past, model.missed_triggers, ends))
    count = np.count_nonzero(scored > since)
    if expected / _NOTABLE_MISFIT <= count <= expected * _NOTABLE_MISFIT:
        return []
    return [
        f"The model expects {expected:,.0f} events where the last {count} came, so the forecast "
        f"is likely too {'low' if expected < count else 'high'}. Fit from a later start, or at a "
        "higher mc."
    ]

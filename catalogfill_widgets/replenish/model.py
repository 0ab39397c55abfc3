"""Replenishing from a censored ETAS fit, so that added events have aftershocks of their own.

The background and every event, recorded or added, trigger as the model says. Of their offspring
only those are kept that the network would have missed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import softmax

from ..arrays import Floats, Seed
from ..catalog import Catalog, check_catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.true_rate import MOST_SHIFT
from ..errors import Advice, CatalogError, check_seed, muted_warnings, warn_all
from ..gap_search import find_completeness
from ..models.censoring.missed import MissedEvents, MissedProductivity
from ..models.censoring.observation import Observation
from ..models.etas.branching import Branching, Generation
from ..models.etas.fit import EtasFit, fit_etas
from ..models.etas.likelihood import EtasLikelihood
from ..models.etas.parameters import EtasParameters
from ..models.gutenberg_richter import GutenbergRichter
from ..results import Result
from .locations import MAP_BIN, NEIGHBOURS, SMOOTHING_KM, locate_added
from .rate import runaway_warnings, unmissable_notes

# A draw may hold a large shock whose aftershocks the record does not show. So one of this many
# is picked, by how well it explains the recorded events.
_DRAWS = 8
# Beyond this many events for each recorded one, the catalog would be the model's alone.
_MOST_ADDED = 50
# The fitted K counts for as much as this many events in the gaps, and is moved within this factor.
_WEIGHT_OF_FIT, _K_REACH = 30, 4.0


@dataclass(frozen=True, repr=False, eq=False)
class EtasReplenishment(Result):
    """What `replenish_etas` returns.

    Attributes
    ----------
    catalog, observed
        Every input event plus the new ones, marked in ``catalog.added``; and the input.
    added_count, expected_count
        The number added in this draw, and the model's estimate of the number missing.
    fit
        The censored fit from which the events were drawn. Its K is first matched to the gaps.
    """

    catalog: Catalog
    observed: Catalog
    mc: float
    curve: CompletenessCurve
    b_value: float
    added_count: int
    expected_count: float
    fit: EtasFit
    _start: "_Matched"

    @property
    def region(self) -> Region:
        """The area under the curve."""
        return self.curve.to_region(self.observed, self.mc)

    def to_dataframe(self) -> pd.DataFrame:
        """The replenished catalog, one row an event."""
        return self.catalog.to_dataframe()

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence if an added event is so large that no network would have missed it."""
        return unmissable_notes(self.catalog, self.observed, self.mc)

    def _notes(self) -> tuple[str, ...]:
        return self.notes

    def _title(self) -> str:
        return f"The fitted ETAS model added {self.added_count:,} events of M ≥ {self.mc:g}."

    def _summary(self) -> pd.DataFrame:
        rows = {"expected to be missing": round(self.expected_count), "added": self.added_count}
        return pd.Series(rows).to_frame("events")


def replenish_etas(
    catalog: Catalog,
    mc: float,
    completeness: CompletenessCurve | Region | None = None,
    *,
    b_value: float | None = None,
    locations: str | None = "kernel",
    smoothing: float = SMOOTHING_KM,
    map_bin: float = MAP_BIN,
    neighbours: int = NEIGHBOURS,
    seed: Seed = None,
) -> EtasReplenishment:
    """Fill the gap with events drawn from a censored ETAS fit.

    Unlike those of `bepit` and `restore`, they have aftershocks of their own, and they fill the
    first seconds, in which nothing was recorded. In return they rest on the model: fitting ETAS to
    the result mostly gives back the censored fit, and is no check of it.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude to fill down to.
    completeness
        A curve, or a region whose upper edge is one. By default, `find_completeness`.
    b_value
        By default, that of the events above the curve.
    locations, smoothing, map_bin, neighbours
        How added events get epicentres, as in `restore`.
    seed
        One seed gives one result.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> example = cf.example("sequence")
    >>> filled = cf.replenish_etas(example.observed, example.mc, seed=0)
    >>> 0.7 < filled.added_count / len(example.missing) < 1.4
    True
    """
    check_catalog(catalog)
    rng = check_seed(seed)
    with muted_warnings():
        curve = find_completeness(catalog, mc) if completeness is None else completeness
        fit = fit_etas(catalog, mc, completeness=curve, b_value=b_value)
    observation = fit._observation
    matched = _Matched.of(fit, is_b_given=b_value is not None)
    time, magnitude = _likely_draw(matched.model, MissedEvents.under(observation), rng)
    places = locate_added(
        catalog, time, locations, rng, smoothing=smoothing, map_bin=map_bin, neighbours=neighbours
    )
    return EtasReplenishment(
        catalog.with_added(time, magnitude, **places),
        catalog,
        fit.mc,
        curve.to_curve() if isinstance(curve, Region) else curve,
        fit.b_value,
        len(time),
        matched.missing,
        fit,
        matched,
        warnings=warn_all([*runaway_warnings(catalog, mc, magnitude), *fit.warnings]),
    )


def redraw(result: EtasReplenishment, rng: np.random.Generator) -> Catalog:
    """A draw that carries the errors of the fit too, without epicentres."""
    matched = result._start.resampled(result.fit, rng)
    missed = MissedEvents.under(matched.observation)
    return result.observed.with_added(*_likely_draw(matched.model, missed, rng))


def draw_added_count(result: EtasReplenishment, seed: Seed) -> int:
    """The number that such a draw adds, without drawing the events."""
    rng = np.random.default_rng(seed)
    most = _MOST_ADDED * len(result.fit._observation.time)
    return int(rng.poisson(np.fmin(result._start.resampled(result.fit, rng).missing, most)))


@dataclass(frozen=True, eq=False)
class _Matched:
    """A model with the K that gives the gaps their count above the curve, and the number missing.

    The fit is ruled by the many events outside the gaps, and real sequences stray from it.
    """

    observation: Observation
    model: EtasParameters
    missing: float
    #: The count that was matched, and how many events it and b rest on. None where b was given.
    target: float
    events: int
    b_events: int | None

    @classmethod
    def of(cls, fit: EtasFit, is_b_given: bool) -> "_Matched":
        seen = fit._observation
        events = int(np.count_nonzero(seen.event_rise[seen.scored])) + _WEIGHT_OF_FIT
        return cls(
            seen,
            *_match(
                seen, fit.parameters, lambda fitted: fitted * events / (fitted + _WEIGHT_OF_FIT)
            ),
            events,
            None if is_b_given else fit.count,
        )

    def resampled(self, fit: EtasFit, rng: np.random.Generator) -> "_Matched":
        """With the parameters, b and the count each drawn from its error."""
        covariance = fit.covariance.fillna(0)
        values = np.array([getattr(self.model, name) for name in covariance])
        # All but α are positive, so they vary by a factor.
        is_log = (covariance.columns != "alpha") & (values > 0)
        scale = np.array(
            [getattr(fit, name) if log else 1 for name, log in zip(covariance, is_log, strict=True)]
        )
        shift = rng.multivariate_normal(
            0 * values, covariance.to_numpy() / np.outer(scale, scale), check_valid="ignore"
        ).clip(-MOST_SHIFT, MOST_SHIFT)
        drawn = np.where(
            is_log, values * np.exp(shift), np.maximum(values + shift * (values > 0), 0)
        )
        model = replace(self.model, **dict(zip(covariance, drawn.tolist(), strict=True)))
        b_value = fit.b_value * (rng.gamma(self.b_events) / self.b_events if self.b_events else 1)
        seen = replace(self.observation, given_b_value=b_value)
        target = self.target * rng.gamma(self.events) / self.events
        return _Matched(seen, *_match(seen, model, lambda _: target), self.events, self.b_events)


def _match(
    seen: Observation, model: EtasParameters, aim: Callable[[float], float]
) -> tuple[EtasParameters, float, float]:
    """The matched model, the number missing, and the count that ``aim`` made of the model's own."""
    likelihood = EtasLikelihood(seen, True, (model.c, model.c))
    middles = likelihood.grid - likelihood.gaps / 2
    in_gap = seen.rise(middles) > 0

    @cache
    def above_curve(log_factor: float) -> float:
        counts = likelihood.rate_and_counts(replace(model, k=np.exp(log_factor) * model.k))[1]
        return float(np.fmin(counts[in_gap].sum(), 1e300))

    target, reach = aim(above_curve(0.0)), np.log(_K_REACH)
    if above_curve(-reach) < target < above_curve(reach):
        shift = brentq(lambda shift: np.log(above_curve(shift) / target), -reach, reach, xtol=2e-3)
        model = replace(model, k=np.exp(shift) * model.k)
    missed = MissedProductivity(MissedEvents.under(seen), middles)
    return model, float(missed(0.0) @ likelihood.true_rate(model)[1]), target


def _likely_draw(model: EtasParameters, missed: MissedEvents, rng: np.random.Generator) -> Floats:
    """Rows of times and magnitudes: importance resampling, given the recorded events."""
    draws = [draw for _ in range(_DRAWS) if (draw := _draw(model, missed, rng)) is not None]
    if not draws:
        raise CatalogError(
            Advice(
                f"The fitted model adds over {_MOST_ADDED} events for each one recorded.",
                "Raise mc, or lower the boundary.",
                on_screen="The model adds events without end. Raise Mc, or lower the boundary.",
            )
        )
    scores = [_log_likelihood(model, missed.observation, draw) for draw in draws]
    return draws[rng.choice(len(draws), p=softmax(scores))]


def _draw(model: EtasParameters, missed: MissedEvents, rng: np.random.Generator) -> Floats | None:
    """One generation of missed events after another, or None if they do not die out."""
    seen, start = missed.observation, missed.observation.start
    law = GutenbergRichter(seen.mc, seen.b_value, step=seen.catalog.magnitude_step)
    branching, limit = Branching(model, law, seen.end - start), _MOST_ADDED * len(seen.time)

    def only_missed(events: Generation) -> Generation:
        kept = rng.random(len(events.time)) < missed.chance(events.time + start, events.magnitude)
        return Generation(events.time[kept], events.magnitude[kept], events.parent[kept])

    added = [only_missed(branching.founders(np.empty((0, 2)), rng, limit))]
    parents = Generation(
        np.r_[seen.time - start, added[0].time],
        np.r_[seen.magnitude, added[0].magnitude],
        np.zeros(0, int),
    )
    while len(parents.time):
        added.append(parents := only_missed(branching.children(parents, rng, limit)))
        if sum(len(generation.time) for generation in added) >= limit:
            return None
    time, magnitude, _ = map(np.concatenate, zip(*added, strict=True))
    return np.array([time + start, magnitude])[:, np.argsort(time)]


def _log_likelihood(model: EtasParameters, seen: Observation, draw: Floats) -> float:
    """Of the events above the curve, when those of a draw trigger too."""
    events = np.c_[[seen.time, seen.magnitude], draw]
    filled = Catalog(*events, magnitude_step=seen.catalog.magnitude_step)
    completed = replace(seen, catalog=filled, given_b_value=seen.b_value)
    return EtasLikelihood(completed, False, (model.c, model.c)).value(model)

"""From generic values to those of one sequence, by Bayes's rule.

Two models compete. In both, the rate of events of magnitude m or more is

    [μ + Σ 10^(aᵢ + Mᵢ − m₀) · (t − tᵢ + c)^−p] · 10^(−b(m − m₀))

with m₀ three units below the mainshock. They differ in which events trigger. The likelihood is
tempered on purpose, since no real sequence keeps to either model: see `_interval_weights`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ..arrays import Floats, Ints
from ..completeness.shocks import MAINSHOCK_RANGE
from ..magnitudes import TOLERANCE
from ..models.omori.law import omori_integral
from .constants import (
    B_PRIOR_EVENTS,
    BACKGROUND_SPREAD,
    DIRECT_A_DEFICIT,
    DIRECT_P_EXCESS,
    ETAS_TRIGGER_RANGE,
    IMPORTANCE_DRAWS,
    IMPORTANCE_ROUNDS,
    MODEL_ERROR_SCALE,
    MONTH,
    MOST_EFFECTIVE_EVENTS,
    MOST_EFFECTIVE_MAGNITUDES,
    MOST_PARENTS,
    OMORI_SECONDARY_SHARE,
    P_SPREAD,
    P_STEP_COUNT,
    PIVOT,
    SHARED_DEPARTURE,
    SHOCK_A_SPREAD,
    SHOCKS_WITH_OWN_A,
    UNKNOWN_BACKGROUND,
)
from .generic import Regime
from .observed import ObservedSequence


class Model(NamedTuple):
    """One account of who triggers whom."""

    name: str
    #: Events trigger down to this far below the mainshock.
    reach: float
    #: How much of a sequence is left to its aftershocks' own aftershocks, from 0 to 1. The more,
    #: the fewer and briefer are a shock's direct ones, beside the regime's whole sequences.
    secondary_share: float


MODELS = (
    Model("Omori", MAINSHOCK_RANGE, OMORI_SECONDARY_SHARE),
    Model("ETAS", ETAS_TRIGGER_RANGE, 1.0),
)


class Tuning(NamedTuple):
    """The constants that matter most to the score. The benchmark cross-validates them."""

    most_events: float = MOST_EFFECTIVE_EVENTS
    b_events: float = B_PRIOR_EVENTS
    scatter: float = MODEL_ERROR_SCALE
    steepening: float = DIRECT_P_EXCESS


#: The values of p, in standard deviations of its prior.
_P_STEPS = np.linspace(-3, 3, P_STEP_COUNT)
#: b, p, the sequence's a, that of its other events, μ, and the a of each shock with its own.
_UNKNOWNS = 5 + SHOCKS_WITH_OWN_A


class Draws(NamedTuple):
    """Parameters, a row for each draw. Rates are of events of m₀ or more."""

    b: Floats
    p_step: Ints
    background: Floats
    #: 10^a of each shock that has its own, and last of all other events, past and to come.
    productivity: Floats


@dataclass(frozen=True, eq=False)
class Parents:
    """The recorded events that trigger in one model, the most important first."""

    time: Floats
    #: Each event's 10^(M − m₀), in the column of its productivity.
    size: Floats
    c: float
    p_values: Floats

    @classmethod
    def of(
        cls, observed: ObservedSequence, model: Model, regime: Regime, tuning: Tuning
    ) -> "Parents":
        events = observed.catalog
        rows = events.magnitude >= observed.magnitude - model.reach - TOLERANCE
        time, size = events.time[rows], 10 ** (events.magnitude[rows] - observed.magnitude + PIVOT)
        lag, span = events.end - time, events.end - observed.edges[0]
        importance = size * omori_integral(lag, lag + max(span, 0.1), regime.c, 1.0)
        if shock := observed.mainshock:
            importance[np.where(time == shock.time, size, 0).argmax()] = np.inf
        order = np.argsort(-importance, kind="stable")[:MOST_PARENTS]
        columns = np.eye(SHOCKS_WITH_OWN_A + 1)[np.arange(len(order)).clip(max=SHOCKS_WITH_OWN_A)]
        p_values = regime.p + model.secondary_share * tuning.steepening + P_SPREAD * _P_STEPS
        return cls(time[order], size[order, None] * columns, regime.c, p_values)

    def decay(self, edges: Floats) -> Floats:
        """Σ size·∫(t − tᵢ + c)^−p dt, by value of p, interval and column of productivity."""
        lags = np.maximum(edges[:, None] - self.time, 0)
        cumulative = omori_integral(0.0, lags, self.c, self.p_values[:, None, None]) @ self.size
        return np.diff(cumulative, axis=1).clip(min=0)

    def triggered(self, draws: Draws, decay: Floats) -> Floats:
        """Their direct aftershocks of m₀ or more, by draw and interval."""
        expected = np.empty((len(draws.b), decay.shape[1]))
        for step, table in enumerate(decay):
            rows = draws.p_step == step
            expected[rows] = draws.productivity[rows] @ table.T
        return expected


class Posterior:
    """One model's parameters given a sequence, by adaptive importance sampling.

    Attributes
    ----------
    log_evidence
        How well the model foresaw the sequence, averaged over its prior.
    """

    def __init__(
        self,
        observed: ObservedSequence,
        model: Model,
        regime: Regime,
        tuning: Tuning,
        rng: np.random.Generator,
    ) -> None:
        self.observed, self.model, self.regime, self.tuning = observed, model, regime, tuning
        self.parents = Parents.of(observed, model, regime, tuning)
        self._decay = self.parents.decay(observed.edges)

        noise = rng.standard_normal((IMPORTANCE_DRAWS, _UNKNOWNS))
        noise = np.concatenate([noise[::2], -noise[::2]])
        centre, factor = np.zeros(_UNKNOWNS), np.eye(_UNKNOWNS)
        for _ in range(IMPORTANCE_ROUNDS):
            self._scores = centre + noise @ factor.T
            prior_over_proposal = np.sum(noise**2 - self._scores**2, axis=1) / 2
            prior_over_proposal += np.log(factor.diagonal()).sum()
            log_weights = self._log_likelihood(self._draws(self._scores)) + prior_over_proposal
            self._weights = softmax(log_weights)
            centre, factor = _next_proposal(self._scores, self._weights)
        self.log_evidence = float(logsumexp(log_weights))

    def draw(self, size: int) -> Draws:
        """Equally likely draws, by systematic resampling."""
        rows = np.searchsorted(self._weights.cumsum(), (np.arange(size) + 0.5) / size)
        return self._draws(self._scores[rows])

    def _draws(self, scores: Floats) -> Draws:
        """The prior, as a map from independent standard normal numbers to parameters."""
        observed, model, regime = self.observed, self.model, self.regime
        b = _b_values(observed, self.tuning, scores[:, 0])
        p_step = np.abs(scores[:, 1, None] - _P_STEPS).argmin(axis=1)

        shared = (
            np.sqrt(regime.a_spread(observed.magnitude) ** 2 - SHOCK_A_SPREAD**2) * scores[:, 2]
        )
        usual = regime.a - model.secondary_share * DIRECT_A_DEFICIT
        others = usual + SHARED_DEPARTURE * shared + SHOCK_A_SPREAD * scores[:, 3]
        own = SHOCK_A_SPREAD * scores[:, 5:]
        a = np.column_stack([others[:, None] + own, others])
        if observed.mainshock:
            a[:, 0] = regime.a + shared + own[:, 0]

        rate, spread = observed.background, BACKGROUND_SPREAD
        if rate is None:
            share, spread = UNKNOWN_BACKGROUND
            span = max(observed.end - observed.edges[0], MONTH)
            rate = share * (observed.counts.sum() + TOLERANCE) / span
        to_pivot = observed.magnitude - PIVOT - observed.catalog.threshold(observed.mc)
        return Draws(b, p_step, rate * np.exp(spread * scores[:, 4]) * 10 ** (-b * to_pivot), 10**a)

    def _log_likelihood(self, draws: Draws) -> Floats:
        """Of Poisson counts in the intervals, each above its own level."""
        observed = self.observed
        expected = self.parents.triggered(draws, self._decay)
        expected += np.outer(draws.background, np.diff(observed.edges))
        above_pivot = observed.levels - observed.magnitude + PIVOT
        expected *= np.exp(np.outer(-np.log(10) * draws.b, above_pivot))
        weights = _interval_weights(observed, self.tuning)
        return np.asarray(np.log(expected) @ (weights * observed.counts) - expected @ weights)


def _interval_weights(observed: ObservedSequence, tuning: Tuning) -> Floats:
    """How much each interval counts in the likelihood.

    A sequence drifts, and its first hours are the least complete, so the weight grows in
    proportion to the time since it began. All are then scaled down, so that thousands of events
    cannot pin the parameters more tightly than the model deserves.
    """
    since = observed.edges - observed.edges[0]
    recency = (since[:-1] + since[1:]) / 2 / since[-1:]
    return np.asarray(recency / (1 + recency @ observed.counts / tuning.most_events))


def _b_values(observed: ObservedSequence, tuning: Tuning, scores: Floats) -> Floats:
    """Aki's estimate, drawn towards 1, with its error."""
    count = observed.counts.sum()
    weight = 1 / (1 + count / MOST_EFFECTIVE_MAGNITUDES)
    events = tuning.b_events + weight * count
    mean = events / (tuning.b_events + weight * observed.excess * np.log(10))
    return np.asarray(mean * np.exp(scores / np.sqrt(events)))


def _next_proposal(scores: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A normal law a little wider than the weighted draws, and near the prior's if they are few."""
    centre = weights @ scores
    covariance = (scores - centre).T * weights @ (scores - centre)
    trust = 1 / (1 + _UNKNOWNS * (weights @ weights))
    blend = 1.2 * trust * covariance + (1 - trust) * np.eye(_UNKNOWNS)
    return centre, np.asarray(np.linalg.cholesky(blend), dtype=float)

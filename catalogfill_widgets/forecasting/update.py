"""From generic values to those of one sequence, by Bayes's rule.

Two models compete. In both, the rate of events of magnitude m or more is

    [μ + Σ 10^(aᵢ + Mᵢ − m₀) · (t − tᵢ + c)^−p] · 10^(−b(m − m₀))

with m₀ three units below the mainshock. They differ in which events trigger. The likelihood is
weakened on purpose, since no real sequence keeps to either model: see `_interval_weights`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from ..arrays import Floats, Ints
from ..completeness.shocks import MAINSHOCK_RANGE
from ..magnitudes import TOLERANCE
from ..models.omori.law import omori_integral
from .generic import Regime
from .past import MONTH, Past


class Model(NamedTuple):
    """One account of who triggers whom."""

    name: str
    #: Events trigger down to this far below the mainshock.
    reach: float
    #: How much of a sequence is left to its aftershocks' own aftershocks, from 0 to 1. The more,
    #: the fewer and briefer are a shock's direct ones, beside the regime's whole sequences.
    indirectness: float


MODELS = (Model("Omori", MAINSHOCK_RANGE, 0.5), Model("ETAS", 2.5, 1.0))


class Tuning(NamedTuple):
    """The constants that matter most to the score. The benchmark cross-validates them."""

    #: However many events there are, they weigh no more than this many.
    most_events: float = 60.0
    #: The prior b = 1 weighs as much as this many magnitudes.
    b_events: float = 25.0
    #: The scale of the factor, in its logarithm, by which the coming rate departs from the model.
    scatter: float = 0.28
    #: Direct aftershocks decay with a p this much above that of whole sequences.
    steepening: float = 0.1


#: m₀ lies this far below the mainshock: amid the data, so that b and a hardly trade off.
PIVOT = 3.0
#: Standard deviations: of log10 productivity between the shocks of one sequence, and of p.
_OWN_SPREAD, _P_SPREAD = 0.3, 0.15
#: Events other than the mainshock have an a lower by this much, and this share of its departure.
_FEWER_DIRECT, _SHARED_DEPARTURE = 0.2, 0.3
#: The spread of ln μ about the earlier rate. Without one, μ is about 0.3% of the mean rate.
_BACKGROUND_SPREAD, _UNKNOWN_BACKGROUND = 0.5, (0.003, np.log(10))
#: Magnitudes weigh no more than this many: real ones follow Gutenberg–Richter to about 5% in b.
_MOST_MAGNITUDES = 500
#: The mainshock and the next two shocks in importance each have a productivity of their own.
_OWN_SHOCKS, _MOST_PARENTS = 3, 400
#: p takes these steps, in standard deviations, so that its integrals can be tabled.
_P_STEPS = np.linspace(-3, 3, 13)
_UNKNOWNS, _TRIALS, _ROUNDS = 5 + _OWN_SHOCKS, 1500, 3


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
    def of(cls, past: Past, model: Model, regime: Regime, tuning: Tuning) -> "Parents":
        events = past.catalog
        rows = events.magnitude >= past.magnitude - model.reach - TOLERANCE
        time, size = events.time[rows], 10 ** (events.magnitude[rows] - past.magnitude + PIVOT)
        lag, span = events.end - time, events.end - past.edges[0]
        importance = size * omori_integral(lag, lag + max(span, 0.1), regime.c, 1.0)
        if shock := past.mainshock:
            importance[np.where(time == shock.time, size, 0).argmax()] = np.inf
        order = np.argsort(-importance, kind="stable")[:_MOST_PARENTS]
        columns = np.eye(_OWN_SHOCKS + 1)[np.arange(len(order)).clip(max=_OWN_SHOCKS)]
        p_values = regime.p + model.indirectness * tuning.steepening + _P_SPREAD * _P_STEPS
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
        past: Past,
        model: Model,
        regime: Regime,
        tuning: Tuning,
        rng: np.random.Generator,
    ) -> None:
        self.past, self.model, self.regime, self.tuning = past, model, regime, tuning
        self.parents = Parents.of(past, model, regime, tuning)
        self._decay = self.parents.decay(past.edges)

        noise = rng.standard_normal((_TRIALS, _UNKNOWNS))
        noise = np.concatenate([noise[::2], -noise[::2]])
        centre, factor = np.zeros(_UNKNOWNS), np.eye(_UNKNOWNS)
        for _ in range(_ROUNDS):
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
        past, model, regime = self.past, self.model, self.regime
        b = _b_values(past, self.tuning, scores[:, 0])
        p_step = np.abs(scores[:, 1, None] - _P_STEPS).argmin(axis=1)

        shared = np.sqrt(regime.a_spread**2 - _OWN_SPREAD**2) * scores[:, 2]
        usual = regime.a - model.indirectness * _FEWER_DIRECT
        others = usual + _SHARED_DEPARTURE * shared + _OWN_SPREAD * scores[:, 3]
        own = _OWN_SPREAD * scores[:, 5:]
        a = np.column_stack([others[:, None] + own, others])
        if past.mainshock:
            a[:, 0] = regime.a + shared + own[:, 0]

        rate, spread = past.background, _BACKGROUND_SPREAD
        if rate is None:
            share, spread = _UNKNOWN_BACKGROUND
            span = max(past.end - past.edges[0], MONTH)
            rate = share * (past.counts.sum() + TOLERANCE) / span
        to_pivot = past.magnitude - PIVOT - past.catalog.threshold(past.mc)
        return Draws(b, p_step, rate * np.exp(spread * scores[:, 4]) * 10 ** (-b * to_pivot), 10**a)

    def _log_likelihood(self, draws: Draws) -> Floats:
        """Of Poisson counts in the intervals, each above its own level."""
        past = self.past
        expected = self.parents.triggered(draws, self._decay)
        expected += np.outer(draws.background, np.diff(past.edges))
        above_pivot = past.levels - past.magnitude + PIVOT
        expected *= np.exp(np.outer(-np.log(10) * draws.b, above_pivot))
        weights = _interval_weights(past, self.tuning)
        return np.asarray(np.log(expected) @ (weights * past.counts) - expected @ weights)


def _interval_weights(past: Past, tuning: Tuning) -> Floats:
    """How much each interval counts in the likelihood.

    A sequence drifts, and its first hours are the least complete, so the weight grows in
    proportion to the time since it began. All are then scaled down, so that thousands of events
    cannot pin the parameters more tightly than the model deserves.
    """
    since = past.edges - past.edges[0]
    recency = (since[:-1] + since[1:]) / 2 / since[-1:]
    return np.asarray(recency / (1 + recency @ past.counts / tuning.most_events))


def _b_values(past: Past, tuning: Tuning, scores: Floats) -> Floats:
    """Aki's estimate, drawn towards 1, with its error."""
    count = past.counts.sum()
    weight = 1 / (1 + count / _MOST_MAGNITUDES)
    events = tuning.b_events + weight * count
    mean = events / (tuning.b_events + weight * past.excess * np.log(10))
    return np.asarray(mean * np.exp(scores / np.sqrt(events)))


def _next_proposal(scores: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """A normal law a little wider than the weighted draws, and near the prior's if they are few."""
    centre = weights @ scores
    covariance = (scores - centre).T * weights @ (scores - centre)
    trust = 1 / (1 + _UNKNOWNS * (weights @ weights))
    blend = 1.2 * trust * covariance + (1 - trust) * np.eye(_UNKNOWNS)
    return centre, np.asarray(np.linalg.cholesky(blend), dtype=float)

"""One Markov chain of any kernel. Its path depends on its seed, and not on where it pauses."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import digamma

from ...arrays import Floats, Mask
from . import etas, nonparametric, semiparametric
from .background import ConstantBackground, ErlangBackground
from .basis import LARGEST_POWER, Singles, prior_shapes
from .excitation import (
    BetaMarks,
    ErlangExcitation,
    Excitation,
    ExponentialMarks,
    PowerLawExcitation,
    UniformExcitation,
)
from .mcmc import (
    A_ALPHA,
    A_Z,
    B2,
    B_Z,
    BACKGROUND,
    C0,
    ETA,
    MU,
    NAMES,
    PHI,
    PSI,
    SHARE,
    THETA,
    C,
    E,
    P,
    State,
    new_walk,
)
from .model import BACKGROUND_TERMS, Events, HawkesModel
from .simulation import Process

# Chains start with about this many offspring an event, spread over the whole basis.
_FIRST_RHO = 0.5

# The background's terms start out reaching this far past the end of the training period.
_BACKGROUND_OVERHANG = 1.4
# The proposals' gain halves over the first few dozen sweeps, and keeps falling.
_GAIN_SWEEPS = 10


class Triggering(NamedTuple):
    """What a kernel's draws stand for."""

    excitation: Excitation
    marks: BetaMarks | ExponentialMarks
    rho: Floats


class Kernel(ABC):
    """The part of a chain that differs between the three models."""

    @abstractmethod
    def __init__(self, model: HawkesModel, events: Events, value: Floats, lag: float) -> None:
        """Start from offspring that come about ``lag`` days late, and set ``value`` to match."""

    @abstractmethod
    def advance(self, events: Events, state: State, sweeps: int, rng: Generator) -> None:
        """Run the sweeps in place."""

    @abstractmethod
    def weights(self) -> Floats:
        """A copy of what a draw holds beside the scalar parameters."""

    @abstractmethod
    def functions(self, values: Mapping[str, Floats], weights: Floats, width: float) -> Triggering:
        """Turn draws into functions."""

    @abstractmethod
    def prior_weights(self, values: Mapping[str, Floats], rng: Generator) -> Floats:
        """What `weights` gives, drawn from its prior for each draw of the scalar parameters."""

    def free_memory(self) -> None:  # noqa: B027
        """Free what is needed only from one call of `advance` to the next."""

    def log_lag_sum(self, events: Events, state: State) -> float:
        """Σ ln(lag) over the events that have a parent."""
        lags = (events.time - events.time[state.parent])[state.parent != BACKGROUND]
        return float(np.log(lags).sum())


class Nonparametric(Kernel):
    def __init__(self, model: HawkesModel, events: Events, value: Floats, lag: float) -> None:
        terms, lag_terms = model.magnitude_terms, model.lag_count
        value[B2] *= value[THETA] / lag
        value[THETA], value[SHARE] = lag, 0.5
        value[E] = model.exponent or value[E]
        decay = 1 / np.arange(1, lag_terms + 1)
        u = events.excess / events.width
        self.own = nonparametric.ErlangState(
            np.tile(decay / decay.sum() * _FIRST_RHO / terms, (terms, 1)),
            np.zeros((terms, lag_terms)),
            np.log(u),
            np.log1p(-u),
            free_exponent=model.exponent is None,
            mixed_marks=model.marks == "beta-mixture",
        )
        self._design: Singles | None = None

    def advance(self, events: Events, state: State, sweeps: int, rng: Generator) -> None:
        is_filled = self._design is not None
        if self._design is None:
            self._design = np.empty((len(events.time), self.own.weights.size), np.float32)
        nonparametric.advance(events, state, self.own, self._design, is_filled, sweeps, rng)

    def free_memory(self) -> None:
        self._design = None

    def weights(self) -> Floats:
        return self.own.weights.copy()

    def prior_weights(self, values: Mapping[str, Floats], rng: Generator) -> Floats:
        """ν ~ Ga(c₀H₀, c₀)."""
        size, rows = self.own.weights.shape, np.column_stack([values[name] for name in NAMES])
        return np.array([rng.gamma(prior_shapes(row, *size), 1 / row[C0], size) for row in rows])

    def log_lag_sum(self, events: Events, state: State) -> float:
        """The parents are not drawn, so each lag is taken at its Erlang term's mean of ln x."""
        counts = self.own.counts.sum(axis=0)
        log_lags = digamma(np.arange(1, len(counts) + 1)) + np.log(state.walk.value[THETA])
        return float(counts @ log_lags)

    def functions(self, values: Mapping[str, Floats], weights: Floats, width: float) -> Triggering:
        with np.errstate(over="ignore"):
            power = np.outer(values["e"], np.arange(weights.shape[1])) ** values["d"][:, None]
        power = np.minimum(power, LARGEST_POWER)
        excitation = ErlangExcitation(weights, values["theta"], power, width)
        share = values["share"] if self.own.mixed_marks else np.ones(len(weights))
        marks = BetaMarks(
            np.column_stack([share, 1 - share]),
            np.column_stack([values["a_beta"], values["a_beta2"]]),
            np.column_stack([values["b_beta"], values["b_beta2"]]),
            width,
        )
        return Triggering(excitation, marks, (excitation.totals * marks.moments(power)).sum(axis=1))


class Etas(Kernel):
    def __init__(self, model: HawkesModel, events: Events, value: Floats, lag: float) -> None:
        _start_productivity(events, value)
        value[P], value[C] = 0.5, lag

    def advance(self, events: Events, state: State, sweeps: int, rng: Generator) -> None:
        etas.advance(events, state, sweeps, rng)

    def weights(self) -> Floats:
        return np.empty(0)

    def prior_weights(self, values: Mapping[str, Floats], rng: Generator) -> Floats:
        return np.empty((len(values["p"]), 0))

    def functions(self, values: Mapping[str, Floats], weights: Floats, width: float) -> Triggering:
        excitation = PowerLawExcitation(values["a_alpha"], values["eta"], values["p"], values["c"])
        return _with_exponential_marks(excitation, values, width)


class Semiparametric(Kernel):
    def __init__(self, model: HawkesModel, events: Events, value: Floats, lag: float) -> None:
        _start_productivity(events, value)
        value[A_Z], value[B_Z] = 0.5, lag
        self.own = semiparametric.UniformState(
            np.full(model.lag_count, 1 / model.lag_count),
            lag * np.resize(np.geomspace(0.2, 100, 20), model.lag_count),
            np.zeros(len(events.time), np.int64),
        )

    def advance(self, events: Events, state: State, sweeps: int, rng: Generator) -> None:
        semiparametric.advance(events, state, self.own, sweeps, rng)

    def weights(self) -> Floats:
        return np.stack([self.own.weights, self.own.lengths])

    def prior_weights(self, values: Mapping[str, Floats], rng: Generator) -> Floats:
        """Stick-breaking weights, and lengths Z ~ IG(a, b)."""
        size = len(values["alpha0"]), len(self.own.weights)
        left = np.cumprod(rng.beta(values["alpha0"][:, None], 1, size)[:, :-1], axis=1)
        inverse = np.maximum(rng.standard_gamma(values["a_z"][:, None], size), 1e-200)
        weights = -np.diff(left, prepend=1, append=0)
        return np.stack([weights, values["b_z"][:, None] / inverse], axis=1)

    def functions(self, values: Mapping[str, Floats], weights: Floats, width: float) -> Triggering:
        omega, lengths = weights[:, 0], weights[:, 1]
        excitation = UniformExcitation(values["a_alpha"], values["eta"], omega, lengths)
        return _with_exponential_marks(excitation, values, width)


KERNEL_TYPES: Mapping[str, type[Kernel]] = {
    "nonparametric": Nonparametric,
    "semiparametric": Semiparametric,
    "etas": Etas,
}


def _start_productivity(events: Events, value: Floats) -> None:
    value[PSI] = 1 / max(events.excess.mean(), 0.01)
    value[ETA], value[A_ALPHA] = value[PSI] / 2, _FIRST_RHO / 2


def _with_exponential_marks(
    excitation: Excitation, values: Mapping[str, Floats], width: float
) -> Triggering:
    marks = ExponentialMarks(values["psi"], width)
    return Triggering(excitation, marks, values["a_alpha"] * marks.mean_exponential(values["eta"]))


class Record(NamedTuple):
    """A chain's state after some sweep."""

    sweep: int
    values: Floats
    weights: Floats
    background_weights: Floats
    is_background: Mask
    #: The geometric mean of the lags of the events that have a parent.
    typical_lag: float


class Chain:
    """A chain that tunes its proposals for ``warmup`` sweeps, and is recorded every ``thin``."""

    def __init__(
        self,
        model: HawkesModel,
        events: Events,
        priors: Mapping[str, float],
        warmup: int,
        thin: int,
        rng: Generator,
    ) -> None:
        self.events, self.warmup, self.thin, self.rng, self.done = events, warmup, thin, rng, 0
        count, walk = len(events.time), new_walk(priors)
        rate = walk.value[MU] = (count - events.first) / 2 / events.span
        phi = walk.value[PHI] = _BACKGROUND_OVERHANG * events.span / BACKGROUND_TERMS
        self.state = State(
            walk,
            parent=np.full(count, BACKGROUND, np.int64),
            background_rate=np.full(count, rate),
            background_weights=np.full(
                BACKGROUND_TERMS * (model.background == "erlang"), rate * phi
            ),
            background_sweeps=np.zeros(count, np.int64),
        )
        # Chains start apart, so that R-hat can tell whether they come together.
        lag = np.quantile(np.diff(np.unique(events.time)), 0.3) * math.exp(rng.uniform(-1, 1))
        self.kernel = KERNEL_TYPES[model.kernel](model, events, walk.value, float(lag))

    def advance(self, sweeps: int) -> list[Record]:
        """Run the sweeps, and return the records that they passed."""
        records, goal = [], self.done + sweeps
        while self.done < goal:
            block_start = self.done - self.done % self.thin
            warming = self.done < self.warmup
            self.state.walk.gain[0] = warming / math.sqrt(1 + block_start / _GAIN_SWEEPS)
            stop = min(goal, block_start + self.thin, self.warmup if warming else goal)
            self.kernel.advance(self.events, self.state, stop - self.done, self.rng)
            self.done = stop
            if stop == self.warmup:
                self.state.background_sweeps.fill(0)
            if stop % self.thin == 0:
                records.append(self.record())
        self.kernel.free_memory()
        return records

    def process(
        self, values: Mapping[str, Floats], weights: Floats, omega: Floats
    ) -> tuple[Process, Floats]:
        """The functions that some draws stand for, and their ρ."""
        excitation, marks, rho = self.kernel.functions(values, weights, self.events.width)
        background = (
            ErlangBackground(omega, values["phi"], self.events.span)
            if omega.size
            else ConstantBackground(values["mu"])
        )
        return Process(background, excitation, marks), rho

    def prior_process(self, values: Mapping[str, Floats], rng: Generator) -> tuple[Process, Floats]:
        """The same, with the weights drawn from their priors."""
        e0, phi, b_g0 = (values[name][:, None] for name in ("e0", "phi", "b_g0"))
        omega = rng.gamma(e0 * phi / b_g0, 1 / e0, (len(e0), len(self.state.background_weights)))
        return self.process(values, self.kernel.prior_weights(values, rng), omega)

    def record(self) -> Record:
        """The present state."""
        state = self.state
        is_background = state.parent == BACKGROUND
        offspring = np.count_nonzero(~is_background)
        log_lags = self.kernel.log_lag_sum(self.events, state)
        return Record(
            self.done,
            state.walk.value.copy(),
            self.kernel.weights(),
            state.background_weights.copy(),
            is_background[self.events.first :],
            math.exp(log_lags / offspring) if offspring else math.nan,
        )

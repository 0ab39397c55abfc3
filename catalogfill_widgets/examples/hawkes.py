"""The three simulations of Kim and Kottas (2024), section 4, with their true functions."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Seed
from ..catalog import Catalog
from ..errors import check_seed
from ..models.hawkes.background import ConstantBackground
from ..models.hawkes.excitation import (
    ExponentialMarks,
    ExponentialProductivity,
    pick,
    power_law_density,
    power_law_lags,
    power_law_tail,
)
from ..models.hawkes.simulation import Process, simulate_events

_BOTTOM, _TOP = 4.0, 10.0
_DAYS = 5000.0
_MOST_EVENTS = 1_000_000

#: From parents' magnitudes to the (share, p, c) of each power law in their offspring density.
_PowerLaws = Callable[[Floats], list[tuple[float, ArrayLike, ArrayLike]]]


@dataclass(frozen=True, eq=False)
class _MarkDependentExcitation(ExponentialProductivity):
    laws: _PowerLaws

    def _table(self, excess: Floats) -> Floats:
        """The shares, p and c, each with a row for each parent and a column for each law."""
        laws = [np.broadcast_arrays(*law, excess)[:3] for law in self.laws(_BOTTOM + excess)]
        return np.moveaxis(np.array(laws, dtype=float), 0, -1)

    def density(self, excess: float, lags: Floats) -> Floats:
        shares, p, c = self._table(np.array([excess]))
        return shares @ power_law_density(lags, p.T, c.T)

    def tail(self, excess: float, lags: Floats) -> Floats:
        shares, p, c = self._table(np.array([excess]))
        return shares @ power_law_tail(lags, p.T, c.T)

    def draw_lags(self, draws: Ints, excess: Floats, rng: Generator) -> Floats:
        shares, p, c = self._table(excess)
        chosen = np.arange(len(excess)), pick(shares, rng)
        return power_law_lags(p[chosen], c[chosen], rng)


@dataclass(frozen=True)
class HawkesTruth:
    """A known Hawkes process, whose functions are named as on the result of `sample_hawkes`.

    Background events come at ``mu`` a day, productivity is a·exp(η(κ − 4)), and magnitudes are
    exponential with rate ``psi`` between 4 and 10.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> truth = cf.example("hawkes-mark-dependent").hawkes
    >>> truth.offspring_density(5.0, [0.0]), truth.offspring_density(9.0, [0.0])
    (array([10.]), array([14.]))
    """

    description: str
    mu: float
    a: float
    eta: float
    psi: float
    laws: _PowerLaws
    mc: float = _BOTTOM
    mark_space: tuple[float, float] = (_BOTTOM, _TOP)

    @property
    def b_value(self) -> float:
        return self.psi / math.log(10)

    @property
    def rho(self) -> float:
        """The mean number of direct offspring of an event."""
        return self.a * float(self._marks.mean_exponential(np.array([self.eta]))[0])

    @property
    def _marks(self) -> ExponentialMarks:
        return ExponentialMarks(np.array([self.psi]), _TOP - _BOTTOM)

    @property
    def _excitation(self) -> _MarkDependentExcitation:
        return _MarkDependentExcitation(np.array([self.a]), np.array([self.eta]), self.laws)

    def productivity(self, magnitudes: ArrayLike) -> Floats:
        """α(κ)."""
        return self.a * np.exp(self.eta * (np.asarray(magnitudes, dtype=float) - _BOTTOM))

    def offspring_density(self, magnitude: float, lags: ArrayLike) -> Floats:
        """g_κ(x)."""
        return self._excitation.density(magnitude - _BOTTOM, np.asarray(lags, dtype=float))[0]

    def tail_probability(self, magnitude: float, lags: ArrayLike) -> Floats:
        """The chance of a longer lag than x."""
        return self._excitation.tail(magnitude - _BOTTOM, np.asarray(lags, dtype=float))[0]

    def simulate(self, seed: Seed = None) -> Catalog:
        """5,000 days of events. ``extra["background"]`` says which have no parent."""
        process = Process(ConstantBackground(np.array([self.mu])), self._excitation, self._marks)
        rng = check_seed(seed)
        time, excess, is_background = simulate_events(process, 0, _DAYS, _MOST_EVENTS, rng)
        return Catalog(
            time,
            _BOTTOM + excess,
            start=0,
            end=_DAYS,
            extra={"background": is_background},
            magnitude_step=0,
            name="Simulated Hawkes process",
        )


def _one_law(magnitude: Floats) -> list[tuple[float, ArrayLike, ArrayLike]]:
    return [(1.0, 20.0, 2.0)]


def _steeper_when_larger(magnitude: Floats) -> list[tuple[float, ArrayLike, ArrayLike]]:
    return [(1.0, 5 + magnitude, 1.0)]


def _steeper_and_longer(magnitude: Floats) -> list[tuple[float, ArrayLike, ArrayLike]]:
    return [(0.6, 10 + magnitude, 1.0), (0.4, 10.0, 1 + magnitude)]


HAWKES_EXAMPLES: Mapping[str, HawkesTruth] = {
    "hawkes-power-law": HawkesTruth(
        "A simulated ETAS process: offspring come equally soon after parents of any size.",
        mu=0.02,
        a=0.47,
        eta=0.5,
        psi=1.0,
        laws=_one_law,
    ),
    "hawkes-mark-dependent": HawkesTruth(
        "A simulated Hawkes process in which larger parents trigger sooner.",
        mu=0.01,
        a=0.37,
        eta=0.45,
        psi=0.6,
        laws=_steeper_when_larger,
    ),
    "hawkes-mixture": HawkesTruth(
        "A simulated Hawkes process in which larger parents trigger both sooner and for longer.",
        mu=0.01,
        a=0.32,
        eta=0.5,
        psi=0.6,
        laws=_steeper_and_longer,
    ),
}

"""Draws of the excitation h(x, κ) = α(κ)·g_κ(x), and of the magnitude density f(κ).

``excess`` is the magnitude κ above the bottom of the mark space.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import betaln, exprel

from ...arrays import Floats, Ints
from .basis import mixture


class Excitation(ABC):
    """One excitation function for each draw."""

    @abstractmethod
    def productivity(self, draws: Ints, excess: Floats) -> Floats:
        """α(κ), with the draws' indices and the magnitudes broadcast together."""

    @abstractmethod
    def density(self, excess: float, lags: Floats) -> Floats:
        """g_κ(x), with a row for each draw."""

    @abstractmethod
    def tail(self, excess: float, lags: Floats) -> Floats:
        """The chance of a longer lag than x, with a row for each draw."""

    @abstractmethod
    def draw_lags(self, draws: Ints, excess: Floats, rng: Generator) -> Floats:
        """One lag for each pair of a draw and a parent's magnitude."""


@dataclass(frozen=True, eq=False)
class ErlangExcitation(Excitation):
    """The nonparametric kernel: Kim and Kottas (2024), eqs. 4 and 7."""

    #: ν by draw, magnitude term and lag term.
    weights: Floats
    theta: Floats
    power: Floats
    width: float

    @cached_property
    def totals(self) -> Floats:
        """M·Vₘ."""
        return self.weights.sum(axis=2) * self.power.shape[1]

    def _terms(self, draws: Ints, excess: Floats) -> Floats:
        return self.totals[draws] * (excess[..., None] / self.width) ** self.power[draws]

    def productivity(self, draws: Ints, excess: Floats) -> Floats:
        return self._terms(draws, excess).sum(axis=-1)

    def lag_weights(self, excess: float) -> Floats:
        """Wₗ(κ). They are even in a draw where such a parent has no offspring at all."""
        basis = (excess / self.width) ** self.power
        weights = (basis[:, None, :] @ self.weights)[:, 0, :] + 1e-200
        return weights / weights.sum(axis=1, keepdims=True)

    def density(self, excess: float, lags: Floats) -> Floats:
        return mixture(self.lag_weights(excess), self.theta, lags) / self.theta[:, None]

    def tail(self, excess: float, lags: Floats) -> Floats:
        from_here_on = np.cumsum(self.lag_weights(excess)[:, ::-1], axis=1)[:, ::-1]
        return np.minimum(mixture(from_here_on.copy(), self.theta, lags), 1.0)

    def draw_lags(self, draws: Ints, excess: Floats, rng: Generator) -> Floats:
        magnitude_term = pick(self._terms(draws, excess), rng)
        lag_term = pick(self.weights[draws, magnitude_term], rng)
        return rng.gamma(lag_term + 1.0, self.theta[draws])


@dataclass(frozen=True, eq=False)
class ExponentialProductivity(Excitation):
    """Kernels with α(κ) = a·exp(η(κ − κ₀))."""

    a: Floats
    eta: Floats

    def productivity(self, draws: Ints, excess: Floats) -> Floats:
        return self.a[draws] * np.exp(np.minimum(self.eta[draws] * excess, 600))


@dataclass(frozen=True, eq=False)
class PowerLawExcitation(ExponentialProductivity):
    """The ETAS kernel: eq. 2."""

    p: Floats
    c: Floats

    def density(self, excess: float, lags: Floats) -> Floats:
        return power_law_density(lags, self.p[:, None], self.c[:, None])

    def tail(self, excess: float, lags: Floats) -> Floats:
        return power_law_tail(lags, self.p[:, None], self.c[:, None])

    def draw_lags(self, draws: Ints, excess: Floats, rng: Generator) -> Floats:
        return power_law_lags(self.p[draws], self.c[draws], rng)


@dataclass(frozen=True, eq=False)
class UniformExcitation(ExponentialProductivity):
    """The semiparametric kernel: eq. 11."""

    weights: Floats
    lengths: Floats

    def density(self, excess: float, lags: Floats) -> Floats:
        return self._sum_over_longer(self.weights / self.lengths, lags)

    def tail(self, excess: float, lags: Floats) -> Floats:
        tail = self._sum_over_longer(self.weights, lags) - lags * self.density(excess, lags)
        return np.clip(tail, 0, 1)

    def _sum_over_longer(self, values: Floats, lags: Floats) -> Floats:
        """For each draw and lag, the sum of the values of the components that reach past it."""
        order, columns = np.argsort(lags), len(lags) + 1
        lags_passed = np.searchsorted(lags[order], self.lengths)
        slots = lags_passed + columns * np.arange(len(values))[:, None]
        binned = np.bincount(slots.ravel(), values.ravel(), columns * len(values)).astype(float)
        from_longest = np.cumsum(binned.reshape(-1, columns)[:, :0:-1], axis=1)
        return from_longest[:, ::-1][:, np.argsort(order)]

    def draw_lags(self, draws: Ints, excess: Floats, rng: Generator) -> Floats:
        return self.lengths[draws, pick(self.weights[draws], rng)] * rng.random(len(draws))


def pick(weights: Floats, rng: Generator) -> Ints:
    """A column for each row, in proportion to its weights."""
    running = np.cumsum(weights, axis=1)
    return (running[:, :-1] <= running[:, -1:] * rng.random((len(running), 1))).sum(axis=1)


def power_law_tail(lags: Floats, p: Floats, c: Floats) -> Floats:
    """(1 + x/c)^−p. The paper's p is Ogata's p − 1."""
    return np.exp(-p * np.log1p(lags / c))


def power_law_density(lags: Floats, p: Floats, c: Floats) -> Floats:
    """p·cᵖ/(c + x)^(p + 1)."""
    return p / (c + lags) * power_law_tail(lags, p, c)


def power_law_lags(p: Floats, c: Floats, rng: Generator) -> Floats:
    """One lag for each p and c. Where p is near 0, some lie beyond any period of interest."""
    return c * np.expm1(np.minimum(rng.standard_exponential(len(p)) / p, 600))


@dataclass(frozen=True, eq=False)
class BetaMarks:
    """Beta densities on the mark space, with a row for each draw and a column a component."""

    shares: Floats
    a: Floats
    b: Floats
    width: float

    def draw(self, draws: Ints, rng: Generator) -> Floats:
        """One magnitude for each of these draws."""
        component = pick(self.shares[draws], rng)
        return self.width * rng.beta(self.a[draws, component], self.b[draws, component])

    def moments(self, power: Floats) -> Floats:
        """The mean of u^power, for each draw's row of powers: Kim and Kottas (2024), eq. 6."""
        a, b = self.a[:, :, None], self.b[:, :, None]
        each = np.exp(betaln(a + power[:, None, :], b) - betaln(a, b))
        return (self.shares[:, :, None] * each).sum(axis=1)


@dataclass(frozen=True, eq=False)
class ExponentialMarks:
    """The Gutenberg–Richter law with ψ = b·ln 10, cut off where ``width`` is finite."""

    psi: Floats
    width: float

    def draw(self, draws: Ints, rng: Generator) -> Floats:
        """One magnitude for each of these draws."""
        psi = self.psi[draws]
        return -np.log1p(rng.random(len(draws)) * np.expm1(-psi * self.width)) / psi

    def mean_exponential(self, eta: Floats) -> Floats:
        """The mean of exp(η(κ − κ₀)) in each draw."""
        if math.isinf(self.width):
            return self.psi / (self.psi - eta)
        return exprel((eta - self.psi) * self.width) / exprel(-self.psi * self.width)

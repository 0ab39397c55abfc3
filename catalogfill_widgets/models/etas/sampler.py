"""Independence Metropolis–Hastings chains for the ETAS posterior.

A proposal does not depend on the state of its chain. So all the costly evaluations are made
first, in parallel, and a chain is then only a walk along their importance weights.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaln, logsumexp, softmax

from ...arrays import Floats, Ints
from ...errors import CatalogError
from ...parallel import run_tasks
from ...progress import Reporter
from ..fitting.diagnostics import chain_diagnostics, mixing_warnings
from ..fitting.newton import Point, Problem
from .density import PosteriorDensity
from .likelihood import EtasLikelihood
from .parameters import NAMES, EtasParameters

_FREEDOM = 7.0
#: Every mixture has a wide copy of itself at this weight, so that no tail is starved.
_WIDE_SHARE, _WIDE_SCALE = 0.1, 2.0
#: A flat direction at a mode is given this standard deviation.
_WIDEST = 2.0
_DIFFERENCE_STEP = 2e-4
_MOST_COMPONENTS, _DRAWS_PER_COMPONENT, _EM_STEPS = 8, 60, 15
#: Each component's covariance leans on the overall one as much as on this many draws.
_SHRINKAGE_DRAWS = 3.0


@dataclass(frozen=True, eq=False)
class Proposal:
    """Weights, centres, and the Cholesky factors of the scale matrices."""

    weights: Floats
    centres: Floats
    factors: Floats

    @classmethod
    def around_modes(
        cls, log_density: Callable[[Floats], Floats], starts: list[Floats]
    ) -> "Proposal | None":
        """The Laplace approximation at the modes above the starts. None if none has a density."""
        unbounded = np.full(len(starts[0]), np.inf)
        problem = Problem(partial(_differenced, log_density), -unbounded, unbounded, profiled=0)
        modes = [mode for mode in problem.peaks(starts) if np.isfinite(mode.value)]
        if not modes:
            return None
        curvature, axes = np.linalg.eigh([-mode.hessian for mode in modes])
        variance = 1 / np.maximum(curvature, _WIDEST**-2)
        evidence = np.array([mode.value for mode in modes]) + np.log(variance).sum(axis=1) / 2
        covariance = (axes * variance[:, None]) @ axes.transpose(0, 2, 1)
        centres = np.array([mode.position for mode in modes])
        return cls(softmax(evidence), centres, np.linalg.cholesky(covariance))._widened()

    @classmethod
    def fitted(cls, points: Floats, log_weights: Floats, rng: np.random.Generator) -> "Proposal":
        """Fit a mixture to importance-weighted points by expectation–maximisation."""
        weights = _tempered(log_weights)
        size = 1 / (weights**2).sum()
        count = int(np.clip(size // _DRAWS_PER_COMPONENT, 1, _MOST_COMPONENTS))
        overall = np.atleast_2d(np.cov(points.T, aweights=weights))
        overall += 1e-12 * np.eye(len(overall))
        centres = points[rng.choice(len(points), count, replace=False, p=weights)]
        factors = np.tile(np.linalg.cholesky(overall), (count, 1, 1))
        mixture = cls(np.full(count, 1 / count), centres, factors)
        for _ in range(_EM_STEPS):
            claims = softmax(mixture._component_log_densities(points), axis=0) * weights + 1e-300
            shares = claims.sum(axis=1)
            centres = claims @ points / shares[:, None]
            offsets = points - centres[:, None]
            scatter = size * (offsets * claims[..., None]).transpose(0, 2, 1) @ offsets
            draws = (size * shares + _SHRINKAGE_DRAWS)[:, None, None]
            covariance = (scatter + _SHRINKAGE_DRAWS * overall) / draws
            mixture = cls(shares / shares.sum(), centres, np.linalg.cholesky(covariance))
        return mixture._widened()

    def _widened(self) -> "Proposal":
        return Proposal(
            np.concatenate([(1 - _WIDE_SHARE) * self.weights, _WIDE_SHARE * self.weights]),
            np.concatenate([self.centres, self.centres]),
            np.concatenate([self.factors, _WIDE_SCALE * self.factors]),
        )

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        component = rng.choice(len(self.weights), count, p=self.weights)
        normal = rng.standard_normal((count, self.centres.shape[1]))
        student = normal / np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
        return self.centres[component] + np.einsum("nij,nj->ni", self.factors[component], student)

    def log_density(self, points: Floats) -> Floats:
        return logsumexp(self._component_log_densities(points), axis=0)

    def _component_log_densities(self, points: Floats) -> Floats:
        dimension = points.shape[1]
        power = (_FREEDOM + dimension) / 2
        whitening = np.linalg.inv(self.factors).transpose(0, 2, 1)
        distance = (((points - self.centres[:, None]) @ whitening) ** 2).sum(axis=2)
        constant = gammaln(power) - gammaln(_FREEDOM / 2) - dimension / 2 * np.log(_FREEDOM * np.pi)
        log_volume = np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        log_height = np.log(self.weights + 1e-300) + constant - log_volume
        return log_height[:, None] - power * np.log1p(distance / _FREEDOM)


def effective_share(log_weights: Floats) -> float:
    """Kish's effective sample size of importance weights, as a share of their number."""
    return float(1 / (softmax(log_weights) ** 2).sum() / len(log_weights))


def _tempered(log_weights: Floats) -> Floats:
    """Normalised weights, flattened until enough points count to fit a covariance."""
    least = min(_DRAWS_PER_COMPONENT, np.isfinite(log_weights).sum() / 2)
    while effective_share(log_weights) * len(log_weights) < least:
        log_weights = 0.8 * log_weights
    return softmax(log_weights)


def _differenced(log_density: Callable[[Floats], Floats], position: Floats) -> Point:
    """Derivatives by central differences along each axis and each diagonal between two."""
    steps = _DIFFERENCE_STEP * np.eye(len(position))
    rows, columns = np.array(list(combinations_with_replacement(range(len(position)), 2))).T
    shifts = steps[rows] + steps[columns] * (rows != columns)[:, None]
    values = log_density(np.concatenate([[position], position + shifts, position - shifts]))
    hessian = np.zeros_like(steps)
    if not np.isfinite(values).all():
        return Point(position, -np.inf, hessian[0], hessian)
    ahead, behind = values[1:].reshape(2, -1) - values[0]
    hessian[rows, columns] = hessian[columns, rows] = (ahead + behind) / _DIFFERENCE_STEP**2
    along = np.diag(hessian).copy()
    hessian = (hessian - along - along[:, None]) / 2
    np.fill_diagonal(hessian, along)
    gradient = (ahead - behind)[rows == columns] / (2 * _DIFFERENCE_STEP)
    return Point(position, float(values[0]), gradient, hessian)


_ADAPTATION_DRAWS, _MOST_ADAPTATIONS = 800, 8
_GOOD_SHARE = 0.45
_WARM_UP = 50
#: Poorly mixed chains are run up to this many times as long, and thinned.
_MOST_THINNING = 6
_WAIC_DRAWS = 400
#: A task makes about this many steps of the likelihood's pass, but at least a few evaluations.
_TASK_STEPS, _TASK_SIZES = 2_000_000, (4, 400)


@dataclass
class Sampler:
    """One run: where its work is done, and how far it has come."""

    density: PosteriorDensity
    rng: np.random.Generator
    executor: Executor | None
    report: Reporter
    chains: int
    draws: int
    _done: int = 0

    def adapted(self, starts: list[Floats]) -> Proposal:
        """Begin at the modes, and refit the proposal to its own weighted draws until it is good."""
        proposal = Proposal.around_modes(self._density_here, starts)
        if proposal is None:
            raise CatalogError(
                "The priors and fixed parameters rule out every model that explains these events. "
                "Widen the priors."
            )
        used, points, density = [], np.empty((0, len(starts[0]))), np.empty(0)
        for _ in range(_MOST_ADAPTATIONS):
            new = proposal.draw(_ADAPTATION_DRAWS, self.rng)
            new_density, _ = self._evaluate(new, to_come=self._round_size + _WAIC_DRAWS)
            is_good = effective_share(new_density - proposal.log_density(new)) >= _GOOD_SHARE
            used.append(proposal)
            points, density = np.concatenate([points, new]), np.concatenate([density, new_density])
            # Weighing every point against all the proposals so far keeps the weights bounded.
            pooled = logsumexp([each.log_density(points) for each in used], axis=0)
            proposal = Proposal.fitted(points, density - pooled, self.rng)
            if is_good:
                break
        return proposal

    def run(self, proposal: Proposal) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The draws, and their diagnostics."""
        log_weights, values = np.empty((self.chains, 0)), np.empty((self.chains, 0, len(NAMES)))
        for thinning in range(1, _MOST_THINNING + 1):
            points = proposal.draw(self._round_size, self.rng)
            density, new_values = self._evaluate(points, to_come=_WAIC_DRAWS)
            new_weights = (density - proposal.log_density(points)).reshape(self.chains, -1)
            log_weights = np.concatenate([log_weights, new_weights], axis=1)
            values = np.concatenate([values, new_values.reshape(self.chains, -1, len(NAMES))], 1)

            kept = slice(-self.draws * thinning, None, thinning)
            states = [_walk(weights, self.rng)[kept] for weights in log_weights]
            rows = np.concatenate([chain[at] for chain, at in zip(values, states, strict=True)])
            table = pd.DataFrame(rows, columns=list(NAMES))
            table.insert(0, "chain", np.repeat(np.arange(self.chains), self.draws))
            diagnostics = chain_diagnostics(table)
            if not mixing_warnings(diagnostics):
                break
        return table, diagnostics

    def waic_terms(self, draws: pd.DataFrame) -> tuple[Floats, Floats]:
        """Each event's log predictive density, without ln π, and its share of WAIC's penalty."""
        rows = draws[list(NAMES)].to_numpy()[:: max(len(draws) // _WAIC_DRAWS, 1)]
        sums = np.array(self._map(_pointwise_sums, self.density.likelihood, rows, to_come=0))
        mean, mean_square = sums[:, 1:].sum(axis=0) / len(rows)
        density = logsumexp(sums[:, 0], axis=0) - np.log(len(rows))
        variance = (mean_square - mean**2) * len(rows) / (len(rows) - 1)
        return density, variance

    @property
    def _round_size(self) -> int:
        return self.chains * (_WARM_UP + self.draws)

    def _density_here(self, points: Floats) -> Floats:
        self.report(0, _ADAPTATION_DRAWS + self._round_size + _WAIC_DRAWS)
        return self.density(points)[0]

    def _evaluate(self, points: Floats, to_come: int) -> tuple[Floats, Floats]:
        answers = self._map(PosteriorDensity.__call__, self.density, points, to_come)
        density, values = zip(*answers, strict=True)
        return np.concatenate(density), np.concatenate(values)

    def _map(self, function: Callable[..., Any], shared: Any, rows: Floats, to_come: int) -> list:
        size = int(np.clip(_TASK_STEPS // len(self.density.likelihood.grid), *_TASK_SIZES))
        batches = np.array_split(rows, max(-(-len(rows) // size), 2))

        def report(done: int, total: int) -> None:
            self.report(self._done + len(rows) * done // total, self._done + len(rows) + to_come)

        answers = run_tasks(function, shared, batches, executor=self.executor, progress=report)
        self._done += len(rows)
        return answers


def _walk(log_weights: Floats, rng: np.random.Generator) -> Ints:
    """The proposal on which a chain stands after each step."""
    hurdles = (log_weights + rng.exponential(size=len(log_weights))).tolist()
    weights = log_weights.tolist()
    states, current = [], 0
    for index, hurdle in enumerate(hurdles):
        if hurdle > weights[current]:
            current = index
        states.append(current)
    return np.array(states)


def _pointwise_sums(likelihood: EtasLikelihood, rows: Floats) -> Floats:
    """For each event's term of log L: its log-sum-exp, sum and sum of squares over the rows."""
    terms = np.array([likelihood.event_terms(EtasParameters(*row)) for row in rows])
    highest = terms.max(axis=0)
    log_sum = highest + np.log(np.exp(terms - highest).sum(axis=0))
    return np.array([log_sum, terms.sum(axis=0), (terms**2).sum(axis=0)])

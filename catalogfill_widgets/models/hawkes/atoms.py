"""Moves of the gamma process's large atoms, with every event's parent integrated out.

Given the parents, as in the paper's sampler, a weight with n offspring changes by about √n of them
a sweep and never leaves its cell, which is too slow on an aftershock sequence. But the weights are
sums of atoms, which form a Poisson process of intensity c₀H₀·exp(−c₀w)/w. Those above a threshold
can move and trade mass under the plain likelihood, while the small ones stay as they are.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...arrays import Floats, Ints
from .basis import Singles
from .mcmc import accepts, compiled, compiled_sums

#: An atom's size is about the number of its offspring. Smaller ones than this do not move.
_LEAST_SIZE = 0.3
_MOVES = 200
# Rate ratios are multiplied in runs of this many, to save logarithms.
_RUN = 128


class Atoms(NamedTuple):
    """Each atom's cell, as m·L + l, and size. The last atom is the background."""

    cell: Ints
    size: Floats
    #: The weight of a unit of size, in each cell.
    unit: Floats
    #: The weights without the atoms.
    rest: Floats


@compiled
def split_atoms(weights: Floats, shapes: Floats, basis: Floats, c0: float, rng: Generator) -> Atoms:
    """Break each weight into its atoms, which given their sum is stick-breaking."""
    terms, lag_terms = weights.shape
    unit, rest, most = np.ones(weights.size + 1), np.zeros(weights.size + 1), 1.0
    for m in range(terms):
        total = c0
        for j in range(len(basis)):
            total += basis[j, m]
        for k in range(lag_terms):
            unit[m * lag_terms + k] = 1 / total
            most += weights[m, k] * total / _LEAST_SIZE
    cell, size, count = np.zeros(int(most) + 1, np.int64), np.zeros(int(most) + 1), 0
    for c in range(weights.size):
        left = weights[c // lag_terms, c % lag_terms]
        while left > _LEAST_SIZE * unit[c]:
            piece = -left * math.expm1(math.log(1.0 - rng.random()) / shapes[c % lag_terms])
            left -= piece
            if piece > _LEAST_SIZE * unit[c]:
                cell[count], size[count] = c, piece / unit[c]
                count += 1
            else:
                rest[c] += piece
        rest[c] += left
    cell[count] = weights.size
    return Atoms(cell[: count + 1], size[: count + 1], unit, rest)


@compiled
def join_atoms(atoms: Atoms, weights: Floats) -> None:
    """Set the weights to the sum of the atoms and the rest."""
    lag_terms = weights.shape[1]
    for c in range(weights.size):
        weights[c // lag_terms, c % lag_terms] = atoms.rest[c]
    for a in range(len(atoms.cell) - 1):
        c = atoms.cell[a]
        weights[c // lag_terms, c % lag_terms] += atoms.size[a] * atoms.unit[c]


@compiled
def keep_lags(atoms: Atoms, factor: float, shapes: Floats, rng: Generator) -> float:
    """Move the atoms so that they stay at their lags as θ grows by ``factor``.

    An atom stands at a uniform point of its cell. Returns the log ratio of priors, with Jacobian.
    """
    ratio, lag_terms = 0.0, len(shapes)
    for a in range(len(atoms.cell) - 1):
        k = atoms.cell[a] % lag_terms
        new_k = int((k + rng.random()) / factor)
        if new_k >= lag_terms:
            return -math.inf
        ratio += math.log(shapes[new_k] / shapes[k] / factor)
        atoms.cell[a] += new_k - k
    return ratio


@compiled_sums
def move_atoms(
    atoms: Atoms,
    shapes: Floats,
    cost: Floats,
    design: Singles,
    theta: float,
    rates: Floats,
    rng: Generator,
) -> None:
    """Shift atoms to other cells, and pass size between pairs of them. Keeps ``rates`` in step.

    ``cost`` is minus the log density's slope in each cell's size. A background of size 0 is left
    alone.
    """
    cell, size, lag_terms, background = atoms.cell, atoms.size, len(shapes), len(cost) - 1
    count = len(cell) - (size[-1] == 0)
    # The rate that a unit of size gives each event, for the cells met so far.
    columns = np.empty((min(len(cost), 2 * _MOVES), len(rates)))
    row, rows = np.full(len(cost), -1), 0
    for _ in range(_MOVES if count else 0):
        a, b = int(rng.random() * count), int(rng.random() * count)
        source, target, moved, ratio = cell[a], cell[b], size[a], 0.0
        is_shift = rng.random() < 0.5
        if is_shift:
            target = _nearby_cell(source, background // lag_terms, lag_terms, rng)
            if source == background or target < 0:
                continue
            ratio = math.log(shapes[target % lag_terms] / shapes[source % lag_terms])
        else:
            # The atoms' prior is flat in the log of the ratio of their sizes.
            odds = size[b] / size[a] * math.exp(_spread(0.1, 3.0, rng) * rng.standard_normal())
            moved = size[a] - (size[a] + size[b]) / (1 + odds)
            for atom, change in ((a, -moved), (b, moved)):
                if cell[atom] == background:
                    ratio += math.log1p(change / size[atom])
                elif size[atom] + change <= _LEAST_SIZE:
                    ratio = -math.inf
            if a == b or ratio == -math.inf:
                continue

        for c in (source, target):
            if row[c] < 0:
                row[c], rows = rows, rows + 1
                _fill_column(design, c, lag_terms, atoms.unit[c], theta, columns[row[c]])
        gains, losses = columns[row[target]], columns[row[source]]
        ratio += _log_rate_ratio(rates, moved, gains, losses)
        if accepts(ratio - moved * (cost[target] - cost[source]), rng):
            for i in range(len(rates)):
                rates[i] += moved * (gains[i] - losses[i])
            if is_shift:
                cell[a] = target
            else:
                size[a], size[b] = size[a] - moved, size[b] + moved


@compiled
def _spread(least: float, most: float, rng: Generator) -> float:
    """A random scale of proposal: large atoms need short steps, and small ones long steps."""
    return least * (most / least) ** rng.random()


@compiled
def _nearby_cell(cell: int, terms: int, lag_terms: int, rng: Generator) -> int:
    """A symmetric proposal along one axis of the basis, or −1 past its edge."""
    m, k = cell // lag_terms, cell % lag_terms
    along_lags = rng.random() < 0.6
    distance = int(_spread(1.0, 2 + (lag_terms if along_lags else terms) / 2, rng))
    distance *= 1 if rng.random() < 0.5 else -1
    m, k = (m, k + distance) if along_lags else (m + distance, k)
    return m * lag_terms + k if 0 <= m < terms and 0 <= k < lag_terms else -1


@compiled
def _fill_column(
    design: Singles, cell: int, lag_terms: int, unit: float, theta: float, column: Floats
) -> None:
    terms = design.shape[1] // lag_terms
    m, k = cell // lag_terms, cell % lag_terms
    for i in range(len(column)):
        column[i] = design[i, k * terms + m] * (unit / theta) if m < terms else unit


@compiled_sums
def _log_rate_ratio(rates: Floats, moved: float, gains: Floats, losses: Floats) -> float:
    """Σ ln(λ′/λ) as some size passes from one cell to another."""
    total = 0.0
    for begin in range(0, len(rates), _RUN):
        product = 1.0
        for i in range(np.uint64(begin), np.uint64(min(begin + _RUN, len(rates)))):
            product *= abs(1 + moved * (gains[i] - losses[i]) / rates[i])
        total += math.log(product)
    return total

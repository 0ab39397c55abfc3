"""Detection that jumps between states, and the best path through them."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from .likelihood import SHARPEST, SIGMAS_TO_MC, Sample

#: A step's top leaves at least this many events above it, to show the rate.
LEAST_ABOVE = 5

# The edges that a step may have: σ, and the odds of leaked events. 0 is as sharp as bins allow.
_EDGES = (
    (0, 0.002), (0, 0.05), (0, 0.3), (0.1, 0.002), (0.1, 0.05), (0.2, 0.002), (0.2, 0.05),
    (0.3, 0.002),
)  # fmt: skip
_MOST_LEVELS = 60
# With so many states to pick from, ln N alone lets chance make steps in small catalogs.
_LEAST_JUMP_PENALTY = 8.0
_MOST_ROUNDS, _SETTLED_BETA = 6, 0.01
# The usual level is the one that this share of the events enjoy or better.
_USUAL_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class States:
    """Every way in which a step may detect events. State 0 detects them all."""

    sample: Sample
    chance: Floats
    level: Floats

    @classmethod
    def of(cls, sample: Sample) -> "States":
        width = sample.width
        reach = np.sort(sample.magnitude)[-LEAST_ABOVE] - sample.threshold
        spacing = width * max(np.ceil(reach / width / _MOST_LEVELS), 1)
        rows = [(sample.threshold - 10, width, 1.0)]
        for blur, odds in _EDGES:
            sigma = blur * max(3 * width, 1) or SHARPEST * width
            gap = spacing if blur and width < 0.2 else spacing / 2
            offsets = gap * np.arange(-int(1.5 * sigma / gap), int(reach / gap) + 1)
            rows += [(sample.threshold + offset, sigma, odds) for offset in offsets]
        mu, sigmas, leaks = np.array(rows).T
        return cls(sample, sample.chance(mu, sigmas, np.log(leaks)), mu + SIGMAS_TO_MC * sigmas)


@dataclass(frozen=True, eq=False)
class OtherDetection:
    """A chance of detection from another cause: one row for each cell, and each event's cell."""

    chance: Floats
    cell: Ints

    @classmethod
    def none(cls, sample: Sample) -> "OtherDetection":
        return cls(np.ones((1, len(sample.centres))), np.zeros_like(sample.bin))


@dataclass(frozen=True, eq=False)
class Path:
    """The state of each event, with the β and the log-likelihood that go with it."""

    states: States
    state: Ints
    beta: float
    log_likelihood: float
    other_detection: OtherDetection

    @property
    def firsts(self) -> Ints:
        """The first event of each step."""
        return np.flatnonzero(np.diff(self.state, prepend=-1))

    @property
    def score(self) -> float:
        """−BIC/2, up to a constant."""
        return self.log_likelihood - (len(self.firsts) - 1) * jump_penalty(self.states.sample)

    @property
    def usual(self) -> int:
        """The state of the catalog's better times."""
        counts = np.bincount(self.state, minlength=len(self.states.level))
        order = np.argsort(-self.seen)
        return int(order[np.searchsorted(counts[order].cumsum(), _USUAL_SHARE * counts.sum())])

    @property
    def seen(self) -> Floats:
        """The share of events that each state records."""
        return self.states.chance @ self.states.sample.law(self.beta)


def jump_penalty(sample: Sample) -> float:
    return max(float(np.log(len(sample))), _LEAST_JUMP_PENALTY)


def fit_path(
    states: States,
    beta: float,
    other_detection: OtherDetection | None = None,
    *,
    may_jump: bool = True,
) -> Path:
    """Find the best path for β, and the best β for that path, until they agree."""
    sample = states.sample
    other_detection = other_detection or OtherDetection.none(sample)
    by_bin = -np.log(np.maximum(states.chance.T, 1e-300))
    for _ in range(_MOST_ROUNDS):
        by_cell = np.log(
            np.maximum((other_detection.chance * sample.law(beta)) @ states.chance.T, 1e-300)
        )
        if may_jump:
            state = cheapest_path(
                by_bin, sample.bin, by_cell, other_detection.cell, jump_penalty(sample)
            )
        else:
            costs = np.bincount(sample.bin, minlength=len(by_bin)) @ by_bin
            costs += np.bincount(other_detection.cell, minlength=len(by_cell)) @ by_cell
            state = np.full(len(sample), np.argmin(costs))
        path = evaluate_path(states, state, other_detection)
        if abs(path.beta - beta) < _SETTLED_BETA:
            break
        beta = path.beta
    return path


def evaluate_path(states: States, state: Ints, other_detection: OtherDetection) -> Path:
    """The path through the given states, with its best β."""
    sample = states.sample
    counts, cells, used = group_events(sample, other_detection.cell, state)
    chance = other_detection.chance[cells] * states.chance[used]
    beta = sample.best_beta(counts, chance)
    return Path(
        states, state, beta, sample.log_likelihoods(counts, chance, beta).sum(), other_detection
    )


def group_events(sample: Sample, cell: Ints, state: Ints) -> tuple[Floats, Ints, Ints]:
    """The counts by bin, the cell and the state of each run of events that share both."""
    is_first = (np.diff(cell, prepend=-1) != 0) | (np.diff(state, prepend=-1) != 0)
    counts = sample.count_by(np.cumsum(is_first) - 1, int(is_first.sum()))
    return counts, cell[is_first], state[is_first]


def cheapest_path(
    first_costs: Floats, first_rows: Ints, second_costs: Floats, second_rows: Ints, penalty: float
) -> Ints:
    """The state of each event, where event e in state s costs the sum of two table entries.

    They are ``first_costs[first_rows[e], s]`` and ``second_costs[second_rows[e], s]``.

    >>> import numpy as np
    >>> from catalogfill_widgets.completeness.detection.path import cheapest_path
    >>> costs, rows = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([0, 1, 0, 0, 1, 1, 1])
    >>> cheapest_path(costs, rows, np.zeros((1, 2)), 0 * rows, penalty=1.5).tolist()
    [0, 0, 0, 0, 1, 1, 1]
    """
    first, second = (np.ascontiguousarray(t, dtype=np.float32) for t in (first_costs, second_costs))
    return _viterbi(first, first_rows, second, second_rows, np.float32(penalty))


@njit(nogil=True, cache=True)
def _viterbi(
    first: NDArray[np.float32],
    first_rows: Ints,
    second: NDArray[np.float32],
    second_rows: Ints,
    penalty: np.float32,
) -> Ints:
    """All jumps cost the same, so it is enough to remember where each state was last entered."""
    events, states = len(first_rows), first.shape[1]
    excess = np.zeros(states, np.float32)
    entered = np.zeros(states, np.int32)
    leader, leader_entered = np.empty(events, np.int64), np.empty(events, np.int64)
    least, best = np.float32(0), 0
    for event in range(events):
        one, other, now = first_rows[event], second_rows[event], np.int32(event)
        leading = min(excess[best] - least, penalty) + first[one, best] + second[other, best]
        # Counting the states that overtake the leader vectorises, and there are seldom any.
        ahead = np.int32(0)
        for state in range(states):
            behind, since = excess[state] - least, entered[state]
            jumps = behind > penalty
            cost = (penalty if jumps else behind) + first[one, state] + second[other, state]
            excess[state], entered[state] = cost, now if jumps else since
            ahead = np.int32(ahead + (cost < leading))
        least = leading
        for state in range(states if ahead else 0):
            if excess[state] < least:
                least, best = excess[state], state
        leader[event], leader_entered[event] = best, entered[best]

    path = np.empty(events, np.int64)
    stop = events
    while stop:
        path[leader_entered[stop - 1] : stop] = leader[stop - 1]
        stop = leader_entered[stop - 1]
    return path

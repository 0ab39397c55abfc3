"""What the three samplers share: their state, and the Metropolis step of a scalar parameter."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator

from ...arrays import Floats, Ints

# Such a function is compiled, and cached, as part of the `advance` that calls it. With no wrapper
# for calls from Python, and no checks for division by 0, it compiles in a fraction of the time.
# Numba watches only the file of `advance`: after editing another, touch that one too.
compiled = register_jitable(error_model="numpy", no_cfunc_wrapper=True)
#: For functions whose time goes into sums that may be reordered.
compiled_sums = register_jitable(
    error_model="numpy", no_cfunc_wrapper=True, fastmath={"reassoc", "contract"}
)


NAMES = (
    *("mu", "phi", "e0", "b_g0"),
    *("theta", "c0", "b1", "b2", "d", "e"),
    *("a_beta", "b_beta", "a_beta2", "b_beta2", "share"),
    *("a_alpha", "eta", "psi", "p", "c"),
    *("alpha0", "a_z", "b_z"),
)
# NumPy integers, because Numba would compile a function anew for each Python constant.
_INDEX = np.arange(len(NAMES), dtype=np.int64)
MU, PHI, E0, B_G0 = _INDEX[:4]
THETA, C0, B1, B2, D, E = _INDEX[4:10]
A_BETA, B_BETA, A_BETA2, B_BETA2, SHARE = _INDEX[10:15]
A_ALPHA, ETA, PSI, P, C = _INDEX[15:20]
ALPHA0, A_Z, B_Z = _INDEX[20:]

ALPHA0_SHAPE = 5.0
_TARGET_ACCEPTANCE = 0.4
_FIRST_STEP = 0.3
_LONGEST_STEP = 3.0

#: The parent of an event that nothing triggered.
BACKGROUND = -1
#: The parent of an offspring, where a sampler has no need to know which event it is.
SOME_EVENT = -2


class Walk(NamedTuple):
    """Each parameter's value, prior mean and proposal scale, in the order of ``NAMES``."""

    value: Floats
    prior_mean: Floats
    step: Floats
    #: One number: how fast the steps adapt. It is 0 after the warm-up.
    gain: Floats


def new_walk(prior_means: Mapping[str, float]) -> Walk:
    """A walk that stands at the prior means."""
    means = np.array([prior_means.get(name, 1.0) for name in NAMES])
    return Walk(means.copy(), means, np.full(len(NAMES), _FIRST_STEP), np.zeros(1))


@compiled
def log_prior_ratio(walk: Walk, name: int, old: float) -> float:
    """The log ratio of the prior of a parameter's logarithm, now against its old value."""
    new, mean = walk.value[name], walk.prior_mean[name]
    jacobian = math.log(new / old)
    if name in (THETA, PHI):  # Lomax of shape 2, whose scale is its mean
        return jacobian - 3 * math.log((mean + new) / (mean + old))
    shape = ALPHA0_SHAPE if name == ALPHA0 else 1.0
    return shape * (jacobian - (new - old) / mean)


@compiled
def propose(walk: Walk, name: int, rng: Generator) -> float:
    """Move a parameter on trial, and return its old value."""
    old = walk.value[name]
    walk.value[name] = old * math.exp(walk.step[name] * rng.standard_normal())
    return old


@compiled
def accepts(log_ratio: float, rng: Generator) -> bool:
    """The Metropolis rule. A ratio that is NaN is refused."""
    return math.log(1.0 - rng.random()) < log_ratio


@compiled
def accept_move(walk: Walk, name: int, old: float, log_ratio: float, rng: Generator) -> bool:
    """Keep or undo a trial move, given its log likelihood ratio, and tune its step."""
    accepted = accepts(log_ratio + log_prior_ratio(walk, name, old), rng)
    if not accepted:
        walk.value[name] = old
    growth = math.exp(walk.gain[0] * (accepted - _TARGET_ACCEPTANCE))
    walk.step[name] = min(walk.step[name] * growth, _LONGEST_STEP)
    return accepted


class State(NamedTuple):
    """The part of a chain's state that all three kernels have."""

    walk: Walk
    parent: Ints
    #: μ(t) at each event.
    background_rate: Floats
    #: ω of the Erlang mixture. Empty where the background is constant.
    background_weights: Floats
    #: In how many sweeps each event was background.
    background_sweeps: Ints

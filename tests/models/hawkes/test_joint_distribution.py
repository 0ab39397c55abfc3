"""Each sampler leaves the joint distribution of parameters, parents and events as it is.

Parameters drawn from the prior are an exact posterior draw for the events simulated from them.
So after any number of right sweeps, every statistic must be distributed as it was before.
"""

import math

import numpy as np
import pandas as pd
import pytest

from catalogfill_widgets.models.hawkes.chain import Chain
from catalogfill_widgets.models.hawkes.mcmc import BACKGROUND, NAMES
from catalogfill_widgets.models.hawkes.model import Events, HawkesModel
from tests.models.hawkes import joint_model as joint

REPLICATES = 1000
SWEEPS = 15
# Some 200 statistics are compared in all, so a right sampler fails about once in a hundred seeds.
LARGEST_Z = 4.0


def chain_at(truth, model, width, priors, rng):
    earlier = np.arange(len(truth.time))
    first, span = len(joint.HISTORY), joint.SPAN
    events = Events(truth.time, truth.excess, earlier, first, span, width, horizon=span)
    chain = Chain(model, events, priors, 0, SWEEPS, rng)
    state = chain.state
    state.walk.value[:] = [truth.scalars[name] for name in NAMES]
    state.walk.step[:] = 0.7
    state.parent[:], state.background_rate[:] = truth.parent, truth.rate
    state.background_weights[:] = truth.omega
    if model.kernel == "nonparametric":
        chain.kernel.own.weights[:] = truth.kernel.weights
        np.add.at(chain.kernel.own.counts, tuple(truth.cell[truth.parent >= 0].T), 1)
    if model.kernel == "semiparametric":
        own = chain.kernel.own
        own.weights[:], own.lengths[:] = truth.kernel.weights, truth.kernel.lengths
        own.component[:] = truth.cell[:, 1]
    return chain


def statistics(chain, model):
    """The parameters, and how they fit the data: a sampler that ignored the data would fail."""
    record, events = chain.record(), chain.events
    value = dict(zip(NAMES, record.values, strict=True))
    found = {name: value[name] for name in model.parameter_names}
    parents = chain.state.parent[chain.state.parent != BACKGROUND]
    lag = record.typical_lag if len(parents) else 1.0
    found |= {"offspring": len(parents), "lag": lag}
    rates = chain.state.background_rate[events.first :][record.is_background]
    found["rate_fit"] = rates.sum() / (1 + len(rates)) ** 2
    found["omega"] = record.background_weights[:5].sum()
    mean_excess = events.excess[events.first :].mean()
    if model.kernel == "nonparametric":
        weights, counts = record.weights, chain.kernel.own.counts
        found |= {"first_lag": weights[:, 0].sum(), "last_lag": weights[:, -1].sum()}
        found |= {"flat": weights[0].sum(), "steep": weights[-1].sum(), "share": value["share"]}
        found |= {"cells": np.count_nonzero(counts), "steep_count": counts[-1].sum()}
        found |= {"lag_fit": value["theta"] / lag, "count_fit": weights.sum() / (1 + len(parents))}
        found["mark_fit"] = value["a_beta"] / (value["a_beta"] + value["b_beta"]) - mean_excess
        # Weights under about 10⁻¹³ are stored as 0.
        return {name: max(x, 1e-9) if name != "mark_fit" else x for name, x in found.items()}
    found["parents"] = events.excess[parents].sum()
    found["mark_fit"] = value["psi"] * mean_excess
    found["count_fit"] = value["a_alpha"] / (1 + len(parents))
    if model.kernel == "etas":
        return found | {"lag_fit": value["c"] / value["p"] / lag}
    weights, lengths = record.weights
    found |= {"first_stick": weights[0], "last_stick": weights[-1], "first_length": lengths[0]}
    return found | {"lag_fit": weights @ np.log(lengths) - math.log(lag)}


def z_scores(model, width, priors=joint.PRIORS, replicates=REPLICATES):
    """How far the mean and the spread of each statistic's rank have moved, in standard errors."""
    rng, before, after = np.random.default_rng(0), [], []
    for _ in range(replicates):
        chain = chain_at(joint.draw_joint(model, width, rng), model, width, priors, rng)
        before.append(statistics(chain, model))
        chain.advance(SWEEPS)
        after.append(statistics(chain, model))
    ranks = pd.DataFrame(before + after).rank(pct=True) - 0.5
    both = ranks.join(ranks.abs().add_suffix("_spread"))
    change = both[replicates:].reset_index(drop=True) - both[:replicates]
    assert (change[list(model.parameter_names)] != 0).mean().min() > 0.8, "a parameter is stuck"
    return (change.mean() / change.sem()).dropna()


def small(**choices):
    return HawkesModel(lag_terms=joint.LAG_TERMS, magnitude_terms=joint.MAGNITUDE_TERMS, **choices)


CASES = {
    "nonparametric": (small(), 1.0),
    "every option": (small(exponent=None, marks="beta-mixture", background="erlang"), 1.0),
    "etas": (small(kernel="etas"), math.inf),
    "semiparametric": (small(kernel="semiparametric"), 1.5),
}


@pytest.mark.parametrize("case", CASES)
def test_sweeps_keep_the_joint_distribution(case):
    z = z_scores(*CASES[case])
    assert z.abs().max() < LARGEST_Z, z[z.abs() >= LARGEST_Z]


def test_one_wrong_conditional_is_caught():
    wrong = {**joint.PRIORS, "b2": 2 * joint.PRIORS["b2"]}
    assert z_scores(small(), 1.0, wrong, replicates=500)["b2"] > LARGEST_Z

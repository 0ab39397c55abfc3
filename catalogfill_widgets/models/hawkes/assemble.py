"""From the chains' records to a result."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask, read_only
from .background import ConstantBackground, ErlangBackground
from .chain import Chain, Record
from .model import HawkesModel
from .posterior import HawkesPosterior
from .process import Process
from .training import Training
from .walk import NAMES


def assemble(
    model: HawkesModel,
    training: Training,
    priors: Mapping[str, float],
    chains: Sequence[Chain],
    records: Sequence[Sequence[Record]],
    refit: Callable[..., HawkesPosterior],
) -> HawkesPosterior:
    """Pool the records, of which each chain has equally many."""
    pooled = [record for own in records for record in own]
    events = chains[0].events
    values = dict(zip(NAMES, np.array([r.values for r in pooled]).T.copy(), strict=True))
    weights = np.array([record.weights for record in pooled])
    excitation, marks, rho = chains[0].kernel.interpret(values, weights, events.width)
    omega = np.array([record.background_weights for record in pooled])
    background = (
        ErlangBackground(omega, values["phi"], events.span)
        if model.background == "erlang"
        else ConstantBackground(values["mu"])
    )
    is_background = np.array([record.is_background for record in pooled])
    draws = {
        "chain": np.repeat(np.arange(len(chains)), len(records[0])),
        "mu": values["mu"],
        "rho": rho,
        "background_share": is_background.mean(axis=1),
        "top_productivity": excitation.productivity(np.arange(len(rho)), events.excess.max()),
        "typical_lag": [record.typical_lag for record in pooled],
        **{name: values[name] for name in model.parameter_names},
        **({"share": values["share"]} if model.marks == "beta-mixture" else {}),
    }
    return HawkesPosterior(
        model=model,
        training=training,
        priors=dict(priors),
        sweeps=chains[0].done,
        draws=pd.DataFrame(draws),
        background_probability=read_only(_background_probability(chains, is_background)),
        is_background=read_only(is_background),
        process=Process(background, excitation, marks),
        _refit=refit,
    )


def _background_probability(chains: Sequence[Chain], is_background: Mask) -> Floats:
    """Counted over every sweep since the warm-up, once those outnumber it."""
    chain = chains[0]
    if chain.done < 2 * chain.warmup:
        return is_background.mean(axis=0)
    counts = np.mean([each.state.background_sweeps for each in chains], axis=0)
    return counts[chain.events.first :] / (chain.done - chain.warmup)

"""How much of what is missing each way of filling adds, on simulated and on real sequences.

``python -m benchmarks.filling [SEQUENCES]`` simulates 30 sequences of each kind by default.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.magnitudes.mc import automatic_mc
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.replenish.rate import MOST_PER_RECORDED
from tests.replenish import gapped

from .common import corpus, report

BLINDED = cf.EtasParameters(mu=0.5, k=0.004, alpha=2.0, c=0.005, p=1.1)


def by_curve(example):
    return example.observed, len(example.missing), example.mc


def by_blind_time(seed, seconds=100):
    """An M7 sequence in which an event is lost if a larger one came just before it."""
    truth = cf.simulate_etas(
        BLINDED, 2, 400, mainshocks=[(200, 7.0)], max_magnitude=6, magnitude_step=0, seed=seed
    )
    firsts = np.searchsorted(truth.time, truth.time - seconds / 86_400)
    seen = [
        truth.magnitude[first : row + 1].argmax() == row - first for row, first in enumerate(firsts)
    ]
    return truth.subset(np.array(seen)), len(truth) - sum(seen), 2


KINDS = {
    "M6.5, c = 0.001": lambda seed: by_curve(gapped.small_sequence(0.001, seed)),
    "M6.5, c = 0.03": lambda seed: by_curve(gapped.small_sequence(0.03, seed)),
    "M7, blind for 100 s": by_blind_time,
    "M7.5": lambda seed: by_curve(gapped.sequence("M7.5", seed)),
    "M7.3, strong secondary triggering": lambda seed: by_curve(
        gapped.sequence("M7.3, c = 0.005", seed)
    ),
}
#: Each with its method, and whether it fills under the automatic curve.
WAYS = {
    "BEPIT": ("bepit", True),
    "RESTORE, automatic curve": ("restore", True),
    "RESTORE, its own windows": ("restore", False),
    "fitted ETAS": ("etas", True),
}


def simulated(kind, sequences, executor):
    rows = {way: [] for way in WAYS}
    for seed in range(sequences):
        catalog, missing, mc = KINDS[kind](seed)
        curve = cf.find_completeness(catalog, mc)
        run = partial(cf.ensemble, catalog, mc, size=19, model=None, seed=seed, executor=executor)
        for way, (method, is_under_curve) in WAYS.items():
            result = run(curve if is_under_curve else None, method=method)
            low, high = result.interval("added")
            rows[way].append((result.draws.added.median() / missing, low <= missing <= high))
    for way, values in rows.items():
        share, holds = np.transpose(values)
        report(f"{kind}, {way}: added/missing", np.median(share))
        report("    90% intervals that hold the truth", 100 * holds.mean(), "%")


def real():
    """Each file at its automatic cutoff, under its automatic curve."""
    fills = {
        "BEPIT": lambda catalog, mc, curve: cf.bepit(catalog, mc, curve, seed=0),
        "RESTORE": lambda catalog, mc, curve: cf.restore(catalog, mc, seed=0),
    }
    rows = {name: [] for name in fills}
    for _, catalog in corpus():
        mc = automatic_mc(catalog)
        curve = cf.find_completeness(catalog, mc)
        for name, fill in fills.items():
            began, result = time.process_time(), fill(catalog, mc, curve)
            runs_away = result.added_count > MOST_PER_RECORDED * catalog.above(mc).sum()
            says_so = any("run away" in warning for warning in result.warnings)
            rows[name].append((runs_away, runs_away and not says_so, time.process_time() - began))
    for name, values in rows.items():
        runs_away, is_silent, seconds = np.transpose(values)
        report(f"{name} on {len(values)} real sequences: fills that run away", runs_away.sum())
        report("    and do not say so", is_silent.sum(), at_most=0)
        report("    the slowest", 1000 * seconds.max(), "ms")


if __name__ == "__main__":
    with muted_warnings(), ThreadPoolExecutor(1) as one_thread:
        for name in KINDS:
            simulated(name, int(sys.argv[1]) if len(sys.argv) > 1 else 30, one_thread)
        real()

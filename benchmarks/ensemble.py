"""Ensembles: their speed on one core and on two, and how often their intervals hold the truth.

``python -m benchmarks.ensemble [SEQUENCES]`` simulates 210 sequences by default, and with 0
measures the speed only.
"""

import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.examples.simulated import simulate_example
from tests.models.etas.settings import MC, SETTINGS

from .common import best_time, real_catalog, report


def holds(result, name, truth):
    low, high = result.interval(name, 0.9)
    return low <= truth <= high


def trial(names, seed):
    """Whether each 90% interval holds the truth, on one simulated sequence."""
    setting = names[seed % len(names)]
    known = SETTINGS[setting]
    parameters, shocks, largest = known.model, known.mainshocks, known.max_magnitude
    sequence = simulate_example(
        parameters, MC, 1500, mainshocks=shocks, max_magnitude=largest, seed=seed
    )
    missing, found = len(sequence.missing), cf.find_completeness(sequence.observed, MC)
    run = partial(cf.ensemble, sequence.observed, MC, seed=seed + 10_000)
    count = partial(run, size=40, model=None)
    by_restore = partial(count, method="restore")
    return {
        "setting": setting,
        "number missing, BEPIT, found curve": holds(count(found), "added", missing),
        "number missing, BEPIT, true curve": holds(count(sequence.completeness), "added", missing),
        "number missing, RESTORE, found curve": holds(by_restore(found), "added", missing),
        "number missing, RESTORE, windows": holds(by_restore(), "added", missing),
        "α, BEPIT, found curve": holds(run(found, size=8), "alpha", parameters.alpha),
    }


def coverage(sequences):
    table = pd.DataFrame([trial(list(SETTINGS), seed) for seed in range(sequences)])
    for column in table.columns[1:]:
        target = 78 if column.startswith("number") and column.endswith("curve") else None
        label = f"90% intervals hold the {column}"
        report(label, 100 * table[column].mean(), "%", at_least=target)
        for setting, covered in table.groupby("setting", sort=False)[column]:
            report(f"    {setting}", 100 * np.mean(covered), "%")


def speed():
    catalog = real_catalog("wenchuan2008.txt")
    run = partial(cf.ensemble, catalog, 2.95, seed=0)
    curve = cf.find_completeness(catalog, 2.95)
    for label, region in (("given the region", curve), ("finding the region first", None)):
        seconds = {}
        for workers in (1, 2):
            with ThreadPoolExecutor(workers) as executor:
                seconds[workers] = best_time(partial(run, region, executor=executor))
        report(f"100 replenishments with refits, Wenchuan, {label}", seconds[2], "s", at_most=8)
        report("    two threads against one", seconds[1] / seconds[2], "×", at_least=1.6)
    report("100 counts only, given the region", best_time(partial(run, curve, model=None)), "s")


if __name__ == "__main__":
    with muted_warnings():
        if sequences := int(sys.argv[1]) if len(sys.argv) > 1 else 210:
            coverage(sequences)
        speed()

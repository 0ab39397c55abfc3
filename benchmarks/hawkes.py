"""The speed of the Hawkes samplers, and how it grows with the catalog."""

import time
from functools import partial

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.models.hawkes.model import KERNELS, affordable_mc, sweep_seconds

from .common import best_time, real_catalog, report

TRAINING_END = "1950-01-01"


def japan():
    """Ogata's catalog without its foreshocks, as Kim and Kottas use it."""
    return real_catalog("ogata1988_tohoku.csv").select(event_types=["main", "aftershock"])


def seconds_taken(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def seconds_a_sweep(sampler, sweeps):
    sampler.advance(2 * sweeps)  # past the start, at which every weight is in use
    return best_time(partial(sampler.advance, sweeps), repeats=2) / sweeps


def whole_runs():
    for kernel in KERNELS:
        sample = partial(cf.sample_hawkes, japan(), 6, kernel=kernel, end=TRAINING_END, seed=0)
        sample(sweeps=100, chains=1)  # loads the kernel
        seconds = seconds_taken(partial(sample, priors="japan", sweeps=10_000, chains=1))
        target = 15 if kernel == "nonparametric" else None
        report(f"Japan, {kernel}, 10,000 sweeps of one chain", seconds, "s", at_most=target)
        report(f"Japan, {kernel}, with every default", seconds_taken(sample), "s")


def ten_times_as_long():
    once = japan().select(end=TRAINING_END)
    shifts = np.repeat(np.arange(10), len(once)) * (once.end - once.start + 1)
    repeated = cf.Catalog(np.tile(once.time, 10) + shifts, np.tile(once.magnitude, 10))
    for kernel in KERNELS:
        # A long plan thins the draws, so that the sweeps are timed and not their recording.
        choices = {"kernel": kernel, "priors": "japan", "sweeps": 20_000, "chains": 1, "seed": 0}
        short, long = (
            seconds_a_sweep(cf.HawkesSampler(catalog, 6, **choices), 300)
            for catalog in (once, repeated)
        )
        report(f"Japan ten times over, {kernel}: cost of a sweep", long / short, "×", at_most=13)


def dense_sequence():
    catalog = real_catalog("amatrice2016.zmap")
    for most_events in (1000, 10_000):
        mc = affordable_mc(catalog, 1.0, most_events=most_events)
        count = catalog.above(mc).sum()
        for kernel in KERNELS:
            sampler = cf.HawkesSampler(catalog, mc, kernel=kernel, sweeps=20_000, chains=1, seed=0)
            label = f"Amatrice, {count:,} events of M ≥ {mc:g}, {kernel}"
            seconds = seconds_a_sweep(sampler, 45)
            report(f"{label}: a sweep", 1000 * seconds, "ms")
            report("  against the stated cost", seconds / sweep_seconds(count, sampler.model), "×")


if __name__ == "__main__":
    with muted_warnings():
        whole_runs()
        ten_times_as_long()
        dense_sequence()

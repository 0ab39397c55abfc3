"""Catalogs with a known gap, for the tests and benchmarks of BEPIT and of finding the gap."""

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.examples.simulated import simulate_example
from catalogfill_widgets.magnitudes import snap

MC = 2.5
SLOW = cf.EtasParameters(mu=0.1, k=0.0059, alpha=2.29, c=0.05, p=1.08)
FAST = cf.EtasParameters(mu=0.5, k=0.014, alpha=1.8, c=0.005, p=1.15)
SEQUENCES = {
    "M7": (SLOW, [(500, 7.0)]),
    "M7.5": (SLOW, [(500, 7.5)]),
    "three mainshocks": (SLOW, [(500, 6.5), (500.11, 6.4), (501.17, 7.3)]),
    "M7.3, c = 0.005": (FAST, [(500, 7.3)]),
}
EXAMPLE_2_REGION = cf.Region.box(0, 800, 0, 0.3)


def sequence(name, seed, **options):
    """An ETAS sequence with b = 1, hidden under G = 4.5 and H = 0.75 unless ``g=None``."""
    parameters, shocks = SEQUENCES[name]
    largest = max(magnitude for _, magnitude in shocks) - 0.5
    return simulate_example(
        parameters, MC, 1500, mainshocks=shocks, max_magnitude=largest, seed=seed, **options
    )


def small_sequence(c, seed, **options):
    """An M6.5 sequence of some 550 recorded events from magnitude 2, with this Omori c."""
    model = cf.EtasParameters(mu=0.5, k=0.004, alpha=2.0, c=c, p=1.1)
    return simulate_example(
        model, 2, 400, mainshocks=[(200, 6.5)], max_magnitude=5.5, seed=seed, **options
    )


def poisson(count, seed=0, step=0.1):
    """A complete catalog of 100 days, with b = 1 from magnitude 2."""
    rng = np.random.default_rng(seed)
    magnitude = snap(2 - step / 2 + rng.exponential(1 / np.log(10), count), step)
    return cf.Catalog(rng.uniform(0, 100, count), magnitude, start=0, end=100)


def without(catalog, region):
    """The events outside a region, and the number that were in it."""
    lost = region.contains(catalog.time, catalog.magnitude)
    return catalog.subset(~lost), int(lost.sum())


def example_2(seed):
    """Example 2 of Zhuang et al. (2019), eq. 5: the recorded events, and the number removed."""
    rng = np.random.default_rng(seed)
    count = rng.poisson(2000)
    time, mark = rng.uniform(0, 2000, count), rng.exponential(1, count)
    lost = (time < 800) & (mark < 0.3) & (rng.random(count) < (1000 - time) * (1 - mark) / 800)
    return cf.Catalog(time[~lost], mark[~lost], start=0, end=2000), int(lost.sum())


def added(result):
    return result.catalog.subset(result.catalog.added)


def truly_missing_times(complete, incomplete):
    """The times in RESTORE's complete test catalog that its incomplete one lacks."""
    shift = (complete.origin - incomplete.origin).total_seconds() / 86400
    time = complete.time + shift
    time = time[(time >= incomplete.start - 1e-7) & (time <= incomplete.end + 1e-7)]
    nearest = np.searchsorted(incomplete.time, time - 1e-7).clip(max=len(incomplete) - 1)
    return time[np.abs(incomplete.time[nearest] - time) > 1e-7]


def unevenness(catalog, mc, windows=50):
    """The spread of the mean magnitude rank along a catalog. Near 1 where it has no hole."""
    magnitude = catalog.magnitude[catalog.above(mc)]
    rank = np.argsort(np.argsort(magnitude + np.random.default_rng(0).random(len(magnitude)) / 1e4))
    size = len(rank) // windows
    means = rank[: size * windows].reshape(windows, size).mean(axis=1) / len(rank)
    return float(means.std() * np.sqrt(12 * size))

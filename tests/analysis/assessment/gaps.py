"""Simulated sequences with a known α, seen through a G/H gap or through a blind time."""

import numpy as np

import catalogfill_widgets as cf

MC, MAINSHOCK, BLIND_TIME = 2.5, (600, 7.0), 120 / 86_400
#: For each α, a K that keeps the sequence just short of exploding.
PRODUCTIVITY = {1.2: 0.024, 1.5: 0.017, 1.8: 0.012, 2.3: 0.005}


def complete(alpha, seed):
    model = cf.EtasParameters(0.5, PRODUCTIVITY[alpha], alpha, c=0.005, p=1.12)
    return cf.simulate_etas(
        model, MC, 1000, mainshocks=[MAINSHOCK], max_magnitude=6.5, magnitude_step=0.1, seed=seed
    )


def under_helmstetter(catalog):
    large = catalog.select(min_magnitude=MAINSHOCK[1] - 1.5)
    return cf.thin(catalog, cf.Helmstetter(np.c_[large.time, large.magnitude], 4.5, 0.75)).observed


def under_blind_time(catalog, blind_time=BLIND_TIME):
    """Without the events that follow a larger one within the blind time."""
    size = catalog.magnitude + np.random.default_rng(0).uniform(-0.05, 0.05, len(catalog))
    firsts = np.searchsorted(catalog.time, catalog.time - blind_time)
    return catalog.subset([size[i] >= size[first : i + 1].max() for i, first in enumerate(firsts)])


GAPS = {"G and H": under_helmstetter, "a blind time": under_blind_time}

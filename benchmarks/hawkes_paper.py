"""The results of Kim and Kottas (2024): the Japan catalog, and the three simulations."""

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES

from .common import report
from .hawkes import TRAINING_END, japan

MISCLASSIFICATION = {"nonparametric": 0.217, "semiparametric": 0.228, "etas": 0.266}
CATALOGS = 6
SMALL, LARGE = 5.5, 8.5
LAGS = np.linspace(0.005, 0.5, 50)


def fit_japan(label, kernel, tolerance, **choices):
    catalog, paper = japan(), MISCLASSIFICATION[kernel]
    fit = cf.sample_hawkes(catalog, 6, kernel=kernel, end=TRAINING_END, seed=0, **choices)
    wrong = fit.misclassification(catalog.extra["event_type"] == "main")
    limits = {"at_least": paper - tolerance, "at_most": paper + tolerance} if tolerance else {}
    report(f"Japan, {kernel}, {label}: misclassified", wrong.mean, **limits)
    report("  its standard deviation", wrong.sd)
    count = fit.predict(seed=0)
    interval = "{:.0f} to {:.0f}".format(*count.interval())
    report(f"  predicted count ({interval}; observed {count.observed})", count.mean)


def real_data():
    for kernel in MISCLASSIFICATION:
        space = (5.9, 8.6) if kernel == "nonparametric" else (6, np.inf)
        paper = {"priors": "japan", "mark_space": space}
        fit_japan("the paper's priors", kernel, 0.03, **paper)
        if kernel != "nonparametric":
            fit_japan("the same, no edge correction", kernel, None, edge_correction=False, **paper)
        fit_japan("automatic priors", kernel, 0.05)


def held(band, true):
    return np.mean((band.low <= true) & (true <= band.high))


def simulation(name):
    truth, productivities, densities, sooner = HAWKES_EXAMPLES[name], [], [], []
    for seed in range(CATALOGS):
        catalog = truth.simulate(seed)
        fit = cf.sample_hawkes(catalog, 4, mark_space=(4, 10), sweeps=1500, chains=2, seed=0)
        band = fit.productivity()
        productivities.append(held(band, truth.productivity(band.x)))
        densities += [
            held(fit.offspring_density(magnitude, LAGS), truth.offspring_density(magnitude, LAGS))
            for magnitude in (SMALL, LARGE)
        ]
        small, large = (fit.tail_probability(m, 0.1).mean[0] for m in (SMALL, LARGE))
        sooner.append(small - large)
    for curve, shares in (("productivity", productivities), ("offspring density", densities)):
        report(f"{name}: share of the {curve} in its band", np.mean(shares), at_least=0.5)
        report(f"  the least in {CATALOGS} catalogs", min(shares))
    true = truth.tail_probability(SMALL, [0.1])[0] - truth.tail_probability(LARGE, [0.1])[0]
    report(f"  P(lag > 0.1), M {SMALL} less M {LARGE} (truth {true:.3f})", np.mean(sooner))
    report(f"  catalogs of {CATALOGS} in which the larger is sooner", np.sum(np.sign(sooner) > 0))


def larger_is_sooner():
    truth = HAWKES_EXAMPLES["hawkes-mark-dependent"]
    for count in (1, 10):
        parts = [truth.simulate(seed) for seed in range(count)]
        time = np.concatenate([part.time + part.end * index for index, part in enumerate(parts)])
        catalog = cf.Catalog(time, np.concatenate([part.magnitude for part in parts]))
        basis = {"lag_terms": 20, "magnitude_terms": 15, "mark_space": (4, 10)}
        fit = cf.sample_hawkes(catalog, 4, sweeps=1000, chains=2, seed=0, **basis)
        tail, lag = fit.process.excitation.tail, np.array([0.1])
        difference = tail(SMALL - 4, lag) - tail(LARGE - 4, lag)
        label = f"hawkes-mark-dependent, {len(catalog):,} events"
        report(f"{label}: chance that the larger is sooner", np.mean(difference > 0))
        report(f"  P(lag > 0.1), M {SMALL} less M {LARGE}", difference.mean())


if __name__ == "__main__":
    with muted_warnings():
        real_data()
        for example in HAWKES_EXAMPLES:
            simulation(example)
        larger_is_sooner()

"""The results of Kim and Kottas (2024): the Japan catalog, and the three simulations.

``--catalogs 20`` simulates more than the usual four of each.
"""

import argparse

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.examples.hawkes import HAWKES_EXAMPLES
from catalogfill_widgets.study.hawkes import describe_hawkes

from .common import report
from .hawkes import TRAINING_END, japan

MISCLASSIFICATION = {"nonparametric": 0.217, "semiparametric": 0.228, "etas": 0.266}
# The default priors were chosen on the catalogs of seeds 0 to 19.
FIRST_SEED = 100
RUN = {"mark_space": (4, 10), "sweeps": 1200, "chains": 1, "seed": 0}
SMALL, LARGE = 5.5, 8.5
LAGS = np.linspace(0.005, 0.5, 50)


def fit_japan(label, kernel, tolerance, **choices):
    catalog, paper = japan(), MISCLASSIFICATION[kernel]
    fit = cf.sample_hawkes(
        catalog, 6, kernel=kernel, end=TRAINING_END, sweeps=3000, chains=2, seed=0, **choices
    )
    wrong = fit.misclassification(catalog.extra["event_type"] == "main")
    limits = {"at_least": paper - tolerance, "at_most": paper + tolerance} if tolerance else {}
    report(f"Japan, {kernel}, {label}: misclassified", wrong.mean, **limits)
    report("  its standard deviation", wrong.sd)
    count = fit.predict(seed=0)
    interval = "{:.0f} to {:.0f}".format(*count.interval())
    report(f"  predicted count ({interval}; observed {count.observed})", count.mean)
    return fit


def real_data():
    fits = {}
    for kernel in MISCLASSIFICATION:
        space = (5.9, 8.6) if kernel == "nonparametric" else (6, np.inf)
        paper = {"priors": "japan", "mark_space": space}
        fit = fit_japan("the paper's priors", kernel, 0.03, **paper)
        if kernel == "nonparametric":
            lags = np.geomspace(1, 1000, 300)
            for magnitude in (6.0, 8.5):
                rare = lags[np.argmax(fit.tail_probability(magnitude, lags).mean < 0.001)]
                report(f"  99.9th percentile of the lags after M{magnitude}", rare, "days")
            report("  chance that larger parents trigger sooner", fit.chance_sooner())
        else:
            fit_japan("the same, no edge correction", kernel, None, edge_correction=False, **paper)
        fits[kernel] = fit_japan("automatic priors", kernel, 0.05)
    print(describe_hawkes(fits))
    print(fits["etas"].compare(fits["nonparametric"], fits["semiparametric"]))


def held(band, true):
    return np.mean((band.low <= true) & (true <= band.high))


def simulation(name, count):
    truth = HAWKES_EXAMPLES[name]
    catalogs = [truth.simulate(FIRST_SEED + index) for index in range(count)]
    for priors in ("paper", "weak"):
        fits = [cf.sample_hawkes(catalog, 4, priors=priors, **RUN) for catalog in catalogs]
        bands = [fit.productivity() for fit in fits]
        shares = [held(band, truth.productivity(band.x)) for band in bands]
        target = 0.85 if priors == "weak" else None
        label = f"{name}, {priors} priors: share of productivity in its band"
        report(label, np.mean(shares), at_least=target)
        report(f"  the least in {count} catalogs", min(shares))
        tops = [band.mean[-1] / truth.productivity(band.x[-1]) for band in bands]
        report("  the largest event's productivity over the truth, median", np.median(tops))
        report("  d, median", np.median([fit.draws["d"].median() for fit in fits]))
        densities = [
            held(fit.offspring_density(magnitude, LAGS), truth.offspring_density(magnitude, LAGS))
            for fit in fits
            for magnitude in (SMALL, LARGE)
        ]
        report("  share of the offspring density in its band", np.mean(densities))

    answers = []
    for catalog, fit in zip(catalogs, fits, strict=True):
        others = {
            k: cf.sample_hawkes(catalog, 4, kernel=k, **RUN) for k in ("etas", "semiparametric")
        }
        answers.append(describe_hawkes({"nonparametric": fit, **others}))
    for words in ("Yes", "may need", "seem to trigger"):
        report(
            f"  catalogs of {count} whose answer has “{words}”", sum(words in a for a in answers)
        )


def larger_is_sooner(count):
    truth, chances = HAWKES_EXAMPLES["hawkes-mark-dependent"], []
    for first in FIRST_SEED + 10 * np.arange(max(count // 2, 1)):
        parts = [truth.simulate(first + index) for index in range(10)]
        time = np.concatenate([part.time + part.end * index for index, part in enumerate(parts)])
        catalog = cf.Catalog(time, np.concatenate([part.magnitude for part in parts]))
        fit = cf.sample_hawkes(catalog, 4, lag_terms=20, sweeps=500, chains=1, seed=0)
        chances.append(fit.chance_sooner())
    label = f"Ten catalogs end to end: chance that the larger is sooner, least of {len(chances)}"
    report(label, min(chances))
    report("  records in which it is above 0.95", np.sum(np.array(chances) > 0.95))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--catalogs", type=int, default=4)
    catalog_count = parser.parse_args().catalogs
    with muted_warnings():
        real_data()
        for example in HAWKES_EXAMPLES:
            simulation(example, catalog_count)
        larger_is_sooner(catalog_count)

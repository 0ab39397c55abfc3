"""Space-time ETAS: published fits, speed, memory, the public score, and the error of its sums.

With ``--sequences`` it tests forecast maps of the real sequences instead, which takes some minutes.
"""

import resource
import sys
import time
import warnings
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from catalogfill_widgets.geography import KM_PER_DEGREE
from catalogfill_widgets.models.spatial import search

from .common import DATA, report

JAPAN = {
    "area": [
        *[(134.0, 31.9), (137.9, 33.0), (143.1, 33.2), (144.9, 35.2), (147.8, 41.3)],
        *[(137.8, 44.2), (137.4, 40.2), (135.1, 38.0), (130.6, 35.4)],
    ],
    "start": "1953-05-26",
    "end": "1990-01-08",
}
SAN_JACINTO = {
    "area": [(-117, 33), (-116, 33), (-116, 34), (-117, 34)],
    "start": "2009-01-01",
    "end": "2016-01-01",
}
#: Jalilian (2019), with Japan's D converted from degrees.
NAMES = "a", "c", "alpha", "p", "d", "q", "gamma"
PUBLISHED = {
    "Japan": (0.1658, 0.0296, 1.6579, 1.1534, 0.0018 * KM_PER_DEGREE**2, 1.9507, 1.0670),
    "Italy": (0.2115, 0.0123, 1.5596, 1.1688, 1.3185, 1.8895, 0.9123),
}
BOX = [(10, 40), (16, 40), (16, 45), (10, 45)]
MODEL = cf.SpatialEtasParameters(0.5, 0.014, 1.8, 0.005, 1.15, d=0.5, q=1.8, gamma=1.2)


def timed(label, catalog, mc, at_most=None, **arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    fit = cf.fit_spatial_etas(catalog, mc, **arguments)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    report(f"{label}: {fit.count:,} events fitted, {cpu:.2f} s of CPU", wall, "s", at_most=at_most)
    return fit, wall, cpu


def against_published(name, fit):
    for parameter, published in zip(NAMES, PUBLISHED[name], strict=True):
        value = getattr(fit, parameter)
        label = f"  {parameter} = {value:.4f}, published {published:.4f}: off by"
        if parameter in ("alpha", "p"):
            report(label, abs(value - published), at_most=0.1 if parameter == "alpha" else 0.02)
        else:
            report(label, 100 * abs(value / published - 1), "%", at_most=15)


def against_all_pairs(fit, **arguments):
    """With a tolerance of 0 every branch of the tree is opened."""
    with patch.object(search, "_FINE", (0.0, search._FINE[1])):
        exact = cf.fit_spatial_etas(fit.catalog, fit.mc, **arguments)
    shift = (fit.to_dataframe().value - exact.to_dataframe().value) / exact.to_dataframe().stderr
    report("  against all pairs: largest shift of a parameter, in errors", shift.abs().max())
    report("  against all pairs: log L is off by", abs(fit.log_likelihood - exact.log_likelihood))
    error = fit._solution.rate / exact._solution.rate - 1
    report("  against all pairs: root mean square error of a rate", 100 * error.std(), "%")
    miss = np.abs(fit.background_probability - exact.background_probability).max()
    report("  against all pairs: largest error of a background probability", miss)


def real_catalogs():
    catalog = cf.read_catalog(DATA / "space" / "san_jacinto.csv.gz")
    catalog = catalog.replace(magnitude=np.round(catalog.magnitude, 1))
    fit, *_ = timed("San Jacinto", catalog, 1.0, at_most=20, **SAN_JACINTO)
    score = fit.score(catalog, "2016-01-01", "2018-01-01")
    label = f"  score, time {score.time:.3f} + space {score.space:.3f} (best published −4.266)"
    report(label, score.total, at_least=-4.16)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    report("  peak memory of the process", peak / 1e9, "GB", at_most=1)
    finer = cf.fit_spatial_etas(catalog, 1.0, min_bandwidth=2, **SAN_JACINTO)
    report("  score with min_bandwidth=2", finer.score(catalog, "2016-01-01", "2018-01-01").total)

    japan = cf.read_catalog(DATA / "space" / "japan_1926_2007.csv.gz")
    fit, *_ = timed("Japan (185 minutes published)", japan, 4.5, at_most=5, **JAPAN)
    against_published("Japan", fit)
    against_all_pairs(fit, **JAPAN)
    italy = cf.read_catalog(DATA / "space" / "italy_2005_2013.csv.gz")
    against_published("Italy", timed("Italy (31 minutes published)", italy, 3.0)[0])


def growth():
    catalog = cf.simulate_spatial_etas(MODEL, 2.5, 80_000, BOX, max_magnitude=6.5, seed=0)
    before = None
    for count in (1_000, 10_000, 100_000):
        _, *seconds = timed("Simulated", catalog, 2.5, area=BOX, end=catalog.time[count])
        if before:
            label = (
                f"  ten times the events: {seconds[1] / before[1]:.1f} times the CPU, and the time"
            )
            report(label, seconds[0] / before[0], "×", at_most=20)
        before = seconds


def gaps(runs=8):
    shocks = [(400, 7.3, 12, 42), (700, 6.5, 14.5, 44)]
    curve = cf.Helmstetter([shock[:2] for shock in shocks], 4.5, 0.75, floor=2.5, b_value=1)
    for model in (MODEL, replace(MODEL, k=0.0059, alpha=2.29, c=0.05, p=1.08)):
        alphas = []
        for seed in range(runs):
            catalog = cf.simulate_spatial_etas(
                model, 2.5, 1000, BOX, mainshocks=shocks, max_magnitude=6, magnitude_step=0.1,
                seed=seed,
            )  # fmt: skip
            catalog = catalog.subset(catalog.magnitude >= curve(catalog.time))
            curves = None, curve, cf.find_completeness(catalog, 2.5)
            alphas.append(
                [cf.fit_spatial_etas(catalog, 2.5, area=BOX, completeness=c).alpha for c in curves]
            )
        plain, known, found = np.transpose(alphas) - model.alpha
        report(f"A gap, α = {model.alpha}, {runs} runs: median error if ignored", np.median(plain))
        report("  largest error with the true curve", np.abs(known).max(), at_most=0.1)
        report("  largest error with the curve that is found", np.abs(found).max(), at_most=0.1)


def sequences():
    """A week from one day after each mainshock."""
    rows = []
    for path in sorted((DATA / "sequences").glob("*_m*.csv.gz")):
        catalog = cf.read_catalog(path)
        day, size = path.name.split("_")[1], catalog.magnitude
        first = catalog.to_days(day)
        shock = np.where(abs(catalog.time - first - 0.5) < 1, size, -np.inf).argmax()
        forecast = cf.forecast_aftershocks(catalog, 7, catalog.time[shock] + 1, seed=0, size=500)
        tests = cf.forecast_map(forecast, seed=0).csep_tests(catalog)
        rows.append(tests.to_dataframe().passes.astype(float))
    for name, passes in pd.DataFrame(rows).items():
        report(
            f"pyCSEP's {name} test passes, of {passes.count()} sequences", 100 * passes.mean(), "%"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", cf.CatalogWarning)
    # This loads the kernels.
    cf.fit_spatial_etas(
        cf.simulate_spatial_etas(MODEL, 2.5, 200, BOX, max_magnitude=5, seed=0), 2.5
    )
    if "--sequences" in sys.argv:
        sequences()
    else:
        if (DATA / "space").is_dir():
            real_catalogs()
        else:
            print("skipped: the real catalogs are absent; set CATALOGFILL_DATA to their folder")
        growth()
        gaps()

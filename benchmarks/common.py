"""What the benchmarks share: real catalogs, a timer, and one way to print a figure."""

import os
import time
from pathlib import Path

import pandas as pd

import catalogfill_widgets as cf

DATA = Path(os.environ.get("CATALOGFILL_DATA", Path(__file__).parents[2] / "shared" / "data"))
#: The magnitude from which each network is taken to be complete on quiet days.
FLOORS = {
    "scsn": 2.5,
    "horus": 2.7,
    "jma": 2.7,
    "ovsicori": 3,
    "koeri": 3.3,
    "alaska": 3.3,
    "neic": 5,
}


def real_path(name):
    """The path of a real catalog. Ends the benchmark, saying why, where it is absent."""
    path = DATA / "catalogs" / name
    if not path.exists():
        print(f"skipped: {name} is absent; set CATALOGFILL_DATA to the folder of real catalogs")
        raise SystemExit(0)
    return path


def real_catalog(name):
    return cf.read_catalog(real_path(name))


def corpus():
    """The real sequences, as (row of the index, catalog)."""
    folder = real_path("").parent / "sequences"
    for row in pd.read_csv(folder / "index.csv").itertuples():
        yield row, cf.read_catalog(folder / f"{row.name}.csv.gz")


def best_time(work, repeats=3):
    """The least wall time in seconds, after one untimed call that loads the kernels."""
    work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def report(label, value, unit="", *, at_least=None, at_most=None):
    """Print a figure, with its target and whether it is met."""
    limits = [f"≥ {at_least:g}"] if at_least is not None else []
    limits += [f"≤ {at_most:g}"] if at_most is not None else []
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    verdict = f"  target {' and '.join(limits)}: {'met' if met else 'MISSED'}" if limits else ""
    print(f"{label:<72}{value:>10.5g} {unit:<4}{verdict}", flush=True)

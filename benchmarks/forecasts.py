"""Aftershock forecasts on real sequences, and beside those that the USGS issued for Ridgecrest.

Each sequence is cut 0.25, 1 and 7 days after its mainshock, and the next 1, 7 and 30 days are
forecast. Events count from the network's floor, or from 3.5 below the mainshock if that is higher.
"""

import argparse
import gzip
import itertools
import json
from typing import NamedTuple

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from benchmarks.common import DATA, FLOORS, best_time, corpus, real_catalog, report
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.forecasting.aftershocks import simulate_models
from catalogfill_widgets.forecasting.constants import BASELINE_SCATTER
from catalogfill_widgets.forecasting.generic import DEFAULT_REGIME
from catalogfill_widgets.forecasting.observed import ObservedSequence, Shock
from catalogfill_widgets.forecasting.replay import baseline_counts, ranked_score, share_held
from catalogfill_widgets.forecasting.update import Tuning

WINDOWS = (0.25, 1), (1, 7), (7, 30)
#: Windows that reach from the first quarter of an hour to late in the year.
OTHER_WINDOWS = (0.01, 1), (0.08, 7), (3, 7), (30, 30), (30, 300), (120, 60)
#: A low and a high value of each tuned constant. The product's own are not among them, since they
#: were chosen with every network in view.
CANDIDATES = [
    Tuning(*values) for values in itertools.product((30, 120), (12, 50), (0.2, 0.35), (0.0, 0.15))
]
#: A file, how to read it, its first day used, the least mainshock, and its least events in a month.
NATIONAL = {
    "Japan": ("space/japan_1926_2007.csv.gz", {}, None, 6.7, 12),
    "Türkiye": (
        "recent/turkiye_2020_2026_afad.csv.gz",
        {"timezone": "Europe/Istanbul"},
        None,
        5,
        15,
    ),
    "Italy": ("catalogs/horus_1960_2019.csv.gz", {}, "1981-01-01", 4.7, 50),
}
NATIONAL_FLOORS = {"Japan": 4.7, "Türkiye": 3.0, "Italy": 2.5}


class Trial(NamedTuple):
    network: str
    catalog: cf.Catalog
    mainshock: Shock
    start: float
    days: float
    counted: float
    happened: cf.Catalog
    baseline: np.ndarray
    fair_baseline: np.ndarray


def sequences():
    for row, catalog in corpus():
        nearest = np.abs(catalog.time - catalog.to_days(row.mainshock_time)).argmin()
        yield row.network, catalog.replace(end=row.end), Shock(catalog.time[nearest], row.magnitude)


def national_sequences():
    """Others, cut from three national catalogs by the corpus's rule but with fewer events."""
    known = pd.to_datetime([row.mainshock_time for row, _ in corpus()], format="ISO8601")
    for network, (path, options, since, least, events) in NATIONAL.items():
        catalog = cf.read_catalog(DATA / path, **options).select(start=since, min_magnitude=1.5)
        for row in np.flatnonzero(catalog.above(least)):
            shock = Shock(catalog.time[row], catalog.magnitude[row])
            place = catalog.longitude[row], catalog.latitude[row]
            zone = catalog.select(start=shock.time - 730, end=shock.time + 365)
            zone = zone.select(circle=(*place, 10 ** (0.448 * shock.magnitude - 1.135)))
            earlier = zone.select(start=shock.time - 365, end=shock.time - 1e-9)
            is_new = abs(known - catalog.to_dates(shock.time)[0]).min().days >= 2
            is_lively = len(zone.select(start=shock.time, end=shock.time + 30)) > events + 1
            if is_new and is_lively and not (earlier.magnitude > shock.magnitude - 0.5).any():
                yield network, zone, shock


def trials_of(cases, windows):
    rng = np.random.default_rng(0)
    for (network, catalog, shock), (lag, days) in itertools.product(cases, windows):
        start, floor = shock.time + lag, (FLOORS | NATIONAL_FLOORS)[network]
        counted = max(floor, round(shock.magnitude - 3.5, 2))
        if start + days <= catalog.end:
            happened = catalog.select(start=start + 1e-9, end=start + days, min_magnitude=counted)
            question = catalog, shock, floor, (start, start + days), counted, rng
            rivals = baseline_counts(*question), baseline_counts(*question, BASELINE_SCATTER)
            yield Trial(network, catalog, shock, start, days, counted, happened, *rivals)


def scores(trial, counts):
    count = len(trial.happened)
    return {
        "network": trial.network,
        "error": ranked_score(counts, count),
        "baseline": ranked_score(trial.baseline, count),
        "fair_baseline": ranked_score(trial.fair_baseline, count),
        "held_90": share_held(counts, count, 0.9),
        "held_50": share_held(counts, count, 0.5),
    }


def report_scores(title, table):
    print(f"\n{title}: {len(table)} trials")
    report("90% ranges held", 100 * table.held_90.mean(), "%", at_least=85, at_most=95)
    report("50% ranges held", 100 * table.held_50.mean(), "%", at_least=42, at_most=60)
    report("Error: the mean ranked probability score of ln(1 + count)", table.error.mean())
    report("Error over the baseline's", table.error.sum() / table.baseline.sum(), at_most=0.9)
    report("Error over the fair baseline's", table.error.sum() / table.fair_baseline.sum())
    for network, rows in table.groupby("network"):
        held = f"{len(rows)} trials, 90% held {rows.held_90.mean():.0%}"
        report(f"  the same for {network} ({held})", rows.error.sum() / rows.baseline.sum())


def as_shipped(title, trials):
    rows = []
    for trial in trials:
        forecast = cf.forecast_aftershocks(trial.catalog, trial.days, trial.start, trial.counted, 0)
        row = scores(trial, forecast.counts)
        for name, below in (("near", 1), ("larger", 0)):
            magnitude = round(trial.mainshock.magnitude - below, 2)
            row[f"{name}_chance"] = forecast.chance(magnitude)
            row[f"{name}_seen"] = trial.happened.above(magnitude).any()
        rows.append(row)
    table = pd.DataFrame(rows)
    report_scores(title, table)
    for rival in ("baseline", "fair_baseline"):
        held = [share_held(getattr(each, rival), len(each.happened), 0.9) for each in trials]
        report(f"The {rival.replace('_', ' ')}'s 90% ranges held", 100 * np.mean(held), "%")
    total = table.sum(numeric_only=True)
    label = f"Summed chance of a shock within one unit, over the {total.near_seen:.0f} seen"
    report(label, total.near_chance / total.near_seen, at_least=round(1 / 1.5, 2), at_most=1.5)
    report(f"Summed chance of a larger shock ({total.larger_seen:.0f} seen)", total.larger_chance)


def cross_validated(trials):
    """Score each network with the constants that did best on all the others."""
    pasts = [ObservedSequence.known_at(trial.catalog, trial.start) for trial in trials]

    def counts(trial, past, tuning):
        window = trial.start - past.end, trial.start - past.end + trial.days
        rng = np.random.default_rng(0)
        models = simulate_models(past, DEFAULT_REGIME, window[1], 1000, rng, tuning).values()
        threshold = past.catalog.threshold(trial.counted)
        return np.concatenate([model.counts(threshold, *window) for model in models])

    tables = [
        pd.DataFrame(
            scores(t, counts(t, past, tuning)) for t, past in zip(trials, pasts, strict=True)
        )
        for tuning in CANDIDATES
    ]

    def rank(table):
        """The least error, among the settings whose 90% ranges hold to within two points."""
        return max(abs(table.held_90.mean() - 0.9), 0.02), table.error.mean()

    held_out = []
    for network in FLOORS:
        best = min(tables, key=lambda table: rank(table[table.network != network]))
        held_out.append(best[best.network == network])
    report_scores("Cross-validated by network", pd.concat(held_out))
    worst = max(table.error.sum() / table.baseline.sum() for table in tables)
    report(f"Error over the baseline's, with the worst of the {len(tables)} settings", worst)


def range_score(low, high, count):
    """The interval score of a 95% range, on ln(1 + count): its width, plus 40 times any miss."""
    low, high, count = np.log1p([low, high, count])
    return high - low + 40 * (np.maximum(low - count, 0) + np.maximum(count - high, 0))


def ridgecrest():
    catalog = real_catalog("ridgecrest2019.csv")
    with gzip.open(DATA / "usgs_ridgecrest_forecasts.jsonl.gz", "rt") as file:
        issued = [json.loads(line)["forecast"] for line in file]

    def day(milliseconds):
        return catalog.to_days(pd.Timestamp(milliseconds, unit="ms"))

    # A forecast that was issued again for the same start counts once, in its last form.
    by_start = {day(windows[0]["timeStart"]): windows for windows in issued}
    testable = {start: each for start, each in by_start.items() if start + 1 <= catalog.end}
    print(
        f"\nRidgecrest: the USGS's {len(issued)} forecasts have {len(by_start)} different starts, "
        f"of which the catalog can test {len(testable)}"
    )
    rows = []
    for start, windows in testable.items():
        ours = json.loads(cf.forecast_aftershocks(catalog, 1, start, seed=0).to_json())["forecast"]
        for author, forecast in (("USGS", windows), ("ours", ours)):
            for window in (each for each in forecast if day(each["timeEnd"]) <= catalog.end):
                events = catalog.select(start=start, end=day(window["timeEnd"]))
                common = {"author": author, "label": window["label"]}
                for cell in window["bins"]:
                    rows.append(common | cell | {"count": events.above(cell["magnitude"]).sum()})
    table = pd.DataFrame(rows)
    for (label, author), cells in table.groupby(["label", "author"]):
        small, large = cells[cells.magnitude == 3], cells[cells.magnitude.isin([5, 6, 7])]
        held = small["count"].between(small.p95minimum, small.p95maximum).sum()
        name = f"{label.lower()}, {author}"
        report(f"{name}: 95% ranges of M ≥ 3 that held, of {len(small)}", held)
        score = range_score(small.p95minimum, small.p95maximum, small["count"]).mean()
        report(f"{name}: their interval score (lower is better)", score)
        brier = np.mean((large.probability - (large["count"] > 0)) ** 2)
        report(f"{name}: Brier score of M ≥ 5, 6 and 7 (lower is better)", brier)


def speed(trials):
    largest = max(trials, key=lambda trial: np.sum(trial.catalog.time < trial.start))
    busiest = max(trials, key=lambda trial: len(trial.happened))
    print()
    for name, trial in (("longest past", largest), ("busiest sequence", busiest)):
        seconds = best_time(
            lambda trial=trial: cf.forecast_aftershocks(
                trial.catalog, 7, trial.start, seed=0
            ).table()
        )
        report(f"One forecast with its table, for the {name}", seconds, "s", at_most=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other-windows", action="store_true", help="takes a minute more")
    arguments = parser.parse_args()
    ridgecrest()
    cases = list(sequences())
    trials = list(trials_of(cases, WINDOWS))
    speed(trials)
    as_shipped("With the product's constants", trials)
    as_shipped("From national catalogs", list(trials_of(national_sequences(), WINDOWS)))
    cross_validated(trials)
    if arguments.other_windows:
        as_shipped("From 15 minutes to 120 days", list(trials_of(cases, OTHER_WINDOWS)))


if __name__ == "__main__":
    with muted_warnings():
        main()

"""RESTORE and the estimators under it: accuracy, false alarms and speed."""

from functools import partial

import numpy as np
from scipy.stats import ks_2samp

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.magnitudes.mc import automatic_mc
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.replenish.locations import locate_added
from tests.gutenberg_richter import poisson_catalog
from tests.replenish.gapped import truly_missing_times

from .common import best_time, real_catalog, report

TRUE_TOTAL = 11_169


def synthetic_test():
    observed = real_catalog("restore_incomplete.zmap")
    missing = truly_missing_times(real_catalog("restore_complete.zmap"), observed)
    results = [cf.restore(observed, seed=seed) for seed in range(20)]
    filled = [result.catalog for result in results]
    total = np.median([len(catalog) for catalog in filled])
    distances = [ks_2samp(each.time[each.added], missing).statistic for each in filled]
    limits = {"at_least": round(0.96 * TRUE_TOTAL), "at_most": round(1.04 * TRUE_TOTAL)}
    report("RESTORE's test: events after filling", total, **limits)
    report("    KS distance of added from missing times", np.median(distances), at_most=0.16)
    report("    length of the gap (truth 3)", np.ptp(results[0].gaps), "days")
    seconds = best_time(lambda: repr(cf.restore(observed, seed=0)))
    report("    time, with 200 bootstraps and Mc before and after", seconds, "s", at_most=3)


def by_the_papers_rules():
    paper = {"alignment": "trailing", "gap_rule": "plain", "times": "uniform", "b_value": 1.0}
    result = cf.restore(real_catalog("restore_incomplete.zmap"), 2.0, seed=0, **paper)
    report("The paper's rules on its test: events after filling (11,199)", len(result.catalog))
    report("    length of the gap (its program: 8.2)", np.ptp(result.gaps), "days")
    amatrice = real_catalog("amatrice2016.zmap")
    for label, options in (("the paper's rules", paper), ("ours", {"b_value": 1.0})):
        result = cf.restore(amatrice, 1.3, seed=0, **options)
        report(f"Amatrice at mc 1.3, {label}: added (5,999)", result.added_count)
        report("    gaps (4)", len(result.gaps))
    report("Amatrice: Mc of the quiet period (1.3)", cf.restore(amatrice, seed=0).mc)


def steep_gaps():
    sequences = [cf.example("sequence", seed) for seed in range(30)]
    for label, given in (("sliding windows", False), ("the true curve", True)):
        shares = []
        for each in sequences:
            curve = each.completeness if given else None
            added = cf.restore(each.observed, each.mc, completeness=curve, seed=0).added_count
            shares.append(added / len(each.missing))
        report(f"Gap shaped by G and H: median added/missing, {label}", np.median(shares))


def complete_catalogs(count=300):
    catalogs = [poisson_catalog(5000, seed, step=0.1 * (seed % 2)) for seed in range(count)]
    for window in (100, 1000):
        run = partial(cf.restore, window=window, step=window // 4, seed=0)
        share = 100 * np.mean([run(catalog).added_count == 0 for catalog in catalogs])
        report(f"Complete catalogs left alone, window {window}", share, "%", at_least=95)


def homogeneity_level(count=1000):
    catalogs = (poisson_catalog(2000, seed) for seed in range(count))
    results = [cf.homogeneity(each, 2.0, seed=count + i) for i, each in enumerate(catalogs)]
    for name in ("p_r", "p_d"):
        rate = 100 * np.mean([getattr(result, name) <= 0.05 for result in results])
        report(f"Complete catalogs with {name} ≤ 0.05", rate, "%", at_least=3, at_most=7)


def live_speed():
    def milliseconds(label, function, *arguments, at_most=None, **options):
        seconds = best_time(partial(function, *arguments, **options))
        report(label, 1000 * seconds, "ms", at_most=at_most)

    amatrice = real_catalog("amatrice2016.zmap")
    lowest = amatrice.magnitude.min()
    for window in (100, 1000, 5000):
        label = f"Sliding windows of {window}, {len(amatrice):,} events"
        sizes = {"window": window, "step": min(window // 4, 250)}
        milliseconds(label, cf.window_completeness, amatrice, lowest, at_most=120, **sizes)
    milliseconds("RESTORE, Amatrice at mc 1.3", cf.restore, amatrice, 1.3)
    milliseconds("R and D, Amatrice at mc 1.3", cf.homogeneity, amatrice, 1.3)
    rng = np.random.default_rng(0)
    days = np.sort(rng.choice(amatrice.time[amatrice.magnitude.argmax() :], 10_000)) + 1e-6
    for method in ("kernel", "delaunay"):
        milliseconds(f"10,000 epicentres, {method}", locate_added, amatrice, days, method, rng)
    italy = real_catalog("central_italy2016.csv.gz")
    milliseconds(f"Automatic mc, {len(italy):,} events", automatic_mc, italy)
    miyagi = real_catalog("miyagi2003.csv")
    milliseconds("Mc by KS with 200 bootstraps, Miyagi", cf.estimate_mc, miyagi, "ks")


if __name__ == "__main__":
    with muted_warnings():
        synthetic_test()
        by_the_papers_rules()
        steep_gaps()
        complete_catalogs()
        homogeneity_level()
        live_speed()

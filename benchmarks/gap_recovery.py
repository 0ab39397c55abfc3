"""How well BEPIT and the automatic region recover what is missing, over many runs."""

import numpy as np
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.magnitudes.mc import automatic_mc
from catalogfill_widgets.errors import muted_warnings
from tests.replenish import gapped
from tests.replenish.gapped import MC

from .common import real_catalog, report

WENCHUAN_SHOCK = 6706.602824
REAL = [
    "wenchuan2008.txt",
    "amatrice2016.zmap",
    "ridgecrest2019.csv",
    "central_italy2016.csv.gz",
    "landers1992_scsn.catalog.gz",
    "volcano_gvp_eruptions_2022.csv",
]


def fill(catalog, mc, region=None, seed=0):
    return cf.bepit(catalog, mc, region, locations=None, seed=seed)


def example_2(runs=2000):
    counts = []
    for seed in range(runs):
        catalog, removed = gapped.example_2(seed)
        counts.append((fill(catalog, 0, gapped.EXAMPLE_2_REGION, seed).added_count, removed))
    new, removed = np.mean(counts, axis=0)
    label = f"Example 2: mean added ({new:.1f}) over mean removed ({removed:.1f})"
    report(label, new / removed, at_least=0.95, at_most=1.05)


def simulated(name, sigma, runs=20):
    rows = []
    for seed in range(runs):
        example = gapped.sequence(name, seed, sigma=sigma)
        result = fill(example.observed, MC, seed=seed)
        fit, share = result.curve.helmstetter, result.added_count / len(example.missing)
        error = cf.fit_etas(result.catalog, MC).alpha - example.parameters.alpha
        rows.append((fit.g, fit.h, share, error))
    g, h, share, error = np.median(rows, axis=0)
    label = f"{name}, σ = {sigma}: median"
    report(f"{label} G", g, at_least=4.35, at_most=4.65)
    report(f"{label} H", h, at_least=0.65, at_most=0.85)
    report(f"{label} added over missing", share, at_least=0.85, at_most=1.15)
    report(f"{label} error of α", error, at_least=-0.1, at_most=0.1)


def small_and_prompt(runs=60):
    """A hard case: few events, many of them in minutes from which next to nothing is recorded."""
    model, shocks, rows = cf.EtasParameters(0.5, 0.004, 2.0, 0.001, 1.1), [(200, 6.5)], []
    for seed in range(runs):
        whole = cf.simulate_etas(model, 2, 400, mainshocks=shocks, max_magnitude=5.5, seed=seed)
        catalog = cf.thin(whole, cf.Helmstetter(shocks, 4.5, 0.75)).observed
        missing, result = len(whole) - len(catalog), fill(catalog, 2, seed=seed)
        low, high = cf.ensemble(catalog, 2, result.curve, model=None, seed=seed).interval("added")
        rows.append((len(catalog), result.added_count / missing, low <= missing <= high))
    recorded, share, holds = np.transpose(rows)
    label = f"M6.5, c = 0.001, {np.median(recorded):.0f} events recorded:"
    report(f"{label} median added over missing", np.median(share))
    report(f"{label} 90% intervals that hold it", 100 * holds.mean(), "%")


def complete(runs=40):
    cases = [
        (gapped.sequence(name, seed, g=None).observed, MC)
        for name in gapped.SEQUENCES
        for seed in range(runs)
    ]
    cases += [(gapped.poisson(size, seed), 2) for size in (46, 300, 3000) for seed in range(runs)]
    untouched = np.mean([fill(catalog, mc).added_count == 0 for catalog, mc in cases])
    report(f"Share of {len(cases)} complete catalogs with nothing added", untouched, at_least=0.95)


def restores_test(runs=20):
    catalog = real_catalog("restore_incomplete.zmap")
    missing = gapped.truly_missing_times(real_catalog("restore_complete.zmap"), catalog)
    curve = cf.find_completeness(catalog, 2)
    results = [fill(catalog, 2, curve, seed) for seed in range(runs)]
    total = np.median([len(result.catalog) for result in results])
    report("RESTORE's test: median total (truth 11,169)", total, at_least=10722, at_most=11616)
    distances = [stats.ks_2samp(gapped.added(result).time, missing).statistic for result in results]
    report("RESTORE's test: median KS distance of times", np.median(distances), at_most=0.1)


def wenchuan(runs=5):
    catalog = real_catalog("wenchuan2008.txt")
    box = cf.Region.box(WENCHUAN_SHOCK, WENCHUAN_SHOCK + 54, 2.95, 4.15)
    for name, region, least_p in [("box", box, 0.95), ("automatic", None, 0.93)]:
        results = [fill(catalog, 2.95, region, seed) for seed in range(runs)]
        fits = [
            [cf.fit_omori(result.catalog, mc) for mc in np.arange(2.95, 4.16, 0.1)]
            for result in results
        ]
        label = f"Wenchuan, {name}:"
        report(f"{label} median added", np.median([result.added_count for result in results]))
        for field in "kcp":
            report(
                f"{label} median {field} at 2.95",
                np.median([getattr(row[0], field) for row in fits]),
            )
        slopes = [fit.p for row in fits for fit in row]
        report(f"{label} least p at any cutoff", min(slopes), at_least=least_p)
        report(f"{label} greatest p at any cutoff", max(slopes), at_most=1.06)


def evenness(name):
    catalog = real_catalog(name)
    mc = automatic_mc(catalog)
    result = fill(catalog, mc)
    print(f"{name}, mc {mc:g}: {result.curve.label}; {result.added_count:,} added")
    report("    unevenness as recorded", gapped.unevenness(catalog, mc))
    report("    unevenness replenished (1 is even)", gapped.unevenness(result.catalog, mc))


if __name__ == "__main__":
    with muted_warnings():
        example_2()
        for sequence in gapped.SEQUENCES:
            simulated(sequence, sigma=0)
            simulated(sequence, sigma=0.2)
        small_and_prompt()
        complete()
        restores_test()
        wenchuan()
        for file_name in REAL:
            evenness(file_name)

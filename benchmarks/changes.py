"""False alarms and power of the tests for a change of b, and for a drop in rate."""

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from benchmarks.common import report
from catalogfill_widgets.errors import muted_warnings
from tests.analysis.assessment.gaps import GAPS, MAINSHOCK, MC, complete

RUNS = 400
DAY = MAINSHOCK[0]
PERIODS = {"before": (DAY, DAY + 2), "after": (DAY + 2, DAY + 400)}


def soft_edge(catalog):
    curve = cf.Helmstetter([MAINSHOCK], 4.9, 0.75)
    return cf.thin(catalog, cf.OgataKatsura(curve, 0.2), seed=len(catalog)).observed


def classic_p(catalog):
    """Below 0.05 where the classic b-values differ by 1.96 errors."""
    first, second = (
        cf.estimate_b(catalog.select(start=start + 1e-9, end=end), MC)
        for start, end in PERIODS.values()
    )
    return float(abs(first.value - second.value) < 1.96 * np.hypot(first.stderr, second.stderr))


def b_alarms(truths):
    for name, hide in (GAPS | {"a soft edge": soft_edge}).items():
        rows = []
        for catalog in map(hide, truths):
            curve = cf.b_through_time(catalog, MC)
            band = curve.to_dataframe()
            rows.append(
                {
                    "compare_b": cf.compare_b(catalog, MC, **PERIODS).p_value,
                    "b_through_time": curve.p_value,
                    "the classic b": classic_p(catalog),
                    "held": ((band.low < 1) & (band.high > 1)).mean(),
                }
            )
        table = pd.DataFrame(rows)
        print(f"\n{len(table)} sequences with b = 1 throughout, under {name}")
        report("  The 95% band holds b", 100 * table.pop("held").mean(), "%")
        for test, p in table.items():
            report(f"  Alarms of {test}", 100 * (p < 0.05).mean(), "%")


def drop_alarms():

    tests = []
    for truth in (complete(1.8, seed) for seed in range(RUNS // 2)):
        large = truth.select(min_magnitude=MAINSHOCK[1] - 1.5)
        curve = cf.Helmstetter(np.c_[large.time, large.magnitude], 4.5, 0.75)
        fit = cf.fit_etas(cf.thin(truth, curve).observed, MC, end=DAY + 1, completeness=curve)
        tests.append(cf.residuals(fit, end=DAY + 3).drop_test)
    table = pd.DataFrame(tests)
    print(f"\n{len(table)} sequences with no drop, fitted to a day after the M7 and tested for two")
    report("  Alarms of the count", 100 * (table.p_value < 0.05).mean(), "%")
    report(
        "  Median of the smallest drop that would show", 100 * table.detectable_drop.median(), "%"
    )


if __name__ == "__main__":
    with muted_warnings():
        b_alarms([complete(1.8, seed) for seed in range(RUNS)])
        drop_alarms()

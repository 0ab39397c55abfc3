"""Hide and restore on the real sequences: how often the default fill puts real events back.

python -m benchmarks.restoring [--cross-validate] [--rows]
"""

import sys
from unittest.mock import patch

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from catalogfill_widgets.completeness import settings
from catalogfill_widgets.errors import muted_warnings

from .common import FLOORS, corpus, report

#: No setting was chosen with this way of hiding in view.
UNTUNED = "backlog"
#: The shipped settings, and each tuned one moved either way.
RIVALS = {
    "shipped": {},
    "c known better": {"C_PRIOR_IF_BLIND": (-5.5, 0.4, 0.001)},
    "c known less": {"C_PRIOR_IF_BLIND": settings.C_PRIOR},
    "α known less": {"ALPHA_PRIOR": (2.0, 1.0)},
    "smoother": {"SMOOTHING_EVENTS": 30, "MODEL_EVENTS": 12},
    "rougher": {"SMOOTHING_EVENTS": 4, "MODEL_EVENTS": 2},
    "last magnitude alone": {"RECENT_EVENTS": 1, "SOFT_EDGE": 0.5},
    "b free": {"B_PRIOR_EVENTS": 1},
}


def trials():
    """Those that hide 50 events and leave 150."""
    tables = []
    for entry, catalog in corpus():
        mc = round(max(FLOORS[entry.network], entry.magnitude - 4.2), 1)
        if catalog.above(mc).sum() >= 200:
            table = cf.hide_and_restore(catalog, mc).to_dataframe().reset_index()
            tables.append(table.assign(name=entry.name, network=entry.network))
    table = pd.concat(tables, ignore_index=True)
    return table[table.note != "too few events to tell"]


def score(label, table):
    print(f"{label}: {len(table)} trials")
    totals = table.total.between(1 / 1.5, 1.5)
    report("  Total within 1.5 times", 100 * totals.mean(), "%", at_least=75)
    report("  Growth within 2 times", 100 * table.growth.between(0.5, 2).mean(), "%", at_least=80)
    report("  Overlooked", 100 * (~(table.growth >= 0.2)).mean(), "%", at_most=7)
    report("  Median KS distance of the times", table.time_ks.fillna(1).median(), at_most=0.2)
    report("  Median growth", table.growth.median())
    report("  Median shift of the mean magnitude", table.magnitude_shift.median())
    report("  Median distance to the nearest added epicentre", table.distance_km.median(), "km")
    print("  Totals by way:", (100 * totals.groupby(table.way).mean()).round().to_dict())


def cross_validated(shipped):
    """Each network's trials, under the settings that erred least on the other six."""
    tables = {"shipped": shipped}
    for name, changes in list(RIVALS.items())[1:]:
        with patch.multiple(settings, **changes):
            tables[name] = trials()

    def error(table, network):
        others = table[(table.network != network) & (table.way != UNTUNED)]
        return np.abs(np.log(others.total.fillna(0).clip(0.1, 10))).mean()

    best = {n: min(tables, key=lambda k: error(tables[k], n)) for n in shipped.network.unique()}
    print("Chosen:", best)
    return pd.concat(tables[name][tables[name].network == n] for n, name in best.items())


if __name__ == "__main__":
    with muted_warnings():
        scored = {"As shipped": trials()}
        if "--rows" in sys.argv:
            print(scored["As shipped"].round(2).to_string())
        if "--cross-validate" in sys.argv:
            scored["Cross-validated by network"] = cross_validated(scored["As shipped"])
    for title, rows in scored.items():
        score(f"{title}, the four ways that were tuned on", rows[rows.way != UNTUNED])
        score(f"{title}, the {UNTUNED}", rows[rows.way == UNTUNED])

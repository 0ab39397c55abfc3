"""`assess` on the real sequences and on simulations. Name parts to run only those.

python -m benchmarks.assessment [corpus] [hiding] [simulations] [speed] [--rows]
"""

import sys

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from tests.analysis.assessment import gaps

from .common import FLOORS, best_time, corpus, real_catalog, report

RUNS = 20


def reach(answer):
    low, high = answer.interval("alpha")
    return (high - low) / 2


def table_of(rows):
    table = pd.DataFrame(rows)
    if "--rows" in sys.argv:
        print(table.round(2).to_string())
    return table


def on_corpus():
    rows = []
    for entry, catalog in corpus():
        low = cf.assess(catalog)
        high = cf.assess(catalog, round(low.mc + 0.7, 2))
        rows.append(
            {
                "name": entry.name,
                "events": len(catalog),
                **{name: getattr(low, name) for name in ("mc", "trust", "b_value", "alpha", "p")},
                "missing": low.missing,
                "ratio": low.missing / max(low.recorded, 1),
                "reach": reach(low),
                "change": np.nan if high.trust == "unusable" else high.alpha - low.alpha,
                "reach_higher": reach(high),
                "why": " ".join(reason[:28] for reason in low.warnings),
            }
        )
    table = table_of(rows)
    large, sound = table[table.events >= 400], table[table.trust == "sound"]
    print(f"{len(table)} sequences: {table.trust.value_counts().to_dict()}")
    share = 100 * (large.trust == "sound").mean()
    report(f"  Sound, of {len(large)} with 400 events or more", share, "%", at_least=60)
    is_plausible = (
        sound.b_value.between(0.6, 1.6) & sound.alpha.between(0.2, 3.5) & (sound.ratio <= 5)
    )
    report("  Sound, yet implausible", (~is_plausible).sum(), at_most=0)
    both = table.dropna(subset="change")
    agree = 100 * (both.change.abs() <= np.hypot(both.reach, both.reach_higher)).mean()
    report(f"  α agrees with that at mc + 0.7, of {len(both)}", agree, "%", at_least=88)
    report("  Its median half-width", both.reach.median(), at_most=0.45)
    report("  Its median rise", both.change.median())


def hide_and_recover():
    rows = []
    for entry, catalog in corpus():
        mc = round(max(FLOORS[entry.network], entry.magnitude - 4.2), 1)
        shocks = catalog.select(min_magnitude=entry.magnitude - 1)
        thinned = cf.thin(catalog, cf.Helmstetter(np.c_[shocks.time, shocks.magnitude], 3.4, 0.75))
        hidden = thinned.missing.above(mc).sum()
        if hidden >= 30 and thinned.observed.above(mc).sum() >= 100:
            before, after = cf.assess(catalog, mc), cf.assess(thinned.observed, mc)
            rows.append(
                {
                    "name": entry.name,
                    "move": after.alpha - before.alpha,
                    "reach": reach(before),
                    "hidden": hidden,
                    "before": before.missing,
                    "after": after.missing,
                    "low": after.interval("missing")[0],
                    "high": after.interval("missing")[1],
                }
            )
    table = table_of(rows)
    print(f"Hide and recover, on {len(table)} sequences that lose 30 events or more and keep 100")
    inside = 100 * (table.move.abs() <= table.reach).mean()
    report("  α stays inside its first interval", inside, "%", at_least=85)
    report("  It moves by, median", table.move.abs().median(), at_most=0.2)
    due = table.before + table.hidden
    for label, ratio in (
        ("The number missing is within 1.5 times", table.after / due),
        (
            "Its growth is within 1.5 times those hidden",
            (table.after - table.before) / table.hidden,
        ),
    ):
        report(f"  {label}", 100 * ratio.between(1 / 1.5, 1.5).mean(), "%", at_least=75)
    report(
        "  Its interval holds the number due", 100 * due.between(table.low, table.high).mean(), "%"
    )


def on_simulations():
    rows = []
    for alpha in gaps.PRODUCTIVITY:
        for seed in range(RUNS):
            truth = gaps.complete(alpha, seed)
            for gap, observe in gaps.GAPS.items():
                answer = cf.assess(catalog := observe(truth))
                missing = truth.above(answer.mc).sum() - catalog.above(answer.mc).sum()
                values = {"alpha": alpha, "b_value": 1, "p": 1.12, "c": 0.005, "missing": missing}
                holds = {
                    f"holds {name}": answer.interval(name)[0] <= value <= answer.interval(name)[1]
                    for name, value in values.items()
                }
                ratio = answer.missing / max(missing, 1)
                rows.append(
                    {
                        "gap": gap,
                        "alpha": alpha,
                        "bias": answer.alpha - alpha,
                        "ratio": ratio,
                        "sound": answer.trust == "sound",
                        **holds,
                    }
                )
    means = table_of(pd.DataFrame(rows).groupby(["gap", "alpha"]).mean())
    print(f"{RUNS} simulations at each α of {list(gaps.PRODUCTIVITY)}, under each kind of gap")
    report("  Worst bias of α", means.bias.abs().max(), at_most=0.08)
    for column in means.filter(like="holds"):
        report(f"  The 90% interval {column}", 100 * means[column].mean(), "%", at_least=85)
    for gap, ratio in means.ratio.groupby("gap").mean().items():
        report(f"  The number missing over the truth, under {gap}", ratio)


def speed():
    catalog = real_catalog("ridgecrest2019.csv").select(min_magnitude=1.6)
    seconds = best_time(lambda: cf.assess(catalog))
    report(f"Ridgecrest, {len(catalog):,} events", seconds, "s", at_most=2)
    report("  with all of them fitted", best_time(lambda: cf.assess(catalog, 1.6)), "s", at_most=2)


PARTS = {
    "corpus": on_corpus,
    "hiding": hide_and_recover,
    "simulations": on_simulations,
    "speed": speed,
}

if __name__ == "__main__":
    with muted_warnings():
        for name in [word for word in sys.argv if word in PARTS] or PARTS:
            PARTS[name]()

"""`assess` on the real sequences and on simulations. Name parts to run only those.

python -m benchmarks.assessment [corpus] [hiding] [simulations] [speed] [--rows]
"""

import sys

import numpy as np
import pandas as pd

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.replenish.hiding import hide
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


def holds(answer, name, value):
    low, high = answer.interval(name)
    return low <= value <= high


def uncorrected(answer):
    """α of the plain fit at the answer's cutoff."""
    fits = answer.evidence.query("method == 'as recorded' and mc == @answer.mc")
    return fits.alpha.iloc[0] if len(fits) else np.nan


def one_story(study):
    """Whether a new study's Mc, b, number added and both corrected α agree with its answer."""
    answer, fits = study.assessment, study.etas
    return (
        (study.mc, study.b_value) == (answer.mc, answer.b_value)
        and holds(answer, "missing", study.replenishment.added_count)
        and all(holds(answer, "alpha", fit.alpha) for fit in (fits.replenished, fits.censored))
    )


def on_corpus():
    rows = []
    for entry, catalog in corpus():
        study = cf.Study(catalog, whole_catalog=True)
        low = study.assessment
        high = cf.assess(catalog, round(low.mc + 0.7, 2))
        fewest, most = low.interval("missing")
        rows.append(
            {
                "name": entry.name,
                "events": len(catalog),
                **{name: getattr(low, name) for name in ("mc", "trust", "b_value", "alpha", "p")},
                "missing": low.missing,
                "span": most / fewest if fewest >= 1 else np.nan,
                "agrees": low.trust == "sound" and one_story(study),
                "plain_inside": holds(low, "alpha", uncorrected(low)),
                "reach": reach(low),
                "change": np.nan if high.trust == "unusable" else high.alpha - low.alpha,
                "plain_change": uncorrected(high) - uncorrected(low),
                "reach_higher": reach(high),
                "why": " ".join(reason[:28] for reason in low.warnings),
            }
        )
    table = table_of(rows)
    large, sound = table[table.events >= 400], table[table.trust == "sound"]
    print(f"{len(table)} sequences: {table.trust.value_counts().to_dict()}")
    share = 100 * (large.trust == "sound").mean()
    report(f"  Sound, of {len(large)} with 400 events or more", share, "%", at_least=60)
    report(
        "  Sound answers that the study agrees with", 100 * sound.agrees.mean(), "%", at_least=90
    )
    report("    whose interval holds the uncorrected α", 100 * sound.plain_inside.mean(), "%")
    report("    median of the most missing over the fewest", sound.span.median())
    both = table.dropna(subset="change")
    allowed = np.hypot(both.reach, both.reach_higher)
    agree = 100 * (both.change.abs() <= allowed).mean()
    report(f"  α agrees with that at mc + 0.7, of {len(both)}", agree, "%", at_least=88)
    report("    uncorrected", 100 * (both.plain_change.abs() <= allowed).mean(), "%")
    report("  Its median half-width", both.reach.median(), at_most=0.4)
    report("  Its median rise", both.change.median())
    report("    uncorrected", both.plain_change.median())


def hide_and_recover():
    rows = []
    for entry, catalog in corpus():
        mc = round(max(FLOORS[entry.network], entry.magnitude - 4.2), 1)
        thinned = hide(catalog, mc, "sharp")
        hidden = thinned.missing.above(mc).sum()
        if hidden >= 30 and thinned.observed.above(mc).sum() >= 100:
            before, after = cf.assess(catalog, mc), cf.assess(thinned.observed, mc)
            rows.append(
                {
                    "name": entry.name,
                    "move": after.alpha - before.alpha,
                    "plain_move": uncorrected(after) - uncorrected(before),
                    "reach": reach(before),
                    "due": (due := before.missing + hidden),
                    "after": after.missing,
                    "holds": holds(after, "missing", due),
                }
            )
    table = table_of(rows)
    print(f"Hide and recover, on {len(table)} sequences that lose 30 events or more and keep 100")
    moves = table[["move", "plain_move"]].abs()
    inside = 100 * moves.le(table.reach, axis=0).mean()
    report("  α stays inside its first interval", inside.move, "%", at_least=85)
    report("    uncorrected", inside.plain_move, "%")
    report("  It moves by, median", moves.move.median(), at_most=0.2)
    report("    uncorrected", moves.plain_move.median())
    close = 100 * (table.after / table.due).between(1 / 1.5, 1.5).mean()
    report("  The number missing is within 1.5 times", close, "%", at_least=75)
    report("  Its interval holds the number due", 100 * table.holds.mean(), "%")


def on_simulations():
    rows = []
    for alpha in gaps.PRODUCTIVITY:
        for seed in range(RUNS):
            truth = gaps.complete(alpha, seed)
            for gap, observe in gaps.GAPS.items():
                answer = cf.assess(catalog := observe(truth))
                missing = truth.above(answer.mc).sum() - catalog.above(answer.mc).sum()
                values = {"alpha": alpha, "b_value": 1, "p": 1.12, "c": 0.005, "missing": missing}
                inside = {f"holds {name}": holds(answer, name, x) for name, x in values.items()}
                ratio = answer.missing / max(missing, 1)
                rows.append(
                    {
                        "gap": gap,
                        "alpha": alpha,
                        "bias": answer.alpha - alpha,
                        "ratio": ratio,
                        "sound": answer.trust == "sound",
                        **inside,
                    }
                )
    means = table_of(pd.DataFrame(rows).groupby(["gap", "alpha"]).mean())
    print(f"{RUNS} simulations at each α of {list(gaps.PRODUCTIVITY)}, under each kind of gap")
    report("  Worst bias of α", means.bias.abs().max(), at_most=0.08)
    for column in means.filter(like="holds"):
        report(f"  The 90% interval {column}", 100 * means[column].mean(), "%", at_least=85)
    for (gap, alpha), ratio in pd.DataFrame(rows).groupby(["gap", "alpha"]).ratio.median().items():
        label = f"  The number missing over the truth, under {gap}, α = {alpha}"
        report(label, ratio, at_least=0.85, at_most=1.18)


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

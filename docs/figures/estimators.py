"""What a gap does to the counts by magnitude, and to three estimates of b."""

import numpy as np
from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette

ESTIMATORS = {
    "classic": ("classic", palette.OBSERVED),
    "positive": ("b-positive", palette.ADDED),
    "more_positive": ("b-more-positive", palette.CENSORED),
}


def draw() -> Figure:
    example = cf.example("sequence")
    figure = Figure(figsize=(7, 3), layout="tight")
    counts, slopes = figure.subplots(1, 2)

    cutoffs = np.arange(20, 56) / 10
    for catalog, style in (
        (example.truth, {"color": palette.TRUE, "linestyle": "--", "label": "happened"}),
        (example.observed, {"color": palette.OBSERVED, "label": "recorded"}),
    ):
        counts.semilogy(cutoffs, [catalog.above(m).sum() for m in cutoffs], **style)
    counts.set(xlabel="Magnitude", ylabel="Events of this size or more")
    counts.legend()

    for method, (label, color) in ESTIMATORS.items():
        table = cf.b_against_cutoff(example.observed, cutoffs[:16], method=method)
        slopes.plot(table.cutoff, table.b, color, label=label)
    slopes.axhline(example.b_value, color=palette.TRUE, linestyle="--", label="true")
    slopes.set(xlabel="Cutoff", ylabel="b-value")
    slopes.legend(fontsize="small")
    return figure

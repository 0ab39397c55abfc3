"""The estimates against the cutoff: they drift as recorded, and hold once corrected."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    example = cf.example("sequence")
    filled = cf.bepit(example.observed, example.mc, example.completeness, seed=0)
    cutoffs = [2.0, 2.4, 2.8, 3.2, 3.6]
    return cf.plot_sweep(
        cf.sweep(example.observed, cutoffs, replenished=filled, completeness=filled.curve)
    )

"""RESTORE on the built-in sequence, with its own sliding windows."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    example = cf.example("sequence")
    return cf.plot_overview(cf.restore(example.observed, example.mc, seed=0))

"""BEPIT on the built-in sequence, from the record to the filled catalog."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    example = cf.example("sequence")
    return cf.plot_overview(cf.bepit(example.observed, example.mc, seed=0))

"""The overview that the five-minute start draws."""

from matplotlib.figure import Figure

import catalogfill_widgets as cf


def draw() -> Figure:
    catalog, mc = cf.example("sequence").observed, 2.0
    return cf.plot_overview(cf.bepit(catalog, mc, cf.find_completeness(catalog, mc), seed=0))

"""The rate after the mainshock: recorded, true, and as a plain and a censored fit see it."""

import numpy as np
from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette


def draw() -> Figure:
    example = cf.example("sequence")
    catalog, mc = example.observed, example.mc
    shock = catalog.time[catalog.magnitude.argmax()]
    edges = np.geomspace(1e-3, 100, 21)
    lags = np.sqrt(edges[1:] * edges[:-1])

    figure = Figure(figsize=(6, 3.4), layout="tight")
    axes = figure.subplots()
    counted = ("true", example.truth, palette.TRUE), ("recorded", catalog, palette.OBSERVED)
    for label, events, color in counted:
        rate = np.histogram(events.time - shock, edges)[0] / np.diff(edges)
        axes.loglog(lags[rate > 0], rate[rate > 0], "o", color=color, markersize=4, label=label)
    fits = ("plain", None, palette.OBSERVED), ("censored", example.completeness, palette.CENSORED)
    for name, curve, color in fits:
        fit = cf.fit_etas(catalog, mc, completeness=curve)
        label = f"{name} fit, α = {fit.alpha:.2f}"
        axes.loglog(lags, fit.intensity(shock + lags), color=color, label=label)
    axes.set(xlabel="Days since the mainshock", ylabel="Events a day")
    axes.legend()
    return figure

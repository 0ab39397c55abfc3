"""Two fitted completeness curves along the underside of the recorded events."""

import numpy as np
from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette


def draw() -> Figure:
    example = cf.example("sequence")
    catalog, mc = example.observed, example.mc
    shock = catalog.time[catalog.magnitude.argmax()]
    after = catalog.select(start=shock + 1e-3, end=shock + 30)
    lags = np.geomspace(1e-3, 30, 1000)

    figure = Figure(figsize=(6, 3.4), layout="tight")
    axes = figure.subplots()
    axes.semilogx(after.time - shock, after.magnitude, ".", color=palette.OBSERVED, markersize=2)
    for label, curve, color, style in (
        ("steps", cf.fit_steps(catalog, mc), palette.ADDED, "-"),
        ("G and H", cf.fit_helmstetter(catalog, mc), palette.ALERT, "-"),
        ("true", example.completeness, palette.TRUE, "--"),
    ):
        axes.plot(lags, np.maximum(curve(shock + lags), mc), style, color=color, label=label)
    axes.set(xlabel="Days since the mainshock", ylabel="Magnitude")
    axes.legend(loc="lower left")
    return figure

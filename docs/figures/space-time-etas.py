"""The background map of a sequence, and the rate a day after its mainshock."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings


def draw() -> Figure:
    example = cf.example("sequence")
    catalog = example.observed
    with muted_warnings():
        fit = cf.fit_spatial_etas(
            catalog, 2.0, completeness=example.completeness, aftershock_zones=True
        )
    sides = np.linspace(np.min(fit.area, axis=0), np.max(fit.area, axis=0), 120).T
    longitude, latitude = np.meshgrid(*sides)
    day = catalog.time[catalog.magnitude.argmax()] + 1
    rates = {
        "Background": fit.background_rate(longitude, latitude),
        "A day after the mainshock": fit.intensity(day, longitude, latitude, smoothing=1),
    }

    figure = Figure(figsize=(6.5, 3.6), layout="constrained")
    panels, colours = figure.subplots(1, 2, sharey=True), LogNorm(1e-5, 1, clip=True)
    for axes, (title, rate) in zip(panels, rates.items(), strict=True):
        mesh = axes.pcolormesh(*sides, rate, norm=colours, cmap="YlOrRd", rasterized=True)
        axes.set(title=title, xlabel="Longitude", aspect=1 / np.cos(np.radians(latitude.mean())))
    panels[0].set_ylabel("Latitude")
    figure.colorbar(mesh, ax=panels, label="Events of M ≥ 2 a day and km²")
    return figure

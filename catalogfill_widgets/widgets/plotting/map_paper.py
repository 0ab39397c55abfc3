"""A map redrawn with Matplotlib, for saving as PDF, SVG or PNG."""

from collections.abc import Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...geography import KM_PER_DEGREE, unwrap
from .axes import round_step
from .map_base import Bounds, borders, shores
from .map_layers import Dots, Field, Key, paint_field


def map_on_paper(
    title: str,
    bounds: Bounds,
    layers: Sequence[Dots],
    keys: Sequence[Key],
    field: Field | None,
    outline: Sequence[Sequence[float]],
) -> Figure:
    west, east, south, north = bounds
    centre, squeeze = (west + east) / 2, np.cos(np.radians(np.clip((south + north) / 2, -85, 85)))
    figure = Figure(figsize=(6, 5), dpi=250, layout="constrained")
    axes = figure.add_subplot(title=title, xlabel="Longitude (°E)", ylabel="Latitude (°N)")

    def moved(longitude: np.ndarray) -> np.ndarray:
        return longitude + 360 * np.round((centre - longitude.mean()) / 360)

    if field is not None:
        paint = paint_field(field)
        left, right = moved(np.array(field.longitude))
        extent = left, right, *field.latitude
        axes.imshow(to_rgba_array(list(paint.colours))[paint.shade], extent=extent, origin="lower")
    wider = west - 1, east + 1, south - 1, north + 1
    axes.plot(*borders(wider).T, color="0.7", linewidth=0.4, zorder=1)
    axes.plot(*shores(wider).T, color="0.35", linewidth=0.5, zorder=1)

    magnitudes = np.concatenate([[0.0], *(dots.magnitude for dots in layers)])
    middle, usual_size = np.median(magnitudes), np.clip(1e4 / len(magnitudes), 0.2, 9)
    growth = (120 / usual_size) ** (1 / max(magnitudes.max() - middle, 2))
    for dots in layers:
        size = usual_size * growth ** np.maximum(dots.magnitude - middle, 0)
        colours = to_rgba_array(list(dots.colours), 0.7)[dots.shade]
        place = unwrap(dots.longitude, centre), dots.latitude
        axes.scatter(*place, size, colours, linewidths=0, rasterized=True, zorder=2)
    if outline:
        ring = np.transpose([*outline, outline[0]])
        axes.plot(moved(ring[0]), ring[1], color="black", linewidth=0.8)

    width_km = (east - west) * KM_PER_DEGREE * squeeze
    bar_km = round_step(width_km / 10)
    axes.plot([0.04, 0.04 + bar_km / width_km], [0.04, 0.04], "k", transform=axes.transAxes)
    axes.text(0.04, 0.055, f"{bar_km:g} km", transform=axes.transAxes)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    axes.xaxis.set_major_formatter(lambda value, _: f"{unwrap(value, 0):g}".replace("-", "−"))

    for key in (key for key in keys if key.ticks):
        ramp = ScalarMappable(cmap=LinearSegmentedColormap.from_list("", key.colours))
        bar = figure.colorbar(ramp, ax=axes, label=key.label, shrink=0.6)
        bar.set_ticks(np.linspace(0, 1, len(key.ticks)).tolist(), labels=key.ticks)
    if patches := [Patch(color=key.colours[0], label=key.label) for key in keys if not key.ticks]:
        figure.legend(handles=patches, loc="outside lower center", ncols=3, frameon=False)
    return figure

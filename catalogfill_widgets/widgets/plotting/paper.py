"""A live plot redrawn with Matplotlib, in black on white, for saving as PDF, SVG or PNG."""

import bqplot as bq
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .plot import INK, Plot


def on_paper(plot: Plot) -> Figure:
    figure = Figure(figsize=(6, 4.2), dpi=250, layout="constrained")
    axes = figure.add_subplot(title=plot.title)
    count = sum(len(dots.x) for dots in plot.dots)
    for dots in plot.dots:
        size = np.clip(2e4 / max(count, 1), 0.3, 16)
        axes.scatter(dots.x, dots.y, size, dots.color, linewidths=0, rasterized=True)
    for mark in plot.figure.marks[1:]:
        # Handles and other tools may reach beyond the axes, and are no part of the picture.
        if len(mark.x) and mark.apply_clip:
            _draw_mark(axes, mark)
    for ruler, axis, pixels in ((axes.xaxis, plot.x_axis, 400), (axes.yaxis, plot.y_axis, 260)):
        ticks = axis.fitted_ticks(pixels, is_across=ruler is axes.xaxis)
        ruler.set_ticks(list(ticks), list(ticks.values()))
        ruler.set_label_text(axis.label)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    if keys := [Patch(color=_printed(color), label=label) for label, color in plot.legend.items()]:
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def _draw_mark(axes: Axes, mark: bq.Mark) -> None:
    color = _printed(mark.colors[0])
    if isinstance(mark, bq.Label):
        for x, y, text in zip(mark.x, mark.y, mark.text, strict=True):
            axes.text(x, y, text, ha="center", va="center")
    elif isinstance(mark, bq.Scatter):
        axes.scatter(mark.x, mark.y, mark.default_size / 2, color)
    else:
        style = "--" if mark.line_style == "dashed" else "-"
        axes.plot(mark.x, mark.y, style, color=color, linewidth=0.8 * mark.stroke_width)
        if mark.fill == "inside":
            axes.fill(mark.x, mark.y, color=color, alpha=mark.fill_opacities[0], linewidth=0)


def _printed(color: str) -> str:
    return "black" if color == INK else color

"""What the figures share: the page, its lettered panels, and dots that stay light."""

from collections.abc import Iterable
from io import BytesIO
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..arrays import Floats, Ints

#: Points, at the printed size.
FONT_SIZE = 8
INK = "#202020"

# Inches: a journal's full text width, and the height that the title and key take.
_WIDTH, _MARGINS = 7.2, 0.5
_SINGLE_WIDTH = 4.2
_PRINT_DPI, _SCREEN_DPI = 300, 120
# More dots than this go into a PDF or SVG as one picture.
_MOST_VECTOR_DOTS = 1000


class Sheet(Figure):
    """A figure that a notebook shows even where pyplot was never imported."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        file = BytesIO()
        # Twice the size shown is sharp on a dense screen.
        self.savefig(file, format="png", dpi=2 * _SCREEN_DPI)
        return file.getvalue(), {"width": round(self.get_figwidth() * _SCREEN_DPI)}


def new_sheet(
    title: str, rows: int, columns: int, *, row_height: float = 2.15, **grid: Any
) -> tuple[Figure, list[Axes]]:
    """A titled figure, and its panels in reading order. The title may hold a user's text."""
    size = _WIDTH, rows * row_height + _MARGINS
    figure = Sheet(figsize=size, dpi=_PRINT_DPI, layout="constrained")
    figure.suptitle(title, fontsize=FONT_SIZE + 1, parse_math=False, usetex=False)
    panels = list(figure.subplots(rows, columns, squeeze=False, **grid).flat)
    return figure, [_styled(axes) for axes in panels]


class LoneAxes(Axes):
    """Axes that a notebook shows as their figure."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        assert isinstance(self.figure, Sheet)
        return self.figure._repr_png_()


def new_axes(height: float, width: float = _SINGLE_WIDTH) -> Axes:
    """The axes of a figure with one panel, of this size in inches."""
    figure = Sheet(figsize=(width, height), dpi=_PRINT_DPI, layout="constrained")
    return _styled(figure.add_subplot(axes_class=LoneAxes))


def whole_figure(axes: Axes) -> Figure:
    """The figure that holds the axes, even through a subfigure."""
    return axes.figure.figure


def _styled(axes: Axes) -> Axes:
    axes.tick_params(which="both", labelsize=FONT_SIZE - 1, width=0.6, pad=2)
    axes.spines[:].set_linewidth(0.6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set_fontsize(FONT_SIZE)
        axis.get_offset_text().set_fontsize(FONT_SIZE - 1)
    return axes


def letter(titles: Iterable[tuple[Axes, str]]) -> None:
    """Head the panels (a), (b) and so on."""
    for mark, (axes, title) in zip(ascii_lowercase, titles, strict=False):
        axes.set_title(f"({mark}) {title}", loc="left", fontsize=FONT_SIZE, pad=4)


def add_key(figure: Figure, entries: list[Artist]) -> None:
    """One legend for all the panels, under them."""
    figure.legend(
        handles=entries,
        loc="outside lower center",
        ncols=len(entries),
        frameon=False,
        fontsize=FONT_SIZE,
        handlelength=1.6,
        columnspacing=1.6,
    )


def dot_key(label: str, color: str, marker: str = "o") -> Line2D:
    return Line2D([], [], linestyle="none", marker=marker, markersize=4, color=color, label=label)


def draw_dots(axes: Axes, x: Floats, y: Floats | Ints, color: str, *, among: float) -> None:
    """Events as dots, which are smaller the more events they are ``among``."""
    axes.plot(
        x,
        y,
        linestyle="none",
        marker="o",
        markersize=np.clip(100 / np.sqrt(among + 1), 0.45, 3.5),
        markeredgewidth=0,
        color=color,
        rasterized=len(x) > _MOST_VECTOR_DOTS,
    )

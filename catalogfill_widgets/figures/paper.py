"""Matplotlib axes as a surface for the plots that the screen shows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, Locator, NullLocator
from numpy.typing import ArrayLike

from .. import palette
from ..errors import CatalogError
from ..plots.axes import Axis, LogAxis
from ..plots.surface import Surface
from .sheet import INK, dot_key, draw_dots, new_axes

#: The place of a legend that is laid out in one row.
TOP_ROW = "upper center"

# Shapes tell the fits apart in a grey print.
_MARKERS = {palette.ADDED: "s", palette.CENSORED: "^"}
# The size in pixels of the screen's tick labels, for which an axis spaces its ticks.
_SCREEN_FONT = 9.5
# The square inches of the axes for which `draw_dots` sizes its dots.
_USUAL_AREA = 4.0


class Paper(Surface):
    """Draws in the data's coordinates, so that a user can add to the axes. Time is in days.

    Parameters
    ----------
    axes
        By default those of a new figure, with one panel.
    corner
        Where the legend goes. With None the caller takes ``handles`` for a legend of its own.
    """

    ink = INK

    def __init__(self, axes: Axes | None = None, corner: str | None = "upper right") -> None:
        self.axes, self.corner = checked_axes(axes), corner
        self.handles: list[Artist] = []
        self._looks: dict[str, dict[str, Any]] = {}

    @contextmanager
    def drawing(self, x_axis: Axis, y_axis: Axis) -> Iterator[Self]:
        self.x_axis, self.y_axis = x_axis, y_axis
        keys: dict[str, str] = {}
        self._keys = keys
        yield self
        for side, axis in (("x", x_axis), ("y", y_axis)):
            self._rule(side, axis)
        self.handles = [self.handle(*entry) for entry in keys.items()]
        if self.handles and self.corner:
            size = self.axes.xaxis.get_ticklabels()[0].get_fontsize() if x_axis.tick_count else None
            style: dict[str, Any] = {"edgecolor": "none", "handlelength": 1.4, "borderpad": 0.3}
            style |= {"loc": self.corner, "fontsize": size}
            style["ncols"] = len(self.handles) if self.corner == TOP_ROW else 1
            self.axes.legend(handles=self.handles, **style)

    def key(self, label: str, color: str) -> None:
        self._keys[label] = color

    def events(self, *layers: tuple[ArrayLike, ArrayLike, str]) -> None:
        among = sum(np.size(x) for x, _, _ in layers) * _USUAL_AREA / self._area()
        # The fewer are drawn last, so that the many do not bury them.
        for x, y, color in sorted(layers, key=lambda layer: -np.size(layer[0])):
            draw_dots(self.axes, np.asarray(x), np.asarray(y), color, among=among)
            self._looks.setdefault(color, {})

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, color: str, *, dashed: bool = False
    ) -> None:
        look: dict[str, Any] = {"linestyle": "--", "linewidth": 0.8} if dashed else {"linewidth": 1}
        self.axes.plot(x, y, color=color, gid=name, **look)
        if not (dashed and self._looks.get(color)):
            self._looks[color] = look

    def shapes(
        self,
        name: str,
        outlines: Sequence[tuple[ArrayLike, ArrayLike]],
        color: str,
        *,
        opacity: float = 0.2,
        stroke: float = 0.0,
    ) -> None:
        shapes = PolyCollection(
            [np.column_stack(outline) for outline in outlines],
            facecolor=to_rgba(color, opacity),
            edgecolor=color,
            linewidth=0.6 * stroke,
            zorder=2.5 if stroke else 1,
            gid=name,
        )
        self.axes.add_collection(shapes, autolim=False)

    def markers(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        color: str,
        *,
        size: int = 16,
        tips: Sequence[str] = (),
    ) -> None:
        shape = _MARKERS.get(color, "o")
        self.axes.scatter(x, y, 0.4 * size, color, marker=shape, linewidths=0, zorder=3, gid=name)
        self._looks.setdefault(color, {})["marker"] = shape

    def _area(self) -> float:
        """Of the axes, in square inches."""
        return float(self.axes.bbox.width * self.axes.bbox.height / self.axes.figure.dpi**2)

    def handle(self, label: str, color: str) -> Artist:
        """A line, a dot or a patch, as that colour was drawn."""
        if color not in self._looks:
            return Patch(color=color, alpha=0.3, linewidth=0, label=label)
        look = self._looks[color]
        if not look.keys() - {"marker"}:
            return dot_key(label, color, **look)
        return Line2D([], [], color=color, label=label, markersize=3, **look)

    def _rule(self, side: str, axis: Axis) -> None:
        set_scale = getattr(self.axes, f"set_{side}scale")
        if type(axis) is LogAxis:
            set_scale("log")
        elif not np.allclose(axis.grid(7), np.linspace(axis.low, axis.high, 7), 1e-12, 1e-9):
            set_scale("function", functions=(axis.to_unit, axis.from_unit))
        limits = axis.low, axis.high if axis.high > axis.low else axis.low + 1
        self.axes.set(**{f"{side}lim": limits, f"{side}label": axis.full_label})
        ruler, ticks = getattr(self.axes, f"{side}axis"), _Ticks(axis)
        ruler.set_major_locator(ticks)
        ruler.set_major_formatter(FuncFormatter(ticks.text))
        ruler.set_minor_locator(NullLocator())


class _Ticks(Locator):
    """An axis's own ticks, for whatever stretch of it is in view."""

    def __init__(self, ours: Axis) -> None:
        self._ours = ours
        self._texts: dict[float, str] = {}

    def __call__(self) -> list[float]:
        ruler: Any = self.axis
        is_across, box = ruler.axis_name == "x", ruler.axes.bbox
        points = (box.width if is_across else box.height) * 72 / ruler.figure.dpi
        pixels = points * _SCREEN_FONT / ruler.majorTicks[0].label1.get_fontsize()
        shown = self._ours.between(*sorted(ruler.get_view_interval()))
        ticks = shown.fitted_ticks(pixels, is_across=is_across)
        self._texts = dict(zip(shown.from_unit(list(ticks)).tolist(), ticks.values(), strict=True))
        return list(self._texts)

    def text(self, value: float, position: int | None = None) -> str:
        return self._texts.get(value, f"{value:g}")


def checked_axes(axes: Axes | None, height: float = 2.7) -> Axes:
    """The user's axes, or those of a new figure."""
    if axes is None:
        return new_axes(height)
    if not isinstance(axes, Axes):
        raise CatalogError(f"ax must be one Matplotlib Axes, not a {type(axes).__name__}.")
    return axes

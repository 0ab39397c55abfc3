"""A titled figure whose marks are made on first use and then only updated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from threading import RLock
from typing import Any, Self

import bqplot as bq
import ipywidgets as w
import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...plots.axes import Axis, unit_axis
from ...plots.surface import Surface, broken_line
from .. import elements as el
from ..card import Card, styled
from ..host import theme_color
from .canvas import Canvas
from .raster import Dots, render

#: The text and background colours of the theme in use.
INK = theme_color("--jp-ui-font-color1", "#222")
PAPER = theme_color("--jp-layout-color0", "#fff")

# Far enough outside the unit square to be clipped, near enough to keep a line's direction.
_FAR = 1e3
_SHADES = 8
_FINEST = 1000
# A line of more points than this is worth simplifying before it is sent.
_LONG_LINE = 400
# Pixels of the raster to one of the screen, and the most in all, which keeps a redraw quick.
_SHARPNESS, _MOST_PIXELS = 1.2, 800_000


class Plot(Card, Surface):
    """A figure that draws in data coordinates on any pair of axes.

    Draw inside ``with plot.drawing(x_axis, y_axis):``. Each mark has a name: drawing that name
    again moves the mark, and a mark that is not drawn again is emptied.

    Parameters
    ----------
    about, tooltip
        As in ``Card``. A plot with no ``about`` shows its ``tooltip`` there.
    pixels
        The plot's usual ``size``, which holds until the page reports the real one.
    margin
        Changes to the space around the axes, in pixels.
    """

    ink = INK

    def __init__(
        self,
        title: str,
        *,
        about: str = "",
        tooltip: str = "",
        tools: Sequence[w.Widget] = (),
        pixels: tuple[int, int] = (300, 240),
        margin: dict[str, int] | None = None,
    ) -> None:
        self.x_axis, self.y_axis = unit_axis(""), unit_axis("")
        self.scales = {side: bq.LinearScale(min=0, max=1, allow_padding=False) for side in "xy"}
        margin = {"top": 6, "bottom": 33, "left": 44, "right": 12, **(margin or {})}
        style = {"grid_lines": "none", "tick_values": [0.0], "tick_labels": {"0": ""}}
        self._rulers = (
            bq.Axis(scale=self.scales["x"], label_offset="28px", **style),
            bq.Axis(
                scale=self.scales["y"],
                side="left",
                orientation="vertical",
                label_offset=f"{margin['left'] - 10}px",
                **style,
            ),
        )
        self._rulers[0].visible = margin["bottom"] > 20
        self.figure = Canvas(self.scales, axes=list(self._rulers), fig_margin=margin)
        #: The width and height of the area inside the axes, in pixels.
        self.size = pixels
        self._on_resize: list[Callable[[], object]] = []
        self._on_key: list[Callable[[str, bool], object]] = []
        self._painting = RLock()
        self._labelled: dict[bq.Axis, tuple[Axis, int, bool]] = {}
        self._marks: dict[str, bq.Mark] = {}
        self._on_top: list[bq.Mark] = []
        self._drawn: set[str] = set()
        self.dots: list[Dots] = []
        self._placed: list[tuple[ArrayLike, ArrayLike, tuple[Axis, Axis], Dots]] = []
        self.legend: dict[str, str] = {}
        super().__init__(title, self.figure, about=about or tooltip, tools=tools, enlarges=True)
        self.add_class("cf-plot")
        self.also_owns(*self._rulers)

    def on_resize(self, callback: Callable[[], object]) -> None:
        """Call this when ``size`` changes. The raster and the ticks follow by themselves."""
        self._on_resize.append(callback)

    def on_key(self, callback: Callable[[str, bool], object], keys: str = "") -> None:
        """Let the plot take the focus, and report each key, and whether Shift is held.

        ``keys`` says what they do, while the plot has the keyboard's focus.
        """
        self._on_key.append(callback)
        self._spoken = styled(el.HTML(escape(keys)), "cf-spoken")
        self.body.children += (self._spoken,)
        self.add_class("cf-keys")

    def speak(self, text: str) -> None:
        """Say what a key did, on the screen and to a screen reader."""
        self._spoken.value = escape(text)

    def press(self, key: str, shift: bool = False) -> None:
        """A key by the browser's name for it, or "Blur" when the focus leaves."""
        for callback in self._on_key:
            callback(key, shift)

    def fit_view(self, width: int, height: int, *, is_new: bool = False) -> None:
        """Take note of a view of the whole figure, of this size in pixels."""
        margin = self.figure.fig_margin
        size = (
            max(width - margin["left"] - margin["right"], 10),
            max(height - margin["top"] - margin["bottom"], 10),
        )
        if is_new:
            self.figure.show_again()
        if size != self.size:
            self.size = size
            self._show_ticks()
            self._paint()
            for callback in self._on_resize:
                callback()

    def _show_ticks(self) -> None:
        with self._painting:
            axes = (self.x_axis, self.size[0], True), (self.y_axis, self.size[1], False)
            for ruler, wanted in zip(self._rulers, axes, strict=True):
                if self._labelled.get(ruler) != wanted:
                    self._labelled[ruler] = wanted
                    _label(ruler, *wanted)

    def _paint(self) -> None:
        with self._painting:
            scale = min(_SHARPNESS, (_MOST_PIXELS / (self.size[0] * self.size[1])) ** 0.5)
            width, height = (round(side * scale) if self.dots else 1 for side in self.size)
            self.figure.show_picture(render(self.dots, width, height))

    def handles(self, marker: str, size: int, **options: Any) -> bq.Scatter:
        """Points that the user can drag. Their owner places them, in unit coordinates."""
        look = {"colors": [PAPER], "stroke": INK, "marker": marker, "default_size": size}
        nowhere = {"x": np.empty(0), "y": np.empty(0), "scales": self.scales}
        mark = bq.Scatter(**nowhere, **look, enable_move=True, apply_clip=False, **options)
        self.keep_on_top(mark)
        return mark

    def keep_on_top(self, *marks: bq.Mark) -> None:
        """Add marks, such as handles, that their owner draws in unit coordinates."""
        self._on_top += marks
        self._show_marks()

    @contextmanager
    def drawing(self, x_axis: Axis, y_axis: Axis) -> Iterator[Self]:
        self.x_axis, self.y_axis = x_axis, y_axis
        self._drawn, self.legend = set(), {}
        self._show_ticks()
        try:
            yield self
        finally:
            self._finish()

    def _finish(self) -> None:
        for name in self._marks.keys() - self._drawn:
            assign(self._marks[name], x=np.empty(0), y=np.empty(0))
        self._show_marks()
        keys = (
            f'<span class="cf-key"><i style="background:{color}"></i>{escape(label)}</span>'
            for label, color in self.legend.items()
        )
        self.annotate("".join(keys))

    def _show_marks(self) -> None:
        self.figure.show_marks([*self._marks.values(), *self._on_top])

    def key(self, label: str, color: str) -> None:
        """Name a colour in the legend."""
        self.legend[label] = color

    def events(self, *layers: tuple[ArrayLike, ArrayLike, str]) -> None:
        """Any number of points, as (x, y, colour) layers of one raster."""
        axes, placed = (self.x_axis, self.y_axis), []
        for x, y, color in layers:
            # The recorded events stay put while the added ones follow a drag.
            same = (d for a, b, on, d in self._placed if a is x and b is y and on == axes)
            dots = next((dots for dots in same if dots.color == color and _is_fixed(x, y)), None)
            placed.append((x, y, axes, dots or Dots(axes[0].to_unit(x), axes[1].to_unit(y), color)))
        self._placed, self.dots = placed, [dots for *_, dots in placed]
        self._paint()

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, color: str, *, dashed: bool = False
    ) -> None:
        """A curve, broken at NaN."""
        style = {"line_style": "dashed", "stroke_width": 1.2} if dashed else {"stroke_width": 1.7}
        self._draw(name, bq.Lines, x, y, colors=[color], **style)

    def shapes(
        self,
        name: str,
        outlines: Sequence[tuple[ArrayLike, ArrayLike]],
        color: str,
        *,
        opacity: float = 0.2,
        stroke: float = 0.0,
    ) -> None:
        """Filled polygons, each given as (x, y)."""
        rings = [[np.append(side, np.take(side, 0)) for side in outline] for outline in outlines]
        x, y = broken_line(rings)
        fill = {"fill": "inside", "fill_colors": [color], "fill_opacities": [opacity]}
        self._draw(name, bq.Lines, x, y, colors=[color], stroke_width=stroke, **fill)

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
        """A few points as SVG, each with a tooltip where ``tips`` are given."""
        mark = self._draw(
            name, bq.Scatter, x, y, colors=[color], default_size=size, names=list(tips) or None
        )
        if tips and mark.tooltip is None:
            assign(mark, display_names=False, names_unique=False)
            mark.tooltip = bq.Tooltip(fields=["name"], show_labels=False)

    def cells(self, values: np.ndarray, style: str, color: str, *, text_size: int) -> None:
        """Fill the plot with shaded cells, each labelled with its value: ``values[across, up]``."""
        across, up = np.indices(values.shape).reshape(2, -1, 1)
        x = self.x_axis.from_unit((across + np.array([0, 1, 1, 0])) / values.shape[0])
        y = self.y_axis.from_unit((up + np.array([0, 0, 1, 1])) / values.shape[1])
        shades = np.round(Axis.around("", values).to_unit(values.ravel()) * _SHADES)
        for shade in range(1, _SHADES + 1):
            boxes = list(zip(x[shades == shade], y[shades == shade], strict=True))
            self.shapes(f"shade {shade}", boxes, color, opacity=0.65 * shade / _SHADES)
        texts = np.array(
            [style.format(value) if np.isfinite(value) else "–" for value in values.flat]
        )
        font = {
            "align": "middle",
            "default_size": text_size,
            "font_weight": "normal",
            "colors": [INK],
        }
        self._draw("values", bq.Label, x.mean(axis=1), y.mean(axis=1), text=texts, **font)

    def clear(self) -> None:
        with self.drawing(self.x_axis, self.y_axis):
            self.events()

    def _draw(self, name: str, kind: type, x: ArrayLike, y: ArrayLike, **style: Any) -> bq.Mark:
        unit_x = np.clip(self.x_axis.to_unit(x), -_FAR, _FAR)
        unit_y = np.clip(self.y_axis.to_unit(y), -_FAR, _FAR)
        if kind is bq.Lines:
            unit_x, unit_y = thinned(unit_x, unit_y)
        if name in self._marks:
            assign(self._marks[name], x=unit_x, y=unit_y, **style)
        else:
            self._marks[name] = kind(x=unit_x, y=unit_y, scales=self.scales, **style)
            self.also_owns(self._marks[name])
        self._drawn.add(name)
        return self._marks[name]


def _is_fixed(*columns: ArrayLike) -> bool:
    return all(isinstance(each, np.ndarray) and not each.flags.writeable for each in columns)


def thinned(x: Floats, y: Floats) -> tuple[np.ndarray, np.ndarray]:
    """A line in unit coordinates, without the points that lie within a pixel of the one before.

    Single precision halves what is sent.
    """
    cells = np.round(np.array([x, y]) * _FINEST)
    moves = (np.diff(cells, prepend=np.nan) != 0).any(axis=0)
    line = np.array([x[moves], y[moves]])
    if line.shape[1] > _LONG_LINE:
        line = _without_straight_runs(line)
    return line[0].astype(np.float32), line[1].astype(np.float32)


def _without_straight_runs(line: Floats) -> Floats:
    is_known = np.isfinite(line).all(axis=0)
    _, piece = np.unique(np.cumsum(~is_known)[is_known], return_inverse=True)
    # Each point goes in twice, since a piece may have only one.
    pieces = shapely.linestrings(
        np.repeat(line.T[is_known], 2, axis=0), indices=np.repeat(piece, 2)
    )
    simple = shapely.simplify(pieces, 0.25 / _FINEST, preserve_topology=False)
    points, piece = shapely.get_coordinates(simple, return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(piece)) + 1, np.nan, axis=0).T


def _label(ruler: bq.Axis, axis: Axis, pixels: int, is_across: bool) -> None:
    shown = axis.fitted_ticks(pixels, is_across=is_across) or {0.0: ""}
    labels = {f"{position:g}": text for position, text in shown.items()}
    # The labels go first: bqplot draws new ticks with the labels that it had before.
    assign(ruler, label=axis.label, tick_labels=labels)
    assign(ruler, tick_values=np.array(list(shown)))


def assign(widget: w.Widget, **values: Any) -> None:
    """Set several traits in one message, leaving out arrays that have not changed."""
    with widget.hold_sync():
        for name, value in values.items():
            is_same = isinstance(value, np.ndarray) and np.array_equal(
                value, getattr(widget, name), equal_nan=value.dtype.kind == "f"
            )
            if not is_same:
                setattr(widget, name, value)

"""Plots as one PNG. Pillow draws it in a blink, where Matplotlib would hold up the next drag."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

import bqplot as bq
import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from ...arrays import Floats
from .map import Map
from .plot import INK, Plot
from .raster import render

WIDTH = 1020
_MOST_COLUMNS, _HEIGHT, _MAP_HEIGHT = 3, 250, 380
_LEFT, _TOP, _RIGHT, _BOTTOM = 52, 36, 12, 38
# Pillow does not smooth edges, so marks are drawn this much larger and then shrunk.
_FINE = 2
_DASH = 5 * _FINE
_BLACK, _GREY = "#222", "#666"


def picture_of(plots: Sequence[Plot | Map]) -> bytes:
    """The plots in rows, in black on white."""
    columns = math.ceil(len(plots) / math.ceil(len(plots) / _MOST_COLUMNS))
    width = WIDTH // columns
    height = _MAP_HEIGHT if any(isinstance(plot, Map) for plot in plots) else _HEIGHT
    sheet = Image.new("RGB", (WIDTH, height * math.ceil(len(plots) / columns)), "white")
    for index, plot in enumerate(plots):
        cell = _map(plot, width, height) if isinstance(plot, Map) else _plot(plot, width, height)
        sheet.paste(cell, (index % columns * width, index // columns * height))
    file = BytesIO()
    sheet.quantize(128, Image.Quantize.MAXCOVERAGE).save(file, "png")
    return file.getvalue()


def _map(plot: Map, width: int, height: int) -> Image.Image:
    figure, file = plot.on_paper(), BytesIO()
    figure.set_size_inches(width / 72, height / 72)
    figure.savefig(file, format="png", dpi=72)
    return Image.open(file)


def _plot(plot: Plot, width: int, height: int) -> Image.Image:
    across, up = width - _LEFT - _RIGHT, height - _TOP - _BOTTOM
    cell = Image.new("RGB", (width, height), "white")
    cell.paste(_marks(plot, across, up), (_LEFT, _TOP))
    pen, bottom = ImageDraw.Draw(cell), _TOP + up
    pen.rectangle((_LEFT, _TOP, _LEFT + across, bottom), outline=_GREY)
    pen.text((_LEFT, 3), plot.title, _BLACK, _font(12, "-Bold"))
    left = float(_LEFT)
    for label, color in plot.legend.items():
        pen.ellipse((left, 23, left + 7, 30), _printed(color))
        pen.text((left + 11, 20), label, _GREY, _font(10))
        left += 20 + _font(10).getlength(label)
    for place, text in plot.x_axis.fitted_ticks(across, is_across=True).items():
        x = _LEFT + place * across
        pen.line((x, bottom, x, bottom + 4), _GREY)
        pen.text((x, bottom + 6), text, _GREY, _font(10), "ma")
    for place, text in plot.y_axis.fitted_ticks(up, is_across=False).items():
        y = bottom - place * up
        pen.line((_LEFT - 4, y, _LEFT, y), _GREY)
        pen.text((_LEFT - 6, y), text, _GREY, _font(10), "rm")
    pen.text((_LEFT + across / 2, bottom + 20), plot.x_axis.label, _BLACK, _font(11), "ma")
    side = Image.new("RGB", (height - _TOP, 15), "white")
    ImageDraw.Draw(side).text((_BOTTOM + up / 2, 0), plot.y_axis.label, _BLACK, _font(11), "ma")
    cell.paste(side.rotate(90, expand=True), (2, _TOP))
    return cell


def _marks(plot: Plot, width: int, height: int) -> Image.Image:
    size = width * _FINE, height * _FINE
    area = Image.new("RGB", size, "white")
    dots = Image.open(BytesIO(render(plot.dots, width, height))).convert("RGBA").resize(size)
    area.paste(dots, mask=dots)
    pen = ImageDraw.Draw(area, "RGBA")
    for mark in plot.figure.marks[1:]:
        if len(mark.x) and len(mark.x) == len(mark.y) and mark.apply_clip:
            _draw_mark(pen, mark, np.column_stack([mark.x, 1 - mark.y]) * size)
    return area.reduce(_FINE)


def _draw_mark(pen: ImageDraw.ImageDraw, mark: bq.Mark, points: Floats) -> None:
    color, is_known = _printed(mark.colors[0]), np.isfinite(points).all(axis=1)
    if isinstance(mark, bq.Label):
        for (x, y), text in zip(points, mark.text, strict=False):
            pen.text((x, y), text, color, _font(10 * _FINE), "mm")
    elif isinstance(mark, bq.Scatter):
        radius = _FINE * math.sqrt(mark.default_size / math.pi)
        for x, y in points[is_known]:
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), color)
    else:
        for first, last in np.flatnonzero(np.diff(is_known, prepend=0, append=0)).reshape(-1, 2):
            line = points[first:last]
            if mark.fill == "inside" and len(line) > 2:
                shade = *ImageColor.getrgb(color)[:3], round(255 * mark.fill_opacities[0])
                pen.polygon(line.ravel().tolist(), shade)
            for part in _dashes(line) if mark.line_style == "dashed" else [line]:
                if mark.stroke_width and len(part) > 1:
                    pen.line(part.ravel().tolist(), color, round(mark.stroke_width * _FINE))


def _dashes(line: Floats) -> Iterator[Floats]:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
    ends = np.arange(0, along[-1] + _DASH, _DASH)
    points = np.column_stack([np.interp(ends, along, side) for side in line.T])
    is_near = (np.abs(points) < _FINE * WIDTH).all(axis=1)
    for first in itertools.compress(range(0, len(points) - 1, 2), is_near[::2]):
        yield points[first : first + 2]


def _printed(color: str) -> str:
    return _BLACK if color == INK else color


@cache
def _font(size: int, weight: str = "") -> ImageFont.FreeTypeFont:
    """Matplotlib's, which has Greek letters. It is found without loading Matplotlib."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return ImageFont.truetype(folder / f"DejaVuSans{weight}.ttf", size)

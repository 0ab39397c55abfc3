"""Events as a small palette PNG, which a browser paints as fast for 100,000 points as for 100."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from io import BytesIO
from zlib import Z_RLE

import numpy as np
from PIL import Image, ImageColor

from ...arrays import Floats

# The opacity of a pixel under 1, 2, ... dots. Crowds darken, so density shows.
_OPACITY = (150, 205, 235, 255)
_SHADES = len(_OPACITY)


@dataclass(frozen=True, eq=False)
class Dots:
    """Points of one colour, in unit coordinates. They keep their last picture for the next."""

    x: Floats
    y: Floats
    color: str
    _covers: dict[tuple[int, int, int], np.ndarray] = field(default_factory=dict, repr=False)

    @cached_property
    def in_view(self) -> tuple[Floats, Floats]:
        inside = (self.x >= 0) & (self.x <= 1) & (self.y >= 0) & (self.y <= 1)
        return self.x[inside], self.y[inside]

    def cover(self, width: int, height: int, size: int) -> np.ndarray:
        """How many round dots of this diameter lie on each pixel."""
        if (width, height, size) not in self._covers:
            x, y = self.in_view
            column = (x * (width - 1) + 0.5).astype(np.intp)
            row = ((1 - y) * (height - 1) + 0.5).astype(np.intp)
            self._covers.clear()
            self._covers[width, height, size] = _cover(row * width + column, width, height, size)
        return self._covers[width, height, size]


def render(layers: Sequence[Dots], width: int, height: int) -> bytes:
    """Paint the layers on a transparent background. Where they meet, the denser one shows."""
    size = _dot_size(sum(len(layer.in_view[0]) for layer in layers), width * height)
    picture = np.zeros((height, width), np.uint8)
    densest = np.zeros((height, width), np.uint8)
    palette, opacity = [0, 0, 0], [0]
    for index, layer in enumerate(layers):
        cover = layer.cover(width, height, size)
        shade = np.minimum(cover, _SHADES) + np.uint8(index * _SHADES)
        np.copyto(picture, shade, where=(cover > 0) & (cover >= densest))
        np.maximum(densest, cover, out=densest)
        palette += ImageColor.getrgb(layer.color)[:3] * _SHADES
        opacity += _OPACITY
    image = Image.fromarray(picture)
    image.putpalette(palette)
    file = BytesIO()
    # Run lengths alone suit scattered dots: they are both quicker and smaller than the default.
    image.save(file, "png", transparency=bytes(opacity), compress_level=1, compress_type=Z_RLE)
    return file.getvalue()


def _dot_size(count: int, area: int) -> int:
    """Dots as large as they can be while they ink about a third of the picture.

    A lone dot of one pixel is hard to see, so that size is kept for a picture that is full.
    """
    least = 2 if count < area / 3 else 1
    return int(np.clip(round(np.sqrt(0.35 * area / max(count, 1))), least, 7))


def _cover(pixels: np.ndarray, width: int, height: int, size: int) -> np.ndarray:
    hit, counts = np.unique(pixels, return_counts=True)
    centres = np.zeros(width * height, np.uint8)
    centres[hit] = np.minimum(counts, 255 // size**2)
    cover = np.zeros((height + size, width + size), np.uint8)
    middle = (size - 1) / 2
    for row, column in np.ndindex(size, size):
        if np.hypot(row - middle, column - middle) <= size / 2:
            cover[row : row + height, column : column + width] += centres.reshape(height, width)
    return cover[size // 2 : size // 2 + height, size // 2 : size // 2 + width]

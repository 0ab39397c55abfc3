"""What a plot is drawn on. The screen and paper each supply a few marks, and share the rest."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .axes import Axis


class Surface:
    """Draw inside ``with plot.drawing(x_axis, y_axis):``, in the data's own coordinates.

    Each mark has a name, by which a live plot moves it at the next drawing.
    """

    #: The colour of text, and of lines that stand for no kind of event.
    ink: str
    x_axis: Axis
    y_axis: Axis

    def drawing(self, x_axis: Axis, y_axis: Axis) -> AbstractContextManager[Self]:
        raise NotImplementedError

    def key(self, label: str, color: str) -> None:
        """Name a colour in the legend."""
        raise NotImplementedError

    def events(self, *layers: tuple[ArrayLike, ArrayLike, str]) -> None:
        """Any number of points, as (x, y, colour) layers."""
        raise NotImplementedError

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, color: str, *, dashed: bool = False
    ) -> None:
        """A curve, broken at NaN."""
        raise NotImplementedError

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
        raise NotImplementedError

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
        """A few points of this area in pixels, with tooltips where the surface can show them."""
        raise NotImplementedError

    def vertical(self, name: str, x: ArrayLike, color: str | None = None) -> None:
        """Dashed lines of full height."""
        at = np.atleast_1d(np.asarray(x, dtype=float))
        heights = np.tile([self.y_axis.low, self.y_axis.high, np.nan], len(at))
        self.line(name, np.repeat(at, 3), heights, color or self.ink, dashed=True)

    def horizontal(self, name: str, y: float, color: str | None = None) -> None:
        """A dashed line of full width."""
        ends = [self.x_axis.low, self.x_axis.high]
        self.line(name, ends, [y, y], color or self.ink, dashed=True)

    def band(self, name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, color: str) -> None:
        """The area between two curves, where both are known."""
        at, bottom, top = np.broadcast_arrays(*(np.asarray(v, dtype=float) for v in (x, low, high)))
        known = np.isfinite(bottom) & np.isfinite(top)
        outline = np.append(at[known], at[known][::-1]), np.append(bottom[known], top[known][::-1])
        self.shapes(name, [outline] if known.any() else [], color)

    def spans(self, name: str, intervals: Sequence[tuple[float, float]], color: str) -> None:
        """Stretches of the x axis, shaded at full height."""
        low, high = self.y_axis.low, self.y_axis.high
        boxes = [([a, b, b, a], [low, low, high, high]) for a, b in intervals]
        self.shapes(name, boxes, color, opacity=0.18)

    def histogram(self, name: str, edges: Floats, heights: ArrayLike, color: str) -> None:
        floor = self.y_axis.low
        outline = np.repeat(edges, 2), np.concatenate([[floor], np.repeat(heights, 2), [floor]])
        self.shapes(name, [outline], color, opacity=0.35, stroke=1.0)


def broken_line(lines: Sequence[Any]) -> Floats:
    """Several (x, y) lines as one, with NaN between them."""
    gap = np.full((2, 1), np.nan)
    return np.concatenate([np.empty((2, 0)), *(np.hstack([line, gap]) for line in lines)], axis=1)

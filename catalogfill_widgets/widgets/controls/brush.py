"""Brushes on a plot, in data coordinates."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bqplot.interacts import BrushIntervalSelector, BrushSelector
from ipywidgets import HTML, Widget

from ... import palette
from ...catalog import Catalog
from ...plots.axes import Axis
from ...study.snapshot import Snapshot
from ..card import styled
from ..panel import Panel
from ..plotting.plot import Plot

Interval = tuple[float, float]

# A brush narrower than this share of the axis is a click, which clears it.
_LEAST_WIDTH = 0.004
_STRIP_BINS = 100
_KEY_STEPS = {"ArrowLeft": -0.02, "ArrowRight": 0.02}
_KEYS = "← → move the start, and with Shift the end. Delete clears the interval."


def _interval(axis: Axis, selected: Any) -> Interval | None:
    if selected is None or len(selected) != 2 or abs(selected[1] - selected[0]) < _LEAST_WIDTH:
        return None
    low, high = axis.from_unit(np.clip(np.sort(selected), 0, 1))
    return float(low), float(high)


class TimeBrush(Plot):
    """A strip that shows the density of events, on which the user brushes an interval.

    A figure has one interaction and a brush blocks handles, so the brush has its own strip. Every
    drag draws a new interval, unless it begins on an end. Its owner names it in ``watch``.
    """

    def __init__(
        self,
        hint: str,
        on_change: Callable[[Interval | None], object],
        *,
        title: str = "",
        tools: Sequence[Widget] = (),
        color: str = palette.OBSERVED,
        has_ruler: bool = True,
    ) -> None:
        super().__init__(
            title, tools=tools, margin={"top": 1} | ({} if has_ruler else {"bottom": 1})
        )
        self._color = color
        self._is_drawn = False
        self._on_change = on_change
        self.brush = BrushIntervalSelector(scale=self.scales["x"], color=palette.MUTED)
        self.brush.observe(self._report, ["selected", "brushing"])
        self.figure.interaction = self.brush
        self.figure.axes = self.figure.axes[:1]
        styled(self, "cf-strip", "cf-quiet", *["cf-bare"] * (not has_ruler))
        self.body.children += (styled(HTML(hint), "cf-hint"),)
        self.on_key(self._press, _KEYS)

    def _press(self, key: str, shift: bool) -> None:
        if key in _KEY_STEPS:
            shown = self.brush.selected
            ends = np.array(shown if shown is not None and len(shown) else (0, 1), float)
            ends[int(shift)] = np.clip(ends[int(shift)] + _KEY_STEPS[key], 0, 1)
            if ends[1] - ends[0] > _LEAST_WIDTH:
                self.brush.selected = ends
                self._on_change(_interval(self.x_axis, ends))
        elif key in ("Delete", "Backspace"):
            self._on_change(None)

    def _report(self, change: Any) -> None:
        # Only a user's hand sets ``brushing``, so what ``show`` displays is not reported back.
        # Where nothing could be drawn, a click still clears the interval that may be the cause.
        interval = _interval(self.x_axis, self.brush.selected) if self._is_drawn else None
        if change.name == "selected":
            # A brush has no width at first, which means "clear" only if it is let go so.
            if self.brush.brushing and interval:
                self._on_change(interval)
        elif not self.brush.brushing:
            self._on_change(interval)
            self.redraw()

    def clear(self) -> None:
        super().clear()
        if not self.brush.brushing:
            self.brush.selected, self._is_drawn = None, False

    def show(self, catalog: Catalog, axis: Axis, interval: Interval | None) -> None:
        edges = np.linspace(0, 1, _STRIP_BINS + 1)
        heights = np.sqrt(np.histogram(axis.to_unit(catalog.time), edges)[0])
        with self.drawing(axis, Axis("", 0, 2.4 * heights.max() or 1, 0)):
            self.histogram("density", axis.from_unit(edges), heights, self._color)
        self._is_drawn = True
        if not self.brush.brushing:
            self.brush.selected = interval and np.clip(axis.to_unit(interval), 0, 1)


class FitBrush(TimeBrush):
    """The brush that sets the interval that a study fits."""

    def __init__(self, panel: Panel, axis_of: Callable[[Snapshot], Axis]) -> None:
        def send(interval: Interval | None) -> None:
            start, end = interval or (None, None)
            panel.change(start=start, end=end)

        def redraw(snapshot: Snapshot) -> None:
            catalog, start, end = snapshot.kept, snapshot.given("start"), snapshot.given("end")
            interval = (
                catalog.start if start is None else start,
                catalog.end if end is None else end,
            )
            self.show(catalog, axis_of(snapshot), None if start is end is None else interval)

        super().__init__("Drag here to fit an interval; click to clear it", send)
        panel.watch(redraw, self, lane="outline")


class BoxBrush(BrushSelector):
    """A rectangle that reports its two intervals when the user lets go, and then vanishes."""

    def __init__(self, plot: Plot, on_box: Callable[[Interval, Interval], object]) -> None:
        super().__init__(x_scale=plot.scales["x"], y_scale=plot.scales["y"], color=palette.MUTED)
        self._plot = plot
        self._on_box = on_box
        self.observe(self._report, "brushing")

    def _report(self, change: Any) -> None:
        if self.brushing:
            return
        x = _interval(self._plot.x_axis, self.selected_x)
        y = _interval(self._plot.y_axis, self.selected_y)
        # The reset() of bqplot does nothing to a box. Left in place, a click on it would report it.
        self.selected = None
        if x and y:
            self._on_box(x, y)

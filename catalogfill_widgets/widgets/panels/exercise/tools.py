"""A worksheet: the plots and tools with which one exercise is worked out by hand."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as w

from .... import palette
from ....plots import events as charts
from ....plots.axes import Axis
from ....plots.events import Layer
from ....plots.time_axes import LogTimeAxis, time_axis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....teaching.exercises.base import Exercise
from ....teaching.work import Draft
from ... import elements as el
from ...card import Text, grid, row, styled
from ...inputs import Slider
from ...panel import Limits, Panel
from ...plotting.plot import Plot


class Worksheet(Panel):
    """A subclass adds its tools in ``furnish``, and draws in ``draw``. Neither knows the truth."""

    #: How to use the tools.
    advice = ""

    def __init__(
        self, study: Study, exercise: Exercise, draft: Draft, on_change: Callable[[], object]
    ) -> None:
        super().__init__(study)
        self.exercise, self.draft, self.on_change = exercise, draft, on_change
        self.tools: list[w.Widget] = []
        self._sliders: list[Slider] = []
        self.reading = Text()
        advice = el.HTML(f'<p class="cf-faint">{escape(self.advice)}</p>')
        plots = [styled(plot, "cf-quiet") for plot in self.furnish()]
        self.view = self.watch(self.draw, self.reading, *plots)
        columns = f"repeat({len(plots)}, minmax(0, 1fr))"
        self.lay_out(advice, grid(columns, "280px", *plots), row(*self.tools), self.reading)

    def furnish(self) -> list[Plot]:
        """Make the tools, and return the plots."""
        raise NotImplementedError

    def draw(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def state(self) -> dict[str, Any]:
        """The fields of a draft from which the worksheet would open as it is now."""
        return {"sliders": [slider.value for slider in self._sliders]}

    def tool(self, label: str, tooltip: str, limits: Limits, start: float) -> Slider:
        """A slider that only redraws. A typed value is kept within its limits."""

        def show(value: float) -> None:
            slider.show(min(max(value, limits[0]), limits[1]))

        def move(value: float) -> None:
            show(value)
            self.view.refresh()
            self.on_change()

        slider = Slider(label, tooltip, limits, move)
        show([*self.draft.sliders[len(self._sliders) :], start][0])
        self._sliders.append(slider)
        slider.layout.margin = "0 18px 0 0"
        self.tools.append(slider)
        return slider

    def cutoff_tool(self, reach: float) -> Slider:
        mc = self.exercise.mc
        return self.tool("From M", "The lowest magnitude counted", (mc, mc + reach, 0.1), mc)

    def event_axes(self, scale: str | float | None = None) -> tuple[Axis, Axis]:
        """By default log time, where the catalog starts with its mainshock."""
        catalog = self.exercise.catalog
        if scale is None:
            scale = catalog.start if catalog.time[0] == catalog.start else "date"
        times = time_axis(catalog, scale)
        if isinstance(times, LogTimeAxis):
            # With a margin, the mainshock and the handles under it are whole.
            times = times.between(float(times.from_unit(-0.02)), times.high)
        return times, charts.magnitude_axis(catalog, self.exercise.mc)

    def draw_events(
        self, plot: Plot, overlay: Callable[[], object], scale: str | None = None
    ) -> None:
        with plot.drawing(*self.event_axes(scale)):
            charts.draw_magnitudes(
                plot, [Layer("recorded", self.exercise.catalog, palette.OBSERVED)]
            )
            overlay()

    def draw_cutoff(self, plot: Plot, cutoff: float, scale: str | None = None) -> None:
        """The events, and a line under the lowest magnitude bin that is counted."""
        level = self.exercise.catalog.threshold(cutoff)
        self.draw_events(plot, lambda: plot.horizontal("cutoff", level, palette.ALERT), scale)


def events_plot() -> Plot:
    return Plot("Events", about=charts.ABOUT_EVENTS, pixels=(520, 300))

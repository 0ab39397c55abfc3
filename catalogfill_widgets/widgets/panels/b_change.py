"""The part of the Completeness panel that asks whether b changed."""

from contextlib import suppress
from functools import partial

import numpy as np

from ...completeness.magnitudes.b_change import (
    NO_PREDICTION,
    describe_comparison,
    describe_constancy,
)
from ...errors import CatalogError
from ...plots.b_change import ABOUT_B_THROUGH_TIME, PERIOD_COLORS, draw_b_through_time
from ...plots.time_axes import stretched_shocks
from ...study.snapshot import Snapshot
from ...wording import describe_period
from ..card import Text, column, grid, styled
from ..controls.brush import Interval, TimeBrush
from ..controls.timeline import Timeline
from ..panel import Panel
from ..plotting.plot import Plot

# The end of a brush goes to a large shock within this share of the axis.
_SNAP = 0.012


class BChangePlots:
    """b through time, a brush for each of two periods, and the test between them."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._shocks: list[float] = []
        self.timeline = Timeline(panel, "b")
        self.plot = Plot(
            "b through time",
            about=ABOUT_B_THROUGH_TIME,
            tools=[self.timeline.choice],
            pixels=(760, 170),
            margin={"bottom": 4},
        )
        self.brushes = {
            name: TimeBrush(
                f"Drag to set the period {name}; click for all the time on that side",
                partial(self._brush, name),
                color=color,
                has_ruler=name == "after",
            )
            for name, color in PERIOD_COLORS.items()
        }
        self.window = panel.slider(
            "b_window", "Rises", "The rises in magnitude in each window", (20, 500, 10)
        )
        self.constancy, self.verdict = Text(), Text("Did b change?")
        caveat = styled(Text(), "cf-faint")
        caveat.say(f"{NO_PREDICTION} Periods picked by eye give more false alarms.")

        panel.watch(self._draw_brushes, *self.brushes.values(), lane="outline")
        panel.watch(self._draw, self.plot, lane="b")
        panel.watch(self._say_comparison, self.verdict, lane="b")
        panel.watch(self._say_constancy, self.constancy, lane="b")
        words = column(self.verdict, self.constancy, self.window, caveat)
        self.box = grid(
            "minmax(0, 3fr) minmax(0, 2fr)",
            "260px",
            column(self.plot, *self.brushes.values()),
            words,
        )

    def _brush(self, name: str, period: Interval | None) -> None:
        """A period that is dragged over the other makes that one automatic."""
        other = "b_after" if name == "before" else "b_before"
        changes: dict[str, Interval | None] = {}
        if period is not None:
            start, end = (self._snapped(day) for day in period)
            period = (start, end) if start < end else period
            given = self._panel.study.given(other)
            if given and max(period[0], given[0]) < min(period[1], given[1]):
                changes[other] = None
        self._panel.change(**changes, **{f"b_{name}": period})

    def _snapped(self, day: float) -> float:
        axis = self.brushes["before"].x_axis
        near = np.abs(axis.to_unit(self._shocks) - axis.to_unit(day)) < _SNAP
        return self._shocks[near.argmax()] if near.any() else day

    def _draw_brushes(self, snapshot: Snapshot) -> None:
        axis = self.timeline.axis(snapshot)
        self._shocks = [time for time, _ in stretched_shocks(snapshot.kept)]
        for name, brush in self.brushes.items():
            brush.show(snapshot.kept, axis, snapshot.given(f"b_{name}"))

    def _draw(self, snapshot: Snapshot) -> None:
        comparison = None
        # The verdict says why two periods cannot be compared. The curve stands without them.
        with suppress(CatalogError):
            comparison = snapshot.b_comparison
        axis = self.timeline.axis(snapshot)
        draw_b_through_time(self.plot, snapshot.b_through_time, axis, comparison)

    def _say_comparison(self, snapshot: Snapshot) -> None:
        test, catalog = snapshot.b_comparison, snapshot.selected
        before, after = (
            describe_period(catalog, *p) for p in (snapshot.b_before, snapshot.b_after)
        )
        self.verdict.say(
            f"{describe_comparison(test)} Before: {before}. After: {after}.", test.warnings
        )

    def _say_constancy(self, snapshot: Snapshot) -> None:
        with suppress(CatalogError):
            return self.constancy.say(describe_constancy(snapshot.b_through_time))
        return self.constancy.say("")

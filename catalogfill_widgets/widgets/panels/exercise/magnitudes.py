"""Worksheets with a frequency–magnitude plot, on which the student lays a line."""

import numpy as np

from .... import palette
from ....catalog import Catalog
from ....completeness.magnitudes.b_value import b_against_cutoff, estimate_b
from ....plots import events as charts
from ....plots.axes import Axis
from ....plots.events import Layer
from ....study.snapshot import Snapshot
from ....teaching.exercises.real import CountRealMissing
from ...plotting.plot import Plot
from .tools import Worksheet, events_plot

_REACH = 2.5


class SlopeWorksheet(Worksheet):
    advice = "The dashed line passes through the count at From M, with the slope that you give it."
    _headroom = 2

    def furnish(self) -> list[Plot]:
        self.cutoff = self.cutoff_tool(_REACH)
        self.slope = self.tool("Slope", "The b-value of your line", (0.3, 2.0, 0.01), 1.0)
        self.frequency = Plot("Frequency–magnitude", about=charts.ABOUT_FREQUENCY)
        self.beside = self._make_beside()
        return [self.beside, self.frequency]

    def draw(self, snapshot: Snapshot) -> None:
        catalog, cutoff = self._counted_events(), self.cutoff.value
        counted = catalog.magnitude[catalog.above(cutoff)]
        magnitudes, counts = (
            charts.magnitude_axis(catalog, self.exercise.mc),
            charts.count_axis(catalog, label="Events"),
        )
        with self.frequency.drawing(
            magnitudes, counts.between(counts.low, counts.high * self._headroom)
        ) as plot:
            charts.draw_frequency_magnitude(plot, [Layer("M or more", catalog, palette.OBSERVED)])
            plot.markers("bins", *np.unique(catalog.magnitude, return_counts=True), palette.MUTED)
            at_left = len(counted) * 10 ** (self.slope.value * (cutoff - magnitudes.low))
            charts.draw_b_line(plot, magnitudes.low, at_left, self.slope.value, palette.ALERT)
            plot.markers("pivot", [cutoff], [len(counted)], palette.ALERT, size=50)
            plot.key("M or more", palette.OBSERVED)
            plot.key("in each bin", palette.MUTED)
            plot.key("your line", palette.ALERT)
        self._draw_beside(cutoff)
        remark = self._remark(counted) if len(counted) else ""
        self.reading.say(f"{len(counted):,} events of M {cutoff:g} or more were recorded. {remark}")

    def _counted_events(self) -> Catalog:
        return self.exercise.catalog

    def _remark(self, counted: np.ndarray) -> str:
        return f"Their mean magnitude is {counted.mean():.3f}."

    def _make_beside(self) -> Plot:
        return events_plot()

    def _draw_beside(self, cutoff: float) -> None:
        self.draw_cutoff(self.beside, cutoff)


class CountWorksheet(SlopeWorksheet):
    def _remark(self, counted: np.ndarray) -> str:
        mc = self.exercise.mc
        total = len(counted) * 10 ** (self.slope.value * (self.cutoff.value - mc))
        return f"At M {mc:g}, your line stands at {total:,.0f}."


class OutageWorksheet(CountWorksheet):
    advice = "Right: the events of the shaded days alone. Start your line at the top of the hole."
    exercise: CountRealMissing
    # The line must reach the events that were hidden too.
    _headroom = 12

    def _counted_events(self) -> Catalog:
        start, end = self.exercise.window
        return self.exercise.catalog.select(start=start, end=end)

    def _remark(self, counted: np.ndarray) -> str:
        later = self.exercise.catalog.select(start=self.exercise.window[1])
        b = estimate_b(later, self.exercise.mc)
        return (
            f"{super()._remark(counted)} In all, those days have {len(self._counted_events()):,} "
            f"recorded events. The later ones give b = {b.value:.2f} ± {b.stderr:.2f}."
        )

    def event_axes(self, scale: str | float | None = None) -> tuple[Axis, Axis]:
        start, end = self.exercise.window
        margin, catalog = (end - start) / 2, self.exercise.catalog
        first, last = max(start - margin, start / 2), min(end + margin, catalog.end)
        magnitudes = charts.magnitude_axis(self._counted_events(), self.exercise.mc)
        return Axis("Days since the mainshock", first, last), magnitudes

    def _draw_beside(self, cutoff: float) -> None:
        def overlay() -> None:
            self.beside.spans("window", [self.exercise.window], palette.MUTED)
            self.beside.horizontal("cutoff", self.exercise.catalog.threshold(cutoff), palette.ALERT)

        self.draw_events(self.beside, overlay)


class McWorksheet(SlopeWorksheet):
    advice = "Move From M. On the left is the b-value estimated from each cutoff upwards."

    def _make_beside(self) -> Plot:
        mc = self.exercise.mc
        cutoffs = np.round(np.arange(mc, mc + _REACH + 0.05, 0.1), 1)
        self._table = b_against_cutoff(self.exercise.catalog, cutoffs).dropna()
        return Plot("b by cutoff", about=charts.ABOUT_B)

    def _draw_beside(self, cutoff: float) -> None:
        cutoffs, b, error = (self._table[name].to_numpy() for name in ("cutoff", "b", "stderr"))
        axes = (
            Axis.around("Cutoff magnitude", cutoffs, tick_count=7),
            Axis.around("b", b - error, b + error, 1.2),
        )
        with self.beside.drawing(*axes) as plot:
            plot.band("error", cutoffs, b - error, b + error, palette.OBSERVED)
            plot.line("b", cutoffs, b, palette.OBSERVED)
            plot.vertical("cutoff", cutoff, palette.ALERT)

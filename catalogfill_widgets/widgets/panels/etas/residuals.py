"""The Residuals view: does the count keep to the model, within the fit and after it?"""

from .... import palette
from ....models.residuals import Residuals
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....study.summary import describe_residuals
from ...card import Text, column, grid, row
from ...controls.brush import TimeBrush
from ...controls.timeline import Timeline
from ...inputs import Choice
from ...panel import Panel
from ...plotting.axes import Axis
from ...plotting.plot import INK, Plot


class ResidualsView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        kinds = {kind: kind for kind in reversed(palette.FIT)}
        self.kind = Choice("Fit", "Whose residuals are shown", kinds, lambda _: self._refresh())
        self.timeline = Timeline(self._refresh, "number")

        self.counts = Plot("Count against transformed time")
        self.excess = Plot(
            "Count less expected", tools=[self.timeline.choice], margin={"bottom": 4}
        )
        self.strip = TimeBrush(
            "Drag from T1 to T2, to fit up to T1 and extrapolate to T2",
            lambda interval: self.change(extrapolation=interval),
        )
        self.verdict = Text()

        self._views = (
            self.watch(self._draw_strip),
            self.watch(self._draw, self.counts, self.excess, self.verdict, lane="curves"),
        )
        self.lay_out(
            row(self.kind),
            grid("2fr 3fr", "400px", self.counts, column(self.excess, self.strip)),
            self.verdict,
        )

    def _refresh(self) -> None:
        for view in self._views:
            view.refresh()

    def _draw_strip(self, snapshot: Snapshot) -> None:
        self.strip.show(
            snapshot.kept, self.timeline.axis(snapshot), snapshot.given("extrapolation")
        )

    def _draw(self, snapshot: Snapshot) -> None:
        residuals, color = snapshot.residuals(self.kind.chosen), palette.FIT[self.kind.chosen]
        self._draw_counts(residuals, color)
        self._draw_excess(residuals, self.timeline.axis(snapshot), color)
        self.verdict.say(describe_residuals(residuals, snapshot.selected), residuals.warnings)

    def _draw_counts(self, residuals: Residuals, color: str) -> None:
        band = residuals.band
        expected = band["expected"]
        axes = (
            Axis.from_zero("Transformed time", expected),
            Axis.from_zero("Events", band["high"], band["count"]),
        )
        with self.counts.drawing(*axes) as plot:
            plot.band("band", expected, band["low"], band["high"], palette.MUTED)
            plot.line("model", expected, expected, INK, dashed=True)
            plot.line("count", expected, band["count"], color)
            if residuals.end > residuals.fit_end:
                plot.vertical("T1", residuals.fitted_count)

    def _draw_excess(self, residuals: Residuals, time_axis: Axis, color: str) -> None:
        time = residuals.band["time"]
        excess = residuals.band.sub(residuals.band["expected"], axis="index")
        limits = Axis.around("Events", excess["low"], excess["high"], excess["count"])
        with self.excess.drawing(time_axis, limits) as plot:
            plot.band("band", time, excess["low"], excess["high"], palette.MUTED)
            plot.band(
                "pointwise", time, excess["pointwise_low"], excess["pointwise_high"], palette.MUTED
            )
            plot.spans("outside", [(d.start, d.end) for d in residuals.departures], palette.ALERT)
            plot.line("count", time, excess["count"], color)
            plot.key(f"{residuals.level:.0%} bands", palette.MUTED)
            plot.key("outside", palette.ALERT)

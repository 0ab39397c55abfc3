"""The Residuals view: does the count keep to the model, within the fit and after it?"""

from numpy.random import default_rng

from .... import palette
from ....magnitudes import dither
from ....models.residuals import Residuals
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....study.summary import describe_residuals
from ...card import Finding, column, grid, row
from ...controls.brush import TimeBrush
from ...controls.timeline import Timeline
from ...inputs import Choice
from ...panel import Panel
from ...plotting.axes import Axis
from ...plotting.plot import INK, Plot

_LEVELS = {"90%": 0.9, "95%": 0.95, "99%": 0.99}


class ResidualsView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        kinds = {kind: kind for kind in reversed(palette.FIT)}
        self.kind = Choice("Fit", "Whose residuals are shown", kinds, lambda _: self._refresh())
        self.timeline = Timeline(self._refresh, "number")

        self.level = Choice(
            "Band",
            "How often a right model stays inside the band. The Kumamoto paper uses 99%",
            _LEVELS,
            lambda level: self.attempt(self.study.update, residual_level=level),
        )

        self.pointwise = self.choice(
            "residual_pointwise",
            "",
            "The paper's band is for one time only, and takes the parameters as exact",
            {"simultaneous": False, "pointwise, as in the paper": True},
        )

        self.counts = Plot(
            "Count against transformed time",
            about="Transformed time is the number of events that the model expects so far. If the "
            "model is right, the count follows the dashed diagonal, inside the grey band.",
            margin={"bottom": 4},
        )
        self.magnitudes = Plot(
            "Magnitude against transformed time",
            about="If the model is right, events of every size are spread evenly from left to "
            "right. A thinning at all sizes is quiescence. A hole at the bottom is missing "
            "events, which only the censored fit allows for.",
        )
        self.excess = Plot(
            "Count less expected",
            about="A right model stays inside the simultaneous band throughout. The narrower, "
            "pointwise one holds only for one time chosen beforehand. Below the band is "
            "quiescence, and above it activation.",
            tools=[self.timeline.choice],
            margin={"bottom": 4},
        )
        self.strip = TimeBrush(
            "Drag over a period, to fit up to its start and test the period itself",
            lambda interval: self.change(extrapolation=interval),
        )
        self.verdict = Finding()

        plots = self.counts, self.magnitudes, self.excess
        self._views = (
            self.watch(self._draw_strip),
            self.watch(self._draw, *plots, self.verdict, lane="curves"),
        )
        self.watch(self._show_level, lane="choices")
        transformed = grid("minmax(0, 1fr)", "5fr 4fr", self.counts, self.magnitudes)
        self.lay_out(
            self.verdict,
            row(self.kind, self.level, self.pointwise),
            grid("2fr 3fr", "400px", transformed, column(self.excess, self.strip)),
        )

    def _show_level(self, snapshot: Snapshot) -> None:
        level = snapshot.given("residual_level")
        self.level.show(level, _LEVELS | {f"{level * 100:g}%": level})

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
        sizes = dither(residuals.magnitude, residuals.catalog.magnitude_step, default_rng(0))
        with self.magnitudes.drawing(axes[0], Axis.around("Magnitude", sizes)) as plot:
            plot.events((residuals.transformed_time, sizes, color))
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
            plot.key(f"{residuals.level * 100:g}% bands", palette.MUTED)
            plot.key("outside", palette.ALERT)

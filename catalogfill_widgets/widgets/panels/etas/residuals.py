"""The Residuals view: does the count keep to the model, within the fit and after it?"""

from .... import palette
from ....plots.residuals import ResidualPlots
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....study.summary import describe_residuals
from ...card import Finding, column, grid, row
from ...controls.brush import TimeBrush
from ...controls.timeline import Timeline
from ...inputs import Choice, set_visible, switch
from ...panel import Panel
from ...plotting.plot import Plot

_LEVELS = {"90%": 0.9, "95%": 0.95, "99%": 0.99}


class ResidualsView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        kinds = {kind: kind for kind in reversed(palette.FIT)}
        self.kind = Choice("Fit", "Whose residuals are shown", kinds, lambda _: self._refresh())
        self.timeline = Timeline(self, "residuals", "number")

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

        self.zoom = switch(
            "Zoom to the test", "Show only the tested period, counted from its start", self._refresh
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
        )
        self.strip = TimeBrush(
            "Drag over a period, to fit up to its start and test the period itself",
            lambda interval: self.change(extrapolation=interval),
        )
        self.verdict = Finding()

        plots = self.counts, self.magnitudes, self.excess
        self._views = (
            self.watch(self._draw_strip, self.strip),
            self.watch(self._draw, *plots, self.verdict, lane="curves"),
        )
        self.watch(self._show_level, lane="choices")
        transformed = grid("minmax(0, 1fr)", "5fr 4fr", self.counts, self.magnitudes)
        self.lay_out(
            self.verdict,
            row(self.kind, self.level, self.pointwise, self.zoom),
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
        is_tested = residuals.drop_test is not None
        set_visible(self.zoom, is_tested)
        plots = ResidualPlots(residuals, color, zoom=self.zoom.value and is_tested)
        plots.draw_count(self.counts)
        plots.draw_magnitudes(self.magnitudes)
        plots.draw_excess(
            self.excess, plots.dates() if plots.zoom else self.timeline.axis(snapshot)
        )
        self.verdict.say(describe_residuals(residuals, snapshot.selected), residuals.warnings)

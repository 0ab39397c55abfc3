"""The Completeness panel: where, and above what magnitude, the catalog can be trusted."""

from functools import cached_property
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ... import palette
from ...completeness.magnitudes.b_value import b_against_cutoff, estimate_b
from ...errors import CatalogError
from ...magnitudes import snap
from ...plots import events as charts
from ...plots.axes import Axis
from ...plots.events import SQUARE, Layer
from ...study.snapshot import Snapshot
from ...study.summary import describe_completeness
from ...wording import p_value
from ..card import Finding, Text, grid, row, styled
from ..controls import gap as gap_controls
from ..controls import method_options
from ..controls.timeline import Timeline
from ..inputs import Choice, More, Slider, button
from ..panel import Panel
from ..plotting.plot import INK, Plot, assign
from .b_change import BChangePlots

_B_METHODS = {"classic": "classic", "b-positive": "positive", "b-more-positive": "more_positive"}
_MC_METHODS = {
    "Lilliefors": "lilliefors",
    "maximum curvature": "max_curvature",
    "b-stability": "b_stability",
    "KS": "ks",
}
_SEE_BELOW = "The last row tests whether b changes with time."
# Among fewer events a mainshock alone pulls b down, which would pass for a drift.
_LEAST_FOR_B = 50
_ROOM_FOR_COUNT = 24, 12
_ABOUT_THROUGH_TIME = (
    "Mc(t) is the smallest magnitude that was surely recorded at each time. The line in use is "
    "the boundary of the gaps, which are shaded. Sliding windows give a second opinion."
)
_ABOUT_AFTER_SHOCK = (
    "After a shock of magnitude M, the curve is Mc(t) = M − G − H·log₁₀(days since). It should "
    "run along the underside of the events. G lowers it, and H steepens it."
)
_ABOUT_CELLS = (
    "The events by their order in time and in magnitude, counted in equal cells. In a complete "
    "catalog every cell holds about the same number."
)
_ABOUT_TEST = (
    "The coloured line is {}, for the cells on the left. Grey shows what complete catalogs give. "
    "A line far outside the grey, and so a small p, means that the catalog is uneven."
)


class CompletenessPanel(Panel):
    """Mc and b, completeness through time, G and H, the homogeneity tests, and b through time.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)

        self.mc, self.b_value = gap_controls.mc_slider(self), gap_controls.b_slider(self)
        self.window = gap_controls.window_slider(self)
        self.blind_time = gap_controls.blind_time_slider(self)
        self.g, self.h = gap_controls.g_slider(self), gap_controls.h_slider(self)
        self.b_method = Choice("", "The estimator of b", _B_METHODS, lambda _: self._b.refresh())
        self.fit = button("Fit", "Fit G and H to the catalog, and use that curve", self._fit)
        self.timeline = Timeline(self, "completeness")
        self.lags = Timeline(self, "after_shock", "log")

        self.frequency = Plot(
            "Frequency–magnitude",
            about=f"{charts.ABOUT_FREQUENCY} Grey dots count each bin, and the dashed line has "
            "the b in use. Drag the diamond to set Mc.",
        )
        self.mc_handle = self.frequency.handles("diamond", 130, restrict_x=True)
        self._is_dragging = False
        self.mc_handle.on_drag(self._drag_mc)
        self.mc_handle.on_drag_end(self._release_mc)
        self.b_plot = Plot("b by cutoff", about=charts.ABOUT_B, tools=[self.b_method])
        self.through_time = Plot(
            "Mc(t)", about=_ABOUT_THROUGH_TIME, tools=[self.timeline.choice], pixels=(620, 210)
        )
        self.after_shock = Plot(
            "G and H",
            about=_ABOUT_AFTER_SHOCK,
            tools=[self.lags.choice, self.fit],
            pixels=(620, 210),
        )
        self.finding, self.estimates = Finding(), styled(Text(), "cf-faint")

        self.watch(
            lambda s: self.finding.say(f"{describe_completeness(s)} {_SEE_BELOW}"), self.finding
        )
        self._frequency = self.watch(self._draw_frequency, self.frequency)
        self.watch(self._draw_after_shock, self.after_shock)
        self.watch(self._draw_through_time, self.through_time)
        self._b = self.watch(self._draw_b, self.b_plot, lane="checks")
        self.tests = HomogeneityPlots(self)
        self.b_change = BChangePlots(self)
        self.watch(self._say_estimates, self.estimates, lane="estimators")

        sliders = self.mc, self.b_value, self.g, self.h, self.window, self.blind_time
        self.more = More(
            lambda: [self.shocks, self.step, self.significance, *self.options.values()],
            leftward=True,
        )
        self.lay_out(
            self.finding,
            grid("repeat(5, 1fr) auto", "auto", *sliders, self.more),
            grid("1fr 1fr", "230px", self.through_time, self.after_shock),
            grid("9fr 10fr 10fr 7fr 7fr", "205px", self.frequency, self.b_plot, *self.tests.plots),
            row(self.estimates),
            self.b_change.box,
        )

    @cached_property
    def step(self) -> Slider:
        return gap_controls.step_slider(self)

    @cached_property
    def significance(self) -> Slider:
        return self.slider(
            "significance",
            "Window test level",
            "The significance level of each window's test",
            (0.01, 0.5, 0.01),
        )

    @cached_property
    def shocks(self) -> Slider:
        return self.slider(
            "shock_magnitude", "Gaps after M ≥", "The least shock that opens a gap", _shock_limits
        )

    @cached_property
    def options(self) -> dict[str, w.Widget]:
        return method_options.window_options(self, always=True) | method_options.cell_options(self)

    def _fit(self) -> None:
        self.study.update(boundary="helmstetter", g=None, h=None)

    def _drag_mc(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        self._is_dragging = True
        low, high, step = self.mc.limits
        magnitude = self.frequency.x_axis.from_unit(event["point"]["x"])
        self.change(mc=float(snap(np.clip(magnitude, low, high), step)))

    def _release_mc(self, mark: bq.Scatter, event: dict[str, Any]) -> None:
        self._is_dragging = False
        self._frequency.refresh()

    def _draw_frequency(self, snapshot: Snapshot) -> None:
        catalog, mc = snapshot.selected, snapshot.mc
        magnitudes = charts.magnitude_axis(catalog)
        bins, counts = np.unique(
            snap(catalog.magnitude, max(catalog.magnitude_step, 0.1)), return_counts=True
        )
        with self.frequency.drawing(magnitudes, charts.count_axis(catalog, label="Events")) as plot:
            charts.draw_frequency_magnitude(plot, [Layer("observed", catalog, palette.OBSERVED)])
            plot.markers("bins", bins, counts, palette.MUTED, size=10)
            plot.vertical("mc", mc)
            if not self._is_dragging:
                assign(
                    self.mc_handle, x=np.clip(magnitudes.to_unit([mc]), 0, 1), y=np.array([0.06])
                )
            charts.draw_b_line(plot, mc, len(snapshot.kept), snapshot.b_value, palette.ALERT)

    def _draw_b(self, snapshot: Snapshot) -> None:
        table = b_against_cutoff(snapshot.selected, method=self.b_method.chosen).dropna()
        table = table[table["count"] >= min(_LEAST_FOR_B, table["count"].max() / 4)]
        cutoff, b, error = (table[name].to_numpy() for name in ("cutoff", "b", "stderr"))
        values = Axis.around("b", b - error, b + error, snapshot.b_value, 0.8, 1.2)
        with self.b_plot.drawing(
            Axis.around("Cutoff magnitude", cutoff, snapshot.mc), values
        ) as plot:
            plot.band("error", cutoff, b - error, b + error, palette.OBSERVED)
            plot.line("b", cutoff, b, palette.OBSERVED)
            plot.vertical("mc", snapshot.mc)
            plot.horizontal("in use", snapshot.b_value, palette.ALERT)

    def _draw_through_time(self, snapshot: Snapshot) -> None:
        catalog, mc, curve = snapshot.kept, snapshot.mc, snapshot.completeness
        axes = self.timeline.axis(snapshot), charts.magnitude_axis(catalog, mc)
        with self.through_time.drawing(*axes) as plot:
            charts.draw_magnitudes(plot, [Layer("observed", catalog, palette.OBSERVED)])
            plot.spans("gaps", curve.gaps(mc, catalog.start, catalog.end), palette.ADDED)
            charts.draw_curve(plot, curve, mc, INK)
            plot.key("in use", INK)
            try:
                windows = snapshot.windows
            except CatalogError:
                return  # Too few events for windows, which the other curves do not need.
            levels = np.maximum(windows.window_mc, mc)
            plot.line("windows", windows.window_times, levels, palette.ALERT)
            plot.key("windows", palette.ALERT)

    def _draw_after_shock(self, snapshot: Snapshot) -> None:
        catalog, mc = snapshot.kept, snapshot.mc
        axes = self.lags.axis(snapshot), charts.magnitude_axis(catalog, mc)
        with self.after_shock.drawing(*axes) as plot:
            charts.draw_magnitudes(plot, [Layer("observed", catalog, palette.OBSERVED)])
            is_found = snapshot.completeness.gaps(mc, catalog.start, catalog.end)
            if is_found or snapshot.given("boundary") != "automatic":
                charts.draw_curve(plot, snapshot.helmstetter, mc, palette.CENSORED)
            else:
                plot.key("no gap, so no curve", palette.MUTED)

    def _say_estimates(self, snapshot: Snapshot) -> None:
        catalog, mc = snapshot.selected, snapshot.mc
        b = _listed(_B_METHODS, lambda method: estimate_b(catalog, mc, method=method))
        self.estimates.say(
            f"As recorded, above {mc:g}, b is {b}. Taking the catalog as a whole, gaps included, "
            f"Mc is {_listed(_MC_METHODS, snapshot.mc_by)}."
        )


def _listed(methods: dict[str, str], estimate: Any) -> str:
    def described(label: str, method: str) -> str:
        try:
            result = estimate(method)
        except CatalogError:
            return f"not found ({label})"
        return f"{result.value:.2f} ± {result.stderr:.2f} ({label})"

    return ", ".join(described(*item) for item in methods.items())


def _shock_limits(snapshot: Snapshot) -> tuple[float, float, float]:
    largest = np.sort(snapshot.kept.magnitude)[-40:]
    return largest[0], largest[-1], 0.1


class HomogeneityPlots:
    """Three plots, for the catalog as observed or as replenished."""

    def __init__(self, panel: Panel) -> None:
        self.which = Choice(
            "",
            "Test the catalog before or after replenishing",
            {"observed": "observed", "replenished": "replenished"},
            lambda _: self._subscription.refresh(),
        )
        self.cells = Plot("Events per cell", about=_ABOUT_CELLS, tools=[self.which])
        ratio = "the emptiest cell's count divided by the fullest's (the R test)"
        difference = "the fullest cell's count less the emptiest's (the D test)"
        self.r = Plot("Emptiest ÷ fullest", about=_ABOUT_TEST.format(ratio))
        self.d = Plot("Fullest − emptiest", about=_ABOUT_TEST.format(difference))
        self.plots = self.cells, self.r, self.d
        self._subscription = panel.watch(self._draw, *self.plots, lane="checks")
        self.cells.on_resize(self._subscription.refresh)

    def _draw(self, snapshot: Snapshot) -> None:
        is_observed = self.which.chosen == "observed"
        test = snapshot.homogeneity_before if is_observed else snapshot.homogeneity_after
        color = palette.FIT[self.which.chosen]
        with self.cells.drawing(*SQUARE) as plot:
            has_room = (np.array(plot.size) / test.counts.shape > _ROOM_FOR_COUNT).all()
            plot.cells(test.counts, "{}" if has_room else "", color, text_size=9)
        _draw_null(self.r, "Ratio", test.null_r, test.r, test.p_r, color)
        _draw_null(self.d, "Events", test.null_d, test.d, test.p_d, color)


def _draw_null(
    plot: Plot, label: str, null: np.ndarray, value: float, p: float, color: str
) -> None:
    counts, edges = np.histogram(null, 12)
    shares = Axis.from_zero("Share if complete", counts / len(null))
    with plot.drawing(Axis.around(f"{label} ({p_value(p)})", edges, value, tick_count=3), shares):
        plot.histogram("null", edges, counts / len(null), palette.MUTED)
        plot.line("found", [value, value], [0, shares.high], color)

"""The Replenish panel: tune the gap, and watch the catalog and ETAS follow."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from html import escape
from typing import Any

import ipywidgets as w

from ... import palette
from ...errors import Advice, CatalogError
from ...plots import events as charts
from ...plots.events import Layer
from ...plots.time_axes import EventNumberAxis, date_axis
from ...study.snapshot import Snapshot
from ...study.summary import describe_added, describe_checks
from ...wording import rounded
from ..card import Text, advice_html, column, grid, row, styled
from ..controls import gap as gap_controls
from ..controls import method_options
from ..inputs import Choice, More, Slider, button, set_visible, switch
from ..panel import Panel
from ..plotting.map import Map
from ..plotting.plot import Plot
from .estimates import Estimates
from .region_plots import RegionPlots

_KEPT_POLYGON = Advice("", button="Back to my polygon", changes={"boundary": "polygon"})
_METHODS = {"BEPIT": "bepit", "RESTORE": "restore", "Fitted ETAS": "etas"}
_BOUNDARIES = {
    "Automatic": "automatic",
    "G and H curve": "helmstetter",
    "Blind time": "blind_time",
    "Sliding windows": "windows",
    "Polygon": "polygon",
}
_REST_SECONDS = 0.15


class ReplenishPanel(Panel):
    """The region, the replenished catalog and the ETAS estimates, on one screen.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)

        self.method = self.choice("method", "Method", "How the gap is filled", _METHODS)
        self.boundary = self.choice(
            "boundary", "Boundary", "What sets the edge of the gap", _BOUNDARIES
        )
        self.mc = gap_controls.mc_slider(self)
        self.b_value = gap_controls.b_slider(self)
        self.g, self.h = gap_controls.g_slider(self), gap_controls.h_slider(self)
        self.window = gap_controls.window_slider(self)
        self.blind_time = gap_controls.blind_time_slider(self)
        self.mode = styled(Text(), "cf-faint")
        self.reveal = switch(
            "Reveal the truth", "Show the truly missing events and parameters", self._show_truth
        )
        self.more = More(lambda: [self.step, *self.options.values()])
        actions = row(
            button("New draw", "Draw the added events with the next seed", self._next_seed),
            button("Undo", "Take back the last change", self.study.undo),
            button("Reset", "Make everything automatic again", self.study.reset),
        )

        self.plots = RegionPlots(self, self._truly_missing)
        self.cumulative = Plot(
            "Cumulative count",
            about="The number of events so far, as recorded (blue) and with those added (orange). "
            "The curves part during the gaps, and run side by side elsewhere.",
        )
        self.beside_choice = Choice(
            "",
            "What this plot shows",
            {"Frequency–magnitude": "counts", "Map": "map"},
            self._choose_beside,
        )
        self.beside = Plot(
            "", about=charts.ABOUT_FREQUENCY, tools=[self.beside_choice], pixels=(260, 170)
        )
        #: Made when it is first asked for, since the coasts take a moment to read.
        self.map: Map | None = None
        self._beside_slot = column(self.beside)
        self.restored = Plot(
            "Restored image",
            about="The BEPIT image again, with the added events in orange. It should now be even. "
            "A pale band beside the outline means that the region is too small.",
            pixels=(290, 190),
        )
        self.summary, self.interval, self.tests, self.cautions = Text(), Text(), Text(), Text()

        late = partial(self.watch, lane="small plots", priority="idle")
        late(self._draw_restored, styled(self.restored, "cf-quiet"))
        self._added = self.watch(self._say_added, self.summary, styled(self.cautions, "cf-quiet"))
        self._counts = late(self._draw_cumulative, styled(self.cumulative, "cf-quiet"))
        self._beside = late(self._draw_beside, self.beside)
        self.watch(self._say_mode, self.mode, lane="sliders")
        self.estimates = Estimates(self, lambda: self.reveal.value)
        for say, card in ((self._say_tests, self.tests), (self._say_interval, self.interval)):
            when: dict[str, Any] = {"lane": card, "priority": "idle", "delay": _REST_SECONDS}
            self.watch(say, styled(card, "cf-quiet"), **when)

        sliders = self.mc, self.b_value, self.g, self.h, self.window, self.blind_time
        rest = row(self.more, self.reveal)
        controls = column(self.method, self.boundary, *sliders, actions, rest, self.mode)
        self.lay_out(
            styled(row(self.summary, self.interval, self.tests), "cf-finding"),
            grid(
                "218px minmax(0, 8fr) minmax(0, 5fr)",
                "285px",
                controls,
                self.plots.with_strip,
                self.plots.image,
            ),
            grid(
                "minmax(345px, auto) repeat(3, minmax(0, 1fr))",
                "175px",
                self.estimates,
                self.cumulative,
                self._beside_slot,
                self.restored,
            ),
            self.cautions,
            self.estimates.notes,
        )

    @cached_property
    def step(self) -> Slider:
        return gap_controls.step_slider(self)

    @cached_property
    def options(self) -> dict[str, w.Widget]:
        """The other controls under More, by their parameter."""
        return method_options.fill_options(self) | method_options.window_options(self)

    @property
    def doubts(self) -> Text:
        """The released name of ``cautions``."""
        return self.cautions

    def _next_seed(self) -> None:
        self.study.seed += 1

    def _show_truth(self) -> None:
        self.plots.refresh()
        self._beside.refresh()
        self._added.refresh()
        self.estimates.refresh_truth()

    def _choose_beside(self, what: str) -> None:
        if self.map is None:
            self.map = Map("", tools=[self.beside_choice])
            self.owned += [self.map, self.beside]
            self._mapping = self.watch(self._draw_map, self.map, lane=self.map)
        self._mapping.refresh()
        self._beside_slot.children = [self.map if what == "map" else self.beside]

    def _draw_map(self, snapshot: Snapshot) -> None:
        if self.map is not None and self.beside_choice.chosen == "map":
            self.map.show(snapshot.replenished.select(min_magnitude=snapshot.mc))

    def _truly_missing(self, snapshot: Snapshot) -> list[Layer]:
        if not self.reveal.value or snapshot.missing is None:
            return []
        return [Layer("true", snapshot.missing.select(min_magnitude=snapshot.mc), palette.TRUE)]

    def _totals(self, snapshot: Snapshot) -> list[Layer]:
        """The catalog as observed, as replenished, and as it truly was."""
        replenished = snapshot.replenished.select(min_magnitude=snapshot.mc)
        return [
            Layer("replenished", replenished, palette.ADDED),
            *(
                Layer(label, snapshot.kept.with_added(missing.time, missing.magnitude), color)
                for label, missing, color in self._truly_missing(snapshot)
            ),
            Layer("observed", snapshot.kept, palette.OBSERVED),
        ]

    def _draw_restored(self, snapshot: Snapshot) -> None:
        charts.draw_restored_image(self.restored, snapshot.replenishment, snapshot.region)

    def _draw_cumulative(self, snapshot: Snapshot) -> None:
        axis = self.plots.timeline.axis(snapshot)
        # Against its own number, the observed count would always be a straight line.
        if isinstance(axis, EventNumberAxis):
            axis = date_axis(snapshot.kept)
        charts.draw_cumulative(self.cumulative, self._totals(snapshot), replace(axis, tick_count=3))

    def _draw_beside(self, snapshot: Snapshot) -> None:
        law = snapshot.mc, snapshot.b_value
        charts.draw_gutenberg_richter(self.beside, self._totals(snapshot), *law, has_key=False)

    def _say_mode(self, snapshot: Snapshot) -> None:
        set_visible(self.reveal, snapshot.missing is not None)
        lines = [] if snapshot.given("kept_polygon") is None else [advice_html(_KEPT_POLYGON)]
        with suppress(CatalogError):
            b_value = snapshot.replenishment.b_value
            marks = "the data" if b_value is None else f"Gutenberg–Richter, b = {b_value:.2f}"
            boundary = "" if lines else f"Boundary: {snapshot.completeness.label}. "
            lines += [escape(f"{boundary}Magnitudes: from {marks}.")]
        self.mode.html.value = "".join(f"<p>{line}</p>" for line in lines)

    def _say_added(self, snapshot: Snapshot) -> None:
        truth = "".join(
            f" Truly missing: {len(x.catalog):,}." for x in self._truly_missing(snapshot)
        )
        self.summary.say(describe_added(snapshot) + truth)
        result = snapshot.replenishment
        self.cautions.say(" ".join(result.notes), result.warnings)

    def _say_interval(self, snapshot: Snapshot) -> None:
        if snapshot.disagreement or not snapshot.replenishment.added_count:
            return self.interval.say("", filter(None, [snapshot.disagreement]))
        low, high = map(rounded, snapshot.missing_interval)
        return self.interval.say(f"90% interval: {low:,.0f} to {high:,.0f}.")

    def _say_tests(self, snapshot: Snapshot) -> None:
        self.tests.say(describe_checks(snapshot))

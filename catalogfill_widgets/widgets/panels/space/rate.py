"""The Rate view: where the model expects events, at a time that the user drags."""

from typing import Any, NamedTuple

import numpy as np

from .... import palette
from ....models.spatial.fit import SpatialEtasFit
from ....plots.events import Layer, draw_magnitudes, magnitude_axis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....wording import describe_time, two_figures
from ...card import Finding, grid, row
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...inputs import More
from ...plotting.map import Kinds, Map
from ...plotting.plot import Plot, assign
from .fitted import FitView, Raster, outline

#: A map of this many cells follows a drag.
_CELLS = 8_000
_RECENT_EVENTS = 30
_HANDLE_HEIGHT = 0.95
_KEY_STEPS = {"ArrowLeft": -0.01, "ArrowRight": 0.01}
_ABOUT_MAP = (
    "The rate of events at the chosen moment: the background, plus what every earlier event still "
    "triggers. It includes the events that go unrecorded. The dots are the latest 30 events."
)
_ABOUT_TIMES = "Each dot is an event. Drag the handle on the dashed line, and the map follows."


class _Fitted(NamedTuple):
    fit: SpatialEtasFit
    raster: Raster
    #: The lowest and highest rate that have a colour of their own. They hold still in a drag.
    limits: tuple[float, float]


class RateView(FitView):
    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self._fitted: _Fitted | None = None
        self._is_dragging = False

        self.timeline = Timeline(self, "rate")
        self.finding = Finding()
        self.map = Map("Rate", about=_ABOUT_MAP)
        self.times = Plot("Drag the time", about=_ABOUT_TIMES, tools=[self.timeline.choice])
        self.handle = self.times.handles("circle", 200, restrict_x=True)
        self.handle.on_drag(self._drag)
        self.handle.on_drag_end(self._drag)
        self.times.on_key(self._press, "← → move the time, and with Shift in larger steps.")

        # The fit is long work that can be stopped. Only the map follows the drag.
        self._rate = self.watch(self._draw_rate, lane="curves")
        self._times = self.watch(self._draw_times, self.times, lane="outline")
        self.job = JobBar(self, "Fit", self._fit, self.map, self.finding)
        self.map.sources.append(self._rate)
        self.lay_out(
            self.finding,
            row(self.mc, self.gap, self.zones, More(lambda: [self.bandwidth]), self.job),
            grid("3fr 2fr", "380px", self.map, self.times),
        )

    def _drag(self, _: Any, event: dict[str, Any]) -> None:
        self._is_dragging = event["event"] == "drag"
        self._move_to(event["point"]["x"])
        self._times.refresh()

    def _press(self, key: str, shift: bool) -> None:
        if key in _KEY_STEPS:
            self._move_to(self.handle.x[0] + _KEY_STEPS[key] * (10 if shift else 1))

    def _move_to(self, unit: float) -> None:
        self.change(space_time=float(self.times.x_axis.from_unit(np.clip(unit, 0, 1))))

    def _fit(self, snapshot: Snapshot) -> None:
        self._fitted = None
        fit = snapshot.spatial_etas
        raster, events = Raster(fit.area, _CELLS), fit.events
        shock = events.time[events.magnitude.argmax()]
        soon, late = (_rates(fit, raster, day) for day in (shock + 1, fit.end))
        lowest, highest = np.quantile(late, 0.3), np.quantile(soon, 0.998)
        self._fitted = _Fitted(fit, raster, (float(lowest), float(highest)))
        self._rate.refresh()

    def _draw_times(self, snapshot: Snapshot) -> None:
        axis, day = self.timeline.axis(snapshot), snapshot.space_time
        with self.times.drawing(axis, magnitude_axis(snapshot.kept)) as plot:
            draw_magnitudes(plot, [Layer("observed", snapshot.kept, palette.OBSERVED)])
            plot.vertical("now", day)
        if not self._is_dragging:
            assign(self.handle, x=np.clip(axis.to_unit([day]), 0, 1), y=np.array([_HANDLE_HEIGHT]))

    def _draw_rate(self, snapshot: Snapshot) -> None:
        day = snapshot.space_time
        if self._fitted is None:
            return
        fit, raster, limits = self._fitted
        rates = _rates(fit, raster, day)
        field = raster.field("Events a day per 100 km²", rates, limits)
        rows = fit._observation.rows
        recent = fit.catalog.subset(rows[fit.catalog.time[rows] < day][-_RECENT_EVENTS:])
        kinds = Kinds({"latest events": (np.ones(len(recent), bool), palette.OBSERVED)})
        self.map.show(recent, colours=kinds, field=field, outline=outline(fit.area))
        self.finding.say(_describe(fit, day, rates.sum() * raster.cell_km**2 / 100))


def _rates(fit: SpatialEtasFit, raster: Raster, day: float) -> np.ndarray:
    return 100 * fit.intensity(day, raster.longitude, raster.latitude, smoothing=raster.cell_km / 2)


def _describe(fit: SpatialEtasFit, day: float, total: float) -> str:
    sentence = (
        f"At {describe_time(fit.catalog, day)} the model expects about {two_figures(total)} "
        f"events of M ≥ {fit.mc:g} a day in this area"
    )
    if fit.mu and total > 2 * fit.mu:
        sentence += f", {two_figures(total / fit.mu)} times the background rate"
    return sentence + "." + " It knows of no event after the fitted interval." * (day > fit.end)

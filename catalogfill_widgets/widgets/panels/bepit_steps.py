"""The panel that takes BEPIT one step at a time."""

from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from ... import palette
from ...errors import Advice, CatalogError
from ...plots import events as charts
from ...plots.axes import Axis
from ...plots.events import SQUARE
from ...plots.surface import broken_line
from ...replenish.bepit.result import BepitResult
from ...study.outline import rings
from ...study.snapshot import Snapshot
from ...teaching.bepit_stages import Replay, Stage
from ..card import Text, column, grid, row, styled, warnings_html
from ..controls import gap as gap_controls
from ..controls.timeline import Timeline
from ..inputs import Slider, button
from ..panel import Panel
from ..plotting.plot import INK, Plot

_COUNT, _SCATTER, _MAKE_ROOM, _MAP_BACK = 3, 4, 5, 6
#: Where the grid cuts the square, and so the record.
_FIFTHS = np.linspace(0.2, 0.8, 4)
_ABOUT_SQUARE = (
    "The events by their order in time and magnitude. BEPIT stretches the two axes until the "
    "events outside the region are evenly spread, and then fills the region to the same density."
)


class BepitStepsPanel(Panel):
    """BEPIT's six steps, and each iteration of the second, under one slider.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> panel = cf.BepitStepsPanel(cf.example("bepit_paper"))
    >>> panel.close()
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)
        self._replay_of = lru_cache(maxsize=1)(Replay)
        self._stages: tuple[Stage, ...] = ()
        # A step and an iteration: a position would jump when the iterations change in number.
        self._wanted = 1, 0

        self.stage = Slider("Stage", "The steps and iterations, in order", (1, 6, 1), self._go_to)
        back = button("Back", "The stage before", lambda: self._go_to(self.stage.value - 1))
        forward = button("Next", "The next stage", lambda: self._go_to(self.stage.value + 1))
        self.g, self.h = gap_controls.g_slider(self), gap_controls.h_slider(self)
        self.b_value = gap_controls.b_slider(self)
        actions = row(
            button("New draw", "Draw the added events with the next seed", self._next_seed),
            button("Undo", "Take back the last change", self.study.undo),
        )
        self.timeline = Timeline(self, "bepit_steps")

        self.caption = Text()
        self.caption.layout.min_height = "38px"
        self.record = Plot(
            "Record",
            about=f"{charts.ABOUT_EVENTS} The dashed lines are those of the square, mapped back.",
            tools=[self.timeline.choice],
            pixels=(440, 400),
        )
        self.square = Plot("Unit square", about=_ABOUT_SQUARE, pixels=(400, 400))
        self.estimate = Plot(
            "Estimate",
            about="The number of missing events that each iteration implies. It levels off.",
        )

        plots = self.record, self.square, self.estimate
        self._view = self.watch(self._draw, self.caption, *(styled(p, "cf-quiet") for p in plots))
        side = column(self.estimate, self.g, self.h, self.b_value, actions)
        self.lay_out(
            grid("minmax(0, 1fr) auto", "auto", self.stage, row(back, forward)),
            self.caption,
            grid("minmax(0, 1fr) minmax(0, 1fr) 218px", "350px", self.record, self.square, side),
        )

    def _next_seed(self) -> None:
        self.study.seed += 1

    def _go_to(self, position: float) -> None:
        if stages := self._stages:
            index = int(np.clip(position, 1, len(stages))) - 1
            self._wanted = stages[index].step, stages[index].iteration
            self.stage.show(index + 1)
            self._view.refresh()

    def _draw(self, snapshot: Snapshot) -> None:
        result = snapshot.stepwise_replenishment
        if not isinstance(result, BepitResult):
            raise CatalogError(
                Advice(
                    "The study uses another method.",
                    button="Use BEPIT",
                    changes={"method": "bepit"},
                )
            )
        replay = self._replay_of(result)
        index = _nearest(replay.stages, *self._wanted)
        if replay.stages is not self._stages:
            self._stages, self.stage.limits = replay.stages, (1, len(replay.stages), 1)
            self.stage.show(index + 1)
        stage = replay.stages[index]
        self.caption.html.value = (
            f"<p><b>Step {stage.step} of 6: {stage.title}.</b> {escape(stage.text)}</p>"
            + warnings_html(result.warnings)
        )
        self._draw_record(snapshot, result, stage)
        self._draw_square(result, stage)
        self._draw_estimate(replay, stage)

    def _draw_record(self, snapshot: Snapshot, result: BepitResult, stage: Stage) -> None:
        is_filled = stage.step == _MAP_BACK
        catalog = result.catalog.select(min_magnitude=result.mc) if is_filled else snapshot.kept
        time_axis = self.timeline.axis(snapshot, 4)
        with self.record.drawing(time_axis, charts.magnitude_axis(catalog, result.mc)) as plot:
            charts.draw_magnitudes(plot, charts.observed_and_added(catalog))
            _draw_grid(plot, *stage.image.inverse(_FIFTHS, _FIFTHS))
            outlines = [ring.T for ring in rings(result.region, time_axis.grid())]
            time, magnitude = broken_line(outlines)
            plot.line("region", time, magnitude, INK)

    def _draw_square(self, result: BepitResult, stage: Stage) -> None:
        image, (x, y) = stage.image, result.drawn
        layers = {"observed": (image.x, image.y, palette.OBSERVED)}
        if stage.step == _SCATTER:
            layers["drawn"] = x, y, palette.ADDED
        elif stage.step > _SCATTER:
            layers["added"] = *result.added_image, palette.ADDED
        if stage.step == _MAKE_ROOM:
            layers["removed"] = x[result.removed], y[result.removed], palette.CENSORED
        with self.square.drawing(*SQUARE) as plot:
            plot.events(*layers.values())
            for label, (_, _, color) in layers.items():
                plot.key(label, color)
            _draw_grid(plot, _FIFTHS, _FIFTHS)
            outlines = [tuple(part.T) for part in image.outline(result.region)]
            plot.shapes("region", outlines, INK, opacity=0.15 * (stage.step == _COUNT), stroke=1.5)

    def _draw_estimate(self, replay: Replay, stage: Stage) -> None:
        missing = replay.implied_missing
        iterations = Axis("Iteration", -0.05 * len(missing), max(len(missing), 4), 4)
        with self.estimate.drawing(iterations, Axis.from_zero("Missing", missing, 1)) as plot:
            done = np.arange(stage.iteration + 1)
            plot.line("so far", done, missing[done], palette.ADDED)
            plot.markers("now", done[-1:], missing[done[-1:]], palette.ADDED, size=45)
            plot.key(f"{missing[stage.iteration]:,.0f} missing", palette.ADDED)


def _nearest(stages: tuple[Stage, ...], step: int, iteration: int) -> int:
    of_step = [index for index, stage in enumerate(stages) if stage.step == step]
    return min(of_step, key=lambda index: abs(stages[index].iteration - iteration))


def _draw_grid(plot: Plot, across: np.ndarray, up: np.ndarray) -> None:
    x, y = plot.x_axis, plot.y_axis
    lines = [([at, at], [y.low, y.high]) for at in across]
    lines += [([x.low, x.high], [at, at]) for at in up]
    across, up = broken_line(lines)
    plot.line("grid", across, up, palette.MUTED, dashed=True)

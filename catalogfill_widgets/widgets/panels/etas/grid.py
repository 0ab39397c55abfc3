"""The G and H view: how much the censored α depends on where the curve is put."""

from dataclasses import dataclass, field

import numpy as np

from .... import palette
from ....arrays import Floats
from ....plots.axes import Axis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, grid, row
from ...controls.job import JobBar
from ...panel import Panel
from ...plotting.plot import Plot


class GridView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.cells = Plot(
            "Censored α over G and H",
            about="Each cell is the α of a censored fit under another curve. A smaller G raises "
            "the curve, which costs events but not accuracy. A larger G counts part of the gap "
            "as complete, and α falls. Trust the plateau.",
        )
        self.finding, self.notes = Finding(), Text()
        self.job = JobBar(self, "Grid", self._draw, self.cells, self.finding)

        self.lay_out(
            self.finding, row(self.job), grid("minmax(0, 900px)", "380px", self.cells), self.notes
        )

    def _draw(self, snapshot: Snapshot) -> None:
        result = snapshot.alpha_grid
        with self.cells.drawing(_cell_axis("G", result.g), _cell_axis("H", result.h)) as plot:
            plot.cells(result.alpha, "{:.2f}", palette.CENSORED, text_size=13)
        cautious = result.alpha[result.g <= snapshot.g + 0.05]
        self.finding.say(
            f"The curve in use has G = {snapshot.g:.2f} and H = {snapshot.h:.2f}. With G that "
            f"small or smaller, α is {_range(cautious)}. "
            f"Over the whole grid it is {_range(result.alpha)}."
        )
        self.notes.say("", result.warnings)


def _range(values: Floats) -> str:
    known = values[np.isfinite(values)]
    return f"{known.min():.2f} to {known.max():.2f}" if len(known) else "not fitted"


@dataclass(frozen=True)
class _CellAxis(Axis):
    """Has a tick in the middle of each cell."""

    centres: tuple[float, ...] = field(kw_only=True)

    def ticks(self) -> dict[float, str]:
        return {centre: f"{centre:.1f}" for centre in self.centres}


def _cell_axis(label: str, centres: Floats) -> Axis:
    half = (centres[1] - centres[0]) / 2
    return _CellAxis(label, centres[0] - half, centres[-1] + half, centres=tuple(centres))

"""The G and H view: how much the censored α depends on where the curve is put."""

from .... import palette
from ....arrays import Floats
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Text, grid, row
from ...controls.job import JobBar
from ...panel import Panel
from ...plotting.axes import Axis
from ...plotting.plot import Plot


class GridView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.cells = Plot("Censored α over G and H")
        self.notes = Text()
        self.job = JobBar(self, "Grid", self._draw, self.cells, self.notes)

        self.lay_out(row(self.job), grid("minmax(0, 700px)", "380px", self.cells), self.notes)

    def _draw(self, snapshot: Snapshot) -> None:
        result = snapshot.alpha_grid
        with self.cells.drawing(_cell_axis("G", result.g), _cell_axis("H", result.h)) as plot:
            plot.cells(result.alpha, "{:.2f}", palette.CENSORED, text_size=13)
        self.notes.say(
            f"The curve in use has G = {snapshot.g:.2f} and H = {snapshot.h:.2f}. A smaller G "
            "raises the curve, which costs events but not accuracy. A larger G counts part of the "
            "gap as complete, and α falls. Trust the plateau.",
            result.warnings,
        )


def _cell_axis(label: str, centres: Floats) -> Axis:
    half = (centres[1] - centres[0]) / 2
    return Axis(label, centres[0] - half, centres[-1] + half, 10)

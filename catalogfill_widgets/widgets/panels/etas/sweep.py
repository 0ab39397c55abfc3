"""The Cutoff sweep view. Estimates that drift with the cutoff betray missing events."""

import numpy as np
import pandas as pd

from .... import palette
from ....analysis.sweep import PARAMETERS
from ....models.fitting.search_space import SYMBOLS
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Text, grid, row, styled
from ...controls.job import JobBar
from ...inputs import Choice, set_visible, switch
from ...panel import Panel
from ...plotting.axes import Axis, LogAxis
from ...plotting.plot import Plot

_SYMBOLS = {**SYMBOLS, "a": "A"}
_LINEAR = ("alpha", "p")
_WILD_ERROR = 0.5
_OMORI = ("k", "c", "p")


class SweepView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        models = {"ETAS": "etas", "Omori–Utsu": "omori"}
        self.model = Choice("Model", "The model fitted at each cutoff", models, self._rerun)
        self.as_table = switch("Table", "Show the numbers in place of the plots", self._rerun)

        self.plots = {
            name: Plot(_SYMBOLS[name], tooltip="± one standard error") for name in PARAMETERS
        }
        self.table = styled(Text(), "cf-scroll")
        self._plots = grid("repeat(3, 1fr)", "225px 225px", *self.plots.values())
        self.job = JobBar(self, "Sweep", self._draw, self.table, *self.plots.values())

        self.lay_out(row(self.job, self.model, self.as_table), self._plots, self.table)

    def _rerun(self, *_: object) -> None:
        self.job.subscription.refresh()

    def _draw(self, snapshot: Snapshot) -> None:
        table = snapshot.sweep.to_dataframe()
        table = table[table["model"] == self.model.chosen]
        names = PARAMETERS if self.model.chosen == "etas" else _OMORI
        set_visible(self._plots, not self.as_table.value)
        if self.as_table.value:
            return self.table.tabulate(
                table[["kind", "cutoff", "n", *names]].rename(columns=_SYMBOLS)
            )
        for name, plot in self.plots.items():
            set_visible(plot, name in names)
            if name in names:
                _draw_parameter(plot, name, table, has_key=name == names[0])
        return self.table.say("", snapshot.sweep.warnings)


def _draw_parameter(plot: Plot, name: str, table: pd.DataFrame, has_key: bool) -> None:
    values = table[name].to_numpy(float)
    # A wild fit to a few events would squash the rest, so it may run off the plot.
    is_sound = (values > 0) & (table[f"{name}_stderr"].to_numpy(float) < values * _WILD_ERROR)
    usual = values[is_sound] if is_sound.any() else values[np.isfinite(values) & (values > 0)]
    y_axis = (Axis if name in _LINEAR else LogAxis).around(
        _SYMBOLS[name], usual if len(usual) else 1
    )
    with plot.drawing(Axis.around("Cutoff magnitude", table["cutoff"]), y_axis):
        if not np.isfinite(values).any():
            plot.key("infinite where p ≤ 1" if name == "a" else "not fitted", palette.MUTED)
        for kind, rows in table.groupby("kind", sort=False):
            value, error, color = rows[name], rows[f"{name}_stderr"], palette.FIT[kind]
            plot.band(f"{kind} error", rows["cutoff"], value - error, value + error, color)
            plot.line(kind, rows["cutoff"], value.where(np.isfinite(value)), color)
            if has_key:
                plot.key(kind, color)

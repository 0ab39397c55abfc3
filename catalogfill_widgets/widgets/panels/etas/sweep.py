"""The Cutoff sweep view. Estimates that drift with the cutoff betray missing events."""

import numpy as np
import pandas as pd

from .... import palette
from ....analysis.sweep import PARAMETERS
from ....models.fitting.search_space import SYMBOLS
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, grid, row, styled
from ...controls.job import JobBar
from ...inputs import Choice, set_visible, switch
from ...panel import Panel
from ...plotting.axes import Axis, LogAxis
from ...plotting.plot import Plot

_SYMBOLS = {**SYMBOLS, "a": "A"}
_LINEAR = ("alpha", "p")
# Standard errors as shares of the estimate: the most that is quoted, and the most that is drawn.
_SOUND_ERROR, _WILD_ERROR = 0.5, 1.5
_OMORI = ("k", "c", "p")
_TITLES = {
    "mu": "Background rate",
    "k": "Productivity",
    "alpha": "Growth with magnitude",
    "c": "Delay",
    "p": "Decay",
    "a": "Direct aftershocks",
}
_ABOUT = "Refitted to the events above each cutoff, ± one standard error. "
_STEADY = "Where no events are missing it stays level, so a drift at low cutoffs betrays the gap."
_SCALED = "It changes with the cutoff in any catalog, so look for where the fits come together."


class SweepView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        models = {"ETAS": "etas", "Omori–Utsu": "omori"}
        self.model = Choice("Model", "The model fitted at each cutoff", models, self._rerun)
        self.as_table = switch("Table", "Show the numbers in place of the plots", self._rerun)

        self.plots = {
            name: Plot(
                f"{_TITLES[name]}, {_SYMBOLS[name]}",
                about=_ABOUT + (_STEADY if name in ("alpha", "c", "p") else _SCALED),
                margin={"left": 56},
            )
            for name in PARAMETERS
        }
        self.finding = Finding()
        self.table = styled(Text(), "cf-scroll")
        self._plots = grid("repeat(3, 1fr)", "215px 215px", *self.plots.values())
        self.job = JobBar(self, "Sweep", self._draw, self.finding, self.table, *self.plots.values())

        self.lay_out(
            self.finding, row(self.job, self.model, self.as_table), self._plots, self.table
        )

    def _rerun(self, *_: object) -> None:
        self.job.redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        table = snapshot.sweep.to_dataframe()
        table = table[table["model"] == self.model.chosen]
        names = PARAMETERS if self.model.chosen == "etas" else _OMORI
        self.finding.say(_describe_drift(table, "alpha" if "alpha" in names else "p"))
        set_visible(self._plots, not self.as_table.value)
        if self.as_table.value:
            return self.table.tabulate(
                table[["kind", "cutoff", "n", *names]].rename(columns=_SYMBOLS)
            )
        for name, plot in self.plots.items():
            set_visible(plot, name in names)
            if name in names:
                _draw_parameter(plot, name, table, has_key=name == "p")
        return self.table.say("", snapshot.sweep.warnings)


def _is_known(table: pd.DataFrame, name: str, within: float) -> pd.Series:
    return (table[name] > 0) & (table[f"{name}_stderr"] < table[name] * within)


def _describe_drift(table: pd.DataFrame, name: str) -> str:
    sound = table[_is_known(table, name, _SOUND_ERROR)]
    if sound["cutoff"].nunique() < 2:
        return f"Too few cutoffs give a usable {_SYMBOLS[name]} to show a drift."
    ranges = (
        f"{rows[name].min():.2f} to {rows[name].max():.2f} ({kind})"
        for kind, rows in sound.groupby("kind", sort=False)
    )
    return (
        f"Over cutoffs from M {sound['cutoff'].min():.1f} to {sound['cutoff'].max():.1f}, "
        f"{_SYMBOLS[name]} spans {', '.join(ranges)}. A fit that can be trusted holds steady."
    )


def _draw_parameter(plot: Plot, name: str, table: pd.DataFrame, has_key: bool) -> None:
    values = table[name].to_numpy(float)
    # A wild fit to a few events would squash the rest, so it is left to the table.
    is_shown = _is_known(table, name, _WILD_ERROR).to_numpy()
    value, error = table[name].where(is_shown), table[f"{name}_stderr"]
    if name in _LINEAR:
        scale, low, high = Axis, value - error, value + error
    else:
        scale, low, high = LogAxis, value * np.exp(-error / value), value * np.exp(error / value)
    table = table.assign(value=value, low=low, high=high)
    y_axis = scale.around(_SYMBOLS[name], *((low, high) if is_shown.any() else [1]))
    with plot.drawing(Axis.around("Cutoff magnitude", table["cutoff"]), y_axis):
        if not np.isfinite(values).any():
            plot.key("infinite where p ≤ 1" if name == "a" else "not fitted", palette.MUTED)
        elif not is_shown.all():
            plot.key(f"{np.sum(~is_shown)} too uncertain to draw", palette.MUTED)
        for kind, rows in table.groupby("kind", sort=False):
            value, color = rows["value"], palette.FIT[kind]
            plot.band(f"{kind} error", rows["cutoff"], rows["low"], rows["high"], color)
            plot.line(kind, rows["cutoff"], value, color)
            plot.markers(f"{kind} fits", rows["cutoff"][value > 0], value[value > 0], color, size=9)
            if has_key:
                plot.key(kind, color)

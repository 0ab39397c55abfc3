"""The Cutoff sweep view. Estimates that drift with the cutoff betray missing events."""

import pandas as pd

from ....plots.sweep import ABOUT_SWEEP, MODEL_PARAMETERS, QUANTITIES, draw_sweep, is_known
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, grid, row, styled
from ...controls.job import JobBar
from ...inputs import Choice, set_visible, switch
from ...panel import Panel
from ...plotting.plot import Plot

_SYMBOLS = {name: quantity.symbol for name, quantity in QUANTITIES.items()}
# The largest standard error, as a share of its estimate, at which a fit is quoted: the first that
# leaves enough cutoffs. The highest ones have few events, and their noise would pass for a drift.
_SOUND_ERRORS, _ENOUGH_CUTOFFS = (0.1, 0.25, 0.5), 5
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
                f"{quantity.meaning}, {quantity.symbol}",
                about=f"{ABOUT_SWEEP} {_STEADY if name in ('alpha', 'c', 'p') else _SCALED}",
                margin={"left": 56},
            )
            for name, quantity in QUANTITIES.items()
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
        names = MODEL_PARAMETERS[self.model.chosen]
        self.finding.say(_describe_drift(table, "alpha" if "alpha" in names else "p"))
        set_visible(self._plots, not self.as_table.value)
        if self.as_table.value:
            return self.table.tabulate(
                table[["kind", "cutoff", "n", *names]].rename(columns=_SYMBOLS)
            )
        for name, plot in self.plots.items():
            set_visible(plot, name in names)
            if name in names:
                draw_sweep(plot, table, name, has_key=name == "p")
        return self.table.say("", snapshot.sweep.warnings)


def _describe_drift(table: pd.DataFrame, name: str) -> str:
    for error in _SOUND_ERRORS:
        sound = table[is_known(table, name, error)]
        if sound["cutoff"].nunique() >= _ENOUGH_CUTOFFS:
            break
    if sound["cutoff"].nunique() < 2:
        return f"Too few cutoffs give a usable {_SYMBOLS[name]} to show a drift."
    ranges = (
        f"{rows[name].min():.2f} to {rows[name].max():.2f} ({kind})"
        for kind, rows in sound.groupby("kind", sort=False)
    )
    return (
        f"Where it is known to {error:.0%}, from M {sound['cutoff'].min():.1f} to "
        f"{sound['cutoff'].max():.1f}, {_SYMBOLS[name]} spans {', '.join(ranges)}. A fit that can "
        "be trusted holds steady."
    )

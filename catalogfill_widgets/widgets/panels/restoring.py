"""The check of the fill: real events are hidden, and shown beside those that came back."""

import numpy as np
import pandas as pd

from ... import palette
from ...analysis.restoring import HideAndRestore
from ...catalog import Catalog
from ...geography import unwrap
from ...plots import events as charts
from ...plots.axes import Axis
from ...plots.events import Layer
from ...plots.time_axes import time_axis
from ...replenish.hiding import WAYS
from ...study.snapshot import Snapshot
from ...study.study import Study
from ..card import Text, column, grid, row, styled
from ..controls.job import JobBar
from ..inputs import Choice
from ..panel import Panel
from ..plotting.plot import Plot

_ABOUT = (
    "Real events of your record are hidden in five ways, and the method fills each gap without "
    "being told how. Due is the number hidden, plus what the method adds to the whole record. Only "
    "events that the network surely recorded are counted, so the first minutes are not checked."
)
_ALIKE = "The hidden events (green), and those added in their place (orange). "


class RestoringPanel(Panel):
    """`hide_and_restore` with the study's method: the number, times, magnitudes and epicentres."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        ways = {f"{way}: {when}": way for way, when in WAYS.items()}
        self.way = Choice("Hide", "The way of hiding to plot", ways, lambda _: self._refresh())
        self.way.layout.width = "min(440px, 100%)"
        self.finding, self.table = Text(), Text("Number", about=_ABOUT)
        self.times = Plot("Times", about=f"{_ALIKE}The two counts should rise together.")
        self.magnitudes = Plot("Magnitudes", about=f"{_ALIKE}The curves should lie together.")
        self.places = Plot("Epicentres", about=f"{_ALIKE}They should cover the same ground.")
        cards = self.table, self.times, self.magnitudes, self.places
        quiet = (styled(card, "cf-quiet") for card in cards)
        self.job = JobBar(self, "Hiding and filling", self._show, self.finding, *quiet)
        plots = grid("auto repeat(3, minmax(0, 1fr))", "200px", *cards)
        self.lay_out(styled(column(self.finding, row(self.way, self.job), plots), "cf-drawer"))

    def _refresh(self) -> None:
        self.job.subscription.refresh()

    def _show(self, snapshot: Snapshot) -> None:
        check, way = snapshot.hide_and_restore, self.way.chosen
        self.finding.say(check.sentence, check.warnings)
        self.table.tabulate(_numbers(check))
        record, hidden = snapshot.selected, check.hidden(way)
        is_refused = np.isnan(check.to_dataframe()["added"][way])
        added = hidden.subset(np.zeros(len(hidden), bool)) if is_refused else check.added(way)
        layers = [Layer("hidden", hidden, palette.TRUE), Layer("added", added, palette.ADDED)]
        charts.draw_cumulative(self.times, layers, time_axis(record, "shocks", 3), has_key=True)
        self._draw_magnitudes(record, check.mc, [layer for layer in layers if len(layer.catalog)])
        self._draw_places(layers)

    def _draw_magnitudes(self, record: Catalog, mc: float, layers: list[Layer]) -> None:
        largest = max((layer.catalog.magnitude.max() for layer in layers), default=mc)
        counts = charts.count_axis(*(layer.catalog for layer in layers) if layers else [record])
        with self.magnitudes.drawing(Axis.around("Magnitude", mc, largest + 0.2), counts) as plot:
            charts.draw_frequency_magnitude(plot, layers)

    def _draw_places(self, layers: list[Layer]) -> None:
        hidden = layers[0].catalog
        if hidden.longitude is None or not np.isfinite(hidden.longitude).any():
            self.places.clear()
            self.places.annotate(" none to show")
            return
        centre = float(np.nanmedian(unwrap(hidden.longitude)))
        points = [
            (unwrap(events.longitude, centre), events.latitude, color)
            for _, events, color in layers
            if events.longitude is not None and events.latitude is not None
        ]
        east, north = (
            Axis.around(label, *(each[side] for each in points), tick_count=3)
            for side, label in enumerate(("Longitude", "Latitude"))
        )
        with self.places.drawing(east, north) as plot:
            plot.events(*points)


def _numbers(check: HideAndRestore) -> pd.DataFrame:
    table = check.to_dataframe()
    ratio = table["total"].map("{:.2f}".format, na_action="ignore").fillna("–")
    return pd.DataFrame(
        {
            "way": table.index,
            "hidden": table["hidden"].map("{:,}".format),
            "due": (table["hidden"] + table["added_before"]).map("{:,}".format),
            "added": table["added"].map("{:,.0f}".format, na_action="ignore"),
            "added/due": ratio.mask(table["note"] != "", "too few"),
        }
    )

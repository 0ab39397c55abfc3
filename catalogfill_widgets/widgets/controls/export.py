"""The Export drawer: the replenished catalog, any table and any figure, as a download."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from io import BytesIO
from typing import TYPE_CHECKING

import ipywidgets as w

from ...io.table_text import csv_text
from ...io.write import SUFFIXES, catalog_bytes
from ...study.snapshot import Snapshot
from ...study.tables import TABLES
from ...study.worker import Status
from ..card import Text, row, styled
from ..inputs import Choice, button
from ..panel import Panel
from ..plotting.map import Map
from ..plotting.plot import Plot
from .brush import TimeBrush
from .transfer import Download

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Makes a file's content from the results and a suffix.
_Maker = Callable[[Snapshot, str], bytes]

_PICTURES = {"PDF": ".pdf", "SVG": ".svg", "PNG": ".png"}
_CATALOGS = {
    "CSV": ".csv",
    "ZMAP": ".zmap",
    "FDSN text": ".fdsn",
    "CSEP": ".csep",
    "QuakeML": ".xml",
}
_PAPER_FIGURES = {
    "assessment": lambda snapshot: snapshot.assessment,
    "overview": lambda snapshot: snapshot.replenishment,
    "sweep": lambda snapshot: snapshot.sweep,
    "residuals": lambda snapshot: snapshot.residuals("censored"),
}


class ExportDrawer(w.VBox):
    def __init__(self, panel: Panel, download: Download) -> None:
        self._panel = panel
        self._download = download
        self._offers: dict[str, tuple[dict[str, str], _Maker]] = {}
        self.what = Choice("Export", "What to export", {"": ""}, self._offer_formats)
        self.format = Choice("as", "The file format", _CATALOGS)
        self.state = Text()
        start = button("Download", "Make the file and save it", self._start)
        super().__init__([row(self.what, self.format, start, self.state)])
        styled(self, "cf-drawer")

    def offer(self, shown: w.Widget) -> None:
        """List what there is to export, including the plots within ``shown``."""
        self._offers = {
            "Replenished catalog": (_CATALOGS, _catalog),
            **{f"Table: {name}": ({"CSV": ".csv"}, partial(_table, name)) for name in TABLES},
            **{f"Figure for a paper: {n}": (_PICTURES, partial(_paper, n)) for n in _PAPER_FIGURES},
            **{f"Plot: {_name(p)}": (_PICTURES, partial(_live, p)) for p in _plots_in(shown)},
        }
        chosen = self.what.chosen if self.what.chosen in self._offers else next(iter(self._offers))
        self.what.show(chosen, {name: name for name in self._offers})
        self._offer_formats(chosen)

    def forget(self) -> None:
        """Take down what was said of the last export."""
        self.state.say("")
        self.state.show_status(Status("current"))

    def _offer_formats(self, what: str) -> None:
        formats = self._offers[what][0]
        self.format.show(next(iter(formats.values())), formats)

    def _start(self) -> None:
        what, suffix = self.what.chosen, self.format.chosen
        make = self._offers[what][1]

        def export(snapshot: Snapshot) -> None:
            name = file_name(f"{snapshot.selected.name} {what.split(': ')[-1]}", suffix)
            self._download.save(name, make(snapshot, suffix))
            self.state.say(f"Saved {name}.")

        self.state.say("Working…")
        self._panel.once(export, self.state)


def file_name(title: str, suffix: str) -> str:
    return (re.sub(r"\W+", "-", title).strip("-").lower()[:80] or "catalog") + suffix


def _plots_in(widget: w.Widget) -> Iterator[Plot | Map]:
    if isinstance(widget, Plot | Map) and not isinstance(widget, TimeBrush):
        yield widget
    children = getattr(widget, "children", ())
    for child in [children[widget.selected_index]] if isinstance(widget, w.Tab) else children:
        yield from _plots_in(child)


def _name(plot: Plot | Map) -> str:
    if isinstance(plot, Map):
        return plot.title or "Map"
    return plot.title or f"{plot.y_axis.label} against {plot.x_axis.label}"


def _catalog(snapshot: Snapshot, suffix: str) -> bytes:
    return catalog_bytes(snapshot.replenished, SUFFIXES[suffix])


def _table(name: str, snapshot: Snapshot, suffix: str) -> bytes:
    return csv_text(TABLES[name](snapshot)).encode()


def _paper(name: str, snapshot: Snapshot, suffix: str) -> bytes:
    import catalogfill_widgets as cf

    return _picture(getattr(cf, f"plot_{name}")(_PAPER_FIGURES[name](snapshot)), suffix)


def _live(plot: Plot | Map, snapshot: Snapshot, suffix: str) -> bytes:
    from ..plotting.paper import on_paper

    return _picture(plot.on_paper() if isinstance(plot, Map) else on_paper(plot), suffix)


def _picture(figure: "Figure", suffix: str) -> bytes:
    file = BytesIO()
    figure.savefig(file, format=suffix[1:], dpi=250)
    return file.getvalue()

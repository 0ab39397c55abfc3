"""The Export drawer: the replenished catalog, a report, any table and any figure, as a download."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from io import BytesIO
from threading import RLock
from typing import TYPE_CHECKING, Any

import ipywidgets as w

from ...errors import Advice, CatalogError
from ...io.write import SUFFIXES, catalog_bytes
from ...study.snapshot import Snapshot
from ...study.tables import TABLES, labelled_draw, table_text
from .. import elements as el
from ..card import Text, row, styled, within
from ..inputs import Choice, button, is_visible
from ..panel import Panel
from ..plotting.map import Map
from ..plotting.plot import Plot
from .brush import TimeBrush
from .transfer import Download

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: Makes a file's content from the results and a suffix.
_Maker = Callable[[Snapshot, str], bytes]

REPORT = "Report"

_TURNING = ["children", "selected_index"]
_POLL_SECONDS, _REST_SECONDS = 0.05, 0.15
_PICTURES = {"PDF": ".pdf", "SVG": ".svg", "PNG": ".png"}
_CATALOGS = {
    "CSV": ".csv",
    "ZMAP": ".zmap",
    "FDSN text": ".fdsn",
    "CSEP": ".csep",
    "QuakeML": ".xml",
}
_SINGLE = "magnitudes bepit_image frequency_magnitude cumulative map forecast b_through_time"
#: What each ``plot_`` function is given.
_PAPER_FIGURES = {
    **dict.fromkeys(_SINGLE.split(), lambda snapshot: snapshot),
    "assessment": lambda snapshot: snapshot.assessment,
    "overview": lambda snapshot: snapshot.replenishment,
    "sweep": lambda snapshot: snapshot.sweep,
    "residuals": lambda snapshot: snapshot.residuals("censored"),
}


class ExportDrawer(el.VBox):
    """While it is open, its list follows the plots that are on the screen."""

    children: Sequence[w.Widget]

    def __init__(self, panel: Panel, download: Download) -> None:
        self._panel = panel
        self._download = download
        self._offers: dict[str, tuple[dict[str, str], _Maker]] = {}
        self._shown: w.Widget | None = None
        self._followed: list[w.Widget] = []
        self._listing = RLock()
        super().__init__()
        styled(self, "cf-drawer")

    @cached_property
    def what(self) -> Choice:
        return Choice("Export", "What to export", {"": ""}, self._offer_formats)

    @cached_property
    def format(self) -> Choice:
        return Choice("as", "The file format", _CATALOGS)

    @cached_property
    def state(self) -> Text:
        return Text()

    @cached_property
    def doubts(self) -> Text:
        return Text()

    def _say_doubts(self, snapshot: Snapshot) -> None:
        self.doubts.say("", filter(None, [snapshot.disagreement]))

    def offer(self, shown: w.Widget) -> None:
        """List what there is to export, including the plots within ``shown``."""
        with self._listing:
            if not self.children:
                start = button("Download", "Make the file and save it", self._start)
                self.children = [row(self.what, self.format, start, self.state), self.doubts]
                card = styled(self.doubts, "cf-quiet")
                self._panel.watch(
                    self._say_doubts, card, lane=card, priority="idle", delay=_REST_SECONDS
                )
            self._shown = shown
            self._follow([box for box in _on_screen(shown) if isinstance(box, w.Box)])
            self._offers = {
                "Replenished catalog": (_CATALOGS, _catalog),
                REPORT: ({"HTML": ".html"}, _report),
                "Supplement": ({"ZIP": ".zip"}, _supplement),
                **{f"Table: {name}": ({"CSV": ".csv"}, partial(_table, name)) for name in TABLES},
                **{
                    f"Figure for a paper: {name.replace('_', ' ')}": (
                        _PICTURES,
                        partial(_paper, name),
                    )
                    for name in _PAPER_FIGURES
                },
                **{f"Plot: {_name(p)}": (_PICTURES, partial(self._live, p)) for p in self._plots()},
            }
            chosen = self.what.chosen
            chosen = chosen if chosen in self._offers else next(iter(self._offers))
            self.what.show(chosen, {name: name for name in self._offers})
            self._offer_formats(chosen)

    def _follow(self, boxes: list[w.Widget]) -> None:
        for box in set(self._followed) - set(boxes):
            box.unobserve(self.review, _TURNING)
        for box in set(boxes) - set(self._followed):
            box.observe(self.review, _TURNING)
        self._followed = boxes

    def review(self, change: Any = None) -> None:
        """Bring the list up to date, since plots come and go with the results."""
        if self._shown is not None and self.comm is not None:
            self.offer(self._shown)

    def _plots(self) -> list[Plot | Map]:
        plots = (each for each in _on_screen(self._shown) if isinstance(each, Plot | Map))
        return [plot for plot in plots if not isinstance(plot, TimeBrush)]

    def _offer_formats(self, what: str) -> None:
        formats, chosen = self._offers[what][0], self.format.chosen
        usual = next(iter(formats.values()))
        self.format.show(chosen if chosen in formats.values() else usual, formats)

    def save(self, what: str) -> None:
        """Choose one of the offers, and download it."""
        self.what.show(what)
        self._offer_formats(what)
        self._start()

    def _start(self) -> None:
        what, suffix = self.what.chosen, self.format.chosen
        make = self._offers[what][1]

        def export(snapshot: Snapshot) -> None:
            subject = what.replace("Figure for a paper:", "figure").split(": ")[-1]
            name = file_name(f"{snapshot.selected.name} {subject}", suffix)
            content = make(snapshot, suffix)
            snapshot.report(1, 1)  # This starts again if a setting has changed meanwhile.
            self._download.save(name, content)
            self.state.say(f"Saved {name}.")

        self.state.say("Working…")
        self._panel.once(export, self.state)

    def _live(self, plot: Plot | Map, snapshot: Snapshot, suffix: str) -> bytes:
        """A plot is saved as it is drawn, so this waits until it shows the present settings."""
        from ..plotting.paper import on_paper

        while plot in self._plots():
            revision = self._panel.study.revision
            if plot.is_current:
                figure = plot.on_paper() if isinstance(plot, Map) else on_paper(plot)
                if plot.is_current and revision == self._panel.study.revision:
                    return _picture(figure, suffix)
            for status in (source.status for source in plot.sources):
                if status.state in ("failed", "stopped"):
                    reason = status.message or "Its work was stopped. Start that again first."
                    raise CatalogError(Advice.of(reason).about("This plot cannot be saved"))
            snapshot.report(0, 1)
            time.sleep(_POLL_SECONDS)
        raise CatalogError("That plot left the screen before it was drawn. Go back to it.")


def file_name(title: str, suffix: str) -> str:
    return (re.sub(r"\W+", "-", title).strip("-").lower()[:80] or "catalog") + suffix


def _on_screen(widget: Any) -> Iterator[w.Widget]:
    if is_visible(widget) and not (isinstance(widget, Panel) and widget.is_waiting):
        yield widget
        children = getattr(widget, "children", ())
        for child in [children[widget.selected_index]] if isinstance(widget, w.Tab) else children:
            yield from _on_screen(child)


def _name(plot: Plot | Map) -> str:
    """A plot without a title has a list in its place."""
    return plot.title or next((choice.value for choice in within(plot, Choice)), "Map")


def _catalog(snapshot: Snapshot, suffix: str) -> bytes:
    return catalog_bytes(labelled_draw(snapshot), SUFFIXES[suffix])


def _report(snapshot: Snapshot, suffix: str) -> bytes:
    from ...report.page import report_bytes  # Matplotlib loads only when it is needed.

    return report_bytes(snapshot)


def _supplement(snapshot: Snapshot, suffix: str) -> bytes:
    from ...report.supplement import supplement_bytes

    return supplement_bytes(snapshot)


def _table(name: str, snapshot: Snapshot, suffix: str) -> bytes:
    return table_text(snapshot, name).encode()


def _paper(name: str, snapshot: Snapshot, suffix: str) -> bytes:
    import catalogfill_widgets as cf

    drawn = getattr(cf, f"plot_{name}")(_PAPER_FIGURES[name](snapshot))
    return _picture(drawn.figure, suffix)  # A figure is its own figure.


def _picture(figure: "Figure", suffix: str) -> bytes:
    file = BytesIO()
    figure.savefig(file, format=suffix[1:], dpi=250)
    return file.getvalue()

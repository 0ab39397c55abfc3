"""The workbench: the answer, then every panel in tabs, under a header that opens and saves."""

from functools import partial
from typing import Any

from .. import palette
from ..errors import CatalogError
from ..study.file import SUFFIX
from ..study.snapshot import Snapshot
from ..study.summary import describe_catalog
from . import elements as el
from .card import Text, row, styled
from .controls.export import REPORT, ExportDrawer, file_name
from .controls.opener import Opener
from .controls.script import ScriptDrawer
from .controls.transfer import Download
from .frames import AT_LEISURE
from .inputs import button, set_visible, toggle_visible
from .panels.answer import Answer
from .panels.catalog import CatalogPanel
from .panels.completeness import CompletenessPanel
from .panels.etas.panel import EtasPanel
from .panels.forecast import ForecastPanel
from .panels.hawkes.panel import HawkesPanel
from .panels.replenish import ReplenishPanel
from .panels.space.panel import SpacePanel
from .tabs import TabbedPanel, Tabs

_PANELS = {
    "Catalog": CatalogPanel,
    "Completeness": CompletenessPanel,
    "Replenish": ReplenishPanel,
    "ETAS": EtasPanel,
    "Forecast": ForecastPanel,
    "Space": SpacePanel,
    "Hawkes": HawkesPanel,
}


class Workbench(TabbedPanel):
    """See a catalog's gap, fill it, and watch the estimates follow.

    Parameters
    ----------
    source
        A catalog file, a saved study, a ``Catalog``, an ``Example`` or a ``Study``. By default,
        the built-in example.

    Attributes
    ----------
    study
        The parameters and results behind the screen.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> bench = cf.Workbench()
    >>> bench.study.g = 4.2  # the same as moving the slider
    >>> bench.close()
    """

    def __init__(self, source: Any = None) -> None:
        super().__init__(source)

        self.download = Download()
        self.opener = Opener(self, "Open")
        self.export = ExportDrawer(self, self.download)
        self.script = ScriptDrawer(self, self.download)
        history = (
            button("↶", "Undo the last change, or the opening of a file", self.study.undo),
            button("↷", "Redo what was undone", self.study.redo),
        )
        buttons = (
            button("Save", "Save the catalog and every setting as one file", self._save),
            button(
                "Export", "Export the replenished catalog, a table or a figure", self._toggle_export
            ),
            button("Report", "Save one page for a colleague, or to print", self._report),
            button("Copy as Python", "A script that gives these results", self.script.toggle),
        )
        self.title = Text()
        self.answer = Answer(self)
        self.activity = styled(el.HTML(), "cf-activity")
        builders = {name: partial(kind, self.study) for name, kind in _PANELS.items()}
        self.tabs = Tabs(builders, "Catalog" if self.study.awaits_choice else "Replenish")

        self.watch(self._say_title, self.title)
        self.watch(self._offer_sequences, lane="choices")
        self.study.observe(self._show_activity, "busy")
        set_visible(self.export, False)

        header = row(
            self.title, *history, self.opener.upload, *buttons, self.activity, self.download
        )
        drawers = self.opener.drawer, self.export, self.script
        self.lay_out(styled(header, "cf-header"), *drawers, self.answer, self.tabs)

    def _offer_sequences(self, snapshot: Snapshot) -> None:
        if snapshot.awaits_choice:
            self.tabs.turn_to("Catalog")

    def _say_title(self, snapshot: Snapshot) -> None:
        try:
            self.title.say(describe_catalog(snapshot))
        except CatalogError:  # which the lines below explain
            self.title.say(snapshot.given("catalog").name or "Catalog")

    def _show_activity(self, change: Any) -> None:
        color, words = (palette.ADDED, "working…") if change.new else (palette.TRUE, "up to date")
        with self.frames.gathering(AT_LEISURE):
            self.activity.value = f'<span style="color:{color}">●</span> {words}'
        if not change.new:
            self.script.review()
            self.export.review()

    def _save(self) -> None:
        self.download.save(file_name(self.study.catalog.name, SUFFIX), self.study.to_bytes())

    def _toggle_export(self) -> None:
        self.export.offer(self.tabs)
        toggle_visible(self.export)

    def _report(self) -> None:
        """The Export drawer opens, to show how the work is going."""
        self.export.offer(self.tabs)
        set_visible(self.export, True)
        self.export.save(REPORT)

    def close(self) -> None:
        if self.comm is not None and hasattr(self, "tabs"):
            self.study.unobserve(self._show_activity, "busy")
        super().close()

"""The drawer of Copy as Python, whose script follows the study while it is open."""

from collections.abc import Sequence
from html import escape

import ipywidgets as w

from ...study.script import script
from ...study.snapshot import Snapshot
from .. import elements as el
from ..card import Text, row, styled
from ..inputs import button, is_visible, set_visible
from ..panel import Panel
from .transfer import Download

_REST_SECONDS = 0.15


class ScriptDrawer(el.VBox):
    """It copies the script on opening. ``code`` is the one that it shows."""

    children: Sequence[w.Widget]

    def __init__(self, panel: Panel, download: Download) -> None:
        super().__init__()
        self._panel, self._download = panel, download
        self.code = ""
        self._copied: str | None = None
        set_visible(styled(self, "cf-drawer"), False)

    @property
    def is_open(self) -> bool:
        return is_visible(self)

    def toggle(self) -> None:
        set_visible(self, not self.is_open)
        if not self.children:
            self.text, self._note = Text(), el.HTML()
            again = button("Copy", "Copy the script as it is now", self._copy)
            self.children = [row(again, self._note), self.text]
            self._panel.watch(self._show, self.text, lane=self, delay=_REST_SECONDS)
        self._copy()

    def review(self) -> None:
        """Follow what is no parameter: the script has the Hawkes chains once they have run."""
        is_shown = self.is_open and self.code and self.text.is_current
        if is_shown and self.code != self._panel.study.to_python():
            self.text.redraw()

    def _copy(self) -> None:
        self._copied = None
        self.text.redraw()

    def _show(self, snapshot: Snapshot) -> None:
        self.code = self._note.value = ""
        if not self.is_open:
            return
        code = script(snapshot)
        snapshot.report(1, 1)  # This ends the work if a setting has changed meanwhile.
        if self._copied is None:
            self._download.copy(code)
            self._copied = code
        self.code, self.text.html.value = code, f"<pre>{escape(code)}</pre>"
        self._note.value = (
            "Copied, if the browser allows it."
            if code == self._copied
            else '<span class="cf-warning">The script has changed since you copied it.</span>'
        )

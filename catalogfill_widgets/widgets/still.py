"""What a saved notebook shows of a panel: its sentences and a picture of its plots.

They are a second output of the cell, which the live panel hides. It is replaced whenever the panel
comes to rest. In the widget's own output, each replacement would build the panel's view anew.
"""

import re
import threading
import time
from base64 import b64encode
from collections.abc import Iterator
from html import escape, unescape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
from IPython import get_ipython
from IPython.display import DisplayHandle
from traitlets import Unicode

from ..study.study import Study
from . import host
from .card import Card, Text, styled
from .plotting.map import Map
from .plotting.plot import Plot

#: An HTML widget with this class is shown too, as a card of text is.
KEPT = "cf-kept"

# A pause this long is no longer part of a gesture.
_REST_SECONDS = 1.5
_MOST_WAIT_SECONDS = 120
_CONTROLS = re.compile(r"<(button|style)\b.*?</\1>", re.DOTALL)
_LINE_ENDS = re.compile(r"</(?:p|summary|li)>")
# JupyterLab puts "Error displaying widget" above us when it opens a notebook that it trusts.
_WITHOUT_ERROR = (
    "<style>.jp-OutputArea-child:has(+ .jp-OutputArea-child > * > .cf-still)"
    " > .jupyter-widgets:not(:has(*)) { display: none; }</style>"
)
_NOTE = "A picture of the panel as it last was. Run the cell to use it."
_NOT_YET = "The panel is being drawn. If it does not appear, run the cell."


class _Hider(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    name = Unicode().tag(sync=True)


class Still:
    """The static copy of one panel, in every cell that has shown the panel."""

    def __init__(self, panel: w.Box, study: Study) -> None:
        self._panel, self._study = panel, study
        self._name = f"cf-still-{panel.model_id}"
        self._handle: DisplayHandle | None = None
        self._shown: dict[str, str] = {}
        self._lock = threading.Lock()
        self._due: float | None = None

    def show(self) -> None:
        """Add the live panel and its copy to the running cell."""
        shell, panel = get_ipython(), self._panel
        is_saved = hasattr(shell, "kernel") and not host.is_voila() and panel.comm is not None
        if is_saved and not any(isinstance(child, _Hider) for child in panel.children):
            panel.children += (styled(_Hider(name=self._name), "cf-style"),)
        host.display_widget(panel, f"{type(panel).__name__}: run the cell to use it.")
        if not is_saved:
            return
        # With nobody at the keyboard, as under nbconvert, the notebook ends with its last cell.
        is_unattended = shell.kernel.get_parent().get("content", {}).get("allow_stdin") is False
        if is_unattended:
            self._study.wait(_MOST_WAIT_SECONDS)
        self._shown = self.take() if is_unattended else self._bundle([f"<p>{_NOT_YET}</p>"], [])
        handle = self._handle or DisplayHandle()
        handle.display(self._shown, raw=True)
        if not is_unattended:
            self._handle = handle
            self._study.observe(self.refresh_soon, "busy")
            self.refresh_soon()

    def refresh_soon(self, change: object = None) -> None:
        with self._lock:
            if self._handle is not None:
                if self._due is None:
                    threading.Thread(target=self._when_at_rest, daemon=True).start()
                self._due = time.monotonic() + _REST_SECONDS

    def close(self) -> None:
        """The last picture stays."""
        with self._lock:
            handle, self._handle = self._handle, None
        if handle is not None:
            self._study.unobserve(self.refresh_soon, "busy")

    def _when_at_rest(self) -> None:
        while True:
            with self._lock:
                rest = (self._due or 0) - time.monotonic()
                if rest <= 0:
                    self._due = None
                    break
            time.sleep(rest)
        # When the work ends, that asks again.
        if self._handle is None or self._study.busy:
            return
        try:
            bundle = self.take()
        except Exception:
            # The panel began to redraw, or closed, under our hands.
            if self._due is not None or self._handle is None:
                return
            raise
        if (handle := self._handle) and bundle != self._shown and not self._study.busy:
            self._shown = bundle
            handle.update(bundle, raw=True)

    def take(self) -> dict[str, str]:
        """The panel as it is now, as HTML, as a PNG and as plain text."""
        above: list[str] = []
        below: list[str] = []
        plots: list[Plot | Map] = []
        for part in _visible(self._panel):
            if isinstance(part, str):
                (below if plots else above).append(part)
            else:
                plots.append(part)
        return self._bundle(above, plots, *below, f"<p><small><i>{_NOTE}</i></small></p>")

    def _bundle(self, above: list[str], plots: list[Plot | Map], *below: str) -> dict[str, str]:
        bundle, picture = {}, ""
        if plots:
            from .plotting.still import picture_of

            png = bundle["image/png"] = b64encode(picture_of(plots)).decode()
            titles = escape(", ".join(plot.title for plot in plots if plot.title))
            picture = f'<img alt="{titles}" src="data:image/png;base64,{png}">'
        body = "".join(f"<div>{part}</div>" for part in (*above, picture, *below) if part)
        bundle["text/html"] = f'<div class="cf-still {self._name}">{_WITHOUT_ERROR}{body}</div>'
        sentences = (part for part in (*above, *below) if not part.startswith("<table"))
        lines = _LINE_ENDS.split("</p>".join(sentences))
        words = (" ".join(unescape(re.sub(r"<[^>]*>", " ", line)).split()) for line in lines)
        bundle["text/plain"] = "\n".join(filter(None, words))
        return bundle


def _visible(widget: Any) -> Iterator[str | Plot | Map]:
    """The HTML and the plots that are on the screen, from the top."""
    classes = {*widget._dom_classes}
    is_hidden = widget.trait_has_value("layout") and widget.layout.display == "none"
    if is_hidden or "cf-strip" in classes:
        return
    if isinstance(widget, w.HTML):
        if widget.value and classes & {KEPT, "cf-notice", "cf-message"}:
            yield _CONTROLS.sub("", widget.value)
        return
    children = getattr(widget, "children", ())
    if isinstance(widget, w.Tab):
        children = [children[widget.selected_index or 0]]
    parts = [] if "cf-quiet" in classes else [part for c in children for part in _visible(c)]
    if isinstance(widget, Text) and widget.html.value:
        parts.insert(0, _CONTROLS.sub("", widget.html.value))
    if isinstance(widget, Plot | Map):
        parts[:0] = [widget] * _is_drawn(widget)
    elif isinstance(widget, Card) and widget.title and parts:
        parts.insert(0, f"<p><b>{escape(widget.title)}</b></p>")
    elif "cf-row" in classes and all(isinstance(part, str) for part in parts):
        parts = [_side_by_side([*map(str, parts)])] * bool(parts)
    yield from parts


def _side_by_side(parts: list[str]) -> str:
    """Sentences as one paragraph, or tables as one table."""
    if not all(part.startswith("<table") for part in parts):
        return " ".join(parts).replace("</p> <p>", " ")
    # An empty heading would have no height, and its rows would be out of line.
    cells = (re.sub(r"(<th\b[^>]*>)(?=</th>)", r"\1&nbsp;", part) for part in parts)
    return f"<table><tr><td>{'</td><td>'.join(cells)}</td></tr></table>"


def _is_drawn(plot: Plot | Map) -> bool:
    marks = plot.figure.marks[1:] if isinstance(plot, Plot) else ()
    return bool(plot.dots) or any(len(mark.x) for mark in marks)

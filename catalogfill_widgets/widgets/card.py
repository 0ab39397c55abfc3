"""A titled frame around one result, which dims when stale and says why when it fails."""

import itertools
import json
import re
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import TypeVar

import ipywidgets as w
import pandas as pd

from ..errors import Advice
from ..study.worker import Status, Subscription
from . import elements as el

_STALE = "cf-stale"
# Most results are back sooner. Dimming those would flicker, and the messages would delay them.
_GRACE_SECONDS = 0.25

_lock = threading.Lock()
_deadlines: dict[w.DOMWidget, float] = {}
_is_watching = False


def dim_soon(widget: w.DOMWidget) -> None:
    global _is_watching
    with _lock:
        _deadlines.setdefault(widget, time.monotonic() + _GRACE_SECONDS)
        if not _is_watching:
            _is_watching = True
            threading.Thread(target=_dim_when_due, name="catalogfill", daemon=True).start()


def postpone_dimming(widget: w.DOMWidget) -> None:
    """A result that keeps up with a drag stays bright, though the mouse is a step ahead of it."""
    with _lock:
        if widget in _deadlines:
            _deadlines[widget] = time.monotonic() + _GRACE_SECONDS


def set_dimmed(widget: w.DOMWidget, is_dimmed: bool) -> None:
    with _lock:
        _deadlines.pop(widget, None)
        (widget.add_class if is_dimmed else widget.remove_class)(_STALE)


def _dim_when_due() -> None:
    global _is_watching
    while True:
        with _lock:
            now = time.monotonic()
            for widget in [widget for widget, due in _deadlines.items() if due <= now]:
                del _deadlines[widget]
                widget.add_class(_STALE)
            if not _deadlines:
                _is_watching = False
                return
            rest = min(_deadlines.values()) - now
        time.sleep(rest)


_UNFOLDED_WARNINGS = 2
_ASK = '<button class="cf-ask" aria-label="What am I looking at?">?</button>'
_ENLARGE = '<button class="cf-enlarge" title="Enlarge this, or put it back"></button>'
_card_numbers = itertools.count()

_Widget = TypeVar("_Widget", bound=w.DOMWidget)
_Kind = TypeVar("_Kind")


class Card(el.VBox):
    """A title, optional tools beside it, a body, and a place for a sentence.

    Parameters
    ----------
    about
        "What am I looking at?", in two or three plain sentences. A "?" by the title shows it.
    enlarges
        Whether a button by the title spreads the card over the window.
    """

    def __init__(
        self,
        title: str,
        *body: w.Widget,
        about: str = "",
        tooltip: str = "",
        tools: Sequence[w.Widget] = (),
        enlarges: bool = False,
    ) -> None:
        self.title = title
        self.about = about
        self._tooltip = tooltip
        self._enlarges = enlarges
        #: The work that draws this card.
        self.sources: list[Subscription] = []
        self._heading = styled(el.HTML(), "cf-heading")
        self._message = styled(el.HTML(), "cf-message")
        self.owned: list[w.Widget] = [self._heading]
        # With no title, a list of what the card can show stands in its place.
        parts = [self._heading, *tools] if title else [*tools, self._heading]
        header = [styled(el.HBox(parts), "cf-card-header")] if title or tools else []
        self.body = styled(el.VBox([*body, self._message]), "cf-body")
        super().__init__([*header, self.body])
        #: The name by which the page speaks of this card.
        self.page_id = f"cf-id-{next(_card_numbers)}"
        styled(self, "cf-card", self.page_id)
        self.annotate("")

    def annotate(self, html: str) -> None:
        """Put a legend after the title."""
        title = f'<b title="{escape(self._tooltip)}">{escape(self.title)}</b>'
        ask = f'{_ASK}<span class="cf-about" role="tooltip">{escape(self.about)}</span>'
        self._heading.value = title + ask * bool(self.about) + _ENLARGE * self._enlarges + html

    @property
    def is_current(self) -> bool:
        """Whether it shows the results of the present settings."""
        return all(source.status.state == "current" for source in self.sources)

    def redraw(self) -> None:
        """Draw again though no parameter changed. Work that was stopped stays so."""
        for source in self.sources:
            source.refresh(resume=False)

    def clear(self) -> None:
        """Take down the result. A card with a body of its own says how."""

    def show_status(self, status: Status) -> None:
        if status.state == "failed":
            self.clear()
        # A sentence stays up while the next attempt runs, or it would flicker during a drag.
        if status.state in ("current", "failed"):
            self._message.value = status.message and f"<p>{advice_html(status.message)}</p>"
        if status.state == "stale":
            dim_soon(self)
        else:
            set_dimmed(self, status.state != "current")

    def clear_message(self) -> None:
        self._message.value = ""

    def also_owns(self, *widgets: w.Widget) -> None:
        """Note widgets to close with this one, since they are not always among its parts."""
        self.owned += widgets


class Text(Card):
    """A card of sentences or a table."""

    def __init__(
        self, title: str = "", *, about: str = "", tooltip: str = "", tools: Sequence[w.Widget] = ()
    ) -> None:
        self.html = el.HTML()
        super().__init__(title, self.html, about=about, tooltip=tooltip, tools=tools)
        self.add_class("cf-text")

    def say(self, sentences: str, warnings: Iterable[str] = ()) -> None:
        """Show plain text, and the warnings that go with it."""
        self.html.value = f"<p>{escape(sentences)}</p>" * bool(sentences) + warnings_html(warnings)

    def tabulate(self, table: pd.DataFrame, warnings: Iterable[str] = ()) -> None:
        """Show a table, whose text is escaped, and the warnings that go with it."""
        style = {"index": False, "border": 0, "classes": "cf-table", "na_rep": "–"}
        self.html.value = table.to_html(float_format="{:.4g}".format, **style) + warnings_html(
            warnings
        )

    def clear(self) -> None:
        self.html.value = ""


class Finding(Text):
    """What a tab found, in a sentence or two. It is the first row of the tab."""

    def __init__(self) -> None:
        super().__init__()
        self.add_class("cf-finding")


def advice_html(message: str | Exception) -> str:
    """A warning or an error in a student's words, with its way out as a button."""
    advice = Advice.of(message)
    # The argument mc and the control Mc differ by a capital alone, so one sentence serves both.
    words = escape(re.sub(r"(?<= )mc(?=[,:.]?( |$))", "Mc", advice.on_screen))
    if not (advice.button and advice.changes):
        return f"<span>{words}</span>"
    changes = escape(json.dumps(dict(advice.changes), default=lambda value: value.tolist()))
    button = f'<button class="cf-advice" data-changes="{changes}">{escape(advice.button)}</button>'
    return f"<span>{words}</span> {button}"


def warnings_html(warnings: Iterable[str]) -> str:
    """The warnings, with all but the first folded away where there are many."""
    texts = dict.fromkeys(map(advice_html, warnings))
    lines = [f'<p class="cf-warning">⚠ {text}</p>' for text in texts]
    if len(lines) <= _UNFOLDED_WARNINGS:
        return "".join(lines)
    summary = f'<summary class="cf-warning">{len(lines) - 1} more warnings</summary>'
    return f"{lines[0]}<details>{summary}{''.join(lines[1:])}</details>"


def styled(widget: _Widget, *classes: str) -> _Widget:
    widget._dom_classes = tuple(dict.fromkeys((*widget._dom_classes, *classes)))
    return widget


def within(widget: w.Widget, kind: type[_Kind]) -> Iterator[_Kind]:
    """The widgets of a kind among a widget and all that it holds."""
    if isinstance(widget, kind):
        yield widget
    for child in getattr(widget, "children", ()):
        yield from within(child, kind)


def set_class(widget: w.DOMWidget, name: str, is_on: bool) -> None:
    (widget.add_class if is_on else widget.remove_class)(name)


def grid(columns: str, rows: str, *children: w.Widget) -> w.GridBox:
    """A CSS grid, filled row by row. Heights in px are for a small window, and grow with it."""
    rows = re.sub(r"(\d+)px", r"calc(\1 * var(--cf-px))", rows)
    layout = w.Layout(grid_template_columns=columns, grid_template_rows=rows)
    return styled(w.GridBox(children, layout=layout), "cf-grid")


def row(*children: w.Widget) -> w.HBox:
    return styled(el.HBox(children), "cf-row")


def column(*children: w.Widget) -> w.VBox:
    return styled(el.VBox(children), "cf-column")

"""Controls that report only what the user did.

Each has ``show``, which displays a value without reporting it back. So a change flows one way:
from the user to the study, and from the study to the screen.
"""

import math
import threading
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any

import ipywidgets as w

from . import elements as el
from .card import set_class, styled


class Slider(el.HBox):
    """A slider with a box for a typed value, which may lie beyond the slider's range.

    The slider counts whole steps. A browser rounds a fractional position and sends it back, which
    could not be told from a move by the user.
    """

    def __init__(
        self,
        label: str,
        tooltip: str,
        limits: tuple[float, float, float],
        on_change: Callable[[float], object],
        on_reset: Callable[[], object] | None = None,
    ) -> None:
        self.label = label
        self.limits = limits
        self._on_change = on_change
        self.slider = el.IntSlider(description=label, tooltip=tooltip, readout=False)
        self.box = el.FloatText(tooltip=tooltip)
        self._shown = {self.slider: 0.0, self.box: 0.0}
        self.show(limits[0])
        self.slider.observe(self._report, "value")
        self.box.observe(self._report, "value")
        self._reset = [] if on_reset is None else [_reset_button(label, on_reset)]
        super().__init__([self.slider, self.box, *self._reset])
        styled(self, "cf-slider")

    @property
    def value(self) -> float:
        return self.box.value

    def show(self, value: float, *, is_automatic: bool = False) -> None:
        low, high, step = self.limits
        position = round(value / step)
        decimals = max(0, math.ceil(-math.log10(step)))
        text = round(value, decimals if is_automatic else 9)
        self._shown = {self.slider: position, self.box: text}
        first = min(round(low / step), position)
        last = max(round(high / step), position, first + 1)
        # The range widens before the value moves, or the browser would clamp it and report that.
        self.slider.max, self.slider.min = max(last, self.slider.max), min(first, self.slider.min)
        self.slider.value = position
        self.slider.max, self.slider.min = last, first
        self.box.value, self.box.step = text, step
        set_class(self.box, "cf-estimated", is_automatic)
        for button in getattr(self, "_reset", ()):
            button.layout.visibility = "hidden" if is_automatic else "visible"

    def _report(self, change: Any) -> None:
        if change.new != self._shown[change.owner]:
            is_typed = change.owner is self.box
            value = change.new if is_typed else round(change.new * self.limits[2], 9)
            self.show(value)
            self._on_change(value)


class Choice(el.Dropdown):
    """A drop-down list. ``chosen`` is the value of the entry that is shown."""

    options: tuple[str, ...]

    def __init__(
        self,
        label: str,
        tooltip: str,
        entries: Mapping[str, Any],
        on_change: Callable[[Any], object] = lambda value: None,
    ) -> None:
        super().__init__(description=label, tooltip=tooltip, options=tuple(entries))
        self.entries = entries
        self.chosen = next(iter(entries.values()))
        self._on_change = on_change
        self._showing = threading.RLock()
        self.observe(self._report, "value")
        styled(self, "cf-choice")

    def show(self, value: Any, entries: Mapping[str, Any] | None = None) -> None:
        # New options pass through their first entry, which must not be reported as a choice.
        with self._showing, self.hold_sync():
            self.unobserve(self._report, "value")
            self.entries, self.chosen = entries or self.entries, value
            if self.options != tuple(self.entries):
                self.options = tuple(self.entries)
            self.index = list(self.entries.values()).index(value)
            self.observe(self._report, "value")

    def _report(self, change: Any) -> None:
        self.chosen = self.entries[change.new]
        self._on_change(self.chosen)


class More(el.VBox):
    """A button that opens a drawer of rarely used controls, over whatever lies below it.

    Give it functions that make controls, which are called when it first opens. It opens towards
    the right, or with ``leftward`` towards the left.
    """

    def __init__(
        self,
        *controls: w.Widget | Callable[[], Iterable[w.Widget]],
        label: str = "More",
        leftward: bool = False,
    ) -> None:
        self._label = label
        self._unshown = controls
        self.owned = [control for control in controls if isinstance(control, w.Widget)]
        self.button = button(f"{label} ▸", "Show or hide the rarer options", self.toggle)
        self.drawer = styled(el.VBox(), "cf-more-drawer")
        set_visible(self.drawer, False)
        super().__init__([self.button, self.drawer])
        styled(self, "cf-more", *["cf-leftward"] * leftward)

    def toggle(self) -> None:
        unshown, self._unshown = self._unshown, ()
        made = ([each] if isinstance(each, w.Widget) else each() for each in unshown)
        self.drawer.children += tuple(chain.from_iterable(made))
        toggle_visible(self.drawer)
        self.button.description = f"{self._label} {'▸' if self.drawer.layout.display else '▾'}"


def button(label: str, tooltip: str, on_click: Callable[[], object]) -> w.Button:
    control = styled(el.Button(description=label, tooltip=tooltip), "cf-button")
    control.on_click(lambda _: on_click())
    return control


def switch(
    label: str, tooltip: str, on_change: Callable[[], object], *, value: bool = False
) -> w.Checkbox:
    control = el.Checkbox(value, description=label, tooltip=tooltip, indent=False)
    control.observe(lambda _: on_change(), "value")
    return styled(control, "cf-switch")


def text_box(label: str, tooltip: str, placeholder: str) -> w.Text:
    return styled(el.TextBox(description=label, tooltip=tooltip, placeholder=placeholder), "cf-box")


def toggle_visible(widget: w.DOMWidget) -> None:
    set_visible(widget, not is_visible(widget))


def is_visible(widget: w.DOMWidget) -> bool:
    return not widget.trait_has_value("layout") or widget.layout.display != "none"


def set_visible(widget: w.DOMWidget, is_shown: bool) -> None:
    if not is_shown or widget.trait_has_value("layout"):
        widget.layout.display = None if is_shown else "none"


def _reset_button(label: str, on_reset: Callable[[], object]) -> w.Button:
    tooltip = f"Go back to the automatic {label}"
    # A character, since Voila would fetch an icon's font from the web.
    return styled(button("↺", tooltip, on_reset), "cf-reset")

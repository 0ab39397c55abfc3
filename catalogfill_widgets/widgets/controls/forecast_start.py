"""The moment of a forecast: a slider in log time since the mainshock, and a box for a date."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ...catalog import Catalog
from .. import elements as el
from ..card import set_class, styled
from ..inputs import button
from .times import written_time

_STEPS = 200
#: The slider is linear within this many days of the mainshock, and logarithmic beyond.
_FIRST_LAG = 5 / 1440


class StartControl(el.HBox):
    """Reports a day, or the text that was typed, or None for the automatic start."""

    def __init__(self, on_change: Callable[[float | str | None], object]) -> None:
        self._on_change = on_change
        self._catalog = Catalog([], [])
        self._shock = 0.0
        tip = "Drag along log time since the largest shock. Only earlier events are used"
        self.slider = el.IntSlider(max=_STEPS, description="Start", tooltip=tip, readout=False)
        tip = "Type a date and time, or a wait after the largest shock: 1 for a day, or 6 h"
        self.box = el.TextBox(tooltip=tip, continuous_update=False, layout={"width": "158px"})
        self._reset = button("↺", "Go back to the automatic start", lambda: on_change(None))
        self._shown: dict[w.Widget, object] = {}
        for control in (self.slider, self.box):
            control.observe(self._report, "value")
        layout = {"flex": "2 1 320px", "max_width": "480px"}
        super().__init__([self.slider, self.box, styled(self._reset, "cf-reset")], layout=layout)
        styled(self, "cf-slider")

    def show(self, catalog: Catalog, start: float, *, is_automatic: bool) -> None:
        """Display a start without reporting it back."""
        self._catalog, self._shock = catalog, float(catalog.time[catalog.magnitude.argmax()])
        share = self._stretched(start) / (self._stretched(catalog.end) or 1)
        position = min(round(_STEPS * share), _STEPS)
        self._shown = {self.slider: position, self.box: written_time(catalog, start)}
        for control, value in self._shown.items():
            control.value = value
        set_class(self.box, "cf-estimated", is_automatic)
        self._reset.layout.visibility = "hidden" if is_automatic else "visible"

    def _stretched(self, day: float) -> float:
        return math.log1p(max(day - self._shock, 0) / _FIRST_LAG)

    def _report(self, change: Any) -> None:
        if change.new == self._shown.get(change.owner):
            return
        if change.owner is self.box:
            # The box shows the start that is in use, and not the words that led to it.
            self.box.value = self._shown.get(self.box, "")
            self._on_change(change.new.strip() or None)
        else:
            self._shown[self.slider] = change.new
            lag = _FIRST_LAG * math.expm1(self._stretched(self._catalog.end) * change.new / _STEPS)
            self._on_change(min(self._shock + lag, self._catalog.end))

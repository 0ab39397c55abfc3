"""The time and magnitude of the vertex that is chosen, in boxes that take typed values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...errors import CatalogError, check_number
from .. import elements as el
from ..card import set_class, styled
from ..inputs import set_visible, text_box
from .times import typed_time, written_time


class VertexForm(el.HBox):
    """It lies over a corner of its plot. ``on_typed`` is given a vertex's number and new place.

    ``attempt`` runs the reporting, so that it can say what is wrong with the text.
    """

    def __init__(
        self, on_typed: Callable[[int, Floats], object], attempt: Callable[..., object]
    ) -> None:
        self._on_typed = on_typed
        tip = "The vertex's time. Type a date, or a wait after the largest shock such as 6 h"
        self.time = text_box("", tip, "")
        self.magnitude = text_box("M", "The vertex's magnitude. Type one, and press Enter", "")
        self._texts: dict[el.TextBox, str] = {}
        self._vertex = Catalog([], []), 0, np.zeros(2)
        for box in (self.time, self.magnitude):
            box.continuous_update = False
            box.observe(lambda change: self._is_typed(change) and attempt(self._report), "value")
        super().__init__([self.time, self.magnitude])
        styled(self, "cf-vertex")

    def show(self, catalog: Catalog, number: int, point: Floats, *, on_left: bool) -> None:
        self._vertex = catalog, number, point
        self._texts = {
            self.time: written_time(catalog, point[0]),
            self.magnitude: f"{point[1]:.2f}",
        }
        for box, text in self._texts.items():
            box.value = text
        set_class(self, "cf-on-left", on_left)
        set_visible(self, True)

    def _is_typed(self, change: Any) -> bool:
        return change.new != self._texts.get(change.owner)

    def _report(self) -> None:
        catalog, number, point = self._vertex
        time, magnitude = point.tolist()
        try:
            # What was not edited keeps the digits that its box leaves out.
            if self.time.value != self._texts[self.time]:
                time = typed_time(catalog, self.time.value)
            if self.magnitude.value != self._texts[self.magnitude]:
                magnitude = check_number("The vertex's magnitude", self.magnitude.value)
        except CatalogError:
            for box, text in self._texts.items():
                box.value = text
            raise
        self._on_typed(number, np.array([time, magnitude]))

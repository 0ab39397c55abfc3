"""The limits of the selection as boxes to type in."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w
import pandas as pd

from ...catalog import DAYS_PER_YEAR, Catalog
from ...errors import CatalogError
from ...study.selection import PLACE_LIMITS, exact_time
from .. import elements as el
from ..card import styled
from ..inputs import Choice, set_visible, text_box

_MOST_EVENT_TYPES = 30
# Each box has a label, what it takes, a placeholder, and a width in characters.
_BOXES = {
    "start": ("From", "The first time, in UTC", "", 19),
    "end": ("to", "The last time, in UTC", "", 19),
    "min_magnitude": ("M ≥", "The least magnitude", "any", 5),
    "shallowest": ("Depth", "The least depth, in km", "km", 5),
    "deepest": ("to", "The greatest depth, in km", "km", 5),
    "circle": ("Circle", "A longitude, a latitude and a radius in km", "lon, lat, km", 17),
    "box": ("Box", "Four edges in degrees: west, east, south and north", "W, E, S, N", 12),
    "polygon": ("Polygon", "A longitude and a latitude for each corner", "lon, lat; …", 12),
}


class Limits(el.HBox):
    """Shows a selection, and reports an edit as the limits that change, None for one removed.

    ``attempt`` runs the reporting, so that it can say what is wrong with the text.
    """

    def __init__(
        self, on_limits: Callable[[dict[str, Any]], object], attempt: Callable[..., object]
    ) -> None:
        self._on_limits = on_limits
        self._catalog = Catalog([], [])
        self._shown = dict.fromkeys(_BOXES, "")
        self.boxes: dict[str, w.Text] = {}
        for name, (label, tooltip, placeholder, width) in _BOXES.items():
            box = self.boxes[name] = text_box(label, f"{tooltip}. Press Enter", placeholder)
            box.continuous_update = False
            box.layout.width = f"{6.3 * (width + len(label)) + 12:.0f}px"
            box.observe(lambda _, name=name: attempt(self._report, name), "value")
        self.event_type = Choice(
            "Type",
            "Keep one type of event",
            {"all": None},
            lambda kind: attempt(on_limits, {"event_types": kind}),
        )
        super().__init__([*self.boxes.values(), self.event_type])
        styled(self, "cf-row", "cf-limits")

    def show(self, catalog: Catalog, selection: Mapping[str, Any]) -> None:
        self._catalog = catalog
        shallowest, deepest = selection.get("depth", (None, None))
        box = [*selection.get("longitude", (-180, 180)), *selection.get("latitude", (-90, 90))]
        self._shown = {
            **{end: self._written_time(selection.get(end)) for end in ("start", "end")},
            "min_magnitude": _written(selection.get("min_magnitude")),
            "shallowest": _written(shallowest),
            "deepest": _written(deepest),
            "circle": _written(*selection.get("circle", ())),
            "box": _written(*box) * bool(selection.keys() & {"longitude", "latitude"}),
            "polygon": "; ".join(_written(*corner) for corner in selection.get("polygon", ())),
        }
        for name, text in self._shown.items():
            self.boxes[name].value = text
        for end in ("start", "end"):
            self.boxes[end].placeholder = self._written_time(getattr(catalog, end))[:10]
        for name in ("shallowest", "deepest"):
            set_visible(self.boxes[name], catalog.depth is not None)
        for name in ("circle", "box", "polygon"):
            set_visible(self.boxes[name], catalog.longitude is not None)
        self._show_types(catalog, selection.get("event_types", ()))

    def _show_types(self, catalog: Catalog, kept: tuple[str, ...]) -> None:
        types = pd.Series(catalog.extra.get("event_type", ())).fillna("").value_counts()
        entries: dict[str, Any] = {"all": None}
        for kind, count in types.iloc[:_MOST_EVENT_TYPES].items():
            entries[f"{kind or 'no type'} ({count:,})"] = (str(kind),)
        if kept and kept not in entries.values():
            entries[", ".join(kept) + " (chosen)"] = kept
        self.event_type.show(kept or None, entries)
        set_visible(self.event_type, len(entries) > 2 or bool(kept))

    def _report(self, name: str) -> None:
        if self.boxes[name].value != self._shown[name]:
            self._shown[name] = self.boxes[name].value
            self._on_limits(self._read(name))

    def _read(self, name: str) -> dict[str, Any]:
        text = self.boxes[name].value.strip()
        if name in ("start", "end"):
            return {name: self._read_time(name) if text else None}
        if name == "min_magnitude":
            return {name: self._number(name)}
        if name in ("shallowest", "deepest"):
            depth = self._number("shallowest"), self._number("deepest")
            return {"depth": None if depth == (None, None) else depth}
        if not text:
            return dict.fromkeys(("longitude", "latitude") if name == "box" else (name,))
        # One area takes the place of another, as it does when it is drawn.
        return dict.fromkeys(PLACE_LIMITS) | self._read_area(name)

    def _read_area(self, name: str) -> dict[str, Any]:
        if name == "circle":
            return {name: self._numbers(name, lambda count: count == 3)}
        if name == "box":
            edges = self._numbers(name, lambda count: count == 4)
            return {"longitude": edges[:2], "latitude": sorted(edges[2:])}
        numbers = self._numbers(name, lambda count: count % 2 == 0)
        return {name: list(zip(numbers[::2], numbers[1::2], strict=True))}

    def _number(self, name: str) -> float | None:
        return next(iter(self._numbers(name, lambda count: count <= 1)), None)

    def _numbers(self, name: str, is_enough: Callable[[int], bool]) -> list[float]:
        text = self.boxes[name].value
        try:
            numbers = [
                float(word) for word in re.findall(r"[^\s,;()\[\]]+", text.replace("−", "-"))
            ]
            if is_enough(len(numbers)):
                return numbers
        except ValueError:
            pass
        wanted = _BOXES[name][1]
        raise CatalogError(f"{text!r} was not understood. Type {wanted[0].lower()}{wanted[1:]}.")

    def _read_time(self, name: str) -> str | float:
        if self._catalog.origin is not None:
            return self.boxes[name].value.strip()
        return self._numbers(name, lambda count: count == 1)[0] * self._days_per_unit()

    def _written_time(self, day: float | None) -> str:
        if day is None or self._catalog.origin is None:
            return _written(day and day / self._days_per_unit())
        exact = exact_time(self._catalog, day)
        if isinstance(exact, str):
            return exact
        nearest = min(max(day, self._catalog.start), self._catalog.end)
        return f"{self._catalog.to_dates(nearest)[0]:%Y-%m-%d %H:%M:%S}"

    def _days_per_unit(self) -> float:
        return DAYS_PER_YEAR if self._catalog.calendar_years else 1.0


def _written(*numbers: float | None) -> str:
    return ", ".join(f"{number:.10g}" for number in numbers if number is not None)

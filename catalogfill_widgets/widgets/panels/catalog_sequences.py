"""The list of a catalog's sequences."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import anywidget
import numpy as np
import traitlets

from ...analysis.sequences import Sequences
from ...places import describe_places, plain_spelling, towns_near
from ...wording import describe_time
from ..card import Card, styled
from ..host import synced_list
from ..plotting.map import Pin

_ABOUT = (
    "Each line is a burst of earthquakes, named by its largest shock and a town near that. Click "
    "one to keep only its events, from the first foreshock until the rate is back near the usual. "
    "The numbers match the pins on the map."
)


class _Rows(anywidget.AnyWidget):
    _esm = files(__package__).joinpath("catalog_sequences.js").read_text("utf-8")
    _css = files(__package__).joinpath("catalog.css").read_text("utf-8")
    rows = synced_list()
    picked = traitlets.Int(None, allow_none=True).tag(sync=True)


class SequenceList(Card):
    """One line for each sequence. ``on_pick`` is given the index of one that is clicked."""

    def __init__(self, on_pick: Callable[[int], object]) -> None:
        self.view = styled(_Rows(), "cf-sequences")
        self.view.on_msg(lambda _, message, buffers: self._hear(message))
        self._on_pick = on_pick
        self._towns: dict[int, dict[str, str]] = {}
        self._listed: Sequences | None = None
        self.pins: list[Pin] = []
        super().__init__("Sequences", self.view, about=_ABOUT)

    def _hear(self, message: dict[str, Any]) -> None:
        if "index" in message:
            self._on_pick(message["index"])
        else:
            self.view.send({"search": message["search"], "found": self.find(message["search"])})

    def find(self, text: str) -> list[tuple[int, str]]:
        """The lines that match, each with the nearby town that does if the line itself does not."""
        words, found = plain_spelling(text).split(), []
        for index, line in enumerate(self.view.rows):
            own = plain_spelling(line["tip"])
            rest = [word for word in words if word not in own]
            towns = self._towns_of(index).items() if rest else [("", "")]
            town = next((name for plain, name in towns if all(x in plain for x in rest)), None)
            found += [] if town is None else [(index, town)]
        return found

    def _towns_of(self, index: int) -> dict[str, str]:
        if index not in self._towns and self._listed is not None:
            item = self._listed[index]
            names = towns_near(item.longitude, item.latitude, item.radius_km) if self.pins else []
            self._towns[index] = {plain_spelling(name): name for name in names}
        return self._towns[index]

    def show(self, sequences: Sequences, selection: Mapping[str, Any]) -> None:
        if sequences is not self._listed:
            self._list(sequences)
        holds = (all(selection.get(k) == v for k, v in x.selection.items()) for x in sequences)
        self.view.picked = next((index for index, is_it in enumerate(holds) if is_it), None)

    @property
    def picked_name(self) -> str:
        """Such as "M6.3, L'Aquila", or nothing where the selection is not a listed sequence."""
        if self.view.picked is None:
            return ""
        _, magnitude, place, *_ = self.view.rows[self.view.picked]["cells"]
        return ", ".join(filter(None, [f"M{magnitude}", place]))

    def _list(self, sequences: Sequences) -> None:
        centres = np.array([(item.longitude, item.latitude) for item in sequences]).reshape(-1, 2)
        has_places = len(centres) > 0 and np.isfinite(centres).all()
        places = describe_places(*centres.T) if has_places else [""] * len(centres)
        rows, pins = [], []
        for number, (item, place) in enumerate(zip(sequences, places, strict=True), 1):
            when = describe_time(sequences.catalog, item.time)
            day = when if sequences.catalog.origin is None else when[:7]
            size, count = f"{item.magnitude:.1f}", f"{item.events:,}"
            tip = ", ".join(filter(None, [f"M{size}", place, when, f"{count} events"]))
            rows.append({"cells": [str(number), size, place, day, count], "tip": tip})
            pins.append(Pin(item.longitude, item.latitude, str(number), tip))
        self._towns = {}
        self._listed, self.view.rows, self.pins = sequences, rows, pins if has_places else []

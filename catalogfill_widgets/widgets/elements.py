"""The plain widgets of ipywidgets, made lighter. Use these in place of its own.

ipywidgets sends the page two more widgets with each, a layout and a style. Ours are styled by
classes, so these make the two only when code first touches them.
"""

from typing import Any

import ipywidgets as w
from traitlets import All, default, observe

from .host import tooltip_argument

_ON_DEMAND = ("layout", "style")


class Light(w.DOMWidget):
    def __init__(self, *args: Any, tooltip: str | None = None, **traits: Any) -> None:
        if tooltip is not None:
            traits[tooltip_argument(type(self))] = tooltip
        super().__init__(*args, **traits)

    @default("keys")
    def _keys_in_use(self) -> list[str]:
        names = self.traits(sync=True)
        return [name for name in names if name not in _ON_DEMAND or self.trait_has_value(name)]

    @observe(*_ON_DEMAND, type=All)  # type: ignore[arg-type]
    def _begin_to_send(self, change: Any) -> None:
        if change.name not in self.keys:
            self.keys.append(change.name)
            self.send_state(change.name)


class Box(Light, w.Box): ...


class HBox(Light, w.HBox): ...


class VBox(Light, w.VBox): ...


class HTML(Light, w.HTML): ...


class Label(Light, w.Label): ...


class Image(Light, w.Image): ...


class Button(Light, w.Button): ...


class Checkbox(Light, w.Checkbox): ...


class Dropdown(Light, w.Dropdown): ...


class Combobox(Light, w.Combobox): ...


class TextBox(Light, w.Text): ...


class FloatText(Light, w.FloatText): ...


class BoundedIntText(Light, w.BoundedIntText): ...


class IntSlider(Light, w.IntSlider): ...


class FloatProgress(Light, w.FloatProgress): ...

"""The map of every tab. The browser gets the events once, and pans and zooms by itself."""

import threading
import zlib
from collections.abc import Callable, Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import anywidget
import ipywidgets as w
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ... import palette
from ...catalog import Catalog
from ...errors import CatalogError
from ...places import towns_within
from ...plots.map_base import Bounds, borders, shores
from ...plots.map_layers import (
    Colours,
    Dots,
    Field,
    Key,
    Kinds,
    Paint,
    Pin,
    dots_of,
    frame_around,
    frame_of,
    located,
    paint_events,
    paint_field,
)
from ...wording import describe_time
from ..card import Card, styled
from ..host import synced_list

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Colours", "Field", "Kinds", "Map", "Pin"]

_ABOUT = (
    "Each dot is an epicentre, larger for a larger magnitude. Stars are the largest shocks: point "
    "at one for its magnitude and date. Drag to pan, and scroll to zoom."
)
_NAMED_SHOCKS, _NAMED_TOWNS = 40, 150


def _source(*names: str) -> str:
    return "\n".join(files(__package__).joinpath(name).read_text("utf-8") for name in names)


class _View(anywidget.AnyWidget):
    """Each trait is one layer, and is sent only when it changes."""

    _esm = _source("map_drawing.js", "map.js")
    _css = _source("map.css")
    events, added, behind, field = (traitlets.Dict().tag(sync=True) for _ in range(4))
    frame, outline, shocks, pins, legend, shapes, colourings = (synced_list() for _ in range(7))
    colouring = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)


class Map(Card):
    """Epicentres over coasts, borders and towns, in true proportions at the centre of the view.

    Parameters
    ----------
    shapes, on_draw
        Which of "circle", "box" and "polygon" the user can draw, and who is given the drawing,
        as a dict of arguments of ``Catalog.select``.
    on_pin
        Is given the index of a pin that is clicked.
    """

    def __init__(
        self,
        title: str = "Map",
        *,
        about: str = _ABOUT,
        tools: Sequence[w.Widget] = (),
        shapes: Sequence[str] = (),
        on_draw: Callable[[dict[str, Any]], object] = lambda limits: None,
        on_pin: Callable[[int], object] = lambda index: None,
    ) -> None:
        self._on_draw, self._on_pin = on_draw, on_pin
        self._lock = threading.RLock()
        self._shown: dict[str, Any] = {}
        self._colouring: str | None = None
        self._looked_at: Bounds | None = None
        self.dots: dict[str, Dots] = {}
        self.view = styled(_View(shapes=list(shapes), label=title), "cf-map-view")
        self.view.on_msg(lambda _, message, buffers: self.hear(message))
        super().__init__(title, self.view, about=about, tools=tools, enlarges=True)
        styled(self, "cf-plot", "cf-map")

    def show(
        self,
        catalog: Catalog,
        *,
        colours: Colours | Kinds | None = None,
        field: Field | None = None,
        outline: ArrayLike | None = None,
        behind: Catalog | None = None,
        pins: Sequence[Pin] = (),
    ) -> None:
        """Draw the events, with added ones in their own colour.

        The view frames the outline, or else the recorded events. The user's pan and zoom stay
        until that frame changes.

        Parameters
        ----------
        colours
            By default, a menu on the map chooses between time, depth and one plain colour.
        field
            A raster under the events.
        outline
            (longitude, latitude) corners, without a jump at the date line. With these, the catalog
            may be empty.
        behind
            Events to draw in grey, for context.
        """
        with self._lock, self.view.hold_sync():
            is_behind_new = behind is not self._shown.get("behind")
            is_located = located(catalog) & ~catalog.added
            if not is_located.any() and outline is None:
                self.clear()
                raise CatalogError("This catalog has no epicentres, so there is no map.")
            self._shown = {"catalog": catalog, "colours": colours, "field": field}
            self._shown |= {"outline": outline, "behind": behind, "pins": pins}

            keys = self._show_events(catalog, is_located, colours)
            if is_behind_new:
                self._show_dots("behind", behind, palette.MUTED)
            self.view.legend = [key._asdict() for key in (*keys, *self._show_field(field))]
            self.view.pins = [pin._asdict() for pin in pins]
            corners = np.reshape([] if outline is None else outline, (-1, 2)).astype(float)
            self.view.outline = corners.tolist()
            self.view.frame = (
                frame_around(*corners.T) if len(corners) else frame_of(self.dots["events"])
            )

    def clear(self) -> None:
        """Show nothing."""
        with self._lock, self.view.hold_sync():
            self._shown, self.dots = {}, {}
            for name in ("events", "added", "behind", "field"):
                setattr(self.view, name, {})
            for name in ("frame", "outline", "shocks", "pins", "legend", "colourings"):
                setattr(self.view, name, [])

    def _show_events(
        self, catalog: Catalog, rows: np.ndarray, colours: Colours | Kinds | None
    ) -> Sequence[Key]:
        has_added = bool(catalog.added.any())
        has_depth = catalog.depth is not None and np.isfinite(catalog.depth[rows]).any()
        menu = ["time", *["depth"] * int(has_depth), "plain"]
        usual = "plain" if has_added or self._shown["field"] else "time"
        self.view.colourings = menu if colours is None else []
        self.view.colouring = self._colouring if self._colouring in menu else usual

        paint = paint_events(catalog, self.view.colouring if colours is None else colours)
        before = self.view.events
        self._show_dots("events", catalog, paint, rows)
        if self.view.events != before:
            self.view.shocks = _largest_shocks(catalog, np.flatnonzero(rows))
        self._show_dots("added", catalog, palette.ADDED, catalog.added)
        return [*paint.keys, *[Key("added", [palette.ADDED])] * has_added]

    def _show_dots(
        self, layer: str, catalog: Catalog | None, paint: Paint | str, among: Any = True
    ) -> None:
        if catalog is None or catalog.longitude is None or catalog.latitude is None:
            self.dots.pop(layer, None)
            setattr(self.view, layer, {})
            return
        dots = self.dots[layer] = dots_of(catalog, paint, among)
        tenths = np.clip(np.round(10 * dots.magnitude), -128, 127).astype(np.int8)
        arrays = {"places": np.column_stack(dots[:2]).astype("<f4"), "tenths": tenths}
        setattr(
            self.view, layer, _packed(**arrays, shade=dots.shade) | {"colours": [*dots.colours]}
        )

    def _show_field(self, field: Field | None) -> Sequence[Key]:
        if field is None:
            self.view.field = {}
            return ()
        paint = paint_field(field)
        self.view.field = _packed(shade=paint.shade) | {
            "colours": paint.colours,
            "shape": paint.shade.shape,
            "bounds": [*map(float, (*field.longitude, *field.latitude))],
        }
        return paint.keys

    def hear(self, message: dict[str, Any]) -> None:
        """Act on what the user did in the browser."""
        if "bounds" in message:
            self._looked_at = message["seen"]
            self._send_base(message["bounds"], message["seen"], message["view"])
        elif "drawn" in message:
            self._on_draw(message["drawn"])
        elif "pin" in message:
            self._on_pin(message["pin"])
        elif "colouring" in message:
            with self._lock:
                self._colouring = message["colouring"]
                if self._shown:
                    self.show(**self._shown)

    def _send_base(self, bounds: Bounds, seen: Bounds, view: str) -> None:
        lines = [part(bounds).astype("<f4").tobytes() for part in (shores, borders)]
        self.view.send({"view": view}, lines)
        towns = towns_within(seen[:2], seen[2:]).take(np.s_[:_NAMED_TOWNS])
        named = zip(towns.longitude.tolist(), towns.latitude.tolist(), towns.name, strict=True)
        self.view.send({"view": view, "towns": list(named)})

    def on_paper(self) -> "Figure":
        """What the map shows, redrawn with Matplotlib."""
        from ...figures.map import map_on_paper

        with self._lock:
            if not self._shown:
                raise CatalogError("The map is empty, so there is nothing to save.")
            return map_on_paper(
                self.title,
                self._looked_at or tuple(self.view.frame),
                [self.dots[name] for name in ("behind", "events", "added") if name in self.dots],
                [Key(**key) for key in self.view.legend],
                self._shown["field"],
                self.view.outline,
            )


def _packed(**arrays: np.ndarray) -> dict[str, Any]:
    """With a checksum, by which the browser tells that the bytes are new."""
    content = {name: array.tobytes() for name, array in arrays.items()}
    return {**content, "checksum": [zlib.crc32(part) for part in content.values()]}


def _largest_shocks(catalog: Catalog, rows: np.ndarray) -> list[dict[str, Any]]:
    assert catalog.longitude is not None and catalog.latitude is not None
    shocks = []
    for row in rows[np.argsort(-catalog.magnitude[rows], kind="stable")[:_NAMED_SHOCKS]]:
        words = [f"M{catalog.magnitude[row]:.1f}", describe_time(catalog, float(catalog.time[row]))]
        if catalog.depth is not None and np.isfinite(catalog.depth[row]):
            words.append(f"depth {catalog.depth[row]:.3g} km")
        shocks.append(
            {
                "longitude": float(catalog.longitude[row]),
                "latitude": float(catalog.latitude[row]),
                "magnitude": float(catalog.magnitude[row]),
                "tip": ", ".join(words),
            }
        )
    return shocks

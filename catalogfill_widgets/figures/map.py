"""Epicentres over coasts, borders and towns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox
from PIL import Image, ImageDraw

from .. import palette
from ..arrays import Floats, Mask
from ..catalog import Catalog
from ..completeness.shocks import MAINSHOCK_RANGE
from ..errors import CatalogError, check_choice
from ..geography import KM_PER_DEGREE, unwrap
from ..places import towns_within
from ..plots.axes import round_step
from ..plots.map_base import Bounds, borders, shores
from ..plots.map_layers import (
    Dots,
    Field,
    Key,
    dots_of,
    frame_of,
    located,
    paint_events,
    paint_field,
)
from .paper import checked_axes
from .scene import Scene
from .sheet import FONT_SIZE, INK, dot_key, new_axes, whole_figure

_COLORINGS = ("time", "depth", "plain")
_SEA, _LAND = "#e6eff6", "#fcfbf7"
_MASK_PIXELS = 900
_MOST_STARS, _MOST_TOWNS, _TOWNS_TRIED = 4, 6, 20
# A letter's width over the font's size, and the corners at which a label is tried.
_LETTER_WIDTH = 0.62
_CORNERS = (1, 1), (-1, 1), (1, -1), (-1, -1)
# The frame is widened until its height is between these shares of its width.
_SHAPES = 0.75, 1.0
_HALO: dict[str, Any] = {"path_effects": [withStroke(linewidth=1.8, foreground="white")]}


def plot_map(
    source: Any, *, ax: Axes | None = None, color: str = "time", added: bool = False
) -> Axes:
    """Draw the epicentres over coasts, borders and towns, with stars for the largest shocks.

    Parameters
    ----------
    source, ax
        As in `plot_magnitudes`. The coordinates are degrees of longitude and latitude.
    color
        ``"time"``, by the order of the events, ``"depth"`` or ``"plain"``.
    added
        Whether to show the added events.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.plot_map(cf.example("sequence")).get_ylabel()
    'Latitude (°N)'
    """
    check_choice("color", color, _COLORINGS)
    axes = checked_axes(ax, 4.0)
    draw_catalog(axes, Scene.events_of(source, added=added), color)
    return axes


def draw_catalog(axes: Axes, catalog: Catalog, color: str, *, is_small: bool = False) -> None:
    """A small map, as one panel of many, has no names and no key."""
    if not np.any(located(catalog) & ~catalog.added):
        raise CatalogError("This catalog has no epicentres, so there is no map.")
    paint = paint_events(catalog, color)
    recorded = dots_of(catalog, paint, ~catalog.added)
    layers, keys = [recorded], [key for key in paint.keys if key.ticks]
    if catalog.added.any():
        layers.insert(0, dots_of(catalog, palette.ADDED, catalog.added))
        keys = [*paint.keys, Key("added", [palette.ADDED])]
    bounds = _well_shaped(*frame_of(recorded))
    _draw_map(axes, bounds, layers, () if is_small else keys)
    if not is_small:
        _draw_names(axes, bounds, recorded)


def map_on_paper(
    title: str,
    bounds: Bounds,
    layers: Sequence[Dots],
    keys: Sequence[Key],
    field: Field | None,
    outline: Sequence[Sequence[float]],
) -> Figure:
    """What a live map shows."""
    axes = new_axes(5, 6)
    axes.set_title(title, fontsize=FONT_SIZE + 1)

    def moved(longitude: Floats) -> Floats:
        return longitude + 360 * np.round((np.mean(bounds[:2]) - longitude.mean()) / 360)

    if field is not None:
        paint, (left, right) = paint_field(field), moved(np.array(field.longitude))
        colours = to_rgba_array(list(paint.colours))[paint.shade]
        axes.imshow(colours, extent=(left, right, *field.latitude), origin="lower", zorder=0.5)
    if outline:
        ring = np.transpose([*outline, outline[0]])
        axes.plot(moved(ring[0]), ring[1], color=INK, linewidth=0.8, zorder=3)
    _draw_map(axes, bounds, layers, keys)
    _draw_names(axes, bounds, None)
    return whole_figure(axes)


def _squeeze(south: float, north: float) -> float:
    """A degree of longitude over one of latitude."""
    return float(np.cos(np.radians(np.clip((south + north) / 2, -85, 85))))


def _well_shaped(west: float, east: float, south: float, north: float) -> Bounds:
    squeeze, height = _squeeze(south, north), north - south
    across = max(east - west, height / _SHAPES[1] / squeeze) / 2
    up = max(height, (east - west) * squeeze * _SHAPES[0]) / 2
    x, y = (west + east) / 2, (south + north) / 2
    return x - across, x + across, max(y - up, -90), min(y + up, 90)


def _draw_map(axes: Axes, bounds: Bounds, layers: Sequence[Dots], keys: Sequence[Key]) -> None:
    west, east, south, north = bounds
    wider = west - 1, east + 1, south - 1, north + 1
    coast, ground = shores(wider), ListedColormap([_SEA, _LAND])
    axes.imshow(_land(coast, bounds), ground, vmin=0, vmax=1, extent=bounds, origin="lower")
    axes.plot(*borders(wider).T, color="0.7", linewidth=0.4, zorder=1)
    axes.plot(*coast.T, color="0.45", linewidth=0.5, zorder=1)

    magnitudes = np.concatenate([dots.magnitude for dots in layers] or [np.zeros(1)])
    middle = np.median(magnitudes) if len(magnitudes) else 0.0
    scale = (axes.bbox.width / axes.figure.dpi / 4.5) ** 2
    usual_size = np.clip(1e4 / (len(magnitudes) + 1), 0.3, 9)
    growth = (90 / usual_size) ** (1 / max(magnitudes.max(initial=middle) - middle, 2))
    for dots in layers:
        size = scale * usual_size * growth ** np.maximum(dots.magnitude - middle, 0)
        colours = to_rgba_array(list(dots.colours), 0.7)[dots.shade]
        place = unwrap(dots.longitude, (west + east) / 2), dots.latitude
        axes.scatter(*place, size, colours, linewidths=0, rasterized=True, zorder=2)

    squeeze, font = _squeeze(south, north), axes.xaxis.get_ticklabels()[0].get_fontsize()
    width_km = (east - west) * KM_PER_DEGREE * squeeze
    bar_km = round_step(width_km / 10)
    axes.plot([0.04, 0.04 + bar_km / width_km], [0.04, 0.04], INK, transform=axes.transAxes)
    axes.text(0.04, 0.06, f"{bar_km:g} km", transform=axes.transAxes, fontsize=font, **_HALO)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_formatter(lambda value, _: f"{unwrap(value, 0):g}".replace("-", "−"))
    axes.ticklabel_format(axis="y", useOffset=False)

    for key in (key for key in keys if key.ticks):
        ramp = ScalarMappable(cmap=LinearSegmentedColormap.from_list("", key.colours))
        bar = axes.figure.colorbar(
            ramp, ax=axes, location="bottom", shrink=0.7, aspect=35, pad=0.02
        )
        bar.set_ticks(np.linspace(0, 1, len(key.ticks)).tolist(), labels=key.ticks, fontsize=font)
        bar.set_label(key.label, fontsize=font)
        bar.outline.set_visible(False)  # type: ignore[operator]
    if handles := [dot_key(key.label, key.colours[0]) for key in keys if not key.ticks]:
        axes.legend(handles=handles, loc="lower right", fontsize=font, edgecolor="none")


def _land(coast: Floats, bounds: Bounds) -> Mask:
    """A raster, from the south-west, of what lies inside an odd number of the rings."""
    low, high = np.reshape(bounds, (2, 2)).T
    pixels = (coast - low) / (high - low) * _MASK_PIXELS
    land = np.zeros((_MASK_PIXELS, _MASK_PIXELS), bool)
    for ring in np.split(pixels, np.flatnonzero(np.isnan(pixels[:, 0]))):
        if len(ring) > 3:
            picture = Image.new("1", land.shape)
            ImageDraw.Draw(picture).polygon(ring[1:].ravel().tolist(), fill=1)
            land ^= np.asarray(picture)
    return land


def _draw_names(axes: Axes, bounds: Bounds, events: Dots | None) -> None:
    """The largest shocks, and then the largest towns for which there is room."""
    labels, centre = _Labels(axes, bounds), (bounds[0] + bounds[1]) / 2
    if events is not None:
        is_large = events.magnitude >= events.magnitude.max() - MAINSHOCK_RANGE
        for row in np.flatnonzero(is_large)[::-1][:_MOST_STARS]:
            place = float(unwrap(events.longitude[row], centre)), events.latitude[row]
            axes.plot(*place, "*", color="white", markeredgecolor=INK, markersize=9, mew=0.6)
            labels.add(place, f"M{events.magnitude[row]:.1f}", weight="bold")
    towns, named = towns_within(bounds[:2], bounds[2:]).take(np.s_[:_TOWNS_TRIED]), 0
    for town, east, north in zip(towns.name, towns.longitude, towns.latitude, strict=True):
        place = float(unwrap(east, centre)), north
        if named < _MOST_TOWNS and labels.add(place, town, color="0.25", parse_math=False):
            named += 1
            axes.plot(*place, "s", color="0.2", markersize=2)


class _Labels:
    """Names that keep clear of each other, of the scale bar and of the map's edge."""

    def __init__(self, axes: Axes, bounds: Bounds) -> None:
        self._axes, self._font = axes, axes.xaxis.get_ticklabels()[0].get_fontsize()
        self._low, self._high = np.reshape(bounds, (2, 2)).T
        # In points. The layout is not settled yet, and will take room for the ticks.
        axes.apply_aspect()
        self._size = 0.9 * np.array(axes.bbox.size) * 72 / axes.figure.dpi
        self._taken = [Bbox([[0, 0], self._size * [0.3, 0.13]])]

    def add(self, place: tuple[float, float], text: str, **style: Any) -> bool:
        """At the first corner of the place that has room, if any has."""
        at = (place - self._low) / (self._high - self._low) * self._size
        reach = np.array([_LETTER_WIDTH * len(text), 1.1]) * float(self._font) + 4
        for corner in _CORNERS:
            ends = np.sort([at, at + reach * corner], axis=0)
            is_inside = (ends >= 0).all() and (ends <= self._size).all()
            if is_inside and not Bbox(ends).count_overlaps(self._taken):
                self._taken.append(Bbox(ends))
                style["ha"] = "left" if corner[0] > 0 else "right"
                style["va"] = "bottom" if corner[1] > 0 else "top"
                style |= {"fontsize": self._font, "textcoords": "offset points", **_HALO}
                self._axes.annotate(text, place, (3 * corner[0], 2 * corner[1]), **style)
                return True
        return False

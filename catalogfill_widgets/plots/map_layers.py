"""What a map can show, and the colours that it gets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PIL import ImageColor

from .. import palette
from ..arrays import Floats, Mask
from ..catalog import Catalog
from ..geography import unwrap
from ..wording import describe_time, two_figures

# None of these is near the orange of added events, and each reads on light and on dark.
_EVENT_RAMP = ("#7b3294", "#3d63c9", "#1fa0b8", "#35b779", "#a8cf2e")
_FIELD_RAMP = ("#fff7c8", "#fdd07a", "#f68d45", "#d7402b", "#7f0f3a")
_SHADES = 48
# The far tail of a rate would otherwise take up most of the colours.
_MOST_DECADES = 4
# The frame leaves out this share of the events on each side, so that strays do not set the scale.
_STRAYS = 0.002
_LEAST_FRAME_DEGREES = 0.01


class Colours(NamedTuple):
    """One value for each event, shown on a ramp of colours from ``low`` to ``high``."""

    label: str
    values: ArrayLike
    low: float
    high: float
    ramp: Sequence[str] = _EVENT_RAMP


class Kinds(NamedTuple):
    """Events of named kinds, each as {label: (which events, colour)}. The others are grey."""

    kinds: Mapping[str, tuple[Mask, str]]


class Field(NamedTuple):
    """A raster: ``values[row, column]`` from the south-west, between outer edges. NaN is clear."""

    label: str
    values: ArrayLike
    longitude: tuple[float, float]
    latitude: tuple[float, float]
    log: bool = False
    #: The values at the ends of the colours, where these should hold still.
    limits: tuple[float, float] | None = None


class Pin(NamedTuple):
    """A label to click. Where pins crowd, the earlier ones show."""

    longitude: float
    latitude: float
    label: str
    tip: str


class Key(NamedTuple):
    """One entry of the legend: a colour, or a ramp with the values along it."""

    label: str
    colours: Sequence[str]
    ticks: Sequence[str] = ()


class Paint(NamedTuple):
    """For each item a number into ``colours``, whose first stands for no value."""

    shade: np.ndarray
    colours: Sequence[str]
    keys: Sequence[Key]


class Dots(NamedTuple):
    """The events of one layer, the largest last."""

    longitude: Floats
    latitude: Floats
    magnitude: Floats
    shade: np.ndarray
    colours: Sequence[str]


def paint_events(catalog: Catalog, colours: Colours | Kinds | str) -> Paint:
    """``colours`` may also be "time", "depth" or "plain"."""
    if isinstance(colours, Kinds):
        shade = np.zeros(len(catalog), np.uint8)
        for number, (rows, _) in enumerate(colours.kinds.values(), 1):
            shade[rows] = number
        keys = [Key(label, [colour]) for label, (_, colour) in colours.kinds.items()]
        return Paint(shade, [palette.MUTED, *(key.colours[0] for key in keys)], keys)
    if isinstance(colours, Colours):
        label, values, low, high, ramp = colours
        unit = (np.asarray(values, dtype=float) - low) / (high - low or 1)
        return _on_ramp(label, unit, ramp, [f"{low:.3g}", f"{high:.3g}"])
    recorded = ~catalog.added
    if colours == "time" and recorded.any():
        # By order, since most of a sequence comes in a small part of its time.
        times = catalog.time[recorded]
        ends = [describe_time(catalog, day) for day in times[[0, len(times) // 2, -1]]]
        ticks = ends if catalog.origin is None else [date.split()[0] for date in ends]
        return _on_ramp("", np.cumsum(recorded) / len(times), _EVENT_RAMP, ticks)
    if colours == "depth" and catalog.depth is not None and recorded.any():
        low, high = np.round(np.nanquantile(catalog.depth[recorded], [0.02, 0.98])) + 0.0
        unit = (catalog.depth - low) / (high - low or 1)
        return _on_ramp("", unit, _EVENT_RAMP, [f"{low:g} km", f"{high:g} km"])
    return paint_events(catalog, Kinds({"observed": (recorded, palette.OBSERVED)}))


def paint_field(field: Field) -> Paint:
    values = np.asarray(field.values, dtype=float)
    if field.log:
        values = np.log10(np.where(values > 0, values, np.nan))
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
    if field.limits:
        low, high = np.log10(field.limits) if field.log else field.limits
    elif field.log:
        low = max(low, high - _MOST_DECADES)
    ticks = [two_figures(10**x if field.log else x) for x in (low, (low + high) / 2, high)]
    paint = _on_ramp(field.label, (values - low) / (high - low or 1), _FIELD_RAMP, ticks)
    return paint._replace(colours=["#00000000", *paint.colours[1:]])


def _on_ramp(label: str, unit: Floats, ramp: Sequence[str], ticks: Sequence[str]) -> Paint:
    shade = np.nan_to_num(1 + np.clip(unit, 0, 1) * (_SHADES - 1)).round().astype(np.uint8)
    stops = np.linspace(0, _SHADES - 1, len(ramp))
    channels = np.transpose([ImageColor.getrgb(colour) for colour in ramp])
    mixed = np.transpose([np.interp(range(_SHADES), stops, channel) for channel in channels])
    colours = [f"#{bytes(rgb).hex()}" for rgb in mixed.round().astype(np.uint8).tolist()]
    return Paint(shade, [palette.MUTED, *colours], [Key(label, ramp, ticks)])


def located(catalog: Catalog) -> Mask:
    """Which events have an epicentre."""
    if catalog.longitude is None or catalog.latitude is None:
        return np.zeros(len(catalog), bool)
    return np.isfinite(catalog.longitude + catalog.latitude)


def dots_of(catalog: Catalog, paint: Paint | str, among: Mask | bool = True) -> Dots:
    """Some of the events of a catalog with epicentres, in their colours or in one."""
    assert catalog.longitude is not None and catalog.latitude is not None
    if isinstance(paint, str):
        paint = Paint(np.zeros(len(catalog), np.uint8), [paint], ())
    rows = np.flatnonzero(located(catalog) & among)
    rows = rows[np.argsort(np.round(10 * catalog.magnitude[rows]), kind="stable")]
    places = catalog.longitude[rows], catalog.latitude[rows]
    return Dots(*places, catalog.magnitude[rows], paint.shade[rows], paint.colours)


def frame_of(dots: Dots) -> list[float]:
    """Around the bulk of the events, and the largest one wherever it is."""
    sides = np.array([unwrap(dots.longitude), dots.latitude])
    bulk = np.quantile(sides, [_STRAYS, 1 - _STRAYS], axis=1, method="nearest")
    return frame_around(*np.vstack([bulk, sides[:, -1]]).T)


def frame_around(longitude: Floats, latitude: Floats) -> list[float]:
    """West, east, south and north, with a margin."""
    margin = max(0.05 * np.ptp(longitude), 0.05 * np.ptp(latitude), _LEAST_FRAME_DEGREES)
    ends = [(side.min() - margin, side.max() + margin) for side in (longitude, latitude)]
    return np.ravel(ends).tolist()

"""Charts of events that several panels draw. Each takes layers of one colour."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import scipy

from .. import palette
from ..arrays import Floats, read_only
from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.helmstetter import Helmstetter
from ..magnitudes import dither
from ..replenish.bepit.image import BepitImage, bepit_image
from ..replenish.bepit.result import BepitResult
from ..replenish.model import EtasReplenishment
from ..replenish.restore.method import RestoreResult
from ..wording import describe_time
from .axes import Axis, LogAxis, unit_axis
from .surface import Surface

SQUARE = unit_axis("Rank in time"), unit_axis("Rank in magnitude")
_LABELLED_EVENTS = 6
_CURVE_POINTS = 1200
# A line reads as a scribble once it has climbed this many heights of the plot.
_MOST_CLIMB = 4.0
_WIDEST_MEDIAN = 31
# A jump is sampled this many days on. At the very instant a G/H curve is infinite.
_AFTER_ONSET = 1 / 1440
_dithered: WeakKeyDictionary[Catalog, Floats] = WeakKeyDictionary()

ABOUT_EVENTS = (
    "Each dot is an earthquake, by time and magnitude. An empty wedge just after a large shock "
    "is the gap: small events happened there, but were not recorded."
)
ABOUT_FREQUENCY = (
    "How many events reach each magnitude. A complete catalog follows a straight line, the "
    "Gutenberg–Richter law, whose slope is b. Where the curve bends away at the left, small "
    "events are missing."
)
ABOUT_B = (
    "The b-value of the events above each cutoff, ± one standard error. It is too low while the "
    "cutoff lets in magnitudes that are partly missing, and levels off above them."
)


class Layer(NamedTuple):
    """Events of one kind."""

    label: str
    catalog: Catalog
    color: str


def observed_and_added(catalog: Catalog, source: Catalog | None = None) -> list[Layer]:
    """Give the ``source`` that was replenished, and its events are placed only once."""
    source = catalog if source is None else source
    observed = source.subset(~source.added) if source.added.any() else source
    layers = [Layer("observed", observed, palette.OBSERVED)]
    if catalog.added.any():
        layers.append(Layer("added", catalog.subset(catalog.added), palette.ADDED))
    return layers


def totals(replenished: Catalog, source: Catalog | None = None) -> list[Layer]:
    """All the events if some were added, and then the recorded ones."""
    observed, *added = observed_and_added(replenished, source)
    return [Layer("replenished", replenished, palette.ADDED)] * len(added) + [observed]


def dithered(catalog: Catalog) -> Floats:
    """Magnitudes spread over their bins, the same way at every redraw."""
    if catalog not in _dithered:
        spread = dither(catalog.magnitude, catalog.magnitude_step, np.random.default_rng(0))
        spread, labelled = np.array(spread), _largest(catalog)
        spread[labelled] = catalog.magnitude[labelled]  # They lie under their markers.
        _dithered[catalog] = read_only(spread)
    return _dithered[catalog]


def magnitude_axis(catalog: Catalog, mc: float | None = None) -> Axis:
    """From just below ``mc``, so that a handle on the floor is whole, to the largest event."""
    low = catalog.threshold(catalog.magnitude.min() if mc is None else mc)
    high = max(catalog.magnitude.max() + catalog.magnitude_step / 2, low + 1)
    margin = 0.04 * (high - low)
    return Axis("Magnitude", low - margin, high + margin + 0.1, 6)


def draw_magnitudes(plot: Surface, layers: Sequence[Layer]) -> None:
    """Magnitude against time, with a tooltip on the largest events of the first layer."""
    plot.events(*((layer.catalog.time, dithered(layer.catalog), layer.color) for layer in layers))
    for layer in layers:
        plot.key(layer.label, layer.color)
    _, catalog, color = layers[0]
    rows = _largest(catalog)
    tips = [_describe_event(catalog, row) for row in rows]
    plot.markers("largest", catalog.time[rows], catalog.magnitude[rows], color, size=40, tips=tips)


def _largest(catalog: Catalog) -> np.ndarray:
    count = min(_LABELLED_EVENTS, len(catalog))
    return (
        np.sort(np.argpartition(-catalog.magnitude, count - 1)[:count]) if count else np.arange(0)
    )


def _describe_event(catalog: Catalog, row: int) -> str:
    text = f"M{catalog.magnitude[row]:.1f}, {describe_time(catalog, catalog.time[row])}"
    return f"{text}, {catalog.extra['event_id'][row]}" if "event_id" in catalog.extra else text


def draw_cumulative(
    plot: Surface, layers: Sequence[Layer], time_axis: Axis, *, has_key: bool = False
) -> None:
    times = time_axis.grid(400)
    counts = [np.searchsorted(layer.catalog.time, times, side="right") for layer in layers]
    with plot.drawing(time_axis, Axis.from_zero("Events", *counts)):
        for layer, count in zip(layers, counts, strict=True):
            plot.line(layer.label, times, count, layer.color)
            if has_key:
                plot.key(layer.label, layer.color)


def draw_curve(plot: Surface, curve: CompletenessCurve, mc: float, color: str) -> None:
    """Mc(t) as a line."""
    times, levels, _ = _readable(plot, curve, mc)
    plot.line("curve", times, levels, color)


def draw_gap(plot: Surface, curve: CompletenessCurve, mc: float) -> None:
    """Mc(t), with the gap under it shaded."""
    times, levels, is_smoothed = _readable(plot, curve, mc)
    plot.band("gap", times, mc, levels, palette.MUTED)
    plot.line("curve", times, levels, plot.ink)
    plot.key("Mc(t), smoothed" if is_smoothed else "Mc(t)", plot.ink)


def _readable(plot: Surface, curve: CompletenessCurve, mc: float) -> tuple[Floats, Floats, bool]:
    """The curve, sampled evenly along the axis and at each jump, and whether it was smoothed.

    A blind time's curve leaps after every event. A running median takes out those spikes, and
    leaves a lasting jump and a steady fall as they are. Each spike of a G/H curve is meant.
    """
    top, even = float(plot.y_axis.from_unit(0.99)), plot.x_axis.grid(_CURVE_POINTS)
    onsets = curve.onsets[(curve.onsets >= even[0]) & (curve.onsets <= even[-1])]
    times = np.union1d(even, [onsets, onsets + _AFTER_ONSET])
    levels, width = np.clip(curve(times), mc, top), 1
    widest = 1 if isinstance(curve, Helmstetter) else _WIDEST_MEDIAN
    while _climb(plot.y_axis.to_unit(levels)) > _MOST_CLIMB and width < widest:
        times, width = even, 2 * width + 1
        levels = scipy.ndimage.median_filter(np.clip(curve(even), mc, top), width, mode="nearest")
    return times, levels, width > 1


def _climb(heights: Floats) -> float:
    return float(np.diff(heights).clip(min=0).sum())


def count_axis(*catalogs: Catalog, label: str = "Events ≥ M") -> LogAxis:
    """Up to a half decade, so that it holds still under small changes."""
    decades = np.ceil(2 * np.log10(max(map(len, catalogs)))) / 2
    return LogAxis(label, 0.7, 10 ** (decades + 0.2))


def draw_frequency_magnitude(plot: Surface, layers: Sequence[Layer]) -> None:
    """The number of events at or above each magnitude."""
    for layer in layers:
        magnitudes = np.sort(layer.catalog.magnitude)
        levels = np.unique(magnitudes[np.searchsorted(magnitudes, plot.x_axis.grid(120)) - 1])
        counts = len(magnitudes) - np.searchsorted(magnitudes, levels)
        plot.line(layer.label, levels, counts, layer.color)


def draw_b_line(plot: Surface, mc: float, count: float, b_value: float, color: str) -> None:
    """The Gutenberg–Richter law through ``count`` events at ``mc``."""
    last = mc + np.log10(max(count, 1) / plot.y_axis.low) / b_value
    ends = np.array([mc, min(last, plot.x_axis.high)])
    plot.line("b", ends, count * 10 ** (-b_value * (ends - mc)), color, dashed=True)


def draw_gutenberg_richter(
    plot: Surface, layers: Sequence[Layer], mc: float, b_value: float, *, has_key: bool = True
) -> None:
    """The layers' frequency–magnitude curves, and the law through the first one's total."""
    catalog = layers[0].catalog
    magnitudes = replace(magnitude_axis(catalog, mc), tick_count=5)
    with plot.drawing(magnitudes, count_axis(*(layer.catalog for layer in layers))):
        draw_frequency_magnitude(plot, layers)
        draw_b_line(plot, mc, len(catalog), b_value, plot.ink)
        if has_key:
            for layer in layers:
                plot.key(layer.label, layer.color)
            plot.key(f"b = {b_value:.2f}", plot.ink)


def draw_image(
    plot: Surface, image: BepitImage, region: Region | None = None, *added: Floats
) -> None:
    """A BEPIT image with a region on it. ``added`` is the x and y of added events."""
    _draw_square(plot, (image.x, image.y), added, image.outline(region) if region else [])


def draw_restored_image(
    plot: Surface, result: BepitResult | RestoreResult | EtasReplenishment, region: Region
) -> None:
    """BEPIT's own restored image, or for another method the image of its catalog."""
    if isinstance(result, BepitResult):
        return draw_image(plot, result.restored, region, *result.added_image)
    image = bepit_image(result.catalog, result.mc, 0)
    is_added = result.catalog.added[result.catalog.above(result.mc)]
    observed, added = ((image.x[rows], image.y[rows]) for rows in (~is_added, is_added))
    return _draw_square(plot, observed, added, image.outline(region))


def _draw_square(
    plot: Surface, observed: Sequence[Floats], added: Sequence[Floats], parts: list[Floats]
) -> None:
    outlines = [(part[:, 0], part[:, 1]) for part in parts]
    layers = [
        (xy[0], xy[1], c) for xy, c in ((observed, palette.OBSERVED), (added, palette.ADDED)) if xy
    ]
    with plot.drawing(*SQUARE):
        plot.events(*layers)
        if sum(_climb(y) for _, y in outlines) <= _MOST_CLIMB:
            plot.shapes("region", outlines, plot.ink, opacity=0, stroke=1)
        else:
            plot.shapes("ragged region", outlines, palette.MUTED, opacity=0.3)


def draw_count_histograms(
    plot: Surface, runs: Sequence[tuple[str, np.ndarray, str]], happened: int | None
) -> None:
    """Simulated counts as (name, counts, colour), and a line at the count that happened."""
    top = (
        max(np.median([np.quantile(counts, 0.95) for _, counts, _ in runs]), happened or 0, 5) * 1.4
    )
    edges = np.arange(-0.5, top + 1, np.ceil(top / 40))
    shares = [np.histogram(counts, edges)[0] / len(counts) for _, counts, _ in runs]
    with plot.drawing(
        Axis("Events", edges[0], edges[-1], 4), Axis.from_zero("Share of runs", 0.01, *shares)
    ):
        for (name, _, color), share in zip(runs, shares, strict=True):
            plot.histogram(name, edges, share, color)
        if happened is not None:
            plot.vertical("happened", happened)
            plot.key("happened", plot.ink)

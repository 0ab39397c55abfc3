"""Charts of events that several panels draw. Each takes layers of one colour."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ... import palette
from ...arrays import Floats, read_only
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve
from ...magnitudes import dither
from ...wording import describe_time
from .axes import Axis, LogAxis
from .plot import INK, Plot

_LABELLED_EVENTS = 6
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


def dithered(catalog: Catalog) -> Floats:
    """Magnitudes spread over their bins, the same way at every redraw."""
    if catalog not in _dithered:
        spread = dither(catalog.magnitude, catalog.magnitude_step, np.random.default_rng(0))
        _dithered[catalog] = read_only(spread)
    return _dithered[catalog]


def magnitude_axis(catalog: Catalog, mc: float | None = None) -> Axis:
    """From just below ``mc``, so that a handle on the floor is whole, to the largest event."""
    low = catalog.threshold(catalog.magnitude.min() if mc is None else mc)
    high = max(catalog.magnitude.max() + catalog.magnitude_step / 2, low + 1)
    margin = 0.04 * (high - low)
    return Axis("Magnitude", low - margin, high + margin + 0.1, 6)


def draw_magnitudes(plot: Plot, layers: Sequence[Layer]) -> None:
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


def draw_cumulative(plot: Plot, layers: Sequence[Layer], time_axis: Axis) -> None:
    times = time_axis.grid()
    counts = [np.searchsorted(layer.catalog.time, times, side="right") for layer in layers]
    with plot.drawing(time_axis, Axis.from_zero("Events", *counts)):
        for layer, count in zip(layers, counts, strict=True):
            plot.line(layer.label, times, count, layer.color)


def draw_curve(plot: Plot, curve: CompletenessCurve, mc: float, color: str) -> None:
    """Mc(t), sampled evenly on the screen and on both sides of each jump."""
    times = np.union1d(plot.x_axis.grid(400), [curve.onsets, np.nextafter(curve.onsets, np.inf)])
    levels = np.clip(curve(times), mc, float(plot.y_axis.from_unit(0.99)))
    plot.line("curve", times, levels, color)


def count_axis(*catalogs: Catalog, label: str = "Events ≥ M") -> LogAxis:
    """Up to a half decade, so that it holds still under small changes."""
    decades = np.ceil(2 * np.log10(max(map(len, catalogs)))) / 2
    return LogAxis(label, 0.7, 10 ** (decades + 0.2))


def draw_frequency_magnitude(plot: Plot, layers: Sequence[Layer]) -> None:
    """The number of events at or above each magnitude."""
    for layer in layers:
        magnitudes = np.sort(layer.catalog.magnitude)
        levels = np.unique(magnitudes[np.searchsorted(magnitudes, plot.x_axis.grid(120)) - 1])
        counts = len(magnitudes) - np.searchsorted(magnitudes, levels)
        plot.line(layer.label, levels, counts, layer.color)


def draw_b_line(plot: Plot, mc: float, count: float, b_value: float, color: str) -> None:
    """The Gutenberg–Richter law through ``count`` events at ``mc``."""
    last = mc + np.log10(max(count, 1) / plot.y_axis.low) / b_value
    ends = np.array([mc, min(last, plot.x_axis.high)])
    plot.line("b", ends, count * 10 ** (-b_value * (ends - mc)), color, dashed=True)


def draw_count_histograms(
    plot: Plot, runs: Sequence[tuple[str, np.ndarray, str]], happened: int | None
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
            plot.key("happened", INK)

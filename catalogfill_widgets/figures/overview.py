"""The overview of a replenishment.

BEPIT's follows Zhuang et al. (2019), figure 7; RESTORE's, Stallone and Falcone (2021), figures 3-5.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .. import palette
from ..arrays import Floats, Mask
from ..completeness.magnitudes.bins import Bins
from ..completeness.windows.curve import WindowCurve
from ..errors import CatalogError
from ..geography import unwrap
from ..magnitudes import snap_up
from ..replenish.bepit.image import BepitImage
from ..replenish.bepit.result import BepitResult
from ..replenish.model import EtasReplenishment
from ..replenish.restore.method import RestoreResult
from .events import Events
from .sheet import FONT_SIZE, INK, add_key, count_up, draw_dots, letter, log_up, new_sheet


def plot_overview(result: BepitResult | RestoreResult | EtasReplenishment) -> Figure:
    """Draw a replenishment in six panels.

    For BEPIT they are those of Zhuang et al. (2019), figure 7: the record, its image, the
    restored image, that image filled, the replenished record and the cumulative counts. For
    RESTORE they follow Stallone and Falcone (2021), figures 3 to 5: magnitude against event
    number before and after, Mc(t), magnitude against time, the magnitude counts and the map.

    Parameters
    ----------
    result
        From `bepit`, `restore`, or `replenish_etas`, which gets the panels of RESTORE.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its ``savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> figure = cf.plot_overview(cf.bepit(cf.example().observed, 2.0, seed=0))
    >>> figure.axes[1].get_title("left")
    '(b) Observed image'
    """
    if isinstance(result, BepitResult):
        return bepit_overview(result)
    if isinstance(result, RestoreResult):
        return restore_overview(result, "RESTORE")
    if isinstance(result, EtasReplenishment):
        return restore_overview(result, "the fitted ETAS model")
    raise CatalogError(
        "plot_overview() takes the result of bepit() or restore(), or of replenish_etas(), "
        f"not a {type(result).__name__}."
    )


_OUTLINE = 0.6


def bepit_overview(result: BepitResult) -> Figure:
    events = Events.of(result.catalog, result.mc)
    figure, panels = new_sheet(events.title("BEPIT"), 2, 3)
    recorded, observed, restored, filled, replenished, counts = panels
    among = len(events.catalog)

    events.draw_recorded(recorded)
    _outline(
        recorded, [np.c_[events.clock(part[:, 0]), part[:, 1]] for part in result.region.parts]
    )
    draw_dots(filled, *result.added_image, palette.ADDED, among=among)
    images = {observed: result.image, restored: result.restored, filled: result.restored}
    for axes, image in images.items():
        _draw_image(axes, image, among if axes is filled else len(image.x))
        _outline(axes, image.outline(result.region))
    events.draw_replenished(replenished)
    _draw_bepit_counts(counts, events)

    titles = {
        recorded: "Recorded",
        observed: "Observed image",
        restored: "Restored image",
        filled: "Restored image, filled",
        replenished: events.history_title,
        counts: "Cumulative number",
    }
    letter(titles.items())
    region = Patch(facecolor="none", edgecolor=INK, linewidth=_OUTLINE, label="missing region")
    add_key(figure, [*events.key(), region])
    return figure


def _draw_image(axes: Axes, image: BepitImage, among: int) -> None:
    draw_dots(axes, image.x, image.y, palette.OBSERVED, among=among)
    axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    axes.set(xlabel="Transformed time", ylabel="Transformed magnitude")


def _outline(axes: Axes, parts: list[Floats]) -> None:
    shapes = PolyCollection(parts, facecolor="none", edgecolor=INK, linewidth=_OUTLINE, zorder=3)
    axes.add_collection(shapes, autolim=False)


def _draw_bepit_counts(axes: Axes, events: Events) -> None:
    catalog = events.catalog
    curves = {palette.ADDED: catalog.time, palette.OBSERVED: catalog.time[~catalog.added]}
    for color, times in curves.items():
        days = np.r_[catalog.start, times, catalog.end]
        counts = np.r_[np.arange(len(times) + 1), len(times)]
        axes.step(events.clock(days), counts, where="post", color=color, linewidth=1.2)
    events.clock.rule(axes, catalog.start, catalog.end)
    count_up(axes, "Events")


_GAP_OPACITY = 0.25
# Nearer the poles than this cosine, a true-shaped map would be a sliver.
_LEAST_COSINE = 0.1


def restore_overview(result: RestoreResult | EtasReplenishment, method: str) -> Figure:
    events = Events.of(result.catalog, result.mc)
    figure, panels = new_sheet(events.title(method), 2, 3)
    before, after, completeness, history, counts, places = panels

    _draw_by_number(before, events, ~events.added)
    _draw_by_number(after, events, np.ones_like(events.added))
    _draw_completeness(completeness, events, result)
    events.draw_replenished(history)
    _draw_restore_counts(counts, events, result.b_value)
    _draw_map(places, events)

    titles = {
        before: "Recorded",
        after: "Replenished",
        completeness: "Completeness",
        history: events.history_title,
        counts: "Magnitude counts",
        places: "Epicentres",
    }
    letter(titles.items())
    key = [
        Line2D([], [], color=INK, linewidth=0.8, label="Mc(t)"),
        Patch(color=palette.MUTED, alpha=_GAP_OPACITY, linewidth=0, label="gap"),
        Line2D([], [], color=INK, linewidth=0.8, linestyle="--", label=f"b = {result.b_value:.2f}"),
    ]
    add_key(figure, events.key() + key)
    return figure


def _draw_by_number(axes: Axes, events: Events, shown: Mask) -> None:
    numbers = np.cumsum(shown, dtype=float)
    events.draw_magnitudes(axes, numbers, shown)
    axes.set(xlabel="Event number", xlim=(0, numbers.max(initial=1)))
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:,.0f}")


def _draw_completeness(
    axes: Axes, events: Events, result: RestoreResult | EtasReplenishment
) -> None:
    clock, curve, start, end = events.clock, result.curve, result.catalog.start, result.catalog.end
    for gap in curve.gaps(float(snap_up(result.mc, result.catalog.magnitude_step)), start, end):
        axes.axvspan(*clock(gap), color=palette.MUTED, alpha=_GAP_OPACITY, linewidth=0)
    if isinstance(curve, WindowCurve):
        times = curve.window_times
        draw_dots(axes, clock(times), curve.window_mc, palette.OBSERVED, among=len(times))
    knots = curve.knots(start, end)
    levels = curve(knots).clip(result.mc, events.magnitude.max())
    axes.step(clock(knots), levels, where="pre", color=INK, linewidth=0.8)
    axes.set_ylabel("Mc")
    clock.rule(axes, start, end)


def _draw_restore_counts(axes: Axes, events: Events, b_value: float) -> None:
    catalog = events.catalog
    bins = Bins.covering(catalog.magnitude, catalog.magnitude_step, events.mc)
    replenished = bins.count(catalog.magnitude)
    recorded = bins.count(catalog.magnitude[~events.added])
    magnitudes = bins.cutoff(np.arange(len(replenished)))
    for color, counts in ((palette.ADDED, replenished), (palette.OBSERVED, recorded)):
        draw_dots(axes, magnitudes[counts > 0], counts[counts > 0], color, among=len(counts))
    shares = 10 ** (-b_value * (magnitudes - magnitudes[0]))
    law = len(catalog) * shares / shares.sum()
    axes.plot(magnitudes[law > 0.5], law[law > 0.5], "--", color=INK, linewidth=0.8)
    axes.set(xlabel="Magnitude", ylabel="Events in each bin")
    log_up(axes)


def _draw_map(axes: Axes, events: Events) -> None:
    longitude, latitude = events.catalog.longitude, events.catalog.latitude
    if longitude is None or latitude is None or np.isnan(longitude + latitude).all():
        axes.text(0.5, 0.5, "The catalog has\nno epicentres.", ha="center", fontsize=FONT_SIZE)
        axes.set(xticks=[], yticks=[])
        return
    longitude = unwrap(longitude)
    for color, rows in ((palette.OBSERVED, ~events.added), (palette.ADDED, events.added)):
        draw_dots(axes, longitude[rows], latitude[rows], color, among=len(latitude))
    cosine = max(np.cos(np.radians(np.nanmedian(latitude))), _LEAST_COSINE)
    axes.set_aspect(1 / cosine, adjustable="datalim")
    axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    axes.locator_params(nbins=4)
    axes.ticklabel_format(useOffset=False)

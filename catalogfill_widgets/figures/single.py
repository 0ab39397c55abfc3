"""The main plots of a catalog, one at a time, for a figure of the user's own making."""

from typing import Any

from matplotlib.axes import Axes

from ..completeness.magnitudes.b_change import BComparison, BThroughTime
from ..errors import CatalogError
from ..plots import events
from ..plots.b_change import draw_b_through_time
from ..replenish.bepit.image import bepit_image
from ..replenish.bepit.result import BepitResult
from .paper import TOP_ROW, Paper, checked_axes
from .scene import Scene, snapshot_of, time_axis_of


def plot_magnitudes(
    source: Any, *, ax: Axes | None = None, time: str = "log", added: bool = True
) -> Axes:
    """Draw magnitude against time, with Mc(t) and the gap under it.

    A curve that is too ragged to read, as a blind time's is, is drawn as its running median.

    Parameters
    ----------
    source
        A `Study`, anything that one starts from, or the result of `bepit`, `restore` or
        `replenish_etas`.
    ax
        The axes to draw on. By default those of a new figure.
    time
        ``"log"`` for log time that starts afresh at each large shock, ``"date"`` or ``"number"``.
        The coordinate is always the catalog's time in days, so
        ``ax.axvline(catalog.to_days(date))`` marks a date.
    added
        Whether to show the added events.

    Returns
    -------
    matplotlib.axes.Axes
        A notebook shows them, and ``.figure.savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.plot_magnitudes(cf.example("sequence")).get_xlabel()
    'Time since each large shock'
    """
    paper = Paper(ax, TOP_ROW)
    draw_history(paper, Scene.of(source, added=added), time)
    return paper.axes


def plot_bepit_image(source: Any, *, ax: Axes | None = None, restored: bool = False) -> Axes:
    """Draw the events by their rank in time and in magnitude, where a gap is a blank patch.

    Parameters
    ----------
    source, ax
        As in `plot_magnitudes`.
    restored
        True for the image after replenishing, which should be even.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.plot_bepit_image(cf.example("sequence"), restored=True).get_ylabel()
    'Rank in magnitude'
    """
    scene, paper = Scene.of(source, added=restored), Paper(checked_axes(ax, 3.5), corner=None)
    if restored:
        assert scene.result is not None
        events.draw_restored_image(paper, scene.result, scene.region)
    else:
        result = scene.result
        image = (
            result.image
            if isinstance(result, BepitResult)
            else bepit_image(scene.recorded, scene.mc, 0)
        )
        events.draw_image(paper, image, scene.region)
    return paper.axes


def plot_frequency_magnitude(source: Any, *, ax: Axes | None = None, added: bool = True) -> Axes:
    """Draw the number of events at or above each magnitude, with the Gutenberg–Richter law.

    Parameters
    ----------
    source, ax, added
        As in `plot_magnitudes`. The law has the b of the events above Mc(t).

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.plot_frequency_magnitude(cf.example("sequence")).get_yscale()
    'log'
    """
    scene, paper = Scene.of(source, added=added), Paper(ax)
    events.draw_gutenberg_richter(paper, events.totals(scene.replenished), scene.mc, scene.b_value)
    return paper.axes


def plot_cumulative(
    source: Any, *, ax: Axes | None = None, time: str = "log", added: bool = True
) -> Axes:
    """Draw the number of events so far, as recorded and as replenished.

    Parameters
    ----------
    source, ax, time, added
        As in `plot_magnitudes`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> [line.get_gid() for line in cf.plot_cumulative(cf.example("sequence")).lines]
    ['replenished', 'observed']
    """
    paper = Paper(ax, "upper left")
    draw_counts(paper, Scene.of(source, added=added), time)
    return paper.axes


def plot_b_through_time(
    source: Any, comparison: BComparison | None = None, *, ax: Axes | None = None, time: str = "log"
) -> Axes:
    """Draw b-positive through time, with its 95% band.

    Parameters
    ----------
    source
        The result of `b_through_time`, a `Study`, or anything that one starts from.
    comparison
        The result of `compare_b`, to show its two periods. A study brings its own, if they are set.
    ax, time
        As in `plot_magnitudes`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.plot_b_through_time(cf.b_through_time(cf.example("sequence").observed)).get_ylabel()
    'b'
    """
    if not isinstance(comparison, BComparison | None):
        raise CatalogError("comparison must be the result of compare_b().")
    if not isinstance(source, BThroughTime):
        snapshot = snapshot_of(source)
        if comparison is None and (snapshot.given("b_before") or snapshot.given("b_after")):
            comparison = snapshot.b_comparison
        source = snapshot.b_through_time
    recorded, paper = source.catalog.select(min_magnitude=source.mc), Paper(ax, "best")
    draw_b_through_time(paper, source, time_axis_of(recorded.without_added(), time), comparison)
    if comparison is None and (first := source.to_dataframe()["time"].iloc[0]) < recorded.end:
        paper.axes.set_xlim(left=first)
    return paper.axes


def draw_history(paper: Paper, scene: Scene, time: str = "log") -> None:
    sizes = events.magnitude_axis(scene.recorded, scene.mc)
    if paper.corner == TOP_ROW:  # The legend must not hide a large shock.
        sizes = sizes.between(sizes.low, float(sizes.from_unit(1.12)))
    with paper.drawing(scene.time_axis(time), sizes):
        events.draw_magnitudes(paper, scene.layers)
        events.draw_gap(paper, scene.curve, scene.mc)


def draw_counts(paper: Paper, scene: Scene, time: str = "log") -> None:
    axis = scene.time_axis(time)
    events.draw_cumulative(paper, events.totals(scene.replenished), axis, has_key=True)

"""A forecast's range through its window, and a replayed sequence."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from ..catalog import Catalog
from ..errors import CatalogError
from ..forecasting.aftershocks import AftershockForecast
from ..forecasting.etas import Forecast
from ..forecasting.replay import ForecastReplay
from ..plots.axes import Axis
from ..plots.forecast import FORECAST, draw_outlook, draw_replay
from ..wording import describe_time
from .paper import Paper
from .scene import snapshot_of
from .sheet import add_key, letter, new_sheet, whole_figure


def plot_forecast(source: Any, happened: Catalog | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a forecast's cumulative count through its window, with 50% and 90% ranges.

    Parameters
    ----------
    source
        The result of `forecast_aftershocks` or `forecast`, a `Study`, or anything that one starts
        from.
    happened
        A catalog that runs on into the window, to show its count. A study brings its own.
    ax
        As in `plot_magnitudes`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed
    >>> week = cf.forecast_aftershocks(catalog, 7, start=121, min_magnitude=3, seed=0)
    >>> cf.plot_forecast(week, catalog).get_ylabel()
    'Events of M ≥ 3'
    """
    if not isinstance(source, AftershockForecast | Forecast):
        snapshot = snapshot_of(source)
        source = snapshot.aftershock_forecast
        if happened is None and snapshot.selected.end > source.start:
            happened = snapshot.selected
    paper = Paper(ax, "upper left")
    draw_outlook(paper, source, None if happened is None else source.compare(happened))
    clock = source.model.catalog if isinstance(source, Forecast) else source.catalog
    paper.axes.set_xlabel(f"Days after {describe_time(clock, source.start)}")
    return paper.axes


def plot_replay(replay: ForecastReplay, *, ax: Axes | None = None) -> Figure:
    """Draw a replay: the events, each forecast beside what happened, and the errors.

    Parameters
    ----------
    replay
        From `replay_forecasts`.
    ax
        Axes on which to draw just the ranges and what happened.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its ``savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> replay = cf.replay_forecasts(cf.example("sequence").observed, 1, [120.5, 122], seed=0)
    >>> cf.plot_replay(replay).axes[1].get_title("left")
    '(b) Count in the window that follows each start'
    """
    if not isinstance(replay, ForecastReplay):
        raise CatalogError(
            f"plot_replay() takes the result of replay_forecasts(), not a {type(replay).__name__}."
        )
    if ax is not None:
        draw_replay(Paper(ax, "best"), replay)
        return whole_figure(ax)
    table, shock = replay.to_dataframe(), replay.mainshock
    title = replay._title().replace(", and the", ",\nand the")
    figure, panels = new_sheet(title, 3, 1, height_ratios=(2, 4, 2), row_height=1.6)
    events, counts, errors = (Paper(axes, corner=None) for axes in panels)
    draw_replay(counts, replay)
    days = counts.x_axis.between(counts.x_axis.low, (table["start"] + table["days"]).max())
    counts.axes.set_xlim(days.low, days.high)
    shown = replay.catalog.select(start=shock.time, min_magnitude=replay.forecasts[0].min_magnitude)
    with events.drawing(days, Axis.around("Magnitude", shown.magnitude, shock.magnitude)):
        events.events((shown.time - shock.time, shown.magnitude, palette.OBSERVED))
    scores = table["error"], table["baseline_error"]
    with errors.drawing(days, Axis.from_zero("Ranked score", *scores)):
        errors.line("error", table["start"], scores[0], FORECAST)
        errors.line("baseline", table["start"], scores[1], palette.MUTED, dashed=True)
    for axes in panels[:-1]:
        axes.set_xlabel("")
    titles = "Events", "Count in the window that follows each start", "Error (lower is better)"
    letter(zip(panels, titles, strict=True))
    key = {"50% and 90% ranges": FORECAST, "happened": Paper.ink}
    key |= {"happened, outside the 90%": palette.ALERT, "baseline": palette.MUTED}
    add_key(figure, [counts.handle(*entry) for entry in key.items()])
    return figure

"""A replayed sequence: each forecast's range beside the count that then happened."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from .. import palette
from ..errors import CatalogError
from ..forecasting.replay import ForecastReplay
from .sheet import INK, add_key, draw_dots, letter, new_sheet

_RANGES = {0.9: 1.0, 0.5: 4.0}  # the width of each level's line
_FORECAST = palette.KERNEL["etas"]
_HAPPENED: dict = {"linestyle": "none", "marker": "o", "markersize": 3.5, "color": INK}
_BASELINE: dict = {"color": palette.MUTED, "linewidth": 0.9, "linestyle": "--"}


def plot_replay(replay: ForecastReplay) -> Figure:
    """Draw a replay: the events, each forecast beside what happened, and the errors.

    Parameters
    ----------
    replay
        From `replay_forecasts`.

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
    table, least = replay.to_dataframe(), replay.forecasts[0].min_magnitude
    figure, (events, counts, errors) = new_sheet(
        replay._title(), 3, 1, sharex=True, height_ratios=(2, 4, 2), row_height=1.5
    )
    shown = replay.catalog.select(start=replay.mainshock.time, min_magnitude=least)
    draw_dots(events, shown.time - shown.start, shown.magnitude, palette.OBSERVED, among=len(shown))
    events.set_ylabel("Magnitude")
    _draw_counts(counts, replay)
    counts.set_ylabel(f"Events of M ≥ {least:g}")
    errors.plot(table["start"], table["baseline_error"], marker=".", markersize=4, **_BASELINE)
    errors.plot(table["start"], table["error"], marker=".", color=_FORECAST, linewidth=1.2)

    span = table["start"].min() / 2, (table["start"] + table["days"]).max()
    errors.set(xscale="log", xlim=span, ylim=(0, None))
    errors.set(xlabel="Days after the mainshock", ylabel="Ranked score")
    errors.xaxis.set_major_formatter(FuncFormatter(lambda days, position: f"{days:g}"))
    errors.xaxis.set_minor_formatter(NullFormatter())
    titles = "Events", "Count in the window that follows each start", "Error (lower is better)"
    letter(zip((events, counts, errors), titles, strict=True))
    key = [
        Line2D([], [], color=_FORECAST, linewidth=width, label=f"{level:.0%} range")
        for level, width in _RANGES.items()
    ]
    add_key(
        figure,
        [
            *key,
            Line2D([], [], label="happened", **_HAPPENED),
            Line2D(
                [], [], label="happened, outside the 90%", **{**_HAPPENED, "color": palette.ALERT}
            ),
            Line2D([], [], label="baseline", **_BASELINE),
        ],
    )
    return figure


def _draw_counts(axes: Axes, replay: ForecastReplay) -> None:
    """On a scale of ln(1 + count), which is the scale of the score and has room for 0."""
    table = replay.to_dataframe()
    for level, width in _RANGES.items():
        low, high = np.log1p([forecast.interval(level) for forecast in replay.forecasts]).T
        axes.vlines(table["start"], low, high, color=_FORECAST, linewidth=width)
    axes.plot(table["start"], np.log1p(table["baseline_median"]), **_BASELINE)
    is_inside = table["happened"].between(table["low"], table["high"])
    for rows, color in ((table[is_inside], INK), (table[~is_inside], palette.ALERT)):
        axes.plot(rows["start"], np.log1p(rows["happened"]), **{**_HAPPENED, "color": color})
    bottom, top = axes.get_ylim()
    ticks = np.append(0, np.outer(10 ** np.arange(7), [1, 3]))
    axes.set_yticks(np.log1p(ticks), [f"{tick:,}" for tick in ticks])
    axes.set_ylim(bottom, top)

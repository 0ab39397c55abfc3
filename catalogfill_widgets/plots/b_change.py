"""The b-value through time, and in two periods."""

import numpy as np

from .. import palette
from ..completeness.magnitudes.b_change import BComparison, BThroughTime
from .axes import Axis
from .surface import Surface

PERIOD_COLORS = {"before": palette.TRUE, "after": palette.CENSORED}
ABOUT_B_THROUGH_TIME = (
    "b-positive in a moving window, drawn at the window's last event, with a 95% band. It uses "
    "only the rises from one recorded event to the next, so neither the gap nor added events move "
    "it. The dashed line is the whole catalog's. A constant b leaves the band now and then."
)


def draw_b_through_time(
    plot: Surface, curve: BThroughTime, time_axis: Axis, comparison: BComparison | None = None
) -> None:
    table = curve.to_dataframe()
    periods = {} if comparison is None else comparison.to_dataframe().to_dict("index")
    limits = [period[end] for period in periods.values() for end in ("low", "high")]
    values = Axis.around("b", table["low"], table["high"], limits, 0.8, 1.2, tick_count=4)
    # Each value holds until the next. A slope between them would seem to know what is to come.
    times = np.r_[np.repeat(table["time"], 2)[1:], curve.catalog.end]
    b_value, low, high = (np.repeat(table[name], 2) for name in ("b_value", "low", "high"))
    with plot.drawing(time_axis, values):
        plot.band("band", times, low, high, palette.OBSERVED)
        plot.line("b", times, b_value, palette.OBSERVED)
        plot.horizontal("whole", curve.b_value)
        plot.key("b-positive, 95%", palette.OBSERVED)
        for name, period in periods.items():
            ends, color = [period["start"], period["end"]], PERIOD_COLORS[str(name)]
            plot.band(f"{name} band", ends, period["low"], period["high"], color)
            plot.line(str(name), ends, np.full(2, period["b_value"]), color)
            plot.key(str(name), color)

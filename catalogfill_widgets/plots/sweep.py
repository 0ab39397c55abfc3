"""Estimates against the magnitude cutoff, after Zhuang et al. (2017), figure 4."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import palette
from .axes import Axis, LogAxis
from .surface import Surface


class Quantity(NamedTuple):
    meaning: str
    symbol: str
    unit: str = ""
    is_log: bool = True


QUANTITIES = {
    "mu": Quantity("Background rate", "μ", "per day"),
    "k": Quantity("Productivity", "K"),
    "a": Quantity("Direct aftershocks", "A"),
    "c": Quantity("Delay", "c", "days"),
    "alpha": Quantity("Growth with magnitude", "α", is_log=False),
    "p": Quantity("Decay", "p", is_log=False),
}
MODEL_PARAMETERS = {"etas": tuple(QUANTITIES), "omori": ("k", "c", "p")}
ABOUT_SWEEP = "Refitted to the events above each cutoff, with the fit's own 95% interval."

_NORMAL_95 = 1.96
#: A fit whose standard error is more than this share of its estimate would squash the rest.
_WILD_ERROR = 1.5


def is_known(table: pd.DataFrame, name: str, within: float) -> pd.Series:
    """Which fits have a standard error under this share of their estimate."""
    return (table[name] > 0) & (table[f"{name}_stderr"] < table[name] * within)


def draw_sweep(plot: Surface, table: pd.DataFrame, name: str, *, has_key: bool = True) -> None:
    """One parameter of one model's fits, ± 1.96 errors, taken in the logarithm on a log axis."""
    quantity, is_shown = QUANTITIES[name], is_known(table, name, _WILD_ERROR)
    value = table[name].where(is_shown).astype(float)
    reach = _NORMAL_95 * table[f"{name}_stderr"].astype(float)
    label = quantity.symbol + f" ({quantity.unit})" * bool(quantity.unit)
    # The axis follows the estimates, since one wide interval would flatten them all.
    known = value.dropna() if is_shown.any() else pd.Series([1.0])
    if quantity.is_log:
        low, high = value * np.exp(-reach / value), value * np.exp(reach / value)
        y_axis: Axis = LogAxis.around(label, known / 1.5, known * 1.5)
    else:
        low, high = value - reach, value + reach
        y_axis = Axis.around(label, known - 0.1, known + 0.1)
    table = table.assign(value=value, low=low, high=high)
    with plot.drawing(Axis.around("Magnitude cutoff", table["cutoff"]), y_axis):
        if not np.isfinite(table[name].astype(float)).any():
            plot.key("infinite where p ≤ 1" if name == "a" else "not fitted", palette.MUTED)
        elif not is_shown.all():
            plot.key(f"{np.sum(~is_shown)} too uncertain to draw", palette.MUTED)
        for kind, rows in table.groupby("kind", sort=False):
            value, color = rows["value"], palette.FIT[str(kind)]
            plot.band(f"{kind} error", rows["cutoff"], rows["low"], rows["high"], color)
            plot.line(str(kind), rows["cutoff"], value, color)
            plot.markers(f"{kind} fits", rows["cutoff"][value > 0], value[value > 0], color, size=9)
            if has_key:
                plot.key(str(kind), color)

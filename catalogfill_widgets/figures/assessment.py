"""The evidence for an assessment: every fit against its cutoff, over the pooled interval."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import palette
from ..analysis.assessment.answer import Assessment
from ..analysis.assessment.fits import AS_RECORDED, CENSORED, GIVEN, REPLENISHED
from ..errors import CatalogError
from .sheet import INK, add_key, letter, log_up, new_sheet

_PANELS = {
    "alpha": ("α", "Growth with magnitude"),
    "b_value": ("b", "Slope of the magnitudes"),
    "p": ("p", "Decay"),
    "c": ("c (days)", "Delay"),
}
# Shapes tell the methods apart in a grey print.
_STYLES = {
    AS_RECORDED: (palette.OBSERVED, "o"),
    REPLENISHED: (palette.ADDED, "s"),
    CENSORED: (palette.CENSORED, "^"),
    GIVEN: (palette.ALERT, "*"),
}
# The fits of one cutoff stand this far apart, in magnitude, so that none hides another.
_DODGE = 0.022


def plot_assessment(assessment: Assessment) -> Figure:
    """Draw each fit behind an assessment against its cutoff, over the answer and its 90% interval.

    Corrected fits that drift with the cutoff, or lie far apart, widen the interval.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> figure = cf.plot_assessment(cf.assess(cf.example().observed, 3.0))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['α', 'b', 'p', 'c (days)']
    """
    if not isinstance(assessment, Assessment):
        raise CatalogError("plot_assessment() takes the result of assess().")
    fits = assessment.evidence
    if fits.empty:
        raise CatalogError(f"There are no fits to draw. {assessment.reasons[0]}")
    fits["kind"] = fits["method"].mask(fits["gap"] == GIVEN, GIVEN)
    fits["x"] = fits["mc"] + _DODGE * (fits.groupby("mc").cumcount() - 1)
    figure, panels = new_sheet(assessment._title(), 2, 2, sharex=True)
    for axes, (name, (symbol, _)) in zip(panels, _PANELS.items(), strict=True):
        _draw(axes, assessment, fits, name)
        axes.set_ylabel(symbol)
    for axes in panels[2:]:
        axes.set_xlabel("Magnitude cutoff")
        axes.set_xticks(np.unique(fits["mc"]))
    letter(zip(panels, (meaning for _, meaning in _PANELS.values()), strict=True))
    key = [
        Line2D([], [], linestyle="none", color=color, marker=marker, markersize=4, label=kind)
        for kind, (color, marker) in _STYLES.items()
        if (fits["kind"] == kind).any()
    ]
    add_key(figure, [*key, Patch(color=INK, alpha=0.12, linewidth=0, label="the answer, 90%")])
    return figure


def _draw(axes: Axes, assessment: Assessment, fits: pd.DataFrame, name: str) -> None:
    if np.isfinite(value := getattr(assessment, name)):
        axes.axhspan(*assessment.interval(name), color=INK, alpha=0.12, linewidth=0)
        axes.axhline(value, color=INK, linewidth=0.8)
    for kind, rows in fits.groupby("kind"):
        color, marker = _STYLES[str(kind)]
        axes.plot(rows["x"], rows[name], marker, color=color, markersize=4)
    if name == "c":
        log_up(axes)

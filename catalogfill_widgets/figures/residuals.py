"""Counts against a model's expectation, after Zhuang et al. (2017), figures 5 and 6."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import palette
from ..arrays import Floats
from ..errors import CatalogError
from ..models.residuals import Residuals
from .clock import Clock
from .sheet import INK, add_key, count_up, draw_dots, letter, new_sheet

_ROWS = "Count", "Excess", "Events"
_COUNTED: dict = {"color": palette.OBSERVED, "linewidth": 1.2}
_EXPECTED: dict = {"color": INK, "linewidth": 0.8, "linestyle": "--"}
_BAND: dict = {"color": palette.MUTED, "alpha": 0.3, "linewidth": 0}
_OUTSIDE: dict = {"color": palette.ALERT, "linewidth": 1.6}
_FIT_END: dict = {"color": INK, "linewidth": 0.8, "linestyle": ":"}


def plot_residuals(residuals: Residuals) -> Figure:
    """Draw the count of events against a fit's expectation, in time and in transformed time.

    Where the count leaves the band, the count changes colour.

    Parameters
    ----------
    residuals
        From `residuals`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its ``savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> fit = cf.fit_etas(cf.example("quiescence").observed, 2.0, end=130)
    >>> cf.plot_residuals(cf.residuals(fit)).axes[1].get_title("left")
    '(b) Count in transformed time'
    """
    if not isinstance(residuals, Residuals):
        raise CatalogError(
            f"plot_residuals() takes the result of residuals(), not a {type(residuals).__name__}."
        )
    band, clock = residuals.band, Clock.of(residuals.catalog)
    days, expected = band["time"].to_numpy(), band["expected"].to_numpy()
    test = f"KS test of the fitted events in transformed time: p = {residuals.ks_p_value:.2g}"
    figure, panels = new_sheet(test, 3, 2, sharex="col", height_ratios=(3, 2, 2), row_height=1.7)
    in_time, transformed = panels[::2], panels[1::2]

    fit_end = float(np.interp(residuals.fit_end, days, expected))
    _draw_column(in_time, residuals, clock(days), clock(residuals.time), clock(residuals.fit_end))
    _draw_column(transformed, residuals, expected, residuals.transformed_time, fit_end)
    clock.rule(in_time[-1], days[0], days[-1])
    transformed[-1].set(xlabel="Transformed time", xmargin=0.02)
    transformed[-1].xaxis.set_major_formatter("{x:,.0f}")

    titles = (f"{what} in {when}" for what in _ROWS for when in ("time", "transformed time"))
    letter(zip(panels, titles, strict=True))
    add_key(figure, _key(residuals))
    return figure


def _draw_column(
    column: list[Axes], residuals: Residuals, x: Floats, events: Floats, fit_end: Floats | float
) -> None:
    """The three panels on one scale of time, on which the band lies at ``x``."""
    counts, excess, magnitudes = column
    band = residuals.band
    is_outside = ~band["count"].between(band["low"], band["high"])
    for axes, baseline in ((counts, 0), (excess, band["expected"])):
        axes.fill_between(x, band["low"] - baseline, band["high"] - baseline, **_BAND)
        axes.plot(x, band["count"] - baseline, **_COUNTED)
        axes.plot(x, (band["count"] - baseline).where(is_outside), **_OUTSIDE)
        axes.plot(x, band["expected"] - baseline, **_EXPECTED)
    count_up(counts, "Events")
    excess.set_ylabel("Counted − expected")
    draw_dots(magnitudes, events, residuals.magnitude, palette.OBSERVED, among=len(events))
    magnitudes.set_ylabel("Magnitude")
    if residuals.end > residuals.fit_end:
        for axes in column:
            axes.axvline(float(fit_end), **_FIT_END)


def _key(residuals: Residuals) -> list[Artist]:
    kind = "pointwise" if residuals.pointwise else "simultaneous"
    key: list[Artist] = [
        Line2D([], [], label="counted", **_COUNTED),
        Line2D([], [], label="expected", **_EXPECTED),
        Patch(label=f"{residuals.level * 100:g}% {kind} band", **_BAND),
    ]
    if residuals.departures:
        key.append(Line2D([], [], label="outside the band", **_OUTSIDE))
    if residuals.end > residuals.fit_end:
        key.append(Line2D([], [], label="end of the fit", **_FIT_END))
    return key

"""Counts against a model's expectation, after Zhuang et al. (2017), figures 5 and 6."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import CatalogError
from ..models.residuals import Residuals
from ..plots.residuals import ResidualPlots
from ..wording import p_value
from .paper import Paper
from .sheet import add_key, letter, new_sheet, whole_figure

_ROWS = "Count", "Excess", "Events"


def plot_residuals(residuals: Residuals, *, zoom: bool = False, ax: Axes | None = None) -> Figure:
    """Draw the count of events against a fit's expectation, in time and in transformed time.

    Where the count leaves the band, the count changes colour.

    Parameters
    ----------
    residuals
        From `residuals`.
    zoom
        True to show only the tested time after the fit, counted from the fit's end.
    ax
        Axes on which to draw just the count less its expectation, against time.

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
    if zoom and residuals.drop_test is None:
        raise CatalogError(
            "The fit runs to the end, so there is no tested time to zoom to. Give the fit an "
            "earlier end."
        )
    plots = ResidualPlots(residuals, zoom=zoom)
    if ax is not None:
        plots.draw_excess(Paper(ax, "best"), plots.dates())
        return whole_figure(ax)

    title = f"KS test of the fitted events in transformed time: {p_value(residuals.ks_p_value)}"
    if test := residuals.drop_test:
        counts = f"{test.observed:,} events against {test.expected:,.1f} expected"
        title += f"\nAfter the fit, {counts}: {p_value(test.p_value)}"
    figure, panels = new_sheet(title, 3, 2, height_ratios=(3, 2, 2), row_height=1.7)
    papers = [Paper(axes, corner=None) for axes in panels]
    for row, draw in enumerate((plots.draw_count, plots.draw_excess, plots.draw_magnitudes)):
        draw(papers[2 * row], plots.dates())
        draw(papers[2 * row + 1])
    for axes in panels[:-2]:
        axes.set_xlabel("")
    titles = (f"{what} in {when}" for what in _ROWS for when in ("time", "transformed time"))
    letter(zip(panels, titles, strict=True))
    add_key(figure, [*papers[2].handles, papers[2].handle("expected", Paper.ink)])
    return figure

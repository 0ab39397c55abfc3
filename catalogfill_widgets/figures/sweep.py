"""Estimates against the magnitude cutoff, after Zhuang et al. (2017), figure 4."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import palette
from ..analysis.sweep import Sweep
from ..errors import CatalogError, check_choice
from ..plots.sweep import MODEL_PARAMETERS, QUANTITIES, draw_sweep
from .paper import Paper
from .sheet import add_key, letter, new_sheet, whole_figure

_NAMES = {"etas": "ETAS", "omori": "Omori–Utsu"}
_COLUMNS = 3


def plot_sweep(
    sweep: Sweep, model: str = "etas", *, parameter: str | None = None, ax: Axes | None = None
) -> Figure:
    """Draw each parameter against the magnitude cutoff, with its 95% interval.

    The interval is the estimate ± 1.96 standard errors, taken in the logarithm on a log axis.

    Parameters
    ----------
    sweep
        From `sweep`.
    model
        ``"etas"`` or ``"omori"``.
    parameter, ax
        With either, only that parameter is drawn, by default α or p, and on those axes.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and its ``savefig`` writes PDF, SVG or PNG.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> result = cf.sweep(cf.example().observed, [2.5, 3.0], models="omori")
    >>> [axes.get_ylabel() for axes in cf.plot_sweep(result, "omori").axes]
    ['K', 'c (days)', 'p']
    """
    if not isinstance(sweep, Sweep):
        raise CatalogError(
            f"plot_sweep() takes the result of sweep(), not a {type(sweep).__name__}."
        )
    table = sweep.to_dataframe()
    check_choice("model", model, list(table["model"].unique()))
    table, names = table[table["model"] == model], MODEL_PARAMETERS[model]
    if parameter is not None or ax is not None:
        name = parameter or ("alpha" if "alpha" in names else "p")
        check_choice("parameter", name, names)
        draw_sweep(paper := Paper(ax, "best"), table, name)
        return whole_figure(paper.axes)
    title = f"{_NAMES[model]} estimates against the magnitude cutoff, with 95% intervals"
    figure, panels = new_sheet(title, len(names) // _COLUMNS, _COLUMNS)
    for axes, name in zip(panels, names, strict=True):
        draw_sweep(paper := Paper(axes, "best"), table, name, has_key=False)
    letter(zip(panels, (QUANTITIES[name].meaning for name in names), strict=True))
    add_key(figure, [paper.handle(kind, palette.FIT[kind]) for kind in table["kind"].unique()])
    return figure

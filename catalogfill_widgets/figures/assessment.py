"""The evidence for an assessment: every fit against its cutoff, over the pooled interval."""

from matplotlib.figure import Figure

from .. import palette
from ..analysis.assessment.answer import Assessment
from ..errors import CatalogError
from ..plots.assessment import SYMBOLS, draw_evidence
from .paper import Paper
from .sheet import add_key, letter, new_sheet

_TITLES = "Growth with magnitude", "Slope of the magnitudes", "Decay", "Delay"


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
    figure, panels = new_sheet(assessment._title(), 2, 2)
    papers = [Paper(axes, corner=None) for axes in panels]
    for paper, name in zip(papers, SYMBOLS, strict=True):
        draw_evidence(paper, assessment, fits, name)
    letter(zip(panels, _TITLES, strict=True))
    add_key(figure, [*papers[0].handles, papers[0].handle("the answer, 90%", palette.MUTED)])
    return figure

"""The ETAS panel: one view for each question about the fit."""

from functools import partial
from typing import Any

from ....errors import check_choice
from ...tabs import TabbedPanel, Tabs
from .censoring import CensoringView
from .fit import FitView
from .grid import GridView
from .posterior import PosteriorView
from .residuals import ResidualsView
from .sweep import SweepView

_VIEWS = {
    "Fit": FitView,
    "Censoring": CensoringView,
    "Posterior": PosteriorView,
    "Cutoff sweep": SweepView,
    "Residuals": ResidualsView,
    "G and H": GridView,
}


class EtasPanel(TabbedPanel):
    """Estimates, rates, posteriors, the cutoff sweep, residuals, and α over G and H.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    view
        The view to open on: "Fit", "Censoring", "Posterior", "Cutoff sweep", "Residuals" or
        "G and H".
    """

    def __init__(self, study: Any = None, *, view: str = "Fit") -> None:
        check_choice("view", view, _VIEWS)
        super().__init__(study)
        self.tabs = Tabs({title: partial(kind, self.study) for title, kind in _VIEWS.items()}, view)
        self.lay_out(self.tabs)

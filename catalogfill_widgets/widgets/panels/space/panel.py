"""The Space panel: one view for each question about where events happen."""

from functools import partial
from typing import Any

from ....errors import check_choice
from ...tabs import TabbedPanel, Tabs
from .background import BackgroundView
from .declustering import DeclusteringView
from .forecast import ForecastView
from .rate import RateView

_VIEWS = {
    "Background": BackgroundView,
    "Rate": RateView,
    "Declustering": DeclusteringView,
    "Forecast map": ForecastView,
}


class SpacePanel(TabbedPanel):
    """Space-time ETAS: its background map, its rate at any time, declustering and forecast maps.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    view
        The view to open on: "Background", "Rate", "Declustering" or "Forecast map".
    """

    def __init__(self, study: Any = None, *, view: str = "Background") -> None:
        check_choice("view", view, _VIEWS)
        super().__init__(study)
        self.tabs = Tabs({title: partial(kind, self.study) for title, kind in _VIEWS.items()}, view)
        self.lay_out(self.tabs)

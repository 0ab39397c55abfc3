"""The user's choice of time axis, shared by the plots of one panel."""

from collections.abc import Callable

import numpy as np

from ...catalog import Catalog
from ...completeness.shocks import gap_openers
from ...study.snapshot import Snapshot
from ...study.wording import describe_time
from ..inputs import Choice
from ..plotting.axes import Axis
from ..plotting.time_axes import best_time_scale, time_axis

_Options = dict[str, str | float]

_MOST_SHOCKS = 8


class Timeline:
    """A drop-down list of time axes: date, event number, or log time since each large shock.

    A catalog that is opened starts on the axis that suits it, unless ``scale`` fixes the start.
    """

    def __init__(self, on_change: Callable[[], object], scale: str | None = None) -> None:
        self._on_change = on_change
        self._first_scale = scale
        self._catalog: Catalog | None = None
        self._options: tuple[Catalog | None, _Options] = None, {}
        self._chosen: str | float | None = None
        self.choice = Choice("", "How time is laid out", {"Date": "date"}, self._choose)
        self.choice.add_class("cf-timeline")

    def _choose(self, value: str | float) -> None:
        self._chosen = value
        self._on_change()

    def axis(self, snapshot: Snapshot, tick_count: int = 5) -> Axis:
        catalog = snapshot.kept
        listed, options = self._options
        if listed is not catalog:
            options = _options(catalog, snapshot.mc)
            self._options = catalog, options
        if snapshot.given("catalog") is not self._catalog or self._chosen not in options.values():
            scale = self._first_scale or best_time_scale(snapshot.selected)
            since_shock = [*options.values()][2:] or ["number"]
            self._catalog = snapshot.given("catalog")
            self._chosen = since_shock[0] if scale == "log" else scale
        chosen = self._chosen or "date"
        self.choice.show(chosen, options)
        return time_axis(catalog, chosen, tick_count)


def _options(catalog: Catalog, mc: float) -> _Options:
    options: _Options = {"Date": "date", "Event number": "number"}
    shocks = gap_openers(catalog, mc)
    shocks = shocks[np.argsort(-shocks[:, 1], kind="stable")[:_MOST_SHOCKS]]
    for time, magnitude in shocks[shocks[:, 0] < catalog.end]:
        options[f"Log time: M{magnitude:.1f}, {describe_time(catalog, time)}"] = float(time)
    return options

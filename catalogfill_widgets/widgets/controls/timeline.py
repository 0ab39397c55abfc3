"""The user's choice of time axis, shared by the plots of one panel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...catalog import Catalog
from ...completeness.shocks import gap_openers
from ...study.snapshot import Snapshot
from ...wording import describe_time
from ..inputs import Choice
from ..plotting.axes import Axis
from ..plotting.time_axes import stretched_shocks, time_axis

_Options = dict[str, str | float]

_MOST_SHOCKS = 8


class Timeline:
    """A drop-down list of time axes: log time since each large shock or one, date, event number.

    A catalog that is opened starts on the axis that suits it, unless ``scale`` fixes the start.
    """

    def __init__(self, on_change: Callable[[], object], scale: str | None = None) -> None:
        self._on_change = on_change
        self._first_scale = scale
        self._catalog: Catalog | None = None
        self._listed: tuple[Catalog | None, _Options, dict[str | float, Axis]] = None, {}, {}
        self._chosen: str | float | None = None
        self.choice = Choice("", "How time is laid out", {"Date": "date"}, self._choose)
        self.choice.add_class("cf-timeline")

    def _choose(self, value: str | float) -> None:
        self._chosen = value
        self._on_change()

    def axis(self, snapshot: Snapshot, tick_count: int = 5) -> Axis:
        catalog = snapshot.kept
        listed, options, axes = self._listed
        if listed is not catalog:
            _, options, axes = self._listed = catalog, _options(catalog, snapshot.mc), {}
        if snapshot.selected is not self._catalog:
            self._catalog, self._chosen = snapshot.selected, None
        scales = [*options.values()]
        since_one = next((scale for scale in scales if isinstance(scale, float)), None)
        wishes = self._chosen, since_one if self._first_scale == "log" else self._first_scale
        chosen = next((wish for wish in wishes if wish is not None and wish in scales), scales[0])
        self.choice.show(chosen, options)
        if chosen not in axes:
            axes[chosen] = time_axis(catalog, chosen)
        axis = axes[chosen]
        return axis if tick_count == axis.tick_count else replace(axis, tick_count=tick_count)


def _options(catalog: Catalog, mc: float) -> _Options:
    """The first suits the catalog best."""
    options: _Options = {"Log time": "shocks"} if stretched_shocks(catalog) else {}
    options |= {"Event number": "number", "Date": "date"}
    shocks = gap_openers(catalog, mc)
    shocks = shocks[np.argsort(-shocks[:, 1], kind="stable")[:_MOST_SHOCKS]]
    for time, magnitude in shocks[shocks[:, 0] < catalog.end]:
        options[f"Since the M{magnitude:.1f}, {describe_time(catalog, time)}"] = float(time)
    return options

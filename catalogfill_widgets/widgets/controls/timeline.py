"""The user's choice of time axis, shared by the plots of one panel."""

from dataclasses import replace

import numpy as np

from ...catalog import Catalog
from ...completeness.shocks import gap_openers
from ...errors import CatalogError
from ...plots.axes import Axis
from ...plots.time_axes import stretched_shocks, time_axis
from ...study.snapshot import Snapshot
from ...wording import describe_time
from ..inputs import Choice
from ..panel import Panel

_Options = dict[str, str | float]

_MOST_SHOCKS = 8


class Timeline:
    """A drop-down list of time axes: log time since each large shock or one, date, event number.

    The choice is kept in the study's ``time_axes`` under ``name``, so it is saved and undone.
    Without one, the axis is the one that suits the catalog, or else ``scale``.
    """

    def __init__(self, panel: Panel, name: str, scale: str | None = None) -> None:
        self._panel, self._name = panel, name
        self._first_scale = scale
        self._listed: tuple[Catalog | None, _Options, dict[str | float, Axis]] = None, {}, {}
        self.choice = Choice("", "How time is laid out", {"Date": "date"}, self._choose)
        self.choice.add_class("cf-timeline")
        panel.owned.append(self.choice)
        panel.watch(self._show, lane="outline")

    def _choose(self, value: str | float) -> None:
        study = self._panel.study
        self._panel.attempt(study.update, time_axes=study.time_axes | {self._name: value})

    def axis(self, snapshot: Snapshot, tick_count: int = 5) -> Axis:
        chosen, _, axes = self._chosen(snapshot)
        if chosen not in axes:
            axes[chosen] = time_axis(snapshot.kept, chosen)
        axis = axes[chosen]
        return axis if tick_count == axis.tick_count else replace(axis, tick_count=tick_count)

    def _chosen(self, snapshot: Snapshot) -> tuple[str | float, _Options, dict[str | float, Axis]]:
        """The scale in use, all that suit the events, and the axes that were made of them."""
        catalog, given = snapshot.kept, snapshot.given("time_axes").get(self._name)
        listed, options, axes = self._listed
        if listed is not catalog:
            _, options, axes = self._listed = catalog, _options(catalog, snapshot.mc), {}
        scales = [*options.values()]
        since_one = next((scale for scale in scales if isinstance(scale, float)), None)
        wishes = given, since_one if self._first_scale == "log" else self._first_scale
        chosen = next((wish for wish in wishes if wish is not None and wish in scales), scales[0])
        return chosen, options, axes

    def _show(self, snapshot: Snapshot) -> None:
        try:
            self.choice.show(*self._chosen(snapshot)[:2])
        except CatalogError:
            self.choice.show("date", {"Date": "date"})


def _options(catalog: Catalog, mc: float) -> _Options:
    """The first suits the catalog best."""
    options: _Options = {"Log time": "shocks"} if stretched_shocks(catalog) else {}
    options |= {"Event number": "number", "Date": "date"}
    shocks = gap_openers(catalog, mc)
    shocks = shocks[np.argsort(-shocks[:, 1], kind="stable")[:_MOST_SHOCKS]]
    for time, magnitude in shocks[shocks[:, 0] < catalog.end]:
        options[f"Since the M{magnitude:.1f}, {describe_time(catalog, time)}"] = float(time)
    return options

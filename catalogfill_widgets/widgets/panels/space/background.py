"""The Background view: the fit, and the map of the events that nothing triggered."""

from typing import Any

import numpy as np
import pandas as pd

from .... import palette
from ....catalog import DAYS_PER_YEAR
from ....geography import outline_of
from ....models.spatial.fit import SpatialEtasFit
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, column, grid, row
from ...controls.job import JobBar
from ...inputs import More, button, set_visible
from ...plotting.map import Kinds, Map
from .fitted import FitView, Raster, outline

_CELLS = 40_000
#: The colours reach this far below the highest rate.
_COLOUR_RANGE = 1e-3
#: More dots would hide the map.
_SHOWN_EVENTS = 300
_MEANINGS = {
    "mu": ("μ", "background events a day"),
    "k": ("K", "productivity"),
    "alpha": ("α", "its growth with magnitude"),
    "c": ("c", "delay, days"),
    "p": ("p", "decay with time"),
    "q": ("q", "decay with distance"),
    "d": ("D", "size of a zone, km²"),
    "gamma": ("γ", "its growth with magnitude"),
}
_ABOUT_MAP = (
    "The colours show how often events happen by themselves, once the aftershocks are taken out. "
    "The dots are the largest events. Draw an area to fit only that: events outside it still "
    "trigger, but are not scored."
)
_ABOUT_TABLE = (
    "Every event triggers others, fewer as time passes and with distance. Larger events trigger "
    "more, over a wider zone. The ranges take the model and its background map as true, so real "
    "errors are larger. α is often lower here than in time alone: where a zone fits a rupture "
    "badly, its aftershocks are credited to small events nearby."
)


class BackgroundView(FitView):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.everywhere = button(
            "Fit everywhere", "Forget the drawn area", lambda: self._fit_in({})
        )
        self.map = Map(
            "Background rate",
            about=_ABOUT_MAP,
            tools=[self.everywhere],
            shapes=("polygon", "box", "circle"),
            on_draw=self._fit_in,
        )
        self.finding, self.notes = Finding(), Text()
        self.table = Text("Space-time ETAS", about=_ABOUT_TABLE)
        self.job = JobBar(self, "Fit", self._draw, self.map, self.finding, self.table)
        self.watch(
            lambda now: set_visible(self.everywhere, bool(now.given("space_area"))), lane="choices"
        )

        self.lay_out(
            self.finding,
            row(self.mc, self.gap, self.zones, More(lambda: [self.bandwidth]), self.job),
            grid("6fr 5fr", "380px", self.map, column(self.table, self.notes)),
        )

    def _fit_in(self, shape: dict[str, Any]) -> None:
        self.attempt(lambda: self.study.update(space_area=outline_of(shape)))

    def _draw(self, snapshot: Snapshot) -> None:
        self.notes.say("")
        fit = snapshot.spatial_etas
        raster = Raster(fit.area, _CELLS)
        rates = 100 * DAYS_PER_YEAR * fit.background_rate(raster.longitude, raster.latitude)
        peak = float(rates.max()) or 1.0
        largest = np.argsort(-fit.events.magnitude, kind="stable")[:_SHOWN_EVENTS]
        self.map.show(
            fit.events.subset(largest),
            colours=Kinds({"largest events": (np.ones(len(largest), bool), palette.OBSERVED)}),
            field=raster.field("Events a year per 100 km²", rates, (_COLOUR_RANGE * peak, peak)),
            outline=outline(fit.area),
        )
        self.finding.say(_describe(fit))
        self.table.tabulate(pd.DataFrame([_row(fit, name) for name in _MEANINGS]))
        self.notes.say("", fit.warnings)


def _describe(fit: SpatialEtasFit) -> str:
    share, largest = fit.background_probability.mean(), fit.events.magnitude.max()
    radius = float(fit.parameters.radius(largest, fit.mc))
    return (
        f"About {share:.0%} of the {fit.count:,} events fitted are background, "
        f"{_rounded(fit.mu * DAYS_PER_YEAR)} a year of M ≥ {fit.mc:g}; the rest were triggered. "
        f"Half of the direct aftershocks of an M {largest:.1f} fall within {_rounded(radius)} km."
    )


def _row(fit: SpatialEtasFit, name: str) -> dict[str, str]:
    low, high = fit.interval(name)
    return {
        "": _MEANINGS[name][0],
        "meaning": _MEANINGS[name][1],
        "estimate": _rounded(getattr(fit, name)),
        "90% range": f"{_rounded(low)} to {_rounded(high)}" if np.isfinite(high) else "–",
    }


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

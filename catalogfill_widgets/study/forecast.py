"""The forecasts of a study."""

import numpy as np
from traitlets import HasTraits

from ..forecasting.etas import Forecast, forecast
from ..magnitudes import snap_up
from . import parameters as checks
from .etas import EtasResults
from .memory import remembered
from .parameters import Parameter

_WEEK = 7.0
_HEADROOM = 0.5


class ForecastSettings(HasTraits):
    """The window, and the magnitudes that are counted."""

    forecast_start = Parameter(checks.time, estimated=True)
    forecast_days = Parameter(checks.number(above=0), estimated=True)
    forecast_magnitude = Parameter(checks.number(), estimated=True)
    forecast_max_magnitude = Parameter(checks.number(), estimated=True)
    forecast_from = Parameter(checks.choice(("fit", "posterior")), "fit")


class ForecastResults(EtasResults):
    """Each uses only what was known at its start."""

    @property
    def forecast_start(self) -> float:
        return self._given_or("forecast_start", self._soon_after_mainshock)

    def _soon_after_mainshock(self) -> float:
        """A day after the largest shock, or late in a catalog that it does not dominate."""
        catalog = self.kept
        mainshock = catalog.time[catalog.magnitude.argmax()]
        cut = mainshock + min(1.0, (catalog.end - mainshock) / 4)
        is_sequence = np.mean((catalog.time > mainshock) & (catalog.time <= cut)) > 0.01
        return float(cut if is_sequence else np.quantile(catalog.time, 0.8))

    @property
    def forecast_days(self) -> float:
        def suited() -> float:
            """A week, or longer where events are rare, but within the catalog."""
            start, catalog = self.forecast_start, self.kept
            coming = catalog.time[catalog.time > start][:100]
            days = max(_WEEK, coming.max(initial=start) - start)
            return min(days, catalog.end - start) if catalog.end > start else days

        return self._given_or("forecast_days", suited)

    @property
    def forecast_magnitude(self) -> float:
        def above_gap() -> float:
            """High enough that the catalog can be checked against the forecast."""
            level = max(float(self.completeness(self.forecast_start)), self.mc + 0.5)
            return float(snap_up(level, max(self.selected.magnitude_step, 0.5)))

        return self._given_or("forecast_magnitude", above_gap)

    @property
    def forecast_max_magnitude(self) -> float:
        def beyond_largest() -> float:
            known = self.kept.magnitude[self.kept.time <= self.forecast_start]
            return round(known.max(initial=self.forecast_magnitude) + _HEADROOM, 1)

        return self._given_or("forecast_max_magnitude", beyond_largest)

    @remembered
    def forecast(self, kind: str) -> Forecast:
        """From what was known at ``forecast_start``: the gap and the fit use no later event."""
        start = self.forecast_start
        selection = {**self.given("selection"), "end": min(start, self.selected.end)}
        with self._varied(selection=selection, mc=self.mc, end=None) as past:
            is_bayesian = self.given("forecast_from") == "posterior"
            model = past.posterior(kind) if is_bayesian else past.etas_fit(kind)
        return forecast(
            model,
            self.forecast_days,
            start=start,
            min_magnitude=self.forecast_magnitude,
            max_magnitude=self.forecast_max_magnitude,
            seed=self.given("seed"),
            progress=self.progress,
        )

"""The forecasts of a study, and the sentences that state them."""

from typing import Any

import numpy as np
from traitlets import HasTraits

from ..catalog import Catalog
from ..completeness.magnitudes.usual_mc import automatic_mc
from ..forecasting.aftershocks import AftershockForecast, forecast_aftershocks
from ..forecasting.check import ForecastCheck
from ..forecasting.etas import Forecast, forecast
from ..forecasting.generic import DEFAULT_REGIME, REGIMES
from ..forecasting.observed import ObservedSequence
from ..forecasting.replay import ForecastReplay, replay_forecasts
from ..forecasting.table import percent
from ..magnitudes import snap_up
from ..wording import counted, describe_duration, describe_time, rounded
from . import parameters as checks
from .etas import EtasResults
from .literals import code_arguments
from .memory import remembered
from .parameters import Parameter
from .selection import exact_time

_WEEK = 7.0
_HEADROOM = 0.5


class ForecastSettings(HasTraits):
    """The window, and the magnitudes that are counted."""

    forecast_start = Parameter(checks.time, estimated=True)
    forecast_days = Parameter(checks.number(above=0), estimated=True)
    forecast_magnitude = Parameter(checks.number(), estimated=True)
    forecast_max_magnitude = Parameter(checks.number(), estimated=True)
    forecast_from = Parameter(checks.choice(("fit", "posterior")), "fit")
    forecast_regime = Parameter(checks.choice(tuple(REGIMES)), DEFAULT_REGIME)


class ForecastResults(EtasResults):
    """Each uses only what was known at its start."""

    @property
    def forecast_start(self) -> float:
        return self._given_or("forecast_start", self._soon_after_mainshock)

    @remembered
    def _soon_after_mainshock(self) -> float:
        """A day after the largest shock, or late in a catalog that it does not dominate."""
        catalog = self.selected
        mainshock = catalog.time[catalog.magnitude.argmax()]
        cut = min(mainshock + 1, catalog.end)
        is_sequence = np.mean((catalog.time > mainshock) & (catalog.time <= cut)) > 0.01
        return float(cut if is_sequence else np.quantile(catalog.time, 0.8))

    @property
    @remembered
    def _known(self) -> ObservedSequence:
        """All that a forecast and its automatic settings may use."""
        return ObservedSequence.known_at(self.selected, self.forecast_start)

    @property
    def forecast_days(self) -> float:
        def suited() -> float:
            """A week, or where events are rare as long as the last hundred took."""
            known, start = self._known, self.forecast_start
            first = known.catalog.time[known.catalog.above(known.mc)][-100:].min(initial=start)
            since = first if known.mainshock is None else max(first, known.mainshock.time)
            return max(_WEEK, rounded(start - since))

        return self._given_or("forecast_days", suited)

    @property
    def forecast_magnitude(self) -> float:
        def above_gap() -> float:
            """High enough that the catalog can be checked against the forecast."""
            known, mc = self._known, self.given("mc")
            level = known.counted_magnitude if mc is None else max(known.counted_magnitude, mc)
            return float(snap_up(level, max(known.catalog.magnitude_step, 0.5)))

        return self._given_or("forecast_magnitude", above_gap)

    @property
    def forecast_max_magnitude(self) -> float:
        def beyond_largest() -> float:
            largest = self._known.catalog.magnitude.max(initial=self.forecast_magnitude)
            return round(largest + _HEADROOM, 1)

        return self._given_or("forecast_max_magnitude", beyond_largest)

    @property
    @remembered
    def aftershock_forecast(self) -> AftershockForecast:
        window = self.forecast_days, self.forecast_start
        counted, seed = self.forecast_magnitude, self.given("seed")
        regime = self.given("forecast_regime")
        return forecast_aftershocks(self.selected, *window, counted, seed, regime=regime)

    @property
    @remembered
    def forecast_replay(self) -> ForecastReplay:
        return replay_forecasts(
            self.selected,
            min_magnitude=self.given("forecast_magnitude"),
            seed=self.given("seed"),
            regime=self.given("forecast_regime"),
            progress=self.progress,
        )

    @remembered
    def forecast(self, kind: str) -> Forecast:
        """From what was known at ``forecast_start``: Mc, the gap and the fit use no later event."""
        start = self.forecast_start
        known: dict[str, Any] = {"repairs": (), "selection": {}, "end": None}
        known["catalog"] = self._known.catalog
        if self.given("mc") is None:
            # The answer's higher cutoff would leave too few events of a young sequence to fit.
            known["mc"] = min(automatic_mc(known["catalog"]), self.forecast_magnitude)
        with self._varied(**known) as past:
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


def forecast_code(snapshot: ForecastResults) -> list[str]:
    """Lines of the script that print the aftershock forecast."""
    arguments = code_arguments(
        days=float(snapshot.forecast_days),
        start=exact_time(snapshot.selected, float(snapshot.forecast_start)),
        min_magnitude=float(snapshot.forecast_magnitude),
        seed=snapshot.given("seed"),
        regime=snapshot.given("forecast_regime"),
    )
    return [f"forecast = cf.forecast_aftershocks(catalog{arguments})", "print(forecast)"]


def describe_forecast(forecast: AftershockForecast) -> str:
    """What to expect, in two sentences."""
    shock, (low, high) = forecast.mainshock, forecast.interval(0.9)
    when = f"From {describe_time(forecast.catalog, forecast.start)}"
    if shock:
        age = describe_duration(forecast.start - shock.time)
        when += f", {age} after the M {shock.magnitude:.1f}"
    window = describe_duration(forecast.end - forecast.start)
    events = f"of M ≥ {forecast.min_magnitude:g} within {window}"
    median = round(forecast.median)
    number = f"about {counted(median, 'event')}" if median else "few or no events"
    sentence = f"{when}, expect {number} {events} (90% range: {low:,} to {high:,})."
    if shock is None:
        return sentence
    larger = percent(forecast.chance(shock.magnitude))
    return f"{sentence} The chance of a larger shock is {larger}."


def describe_outcome(forecast: AftershockForecast, check: ForecastCheck, catalog: Catalog) -> str:
    """Whether what the catalog holds fell inside the 90% range."""
    low, high = forecast.interval(0.9)
    recorded = (
        f"{counted(check.count, 'event')} of M ≥ {forecast.min_magnitude:g} "
        f"{'was' if check.count == 1 else 'were'} recorded"
    )
    if catalog.end < forecast.end and check.count <= high:
        return f"The catalog ends sooner, and until then {recorded}."
    place = "below" if check.count < low else "above" if check.count > high else "inside"
    sentence = f"In that time {recorded}, which is {place} the range."
    if forecast.mainshock and check.largest > forecast.mainshock.magnitude:
        return f"{sentence} A larger shock did come: M {check.largest:.1f}."
    return sentence

"""The forecast of a report: from the end of the record, unless the study sets another start."""

import numpy as np

from ..errors import CatalogError
from ..forecasting.aftershocks import AftershockForecast, forecast_aftershocks
from ..forecasting.constants import (
    LARGEST_MAGNITUDE,
    LEAST_EVENTS_FOR_MC,
    LONGEST_SILENCE,
    MAGNITUDE_HEADROOM,
)
from ..forecasting.observed import dominant_shock
from ..forecasting.table import WINDOWS, advisory_window
from ..study.snapshot import Snapshot
from ..wording import describe_duration


def report_forecast(snapshot: Snapshot) -> AftershockForecast:
    """By default for the USGS's advisory period: a week at first, then a month, then a year."""
    if snapshot.selected.calendar_years:
        raise CatalogError("A record in calendar years does not show how aftershocks decay.")
    if (largest := snapshot.selected.magnitude.max()) > LARGEST_MAGNITUDE + MAGNITUDE_HEADROOM:
        raise CatalogError(f"The catalog holds an M{largest:g}, which no earthquake reaches.")
    if snapshot.given("forecast_start") is not None:
        return snapshot.aftershock_forecast
    catalog = snapshot.selected
    age = catalog.end - dominant_shock(catalog, catalog.end).time
    return forecast_aftershocks(
        catalog,
        snapshot.given("forecast_days") or WINDOWS[advisory_window(age)],
        catalog.end,
        snapshot.given("forecast_magnitude"),
        snapshot.given("seed"),
        regime=snapshot.given("forecast_regime"),
    )


def silence_warnings(snapshot: Snapshot) -> list[str]:
    """A record that is said to run far beyond its last event may only be given a wrong time."""
    catalog = snapshot.selected
    waits, silence = np.diff(catalog.time[-LEAST_EVENTS_FOR_MC:]), catalog.end - catalog.time[-1]
    if not len(waits) or silence <= LONGEST_SILENCE * waits.mean():
        return []
    return [
        f"No event is listed in the last {describe_duration(silence)}, where one had come about "
        f"every {describe_duration(waits.mean())}. That time is taken as quiet. If the list is "
        "only behind, or its end was given in another time zone, the forecast is too low."
    ]

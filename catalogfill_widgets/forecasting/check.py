"""A forecast beside what then happened."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, read_only
from ..catalog import Catalog, check_catalog
from ..errors import CatalogError, warn_all
from ..results import Result

if TYPE_CHECKING:
    from .etas import Forecast

#: A warning is due when the completeness curve hides this share of the forecast events.
_NOTABLE_LOSS = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class ForecastCheck(Result):
    """What `Forecast.compare` returns.

    Attributes
    ----------
    count, largest
        The recorded events of the forecast's ``min_magnitude`` or more, and the largest of them.
    times, cumulative
        Their count up to each of the forecast's times.
    chance_at_most, chance_at_least
        The shares of the runs with no more events than that, and with no fewer: the number
        test. A small one means that the forecast was too high, or too low.
    """

    count: int
    largest: float
    times: Floats
    cumulative: Ints
    chance_at_most: float
    chance_at_least: float

    def to_dataframe(self) -> pd.DataFrame:
        """The count, the largest magnitude and the two chances."""
        names = ("count", "largest", "chance_at_most", "chance_at_least")
        return pd.Series({name: getattr(self, name) for name in names}).to_frame("value")

    def _title(self) -> str:
        return f"What happened from day {self.times[0]:g} to {self.times[-1]:g}"


def check_forecast(forecast: "Forecast", catalog: Catalog) -> ForecastCheck:
    """Count the catalog's events in the window. Those added by a replenishment did not happen."""
    check_catalog(catalog)
    origin = forecast.model.catalog.origin
    shift = 0.0 if origin is None or catalog.origin is None else catalog.to_days(origin)
    time, last = catalog.time - shift, catalog.end - shift
    if last <= forecast.start:
        raise CatalogError(
            f"The catalog ends on day {last:g}, before the forecast begins. Give compare() a "
            "longer catalog, or fit with an earlier end."
        )
    in_window = (time > forecast.start) & (time <= forecast.end)
    counted = in_window & catalog.above(forecast.min_magnitude) & ~catalog.added
    count = int(counted.sum())

    cautions = []
    if last < forecast.end:
        cautions.append(
            f"The catalog ends on day {last:g}, inside the window, so its count is low."
        )
    if catalog is forecast.model.catalog and _hidden_share(forecast) > _NOTABLE_LOSS:
        cautions.append(
            f"The catalog is incomplete at M {forecast.min_magnitude:g} in this window, so its "
            "count is low. Raise min_magnitude for a fair test."
        )
    return ForecastCheck(
        count,
        float(catalog.magnitude[counted].max(initial=-np.inf)),
        forecast.times,
        read_only(np.searchsorted(time[counted], forecast.times, side="right")),
        float(np.mean(forecast.counts <= count)),
        float(np.mean(forecast.counts >= count)),
        warnings=warn_all(cautions),
    )


def _hidden_share(forecast: "Forecast") -> float:
    """About how many of the forecast events fall below the model's completeness curve."""
    curve, steps = forecast.model.completeness, np.diff(forecast.cumulative.mean(axis=0))
    if curve is None or not steps.any():
        return 0.0
    middle = (forecast.times[:-1] + forecast.times[1:]) / 2
    rise = np.maximum(curve(middle) - forecast.min_magnitude, 0)
    return 1 - float(np.average(10 ** (-forecast.b_value * rise), weights=steps))

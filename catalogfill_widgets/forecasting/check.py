"""A forecast beside what then happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, read_only
from ..catalog import Catalog, check_catalog
from ..errors import CatalogError, warn_all
from ..results import Result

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


def check_forecast(
    catalog: Catalog, own: Catalog, times: Floats, min_magnitude: float, counts: Ints, hidden: float
) -> ForecastCheck:
    """Count the catalog's events in the window. Those added by a replenishment did not happen."""
    check_catalog(catalog)
    origin = own.origin
    shift = 0.0 if origin is None or catalog.origin is None else catalog.to_days(origin)
    time, last = catalog.time - shift, catalog.end - shift
    if last <= times[0]:
        raise CatalogError(
            f"The catalog ends on day {last:g}, before the forecast begins. Give compare() a "
            "longer catalog, or fit with an earlier end."
        )
    in_window = (time > times[0]) & (time <= times[-1])
    counted = in_window & catalog.above(min_magnitude) & ~catalog.added
    count = int(counted.sum())

    cautions = []
    if last < times[-1]:
        cautions.append(
            f"The catalog ends on day {last:g}, inside the window, so its count is low."
        )
    if hidden > _NOTABLE_LOSS:
        cautions.append(
            f"The catalog is incomplete at M {min_magnitude:g} in this window, so its "
            "count is low. Raise min_magnitude for a fair test."
        )
    return ForecastCheck(
        count,
        float(catalog.magnitude[counted].max(initial=-np.inf)),
        times,
        read_only(np.searchsorted(time[counted], times, side="right")),
        float(np.mean(counts <= count)),
        float(np.mean(counts >= count)),
        warnings=warn_all(cautions),
    )

"""What every forecast has in common: a window, and a count of events in each simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..catalog_time import to_days
from ..errors import check_number
from ..models.fitting.result import central_tails
from ..results import Result


@dataclass(frozen=True, repr=False, eq=False)
class CountForecast(Result):
    """A subclass has ``times`` that span the window, and each simulation's counts up to them."""

    if TYPE_CHECKING:

        @property
        def times(self) -> Floats: ...
        @property
        def cumulative(self) -> Ints: ...
        @property
        def counts(self) -> Ints: ...

    @property
    def start(self) -> float:
        """The first day of the window."""
        return float(self.times[0])

    @property
    def end(self) -> float:
        """The last day of the window."""
        return float(self.times[-1])

    @property
    def median(self) -> float:
        """The median count. The mean is ruled by a few simulations with a large event."""
        return float(np.median(self.counts))

    def interval(self, level: float = 0.9) -> tuple[int, int]:
        """The central range that holds at least this share of the counts."""
        return central_range(self.counts, level)

    def fan(self, levels: Sequence[float] = (0.5, 0.9)) -> pd.DataFrame:
        """Cumulative counts: columns time, median, and a pair like low_90, high_90 a level."""
        columns = {"time": self.times, "median": np.median(self.cumulative, axis=0)}
        for level in np.ravel(levels):
            limits = np.quantile(self.cumulative, central_tails(level), 0, method="inverted_cdf")
            columns[f"low_{level * 100:g}"], columns[f"high_{level * 100:g}"] = limits
        return pd.DataFrame(columns)


def check_length(days: Any) -> float:
    """The length of a window, given as a number of days or as a time span."""
    is_span = isinstance(days, timedelta | np.timedelta64)
    return check_number("days", to_days(days, None) if is_span else days, above=0)


def central_range(counts: Ints, level: float) -> tuple[int, int]:
    low, high = np.quantile(counts, central_tails(level), method="inverted_cdf")
    return int(low), int(high)

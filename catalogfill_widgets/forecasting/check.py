"""A forecast beside what then happened."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, read_only
from ..catalog import Catalog, check_catalog
from ..completeness.magnitudes.b_value import estimate_b
from ..errors import Advice, CatalogError, muted_warnings, warn_all
from ..results import Result
from ..wording import describe_duration, describe_time
from .constants import INCOMPLETE_ERRORS, INCOMPLETE_EXCESS, INCOMPLETE_LEAST_EVENTS


@dataclass(frozen=True, repr=False, eq=False)
class ForecastCheck(Result):
    """What a forecast's ``compare`` returns.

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
        return f"What happened in the window of {describe_duration(self.times[-1] - self.times[0])}"


def recorded_on_clock(catalog: Catalog, clock: Catalog) -> Catalog:
    """The events that happened, which added ones did not, in the days of another catalog."""
    check_catalog(catalog)
    recorded = catalog.subset(~catalog.added)
    if clock.origin is None or catalog.origin is None:
        return recorded
    shift = catalog.to_days(clock.origin)
    start, end = catalog.start - shift, catalog.end - shift
    return recorded.replace(time=recorded.time - shift, start=start, end=end, origin=clock.origin)


def check_forecast(
    recorded: Catalog, times: Floats, min_magnitude: float, counts: Ints, *, has_gap: bool = False
) -> ForecastCheck:
    """Count the events in the window. ``has_gap`` says that some are known to be missing there."""
    ending = f"The catalog ends on {describe_time(recorded, recorded.end)}"
    if recorded.end <= times[0]:
        raise CatalogError(
            f"{ending}, before the forecast begins. Give compare() a longer catalog, "
            "or forecast from an earlier day."
        )
    in_window = (recorded.time > times[0]) & (recorded.time <= times[-1])
    counted = recorded.subset(in_window & recorded.above(min_magnitude))

    cautions: list[str] = []
    if recorded.end < times[-1]:
        cautions.append(f"{ending}, inside the window, so its count is low.")
    if has_gap or _lacks_small_events(counted, min_magnitude):
        finding = (
            f"The catalog is incomplete at M {min_magnitude:g} in this window, so its count is low."
        )
        higher = round(min_magnitude + 0.5, 1)
        cautions.append(
            Advice(
                finding,
                "Raise min_magnitude for a fair test.",
                on_screen=f"{finding} Count larger events for a fair test.",
                button=f"Count M ≥ {higher:g}",
                changes={"forecast_magnitude": higher},
            )
        )
    return ForecastCheck(
        len(counted),
        float(counted.magnitude.max(initial=-np.inf)),
        times,
        read_only(np.searchsorted(counted.time, times, side="right")),
        float(np.mean(counts <= len(counted))),
        float(np.mean(counts >= len(counted))),
        warnings=warn_all(cautions),
    )


def _lacks_small_events(events: Catalog, least: float) -> bool:
    """A gap raises the mean magnitude, 1/b, but not the mean rise from one event to the next."""
    if len(events) < INCOMPLETE_LEAST_EVENTS:
        return False
    try:
        with muted_warnings():
            classic, positive = (
                estimate_b(events, least, method=m) for m in ("classic", "positive")
            )
    except CatalogError:
        return False
    excess = np.log(positive.value / classic.value)
    # The two share their events, so their ratio errs about as much as one of them.
    return bool(excess > max(INCOMPLETE_EXCESS, INCOMPLETE_ERRORS / np.sqrt(positive.count)))

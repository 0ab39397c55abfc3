"""The numbers of a report, which its page carries as JSON for the next report to read."""

import json
import re
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.assessment.answer import Assessment
from ..catalog import Catalog
from ..errors import CatalogError
from ..forecasting.aftershocks import AftershockForecast
from ..forecasting.constants import YEAR
from ..study.snapshot import Snapshot
from ..study.summary import package_version

#: A later release must read the records of every earlier one.
FORMAT = 1
ELEMENT_ID = "catalogfill-record"
COMPARED = ("missing", "alpha", "b_value", "p")

_ELEMENT = re.compile(rf'<script type="application/json" id="{ELEMENT_ID}">(.*?)</script>', re.S)
#: The page lists no more than this many events, the largest.
_MOST_EVENTS = 20_000
#: The forecast's range is kept at these days after its start, since the next report's is unknown.
_LAGS = np.r_[0, np.geomspace(0.01, YEAR, 60)]
#: The settings on which the answer depends, besides the events.
_SETTINGS = ("mc", "seed", "start", "end", "repairs")


@dataclass(frozen=True)
class Estimates:
    """An answer, as (value, low, high) by name. It has none where the grade is unusable."""

    trust: str
    mc: float | None
    values: dict[str, list[float]]

    @classmethod
    def of(cls, answer: Assessment) -> "Estimates":
        rows = {name: [getattr(answer, name), *answer.interval(name)] for name in COMPARED}
        is_usable = answer.trust != "unusable" and np.isfinite(list(rows.values())).all()
        values = {name: [*map(float, row)] for name, row in rows.items()} if is_usable else {}
        return cls(answer.trust, float(answer.mc) if np.isfinite(answer.mc) else None, values)


@dataclass(frozen=True)
class Outlook:
    """A forecast's median and 90% range of the count, so many days after its start."""

    start: float
    min_magnitude: float
    days: list[float]
    low: list[float]
    median: list[float]
    high: list[float]

    @classmethod
    def of(cls, forecast: AftershockForecast) -> "Outlook":
        fan = replace(forecast, times=forecast.start + _LAGS).fan([0.9])
        counts = (fan[name].astype(float).tolist() for name in ("low_90", "median", "high_90"))
        return cls(forecast.start, forecast.min_magnitude, _LAGS.round(5).tolist(), *counts)


@dataclass(frozen=True)
class Record:
    """Times are in days since ``origin``. Events are listed from ``least_magnitude`` up."""

    version: str
    origin: str | None
    end: float
    settings: dict[str, str]
    estimates: Estimates
    outlook: Outlook | None
    least_magnitude: float
    time: list[float]
    magnitude: list[float]

    @classmethod
    def of(cls, snapshot: Snapshot, forecast: AftershockForecast | None) -> "Record":
        catalog = snapshot.selected.without_added()
        least = float(np.sort(catalog.magnitude)[-_MOST_EVENTS:][0])
        listed = catalog.select(min_magnitude=least)
        limits = {key: x for key, x in snapshot.given("selection").items() if key != "end"}
        settings = {name: snapshot.given(name) for name in _SETTINGS} | {"selection": limits}
        return cls(
            package_version(),
            None if catalog.origin is None else catalog.origin.isoformat(),
            catalog.end,
            {name: json.dumps(value, sort_keys=True) for name, value in settings.items()},
            Estimates.of(snapshot.assessment),
            None if forecast is None else Outlook.of(forecast),
            least if len(listed) < len(catalog) else -99.0,
            listed.time.round(7).tolist(),
            listed.magnitude.round(3).tolist(),
        )

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def on_clock_of(self, catalog: Catalog) -> "Record":
        """With its times in the days of that catalog."""
        if (self.origin is None) != (catalog.origin is None):
            raise CatalogError(
                "Of the previous report and this catalog, only one has dates, so they cannot be "
                "compared. Leave the previous report out."
            )
        shift = 0.0 if self.origin is None else catalog.to_days(self.origin)
        outlook = self.outlook and replace(self.outlook, start=self.outlook.start + shift)
        time = [day + shift for day in self.time]
        return replace(self, end=self.end + shift, outlook=outlook, time=time)


def read_record(path: str | PathLike[str]) -> Record:
    """The record in a page that `write_report` wrote."""
    if not isinstance(path, str | PathLike):
        raise CatalogError(f"previous must be the path of a report, not a {type(path).__name__}.")
    try:
        found = _ELEMENT.search(Path(path).expanduser().read_text("utf-8", "replace"))
    except OSError as error:
        raise CatalogError(
            f"Cannot read the previous report {str(path)!r}: {error.strerror}. Check its path."
        ) from None
    try:
        fields = json.loads(found[1] if found else "")
        is_later = fields.pop("format") > FORMAT
        record = None if is_later else _checked(fields)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise CatalogError(
            f"{str(path)!r} is not a report of this package, or was changed since. Give the page "
            "as it was written, or leave it out."
        ) from None
    if record is None:
        raise CatalogError(
            f"{str(path)!r} was written by a later release. Upgrade catalogfill_widgets to read it."
        )
    return record


def _checked(fields: dict[str, Any]) -> Record:
    """Raises ValueError or TypeError for anything that is not a number where one belongs."""
    outlook = fields["outlook"] and Outlook(**fields["outlook"])
    fields.update(estimates=Estimates(**fields["estimates"]), outlook=outlook)
    record = Record(**fields)
    columns: list[Any] = [[record.end, record.least_magnitude], [record.time, record.magnitude]]
    if values := record.estimates.values:
        columns += [[*(values[name] for name in COMPARED), [record.estimates.mc] * 3]]
    if outlook:
        columns += [[outlook.start, outlook.min_magnitude], list(asdict(outlook).values())[2:]]
    if not (record.settings.keys() and all(np.isfinite(each).all() for each in columns)):
        raise ValueError
    return record

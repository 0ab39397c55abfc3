"""The immutable catalog of events."""

from collections.abc import Iterable, Mapping
from functools import partial
from html import escape
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .arrays import Floats, Ints, Mask, read_only
from .catalog_time import Date, refuse_dates, to_days, to_utc
from .catalog_time import Time as Time
from .duplicates import Reports, find_duplicates
from .errors import Advice, CatalogError, check_number, warn_all
from .event_types import standard_type
from .geography import Circle, check_circle, check_polygon, in_box, in_circle, in_polygon
from .magnitudes import TOLERANCE, detect_step, snap_up

DAYS_PER_YEAR = 365.2425
SECONDS_PER_DAY = 86_400
_MICROSECONDS_PER_DAY = 86_400e6
_LOCATION = ("longitude", "latitude", "depth")


class Catalog:
    """Events in time order. Nothing in a catalog can be changed; methods return new ones.

    Parameters
    ----------
    time
        Days since ``origin``. Events are sorted by time, and ties keep their order.
    magnitude
        One finite number for each event.
    longitude, latitude, depth
        Degrees and kilometres, with NaN where unknown.
    origin
        The UTC timestamp of day 0, or None.
    start, end
        The observed interval. By default, from the first event to the last.
    added
        True for events that a replenishment made up.
    extra
        Further columns by name. ``event_id``, ``event_type`` and ``magnitude_type`` are understood.
    magnitude_step
        The grid of the magnitudes, 0 for continuous ones. Detected by default.
    calendar_years
        True where day 0 is the start of calendar year 0, for records too old for timestamps.
        Plots then show years.
    name, report
        A title, and sentences on what was assumed or skipped in reading, and changed since.
    outages
        (start, end) pairs of times in which nothing could be recorded. See `with_outage`.
    source_files
        The (name, SHA-256) of each file that the events were read from, for a report to cite.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.Catalog([2.0, 0.5, 1.0], [3.1, 5.0, 2.4], origin="2016-08-24")
    >>> catalog.select(min_magnitude=3).time
    array([0.5, 2. ])
    >>> catalog.to_days("2016-08-25 12:00")
    1.5
    """

    time: Floats
    magnitude: Floats
    longitude: Floats | None
    latitude: Floats | None
    depth: Floats | None
    origin: pd.Timestamp | None
    start: float
    end: float
    added: Mask
    extra: Mapping[str, NDArray[Any]]
    magnitude_step: float
    calendar_years: bool
    name: str
    report: tuple[str, ...]
    source_files: tuple[tuple[str, str], ...]
    outages: tuple[tuple[float, float], ...]

    def __init__(
        self,
        time: ArrayLike,
        magnitude: ArrayLike,
        *,
        longitude: ArrayLike | None = None,
        latitude: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        origin: Date | None = None,
        start: Time | None = None,
        end: Time | None = None,
        added: ArrayLike | None = None,
        extra: Mapping[str, ArrayLike] | None = None,
        magnitude_step: float | None = None,
        calendar_years: bool = False,
        name: str = "",
        report: Iterable[str] = (),
        outages: Iterable[tuple[Time, Time]] = (),
        source_files: Iterable[tuple[str, str]] = (),
    ) -> None:
        days = _finite("time", time)
        order = np.argsort(days, kind="stable")

        def in_order(label: str, values: NDArray[Any]) -> NDArray[Any]:
            if values.shape != days.shape:
                raise CatalogError(
                    f"There are {len(days)} times but {values.size} values of {label}. "
                    "Give one for each event."
                )
            return read_only(values[order])

        if (longitude is None) != (latitude is None):
            raise CatalogError("Give both longitude and latitude, or neither.")
        flags = np.zeros(len(days), bool) if added is None else np.asarray(added, dtype=bool)
        columns = {key: in_order(key, np.asarray(values)) for key, values in (extra or {}).items()}
        fields = vars(self)
        fields.update(
            time=in_order("time", days),
            magnitude=in_order("magnitude", _finite("magnitude", magnitude)),
            added=in_order("added", flags),
            extra=MappingProxyType(columns),
            origin=None if origin is None else to_utc(origin),
            calendar_years=bool(calendar_years),
            name=str(name),
            report=tuple(report),
            source_files=tuple((str(file), str(digest)) for file, digest in source_files),
        )
        for label, values in zip(_LOCATION, (longitude, latitude, depth), strict=True):
            fields[label] = None if values is None else in_order(label, _numbers(label, values))
        if self.latitude is not None and (np.abs(self.latitude) > 90).any():
            raise CatalogError("A latitude lies beyond ±90°. Are longitude and latitude swapped?")
        fields["magnitude_step"] = (
            detect_step(self.magnitude)
            if magnitude_step is None
            else check_number("magnitude_step", magnitude_step, above=-TOLERANCE)
        )
        fields["start"], fields["end"] = self._observed_interval(start, end)
        fields["outages"] = self._joined(outages)

    def _joined(self, outages: Iterable[tuple[Time, Time]]) -> tuple[tuple[float, float], ...]:
        """In days and in order, with those that overlap made one."""
        try:
            spans = sorted((self.to_days(start), self.to_days(end)) for start, end in outages)
        except CatalogError:
            raise
        except (TypeError, ValueError):
            raise CatalogError(f"outages must be (start, end) pairs, not {outages!r}.") from None
        joined: list[tuple[float, float]] = []
        for start, end in spans:
            if start >= end:
                raise CatalogError("An outage must start before it ends. Swap the two times.")
            if joined and start <= joined[-1][1]:
                start, end = joined[-1][0], max(joined.pop()[1], end)
            joined.append((start, end))
        return tuple(joined)

    def _observed_interval(self, start: Time | None, end: Time | None) -> tuple[float, float]:
        given = [self.to_days(value) for value in (start, end) if value is not None]
        span = self.time[[0, -1]].tolist() if len(self) else given or [0.0]
        first = span[0] if start is None else given[0]
        last = span[-1] if end is None else given[-1]
        if not first <= span[0] <= span[-1] <= last:
            raise CatalogError(
                f"The interval from day {first:g} to {last:g} must run forwards and hold every "
                "event. Widen it, or crop the catalog with select()."
            )
        return first, last

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Catalog cannot be changed. Use select() or replace().")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Catalog, **{**vars(self), "extra": dict(self.extra)}), ()

    def __len__(self) -> int:
        return len(self.time)

    def replace(self, **changes: Any) -> "Catalog":
        """A copy with some of the constructor's arguments changed."""
        if "magnitude" in changes:
            changes.setdefault("magnitude_step", None)
        return Catalog(**{**vars(self), **changes})

    def to_days(self, time: Time) -> float:
        """A number of days as it is, or a date (UTC unless it says otherwise) as days."""
        return to_days(time, self.origin)

    def to_dates(self, days: ArrayLike) -> pd.DatetimeIndex:
        """Days as UTC timestamps, to the microsecond."""
        refuse_dates("days", days)
        if self.origin is None:
            raise CatalogError("This catalog has no dates. Give it one with replace(origin=...).")
        elapsed = np.round(np.atleast_1d(np.asarray(days, dtype=float)) * _MICROSECONDS_PER_DAY)
        stamps = self.origin.to_datetime64() + elapsed.astype("int64").astype("timedelta64[us]")
        return pd.DatetimeIndex(stamps, tz="UTC")

    def above(self, mc: float) -> Mask:
        """Which events have magnitude ``mc`` or more. 2.3 stored as 2.2999999 is still 2.3."""
        slack = TOLERANCE if self.magnitude_step else 0.0
        return self.magnitude >= check_number("mc", mc) - slack

    def threshold(self, mc: float) -> float:
        """The continuous magnitude at which the lowest bin kept by ``mc`` begins."""
        step = self.magnitude_step
        return float(snap_up(check_number("mc", mc), step)) - step / 2

    def subset(self, keep: ArrayLike) -> "Catalog":
        """The events picked by a mask or by indices, over the same interval."""
        rows = np.asarray(keep)
        columns = {label: values[rows] for label, values in self._columns().items()}
        extra = {label: values[rows] for label, values in self.extra.items()}
        return self.replace(**columns, extra=extra, magnitude_step=self.magnitude_step)

    def select(
        self,
        *,
        start: Time | None = None,
        end: Time | None = None,
        min_magnitude: float | None = None,
        max_magnitude: float | None = None,
        longitude: tuple[float, float] | None = None,
        latitude: tuple[float, float] | None = None,
        circle: Circle | None = None,
        polygon: ArrayLike | None = None,
        depth: tuple[float | None, float | None] | None = None,
        event_types: Iterable[str] | None = None,
    ) -> "Catalog":
        """The events within all the limits given, which are inclusive.

        Parameters
        ----------
        start, end
            Days or dates. The observed interval shrinks to them.
        longitude, latitude
            A box: (west, east), which crosses the date line where west > east, and (south, north).
        circle
            (longitude, latitude, radius in km).
        polygon
            (longitude, latitude) corners, in order. Each edge goes the short way round the globe.
        depth
            (least, greatest) in km. Either may be None.
        event_types
            The values of the column ``event_type`` to keep. A name such as "earthquake" also
            keeps its usual codes and spellings, such as "eq".

        An event whose place or depth is unknown is outside any limit on it.

        Examples
        --------
        >>> import catalogfill_widgets as cf
        >>> places = {"longitude": [179.9, -179.9, 170], "latitude": [-17, -17, -17]}
        >>> cf.Catalog([1, 2, 3], [5, 6, 7], **places).select(circle=(180, -17, 50)).magnitude
        array([5., 6.])
        """
        first = -np.inf if start is None else self.to_days(start)
        last = np.inf if end is None else self.to_days(end)
        if first > last:
            raise CatalogError("The start of the selection is after its end. Swap them.")
        keep = (self.time >= first) & (self.time <= last)
        if min_magnitude is not None:
            keep &= self.above(check_number("min_magnitude", min_magnitude))
        if max_magnitude is not None:
            keep &= self.magnitude <= check_number("max_magnitude", max_magnitude) + TOLERANCE
        if longitude is not None or latitude is not None:
            across = (-180, 180) if longitude is None else check_limits("longitude", longitude)
            up = (-90, 90) if latitude is None else check_limits("latitude", latitude)
            keep &= in_box(*self._epicentres(), across, up)
        if circle is not None:
            keep &= in_circle(*self._epicentres(), check_circle("circle", circle))
        if polygon is not None:
            keep &= in_polygon(*self._epicentres(), check_polygon("polygon", polygon))
        if depth is not None:
            if self.depth is None:
                raise CatalogError("This catalog has no depths, so it cannot be selected by depth.")
            least, greatest = check_limits("depth", depth)
            keep &= self.depth >= (-np.inf if least is None else least)
            keep &= self.depth <= (np.inf if greatest is None else greatest)
        if event_types is not None:
            if "event_type" not in self.extra:
                raise CatalogError("This catalog has no event types. Leave event_types out.")
            keep &= self._is_of_type([event_types] if isinstance(event_types, str) else event_types)
        first, last = np.clip([first, last], self.start, self.end)
        outages = [span for span in self.outages if span[1] > first and span[0] < last]
        return self.subset(keep).replace(start=first, end=last, outages=outages)

    def _is_of_type(self, wanted: Iterable[str]) -> Mask:
        codes, labels = pd.factorize(pd.Series(self.extra["event_type"], dtype=object).fillna(""))
        names = set(wanted)
        is_wanted = np.array([x in names or standard_type(x) in names for x in labels], bool)
        if names and len(labels) and not is_wanted.any():
            asked, found = (", ".join(map(repr, list(x)[:8])) for x in (sorted(names), labels))
            warn_all([f"No event has the type {asked}. This catalog's types are {found}."])
        return is_wanted[codes]

    def _epicentres(self) -> tuple[Floats, Floats]:
        if self.longitude is None or self.latitude is None:
            raise CatalogError("This catalog has no epicentres, so it cannot be selected by place.")
        return self.longitude, self.latitude

    def with_added(self, time: ArrayLike, magnitude: ArrayLike, **location: ArrayLike) -> "Catalog":
        """This catalog plus new events marked as added, with any longitude, latitude and depth."""
        refuse_dates("time", time)
        days = np.asarray(time, dtype=float)
        new = {"time": days, "magnitude": magnitude, "added": np.ones(len(days), bool), **location}
        unknown = np.full(len(days), np.nan)
        columns = {
            label: np.concatenate([values, np.asarray(new.get(label, unknown))])
            for label, values in self._columns().items()
        }
        return self.replace(
            **columns,
            extra={label: _padded(values, len(days)) for label, values in self.extra.items()},
            magnitude_step=self.magnitude_step,
            start=days.min(initial=self.start),
            end=days.max(initial=self.end),
        )

    def without_added(self) -> "Catalog":
        """The recorded events alone, without those that a replenishment added."""
        return self._without(np.flatnonzero(self.added), "added event")

    def without_duplicates(self) -> "Catalog":
        """Each event once. The ``report`` says how many rows were dropped.

        These are the duplicates of `find_defects`: copies, revisions under one ``event_id``, and
        reports a few seconds apart where such pairs are far too many to be doublets. The earliest
        report of each event is kept. To prefer one agency, use `merge_catalogs`.

        Examples
        --------
        >>> import catalogfill_widgets as cf
        >>> cf.Catalog([1, 1, 2], [3.5, 3.5, 4.0]).without_duplicates().report
        ('Dropped 1 duplicate.',)
        """
        rows = np.flatnonzero(~self.added)
        ids = self.extra["event_id"][rows] if "event_id" in self.extra else None
        found = find_duplicates(reports_of(self).at(rows), ids)
        return self._without(rows[found.repeats], "duplicate")

    def without_events(self, rows: ArrayLike) -> "Catalog":
        """All but the events at some positions, counted from 0. The ``report`` says so."""
        return self._without(self._checked_rows(rows), "event")

    def with_magnitude(self, row: int, magnitude: float) -> "Catalog":
        """The magnitude of the event at one position corrected. The ``report`` says so."""
        rows, values = self._checked_rows(row), self.magnitude.copy()
        if len(rows) != 1:
            raise CatalogError(f"row must be the position of one event, not {row!r}.")
        values[rows] = new = check_number("magnitude", magnitude)
        note = f"Changed a magnitude from {self.magnitude[rows[0]]:g} to {new:g}."
        step = self.magnitude_step
        return self.replace(magnitude=values, magnitude_step=step, report=self._noting(note))

    def with_outage(self, start: Time, end: Time) -> "Catalog":
        """This catalog, with a time in which the network recorded nothing.

        Fits and forecasts leave that time unscored, where they would else take it for quiet. Any
        events in it still trigger others.

        Examples
        --------
        >>> import catalogfill_widgets as cf
        >>> catalog = cf.Catalog([0.1, 2.0], [5, 3], origin="2016-08-24")
        >>> catalog.with_outage("2016-08-24 12:00", "2016-08-25").outages
        ((0.5, 1.0),)
        """
        ((first, last),) = self._joined([(start, end)])
        if last <= self.start or first >= self.end:
            raise CatalogError(
                f"The outage from {start!r} to {end!r} lies outside the catalog. Check its times."
            )
        note = f"Left an outage of {(last - first) * 24:.3g} hours unscored."
        return self.replace(outages=(*self.outages, (first, last)), report=self._noting(note))

    def _checked_rows(self, rows: ArrayLike) -> Ints:
        chosen = np.atleast_1d(rows)
        if chosen.dtype == bool and chosen.shape == self.time.shape:
            return np.flatnonzero(chosen)
        if chosen.size and (
            chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= len(self)
        ):
            raise CatalogError(
                f"A row is the position of an event, from 0 to {len(self) - 1}, not {rows!r}."
            )
        return np.unique(chosen).astype(np.int64)

    def _without(self, rows: Ints, noun: str) -> "Catalog":
        if not len(rows):
            return self
        keep = np.ones(len(self), bool)
        keep[rows] = False
        kept = self.subset(keep)
        note = f"Dropped {len(rows):,} {noun}{'s' * (len(rows) > 1)}."
        # An end of the interval that only a dropped event had set goes with that event.
        ends = {
            name: None
            for name, row in (("start", 0), ("end", -1))
            if len(kept) and vars(self)[name] == self.time[row]
        }
        return kept.replace(report=self._noting(note), **ends)

    def _noting(self, repair: str) -> tuple[str, ...]:
        return (*self.report, Advice(repair, kind="repair"))

    def _columns(self) -> dict[str, NDArray[Any]]:
        labels = ("time", "magnitude", *_LOCATION, "added")
        return {label: vars(self)[label] for label in labels if vars(self)[label] is not None}

    def to_dataframe(self) -> pd.DataFrame:
        """One row an event. ``time`` is in UTC where the origin is known, and otherwise in days."""
        columns: dict[str, Any] = self._columns()
        if self.origin is not None:
            columns["time"] = self.to_dates(self.time)
        for label, values in self.extra.items():
            columns[f"{label}_extra" if label in columns else label] = values
        return pd.DataFrame(columns, copy=True)

    def __repr__(self) -> str:
        parts = [f"{len(self):,} events"]
        if self.added.any():
            parts[0] += f" ({self.added.sum():,} added)"
        if len(self):
            parts.append(f"M {self.magnitude.min():.3g} to {self.magnitude.max():.3g}")
        if self.origin is not None:
            first, last = self.to_dates([self.start, self.end])
            parts.append(f"{first:%Y-%m-%d} to {last:%Y-%m-%d}")
        elif self.calendar_years:
            parts.append(
                f"years {self.start / DAYS_PER_YEAR:.0f} to {self.end / DAYS_PER_YEAR:.0f}"
            )
        else:
            parts.append(f"days {self.start:g} to {self.end:g}")
        if self.outages:
            parts.append(f"{len(self.outages)} outage{'s' * (len(self.outages) > 1)}")
        title = f" {self.name!r}" if self.name else ""
        return f"<Catalog{title}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(line)}</li>" for line in self.report)
        table = self.to_dataframe().to_html(max_rows=8, max_cols=10)
        return f"<div><b>{escape(repr(self)[1:-1])}</b>{table}<ul>{notes}</ul></div>"


def reports_of(catalog: Catalog) -> Reports:
    """The columns by which two reports of one event are compared."""
    unknown = np.full(len(catalog), np.nan)
    east, north = (unknown if x is None else x for x in (catalog.longitude, catalog.latitude))
    return Reports(catalog.time * SECONDS_PER_DAY, catalog.magnitude, east, north)


def check_catalog(value: object) -> None:
    """Refuse anything but a Catalog, and say where one is to be had."""
    if isinstance(value, Catalog):
        return
    parts = [f".{n}" for n in ("observed", "catalog") if isinstance(getattr(value, n, 0), Catalog)]
    way = (
        f"Pass its {' or '.join(parts)}"
        if parts
        else "read_catalog() makes one from a file or a table"
    )
    raise CatalogError(f"catalog must be a Catalog, not {type(value).__name__}. {way}.")


def check_days(name: str, values: ArrayLike) -> Floats:
    """Numbers of days, in the shape given. NumPy would silently turn dates into huge numbers."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise CatalogError(
            f"{name} must be in days, as catalog.time is. catalog.to_days() converts a date."
        )
    return np.asarray(array, dtype=float)


def check_limits(name: str, pair: Any) -> tuple[Any, Any]:
    """A pair of ``longitude``, ``latitude`` or ``depth``. Only a depth may be open at one end."""
    if np.shape(np.asarray(pair, dtype=object)) != (2,):
        raise CatalogError(f"{name} must be a pair of limits, not {pair!r}.")
    low, high = (None if x is None and name == "depth" else check_number(name, x) for x in pair)
    if name != "longitude" and low is not None and high is not None and low > high:
        order = "(south, north)" if name == "latitude" else "(least, greatest)"
        raise CatalogError(f"{name} is {order}, but {low:g} > {high:g}. Swap them.")
    return low, high


def _numbers(label: str, values: ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind in "mM":
        raise CatalogError(f"{label} must be numbers, not dates. read_catalog() converts a table.")
    if label == "time":
        refuse_dates(label, array)
    try:
        numbers = array.astype(float)
    except (TypeError, ValueError) as error:
        raise CatalogError(
            f"{label} must be numbers ({error}). read_catalog() converts text and dates."
        ) from None
    if numbers.ndim != 1:
        raise CatalogError(f"{label} must be a flat sequence, with one number for each event.")
    if np.ma.is_masked(values):
        numbers[np.ma.asarray(values).mask] = np.nan
    return numbers


def _finite(label: str, values: ArrayLike) -> Floats:
    numbers = _numbers(label, values)
    bad = np.flatnonzero(~np.isfinite(numbers))
    if len(bad):
        raise CatalogError(
            f"{label} is NaN or infinite for {len(bad)} of the events, first at index {bad[0]}. "
            "Remove those events or fill in the values."
        )
    return numbers


def _padded(values: NDArray[Any], count: int) -> NDArray[Any]:
    """Append blanks. Integers become objects, since floats would round long event ids."""
    if values.dtype.kind == "f":
        return np.concatenate([values, np.full(count, np.nan)])
    return np.concatenate([values.astype(object), np.full(count, None)]) if count else values

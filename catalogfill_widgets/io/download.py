"""Downloading a catalog from an FDSN event service."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from ..catalog import Catalog
from ..catalog_time import Date
from ..errors import CatalogError, check_number
from ..magnitudes import TOLERANCE
from ..progress import Progress, Reporter, reporting
from ..wording import counted
from . import limits
from .cells.values import to_numbers
from .columns import assemble
from .columns.instants import Instants
from .columns.times import read_times
from .fetch import TOO_MANY, Fetcher, GaveUp, Refused, TooManyEvents
from .formats import read_table
from .providers import (
    Span,
    boxes,
    checked_span,
    either_side_of_greenwich,
    find_provider,
    limit_parameters,
    query_url,
    time_parameters,
    time_span,
)
from .roles import find_roles
from .table import NoEvents, Table

#: The most events asked for at once. Several services allow no more.
PIECE_EVENTS = 10_000

# Agencies are still adding and revising events this recent, so they are not cached.
_SETTLING_TIME = pd.Timedelta(days=30)
# A reply of such a size may have been cut off by a server's own limit. It may also be a little
# shorter, since EMSC and SeisComP servers drop some events after they have applied the limit.
_ROUND_SIZES = (100, 200, 250, 500, 1000, 2000, 2500, 3000, 4000, 5000)
_NEARLY = 0.95
# A reply this long may have been cut at any other size. Services list the latest events first.
_LONG_REPLY = 300
# A gateway that times out on less than this is down, and not overworked.
_SHORTEST_SLOW_PIECE = pd.Timedelta(hours=1)
_SHORTEST_PIECE = pd.Timedelta(seconds=2)
_PROGRESS_STEPS = 1000


def download_catalog(
    provider: str,
    start: Date,
    end: Date | None = None,
    *,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    longitude: Span | None = None,
    latitude: Span | None = None,
    min_depth: float | None = None,
    max_depth: float | None = None,
    timeout: float = 120.0,
    cache: bool | str | os.PathLike[str] = True,
    progress: Progress = False,
) -> Catalog:
    """Download events from an FDSN service, in as many pieces as its limit requires.

    Parameters
    ----------
    provider
        A name such as ``"USGS"``, ``"INGV"`` or ``"GeoNet"``, or the address of a service.
    start, end
        Dates, in UTC unless they say otherwise. ``end`` is now by default. They become the
        catalog's observed interval.
    min_magnitude, max_magnitude, min_depth, max_depth
        Inclusive limits, with depths in kilometres.
    longitude, latitude
        (west, east) and (south, north). The box crosses the date line where west > east.
    timeout
        The seconds to wait for a silent server. A failed request is tried three more times.
    cache
        Whether to keep and reuse replies, or the folder to keep them in. A request that reaches
        into the last 30 days is always made afresh.
    progress
        True for a bar, or a function of (done, total).

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.download_catalog(
    ...     "INGV", "2016-01-01", "2016-10-01", longitude=(12.7, 13.7), latitude=(42.3, 43.2)
    ... )  # doctest: +SKIP
    """
    name, service = find_provider(provider)
    first, last = time_span(start, end)
    spans = {
        "magnitude": checked_span("magnitude", min_magnitude, max_magnitude),
        "depth": checked_span("depth", min_depth, max_depth),
    }
    queries = [limit_parameters(spans) | box for box in boxes(longitude, latitude)]
    seconds = check_number("timeout", timeout, above=0)
    with reporting(progress, f"Downloading from {name}") as report:
        limit = PIECE_EVENTS if service.takes_limit else None
        download = _Download(list(service.formats), limit, report, (last - first) * len(queries))
        fetcher = Fetcher(query_url(service), seconds, _cache_folder(cache, last), download.tick)
        for query in queries:
            before = len(download.tables)
            download.collect(fetcher, query, first, last)
            if len(download.tables) == before:
                for half in either_side_of_greenwich(query):
                    download.total += last - first
                    download.collect(fetcher, half, first, last)
    table = _within(_joined(download.tables), spans) if download.tables else None
    if not table:
        raise CatalogError(f"{name} has no events within these limits. Widen them.")
    catalog = assemble(find_roles(table, decimal="."), name)
    span = catalog.to_days(first), catalog.to_days(last)
    catalog = catalog.select(start=span[0], end=span[1]).replace(start=span[0], end=span[1])
    note = f"From {fetcher.url}, in {counted(len(download.tables), 'piece')}."
    return catalog.replace(report=(note, *catalog.report, *_on_event_types(catalog)))


def _within(table: Table, spans: dict[str, Span]) -> Table:
    """Without the margin that was asked for beyond the limits."""
    reading = find_roles(table)
    keep = np.ones(len(table), bool)
    for role, (low, high) in spans.items():
        if role in reading.roles:
            values = to_numbers(reading.column(role))
            keep &= ~((values < low - TOLERANCE) | (values > high + TOLERANCE))
    columns = {heading: cells[keep] for heading, cells in table.columns.items()}
    return replace(table, columns=columns, lines=np.arange(1, keep.sum() + 1))


def _on_event_types(catalog: Catalog) -> Iterator[str]:
    types = pd.Series(catalog.extra.get("event_type", [None] * len(catalog)), dtype=object)
    if (untyped := types.isna() | types.isin(("not reported", "unknown", "uk"))).any():
        which = "" if untyped.all() else f" for {counted(untyped.sum(), 'event')}"
        yield (
            f"{catalog.name} gives no event type{which}, so quarry blasts cannot be told apart "
            "from earthquakes."
        )


def _cache_folder(cache: bool | str | os.PathLike[str], end: pd.Timestamp) -> Path | None:
    if not cache or end > pd.Timestamp.now("UTC") - _SETTLING_TIME:
        return None
    return user_cache_path("catalogfill") / "fdsn" if cache is True else Path(cache).expanduser()


@dataclass
class _Download:
    """The pieces received so far, and how much of the time they cover."""

    formats: list[str]
    limit: int | None
    report: Reporter
    total: pd.Timedelta
    done: pd.Timedelta = field(default_factory=lambda: pd.Timedelta(0))
    tables: list[Table] = field(default_factory=list)
    #: The largest reply so far. The server's own limit is no lower.
    largest: int = 0

    def tick(self) -> None:
        self.report(int(_PROGRESS_STEPS * (self.done / self.total)), _PROGRESS_STEPS)

    def collect(
        self, fetcher: Fetcher, query: dict[str, float], start: pd.Timestamp, end: pd.Timestamp
    ) -> None:
        """Halve the time span until each reply is whole. Paging by offset can lose events."""
        self.tick()
        try:
            table = self._ask(fetcher, query, start, end)
        except (TooManyEvents, GaveUp) as reason:
            if end - start < _SHORTEST_PIECE:
                raise CatalogError(
                    "The server finds even two seconds too much. Narrow the other limits."
                ) from None
            middle = (start + (end - start) / 2).floor("s")
            self.collect(fetcher, query, start, middle)
            self.collect(fetcher, query, middle, end)
            if isinstance(reason, GaveUp):
                fetcher.remember(self._parameters(query, start, end), TOO_MANY)
            return
        self.done += end - start
        if table is not None:
            self.tables.append(table)
            limits.check_rows(sum(map(len, self.tables)))
            if len(table) >= _LONG_REPLY and (rest := _beyond_the_last_row(table, start, end)):
                self.done -= rest[1] - rest[0]
                self.collect(fetcher, query, *rest)
        self.tick()

    def _parameters(
        self, query: dict[str, float], start: pd.Timestamp, end: pd.Timestamp
    ) -> dict[str, object]:
        limit = {"limit": self.limit} if self.limit else {}
        return {**time_parameters(start, end), **query, "format": self.formats[0], **limit}

    def _ask(
        self, fetcher: Fetcher, query: dict[str, float], start: pd.Timestamp, end: pd.Timestamp
    ) -> Table | None:
        parameters = self._parameters(query, start, end)
        try:
            reply = fetcher.get(parameters, can_split=end - start > _SHORTEST_SLOW_PIECE)
        except Refused as refusal:
            # A service need not offer the text format or the limit parameter.
            if self.limit and re.search(r"\blimit\b", str(refusal), re.IGNORECASE):
                self.limit = None
            elif len(self.formats) > 1 and "format" in str(refusal).lower():
                del self.formats[0]
            else:
                raise
            return self._ask(fetcher, query, start, end)
        table = _table_in(reply)
        fetcher.remember(parameters, reply)
        count = 0 if table is None else len(table)
        self.largest = max(self.largest, count)
        sizes = [size for size in (*_ROUND_SIZES, PIECE_EVENTS) if size >= self.largest]
        if any(_NEARLY * size <= count for size in sizes):
            raise TooManyEvents
        return table


def _beyond_the_last_row(
    table: Table, start: pd.Timestamp, end: pd.Timestamp
) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """The part of the span in which a reply would have gone on, had it been cut short."""
    times = read_times(find_roles(replace(table, timezone="UTC")))
    if not isinstance(times, Instants) or not times.valid.any():
        return None
    stamps = pd.to_datetime(times.ticks[times.valid], unit="us", utc=True)
    # Some services drop the fraction of a second.
    if stamps[0] > stamps[-1]:
        rest = start, stamps.min() + _SHORTEST_PIECE / 2
    else:
        rest = stamps.max(), end
    return rest if pd.Timedelta(0) < rest[1] - rest[0] < end - start - _SHORTEST_PIECE else None


def _table_in(reply: bytes) -> Table | None:
    try:
        table = read_table(reply) if reply.strip() else None
    except NoEvents:
        # A header with no rows is an empty reply; any other text is not a reply at all.
        if re.search(rb"(?i)event ?id *\||^time,|<(\w+:)?quakeml", reply[:1000]):
            return None
    except CatalogError:
        pass
    else:
        if table is None or table.labelled:
            return table
    beginning = reply[:100].decode(errors="replace")
    raise CatalogError(f"The server's reply is not a catalog: {beginning!r}. Try again later.")


def _joined(tables: list[Table]) -> Table:
    """One table, with one copy of each event that lies on the border between two pieces."""
    frames = [pd.DataFrame(table.columns) for table in tables]
    frame = pd.concat(frames, keys=range(len(frames)))
    pieces = pd.Series(frame.index.get_level_values(0))
    events = pd.util.hash_pandas_object(frame, index=False).to_numpy()
    frame = frame[(pieces == pieces.groupby(events).transform("first")).to_numpy()]
    columns = {
        heading: cells.to_numpy() if cells.dtype.kind == "f" else cells.fillna("").to_numpy(object)
        for heading, cells in frame.items()
    }
    lines = np.arange(1, len(frame) + 1)
    return Table(columns, lines, roles=tables[0].roles, timezone="UTC", row_word="event")

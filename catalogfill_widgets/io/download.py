"""Downloading a catalog from an FDSN event service."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from ..catalog import Catalog
from ..errors import CatalogError, check_number
from ..progress import Progress, Reporter, reporting
from . import limits
from .columns import assemble
from .fetch import Fetcher, Refused, TooManyEvents
from .formats import read_table
from .providers import (
    Date,
    Span,
    boxes,
    find_provider,
    limit_parameters,
    query_url,
    time_parameters,
    time_span,
)
from .roles import find_roles
from .table import NoEvents, Table, counted

#: The most events asked for at once. Several services allow no more.
PIECE_EVENTS = 10_000

# Agencies are still adding and revising events this recent, so they are not cached.
_SETTLING_TIME = pd.Timedelta(days=30)
# A reply of exactly such a size may have been cut off by a server's own limit.
_ROUND_SIZES = (100, 200, 250, 500, 1000, 2000, 2500, 3000, 4000, 5000)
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
    common = limit_parameters(
        min_magnitude=min_magnitude,
        max_magnitude=max_magnitude,
        min_depth=min_depth,
        max_depth=max_depth,
    )
    queries = [common | box for box in boxes(longitude, latitude)]
    seconds = check_number("timeout", timeout, above=0)
    with reporting(progress, f"Downloading from {name}") as report:
        download = _Download(list(service.formats), report, (last - first) * len(queries))
        fetcher = Fetcher(query_url(service), seconds, _cache_folder(cache, last), download.tick)
        for query in queries:
            download.collect(fetcher, query, first, last)
    if not download.tables:
        raise CatalogError(f"{name} has no events within these limits. Widen them.")
    catalog = assemble(find_roles(_joined(download.tables), decimal="."), name)
    span = catalog.to_days(first), catalog.to_days(last)
    catalog = catalog.select(start=span[0], end=span[1]).replace(start=span[0], end=span[1])
    note = f"From {fetcher.url}, in {counted(len(download.tables), 'piece')}."
    return catalog.replace(report=(note, *catalog.report))


def _cache_folder(cache: bool | str | os.PathLike[str], end: pd.Timestamp) -> Path | None:
    if not cache or end > pd.Timestamp.now("UTC") - _SETTLING_TIME:
        return None
    return user_cache_path("catalogfill") / "fdsn" if cache is True else Path(cache).expanduser()


@dataclass
class _Download:
    """The pieces received so far, and how much of the time they cover."""

    formats: list[str]
    report: Reporter
    total: pd.Timedelta
    done: pd.Timedelta = field(default_factory=lambda: pd.Timedelta(0))
    tables: list[Table] = field(default_factory=list)
    #: The largest reply so far. The server's own limit is no lower.
    largest: int = 0
    limit: int | None = field(default_factory=lambda: PIECE_EVENTS)

    def tick(self) -> None:
        self.report(int(_PROGRESS_STEPS * (self.done / self.total)), _PROGRESS_STEPS)

    def collect(
        self, fetcher: Fetcher, query: dict[str, float], start: pd.Timestamp, end: pd.Timestamp
    ) -> None:
        """Halve the time span until each reply is whole. Paging by offset can lose events."""
        self.tick()
        try:
            table = self._ask(fetcher, {**time_parameters(start, end), **query})
        except TooManyEvents:
            if end - start < _SHORTEST_PIECE:
                raise CatalogError(
                    "The server finds even two seconds too much. Narrow the other limits."
                ) from None
            middle = (start + (end - start) / 2).floor("s")
            self.collect(fetcher, query, start, middle)
            self.collect(fetcher, query, middle, end)
            return
        if table is not None:
            self.tables.append(table)
            limits.check_rows(sum(map(len, self.tables)))
        self.done += end - start
        self.tick()

    def _ask(self, fetcher: Fetcher, query: dict[str, object]) -> Table | None:
        parameters = {**query, "format": self.formats[0]}
        if self.limit:
            parameters["limit"] = self.limit
        try:
            reply = fetcher.get(parameters)
        except Refused as refusal:
            # A service need not offer the text format or the limit parameter.
            if self.limit and re.search(r"\blimit\b", str(refusal), re.IGNORECASE):
                self.limit = None
            elif len(self.formats) > 1 and "format" in str(refusal).lower():
                del self.formats[0]
            else:
                raise
            return self._ask(fetcher, query)
        table = _table_in(reply)
        fetcher.remember(parameters, reply)
        count = 0 if table is None else len(table)
        self.largest = max(self.largest, count)
        if count == PIECE_EVENTS or (count in _ROUND_SIZES and count == self.largest):
            raise TooManyEvents
        return table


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

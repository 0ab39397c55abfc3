"""Writing a catalog to a file, or handing it to ObsPy."""

import gzip
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote
from uuid import uuid4
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..catalog import DAYS_PER_YEAR, Catalog, check_catalog
from ..errors import CatalogError, check_choice
from .atomic import atomic_write
from .columns.times import other_reading
from .formats.bulletins import NAMESPACE, NO_ID, OWN_ID, import_obspy
from .layouts import ZMAP_COLUMNS
from .table import ADDED_ID, Column
from .table_text import csv_text, guard

#: The format of each suffix. A longer suffix comes before one that it ends with.
SUFFIXES = {
    ".csep.csv": "csep",
    ".csv": "csv",
    ".zmap": "zmap",
    ".dat": "zmap",
    ".txt": "fdsn",
    ".fdsn": "fdsn",
    ".csep": "csep",
    ".xml": "quakeml",
    ".qml": "quakeml",
    ".quakeml": "quakeml",
}
# Larger counts of days could pass for dates such as 20160824.
_LARGEST_PLAIN_DAY = 1e7
_OBSERVED_CATALOG_ID = -1


def write_catalog(
    catalog: Catalog, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write a catalog, with its added events marked. A failure leaves any older file as it was.

    Parameters
    ----------
    catalog
        Only CSV can hold a catalog that has no dates.
    path
        The suffix picks the format: ``.csv``, ``.zmap``, ``.txt`` (FDSN text), ``.csep`` or
        ``.xml`` (QuakeML). Add ``.gz`` to compress.
    format
        ``"csv"``, ``"zmap"``, ``"fdsn"``, ``"csep"`` or ``"quakeml"``, whatever the suffix.

    Examples
    --------
    >>> import tempfile
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.Catalog([0.5, 1.0], [5.0, 2.4]).with_added([0.6], [2.1])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cf.write_catalog(catalog, f"{folder}/filled.csv")
    ...     cf.read_catalog(f"{folder}/filled.csv").added
    array([False,  True, False])
    """
    if not isinstance(path, str | os.PathLike):
        raise CatalogError(f"path must be the name of a file, not a {type(path).__name__}.")
    name = Path(path).name.lower()
    content = catalog_bytes(catalog, format or _format_of(name.removesuffix(".gz")))
    with atomic_write(path) as file:
        file.write(gzip.compress(content, 6, mtime=0) if name.endswith(".gz") else content)


def catalog_bytes(catalog: Catalog, format: str) -> bytes:
    """The content of the file that `write_catalog` would write."""
    check_choice("format", format, WRITERS)
    check_catalog(catalog)
    return WRITERS[format](catalog).encode(errors="replace")


def to_obspy(catalog: Catalog) -> Any:
    """The catalog as an ObsPy ``Catalog``. Added events have the type "not existing".

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.Catalog([0.5], [5.0], longitude=[13.2], latitude=[42.7], origin="2016-08-24")
    >>> cf.to_obspy(catalog)[0].preferred_origin().time
    UTCDateTime(2016, 8, 24, 12, 0)
    """
    document = io.BytesIO(catalog_bytes(catalog, "quakeml"))
    return import_obspy("to_obspy()").read_events(document, format="QUAKEML")


def _format_of(name: str) -> str:
    for suffix, format_name in SUFFIXES.items():
        if name.endswith(suffix):
            return format_name
    raise CatalogError(
        f"The suffix of {name!r} names no format. End it with one of {', '.join(SUFFIXES)}, "
        "or give format=."
    )


def _dates_of(catalog: Catalog, format_name: str) -> pd.DatetimeIndex:
    """The UTC dates of the events, for a format that cannot do without them."""
    if catalog.origin is None:
        advice = "" if catalog.calendar_years else ", or date day 0 with replace(origin=...)"
        raise CatalogError(
            f"{format_name} needs dates, and this catalog has none. Write it as CSV{advice}."
        )
    return catalog.to_dates(catalog.time)


def _iso_text(dates: pd.DatetimeIndex, zone_mark: str = "") -> list[str]:
    """UTC dates in ISO 8601, to the microsecond."""
    text = np.datetime_as_string(dates.tz_convert(None).to_numpy(), unit="us")
    return [stamp + zone_mark for stamp in text.tolist()]


def _place_of(catalog: Catalog) -> dict[str, Floats]:
    """Longitude, latitude and depth, with NaN for those that the catalog lacks."""
    columns = {name: getattr(catalog, name) for name in ("longitude", "latitude", "depth")}
    unknown = np.full(len(catalog), np.nan)
    return {name: unknown if values is None else values for name, values in columns.items()}


#: The one event type in QuakeML's list that no program counts as an earthquake.
_ADDED_TYPE = "not existing"
_ADDED_REMARK = "SIMULATED by catalogfill to fill a gap; not a real earthquake"


def _labels(catalog: Catalog, name: str, for_added: str | None = None) -> Column:
    """An extra column as text, blank where unknown, and with a mark on the added events."""
    values = catalog.extra.get(name, np.full(len(catalog), ""))
    text = np.where(pd.isna(values), "", values.astype(str)).astype(object)
    if for_added is not None:
        text[catalog.added] = for_added
    return text


def _event_ids(catalog: Catalog) -> Column:
    """The events' own ids, and numbered ones for those that were added."""
    ids = _labels(catalog, "event_id")
    ids[catalog.added] = [f"{ADDED_ID}{number + 1}" for number in range(catalog.added.sum())]
    return ids


def _fdsn_text(catalog: Catalog) -> str:
    place = _place_of(catalog)
    ids = _event_ids(catalog)
    place_name = "EventLocationName" if "EventLocationName" in catalog.extra else "place"
    columns = {
        # The format requires an id, and reads a line that starts with # as a comment.
        "EventID": [name.lstrip("#%!/") or str(number) for number, name in enumerate(ids, 1)],
        "Time": _iso_text(_dates_of(catalog, "FDSN text")),
        "Latitude": place["latitude"],
        "Longitude": place["longitude"],
        "Depth/km": place["depth"],
        "Author": _labels(catalog, "Author", "catalogfill"),
        "Catalog": _labels(catalog, "Catalog"),
        "Contributor": _labels(catalog, "Contributor"),
        "ContributorID": _labels(catalog, "ContributorID"),
        "MagType": _labels(catalog, "magnitude_type"),
        "Magnitude": catalog.magnitude,
        "MagAuthor": _labels(catalog, "MagAuthor"),
        "EventLocationName": _labels(catalog, place_name, _ADDED_REMARK),
        "EventType": _labels(catalog, "event_type", _ADDED_TYPE),
    }
    rows = ("|".join(map(_fdsn_cell, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join(["#" + "|".join(columns), *rows, ""])


def _fdsn_cell(value: str | float) -> str:
    if isinstance(value, str):
        # The format has no quoting.
        return str(guard(re.sub(r"[|\r\n]", " ", value).replace('"', "'")))
    return "" if np.isnan(value) else str(value)


def _csv(catalog: Catalog) -> str:
    """``Catalog.to_dataframe()`` written out, under a heading that settles what its times are."""
    frame = catalog.to_dataframe()
    heading = "time"
    if catalog.origin is not None:
        frame["time"] = _iso_text(catalog.to_dates(catalog.time), "Z")
    elif catalog.calendar_years:
        frame["time"], heading = catalog.time / DAYS_PER_YEAR, "calendar_year"
    elif len(catalog) and (
        other_reading(catalog.time) or np.abs(catalog.time).max() >= _LARGEST_PLAIN_DAY
    ):
        heading = "days"
    frame["added"] = catalog.added.astype(int)
    return csv_text(frame.rename(columns={heading: f"{heading}_extra", "time": heading}))


def _zmap(catalog: Catalog) -> str:
    """Ten columns, as ObsPy and RESTORE take them, and the flag where events were added."""
    dates = _dates_of(catalog, "ZMAP")
    columns = _place_of(catalog) | {"magnitude": catalog.magnitude}
    columns |= {name: getattr(dates, name) for name in ("year", "month", "day", "hour", "minute")}
    frame = pd.DataFrame({name: columns[name] for name in ZMAP_COLUMNS})
    frame["second"] = (dates.second * 1_000_000 + dates.microsecond) / 1e6
    if catalog.added.any():
        frame["added"] = catalog.added.astype(int)
    return frame.to_csv(sep="\t", header=False, index=False, na_rep="NaN", lineterminator="\n")


def _csep(catalog: Catalog) -> str:
    place = _place_of(catalog)
    columns = {
        "lon": place["longitude"],
        "lat": place["latitude"],
        "M": catalog.magnitude,
        "time_string": _iso_text(_dates_of(catalog, "CSEP")),
        "depth": place["depth"],
        "catalog_id": _OBSERVED_CATALOG_ID,
        "event_id": _event_ids(catalog),
    }
    # pyCSEP reads "nan", and stops at a blank.
    return csv_text(pd.DataFrame(columns), missing="nan")


_RESOURCE_ID = re.compile(r"(smi|quakeml):\w[-\w.*()~']{2,}/[-\w.*()~'][-\w.*()+?~'=,;#/&]*")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# QuakeML allows only listed types. These are the ones met in catalogs; others go in a column.
_EVENT_TYPES = frozenset(
    f"""{_ADDED_TYPE}, not reported, earthquake, anthropogenic event, collapse, mine collapse,
    explosion, chemical explosion, controlled explosion, experimental explosion, mining explosion,
    quarry blast, nuclear explosion, induced or triggered event, rock burst, other event,
    sonic boom, ice quake, landslide, rockslide, volcanic eruption""".replace("\n   ", "").split(
        ", "
    )
)
_LONGEST_MAGNITUDE_TYPE = 32


def _quakeml(catalog: Catalog) -> str:
    # ObsPy keeps one register of identifiers, so those of two documents must differ.
    document = uuid4().hex[:12]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
            f'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns:cf="{NAMESPACE}">',
            f'<eventParameters publicID="smi:local/catalog/{document}">',
            *_quakeml_events(catalog, document),
            "</eventParameters>",
            "</q:quakeml>\n",
        ]
    )


def _quakeml_events(catalog: Catalog, document: str) -> Iterator[str]:
    times = _iso_text(_dates_of(catalog, "QuakeML"), "Z")
    place = _place_of(catalog)
    place["depth"] = (place["depth"] * 1000).round(6)
    ids = _event_ids(catalog)
    columns = {name: _labels(catalog, name) for name in catalog.extra if name != "event_id"}
    for row, added in enumerate(catalog.added):
        cells = {name: _NOT_XML.sub("", values[row]) for name, values in columns.items()}
        if added:
            cells |= {"event_type": _ADDED_TYPE, "place": _ADDED_REMARK}
        key = f"{document}-{row + 1}"
        location = "".join(_quantity(name, values[row]) for name, values in place.items())
        scale = cells.pop("magnitude_type", "")[:_LONGEST_MAGNITUDE_TYPE]
        yield (
            f"<event publicID={quoteattr(_resource_id(ids[row], key))}>"
            f"<preferredOriginID>smi:local/origin/{key}</preferredOriginID>"
            f"<preferredMagnitudeID>smi:local/magnitude/{key}</preferredMagnitudeID>"
            f'<origin publicID="smi:local/origin/{key}">'
            f"<time><value>{times[row]}</value></time>{location}</origin>"
            f'<magnitude publicID="smi:local/magnitude/{key}">'
            f"<originID>smi:local/origin/{key}</originID>"
            f"{_quantity('mag', catalog.magnitude[row])}{_element('type', scale)}</magnitude>"
            f"{_label_elements(cells)}</event>"
        )


def _label_elements(cells: dict[str, str]) -> str:
    """The type and place in QuakeML's own elements, and the rest in this package's."""
    kind = cells.pop("event_type") if cells.get("event_type") in _EVENT_TYPES else ""
    place = _element("text", cells.pop("place", ""))
    others = (
        f"<cf:column name={quoteattr(_NOT_XML.sub('', name))}>{escape(text)}</cf:column>"
        for name, text in cells.items()
        if text
    )
    description = f"<description>{place}</description>" if place else ""
    return _element("type", kind) + description + "".join(others)


def _resource_id(event_id: str, key: str) -> str:
    if _RESOURCE_ID.fullmatch(event_id):
        return event_id
    # A resource identifier has no room for the percent sign.
    encoded = quote(event_id, safe="", errors="replace").replace("~", "%7E").replace("%", "~")
    return OWN_ID + encoded if event_id else NO_ID + key


def _element(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>" if text else ""


def _quantity(name: str, value: float) -> str:
    return f"<{name}><value>{value}</value></{name}>" if np.isfinite(value) else ""


WRITERS = {"csv": _csv, "zmap": _zmap, "fdsn": _fdsn_text, "csep": _csep, "quakeml": _quakeml}

"""What a download asks, and of whom: the FDSN event services, and the parameters of a query."""

from dataclasses import dataclass
from datetime import date
from types import MappingProxyType
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import numpy as np
import pandas as pd

from ..catalog import Catalog
from ..errors import CatalogError, check_number

_SERVICE_PATH = "/fdsnws/event/1"


@dataclass(frozen=True)
class Provider:
    """An event service, and what its catalog covers."""

    url: str
    description: str
    #: The formats to ask for, in order of preference. Only QuakeML is required of a service.
    formats: tuple[str, ...] = ("text", "xml")


PROVIDERS = MappingProxyType(
    {
        # Unlike its text format, ComCat's CSV gives the event type.
        "USGS": Provider("https://earthquake.usgs.gov", "United States and the world", ("csv",)),
        "EMSC": Provider("https://www.seismicportal.eu", "Europe, the Mediterranean and the world"),
        "ISC": Provider("https://www.isc.ac.uk", "The world, from all agencies' bulletins"),
        "GEOFON": Provider("https://geofon.gfz.de", "The world"),
        "INGV": Provider("https://webservices.ingv.it", "Italy"),
        "GeoNet": Provider("https://service.geonet.org.nz", "New Zealand"),
        "SCEDC": Provider("https://service.scedc.caltech.edu", "Southern California"),
        "NCEDC": Provider("https://service.ncedc.org", "Northern California"),
        "ETH": Provider("https://eida.ethz.ch", "Switzerland"),
        "NOA": Provider("https://eida.gein.noa.gr", "Greece"),
        "NRCan": Provider("https://earthquakescanada.nrcan.gc.ca", "Canada"),
        "KNMI": Provider("https://rdsa.knmi.nl", "The Netherlands"),
        "IPGP": Provider("https://ws.ipgp.fr", "French volcano observatories"),
    }
)


def find_provider(provider: str) -> tuple[str, Provider]:
    """The name and the service, from a name in any letter case or from a web address."""
    text = str(provider).strip()
    for name, known in PROVIDERS.items():
        if name.lower() == text.lower():
            return name, known
    try:
        address = urlsplit(text)
    except ValueError:
        address = urlsplit("")
    if address.scheme not in ("http", "https") or not address.hostname:
        raise CatalogError(
            f"The provider {provider!r} is not known. Choose from {', '.join(PROVIDERS)}, or give "
            "the https:// address of an FDSN event service."
        )
    if address.query:
        raise CatalogError("Give the address without its '?...' part, and the limits as arguments.")
    return address.hostname, Provider(text, "")


def query_url(provider: Provider) -> str:
    """
    >>> query_url(Provider("https://example.org/", ""))
    'https://example.org/fdsnws/event/1/query'
    """
    base = provider.url.rstrip("/").removesuffix("/query")
    if "/event/" not in base:
        base = base.removesuffix("/event").removesuffix("/fdsnws") + _SERVICE_PATH
    return f"{base}/query"


Date: TypeAlias = str | date | np.datetime64
Span: TypeAlias = tuple[float, float]


def time_span(start: Date, end: Date | None) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The two dates in UTC. No end, or one in the future, is now."""
    now = pd.Timestamp.now("UTC").floor("s")
    first, last = _to_utc("start", start), now if end is None else min(_to_utc("end", end), now)
    if first >= last:
        raise CatalogError(f"start ({first:%Y-%m-%d %H:%M}) must be before end, and in the past.")
    return first, last


def _to_utc(name: str, value: Date) -> pd.Timestamp:
    if not isinstance(value, str | date | np.datetime64):
        raise CatalogError(f"{name} must be a date like '2016-08-24', not {value!r}.")
    origin = Catalog([], [], origin=value).origin
    assert origin is not None
    return origin


def time_parameters(start: pd.Timestamp, end: pd.Timestamp) -> dict[str, str]:
    """Whole seconds with no zone mark, which every service accepts."""
    first, last = start.floor("s").tz_convert(None), end.ceil("s").tz_convert(None)
    return {"starttime": first.isoformat(), "endtime": last.isoformat()}


def limit_parameters(**limits: float | None) -> dict[str, float]:
    """Such as ``min_magnitude=2`` as ``minmagnitude``."""
    return {
        name.replace("_", ""): check_number(name, value)
        for name, value in limits.items()
        if value is not None
    }


def boxes(longitude: Span | None, latitude: Span | None) -> list[dict[str, float]]:
    """The area, as two boxes where it crosses the date line, which services treat differently."""
    rows: dict[str, float] = {}
    if latitude is not None:
        south, north = _pair("latitude", latitude, 90)
        if south > north:
            raise CatalogError(f"latitude is (south, north), but {south:g} > {north:g}. Swap them.")
        rows = {"minlatitude": south, "maxlatitude": north}
    if longitude is None:
        return [rows]
    west, east = _pair("longitude", longitude, 360)
    if east - west >= 360:
        return [rows]
    west, east = (x if abs(x) <= 180 else round(x - np.copysign(360, x), 9) for x in (west, east))
    spans = [(west, east)] if west <= east else [(west, 180.0), (-180.0, east)]
    return [rows | {"minlongitude": left, "maxlongitude": right} for left, right in spans]


def _pair(name: str, values: Any, bound: float) -> Span:
    if isinstance(values, str) or not np.iterable(values) or len(values := list(values)) != 2:
        raise CatalogError(f"{name} must be a pair of numbers, not {values!r}.")
    low, high = (check_number(name, value) for value in values)
    if max(abs(low), abs(high)) > bound:
        raise CatalogError(f"{name} must lie within ±{bound:g}°, not {values!r}.")
    return low, high

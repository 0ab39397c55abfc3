"""What a download asks, and of whom: the FDSN event services, and the parameters of a query."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import numpy as np
import pandas as pd

from ..catalog_time import Date, is_date, to_utc
from ..errors import CatalogError, check_number

_SERVICE_PATH = "/fdsnws/event/1"


@dataclass(frozen=True)
class Provider:
    """An event service, and what its catalog covers."""

    url: str
    description: str
    #: The formats to ask for, in order of preference. Only QuakeML is required of a service.
    formats: tuple[str, ...] = ("text", "xml")
    #: Whether it takes the optional ``limit`` parameter.
    takes_limit: bool = True


PROVIDERS = MappingProxyType(
    {
        # Unlike its text format, ComCat's CSV gives the event type.
        "USGS": Provider("https://earthquake.usgs.gov", "United States and the world", ("csv",)),
        "EMSC": Provider("https://www.seismicportal.eu", "Europe, the Mediterranean and the world"),
        "ISC": Provider("https://www.isc.ac.uk", "The world, from all agencies' bulletins"),
        "GEOFON": Provider("https://geofon.gfz.de", "The world"),
        "INGV": Provider("https://webservices.ingv.it", "Italy"),
        "GeoNet": Provider("https://service.geonet.org.nz", "New Zealand", takes_limit=False),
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
    >>> from catalogfill_widgets.io.providers import Provider, query_url
    >>> query_url(Provider("https://example.org/", ""))
    'https://example.org/fdsnws/event/1/query'
    """
    base = provider.url.rstrip("/").removesuffix("/query")
    if "/event/" not in base:
        base = base.removesuffix("/event").removesuffix("/fdsnws") + _SERVICE_PATH
    return f"{base}/query"


Span: TypeAlias = tuple[float, float]

# GeoNet compares strictly, and before it rounds to a tenth: 1.96 is listed as 2.0, but is not > 2.
_MARGIN = 0.06
# Some services refuse limits beyond these.
_ACCEPTED = {"magnitude": (-1.0, 10.0), "depth": (-10.0, 1000.0)}
_JUST_WEST_OF_GREENWICH = -0.0001


def time_span(start: Date, end: Date | None) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The two dates in UTC. No end, or one in the future, is now."""
    now = pd.Timestamp.now("UTC").floor("s")
    for name, value in (("start", start), ("end", now if end is None else end)):
        if not is_date(value):
            raise CatalogError(f"{name} must be a date like '2016-08-24', not {value!r}.")
    first, last = to_utc(start), now if end is None else min(to_utc(end), now)
    if first >= last:
        raise CatalogError(f"start ({first:%Y-%m-%d %H:%M}) must be before end, and in the past.")
    return first, last


def time_parameters(start: pd.Timestamp, end: pd.Timestamp) -> dict[str, str]:
    """Whole seconds with no zone mark, which every service accepts."""
    first, last = start.floor("s").tz_convert(None), end.ceil("s").tz_convert(None)
    return {"starttime": first.isoformat(), "endtime": last.isoformat()}


def checked_span(name: str, low: float | None, high: float | None) -> Span:
    """The limits on the magnitude or the depth, infinite where there are none."""
    least = -np.inf if low is None else check_number(f"min_{name}", low)
    most = np.inf if high is None else check_number(f"max_{name}", high)
    if least > most:
        raise CatalogError(f"The least {name}, {least:g}, is above the greatest. Swap them.")
    return least, most


def limit_parameters(spans: Mapping[str, Span]) -> dict[str, float]:
    """A little more than is wanted, so that the bins at the limits come whole.

    >>> import numpy as np
    >>> from catalogfill_widgets.io.providers import limit_parameters
    >>> limit_parameters({"magnitude": (2.0, np.inf)})
    {'minmagnitude': 1.94}
    """
    parameters = {}
    for name, (low, high) in spans.items():
        least, most = _ACCEPTED[name]
        parameters[f"min{name}"] = min(low, max(low - _MARGIN, least))
        parameters[f"max{name}"] = max(high, min(high + _MARGIN, most))
    return {key: round(value, 6) for key, value in parameters.items() if np.isfinite(value)}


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


def either_side_of_greenwich(query: dict[str, float]) -> list[dict[str, float]]:
    """The halves of a query whose box reaches across longitude 0, or nothing for any other.

    GeoNet counts longitudes from 0 to 360, so that it finds nothing from -180 to 175.
    """
    if not query.get("minlongitude", 0) < 0 <= query["maxlongitude"]:
        return []
    return [query | {"maxlongitude": _JUST_WEST_OF_GREENWICH}, query | {"minlongitude": 0.0}]


def _pair(name: str, values: Any, bound: float) -> Span:
    if isinstance(values, str) or not np.iterable(values) or len(values := list(values)) != 2:
        raise CatalogError(f"{name} must be a pair of numbers, not {values!r}.")
    low, high = (check_number(name, value) for value in values)
    if max(abs(low), abs(high)) > bound:
        raise CatalogError(f"{name} must lie within ±{bound:g}°, not {values!r}.")
    return low, high

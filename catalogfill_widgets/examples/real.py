"""Real sequences, downloaded from their agencies on first use and then kept in the cache."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from ..catalog import Catalog
from ..errors import CatalogError, check_choice
from ..progress import Progress

_COMCAT = "U.S. Geological Survey, ANSS Comprehensive Earthquake Catalog"
_SCSN = f"Southern California Seismic Network, through the {_COMCAT}"
_INGV = "Istituto Nazionale di Geofisica e Vulcanologia, ISIDe database"
_GEONET = "GeoNet, Aotearoa New Zealand Earthquake Catalogue"


@dataclass(frozen=True)
class RealSequence:
    """What to download, whose data it is, and a cutoff to start from."""

    summary: str
    credit: str
    provider: str
    query: Mapping[str, Any]
    mc: float

    @property
    def description(self) -> str:
        return f"{self.summary} Data: {self.credit}."


def _query(
    start: str,
    end: str,
    longitude: tuple[float, float],
    latitude: tuple[float, float],
    least: float,
) -> Mapping[str, Any]:
    box = {"longitude": longitude, "latitude": latitude}
    return MappingProxyType({"start": start, "end": end, **box, "min_magnitude": least})


REAL_SEQUENCES = MappingProxyType(
    {
        "ridgecrest": RealSequence(
            "Ridgecrest, California, July 2019: an M 6.4 shock, and an M 7.1 a day and a half on.",
            _SCSN,
            "USGS",
            _query("2019-01-01", "2019-10-01", (-118.1, -117.1), (35.3, 36.3), 1.5),
            mc=2.0,
        ),
        "landers": RealSequence(
            "Landers, California, June 1992: an M 7.3 shock, two months after Joshua Tree.",
            _SCSN,
            "USGS",
            _query("1992-01-01", "1993-01-01", (-117.2, -116.0), (33.8, 35.1), 2.0),
            mc=2.5,
        ),
        "amatrice": RealSequence(
            "Amatrice, central Italy, August 2016: an M 6.0 shock after a quiet eight months.",
            _INGV,
            "INGV",
            _query("2016-01-01", "2016-10-01", (12.7, 13.7), (42.3, 43.2), 1.0),
            mc=1.5,
        ),
        "laquila": RealSequence(
            "L'Aquila, central Italy, April 2009: an M 6.1 shock after months of foreshocks.",
            _INGV,
            "INGV",
            _query("2008-10-01", "2009-10-01", (13.0, 13.8), (42.1, 42.7), 1.5),
            mc=2.0,
        ),
        "kaikoura": RealSequence(
            "Kaikōura, New Zealand, November 2016: an M 7.8 rupture of many faults.",
            _GEONET,
            "GeoNet",
            _query("2016-01-01", "2017-05-01", (172.3, 175.0), (-43.2, -41.3), 2.0),
            mc=2.5,
        ),
    }
)


def download_sequence(name: str, *, progress: Progress = False) -> Catalog:
    """The catalog of one of `REAL_SEQUENCES`, with its credit in the report."""
    from ..io import download

    check_choice("name", name, REAL_SEQUENCES)
    sequence = REAL_SEQUENCES[name]
    try:
        catalog = download.download_catalog(sequence.provider, **sequence.query, progress=progress)
    except CatalogError as error:
        raise CatalogError(
            f"The example {name!r} is downloaded from {sequence.provider} on first use, and that "
            f"failed: {error} The simulated examples need no network."
        ) from error
    return catalog.replace(name=name, report=(f"Data: {sequence.credit}.", *catalog.report))

"""Simulated catalogs in the terms of CSEP: its grid, its file, and pyCSEP's own tests."""

import io
import math
from collections.abc import Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, read_only
from ..catalog import Catalog
from ..errors import Advice, CatalogError, check_number, warn_all
from ..geography import unwrap
from ..results import Result
from .aftershocks import AftershockForecast
from .constants import (
    CELLS_A_SIDE,
    CSEP_MAGNITUDE_BIN,
    CSEP_SIGNIFICANCE,
    MILLISECONDS_PER_DAY,
    MOST_CELLS,
)

#: pyCSEP's record of an event, but for the 256 bytes that it gives an id.
_RECORD = [("id", "S1"), ("origin_time", "<i8")]
_RECORD += [(name, "<f8") for name in ("latitude", "longitude", "depth", "magnitude")]


class SimulatedCatalogs(NamedTuple):
    """Rows of time, longitude, latitude and magnitude, by catalog and then by time."""

    first: Ints
    events: Floats

    @classmethod
    def of_events(cls, counts: Ints, events: Floats) -> "SimulatedCatalogs":
        first = np.r_[0, counts.cumsum()]
        for simulation in np.split(events, first[1:-1], axis=1):
            simulation[:] = simulation[:, np.argsort(simulation[0])]
        return cls(first, read_only(events))

    @property
    def size(self) -> int:
        return len(self.first) - 1

    @property
    def numbers(self) -> Ints:
        """Each event's simulation."""
        return np.repeat(np.arange(self.size), np.diff(self.first))

    def until(self, day: float) -> "SimulatedCatalogs":
        is_kept = self.events[0] <= day
        return SimulatedCatalogs(np.r_[0, is_kept.cumsum()][self.first], self.events[:, is_kept])

    def of(self, simulation: int) -> Floats:
        return self.events[:, self.first[simulation] : self.first[simulation + 1]]


class Grid(NamedTuple):
    """Square cells in degrees, by their edges. Longitudes run on past 180."""

    longitude: Floats
    latitude: Floats
    size: float

    @classmethod
    def over(
        cls, across: tuple[float, float], up: tuple[float, float], size: float | None
    ) -> "Grid":
        if size is None:
            wanted = max(np.ptp(across), np.ptp(up)) / CELLS_A_SIDE
            sizes = 10.0 ** math.floor(math.log10(wanted)) * np.array([1, 2, 5, 10])
            size = sizes[np.abs(np.log(sizes / wanted)).argmin()]
        step = check_number("The size of a cell", size, above=0)
        if np.ptp(across) * np.ptp(up) > MOST_CELLS * step**2:
            raise CatalogError(
                f"Cells of {step:g}° are too many for this area. Give a larger size."
            )
        east, north = (
            (step * np.arange(math.floor(low / step - 1e-6), high // step + 2, dtype=float)).round(
                9
            )
            for low, high in (across, up)
        )
        return cls(east, north, step)

    def centres(self) -> list[Floats]:
        """Longitudes and latitudes, in rows from the south."""
        half = self.size / 2
        return list(np.meshgrid(self.longitude[:-1] + half, self.latitude[:-1] + half))

    def cell_of(self, longitude: Floats, latitude: Floats) -> Ints:
        east = unwrap(longitude, float(self.longitude.mean()))
        column = ((east - self.longitude[0]) / self.size).astype(int)
        return ((latitude - self.latitude[0]) / self.size).astype(int) * (
            len(self.longitude) - 1
        ) + column

    def tally(self, simulations: SimulatedCatalogs) -> Floats:
        """Two maps: the mean count in each cell, and the share of catalogs with any event there."""
        shape = len(self.latitude) - 1, len(self.longitude) - 1
        cells, count = (
            self.cell_of(simulations.events[1], simulations.events[2]),
            shape[0] * shape[1],
        )
        visits = np.sort(simulations.numbers * count + cells)
        visited = visits[np.diff(visits, prepend=-1) > 0] % count
        tallies = [np.bincount(each, minlength=count) for each in (cells, visited)]
        return np.reshape(tallies, (2, *shape)) / simulations.size


@dataclass(frozen=True, repr=False, eq=False)
class CsepTests(Result):
    """pyCSEP's tests of a catalog forecast (Savran et al., 2020).

    Attributes
    ----------
    results
        pyCSEP's own results, by the names "number", "magnitude" and "spatial". The last two are
        absent where no event happened.
    """

    results: Mapping[str, Any]

    def to_dataframe(self) -> pd.DataFrame:
        """A row a test: its statistic, its p-value, and whether it passes at the 5% level."""
        rows = {}
        for name, result in self.results.items():
            at_least, at_most = result.quantile
            # A forecast fails by a count in either tail, a large misfit, or a low likelihood.
            both = min(2 * at_least, 2 * at_most, 1.0)
            p = {"number": both, "magnitude": at_least, "spatial": at_most}[name]
            rows[name] = result.observed_statistic, p, p >= CSEP_SIGNIFICANCE
        return pd.DataFrame.from_dict(rows, "index", columns=["observed", "p_value", "passes"])

    def _title(self) -> str:
        return "pyCSEP's consistency tests"


def csep_text(simulations: SimulatedCatalogs, known: Catalog) -> str:
    """The CSV of a catalog forecast. An empty catalog has a line with its number alone."""
    if known.origin is None:
        raise CatalogError("A CSEP forecast needs dates, which this catalog lacks.")
    time, longitude, latitude, magnitude = simulations.events
    stamps = np.datetime_as_string(known.to_dates(time).tz_localize(None).to_numpy(), "us")
    depth = _usual_depth(known)
    columns = unwrap(longitude, 0.0), latitude, magnitude, stamps
    lines = ["lon,lat,M,time_string,depth,catalog_id,event_id"]
    for simulation in range(simulations.size):
        rows = slice(*simulations.first[simulation : simulation + 2])
        events = zip(*(column[rows].tolist() for column in columns), strict=True)
        lines += [
            f"{east:.5f},{north:.5f},{round(size, 6)},{stamp},{depth:g},{simulation},{number}"
            for number, (east, north, size, stamp) in enumerate(events)
        ] or [f",,,,,{simulation},"]
    return "\n".join(lines) + "\n"


def catalog_forecast(
    simulations: SimulatedCatalogs, grid: Grid, forecast: AftershockForecast
) -> Any:
    csep, known = _import_csep(), forecast.catalog
    width = max(known.magnitude_step, CSEP_MAGNITUDE_BIN)
    edges = np.arange(
        known.threshold(forecast.min_magnitude), forecast.max_magnitude + 2 * width, width
    )
    origins = np.column_stack([side.ravel() - grid.size / 2 for side in grid.centres()]).round(9)
    region = csep.core.regions.CartesianGrid2D.from_origins(origins, grid.size, edges.round(9))
    events = _records(simulations.events, known)
    catalogs = [
        csep.core.catalogs.CSEPCatalog(
            data=simulation, catalog_id=number, region=region, compute_stats=False
        )
        for number, simulation in enumerate(np.split(events, simulations.first[1:-1]))
    ]
    window = {}
    if known.origin is not None:
        dates = known.to_dates([forecast.start, forecast.end]).to_pydatetime()
        window = {"start_time": dates[0], "end_time": dates[1]}
    return csep.core.forecasts.CatalogForecast(
        catalogs=catalogs, n_cat=simulations.size, region=region, name="catalogfill", **window
    )


def run_tests(
    simulations: SimulatedCatalogs,
    grid: Grid,
    forecast: AftershockForecast,
    happened: Catalog,
    cautions: list[str],
) -> CsepTests:
    csep, simulated = _import_csep(), catalog_forecast(simulations, grid, forecast)
    longitude = unwrap(np.asarray(happened.longitude), float(grid.longitude.mean()))
    events = np.array([happened.time, longitude, happened.latitude, happened.magnitude])
    observed = csep.core.catalogs.CSEPCatalog(
        data=_records(events, happened), region=simulated.region, name="observed"
    )
    has_events = len(happened) and simulations.first[-1]
    names = ("number", "magnitude", "spatial") if has_events else ("number",)
    # pyCSEP prints what the warning below says, and takes the logarithm of empty cells.
    with redirect_stdout(io.StringIO()), np.errstate(divide="ignore", invalid="ignore"):
        results = {
            name: getattr(csep.core.catalog_evaluations, f"{name}_test")(simulated, observed, False)
            for name in names
        }
    if "spatial" in results and results["spatial"].status != "normal":
        cautions.append(
            "Some events fell in cells that no simulation reached. The spatial test omits them."
        )
        if results["spatial"].status == "not-valid":
            del results["spatial"]
    return CsepTests(results, warnings=warn_all(cautions))


def _records(events: Floats, clock: Catalog) -> np.ndarray:
    """As pyCSEP stores them. Without dates, day 0 stands at the start of 1970."""
    records = np.zeros(events.shape[1], _RECORD)
    origin = 0 if clock.origin is None else 1000 * clock.origin.timestamp()
    records["origin_time"] = np.rint(origin + events[0] * MILLISECONDS_PER_DAY)
    records["longitude"], records["latitude"], records["magnitude"] = events[1:]
    records["depth"] = _usual_depth(clock)
    return records


def _usual_depth(catalog: Catalog) -> float:
    depths = np.empty(0) if catalog.depth is None else catalog.depth[np.isfinite(catalog.depth)]
    return round(float(np.median(np.abs(depths))), 1) if len(depths) else 0.0


def _import_csep() -> Any:
    try:
        import csep
    except ImportError:
        raise CatalogError(
            Advice("These tests need pyCSEP.", "Run: pip install 'catalogfill_widgets[csep]'")
        ) from None
    return csep

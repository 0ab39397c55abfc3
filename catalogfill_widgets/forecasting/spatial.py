"""Where the events of an aftershock forecast are expected."""

import math
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Seed, read_only
from ..catalog import Catalog
from ..defects.find import defect_warnings
from ..errors import Advice, CatalogError, check_seed, muted_warnings, warn_all
from ..gap_search import find_completeness
from ..geography import Polygon, unwrap
from ..io.atomic import atomic_write
from ..magnitudes import snap, snap_up
from ..models.gutenberg_richter import GutenbergRichter
from ..models.hawkes.model import affordable_mc
from ..models.spatial.area import Area, epicentres
from ..models.spatial.fit import SpatialEtasFit, fit_spatial_etas
from ..progress import Progress, reporting
from ..results import Result
from ..wording import describe_duration, describe_time
from .aftershocks import AftershockForecast
from .check import check_forecast, recorded_on_clock
from .constants import (
    LEAST_FITTED_IN_SPACE,
    LEAST_MAPPED_SIMULATIONS,
    MOST_FITTED_IN_SPACE,
    MOST_MAPPED_EVENTS,
    MOST_OUTSIDE_AREA,
)
from .csep import CsepTests, Grid, SimulatedCatalogs, catalog_forecast, csep_text, run_tests
from .spatial_simulation import TriggeringHistory, area_with_room, simulate_places
from .table import NOT_OFFICIAL

if TYPE_CHECKING:
    from csep.core.forecasts import CatalogForecast


@dataclass(frozen=True, repr=False, eq=False)
class ForecastMap(Result):
    """What `forecast_map` returns: simulated catalogs of the forecast's window.

    Attributes
    ----------
    forecast
        The forecast whose events were placed.
    counts
        The number of events in each simulation. They are the forecast's own.
    fit
        The model that placed them, or None where the past was too short for one.
    """

    forecast: AftershockForecast
    fit: SpatialEtasFit | None
    counts: Ints
    _area: Area
    _simulations: SimulatedCatalogs

    @property
    def area(self) -> Polygon:
        """The (longitude, latitude) corners of the area that holds every event."""
        return self._area.corners

    def future(self, index: int) -> Catalog:
        """One simulated catalog."""
        if not isinstance(index, int | np.integer) or not 0 <= index < len(self.counts):
            raise CatalogError(f"index must be a whole number from 0 to {len(self.counts) - 1}.")
        time, longitude, latitude, magnitude = self._simulations.of(index)
        known = self.forecast.catalog
        return Catalog(
            time,
            magnitude,
            longitude=unwrap(longitude, 0.0),
            latitude=latitude,
            origin=known.origin,
            start=self.forecast.start,
            end=self.forecast.end,
            magnitude_step=known.magnitude_step,
            name=f"Simulation {index}",
        )

    def cells(self, size: float | None = None) -> pd.DataFrame:
        """The map, on cells of ``size`` degrees: by default some 40 a side.

        The columns are the ``longitude`` and ``latitude`` of a cell's centre, the mean count
        ``expected`` in it, and the ``chance`` of one or more. ``expected`` sums to the mean of
        ``counts``.
        """
        grid = self._grid(size)
        expected, chance = grid.tally(self._simulations)
        longitude, latitude = grid.centres()
        columns = {"longitude": unwrap(longitude, 0.0), "latitude": latitude}
        columns |= {"expected": expected, "chance": chance}
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()})

    def happened(self, catalog: Catalog) -> Catalog:
        """The events of a longer catalog that the map forecast: in its window, area and sizes."""
        forecast, recorded = self.forecast, recorded_on_clock(catalog, self.forecast.catalog)
        longitude, latitude, known = epicentres(recorded)
        known &= (recorded.time > forecast.start) & (recorded.time <= forecast.end)
        known &= recorded.above(forecast.min_magnitude)
        known[known] = self._area.contains(*self._area.to_km(longitude[known], latitude[known]))
        return recorded.subset(known)

    def to_csep(self, path: str | os.PathLike[str]) -> None:
        """Write the simulations as a CSEP catalog forecast, for ``csep.load_catalog_forecast``.

        Depth is not forecast. Every event gets the median depth of the past, or else 0.
        """
        text = csep_text(self._simulations, self.forecast.catalog)
        with atomic_write(path) as file:
            file.write(text.encode())

    def to_pycsep(self, cell_size: float | None = None) -> "CatalogForecast":
        """The simulations as pyCSEP's own object, with a region, for any of its tests and plots."""
        return catalog_forecast(self._simulations, self._grid(cell_size), self.forecast)

    def csep_tests(self, catalog: Catalog, cell_size: float | None = None) -> CsepTests:
        """Run pyCSEP's number, magnitude and spatial tests against a longer catalog.

        It needs the ``csep`` extra. The spatial test uses cells of ``cell_size`` degrees. Where
        the catalog ends inside the window, the forecast is cut there too.
        """
        forecast, recorded = self.forecast, recorded_on_clock(catalog, self.forecast.catalog)
        end, cautions = min(forecast.end, recorded.end), []
        with muted_warnings():
            times = np.array([forecast.start, end])
            check = check_forecast(recorded, times, forecast.min_magnitude, forecast.counts)
        if end < forecast.end:
            tested, whole = (describe_duration(x - forecast.start) for x in (end, forecast.end))
            cautions.append(f"Only the first {tested} of the {whole} are on record, and tested.")
        happened = self.happened(catalog)
        cautions += check.warnings
        if check.count > len(happened):
            cautions.append(
                "Events outside the map's area, or without an epicentre, are not tested: "
                f"{check.count - len(happened):,} of {check.count:,}."
            )
        simulations = self._simulations.until(end)
        return run_tests(simulations, self._grid(cell_size), forecast, happened, cautions)

    def to_dataframe(self) -> pd.DataFrame:
        """The same as `cells`."""
        return self.cells()

    def _grid(self, size: float | None) -> Grid:
        return Grid.over(*self._area.limits, size)

    def _summary(self) -> pd.DataFrame:
        return self.cells().nlargest(5, "expected").reset_index(drop=True)

    def _title(self) -> str:
        forecast = self.forecast
        return (
            f"{len(self.counts):,} simulations of M ≥ {forecast.min_magnitude:g}, days "
            f"{forecast.start:g} to {forecast.end:g}, and their busiest cells. {NOT_OFFICIAL}"
        )


def forecast_map(
    forecast: AftershockForecast,
    *,
    area: ArrayLike | None = None,
    fit: SpatialEtasFit | None = None,
    seed: Seed = None,
    progress: Progress = False,
) -> ForecastMap:
    """Give every event of an aftershock forecast a place, by simulating space-time ETAS.

    Each simulation keeps its count and its law of magnitudes, so the totals are those of the
    forecast. Nothing after the forecast's start is used.

    Parameters
    ----------
    forecast
        From `forecast_aftershocks`, of a catalog with epicentres.
    area
        The (longitude, latitude) corners of the area that the catalog covers. By default the box
        around its events, with room around the largest.
    fit
        A fit that ends by the forecast's start, which brings its own area. By default the past is
        fitted with its gap and its aftershock zones. With under 50 events, aftershocks are spread
        by the lengths of the ruptures.
    seed
        An integer or a NumPy generator.
    progress
        True for a bar, or a function of (done, total).

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed  # the mainshock is on day 120
    >>> week = cf.forecast_aftershocks(catalog, 7, start=121, min_magnitude=4, seed=0, size=200)
    >>> places = cf.forecast_map(week, seed=0)
    >>> round(places.cells().expected.sum() - week.counts.mean(), 6) == 0
    np.True_
    """
    if not isinstance(forecast, AftershockForecast):
        raise CatalogError("forecast must be what forecast_aftershocks() returns.")
    rng, known = check_seed(seed), forecast.catalog
    picked, cautions = _affordable(forecast)
    if fit is None:
        region = area_with_room(known) if area is None else Area.checked(area)
        _require_cover(region, known)
        history, notes = _default_history(forecast, region, progress)
        cautions += notes
    else:
        history = TriggeringHistory.fitted(_checked_fit(fit, forecast, area), known)
        _require_cover(history.area, known)

    step = known.magnitude_step
    lowest = known.threshold(forecast.min_magnitude)
    highest = max(forecast.max_magnitude, lowest + max(step, 0.1))
    law = GutenbergRichter(lowest, forecast.b_value, highest)
    counts = forecast.counts[picked]
    with reporting(progress, "Placing events") as report:
        window = forecast.start, forecast.end
        time, x, y, magnitude = simulate_places(history, law, window, counts, rng, report)

    beyond = np.expm1(-law.beta * (magnitude - lowest - law.width)) / math.expm1(
        law.beta * law.width
    )
    magnitude = _in_own_laws(forecast, np.repeat(picked, counts), beyond)
    magnitude = np.maximum(snap(magnitude, step), snap_up(forecast.min_magnitude, step))
    longitude, latitude = history.area.to_degrees(x, y)
    longitude = unwrap(longitude, float(np.mean(history.area.limits[0])))
    simulations = SimulatedCatalogs.of_events(
        counts, np.array([time, longitude, latitude, magnitude])
    )
    in_space = defect_warnings(known, "space", forecast.mc)
    cautions += [advice for advice in in_space if advice not in forecast.warnings]
    cautions = [*forecast.warnings, *warn_all(cautions)]
    return ForecastMap(
        forecast,
        history.fit,
        read_only(counts),
        history.area,
        simulations,
        warnings=tuple(cautions),
    )


def _in_own_laws(forecast: AftershockForecast, simulation: Ints, beyond: Floats) -> Floats:
    """The magnitudes that these shares of the events exceed, in each one's own simulation."""
    lowest = forecast.catalog.threshold(forecast.min_magnitude)
    magnitude, first = np.empty(len(simulation)), 0
    for model in forecast._models:
        share = model._share(lowest)
        rows = (simulation >= first) & (simulation < first + len(share))
        own, first = simulation[rows] - first, first + len(share)
        magnitude[rows] = model._magnitude_at(beyond[rows] * share[own], own)
    return magnitude


def _affordable(forecast: AftershockForecast) -> tuple[Ints, list[str]]:
    """The simulations to place: all, or else ones at even steps through their order by count."""
    counts = forecast.counts
    if counts.sum() <= MOST_MAPPED_EVENTS:
        return np.arange(len(counts)), []
    order, size = np.argsort(counts, kind="stable"), len(counts)
    higher = round(forecast.min_magnitude + 0.5, 1)

    def advice(finding: str) -> Advice:
        return Advice(
            finding,
            "Raise the forecast's min_magnitude.",
            on_screen=finding,
            button=f"Count M ≥ {higher:g}",
            changes={"forecast_magnitude": higher},
        )

    while (size := size * 4 // 5) >= LEAST_MAPPED_SIMULATIONS:
        picked = np.sort(order[((np.arange(size) + 0.5) * len(counts) / size).astype(int)])
        if counts[picked].sum() <= MOST_MAPPED_EVENTS:
            return picked, [advice(f"The simulations are so large that only {size:,} are mapped.")]
    raise CatalogError(
        advice(f"SimulatedCatalogs of {counts.mean():,.0f} events are too large to map.")
    )


def _default_history(
    forecast: AftershockForecast, area: Area, progress: Progress
) -> tuple[TriggeringHistory, list[str]]:
    known = forecast.catalog
    mc = affordable_mc(known, forecast.mc, most_events=MOST_FITTED_IN_SPACE)
    if known.above(mc).sum() >= LEAST_FITTED_IN_SPACE:
        with muted_warnings():
            curve = find_completeness(known, mc)
            if (
                known.above(mc) & (known.magnitude >= curve(known.time))
            ).sum() >= LEAST_FITTED_IN_SPACE:
                fit = fit_spatial_etas(
                    known, mc, area=area.corners, completeness=curve, aftershock_zones=True,
                    progress=progress,
                )  # fmt: skip
                return TriggeringHistory.fitted(fit, known), []
    return TriggeringHistory.generic(known, area), [
        "Too few events are recorded yet to fit their spread, so the map rests on the usual "
        "length of a rupture."
    ]


def _checked_fit(fit: Any, forecast: AftershockForecast, area: Any) -> SpatialEtasFit:
    if not isinstance(fit, SpatialEtasFit) or fit.catalog.origin != forecast.catalog.origin:
        raise CatalogError("fit must come from fit_spatial_etas(), on the forecast's catalog.")
    if area is not None:
        raise CatalogError("A fit brings its own area. Give fit or area, not both.")
    if fit.end > forecast.start:
        raise CatalogError(
            f"The fit runs to {describe_time(fit.catalog, fit.end)}, so it has seen the forecast's "
            f"window. Fit with end={forecast.start:g}."
        )
    return fit


def _require_cover(area: Area, catalog: Catalog) -> None:
    longitude, latitude, known = epicentres(catalog)
    outside = 1 - area.contains(*area.to_km(longitude[known], latitude[known])).mean()
    if outside > MOST_OUTSIDE_AREA:
        raise CatalogError(
            f"The forecast counts the whole catalog, but {outside:.0%} of its events lie outside "
            "the area. Forecast catalog.select(polygon=area) instead."
        )

"""Simulated space-time ETAS catalogs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Seed
from ...catalog import Catalog, Time
from ...errors import CatalogError, check_count, check_number, check_seed
from ...magnitudes import snap
from ..gutenberg_richter import GutenbergRichter
from ..omori.law import draw_lags, omori_integral
from .area import Area
from .fit import SpatialEtasFit
from .parameters import SpatialEtasParameters
from .sources import Sources

#: With q near 1 a few aftershocks would land beyond any map, and overflow.
_FARTHEST_KM = 1e4


@dataclass(frozen=True)
class SpatialBranching:
    """The rules by which aftershocks are born between ``start`` and ``end``."""

    model: SpatialEtasParameters
    #: Magnitudes are drawn from this law, and Δm is measured from ``mc``.
    magnitudes: GutenbergRichter
    mc: float
    start: float
    end: float

    def _lags(self, parents: Sources) -> tuple[Floats, Floats]:
        return np.maximum(self.start - parents.time, 0), np.maximum(self.end - parents.time, 0)

    def expected(self, parents: Sources) -> Floats:
        """The mean number of each one's direct aftershocks."""
        decay = omori_integral(*self._lags(parents), self.model.c, self.model.p)
        return parents.productivity(self.model) * decay

    def born(self, time: Floats, x: Floats, y: Floats, rng: np.random.Generator) -> Sources:
        """Events at these times and places, with random magnitudes."""
        return Sources.points(time, x, y, self.magnitudes.draw(len(time), rng) - self.mc)

    def children(
        self, parents: Sources, count: int, rng: np.random.Generator
    ) -> tuple[Sources, Ints]:
        """So many direct aftershocks, and the parent of each."""
        model, expected = self.model, np.cumsum(self.expected(parents))
        picked = np.searchsorted(expected, np.sort(rng.random(count)) * expected[-1:].sum())
        parents = parents[picked]
        time = parents.time + draw_lags(*self._lags(parents), model.c, model.p, rng)
        with np.errstate(over="ignore"):
            radius = model.radius(parents.width_excess, 0.0, rng.random(count))
        step = np.minimum(radius, _FARTHEST_KM) * np.exp(2j * np.pi * rng.random(count))
        step = step.real * parents.stretch + 1j * step.imag / parents.stretch
        step *= np.exp(1j * parents.angle)
        time = np.clip(time, np.nextafter(self.start, np.inf), self.end)
        return self.born(time, parents.x + step.real, parents.y + step.imag, rng), picked

    def descendants(
        self, parents: Sources, rng: np.random.Generator, limit: int
    ) -> list[tuple[Sources, Ints]]:
        """Each generation, with the place of every parent in the generation before."""
        generations: list[tuple[Sources, Ints]] = []
        room = limit
        while count := rng.poisson(np.fmin(self.expected(parents).sum(), 10.0 * limit + 1000)):
            if (room := room - count) < 0:
                raise CatalogError(
                    f"The simulation passed its limit of {limit:,} aftershocks, so it may be "
                    "exploding. Lower k, alpha or max_magnitude, or raise mc or max_events."
                )
            generations.append(self.children(parents, count, rng))
            parents = generations[-1][0]
        return generations


def simulate_spatial_etas(
    model: SpatialEtasParameters | SpatialEtasFit,
    mc: float,
    end: Time,
    area: ArrayLike | None = None,
    *,
    b_value: float | None = None,
    mainshocks: Iterable[Sequence[float]] = (),
    max_magnitude: float | None = None,
    magnitude_step: float = 0.0,
    origin: str | date | None = None,
    max_events: int = 2_000_000,
    seed: Seed = None,
) -> Catalog:
    """Simulate a complete catalog of space-time ETAS, from day 0 to ``end``, with no past.

    Aftershocks that fall outside the area are kept, since they trigger events inside it. The
    column ``generation`` is 0 for background events and mainshocks.

    Parameters
    ----------
    model
        Parameters, with a background that is even over ``area``. Or a fit, which brings its own
        area, background map and b-value.
    mc, max_magnitude
        The lowest and highest random magnitudes. With a fit, ``mc`` must be the fit's.
    end
        The last day, or a date where ``origin`` is given.
    area
        The (longitude, latitude) corners of the polygon that holds the background events.
    b_value, magnitude_step
        The slope of the magnitudes, by default 1, and their grid, 0 for none.
    mainshocks
        Events to impose, each (day, magnitude, longitude, latitude).
    origin
        The date of day 0.
    max_events
        A simulation that would pass this size raises `CatalogError`.
    seed
        One seed gives one catalog.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> model = cf.SpatialEtasParameters(0.5, 0.014, 1.6, 0.005, 1.15, d=1.0, q=2.0, gamma=1.0)
    >>> box, shock = [(12, 41), (15, 41), (15, 44), (12, 44)], (50, 7.0, 13.2, 42.7)
    >>> catalog = cf.simulate_spatial_etas(
    ...     model, 3.0, 100, box, mainshocks=[shock], max_magnitude=6, seed=0
    ... )
    >>> float(catalog.latitude[catalog.magnitude.argmax()].round(1))
    42.7
    """
    fit = model if isinstance(model, SpatialEtasFit) else None
    parameters = model.parameters if isinstance(model, SpatialEtasFit) else model
    if not isinstance(parameters, SpatialEtasParameters):
        raise CatalogError("model must be SpatialEtasParameters, or a fit from fit_spatial_etas().")
    if fit and (area is not None or mc != fit.mc):
        raise CatalogError(f"A fit brings its own area and mc. Give mc={fit.mc:g} and no area.")
    region = Area.checked(fit.area if fit else area)
    rng, limit = check_seed(seed), check_count("max_events", max_events)
    last_day = check_number("end", Catalog([], [], origin=origin).to_days(end), above=0)
    if b_value is None:
        b_value = fit.b_value if fit else 1.0
    magnitudes = GutenbergRichter(mc, b_value, max_magnitude, magnitude_step)
    branching = SpatialBranching(parameters, magnitudes, mc, 0.0, last_day)

    if parameters.mu * last_day > limit:
        raise CatalogError(f"The background alone passes max_events = {limit:,}. Lower mu or end.")
    count = rng.poisson(parameters.mu * last_day)
    x, y = background_places(fit or region, count, rng)
    founders = branching.born(rng.uniform(0, last_day, count), x, y, rng)
    founders = founders.joined(_imposed(mainshocks, branching, region))
    generations = [founders, *(born for born, _ in branching.descendants(founders, rng, limit))]

    events = Sources.together(generations)
    longitude, latitude = region.to_degrees(events.x, events.y)
    return Catalog(
        events.time,
        snap(events.excess + mc, magnitude_step),
        longitude=longitude,
        latitude=np.clip(latitude, -90, 90),
        extra={"generation": np.repeat(np.arange(len(generations)), list(map(len, generations)))},
        origin=origin,
        start=0.0,
        end=last_day,
        magnitude_step=magnitude_step,
        name="Simulated space-time ETAS catalog",
    )


def background_places(
    source: SpatialEtasFit | Area, count: int, rng: np.random.Generator
) -> Floats:
    """Rows of x and y in the area: from a fit's map, or else evenly."""
    area = source if isinstance(source, Area) else source._observation.area
    places = np.empty((2, 0))
    while places.shape[1] < count:
        if isinstance(source, Area):
            lowest, highest = shapely.bounds(area.shape).reshape(2, 2)
            drawn = rng.uniform(lowest, highest, (count + 100, 2)).T
        else:
            drawn = source._background.draw(source._solution.weights, count + 100, rng)
        places = np.hstack([places, drawn[:, area.contains(*drawn)]])
    return places[:, :count]


def _imposed(
    mainshocks: Iterable[Sequence[float]], branching: SpatialBranching, area: Area
) -> Sources:
    rows = []
    for shock in mainshocks:
        if np.shape(shock) != (4,):
            raise CatalogError(
                f"Each mainshock must be (day, magnitude, longitude, latitude), not {shock!r}."
            )
        rows.append([check_number("A mainshock's value", value) for value in shock])
    day, magnitude, longitude, latitude = np.reshape(rows, (-1, 4)).T
    if (
        (day < 0) | (day > branching.end) | (magnitude < branching.mc) | (abs(latitude) > 90)
    ).any():
        raise CatalogError(
            f"A mainshock must lie between day 0 and {branching.end:g}, be no smaller than "
            f"mc = {branching.mc:g}, and give its longitude before its latitude."
        )
    excess = snap(magnitude, branching.magnitudes.step) - branching.mc
    return Sources.points(day, *area.to_km(longitude, latitude), excess)

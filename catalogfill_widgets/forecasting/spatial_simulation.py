"""Places for the events of a forecast. The forecast says how many, and space-time ETAS where.

A simulation is filled with whole families, each a direct aftershock of the past or a background
event with all that it triggers, until it holds its count. So it clusters as real catalogs do.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..catalog import Catalog
from ..geography import KM_PER_DEGREE, rupture_length_km, unwrap
from ..models.gutenberg_richter import GutenbergRichter
from ..models.omori.law import omori_integral
from ..models.spatial.area import Area, epicentres
from ..models.spatial.fit import SpatialEtasFit
from ..models.spatial.parameters import SpatialEtasParameters
from ..models.spatial.simulate import SpatialBranching, background_places
from ..models.spatial.sources import Sources, with_aftershock_zones
from ..progress import Reporter
from .constants import (
    AREA_RUPTURE_LENGTHS,
    FAMILY_BATCH,
    GENERIC_SPATIAL_ETAS,
    LEAST_AREA_KM,
    LOCATION_ERROR_KM,
    MOST_IN_FAMILY_BATCH,
    MOST_SPATIAL_BRANCHING,
)


@dataclass(frozen=True, eq=False)
class TriggeringHistory:
    """The parents known at the start, and the model by which they trigger."""

    model: SpatialEtasParameters
    mc: float
    sources: Sources
    area: Area
    fit: SpatialEtasFit | None

    @classmethod
    def fitted(cls, fit: SpatialEtasFit, catalog: Catalog) -> "TriggeringHistory":
        """The catalog may run on after the fit."""
        seen = fit._observation
        if catalog is not fit.catalog:
            seen = seen.continued(catalog, catalog.start, catalog.end)
        return cls(fit.parameters, fit.mc, seen.sources, seen.area, fit)

    @classmethod
    def generic(cls, catalog: Catalog, area: Area) -> "TriggeringHistory":
        """Half of a shock's direct aftershocks lie within half its rupture length."""
        longitude, latitude, known = epicentres(catalog)
        magnitude = catalog.magnitude[known]
        mc, places = float(magnitude.min()), area.to_km(longitude[known], latitude[known])
        events = Sources.points(catalog.time[known], *places, magnitude - mc)
        scale = (rupture_length_km(magnitude) / 2) ** 2 + LOCATION_ERROR_KM**2
        sources = replace(
            with_aftershock_zones(events, mc, catalog.end), width_excess=np.log(scale)
        )
        return cls(SpatialEtasParameters(**GENERIC_SPATIAL_ETAS), mc, sources, area, None)


def area_with_room(catalog: Catalog) -> Area:
    """The box around the events, with room for the largest one's aftershocks still to come."""
    longitude, latitude, known = epicentres(catalog)
    longitude, latitude = unwrap(longitude[known]), latitude[known]
    shock = catalog.magnitude[known].argmax()
    km = max(
        AREA_RUPTURE_LENGTHS * rupture_length_km(catalog.magnitude[known][shock]), LEAST_AREA_KM
    )
    reach = np.array([-km, km]) / KM_PER_DEGREE
    east = longitude[shock] + reach / max(math.cos(math.radians(latitude[shock])), 0.1)
    return Area.around(np.append(longitude, east), np.append(latitude, latitude[shock] + reach))


def simulate_places(
    history: TriggeringHistory,
    magnitudes: GutenbergRichter,
    window: tuple[float, float],
    counts: Ints,
    rng: np.random.Generator,
    report: Reporter,
) -> Floats:
    """Rows of time, x, y and magnitude: ``counts[0]`` events in the area, then ``counts[1]``, …"""
    model, days = history.model, window[1] - window[0]
    share = math.exp(-magnitudes.beta * (magnitudes.mc - history.mc))
    first = SpatialBranching(
        replace(model, mu=model.mu * share, k=model.k * share), magnitudes, history.mc, *window
    )
    ratio = first.model.k * float(omori_integral(0, days, model.c, model.p))
    ratio *= magnitudes.mean_productivity(model.alpha) * math.exp(
        model.alpha * (magnitudes.mc - history.mc)
    )
    damped = first.model.k / max(ratio / MOST_SPATIAL_BRANCHING, 1)
    later = replace(first, model=replace(first.model, k=damped))

    simulations, pool, family, at = [np.empty((4, 0))], np.empty((4, 0)), np.empty(0, int), 0
    for simulation, count in enumerate(counts):
        while at + count > len(family):
            report(simulation, len(counts))
            founders = min(counts[simulation:].sum(), FAMILY_BATCH) * (
                1 - min(ratio, MOST_SPATIAL_BRANCHING)
            )
            events, labels = _families(history, first, later, int(founders) + 1000, rng)
            pool = np.hstack([pool[:, at:], events])
            family, at = np.append(family[at:], labels + family.max(initial=0) + 1), 0
        if count:
            simulations.append(pool[:, at : at + count].copy())
            # The rest of the last family belongs to no simulation.
            at = int(np.searchsorted(family, family[at + count - 1], side="right"))
    return np.hstack(simulations)


def _families(
    history: TriggeringHistory,
    first: SpatialBranching,
    later: SpatialBranching,
    count: int,
    rng: np.random.Generator,
) -> tuple[Floats, Ints]:
    """The events in the area and their families' numbers, by family and then by generation."""
    background = first.model.mu * (first.end - first.start)
    spontaneous = rng.binomial(
        count, background / (background + first.expected(history.sources).sum())
    )
    times = first.end - rng.random(spontaneous) * (first.end - first.start)
    x, y = background_places(history.fit or history.area, spontaneous, rng)
    direct = first.children(history.sources, count - spontaneous, rng)[0]
    generations = [Sources.together([first.born(times, x, y, rng), direct])]
    labels = [rng.permutation(count)]
    for children, parent in later.descendants(generations[0], rng, MOST_IN_FAMILY_BATCH):
        generations.append(children)
        labels.append(labels[-1][parent])
    events, family = Sources.together(generations), np.concatenate(labels)
    rows = np.flatnonzero(history.area.contains(events.x, events.y))
    rows = rows[np.argsort(family[rows], kind="stable")]
    return np.array([events.time, events.x, events.y, events.excess + history.mc])[:, rows], family[
        rows
    ]

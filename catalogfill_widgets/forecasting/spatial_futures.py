"""Places for the events of a forecast. The forecast says how many, and space-time ETAS where.

A future is filled with whole families, each a direct aftershock of the past or a background event
with all that it triggers, until it holds its count. So the futures cluster as real catalogs do.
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

#: An event has at most this many direct aftershocks in the window on average, so families end.
_LARGEST_BRANCHING = 0.8
#: Families are grown in batches of about this many events, between which the work can be stopped.
_BATCH, _MOST_IN_BATCH = 200_000, 50_000_000
#: For a past too short to fit. Its own events get the width of their ruptures instead of D and γ.
_GENERIC = SpatialEtasParameters(mu=0, k=0.01, alpha=2, c=0.01, p=1.1, d=1, q=2, gamma=1)
_LOCATION_ERROR_KM = 2.0
#: The default area reaches this many rupture lengths, or km, beyond the largest shock.
_AREA_LENGTHS, _LEAST_AREA_KM = 1.5, 15.0


@dataclass(frozen=True, eq=False)
class Past:
    """The parents known at the start, and the model by which they trigger."""

    model: SpatialEtasParameters
    mc: float
    sources: Sources
    area: Area
    fit: SpatialEtasFit | None

    @classmethod
    def fitted(cls, fit: SpatialEtasFit, catalog: Catalog) -> "Past":
        """The catalog may run on after the fit."""
        seen = fit._observation
        if catalog is not fit.catalog:
            seen = seen.continued(catalog, catalog.start, catalog.end)
        return cls(fit.parameters, fit.mc, seen.sources, seen.area, fit)

    @classmethod
    def generic(cls, catalog: Catalog, area: Area) -> "Past":
        """Half of a shock's direct aftershocks lie within half its rupture length."""
        longitude, latitude, known = epicentres(catalog)
        magnitude = catalog.magnitude[known]
        mc, places = float(magnitude.min()), area.to_km(longitude[known], latitude[known])
        events = Sources.points(catalog.time[known], *places, magnitude - mc)
        scale = (rupture_length_km(magnitude) / 2) ** 2 + _LOCATION_ERROR_KM**2
        sources = replace(
            with_aftershock_zones(events, mc, catalog.end), width_excess=np.log(scale)
        )
        return cls(_GENERIC, mc, sources, area, None)


def area_with_room(catalog: Catalog) -> Area:
    """The box around the events, with room for the largest one's aftershocks still to come."""
    longitude, latitude, known = epicentres(catalog)
    longitude, latitude = unwrap(longitude[known]), latitude[known]
    shock = catalog.magnitude[known].argmax()
    km = max(_AREA_LENGTHS * rupture_length_km(catalog.magnitude[known][shock]), _LEAST_AREA_KM)
    reach = np.array([-km, km]) / KM_PER_DEGREE
    east = longitude[shock] + reach / max(math.cos(math.radians(latitude[shock])), 0.1)
    return Area.around(np.append(longitude, east), np.append(latitude, latitude[shock] + reach))


def fill_futures(
    past: Past,
    magnitudes: GutenbergRichter,
    window: tuple[float, float],
    counts: Ints,
    rng: np.random.Generator,
    report: Reporter,
) -> Floats:
    """Rows of time, x, y and magnitude: ``counts[0]`` events in the area, then ``counts[1]``, …"""
    model, days = past.model, window[1] - window[0]
    share = math.exp(-magnitudes.beta * (magnitudes.mc - past.mc))
    first = SpatialBranching(
        replace(model, mu=model.mu * share, k=model.k * share), magnitudes, past.mc, *window
    )
    ratio = first.model.k * float(omori_integral(0, days, model.c, model.p))
    ratio *= magnitudes.mean_productivity(model.alpha) * math.exp(
        model.alpha * (magnitudes.mc - past.mc)
    )
    damped = first.model.k / max(ratio / _LARGEST_BRANCHING, 1)
    later = replace(first, model=replace(first.model, k=damped))

    futures, pool, family, at = [np.empty((4, 0))], np.empty((4, 0)), np.empty(0, int), 0
    for future, count in enumerate(counts):
        while at + count > len(family):
            report(future, len(counts))
            founders = min(counts[future:].sum(), _BATCH) * (1 - min(ratio, _LARGEST_BRANCHING))
            events, labels = _families(past, first, later, int(founders) + 1000, rng)
            pool = np.hstack([pool[:, at:], events])
            family, at = np.append(family[at:], labels + family.max(initial=0) + 1), 0
        if count:
            futures.append(pool[:, at : at + count].copy())
            # The rest of the last family belongs to no future.
            at = int(np.searchsorted(family, family[at + count - 1], side="right"))
    return np.hstack(futures)


def _families(
    past: Past,
    first: SpatialBranching,
    later: SpatialBranching,
    count: int,
    rng: np.random.Generator,
) -> tuple[Floats, Ints]:
    """The events in the area and their families' numbers, by family and then by generation."""
    background = first.model.mu * (first.end - first.start)
    spontaneous = rng.binomial(
        count, background / (background + first.expected(past.sources).sum())
    )
    times = first.end - rng.random(spontaneous) * (first.end - first.start)
    x, y = background_places(past.fit or past.area, spontaneous, rng)
    direct = first.children(past.sources, count - spontaneous, rng)[0]
    generations = [Sources.together([first.born(times, x, y, rng), direct])]
    labels = [rng.permutation(count)]
    for children, parent in later.descendants(generations[0], rng, _MOST_IN_BATCH):
        generations.append(children)
        labels.append(labels[-1][parent])
    events, family = Sources.together(generations), np.concatenate(labels)
    rows = np.flatnonzero(past.area.contains(events.x, events.y))
    rows = rows[np.argsort(family[rows], kind="stable")]
    return np.array([events.time, events.x, events.y, events.excess + past.mc])[:, rows], family[
        rows
    ]

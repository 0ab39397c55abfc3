"""Telling background events from triggered ones, in three ways."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike
from scipy.special import softmax

from ..arrays import Floats, Ints, Mask, Seed, read_only
from ..catalog import DAYS_PER_YEAR, Catalog, Time, check_catalog
from ..defects.find import defect_warnings
from ..defects.places import grid_of
from ..errors import Advice, CatalogError, check_choice, check_number, check_seed, warn_all
from ..geography import KM_PER_DEGREE, distance_km
from ..models.spatial.area import Area, epicentres, require_places
from ..models.spatial.fit import SpatialEtasFit, fit_spatial_etas
from ..models.spatial.rates import likeliest_parents
from ..models.spatial.sources import Sources
from ..models.spatial.tree import Decay, SourceTree
from ..progress import Progress
from ..results import Result

METHODS = {
    "stochastic": "Stochastic",
    "gardner_knopoff": "Gardner–Knopoff",
    "nearest_neighbour": "Nearest-neighbour",
}

#: Two events at one epicentre would be infinitely near, however many years apart. So this many
#: km are added in quadrature, which is less than any network resolves.
_LEAST_DISTANCE_KM = 0.01
#: The smallest windows are 20 km wide, so they bear a grid of this many degrees.
_FINE_FOR_WINDOWS = 0.1
#: Two modes are distinct when their means lie this many of their mean deviations apart.
_LEAST_SEPARATION = 2.0
#: The customary cut, from southern California, which holds for this b and d.
_USUAL_THRESHOLD, _USUAL_B_AND_D = -5.0, (1.0, 1.6)
_LEAST_FOR_MODES, _MIXTURE_STEPS = 20, 200


@dataclass(frozen=True, repr=False, eq=False)
class Declustering(Result):
    """What `decluster` returns. Every array has one entry for each of ``events``.

    Attributes
    ----------
    catalog
        The declustered catalog, which `write_catalog` exports like any other.
    events, rows
        All the events that were judged, and where each stands in the catalog that was given.
        ``events`` carries the columns below, so it exports with them.
    is_background
        Which events were kept.
    background_probability
        The chance of being kept. It is 0 or 1 except in stochastic declustering.
    parent, parent_probability
        The row, in the catalog that was given, of the likeliest parent, or −1; and the chance
        that it is the parent. In a Gardner–Knopoff window the parent is the mainshock.
    proximity, threshold
        Of the nearest-neighbour method: log10 η, and the value that parts clusters from the rest.
    fit
        Of the stochastic method: the model behind it.
    """

    method: str
    events: Catalog
    rows: Ints
    proximity: Floats | None = None
    threshold: float | None = None
    fit: SpatialEtasFit | None = None

    @property
    def catalog(self) -> Catalog:
        return self.events.subset(self.is_background)

    @property
    def is_background(self) -> Mask:
        return self.events.extra["is_background"]

    @property
    def background_probability(self) -> Floats:
        return self.events.extra["background_probability"]

    @property
    def parent(self) -> Ints:
        return self.events.extra["parent"]

    @property
    def parent_probability(self) -> Floats:
        return self.events.extra["parent_probability"]

    @property
    def steadiness(self) -> float:
        """The p-value of the Kolmogorov–Smirnov test that the kept events have a constant rate."""
        kept = self.catalog
        if not len(kept) or kept.end == kept.start:
            return np.nan
        return float(
            scipy.stats.kstest(kept.time, "uniform", (kept.start, kept.end - kept.start)).pvalue
        )

    def within(
        self, area: ArrayLike | None = None, start: Time | None = None, end: Time | None = None
    ) -> "Declustering":
        """The verdicts on the events in a polygon and an interval. Their parents may lie outside.

        Selecting first and declustering after would keep the aftershocks of a shock just outside.
        """
        events = self.events.select(start=start, end=end)
        if area is not None:
            inside, (longitude, latitude, _) = Area.checked(area), epicentres(events)
            events = events.subset(inside.contains(*inside.to_km(longitude, latitude)))
        if not len(events):
            raise CatalogError("No declustered event lies in that area and interval. Widen them.")
        rows = events.extra["row"]
        proximity = self.proximity
        if proximity is not None:
            proximity = read_only(proximity[np.isin(self.rows, rows)])
        return replace(self, events=events, rows=rows, proximity=proximity)

    def to_dataframe(self) -> pd.DataFrame:
        """One row an event, labelled by its row in the catalog that was given."""
        return self.events.to_dataframe().drop(columns="row").set_index(self.rows)

    def _summary(self) -> pd.DataFrame:
        kept = int(self.is_background.sum())
        counts = {"background": kept, "clustered": len(self.events) - kept}
        return pd.DataFrame({"events": counts}).assign(share=lambda t: t.events / len(self.events))

    def _title(self) -> str:
        return f"{METHODS[self.method]} declustering of {len(self.events):,} events"


class _Verdicts(NamedTuple):
    is_background: Mask
    background_probability: Floats
    parent: Ints
    parent_probability: Floats

    @classmethod
    def certain(cls, is_background: Mask, parent: Ints, rows: Ints) -> "_Verdicts":
        has_parent = parent >= 0
        return cls(
            is_background,
            is_background.astype(float),
            np.where(has_parent, rows[parent], -1),
            has_parent.astype(float),
        )

    def on(self, catalog: Catalog, rows: Ints) -> Catalog:
        events = catalog.subset(rows)
        return events.replace(extra={**events.extra, "row": rows, **self._asdict()})


def decluster(
    catalog: Catalog,
    mc: float,
    *,
    method: str = "stochastic",
    seed: Seed = None,
    fit: SpatialEtasFit | None = None,
    threshold: float | None = None,
    b_value: float = 1.0,
    fractal_dimension: float = 1.6,
    progress: Progress = False,
) -> Declustering:
    """Remove the aftershocks and foreshocks from a catalog.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept.
    method
        ``"stochastic"`` keeps each event with its chance of being background under space-time
        ETAS (Zhuang, Ogata and Vere-Jones, 2002). ``"gardner_knopoff"`` removes what lies in a
        window before and after a larger shock (Gardner and Knopoff, 1974).
        ``"nearest_neighbour"`` links each event to the earlier one with the least
        η = years·km^d·10^(−b·m), cuts the long links, and keeps the largest event of each
        cluster (Zaliapin and Ben-Zion, 2013).
    seed
        For the stochastic method. Each seed gives another, equally likely, catalog.
    fit
        For the stochastic method: a fit of this catalog from `fit_spatial_etas`, to choose its
        area, interval or gap, or to pass its limit of 500,000 events. Only events in that area
        and interval are judged.
    threshold, b_value, fractal_dimension
        For the nearest-neighbour method: log10 η at the cut, b and d. By default the cut lies
        between the two modes of log10 η, or at the customary −5 where there are not two.
    progress
        As in `fit_spatial_etas`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> model = cf.SpatialEtasParameters(0.5, 0.014, 1.6, 0.005, 1.15, d=1.0, q=2.0, gamma=1.0)
    >>> box = [(12, 41), (15, 41), (15, 44), (12, 44)]
    >>> catalog = cf.simulate_spatial_etas(model, 3.0, 2000, box, max_magnitude=7, seed=0)
    >>> result = cf.decluster(catalog, 3.0, seed=0)
    >>> 900 < len(result.catalog) < 1150  # 1,000 background events are expected
    True
    """
    check_catalog(catalog)
    check_choice("method", method, METHODS)
    rng, mc = check_seed(seed), check_number("mc", mc)
    if fit is not None and method != "stochastic":
        raise CatalogError("A fit serves only method='stochastic'. Leave it out.")
    if threshold is not None and method != "nearest_neighbour":
        raise CatalogError("A threshold serves only method='nearest_neighbour'. Leave it out.")
    if method == "stochastic":
        return _stochastic(_fit_of(catalog, mc, fit, progress), rng)

    longitude, latitude, known = epicentres(catalog)
    rows = np.flatnonzero(known & catalog.above(mc))
    columns = catalog.time[rows], catalog.magnitude[rows], longitude[rows], latitude[rows]
    require_places(*columns[2:])
    unplaced = int(catalog.above(mc).sum()) - len(rows)
    cautions: list[str] = [
        advice
        for advice in defect_warnings(catalog, "space", mc)
        if method != "gardner_knopoff" or advice.values.get("degrees", 1) > _FINE_FOR_WINDOWS
    ]
    if unplaced:
        cautions.append(f"Events without an epicentre were left out: {unplaced:,} of them.")
    if method == "gardner_knopoff":
        parent = _gardner_knopoff(*columns)
        events = _Verdicts.certain(parent < 0, parent, rows).on(catalog, rows)
        return Declustering(method, events, read_only(rows), warnings=warn_all(cautions))

    b_value = check_number("b_value", b_value, above=0, below=10)
    dimension = check_number("fractal_dimension", fractal_dimension, above=0, below=10)
    parent, proximity = _nearest_neighbours(*columns, b_value, dimension)
    if threshold is None:
        threshold, notes = _between_modes(
            proximity[parent >= 0], (b_value, dimension) == _USUAL_B_AND_D
        )
        cautions += notes
    threshold = check_number("threshold", threshold)
    parent[proximity > threshold] = -1
    events = _Verdicts.certain(_largest_of_clusters(parent, columns[1]), parent, rows).on(
        catalog, rows
    )
    return Declustering(
        method,
        events,
        read_only(rows),
        read_only(proximity),
        threshold,
        warnings=warn_all(cautions),
    )


def _fit_of(
    catalog: Catalog, mc: float, fit: SpatialEtasFit | None, progress: Progress
) -> SpatialEtasFit:
    if fit is None:
        return fit_spatial_etas(catalog, mc, progress=progress)
    if not (
        isinstance(fit, SpatialEtasFit)
        and fit.mc == mc
        and np.array_equal(fit.catalog.time, catalog.time)
    ):
        raise CatalogError("fit must come from fit_spatial_etas(), with this catalog and this mc.")
    return fit


def _stochastic(fit: SpatialEtasFit, rng: np.random.Generator) -> Declustering:
    seen, solution = fit._observation, fit._solution
    inside = seen.is_inside
    parent, rate = likeliest_parents(seen.recorded, fit.parameters, seen.points[inside])
    chance, rows = solution.chance[inside], seen.rows[inside]
    verdicts = _Verdicts(
        rng.random(len(chance)) < chance,
        chance,
        np.where(parent < 0, -1, seen.rows[parent]),
        np.minimum(rate / solution.rate[inside], 1 - chance),
    )
    events = verdicts.on(fit.catalog, rows).replace(start=fit.start, end=fit.end)
    # A fit says nothing of a fresh replenishment.
    found = defect_warnings(fit.catalog, "space", fit.mc, fit.end)
    unsaid = [advice for advice in found if advice not in fit.warnings]
    cautions = (*warn_all(unsaid), *fit.warnings)
    return Declustering("stochastic", events, read_only(rows), fit=fit, warnings=cautions)


def _gardner_knopoff(time: Floats, magnitude: Floats, longitude: Floats, latitude: Floats) -> Ints:
    """Each event's mainshock, or −1. The windows are the usual fits to the paper's table."""
    reach = 10 ** (0.1238 * magnitude + 0.983)
    days = 10 ** np.where(magnitude >= 6.5, 0.032 * magnitude + 2.7389, 0.5409 * magnitude - 0.547)
    firsts, lasts = np.searchsorted(time, time - days), np.searchsorted(time, time + days, "right")
    parent, is_free = np.full(len(time), -1), np.ones(len(time), bool)
    for shock in np.argsort(-magnitude, kind="stable"):
        if is_free[shock]:
            is_free[shock] = False
            rows = firsts[shock] + np.flatnonzero(is_free[firsts[shock] : lasts[shock]])
            away = distance_km(longitude[rows], latitude[rows], longitude[shock], latitude[shock])
            rows = rows[away <= reach[shock]]
            parent[rows], is_free[rows] = shock, False
    return parent


def _nearest_neighbours(
    time: Floats, magnitude: Floats, longitude: Floats, latitude: Floats, b: float, dimension: float
) -> tuple[Ints, Floats]:
    """Each event's nearest earlier one, and log10 η. 1/η is an ETAS rate with c = 0 and p = 1."""
    x, y = Area.around(longitude, latitude).to_km(longitude, latitude)
    years = time / DAYS_PER_YEAR
    # Rounding to a grid hides a mean squared distance of step²/6 along each axis.
    rounding = (grid_of(longitude, latitude)[0] * KM_PER_DEGREE) ** 2 / 3
    parent, nearness = SourceTree(Sources.points(years, x, y, magnitude)).strongest(
        10 ** (b * magnitude),
        np.full(len(x), _LEAST_DISTANCE_KM**2 + rounding),
        Decay(0.0, 1.0, dimension / 2),
        np.column_stack([years, x, y]),
    )
    with np.errstate(divide="ignore"):
        return parent, -np.log10(nearness)


def _between_modes(proximity: Floats, is_usual: bool) -> tuple[float, list[str]]:
    """Where the two parts of a normal mixture are equally likely. It is fitted by EM."""
    if len(proximity) < _LEAST_FOR_MODES:
        finding = f"{len(proximity)} links are too few to show where clusters end."
        raise CatalogError(
            Advice(finding, "Lower mc, or give threshold.", on_screen=f"{finding} Lower Mc.")
        )
    counts, edges = np.histogram(proximity, 1000)
    values = (edges[:-1] + edges[1:]) / 2
    is_near = values < proximity.mean()
    members = np.array([is_near, ~is_near]) * counts
    for _ in range(_MIXTURE_STEPS):
        sizes = members.sum(axis=1, keepdims=True) + 1e-9
        means = members @ values[:, None] / sizes
        # A part may not shrink onto a few repeated values.
        variances = (members * (values - means) ** 2).sum(axis=1, keepdims=True) / sizes + 0.01
        odds = np.log(sizes / np.sqrt(variances)) - (values - means) ** 2 / (2 * variances)
        members = softmax(odds, axis=0) * counts
    is_between = (values >= means.min()) & (values <= means.max())
    cut = float(values[np.argmin(np.where(is_between, np.abs(odds[0] - odds[1]), np.inf))])
    if np.ptp(means) >= _LEAST_SEPARATION * np.sqrt(variances.mean()):
        return cut, []
    # In one long sequence nearly all links are short, and a mixture would only halve those.
    cut = _USUAL_THRESHOLD if is_usual else cut
    finding = (
        f"The links do not form two clear groups, so the cut at log10 η = {cut:.2g} is a guess."
    )
    return cut, [Advice(finding, "Give threshold, or compare methods.", on_screen=finding)]


def _largest_of_clusters(parent: Ints, magnitude: Floats) -> Mask:
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    while (root != root[root]).any():
        root = root[root]
    order = np.argsort(-magnitude, kind="stable")
    is_largest = np.zeros(len(parent), bool)
    is_largest[order[np.unique(root[order], return_index=True)[1]]] = True
    return is_largest

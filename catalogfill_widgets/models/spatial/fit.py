"""Space-time ETAS by maximum likelihood, with the background from stochastic declustering."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats, read_only
from ...blas import one_blas_thread
from ...catalog import Catalog, Time
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import Advice, CatalogError, check_count, check_number, warn_all
from ...geography import Polygon
from ...progress import Progress, reporting
from ...results import Result
from ..censoring.observation import Observation
from ..fitting.result import LikelihoodFit
from ..fitting.search_space import Estimate, Space
from .background import LEAST_BANDWIDTH_KM, Background
from .likelihood import SpatialLikelihood
from .observation import SpatialObservation
from .parameters import SpatialEtasParameters
from .rates import TOLERANCE, triggered_rate
from .search import Search, Solution, spatial_space

_LEAST_EVENTS, _FEW_EVENTS = 20, 150
#: A map's colours span decades, so an error of a few percent does not show.
_MAP_TOLERANCE = 0.05
_BYTES_PER_EVENT = 8000


@dataclass(frozen=True, repr=False, eq=False)
class SpatialScore(Result):
    """Mean log-likelihoods an event, as in EarthquakeNPP. Higher is better.

    ``time`` is of the times, in days, with the rate summed over the area. ``space`` is of the
    places given the times, in km². ``count`` events were scored.
    """

    time: float
    space: float
    count: int

    @property
    def total(self) -> float:
        """Time plus space."""
        return self.time + self.space

    def to_dataframe(self) -> pd.DataFrame:
        """The three scores."""
        return pd.DataFrame({"score": {n: getattr(self, n) for n in ("time", "space", "total")}})

    def _title(self) -> str:
        return f"Mean log-likelihood of {self.count:,} events, in days and km²"


@dataclass(frozen=True, repr=False, eq=False)
class SpatialEtasFit(LikelihoodFit):
    """What `fit_spatial_etas` returns.

    Attributes
    ----------
    mu, k, alpha, c, p, d, q, gamma
        The estimates, which ``parameters`` holds together. ``mu`` is background events a day in
        the area, and ``d`` is in km².
    stderr, covariance
        Their errors, by name, with the map of the background taken as known.
    log_likelihood, aic
        Of the times and places of the ``count`` events scored. AIC does not count the map.
    events, background_probability
        Those events, and each one's chance of being background.
    """

    _observation: SpatialObservation
    _background: Background
    _solution: Solution

    @property
    def parameters(self) -> SpatialEtasParameters:
        """The eight estimates."""
        return SpatialEtasParameters(**self._estimate.values)

    @property
    def alpha(self) -> float:
        """The growth of productivity with magnitude."""
        return self._estimate.values["alpha"]

    @property
    def d(self) -> float:
        """D, the squared width in km² of the aftershock zone of an event of magnitude ``mc``."""
        return self._estimate.values["d"]

    @property
    def q(self) -> float:
        """The exponent of the decay with squared distance."""
        return self._estimate.values["q"]

    @property
    def gamma(self) -> float:
        """The growth of the zone's area with magnitude."""
        return self._estimate.values["gamma"]

    @property
    def a(self) -> float:
        """A, the direct aftershocks of an event of magnitude ``mc``. Infinite where p ≤ 1."""
        return self.parameters.temporal.a

    @property
    def area(self) -> Polygon:
        """The (longitude, latitude) corners of the area."""
        return self._observation.area.corners

    @property
    def events(self) -> Catalog:
        """The events that were scored: in the area and the interval, and above any curve."""
        return self.catalog.subset(self._observation.rows[self._observation.scored])

    @property
    def background_probability(self) -> Floats:
        """μ·u/λ at each of ``events``."""
        return read_only(self._solution.chance[self._observation.scored])

    @property
    def aftershock_zones(self) -> pd.DataFrame:
        """The shocks that trigger along a zone: its centre, strike, and length over width."""
        events, zones = self._observation.events, self._observation.recorded
        zones = zones[(zones.x != events.x) | (zones.stretch != 1)]
        longitude, latitude = self._observation.area.to_degrees(zones.x, zones.y)
        table = self.catalog.subset(self._observation.rows[zones.event]).to_dataframe()
        strike = np.where(zones.stretch > 1, (90 - np.degrees(zones.angle)) % 180, np.nan)
        return table[["time", "magnitude"]].assign(
            longitude=longitude, latitude=latitude, strike=strike, elongation=zones.stretch**2
        )

    def background_rate(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Background events of ``mc`` or more, a day and km², at these places."""
        x, y, shape = self._places(longitude, latitude)
        return self._background_at(x, y).reshape(shape)

    def intensity(
        self, time: Time, longitude: ArrayLike, latitude: ArrayLike, *, smoothing: float = 0.0
    ) -> Floats:
        """λ: events of ``mc`` or more, a day and km², at one time and these places.

        It is the true rate, missed events included, given the events up to then or to ``end``.
        For a map, set ``smoothing`` to half a cell in km, so that no narrow peak falls between
        cells. The sum is then rougher too, to about 2%, and quicker.
        """
        x, y, shape = self._places(longitude, latitude)
        blur = check_number("smoothing", smoothing, above=-1e-12) ** 2
        points = np.column_stack([np.full(len(x), self.catalog.to_days(time)), x, y])
        rate, tolerance = self._background_at(x, y), _MAP_TOLERANCE if blur else TOLERANCE
        tree = self._observation.tree
        rate += triggered_rate(tree, self.parameters, points, rate, tolerance, blur)
        return rate.reshape(shape)

    @one_blas_thread()
    def score(
        self, catalog: Catalog, start: Time | None = None, end: Time | None = None
    ) -> SpatialScore:
        """How well this fit, frozen, predicts the events in its area from ``start`` to ``end``.

        Each event is predicted from all earlier ones in ``catalog``, so include the past in it.
        By default the interval runs from the end of the fit to the end of the catalog.
        """
        asked = Observation.checked(catalog, self.mc, self._on_clock(catalog, start), end)
        seen = self._observation.continued(catalog, asked.start, asked.end)
        if not seen.count:
            raise CatalogError(
                f"No event of magnitude {self.mc:g} or more lies in the area between day "
                f"{seen.start:g} and {seen.end:g}, so there is nothing to score."
            )
        model, weights, points = self.parameters, self._solution.weights, seen.points[seen.scored]
        likelihood = SpatialLikelihood(seen, self._background, model.c, model.c)
        rates = self._background_at(points[:, 1], points[:, 2])
        rates += triggered_rate(seen.tree, model, points, rates)
        with np.errstate(divide="ignore"):
            in_area = np.log(likelihood.rate_in_area(model, weights, points[:, 0])).sum()
            space = np.log(rates).sum() + likelihood.log_seen - in_area
        time = in_area - likelihood.expected_count(model, weights)
        space += np.log(seen.area.enlargement(points[:, 2])).sum()
        return SpatialScore(float(time / seen.count), float(space / seen.count), seen.count)

    def _on_clock(self, catalog: Catalog, start: Time | None) -> Time:
        """``start``, or else the end of the fit. A curve and zones need the fit's own clock."""
        origins = self.catalog.origin, getattr(catalog, "origin", None)
        if None in origins or origins[0] == origins[1]:
            return self.end if start is None else start
        if self.completeness is not None or self._observation.zones_until is not None:
            raise CatalogError(
                "This catalog counts its days from another origin than the fitted one. "
                "Fit and score parts of one catalog, using start and end."
            )
        return self.catalog.to_dates(self.end)[0] if start is None else start

    def _places(self, longitude: ArrayLike, latitude: ArrayLike) -> tuple[Floats, Floats, Any]:
        try:
            east, north = np.broadcast_arrays(
                np.asarray(longitude, float), np.asarray(latitude, float)
            )
            is_valid = np.isfinite(east).all() and (np.abs(north) <= 90).all()
        except (TypeError, ValueError):
            is_valid = False
        if not is_valid:
            raise CatalogError("Give longitudes, then latitudes: finite degrees, of one shape.")
        return *self._observation.area.to_km(east.ravel(), north.ravel()), east.shape

    def _background_at(self, x: Floats, y: Floats) -> Floats:
        return self.mu * self._background.at(self._solution.weights, x, y)

    def _title(self) -> str:
        kind = "Space-time ETAS" if self.completeness is None else "Censored space-time ETAS"
        return f"{kind}, {self._scope()}"


@one_blas_thread()
def fit_spatial_etas(
    catalog: Catalog,
    mc: float,
    *,
    area: ArrayLike | None = None,
    start: Time | None = None,
    end: Time | None = None,
    completeness: CompletenessCurve | Region | None = None,
    gap_radius: float | None = None,
    missed_triggers: bool = True,
    aftershock_zones: bool = False,
    min_bandwidth: float = LEAST_BANDWIDTH_KM,
    b_value: float | None = None,
    fixed: Mapping[str, float] | None = None,
    max_events: int = 500_000,
    progress: Progress = False,
) -> SpatialEtasFit:
    """Fit Ogata's (1998) space-time ETAS, with a background map from stochastic declustering.

    λ(t, x) = μ·u(x) + Σ K·exp(α·Δm)·(Δt + c)^−p · (q − 1)/(πs)·(1 + r²/s)^−q, s = D·exp(γ·Δm)

    u is a sum of Gaussians, one on each event, weighted by its chance of being background. The
    fit and the weights alternate (Zhuang, Ogata and Vere-Jones, 2002). No starting values are
    needed, and p may be 1 or less.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept.
    area
        The (longitude, latitude) corners of a polygon. By default, the box around the events.
    start, end
        The interval to fit. Earlier events, and those outside the area, trigger but are not scored.
    completeness
        A curve Mc(t), or a region whose upper edge is one. Only events on or above it are scored.
    gap_radius
        How far from a large shock its gap holds, in km. By default three rupture lengths, and at
        least 50 km. ``math.inf`` applies the curve everywhere, as is done anyway with a gap that
        no shock opened.
    missed_triggers
        Whether the events lost in a shock's gap trigger too.
    aftershock_zones
        Let the largest shocks trigger in an ellipse drawn from their first day of aftershocks.
    min_bandwidth
        The least width of a Gaussian in km, by default 0.05°. Otherwise each is as wide as the
        distance to its fifth neighbour.
    b_value
        By default the curve's own, or else estimated from the scored events.
    fixed
        Parameters to hold, such as ``{"q": 1.5}``.
    max_events
        More events than this are refused at once, since each takes about 8 kB of memory.
    progress
        True for a bar, or a function of (done, total), which can stop the fit by raising.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> truth = cf.SpatialEtasParameters(0.5, 0.014, 1.6, 0.005, 1.15, d=1.0, q=2.0, gamma=1.0)
    >>> box = [(12, 41), (15, 41), (15, 44), (12, 44)]
    >>> catalog = cf.simulate_spatial_etas(truth, 3.0, 2000, box, max_magnitude=7, seed=0)
    >>> fit = cf.fit_spatial_etas(catalog, 3.0, area=box)
    >>> abs(fit.alpha - 1.6) < 0.2, abs(fit.q - 2) < 0.3
    (True, True)
    """
    in_time = Observation.checked(catalog, mc, start, end, completeness, b_value)
    if (count := len(in_time.time)) > check_count("max_events", max_events):
        raise _too_many(count, in_time, f"is limited to {max_events:,}")
    seen = SpatialObservation.of(in_time, area, gap_radius, aftershock_zones, missed_triggers)
    seen.require(_LEAST_EVENTS, "space-time ETAS")
    space = spatial_space(seen, fixed)
    width = check_number("min_bandwidth", min_bandwidth, above=1e-3)
    with reporting(progress, "Space-time ETAS") as report:
        report(0, 100)
        try:
            background = Background(seen.events.x, seen.events.y, width)
            likelihood = SpatialLikelihood(seen, background, *space.limits("c"))
            solution = Search(likelihood, space, report).solve()
        except MemoryError:
            raise _too_many(count, in_time, "ran out of memory") from None
        report(100, 100)
    estimate = Estimate.at(solution.peak, space, likelihood.days(solution.weights), seen.count)
    model = SpatialEtasParameters(**space.values(solution.peak.position))
    return SpatialEtasFit(
        seen,
        solution.peak.value,
        estimate,
        background,
        solution,
        fixed=tuple(space.fixed),
        warnings=warn_all(seen.warnings() + estimate.cautions + _cautions(seen, model, space)),
    )


def _too_many(count: int, seen: Observation, trouble: str) -> CatalogError:
    finding = (
        f"{count:,} events of M ≥ {seen.mc:g} need about {count * _BYTES_PER_EVENT / 1e9:.1f} GB, "
        f"and space-time ETAS {trouble}."
    )
    way_out = (
        "Raise mc, select a region, or decluster with method='nearest_neighbour' or "
        "'gardner_knopoff'. With enough memory, raise max_events in fit_spatial_etas()."
    )
    return CatalogError(Advice(finding, way_out, on_screen=f"{finding} Raise Mc, or select less."))


def _cautions(seen: SpatialObservation, model: SpatialEtasParameters, space: Space) -> list[str]:
    cautions = []
    if seen.count < _FEW_EVENTS:
        cautions.append(f"Only {seen.count} events were fitted, so the estimates are rough.")
    if "d" not in space.fixed and model.d <= space.limits("d")[0] * (1 + 1e-9):
        finding = (
            "Many events share an epicentre, so D, q and γ describe how the places were rounded, "
            "and not the aftershock zones."
        )
        cautions.append(
            Advice(
                finding, "Use finer locations, or hold d in fit_spatial_etas().", on_screen=finding
            )
        )
    return cautions

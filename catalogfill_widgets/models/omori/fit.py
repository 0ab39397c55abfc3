"""The Omori–Utsu law by maximum likelihood, plain or censored."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...catalog import Catalog, Time
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import CatalogError, warn_all
from ..censoring.observation import Observation, checked_times
from ..fitting.mixture import profiled_point
from ..fitting.newton import Point, Problem
from ..fitting.result import LikelihoodFit
from ..fitting.search_space import Estimate, Space, decay_ranges
from .law import omori_integral

_NAMES = ("mu", "k", "c", "p")
_LEAST_EVENTS = 5
#: The starts for c, as shares of the time from the mainshock to the end.
_C_STARTS = (1e-4, 1e-1)
_QUADRATURE = np.polynomial.legendre.leggauss(6)
_PIECES_PER_DECADE = 3


@dataclass(frozen=True, repr=False, eq=False)
class OmoriFit(LikelihoodFit):
    """What `fit_omori` returns.

    Attributes
    ----------
    k, c, p, mu
        The estimates. ``mu`` is 0 unless a background was asked for.
    stderr, covariance
        Their errors, by name.
    log_likelihood, aic
        Of the times of the ``count`` events scored between ``start`` and ``end``.
    mainshock
        The day from which the decay is measured.
    """

    mainshock: float

    def intensity(self, times: ArrayLike, *, apparent: bool = False) -> Floats:
        """Events a day at these times. With ``apparent``, only those above the curve."""
        days = checked_times(self.catalog, times)
        lags = days - self.mainshock
        rate = self.mu + np.where(lags > 0, self.k * (np.abs(lags) + self.c) ** -self.p, 0.0)
        return rate * self._observation.seen_share(days) if apparent else rate

    def expected_count(self, times: ArrayLike) -> Floats:
        """The number of scored events expected from ``start`` to each time: transformed time."""
        days = np.maximum(checked_times(self.catalog, times), self.start)
        longer = self._observation.until(days.max(initial=self.end))
        edges = np.union1d(longer.knots(), days)
        lags = edges - self.mainshock
        decay = omori_integral(lags[:-1], lags[1:], self.c, self.p)
        seen = longer.seen_share((edges[:-1] + edges[1:]) / 2)
        expected = np.cumsum(seen * (self.mu * np.diff(edges) + self.k * decay))
        return np.r_[0.0, expected][np.searchsorted(edges, days)]

    def _title(self) -> str:
        model = "Omori–Utsu" if self.completeness is None else "Censored Omori–Utsu"
        return f"{model}, {self._scope()}"


def fit_omori(
    catalog: Catalog,
    mc: float,
    *,
    start: Time | None = None,
    end: Time | None = None,
    mainshock: Time | None = None,
    background: bool = False,
    completeness: CompletenessCurve | Region | None = None,
    b_value: float | None = None,
    fixed: Mapping[str, float] | None = None,
) -> OmoriFit:
    """Fit the Omori–Utsu law, λ(t) = K·(t − t₀ + c)^−p, by maximum likelihood.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept.
    start, end
        The interval to fit, on the catalog's own time axis. It never starts before the mainshock.
    mainshock
        The time t₀. By default that of the largest event before ``end``.
    background
        Whether to add a constant rate μ.
    completeness, b_value
        Censor the fit, as in `fit_etas`.
    fixed
        Parameters to hold, such as ``{"p": 1}``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> fit = cf.fit_omori(cf.example("complete").observed, 2.0, background=True)
    >>> fit.mainshock, round(fit.p)
    (120.0, 1)
    """
    whole = Observation.checked(catalog, mc, start, end, completeness, b_value)
    origin = _largest_shock(whole) if mainshock is None else catalog.to_days(mainshock)
    # The mainshock itself, and anything simultaneous with it, is no aftershock.
    observation = replace(whole, start=max(whole.start, float(np.nextafter(origin, np.inf))))
    observation.require(_LEAST_EVENTS, "the Omori–Utsu law")

    span = observation.end - origin
    space = Space(_NAMES, decay_ranges(span), {} if fixed is None else fixed)
    if not background:
        space = replace(space, fixed={"mu": 0.0, **space.fixed})
    likelihood = _OmoriLikelihood(observation, origin, space.limits("c")[0])
    evaluate = partial(likelihood.point, is_free=space.free_scales)
    problem = Problem(evaluate, *space.bounds(), profiled=2)
    best = problem.peaks(np.log([1.0, 1.0, share * span, 1.1]) for share in _C_STARTS)[0]

    estimate = Estimate.at(best, space, likelihood.exposure, observation.count)
    return OmoriFit(
        observation,
        best.value,
        estimate,
        origin,
        fixed=tuple(space.fixed),
        warnings=warn_all(observation.warnings() + estimate.cautions),
    )


def _largest_shock(observation: Observation) -> float:
    if not len(observation.time):
        raise CatalogError(
            f"Too few events: none has magnitude {observation.mc:g} or more. Lower mc."
        )
    return float(observation.time[observation.magnitude.argmax()])


class _OmoriLikelihood:
    """log L = Σ ln(πλ) − ∫πλ, with the integral by Gauss–Legendre on geometric pieces."""

    def __init__(self, observation: Observation, origin: float, least_c: float) -> None:
        scored = observation.time[observation.scored]
        self._lags = scored - origin
        self._log_seen = float(np.log(observation.seen_share(scored)).sum())

        knots = observation.knots() - origin
        decades = np.arange(np.log10(least_c / 10), np.log10(knots[-1]), 1 / _PIECES_PER_DECADE)
        edges = np.union1d(knots, np.clip(10**decades, knots[0], knots[-1]))
        nodes, weights = _QUADRATURE
        half = np.diff(edges)[:, None] / 2
        self._nodes = (edges[:-1, None] + half * (1 + nodes)).ravel()
        self._weights = (half * weights).ravel() * observation.seen_share(origin + self._nodes)
        self.exposure = float(self._weights.sum())

    def point(self, position: Floats, is_free: tuple[bool, bool]) -> Point:
        """log L and its derivatives in (ln μ, ln K, ln c, ln p)."""
        c, p = np.exp(position[2:])
        triggered = _decay_derivatives(self._lags, c, p)
        integral = _decay_derivatives(self._nodes, c, p) @ self._weights
        counts = np.ones(len(self._lags))
        found = profiled_point(position, is_free, counts, triggered, integral, self.exposure)
        return replace(found, value=found.value + self._log_seen)


def _decay_derivatives(lags: Floats, c: float, p: float) -> Floats:
    """Rows of (t + c)^−p and its derivatives by x = ln c and y = ln p: g, x, y, xx, xy and yy."""
    share = c / (lags + c)
    x, y = -p * share, -p * np.log(lags + c)
    return np.exp(y) * np.array(
        [np.ones(len(lags)), x, y, x * (x + 1 - share), x * (y + 1), y * (y + 1)]
    )

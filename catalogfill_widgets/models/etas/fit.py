"""ETAS by maximum likelihood, plain or censored."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ...arrays import Floats
from ...blas import one_blas_thread
from ...catalog import Catalog, Time
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import Advice, CatalogError, check_number, warn_all
from ..censoring.observation import Observation, checked_times
from ..fitting.newton import Peak
from ..fitting.result import LikelihoodFit, central_tails
from ..fitting.search_space import Estimate, Space
from .likelihood import CLEAR_MISFIT, expected_count, intensity
from .parameters import NAMES, EtasParameters
from .search import LEAST_GAIN, etas_space, gap_misfit, search

LEAST_EVENTS = 10
_FEW_EVENTS = 50
#: Raising mc by this much leaves half of the events, and half as many to make up.
_CUTOFF_STEP = 0.3
#: Another maximum is a rival when its α differs by this much.
_RIVAL_DISTANCE = 0.2
#: An α this low, where most events were added, comes from the way that they were drawn.
_SWARM_ALPHA = 0.5
_ADDED_SWARM = (
    "Most of these events were added, and ETAS may be reading their uneven rate as a swarm. "
    "Prefer a censored fit of the recorded catalog, or raise mc."
)
_ALPHA, _USELESS_ERROR = NAMES.index("alpha"), 1.0
_LOOSE_ALPHA = (
    "These events do not determine α, nor K, which trades off with it. Fit longer, lower mc, "
    "or hold α."
)
_NO_CLUSTERING = "A constant rate fits these events about as well, so K, α, c and p mean little."


@dataclass(frozen=True, repr=False, eq=False)
class EtasFit(LikelihoodFit):
    """What `fit_etas` returns.

    Attributes
    ----------
    mu, k, alpha, c, p
        The estimates, which ``parameters`` holds together.
    stderr, covariance
        Their errors, by name.
    log_likelihood, aic
        Of the times of the ``count`` events scored between ``start`` and ``end``.
    missed_triggers
        Whether the events lost under the completeness curve trigger too.
    rival
        The parameters at another local maximum, if one was found.
    gap_misfit
        By how many standard errors the events above a completeness curve, in its gaps, outnumber
        those that the fit expects there. Beyond 3, α is too low.
    """

    missed_triggers: bool
    rival: EtasParameters | None
    gap_misfit: float = field(default=0.0, kw_only=True)

    @property
    def parameters(self) -> EtasParameters:
        """The five estimates."""
        return EtasParameters(**self._estimate.values)

    @property
    def alpha(self) -> float:
        """The growth of productivity with magnitude."""
        return self._estimate.values["alpha"]

    @property
    def a(self) -> float:
        """A, the direct aftershocks of an event of magnitude ``mc``. Infinite where p ≤ 1."""
        return self.parameters.a

    def branching_ratio(self, max_magnitude: float | None = None) -> float:
        """The mean number of direct aftershocks of an event, at this fit's b-value.

        It is infinite where p ≤ 1, and where α ≥ b·ln 10 unless ``max_magnitude`` is given.
        """
        return self.parameters.branching_ratio(
            self.mc,
            b_value=self.b_value,
            max_magnitude=max_magnitude,
            magnitude_step=self.catalog.magnitude_step,
        )

    def intensity(self, times: ArrayLike, *, apparent: bool = False) -> Floats:
        """Events a day at these times, given the catalog's earlier events.

        For a censored fit that is the true rate λ. With ``apparent`` it is the rate π·λ of the
        events above the completeness curve.
        """
        days = checked_times(self.catalog, times)
        rate = intensity(self.parameters, self._observation, self.missed_triggers, days)
        return rate * self._observation.seen_share(days) if apparent else rate

    def expected_count(self, times: ArrayLike) -> Floats:
        """The number of scored events expected from ``start`` to each time: transformed time."""
        days = checked_times(self.catalog, times)
        return expected_count(self.parameters, self._observation, self.missed_triggers, days)

    def triggering(self, lags: ArrayLike, magnitude: float, level: float = 0.9) -> pd.DataFrame:
        """Direct aftershocks a day after an event: columns lag, rate, low and high.

        The band is pointwise, from the covariance by the delta method on the logarithm.
        """
        days = checked_lags(lags)
        excess = check_number("magnitude", magnitude) - self.mc
        offset = days + self.c
        slopes = np.broadcast_arrays(1 / (self.k or 1), excess, -self.p / offset, -np.log(offset))
        covariance = self._estimate.covariance[1:, 1:]
        if not np.isnan(covariance).all():
            covariance = np.nan_to_num(covariance)
        spread = np.sqrt(np.abs(np.einsum("in,ij,jn->n", slopes, covariance, slopes)))
        factor = np.exp(np.minimum(ndtri(central_tails(level)[1]) * spread, 100))
        rate = self.parameters.triggering(days, magnitude, self.mc)
        return pd.DataFrame(
            {"lag": days, "rate": rate, "low": rate / factor, "high": rate * factor}
        )

    def _title(self) -> str:
        return f"{'ETAS' if self.completeness is None else 'Censored ETAS'}, {self._scope()}"


@one_blas_thread()
def fit_etas(
    catalog: Catalog,
    mc: float,
    *,
    start: Time | None = None,
    end: Time | None = None,
    completeness: CompletenessCurve | Region | None = None,
    b_value: float | None = None,
    fixed: Mapping[str, float] | None = None,
    initial: EtasParameters | EtasFit | None = None,
    missed_triggers: bool | None = None,
) -> EtasFit:
    """Fit ETAS by maximum likelihood.

    λ(t) = μ + Σ K·exp(α(mᵢ − mc))·(t − tᵢ + c)^−p, summed over strictly earlier events.

    With a completeness curve the fit is censored (Kamranzad et al.): only events on or above
    the curve are scored, at the rate λ(t)·10^(−b(Mc(t) − mc)).

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept.
    start, end
        The interval to fit, by default the catalog's. Earlier events trigger but are not scored.
    completeness
        A curve Mc(t), or a region whose upper edge is one.
    b_value
        By default the curve's own, or else estimated from the events above it.
    fixed
        Parameters to hold, such as ``{"p": 1.1}``.
    initial
        Climb from here to the nearest maximum. That is quicker, for many similar fits. If it
        ends on a bound, or with no aftershocks, the whole search is made after all.
    missed_triggers
        Whether the events lost under the curve trigger too, as a smooth rate. They do by
        default. False is the paper's form, in which the recorded events trigger and no others.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence")  # simulated with α = 2.2
    >>> plain = cf.fit_etas(sequence.observed, 2.0)
    >>> censored = cf.fit_etas(sequence.observed, 2.0, completeness=sequence.completeness)
    >>> plain.alpha < 1.7, round(censored.alpha, 1)
    (True, 2.2)
    """
    observation = Observation.checked(catalog, mc, start, end, completeness, b_value)
    observation.require(LEAST_EVENTS, "ETAS")
    if not isinstance(initial, EtasParameters | EtasFit | None):
        raise CatalogError("initial must be EtasParameters or an earlier fit.")
    space = etas_space(observation, fixed)
    guess = initial.parameters if isinstance(initial, EtasFit) else initial
    found = search(observation, space, missed_triggers, guess)
    best, *others = found.peaks

    estimate = Estimate.at(best, space, found.likelihood.exposure, observation.count)
    rival, cautions = _rival(best, others, space)
    is_testable = found.likelihood.has_gap and not space.fixed
    misfit = gap_misfit(found.likelihood, space, best) if is_testable else 0.0
    if "k" not in space.fixed and -1e-3 < found.gain < LEAST_GAIN:
        rival, cautions = None, [_NO_CLUSTERING]
    elif misfit > CLEAR_MISFIT:
        cautions = [_unexplained_gap(observation.mc)]
    elif "alpha" not in space.fixed and found.alpha < _SWARM_ALPHA and observation.is_mostly_added:
        cautions.append(_ADDED_SWARM)
    elif estimate.covariance[_ALPHA, _ALPHA] > _USELESS_ERROR**2:
        cautions.append(_LOOSE_ALPHA)
    if observation.count < _FEW_EVENTS and space.is_free[1:].any():
        cautions.append(f"Only {observation.count} events were fitted, so the estimates are rough.")
    return EtasFit(
        observation,
        best.value,
        estimate,
        found.missed_triggers,
        rival,
        gap_misfit=misfit,
        fixed=tuple(space.fixed),
        warnings=warn_all(observation.warnings() + estimate.cautions + cautions),
    )


def _unexplained_gap(mc: float) -> Advice:
    finding = (
        "This fit expects far fewer events just after the large shocks than were recorded, so its "
        "α is too low."
    )
    higher = round(mc + _CUTOFF_STEP, 6)
    return Advice(finding, "Raise mc.", button=f"Use Mc {higher:g}", changes={"mc": higher})


def _rival(best: Peak, others: list[Peak], space: Space) -> tuple[EtasParameters | None, list[str]]:
    alpha = space.values(best.position)["alpha"]
    for peak in others:
        values, shortfall = space.values(peak.position), best.value - peak.value
        if (
            peak.converged
            and abs(values["alpha"] - alpha) > _RIVAL_DISTANCE
            and abs(shortfall) > 1e-3
        ):
            verdict = (
                f"lower by {shortfall:.1f} in log L"
                if shortfall > 0
                else f"higher by {-shortfall:.1f} in log L, but at odds with the count in the gap"
            )
            advice = Advice(
                f"The likelihood has a second maximum at α = {values['alpha']:.2f}, {verdict}.",
                "ETAS may not describe this sequence well.",
                on_screen=f"α is not settled at this Mc: a second fit has {values['alpha']:.2f}.",
            )
            return EtasParameters(**values), [advice]
    return None, []


def checked_lags(lags: ArrayLike) -> Floats:
    """Days since an event, as a flat array."""
    days = np.ravel(np.asarray(lags, dtype=float))
    if not (np.isfinite(days) & (days >= 0)).all():
        raise CatalogError("lags must be finite numbers of days, and not negative.")
    return days

"""Residual analysis in transformed time, and relative quiescence.

A right model is a unit Poisson process in transformed time. Inside the fit the count is tied to its
total n, and so is binomial, which is the same statement as the paper's beta band for the times.
Beyond the fit it is n plus a Poisson count, which is the paper's gamma band, widened here by the
uncertainty of the fitted parameters.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ..arrays import Floats, read_only
from ..catalog import Catalog, Time
from ..errors import Advice, CatalogError, check_number, warn_all
from ..results import Result
from ..wording import counted, describe_period, describe_time, p_value, two_figures
from .etas.fit import EtasFit
from .omori.fit import OmoriFit

#: The band is read at this many events, and as many evenly spaced times, in each part.
_CHECKPOINTS = 200
#: The step of a finite difference, in standard errors.
_NUDGE = 1e-3
#: A drop can be seen if the test finds it this often.
_POWER = 0.8
#: A test that needs a larger drop than this is too weak for its silence to mean anything.
_WEAK_DROP = 0.5
_POINTWISE = Advice(
    "A right model often leaves the paper's pointwise band somewhere.",
    "Leave out pointwise=True before trusting a departure.",
    on_screen="A right model often leaves the paper's pointwise band somewhere.",
    button="Use the simultaneous band",
    changes={"residual_pointwise": False},
)


class Departure(NamedTuple):
    """A stretch of days in which the count lies outside the simultaneous band."""

    #: "quiescence" below the band, "activation" above it.
    kind: str
    start: float
    end: float


class DropTest(NamedTuple):
    """The count between T1 and T2 beside the model's, and how small a drop could have shown."""

    observed: int
    expected: float
    #: The chance of so few events or fewer, if the model holds.
    p_value: float
    is_significant: bool
    #: The least share of the rate whose loss gives p < 1 − level four times in five. NaN where
    #: not even total silence would.
    detectable_drop: float
    #: The recorded events of that time that lie below the completeness curve, and do not count.
    below_curve: int

    def __str__(self) -> str:
        expected = two_figures(self.expected) if self.expected < 10 else f"{self.expected:,.0f}"
        verdict = "significantly few" if self.is_significant else "not too few"
        sentence = (
            f"In all, {counted(self.observed, 'event')} came after the fit, against {expected} "
            f"expected: {verdict} ({p_value(self.p_value)})."
        )
        if self.below_curve:
            sentence += f" Another {self.below_curve:,} lie below Mc(t), and do not count."
        if np.isnan(self.detectable_drop):
            return f"{sentence} Not even total silence would show."
        drop = f"{self.detectable_drop:.0%}"
        return f"{sentence} The smallest drop in rate that the test can see is {drop}."


@dataclass(frozen=True, repr=False, eq=False)
class Residuals(Result):
    """What `residuals` returns.

    Attributes
    ----------
    catalog
        The catalog of the fit.
    time, magnitude, transformed_time
        The scored events up to ``end``. The first ``fitted_count`` were fitted.
    fit_end, end
        T1 and T2, in days.
    departures
        Where the count is outside the simultaneous band: (kind, start, end).
    ks_statistic, ks_p_value
        The Kolmogorov–Smirnov test that the fitted events are uniform in transformed time.
    interval_p_value
        The same test that the steps between them are exponential, which sees short clusters.
    drop_test
        For the time from T1 to T2 as a whole: the counts ``observed`` and ``expected``, the
        ``p_value`` of so few, and the ``detectable_drop``. None where the fit runs to ``end``.
    """

    catalog: Catalog
    time: Floats
    magnitude: Floats
    transformed_time: Floats
    fitted_count: int
    fit_end: float
    end: float
    level: float
    departures: tuple[Departure, ...]
    ks_statistic: float
    ks_p_value: float
    interval_p_value: float
    _band: pd.DataFrame
    #: Whether the band is the paper's, and not the simultaneous one.
    pointwise: bool = False
    drop_test: DropTest | None = None

    @property
    def band(self) -> pd.DataFrame:
        """The count against time and against its expectation, which is transformed time.

        Columns: time, expected, count, the simultaneous band low and high, and the narrower
        pointwise_low and pointwise_high.
        """
        return self._band.copy()

    @property
    def quiescence(self) -> Departure | None:
        """The first stretch below the band after the fit's end, or anywhere if that is ``end``."""
        after = self.fit_end if self.end > self.fit_end else -np.inf
        below = (each for each in self.departures if each.kind == "quiescence")
        return next((each for each in below if each.end > after), None)

    def to_dataframe(self) -> pd.DataFrame:
        """One row an event: time, magnitude, transformed time, and whether it was fitted."""
        columns = {name: getattr(self, name) for name in ("time", "magnitude", "transformed_time")}
        return pd.DataFrame({**columns, "fitted": np.arange(len(self.time)) < self.fitted_count})

    def _summary(self) -> pd.DataFrame:
        last = self._band.iloc[-1]
        values = {
            "events": last["count"],
            "expected": last["expected"],
            "KS p-value of the times": self.ks_p_value,
            "KS p-value of the steps": self.interval_p_value,
        }
        return pd.Series(values).to_frame("value")

    def _notes(self) -> tuple[str, ...]:
        return (str(self.drop_test),) if self.drop_test else ()

    def _title(self) -> str:
        longest = sorted(self.departures, key=lambda each: each.start - each.end)[:3]
        shown = [f"{kind} from {describe_period(self.catalog, *days)}" for kind, *days in longest]
        more = f", and {len(self.departures) - 3} shorter" if len(self.departures) > 3 else ""
        finding = ", ".join(shown) + more or "the count stays inside it"
        if self.drop_test and self.drop_test.is_significant and not self.quiescence:
            finding += ", but its total after the fit is low"
        end = describe_time(self.catalog, self.end)
        return f"Residuals to {end}, with a {self.level * 100:g}% band: {finding}"


def residuals(
    fit: EtasFit | OmoriFit,
    *,
    end: Time | None = None,
    level: float = 0.95,
    pointwise: bool = False,
) -> Residuals:
    """Check a fit in transformed time τ = ∫λ dt, and look for quiescence after it.

    If the model is right, the events are a Poisson process of rate 1 in τ (Ogata 1988;
    Zhuang et al. 2017, eq. 16). A censored fit counts only the events above its curve.

    Parameters
    ----------
    fit
        From `fit_etas` or `fit_omori`. Its ``end`` is T1.
    end
        T2, to which the model is extrapolated. By default the catalog's end.
    level
        A right model stays inside the simultaneous band, throughout, at least this often.
    pointwise
        True for the paper's band in its place. That holds for one time chosen beforehand, and
        takes the fitted parameters as exact, so a right model often leaves it.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("quiescence").observed  # the rate drops on day 130
    >>> found = cf.residuals(cf.fit_etas(catalog, 2.0, end=130))
    >>> 130 < found.quiescence.start < 145
    True
    """
    if not isinstance(fit, EtasFit | OmoriFit):
        raise CatalogError("residuals() takes the result of fit_etas() or fit_omori().")
    level = check_number("level", level, above=0.5 - 1e-9, below=1)
    last = _checked_end(fit, end)
    observation = fit._observation.until(last)
    time = observation.time[observation.scored]

    checks = _checkpoints(time, fit.start, fit.end, last)
    transformed, expected = np.split(fit.expected_count(np.r_[time, checks]), [len(time)])
    fitted_expected = float(expected[np.searchsorted(checks, fit.end)])
    variance = np.zeros(len(checks)) if pointwise else _extrapolation_variance(fit, checks)
    law, tail = CountLaw(expected, fit.count, fitted_expected, variance), (1 - level) / 2
    band = pd.DataFrame({"time": checks, "expected": expected})
    band["count"] = np.searchsorted(time, checks, side="right")
    band["low"], band["high"] = law.band(tail if pointwise else law.simultaneous_tail(level))
    band["pointwise_low"], band["pointwise_high"] = law.band(tail)

    fitted, departures = transformed[: fit.count], _departures(band)
    test = None
    if last > fit.end:
        is_later = (fit.catalog.time > fit.end) & (fit.catalog.time <= last)
        recorded = int(np.sum(is_later & fit.catalog.above(fit.mc)))
        test = law.drop_test(len(time) - fit.count, recorded, level)
    cautions = _warnings(fit, last) + _weakness(test, departures)
    uniform = scipy.stats.kstest(fitted / fitted_expected, "uniform")
    return Residuals(
        fit.catalog,
        read_only(time),
        read_only(observation.magnitude[observation.scored]),
        read_only(transformed),
        fit.count,
        fit.end,
        last,
        level,
        departures,
        float(uniform.statistic),
        float(uniform.pvalue),
        float(scipy.stats.kstest(np.diff(fitted), "expon").pvalue),
        band,
        pointwise,
        test,
        warnings=warn_all(cautions + [_POINTWISE] * (pointwise and bool(departures))),
    )


def _checked_end(fit: EtasFit | OmoriFit, end: Time | None) -> float:
    last = max(fit.catalog.end, fit.end) if end is None else fit.catalog.to_days(end)
    if last < fit.end:
        given, fitted = (describe_time(fit.catalog, day) for day in (last, fit.end))
        raise CatalogError(
            f"end ({given}) is before the end of the fit ({fitted}). "
            "Give a later one, or fit a shorter interval."
        )
    return last


def _checkpoints(time: Floats, start: float, fit_end: float, end: float) -> Floats:
    """Events, to follow bursts, and evenly spaced times, to notice silence."""
    checks = []
    for first, last in ((start, fit_end), (fit_end, end)):
        events = time[(time > first) & (time <= last)]
        checks += [
            np.linspace(first, last, _CHECKPOINTS),
            events[:: len(events) // _CHECKPOINTS + 1],
        ]
    # An event at the very start has had no time to be expected.
    return np.unique(np.concatenate(checks))[1:]


def _extrapolation_variance(fit: EtasFit | OmoriFit, times: Floats) -> Floats:
    """The variance of the count expected from the fit's end to each time, by the delta method."""
    if times[-1] <= fit.end:
        return np.zeros(len(times))
    estimate, both = fit._estimate, np.r_[fit.end, times]
    expected = fit.expected_count(both)
    slopes = np.zeros((len(estimate.values), len(times)))
    for row, (name, error) in zip(slopes, fit.stderr.items(), strict=True):
        if error > 0:
            values = {**estimate.values, name: estimate.values[name] + _NUDGE * error}
            change = replace(fit, _estimate=replace(estimate, values=values)).expected_count(both)
            change -= expected
            row[:] = (change[1:] - change[0]) / (_NUDGE * error)
    return np.einsum("in,ij,jn->n", slopes, np.nan_to_num(estimate.covariance), slopes)


def _departures(band: pd.DataFrame) -> tuple[Departure, ...]:
    time = band["time"].to_numpy()
    outside = {
        "quiescence": band["count"] < band["low"],
        "activation": band["count"] > band["high"],
    }
    found = []
    for kind, mask in outside.items():
        runs = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
        found += [Departure(kind, float(time[i]), float(time[j - 1])) for i, j in runs]
    return tuple(sorted(found, key=lambda departure: departure.start))


def _warnings(fit: EtasFit | OmoriFit, end: float) -> list[str]:
    cautions = []
    errors = [error for name, error in fit.stderr.items() if name not in fit.fixed]
    if end > fit.end and np.isnan(errors).any():
        cautions.append(
            "Some parameters have no error bar, so the band after the fit is too narrow. "
            "Fit a longer interval before trusting a departure."
        )
    if end > max(fit.catalog.end, fit.end):
        cautions.append(
            f"The catalog ends on {describe_time(fit.catalog, fit.catalog.end)}. The empty time "
            "after it will read as quiescence, unless it really was observed."
        )
    return cautions


def _weakness(test: DropTest | None, departures: tuple[Departure, ...]) -> list[str]:
    if test is None or departures or test.is_significant or test.detectable_drop <= _WEAK_DROP:
        return []
    return [
        f"The test is weak, since the model expects only {two_figures(test.expected)} complete "
        "events after the fit, or is unsure of their number. That the count stays inside the band "
        "does not rule out a quiescence. Test a longer period."
    ]


@dataclass(frozen=True, eq=False)
class CountLaw:
    """The distribution of the count at each of some transformed times."""

    expected: Floats
    #: The number of events fitted, and the transformed time at which the fit ends.
    fitted_count: int
    fitted_expected: float
    #: The variance of each expected count beyond the fit, from the errors of the parameters.
    variance: Floats

    def band(self, tail: float) -> Floats:
        """Rows of the lowest and highest counts, leaving at most ``tail`` on either side."""
        tails = np.array([[tail], [1 - tail]])
        beyond = self.expected > self.fitted_expected
        band = np.empty((2, len(beyond)))
        share = self.expected[~beyond] / self.fitted_expected
        band[:, ~beyond] = scipy.stats.binom.ppf(tails, self.fitted_count, share)

        mean = self.expected[beyond] - self.fitted_expected
        later = _uncertain_poisson(mean, self.variance[beyond])
        band[:, beyond] = self.fitted_count + later.ppf(tails)
        return band

    def drop_test(self, observed: int, recorded: int, level: float) -> DropTest:
        """The one-sided test of the count from the fit's end to the last time, and its power."""
        mean = max(float(self.expected[-1]) - self.fitted_expected, 1e-12)

        def law(drop: float) -> Any:
            return _uncertain_poisson((1 - drop) * mean, (1 - drop) ** 2 * self.variance[-1])

        def spare_power(drop: float) -> float:
            return law(drop).cdf(most_rejected) - _POWER

        most_rejected = law(0).ppf(1 - level) - 1
        drop = scipy.optimize.brentq(spare_power, 0, 1 - 1e-9) if most_rejected >= 0 else np.nan
        p = float(law(0).cdf(observed))
        return DropTest(observed, mean, p, p < 1 - level, drop, recorded - observed)

    def simultaneous_tail(self, level: float) -> float:
        """The pointwise tail at which the count stays inside everywhere with chance ``level``.

        On the clock of its log variance, a standardised Brownian motion or bridge is an
        Ornstein–Uhlenbeck process. Over a length L it passes ±z with a chance of about
        φ(z)·((z − 1/z)·L + 4/z).
        """
        beyond = self.expected.max() - self.fitted_expected
        length = 2 * np.log(self.fitted_count) + np.log1p(max(beyond, 0.0))

        def spare_chance(z: float) -> float:
            return 1 - level - min(scipy.stats.norm.pdf(z) * ((z - 1 / z) * length + 4 / z), 1)

        return float(scipy.stats.norm.sf(scipy.optimize.brentq(spare_chance, 1, 10)))


def _uncertain_poisson(mean: Floats | float, variance: Floats | float) -> Any:
    """A Poisson count whose mean is gamma-distributed with this variance: negative binomial."""
    excess = np.clip(variance / mean, 1e-6, 1e6)
    return scipy.stats.nbinom(mean / excess, 1 / (1 + excess))

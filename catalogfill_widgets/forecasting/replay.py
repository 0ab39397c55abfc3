"""A sequence replayed: forecasts from many moments, scored against what happened and a baseline."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from ..arrays import Floats, Ints, Seed
from ..catalog import Catalog, Time
from ..completeness.helmstetter import USUAL_G, USUAL_H, Helmstetter
from ..defects.find import defect_warnings
from ..errors import Advice, CatalogError, check_seed, muted_warnings, warn_all
from ..magnitudes import TOLERANCE
from ..models.fitting.result import central_tails
from ..progress import Progress, reporting
from ..results import Result
from ..wording import describe_time
from .aftershocks import AftershockForecast, forecast_aftershocks
from .check import recorded_on_clock
from .constants import BASELINE_SCATTER, BASELINE_SIZE, BASELINE_VALUES, REPLAY_LAGS
from .counts import central_range, check_length
from .generic import DEFAULT_REGIME, Regime
from .observed import ObservedSequence, Shock, dominant_shock

_BASELINE = Regime("Reasenberg and Jones", *BASELINE_VALUES)


@dataclass(frozen=True, repr=False, eq=False)
class ForecastReplay(Result):
    """What `replay_forecasts` returns.

    Attributes
    ----------
    catalog, mainshock
        The recorded events, and the ``time`` and ``magnitude`` of the shock that is replayed.
    forecasts
        One `AftershockForecast` for each start.
    happened
        The count in each one's window.
    baselines
        For each window, the counts that Reasenberg and Jones's method draws.
    fair_baselines
        The same with an error of the model, which makes it a harder rival.
    """

    catalog: Catalog
    mainshock: Shock
    forecasts: tuple[AftershockForecast, ...]
    happened: tuple[int, ...]
    baselines: tuple[Ints, ...]
    fair_baselines: tuple[Ints, ...] = ()

    @property
    def error(self) -> float:
        """The mean ranked probability score of ln(1 + count). Lower is better."""
        return float(self.to_dataframe()["error"].mean())

    @property
    def relative_error(self) -> float:
        """The same, over the baseline's. Below 1, the forecasts were the better."""
        return self.error / float(self.to_dataframe()["baseline_error"].mean())

    @property
    def fair_relative_error(self) -> float:
        """The error over that of the baseline with a fair spread."""
        scores = [*map(ranked_score, self.fair_baselines, self.happened)]
        return self.error / float(np.mean(scores)) if scores else np.nan

    def coverage(self, level: float = 0.9) -> float:
        """How often the central range held what happened, with ties at its ends shared out."""
        trials = zip(self.forecasts, self.happened, strict=True)
        return float(np.mean([share_held(each.counts, count, level) for each, count in trials]))

    def to_dataframe(self) -> pd.DataFrame:
        """One row a forecast. ``start`` is in days after the mainshock; the range is of 90%."""
        rows = [
            {
                "start": forecast.start - self.mainshock.time,
                "days": forecast.end - forecast.start,
                "median": forecast.median,
                **dict(zip(("low", "high"), central_range(forecast.counts, 0.9), strict=True)),
                "happened": count,
                "error": ranked_score(forecast.counts, count),
                "baseline_median": np.median(baseline),
                "baseline_error": ranked_score(baseline, count),
            }
            for forecast, count, baseline in zip(
                self.forecasts, self.happened, self.baselines, strict=True
            )
        ]
        return pd.DataFrame(rows)

    def _title(self) -> str:
        return (
            f"{len(self.forecasts)} forecasts of M ≥ {self.forecasts[0].min_magnitude:g} after the "
            f"M {self.mainshock.magnitude:.1f}: 90% ranges held {self.coverage():.0%} of the time, "
            f"and the error was {self.relative_error:.2f} of the baseline's, or "
            f"{self.fair_relative_error:.2f} if that is given a fair spread"
        )


def replay_forecasts(
    catalog: Catalog,
    days: ArrayLike | None = None,
    starts: Sequence[Time] | None = None,
    min_magnitude: float | None = None,
    seed: Seed = None,
    *,
    regime: str = DEFAULT_REGIME,
    progress: Progress = False,
) -> ForecastReplay:
    """Forecast a past sequence from many moments, and score each against what then happened.

    Each forecast is that of `forecast_aftershocks`, and knows only the events before it. The
    baseline is Reasenberg and Jones's method, with its productivity updated by the same events.
    `plot_replay` draws the result.

    Parameters
    ----------
    catalog
        The events of the aftershock zone.
    days
        The length of the windows: one for all, or one for each start. By default each lasts as
        long as the sequence has so far, so that the default windows do not overlap.
    starts
        Days or dates. By default 45 minutes after the largest shock, and each doubling of that.
        A window that outlasts the catalog is left out.
    min_magnitude, seed, regime
        As in `forecast_aftershocks`.
    progress
        True for a progress bar, or a function of the steps done and their total.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed  # the mainshock is on day 120
    >>> replay = cf.replay_forecasts(catalog, 1, starts=[120.5, 122, 130], seed=0)
    >>> replay.to_dataframe()["start"].tolist()
    [0.5, 2.0, 10.0]
    >>> replay.coverage(0.9) > 0.5
    True
    """
    recorded = recorded_on_clock(catalog, catalog)
    mainshock, begins, lengths = _windows(recorded, starts, days)
    fits = begins + lengths <= recorded.end
    if not fits.any():
        raise CatalogError(
            Advice(
                f"The catalog ends on {describe_time(recorded, recorded.end)}, before any window "
                "does.",
                "Give earlier starts, fewer days or a longer catalog.",
                on_screen="The catalog ends too soon after its largest shock for a replay.",
            )
        )
    cautions = []
    if starts is not None and not fits.all():
        cautions.append(f"{np.sum(~fits)} of the windows outlast the catalog, and are left out.")
    if min_magnitude is None:
        min_magnitude = ObservedSequence.known_at(recorded, mainshock.time + 1).counted_magnitude

    rng, forecasts, checks, baselines, fair = check_seed(seed), [], [], [], []
    with muted_warnings(), reporting(progress, "Replay") as report:
        for start, length in zip(begins[fits], lengths[fits], strict=True):
            made = forecast_aftershocks(recorded, length, start, min_magnitude, rng, regime=regime)
            shock, window = dominant_shock(made.catalog, start), (made.start, made.end)
            question = recorded, shock, made.mc, window, min_magnitude, rng
            baselines.append(baseline_counts(*question))
            fair.append(baseline_counts(*question, BASELINE_SCATTER))
            forecasts.append(made)
            checks.append(made.compare(recorded))
            report(len(forecasts), int(fits.sum()))
    last = forecasts[-1]
    cautions += defect_warnings(recorded, "rates", last.mc, last.end)
    if incomplete := sum(bool(check.warnings) for check in checks):
        cautions.append(
            f"The catalog is incomplete at M {min_magnitude:g} in {incomplete} of the windows, so "
            "their counts are low. Count larger events for a fair test."
        )
    trials = tuple(forecasts), tuple(check.count for check in checks), tuple(baselines)
    return ForecastReplay(recorded, mainshock, *trials, tuple(fair), warnings=warn_all(cautions))


def _windows(catalog: Catalog, starts: Any, days: ArrayLike | None) -> tuple[Shock, Floats, Floats]:
    """The mainshock, and the starts and lengths of the windows after it, in time order."""
    if not len(catalog):
        raise CatalogError("The catalog has no recorded event, so there is no sequence to replay.")
    if starts is None:
        row = catalog.magnitude.argmax()
        mainshock = Shock(float(catalog.time[row]), float(catalog.magnitude[row]))
        begins = np.add(mainshock.time, REPLAY_LAGS)
    else:
        begins = np.array(
            [catalog.to_days(each) for each in (starts if np.ndim(starts) else [starts])]
        )
        if not len(begins) or begins.min() <= catalog.time[0]:
            raise CatalogError("starts must hold one time or more, all after the mainshock.")
        mainshock = dominant_shock(catalog.subset(catalog.time < begins.min()), begins.min())
    given = np.ravel(begins - mainshock.time if days is None else days)
    if len(given) not in (1, len(begins)):
        raise CatalogError(f"days must be one length, or one for each of the {len(begins)} starts.")
    lengths = np.resize([check_length(each) for each in given], len(begins))
    order = np.argsort(begins, kind="stable")
    return mainshock, begins[order], lengths[order]


def baseline_counts(
    catalog: Catalog,
    shock: Shock,
    mc: float,
    window: tuple[float, float],
    min_magnitude: float,
    rng: np.random.Generator,
    scatter: float = 0.0,
) -> Ints:
    """Poisson counts at Reasenberg and Jones's rate, with a updated by the events above the gap.

    Those ranges are far too narrow. ``scatter`` widens them by a lognormal factor on the rate.
    """
    gap = Helmstetter([shock], USUAL_G, USUAL_H, floor=mc)
    is_known = (catalog.time > shock.time) & (catalog.time <= window[0])
    count = np.sum(catalog.magnitude[is_known] >= gap(catalog.time[is_known]) - TOLERANCE)
    first, last = np.subtract(window, shock.time)
    lags = first * np.geomspace(1e-6, 1, 300)
    levels = gap(shock.time + np.sqrt(lags[:-1] * lags[1:]))
    usual = _BASELINE.expected(shock.magnitude - levels, lags[:-1], lags[1:]).sum()

    shifts = np.linspace(-4, 4, 1601)  # of a, from its generic value
    log_prior = -((shifts / _BASELINE.a_spread(shock.magnitude)) ** 2) / 2
    chances = softmax(log_prior + count * np.log(10) * shifts - usual * 10**shifts)
    drawn = rng.choice(shifts, BASELINE_SIZE, p=chances)
    if scatter:
        drawn += rng.normal(0, scatter, BASELINE_SIZE) / np.log(10)
    return rng.poisson(_BASELINE.expected(drawn + shock.magnitude - min_magnitude, first, last))


def ranked_score(counts: Ints, happened: int) -> float:
    """E|X − x| − E|X − X′|/2 for X = ln(1 + count), so that large sequences do not rule a mean."""
    values = np.sort(np.log1p(counts))
    half_spread = values @ (2 * np.arange(len(values)) + 1 - len(values)) / len(values) ** 2
    return float(np.abs(values - np.log1p(happened)).mean() - half_spread)


def share_held(counts: Ints, happened: int, level: float) -> float:
    """1 inside the central range and 0 outside. At its ends, the share of the ties inside it."""
    below, through = np.mean(counts < happened), np.mean(counts <= happened)
    low, high = central_tails(level)
    if below == through:
        return float(low <= below <= high)
    return float(max(min(through, high) - max(below, low), 0) / (through - below))

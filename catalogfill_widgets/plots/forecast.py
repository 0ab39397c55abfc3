"""Forecasts: their ranges through the window, replayed, and from single fits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import palette
from ..arrays import Floats
from ..forecasting.aftershocks import AftershockForecast
from ..forecasting.check import ForecastCheck
from ..forecasting.etas import Forecast
from ..forecasting.replay import ForecastReplay
from .axes import Axis, LogAxis, short_number
from .surface import Surface, broken_line

FORECAST = palette.KERNEL["etas"]
_MOST_BINS = 40


@dataclass(frozen=True)
class _CountAxis(Axis):
    """ln(1 + count), which has room both for no event and for a runaway simulation."""

    @classmethod
    def holding(cls, label: str, *counts: ArrayLike) -> "_CountAxis":
        return cls(label, 0.0, 1.3 * max(3.0, *(np.max(each) for each in counts)))

    def _stretch(self, values: Floats) -> Floats:
        return np.log1p(np.maximum(values, 0))

    def _unstretch(self, values: Floats) -> Floats:
        return np.expm1(values)

    def ticks(self) -> dict[float, str]:
        values = np.outer(10.0 ** np.arange(9), [1, 3] if self.high < 100 else [1]).ravel()
        return {value: short_number(value, 1e3) for value in (0.0, *values) if value <= self.high}


def draw_outlook(
    plot: Surface, forecast: AftershockForecast | Forecast, check: ForecastCheck | None
) -> None:
    """The cumulative count that is forecast, with its ranges."""
    fan = forecast.fan()
    days = fan["time"] - forecast.start
    top = max(fan["high_90"].max(), check.count if check else 0, 4)
    counts = Axis.from_zero(f"Events of M ≥ {forecast.min_magnitude:g}", top)
    with plot.drawing(Axis("Days after the start", 0, days.max()), counts):
        for level in (90, 50):
            plot.band(f"{level}%", days, fan[f"low_{level}"], fan[f"high_{level}"], FORECAST)
        plot.line("median", days, fan["median"], FORECAST)
        plot.key("median, 50% and 90%", FORECAST)
        _draw_happened(plot, check)
        if check:
            plot.key("happened", plot.ink)


def draw_replay(plot: Surface, replay: ForecastReplay) -> None:
    """Each forecast's 90% range, against the time at which it starts."""
    table = replay.to_dataframe()
    start, happened = table["start"], table["happened"]
    label = f"Events of M ≥ {replay.forecasts[0].min_magnitude:g}"
    ranges = [
        ([at, at], [low, high]) for at, low, high in table[["start", "low", "high"]].to_numpy()
    ]
    is_inside = happened.between(table["low"], table["high"])
    with plot.drawing(
        LogAxis.around(f"Days after the M {replay.mainshock.magnitude:.1f}", start),
        _CountAxis.holding(label, table["high"], happened),
    ):
        halves = [
            (at * np.array([0.94, 1.06, 1.06, 0.94]), np.repeat(forecast.interval(0.5), 2))
            for at, forecast in zip(start, replay.forecasts, strict=True)
        ]
        plot.shapes("halves", halves, FORECAST, opacity=0.5)
        x, y = broken_line(ranges)
        plot.line("ranges", x, y, FORECAST)
        plot.line("baseline", start, table["baseline_median"], palette.MUTED, dashed=True)
        plot.markers("inside", start[is_inside], happened[is_inside], plot.ink, size=22)
        plot.markers("outside", start[~is_inside], happened[~is_inside], palette.ALERT, size=22)
        plot.key(f"90% held {is_inside.sum()} of {len(table)}", FORECAST)
        fair = f"{replay.fair_relative_error:.2f} with a fair spread"
        plot.key(f"error {replay.relative_error:.2f} of baseline ({fair})", palette.MUTED)


def draw_fits(
    fan_plot: Surface,
    count_plot: Surface,
    forecasts: Mapping[str, Forecast],
    check: ForecastCheck | None,
) -> None:
    """The single fits' cumulative counts, and the spread of their totals. Every run has room."""
    fans = {kind: forecast.fan([0.9]) for kind, forecast in forecasts.items()}
    any_one, happened = next(iter(forecasts.values())), check.count if check else 0
    days, label = any_one.times - any_one.start, f"Events of M ≥ {any_one.min_magnitude:g}"

    counts = _CountAxis.holding(label, happened, *(fan["high_90"] for fan in fans.values()))
    with fan_plot.drawing(Axis("Days after the start", 0, days[-1]), counts):
        for kind, fan in fans.items():
            fan_plot.band(f"{kind} band", days, fan["low_90"], fan["high_90"], palette.FIT[kind])
            fan_plot.line(kind, days, fan["median"], palette.FIT[kind])
            fan_plot.key(kind, palette.FIT[kind])
        _draw_happened(fan_plot, check)

    counts = _CountAxis.holding(label, happened, *(each.counts for each in forecasts.values()))
    edges = np.unique(np.floor(counts.grid(_MOST_BINS)))
    shares = {
        kind: np.histogram(each.counts, edges)[0] / len(each.counts)
        for kind, each in forecasts.items()
    }
    with count_plot.drawing(counts, Axis.from_zero("Share of runs", *shares.values())):
        for kind, share in shares.items():
            count_plot.histogram(kind, edges, share, palette.FIT[kind])
        if check:
            count_plot.vertical("happened", happened)


def _draw_happened(plot: Surface, check: ForecastCheck | None) -> None:
    if check:
        plot.line("happened", check.times - check.times[0], check.cumulative, plot.ink)

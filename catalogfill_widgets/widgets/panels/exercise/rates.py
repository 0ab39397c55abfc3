"""Worksheets for rates: a power law to lay on the decay, and α against the cutoff."""

from functools import cached_property

import numpy as np
import pandas as pd

from .... import palette
from ....analysis.sweep import sweep
from ....models.omori.law import omori_integral
from ....plots.axes import Axis, LogAxis
from ....study.snapshot import Snapshot
from ....teaching.exercises.rates import MakeForecast
from ...plotting.plot import Plot
from .tools import Worksheet, events_plot

_SHORTEST_LAG = 0.01
_BINS_PER_DECADE = 5
_ABOUT_RATE = (
    "Recorded events a day, against the time since the mainshock. On these logarithmic axes the "
    "Omori–Utsu law is a straight line of slope −p."
)
_ABOUT_ALPHA = (
    "ETAS's α, fitted to the events above each cutoff, ± one standard error. It stops drifting "
    "once the cutoff clears the gap."
)


class DecayWorksheet(Worksheet):
    advice = "Lay the dashed line on the part of the rate that you trust."
    _room_below = 2.0

    def furnish(self) -> list[Plot]:
        self.cutoff = self.cutoff_tool(3.0)
        self.log_k = self.tool("log₁₀ K", "The height of your line at one day", (0, 4.5, 0.01), 2.0)
        self.p = self.tool("p", "The steepness of your line", (0.2, 2.0, 0.01), 0.5)
        self.events, self.rates = events_plot(), Plot("Rate", about=_ABOUT_RATE)
        return [self.events, self.rates]

    def draw(self, snapshot: Snapshot) -> None:
        catalog, cutoff = self.exercise.catalog, self.cutoff.value
        self.draw_cutoff(self.events, cutoff)
        count = round(_BINS_PER_DECADE * np.log10(catalog.end / _SHORTEST_LAG))
        edges = np.geomspace(_SHORTEST_LAG, catalog.end, count + 1)
        rate = np.histogram(catalog.time[catalog.above(cutoff)], edges)[0] / np.diff(edges)
        lags = LogAxis("Days since the mainshock", _SHORTEST_LAG, self._last_day())
        seen = rate[rate > 0] if rate.any() else np.ones(1)
        rates = LogAxis("Events a day", seen.min() / self._room_below, seen.max() * 10)
        with self.rates.drawing(lags, rates) as plot:
            middles = np.sqrt(edges[:-1] * edges[1:])
            plot.markers("rate", middles[rate > 0], rate[rate > 0], palette.OBSERVED, size=36)
            ends = np.array([lags.low, lags.high])
            plot.line("line", ends, self._k * ends**-self.p.value, palette.ALERT, dashed=True)
            plot.key(f"recorded, M ≥ {cutoff:g}", palette.OBSERVED)
            plot.key("your line", palette.ALERT)
            self._read_line(plot)

    @property
    def _k(self) -> float:
        return 10**self.log_k.value

    def _last_day(self) -> float:
        return self.exercise.catalog.end

    def _read_line(self, plot: Plot) -> None:
        self.reading.say(f"Your line has K = {self._k:,.0f} and p = {self.p.value:g}.")


class ForecastWorksheet(DecayWorksheet):
    advice = DecayWorksheet.advice + " The area under it, in the shaded window, is a forecast."
    exercise: MakeForecast
    _room_below = 30.0

    def _last_day(self) -> float:
        return 1.5 * self.exercise.window[1]

    def _read_line(self, plot: Plot) -> None:
        start, end = self.exercise.window
        plot.spans("window", [(start, end)], palette.MUTED)
        count = self._k * float(omori_integral(start, end, 0.0, self.p.value))
        self.reading.say(
            f"Your line gives {count:,.0f} events of M {self.cutoff.value:g} or more "
            f"from day {start:g} to day {end:g}."
        )


class AlphaWorksheet(Worksheet):
    advice = "Right: plain ETAS, fitted to the events above each cutoff, ± one standard error."
    _REACH = 1.8

    def furnish(self) -> list[Plot]:
        self.cutoff = self.cutoff_tool(self._REACH)
        self.events, self.alphas = events_plot(), Plot("α by cutoff", about=_ABOUT_ALPHA)
        return [self.events, self.alphas]

    @cached_property
    def _fits(self) -> pd.DataFrame:
        mc = self.exercise.mc
        cutoffs = np.round(np.arange(mc, mc + self._REACH + 0.05, 0.1), 1)
        return sweep(self.exercise.catalog, cutoffs, models=["etas"]).to_dataframe()

    def draw(self, snapshot: Snapshot) -> None:
        cutoff = self.cutoff.value
        self.draw_cutoff(self.events, cutoff, "number")
        cutoffs, alpha, error, count = (
            self._fits[name].to_numpy(float) for name in ("cutoff", "alpha", "alpha_stderr", "n")
        )
        axes = (
            Axis.around("Cutoff magnitude", cutoffs),
            Axis.around("α", alpha - error, alpha + error, 1, 3),
        )
        with self.alphas.drawing(*axes) as plot:
            plot.band("error", cutoffs, alpha - error, alpha + error, palette.OBSERVED)
            plot.line("alpha", cutoffs, alpha, palette.OBSERVED)
            plot.vertical("cutoff", cutoff, palette.ALERT)
        row = np.abs(cutoffs - cutoff).argmin()
        self.reading.say(
            f"The {count[row]:,.0f} events of M {cutoffs[row]:g} or more give "
            f"α = {alpha[row]:.2f} ± {error[row]:.2f}."
        )

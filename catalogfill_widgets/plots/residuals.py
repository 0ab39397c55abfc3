"""Counts against a model's expectation, after Zhuang et al. (2017), figures 5 and 6."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import palette
from ..magnitudes import dither
from ..models.residuals import Residuals
from .axes import Axis
from .surface import Surface
from .time_axes import date_axis

_COUNTS = ["count", "low", "high", "pointwise_low", "pointwise_high"]


@dataclass(frozen=True, eq=False)
class ResidualPlots:
    """Each plot is against ``time_axis`` if one is given, and otherwise against transformed time.

    With ``zoom`` they show only the time after the fit, and count from its end.
    """

    residuals: Residuals
    color: str = palette.OBSERVED
    zoom: bool = False

    def dates(self) -> Axis:
        """A time axis over what is shown."""
        return date_axis(self.residuals.catalog).between(*self._band()["time"].iloc[[0, -1]])

    def draw_count(self, plot: Surface, time_axis: Axis | None = None) -> None:
        band = self._band()
        counts = Axis.from_zero("Events", band["high"], band["count"])
        with plot.drawing(time_axis or self._transformed_axis(), counts):
            self._draw_band(plot, band, band["time" if time_axis else "expected"], time_axis)

    def draw_excess(self, plot: Surface, time_axis: Axis | None = None) -> None:
        band = self._band()
        excess = band.sub(band["expected"], axis="index")
        limits = Axis.around("Counted − expected", excess["low"], excess["high"], excess["count"])
        with plot.drawing(time_axis or self._transformed_axis(), limits):
            self._draw_band(plot, excess, band["time" if time_axis else "expected"], time_axis)
            kind = "pointwise" if self.residuals.pointwise else "simultaneous"
            plot.key("counted", self.color)
            plot.key(f"{self.residuals.level * 100:g}% {kind} band", palette.MUTED)
            if self.residuals.departures:
                plot.key("outside", palette.ALERT)

    def draw_magnitudes(self, plot: Surface, time_axis: Axis | None = None) -> None:
        found, rng = self.residuals, np.random.default_rng(0)
        shown = slice(found.fitted_count if self._is_zoomed else 0, None)
        sizes = dither(found.magnitude, found.catalog.magnitude_step, rng)
        x = found.time if time_axis else found.transformed_time - self._start()["expected"]
        magnitudes = Axis.around("Magnitude", sizes[shown], sizes.min(), sizes.min() + 1)
        with plot.drawing(time_axis or self._transformed_axis(), magnitudes):
            plot.events((x[shown], sizes[shown], self.color))
            self._mark_fit_end(plot, time_axis)

    @property
    def _is_zoomed(self) -> bool:
        return self.zoom and self.residuals.end > self.residuals.fit_end

    def _at_fit_end(self) -> pd.Series:
        band = self.residuals.band
        return band[band["time"] <= self.residuals.fit_end].iloc[-1]

    def _start(self) -> pd.Series:
        """The count and its expectation where the plots begin."""
        return self._at_fit_end() * self._is_zoomed

    def _band(self) -> pd.DataFrame:
        band, start = self.residuals.band, self._start()
        band[_COUNTS] -= start["count"]
        band["expected"] -= start["expected"]
        return band[band["time"] >= start["time"]] if self._is_zoomed else band

    def _transformed_axis(self) -> Axis:
        return Axis("Transformed time", 0, 1.02 * self._band()["expected"].max())

    def _draw_band(
        self, plot: Surface, band: pd.DataFrame, x: pd.Series, time_axis: Axis | None
    ) -> None:
        plot.band("band", x, band["low"], band["high"], palette.MUTED)
        plot.band("pointwise", x, band["pointwise_low"], band["pointwise_high"], palette.MUTED)
        plot.line("model", x, band["expected"], plot.ink, dashed=True)
        plot.line("count", x, band["count"], self.color)
        is_inside = band["count"].between(band["low"], band["high"])
        plot.line("outside", x, band["count"].mask(is_inside), palette.ALERT)
        self._mark_fit_end(plot, time_axis)

    def _mark_fit_end(self, plot: Surface, time_axis: Axis | None) -> None:
        if self.residuals.end > self.residuals.fit_end and not self._is_zoomed:
            plot.vertical("T1", self._at_fit_end()["time" if time_axis else "expected"])

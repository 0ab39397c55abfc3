"""The Forecast panel: cut the catalog, forecast from each fit, and see what then happened."""

from typing import Any

import numpy as np
import pandas as pd

from ... import palette
from ...errors import CatalogError
from ...forecasting.check import ForecastCheck
from ...forecasting.etas import Forecast
from ...study.parameters import FITS
from ...study.snapshot import Snapshot
from ...study.wording import describe_time
from ..card import Text, grid, row
from ..controls import gap as gap_controls
from ..controls.brush import Interval, TimeBrush
from ..controls.job import JobBar
from ..controls.timeline import Timeline
from ..inputs import Slider, button
from ..panel import Panel
from ..plotting.axes import Axis
from ..plotting.charts import draw_count_histograms
from ..plotting.plot import INK, Plot


class ForecastPanel(Panel):
    """Forecasts from the observed, replenished and censored fits, beside what then happened.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)

        self.days = self.slider("forecast_days", "Days", "The length of the window", (0.5, 60, 0.5))
        self.magnitude = self.slider(
            "forecast_magnitude", "Count M ≥", "The least magnitude counted", gap_controls.above_mc
        )
        self.most = self.slider(
            "forecast_max_magnitude", "Max M", "The largest possible event", (4, 9.5, 0.1)
        )
        self._large: float | None = None
        self.large = Slider(
            "Large M ≥", "What counts as a large event", (3, 9, 0.1), self._set_large
        )
        self.source = self.choice(
            "forecast_from",
            "From",
            "A posterior adds the uncertainty of the parameters, and takes longer",
            {"the best fit": "fit", "the posterior": "posterior"},
        )
        ahead = button("From the end", "Forecast the days after the catalog ends", self._from_end)
        self.timeline = Timeline(lambda: self._strip.refresh())

        self.strip = TimeBrush(
            "Drag here to set the window. Only earlier events are fitted",
            self._set_window,
            title="Forecast window",
            tools=[self.timeline.choice, ahead],
        )
        self.fan = Plot("Cumulative count", tooltip="Medians, with bands that hold 90% of the runs")
        self.counts = Plot("Count in the window")
        self.table = Text()

        self._strip = self.watch(self._draw_strip)
        self.job = JobBar(self, "Forecasts", self._draw, self.fan, self.counts, self.table)
        self.lay_out(
            row(self.days, self.magnitude, self.large, self.most),
            grid("1fr", "88px", self.strip),
            grid("3fr 2fr", "255px", self.fan, self.counts),
            row(self.job, self.source),
            self.table,
        )

    def _set_window(self, window: Interval | None) -> None:
        start, days = (window[0], window[1] - window[0]) if window else (None, None)
        self.change(forecast_start=start, forecast_days=days)

    def _from_end(self) -> None:
        self.attempt(lambda: self.study.update(forecast_start=self.study.selected.end))

    def _set_large(self, magnitude: float) -> None:
        self._large = magnitude
        self.job.subscription.refresh()

    def _draw_strip(self, snapshot: Snapshot) -> None:
        start = snapshot.forecast_start
        window = start, start + snapshot.forecast_days
        self.strip.show(snapshot.kept, self.timeline.axis(snapshot, 8), window)

    def _draw(self, snapshot: Snapshot) -> None:
        forecasts, notes = {}, []
        for kind in FITS:
            try:
                forecasts[kind] = snapshot.forecast(kind)
                notes += [f"{kind}: {text}" for text in forecasts[kind].warnings]
            except CatalogError as error:
                notes.append(f"{kind}: {error}")
        if not forecasts:
            raise CatalogError(notes[0])
        catalog, any_one = snapshot.selected, next(iter(forecasts.values()))
        is_past = any_one.end <= catalog.end + 1e-9
        checks = {kind: f.compare(catalog) for kind, f in forecasts.items()} if is_past else {}
        happened = next(iter(checks.values()), None)

        self._draw_fan(forecasts, happened, describe_time(catalog, any_one.start))
        runs = [(kind, f.counts, palette.FIT[kind]) for kind, f in forecasts.items()]
        draw_count_histograms(self.counts, runs, happened.count if happened else None)
        self._tabulate(forecasts, checks, self._large_magnitude(snapshot), notes)

    def _large_magnitude(self, snapshot: Snapshot) -> float:
        if self._large is not None:
            return self._large
        largest = snapshot.kept.magnitude.max()
        self.large.limits = snapshot.mc, largest + 0.5, 0.1
        self.large.show(max(round(largest - 1.2, 1), snapshot.mc), is_automatic=True)
        return self.large.value

    def _draw_fan(
        self, forecasts: dict[str, Forecast], happened: ForecastCheck | None, cut: str
    ) -> None:
        fans = {kind: forecast.fan([0.9]) for kind, forecast in forecasts.items()}
        any_one = next(iter(forecasts.values()))
        days = any_one.times - any_one.start
        # One runaway band must not flatten the others.
        top = np.median([fan["high_90"].max() for fan in fans.values()]) * 1.3
        counts = Axis.from_zero(
            f"Events of M ≥ {any_one.min_magnitude:g}", top, 1, happened.count if happened else 0
        )
        with self.fan.drawing(Axis(f"Days after {cut}", 0, days[-1]), counts) as plot:
            for kind, fan in fans.items():
                plot.band(f"{kind} band", days, fan["low_90"], fan["high_90"], palette.FIT[kind])
                plot.line(kind, days, fan["median"], palette.FIT[kind])
                plot.key(kind, palette.FIT[kind])
            if happened:
                plot.line("happened", days, happened.cumulative, INK)
                plot.key("happened", INK)

    def _tabulate(
        self,
        forecasts: dict[str, Forecast],
        checks: dict[str, ForecastCheck],
        large: float,
        notes: list[str],
    ) -> None:
        rows = []
        for kind, forecast in forecasts.items():
            low, high = forecast.interval(0.9)
            cells = {
                "fit": kind,
                "median": f"{forecast.median:,.0f}",
                "90% interval": f"{low:,} to {high:,}",
            }
            cells[f"chance of M ≥ {large:g}"] = f"{forecast.chance(large):.1%}"
            if check := checks.get(kind):
                cells["happened"] = f"{check.count:,}"
                cells["runs with as many or more"] = f"{check.chance_at_least:.1%}"
            rows.append(cells)
        self.table.tabulate(pd.DataFrame(rows), notes)

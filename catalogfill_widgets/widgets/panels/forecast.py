"""The Forecast panel: what to expect from a chosen moment, and what then happened."""

from functools import cached_property, partial
from html import escape
from typing import Any

import pandas as pd

from ...errors import Advice, CatalogError
from ...forecasting.aftershocks import AftershockForecast
from ...forecasting.check import ForecastCheck
from ...forecasting.etas import Forecast
from ...forecasting.generic import REGIMES
from ...forecasting.table import TABLE_KEY, in_words, percent
from ...plots.forecast import draw_fits, draw_outlook, draw_replay
from ...study.forecast import describe_forecast, describe_outcome
from ...study.parameters import FITS
from ...study.snapshot import Snapshot
from ..card import Finding, Text, column, grid, row
from ..controls import gap as gap_controls
from ..controls.brush import Interval, TimeBrush
from ..controls.export import file_name
from ..controls.forecast_start import StartControl
from ..controls.job import JobBar
from ..controls.timeline import Timeline
from ..controls.times import typed_time
from ..controls.transfer import Download
from ..inputs import Choice, More, Slider, button
from ..panel import Panel
from ..plotting.plot import Plot

_AnyForecast = AftershockForecast | Forecast

#: Båth's law: the largest aftershock is usually this far below the mainshock.
_BATH = 1.2
#: The chances line up, whatever the length of the ranges after them.
_LEFT = 'style="text-align: left"'

_ABOUT_TABLE = (
    "For each length of time from the start, the chance of at least one event of that magnitude or "
    "more. In brackets is the range that holds their number in 95% of the simulations. A "
    "larger shock is one at least as large as the mainshock."
)
_ABOUT_OUTLOOK = (
    "The count of events as it grows after the start: half of the runs stay in the dark band, "
    "and 90% in the light one. The replay forecasts afresh each time that the age of the sequence "
    "doubles. Its bars are 90% ranges, its dots are what happened, and its dashed line is "
    "Reasenberg and Jones's classic method."
)
_ABOUT_WINDOW = (
    "How thickly the events lie in time, and in grey the window that is forecast. The forecast "
    "knows only the events to the left of it."
)
_ABOUT_FITS = (
    "For comparison, forecasts from one ETAS fit each: of the events as observed, replenished or "
    "censored. They take their fit as true, so their 90% bands are often too narrow, or run away. "
    "The black line is what happened."
)
_ABOUT_COUNTS = (
    "How many events each single fit's runs hold in the whole window. The dashed line is the "
    "number that happened."
)


class ForecastPanel(Panel):
    """The aftershock forecast beside what then happened, and three single fits for comparison.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)

        self.start = StartControl(lambda start: self.attempt(self._set_start, start))
        ahead = button("From the end", "Forecast the days after the catalog ends", self._from_end)
        self.days = self.slider("forecast_days", "Days", "The length of the window", (0.5, 60, 0.5))
        self.magnitude = self.slider(
            "forecast_magnitude", "Count M ≥", "The least magnitude counted", gap_controls.above_mc
        )
        self._large: float | None = None
        self.large = Slider(
            "Large M ≥", "What the comparison calls a large event", (3, 9, 0.1), self._set_large
        )
        self.timeline = Timeline(self, "forecast")
        views = {"This forecast": draw_outlook, "Replay": draw_replay}
        self.view = Choice("", "What the plot shows", views, lambda _: self._outlook.refresh())
        self._download = Download()
        exports = [
            button("CSV", "Save this table", lambda: self._save("csv")),
            button("USGS JSON", "Save it as the USGS lays it out", lambda: self._save("json")),
        ]

        self.finding = Finding()
        self.chances = Text(TABLE_KEY, about=_ABOUT_TABLE, tools=exports)
        self.outlook = Plot("Count", about=_ABOUT_OUTLOOK, tools=[self.view])
        self.strip = TimeBrush(
            "Drag here to set the window. Only earlier events are used",
            self._set_window,
            title="Forecast window",
            tools=[self.timeline.choice],
        )
        self.strip.about = _ABOUT_WINDOW
        self.fan = Plot("Single fits", about=_ABOUT_FITS)
        self.counts = Plot("Their totals", about=_ABOUT_COUNTS)
        self.table = Text()

        on_status = partial(self.show_estimate_status, "forecast_start", self.start)
        self.watch(self._draw_window, self.strip, lane="outline", on_status=on_status)
        self.watch(self._state, self.finding, self.chances)
        self._outlook = self.watch(self._draw_outlook, self.outlook)
        self.job = JobBar(self, "Forecasts", self._compare_fits, self.fan, self.counts, self.table)
        self.chances.add_class("cf-quiet")
        more = More(
            lambda: [self.regime], self.large, lambda: [self.most, self.source], leftward=True
        )
        self.lay_out(
            self.finding,
            row(self.start, ahead, self.days, self.magnitude, more),
            grid("3fr 2fr", "200px", self.chances, self.outlook),
            grid("1fr", "80px", self.strip),
            grid("3fr 1.9fr 5.1fr", "180px", self.fan, self.counts, column(self.job, self.table)),
            self._download,
        )

    @cached_property
    def regime(self) -> Choice:
        return self.choice(
            "forecast_regime",
            "Setting",
            "The tectonic regime. Its generic values rule until aftershocks are recorded",
            {regime.label: name for name, regime in REGIMES.items()},
        )

    @cached_property
    def most(self) -> Slider:
        return self.slider(
            "forecast_max_magnitude", "Max M", "The single fits' largest event", (4, 9.5, 0.1)
        )

    @cached_property
    def source(self) -> Choice:
        return self.choice(
            "forecast_from",
            "Single fits from",
            "A posterior adds the uncertainty of the parameters, and takes longer",
            {"the best fit": "fit", "the posterior": "posterior"},
        )

    def _set_start(self, start: float | str | None) -> None:
        if isinstance(start, str):
            start = typed_time(self.study.selected, start)
        self.change(forecast_start=start)

    def _set_window(self, window: Interval | None) -> None:
        start, days = (window[0], window[1] - window[0]) if window else (None, None)
        self.change(forecast_start=start, forecast_days=days)

    def _from_end(self) -> None:
        self.attempt(lambda: self.study.update(forecast_start=self.study.selected.end))

    def _set_large(self, magnitude: float) -> None:
        self._large = magnitude
        self.job.redraw()

    def _save(self, suffix: str) -> None:
        def send() -> None:
            forecast = self.study.aftershock_forecast
            text = forecast.to_csv() if suffix == "csv" else forecast.to_json()
            name = file_name(f"{forecast.catalog.name} forecast", f".{suffix}")
            self._download.save(name, text.encode())

        self.attempt(send)

    def _draw_window(self, snapshot: Snapshot) -> None:
        start, given = snapshot.forecast_start, snapshot.given("forecast_start")
        window = start, start + snapshot.forecast_days
        self.strip.show(snapshot.kept, self.timeline.axis(snapshot, 8), window)
        # The user may have dragged on meanwhile.
        if given == self.study.given("forecast_start"):
            self.start.show(snapshot.selected, start, is_automatic=given is None)

    def _state(self, snapshot: Snapshot) -> None:
        forecast = snapshot.aftershock_forecast
        sentences, notes = [describe_forecast(forecast)], list(forecast.warnings)
        if check := _check(forecast, snapshot):
            sentences.append(describe_outcome(forecast, check, snapshot.selected))
            notes += check.warnings
        self.finding.say(" ".join(sentences), notes)
        self.chances.html.value = _table_html(forecast)

    def _draw_outlook(self, snapshot: Snapshot) -> None:
        if self.view.chosen is draw_replay:
            draw_replay(self.outlook, snapshot.forecast_replay)
        else:
            forecast = snapshot.aftershock_forecast
            draw_outlook(self.outlook, forecast, _check(forecast, snapshot))

    def _compare_fits(self, snapshot: Snapshot) -> None:
        fits = {}
        notes: list[str] = []
        for kind in self.job.each(FITS):
            try:
                fits[kind] = snapshot.forecast(kind)
                notes += [Advice.of(text).about(kind) for text in fits[kind].warnings]
            except CatalogError as error:
                notes.append(Advice.of(error).about(kind))
        if not fits:
            raise CatalogError(notes[0])
        forecasts: dict[str, _AnyForecast] = {"combined": snapshot.aftershock_forecast, **fits}
        checks = {name: _check(each, snapshot) for name, each in forecasts.items()}
        draw_fits(self.fan, self.counts, fits, checks["combined"])

        # A fit that knows the gap's shape can see a loss that the window's own events do not show.
        stated, *seen = (check.warnings if check else () for check in checks.values())
        notes = [text for texts in seen for text in texts if text not in stated] + notes
        large = self._large_magnitude(snapshot)
        rows = [_comparison(name, each, checks[name], large) for name, each in forecasts.items()]
        self.table.tabulate(pd.DataFrame(rows), notes)

    def _large_magnitude(self, snapshot: Snapshot) -> float:
        if self._large is not None:
            return max(self._large, snapshot.mc)
        largest = snapshot.aftershock_forecast.catalog.magnitude.max()
        self.large.limits = snapshot.mc, largest + 0.5, 0.1
        self.large.show(max(round(largest - _BATH, 1), snapshot.mc), is_automatic=True)
        return self.large.value


def _table_html(forecast: AftershockForecast) -> str:
    """The table, with each range in small print beside its chance, and the models' parts below."""
    table = in_words(forecast.table())
    head = "".join(f"<th {_LEFT}>{window}</th>" for window in ("", *table.columns))
    rows = []
    for label, cells in table.iterrows():
        pairs = (escape(cell).partition(" ") for cell in cells)
        texts = (
            f"<td {_LEFT}>{chance} <small>{spread}</small></td>" for chance, _, spread in pairs
        )
        rows.append(f"<tr><th>{label}</th>{''.join(texts)}</tr>")
    parts = ", ".join(
        f"{part['share']:.0%} {name} (median {part['median']:,.0f})"
        for name, part in forecast.parts().iterrows()
    )
    body = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return (
        f'<table class="cf-table">{body}</table>'
        f'<p class="cf-faint">Not an official warning. Simulations: {parts}.</p>'
    )


def _check(forecast: _AnyForecast, snapshot: Snapshot) -> ForecastCheck | None:
    """What happened, if the catalog reaches into the window."""
    return forecast.compare(snapshot.selected) if forecast.start < snapshot.selected.end else None


def _comparison(
    name: str, forecast: _AnyForecast, check: ForecastCheck | None, large: float
) -> dict[str, str]:
    low, high = forecast.interval(0.9)
    cells = {
        "forecast": name,
        "median": f"{forecast.median:,.0f}",
        "90% range": f"{low:,} to {high:,}",
        f"M ≥ {large:g}": percent(forecast.chance(large)),
    }
    if check:
        cells["happened"] = f"{check.count:,}"
    return cells

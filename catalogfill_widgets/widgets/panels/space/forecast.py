"""The Forecast map view: where the Forecast tab's events are expected, and where they came."""

import numpy as np
import pandas as pd

from .... import palette
from ....forecasting.csep import CsepTests, csep_text
from ....forecasting.spatial import ForecastMap
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....wording import describe_duration, describe_time
from ...card import Finding, Text, column, grid, row
from ...controls import gap as gap_controls
from ...controls.brush import Interval, TimeBrush
from ...controls.export import file_name
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...controls.transfer import Download
from ...inputs import button
from ...panel import Panel
from ...plotting.map import Field, Kinds, Map
from .fitted import outline

#: The sentence speaks of the busiest cells that hold this share of the expected events.
_CORE = 0.9
#: The colours reach this far below the highest chance. Lower ones rest on a few runs.
_COLOUR_RANGE = 0.005
_ABOUT_MAP = (
    "The chance of at least one event in each cell during the window, from thousands of simulated "
    "runs. Their counts are those of the Forecast tab. The dots are what then happened. This "
    "is not an official warning."
)
_ABOUT_TESTS = (
    "The tests of CSEP, the Collaboratory for the Study of Earthquake Predictability, as pyCSEP "
    "runs them. Each asks whether what happened could pass for one of the simulations. A "
    "right forecast still fails each test one time in twenty."
)
_ABOUT_WINDOW = (
    "How busy the catalog is through time. The shaded window is what is forecast, from earlier "
    "events only. It is the same window as on the Forecast tab."
)
_QUESTIONS = {"number": "How many?", "magnitude": "How large?", "spatial": "Where?"}


class ForecastView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.days = self.slider("forecast_days", "Days", "The length of the window", (0.5, 60, 0.5))
        self.magnitude = self.slider(
            "forecast_magnitude", "Count M ≥", "The least magnitude counted", gap_controls.above_mc
        )
        self._download = Download()
        save = button("Save for CSEP", "The runs, as a CSEP catalog forecast", self._save)
        self.timeline = Timeline(self, "forecast")
        self.strip = TimeBrush(
            "Drag here to set the window",
            self._set_window,
            title="Forecast window",
            tools=[self.timeline.choice],
        )
        self.strip.about = _ABOUT_WINDOW
        self.finding, self.notes, self.saved = Finding(), Text(), Text()
        self.map = Map("Forecast", about=_ABOUT_MAP, tools=[save])
        self.tests = Text("CSEP’s tests", about=_ABOUT_TESTS)
        self.tests.say("Press Start to test the number, sizes and places of what happened.")

        self.watch(self._draw_window, self.strip, lane="outline")
        self.job = JobBar(self, "Map", self._draw, self.map, self.finding)
        self.testing = JobBar(self, "Tests", self._test, self.tests, starts=False)
        side = column(
            grid("1fr", "95px", self.strip), self.tests, self.testing, self.notes, self.saved
        )
        self.lay_out(
            self.finding,
            row(self.days, self.magnitude, self.job),
            grid("3fr 2fr", "380px", self.map, side),
            self._download,
        )

    def _set_window(self, window: Interval | None) -> None:
        start, days = (window[0], window[1] - window[0]) if window else (None, None)
        self.change(forecast_start=start, forecast_days=days)

    def _save(self) -> None:
        def send(snapshot: Snapshot) -> None:
            result = snapshot.forecast_map
            text = csep_text(result._simulations, result.forecast.catalog)
            self._download.save(
                file_name(f"{snapshot.selected.name} forecast", ".csv"), text.encode()
            )

        self.once(send, self.saved)

    def _draw_window(self, snapshot: Snapshot) -> None:
        start = snapshot.forecast_start
        window = start, start + snapshot.forecast_days
        self.strip.show(snapshot.kept, self.timeline.axis(snapshot), window)

    def _draw(self, snapshot: Snapshot) -> None:
        self.notes.say("")
        result = snapshot.forecast_map
        cells = result._grid(None)
        expected, chance = cells.tally(result._simulations)
        limits = (cells.longitude[0], cells.longitude[-1]), (cells.latitude[0], cells.latitude[-1])
        label = f"Chance in a {cells.size:g}° cell, %"
        shown = np.where(chance >= _COLOUR_RANGE * chance.max(), 100 * chance, np.nan)
        field = Field(label, shown, *limits, log=True)

        happened = result.happened(snapshot.selected)
        dots = {"what happened": (np.ones(len(happened), bool), palette.OBSERVED)}
        kinds = Kinds(dots if len(happened) else {})
        self.map.show(happened, colours=kinds, field=field, outline=outline(result.area))

        sentence = _describe(result)
        if len(happened):
            busiest = np.argsort(-expected, axis=None)
            shares = expected.ravel()[busiest].cumsum()
            core = busiest[: np.searchsorted(shares, _CORE * shares[-1]) + 1]
            hits = np.isin(cells.cell_of(*np.array([happened.longitude, happened.latitude])), core)
            known = snapshot.selected.end - result.forecast.start
            is_cut = snapshot.selected.end < result.forecast.end
            sentence += f" The record covers only the first {describe_duration(known)}." * is_cut
            sentence += (
                f" {len(happened):,} happened, {hits.mean():.0%} of them in the cells where the "
                f"forecast put {_CORE:.0%}."
            )
        elif snapshot.selected.end > result.forecast.start:
            sentence += " None was recorded."
        self.finding.say(sentence)
        self.notes.say("", result.warnings)

    def _test(self, snapshot: Snapshot) -> None:
        tests = snapshot.csep_tests
        self.tests.tabulate(_verdicts(tests), tests.warnings)


def _describe(result: ForecastMap) -> str:
    forecast = result.forecast
    low, high = forecast.interval(0.9)
    return (
        f"In the {describe_duration(forecast.end - forecast.start)} from "
        f"{describe_time(forecast.catalog, forecast.start)}, expect about {forecast.median:,.0f} "
        f"events of M ≥ {forecast.min_magnitude:g} (90%: {low:,} to {high:,})."
    )


def _verdicts(tests: CsepTests) -> pd.DataFrame:
    table = tests.to_dataframe()
    return pd.DataFrame(
        {
            "test": table.index,
            "asks": table.index.map(_QUESTIONS),
            "p": [f"{p:.2g}" if p >= 0.001 else "< 0.001" for p in table["p_value"]],
            "verdict": np.where(table["passes"], "passes", "fails"),
        }
    )

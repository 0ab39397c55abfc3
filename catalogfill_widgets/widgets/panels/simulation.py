"""The Simulation panel: set the truth, and see how near each method comes to it."""

import math
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import pandas as pd

from ... import palette
from ...errors import CatalogError, check_choice
from ...examples.simulated import Example
from ...models.fitting.search_space import SYMBOLS
from ...plots import events as charts
from ...plots.axes import Axis
from ...plots.events import Layer
from ...study.snapshot import Snapshot
from ...study.study import Study
from ...teaching.scenario import Scenario
from ...teaching.scoring import Scores, score_methods
from ..card import Card, Text, column, grid, row, styled, warnings_html
from ..controls.timeline import Timeline
from ..inputs import Slider, button, set_visible, switch
from ..panel import Limits, Panel
from ..plotting.plot import INK, Plot

#: The label, tooltip and limits of each slider.
_MODEL: dict[str, tuple[str, str, Limits]] = {
    "mu": ("μ", "Background events a day", (0.1, 5, 0.1)),
    "k": ("K", "Productivity of an event of magnitude 2", (0.0005, 0.02, 0.0005)),
    "alpha": ("α", "Growth of productivity with magnitude", (1.0, 2.8, 0.05)),
    "c": ("c", "Delay of the decay, in days", (0.002, 0.2, 0.002)),
    "p": ("p", "Exponent of the decay", (0.8, 1.6, 0.01)),
    "b_value": ("b", "The b-value", (0.7, 1.5, 0.01)),
}
_NETWORK = {
    "g": ("G", "One day after a shock, Mc lies G below its magnitude", (3.5, 6.5, 0.05)),
    "h": ("H", "Mc falls by H for each tenfold of time after a shock", (0.3, 1.5, 0.05)),
    "sigma": ("Blur σ", "How gradually detection fades below the curve", (0, 0.5, 0.05)),
}
_APART = {"days_apart": ("Apart", "Days from one mainshock to the next", (0.1, 60, 0.1))}
_USUAL_MAINSHOCKS = (7.2, 6.4, 6.8)
_COLORS = {
    "uncorrected": palette.OBSERVED,
    "BEPIT": palette.ADDED,
    "RESTORE": palette.ALERT,
    "censored": palette.CENSORED,
    "truth": palette.TRUE,
}
# An estimate this many of its own standard errors from the truth is not just unlucky.
_BIASED = 3
_REST_SECONDS = 0.3


class SimulationPanel(Panel):
    """Simulate a sequence and its gap, and score each method against the truth.

    Each simulation replaces the catalog of the study, so other panels on it follow.

    Parameters
    ----------
    study
        The ``Study`` to feed. Its catalog stays until a control is moved. By default, a new one.
    **settings
        Where the controls start: ``mu``, ``k``, ``alpha``, ``c``, ``p``, ``b_value``,
        ``mainshocks`` (up to three magnitudes), ``days_apart``, ``has_gap``, ``g``, ``h``,
        ``sigma`` and ``seed``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> panel = cf.SimulationPanel(mainshocks=[6.5])
    >>> panel.update(alpha=2.0)  # the same as moving the slider
    >>> panel.study.wait() and panel.study.example.parameters.alpha
    2.0
    >>> panel.close()
    """

    waits_for_choice = False

    def __init__(self, study: Any = None, **settings: Any) -> None:
        self.scenario = _changed(Scenario(), settings)
        self._made: Example | None = self.scenario.simulate() if study is None else None
        super().__init__(study if self._made is None else Study(self._made, mc=self._made.mc))
        self._has_moved = False

        self.sliders = {
            name: Slider(label, tooltip, limits, partial(self._set, name))
            for name, (label, tooltip, limits) in (_MODEL | _APART | _NETWORK).items()
        }
        self.count = Slider("Number", "Mainshocks imposed", (0, 3, 1), self._set_count)
        self.magnitudes = [
            Slider(f"M{mark}", "Its magnitude", (4, 8, 0.1), partial(self._set_magnitude, index))
            for index, mark in enumerate("₁₂₃")
        ]
        self.has_gap = switch("Misses events", "Untick for a perfect network", self._set_gap)
        again = button("New sequence", "Simulate the same model with the next seed", self._reseed)
        self._show_controls()

        self.timeline = Timeline(self, "simulation")
        self.events = Plot(
            "Events",
            about=f"{charts.ABOUT_EVENTS} The line is the true Mc(t).",
            tools=[self.timeline.choice],
        )
        self.missing = Plot(
            "Missing so far",
            about="How many events each method says were missed up to each time, coloured as in "
            "the table. A good method follows the dashed truth.",
        )
        self.problem, self.about = Text(), styled(Text(), "cf-faint")
        self.table = Text("Scores", tooltip="Each estimate, and its error relative to the truth")
        self._scores: Scores | None = None

        self._simulation = self.watch(self._simulate, self.problem, lane="simulation")
        self.watch(self._draw_events, self.events)
        self._missing = self.watch(self._draw_missing, styled(self.missing, "cf-quiet"))
        self.watch(self._say_about, self.about)
        self.watch(self._score, self.table, self.missing, lane="scores", delay=_REST_SECONDS)

        def group(names: dict[str, Any]) -> list[Slider]:
            return [self.sliders[name] for name in names]

        controls = column(
            Card("True ETAS model", *group(_MODEL)),
            Card("Mainshocks", self.count, *self.magnitudes, *group(_APART)),
            Card("Network", *group(_NETWORK), tools=[self.has_gap]),
            row(again),
        )
        plots = grid("minmax(0, 7fr) minmax(0, 5fr)", "270px", self.events, self.missing)
        results = column(plots, self.problem, self.about, self.table)
        self.lay_out(grid("218px minmax(0, 1fr)", "auto", controls, results))

    def update(self, **settings: Any) -> None:
        """Change some of the settings, and simulate again in the background."""
        self.scenario, self._has_moved = _changed(self.scenario, settings), True
        self._show_controls()
        self._simulation.refresh()

    def _set(self, name: str, value: Any) -> None:
        if not self.attempt(self.update, **{name: value}):
            self._show_controls()

    def _set_count(self, count: float) -> None:
        present = tuple(self.scenario.mainshocks)
        self._set("mainshocks", (present + _USUAL_MAINSHOCKS[len(present) :])[: max(int(count), 0)])

    def _set_magnitude(self, index: int, magnitude: float) -> None:
        present = self.scenario.mainshocks
        self._set("mainshocks", (*present[:index], magnitude, *present[index + 1 :]))

    def _set_gap(self) -> None:
        if self.has_gap.value != self.scenario.has_gap:
            self._set("has_gap", self.has_gap.value)

    def _reseed(self) -> None:
        self._set("seed", self.scenario.seed + 1)

    def _show_controls(self) -> None:
        scenario, count = self.scenario, len(self.scenario.mainshocks)
        for name, slider in self.sliders.items():
            slider.show(getattr(scenario, name))
        self.count.show(count)
        for index, slider in enumerate(self.magnitudes):
            set_visible(slider, index < count)
            if index < count:
                slider.show(scenario.mainshocks[index])
        set_visible(self.sliders["days_apart"], count > 1)
        self.has_gap.value = bool(scenario.has_gap)
        for name in _NETWORK:
            set_visible(self.sliders[name], scenario.has_gap)

    def _simulate(self, snapshot: Snapshot) -> None:
        if self._has_moved:
            made = self.scenario.simulate()
            snapshot.report(1, 1)  # This ends the work if a control has moved again.
            self._made = made
            self.study.open(made, mc=made.mc)

    def _say_about(self, snapshot: Snapshot) -> None:
        if self._made is None or snapshot.given("example") is not self._made:
            return self.about.say(
                "The sliders do not describe this catalog. Move one to replace it by a simulation."
            )
        missing = len(self._made.missing or ())
        return self.about.say(
            f"Simulated for one year: {len(self._made.observed):,} events recorded, "
            f"{missing:,} missed."
        )

    def _draw_events(self, snapshot: Snapshot) -> None:
        catalog, mc, example = snapshot.kept, snapshot.mc, snapshot.given("example")
        layers = [Layer("observed", catalog, palette.OBSERVED)]
        if snapshot.missing:
            layers.append(Layer("missed", snapshot.missing.select(min_magnitude=mc), palette.TRUE))
        axes = self.timeline.axis(snapshot), charts.magnitude_axis(catalog, mc)
        with self.events.drawing(*axes) as plot:
            charts.draw_magnitudes(plot, layers)
            if example is not None and example.completeness is not None:
                # An even grid leaves out the instant of each shock, where the curve is infinite.
                times = plot.x_axis.grid(400)[1:]
                plot.line("curve", times, example.completeness(times), INK)

    def _score(self, snapshot: Snapshot) -> None:
        try:
            self._scores = _scores_of(snapshot)
        except CatalogError:
            self._scores = None
            raise
        finally:
            self._missing.refresh()
        self.table.html.value = _table_html(self._scores) + warnings_html(self._scores.warnings)

    def _draw_missing(self, snapshot: Snapshot) -> None:
        if (scores := self._scores) is None:
            return self.missing.clear()
        axis = replace(self.timeline.axis(snapshot), tick_count=3)
        times = axis.grid()
        accounts = {name: attempt.missing for name, attempt in scores.attempts.items()}
        counts = {
            name: account.up_to(times)
            for name, account in (accounts | {"truth": scores.missing}).items()
            if account is not None and name != "uncorrected"
        }
        with self.missing.drawing(axis, Axis.from_zero("Events", 10, *counts.values())) as plot:
            for name, count in counts.items():
                plot.line(name, times, count, _COLORS[name], dashed=name == "truth")
            plot.key("truth, dashed", palette.TRUE)
        return None


def _changed(scenario: Scenario, settings: dict[str, Any]) -> Scenario:
    for name in settings:
        check_choice("A setting", name, asdict(scenario))
    changed = replace(scenario, **settings)
    if len(changed.mainshocks) > len(_USUAL_MAINSHOCKS):
        raise CatalogError("The panel has room for three mainshocks. simulate_etas takes more.")
    return changed


def _scores_of(snapshot: Snapshot) -> Scores:
    """The methods as the study sets them, except that each finds an automatic gap for itself."""
    example = snapshot.given("example")
    if snapshot.missing is None:
        raise CatalogError("This catalog has no known truth. Move a slider to simulate one.")
    return score_methods(
        replace(example, observed=snapshot.selected, missing=snapshot.missing),
        snapshot.mc,
        None if snapshot.given("boundary") == "automatic" else snapshot.filled,
        **{name: snapshot.given(name) for name in ("b_value", "start", "end", "seed")},
        progress=snapshot.progress,
    )


def _table_html(scores: Scores) -> str:
    headings = {"missing": "missing", "timing": "timing", **SYMBOLS}
    head = "".join(f"<th>{heading}</th>" for heading in ("", *headings.values()))
    body = "".join(
        f'<tr><th style="color:{_COLORS[str(method)]};font-weight:600">{method}</th>'
        + "".join(f"<td>{_cell(values, name)}</td>" for name in headings)
        + "</tr>"
        for method, values in scores.to_dataframe().iterrows()
    )
    return (
        f'<table class="cf-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        '<p class="cf-faint">Timing: KS distance from the true times, where 0 is perfect. '
        f"Bold: wrong by over {_BIASED} standard errors.</p>"
    )


def _cell(values: pd.Series, name: str) -> str:
    value, error = values[name], values.get(f"{name}_error", math.nan)
    if math.isnan(value):
        return "–"
    text = format(value, {"missing": ",.0f", "timing": ".2f"}.get(name, ".3g"))
    if abs(values.get(f"{name}_z", 0)) > _BIASED:
        text = f"<b>{text}</b>"
    if math.isnan(error):
        return text
    change = f"×{error + 1:,.1f}" if error >= 1 else f"{error:+z.0%}".replace("-", "−")
    return f"{text} <small>{change}</small>"

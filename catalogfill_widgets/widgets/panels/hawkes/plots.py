"""The plots of the Hawkes panel, each with the kernels overlaid."""

from collections.abc import Callable, Mapping, Sequence

import ipywidgets as w
import numpy as np
import pandas as pd

from .... import palette
from ....catalog import Catalog
from ....errors import CatalogError
from ....examples.hawkes import HawkesTruth
from ....models.hawkes.posterior import HawkesPosterior
from ....models.hawkes.summaries import Band
from ...card import Text, styled
from ...inputs import Choice
from ...plotting import charts
from ...plotting.axes import Axis, LogAxis
from ...plotting.plot import Plot
from ...plotting.time_axes import date_axis

Posteriors = Mapping[str, HawkesPosterior]

_SHORT_NAMES = {"nonparametric": "nonpar.", "semiparametric": "semipar.", "etas": "ETAS"}
_CURVES = {"Offspring density": "offspring_density", "Tail probability": "tail_probability"}


class HawkesPlots:
    def __init__(self, event_tools: Sequence[w.Widget], on_choice: Callable[[], object]) -> None:
        self.curve = Choice("", "How the lags are shown", _CURVES, lambda _: on_choice())
        self.density = Plot("", tools=[self.curve])
        self.events = Plot(
            "P(background)",
            tooltip="Each event's chance of having no parent, under the first model",
            tools=event_tools,
            margin={"bottom": 4},
            pixels=(480, 220),
        )
        self.productivity = Plot("Productivity", tooltip="Direct offspring of one event")
        self.background = Plot("Background rate", margin={"left": 54})
        self.prediction = Plot("Held-out count", tooltip="Events after the training period")
        self.summaries = self.productivity, self.background, self.prediction
        for plot in self.summaries:
            styled(plot, "cf-quiet")
        self.table = Text()

    def draw_events(self, events: Catalog, axis: Axis, posterior: HawkesPosterior | None) -> None:
        if len(events) == 0:
            raise CatalogError("No event is that large. Lower the cutoff.")
        layers = [(events.time, events.magnitude, palette.MUTED)]
        with self.events.drawing(axis, charts.magnitude_axis(events)) as plot:
            if posterior is not None:
                fitted, ramp = posterior.events, palette.PROBABILITY
                shade = np.round(posterior.background_probability * (len(ramp) - 1))
                period = posterior.training
                others = (events.time < period.start) | (events.time > period.end)
                layers = [(events.time[others], events.magnitude[others], palette.MUTED)]
                for index, color in enumerate(ramp):
                    layers.append(
                        (fitted.time[shade == index], fitted.magnitude[shade == index], color)
                    )
                plot.key("0", ramp[0])
                plot.key("1", ramp[-1])
            plot.events(*layers)

    def draw_density(
        self, posteriors: Posteriors, magnitude: float, truth: HawkesTruth | None
    ) -> None:
        _require_draws(posteriors)
        curve, lags = self.curve.chosen, next(iter(posteriors.values())).default_lags()
        bands = {kernel: getattr(p, curve)(magnitude, lags) for kernel, p in posteriors.items()}
        top = max(band.high.max() for band in bands.values())
        is_density = curve == "offspring_density"
        y_axis = (
            LogAxis("Density (a day)", top * 1e-5, top * 2)
            if is_density
            else Axis("Chance of a longer lag", 0, 1)
        )
        with self.density.drawing(
            LogAxis("Days since the parent", lags[0], lags[-1]), y_axis
        ) as plot:
            _overlay(plot, bands)
            for kernel in bands:
                plot.key(_SHORT_NAMES[kernel], palette.KERNEL[kernel])
            if truth is not None:
                plot.line(
                    "true", lags, getattr(truth, curve)(magnitude, lags), palette.TRUE, dashed=True
                )
                plot.key("true", palette.TRUE)

    def draw_summaries(
        self, posteriors: Posteriors, catalog: Catalog, truth: HawkesTruth | None
    ) -> None:
        if not posteriors:
            for plot in self.summaries:
                plot.clear()
            return self.table.say("")
        self._draw_productivity({k: p.productivity() for k, p in posteriors.items()}, truth)
        self._draw_background({k: p.background_rate() for k, p in posteriors.items()}, catalog)
        rows = {kernel: _describe(kernel, posterior) for kernel, posterior in posteriors.items()}
        notes = [f"{kernel}: {text}" for kernel, p in posteriors.items() for text in p.warnings]
        try:
            counts = {kernel: posterior.predict(seed=0) for kernel, posterior in posteriors.items()}
        except CatalogError as error:
            self.prediction.clear()
            notes.append(str(error))
        else:
            runs = [
                (kernel, count.draws, palette.KERNEL[kernel]) for kernel, count in counts.items()
            ]
            charts.draw_count_histograms(
                self.prediction, runs, next(iter(counts.values())).observed
            )
            for kernel, count in counts.items():
                rows[kernel]["predicted (95%)"] = "{:,.0f} to {:,.0f}".format(*count.interval())
                rows[kernel]["happened"] = f"{count.observed:,}"
        return self.table.tabulate(pd.DataFrame(rows.values()), notes)

    def _draw_productivity(self, bands: Mapping[str, Band], truth: HawkesTruth | None) -> None:
        magnitudes = next(iter(bands.values())).x
        counts = LogAxis.around("Offspring", *(band.mean for band in bands.values()), tick_count=4)
        with self.productivity.drawing(Axis.around("Parent magnitude", magnitudes), counts) as plot:
            _overlay(plot, bands)
            if truth is not None:
                plot.line(
                    "true", magnitudes, truth.productivity(magnitudes), palette.TRUE, dashed=True
                )

    def _draw_background(self, bands: Mapping[str, Band], catalog: Catalog) -> None:
        times = next(iter(bands.values())).x
        rates = Axis.from_zero(
            "Events a day", *(band.high for band in bands.values()), tick_count=3
        )
        with self.background.drawing(
            date_axis(catalog, 3).between(times[0], times[-1]), rates
        ) as plot:
            _overlay(plot, bands)


def _require_draws(posteriors: Posteriors) -> None:
    if not posteriors:
        raise CatalogError("Press Start. The curves fill in while the chains run.")


def _overlay(plot: Plot, bands: Mapping[str, Band]) -> None:
    for kernel, band in bands.items():
        plot.band(f"{kernel} band", band.x, band.low, band.high, palette.KERNEL[kernel])
        plot.line(kernel, band.x, band.mean, palette.KERNEL[kernel])


def _describe(kernel: str, posterior: HawkesPosterior) -> dict[str, str]:
    return {
        "model": kernel,
        "events": f"{len(posterior.events):,}",
        "sweeps": f"{posterior.sweeps:,}",
        "ρ (95%)": "{:.2f} to {:.2f}".format(*posterior.rho.interval()),
        "background share": f"{posterior.background_probability.mean():.0%}",
    }

"""The Fit view: the estimates, the modelled rate against the observed, and the triggering."""

import numpy as np

from .... import palette
from ....errors import CatalogError
from ....models.etas.fit import EtasFit
from ....models.fitting.search_space import SYMBOLS
from ....study.parameters import FITS
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Text, column, grid
from ...controls import gap as gap_controls
from ...controls.brush import FitBrush
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...inputs import Slider
from ...panel import Panel
from ...plotting.axes import LogAxis
from ...plotting.plot import INK, Plot
from ..estimates import Estimates

_RATE_BINS = 70


class FitView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.timeline = Timeline(self._redraw_over_time)
        self._parent_magnitude: float | None = None
        self.parent = Slider(
            "Parent M", "The triggering event's magnitude", (0, 9, 0.1), self._set_parent
        )
        sliders = [gap_controls.mc_slider(self), gap_controls.b_slider(self)]
        sliders += [gap_controls.g_slider(self), gap_controls.h_slider(self)]

        self.estimates = Estimates(self, lambda: False, detailed=True)
        self.rates = Plot(
            "Rate",
            tooltip="Each model's rate of all events above Mc, and the rate of those recorded",
            tools=[self.timeline.choice],
            margin={"bottom": 4},
        )
        self.strip = FitBrush(self, self.timeline.axis)
        self.triggering = Plot(
            "Triggering",
            tooltip="Direct aftershocks of one event, with 90% bands",
            tools=[self.parent],
        )
        self.pooled = Text()

        self._rates = self.watch(self._draw_rates, self.rates, lane="curves")
        self._triggering = self.watch(self._draw_triggering, self.triggering, lane="curves")
        self.ensemble = JobBar(
            self, "100 replenishments", self._say_pooled, self.pooled, starts=False
        )

        self.lay_out(
            grid(
                "340px minmax(0, 1fr)",
                "255px 225px",
                column(self.estimates),
                column(self.rates, self.strip),
                column(*sliders, self.ensemble, self.pooled),
                self.triggering,
            ),
            self.estimates.notes,
        )

    def _redraw_over_time(self) -> None:
        self._rates.refresh()
        self.strip.refresh()

    def _set_parent(self, magnitude: float) -> None:
        self._parent_magnitude = magnitude
        self._triggering.refresh()

    def _draw_rates(self, snapshot: Snapshot) -> None:
        axis = self.timeline.axis(snapshot)
        edges = np.unique(axis.grid(_RATE_BINS + 1))
        counts = np.diff(np.searchsorted(snapshot.kept.time, edges, side="right"))
        recorded = np.where(counts > 0, counts / np.diff(edges), np.nan)
        times = axis.grid(500)[1:]
        modelled = {kind: fit.intensity(times) for kind, fit in _fits(snapshot).items()}
        rates = LogAxis.around("Events a day", recorded, *modelled.values())
        with self.rates.drawing(axis, rates) as plot:
            for kind, rate in modelled.items():
                plot.line(kind, times, rate, palette.FIT[kind])
                plot.key(kind, palette.FIT[kind])
            plot.line("recorded", np.repeat(edges, 2)[1:-1], np.repeat(recorded, 2), INK)
            plot.key("recorded", INK)

    def _draw_triggering(self, snapshot: Snapshot) -> None:
        catalog, magnitude = snapshot.kept, self._parent_magnitude
        if magnitude is None:
            magnitude = round(catalog.magnitude.max(), 1)
            self.parent.limits = snapshot.mc, magnitude + 1, 0.1
            self.parent.show(magnitude, is_automatic=True)
        span = max(catalog.end - catalog.start, 1e-3)
        lags = LogAxis("Days since the parent", span * 1e-6, span, 7)
        curves = {
            kind: fit.triggering(lags.grid(80), magnitude) for kind, fit in _fits(snapshot).items()
        }
        rates = LogAxis.around("Aftershocks a day", *(curve["rate"] for curve in curves.values()))
        with self.triggering.drawing(lags, rates) as plot:
            for kind, curve in curves.items():
                color = palette.FIT[kind]
                plot.band(f"{kind} band", curve["lag"], curve["low"], curve["high"], color)
                plot.line(kind, curve["lag"], curve["rate"], color)

    def _say_pooled(self, snapshot: Snapshot) -> None:
        ensemble = snapshot.ensemble
        intervals = (
            "{} {:.3g} to {:.3g}".format(symbol, *ensemble.interval(name))
            for name, symbol in SYMBOLS.items()
        )
        self.pooled.say(f"Pooled 90% intervals: {'; '.join(intervals)}.", ensemble.warnings)


def _fits(snapshot: Snapshot) -> dict[str, EtasFit]:
    comparison = snapshot.etas
    fits = {kind: fit for kind in FITS if (fit := getattr(comparison, kind)) is not None}
    if not fits:
        raise CatalogError(comparison.warnings[0])
    return fits

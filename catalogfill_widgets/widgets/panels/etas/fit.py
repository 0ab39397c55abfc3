"""The Fit view: the estimates, the modelled rate against the observed, and the triggering."""

import numpy as np

from .... import palette
from ....errors import CatalogError
from ....models.etas.fit import EtasFit
from ....models.fitting.search_space import SYMBOLS
from ....plots.axes import LogAxis
from ....study.parameters import FITS
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, column, grid
from ...controls import gap as gap_controls
from ...controls.brush import FitBrush
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...inputs import Slider
from ...panel import Panel
from ...plotting.plot import INK, Plot
from ..estimates import Estimates

_RATE_BINS = 70
# A band wider than this factor says only that the rate is unknown, and would squash the curves.
_WIDEST_BAND = 1e3


class FitView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.timeline = Timeline(self, "fit")
        self._parent_magnitude: float | None = None
        self.parent = Slider(
            "By a shock of magnitude",
            "The size of the event whose aftershocks are shown",
            (0, 9, 0.1),
            self._set_parent,
        )
        sliders = [gap_controls.mc_slider(self), gap_controls.b_slider(self)]
        sliders += [gap_controls.g_slider(self), gap_controls.h_slider(self)]

        self.estimates = Estimates(self, lambda: False, detailed=True)
        self.rates = Plot(
            "Rate",
            about="Events a day, as recorded and as each fit has it. In a gap, a fit that allows "
            "for missed events runs above the record. Elsewhere all should follow it.",
            tools=[self.timeline.choice],
            margin={"bottom": 4},
        )
        self.strip = FitBrush(self, self.timeline.axis)
        self.triggering = Plot(
            "Aftershocks triggered",
            about="The direct aftershocks that each fit expects of one shock, with 90% bands. "
            "The height depends on K and α, the bend on c, and the slope on p.",
            tools=[self.parent],
        )
        self.finding, self.pooled = Finding(), Text()

        self.watch(self._say_finding, self.finding, lane="curves")
        self.watch(self._draw_rates, self.rates, lane="curves")
        self._triggering = self.watch(self._draw_triggering, self.triggering, lane="curves")
        self.ensemble = JobBar(
            self, "100 replenishments", self._say_pooled, self.pooled, starts=False
        )

        self.lay_out(
            self.finding,
            grid(
                "340px minmax(0, 1fr)",
                "245px 215px",
                column(self.estimates),
                column(self.rates, self.strip),
                column(*sliders, self.ensemble, self.pooled),
                self.triggering,
            ),
            self.estimates.notes,
        )

    def _set_parent(self, magnitude: float) -> None:
        self._parent_magnitude = magnitude
        self._triggering.refresh()

    def _say_finding(self, snapshot: Snapshot) -> None:
        fits = _fits(snapshot)
        words = {kind: f"α = {fit.alpha:.2f} and p = {fit.p:.2f}" for kind, fit in fits.items()}
        events = f"For events of M {snapshot.mc:g} or more"
        if snapshot.region and {"censored", "observed"} <= words.keys():
            return self.finding.say(
                f"{events}, allowing for the gap gives {words['censored']}. "
                f"Ignoring it gives {words['observed']}."
            )
        kind = next(iter(words))
        return self.finding.say(f"{events}, the {kind} fit gives {words[kind]}.")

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
        lags = LogAxis("Days since the shock", span * 1e-6, span, 7)
        curves = {
            kind: fit.triggering(lags.grid(80), magnitude) for kind, fit in _fits(snapshot).items()
        }
        for curve in curves.values():
            curve["low"] = np.maximum(curve["low"], curve["rate"] / _WIDEST_BAND)
            curve["high"] = np.minimum(curve["high"], curve["rate"] * _WIDEST_BAND)
        drawn = (curve[name] for curve in curves.values() for name in ("low", "rate", "high"))
        rates = LogAxis.around("Aftershocks a day", *drawn)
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

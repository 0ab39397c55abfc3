"""The plots of the Hawkes panel, each with the kernels overlaid."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd

from .... import palette
from ....catalog import Catalog
from ....errors import Advice, CatalogError
from ....examples.hawkes import HawkesTruth
from ....models.fitting.waic import describe_differences
from ....models.hawkes.posterior import HawkesDraws, HawkesPosterior, Sensitivity
from ....models.hawkes.summaries import Band, Distribution
from ....plots import events as charts
from ....plots.axes import Axis, LogAxis
from ....plots.time_axes import date_axis
from ....study.hawkes import background_labels
from ...card import Text, styled
from ...inputs import Choice
from ...plotting.plot import INK, Plot

Posteriors = Mapping[str, HawkesPosterior]

#: What each kernel is called on screen.
NAMES = {"nonparametric": "nonparametric", "semiparametric": "semiparametric", "etas": "ETAS"}
_CURVES = {"Offspring density": "offspring_density", "Tail probability": "tail_probability"}
_BANDS = "Bands hold 95% of the draws. A dashed line is the truth, where that is known."
_PRIOR = (
    "Grey holds 95% of the curves simulated from the prior, before any event is seen. The data "
    "decide where the coloured posterior is much narrower. One that hugs an edge of the grey is "
    "being held back by the prior."
)
_SIZES = (
    "The nonparametric curve with half and twice the detail, over the band of the present choice. "
    "The detail is enough once doubling it leaves the curve inside the band."
)


class HawkesPlots:
    """The cards of every page."""

    def __init__(self, event_tools: Sequence[w.Widget], on_choice: Callable[[], object]) -> None:
        self.curve = Choice("", "How the lags are shown", _CURVES, lambda _: on_choice())
        self.productivity = Plot(
            "Productivity",
            about="How many events one parent triggers directly. In ETAS this is a straight "
            f"line. {_BANDS}",
        )
        self.density = Plot(
            "Timing",
            about="When the offspring of a parent of the chosen magnitude come: their density, or "
            f"the chance of a longer wait. {_BANDS}",
            tools=[self.curve],
        )
        self.tail = Plot(
            "Timing against size",
            about="The share of offspring that come later than the chosen wait. ETAS can only draw "
            f"a level line. A falling one means that larger parents trigger sooner. {_BANDS}",
        )
        self.events = Plot(
            "P(background)",
            about="Each event's chance of having no parent, under the first model. Grey events "
            "are outside the training period. Where the file labels main shocks and aftershocks, "
            "the table gives the share that each model classes otherwise.",
            tools=event_tools,
            margin={"bottom": 4},
            pixels=(480, 220),
        )
        self.background = Plot(
            "Background rate", about=f"Events that nothing triggered. {_BANDS}", margin={"left": 54}
        )
        self.prediction = Plot(
            "Held-out count",
            about="How many events each model simulates after the training period. The dashed "
            "line should fall inside a good model's histogram.",
        )
        self.prior_productivity = Plot("Prior of productivity", about=_PRIOR)
        self.prior_tail = Plot("Prior of timing", about=_PRIOR)
        about = (
            "The mean weight of each term of the nonparametric mixture. Much weight on the last "
            "terms means that more are needed."
        )
        self.weights = {
            over: Plot(title, about=about, margin={"left": 48})
            for over, title in (("lag", "Weights over lags"), ("magnitude", "Weights over sizes"))
        }
        self.varied_productivity = Plot("Productivity by size detail", about=_SIZES)
        self.varied_density = Plot("Timing by lag detail", about=_SIZES)
        self.summaries = self.productivity, self.background, self.prediction
        self.table = Text()
        self.cards = [card for card in vars(self).values() if isinstance(card, Plot)]
        self.cards += self.weights.values()
        # One "Press Start" on a page is enough.
        for card in (
            self.productivity,
            self.tail,
            self.background,
            self.weights["magnitude"],
            self.varied_density,
        ):
            styled(card, "cf-quiet")

    def draw_events(self, events: Catalog, axis: Axis, posterior: HawkesPosterior | None) -> None:
        if len(events) == 0:
            raise CatalogError("No event is that large. Lower “Smallest magnitude”.")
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

    def draw_shapes(
        self, fits: Posteriors, magnitude: float, wait: float, truth: HawkesTruth | None
    ) -> None:
        """Productivity, and timing against the lag and against the parent's magnitude."""
        bands = {kernel: fit.productivity() for kernel, fit in fits.items()}
        first = next(iter(fits.values()))
        sizes, lags, curve = bands[first.kernel].x, first.default_lags(), self.curve.chosen
        with self.productivity.drawing(*_productivity_axes(bands.values())) as plot:
            _overlay(plot, bands, truth and truth.productivity(sizes))
            for kernel in fits:
                plot.key(NAMES[kernel], palette.KERNEL[kernel])
            if truth is not None:
                plot.key("true", palette.TRUE)

        bands = {kernel: getattr(fit, curve)(magnitude, lags) for kernel, fit in fits.items()}
        with self.density.drawing(*_lag_axes(bands.values(), curve)) as plot:
            _overlay(plot, bands, truth and getattr(truth, curve)(magnitude, lags))

        bands = {kernel: fit.tail_by_magnitude(wait, sizes[::2]) for kernel, fit in fits.items()}
        axes = Axis.around("Parent magnitude", sizes), Axis(f"Share later than {wait:g} days", 0, 1)
        true = truth and [truth.tail_probability(size, [wait])[0] for size in sizes[::2]]
        with self.tail.drawing(*axes) as plot:
            _overlay(plot, bands, true)

    def draw_background(self, fits: Posteriors, catalog: Catalog) -> None:
        bands = {kernel: fit.background_rate() for kernel, fit in fits.items()}
        times = next(iter(bands.values())).x
        rates = Axis.from_zero("Events a day", *(b.high for b in bands.values()), tick_count=3)
        period = date_axis(catalog, 3).between(times[0], times[-1])
        with self.background.drawing(period, rates) as plot:
            _overlay(plot, bands)

    def draw_prediction(self, counts: Mapping[str, Distribution]) -> None:
        runs = [(kernel, count.draws, palette.KERNEL[kernel]) for kernel, count in counts.items()]
        charts.draw_count_histograms(self.prediction, runs, next(iter(counts.values())).observed)

    def draw_prior(self, prior: HawkesDraws, fit: HawkesPosterior | None, magnitude: float) -> None:
        """The prior behind the posterior, if there is one yet."""
        drawn = [prior] if fit is None else [prior, fit]
        productivity = [each.productivity() for each in drawn]
        tail = [each.tail_probability(magnitude, drawn[-1].default_lags()) for each in drawn]
        sizes, top = productivity[0].x, max(band.high.max() for band in productivity)
        counts = LogAxis("Direct offspring", 1e-3, 2 * np.clip(top, 1, 1e5))
        for card, axes, (before, *after) in (
            (
                self.prior_productivity,
                (Axis.around("Parent magnitude", sizes), counts),
                productivity,
            ),
            (self.prior_tail, _lag_axes(tail, "tail_probability"), tail),
        ):
            with card.drawing(*axes) as plot:
                plot.band("prior", before.x, before.low, before.high, palette.MUTED)
                plot.key("prior", palette.MUTED)
                for band in after:
                    _overlay(plot, {prior.kernel: band})
                    plot.key("posterior", palette.KERNEL[prior.kernel])

    def draw_weights(self, fit: HawkesPosterior) -> None:
        for over, card in self.weights.items():
            band = fit.mixture_weights(over)
            edges = np.append(0.5, band.x + 0.5)
            axes = (
                Axis("Lag term, l" if over == "lag" else "Size term, m", edges[0], edges[-1]),
                Axis.from_zero("Weight", band.mean, tick_count=3),
            )
            with card.drawing(*axes) as plot:
                plot.histogram("weights", edges, band.mean, palette.KERNEL["nonparametric"])

    def draw_sensitivity(self, found: Sensitivity) -> None:
        """Productivity for each M, and the offspring density of a middling parent for each L."""
        (size, first), fits = next(iter(found.fits.items())), sorted(found.fits.items())
        middle, lags = first.productivity().x.mean(), first.default_lags()
        by_m = {key[1]: fit.productivity() for key, fit in fits if key[0] == size[0]}
        by_l = {
            key[0]: fit.offspring_density(middle, lags) for key, fit in fits if key[1] == size[1]
        }
        for card, axes, bands, present in (
            (self.varied_productivity, _productivity_axes(by_m.values()), by_m, size[1]),
            (self.varied_density, _lag_axes(by_l.values(), "offspring_density"), by_l, size[0]),
        ):
            with card.drawing(*axes) as plot:
                _overlay(plot, {"nonparametric": bands[present]})
                for terms, band in bands.items():
                    color = palette.KERNEL["nonparametric"]
                    if terms != present:
                        name, color = ("half", palette.MUTED) if terms < present else ("twice", INK)
                        plot.line(name, band.x, band.mean, color)
                    plot.key(str(terms), color)

    def tabulate(
        self, fits: Posteriors, counts: Mapping[str, Distribution], are_finished: bool
    ) -> None:
        """A row for each kernel, and under them the warnings of all."""
        rows = {kernel: _describe(fit) for kernel, fit in fits.items()}
        for kernel, count in counts.items():
            rows[kernel]["predicted (95%)"] = "{:,.0f} to {:,.0f}".format(*count.interval())
            rows[kernel]["happened"] = f"{count.observed:,}"
        if are_finished and len(fits) > 1:
            comparison = fits["etas"].compare(fits["nonparametric"], fits["semiparametric"])
            for kernel, text in describe_differences(comparison).items():
                rows[kernel]["WAIC against ETAS"] = text
        # What several kernels warn of alike is said once.
        warned: dict[str, list[str]] = {}
        for kernel, fit in fits.items():
            for text in (*fit.warnings, *getattr(counts.get(kernel), "warnings", ())):
                # Chains that have not finished need no pressing.
                is_early = Advice.of(text).kind == "mixing" and not are_finished
                warned.setdefault(Advice.of(text).finding if is_early else text, []).append(
                    NAMES[kernel]
                )
        notes = [Advice.of(text).about(", ".join(names)) for text, names in warned.items()]
        if rows:
            self.table.tabulate(pd.DataFrame(rows.values()), notes)
        else:
            self.table.say("")


def _productivity_axes(bands: Collection[Band]) -> tuple[Axis, Axis]:
    return (
        Axis.around("Parent magnitude", *(band.x for band in bands)),
        LogAxis.around("Direct offspring", *(band.mean for band in bands), tick_count=4),
    )


def _lag_axes(bands: Collection[Band], curve: str) -> tuple[Axis, Axis]:
    lags, top = next(iter(bands)).x, max(band.high.max() for band in bands)
    return LogAxis("Days since the parent", lags[0], lags[-1]), (
        LogAxis("Density (a day)", top * 1e-5, top * 2)
        if curve == "offspring_density"
        else Axis("Chance of a longer wait", 0, 1)
    )


def _overlay(plot: Plot, bands: Mapping[str, Band], true: Any = None) -> None:
    for kernel, band in bands.items():
        plot.band(f"{kernel} band", band.x, band.low, band.high, palette.KERNEL[kernel])
        plot.line(kernel, band.x, band.mean, palette.KERNEL[kernel])
    if true is not None:
        plot.line("true", band.x, true, palette.TRUE, dashed=True)


def _describe(fit: HawkesPosterior) -> dict[str, str]:
    row = {
        "model": NAMES[fit.kernel],
        "events": f"{len(fit.events):,}",
        "sweeps": f"{fit.sweeps:,}",
        "offspring an event, ρ (95%)": "{:.2f} to {:.2f}".format(*fit.rho.interval()),
        "background": f"{fit.background_probability.mean():.0%}",
    }
    if (labels := background_labels(fit.events)) is not None:
        wrong = fit.misclassification(labels)
        row["misclassified"] = f"{wrong.mean:.1%} ± {wrong.sd:.1%}"
    return row

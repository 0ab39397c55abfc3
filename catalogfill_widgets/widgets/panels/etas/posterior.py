"""The Posterior view: each parameter's density, and a pair plot for their trade-offs."""

import threading
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from .... import palette
from ....errors import Advice
from ....models.etas.posterior import EtasPosterior
from ....models.fitting.search_space import SYMBOLS
from ....models.fitting.waic import WaicComparison, describe_differences
from ....plots.axes import Axis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, grid, row, set_dimmed
from ...controls.job import JobBar
from ...inputs import Choice, switch
from ...panel import Panel
from ...plotting.plot import INK, Plot
from .priors import PriorsDrawer

_DENSITY_BINS = 40
_DENSITY = (
    "How probable each value is under each fit. Grey is the prior: where it is nearly level, the "
    "data alone decide. Each curve is scaled to its own peak."
)


class PosteriorView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.kinds = {
            kind: switch(kind, f"Sample the {kind} fit", self._rerun, value=kind != "replenished")
            for kind in palette.FIT
        }
        self._drawn: Mapping[str, EtasPosterior] = {}
        self._drawing_pair = threading.Lock()
        names = {symbol: name for name, symbol in SYMBOLS.items()}
        self.across = Choice("", "The parameter across", names, lambda _: self._draw_pair())
        self.up = Choice("", "The parameter up", names, lambda _: self._draw_pair())
        self.across.show("alpha")
        self.up.show("k")

        self.priors = PriorsDrawer(self)

        self.finding = Finding()
        self.densities = {
            name: Plot(f"Density of {symbol}", about=_DENSITY, margin={"left": 14, "right": 16})
            for name, symbol in SYMBOLS.items()
        }
        self.pair = Plot(
            "Pair plot",
            about="Each dot is one draw. A slanted cloud means that the data cannot tell a rise "
            "in one parameter from a change in the other, as is usual for K and α.",
            tools=[self.up, self.across],
            pixels=(400, 420),
            margin={"left": 52},
        )
        self.notes = Text()
        self.waic = Text()
        self._first_drawn = self.finding, self.notes, *self.densities.values(), self.pair
        self.job = JobBar(self, "Chains", self._draw, *self._first_drawn, self.waic)
        for card in (self.notes, self.waic, *self.densities.values(), self.pair):
            card.add_class("cf-quiet")

        self.lay_out(
            self.finding,
            row(self.job, *self.kinds.values(), self.priors),
            grid(
                "3fr 2fr",
                "320px",
                grid("repeat(3, 1fr)", "1fr 1fr", *self.densities.values()),
                self.pair,
            ),
            grid("3fr 2fr", "auto", self.notes, self.waic),
        )

    def _rerun(self, *_: object) -> None:
        self.job.redraw()

    def _draw(self, snapshot: Snapshot) -> None:
        chosen = [kind for kind, box in self.kinds.items() if box.value] or ["censored"]
        has_waic = "censored" in chosen and bool(snapshot.region)
        steps = self.job.each([f"{kind} fit" for kind in chosen] + ["WAIC"] * has_waic)
        posteriors = {
            kind: snapshot.posterior(kind) for kind, _ in zip(chosen, steps, strict=False)
        }
        for name, plot in self.densities.items():
            _draw_densities(plot, name, posteriors)
        self._drawn = posteriors
        self._draw_pair()
        self.notes.tabulate(
            pd.DataFrame([_describe(*item) for item in posteriors.items()]),
            (Advice.of(text).about(kind) for kind, p in posteriors.items() for text in p.warnings),
        )
        self.finding.say(_describe_alpha(posteriors))
        # WAIC takes two more runs, for which the plots need not wait.
        for card in self._first_drawn:
            set_dimmed(card, False)
        if next(steps, None):
            self._tabulate_waic(snapshot.waic)
        else:
            self.waic.say("")

    def _tabulate_waic(self, comparison: WaicComparison) -> None:
        table = comparison.to_dataframe()
        columns = {
            f"on the same {table['events'].iloc[0]:,} events": table.index,
            "WAIC (lower is better)": table["waic"].map("{:,.0f}".format),
            "difference": table.index.map(describe_differences(comparison)),
        }
        self.waic.tabulate(pd.DataFrame(columns), comparison.warnings)

    def _draw_pair(self) -> None:
        """Another pair of the same draws needs nothing of the chains, running or stopped."""
        with self._drawing_pair:
            if self._drawn and self.job.subscription.status.state != "failed":
                self._draw_pair_of(self._drawn)

    def _draw_pair_of(self, posteriors: Mapping[str, EtasPosterior]) -> None:
        x, y = self.across.chosen, self.up.chosen
        with self.pair.drawing(_axis(x, posteriors), _axis(y, posteriors)) as plot:
            plot.events(*((p.draws[x], p.draws[y], palette.FIT[k]) for k, p in posteriors.items()))
            for kind in posteriors:
                plot.key(kind, palette.FIT[kind])


def _axis(name: str, posteriors: Mapping[str, EtasPosterior]) -> Axis:
    ranges = np.array([posterior.interval(name, 0.998) for posterior in posteriors.values()])
    if np.ptp(ranges) == 0:  # it is held
        ranges = ranges + np.array([-0.1, 0.1]) * (abs(ranges[0, 0]) or 1)
    unit = {"mu": " (events a day)", "c": " (days)"}.get(name, "")
    return Axis.around(SYMBOLS[name] + unit, *ranges, tick_count=3)


def _draw_densities(plot: Plot, name: str, posteriors: Mapping[str, EtasPosterior]) -> None:
    """Each density is scaled to its own peak, since their widths differ many times over."""
    with plot.drawing(_axis(name, posteriors), Axis("", 0, 1.05, 0)):
        last = [*posteriors.values()][-1]
        if name in last.fixed:
            plot.vertical("held", getattr(last.parameters, name))
            plot.key("held", INK)
            return
        values = plot.x_axis.grid(100)
        prior = np.nan_to_num(last.prior_density(name, values), posinf=0)
        plot.band("prior", values, 0, prior / (prior.max() or 1), palette.MUTED)
        for kind, posterior in posteriors.items():
            limits = posterior.interval(name, 0.999)
            counts, edges = np.histogram(posterior.draws[name], _DENSITY_BINS, limits)
            density = np.pad(gaussian_filter1d(counts.astype(float), 1.5), 1)
            values = np.r_[edges[0], (edges[:-1] + edges[1:]) / 2, edges[-1]]
            outline = values, density / density.max()
            plot.shapes(kind, [outline], palette.FIT[kind], opacity=0.3, stroke=1.3)


def _describe(kind: str, posterior: EtasPosterior) -> dict[str, str]:
    checks = posterior.diagnostics
    return {
        "fit": kind,
        "events": f"{posterior.count:,}",
        "α (90%)": "{:.2f} to {:.2f}".format(*posterior.interval("alpha")),
        "p (90%)": "{:.2f} to {:.2f}".format(*posterior.interval("p")),
        "worst R-hat": f"{checks['r_hat'].max():.3f}",
        "effective draws": f"{checks['ess'].min():,.0f}",
    }


def _describe_alpha(posteriors: Mapping[str, EtasPosterior]) -> str:
    """α, or p where α is held, since those are what a gap distorts the most."""
    held = next(iter(posteriors.values())).fixed
    name = next(name for name in ("alpha", "p", "c", "k", "mu") if name not in held)
    intervals = {kind: posteriors[kind].interval(name) for kind in reversed([*posteriors])}
    ranges = [
        f"{low:.3g} to {high:.3g} in the {kind} fit" for kind, (low, high) in intervals.items()
    ]
    return f"The 90% interval of {SYMBOLS[name]} is {', and '.join(ranges)}. Grey is the prior."

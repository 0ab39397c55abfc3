"""The Posterior view: each parameter's density, and a pair plot for their trade-offs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from .... import palette
from ....models.etas.posterior import EtasPosterior
from ....models.fitting.search_space import SYMBOLS
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Text, grid, row
from ...controls.job import JobBar
from ...inputs import Choice, switch
from ...panel import Panel
from ...plotting.axes import Axis
from ...plotting.plot import Plot

_DENSITY_BINS = 40


class PosteriorView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.kinds = {
            kind: switch(kind, f"Sample the {kind} fit", self._rerun, value=kind != "replenished")
            for kind in palette.FIT
        }
        names = {symbol: name for name, symbol in SYMBOLS.items()}
        self.across = Choice("", "The parameter across", names, self._rerun)
        self.up = Choice("", "The parameter up", names, self._rerun)
        self.across.show("alpha")
        self.up.show("k")

        self.densities = {
            name: Plot(f"Density of {symbol}", margin={"left": 14, "right": 16})
            for name, symbol in SYMBOLS.items()
        }
        self.pair = Plot(
            "Pair plot", tools=[self.up, self.across], pixels=(400, 420), margin={"left": 52}
        )
        self.notes = Text()
        plots = (*self.densities.values(), self.pair)
        self.job = JobBar(self, "Chains", self._draw, self.notes, *plots)
        for plot in self.densities.values():
            plot.add_class("cf-quiet")

        self.lay_out(
            row(self.job, *self.kinds.values()),
            grid(
                "3fr 2fr",
                "385px",
                grid("repeat(3, 1fr)", "1fr 1fr", *self.densities.values()),
                self.pair,
            ),
            self.notes,
        )

    def _rerun(self, *_: object) -> None:
        self.job.subscription.refresh()

    def _draw(self, snapshot: Snapshot) -> None:
        chosen = [kind for kind, box in self.kinds.items() if box.value] or ["censored"]
        posteriors = {kind: snapshot.posterior(kind) for kind in chosen}
        for name, plot in self.densities.items():
            _draw_densities(plot, name, posteriors)
        self._draw_pair(posteriors)
        self.notes.tabulate(
            pd.DataFrame([_describe(*item) for item in posteriors.items()]),
            (f"{kind}: {text}" for kind, result in posteriors.items() for text in result.warnings),
        )

    def _draw_pair(self, posteriors: Mapping[str, EtasPosterior]) -> None:
        x, y = self.across.chosen, self.up.chosen
        with self.pair.drawing(_axis(x, posteriors), _axis(y, posteriors)) as plot:
            plot.events(*((p.draws[x], p.draws[y], palette.FIT[k]) for k, p in posteriors.items()))
            for kind in posteriors:
                plot.key(kind, palette.FIT[kind])


def _axis(name: str, posteriors: Mapping[str, EtasPosterior]) -> Axis:
    ranges = (posterior.interval(name, 0.998) for posterior in posteriors.values())
    unit = {"mu": " (events a day)", "c": " (days)"}.get(name, "")
    return Axis.around(SYMBOLS[name] + unit, *ranges, tick_count=3)


def _draw_densities(plot: Plot, name: str, posteriors: Mapping[str, EtasPosterior]) -> None:
    """Each density is scaled to its own peak, since their widths differ many times over."""
    with plot.drawing(_axis(name, posteriors), Axis("", 0, 1.05, 0)):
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
        "least effective size": f"{checks['ess'].min():,.0f}",
        "WAIC (compare only on the same events)": f"{posterior.waic:,.0f}",
    }

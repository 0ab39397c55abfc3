"""The Censoring view: the rate that was seen beside the true one, in either form of the model."""

import numpy as np
import pandas as pd

from .... import palette
from ....models.etas.posterior import FORMS
from ....models.fitting.search_space import SYMBOLS
from ....plots.axes import Axis, LogAxis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ...card import Finding, Text, grid, row
from ...controls.timeline import Timeline
from ...panel import Panel
from ...plotting.plot import INK, Plot

_RATE_BINS = 50


class CensoringView(Panel):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.form = self.choice(
            "missed_triggers",
            "Censored form",
            "Whether events that were missed have aftershocks too. The paper leaves those out",
            {name: form for form, name in FORMS.items()},
        )
        self.timeline = Timeline(self, "censoring")

        self.finding = Finding()
        self.rates = Plot(
            "True and apparent rate",
            about="The censored model's rate of all events above Mc, and the part of it that lies "
            "above the boundary and so can be seen. That apparent rate should follow the events "
            "counted there. The true rate is what the missing events would have added up to.",
            tools=[self.timeline.choice],
            pixels=(600, 300),
        )
        self.share = Plot(
            "Share seen",
            about="The apparent rate over the true one. By the Gutenberg–Richter law it falls "
            "about tenfold for each magnitude unit that the boundary lies above Mc.",
        )
        self.forms = Text()

        self.watch(self._draw, self.rates, self.share, lane="curves")
        self.watch(self._compare_forms, self.finding, self.forms, lane="forms")
        self.lay_out(
            self.finding,
            row(self.form),
            grid("minmax(0, 2fr) minmax(0, 1fr)", "330px", self.rates, self.share),
            self.forms,
        )

    def _draw(self, snapshot: Snapshot) -> None:
        fit, axis = snapshot.etas_fit("censored"), self.timeline.axis(snapshot)
        times, edges = axis.grid(500)[1:], np.unique(axis.grid(_RATE_BINS + 1))
        true, apparent = fit.intensity(times), fit.intensity(times, apparent=True)
        counts = np.diff(np.searchsorted(snapshot.complete_times, edges, side="right"))
        counted = np.where(counts > 0, counts / np.diff(edges), np.nan)
        rates = LogAxis.around("Events a day", true, counted)
        with self.rates.drawing(axis, rates) as plot:
            for name, x, y, color in (
                ("true", times, true, palette.CENSORED),
                (
                    "apparent",
                    times,
                    np.where(apparent < rates.low, np.nan, apparent),
                    palette.OBSERVED,
                ),
                (
                    "counted above the boundary",
                    np.repeat(edges, 2)[1:-1],
                    np.repeat(counted, 2),
                    INK,
                ),
            ):
                plot.line(name, x, y, color)
                plot.key(name, color)
        with self.share.drawing(
            self.timeline.axis(snapshot, 3), Axis("Share", -0.03, 1.03)
        ) as plot:
            plot.line("share", times, apparent / np.where(true > 0, true, np.nan), palette.OBSERVED)

    def _compare_forms(self, snapshot: Snapshot) -> None:
        fits = {form: snapshot.censored_fit(form) for form in FORMS}
        if not snapshot.region:
            self.finding.say("No gap was found, so the apparent rate is the true one.")
            return self.forms.say("")
        ours, papers = fits[True], fits[False]
        self.finding.say(
            f"Allowing for the aftershocks of missed events, α is {ours.alpha:.2f}. In the paper's "
            f"form, which leaves them out, it is {papers.alpha:.2f}.",
            fits[snapshot.given("missed_triggers")].warnings,
        )
        rows = [
            {
                "form": FORMS[form],
                "events": f"{fit.count:,}",
                **{symbol: getattr(fit, name) for name, symbol in SYMBOLS.items()},
                "AIC (lower is better)": f"{fit.aic:,.1f}",
            }
            for form, fit in fits.items()
        ]
        return self.forms.tabulate(pd.DataFrame(rows))

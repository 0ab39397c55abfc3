"""The Declustering view: which events are background, by three methods side by side."""

import numpy as np
import pandas as pd

from .... import palette
from ....analysis.decluster import METHODS, Declustering
from ....catalog import Catalog
from ....errors import Advice, CatalogError
from ....io.write import catalog_bytes
from ....plots.axes import Axis
from ....plots.time_axes import date_axis
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....wording import p_value
from ...card import Finding, Text, column, grid, row
from ...controls.export import file_name
from ...controls.job import JobBar
from ...controls.transfer import Download
from ...inputs import More, button
from ...plotting.map import Kinds, Map
from ...plotting.plot import Plot
from .fitted import FitView

_COLOURS = dict(zip(METHODS, (palette.OBSERVED, palette.TRUE, palette.CENSORED), strict=True))
_STEADY, _LEAST_TESTED = 0.05, 20
_ABOUT_MAP = (
    "Coloured events are kept as background, and grey ones are removed as aftershocks or "
    "foreshocks. The stochastic method keeps each event with its own chance, so another seed "
    "gives another catalog."
)
_ABOUT_COUNTS = (
    "The running count of the events that each method keeps. A steady background is a straight "
    "line. A step is a cluster that was left in, and a flat stretch is one removed too eagerly."
)


class DeclusteringView(FitView):
    def __init__(self, study: Study) -> None:
        super().__init__(study)

        self.method = self.choice(
            "decluster_method",
            "Method",
            "By the ETAS fit, by fixed windows, or by each event's nearest earlier neighbour",
            {label: name for name, label in METHODS.items()},
        )
        self._download = Download()
        exports = [
            button("Save kept", "The declustered catalog, as CSV", lambda: self._save("catalog")),
            button(
                "Save all", "Every event, with its chance and parent", lambda: self._save("events")
            ),
        ]
        self.finding, self.table, self.saved = Finding(), Text(), Text()
        self.map = Map("Declustered catalog", about=_ABOUT_MAP, tools=exports)
        self.counts = Plot("Events kept", about=_ABOUT_COUNTS)
        self.job = JobBar(
            self, "Methods", self._draw, self.map, self.finding, self.counts, self.table
        )

        self.lay_out(
            self.finding,
            row(
                self.method, self.mc, More(lambda: [self.gap, self.zones, self.bandwidth]), self.job
            ),
            grid("3fr 2fr", "380px", self.map, column(self.counts, self.table, self.saved)),
            self._download,
        )

    def _save(self, part: str) -> None:
        def send(snapshot: Snapshot) -> None:
            title = f"{snapshot.selected.name} declustered {part}"
            catalog: Catalog = getattr(snapshot.declustering, part)
            self._download.save(file_name(title, ".csv"), catalog_bytes(catalog, "csv"))

        self.once(send, self.saved)

    def _draw(self, snapshot: Snapshot) -> None:
        chosen = snapshot.declustering
        kept = Kinds({"background": (np.ones(len(chosen.catalog), bool), _COLOURS[chosen.method])})
        if len(chosen.catalog):
            self.map.show(chosen.catalog, colours=kept, behind=chosen.events)
        else:
            self.map.show(chosen.events, colours=Kinds({}))
        self.finding.say(_describe(chosen, snapshot.space_mc))

        results, notes = [], []
        for method, label in METHODS.items():
            try:
                results.append(snapshot.declustering_by(method))
                notes += [Advice.of(text).about(label) for text in results[-1].warnings]
            except CatalogError as error:
                notes.append(Advice.of(error).about(label))
        self._draw_counts(results, snapshot.selected)
        self.table.tabulate(pd.DataFrame(map(_row, results)), notes)

    def _draw_counts(self, results: list[Declustering], selected: Catalog) -> None:
        axis = date_axis(selected)
        times, most = axis.grid(600), [len(result.catalog) for result in results]
        with self.counts.drawing(axis, Axis.from_zero("Events", most)) as plot:
            for result in results:
                count = np.searchsorted(result.catalog.time, times, side="right")
                plot.line(result.method, times, count, _COLOURS[result.method])
                plot.key(METHODS[result.method], _COLOURS[result.method])


def _describe(result: Declustering, mc: float) -> str:
    kept, events = len(result.catalog), result.events
    sentences = [
        f"{METHODS[result.method]} declustering keeps {kept:,} of {len(events):,} events of "
        f"M ≥ {mc:g} as background."
    ]
    if kept >= _LEAST_TESTED:
        sentences.append(
            "Their rate is as steady as chance allows."
            if result.steadiness >= _STEADY
            else "Their rate is not steady: clusters remain, or the background or network changed."
        )
    largest = events.magnitude.argmax()
    if not result.is_background[largest]:
        chance = 1 - result.background_probability[largest]
        sentences.append(
            f"The M {events.magnitude[largest]:.1f} itself is removed: the chance that earlier "
            f"events triggered it is {chance:.0%}."
        )
    return " ".join(sentences)


def _row(result: Declustering) -> dict[str, str]:
    kept, p = len(result.catalog), result.steadiness
    verdict = f"{'yes' if p >= _STEADY else 'no'}, {p_value(p)}"
    return {
        "method": METHODS[result.method],
        "kept": f"{kept:,}",
        "share": f"{kept / len(result.events):.1%}",
        "steady rate?": verdict if kept >= _LEAST_TESTED else "too few to tell",
    }

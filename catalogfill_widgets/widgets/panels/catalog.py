"""The Catalog panel: open a catalog, see what was assumed in reading it, and crop it."""

from html import escape
from typing import Any

import pandas as pd

from ... import palette
from ...examples.by_name import example, example_names
from ...examples.real import REAL_SEQUENCES
from ...magnitudes import snap
from ...study.snapshot import Snapshot
from ...study.summary import describe_selection
from ..card import Text, grid, row
from ..controls.brush import BoxBrush, Interval
from ..controls.download_form import DownloadForm
from ..controls.opener import Opener
from ..inputs import Choice, button, set_visible, text_box, toggle_visible
from ..panel import Panel
from ..plotting import charts
from ..plotting.plot import Plot
from ..plotting.time_axes import time_axis

_MOST_EVENT_TYPES = 30


class CatalogPanel(Panel):
    """Open, download, inspect and crop a catalog.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)

        self.opener = Opener(self, "Open a file…")
        self.path = text_box(
            "", "A file on the computer that runs Python. Press Enter", "or a path"
        )
        self.path.continuous_update = False
        self.path.observe(self._open_path, "value")
        names = {f"{n} (download)" if n in REAL_SEQUENCES else n: n for n in example_names()}
        self.example = Choice(
            "", "Open an example", {"Examples…": None, **names}, self._open_example
        )
        self.form = DownloadForm(self)
        set_visible(self.form, False)
        download = button("Download…", "From an FDSN service", lambda: toggle_visible(self.form))
        self.event_type = Choice("Type", "Keep one type of event", {"all": None}, self._keep_type)
        undo = button("Undo", "Take back the last change", self.study.undo)
        clear = button(
            "Clear selection", "Use the whole catalog", lambda: self.study.update(selection={})
        )

        self.by_time = Plot("Magnitude against time", pixels=(760, 200))
        self.by_number = Plot(
            "Magnitude against number",
            tooltip="Magnitudes are dithered within their bins. Missing events leave a white notch",
            pixels=(760, 200),
        )
        self.map = Plot("Map", pixels=(460, 460))
        for plot in (self.by_time, self.by_number):
            plot.figure.interaction = BoxBrush(plot, self._crop_time)
        self.map.figure.interaction = BoxBrush(self.map, self._crop_place)
        self.opening, self.selection, self.report = Text(), Text(), Text()

        self.watch(self._draw_magnitudes, self.by_time, self.by_number)
        self.watch(self._draw_map, self.map)
        self.watch(self._say_selection, self.selection)
        self.watch(self._show_report, self.report)

        sources = self.opener.upload, self.path, self.example, download
        self.lay_out(
            row(*sources, self.event_type, undo, clear, self.opening),
            self.opener.drawer,
            self.form,
            grid(
                "3fr 2fr", "440px", grid("1fr", "1fr 1fr", self.by_time, self.by_number), self.map
            ),
            self.selection,
            self.report,
        )

    def _open_path(self, change: Any) -> None:
        if change.new.strip():
            self.attempt(self.study.open, change.new.strip())

    def _open_example(self, name: str | None) -> None:
        def open_it(snapshot: Snapshot) -> None:
            self.study.open(example(str(name)))
            self.opening.say("")

        if name is not None:
            self.example.show(None)
            self.opening.say("Opening…")
            self.once(open_it, self.opening)

    def _select(self, **limits: Any) -> None:
        self.attempt(self.study.update, selection={**self.study.selection, **limits})

    def _crop_time(self, times: Interval, magnitudes: Interval) -> None:
        # The top of the box is ignored: a catalog without its largest shocks cannot be modelled.
        least = float(snap(magnitudes[0], max(self.study.catalog.magnitude_step, 0.1)))
        self._select(start=times[0], end=times[1], min_magnitude=least)

    def _crop_place(self, longitude: Interval, latitude: Interval) -> None:
        self._select(longitude=longitude, latitude=latitude)

    def _keep_type(self, kind: str | None) -> None:
        self._select(event_types=kind)

    def _draw_magnitudes(self, snapshot: Snapshot) -> None:
        catalog = snapshot.selected
        for plot, scale in ((self.by_time, "date"), (self.by_number, "number")):
            with plot.drawing(time_axis(catalog, scale, 7), charts.magnitude_axis(catalog)):
                charts.draw_magnitudes(plot, charts.observed_and_added(catalog))
                plot.horizontal("mc", snapshot.mc, palette.ALERT)
                plot.key("Mc", palette.ALERT)

    def _draw_map(self, snapshot: Snapshot) -> None:
        charts.draw_map(self.map, charts.observed_and_added(snapshot.selected))

    def _say_selection(self, snapshot: Snapshot) -> None:
        self.selection.say(f"{describe_selection(snapshot)} Drag a box on a plot to crop.")

    def _show_report(self, snapshot: Snapshot) -> None:
        catalog, source = snapshot.given("catalog"), snapshot.given("example")
        lines = [*([source.description] if source else []), *catalog.report]
        self.report.html.value = "".join(f'<p class="cf-faint">{escape(x)}</p>' for x in lines)

        types = pd.Series(catalog.extra.get("event_type", ())).fillna("").value_counts()
        options = {
            f"{kind or 'no type'} ({n:,})": kind for kind, n in types[:_MOST_EVENT_TYPES].items()
        }
        kept = snapshot.given("selection").get("event_types", ())
        chosen = kept[0] if len(kept) == 1 and kept[0] in options.values() else None
        self.event_type.show(chosen, {"all": None, **options})
        set_visible(self.event_type, len(types) > 1)

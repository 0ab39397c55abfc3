"""The Catalog panel: open a catalog, find a sequence in it, and select its events."""

from functools import cached_property, partial
from typing import Any

from ... import palette
from ...errors import CatalogError
from ...examples.by_name import example, example_names
from ...examples.real import REAL_SEQUENCES
from ...geography import outline_of
from ...magnitudes import snap
from ...plots import events as charts
from ...plots.time_axes import time_axis
from ...study.carry import picking, selecting
from ...study.selection import PLACE_LIMITS
from ...study.snapshot import Snapshot
from ...study.summary import describe_selection
from .. import elements as el
from ..card import Finding, Text, grid, row, styled
from ..controls.brush import BoxBrush, Interval
from ..controls.download_form import DownloadForm
from ..controls.opener import Opener
from ..inputs import Choice, button, set_visible, text_box, toggle_visible
from ..panel import Panel
from ..plotting.map import Kinds, Map
from ..plotting.plot import Plot
from .catalog_limits import Limits
from .catalog_notes import ReadingNotes
from .catalog_sequences import SequenceList
from .defects import all_defects_html

_ABOUT_MAP = (
    "Each dot is an epicentre, larger for a larger magnitude, and grey if it is not selected. "
    "Click a numbered pin to pick that sequence, or press Circle, Box or Polygon and draw an area. "
    "Stars are the largest shocks. Drag to pan, and scroll to zoom."
)
_ABOUT_TIME = (
    "Each dot is a selected event. A sequence shows as a tall streak, and a better network as a "
    "lower floor. Drag a box to keep its dates and the magnitudes above its lower edge."
)
_ABOUT_NUMBER = (
    "The same events, evenly spaced in their order, so that busy hours get the most room. Small "
    "events that were missed after a large shock leave a blank notch at the bottom."
)
_LEFT_BEHIND = "What you had set for the earlier events is automatic again. Undo brings it back."
_WITH_LIST, _WITHOUT_LIST = "minmax(250px, 29fr) 42fr 29fr", "1fr 1fr"


class CatalogPanel(Panel):
    """Open or download a catalog, pick one of its sequences, and select by time, place and depth.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    waits_for_choice = False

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
        self._form_slot = el.VBox()
        download = button("Download…", "From an FDSN service", self._toggle_form)
        undo = button("Undo", "Take back the last change", self.study.undo)
        clear = button("Clear selection", "Go back to the whole catalog", self._clear)
        self.limits = Limits(self._select, self.attempt)
        self.event_type = self.limits.event_type

        pick = partial(self.attempt, self._pick)
        self.sequences = SequenceList(pick)
        self.map = Map(
            about=_ABOUT_MAP,
            shapes=("circle", "box", "polygon"),
            on_draw=lambda area: self.attempt(self._select, dict.fromkeys(PLACE_LIMITS) | area),
            on_pin=pick,
        )
        self.by_time = Plot("Magnitude against time", about=_ABOUT_TIME)
        self.by_number = Plot("Magnitude against number", about=_ABOUT_NUMBER)
        for plot in (self.by_time, self.by_number):
            plot.figure.interaction = BoxBrush(plot, self._crop_time)
        self.opening, self.selection = Text(), Finding()
        self.notes = ReadingNotes(self.opener)
        self.report = self.notes.text
        self.defects = styled(el.HTML(), "cf-defects")

        self.watch(self._show_sequences)
        self.watch(self._say_selection, self.selection)
        self.watch(self._draw_map, self.map)
        self.watch(self._draw_magnitudes, self.by_time, self.by_number, lane="magnitudes")
        self.watch(self.notes.show, self.report, lane="choices")
        # Text that was refused stays in its box to be corrected, until something else is done.
        self.on_action(self.watch(self._show_limits, lane="choices").refresh)
        self.on_action(self.notes.show_zone)
        self.on_action(lambda: setattr(self.path, "value", ""))
        self.watch(self._show_defects, lane="defects")

        plots = grid("1fr", "1fr 1fr", self.by_time, self.by_number)
        self._grid = grid(_WITHOUT_LIST, "400px", self.sequences, self.map, plots)
        set_visible(self.sequences, False)
        sources = self.opener.upload, styled(self.path, "cf-path"), self.example, download
        self.lay_out(
            self.selection,
            row(*sources, undo, clear, self.notes, self.opening),
            self.opener.drawer,
            self._form_slot,
            self.limits,
            self._grid,
            self.defects,
            self.report,
        )

    @cached_property
    def form(self) -> DownloadForm:
        return DownloadForm(self)

    def _toggle_form(self) -> None:
        if self._form_slot.children:
            toggle_visible(self.form)
        else:
            self._form_slot.children = [self.form]

    def _open_path(self, change: Any) -> None:
        if change.new.strip():
            self.opener.open(change.new.strip())

    def _open_example(self, name: str | None) -> None:
        def open_it(snapshot: Snapshot) -> None:
            self.study.open(example(str(name)))
            self.opening.say("")

        if name is not None:
            self.example.show(None)
            self.opening.say("Opening…")
            self.once(open_it, self.opening)

    def _pick(self, index: int) -> None:
        sequences = self.study.sequences
        # A click may arrive just after another catalog was opened.
        if index < len(sequences):
            self._turn(picking(self.study, sequences[index]))

    def _select(self, limits: dict[str, Any]) -> None:
        self._turn(selecting(self.study, limits))

    def _clear(self) -> None:
        changes = selecting(self.study, dict.fromkeys(self.study.selection))
        self.attempt(self._turn, changes | {"whole_catalog": False})

    def _turn(self, changes: dict[str, Any]) -> None:
        self.study.update(**changes)
        if changes.keys() - {"selection", "whole_catalog", "time_axes"}:
            self.notify(f'<p class="cf-faint">{_LEFT_BEHIND}</p>')

    def _crop_time(self, times: Interval, magnitudes: Interval) -> None:
        start, end = (round(day * 86_400) / 86_400 for day in times)
        # The top of the box is ignored: a catalog without its largest shocks cannot be modelled.
        least = float(snap(magnitudes[0], max(self.study.catalog.magnitude_step, 0.1)))
        self.attempt(self._select, {"start": start, "end": end, "min_magnitude": least})

    def _show_sequences(self, snapshot: Snapshot) -> None:
        sequences = snapshot.sequences
        self.sequences.show(sequences, snapshot.given("selection"))
        set_visible(self.sequences, len(sequences) > 1)
        self._grid.layout.grid_template_columns = (
            _WITH_LIST if len(sequences) > 1 else _WITHOUT_LIST
        )

    def _say_selection(self, snapshot: Snapshot) -> None:
        sentence, sequences = describe_selection(snapshot), snapshot.sequences
        if name := self.sequences.picked_name:
            sentence = f"{name}: {sentence}"
        elif len(sequences) > 1 and not snapshot.given("selection"):
            sentence += f" Click one of its {len(sequences):,} sequences, or draw an area."
        self.selection.say(sentence)

    def _draw_map(self, snapshot: Snapshot) -> None:
        selection = snapshot.given("selection")
        outline = outline_of(selection) or None
        has_pins = len(snapshot.sequences) > 1 and outline is None
        shown: dict[str, Any] = {
            "outline": outline,
            "pins": self.sequences.pins if has_pins else (),
        }
        whole = snapshot.repaired
        try:
            events = snapshot.selected
        except CatalogError:  # which the first line explains. The map stays, to draw another area.
            return self.map.show(whole, colours=Kinds({}), **shown)
        return self.map.show(events, behind=whole if selection else None, **shown)

    def _draw_magnitudes(self, snapshot: Snapshot) -> None:
        catalog = snapshot.selected
        # One Mc means nothing for a whole region over decades.
        mc = None if snapshot.awaits_choice else snapshot.mc
        layers = charts.observed_and_added(catalog)
        for plot, scale in ((self.by_time, "date"), (self.by_number, "number")):
            with plot.drawing(time_axis(catalog, scale, 7), charts.magnitude_axis(catalog)):
                charts.draw_magnitudes(plot, layers)
                if mc is not None:
                    plot.horizontal("mc", mc, palette.ALERT)
                    plot.key("Mc", palette.ALERT)

    def _show_defects(self, snapshot: Snapshot) -> None:
        self.defects.value = all_defects_html(snapshot)

    def _show_limits(self, snapshot: Snapshot) -> None:
        self.limits.show(snapshot.repaired, snapshot.given("selection"))

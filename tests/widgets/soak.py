"""Random use of the workbench, checked against a fresh one, for a test and the longer benchmark."""

import re
import time
from io import BytesIO

import ipywidgets as w
import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.widgets.controls.brush import TimeBrush
from catalogfill_widgets.widgets.controls.forecast_start import StartControl
from catalogfill_widgets.widgets.inputs import Choice, Slider, is_visible
from catalogfill_widgets.widgets.panel import Panel
from catalogfill_widgets.widgets.plotting.map import Map
from catalogfill_widgets.widgets.plotting.plot import Plot
from tests.networks import network
from tests.widgets.helpers import brush, click, drag, settle

#: These take under a second on the small catalogs below.
QUICK_TABLES = ("The answer", "ETAS estimates", "Region", "Mc through time", "Aftershock forecast")
_VIEW_SLIDERS = ("Large M ≥", "By a shock of magnitude", "Parent magnitude", "Wait (days)")
QUICK_VIEWS = ("Catalog", "Completeness", "Replenish")


def uploads():
    """A region of several sequences, and one sequence with a gap and with no time zone."""
    planted = [(1500, 6.8, 0, 0, 300, 12), (400, 6.5, 2, -1.5, 250, 6), (2500, 6.4, -2, 2, 200, 4)]
    sequence = cf.example("sequence").observed.select(min_magnitude=3, start=60, end=200)
    files = {}
    for name, catalog in {
        "region": network(0, planted=planted, background=300),
        "one": sequence,
    }.items():
        table = catalog.to_dataframe().drop(columns="added")
        files[f"{name}.csv"] = table.assign(time=table.time.dt.tz_localize(None)).to_csv(
            index=False
        )
    return files


def upload(name, text):
    file = BytesIO(text.encode())
    file.name = name
    return file


def in_sight(widget, kind):
    """The widgets of a kind that a user sees: none in a hidden tab, drawer or waiting panel."""
    if not is_visible(widget):
        return
    if isinstance(widget, kind):
        yield widget
    children = getattr(widget, "children", ())
    if isinstance(widget, w.Tab):
        children = [children[widget.selected_index]]
    elif isinstance(widget, Panel) and widget.is_waiting:
        children = [widget._notice]
    for child in children:
        yield from in_sight(child, kind)


class User:
    """Acts through the controls that are in sight, without waiting for the screen."""

    def __init__(self, bench, rng, views=QUICK_VIEWS):
        self.bench, self.rng, self.views, self.files = bench, rng, views, uploads()
        self.log = []

    def act(self):
        name = self.rng.choice(
            list(_WEIGHTS), p=np.divide([*_WEIGHTS.values()], sum(_WEIGHTS.values()))
        )
        # Little else can be done while a region waits for one of its sequences to be picked.
        if self.bench.study.awaits_choice and self.rng.random() < 0.5:
            name = "pick"
        self.log.append(str(name))
        self.bench._page._handle_custom_msg({"press": True}, [])
        getattr(self, name)()
        time.sleep(self.rng.uniform(0, 0.05))

    def _any(self, items):
        items = list(items)
        return items[self.rng.integers(len(items))] if items else None

    def _seen(self, kind):
        return self._any(in_sight(self.bench.tabs, kind))

    def _catalog_tab(self):
        panel = self.bench.tabs.show("Catalog")
        settle(self.bench.study)
        return panel

    def slide(self):
        if control := self._seen(Slider):
            self.log[-1] += f" {control.label}"
            for _ in range(3):
                control.slider.value = self._any(range(control.slider.min, control.slider.max + 1))

    def choose(self):
        choices = (c for c in in_sight(self.bench.tabs, Choice) if "Examples…" not in c.options)
        if choice := self._any(choices):
            choice.value = self._any(choice.options)
            self.log[-1] += f" {choice.value}"

    def drag(self):
        editors = self.bench.tabs.show("Replenish").plots.editors
        drag(self._any(editors), self._any(range(8)), *self.rng.uniform(-0.1, 1.1, (3, 2)))

    def sketch(self):
        """Begin a part, and leave it unfinished."""
        plots = self.bench.tabs.show("Replenish").plots
        plots.tool.value = "Draw a part"
        for _ in range(self._any([1, 2, 4])):
            click(plots.events, *self.rng.random(2))
        self._any([self.undo, self.reset])()

    def brush(self):
        if strip := self._seen(TimeBrush):
            brush(strip, *self.rng.random(self._any([1, 2, 2, 2])))

    def undo(self):
        self.bench.study.undo()

    def redo(self):
        self.bench.study.redo()

    def reset(self):
        self.bench.study.reset()

    def turn(self):
        panel = self.bench.tabs.show(self._any(self.views))
        if hasattr(panel, "tabs"):
            panel.tabs.show(self._any(panel.tabs.titles))

    def open(self):
        self.bench.opener.open(upload(*self._any(self.files.items())))

    def rezone(self):
        self._catalog_tab().notes.timezone.value = self._any(["UTC", "Asia/Tokyo", "Europe/Rome"])

    def pick(self):
        self._catalog_tab().sequences.view._handle_custom_msg({"index": self._any(range(3))}, [])
        self.turn()

    def select(self):
        box = self._catalog_tab().limits.boxes["min_magnitude"]
        box.value = self._any(["", "", "2.4", "3.2", "9"])
        self.turn()

    def err(self):
        """Make a mistake, and go on to something else."""
        if self.rng.random() < 0.3:
            self._catalog_tab().limits.boxes["start"].value = "soon"
        elif self.rng.random() < 0.4:
            self.bench.opener.open(upload("damaged.catalogfill", "PK nonsense"))
        elif control := self._any(
            s for s in in_sight(self.bench.tabs, Slider) if s.label in ["b", "H", "Window", "Days"]
        ):
            control.box.value = 0
        self._any([self.undo, self.reset])()


_WEIGHTS = {"slide": 6, "choose": 4, "drag": 2, "brush": 2, "turn": 4, "undo": 3, "pick": 3}
_WEIGHTS |= dict.fromkeys(("sketch", "redo", "reset", "open", "rezone", "select", "err"), 1)


def sight(bench):
    """All that is in sight, by a name that says where a difference lies."""
    seen, blank = (
        {},
        [x.box for x in in_sight(bench, StartControl) if "cf-unknown" in x._dom_classes],
    )
    for kind, read in {
        # This note tells of the last action, which a fresh study did not have.
        w.HTML: lambda html: "" if "Undo brings it back" in html.value else html.value,
        w.Text: lambda box: box in blank or box.value,
        Slider: lambda slider: "cf-unknown" in slider._dom_classes or slider.value,
        Choice: lambda choice: (choice.value, choice.options),
        TimeBrush: lambda strip: np.round(
            [] if strip.brush.selected is None else strip.brush.selected, 9
        ).tolist(),
        Plot: _picture,
        Map: lambda each: [getattr(each.view, name) for name in _MAP_LAYERS],
    }.items():
        for number, widget in enumerate(in_sight(bench, kind)):
            name = getattr(widget, "title", "") or getattr(widget, "label", "")
            seen[f"{kind.__name__} {number} {name}"] = read(widget)
    return seen


_MAP_LAYERS = ("events", "added", "behind", "field", "outline", "pins")


def _picture(plot):
    marks = sorted(
        (m.x.round(3).tobytes(), m.y.round(3).tobytes()) for m in plot.figure.marks[1:] if len(m.x)
    )
    return bytes(plot.figure.raster.image.value), marks


def exported(bench, what):
    """The file that Export gives, or else what it says."""
    files = []
    bench.download.save = lambda name, content: files.append(content)
    bench.export.what.value = what
    if "PNG" in bench.export.format.options:
        bench.export.format.value = "PNG"
    bench.export._start()
    bench.study.wait(600)
    said = bench.export.state._message.value
    bench.export.state.clear()
    bench.export.state.clear_message()
    assert len(files) == (not said) and "Unexpected" not in said, (what, said)
    return files or said


def watched(source):
    """A workbench with both of its drawers open."""
    bench = cf.Workbench(source)
    bench._toggle_export()
    bench.script.toggle()
    return bench


def twin_of(bench):
    """A new workbench on what Save gives, turned to the same view."""
    study = cf.Study(BytesIO(bench.study.to_bytes()))
    # A saved study no longer knows the file that it was read from.
    study.update(**{x: bench.study.given(x) for x in ("catalog", "loader", "example", "repairs")})
    twin, title = watched(study), bench.tabs.titles[bench.tabs.selected_index]
    settle(study)
    panel = twin.tabs.show(title)
    if hasattr(panel, "tabs"):
        panel.tabs.selected_index = bench.tabs.panels[title].tabs.selected_index
    settle(study)
    # What is no part of the study, such as the mouse's tool, is set by hand.
    revision = study.revision
    for own, other in zip(*(list(in_sight(x.tabs, Choice)) for x in (bench, twin)), strict=False):
        if own.value in other.options:
            other.value = own.value
    for own, other in zip(*(list(in_sight(x.tabs, Slider)) for x in (bench, twin)), strict=False):
        if own.label in _VIEW_SLIDERS and "cf-estimated" not in own.box._dom_classes:
            other.box.value = own.value + 0.01
            other.box.value = own.value
    assert study.revision == revision, "a list shows a value that the study does not have"
    settle(study)
    return twin


def differences(bench, rng, tables=QUICK_TABLES, most_exports=None):
    """The parts of the screen, and the exports, that differ from those of a fresh study."""
    # This export is asked for while the last action is still being drawn.
    plots = [what for what in bench.export.what.options if what.startswith("Plot")]
    files = {what: exported(bench, what) for what in rng.permutation(plots)[:1]}
    for plot in in_sight(bench, Plot):
        plot.press("Blur")
    settle(bench.study)
    bench.script._copy()
    twin = twin_of(bench)
    try:
        twin.script._copy()
        offers = [x for x in bench.export.what.options if x.startswith(("Plot", "Replenished"))]
        offers += [f"Table: {name}" for name in tables]
        files = {what: file for what, file in files.items() if what in offers}
        for what in rng.permutation(offers)[:most_exports]:
            files.setdefault(what, None)
        wrong = []
        for what, file in files.items():
            if (file or exported(bench, what)) != exported(twin, what):
                wrong.append((what, file))
        settle(bench.study), settle(twin.study)
        own, other = sight(bench), sight(twin)
        wrong += [
            (key, own.get(key), other.get(key))
            for key in own | other
            if own.get(key) != other.get(key)
        ]
        texts = (
            text for key, text in own.items() if key.startswith("HTML") and "<pre>" not in text
        )
        wrong += [
            x
            for text in texts
            for x in re.findall(r"\d\.\d{9,}.{0,20}", re.sub("<[^>]*>", "", text))
        ]
        return wrong
    finally:
        twin.close()
        twin.study.wait(600)

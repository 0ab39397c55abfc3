"""Use the panels as their controls do, without a browser."""

import json
import re
from html import escape, unescape

import ipywidgets as w
import numpy as np

from catalogfill_widgets.widgets.inputs import Slider
from catalogfill_widgets.widgets.plotting.plot import Plot

PATIENCE = 300


def settle(study):
    """Wait for the panels, and return the sentences of those that could not be drawn."""
    assert study.wait(PATIENCE)
    statuses = [s.status for s in study._worker._subscriptions if s._active]
    problems = {status.message for status in statuses if status.state == "failed"}
    assert [text for text in problems if text.startswith("Unexpected")] == []
    return problems


def within(widget, kind):
    """The widgets of a kind in a panel, in a fixed order."""
    found = {widget: None} if isinstance(widget, kind) else {}
    for child in getattr(widget, "children", ()):
        found |= dict.fromkeys(within(child, kind))
    return list(found)


def screen(panel):
    """All that a panel shows: its texts, slider values, rasters and marks."""
    plots = within(panel, Plot)
    marks = [m for plot in plots for m in plot.figure.marks[1:] if len(m.x)]
    return {
        "texts": [html.value for html in within(panel, w.HTML) if "⚠" not in html.value[:30]],
        "values": [s.box.value for s in within(panel, Slider) if s.layout.display != "none"],
        "rasters": [bytes(plot.figure.raster.image.value) for plot in plots],
        "marks": sorted((mark.x.tobytes(), mark.y.tobytes()) for mark in marks),
    }


def drag(editor, handle, *points):
    """Send the messages that a browser sends for one drag."""
    events = [("drag_start", points[0]), *(("drag", p) for p in points), ("drag_end", points[-1])]
    for name, (x, y) in events:
        message = {"event": name, "index": handle, "point": {"x": x, "y": y}}
        editor.handles._handle_custom_msg(message, [])


def click(plot, x, y):
    plot.figure.raster._handle_custom_msg(
        {"event": "element_click", "data": {"click_x": x, "click_y": y}}, []
    )


def brush(strip, *ends):
    """Drag over a strip between two places, or with one click on it."""
    strip.brush.brushing = True
    strip.brush.selected = np.array(ends) if len(ends) == 2 else None
    strip.brush.brushing = False


def take_advice(panel, label):
    """Press the button that a warning or an error offers."""
    shown = "".join(html.value for html in within(panel, w.HTML))
    offer = re.search(f'data-changes="([^"]*)">{re.escape(escape(label))}<', shown)
    assert offer, f"no button {label!r}"
    panel._page._handle_custom_msg({"changes": json.loads(unescape(offer[1]))}, [])


def live_widgets():
    return len(w.widgets.widget._instances)

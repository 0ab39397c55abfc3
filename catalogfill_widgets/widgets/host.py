"""All that differs on Colab, which has ipywidgets 7 and bqplot 0.12, and all use of their privates.

Both versions of bqplot take ``orientation`` for an axis, so that needs nothing here.
"""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import bqplot as bq
import ipywidgets as w
import traitlets
from IPython.display import display
from ipywidgets.widgets import trait_types
from ipywidgets.widgets import widget as protocol

IS_IPYWIDGETS_7 = w.__version__.startswith("7.")
#: Arguments for a figure. The older bqplot has no toolbar to turn off.
NO_TOOLBAR = {"display_toolbar": False} if hasattr(bq.Figure, "display_toolbar") else {}

#: These take the binary values out of a state, as the protocol wants, and put them back.
remove_buffers, put_buffers = protocol._remove_buffers, protocol._put_buffers


def loses_messages_from_threads() -> bool:
    """Colab is reported to: googlecolab/colabtools, issue 3373."""
    return "google.colab" in sys.modules


def is_voila() -> bool:
    """Each reload of its page starts another kernel, in a folder that all visitors share."""
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def display_widget(widget: w.Widget, text: str) -> None:
    """Show a widget in the running cell, with the text that stands in where it cannot run."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    display({"application/vnd.jupyter.widget-view+json": view, "text/plain": text}, raw=True)


def running_cell(request: dict[str, Any]) -> str | None:
    """The id of the cell that a request to the kernel runs, where the page gives one."""
    metadata = request.get("metadata", {})
    return metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")


def theme_color(variable: str, fallback: str) -> str:
    """A colour of the page's theme, which ipywidgets 7 would refuse if it were not told of it."""
    color = f"var({variable}, {fallback})"
    if IS_IPYWIDGETS_7:
        trait_types._color_names.append(color)
    return color


def tooltip_argument(kind: type[w.Widget]) -> str:
    """In ipywidgets 7 most controls have a tooltip on their label alone. page.js spreads it."""
    return "tooltip" if hasattr(kind, "tooltip") else "description_tooltip"


def synced_list() -> Any:
    """A trait. Colab's traitlets cannot be told what a list holds."""
    return traitlets.List().tag(sync=True)


def name_tabs(tabs: w.Tab, titles: Sequence[str]) -> None:
    if IS_IPYWIDGETS_7:
        for index, title in enumerate(titles):
            tabs.set_title(index, title)
    tabs.titles = tuple(titles)


def on_new_widget(callback: Callable[[w.Widget], None]) -> None:
    """Call this for each widget before it is sent to the page. Another library may listen too."""
    earlier = w.Widget._widget_construction_callback or (lambda widget: None)

    def tell_both(widget: w.Widget) -> None:
        callback(widget)
        earlier(widget)

    w.Widget.on_widget_constructed(tell_both)


def put_off_opening(widget: w.Widget) -> None:
    """Give a new widget a comm of which the page knows nothing until ``open_now``."""
    if IS_IPYWIDGETS_7:
        from ipykernel.comm import Comm as create_comm
    else:
        from comm import create_comm  # type: ignore[assignment]
    channel: Any = create_comm(target_name="jupyter.widget", primary=False)
    channel._closed = True
    widget.comm = channel


def open_now(widget: w.Widget) -> None:
    state, paths, buffers = remove_buffers(widget.get_state())
    data = {"state": state, "buffer_paths": paths}
    widget.comm.open(data, {"version": w.__protocol_version__}, buffers)

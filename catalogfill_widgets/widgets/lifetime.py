"""Closing widgets. A widget lives until it is closed, however unreachable it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import ipywidgets as w
from IPython import get_ipython

from .host import running_cell

# The panels that each notebook cell made, and in which of its runs.
_made_by_cell: dict[str, tuple[int, list[w.Widget]]] = {}
_is_part: ContextVar[bool] = ContextVar("is_part", default=False)


def close_with_parts(root: w.Widget) -> None:
    """Close the children, marks, scales, layouts and styles of a widget that is closing."""
    for part in list(parts_of(root)):
        # A part with no comm is closed already, or is closing further up.
        if part.comm is not None:
            close_all(part)


def close_all(widget: w.Widget) -> None:
    widget.close()
    close_with_parts(widget)


def parts_of(widget: w.Widget, *, with_owned: bool = True) -> Iterator[w.Widget]:
    """The widgets that one holds in its traits, and those that it lists in ``owned``."""
    if with_owned:
        yield from getattr(widget, "owned", ())
    for name in widget.keys:
        yield from widgets_in(getattr(widget, name))


def widgets_in(value: Any) -> Iterator[w.Widget]:
    if isinstance(value, w.Widget):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from widgets_in(item)


@contextmanager
def making_parts() -> Iterator[None]:
    """Panels made here close with the panel that holds them, whichever cell is running."""
    token = _is_part.set(True)
    try:
        yield
    finally:
        _is_part.reset(token)


def replace_earlier_run(panel: w.Widget) -> None:
    """When a cell makes a panel, close those that its last run made, and free their work."""
    shell = get_ipython()
    request = shell.kernel.get_parent() if hasattr(shell, "kernel") else {}
    cell = running_cell(request)
    if cell is None or _is_part.get():
        return
    run, panels = _made_by_cell.get(cell, (None, []))
    if run != shell.execution_count:
        for earlier in panels:
            earlier.close()
        panels = []
    _made_by_cell[cell] = shell.execution_count, [*panels, panel]

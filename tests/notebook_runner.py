"""Run the notebooks in a real kernel, for the tests and the benchmark."""

import re
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(path.stem for path in FOLDER.glob("*.ipynb"))
_PATIENCE = 600

# A panel works in the background, and shows its failures as sentences, not as a cell's error.
_SETTLE = f"""
import ipywidgets as _w
from catalogfill_widgets.widgets.panel import Panel as _Panel

_panels = [each for each in _w.widgets.widget._instances.values() if isinstance(each, _Panel)]
assert all(each.study.wait({_PATIENCE}) for each in _panels)
_statuses = [work.status for each in _panels for work in each._subscriptions]
problems = {{status.message for status in _statuses if status.state == "failed"}}
"""
_CLOSE = """
import ipywidgets as _w
_w.Widget.close_all()
%reset -f
"""


def stored(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def read(name, catalog=None):
    """A notebook that needs no network. A ``catalog`` file takes the place of its example.

    Without one, the practical runs on a simulated sequence.
    """
    notebook = stored(name)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    if name.startswith("practical"):
        source = f"cf.read_catalog({str(catalog)!r})" if catalog else "cf.example().observed"
        cell.source, count = re.subn(
            r'cf.example\("ridgecrest"\).observed', lambda _: source, cell.source
        )
        assert count == 1
    elif catalog:
        real = f"cf.Example('real', '', cf.read_catalog({str(catalog)!r}), 2.0)"
        source = f"cf.read_catalog({str(catalog)!r})"
        cell.source, count = re.subn(
            r"(\w+) = .*  # simulated; (?:for a real one,|or) (.*)",
            lambda line: f"{line[1]} = {real if line[2].startswith('cf.example') else source}",
            cell.source,
        )
        assert count == 1
    return notebook


@contextmanager
def kernel():
    manager = AsyncKernelManager(kernel_name="python3")
    try:
        yield manager
    finally:
        if manager.has_kernel:
            run_sync(manager.shutdown_kernel)(now=True)


def execute(notebook, manager, folder, then=""):
    """Run a notebook in a folder, wait for its panels, run ``then``, and return all the outputs.

    ``then`` sees the notebook's names, and ``problems``: what its panels say they cannot do.
    """
    first = f"{_CLOSE}\n__import__('os').chdir({str(folder)!r})"
    cells = [first, *(c.source for c in notebook.cells if c.cell_type == "code"), _SETTLE, then]
    book = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    client = NotebookClient(book, km=manager, timeout=_PATIENCE, store_widget_state=False)
    try:
        client.execute()
    finally:
        if client.kc is not None:
            client.kc.stop_channels()
    return [output for cell in book.cells for output in cell.outputs]

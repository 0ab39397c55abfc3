"""JupyterLab, with the notebook's kernel made ready while the browser loads the page."""

import json
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from ..errors import CatalogError

_LEAST_VERSIONS = {"jupyterlab": 4, "ipywidgets": 8}
# It binds no name, and leaves no trace in the notebook.
_WARM_UP = "__import__('catalogfill_widgets.cli.kernels', fromlist=['_']).warm_up_first_screen()"


def check_versions() -> None:
    """An environment that had Notebook 6 or ipywidgets 7 keeps them when this is installed."""
    for name, least in _LEAST_VERSIONS.items():
        try:
            is_recent = int(version(name).partition(".")[0]) >= least
        except PackageNotFoundError:
            is_recent = False
        if not is_recent:
            raise CatalogError(
                f"`catalogfill lab` needs {name} {least} or later. Install this package in a new "
                "environment, or run cf.Workbench() in the notebook that you have, such as Colab."
            )


def launch(notebook: Path, flags: list[str]) -> None:
    # jsonschema can do without this parser of addresses, which takes half of the server's start.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from jupyterlab.labapp import LabApp

    server = LabApp.initialize_server(argv=[str(notebook), *flags])
    server.io_loop.add_callback(_prepare_kernel, server, notebook)
    server.start()


async def _prepare_kernel(server: Any, notebook: Path) -> None:
    """The page finds this session by its path. Should this fail, the page starts its own."""
    try:
        session = await server.session_manager.create_session(
            path=notebook.resolve().relative_to(Path(server.root_dir).resolve()).as_posix(),
            name=notebook.name,
            type="notebook",
            kernel_name=json.loads(notebook.read_bytes())["metadata"]["kernelspec"]["name"],
        )
        client = server.kernel_manager.get_kernel(session["kernel"]["id"]).client()
        client.start_channels(iopub=False, stdin=False, hb=False, control=False)
        try:
            await client.execute(_WARM_UP, silent=True, stop_on_error=False, reply=True)
        finally:
            client.stop_channels()
    except Exception:
        server.log.debug("The kernel was not made ready.", exc_info=True)

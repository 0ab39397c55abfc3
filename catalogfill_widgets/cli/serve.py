"""``catalogfill lab`` and ``catalogfill app``: the workbench in a browser."""

import os
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import CatalogError
from . import lab_app
from .arguments import READING, given
from .console import waiting
from .kernels import compile_on_first_use
from .starter import (
    app_code,
    exercises_code,
    notebook_text,
    source_code,
    starter_notebook,
    workbench_code,
)

_LAB_SETTINGS = {
    # In a container there is often no other user.
    "ServerApp.allow_root": True,
    # The next three would each reach for the network.
    "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "LabApp.news_url": None,
    "LabApp.extension_manager": "readonly",
    # This one runs the notebook's first cell.
    "LabApp.extra_labextensions_path": Path(__file__).with_name("labextensions"),
}
_APP_SETTINGS = {
    # Every visit starts a kernel. One whose page has gone is ended after ten minutes.
    "MappingKernelManager.cull_idle_timeout": 600,
    "MappingKernelManager.cull_interval": 60,
}


def serve_lab(arguments: Namespace) -> None:
    lab_app.check_versions()
    file, folder = _checked_file(arguments), Path.cwd()
    if file is not None and file.is_relative_to(folder):
        file = file.relative_to(folder)  # The notebook still works if the folder moves.
    reading = given(arguments, READING)
    notebook = starter_notebook(folder, file, reading)
    os.environ["CATALOGFILL_STARTER"] = workbench_code(source_code(file, reading))
    if not arguments.no_compile:
        compile_on_first_use(has_kernel=True)

    # The printed address, too, must lead to the notebook: over SSH no browser opens by itself.
    settings = _LAB_SETTINGS | {"LabApp.default_url": f"/lab/tree/{notebook.name}"}
    lab_app.launch(notebook, _flags(arguments, "ServerApp", settings))


def serve_app(arguments: Namespace) -> None:
    if find_spec("voila") is None:
        raise CatalogError(
            "`catalogfill app` needs Voila, which is the app extra. Install it with "
            "`pip install voila`, or use `catalogfill lab`."
        )
    file, reading = _checked_file(arguments), given(arguments, READING)
    if arguments.exercises and file is not None:
        from ..io.read import read_catalog
        from ..teaching.exercises.record import RealRecord

        # A catalog that is too small is refused now, and not on each student's page.
        RealRecord.of(read_catalog(file, **reading))
    source = source_code(file, reading)
    if not arguments.no_compile:
        compile_on_first_use()

    from .voila_app import WorkbenchApp

    # Voila serves the pictures and scripts beside its notebook, so this one stands alone.
    with (
        TemporaryDirectory(prefix="catalogfill-") as folder,
        TemporaryDirectory(prefix="catalogfill-visits-") as visits,
    ):
        code = exercises_code(source) if arguments.exercises else app_code(source, visits)
        notebook = Path(folder) / "workbench.ipynb"
        notebook.write_text(notebook_text(code), encoding="utf-8")
        WorkbenchApp.launch_instance([str(notebook), *_flags(arguments, "Voila", _APP_SETTINGS)])


def _checked_file(arguments: Namespace) -> Path | None:
    """The FILE's full path, once it is known to open."""
    if arguments.file is None:
        if given(arguments, READING):
            raise CatalogError("The flags for reading a file need a FILE. Give one.")
        return None
    from .opening import open_study

    with waiting("Reading"):
        open_study(arguments)
    return Path(arguments.file).expanduser().absolute()


def _flags(arguments: Namespace, server: str, settings: dict[str, Any]) -> list[str]:
    """Our settings and the user's. The servers refuse a setting twice, so the user's prevails."""
    ours = {f"{server}.ip": arguments.ip, f"{server}.port": arguments.port} | settings
    if arguments.port is None:
        del ours[f"{server}.port"]
    theirs = {flag.lstrip("-").partition("=")[0] for flag in arguments.passed_on}
    flags = [f"--{name}={value}" for name, value in ours.items() if name not in theirs]
    return [*flags, *["--no-browser"] * arguments.no_browser, *arguments.passed_on]

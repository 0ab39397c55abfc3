"""The notebook that ``lab`` and ``app`` open."""

import json
import re
from pathlib import Path
from typing import Any

from ..errors import CatalogError

_LONGEST_STEM = 40
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_CODE = """\
import catalogfill_widgets as cf

bench = cf.Workbench({source})
study = bench.study
bench"""
_NEXT = """\
Every control is an attribute of `study`, and so is every result. In the cell below, try
`study.etas`, `study.replenished.to_dataframe()` or `cf.plot_overview(study.replenishment)`."""


def source_code(file: Path | None, reading: dict[str, Any]) -> str:
    """The argument of ``Workbench``. Literals keep any file name from being run as code."""
    if file is None:
        return ""
    options = "".join(f", {name}={value!r}" for name, value in reading.items())
    return f"cf.read_catalog({str(file)!r}{options})" if options else repr(str(file))


def workbench_code(source: str) -> str:
    return _CODE.format(source=source)


def app_code(source: str, folder: str) -> str:
    """The workbench of ``app``, which keeps each visit's study in the folder."""
    return (
        "import catalogfill_widgets as cf\n"
        "from catalogfill_widgets.cli.resume import resumed_workbench\n\n"
        f"resumed_workbench({folder!r}, lambda: {source or None})"
    )


def exercises_code(source: str) -> str:
    return f"import catalogfill_widgets as cf\n\ncf.ExercisePanel(catalog={source or None})"


def notebook_text(code: str, hint: str = "", **metadata: str) -> str:
    """A notebook of one cell of code. A hint comes with an empty cell in which to try it."""
    empty: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
    cells = [empty | {"source": code}]
    if hint:
        cells += [{"cell_type": "markdown", "source": hint}, empty | {"source": ""}]
    notebook = {
        "cells": [cell | {"id": f"cell-{n}", "metadata": {}} for n, cell in enumerate(cells)],
        "metadata": {"kernelspec": _KERNEL, "title": "catalogfill", **metadata},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1) + "\n"


def starter_notebook(folder: Path, file: Path | None, reading: dict[str, Any]) -> Path:
    """The notebook made earlier for this file, as the user left it, or else a new one."""
    source = source_code(file, reading)
    text = notebook_text(workbench_code(source), _NEXT, catalogfill_source=source)
    words = re.findall(r"[A-Za-z0-9_]+", file.stem[:_LONGEST_STEM]) if file else []
    stem, number = "-".join(["workbench", *words]), 1
    while True:
        path = folder / (f"{stem}-{number}.ipynb" if number > 1 else f"{stem}.ipynb")
        if _source_of(path) == source or _create(path, text):
            return path
        number += 1


def _source_of(path: Path) -> str | None:
    try:
        return json.loads(path.read_bytes())["metadata"]["catalogfill_source"]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _create(path: Path, text: str) -> bool:
    """Write a file, unless the name is taken."""
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    except OSError as error:
        raise CatalogError(
            f"Cannot write a notebook in {str(path.parent)!r}: {error.strerror}. "
            "Run the command in a folder of your own."
        ) from None
    return True

"""Everything that a study can start from, and the code with which a script loads it again."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any
from zipfile import ZipFile

from platformdirs import user_cache_path

from ..catalog import Catalog
from ..errors import CatalogError, warn_all
from ..examples.simulated import Example
from ..io.atomic import atomic_write
from ..io.read import read_catalog
from .file import SUFFIX, is_study_file, read_study, study_bytes
from .literals import code_arguments


@dataclass(frozen=True)
class CatalogFile:
    """A path or an upload, and the arguments that ``read_catalog`` needs for it."""

    file: Any
    options: Mapping[str, Any] = field(default_factory=dict)

    def rewound(self) -> Any:
        """The file, ready to be read. An upload is read whole each time."""
        if isinstance(self.file, BytesIO):
            self.file.seek(0)
        return self.file


class Loader(str):
    """The code that reads a file. It keeps its ``source``, to be read again with other options."""

    source: CatalogFile


def load(source: Any) -> dict[str, Any]:
    """The parameters that a source sets: the catalog, and code that loads it again if any can."""
    if isinstance(source, Catalog):
        return {"catalog": source}
    if isinstance(source, Example):
        call = f"cf.example({source.name!r}, seed={source.seed!r}).observed"
        loader = None if source.seed is None else call
        return {"catalog": source.observed, "example": source, "loader": loader}
    file = source.rewound() if isinstance(source, CatalogFile) else source
    source = source if isinstance(source, CatalogFile) else CatalogFile(source)
    if is_study_file(file):
        # A study that was saved before there was a choice was made of the whole catalog.
        values, call = {"whole_catalog": True, **read_study(file)}, "cf.Study({}{}).catalog"
    else:
        values, call = {"catalog": read_catalog(file, **source.options)}, "cf.read_catalog({}{})"
    if isinstance(file, str | PathLike):
        path = repr(str(Path(file).expanduser().resolve()))
    elif _is_upload(file):
        path = f"cf.find_upload({_base_name(file.name)!r}, {_digest(file.getvalue())!r})"
    else:
        return values
    values["loader"] = Loader(call.format(path, code_arguments(**source.options)))
    values["loader"].source = source
    return values


def is_same_file(first: str | None, second: str | None) -> bool:
    """Whether two loaders read one file in different ways."""
    if not (isinstance(first, Loader) and isinstance(second, Loader)):
        return False
    return first.source.file is second.source.file and first.source.options != second.source.options


def loading_code(loader: str | None, catalog: Catalog) -> list[str]:
    """Lines of a script that define ``catalog``. What is only in memory gets a copy on disk."""
    if not loader:
        content = study_bytes({"catalog": catalog, "example": None, "region": None})
        with ZipFile(BytesIO(content)) as archive:
            # The archive itself holds the time of writing, so it differs each time.
            digest = _digest(b"".join(map(archive.read, archive.namelist())))
        path = _keep(content, _kept_path(f"catalog{SUFFIX}", digest))
        return [
            "# This catalog came from no file, so a copy was kept. Share it with the script.",
            f"catalog = cf.Study({str(path)!r}).catalog",
        ]
    if isinstance(loader, Loader) and _is_upload(file := loader.source.file):
        _keep(file.getvalue(), _kept_path(file.name, _digest(file.getvalue())))
        note = "# To run this on another computer, put the uploaded file in the working folder."
        return [note, f"catalog = {loader}"]
    return [f"catalog = {loader}"]


def find_upload(name: str, digest: str) -> Path:
    """The path of a file that was uploaded to a workbench, for the scripts of "Copy as Python".

    It is the file of this name in the working folder, or else the copy that was kept on the
    computer where the script was made. So one script runs there, and wherever the file is sent.

    Parameters
    ----------
    name
        The file's name.
    digest
        The first 12 digits of its SHA-256, which tell it from another file of that name.
    """
    beside = Path(name)
    for path in (beside, _kept_path(name, digest)):
        if path.is_file() and _digest(path.read_bytes()) == digest:
            return path
    if not beside.is_file():
        raise CatalogError(f"This script needs the file {name!r}. Put it in {Path.cwd()}.")
    warn_all([f"{name!r} has changed since this script was made, so the results may differ."])
    return beside


def _is_upload(file: Any) -> bool:
    return isinstance(file, BytesIO) and bool(_base_name(getattr(file, "name", "")))


def _base_name(name: str) -> str:
    """Without folders, in the spelling of any system."""
    return PureWindowsPath(str(name)).name.removeprefix("..")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _kept_path(name: str, digest: str) -> Path:
    folder = user_cache_path("catalogfill_widgets", appauthor=False) / "copies"
    return folder / digest / _base_name(name)


def _keep(content: bytes, path: Path) -> Path:
    if not path.is_file():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(content)
    return path

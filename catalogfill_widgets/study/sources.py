"""Everything that a study can start from."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..catalog import Catalog
from ..examples.simulated import Example
from ..io.read import read_catalog
from .file import is_study_file, read_study


def load(source: Any) -> dict[str, Any]:
    """The parameters that a source sets: the catalog, and code that loads it again if any can."""
    if isinstance(source, Catalog):
        return {"catalog": source}
    if isinstance(source, Example):
        call = f"cf.example({source.name!r}, seed={source.seed!r}).observed"
        loader = None if source.seed is None else call
        return {"catalog": source.observed, "example": source, "loader": loader}
    if is_study_file(source):
        values, call = read_study(source), "cf.Study({!r}).catalog"
    else:
        values, call = {"catalog": read_catalog(source)}, "cf.read_catalog({!r})"
    if isinstance(source, str | PathLike):
        values["loader"] = call.format(str(Path(source).expanduser().resolve()))
    return values

"""The study file: a zip archive of one JSON manifest and the catalog's columns.

A released version of the format is read for good. To change it, raise ``VERSION``, convert older
manifests in ``_unpack``, and keep a file of each version under ``tests/study/files``.
Each version has more parameters, whose defaults keep the meaning of older files. Version 3 also
keeps a catalog's outages and source files, and each note of its report as data.
"""

import json
import re
import zlib
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..catalog import Catalog
from ..completeness.boundary import Region
from ..completeness.helmstetter import Helmstetter
from ..completeness.steps import StepCurve
from ..errors import Advice, CatalogError
from ..examples.hawkes import HAWKES_EXAMPLES
from ..examples.simulated import Example
from ..io.limits import MAX_BYTES
from ..models.etas.parameters import EtasParameters
from .memory import Values

VERSION = 3
SUFFIX = ".catalogfill"

_FOLDER = "catalogfill"
_MANIFEST = f"{_FOLDER}/study.json"
# A zip file names its first member at this byte.
_FIRST_NAME_AT = 30
_CURVES = {
    "helmstetter": (Helmstetter, ("shocks", "g", "h", "floor", "b_value")),
    "steps": (StepCurve, ("edges", "levels", "floor", "b_value")),
}
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError)
_BAD_CONTENT = (AttributeError, LookupError, TypeError, ValueError)


def study_bytes(values: Values, shown: Values | None = None) -> bytes:
    """The content of a study file. `read_study` gives ``shown`` back under that name."""
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        # The loader is code, and code never travels in a file.
        parameters = {name: value for name, value in values.items() if name != "loader"}
        manifest = {
            "version": VERSION,
            "catalog": pack_catalog(parameters.pop("catalog"), archive, f"{_FOLDER}/catalog"),
            "example": _pack_example(parameters.pop("example"), archive),
            "region": _pack_region(parameters.pop("region")),
            "parameters": parameters,
            "shown": shown or {},
        }
        archive.writestr(_MANIFEST, json.dumps(manifest))
    return file.getvalue()


def is_study_file(source: Any) -> bool:
    """Whether a path or a file in memory is a study, by its content or else by its suffix."""
    size = _FIRST_NAME_AT + len(_FOLDER)
    if isinstance(source, BytesIO):
        name, head = getattr(source, "name", ""), bytes(source.getbuffer()[:size])
    elif isinstance(source, str | PathLike) and _is_file(source):
        with Path(source).expanduser().open("rb") as file:
            name, head = source, file.read(size)
    else:
        return False
    return str(name).endswith(SUFFIX) or head[:2] + head[_FIRST_NAME_AT:] == f"PK{_FOLDER}".encode()


def _is_file(path: str | PathLike[str]) -> bool:
    try:
        return Path(path).expanduser().is_file()
    except (OSError, RuntimeError):
        return False


def read_study(source: BytesIO | str | PathLike[str]) -> dict[str, Any]:
    """The parameters that a study file holds."""
    try:
        with ZipFile(
            source if isinstance(source, BytesIO) else Path(source).expanduser()
        ) as zipped:
            return _unpack(zipped)
    except CatalogError:
        raise
    except _DAMAGE + _BAD_CONTENT as error:
        raise CatalogError(
            f"The study file is damaged ({type(error).__name__}: {error}). Open another copy of "
            "it, or start again from its catalog."
        ) from None


def _unpack(archive: ZipFile) -> dict[str, Any]:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise CatalogError(
            f"The study file unpacks to more than {MAX_BYTES / 2**20:,.0f} MB. "
            "Save a study of a smaller catalog."
        )
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["version"] > VERSION:
        raise CatalogError(
            f"The study file has format version {manifest['version']}, and this release reads up "
            f"to {VERSION}. Upgrade catalogfill_widgets to open it."
        )
    catalog = unpack_catalog(manifest["catalog"], archive)
    return {
        **manifest["parameters"],
        "catalog": catalog,
        "example": manifest["example"] and _unpack_example(manifest["example"], catalog, archive),
        "region": None if manifest["region"] is None else Region.from_parts(manifest["region"]),
        "loader": None,
        "shown": dict(manifest.get("shown", {})),
    }


def _pack_region(region: Region | None) -> list[Any] | None:
    return None if region is None else [part.tolist() for part in region.parts]


def _pack_example(example: Example | None, archive: ZipFile) -> dict[str, Any] | None:
    if example is None:
        return None
    plain = ("name", "description", "mc", "b_value", "max_magnitude")
    catalogs = {name: getattr(example, name) for name in ("truth", "missing")}
    return {
        "plain": {name: getattr(example, name) for name in plain},
        "catalogs": {
            name: pack_catalog(catalog, archive, f"{_FOLDER}/{name}")
            for name, catalog in catalogs.items()
            if catalog is not None
        },
        "parameters": example.parameters and example.parameters.to_dict(),
        "completeness": _pack_curve(example.completeness),
    }


def _unpack_example(packed: dict[str, Any], observed: Catalog, archive: ZipFile) -> Example:
    curve = packed["completeness"]
    catalogs = {name: unpack_catalog(entry, archive) for name, entry in packed["catalogs"].items()}
    return Example(
        observed=observed,
        **packed["plain"] | catalogs,
        parameters=packed["parameters"] and EtasParameters(**packed["parameters"]),
        completeness=curve and _CURVES[curve["kind"]][0](**curve["arguments"]),
        hawkes=HAWKES_EXAMPLES.get(packed["plain"]["name"]),
    )


def _pack_curve(curve: Any) -> dict[str, Any] | None:
    for kind, (curve_type, names) in _CURVES.items():
        if isinstance(curve, curve_type):
            arguments = {name: np.asarray(getattr(curve, name)).tolist() for name in names}
            return {"kind": kind, "arguments": arguments}
    return None


_FLOAT = "<f8"
_COLUMNS = ("time", "magnitude", "longitude", "latitude", "depth", "added")
_SETTINGS = ("start", "end", "magnitude_step", "calendar_years", "name")
_NOTE = ("finding", "way_out", "kind", "values")
# Before version 3 a note was one text, so its parts have to be told from its words.
_OLD_WAY_OUT = re.compile(r"(?<=\.) (?=[^.]*\bgive \w+=)")
_OLD_SKIPPED = re.compile(r"Skipped ([\d,]+) rows? (without|with an unreadable) ")


def pack_catalog(catalog: Catalog, archive: ZipFile, folder: str) -> dict[str, Any]:
    """Write the numeric columns to the archive, and return the rest in JSON's types."""
    columns = [name for name in _COLUMNS if getattr(catalog, name) is not None]
    for name in columns:
        archive.writestr(f"{folder}/{name}", getattr(catalog, name).astype(_FLOAT).tobytes())
    return {
        "folder": folder,
        "columns": columns,
        "origin": None if catalog.origin is None else str(catalog.origin.to_datetime64()),
        "extra": {name: _pack_extra(values) for name, values in catalog.extra.items()},
        "report": [
            {key: getattr(Advice.of(note), key) for key in _NOTE} for note in catalog.report
        ],
        "outages": catalog.outages,
        "source_files": catalog.source_files,
        **{name: getattr(catalog, name) for name in _SETTINGS},
    }


def unpack_catalog(packed: dict[str, Any], archive: ZipFile) -> Catalog:
    columns: dict[str, Any] = {
        name: np.frombuffer(archive.read(f"{packed['folder']}/{name}"), _FLOAT)
        for name in packed["columns"]
    }
    return Catalog(
        **columns,
        origin=packed["origin"] and np.datetime64(packed["origin"]),
        extra={name: _unpack_extra(**column) for name, column in packed["extra"].items()},
        report=[_unpack_note(note, len(columns["time"])) for note in packed["report"]],
        outages=packed.get("outages", ()),
        source_files=packed.get("source_files", ()),
        **{name: packed[name] for name in _SETTINGS},
    )


def _unpack_note(note: dict[str, Any] | str, events: int) -> Advice:
    if isinstance(note, str):
        if skipped := _OLD_SKIPPED.match(note):
            values = {"count": int(skipped[1].replace(",", "")), "kept": events}
            return Advice(note, kind="skipped_rows", values=values)
        return Advice(*_OLD_WAY_OUT.split(note, maxsplit=1))
    return Advice(**{key: note[key] for key in _NOTE})


def _pack_extra(values: NDArray[Any]) -> dict[str, Any]:
    if values.dtype.kind in "mM":
        return {"dtype": values.dtype.str, "values": values.astype("int64").tolist()}
    if values.dtype.kind in "biuf":
        return {"dtype": values.dtype.str, "values": values.tolist()}
    return {"dtype": "|O", "values": [_plain(value) for value in values.tolist()]}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | int | float | None):
        return value
    return None if value is pd.NA or value is pd.NaT else str(value)


def _unpack_extra(dtype: str, values: list[Any]) -> NDArray[Any]:
    if np.dtype(dtype).kind not in "biufmMO":
        raise ValueError(f"a column has the type {dtype}")
    return np.array(values, dtype=dtype)

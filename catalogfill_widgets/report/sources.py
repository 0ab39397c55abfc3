"""From one source or several overlapping ones to the study that is reported."""

from collections.abc import Sequence
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

from ..catalog import Catalog, Time
from ..defects.merge import merge_catalogs
from ..errors import CatalogError
from ..study.sources import CatalogFile
from ..study.study import Study
from ..wording import describe_time

_ONE_SOURCE = str, PathLike, Catalog, CatalogFile, Study, BytesIO


def study_of(source: Any, known_until: Time | None = None) -> Study:
    """A study that is given is returned as it is, or copied if anything has to change."""
    if isinstance(source, list | tuple) and all(isinstance(each, _ONE_SOURCE) for each in source):
        study = merged_study(source)
    else:
        study = source if isinstance(source, Study) else Study(source)
    return study if known_until is None else _known_until(study, known_until)


def merged_study(sources: Sequence[Any]) -> Study:
    """The events of all, with the settings of the first.

    They are merged in the order in which they end, so that the latest revision of an event is kept
    however the files were listed.
    """
    if not sources:
        raise CatalogError("The list of sources is empty. Give at least one file or catalog.")
    studies = [each if isinstance(each, Study) else Study(each) for each in sources]
    if len(studies) == 1:
        return studies[0]
    by_age = sorted(studies, key=lambda study: _last_moment(study.catalog))
    merged = merge_catalogs(*(study.catalog for study in by_age))
    study = _copy(studies[0])
    study.update(catalog=merged.replace(name=by_age[-1].catalog.name))
    return study


def _last_moment(catalog: Catalog) -> float:
    return catalog.end if catalog.origin is None else catalog.end - catalog.to_days("1970-01-01")


def _known_until(study: Study, time: Time) -> Study:
    """The record runs to that time: any quiet before it is data, and later events are left out."""
    catalog, day = study.catalog, study.catalog.to_days(time)
    if day <= study.selected.time[0]:
        raise CatalogError(
            f"known_until ({describe_time(catalog, day)}) is not after the first event "
            f"({describe_time(catalog, study.selected.time[0])}). Give a later time."
        )
    known = _copy(study)
    if day > catalog.end:
        kept = {name: study.given(name) for name in ("repairs", "example")}
        known.update(catalog=catalog.replace(end=day), **kept)
    known.update(selection=study.selection | {"end": day})
    return known


def _copy(study: Study) -> Study:
    return Study(BytesIO(study.to_bytes()))


def check_target(path: Any, source: Any) -> None:
    """Refuse now, and not after the long work, a path that cannot be written or is an input."""
    if not isinstance(path, str | PathLike):
        raise CatalogError(f"path must be the name of a file, not a {type(path).__name__}.")
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise CatalogError(f"The folder of {str(path)!r} does not exist. Make it, or give another.")
    inputs = source if isinstance(source, list | tuple) else [source]
    names = (each for each in inputs if isinstance(each, str | PathLike))
    if any(Path(name).expanduser().resolve() == target for name in names):
        raise CatalogError(f"{str(path)!r} would overwrite the input. Give another name.")

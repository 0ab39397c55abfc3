"""From a file and flags to a study."""

from argparse import Namespace
from typing import Any

from ..catalog import DAYS_PER_YEAR, Catalog
from ..completeness.boundary import Region
from ..errors import Advice, CatalogError, check_number
from ..study.file import is_study_file
from ..study.sources import CatalogFile
from ..study.study import Study
from .arguments import PARAMETERS, READING, SELECTION, given

# Each group of flags sets one kind of boundary.
_BOUNDARY_FLAGS = {
    "polygon": ("box",),
    "helmstetter": ("g", "h", "shock_magnitude"),
    "blind_time": ("blind_time",),
    "windows": ("window", "step", "significance"),
}


def open_study(arguments: Namespace, file: str | None = None) -> Study:
    """The study of the FILE, or of one of several, as the reading flags have it."""
    file, options = file or arguments.file, given(arguments, READING)
    if options and is_study_file(file):
        raise CatalogError("A saved study is already read. Leave out the flags for reading a file.")
    return Study(CatalogFile(file, options))


def apply_flags(study: Study, arguments: Namespace) -> None:
    """Change the study's selection and parameters, where a flag says so."""
    _check_one_boundary(arguments)
    catalog = study.catalog
    changes = given(arguments, PARAMETERS)
    limits = given(arguments, SELECTION)
    for end in ("start", "end"):
        if end in limits:
            limits[end] = as_days(catalog, limits[end])
        if (time := getattr(arguments, f"fit_{end}")) is not None:
            changes[end] = as_days(catalog, time)
    if arguments.box:
        times = (as_days(catalog, time) for time in arguments.box[:2])
        magnitudes = (check_number("A magnitude of --box", size) for size in arguments.box[2:])
        changes["region"] = Region.box(*times, *magnitudes)
    if arguments.sequence is not None:
        limits = _sequence(study, arguments.sequence) | limits
    study.update(selection=study.selection | limits, **changes)
    if arguments.repair:
        _repair(study)


def _repair(study: Study) -> None:
    """Make the first repair that each serious defect offers. One may uncover another."""
    while offered := [
        advice.changes["repair"]
        for advice in map(Advice.of, study.defects.warnings)
        if "repair" in advice.changes and advice.changes["repair"] not in study.repairs
    ]:
        study.update(repair=offered[0])


def _sequence(study: Study, number: int) -> dict[str, Any]:
    found = study.sequences
    if not 1 <= number <= len(found):
        raise CatalogError(f"There is no --sequence {number}: the file holds {len(found)} of them.")
    return found[number - 1].selection


def _check_one_boundary(arguments: Namespace) -> None:
    """Refuse flags of which some would be ignored."""
    kinds = {kind for kind, flags in _BOUNDARY_FLAGS.items() if given(arguments, flags)}
    kinds |= {arguments.boundary} - {None}
    if len(kinds) > 1:
        raise CatalogError(
            f"The flags ask for different boundaries: {' and '.join(sorted(kinds))}. Give a --box, "
            "or --g and --h, or --window and --step, or only --boundary."
        )


def as_days(catalog: Catalog, time: Any) -> float:
    """A number counts years in a record of calendar years, and otherwise days."""
    days = catalog.to_days(time)
    return days * DAYS_PER_YEAR if catalog.calendar_years else days

"""The repairs that a study makes to its catalog, each a call of a method of `Catalog`.

A repair is plain data, such as ``{"call": "with_outage", "start": 0.5, "end": 1.0}``. It names an
event by its (time, magnitude), since positions differ between a catalog and its selections.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..catalog import Catalog
from ..completeness.boundary import check_pairs
from ..errors import CatalogError, check_choice, check_number

Repair: TypeAlias = Mapping[str, Any]

WITHOUT_DUPLICATES: Repair = {"call": "without_duplicates"}
_ARGUMENTS = {
    "without_duplicates": (),
    "without_added": (),
    "without_events": ("events",),
    "with_magnitude": ("event", "magnitude"),
    "with_outage": ("start", "end"),
}


def check_repairs(name: str, value: Any, catalog: Catalog) -> tuple[Repair, ...]:
    """The repairs in plain types, each once. One that cannot be made is refused."""
    if not isinstance(value, list | tuple) or not all(isinstance(x, Mapping) for x in value):
        raise CatalogError(f"{name} must be a list of dicts, such as [{WITHOUT_DUPLICATES}].")
    repairs: list[Repair] = []
    for repair in (_plain(each, catalog) for each in value):
        if repair not in repairs:
            repairs.append(repair)
    repaired(catalog, [repair for repair in repairs if repair != WITHOUT_DUPLICATES])
    return tuple(repairs)


def _plain(repair: Repair, catalog: Catalog) -> Repair:
    check_choice("The call of a repair", call := repair.get("call"), _ARGUMENTS)
    if repair.keys() != {"call", *_ARGUMENTS[str(call)]}:
        needed = " and ".join(_ARGUMENTS[str(call)]) or "nothing else"
        raise CatalogError(f"The repair {call!r} takes {needed}, not {dict(repair)!r}.")
    checks: dict[str, Any] = {
        "call": str,
        "start": catalog.to_days,
        "end": catalog.to_days,
        "magnitude": lambda value: check_number("magnitude", value),
        "event": lambda value: check_pairs("event", [value])[0].tolist(),
        "events": lambda value: check_pairs("events", value).tolist(),
    }
    return {key: checks[key](value) for key, value in repair.items()}


def with_times(repair: Repair, moved: Callable[[float], float]) -> Repair:
    """The same repair on another clock."""
    changed = {key: moved(x) if key in ("start", "end") else x for key, x in repair.items()}
    if "event" in repair:
        changed["event"] = [moved(repair["event"][0]), repair["event"][1]]
    if "events" in repair:
        changed["events"] = [[moved(time), magnitude] for time, magnitude in repair["events"]]
    return changed


def repaired(catalog: Catalog, repairs: Iterable[Repair]) -> Catalog:
    """The catalog after all the repairs, in their order."""
    return [catalog, *(result for _, _, result in calls(catalog, repairs))][-1]


def describe_repairs(catalog: Catalog, repairs: Iterable[Repair]) -> Iterator[str]:
    """For each repair, a sentence on what it changed."""
    for method, _, after in calls(catalog, repairs):
        # Duplicates may show only in a selection, from which the study drops them too.
        yield (
            f"Dropping any {method.removeprefix('without_')}."
            if after is catalog
            else after.report[-1]
        )
        catalog = after


def calls(
    catalog: Catalog, repairs: Iterable[Repair]
) -> Iterator[tuple[str, tuple[Any, ...], Catalog]]:
    """For each repair, the method, its arguments, and the catalog that it gives."""
    for repair in repairs:
        method = repair["call"]
        if method == "without_events":
            arguments: tuple[Any, ...] = (_rows(catalog, repair["events"]),)
        elif method == "with_magnitude":
            arguments = _rows(catalog, [repair["event"]])[0], repair["magnitude"]
        else:
            arguments = tuple(repair[name] for name in _ARGUMENTS[method])
        catalog = getattr(catalog, method)(*arguments)
        yield method, arguments, catalog


def _rows(catalog: Catalog, events: list[list[float]]) -> list[int]:
    wanted = [complex(*event) for event in events]
    rows = np.flatnonzero(pd.Index(catalog.time + 1j * catalog.magnitude).isin(wanted))
    if not len(rows):
        raise CatalogError("A repair names an event that is not in the catalog. Leave it out.")
    return rows.tolist()

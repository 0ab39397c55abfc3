"""Which settings follow when a study turns to other events, and how their times change."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ..analysis.sequences import Sequence
from ..arrays import Floats
from ..catalog import Catalog
from ..completeness.boundary import Region
from ..errors import CatalogError
from . import parameters as checks
from .memory import Values
from .parameters import Parameter
from .repairs import with_times
from .selection import PLACE_LIMITS, TIME_LIMITS

#: Takes days of one catalog to the days of another.
Clock = Callable[[Floats], Floats]

# With the estimated parameters and those that name times, these describe one sequence.
_OF_ONE_SEQUENCE = ("boundary", "corners", "kept_polygon", "space_area", "time_axes")


def clock_by_origin(old: Catalog, new: Catalog) -> Clock | None:
    """The same moments, in a catalog that counts its days from another midnight."""
    if old.origin is None or new.origin is None or old.origin == new.origin:
        return None
    shift = new.to_days(old.origin)
    return lambda days: days + shift


def clock_by_events(old: Catalog, new: Catalog) -> Clock | None:
    """The same events, read in another time zone. None if they are not the same events."""
    if len(old) != len(new) or not len(old):
        return None
    shifts = new.time - old.time
    # A change to summer time moves some events by an hour more, and may swap a few.
    if np.ptp(shifts) > 0.1 or not np.array_equal(np.sort(old.magnitude), np.sort(new.magnitude)):
        return None

    def clock(days: Floats) -> Floats:
        # Counted from the event before, a time that is an event's own stays exactly on it.
        before = (np.searchsorted(old.time, days, side="right") - 1).clip(0)
        return new.time[before] + (days - old.time[before])

    return clock


def retimed(values: Values, parameters: Mapping[str, Parameter], clock: Clock) -> dict[str, Any]:
    """The settings that name times, on another clock."""

    def moved(days: Any) -> Any:
        return clock(np.asarray(days, dtype=float)).tolist()

    def moved_parts(parts: Any) -> Iterator[Floats]:
        return (np.column_stack([moved(part[:, 0]), part[:, 1]]) for part in map(np.array, parts))

    names = [name for name, trait in parameters.items() if _names_times(trait)]
    changes = {name: moved(values[name]) for name in names if values[name] is not None}
    limits, axes = values["selection"].items(), values["time_axes"].items()
    changes["selection"] = {key: moved(x) if key in TIME_LIMITS else x for key, x in limits}
    changes["time_axes"] = {key: x if isinstance(x, str) else moved(x) for key, x in axes}
    changes["repairs"] = [with_times(repair, moved) for repair in values["repairs"]]
    if values["region"] is not None:
        changes["region"] = Region.from_parts(moved_parts(values["region"].parts))
    if values["kept_polygon"] is not None:
        parts, *rest = values["kept_polygon"]
        changes["kept_polygon"] = [*moved_parts(parts)], *rest
    return changes


def picking(study: Any, sequence: Sequence) -> dict[str, Any]:
    """The changes that turn a study to a sequence. Limits on magnitude, depth and type stay."""
    return selecting(study, dict.fromkeys(PLACE_LIMITS) | sequence.selection, is_pick=True)


def selecting(study: Any, limits: Mapping[str, Any], *, is_pick: bool = False) -> dict[str, Any]:
    """The changes that follow when a user alters some limits of the selection on screen.

    A cutoff or a boundary that suits one sequence is wrong for the next, so on leaving a sequence
    they become automatic again. The choice of methods stays. A script that sets ``selection``
    keeps everything, since its author sees what it sets.
    """
    traits = checks.parameters_of(type(study))
    selection = traits["selection"].checked(study.selection | limits, study.catalog)
    if _leaves_sequence(study, selection):
        names = [name for name, trait in traits.items() if trait.estimated or _names_times(trait)]
        names += _OF_ONE_SEQUENCE
    elif is_pick and not _is_chosen(study.selection):
        # What was set for the whole catalog holds for a part, but its times may miss that part.
        names = [name for name, trait in traits.items() if _names_times(trait)]
        names += ["region", "kept_polygon"]
    else:
        names = []
    is_set = (name for name in names if study.given(name) != traits[name].initial)
    return {"selection": selection, **{name: traits[name].initial for name in is_set}}


def _names_times(trait: Parameter) -> bool:
    return trait.check in (checks.time, checks.interval)


def _is_chosen(selection: Mapping[str, Any]) -> bool:
    return bool(selection.keys() & {*TIME_LIMITS, *PLACE_LIMITS})


def _leaves_sequence(study: Any, selection: Mapping[str, Any]) -> bool:
    """A sequence is known by its largest shock."""
    old = study.selection
    if not _is_chosen(old) and not study.sequences.is_regional:
        return False
    if not _is_chosen(selection):
        return _is_chosen(old) and study.sequences.is_regional
    if not _is_chosen(old):
        return bool(study.whole_catalog)
    before, after = (_largest_shock(study.catalog, limits) for limits in (old, selection))
    if before is None or after is None:
        return any(old.get(key) != selection.get(key) for key in PLACE_LIMITS)
    return before != after


def _largest_shock(catalog: Catalog, selection: Mapping[str, Any]) -> float | None:
    limits = {key: selection.get(key) for key in (*TIME_LIMITS, *PLACE_LIMITS)}
    try:
        events = catalog.select(**limits)
    except CatalogError:
        return None
    return float(events.time[events.magnitude.argmax()]) if len(events) else None

"""The catalog of a study, its sequences, and the part of it that is selected."""

from collections.abc import Callable, Mapping
from typing import Any

from traitlets import HasTraits

from ..analysis.sequences import Sequences, find_sequences
from ..catalog import Catalog, check_limits
from ..defects.find import Defects, find_defects
from ..errors import Advice, CatalogError, check_choice, check_number
from ..examples.simulated import Example
from ..geography import check_circle, check_polygon
from . import parameters as checks
from .literals import code_arguments
from .memory import Reader, remembered
from .parameters import Parameter
from .repairs import WITHOUT_DUPLICATES, calls, check_repairs, repaired
from .sources import loading_code

TIME_LIMITS = ("start", "end")
PLACE_LIMITS = ("longitude", "latitude", "circle", "polygon")


def _check_types(name: str, value: Any) -> tuple[str, ...]:
    try:
        return (value,) if isinstance(value, str) else tuple(map(str, value))
    except TypeError:
        raise CatalogError(f"{name} must be a list of words, not {value!r}.") from None


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("min_magnitude", "max_magnitude"), check_number),
    **dict.fromkeys(("longitude", "latitude", "depth"), check_limits),
    "circle": check_circle,
    "polygon": check_polygon,
    "event_types": _check_types,
}


def _check_selection(name: str, value: Any, catalog: Catalog) -> dict[str, Any]:
    """Arguments of ``Catalog.select``, as plain numbers and tuples."""
    if not isinstance(value, Mapping):
        raise CatalogError(f"{name} must be a dict of limits, such as {{'min_magnitude': 2}}.")
    for key in value:
        check_choice(f"A key of {name}", key, (*TIME_LIMITS, *_CHECKS))
    return {
        key: catalog.to_days(limit) if key in TIME_LIMITS else _CHECKS[key](key, limit)
        for key, limit in value.items()
        if limit is not None
    }


def _check_axes(name: str, value: Any, catalog: Catalog) -> dict[str, str | float]:
    if not isinstance(value, Mapping):
        raise CatalogError(f"{name} must map plots to axes, as in {{'replenish': 'date'}}.")
    return {
        str(plot): axis if axis in ("shocks", "number", "date") else catalog.to_days(axis)
        for plot, axis in value.items()
    }


class SelectionSettings(HasTraits):
    """Where the catalog came from, and how it is repaired and cropped."""

    catalog = Parameter(checks.instance(Catalog), Catalog([], []))
    example = Parameter(checks.instance(Example))
    loader = Parameter(checks.instance(str))
    repairs = Parameter(check_repairs, ())
    selection = Parameter(_check_selection, {})
    whole_catalog = Parameter(checks.instance(bool), False)
    #: For each plot whose time axis was chosen: its kind, or the day that log time counts from.
    time_axes = Parameter(_check_axes, {})


class SelectionResults(Reader):
    """The selected events."""

    @property
    @remembered
    def repaired(self) -> Catalog:
        """The whole catalog, after the repairs."""
        return repaired(self.given("catalog"), self.given("repairs"))

    @property
    @remembered
    def selected(self) -> Catalog:
        """The repaired catalog, cropped to the selection."""
        selected = self.repaired.select(**self.given("selection"))
        if _drops_duplicates_again(self):
            selected = selected.without_duplicates()
        if len(selected) == 0:
            advice = Advice(
                "No event is selected. Widen the selection, or clear it.",
                button="Clear selection" * bool(self.given("selection")),
                changes={"selection": {}},
            )
            raise CatalogError(advice)
        return selected

    @property
    @remembered
    def defects(self) -> Defects:
        """What is still wrong with the selected events."""
        return find_defects(self.selected)

    @property
    @remembered
    def missing(self) -> Catalog | None:
        """The truly missing events within the selection, where the catalog is simulated."""
        example: Example | None = self.given("example")
        if example is None or example.missing is None:
            return None
        return example.missing.select(**self.given("selection"))

    @property
    @remembered
    def sequences(self) -> Sequences:
        """The sequences of the whole catalog, whatever is selected."""
        return find_sequences(self.repaired)

    @property
    def awaits_choice(self) -> bool:
        """Whether the panels wait for one of many sequences to be picked. Scripts do not."""
        is_chosen = self.given("selection").keys() & {*TIME_LIMITS, *PLACE_LIMITS}
        if is_chosen or self.given("whole_catalog") or self.given("example"):
            return False
        return self.sequences.is_regional

    def require_choice(self) -> None:
        """Refuse to go on while ``awaits_choice``, and say how to choose."""
        if self.awaits_choice:
            finding = f"This catalog holds {len(self.sequences):,} sequences."
            advice = Advice(
                finding,
                "Set selection to that of one of study.sequences, or set whole_catalog=True.",
                on_screen=f"{finding} Pick one in the Catalog tab, from the list or the map.",
                button="Use the whole catalog",
                changes={"whole_catalog": True},
            )
            raise CatalogError(advice)


def _drops_duplicates_again(snapshot: SelectionResults) -> bool:
    """Duplicates that stand out in a selection may be too few to show in the whole catalog."""
    return WITHOUT_DUPLICATES in snapshot.given("repairs") and bool(snapshot.given("selection"))


def selection_code(snapshot: SelectionResults) -> list[str]:
    """Lines of the script that define ``catalog``."""
    catalog = snapshot.given("catalog")
    limits = {
        key: exact_time(catalog, limit) if key in TIME_LIMITS else limit
        for key, limit in snapshot.given("selection").items()
    }
    cropping = [f"catalog = catalog.select({code_arguments(**limits)[2:]})"] if limits else []
    repairs = [
        f"catalog = catalog.{method}({', '.join(map(repr, arguments))})"
        for method, arguments, _ in calls(catalog, snapshot.given("repairs"))
    ]
    again = ["catalog = catalog.without_duplicates()"] * _drops_duplicates_again(snapshot)
    return [*loading_code(snapshot.given("loader"), catalog), *repairs, *cropping, *again]


def exact_time(catalog: Catalog, day: float) -> str | float:
    """A day as a date, if that gives back the very same number."""
    if catalog.origin is None or not catalog.start - 1e4 < day < catalog.end + 1e4:
        return day
    date = catalog.to_dates(day)[0].tz_localize(None).isoformat(" ").removesuffix(" 00:00:00")
    return date if catalog.to_days(date) == day else day

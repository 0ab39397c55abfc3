"""One study, many views: the parameters, and the way to their results."""

import threading
from collections.abc import Callable, Hashable
from os import PathLike
from pathlib import Path
from typing import Any

from traitlets import Bool, Bunch, Int

from ..catalog import Catalog
from ..completeness.boundary import Region
from ..errors import Advice, CatalogError, check_choice, muted_warnings, warn_all
from ..examples.by_name import example as built_in_example
from ..io.atomic import atomic_write
from ..progress import Progress
from . import parameters as checks
from .b_change import BChangeSettings
from .carry import Clock, clock_by_events, clock_by_origin, retimed
from .etas import EtasSettings
from .file import SUFFIX, is_study_file
from .forecast import ForecastSettings
from .gap import GapSettings
from .hawkes import HawkesSettings
from .history import History
from .memory import Cache, Values, still_hold
from .outline import Outline
from .replenish import ReplenishSettings
from .saved import Saved
from .script import script
from .selection import SelectionSettings
from .snapshot import Snapshot
from .sources import is_same_file, load
from .space import SpaceSettings
from .summary import package_version
from .worker import Subscription, Worker

# Setting one of these selects the boundary that it belongs to.
_BOUNDARY_OF = {
    **dict.fromkeys(("g", "h", "shock_magnitude"), "helmstetter"),
    **dict.fromkeys(("window", "step", "significance", "alignment", "gap_rule"), "windows"),
    "blind_time": "blind_time",
    "region": "polygon",
}
_SOURCE = ("catalog", "example", "loader")


class Study(
    SelectionSettings,
    GapSettings,
    BChangeSettings,
    ReplenishSettings,
    EtasSettings,
    ForecastSettings,
    HawkesSettings,
    SpaceSettings,
):
    """A catalog, the parameters of its analysis, and results that are worked out on demand.

    Parameters are traits. One left at None is automatic, and reading it gives the estimate.
    Results are attributes, such as ``replenished``, ``etas`` and ``sweep``. Reading one waits for
    it, and redoes only what changed. ``docs/api.md`` lists both.

    Parameters
    ----------
    catalog
        A ``Catalog``, an ``Example``, a saved study, or anything that ``read_catalog`` reads.
        By default, the built-in example.
    **parameters
        Starting values.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> study = cf.Study(cf.example("sequence"))
    >>> study.mc, study.boundary
    (2.0, 'automatic')
    >>> added = study.replenishment.added_count
    >>> study.g = 5.5
    >>> study.boundary, study.replenishment.added_count < added
    ('helmstetter', True)
    """

    #: Whether background work is running.
    busy = Bool(False, read_only=True)
    #: Goes up with every change, undo and reset, even one that leaves the parameters as they were.
    revision = Int(0, read_only=True)

    def __init__(self, catalog: Any = None, **parameters: Any) -> None:
        super().__init__()
        self._values: Values = self.defaults()
        self._history = History()
        self._saved: Saved | None = None
        self._lock = threading.RLock()
        self._cache = Cache()
        self._worker = Worker(
            lambda: self._values,
            lambda values, progress: Snapshot(values, self._cache, progress),
            lambda busy: self.set_trait("busy", busy),
        )
        self.open(built_in_example() if catalog is None else catalog, **parameters)
        self.clear_history()

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Every parameter, as a new study has it."""
        traits = checks.parameters_of(cls).items()
        return {name: checks.unshared(trait.initial) for name, trait in traits}

    def open(self, source: Any, **parameters: Any) -> None:
        """Start afresh on another catalog, example or saved study. ``undo`` goes back."""
        opened = load(source)
        shown = opened.pop("shown", None)

        def afresh(present: Values) -> Values:
            values = self._changed(self.defaults(), opened, implying=False)
            # The same events in another time zone are no new start.
            if is_same_file(present["loader"], opened.get("loader")):
                clock = clock_by_events(present["catalog"], opened["catalog"])
                values = self._moved(present, opened, clock) if clock else values
            changed = self._changed(values, parameters)
            if shown is not None:
                self._saved = Saved.of(shown, values)
            return self._recorded(changed, object())

        self._transact(afresh)
        # The release that saved a study gives the same numbers, and need not be waited for.
        if shown and shown.get("release") != package_version():
            warn_all(self.changes_since_saved())

    def changes_since_saved(self, snapshot: Snapshot | None = None) -> tuple[Advice, ...]:
        """A sentence if this study was opened from a file, and now gives other numbers."""
        change = self._saved and self._saved.change(snapshot or self.snapshot())
        return (change,) if change else ()

    def given(self, name: str) -> Any:
        """A parameter as it was set: None where it is automatic."""
        check_choice("name", name, self._values)
        return checks.unshared(self._values[name])

    def update(self, **changes: Any) -> None:
        """Change several parameters at once. If one value is refused, none changes.

        Setting ``g``, ``h``, ``window``, ``step`` or ``region`` selects that kind of boundary.
        ``repair=`` adds one repair to ``repairs``, as the ``changes`` of a defect's advice do.
        """
        self.adjust(object(), **changes)

    def adjust(self, gesture: Hashable, **changes: Any) -> None:
        """Like ``update``, but a run of changes with one ``gesture`` undoes as one."""

        def adjusted(values: Values) -> Values:
            catalog = changes.get("catalog")
            if catalog is not None and catalog is not values["catalog"]:
                values = {**values, "repairs": ()}  # They name the events of the old one.
            if "repair" in changes:
                made: Any = changes.get("repairs", values["repairs"])
                changes["repairs"] = (*made, changes.pop("repair"))
            if isinstance(catalog, Catalog) and (clock := clock_by_origin(self.catalog, catalog)):
                values = self._moved(values, {"catalog": catalog}, clock)
            return self._recorded(self._changed(values, changes), gesture)

        self._transact(adjusted)

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        self._transact(self._history.back)

    def redo(self) -> None:
        """Make again the change that ``undo`` took back, if nothing has changed since."""
        self._transact(self._history.forward)

    def clear_history(self) -> None:
        """Make the present state the first, beyond which ``undo`` does not go."""
        self._history = History()

    def reset(self) -> None:
        """Make every parameter automatic again. The catalog, its repairs and selection stay."""
        kept = (*_SOURCE, "repairs", "selection", "whole_catalog", "time_axes")
        self.update(**{name: value for name, value in self.defaults().items() if name not in kept})

    def _recorded(self, values: Values, gesture: Hashable) -> Values:
        if still_hold(values, self._values):
            return self._values
        self._history.record(self._values, gesture)
        return values

    def _moved(self, values: Values, source: Values, clock: Clock) -> Values:
        """The same settings for another catalog, which counts its days differently."""
        times = retimed(values, checks.parameters_of(Study), clock)
        return self._changed(values, {**source, **times}, implying=False)

    def _changed(self, values: Values, changes: Values, *, implying: bool = True) -> Values:
        changed = dict(values)
        # The catalog goes first, since the others may hold its dates.
        for name in sorted(changes, key=lambda name: name != "catalog"):
            check_choice("A parameter", name, values)
            changed[name] = getattr(Study, name).checked(changes[name], changed["catalog"])
        if implying:
            self._imply(changed, changes)
            self._settle_polygon(values, changed, changes)
        checks.check_together(changed)
        return changed

    def _imply(self, values: dict[str, Any], changes: Values) -> None:
        """Complete a change with what follows from it."""
        if "catalog" in changes:
            values.update({name: None for name in _SOURCE if name not in changes})
        if changes.get("b_value") is not None and "marks" not in changes:
            values["marks"] = None  # A b-value that is set always has an effect.
        if "boundary" not in changes:
            for name in changes:
                if name in _BOUNDARY_OF and values[name] is not None:
                    values["boundary"] = _BOUNDARY_OF[name]
                elif name == "region" and values["boundary"] == "polygon":
                    values["boundary"] = "automatic"
        elif values["boundary"] == "automatic":
            defaults = self.defaults()
            values.update({name: defaults[name] for name in _BOUNDARY_OF if name not in changes})

    def _settle_polygon(self, old: Values, values: dict[str, Any], changes: Values) -> None:
        """Put the polygon aside while another boundary is in use, and take it up again after."""
        if values["boundary"] != "polygon":
            if old["region"] and not changes.keys() & {"region", "kept_polygon"}:
                kept = old["region"].parts, old["corners"], old["rate"]
                values["kept_polygon"] = Study.kept_polygon.checked(kept, values["catalog"])
            if old["boundary"] == "polygon" and "rate" not in changes:
                values["rate"] = None
            values.update(region=None, corners=None)
            return
        # A polygon that is taken over from the automatic boundary keeps its rate, or the number
        # added would leap at the first touch.
        is_taken_over = "corners" in changes or values["region"] is None
        if is_taken_over and old["boundary"] == "automatic" and "rate" not in changes:
            values["rate"] = values["rate"] or "times"
        kept, values["kept_polygon"] = values["kept_polygon"], None
        if values["region"] is None and kept:
            parts, corners, rate = kept
            values.update(region=Region.from_parts(parts), corners=corners)
            if "rate" not in changes:
                values["rate"] = Study.rate.checked(rate, values["catalog"])
        elif values["region"] is None:
            outline = self._present_outline(values)
            values.update(region=outline.region, corners=outline.corners or None)
        elif "region" in changes and "corners" not in changes:
            values["corners"] = None

    def _present_outline(self, values: Values) -> Outline:
        before = self._values["boundary"]
        curve = {**values, "boundary": "automatic" if before == "polygon" else before}
        try:
            with muted_warnings():
                return Snapshot(curve, self._cache).outline
        except CatalogError:
            return Outline(())

    def _transact(self, successor: Callable[[Values], Values]) -> None:
        """Replace the parameters. Observers are told outside the lock, so they may change more."""
        with self._lock:
            old = self._values
            values = self._values = successor(old)
            revision = self.revision + 1
        self.set_trait("revision", revision)
        if values is not old:
            self._worker.wake()
        for name, value in values.items():
            if not still_hold({name: value}, old):
                change = Bunch(name=name, old=old[name], new=value, owner=self, type="change")
                self.notify_change(change)

    def snapshot(self, progress: Progress = False) -> Snapshot:
        """The results for the parameters as they are now, unmoved by later changes."""
        return Snapshot(self._values, self._cache, progress)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(Snapshot, name):
            raise AttributeError(f"A Study has no parameter or result named {name!r}.")
        return getattr(self.snapshot(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # A misspelt parameter would otherwise be accepted, and change nothing.
        if not name.startswith("_") and not hasattr(type(self), name) and "_worker" in vars(self):
            check_choice("A parameter", name, self._values)
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(name for name in dir(Snapshot) if not name.startswith("_"))]

    def subscribe(self, update: Callable[[Snapshot], object], **options: Any) -> Subscription:
        """Call ``update(snapshot)`` in the background, and again whenever what it read changes."""
        subscription = Subscription(self._worker, update, **options)
        self._worker.add(subscription)
        return subscription

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until every subscriber is up to date. False if the time ran out first."""
        return self._worker.wait(timeout)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the catalog and the parameters to one file, which ``Study(path)`` opens.

        It replaces an earlier study of that name, but no other file.
        """
        target = Path(path).expanduser()
        if target.is_file() and target.stat().st_size and not is_study_file(target):
            raise CatalogError(
                f"{str(path)!r} exists and is not a saved study, so it was left as it is. Save to "
                f"{str(target.with_suffix(SUFFIX))!r}, or export a catalog with write_catalog()."
            )
        with atomic_write(path) as file:
            file.write(self.to_bytes())

    def to_bytes(self) -> bytes:
        """The content of the file that ``save`` writes."""
        return self.snapshot().to_bytes()

    def to_python(self) -> str:
        """A script that gives the present results with plain functions."""
        return script(self.snapshot())

    def __repr__(self) -> str:
        defaults = self.defaults()
        changed = [
            f"{name}={value!r}"
            for name, value in self._values.items()
            if name not in (*_SOURCE, "corners", "kept_polygon") and value != defaults[name]
        ]
        return f"Study({', '.join([repr(self.catalog), *changed])})"

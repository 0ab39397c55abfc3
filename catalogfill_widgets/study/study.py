"""One study, many views: the parameters, and the way to their results."""

import threading
from collections import deque
from collections.abc import Callable, Hashable
from os import PathLike
from typing import Any

from traitlets import Bool, Bunch

from ..errors import CatalogError, check_choice, muted_warnings
from ..examples.by_name import example as built_in_example
from ..io.atomic import atomic_write
from ..progress import Progress
from . import parameters as checks
from .etas import EtasSettings
from .file import study_bytes
from .forecast import ForecastSettings
from .gap import GapSettings
from .hawkes import HawkesSettings
from .memory import Cache, Values, still_hold
from .outline import Outline
from .parameters import Parameter
from .replenish import ReplenishSettings
from .script import script
from .selection import SelectionSettings
from .snapshot import Snapshot
from .sources import load
from .space import SpaceSettings
from .worker import Subscription, Worker

_UNDO_STEPS = 100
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

    def __init__(self, catalog: Any = None, **parameters: Any) -> None:
        super().__init__()
        self._values: Values = self.defaults()
        self._history: deque[Values] = deque(maxlen=_UNDO_STEPS)
        self._gesture: Hashable = None
        self._lock = threading.RLock()
        self._cache = Cache()
        self._worker = Worker(
            lambda: self._values,
            lambda values, progress: Snapshot(values, self._cache, progress),
            lambda busy: self.set_trait("busy", busy),
        )
        self.open(built_in_example() if catalog is None else catalog, **parameters)

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Every parameter, as a new study has it."""
        traits = cls.class_traits().items()
        return {name: trait.initial for name, trait in traits if isinstance(trait, Parameter)}

    def open(self, source: Any, **parameters: Any) -> None:
        """Start afresh on another catalog, example or saved study. Linked panels follow."""
        with self._lock:
            loaded = self._changed(self.defaults(), load(source), implying=False)
            self._publish(self._changed(loaded, parameters))
            self._history.clear()

    def given(self, name: str) -> Any:
        """A parameter as it was set: None where it is automatic."""
        check_choice("name", name, self._values)
        return self._values[name]

    def update(self, **changes: Any) -> None:
        """Change several parameters at once. If one value is refused, none changes.

        Setting ``g``, ``h``, ``window``, ``step`` or ``region`` selects that kind of boundary.
        """
        self.adjust(object(), **changes)

    def adjust(self, gesture: Hashable, **changes: Any) -> None:
        """Like ``update``, but a run of changes with one ``gesture`` undoes as one."""
        with self._lock:
            values = self._changed(self._values, changes)
            if not still_hold(values, self._values):
                if gesture != self._gesture or not self._history:
                    self._history.append(self._values)
                self._gesture = gesture
                self._publish(values)

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        with self._lock:
            if self._history:
                self._gesture = None
                self._publish(self._history.pop())

    def reset(self) -> None:
        """Make every parameter automatic again. The catalog and its selection stay."""
        kept = (*_SOURCE, "selection", "whole_catalog")
        self.update(**{name: value for name, value in self.defaults().items() if name not in kept})

    def _changed(self, values: Values, changes: Values, *, implying: bool = True) -> Values:
        changed = dict(values)
        # The catalog goes first, since the others may hold its dates.
        for name in sorted(changes, key=lambda name: name != "catalog"):
            check_choice("A parameter", name, values)
            changed[name] = getattr(Study, name).checked(changes[name], changed["catalog"])
        if implying:
            self._imply(changed, changes)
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

        if values["boundary"] != "polygon":
            values.update(region=None, corners=None)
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

    def _publish(self, values: Values) -> None:
        old, self._values = self._values, values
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
        """Write the catalog and the parameters to one file, which ``Study(path)`` opens."""
        with atomic_write(path) as file:
            file.write(self.to_bytes())

    def to_bytes(self) -> bytes:
        """The content of the file that ``save`` writes."""
        return study_bytes(self._values)

    def to_python(self) -> str:
        """A script that gives the present results with plain functions."""
        return script(self.snapshot())

    def __repr__(self) -> str:
        defaults = self.defaults()
        changed = [
            f"{name}={value!r}"
            for name, value in self._values.items()
            if name not in (*_SOURCE, "corners") and value != defaults[name]
        ]
        return f"Study({', '.join([repr(self.catalog), *changed])})"

"""The cache. It notes what each result read, so a change redoes only what it touches."""

import threading
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Self, TypeVar, cast

from ..errors import Advice, CatalogError
from ..progress import Progress

#: Parameter values by name.
Values = Mapping[str, Any]

# Enough for a slow thread to finish with one setting while a quick one moves on, and for an undo.
_KEPT_PER_RESULT = 3

_Value = TypeVar("_Value")
_Method = TypeVar("_Method", bound=Callable[..., Any])


def still_hold(reads: Values, values: Values) -> bool:
    """Whether every parameter that was read still has the value that it had."""
    return all(values[name] is value or values[name] == value for name, value in reads.items())


@dataclass(frozen=True)
class _Entry:
    reads: Values
    value: Any = None
    problem: str | None = None


class Cache:
    """The last few outcomes of each result, shared by all threads."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, deque[_Entry]] = defaultdict(
            lambda: deque(maxlen=_KEPT_PER_RESULT)
        )
        self._locks: dict[Hashable, threading.Lock] = {}

    @cached_property
    def side(self) -> "Cache":
        """A second cache, so that a side calculation does not push out the main results."""
        return Cache()

    def fetch(self, key: Hashable, values: Values, compute: Callable[[], _Entry]) -> _Entry:
        """The entry that fits the values. Two threads never compute one result at once."""
        if entry := self._find(key, values):
            return entry
        with self._locks.setdefault(key, threading.Lock()):
            if not (entry := self._find(key, values)):
                entry = compute()
                self._entries[key].appendleft(entry)
            return entry

    def known(self, key: Hashable, values: Values) -> Any:
        """The result for these values if it has been worked out, and else None."""
        entry = self._find(key, values)
        return entry and entry.value

    def _find(self, key: Hashable, values: Values) -> _Entry | None:
        entries = tuple(self._entries[key])
        return next((entry for entry in entries if still_hold(entry.reads, values)), None)


class Reader:
    """One fixed set of parameter values, for one thread. It notes in ``reads`` which are read."""

    def __init__(self, values: Values, cache: Cache, progress: Progress = False) -> None:
        self.progress = progress
        self.reads: dict[str, Any] = {}
        self._values = values
        self._cache = cache
        self._listeners = [self.reads]

    def given(self, name: str) -> Any:
        """A parameter as the user set it: None where it is left automatic."""
        self._note({name: self._values[name]})
        return self._values[name]

    def report(self, done: int, total: int) -> None:
        """Tell how far long work has come. This is also where unwanted work is ended."""
        if callable(self.progress):
            self.progress(done, total)

    def _if_known(self, result: Callable[..., _Value] | property) -> _Value | None:
        """A remembered result without arguments, unless it would have to be worked out."""
        method: Any = result.fget if isinstance(result, property) else result
        return cast(_Value | None, self._cache.known((method.__qualname__, ()), self._values))

    def _given_or(self, name: str, estimate: Callable[[], _Value]) -> _Value:
        given = self.given(name)
        return estimate() if given is None else given

    @contextmanager
    def _varied(self, **changes: Any) -> Iterator[Self]:
        """A reader with some parameters changed. Its other reads count as this one's."""
        varied = type(self)({**self._values, **changes}, self._cache.side, self.progress)
        try:
            yield varied
        finally:
            self._note({name: self._values[name] for name in varied.reads.keys() - changes.keys()})

    def _note(self, reads: Values) -> None:
        for listener in self._listeners:
            listener.update(reads)

    @contextmanager
    def _listening(self) -> Iterator[Values]:
        reads: dict[str, Any] = {}
        self._listeners.append(reads)
        try:
            yield reads
        finally:
            self._listeners.pop()

    def _recall(self, key: Hashable, work: Callable[[], Any]) -> Any:
        def compute() -> _Entry:
            with self._listening() as reads:
                try:
                    return _Entry(reads, value=work())
                except CatalogError as error:
                    return _Entry(reads, problem=Advice.of(error))

        entry = self._cache.fetch(key, self._values, compute)
        self._note(entry.reads)
        if entry.problem is not None:
            raise CatalogError(entry.problem)
        return entry.value


def remembered(method: _Method) -> _Method:
    """Cache a ``Reader`` method until a parameter that it read, directly or not, changes."""

    @wraps(method)
    def recall(self: Reader, *args: Hashable) -> Any:
        return self._recall((method.__qualname__, args), lambda: method(self, *args))

    return cast(_Method, recall)

"""The earlier and later states of a study, for Undo and Redo."""

from collections.abc import Hashable

from .memory import Values

_MOST_STEPS = 100
# A catalog may take hundreds of megabytes, where the other parameters take next to nothing.
_MOST_CATALOGS = 5


class History:
    """States are kept whole, since they share everything that did not change."""

    def __init__(self) -> None:
        self._earlier: list[Values] = []
        self._later: list[Values] = []
        self._gesture: Hashable = None

    def record(self, left: Values, gesture: Hashable) -> None:
        """Keep the state that a change leaves, unless the change continues the last gesture."""
        if gesture != self._gesture or not self._earlier:
            self._earlier = [*self._earlier, left][-_MOST_STEPS:]
            while len({id(state["catalog"]) for state in self._earlier}) > _MOST_CATALOGS:
                del self._earlier[0]
        self._gesture, self._later = gesture, []

    def back(self, present: Values) -> Values:
        """The state before the present one, or that itself at the beginning."""
        return self._step(self._earlier, self._later, present)

    def forward(self, present: Values) -> Values:
        """The state that ``back`` left, or the present one."""
        return self._step(self._later, self._earlier, present)

    def _step(self, source: list[Values], target: list[Values], present: Values) -> Values:
        if not source:
            return present
        self._gesture = object()
        target.append(present)
        return source.pop()

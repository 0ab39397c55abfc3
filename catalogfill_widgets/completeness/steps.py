"""Completeness that is constant between change points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, read_only
from ..errors import CatalogError, check_number
from ..wording import counted
from .boundary import CompletenessCurve, check_b_value


@dataclass(frozen=True, eq=False, repr=False, init=False)
class StepCurve(CompletenessCurve):
    """A completeness curve made of steps.

    Mc(t) = levels[i] for edges[i] < t ≤ edges[i + 1], and ``floor`` outside the edges.

    Parameters
    ----------
    edges
        Times in days, in order: one more than there are levels. The ends may be infinite.
    levels
        Mc on each step. Levels below the floor are raised to it.
    floor
        The usual completeness. With no edges and no levels, the curve is flat at this value.
    b_value
        The b-value, where it was fitted with the curve.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> curve = cf.StepCurve([10, 11, 15], [4.0, 3.0], floor=2)
    >>> curve([10, 10.5, 12, 20])
    array([2., 4., 3., 2.])
    >>> curve.gaps(2.5, 0, 100)
    [(10.0, 15.0)]
    """

    edges: Floats
    levels: Floats
    floor: float

    def __init__(
        self,
        edges: ArrayLike,
        levels: ArrayLike,
        *,
        floor: float = -np.inf,
        b_value: float | None = None,
    ) -> None:
        times, heights = _flat("edges", edges), _flat("levels", levels)
        if len(times) != len(heights) + 1 and len(times) + len(heights):
            raise CatalogError(
                f"There are {len(times)} edges for {len(heights)} levels. "
                "Give one more edge than levels."
            )
        if (times[1:] < times[:-1]).any():
            raise CatalogError("The edges of the steps must be in time order. Sort them.")
        floor = floor if floor == -np.inf else check_number("floor", floor)
        vars(self).update(
            edges=read_only(times),
            levels=read_only(np.maximum(heights, floor)),
            floor=floor,
            b_value=check_b_value(b_value),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, edges=read_only(state["edges"]), levels=read_only(state["levels"]))

    def _levels(self, times: Floats) -> Floats:
        padded = np.concatenate([[self.floor], self.levels, [self.floor]])
        return padded[np.searchsorted(self.edges, times)]

    def _knots(self, start: float, end: float) -> Floats:
        return self.edges

    @property
    def onsets(self) -> Floats:
        times = np.unique(self.edges[np.isfinite(self.edges)])
        return times[self(np.nextafter(times, np.inf)) > self(times)]

    @property
    def has_gap(self) -> bool:
        """Whether any step lies above the floor."""
        return bool((self.levels > self.floor).any())

    @property
    def label(self) -> str:
        raised = int((self.levels > self.floor).sum())
        return counted(raised, "step") if raised else "no gap"


def _flat(name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.ndim != 1 or np.isnan(numbers).any():
        raise CatalogError(f"{name} must be a flat sequence of numbers, without NaN.")
    return numbers

"""A defect as data: a code, the events concerned, and values. ``words`` turns it into advice."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Ints, Mask
from ..catalog import Catalog

#: A share of wrong events this large moves b by about 0.01, and a count by as many per cent.
NOTABLE_SHARE = 0.02
#: Fewer events than this do not show what is usual in a catalog.
LEAST_EVENTS = 20


@dataclass(frozen=True, eq=False)
class Defect:
    """One thing that is wrong with a catalog.

    Attributes
    ----------
    kind
        A code, such as ``"duplicates"`` or ``"outage"``.
    rows
        The positions in the catalog of the events concerned. It is empty where they are absent.
    events
        How many are concerned. For an outage, an estimate of how many were lost.
    start, end
        The time concerned, in the catalog's days.
    is_serious
        Whether it is large enough to change a result.
    values
        What else was measured, by name.
    """

    kind: str
    rows: Ints
    events: int
    start: float
    end: float
    is_serious: bool
    values: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_events(
        cls, kind: str, catalog: Catalog, which: Ints | Mask, is_serious: bool, **values: Any
    ) -> "Defect":
        rows = np.arange(len(catalog))[which]
        time = catalog.time[rows]
        return cls(kind, rows, len(rows), time.min(), time.max(), bool(is_serious), values)

    @classmethod
    def of_absent(
        cls, kind: str, count: float, start: float, end: float, is_serious: bool, **values: Any
    ) -> "Defect":
        rows = np.empty(0, np.int64)
        return cls(kind, rows, round(count), float(start), float(end), bool(is_serious), values)

"""The boundary of the gap, in its two forms: a curve Mc(t), and a region under it.

Each converts to the other, so that every way of finding the gap serves every method.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, read_only
from ..catalog import Catalog, check_days
from ..catalog_time import refuse_dates
from ..errors import CatalogError, check_count, check_number
from ..magnitudes import TOLERANCE, snap_up
from .sections import Sections, cut_polygons
from .simplify import simplify_outlines
from .true_rate import TrueRate

_FLAT = 1e-12
_RISE_PER_KNOT = 0.025
_MOST_KNOTS = 4000


class Region:
    """One or more polygons, outside which a catalog is taken to be complete.

    A region holds its lower and right edges, but not its upper and left ones. So a box that
    starts at a shock leaves the shock outside, and one from 2.5 to 4.0 holds magnitudes 2.5 to
    3.9. Parts may overlap. A polygon that crosses itself is filled by the even–odd rule.

    Parameters
    ----------
    vertices
        Three or more (time in days, magnitude) pairs, joined by straight edges.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> region = cf.Region([(0, 2), (10, 2), (0, 5)]) | cf.Region.box(20, 30, 2, 3)
    >>> region.contains([1, 15, 25, 25], [4, 2, 2, 3])
    array([ True, False,  True, False])
    """

    _parts: tuple[Floats, ...]

    def __init__(self, vertices: ArrayLike) -> None:
        self._parts = (_polygon(vertices),)

    @classmethod
    def from_parts(cls, parts: Iterable[ArrayLike]) -> "Region":
        """The union of any number of polygons."""
        region = cls.__new__(cls)
        region._parts = tuple(_polygon(part) for part in parts)
        return region

    @classmethod
    def empty(cls) -> "Region":
        """The region of a complete catalog."""
        return cls.from_parts([])

    @classmethod
    def box(cls, start: float, end: float, low: float, high: float) -> "Region":
        """Magnitudes from ``low`` to below ``high``, between two times in days."""
        return cls([(start, low), (start, high), (end, high), (end, low)])

    @property
    def parts(self) -> tuple[Floats, ...]:
        """The vertices of each polygon, as (time, magnitude) rows."""
        return self._parts

    @cached_property
    def edges(self) -> Floats:
        """One row an edge: time and magnitude of each end, earlier first, then its part."""
        rows = [
            np.column_stack([part, np.roll(part, -1, axis=0), np.full(len(part), number)])
            for number, part in enumerate(self.parts)
        ]
        edges = np.concatenate([np.empty((0, 5)), *rows])
        backwards = edges[:, 0] > edges[:, 2]
        edges[backwards, :4] = edges[backwards][:, [2, 3, 0, 1]]
        return read_only(edges[np.argsort(edges[:, 0], kind="stable")])

    def sections(self, times: Floats) -> Sections:
        """The magnitude intervals covered at each of some increasing times."""
        return cut_polygons(self.edges, times)

    def knots(self) -> Floats:
        """Increasing times between which no edge ends, and none rises or falls by much."""
        early, first, late, last = self.edges[:, :4].T
        most = max(min(_MOST_KNOTS // max(len(early), 1), 400), 1)
        counts = np.clip(np.abs(last - first) / _RISE_PER_KNOT, 1, most).astype(int)
        edge, along = subdivide(counts)
        return np.union1d(early[edge] + along * (late - early)[edge], late)

    def contains(self, time: ArrayLike, magnitude: ArrayLike) -> Mask:
        """Which points lie inside. 2.3 stored as 2.2999999 is still 2.3."""
        days, sizes = np.broadcast_arrays(check_days("time", time), np.asarray(magnitude, float))
        order = np.argsort(days.ravel(), kind="stable")
        inside = np.empty(days.size, bool)
        inside[order] = self.sections(days.ravel()[order]).hold(sizes.ravel()[order] + TOLERANCE)
        return inside.reshape(days.shape)

    def to_curve(self) -> "CompletenessCurve":
        """The upper edge, as a completeness curve."""
        return UpperEdge(self)

    def __or__(self, other: "Region") -> "Region":
        if not isinstance(other, Region):
            return NotImplemented
        return Region.from_parts(self.parts + other.parts)

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[bytes, ...]:
        return tuple(part.tobytes() for part in self.parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Region.from_parts, (self.parts,)

    def __repr__(self) -> str:
        if not self:
            return "<Region: empty>"
        vertices = np.concatenate(self.parts)
        (start, low), (end, high) = vertices.min(axis=0), vertices.max(axis=0)
        parts = f" in {len(self.parts)} parts" if len(self.parts) > 1 else ""
        return (
            f"<Region: {len(vertices)} vertices{parts}, days {start:g} to {end:g}, "
            f"M {low:.3g} to {high:.3g}>"
        )


def check_pairs(name: str, pairs: ArrayLike) -> Floats:
    """Return a copy of some finite (time, magnitude) pairs, one to a row."""
    try:
        refuse_dates(name, pairs)
        rows = np.array(pairs, dtype=float) + 0.0
    except (TypeError, ValueError):
        rows = np.empty(1)
    if rows.size == 0:
        return np.empty((0, 2))
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise CatalogError(
            f"{name} must be (time, magnitude) pairs of numbers, with time in days. "
            "catalog.to_days() converts a date."
        )
    if not np.isfinite(rows).all():
        raise CatalogError(f"{name} must be finite, but one is NaN or infinite. Give it a number.")
    return rows


def subdivide(counts: Ints) -> tuple[Ints, Floats]:
    """Cut edge i into counts[i] equal pieces: each piece's edge, and how far along it starts."""
    edge = np.repeat(np.arange(len(counts)), counts)
    return edge, (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]


def has_area(vertices: Floats) -> bool:
    """Whether some three of the vertices span a triangle."""
    extent = np.ptp(vertices, axis=0) if len(vertices) else np.zeros(2)
    if not extent.all():
        return False
    x, y = ((vertices - vertices[0]) / extent).T
    farthest = np.argmax(np.abs(x))
    return bool(np.abs(x * y[farthest] - y * x[farthest]).max() > _FLAT)


def _polygon(vertices: ArrayLike) -> Floats:
    rows = check_pairs("The vertices of a polygon", vertices)
    if len(rows) < 3:
        raise CatalogError(
            f"A polygon needs at least 3 vertices, not {len(rows)}. "
            "Add some, or use Region.empty() for no region."
        )
    if not has_area(rows):
        raise CatalogError(
            "The polygon is empty: its vertices lie on one line, so it has no area. "
            "Move a vertex off the line."
        )
    return read_only(rows)


_BISECTIONS = 40
# Longer than any record, in days, but short enough for knots on a logarithmic scale.
_ALL_TIME = 1e9


@dataclass(frozen=True, eq=False, repr=False)
class CompletenessCurve(ABC):
    """Mc(t): the lowest magnitude at which the record is complete, at each time.

    Call a curve with times in days. At a jump it still has the earlier value, so a shock does
    not hide itself. It is −inf where nothing limits it.
    """

    #: The b-value fitted together with the curve, if it was fitted.
    b_value: float | None = field(default=None, kw_only=True)
    #: Reasons to doubt a fitted curve, as sentences.
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    #: From ``find_completeness``: what ``fit_helmstetter`` would give, fitted on the way.
    helmstetter: "CompletenessCurve | None" = field(default=None, kw_only=True)
    #: From ``find_completeness``: the rate of all events, recorded or not, which `bepit` fills to.
    rate: TrueRate | None = field(default=None, kw_only=True)
    #: From ``find_completeness``, where it finds a blind time: the curve that a fit is censored by.
    #: It follows each event, since each hides the smaller ones just after it.
    for_fits: "CompletenessCurve | None" = field(default=None, kw_only=True)

    def __call__(self, times: ArrayLike) -> Floats:
        days = check_days("times", times)
        return self._levels(days.ravel()).reshape(days.shape)[()]

    @abstractmethod
    def _levels(self, times: Floats) -> Floats:
        """Mc at a flat array of times, in any order."""

    @abstractmethod
    def _knots(self, start: float, end: float) -> Floats:
        """The knots in any order. Those outside the interval are ignored."""

    @property
    @abstractmethod
    def onsets(self) -> Floats:
        """The times at which Mc jumps up."""

    @property
    @abstractmethod
    def label(self) -> str:
        """A few words that describe the curve."""

    def _label_as_part(self) -> str:
        return self.label

    def annotated(self, **findings: Any) -> Self:
        """A copy that carries a fit's findings, such as ``b_value`` and ``warnings``."""
        curve = copy(self)
        vars(curve).update(findings)
        return curve

    def to_dataframe(self, start: float | None = None, end: float | None = None) -> pd.DataFrame:
        """Columns ``time`` in days and ``mc``. A jump has two rows, one just after the other.

        By default the table runs from the first change of the curve to its last.
        """
        inner = self._knots(
            -_ALL_TIME if start is None else start, _ALL_TIME if end is None else end
        )
        inner = inner[np.abs(inner) < _ALL_TIME]
        first, last = (inner.min(), inner.max()) if len(inner) else (0.0, 0.0)
        knots = self.knots(first if start is None else start, last if end is None else end)
        after = np.nextafter(knots, np.inf)
        times = np.union1d(knots, after[~np.isclose(self(after), self(knots), rtol=0, atol=1e-3)])
        return pd.DataFrame({"time": times, "mc": self(times)})

    def knots(self, start: float, end: float) -> Floats:
        """Increasing times from ``start`` to ``end``, between which Mc is nearly constant."""
        inner = self._knots(start, end)
        return np.unique(np.r_[start, inner[(inner > start) & (inner < end)], end])

    def gaps(self, mc: float, start: float, end: float) -> list[tuple[float, float]]:
        """The stretches of time in which the curve lies above ``mc``."""
        outlines = self._outlines(mc, *check_days("start and end", [start, end]).tolist())
        return [(float(line[0, 0]), float(line[-1, 0])) for line in outlines]

    def to_region(self, catalog: Catalog, mc: float) -> Region:
        """The area between ``mc`` and the curve, with as many vertices as it takes."""
        return _area_under(self._outlines_over(catalog, mc), catalog.threshold(mc))

    def to_polygon(self, catalog: Catalog, mc: float, max_vertices: int = 40) -> Region:
        """Nearly the same area as ``to_region``, with few enough vertices to edit by hand.

        The vertices go where most events are missing. If there are more gaps than they can
        outline, the slightest gaps are left out.
        """
        budget = check_count("max_vertices", max_vertices, least=4)
        outlines = simplify_outlines(self._outlines_over(catalog, mc), catalog, mc, budget)
        return _area_under(outlines, catalog.threshold(mc))

    def _outlines_over(self, catalog: Catalog, mc: float) -> list[Floats]:
        """The outlines over a catalog's interval, cut off just above its largest event."""
        lowest = float(snap_up(check_number("mc", mc), catalog.magnitude_step))
        ceiling = catalog.magnitude.max(initial=lowest) + max(catalog.magnitude_step, 0.1)
        # A gap that is already open at the start must hold the first event too.
        is_open = self(catalog.start) > lowest + TOLERANCE
        start = np.nextafter(catalog.start - 1e-9, -np.inf) if is_open else catalog.start
        outlines = self._outlines(lowest, float(start), catalog.end)
        return [_without_idle_vertices(np.minimum(line, [np.inf, ceiling])) for line in outlines]

    def _outlines(self, mc: float, start: float, end: float) -> list[Floats]:
        """For each gap, (time, Mc) vertices along the curve. A jump has two at one time."""
        level = mc + TOLERANCE
        knots = self.knots(start, end)
        knots = np.union1d(knots, self._crossings(level, knots))
        early, late = knots[:-1], knots[1:]
        pieces = np.column_stack([early, self(np.nextafter(early, np.inf)), late, self(late)])
        in_gap = self((early + late) / 2) > level
        bounds = np.flatnonzero(np.diff(in_gap, prepend=False, append=False)).reshape(-1, 2)
        return [np.maximum(pieces[i:j].reshape(-1, 2), [-np.inf, mc]) for i, j in bounds]

    def _crossings(self, level: float, knots: Floats) -> Floats:
        """Where the curve passes through a level between two knots."""
        early, late = np.nextafter(knots[:-1], np.inf), knots[1:]
        starts_above = self(early) > level
        crosses = starts_above != (self(late) > level)
        early, late, starts_above = early[crosses], late[crosses], starts_above[crosses]
        for _ in range(_BISECTIONS if crosses.any() else 0):
            middle = (early + late) / 2
            is_before = (self(middle) > level) == starts_above
            early, late = np.where(is_before, middle, early), np.where(is_before, late, middle)
        return late

    def __repr__(self) -> str:
        fitted = "" if self.b_value is None else f", b = {self.b_value:.2f}"
        return f"<{type(self).__name__}: {self.label}{fitted}>"


@dataclass(frozen=True, eq=False, repr=False)
class Envelope(CompletenessCurve):
    """The highest of several curves at each time."""

    curves: tuple[CompletenessCurve, ...]

    def _levels(self, times: Floats) -> Floats:
        return np.max([curve(times) for curve in self.curves], axis=0)

    def _knots(self, start: float, end: float) -> Floats:
        return np.concatenate([curve.knots(start, end) for curve in self.curves])

    @property
    def onsets(self) -> Floats:
        times = np.unique(np.concatenate([curve.onsets for curve in self.curves]))
        return times[self(np.nextafter(times, np.inf)) > self(times) + TOLERANCE]

    @property
    def label(self) -> str:
        return " and ".join(curve._label_as_part() for curve in self.curves)


def check_b_value(b_value: float | None) -> float | None:
    return None if b_value is None else check_number("b_value", b_value, above=0)


def _without_idle_vertices(line: Floats) -> Floats:
    """Drop repeated vertices, and those in the middle of a level stretch."""
    moves = (np.diff(line[:, 0]) > 0) | (np.abs(np.diff(line[:, 1])) > TOLERANCE)
    line = line[np.r_[True, moves]]
    is_level = np.diff(line[:, 1]) == 0
    return line[np.r_[True, ~(is_level[:-1] & is_level[1:]), True]]


def _area_under(outlines: list[Floats], bottom: float) -> Region:
    """Close each outline along the bottom. An end that is already there needs no corner."""
    parts = []
    for line in outlines:
        left, right = (line[[end]] * [1, 0] + [0, bottom] for end in (0, -1))
        corners = line[[0, -1], 1] > bottom + 2 * TOLERANCE
        parts.append(np.concatenate([left[: int(corners[0])], line, right[: int(corners[1])]]))
    return Region.from_parts(part for part in parts if has_area(part))


@dataclass(frozen=True, eq=False, repr=False)
class UpperEdge(CompletenessCurve):
    """The highest magnitude that a region reaches at each time, and −inf beside the region."""

    region: Region

    def _levels(self, times: Floats) -> Floats:
        order = np.argsort(times, kind="stable")
        levels = np.empty(len(times))
        levels[order] = self.region.sections(times[order]).tops(len(times))
        return levels

    def _knots(self, start: float, end: float) -> Floats:
        return self.region.knots()

    @property
    def onsets(self) -> Floats:
        times = np.unique(self.region.edges[:, 0])
        return times[self(np.nextafter(times, np.inf)) > self(times) + TOLERANCE]

    @property
    def label(self) -> str:
        return "polygon" if self.region else "no gap"

"""Finding the aftershock sequences and swarms in a catalog of a whole region.

The largest event that belongs to no sequence yet is tried first. If a burst follows it, the
sequence reaches as far in time and distance as events keep coming at twice their usual rate.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..catalog import DAYS_PER_YEAR, SECONDS_PER_DAY, Catalog, check_catalog
from ..errors import check_count
from ..geography import EARTH_RADIUS_KM, directions, distance_km, rupture_length_km
from ..results import Result
from ..wording import counted

# A burst holds this many times the usual number of events, and a few more so that chance alone
# does not make one, within any of these numbers of days.
_BURST_FACTOR, _BURST_SURPLUS, _BURST_DAYS = 3, 8, (0.1, 1.0, 7.0, 30.0)
# A sequence lasts while events come this many times faster than usual.
_ACTIVE_FACTOR = 2
# Earlier events are foreshocks only within the first of these, and after the last such long pause.
_FORESHOCK_DAYS, _LONGEST_PAUSE_DAYS = 180, 30
# The usual rate is counted over this many days either side, which no sequence outlasts, in bins.
_USUAL_DAYS, _USUAL_BINS = 3 * DAYS_PER_YEAR, 24
# The circle is this much wider than the one that holds this share of the surplus events, so that
# it takes in the ends of the rupture but is not stretched by a few strays.
_RADIUS_MARGIN, _RADIUS_SHARE = 1.4, 0.95
# Smaller shocks ever more rarely have a sequence. The search ends after this many in a row without.
_PATIENCE = 400
# A catalog is regional if this many sequences lie away from its busiest one.
_LEAST_ELSEWHERE = 2
# But a box that was cut for one sequence often catches some neighbours. So it is taken for such a
# box if that one leads them by this in magnitude and has this share of all events, unless the
# catalog is so large that a needless fit would cost the user far more than a needless question.
_DOMINANT_LEAD, _DOMINANT_SHARE, _LARGE_CATALOG = 0.5, 0.25, 40_000
# No such box has this share of its events in sequences this many kilometres away, and beyond twice
# the widest circle.
_FAR_SHARE, _FAR_KM = 0.1, 500.0
# Neighbours are sought in single precision, which is twice as fast and good to this.
_ROUNDING_KM = 1.0


@dataclass(frozen=True)
class Sequence:
    """A circle about its largest shock, and an interval. Times are in the catalog's days.

    The place and the radius are NaN in a catalog without epicentres. A sequence that
    ``is_under_way`` had not died down when the catalog ended, which is then its ``end``.
    """

    time: float
    magnitude: float
    latitude: float
    longitude: float
    radius_km: float
    start: float
    end: float
    events: int
    is_under_way: bool = False

    @property
    def selection(self) -> dict[str, Any]:
        """The arguments of ``Catalog.select``, or the ``selection`` of a study, that keep it.

        A sequence that is under way has no end there, so it takes in what a later file adds.
        """
        circle = self.longitude, self.latitude, self.radius_km
        place = {} if np.isnan(self.radius_km) else {"circle": circle}
        return {"start": self.start, "end": None if self.is_under_way else self.end, **place}


@dataclass(frozen=True, repr=False, eq=False)
class Sequences(Result):
    """The sequences of a catalog, as a list with the largest shock first.

    Attributes
    ----------
    is_regional
        Whether the catalog covers a region with several sequences, and is not a record of one.
    """

    catalog: Catalog
    _found: tuple[Sequence, ...]

    def __len__(self) -> int:
        return len(self._found)

    def __getitem__(self, index: int) -> Sequence:
        return self._found[index]

    def __iter__(self) -> Iterator[Sequence]:
        return iter(self._found)

    @cached_property
    def is_regional(self) -> bool:
        busiest = max(self, key=lambda sequence: sequence.events, default=None)
        if busiest is None:
            return False
        reach = _widest_radius_km(busiest.magnitude)
        centre = busiest.longitude, busiest.latitude
        own = self._parts_of(busiest)
        away = {
            other: float(distance_km(other.longitude, other.latitude, *centre))
            for other in self
            if other not in own
        }
        elsewhere = [other.magnitude for other in away if away[other] > reach]
        if len(elsewhere) < _LEAST_ELSEWHERE:
            return False
        far = sum(other.events for other in away if away[other] > max(2 * reach, _FAR_KM))
        if far >= _FAR_SHARE * len(self.catalog) or len(self.catalog) >= _LARGE_CATALOG:
            return True
        share = sum(part.events for part in own) / len(self.catalog)
        leads = max(part.magnitude for part in own) >= max(elsewhere) + _DOMINANT_LEAD
        # Without its mainshock, a sequence in several parts has no shock to lead by.
        return not ((leads or len(own) > 2) and share >= _DOMINANT_SHARE)

    def _parts_of(self, sequence: Sequence) -> list[Sequence]:
        """It, and those that touch it and are active at the same time, and so on from each.

        A long rupture whose mainshock is not in the catalog is found as a chain of such parts.
        """
        parts = [sequence]
        for part in parts:
            parts += [other for other in self if other not in parts and _touch(part, other)]
        return parts

    def to_dataframe(self) -> pd.DataFrame:
        """One row a sequence. Times are in UTC where the catalog has dates, and else in days."""
        table = pd.DataFrame(map(vars, self), columns=list(Sequence.__annotations__), dtype=float)
        if self.catalog.origin is not None:
            for name in ("time", "start", "end"):
                table[name] = self.catalog.to_dates(table[name])
        return table.drop(columns="is_under_way").astype({"events": int})

    def _title(self) -> str:
        return f"{counted(len(self), 'sequence')} in {len(self.catalog):,} events"


def find_sequences(catalog: Catalog, *, min_events: int = 30) -> Sequences:
    """List the aftershock sequences and swarms of a catalog, with the largest shock first.

    Each is a circle about its largest shock and an interval, from its first foreshock until the
    rate is back to twice the usual one. A large foreshock or aftershock belongs to the sequence,
    and is not listed apart. A catalog without epicentres is searched in time alone.

    Parameters
    ----------
    catalog
        Events of any region, including one across the date line.
    min_events
        The fewest events that make a sequence.

    Returns
    -------
    Sequences
        A list whose items have a ``selection``. Its table has the ``time``, ``magnitude``,
        ``latitude`` and ``longitude`` of each largest shock, then ``radius_km``, ``start``,
        ``end`` and the number of ``events`` within them.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed
    >>> largest = cf.find_sequences(catalog)[0]
    >>> bool(largest.magnitude == catalog.magnitude.max())
    True
    >>> len(catalog.select(**largest.selection)) == largest.events
    True
    """
    check_catalog(catalog)
    search = _Search(catalog, check_count("min_events", min_events, least=2))
    found, failures = [], 0
    for shock in np.argsort(-catalog.magnitude, kind="stable"):
        if not search.is_free[shock]:
            continue
        if sequence := search.sequence_of(shock):
            found.append(sequence)
            failures = 0
        elif (failures := failures + 1) > _PATIENCE:
            break
    return Sequences(catalog, tuple(found))


def _touch(one: Sequence, other: Sequence) -> bool:
    if not (one.start <= other.time <= one.end or other.start <= one.time <= other.end):
        return False
    apart = distance_km(one.longitude, one.latitude, other.longitude, other.latitude)
    return bool(apart <= _RADIUS_MARGIN * (one.radius_km + other.radius_km))


def _widest_radius_km(magnitude: float) -> float:
    """Two rupture lengths, and room for errors of location."""
    return 2 * rupture_length_km(min(magnitude, 9.0)) + 20


def _longest_days(magnitude: float) -> float:
    """The window of Gardner and Knopoff (1974), but at least as long as a burst is looked for."""
    exponent = min(0.5409 * magnitude - 0.547, 0.032 * magnitude + 2.7389)
    return float(np.clip(10 ** min(exponent, 4), _BURST_DAYS[-1], _USUAL_DAYS))


class _Search:
    """A catalog, and which of its events belong to no sequence so far."""

    def __init__(self, catalog: Catalog, min_events: int) -> None:
        self._catalog, self._time, self._min_events = catalog, catalog.time, min_events
        unknown = np.full(len(catalog), np.nan)
        self._east = unknown if catalog.longitude is None else catalog.longitude
        self._north = unknown if catalog.latitude is None else catalog.latitude
        self._has_places = bool(np.isfinite(self._east + self._north).any())
        if not self._has_places:
            # All events are then taken to be at one place.
            self._east = self._north = np.zeros(len(catalog))
        self._directions = directions(self._east, self._north).astype(np.float32)
        self.is_free = np.isfinite(self._east + self._north)

    def sequence_of(self, shock: int) -> Sequence | None:
        """The sequence that this event is the largest of, whose events are then taken."""
        time, magnitude = self._time[shock], self._catalog.magnitude[shock]
        widest = _widest_radius_km(magnitude)
        soon = self._near(shock, widest + _ROUNDING_KM, time, time + _BURST_DAYS[-1])
        soon = soon[self.is_free[soon] & (soon > shock)]
        if len(soon) < _BURST_SURPLUS:
            return None
        rows = self._near(shock, widest + _ROUNDING_KM, time - _USUAL_DAYS, time + _USUAL_DAYS)
        if not self._is_burst(shock, soon, rows):
            return None

        north, east, radius = np.nan, np.nan, np.nan
        if self._has_places:
            north, east = self._north[shock], self._east[shock]
            distance = distance_km(self._east[rows], self._north[rows], east, north)
            radius = self._radius_km(shock, rows, distance, widest)
            rows = rows[distance <= radius]
        start, end = self._interval(shock, rows)
        if is_under_way := self._is_under_way(shock, rows, end):
            end = self._catalog.end
        members = rows[(self._time[rows] >= start) & (self._time[rows] <= end)]
        if self.is_free[members].sum() < self._min_events:
            return None
        self.is_free[members] = False
        fields: list[Any] = [*map(float, (time, magnitude, north, east, radius, start, end))]
        fields += len(members), is_under_way
        return Sequence(*fields)

    def _near(self, shock: int, radius: float, start: float, end: float) -> Ints:
        """The events of an interval within some kilometres of a shock."""
        first, last = np.searchsorted(self._time, start), np.searchsorted(self._time, end, "right")
        cosine = self._directions[:, shock] @ self._directions[:, first:last]
        return first + np.flatnonzero(cosine >= np.float32(np.cos(radius / EARTH_RADIUS_KM)))

    def _count_before(self, times: Floats, rows: Ints) -> Ints:
        return np.searchsorted(rows, np.searchsorted(self._time, times))

    def _surroundings(self, shock: int) -> tuple[float, float]:
        time, catalog = self._time[shock], self._catalog
        return max(time - _USUAL_DAYS, catalog.start), min(time + _USUAL_DAYS, catalog.end)

    def _usual_rate(self, shock: int, rows: Ints, rank: float) -> float:
        """Events a day in the bin of this rank, from 0 for the quietest to 1 for the busiest."""
        start, end = self._surroundings(shock)
        edges = self._count_before(np.linspace(start, end, _USUAL_BINS + 1), rows)
        count = np.sort(np.diff(edges))[int(rank * _USUAL_BINS)]
        # An empty bin does not mean that nothing ever happens.
        return (count + 0.5) * _USUAL_BINS / (end - start) if end > start else np.inf

    def _is_burst(self, shock: int, soon: Ints, rows: Ints) -> bool:
        # Against the median, so that a network that starts to record more makes no burst.
        usual = self._usual_rate(shock, rows, 0.5) * np.array(_BURST_DAYS)
        counts = self._count_before(self._time[shock] + np.array(_BURST_DAYS), soon)
        return bool((counts >= _BURST_FACTOR * usual + _BURST_SURPLUS).any())

    def _interval(self, shock: int, rows: Ints) -> tuple[float, float]:
        """The interval about the shock with the greatest surplus of events over the active rate."""
        # The lower quartile, since the sequence itself may fill half of the bins.
        rate = _ACTIVE_FACTOR * self._usual_rate(shock, rows, 0.25)
        earlier = rows[(rows <= shock) & (self._time[rows] >= self._time[shock] - _FORESHOCK_DAYS)]
        start = self._last_active(earlier[::-1], rate, _LONGEST_PAUSE_DAYS)
        first, last = self._surroundings(shock)
        if start - first < (last - first) / _USUAL_BINS:
            # The record begins with the sequence, so what seems usual is its own tail.
            rate = 0.0
        end = self._last_active(rows[rows >= shock], rate, np.inf)
        # Out to whole seconds, so that the ends can be written as dates without losing an event.
        seconds = np.round(np.array([start, end]) * SECONDS_PER_DAY) + np.array([-1, 1])
        start, end = seconds / SECONDS_PER_DAY
        return max(start, first), min(end, last)

    def _is_under_way(self, shock: int, rows: Ints, end: float) -> bool:
        """Whether the record stops before it shows that the sequence is over."""
        catalog, later = self._catalog, rows[self._time[rows] > end]
        age = catalog.end - self._time[shock]
        is_own = self.is_free[later] & (catalog.magnitude[later] <= catalog.magnitude[shock])
        if age > _longest_days(catalog.magnitude[shock]) or not is_own.all():
            return False
        expected = _ACTIVE_FACTOR * self._usual_rate(shock, rows, 0.25) * (catalog.end - end)
        # In a record of a few weeks, what seems to be the usual rate is the sequence's own.
        return bool(age < _BURST_DAYS[-1] or expected - len(later) < _BURST_SURPLUS)

    def _last_active(self, rows: Ints, rate: float, longest_pause: float) -> float:
        """The time at which the surplus peaks, going through events outwards from the shock."""
        magnitude = self._catalog.magnitude[rows]
        rows = rows[(np.maximum.accumulate(magnitude) == magnitude[0]) & self.is_free[rows]]
        lags = np.abs(self._time[rows] - self._time[rows[0]])
        pauses = np.maximum.accumulate(np.diff(lags, prepend=0))
        lags = lags[(lags <= _longest_days(magnitude[0])) & (pauses <= longest_pause)]
        return self._time[rows[np.argmax(np.arange(len(lags)) - rate * lags)]]

    def _radius_km(self, shock: int, rows: Ints, distance: Floats, widest: float) -> float:
        """How far out the sequence has more events than the quieter times around it."""
        start, end = self._interval(shock, rows)
        time = self._time[rows]
        is_during = (time >= start) & (time <= end)
        during = np.sort(distance[is_during & self.is_free[rows]])
        otherwise = np.sort(distance[~is_during])
        usual_count = self._usual_rate(shock, rows, 0.25) * (end - start)
        usual = usual_count * np.searchsorted(otherwise, during) / max(len(otherwise), 1)
        surplus = np.arange(1, len(during) + 1) - _ACTIVE_FACTOR * usual
        reach = during[np.argmax(surplus >= _RADIUS_SHARE * surplus.max())]
        least = rupture_length_km(self._catalog.magnitude[shock]) / 2
        return float(np.ceil(min(max(_RADIUS_MARGIN * reach, least), widest)))

"""Which rows of a catalog are reports of one event.

Copies are told by being equal. Reports by two agencies differ a little, as true doublets do. So
they count as duplicates only where alike pairs are far more common within a few seconds than
chance allows, which is judged from the pairs at longer lags.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import pdtrc

from .arrays import Floats, Ints, Mask
from .geography import distance_km

#: Agencies differ on one event by no more than this, in seconds, kilometres and magnitude.
WIDEST_SECONDS, WIDEST_KM, WIDEST_MAGNITUDE = 16.0, 100.0, 1.0
_WINDOWS_SECONDS = (0.25, 1.0, 2.0, 4.0, 8.0, WIDEST_SECONDS)
_CONTROL_SECONDS = 64.0
# With b = 1, one pair of distinct events in five differs by more than this. Duplicates hardly do.
_ALIKE_MAGNITUDE = 0.65
# An excess is this many pairs, this many times those expected, and this unlikely by chance.
_LEAST_PAIRS, _LEAST_RATIO, _SIGNIFICANCE = 4, 4.0, 1e-5
# A pair may differ by this many times the median difference of all the pairs.
_MOST_MEDIANS = 5.0
# One pair is enough where both are within this of the largest magnitude and this far above the
# median one, and as close as this: so large a shock takes longer than that to break.
_LARGE_RANGE, _LONE_SECONDS, _LONE_KM, _LONE_MAGNITUDE = 1.5, 2.5, 15.0, 0.45
# Time zones differ by half hours. The largest events are enough to show such a shift.
_ZONE_SECONDS, _MOST_ZONE_STEPS, _ZONE_SLACK_SECONDS, _ZONE_SAMPLE = 1800, 28, 3.0, 300
_MOST_PARTNERS, _MOST_AGENCIES = 12, 4
_MINUTE, _LEAST_SHARE_IN_MINUTES = 60.0, 0.1


class Reports(NamedTuple):
    """Events in time order. Times are in seconds, and an unknown place is NaN."""

    seconds: Floats
    magnitude: Floats
    longitude: Floats
    latitude: Floats

    def at(self, rows: Ints | Mask) -> "Reports":
        return Reports(*(column[rows] for column in self))


class Pairs(NamedTuple):
    """Pairs of rows, and how far apart they are. An unknown distance counts as none."""

    first: Ints
    second: Ints
    seconds: Floats
    km: Floats
    magnitude: Floats

    @classmethod
    def of(cls, reports: Reports, first: Ints, second: Ints, lag: float = 0.0) -> "Pairs":
        one, other = reports.at(first), reports.at(second)
        km = distance_km(one.longitude, one.latitude, other.longitude, other.latitude)
        seconds = np.abs(other.seconds - one.seconds - lag).round(3)
        sizes = np.abs(one.magnitude - other.magnitude).round(5)
        return cls(first, second, seconds, np.nan_to_num(km), sizes)

    @classmethod
    def near(
        cls, reports: Reports, seconds: float, lag: float = 0.0, most: int = _MOST_PARTNERS
    ) -> "Pairs":
        """Each event with the later ones that follow it by ``lag``, give or take ``seconds``."""
        time, rows = reports.seconds, np.arange(len(reports.seconds))
        begin = np.maximum(np.searchsorted(time, time + lag - seconds - 1e-3), rows + 1)
        end = np.searchsorted(time, time + lag + seconds + 1e-3)
        counts = np.clip(end - begin, 0, most)
        first = np.repeat(rows, counts)
        rank = np.arange(len(first)) - (np.cumsum(counts) - counts)[first]
        return cls.of(reports, first, begin[first] + rank, lag)

    def at(self, keep: Ints | Mask) -> "Pairs":
        return Pairs(*(column[keep] for column in self))  # type: ignore[arg-type]

    def within(self, seconds: float, km: float, magnitude: float) -> "Pairs":
        return self.at((self.seconds <= seconds) & (self.km <= km) & (self.magnitude <= magnitude))

    def one_to_one(self) -> "Pairs":
        """The closest pairs first, with no event in two of them."""
        if not len(self.first):
            return self
        floors = zip(self[2:], (0.05, 0.5, 0.05), strict=True)
        cost = sum((apart / max(np.median(apart), floor)) ** 2 for apart, floor in floors)
        order = np.argsort(cost, kind="stable")
        taken: set[int] = set()
        chosen = []
        for pair, one, other in zip(order.tolist(), *self.at(order)[:2], strict=True):
            if one not in taken and other not in taken:
                taken.update((one, other))
                chosen.append(pair)
        return self.at(np.sort(chosen))

    def typical(self) -> "Pairs":
        """One to one, and without those that differ far more in place or size than most do."""
        best = self.one_to_one()
        if not len(best.first):
            return best
        km = max(_MOST_MEDIANS * float(np.median(best.km)), _LONE_KM)
        magnitude = max(_MOST_MEDIANS * float(np.median(best.magnitude)), _LONE_MAGNITUDE)
        return best.within(np.inf, km, magnitude)


class Duplicates(NamedTuple):
    """The rows to drop, the row that each repeats, and the shift in hours between some of them."""

    repeats: Ints
    originals: Ints
    zone_hours: float = 0.0


def find_duplicates(reports: Reports, ids: NDArray[Any] | None = None) -> Duplicates:
    """Of the reports of one event the earliest is kept, and of those with one id the last."""
    is_left = np.ones(len(reports.seconds), bool)
    found = [np.empty((2, 0), np.int64)]

    def drop(originals: Ints, repeats: Ints) -> bool:
        rows = np.flatnonzero(is_left)
        found.append(np.array([rows[repeats], rows[originals]]))
        is_left[rows[repeats]] = False
        return len(repeats) > 0

    if ids is not None:
        drop(*_same_ids(reports, ids))
    drop(*copies(reports.at(is_left)))
    # Events that lack a time of day seem to coincide, and nothing shows which really do.
    is_left &= ~_lack_clock(reports.seconds)
    in_minutes, hours = _on_whole_minutes(reports.seconds[is_left]), 0.0
    for _ in range(_MOST_AGENCIES - 1):
        if not drop(*(_in_one_minute if in_minutes else _in_excess)(reports.at(is_left))):
            break
    if not in_minutes:
        drop(*_large_twins(reports.at(is_left)))
        if lag := _zone_lag(left := reports.at(is_left)):
            pairs = Pairs.near(left, _ZONE_SLACK_SECONDS, lag)
            drop(*pairs.within(np.inf, WIDEST_KM, _ALIKE_MAGNITUDE).typical()[:2])
            hours = lag / 3600
    repeats, originals = np.concatenate(found, axis=1)
    order = np.argsort(repeats)
    return Duplicates(repeats[order], originals[order], hours)


def is_excess(count: float, expected: float) -> bool:
    """Whether a count of pairs is clearly more than chance gives."""
    is_many = count >= max(_LEAST_PAIRS, _LEAST_RATIO * expected)
    return bool(is_many and pdtrc(count - 1, expected + 0.1) < _SIGNIFICANCE)


def copies(reports: Reports) -> tuple[Ints, Ints]:
    """The originals, and the rows that equal them in time, magnitude and place.

    Where times or places are coarse, distinct events are equal by chance. About twice as many
    are then one step of magnitude apart, and copies count only if they far outnumber those.
    """
    is_tied = np.diff(reports.seconds) < 1e-3
    rows = np.flatnonzero(np.r_[is_tied, False] | np.r_[False, is_tied]) if is_tied.any() else None
    if rows is None:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    tied = reports.at(rows)
    instant = np.r_[0, np.cumsum(~is_tied)][rows]
    keys = np.nan_to_num([tied.magnitude, tied.longitude, tied.latitude, instant], nan=999).round(4)
    order = np.lexsort(keys)
    rows, steps = rows[order], np.diff(keys[:, order])
    is_together = ~steps[1:].any(axis=0)
    is_copy = np.r_[False, is_together & (steps[0] == 0)]
    is_fine = not (_on_whole_minutes(reports.seconds) or _lack_clock(reports.seconds).any())
    is_placed = bool(np.isfinite(tied.longitude).any())
    if not (is_fine and is_placed):
        groups = np.count_nonzero(is_copy[1:] & ~is_copy[:-1])
        others = np.count_nonzero(is_together & (steps[0] != 0))
        is_evident = is_excess(int(groups), others / 2) or others == 0
        is_copy &= is_evident
    first_of_run = np.maximum.accumulate(np.where(is_copy, 0, np.arange(len(rows))))
    return rows[first_of_run[is_copy]], rows[is_copy]


def _on_whole_minutes(seconds: Floats) -> bool:
    minutes = np.diff(seconds) / _MINUTE
    return len(minutes) > 2 and bool(np.mean(np.abs(minutes - minutes.round()) < 1e-4) > 0.9)


def _lack_clock(seconds: Floats) -> Mask:
    """Which events share a time past the hour with so many others that it stands for "unknown"."""
    phase = np.rint(seconds * 100).astype(np.int64) % 360_000
    counts = np.bincount(phase, minlength=1)
    # Times to the minute give each such phase a sixtieth.
    usual = len(seconds) / max(int(np.count_nonzero(counts)), 1)
    is_marked = counts.max() > max(_MOST_PARTNERS, 10 * usual) or usual == len(seconds)
    return (phase == counts.argmax()) & is_marked


def _same_ids(reports: Reports, ids: NDArray[Any]) -> tuple[Ints, Ints]:
    """Revisions of an event. Lists that were numbered apart share ids too, but at other times."""
    codes = pd.factorize(ids)[0]
    order = np.argsort(codes, kind="stable")
    is_same = (np.diff(codes[order]) == 0) & (codes[order][1:] >= 0)
    # A label that many events share is no id.
    is_same &= np.bincount(codes + 1)[codes[order][1:] + 1] <= _MOST_PARTNERS
    pairs = Pairs.of(reports, order[1:][is_same], order[:-1][is_same])
    return pairs.within(_MINUTE, WIDEST_KM, np.inf)[:2]


def _in_excess(reports: Reports) -> tuple[Ints, Ints]:
    pairs = Pairs.near(reports, _CONTROL_SECONDS).within(np.inf, WIDEST_KM, np.inf)
    surplus = dict(_surpluses(pairs))
    if not surplus:
        return pairs.first[:0], pairs.first[:0]
    window = max(surplus, key=surplus.__getitem__)
    return pairs.within(window, np.inf, WIDEST_MAGNITUDE).typical()[:2]


def _in_one_minute(reports: Reports) -> tuple[Ints, Ints]:
    """The same for times without seconds. Chance puts half as many pairs at no lag as at each."""
    pairs = Pairs.near(reports, 3 * _MINUTE).within(np.inf, WIDEST_KM, WIDEST_MAGNITUDE)
    lags = np.rint(pairs.seconds[pairs.magnitude <= _ALIKE_MAGNITUDE] / _MINUTE).astype(int)
    counts = np.bincount(lags, minlength=4)
    is_placed = np.isfinite(reports.longitude).any()
    # Aftershocks crowd within a minute, so the pairs must also be a good part of the catalog.
    is_many = is_placed and counts[0] >= _LEAST_SHARE_IN_MINUTES * len(reports.seconds)
    is_evident = is_many and is_excess(counts[0], counts[1:].max() / 2)
    return pairs.at((pairs.seconds == 0) & is_evident).typical()[:2]


def _surpluses(pairs: Pairs) -> Iterator[tuple[float, float]]:
    """The windows that hold an excess of alike pairs, each with how many more than chance."""
    is_alike = pairs.magnitude <= _ALIKE_MAGNITUDE
    alike, unlike = np.sort(pairs.seconds[is_alike]), np.sort(pairs.seconds[~is_alike])
    for window in _WINDOWS_SECONDS:
        inside, soon = np.searchsorted(alike, [window, 3 * window], "right")
        unlike_inside = np.searchsorted(unlike, window, "right")
        later, unlike_later = len(alike) - inside, len(unlike) - unlike_inside
        expected = max(
            (soon - inside) / 2,
            later * window / (_CONTROL_SECONDS - window),
            # Where events really crowd within seconds, unlike ones do so too.
            (unlike_inside - 0.05 * inside) * (later + 4) / (unlike_later + 1),
        )
        if is_excess(inside, expected):
            yield window, inside - 2 * expected


def _large_twins(reports: Reports) -> tuple[Ints, Ints]:
    magnitude = reports.magnitude
    if not len(magnitude):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    least = max(magnitude.max() - _LARGE_RANGE, np.median(magnitude) + _LARGE_RANGE)
    rows = np.flatnonzero((magnitude >= least) & np.isfinite(reports.longitude))
    pairs = Pairs.near(reports.at(rows), _LONE_SECONDS)
    pairs = pairs.within(_LONE_SECONDS, _LONE_KM, _LONE_MAGNITUDE).one_to_one()
    return rows[pairs.first], rows[pairs.second]


def _zone_lag(reports: Reports) -> float:
    """The whole number of half hours, in seconds, after which events come again; or 0."""
    count = min(_ZONE_SAMPLE, len(reports.seconds))
    if count < 2 * _LEAST_PAIRS:
        return 0.0
    large = reports.at(np.sort(np.argpartition(-reports.magnitude, count - 1)[:count]))
    first, second = np.triu_indices(count, 1)
    lags = large.seconds[second] - large.seconds[first]
    steps = np.rint(lags / _ZONE_SECONDS)
    keep = (steps >= 1) & (steps <= _MOST_ZONE_STEPS)
    off, step = np.abs(lags - steps * _ZONE_SECONDS)[keep], steps[keep].astype(int)
    is_alike = np.abs(large.magnitude[first] - large.magnitude[second])[keep] <= _ALIKE_MAGNITUDE
    is_hit = off <= _ZONE_SLACK_SECONDS
    hits = np.bincount(step[is_hit & is_alike], minlength=_MOST_ZONE_STEPS + 1)
    best = int(hits.argmax())
    # Whole minutes off are as likely by chance, also where many times lack their seconds.
    minutes = off[(step == best) & is_alike & (off > _MINUTE / 2)] / _MINUTE
    chance = np.sum(np.abs(minutes - minutes.round()) <= _ZONE_SLACK_SECONDS / _MINUTE)
    # Times on a coarser grid make unlike pairs meet as often.
    unlike = np.sum(is_hit & ~is_alike & (step == best)) - 0.02 * hits[best]
    by_grid = unlike * (is_alike.sum() + 1) / ((~is_alike).sum() + 1)
    expected = max(chance / (_ZONE_SECONDS / _MINUTE - 1), by_grid)
    return float(best * _ZONE_SECONDS) if is_excess(hits[best] - 2, expected) else 0.0

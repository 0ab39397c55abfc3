"""Whether the b-value changes with time, by b-positive (van der Elst 2021).

After a recorded event, the next larger one is recorded too, however many small ones are lost. So
the rises from one event to the next follow Gutenberg–Richter inside a gap as well. They are
independent and exponential, or geometric for binned magnitudes, which gives exact intervals.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from ...arrays import Floats
from ...catalog import Catalog, Time, check_catalog
from ...defects.find import defect_warnings
from ...errors import Advice, CatalogError, check_count, check_number, warn_all
from ...magnitudes import TOLERANCE, snap_up
from ...results import Result
from ...wording import counted, describe_period, describe_time, p_value
from .b_value import rises
from .bins import determined
from .checks import step_warnings
from .mc import automatic_mc

NO_PREDICTION = (
    "A change of b is no prediction of a large earthquake. It often comes without one, and a "
    "change of magnitude scale or of the active area gives one too."
)
#: Van der Elst's value. Smaller rises are blurred by magnitude errors and gradual detection.
USUAL_DIFFERENCE = 0.2

_LEVEL, _POWER = 0.95, 0.8
_LEAST_RISES = 10
#: In a test, no rise counts for more than this many times the mean. See `Rises.capped`.
_CAP = 4.0
#: The share of a change in the mean rise that is left after capping.
_LEFT_BY_CAP = 1 - _CAP / np.expm1(_CAP)
#: By default a window holds this share of the rises, within these limits.
_WINDOW_SHARE, _WINDOW_LIMITS = 1 / 16, (50, 400)
_MOST_WINDOWS, _ROWS_PRINTED = 500, 10
#: A date names an event's time to a microsecond. This margin, in days, is a hundred of those.
_SAME_INSTANT = 1e-9


class Rises(NamedTuple):
    """The rises in magnitude from one recorded event to the next, in time order."""

    #: The times of the smaller event and of the larger.
    start: Floats
    end: Floats
    #: By how much each exceeds the least rise used.
    excess: Floats
    step: float

    @classmethod
    def of(cls, catalog: Catalog, mc: float, least: float) -> "Rises":
        rows = catalog.above(mc) & determined(catalog) & ~catalog.added
        time = catalog.time[rows]
        excess, ends = rises(catalog.magnitude[rows], least, "positive")
        return cls(time[ends - 1], time[ends], excess.clip(min=0), catalog.magnitude_step)

    def capped(self) -> Floats:
        """The excesses that are tested, with the largest 2% or so cut down to one value.

        A sequence is studied because of its large shocks, so they are no fair sample, and one of
        them would pass for a fall in b. Capping makes the tests a little conservative.
        """
        return np.minimum(self.excess, snap_up(_CAP * self.excess.mean(), self.step))

    def b_value(self, count: ArrayLike, total: ArrayLike) -> Floats:
        """The maximum-likelihood b of ``count`` rises whose excesses sum to ``total``."""
        rate = np.divide(count, np.where(np.greater(total, TOLERANCE), total, np.nan))
        return (np.log1p(self.step * rate) / self.step if self.step else rate) / np.log(10)

    def interval(self, count: ArrayLike, total: ArrayLike) -> Floats:
        """Rows of its low and high 95% limits: β·total is gamma, or e^(−β·step) is beta."""
        tails = np.array([[1 - _LEVEL], [1 + _LEVEL]]) / 2
        if not self.step:
            return scipy.stats.gamma.ppf(tails, count) / np.multiply(total, np.log(10))
        decay = scipy.stats.beta.isf(tails, np.divide(total, self.step) + 0.5, count)
        return -np.log10(decay) / self.step

    def log_likelihood(self, count: ArrayLike, total: ArrayLike) -> Floats:
        """At the best b for them."""
        if not self.step:
            return np.multiply(count, np.log(np.divide(count, total)) - 1)
        steps = np.divide(total, self.step)
        decay = steps / (steps + count)
        return scipy.special.xlogy(steps, decay) + scipy.special.xlog1py(count, -decay)


@dataclass(frozen=True, repr=False, eq=False)
class BThroughTime(Result):
    """What `b_through_time` returns.

    Attributes
    ----------
    catalog, mc, min_difference, window
        What was used.
    b_value
        b-positive of the whole catalog.
    p_value
        Of the test that b is the same in all the windows that do not overlap. NaN where there is
        only one.
    """

    catalog: Catalog
    mc: float
    min_difference: float
    window: int
    b_value: float
    p_value: float
    _table: pd.DataFrame

    def to_dataframe(self) -> pd.DataFrame:
        """A row a window, from ``start`` to ``time``: ``b_value``, and its 95% limits."""
        return self._table.copy()

    def _summary(self) -> pd.DataFrame:
        rows = np.unique(np.linspace(0, len(self._table) - 1, _ROWS_PRINTED).round().astype(int))
        return _with_times_in_words(self._table.iloc[rows], self.catalog).set_index("time")

    def _title(self) -> str:
        return f"b-positive through time, M ≥ {self.mc:g}, in windows of {self.window} rises"

    def _notes(self) -> tuple[str, ...]:
        return describe_constancy(self), NO_PREDICTION


@dataclass(frozen=True, repr=False, eq=False)
class BComparison(Result):
    """What `compare_b` returns.

    Attributes
    ----------
    before, after
        b-positive in each period.
    p_value
        The chance of so large a difference, either way, if b is the same in both.
    detectable_change
        The smallest change of b, as a share of it, that would give p < 0.05 four times in five.
    catalog, mc, min_difference
        What was used.
    """

    before: float
    after: float
    p_value: float
    detectable_change: float
    catalog: Catalog
    mc: float
    min_difference: float
    _table: pd.DataFrame

    def to_dataframe(self) -> pd.DataFrame:
        """A row a period: start, end, the count of rises, ``b_value``, and its 95% limits."""
        return self._table.copy()

    def _summary(self) -> pd.DataFrame:
        return _with_times_in_words(self._table, self.catalog)

    def _title(self) -> str:
        return f"b-positive in two periods, M ≥ {self.mc:g}"

    def _notes(self) -> tuple[str, ...]:
        return describe_comparison(self), NO_PREDICTION


def b_through_time(
    catalog: Catalog,
    mc: float | None = None,
    *,
    window: int | None = None,
    min_difference: float = USUAL_DIFFERENCE,
) -> BThroughTime:
    """b-positive in a moving window, with a 95% band. A gap does not bias it.

    Each value stands at the time of its window's last event, so it knows nothing of later ones.
    The band holds for one window. A constant b leaves it in one window of twenty, so judge the
    whole curve by ``p_value``: a likelihood-ratio test of the windows that do not overlap.
    A change of b is no prediction of a large earthquake.

    Parameters
    ----------
    catalog
        The events. Those that a replenishment added are left out.
    mc
        The lowest magnitude kept. By default `automatic_mc`.
    window
        The number of rises in a window. By default a sixteenth of all, from 50 to 400.
    min_difference
        The smallest rise from one event to the next that is used.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> table = cf.b_through_time(cf.example("sequence").observed).to_dataframe()  # b is 1
    >>> table.columns.tolist()
    ['time', 'b_value', 'low', 'high', 'start']
    >>> print(f"{table.b_value.median():.1f}")
    1.0
    """
    mc, least = _checked_levels(catalog, mc, min_difference)
    found = Rises.of(catalog, mc, least)
    count, sums = len(found.excess), np.r_[0, found.excess.cumsum()]
    _require_enough(found.excess, f"The events of M ≥ {mc:g}", "Lower mc.")
    if window is None:
        window = min(int(np.clip(round(_WINDOW_SHARE * count), *_WINDOW_LIMITS)), count)
    size = check_count("window", window, least=_LEAST_RISES)
    if size > count:
        raise CatalogError(
            Advice(
                f"A window of {size:,} rises in magnitude is more than the catalog's {count:,}.",
                "Give a smaller window.",
                button="Automatic window",
                changes={"b_window": None},
            )
        )

    stops = np.unique(np.linspace(size, count, _MOST_WINDOWS).round().astype(int))
    totals = sums[stops] - sums[stops - size]
    table = pd.DataFrame({"time": found.end[stops - 1], "b_value": found.b_value(size, totals)})
    table["low"], table["high"] = found.interval(size, totals)
    table["start"] = found.start[stops - size]

    cuts = np.linspace(0, count, count // size + 1).round().astype(int)
    tested = np.add.reduceat(found.capped(), cuts[:-1]).clip(min=TOLERANCE)
    gain = found.log_likelihood(np.diff(cuts), tested).sum()
    gain -= found.log_likelihood(count, tested.sum())
    p = scipy.stats.chi2.sf(2 * gain, len(cuts) - 2) if len(cuts) > 2 else np.nan
    whole, cautions = float(found.b_value(count, sums[-1])), _warnings(catalog, mc)
    return BThroughTime(catalog, mc, least, size, whole, float(p), table, warnings=cautions)


def compare_b(
    catalog: Catalog,
    mc: float | None = None,
    *,
    before: tuple[Time, Time],
    after: tuple[Time, Time],
    min_difference: float = USUAL_DIFFERENCE,
) -> BComparison:
    """Test whether b differs between two periods, by b-positive. A gap raises no alarm.

    If b is the same, the first period's share of the summed rises is Beta(n₁, n₂), or
    beta-binomial for binned magnitudes, whatever b is. The p-value is twice the smaller tail, with
    each rise capped at four times the mean, so that one large shock cannot decide it. It holds
    for periods that were chosen before looking at b. A change of b is no prediction of a large
    earthquake.

    Parameters
    ----------
    catalog, mc, min_difference
        As in `b_through_time`.
    before, after
        Each a (start, end), in days or dates. An event at the very end is left out, so a period
        that runs up to a large shock does not hold that shock.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed  # a gap opens on day 120, and b stays 1
    >>> cf.compare_b(catalog, before=(120, 121), after=(121, 200)).p_value > 0.05
    True
    """
    mc, least = _checked_levels(catalog, mc, min_difference)
    periods = {
        "before": _period("before", before, catalog),
        "after": _period("after", after, catalog),
    }
    starts, ends = np.transpose(list(periods.values()))
    if starts.max() < ends.min() - _SAME_INSTANT:
        shared = describe_period(catalog, starts.max(), ends.min())
        raise CatalogError(
            f"The two periods overlap from {shared}. End one where the other starts."
        )

    found, rows, parts = Rises.of(catalog, mc, least), {}, []
    for name, (start, end) in periods.items():
        is_inside = (found.start >= start - _SAME_INSTANT) & (found.end < end - _SAME_INSTANT)
        excess = found.excess[is_inside]
        events = f"From {describe_period(catalog, start, end)}, the events of M ≥ {mc:g}"
        _require_enough(excess, events, "Choose a longer period, or lower mc.")
        rows[name] = start, end, len(excess)
        parts.append(excess)
    table = pd.DataFrame.from_dict(rows, "index", columns=["start", "end", "count"])
    counts, totals = table["count"].to_numpy(), np.array([part.sum() for part in parts])
    table["b_value"] = found.b_value(counts, totals)
    table["low"], table["high"] = found.interval(counts, totals)

    # ln b errs by 1/√n.
    reach = scipy.stats.norm.ppf([(1 + _LEVEL) / 2, _POWER]).sum() * np.sqrt(np.sum(1 / counts))
    detectable = float(np.expm1(reach / _LEFT_BY_CAP))
    tested = np.add.reduceat(found._replace(excess=np.concatenate(parts)).capped(), [0, counts[0]])
    p, cautions = _two_sided_p(counts, tested, found.step), _warnings(catalog, mc)
    first, second = table["b_value"].tolist()
    return BComparison(first, second, p, detectable, catalog, mc, least, table, warnings=cautions)


def describe_constancy(result: BThroughTime) -> str:
    whole = f"Overall, from M {result.mc:g}, b-positive is {result.b_value:.2f}"
    if np.isnan(result.p_value):
        return f"{whole}. There are too few events to say whether it changes."
    verdict = "more" if result.p_value < 1 - _LEVEL else "no more"
    return f"{whole}, and it varies {verdict} than chance allows ({p_value(result.p_value)})."


def describe_comparison(result: BComparison) -> str:
    before, after = (
        f"{row['b_value']:.2f} ({row['low']:.2f} to {row['high']:.2f})"
        for row in result.to_dataframe().to_dict("records")
    )
    sentence, p = f"b is {before} before, and {after} after.", p_value(result.p_value)
    if result.p_value < 1 - _LEVEL:
        change = "fall" if result.after < result.before else "rise"
        return f"{sentence} The {change} is significant ({p})."
    return (
        f"{sentence} That may be chance ({p}), but a change of under "
        f"{result.detectable_change:.0%} would often go unseen."
    )


def _with_times_in_words(table: pd.DataFrame, catalog: Catalog) -> pd.DataFrame:
    names = table.columns.intersection(["time", "start", "end"])
    return table.assign(**{n: [describe_time(catalog, day) for day in table[n]] for n in names})


def _checked_levels(catalog: Catalog, mc: float | None, difference: float) -> tuple[float, float]:
    """``mc``, and the least rise on the catalog's grid."""
    check_catalog(catalog)
    level = automatic_mc(catalog.without_added()) if mc is None else check_number("mc", mc)
    least = check_number("min_difference", difference, above=-TOLERANCE)
    return level, max(float(snap_up(least, catalog.magnitude_step)), catalog.magnitude_step)


def _warnings(catalog: Catalog, mc: float) -> tuple[str, ...]:
    recorded = catalog.without_added()
    return warn_all([*step_warnings(recorded, mc), *defect_warnings(recorded, "b_positive", mc)])


def _period(name: str, value: Any, catalog: Catalog) -> tuple[float, float]:
    if np.shape(np.asarray(value, dtype=object)) != (2,):
        raise CatalogError(f"{name} must be a pair (start, end) of days or dates, not {value!r}.")
    start, end = map(catalog.to_days, value)
    if not start < end:
        raise CatalogError(f"{name} must be a start and a later end, not {value!r}.")
    return start, end


def _require_enough(excess: Floats, events: str, way_out: str) -> None:
    if len(excess) < _LEAST_RISES:
        found = f"{counted(len(excess), 'rise')} in magnitude"
        finding = f"{events} give {found}, and b-positive needs {_LEAST_RISES}."
        raise CatalogError(Advice(finding, way_out))
    if excess.sum() < TOLERANCE:
        raise CatalogError(Advice(f"{events} are too alike for a b-value.", way_out))


def _two_sided_p(counts: Floats, totals: Floats, step: float) -> float:
    if step:
        first, second = np.rint(totals / step).astype(int)
        chances = scipy.stats.betabinom.pmf(np.arange(first + second + 1), first + second, *counts)
        tails = chances[: first + 1].sum(), chances[first:].sum()
    else:
        law, share = scipy.stats.beta(*counts), totals[0] / totals.sum()
        tails = law.cdf(share), law.sf(share)
    return float(min(2 * min(tails), 1))

"""The Gutenberg–Richter b-value: classic, b-positive and b-more-positive."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, check_catalog
from ...defects.find import defect_warnings
from ...errors import CatalogError, check_choice, check_number, warn_all
from ...magnitudes import TOLERANCE, snap_up
from ...results import Result
from ..boundary import CompletenessCurve
from .bins import Bins, decay_per_bin, determined
from .checks import low_mc_warnings, step_warnings

_Curve = TypeVar("_Curve", bound=CompletenessCurve)

B_METHODS = ("classic", "positive", "more_positive")

_LEAST_RELIABLE = 50
_LEAST_FOR_DEFAULT_CUTOFF = 10


@dataclass(frozen=True, repr=False, eq=False)
class BValue(Result):
    """A b-value, its standard error, and the number of magnitudes or differences behind it."""

    value: float
    stderr: float
    mc: float
    method: str
    count: int

    def __float__(self) -> float:
        return self.value

    def to_dataframe(self) -> pd.DataFrame:
        row = {"value": self.value, "stderr": self.stderr, "mc": self.mc, "count": self.count}
        return pd.DataFrame(row, index=["b"])

    def _title(self) -> str:
        return f"b-value ({self.method})"


def estimate_b(
    catalog: Catalog, mc: float, *, method: str = "classic", min_difference: float | None = None
) -> BValue:
    """Estimate the b-value by maximum likelihood, with the correction for binning.

    With magnitude step δ and mean excess x̄ over the lowest value kept,
    b = ln(1 + δ/x̄) / (δ·ln 10), which tends to 1/(x̄·ln 10) for continuous magnitudes.

    Parameters
    ----------
    catalog
        The events. A spike of magnitudes 0.0 that means "undetermined" is left out.
    mc
        The lowest magnitude kept.
    method
        ``"classic"`` uses the magnitudes. ``"positive"`` uses the rises from one event to the
        next, and ``"more_positive"`` the rise from each event to the next larger one. Those two
        are little affected by a gap, since what follows and exceeds a recorded event is recorded.
    min_difference
        The smallest rise used. One magnitude step by default.

    Returns
    -------
    BValue
        With ``value`` and ``stderr``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> magnitudes = 2 + np.random.default_rng(0).exponential(1 / np.log(10), 5000)
    >>> b = cf.estimate_b(cf.Catalog(np.arange(5000), magnitudes), 2.0)
    >>> print(f"{b.value:.1f} ± {b.stderr:.2f}")
    1.0 ± 0.01
    """
    check_catalog(catalog)
    check_choice("method", method, B_METHODS)
    value, stderr, count = _estimate(catalog, mc, method, min_difference)
    notes: list[str] = [*defect_warnings(catalog, "b" if method == "classic" else "b_positive", mc)]
    if count < _LEAST_RELIABLE:
        notes.append(f"This b-value rests on only {count} values.")
    if method == "classic":
        notes += low_mc_warnings(catalog, mc)
    notes += step_warnings(catalog, mc)
    return BValue(value, stderr, float(mc), method, count, warnings=warn_all(notes))


def _estimate(
    catalog: Catalog, mc: float, method: str, min_difference: float | None = None
) -> tuple[float, float, int]:
    """The b-value, its standard error, and the number of values behind it."""
    step = catalog.magnitude_step
    magnitude = catalog.magnitude[catalog.above(mc) & determined(catalog)]
    if method == "classic":
        excess, groups = magnitude - snap_up(mc, step), np.arange(len(magnitude))
    else:
        rise = step if min_difference is None else min_difference
        rise = float(snap_up(check_number("min_difference", rise, above=-TOLERANCE), step))
        excess, groups = rises(magnitude, max(rise, step), method)
    if len(excess) < 2 or excess.mean() < TOLERANCE:
        raise CatalogError(
            f"The {len(magnitude)} events of magnitude {mc:g} or more are too few, or too alike, "
            f"for a {method} b-value. Lower mc."
        )
    return _b_from_excess(float(excess.mean()), step), _stderr(excess, groups, step), len(excess)


def b_against_cutoff(
    catalog: Catalog, cutoffs: ArrayLike | None = None, *, method: str = "classic"
) -> pd.DataFrame:
    """The b-value at each magnitude cutoff. It levels off where the catalog is complete.

    Parameters
    ----------
    catalog, method
        As for :func:`estimate_b`.
    cutoffs
        By default every 0.1, or every step if that is coarser, while 10 events remain.

    Returns
    -------
    pandas.DataFrame
        Columns ``cutoff``, ``b``, ``stderr`` and ``count``, with NaN where there is no estimate.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> magnitudes = 2 + np.random.default_rng(0).exponential(1 / np.log(10), 5000)
    >>> cf.b_against_cutoff(cf.Catalog(np.arange(5000), magnitudes), [2, 2.5]).b.round(1).tolist()
    [1.0, 1.0]
    """
    check_catalog(catalog)
    check_choice("method", method, B_METHODS)
    rows = []
    for cutoff in _default_cutoffs(catalog) if cutoffs is None else np.ravel(cutoffs):
        mc = check_number("A cutoff", cutoff)
        try:
            rows.append((mc, *_estimate(catalog, mc, method)))
        except CatalogError:
            rows.append((mc, np.nan, np.nan, 0))
    return pd.DataFrame(rows, columns=["cutoff", "b", "stderr", "count"])


def excess_above(events: Catalog, levels: Floats) -> tuple[Floats, Mask]:
    """By how much the events that reach their own completeness level do so, and which they are."""
    excess = events.magnitude - snap_up(levels, events.magnitude_step)
    is_complete = excess > -TOLERANCE
    return excess[is_complete], is_complete


def b_above(events: Catalog, levels: Floats) -> float:
    """The classic b-value of the events that reach their own completeness level."""
    excess, _ = excess_above(events, levels)
    if len(excess) < 2 or excess.mean() < TOLERANCE:
        raise CatalogError(
            "The events above the completeness level are too few, or too alike, for a b-value. "
            "Lower mc."
        )
    return _b_from_excess(float(excess.mean()), events.magnitude_step)


def b_above_curve(catalog: Catalog, mc: float, curve: CompletenessCurve) -> tuple[float, int]:
    """The b-value of the events on or above a curve, and how many they are."""
    events = catalog.subset(catalog.above(mc) & determined(catalog))
    bins = Bins.covering(events.magnitude, events.magnitude_step, mc)
    levels = np.maximum(curve(events.time), mc)
    if share_of_lowest_bin(bins.count(events.magnitude[levels <= bins.lowest + TOLERANCE])) < 1:
        levels = np.maximum(levels, bins.cutoff(1))
    return b_above(events, levels), len(excess_above(events, levels)[0])


def share_of_lowest_bin(counts: Ints) -> float:
    """How full the lowest bin is, where it is clearly not full; otherwise 1.

    A catalog that was cut and then rounded has only half of that bin.
    """
    decay = decay_per_bin(counts[1:])
    expected = counts[1:].sum() * (1 / decay - 1) if decay else 0
    return float(counts[0] / expected) if counts[0] < expected - 4 * np.sqrt(expected) else 1.0


def with_b_value(curve: _Curve, catalog: Catalog, mc: float) -> _Curve:
    """A fitted curve with the b-value of the events on or above it, if they give one.

    Every method uses that b. The b of a detection model rises wherever the model reads a bend in
    the magnitudes as a soft detection limit.
    """
    try:
        return curve.annotated(b_value=b_above_curve(catalog, mc, curve)[0])
    except CatalogError:
        return curve


def _b_from_excess(mean_excess: float, step: float) -> float:
    """The b-value from the mean excess over the lowest magnitude kept."""
    beta = np.log1p(step / mean_excess) / step if step else 1 / mean_excess
    return float(beta / np.log(10))


def _stderr(excess: Floats, groups: Ints, step: float) -> float:
    """The error of the mean, carried into b. Rises that end on one event err together."""
    mean, count = excess.mean(), len(excess)
    variance = np.sum(np.bincount(groups, excess - mean) ** 2) / (count * (count - 1))
    return float(np.sqrt(variance) / (mean * (mean + step) * np.log(10)))


def rises(magnitude: Floats, least: float, method: str) -> tuple[Floats, Ints]:
    """By how much each rise exceeds the least, and the event on which it ends."""
    needed = magnitude + (least - TOLERANCE if least else TOLERANCE)
    if method == "positive":
        starts = np.flatnonzero(magnitude[1:] >= needed[:-1])
        ends = starts + 1
    else:
        largest_to_come = np.maximum.accumulate(magnitude[::-1])[::-1]
        starts = np.flatnonzero(largest_to_come[1:] >= needed[:-1])
        ends = _next_reaching(magnitude, needed, starts)
    return magnitude[ends] - magnitude[starts] - least, ends


@njit(nogil=True, cache=True)
def _next_reaching(magnitude: Floats, needed: Floats, starts: Ints) -> Ints:
    ends = starts + 1
    for row, start in enumerate(starts):
        while magnitude[ends[row]] < needed[start]:
            ends[row] += 1
    return ends


def _default_cutoffs(catalog: Catalog) -> Floats:
    magnitude = catalog.magnitude[determined(catalog)]
    if not len(magnitude):
        return np.empty(0)
    bins = Bins.covering(magnitude, catalog.magnitude_step)
    remaining = bins.count(magnitude)[::-1].cumsum()[::-1]
    return bins.cutoff(np.flatnonzero(remaining >= _LEAST_FOR_DEFAULT_CUTOFF))

"""RESTORE: fill each gap from the Gutenberg–Richter law (Stallone and Falcone, 2021)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ...arrays import Ints, Seed, read_only
from ...catalog import Catalog, Time, check_catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.magnitudes.b_value import b_above, excess_above
from ...completeness.magnitudes.bins import LEAST_FOR_TEST, Bins, determined
from ...completeness.magnitudes.checks import low_mc_warnings, step_warnings
from ...completeness.magnitudes.mc import automatic_mc, estimate_mc
from ...completeness.windows.curve import WindowCurve, window_completeness
from ...completeness.windows.gaps import count_quiet_events
from ...errors import CatalogError, check_choice, check_number, check_seed, muted_warnings, warn_all
from ...magnitudes import snap_up
from ...results import Result
from ..locations import LOCATION_METHODS, locate_added
from . import fill
from .fill import Steps


@dataclass(frozen=True, repr=False, eq=False)
class RestoreResult(Result):
    """A catalog replenished by RESTORE, and what went into it.

    ``catalog`` holds every event of ``observed`` and the new ones. ``gaps`` are (start, end) in
    days, with ``gap_counts`` events added to each. ``sigma`` is the bootstrap spread of the
    reference ``mc``, or NaN where the curve did not come from sliding windows.
    """

    catalog: Catalog
    observed: Catalog
    mc: float
    b_value: float
    sigma: float
    curve: CompletenessCurve
    gaps: tuple[tuple[float, float], ...]
    gap_counts: Ints
    significance: float

    @property
    def added_count(self) -> int:
        """The number of events added."""
        return int(self.gap_counts.sum())

    @cached_property
    def mc_before(self) -> float:
        """The Lilliefors Mc of the whole catalog as recorded; NaN where no cutoff passes."""
        return _lilliefors_mc(self.observed, self.significance)

    @cached_property
    def mc_after(self) -> float:
        """The same after filling. It should have come down towards ``mc``."""
        return _lilliefors_mc(self.catalog, self.significance)

    def to_dataframe(self) -> pd.DataFrame:
        """One row a gap: its start and end in days, and the number of events added."""
        table = pd.DataFrame(np.reshape(self.gaps, (-1, 2)), columns=["start", "end"])
        return table.assign(added=self.gap_counts).rename_axis("gap")

    def _summary(self) -> pd.DataFrame:
        names = "mc", "sigma", "b_value", "mc_before", "mc_after"
        return pd.DataFrame({name: getattr(self, name) for name in names}, index=["value"])

    def _title(self) -> str:
        if not self.gaps:
            return "RESTORE found no gap, and added nothing"
        return f"RESTORE added {self.added_count:,} events ({self.curve.label})"


def restore(
    catalog: Catalog,
    mc: float | None = None,
    *,
    b_value: float | None = None,
    window: int = 1000,
    step: int = 250,
    seed: Seed = None,
    significance: float = 0.05,
    quiet_end: Time | None = None,
    resamples: int = 200,
    completeness: CompletenessCurve | Region | None = None,
    times: str = "observed",
    locations: str | None = "kernel",
    bootstrap: bool = False,
) -> RestoreResult:
    """Find the gaps with sliding windows, and fill them from the Gutenberg–Richter law.

    In each step of a gap the count above the step's Mc is carried down, bin by bin, as
    N(≥ m − Δ) = N(≥ m)·10^(bΔ). What was not recorded of that is added.

    Parameters
    ----------
    catalog
        The events. All are kept unchanged, those below ``mc`` too.
    mc
        The reference completeness, down to which events are added. By default it is estimated
        from the quiet period.
    b_value
        By default, that of the events above the completeness curve.
    window, step, significance, quiet_end, resamples
        As for :func:`window_completeness`.
    seed
        For all random draws.
    completeness
        A curve or region to fill under, in place of the sliding windows.
    times
        Within a step, added times follow the ``"observed"`` events, or are ``"uniform"`` as in
        the paper.
    locations
        ``"kernel"``, ``"delaunay"`` or None: how epicentres and depths are drawn.
    bootstrap
        Also draw the uncertainty of the counts, and of b unless it is given. Ensembles do this.

    Returns
    -------
    RestoreResult
        Its ``catalog`` has the new events marked in ``added``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> magnitudes = (1.95 + np.random.default_rng(0).exponential(0.43, 9000)).round(1)
    >>> days = np.arange(9000) / 100
    >>> lost = (days > 30) & (days < 60) & (magnitudes < 2.6)
    >>> result = cf.restore(cf.Catalog(days[~lost], magnitudes[~lost]), 2.0, seed=0)
    >>> np.round(result.gaps), round(len(result.catalog), -3)
    (array([[30., 60.]]), 9000)
    """
    check_catalog(catalog)
    check_choice("times", times, ("observed", "uniform"))
    check_choice("locations", locations, LOCATION_METHODS)
    sigma_rng, fill_rng, place_rng = check_seed(seed).spawn(3)
    mc, notes = _reference_mc(catalog, quiet_end) if mc is None else (mc, [])
    if completeness is None:
        options = {"window": window, "step": step, "resamples": resamples}
        completeness = window_completeness(
            catalog, mc, significance=significance, seed=sigma_rng, quiet_end=quiet_end, **options
        )
    curve = _as_curve(completeness)
    events = catalog.subset(catalog.above(mc) & determined(catalog))
    gaps = curve.gaps(float(snap_up(mc, catalog.magnitude_step)), catalog.start, catalog.end)
    b_value = _choose_b(events, mc, curve, b_value, fill_rng if bootstrap else None)

    bins = Bins.covering(events.magnitude, catalog.magnitude_step, mc)
    steps = fill.cut_into_steps(events, bins, curve, gaps)
    expected = fill.expected_counts(steps, bins, b_value, fill_rng if bootstrap else None)
    expected[:, 0] *= fill.usual_share_of_lowest_bin(events, steps, bins)
    missing = fill.missing_counts(steps, expected, fill_rng)
    days = fill.draw_times(events, bins, steps, missing, times == "uniform", fill_rng)
    magnitudes = fill.draw_magnitudes(missing, bins, catalog.magnitude_step, b_value, fill_rng)
    location = locate_added(catalog, days, locations, place_rng)

    gap_of_step = np.searchsorted([end for _, end in gaps], steps.end)
    gap_counts = np.bincount(gap_of_step, missing.sum(axis=1), len(gaps)).astype(np.int64)
    notes += restore_warnings(events, mc, curve, steps)
    return RestoreResult(
        catalog=catalog.with_added(days, magnitudes, **location),
        observed=catalog,
        mc=float(mc),
        b_value=b_value,
        sigma=curve.sigma if isinstance(curve, WindowCurve) else np.nan,
        curve=curve,
        gaps=tuple(gaps),
        gap_counts=read_only(gap_counts),
        significance=check_number("significance", significance, above=0, below=1),
        warnings=warn_all(notes),
    )


def _reference_mc(catalog: Catalog, quiet_end: Time | None) -> tuple[float, list[str]]:
    """Section 2.2: Mc before the sequence, with a note where there is no such period."""
    events = catalog.subset(determined(catalog))
    if quiet := count_quiet_events(events, quiet_end):
        return automatic_mc(events.subset(np.arange(quiet))), []
    mc = automatic_mc(catalog)
    return mc, [
        f"There is no quiet period before the sequence, so Mc {mc:g} comes from the catalog's "
        "most complete stretches. Give mc if you know it."
    ]


def _as_curve(completeness: CompletenessCurve | Region) -> CompletenessCurve:
    if isinstance(completeness, Region):
        return completeness.to_curve()
    if not isinstance(completeness, CompletenessCurve):
        raise CatalogError(
            f"completeness must be a completeness curve or a Region, not {completeness!r}. "
            "Leave it out to use sliding windows."
        )
    return completeness


def _choose_b(
    events: Catalog,
    mc: float,
    curve: CompletenessCurve,
    given: float | None,
    rng: np.random.Generator | None,
) -> float:
    """The b-value given, or else the estimate, with a draw of its error if there is a generator."""
    if given is not None:
        return check_number("b_value", given, above=0)
    levels = np.maximum(curve(events.time), mc)
    estimate = curve.b_value or b_above(events, levels)
    count = max(int(np.sum(events.magnitude >= levels)), 1)
    return estimate if rng is None else estimate * rng.gamma(count) / count


def _lilliefors_mc(catalog: Catalog, significance: float) -> float:
    try:
        with muted_warnings():
            return estimate_mc(catalog, significance=significance, resamples=0).value
    except CatalogError:
        return np.nan


_MOST_IN_GAPS = 0.95
_UNNAMED_TYPES = ("", "m", "nan", "unk", "unknown")
_FIRST_AFTERSHOCKS = (10, 30, 100)
_NOTABLE_RATIO, _FALSE_ALARMS = 1.4, 3e-4


def restore_warnings(
    events: Catalog, mc: float, curve: CompletenessCurve, steps: Steps
) -> list[str]:
    """``events`` are those of magnitude ``mc`` or more."""
    notes = _about_magnitude_types(events) + step_warnings(events, mc)
    notes += low_mc_warnings(events, mc, curve)
    if isinstance(curve, WindowCurve):
        if curve.window < curve.asked_window:
            notes.append(f"With {len(events):,} events, the window was cut to {curve.window:,}.")
        if _misses_short_gap(events, mc, curve):
            notes.append(
                "Small events are scarce just after the largest shock, in a gap too short for "
                "these windows, so too few are added. Use BEPIT, or a fitted curve."
            )
    if steps.counts.sum() > _MOST_IN_GAPS * len(events):
        notes.append("Nearly all events lie in a gap, so mc is probably too low. Raise it.")
    if steps.counts[steps.complete == 0].sum() >= LEAST_FOR_TEST:
        notes.append("Part of a gap has no events above the curve, and is left unfilled. Lower it.")
    return notes


def _about_magnitude_types(events: Catalog) -> list[str]:
    """Stallone and Falcone (2021), section 2.1: the method is meant for moment magnitudes."""
    types = pd.Series(events.extra.get("magnitude_type", ()), dtype=object).value_counts()
    named = types[[str(name).strip().lower() not in _UNNAMED_TYPES for name in types.index]]
    others = named[[not str(name).strip().lower().startswith(("mw", "w")) for name in named.index]]
    if others.sum() <= named.sum() / 2:
        return []
    return [
        f"Most magnitudes are not Mw; the commonest is {others.index[0]}. RESTORE assumes one "
        "b-value down to Mc, which other scales may not keep."
    ]


def _misses_short_gap(events: Catalog, mc: float, curve: WindowCurve) -> bool:
    """Whether the first aftershocks that the curve calls complete are too large to be so."""
    excess, is_complete = excess_above(events, np.maximum(curve(events.time), mc))
    excess += events.magnitude_step / 2
    first = np.count_nonzero(is_complete[: events.magnitude.argmax() + 1])
    for count in _FIRST_AFTERSHOCKS:
        rows = slice(first, first + count)
        early, others = excess[rows], np.delete(excess, rows)
        if len(early) == count and len(others) >= count:
            ratio = early.mean() / others.mean()
            # The means of two exponential samples are in the ratio of an F distribution.
            if ratio > _NOTABLE_RATIO and fdtrc(2 * count, 2 * len(others), ratio) < _FALSE_ALARMS:
                return True
    return False

"""RESTORE: fill each gap from the Gutenberg–Richter law (Stallone and Falcone, 2021)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints, Seed, read_only
from ...catalog import Catalog, Time, check_catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.magnitudes.bins import LEAST_FOR_TEST, determined
from ...completeness.magnitudes.checks import low_mc_warnings, step_warnings
from ...completeness.magnitudes.mc import automatic_mc, estimate_mc
from ...completeness.windows.curve import WindowCurve, window_completeness
from ...completeness.windows.gaps import count_quiet_events
from ...errors import (
    CatalogError,
    check_choice,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ...magnitudes import snap_up
from ...results import Result
from ..locations import MAP_BIN, NEIGHBOURS, SMOOTHING_KM, locate_added
from ..rate import b_in_use, runaway_warnings, unmissable_notes
from .fill import Steps

TIMES = ("observed", "uniform")


@dataclass(frozen=True, eq=False)
class _Filling:
    """What every draw starts from. ``b_events`` is None where b was given, and so has no error."""

    steps: Steps
    b_value: float
    b_events: int | None

    def counts(self, bootstrap: bool, rng: np.random.Generator) -> tuple[Ints, Floats, float]:
        """The missing events of each step and bin, and the totals and b that they follow from."""
        b_value = self.b_value
        if bootstrap and self.b_events:
            b_value *= rng.gamma(self.b_events) / self.b_events
        totals = self.steps.totals(b_value, rng if bootstrap else None)
        expected = self.steps.expected(totals, b_value)
        drawn = rng.poisson(expected).astype(float) if bootstrap else expected
        return self.steps.missing(drawn, rng), totals, b_value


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
    _filling: _Filling | None = None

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

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence if an added event is so large that no network would have missed it."""
        return unmissable_notes(self.catalog, self.observed, self.mc)

    def _notes(self) -> tuple[str, ...]:
        return self.notes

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
    alignment: str = "centred",
    gap_rule: str = "tested",
    completeness: CompletenessCurve | Region | None = None,
    times: str = "observed",
    locations: str | None = "kernel",
    smoothing: float = SMOOTHING_KM,
    map_bin: float = MAP_BIN,
    neighbours: int = NEIGHBOURS,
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
    window, step, significance, quiet_end, resamples, alignment, gap_rule
        As for :func:`window_completeness`.
    seed
        For all random draws.
    completeness
        A curve or region to fill under, in place of the sliding windows.
    times
        Added times follow the rate of the ``"observed"`` events, or are ``"uniform"`` within each
        step of the curve, as in the paper.
    locations
        Epicentres lie near a recorded event that is close in time (``"kernel"``), near any event
        of the gap, on a grid (``"grid"``, the paper's way), or in a triangle of recorded events
        (``"delaunay"``). None gives none.
    smoothing, map_bin, neighbours
        The kernel's width in km, the grid's bin in degrees, and how many events count as close.
    bootstrap
        Also draw the uncertainty of the counts, and of b unless it is given. Ensembles do this.

    Returns
    -------
    RestoreResult
        Its ``catalog`` has the new events marked in ``added``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> magnitudes = (1.95 + np.random.default_rng(0).exponential(0.43, 9000)).round(1)
    >>> days = np.arange(9000) / 100
    >>> lost = (days > 30) & (days < 60) & (magnitudes < 2.6)
    >>> result = cf.restore(cf.Catalog(days[~lost], magnitudes[~lost]), 2.0, seed=0)
    >>> np.round(result.gaps), round(len(result.catalog), -3)
    (array([[30., 60.]]), 9000)
    """
    check_catalog(catalog)
    check_choice("times", times, TIMES)
    sigma_rng, fill_rng, place_rng = check_seed(seed).spawn(3)
    mc, notes = reference_mc(catalog, quiet_end) if mc is None else (mc, [])
    if completeness is None:
        completeness = window_completeness(
            catalog,
            mc,
            window=window,
            step=step,
            significance=significance,
            seed=sigma_rng,
            quiet_end=quiet_end,
            resamples=resamples,
            alignment=alignment,
            gap_rule=gap_rule,
        )
    curve = _as_curve(completeness)
    events = catalog.subset(catalog.above(mc) & determined(catalog))
    gaps = curve.gaps(float(snap_up(mc, catalog.magnitude_step)), catalog.start, catalog.end)
    corners = np.union1d(curve.knots(catalog.start, catalog.end), gaps)
    steps = Steps.under(curve, events, mc, corners, times == "uniform")
    if b_value is None:
        filling = _Filling(steps, *b_in_use(catalog, mc, curve))
    else:
        filling = _Filling(steps, check_number("b_value", b_value, above=0), None)

    missing, totals, b_value = filling.counts(bootstrap, fill_rng)
    days, magnitudes = steps.draw_events(missing, totals, b_value, fill_rng)
    location = locate_added(
        catalog,
        days,
        locations,
        place_rng,
        smoothing=smoothing,
        map_bin=map_bin,
        neighbours=neighbours,
    )
    gap_counts = np.diff(
        np.searchsorted(np.sort(days), [end for _, end in gaps], "right"), prepend=0
    )
    notes += runaway_warnings(catalog, mc, magnitudes) + _warnings(events, mc, curve, steps)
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
        _filling=filling,
        warnings=warn_all(notes),
    )


def redraw(result: RestoreResult, rng: np.random.Generator) -> Catalog:
    """A bootstrap draw under a result's curve, without its checks and without epicentres."""
    filling = result._filling
    assert filling is not None
    return result.observed.with_added(*filling.steps.draw_events(*filling.counts(True, rng), rng))


def draw_added_count(result: RestoreResult, seed: Seed) -> int:
    """The number that such a draw adds."""
    assert result._filling is not None
    return int(result._filling.counts(True, np.random.default_rng(seed))[0].sum())


def reference_mc(catalog: Catalog, quiet_end: Time | None) -> tuple[float, list[str]]:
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


def _lilliefors_mc(catalog: Catalog, significance: float) -> float:
    try:
        with muted_warnings():
            return estimate_mc(catalog, significance=significance, resamples=0).value
    except CatalogError:
        return np.nan


# With a greater share of the events in gaps, nothing is left to show the reference level.
_MOST_IN_GAPS = 0.95
_UNNAMED_TYPES = ("", "m", "nan", "unk", "unknown")


def _warnings(events: Catalog, mc: float, curve: CompletenessCurve, steps: Steps) -> list[str]:
    """``events`` are those of magnitude ``mc`` or more."""
    notes = _about_magnitude_types(events) + step_warnings(events, mc)
    notes += low_mc_warnings(events, mc, curve)
    if isinstance(curve, WindowCurve):
        notes += curve.warnings
        if curve.window < curve.asked_window:
            notes.append(f"With {len(events):,} events, the window was cut to {curve.window:,}.")
    if len(steps.rate.times) + steps.recorded.sum() > _MOST_IN_GAPS * len(events):
        notes.append("Nearly all events lie in a gap, so mc is probably too low. Raise it.")
    if steps.unfilled >= LEAST_FOR_TEST:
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

"""What a fit sees of a catalog: its events above a cutoff, and the share that was recordable."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Mask
from ...catalog import Catalog, Time, check_catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.magnitudes.checks import low_mc_warnings
from ...defects.find import defect_warnings
from ...errors import Advice, CatalogError, check_number, with_automatic_mc
from ...magnitudes import snap, snap_up
from ...wording import describe_period
from .outages import with_outages

#: This far above mc nothing is seen, so a higher or infinite curve is cut off here.
_HIGHEST_RISE = 12.0
#: On a finer grid the stairs of a rounded curve are too low to need knots of their own.
_FINEST_STAIR = 0.01
_SECANT_STEPS = 3
#: Just wider than the error of a level stored in single precision.
_LEVEL_SLACK = 5e-7
#: Unobserved time this much longer than any wait between events cannot have been quiet.
_LONGEST_SILENCE = 5


@dataclass(frozen=True, eq=False)
class Observation:
    """The events of magnitude ``mc`` or more up to ``end``. Those before ``start`` are history."""

    catalog: Catalog
    mc: float
    start: float
    end: float
    completeness: CompletenessCurve | None = None
    given_b_value: float | None = None

    @classmethod
    def checked(
        cls,
        catalog: Catalog,
        mc: float,
        start: Time | None,
        end: Time | None,
        completeness: CompletenessCurve | Region | None = None,
        b_value: float | None = None,
    ) -> "Observation":
        """Build one from a user's arguments."""
        check_catalog(catalog)
        first = catalog.start if start is None else catalog.to_days(start)
        last = catalog.end if end is None else catalog.to_days(end)
        if first >= last:
            raise CatalogError(
                f"The interval from {describe_period(catalog, first, last)} is empty, with too few "
                "events to fit. start must come before end."
            )
        curve = completeness.to_curve() if isinstance(completeness, Region) else completeness
        if not isinstance(curve, CompletenessCurve | None):
            raise CatalogError(
                "completeness must be a curve or a Region, such as find_completeness() returns."
            )
        if b_value is not None:
            b_value = check_number("b_value", b_value, above=0, below=10)
        elif curve is not None:
            b_value = curve.b_value
        mc, curve = check_number("mc", mc), curve and (curve.for_fits or curve)
        return cls(catalog, mc, first, last, with_outages(curve, catalog, mc), b_value)

    def until(self, end: float) -> "Observation":
        """The same with another end. A censored one keeps its b-value."""
        if end == self.end:
            return self
        b_value = self.given_b_value if self.completeness is None else self.b_value
        return replace(self, end=float(end), given_b_value=b_value)

    @property
    def period(self) -> str:
        """The scored interval in words."""
        return describe_period(self.catalog, self.start, self.end)

    @cached_property
    def _kept(self) -> Mask:
        return self.catalog.above(self.mc) & (self.catalog.time <= self.end)

    @cached_property
    def time(self) -> Floats:
        return self.catalog.time[self._kept]

    @cached_property
    def magnitude(self) -> Floats:
        return self.catalog.magnitude[self._kept]

    @cached_property
    def lowest(self) -> float:
        """The lowest magnitude that can occur: ``mc``, rounded up to the catalog's grid."""
        return float(snap_up(self.mc, self.catalog.magnitude_step))

    @cached_property
    def event_rise(self) -> Floats:
        return self.rise(self.time)

    @cached_property
    def complete(self) -> Mask:
        """Which events lie on or above the curve."""
        slack = self.catalog.magnitude_step * 1e-3 + 1e-12
        return (self.event_rise == 0) | (self.magnitude >= self.lowest + self.event_rise - slack)

    @cached_property
    def scored(self) -> Mask:
        """Which events the likelihood has to explain."""
        return self.complete & (self.time >= self.start)

    @cached_property
    def count(self) -> int:
        return int(self.scored.sum())

    @property
    def is_mostly_added(self) -> bool:
        """Whether most of the scored events come from a replenishment."""
        return bool(self.catalog.added[self._kept][self.scored].mean() > 0.5)

    def warnings(self, result: str = "rates") -> list[str]:
        """Sentences on defects, and on a cutoff or an interval that the catalog does not cover."""
        catalog, cautions = self.catalog, low_mc_warnings(self.catalog, self.mc, self.completeness)
        # A fresh replenishment is meant to be fitted. One from a file may be taken for a record.
        is_reread = any(Advice.of(note).kind == "added_events" for note in catalog.report)
        if is_reread or not catalog.added.any():
            cautions = [*defect_warnings(catalog, result, self.mc, self.end), *cautions]
        unobserved = max(catalog.start - self.start, self.end - catalog.end)
        if unobserved > _LONGEST_SILENCE * np.diff(self.time).max(initial=0):
            cautions.append(
                f"The fit runs from {self.period}, but the catalog only from "
                f"{describe_period(catalog, catalog.start, catalog.end)}. The rest is taken to "
                "have had no events. Check start and end."
            )
        return cautions

    def require(self, least: int, model: str) -> None:
        """Refuse to fit fewer than ``least`` events."""
        if self.count < least:
            curve = "" if self.completeness is None else " and above the completeness curve"
            finding = (
                f"Too few events: {self.count} of magnitude {self.mc:g} or more{curve} lie "
                f"from {self.period}, and {model} needs at least {least}."
            )
            is_cut = (self.start, self.end) != (self.catalog.start, self.catalog.end)
            way_out = "Lower mc or widen the interval."
            changes = {"start": None, "end": None}
            widen = Advice(finding, way_out, button="Clear the interval", changes=changes)
            raise CatalogError(widen if is_cut else with_automatic_mc(finding, way_out))

    @cached_property
    def _excess(self) -> Floats:
        """How far each scored event lies above the curve."""
        return np.maximum(self.magnitude - self.lowest - self.event_rise, 0)[self.scored]

    @cached_property
    def b_value(self) -> float:
        """As given, or else by maximum likelihood from the excess over the curve."""
        if self.given_b_value is not None:
            return self.given_b_value
        step = self.catalog.magnitude_step
        if self._excess.sum() <= 1e-3 * step:
            raise CatalogError(
                with_automatic_mc(
                    "No magnitude lies above the lowest, so there is no b-value.", "Lower mc."
                )
            )
        mean = self._excess.mean()
        return (math.log1p(step / mean) / step if step else 1 / mean) / math.log(10)

    @property
    def beta(self) -> float:
        return self.b_value * math.log(10)

    def magnitude_log_density(self) -> Floats:
        """For each scored event, the Gutenberg–Richter density given that it is above the curve."""
        step = self.catalog.magnitude_step
        at_curve = -math.expm1(-self.beta * step) / step if step else self.beta
        return math.log(at_curve) - self.beta * self._excess

    def rise(self, times: ArrayLike) -> Floats:
        """Δ(t) = Mc(t) − mc, never negative, with the curve rounded up to the grid."""
        return lowest_complete(self._level(times), self.catalog.magnitude_step) - self.lowest

    def seen_share(self, times: ArrayLike) -> Floats:
        """π(t) = 10^(−b·Δ(t)). Kamranzad et al., eq. 13."""
        if self.completeness is None:
            return np.ones(np.shape(times))
        return np.exp(-self.beta * self.rise(times))

    def _level(self, times: ArrayLike) -> Floats:
        if self.completeness is None:
            return np.full(np.shape(times), self.lowest)
        return np.clip(self.completeness(times), self.lowest, self.lowest + _HIGHEST_RISE)

    def knots(self, first: float | None = None) -> Floats:
        """Times from ``start``, or an earlier ``first``, to ``end``. π is steady between them."""
        if self.completeness is None:
            return np.array([self.start, self.end])
        knots = self.completeness.knots(self.start if first is None else first, self.end)
        if self.catalog.magnitude_step >= _FINEST_STAIR:
            knots = np.union1d(knots, self._stairs(knots))
        # Inside a stretch where everything is seen, a knot would only slow the fit down.
        in_gap = self.rise((knots[:-1] + knots[1:]) / 2) > 0
        return np.r_[self.start, knots[np.r_[True, in_gap[:-1] | in_gap[1:], True]]]

    def _stairs(self, knots: Floats) -> Floats:
        """The times at which the curve crosses the magnitude grid, so that π jumps."""
        step = self.catalog.magnitude_step
        early, late = np.nextafter(knots[:-1], np.inf), knots[1:]
        bins = np.rint(np.array([self.rise(early), self.rise(late)]) / step).astype(int)
        crossings = np.abs(bins[0] - bins[1])
        piece = np.repeat(np.arange(len(early)), crossings)
        rank = np.arange(len(piece)) - (np.cumsum(crossings) - crossings)[piece]
        target = self.lowest + (bins.min(axis=0)[piece] + rank) * step

        early, late = early[piece], late[piece]
        early_miss, late_miss = self._level(early) - target, self._level(late) - target
        for _ in range(_SECANT_STEPS):
            total = np.abs(early_miss) + np.abs(late_miss)
            time = early + (late - early) * np.abs(early_miss) / np.maximum(total, 1e-300)
            miss = self._level(time) - target
            is_early = miss * early_miss > 0
            early, early_miss = np.where(is_early, [time, miss], [early, early_miss])
            late, late_miss = np.where(is_early, [late, late_miss], [time, miss])
        return time


def lowest_complete(level: Floats, step: float) -> Floats:
    """The lowest magnitude on the grid that lies on or above each level of a curve."""
    return snap(np.ceil((level - _LEVEL_SLACK) / step) * step, step) if step else level


def checked_times(catalog: Catalog, times: ArrayLike) -> Floats:
    """Numbers or dates as days, in the shape given."""
    values = np.asarray(times)
    if values.dtype.kind not in "iuf":
        return np.reshape([catalog.to_days(value) for value in values.flat], values.shape)
    if not np.isfinite(values).all():
        raise CatalogError("times must be finite numbers of days, or dates.")
    return values.astype(float)

"""The choices that define a Hawkes model, the events that it is fitted to, and what that costs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog, Time
from ...errors import Advice, CatalogError, check_choice, check_count, check_number
from ...magnitudes import snap_up
from ...wording import describe_period

#: (bottom, top). An end that is None is chosen from the data.
MarkSpace: TypeAlias = tuple[float | None, float | None]

KERNELS = ("nonparametric", "semiparametric", "etas")
BACKGROUNDS = ("constant", "erlang")
MARKS = ("beta", "beta-mixture")

#: J, the terms of an Erlang-mixture background.
BACKGROUND_TERMS = 60
#: With more Erlang terms, exp(−z) would underflow where the last of them still matters.
MOST_TERMS = 400
MOST_MAGNITUDE_TERMS = 60

_LEAST_EVENTS = 10
# The beta density is 0 or infinite at the ends of the mark space, so no event may lie on one.
_LEAST_CLEARANCE = 1e-3
_HEADROOM = 0.1
_BEYOND_EVERY_LAG = 1e250

#: The most events, history included, that are sampled.
MOST_EVENTS = 10_000
#: The most events times basis functions: the sampler holds a table of this many numbers.
MOST_ENTRIES = 50_000_000
# A refusal suggests an mc that leaves this many events.
_QUICK_EVENTS = 1000

# A sweep's seconds on one core: (fixed, for each event). See benchmarks/hawkes.py.
_NONPARAMETRIC_COST = 300e-6, 2.8e-6
_COMPARATOR_COST = 80e-6, 0.9e-6
# The basis at which the nonparametric cost was measured, and the share of it due to the basis.
_USUAL_CELLS = 800
_BASIS_SHARE = 0.7


@dataclass(frozen=True)
class HawkesModel:
    """The arguments of `sample_hawkes` that say which model to fit, checked."""

    kernel: str = "nonparametric"
    lag_terms: int | None = None
    magnitude_terms: int = 10
    exponent: float | None = 1.0
    background: str = "constant"
    marks: str = "beta"
    mark_space: MarkSpace | None = None
    priors: str | Mapping[str, float] | None = None
    edge_correction: bool = True

    def __post_init__(self) -> None:
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("background", self.background, BACKGROUNDS)
        check_choice("marks", self.marks, MARKS)
        if self.lag_terms is not None:
            self._check_terms("lag_terms", MOST_TERMS)
        self._check_terms("magnitude_terms", MOST_MAGNITUDE_TERMS)
        if self.exponent is not None:
            check_number("exponent", self.exponent, above=0)
        if not self.is_nonparametric and (self.marks != "beta" or self.exponent != 1):
            raise CatalogError(
                f"marks and exponent belong to the nonparametric kernel; {self.kernel!r} has "
                "exponential magnitudes and productivity. Leave them out."
            )
        if self.mark_space is not None:
            object.__setattr__(self, "mark_space", self._checked_mark_space(self.mark_space))
        if isinstance(self.priors, Mapping):
            object.__setattr__(self, "priors", dict(self.priors))

    def _check_terms(self, name: str, most: int) -> None:
        terms = check_count(name, getattr(self, name))
        if terms > most:
            raise CatalogError(f"{name} can be at most {most}, not {terms}.")
        object.__setattr__(self, name, terms)

    def _checked_mark_space(self, space: MarkSpace) -> MarkSpace:
        try:
            bottom, top = space
        except (TypeError, ValueError):
            raise CatalogError(f"mark_space is (bottom, top), not {space!r}.") from None
        if bottom is not None:
            bottom = check_number("The bottom of mark_space", bottom)
        if top is None or (top == math.inf and not self.is_nonparametric):
            return bottom, top
        least = -math.inf if bottom is None else bottom
        return bottom, check_number("The top of mark_space", top, above=least)

    @property
    def is_nonparametric(self) -> bool:
        return self.kernel == "nonparametric"

    @property
    def lag_count(self) -> int:
        """L. By default, what the paper used for Japan."""
        return self.lag_terms or (80 if self.is_nonparametric else 200)

    @property
    def size(self) -> tuple[int, int]:
        """(L, M)."""
        return self.lag_count, self.magnitude_terms

    @property
    def cells(self) -> int:
        """The number of basis functions, L·M. The other kernels have one."""
        return self.lag_count * self.magnitude_terms if self.is_nonparametric else 1

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The scalar parameters that have a prior."""
        names = ["mu"] if self.background == "constant" else ["phi", "e0", "b_g0"]
        if self.is_nonparametric:
            names += ["theta", "c0", "b1", "b2", "d", *["e"] * (self.exponent is None)]
            names += ["a_beta", "b_beta", *["a_beta2", "b_beta2"] * (self.marks != "beta")]
        else:
            names += ["a_alpha", "eta", "psi"]
            names += ["p", "c"] if self.kernel == "etas" else ["alpha0", "a_z", "b_z"]
        return tuple(names)


class Events(NamedTuple):
    """The data. Events before index ``first`` are history: they trigger but are not scored."""

    #: Days since the start of the training period, which lasts ``span`` days.
    time: Floats
    #: Magnitude above the bottom of the mark space, which is ``width`` wide.
    excess: Floats
    #: How many events are strictly earlier. An event cannot trigger a simultaneous one.
    earlier: Ints
    first: int
    span: float
    width: float
    #: Offspring later than this are unseen: ``span``, unless the edge correction is off.
    horizon: float


@dataclass(frozen=True, eq=False)
class Training:
    """A catalog, the training period, and the mark space from ``bottom`` to ``top``."""

    catalog: Catalog
    mc: float
    start: float
    end: float
    bottom: float
    top: float

    @property
    def scored(self) -> Mask:
        """Which of the catalog's events are fitted. Earlier ones only trigger."""
        time = self.catalog.time
        return self.catalog.above(self.mc) & (time >= self.start) & (time <= self.end)

    def events(self, edge_correction: bool = True) -> Events:
        """The events up to the end, in the form that the samplers read."""
        used = self.catalog.above(self.mc) & (self.catalog.time <= self.end)
        time = self.catalog.time[used] - self.start
        return Events(
            time=time,
            excess=np.maximum(self.catalog.magnitude[used] - self.bottom, 0.0),
            earlier=np.searchsorted(time, time).astype(np.int64),
            first=int(np.searchsorted(time, 0.0)),
            span=self.end - self.start,
            width=self.top - self.bottom,
            horizon=self.end - self.start if edge_correction else _BEYOND_EVERY_LAG,
        )

    def excess(self, magnitudes: ArrayLike) -> Floats:
        """Magnitudes above the bottom of the mark space, in which they must lie."""
        values = finite_numbers("magnitudes", magnitudes)
        outside = (values < self.bottom - 1e-9) | (values > self.top + 1e-9)
        if outside.any():
            raise CatalogError(
                Advice(
                    finding := f"Magnitude {values[outside][0]:g} is outside the mark space, "
                    f"{self.bottom:g} to {self.top:g}, where the model says nothing.",
                    "Fit again with a wider mark_space.",
                    on_screen=finding,
                )
            )
        return np.clip(values - self.bottom, 0, self.top - self.bottom)


def finite_numbers(name: str, values: ArrayLike) -> Floats:
    """One number or several, as a new flat array."""
    try:
        numbers = np.array(values, dtype=float).ravel()
    except (TypeError, ValueError):
        numbers = np.array([math.nan])
    if not np.isfinite(numbers).all():
        raise CatalogError(f"{name} must be finite numbers, not {values!r}.")
    return numbers


def select_training(
    catalog: Catalog, mc: float, start: Time | None, end: Time | None, model: HawkesModel
) -> Training:
    """Check that there is enough to fit, and choose the mark space unless it is given."""
    mc = check_number("mc", mc)
    first = catalog.start if start is None else catalog.to_days(start)
    last = catalog.end if end is None else catalog.to_days(end)
    if first > last:
        raise CatalogError(
            "The training period must run forwards, not from "
            f"{describe_period(catalog, first, last)}. "
            f"The catalog covers {describe_period(catalog, catalog.start, catalog.end)}."
        )
    used = catalog.above(mc) & (catalog.time <= last)
    times = catalog.time[used & (catalog.time >= first)]
    if len(times) < _LEAST_EVENTS:
        finding = (
            f"Too few events: the training period has {len(times)} of magnitude {mc:g} or more, "
            f"and a Hawkes model needs at least {_LEAST_EVENTS}."
        )
        on_screen = f"{finding} Lower “Smallest magnitude”, or drag a longer period under Events."
        raise CatalogError(Advice(finding, "Lower mc or lengthen the period.", on_screen=on_screen))
    if times[0] == times[-1]:
        raise CatalogError(
            "All the events have the same time, so none can have triggered another. "
            "Check the catalog's time column."
        )
    ends = zip(
        model.mark_space or (None, None), _automatic_mark_space(catalog, mc, model), strict=True
    )
    bottom, top = (automatic if given is None else given for given, automatic in ends)
    _check_inside(catalog.magnitude[used], bottom, top, model)
    return Training(catalog, mc, first, last, bottom, top)


def _automatic_mark_space(catalog: Catalog, mc: float, model: HawkesModel) -> tuple[float, float]:
    magnitudes = catalog.magnitude[catalog.above(mc)]
    lowest, step = float(magnitudes.min()), catalog.magnitude_step
    # An mc far below the data would leave most of the mark space empty.
    bottom = min(max(catalog.threshold(mc), lowest - max(step / 2, _HEADROOM)), lowest)
    if not model.is_nonparametric:
        return bottom, math.inf
    if bottom == lowest:
        bottom -= _LEAST_CLEARANCE
    return bottom, round(float(magnitudes.max()) + max(step / 2, _HEADROOM), 9)


def _check_inside(magnitudes: Floats, bottom: float, top: float, model: HawkesModel) -> None:
    low, high = magnitudes.min(), magnitudes.max()
    margin = 1e-9 if model.is_nonparametric else -1e-6
    if low < bottom + margin or high > top - margin:
        finding = (
            f"The magnitudes run from {low:g} to {high:g}, but must lie inside the mark space, "
            f"{bottom:g} to {top:g}."
        )
        raise CatalogError(
            Advice(
                finding,
                "Widen mark_space, or leave it out.",
                on_screen=f"“Largest possible”, under More, must be above {high:g}.",
                button="Back to automatic",
                changes={"hawkes_max_magnitude": None},
            )
        )


def sweep_seconds(count: int, model: HawkesModel) -> float:
    """Roughly how long one core takes for a sweep over ``count`` events."""
    fixed, each = _NONPARAMETRIC_COST if model.is_nonparametric else _COMPARATOR_COST
    if model.is_nonparametric:
        each *= 1 + _BASIS_SHARE * (model.cells / _USUAL_CELLS - 1)
    return fixed + count * each


def affordable_mc(
    catalog: Catalog, mc: float, *, end: Time | None = None, most_events: int = MOST_EVENTS
) -> float:
    """``mc`` itself if it leaves at most ``most_events`` up to ``end``, or the lowest that does.

    >>> affordable_mc(Catalog([1, 2, 3, 4], [2.0, 2.3, 2.3, 3.1]), 2.0, most_events=2)
    2.4
    """
    most_events = check_count("most_events", most_events)
    last = catalog.end if end is None else catalog.to_days(end)
    magnitudes = np.sort(catalog.magnitude[catalog.above(mc) & (catalog.time <= last)])
    if len(magnitudes) <= most_events:
        return float(mc)
    step = max(catalog.magnitude_step, 0.1)
    return float(snap_up(magnitudes[-most_events - 1] + step / 100, step))


def refuse_if_too_large(
    catalog: Catalog, mc: float, end: float, sweeps: int, model: HawkesModel
) -> None:
    """Raise past the limit, naming an ``mc`` that is quick and the lowest that works."""

    def count(lowest: float) -> int:
        return int(np.count_nonzero(catalog.above(lowest) & (catalog.time <= end)))

    def option(most_events: int) -> str:
        raised = affordable_mc(catalog, mc, end=end, most_events=most_events)
        seconds = sweeps * sweep_seconds(count(raised), model)
        return f"{raised:g} ({count(raised):,} events, about {seconds:,.0f} s of one core)"

    most = min(MOST_EVENTS, MOST_ENTRIES // model.cells)
    if count(mc) > most:
        options = ", or at least to ".join(dict.fromkeys(map(option, (_QUICK_EVENTS, most))))
        finding = (
            f"There are {count(mc):,} events of magnitude {mc:g} or more, and this Hawkes model "
            f"takes at most {most:,}."
        )
        quick = affordable_mc(catalog, mc, end=end, most_events=min(_QUICK_EVENTS, most))
        raise CatalogError(
            Advice(
                finding,
                f"Raise mc to {options}. Or select a shorter period.",
                on_screen=f"{finding} Raise “Smallest magnitude” to {options}.",
                button=f"Use {quick:g}",
                changes={"hawkes_mc": quick},
            )
        )

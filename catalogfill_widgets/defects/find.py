"""`find_defects`, and the warnings that each kind of result takes from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..arrays import Mask
from ..catalog import Catalog, check_catalog
from ..errors import Advice
from ..magnitudes import TOLERANCE
from ..results import Result
from ..wording import counted
from . import labels, places, sizes, times
from .defect import Defect
from .words import advice_on

_EVERYTHING = frozenset(("rates", "b", "b_positive", "space"))
#: The results that each kind can spoil, the gravest kind first. "rates" are fits and forecasts in
#: time, and "space" is declustering and whatever else uses epicentres.
SPOILS = {
    "impossible_magnitude": _EVERYTHING,
    "coarse_times": _EVERYTHING - {"b"},
    "skipped_rows": _EVERYTHING,
    "duplicates": _EVERYTHING,
    "suspect_magnitude": _EVERYTHING,
    "added_events": _EVERYTHING,
    "missing_mainshock": {"rates", "space"},
    "outage": {"rates", "space"},
    "stray_time": {"rates", "space"},
    "mixed_magnitudes": _EVERYTHING,
    "coarse_magnitudes": {"rates"},
    "placeholder_magnitudes": _EVERYTHING,
    "not_earthquakes": _EVERYTHING,
    "gridded_epicentres": {"space"},
    "stray_epicentre": {"space"},
}

# Two scales bias b by an amount that the magnitudes are often too few to show.
_ALWAYS_NAMED = {("mixed_magnitudes", "b"), ("mixed_magnitudes", "b_positive")}

_Detector = Callable[[Catalog], Iterator[Defect]]
_found: WeakKeyDictionary[Catalog, tuple[Defect, ...]] = WeakKeyDictionary()


@dataclass(frozen=True, repr=False, eq=False)
class Defects(Result):
    """The defects of a catalog, as a list with the gravest first. It is empty for a clean one.

    Each item has a ``kind``, the ``rows`` of the events concerned, their number ``events``, a
    ``start`` and an ``end`` in days, ``is_serious``, and further ``values`` by name.
    """

    catalog: Catalog
    _defects: tuple[Defect, ...]

    def __len__(self) -> int:
        return len(self._defects)

    def __getitem__(self, index: int) -> Defect:
        return self._defects[index]

    def __iter__(self) -> Iterator[Defect]:
        return iter(self._defects)

    @property
    def advice(self) -> tuple[Advice, ...]:
        """For each defect, a sentence that names its events and the way out."""
        return tuple(advice_on(defect, self.catalog) for defect in self)

    def to_dataframe(self) -> pd.DataFrame:
        """One row a defect. Times are in UTC where the catalog has dates, and else in days."""
        kinds = {"kind": str, "events": int, "start": float, "end": float, "is_serious": bool}
        table = pd.DataFrame(map(vars, self), columns=list(kinds)).astype(kinds)
        if self.catalog.origin is not None:
            for name in ("start", "end"):
                table[name] = self.catalog.to_dates(table[name])
        return table.assign(finding=[advice.finding for advice in self.advice])

    def _title(self) -> str:
        found = counted(len(self), "defect") if len(self) else "No defects"
        return f"{found} found in {counted(len(self.catalog), 'event')}"

    def _summary(self) -> pd.DataFrame:
        return self.to_dataframe().drop(columns="finding")

    def _notes(self) -> tuple[str, ...]:
        return tuple(advice for advice in self.advice if advice not in self.warnings)

    def __repr__(self) -> str:
        return super().__repr__() if len(self) else self._title()

    def _repr_html_(self) -> str:
        return super()._repr_html_() if len(self) else f"<b>{self._title()}</b>"


def find_defects(catalog: Catalog) -> Defects:
    """Check a catalog for what would make a result confidently wrong. Nothing is changed.

    It looks for events listed twice, outages, impossible and mistyped magnitudes, a missing
    mainshock, times without a time of day, mistyped years, mixed magnitude scales, epicentres on a
    grid or with a wrong sign, blasts, added events, and rows that the reader skipped.

    Parameters
    ----------
    catalog
        From a file or from arrays. Any selection of one is checked afresh.

    Returns
    -------
    Defects
        A list. Its table has each defect's ``kind``, its number of ``events``, and its ``start``
        and ``end``. ``advice`` words each one with its way out, and ``warnings`` the serious ones.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed
    >>> len(cf.find_defects(catalog))
    0
    >>> twice = catalog.subset([*range(len(catalog)), *range(100)])
    >>> cf.find_defects(twice).to_dataframe()[["kind", "events"]]
             kind  events
    0  duplicates     100
    >>> len(twice.without_duplicates()) == len(catalog)
    True
    """
    check_catalog(catalog)
    found = _defects_of(catalog)
    cautions = tuple(advice_on(defect, catalog) for defect in found if defect.is_serious)
    return Defects(catalog, found, warnings=cautions)


def defect_warnings(
    catalog: Catalog, result: str | None, mc: float | None = None, end: float = np.inf
) -> list[Advice]:
    """Advice on the serious defects that can spoil a kind of result, or any, from ``mc`` up."""
    return [
        advice_on(defect, catalog)
        for defect in _defects_of(catalog)
        if defect.is_serious or (defect.kind, result) in _ALWAYS_NAMED
        if defect.start <= end and reaches(defect, catalog, mc)
        if result is None or result in SPOILS[defect.kind]
    ]


def reaches(defect: Defect, catalog: Catalog, mc: float | None) -> bool:
    """Whether a defect concerns the events of ``mc`` or more."""
    if mc is None or not len(defect.rows):
        return True
    if defect.kind == "mixed_magnitudes":
        return bool(mc < defect.values["switch"] - TOLERANCE)
    return bool(catalog.magnitude[defect.rows].max() >= mc - TOLERANCE)


def _defects_of(catalog: Catalog) -> tuple[Defect, ...]:
    if (found := _found.get(catalog)) is None:
        order = list(SPOILS)
        ranked = sorted(_detect(catalog), key=lambda d: (not d.is_serious, order.index(d.kind)))
        found = _found[catalog] = tuple(ranked)
    return found


def _detect(catalog: Catalog) -> Iterator[Defect]:
    """Rows that are plainly wrong are set aside first, so that one defect does not mimic others."""
    yield from labels.added_events(catalog)
    yield from labels.skipped_rows(catalog)
    is_left = ~catalog.added
    kinds = set()
    for detector in (times.duplicates, times.stray_times):
        for defect in _among(catalog, is_left, detector):
            is_left[defect.rows] = False
            yield defect
    for defect in _among(
        catalog, is_left, times.coarse_times, places.wrong_epicentres, labels.other_sources
    ):
        kinds.add((defect.kind, defect.values.get("unit")))
        yield defect
    has_times = ("coarse_times", "day") not in kinds
    for detector in (sizes.wrong_magnitudes, *[sizes.barren_shocks] * has_times):
        for defect in _among(catalog, is_left, detector):
            is_left[defect.rows] = False
            yield defect
    in_time = (times.outages, sizes.missing_mainshock) * has_times
    yield from _among(catalog, is_left, sizes.mixed_scales, sizes.coarse_magnitudes, *in_time)


def _among(catalog: Catalog, keep: Mask, *detectors: _Detector) -> list[Defect]:
    """What the detectors find in some of the events, with the rows of the whole catalog."""
    rows = np.flatnonzero(keep)
    part = catalog if keep.all() else catalog.subset(rows)
    found = (defect for detector in detectors if len(rows) for defect in detector(part))
    return [replace(defect, rows=rows[defect.rows]) for defect in found]

"""`hide_and_restore`: a check of the fill against real events hidden from the user's record."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ..arrays import Seed
from ..catalog import Catalog, check_catalog
from ..errors import (
    Advice,
    CatalogError,
    check_choice,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ..geography import EARTH_RADIUS_KM, directions
from ..parallel import run_tasks
from ..progress import Progress
from ..replenish.bepit.method import bepit
from ..replenish.hiding import WAYS, can_be_checked, hide
from ..replenish.model import replenish_etas
from ..replenish.restore.method import restore
from ..results import Result
from .assessment.cutoff import Cutoff, raised

_METHODS: dict[str, Callable[..., Any]] = {
    "bepit": bepit,
    "restore": restore,
    "etas": replenish_etas,
}
#: A trial says something if it hides the first number of events and leaves the second.
LEAST_HIDDEN, LEAST_LEFT = 50, 150
#: The number is restored if it is within this factor.
CLOSE_ENOUGH = 1.5
# Further than this under the mainshock, the ways of hiding would leave next to nothing for months.
_DEEPEST = 4.2


@dataclass(frozen=True, eq=False)
class _Trial:
    """Only the events that the record can check. ``added`` is None where the fill was refused."""

    hidden: Catalog
    left: int
    added: Catalog | None
    problem: str = ""


@dataclass(frozen=True, repr=False, eq=False)
class HideAndRestore(Result):
    """What `hide_and_restore` returns.

    Attributes
    ----------
    mc, method
        The cutoff and the method of every fill.
    added_before
        The events that the method adds to the whole record, of those that are counted.
    """

    mc: float
    method: str
    added_before: Catalog
    _trials: dict[str, _Trial]

    def hidden(self, way: str) -> Catalog:
        """The events that were hidden in one way, of those that are counted."""
        check_choice("way", way, WAYS)
        return self._trials[way].hidden

    def added(self, way: str) -> Catalog:
        """The events that were added in their place. Those of ``added_before`` come back too."""
        check_choice("way", way, WAYS)
        if (added := self._trials[way].added) is None:
            raise CatalogError(self._trials[way].problem)
        return added

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each way of hiding.

        With H ``hidden``, A₀ ``added_before`` and A₁ ``added``, the ``total`` is A₁/(A₀ + H) and
        the ``growth`` is (A₁ − A₀)/H. Both should be 1. ``time_ks`` is the Kolmogorov–Smirnov
        distance of the added times from the hidden ones. ``magnitude_shift`` is the difference of
        their mean magnitudes, and ``distance_km`` the median from a hidden epicentre to the nearest
        added one. ``note`` says why a row proves little or is empty.
        """
        rows = {way: self._row(trial) for way, trial in self._trials.items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("way")

    def _row(self, trial: _Trial) -> dict[str, Any]:
        hidden, added, before = trial.hidden, trial.added, len(self.added_before)
        count = np.nan if added is None else len(added)
        is_small = len(hidden) < LEAST_HIDDEN or trial.left < LEAST_LEFT
        likeness = _likeness(hidden, added) if added and len(hidden) else (np.nan,) * 3
        return {
            "hidden": len(hidden),
            "added_before": before,
            "added": count,
            "total": count / (before + len(hidden)) if len(hidden) else np.nan,
            "growth": (count - before) / len(hidden) if len(hidden) else np.nan,
            **dict(zip(("time_ks", "magnitude_shift", "distance_km"), likeness, strict=True)),
            "note": trial.problem or "too few events to tell" * is_small,
        }

    @property
    def sentence(self) -> str:
        """The finding in a line."""
        totals = self.to_dataframe().query("note == ''")["total"]
        if totals.empty:
            return (
                f"This record is too small for the check, which needs {LEAST_HIDDEN} events hidden "
                f"and {LEAST_LEFT} left."
            )
        close = totals.between(1 / CLOSE_ENOUGH, CLOSE_ENOUGH).sum()
        return (
            f"Real events of M ≥ {self.mc:g} were hidden, and the fill put their number back "
            f"within {CLOSE_ENOUGH:g} times in {close} of {len(totals)} ways."
        )

    def _title(self) -> str:
        return self.sentence


def hide_and_restore(
    catalog: Catalog,
    mc: float | None = None,
    method: str = "bepit",
    seed: Seed = 0,
    *,
    executor: Executor | None = None,
    progress: Progress = False,
) -> HideAndRestore:
    """Hide part of a real record, fill it, and compare what came back with what was hidden.

    Events are hidden in five ways: under a ``"sharp"`` G/H curve, around a ``"soft"`` one, by a
    ``"blind"`` time, in a ``"box"``, and by a ``"backlog"`` of which only the largest are read.
    The method is not told how. The record has a gap of its own, so only events above the curve of
    G = 4.3 and H = 0.75 are counted. The first minutes can therefore not be checked.

    Parameters
    ----------
    catalog
        One sequence. Added events are left out.
    mc
        The lowest magnitude kept. By default that of `assess`, or 4.2 under the mainshock if that
        is higher and leaves enough events.
    method
        ``"bepit"``, ``"restore"``, or ``"etas"`` for `replenish_etas`, each with its defaults.
    seed
        Of the hiding and of the fills.
    executor, progress
        As in `sweep`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> check = cf.hide_and_restore(cf.example("sequence").observed)
    >>> table = check.to_dataframe()
    >>> list(table.index), bool(table["total"].between(0.5, 2).all())
    (['sharp', 'soft', 'blind', 'box', 'backlog'], True)
    """
    check_catalog(catalog)
    check_choice("method", method, _METHODS)
    draw_seed = seed if isinstance(seed, int) and seed >= 0 else check_seed(seed).integers(2**32)
    with muted_warnings():
        mc = _cutoff(catalog) if mc is None else check_number("mc", mc)
        check = _Check(catalog.without_added().select(min_magnitude=mc), mc, method, int(draw_seed))
        before = check.added_to(check.record)
    run = run_tasks(_Check.trial, check, WAYS, executor=executor, progress=progress, label="Hiding")
    trials = dict(zip(WAYS, run, strict=True))
    refused = [Advice(f"{way}: {trial.problem}") for way, trial in trials.items() if trial.problem]
    return HideAndRestore(mc, method, before, trials, warnings=warn_all(refused))


def _cutoff(catalog: Catalog) -> float:
    mc = Cutoff.of(catalog, None).mc
    higher = raised(catalog, round(catalog.magnitude.max() - _DEEPEST, 1), 0)
    return higher if higher > mc and catalog.above(higher).sum() >= 2 * LEAST_LEFT else mc


@dataclass(frozen=True, eq=False)
class _Check:
    record: Catalog
    mc: float
    method: str
    seed: int

    def trial(self, way: str) -> _Trial:
        split = hide(self.record, self.mc, way, self.seed)
        hidden, left = self._counted(split.missing), len(split.observed)
        try:
            return _Trial(hidden, left, self.added_to(split.observed))
        except CatalogError as error:
            return _Trial(hidden, left, None, Advice.of(error).finding)

    def added_to(self, events: Catalog) -> Catalog:
        filled = _METHODS[self.method](events, self.mc, seed=self.seed).catalog
        return self._counted(filled.subset(filled.added))

    def _counted(self, events: Catalog) -> Catalog:
        return events.subset(can_be_checked(events, self.record, self.mc))


def _likeness(hidden: Catalog, added: Catalog) -> tuple[float, float, float]:
    """How far the added events lie from the hidden ones: in time, magnitude and place."""
    times = np.union1d(hidden.time, added.time)
    first, second = (np.searchsorted(x.time, times, "right") / len(x) for x in (hidden, added))
    shift = float(added.magnitude.mean() - hidden.magnitude.mean())
    return float(np.abs(first - second).max()), shift, _nearest_km(hidden, added)


def _nearest_km(hidden: Catalog, added: Catalog) -> float:
    places = []
    for events in (hidden, added):
        if events.longitude is None or events.latitude is None:
            return np.nan
        points = directions(events.longitude, events.latitude).T
        places.append(points[np.isfinite(points).all(axis=1)])
    if not all(map(len, places)):
        return np.nan
    return float(EARTH_RADIUS_KM * np.median(KDTree(places[1]).query(places[0])[0]))

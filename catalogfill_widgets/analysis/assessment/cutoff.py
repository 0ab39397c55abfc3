"""The lowest cutoff at which the gap can really be corrected, and the gap found there."""

from dataclasses import dataclass

import numpy as np

from ...blas import one_blas_thread
from ...catalog import Catalog
from ...completeness import settings
from ...completeness.magnitudes.bins import determined
from ...completeness.magnitudes.fading import Fading
from ...completeness.magnitudes.usual_mc import automatic_mc
from ...completeness.shocks import gap_openers
from ...errors import CatalogError
from ...gap_search import GapSearch
from ...magnitudes import snap_up

_STEP = 0.1


@dataclass(frozen=True)
class NetworkChange:
    """A long stretch, opened by no shock, in which the record is complete only from ``level``."""

    start: float
    end: float
    level: float


@dataclass(frozen=True, eq=False)
class Cutoff:
    """A cutoff, and what was learnt in choosing it. It does not depend on the fitted interval."""

    #: The events that were recorded: those of the catalog, less any that were added.
    catalog: Catalog
    mc: float
    is_given: bool
    #: The completeness on quiet days, and the share of events above ``mc`` that is lost then.
    usual: float
    quiet_loss: float
    change: NetworkChange | None
    #: None where the events are too few to search.
    search: GapSearch | None

    @classmethod
    @one_blas_thread()
    def of(cls, catalog: Catalog, given: float | None) -> "Cutoff":
        """The given cutoff, or the lowest at which few enough events are missing."""
        catalog = catalog.without_added() if catalog.added.any() else catalog
        if not determined(catalog).any():
            raise CatalogError("Too few events: the catalog has none. Select more of it.")
        usual, fading = automatic_mc(catalog), Fading.of(catalog)
        mc = _lowest(catalog, usual, fading) if given is None else given
        if _count(catalog, mc) < settings.LEAST_EVENTS:
            return cls(catalog, mc, given is not None, usual, fading.loss(mc), None, None)
        search = GapSearch.of(catalog, mc)
        change = _network_change(search)
        if given is None and (higher := _correctable(search, change)) > mc:
            mc, search = higher, GapSearch.of(catalog, higher)
        return cls(catalog, mc, given is not None, usual, fading.loss(mc), change, search)


def raised(catalog: Catalog, mc: float, by: float) -> float:
    """A higher cutoff on the catalog's grid."""
    return round(float(snap_up(mc + by, catalog.magnitude_step)), 6)


def _count(catalog: Catalog, mc: float) -> int:
    return int(np.count_nonzero(catalog.above(mc)))


def _can_rise(catalog: Catalog, mc: float) -> bool:
    return _count(catalog, raised(catalog, mc, _STEP)) >= settings.EVENTS_TO_KEEP


def _lowest(catalog: Catalog, mc: float, fading: Fading) -> float:
    """From the usual completeness, past the fading of the network and down to the budget."""
    while _count(catalog, mc) > settings.MOST_EVENTS or (
        fading.loss(mc) > settings.QUIET_LOSS and _can_rise(catalog, mc)
    ):
        mc = raised(catalog, mc, _STEP)
    return mc


def _correctable(search: GapSearch, change: NetworkChange | None) -> float:
    """Clear of a change in the network, and with few enough missing, as far as events last."""
    catalog, mc = search.catalog, search.mc
    if change and _count(catalog, change.level) >= settings.EVENTS_TO_KEEP:
        mc = raised(catalog, change.level, 0)
    while _can_rise(catalog, mc):
        missing = search.rate.missing(search.curve, mc).sum()
        if missing <= settings.MISSING_AT_CUTOFF * _count(catalog, mc):
            break
        mc = raised(catalog, mc, _STEP)
    return mc


def _network_change(search: GapSearch) -> NetworkChange | None:
    """The worst such stretch among the steps that the search has found."""
    catalog, mc, steps = search.catalog, search.mc, search.steps
    shocks, (days, share, rise) = gap_openers(catalog, mc)[:, 0], settings.NETWORK_CHANGE
    shortest = max(days, share * (catalog.end - catalog.start))
    for level in np.unique(steps.levels[steps.levels > mc + rise])[::-1]:
        for start, end in steps.gaps(level - _STEP / 2, catalog.start, catalog.end):
            # A shock within a tenth of the stretch from its start explains it otherwise.
            if end - start >= shortest and not (np.abs(shocks - start) < (end - start) / 10).any():
                return NetworkChange(start, end, float(level))
    return None

"""Defects in the epicentres: a coarse grid, and slips of sign or order."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Mask
from ..catalog import Catalog
from ..geography import distance_km, unwrap
from .defect import LEAST_EVENTS, NOTABLE_SHARE, Defect

# Networks round to 0.01°, about 1 km, which is within their errors.
_GRIDS_DEGREES = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05)
_SHARE_ON_GRID, _SERIOUS_SHARING = 0.3, 0.1
# A stray lies this many kilometres, and this many times as far as nearly all the rest, away.
_STRAY_KM, _STRAY_RATIO = 500.0, 5.0


def grid_of(longitude: Floats, latitude: Floats) -> tuple[float, Mask]:
    """The coarse step in degrees on which many epicentres lie, or 0, and which of them do."""
    angles = np.array([longitude, latitude])
    for step in _GRIDS_DEGREES if len(longitude) >= LEAST_EVENTS else ():
        on_grid = (np.abs(angles / step - np.rint(angles / step)) < 1e-3).all(axis=0)
        # A quarter of the epicentres on one grid lie on that of twice its step too.
        if on_grid.mean() >= 0.95 or (step == 0.1 and on_grid.mean() >= _SHARE_ON_GRID):
            return step, on_grid
    return 0.0, np.zeros(len(longitude), bool)


def wrong_epicentres(catalog: Catalog) -> Iterator[Defect]:
    if catalog.longitude is None or catalog.latitude is None:
        return
    rows = np.flatnonzero(np.isfinite(catalog.longitude + catalog.latitude))
    if len(rows) < LEAST_EVENTS:
        return
    east, north = catalog.longitude[rows], catalog.latitude[rows]
    step, on_grid = grid_of(east, north)
    if step:
        sharing = on_grid.sum() - len(np.unique((east + 1j * north)[on_grid]))
        if sharing >= NOTABLE_SHARE * len(rows):
            is_serious = sharing >= _SERIOUS_SHARING * len(rows)
            yield Defect.of_events(
                "gridded_epicentres", catalog, rows[on_grid], is_serious, degrees=step
            )
    centre = np.median(unwrap(east)), np.median(north)
    away = distance_km(east, north, *centre)
    is_null = (east == 0) & (north == 0)
    usual = np.quantile(away[~is_null], 0.95) if not is_null.all() else np.inf
    far = np.flatnonzero(away > max(_STRAY_KM, _STRAY_RATIO * usual))
    # Distant earthquakes are real. A slip is told by a change that brings the event home.
    x, y = east[far], north[far]
    mended = distance_km([-x, x, -x, y], [y, -y, -y, x], *centre)
    is_slip = is_null[far] | (mended.min(axis=0) <= 2 * usual + 20) | (x == 0) | (y == 0)
    if is_slip.any():
        km = float(away[far[is_slip]].min())
        yield Defect.of_events("stray_epicentre", catalog, rows[far[is_slip]], True, km=km)

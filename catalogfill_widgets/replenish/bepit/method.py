"""Replenishment by the biscale empirical probability integral transformation."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats, Mask, Seed, read_only
from ...blas import one_blas_thread
from ...catalog import Catalog, check_catalog
from ...completeness.boundary import CompletenessCurve, Region, has_area
from ...completeness.detection.find import find_completeness
from ...completeness.helmstetter import Helmstetter
from ...completeness.shocks import LEAST_EXCESS, gap_openers, opens_sequence
from ...errors import CatalogError, check_choice, check_count, check_seed, warn_all
from ...magnitudes import snap
from ..locations import LOCATION_METHODS, locate_added
from . import conditions
from .draws import Tiles, draw_count, remove_nearest
from .marks import GutenbergRichterMarks, known_marks
from .record import Record
from .restoration import Restoration
from .result import BepitResult
from .time_scale import choose_knots, region_breaks
from .weights import Overlap

_MOST_ADDED = 5_000_000


@one_blas_thread()
def bepit(
    catalog: Catalog,
    mc: float,
    region: Region | CompletenessCurve | None = None,
    *,
    b_value: float | None = None,
    marks: Any = None,
    knot_spacing: int = 8,
    snap_onset: bool = True,
    locations: str | None = "kernel",
    bootstrap: bool = False,
    seed: Seed = None,
) -> BepitResult:
    """Fill a region of missing events, by the method of Zhuang, Wang and Kiyosugi (2019).

    If magnitudes are independent of time, (F(t), G(m)) spreads a complete catalog evenly over the
    unit square. F and G are estimated from the k events outside the region S, each weighted by
    the inverse of the share of its column, or row, that lies outside S. The image S* then holds
    k·|S*| / (1 − |S*|) events on average. Those not recorded are drawn and mapped back.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude to replenish.
    region
        Where events may be missing: a ``Region``, the area under a completeness curve, or None
        to find it with :func:`find_completeness`.
    b_value
        Take G from the Gutenberg–Richter law, not from the data.
    marks
        Take G from a SciPy distribution, or a function ``G(magnitude)`` or ``G(magnitude, time)``.
    knot_spacing
        Within the region, time is interpolated through about every this many complete events.
        The paper's value is 1, which gives the added events false bursts.
    snap_onset
        Move a region's start onto a large shock close by, so that nothing is added before it.
    locations
        How added events get epicentres: ``"kernel"``, ``"delaunay"`` or None.
    bootstrap
        Give each event a random weight, so that draws also vary by the uncertainty of F and G.
    seed
        An integer or a NumPy generator.

    Returns
    -------
    BepitResult
        Its ``catalog`` holds every input event unchanged, and the new ones marked in ``added``.

    Raises
    ------
    CatalogError
        If the region breaks Condition 1, by covering some magnitude at all times or all
        magnitudes at some time.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> rng = np.random.default_rng(0)
    >>> time, magnitude = rng.uniform(0, 100, 5000), 2 + rng.exponential(0.43, 5000)
    >>> lost = (time > 40) & (time < 60) & (magnitude < 2.3)
    >>> catalog = cf.Catalog(time[~lost], magnitude[~lost])
    >>> result = cf.bepit(catalog, 2.0, cf.Region.box(40, 60, 2.0, 2.3), seed=1)
    >>> bool(abs(result.added_count / lost.sum() - 1) < 0.2)
    True
    """
    check_catalog(catalog)
    check_choice("locations", locations, LOCATION_METHODS)
    spacing = check_count("knot_spacing", knot_spacing)
    rng = check_seed(seed)
    record = Record.of(catalog, mc, rng)
    known = known_marks(record, b_value, marks)
    region, curve, notes = _settle_region(catalog, mc, region, snap_onset)

    overlap = Overlap.of(record, region)
    conditions.check_columns(overlap, region, _follows_shocks(curve))
    breaks = region_breaks(record, region, gap_openers(catalog, mc))
    knots = choose_knots(overlap, breaks, spacing)
    jumps = breaks if spacing > 1 else None
    unweighted = Restoration(overlap, known, np.ones(len(record)), knots, jumps)
    restoration, cautions = _restore(unweighted, curve)
    cautions += conditions.columns_warnings(overlap, restoration.weights, breaks)
    if marks is None:
        cautions += conditions.separability_warnings(overlap)
    if bootstrap:
        restoration = replace(restoration, counts=rng.exponential(size=len(record)))

    tiles = Tiles.of(region, restoration.image)
    expected = _expected_count(restoration, tiles.area)
    cautions += conditions.lower_edge_warnings(overlap, tiles)
    if region and not tiles.area:
        cautions.append(
            "The region covers no part of the catalog at or above mc: nothing is added."
        )
    x, y, removed = _draw_points(restoration, tiles, bootstrap, rng)
    time, magnitude, removed = _map_back(restoration, region, x, y, removed)
    places = locate_added(catalog, time, locations, rng)
    used = restoration.marks
    return BepitResult(
        catalog=catalog.with_added(time, magnitude, **places),
        observed=catalog,
        mc=float(mc),
        region=region,
        curve=curve,
        b_value=used.b_value if isinstance(used, GutenbergRichterMarks) else None,
        added_count=len(time),
        expected_count=expected,
        area=tiles.area,
        drawn=(read_only(x), read_only(y)),
        removed=read_only(removed),
        notes=tuple(notes),
        _restoration=restoration,
        warnings=warn_all(cautions),
    )


def redraw(result: BepitResult, rng: np.random.Generator) -> Catalog:
    """A bootstrap draw over a result's region, without its checks and without epicentres."""
    restoration = result._restoration
    restoration = replace(restoration, counts=rng.exponential(size=len(restoration.counts)))
    tiles = Tiles.of(result.region, restoration.image)
    _expected_count(restoration, tiles.area)
    points = _draw_points(restoration, tiles, True, rng)
    time, magnitude, _ = _map_back(restoration, result.region, *points)
    return result.observed.with_added(time, magnitude)


def _settle_region(
    catalog: Catalog, mc: float, given: Region | CompletenessCurve | None, snap_onset: bool
) -> tuple[Region, CompletenessCurve | None, list[str]]:
    """The region to fill, the curve that it came from, and notes on any change to it."""
    source = find_completeness(catalog, mc) if given is None else given
    if isinstance(source, Region):
        region, curve = source, None
    elif isinstance(source, CompletenessCurve):
        region, curve = source.to_region(catalog, mc), source
    else:
        raise CatalogError(
            f"region must be a Region, a completeness curve or None, not a {type(given).__name__}. "
            "Region(vertices) makes one from (time, magnitude) pairs."
        )
    may_snap = snap_onset and not _follows_shocks(curve)
    region, notes = snap_to_onsets(region, catalog, mc) if may_snap else (region, [])
    return region, curve, notes


def _follows_shocks(curve: CompletenessCurve | None) -> bool:
    """Whether a curve is of G and H or was fitted, so that its gaps start on their shocks."""
    return curve is not None and (isinstance(curve, Helmstetter) or curve.b_value is not None)


def _restore(
    restoration: Restoration, curve: CompletenessCurve | None
) -> tuple[Restoration, list[str]]:
    """Steps 1 and 2. Where the data cannot give G, a fitted curve offers its b-value instead."""
    if restoration.marks is not None:
        return restoration, []
    b_value = None if curve is None else curve.b_value
    try:
        cautions = conditions.check_rows(restoration.overlap)
        cautions = cautions or conditions.rows_warnings(restoration.weights)
        if not cautions or b_value is None:
            return restoration, cautions
    except CatalogError:
        if b_value is None:
            raise
    marks = GutenbergRichterMarks(b_value, restoration.overlap.record.threshold)
    return replace(restoration, marks=marks), [
        "The gap hides the smallest magnitudes at nearly all times (Condition 1), so added "
        f"magnitudes follow the Gutenberg–Richter law with the fitted b = {b_value:.2f}. "
        "Raise mc to use the catalog's own."
    ]


def _expected_count(restoration: Restoration, area: float) -> float:
    """The mean of step 3 less the events already there. Refuses one too large to draw."""
    complete = restoration.overlap.complete
    in_region = restoration.outside * area / max(1 - area, 1e-15)
    if in_region > _MOST_ADDED + len(complete):
        raise CatalogError(
            f"This region would add about {in_region:.2g} events, on the evidence of very few. "
            "Raise mc, lower the region's top, or check the b-value."
        )
    return max(float(in_region - np.count_nonzero(~complete)), 0.0)


def _draw_points(
    restoration: Restoration, tiles: Tiles, bootstrap: bool, rng: np.random.Generator
) -> tuple[Floats, Floats, Mask]:
    """Steps 3 to 5: the points drawn in the square, and which give way to recorded events."""
    image, complete = restoration.image, restoration.overlap.complete
    count = draw_count(restoration.outside, tiles.area, bootstrap, rng)
    # In time order, a shortage of draws would always be passed on to later times.
    turns = rng.permutation(len(complete))
    x, y = tiles.draw(count, np.random.default_rng(rng.integers(2**63)))
    inside = turns[~complete[turns]]
    return x, y, remove_nearest(x, y, image.x[inside], image.y[inside])


def _map_back(
    restoration: Restoration, region: Region, x: Floats, y: Floats, removed: Mask
) -> tuple[Floats, Floats, Mask]:
    """Step 6. The tiles overhang a slanted edge slightly, so the odd point beyond it goes too."""
    record = restoration.overlap.record
    time, magnitude = restoration.image.inverse(x[~removed], y[~removed])
    magnitude = np.maximum(snap(magnitude, record.step), record.lowest)
    fits = region.contains(time, magnitude)
    gone = removed.copy()
    gone[~removed] = ~fits
    return time[fits], magnitude[fits], gone


def draw_added_count(result: BepitResult, seed: Seed) -> int:
    """Steps 2 and 3 again with random weights, less the events already in the region."""
    rng = np.random.default_rng(seed)
    complete = result._restoration.overlap.complete
    restoration = replace(result._restoration, counts=rng.exponential(size=len(complete)))
    area = Tiles.of(result.region, restoration.image).area
    count = draw_count(float(restoration.counts @ complete), area, True, rng)
    return max(count - int(np.count_nonzero(~complete)), 0)


# How far a start may lie from it, as a share of the part's events. A late start may be meant.
_EARLY_SHARE, _LATE_SHARE, _LEAST_REACH = 0.05, 0.02, 10
# A shock this close to the largest in reach is a mainshock too, and the earlier one is taken.
_RIVAL = 1.0


def snap_to_onsets(region: Region, catalog: Catalog, mc: float) -> tuple[Region, list[str]]:
    """The region with each part that starts near such a shock starting on it, and notes on that."""
    kept = catalog.above(mc)
    time, magnitude = catalog.time[kept], catalog.magnitude[kept]
    parts, notes = [], []
    for part in region.parts:
        start, end = part[:, 0].min(), part[:, 0].max()
        shock = _opening_shock(time, magnitude, mc, start, end)
        moved = part.copy()
        if shock is not None:
            moved[(part[:, 0] == start) | (part[:, 0] < time[shock]), 0] = time[shock]
        if shock is not None and time[shock] != start and has_area(moved):
            notes.append(
                f"The region's start was moved from day {start:.6g} to the "
                f"M {magnitude[shock]:.1f} shock on day {time[shock]:.6g}."
            )
            part = moved
        parts.append(part)
    return (Region.from_parts(parts) if notes else region), notes


def _opening_shock(
    time: Floats, magnitude: Floats, mc: float, start: float, end: float
) -> int | None:
    at_start, stop = np.searchsorted(time, [start, end]).tolist()
    first = int(np.searchsorted(time, start, side="right"))
    if (magnitude[at_start:first] >= mc + LEAST_EXCESS).any():
        return None
    back, on = (
        max(int(share * (stop - first)), _LEAST_REACH) for share in (_LATE_SHARE, _EARLY_SHARE)
    )
    near = np.arange(max(first - back, 0), min(first + on, stop))
    near = near[magnitude[near] >= mc + LEAST_EXCESS]
    near = near[start - time[near] <= _LATE_SHARE * (end - start)]
    # A part that takes in the whole quiet period before a shock was not aimed at that shock.
    near = near[near < _LEAST_REACH] if at_start == 0 else near
    rivals = near[magnitude[near] >= magnitude[near].max(initial=-np.inf) - _RIVAL]
    return next((int(event) for event in rivals if opens_sequence(time, magnitude, event)), None)

"""BEPIT from start to end: settle the region, restore the image, and fill it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats, Seed, read_only
from ...blas import one_blas_thread
from ...catalog import Catalog, check_catalog
from ...completeness.boundary import CompletenessCurve, Region, has_area
from ...completeness.shocks import LEAST_EXCESS, MAINSHOCK_RANGE, opens_sequence
from ...errors import CatalogError, check_choice, check_count, check_number, check_seed, warn_all
from ...gap_search import find_completeness
from ...wording import describe_time
from ..locations import MAP_BIN, NEIGHBOURS, SMOOTHING_KM, locate_added
from ..rate import USUAL_SPACING, b_in_use, runaway_warnings, unmissable_notes
from . import conditions
from .draws import Tiles, draw_events
from .from_times import RateRestoration
from .image import Record
from .marks import GutenbergRichterMarks, Marks, given_marks
from .result import BepitResult
from .weights import Overlap, Restoration

_LAW = "gutenberg_richter"


@one_blas_thread()
def bepit(
    catalog: Catalog,
    mc: float,
    region: Region | CompletenessCurve | None = None,
    *,
    b_value: float | None = None,
    marks: Any = None,
    knot_spacing: int = USUAL_SPACING,
    rate: CompletenessCurve | str | None = None,
    snap_onset: bool = True,
    locations: str | None = "kernel",
    smoothing: float = SMOOTHING_KM,
    map_bin: float = MAP_BIN,
    neighbours: int = NEIGHBOURS,
    bootstrap: bool = False,
    seed: Seed = None,
) -> BepitResult:
    """Fill a region of missing events, by the method of Zhuang, Wang and Kiyosugi (2019).

    If magnitudes are independent of time, (F(t), G(m)) spreads a complete catalog evenly over the
    unit square. F and G are estimated from the k events outside the region S, each weighted by
    the inverse of the share of its column, or row, that lies outside S. If its image has area A,
    it holds k·A / (1 − A) events on average. Those not recorded are drawn and mapped back.

    Under the curve of `find_completeness`, which is the default, F is the true rate that was found
    with it, and G the Gutenberg–Richter law. The fill then agrees with `assess`, and holds no event
    so large that any network would have noticed it. Any other region, ``marks`` or
    ``knot_spacing`` gives the paper's estimate.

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
        ``"gutenberg_richter"`` takes that law, with the b-value of the events above the region.
        ``"data"`` takes the catalog's own magnitudes.
    knot_spacing
        Over the region, the rate is estimated from groups of about this many complete events.
        1 is the paper's form, which gives false bursts and fills the first minutes too thinly.
    rate
        A curve from `find_completeness`, to fill a region of your own up to its true rate. Or
        ``"region"``, for the paper's estimate under the automatic curve too.
    snap_onset
        Move a region's start onto a large shock close by, so that nothing is added before it.
    locations, smoothing, map_bin, neighbours
        How added events get epicentres, as in :func:`restore`. The paper's way is ``"delaunay"``.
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
    >>> import numpy as np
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
    spacing = check_count("knot_spacing", knot_spacing)
    rng = check_seed(seed)
    record = Record.of(catalog, mc, rng)
    region, curve, notes = _settle_region(catalog, mc, region, snap_onset)
    overlap = Overlap.of(record, region)
    if b_value is not None:
        b_value = check_number("b_value", b_value, above=0)
    if not isinstance(rate, CompletenessCurve):
        check_choice("rate", rate, (None, "region"))
    found = rate if isinstance(rate, CompletenessCurve) else None if rate else curve
    true_rate = found.rate if found and spacing == USUAL_SPACING and marks in (None, _LAW) else None
    restoration: Restoration | RateRestoration
    cautions: list[str] = []
    if found and true_rate and true_rate.describes(catalog, mc):
        restoration = RateRestoration(overlap, region, found, true_rate.with_b_value(b_value))
    elif found is rate and true_rate:
        raise CatalogError("rate was found for other events, or another mc. Find it for these.")
    else:
        restoration, cautions = _from_outside(
            catalog, mc, overlap, region, curve, b_value, marks, spacing
        )
    if marks is None or isinstance(marks, str):
        cautions += conditions.separability_warnings(overlap)
    used = restoration.marks
    if bootstrap:
        restoration = restoration.resampled(rng)

    tiles = Tiles.of(region, restoration.image)
    draw = draw_events(restoration, region, tiles, rng)
    cautions += conditions.placement_warnings(overlap, region, tiles)
    places = locate_added(
        catalog,
        draw.time,
        locations,
        rng,
        smoothing=smoothing,
        map_bin=map_bin,
        neighbours=neighbours,
    )
    filled = catalog.with_added(draw.time, draw.magnitude, **places)
    return BepitResult(
        catalog=filled,
        observed=catalog,
        mc=float(mc),
        region=region,
        curve=curve,
        b_value=used.b_value if isinstance(used, GutenbergRichterMarks) else None,
        added_count=len(draw.time),
        expected_count=restoration.expected_missing(tiles.area),
        area=tiles.area,
        drawn=(read_only(draw.x), read_only(draw.y)),
        removed=read_only(draw.removed),
        notes=(*notes, *unmissable_notes(filled, catalog, mc)),
        _restoration=restoration,
        warnings=warn_all(runaway_warnings(catalog, mc, draw.magnitude) + cautions),
    )


def redraw(result: BepitResult, rng: np.random.Generator) -> Catalog:
    """A bootstrap draw over a result's region, without its checks and without epicentres."""
    restoration = result._restoration.resampled(rng)
    draw = draw_events(restoration, result.region, Tiles.of(result.region, restoration.image), rng)
    return result.observed.with_added(draw.time, draw.magnitude)


def draw_added_count(result: BepitResult, seed: Seed) -> int:
    """The number that such a draw adds, which needs steps 2 and 3 only."""
    rng = np.random.default_rng(seed)
    restoration = result._restoration.resampled(rng)
    area = Tiles.of(result.region, restoration.image).area
    return max(restoration.draw_count(area, rng) - restoration.overlap.inside, 0)


def _from_outside(
    catalog: Catalog,
    mc: float,
    overlap: Overlap,
    region: Region,
    curve: CompletenessCurve | None,
    b_value: float | None,
    marks: Any,
    spacing: int,
) -> tuple[Restoration, list[str]]:
    """The paper's step 2, from the events outside the region, and the reasons to doubt it."""
    conditions.check_columns(catalog, overlap, region, curve)

    def fitted_law() -> GutenbergRichterMarks:
        b, events = b_in_use(catalog, mc, curve or region.to_curve())
        return GutenbergRichterMarks(b, overlap.record.threshold, events)

    known = _known_marks(overlap.record, b_value, marks, fitted_law)
    restoration = Restoration.of(catalog, mc, overlap, region, known, spacing)
    cautions: list[str] = []
    if known is None:
        # A curve that carries a b-value rests on the Gutenberg–Richter law, so its fill may too.
        has_law = curve is not None and curve.b_value is not None
        restoration, cautions = _with_safe_marks(restoration, fitted_law if has_law else None)
    return restoration, cautions + conditions.columns_warnings(catalog, restoration)


def _known_marks(
    record: Record, b_value: float | None, marks: Any, fitted_law: Callable[[], Marks]
) -> Marks | None:
    """The distribution that was asked for, or None to estimate it from the data."""
    is_law = isinstance(marks, str) and marks == _LAW
    if b_value is not None:
        if marks is not None and not is_law:
            raise CatalogError("b_value and marks both set the distribution. Give only one.")
        return GutenbergRichterMarks(b_value, record.threshold)
    if is_law:
        return fitted_law()
    largest = float(record.magnitude.max())
    is_data = marks in (None, "data")
    return None if is_data else given_marks(marks, record.threshold, largest, record.end)


def _with_safe_marks(
    restoration: Restoration, fitted_law: Callable[[], GutenbergRichterMarks] | None
) -> tuple[Restoration, list[str]]:
    """Where the data cannot give G, turn to the law if there is one, and say so."""
    try:
        cautions = conditions.check_rows(restoration)
    except CatalogError:
        if fitted_law is None:
            raise
    else:
        if not cautions or fitted_law is None:
            return restoration, cautions
    law = fitted_law()
    return replace(restoration, marks=law), [
        "The gap hides the smallest magnitudes at nearly all times (Condition 1), so added "
        f"magnitudes follow the Gutenberg–Richter law with the curve's b = {law.b_value:.2f}. "
        "Raise mc to use the catalog's own."
    ]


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
    if not snap_onset:
        return region, curve, []
    kept = catalog.above(mc)
    time, magnitude = catalog.time[kept], catalog.magnitude[kept]
    # A curve that rises at an event is where it belongs. A drawn start may be on one by chance.
    anchors = time if curve else time[magnitude >= mc + LEAST_EXCESS]
    parts, notes = list(region.parts), []
    starts = np.array([part[:, 0].min() for part in parts])
    for index in np.flatnonzero(~np.isin(starts, anchors)):
        moved, start = parts[index].copy(), starts[index]
        shock = _shock_near(time, magnitude, mc, start, moved[:, 0].max())
        if shock is None:
            continue
        moved[(moved[:, 0] == start) | (moved[:, 0] < time[shock]), 0] = time[shock]
        if has_area(moved):
            parts[index] = moved
            notes.append(
                f"The region's start was moved from {describe_time(catalog, start)} to the "
                f"M {magnitude[shock]:.1f} shock on {describe_time(catalog, time[shock])}."
            )
    return (Region.from_parts(parts) if notes else region), curve, notes


# How far a start may lie from its shock, as a share of the part's events. A late one may be meant.
_EARLY_SHARE, _LATE_SHARE, _LEAST_REACH = 0.05, 0.02, 10


def _shock_near(time: Floats, magnitude: Floats, mc: float, start: float, end: float) -> int | None:
    """The first mainshock close to the start of a part of the region, if there is one."""
    at_start, stop = np.searchsorted(time, [start, end]).tolist()
    first = int(np.searchsorted(time, start, side="right"))
    back, on = (
        max(int(share * (stop - first)), _LEAST_REACH) for share in (_LATE_SHARE, _EARLY_SHARE)
    )
    near = np.arange(max(first - back, 0), min(first + on, stop))
    near = near[magnitude[near] >= mc + LEAST_EXCESS]
    near = near[start - time[near] <= _LATE_SHARE * (end - start)]
    # A part that takes in the whole quiet period before a shock was not aimed at that shock.
    near = near[near < _LEAST_REACH] if at_start == 0 else near
    rivals = near[magnitude[near] >= magnitude[near].max(initial=-np.inf) - MAINSHOCK_RANGE]
    return next((int(event) for event in rivals if opens_sequence(time, magnitude, event)), None)

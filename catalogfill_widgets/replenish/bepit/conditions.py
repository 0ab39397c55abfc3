"""Whether the data can support BEPIT: Condition 1 of Zhuang et al. (2019), and its near misses."""

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.detection.likelihood import LN10, beta_positive
from ...errors import Advice, CatalogError
from ...magnitudes import snap
from ...wording import describe_period
from .draws import Tiles
from .weights import MOST_ITERATIONS, Overlap, Restoration

# Full height for this many days, and this share of the record, is a slip of the hand and no outage.
_SLIVER, _SLIVER_SHARE = 0.01, 1e-3
# A curve that falls from infinity, as G/H does, may take this many days to come into view.
_LONGEST_FALL = 1.0


def check_columns(
    catalog: Catalog, overlap: Overlap, region: Region, curve: CompletenessCurve | None
) -> None:
    """Refuse a region that covers every magnitude for more than a moment."""
    record = overlap.record
    if not overlap.complete.any():
        raise CatalogError(
            _about_the_boundary(
                "The region holds every event, which breaks Condition 1: nothing is left to show "
                "what a complete record looks like. Make it smaller."
            )
        )
    seen = record.magnitude[overlap.complete]
    corners = np.unique(np.clip(region.knots(), record.start, record.end))
    strip, low, high = record.cut(region, (corners[:-1] + corners[1:]) / 2)
    full = np.zeros(max(len(corners) - 1, 0), bool)
    full[strip[(low <= seen.min()) & (high > seen.max())]] = True
    bounds = np.flatnonzero(np.diff(full, prepend=False, append=False)).reshape(-1, 2)
    sliver = min(_SLIVER, _SLIVER_SHARE * (record.end - record.start))
    for start, end in corners[bounds]:
        if end - start > sliver and not _falls_into_view(curve, start, end):
            period = describe_period(catalog, start, end)
            raise CatalogError(
                _about_the_boundary(
                    f"The region covers every magnitude from {period}, which "
                    "breaks Condition 1: no event shows how active that time was. Lower its top "
                    f"below M {seen.max():.1f}. BEPIT cannot fill a total outage."
                )
            )


def _about_the_boundary(message: str) -> Advice:
    return Advice(message, button="Back to automatic", changes={"boundary": "automatic"})


def _falls_into_view(curve: CompletenessCurve | None, start: float, end: float) -> bool:
    if curve is None or end - start > _LONGEST_FALL:
        return False
    return bool((np.diff(curve(np.linspace(start, end, 4)[1:])) < 0).all())


# With fewer events in the times at which a magnitude is seen, its frequency is unknown or a guess.
_LEAST_UNCOVERED, _FEW_UNCOVERED = 5, 30
# Weights are lopsided where a few events carry this many times more than they would if all equal.
_LOPSIDED = 4
_FEW_EFFECTIVE_ROWS, _FEW_EFFECTIVE_COLUMNS = 50, 10


def check_rows(restoration: Restoration) -> list[str]:
    """Refuse a region that covers some magnitude at all times, and warn where it nearly does."""
    overlap = restoration.overlap
    record, (_, low, high) = overlap.record, overlap.sections
    total = int(overlap.complete.sum())
    levels = np.unique(low[low <= record.magnitude.max()])
    if not len(levels):
        return []
    hidden = np.searchsorted(np.sort(low), levels, side="right")
    hidden -= np.searchsorted(np.sort(high), levels, side="right")
    uncovered, level = total - hidden.max(), levels[np.argmax(hidden)] + record.step / 2
    if uncovered < min(_LEAST_UNCOVERED, total / 2):
        raise CatalogError(
            _with_ways_out(
                f"The region covers magnitude {level:.3g} at all times, or nearly, which breaks "
                "Condition 1: nothing shows how common such events are."
            )
        )
    weights = restoration.weights
    if uncovered < min(_FEW_UNCOVERED, total / _LOPSIDED):
        finding = (
            f"only {uncovered} events fall in the times when magnitude {level:.3g} is outside "
            "the region."
        )
    elif (top := _unlinked_top(overlap)) is not None:
        finding = (
            f"events of magnitude {top:.3g} or more are recorded only while the smaller ones are "
            "hidden, so nothing shows how many those are."
        )
    elif weights.iterations == MOST_ITERATIONS or _rests_on(weights.magnitude, _FEW_EFFECTIVE_ROWS):
        finding = (
            "a few small events outside the region carry huge weights, so the number added is "
            "very uncertain."
        )
    else:
        return []
    return [_with_ways_out(f"Condition 1 barely holds: {finding}")]


def _unlinked_top(overlap: Overlap) -> float | None:
    """A top of the region that no event reaches in the times when the top is lower.

    Eqs. 21 to 24 then have no solution, and each iteration adds more events.
    """
    record = overlap.record
    magnitude = record.magnitude[overlap.complete]
    tops = overlap.sections.tops(len(record))[overlap.complete]
    tops[magnitude < tops] = -np.inf  # These lie below a floating part.
    order = np.argsort(tops, kind="stable")
    unlinked = np.maximum.accumulate(magnitude[order])[:-1] < tops[order][1:]
    return float(tops[order][1:][unlinked][0] + record.step / 2) if unlinked.any() else None


def _with_ways_out(finding: str) -> Advice:
    return Advice(
        finding,
        "Raise mc, shorten the region, or give a b_value to use Gutenberg–Richter magnitudes.",
        on_screen=f"{finding} Raise Mc, shorten the region, or take magnitudes from the law.",
        button="Use Gutenberg–Richter magnitudes",
        changes={"marks": "gutenberg_richter"},
    )


# A stretch is bare with this few events above the region, and many, or this share, inside it.
_LEAST_ABOVE_REGION, _MANY_INSIDE, _SHARE_INSIDE = 3, 30, 0.1


def columns_warnings(catalog: Catalog, restoration: Restoration) -> list[str]:
    """Warn where too few events lie above the region to show the rate."""
    overlap, breaks = restoration.overlap, restoration.rate.breaks
    piece = np.searchsorted(breaks, overlap.record.time)
    inside = np.bincount(piece[~overlap.complete], minlength=len(breaks))
    above = np.bincount(piece[overlap.complete], minlength=len(breaks))
    many = max(_MANY_INSIDE, _SHARE_INSIDE * inside.sum())
    bare = np.flatnonzero((above < _LEAST_ABOVE_REGION) & (inside >= many))
    if len(bare):
        period = describe_period(catalog, breaks[bare[0] - 1], breaks[bare[0]])
        return [
            f"Almost no event lies above the region from {period}, so the "
            "number added there is a guess. Lower the region's top."
        ]
    if _rests_on(restoration.weights.time, _FEW_EFFECTIVE_COLUMNS):
        return [
            "A few events above the region carry huge weights, so the number added is very "
            "uncertain. Raise mc, or lower the region's top."
        ]
    return []


# Fewer than this, beyond twice those recorded, may be absent from a strip by chance.
_MANY_MISSING_BELOW = 20


def placement_warnings(overlap: Overlap, region: Region, tiles: Tiles) -> list[str]:
    """Warn where the region misses the catalog, or floats over a strip that is empty too."""
    if region and not tiles.area:
        return [
            _about_the_boundary(
                "The region covers no part of the catalog at or above mc: nothing is added."
            )
        ]
    column, low, _ = overlap.sections
    lowest = np.diff(column, prepend=-1) > 0
    below = np.count_nonzero(overlap.record.magnitude[column[lowest]] < low[lowest])
    expected = np.count_nonzero(overlap.complete) * tiles.area_below / (1 - tiles.area)
    if expected < 2 * below + _MANY_MISSING_BELOW:
        return []
    return ["Events seem to be missing below the region too. Move its lower edge down to mc."]


# Two b-values differ clearly by this much and this many errors, each from this many rises.
_CLEAR_B_DIFFERENCE, _CLEAR_STANDARD_ERRORS, _LEAST_RISES = 0.2, 3, 50


def separability_warnings(overlap: Overlap) -> list[str]:
    """Warn where b-positive during the gap differs clearly from that at other times."""
    record = overlap.record
    magnitude = snap(record.magnitude, record.step)
    column, _, high = overlap.sections
    above = overlap.covered & overlap.complete
    above[column[record.magnitude[column] < high]] = False
    estimates = []
    for group in (above, ~overlap.covered):
        beta, rises = beta_positive(magnitude[group], record.step)
        if rises < _LEAST_RISES:
            return []
        estimates.append((beta / LN10, beta / LN10 / np.sqrt(rises)))
    (during, error), (beside, other_error) = estimates
    clear = max(_CLEAR_B_DIFFERENCE, _CLEAR_STANDARD_ERRORS * np.hypot(error, other_error))
    if abs(during - beside) < clear:
        return []
    return [
        f"b-positive is {during:.2f} during the gap but {beside:.2f} at other times. "
        "Replenishing assumes one magnitude distribution, so the number added may be off."
    ]


def _rests_on(weights: Floats, few: int) -> bool:
    """Whether the effective number of events (Kish's) is small, and far below the real one."""
    effective = weights.sum() ** 2 / (weights @ weights)
    return bool(effective < min(few, np.count_nonzero(weights) / _LOPSIDED))

"""How the user's own b-value and boundary stand beside the answer."""

from collections.abc import Iterator

import numpy as np

from ...completeness import settings
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import Advice, CatalogError, check_number
from ...magnitudes import TOLERANCE
from ...wording import rounded
from .fits import Fit, Fitting
from .pooling import Pooled
from .reasons import DOUBTFUL, UNUSABLE, Reason


def judge(
    fitting: Fitting,
    pooled: dict[str, Pooled],
    boundary: CompletenessCurve | Region | None,
    b_value: float | None,
) -> Iterator[Reason | Fit]:
    """The reasons, and the fit under the boundary."""
    try:
        if b_value is not None:
            yield from _about_b_value(check_number("b_value", b_value, above=0), pooled["b_value"])
    except CatalogError as error:
        yield Reason(UNUSABLE, Advice.of(error))
    if boundary is None:
        return
    try:
        yield (fit := fitting.under(boundary))
    except CatalogError as error:
        yield _bad_boundary(f"Your boundary cannot be used. {Advice.of(error).finding}")
    else:
        yield from _about_boundary(fitting, fit, pooled)


def _about_b_value(b_value: float, pooled: Pooled) -> Iterator[Reason]:
    low, high = pooled.interval(0.95)
    if not low <= b_value <= high:
        finding = (
            f"Your b of {b_value:.2f} does not fit the events, which give {low:.2f} to {high:.2f}."
        )
        advice = Advice(
            finding, "Leave b to be estimated.", button="Estimate b", changes={"b_value": None}
        )
        yield Reason(DOUBTFUL, advice)


def _about_boundary(fitting: Fitting, given: Fit, pooled: dict[str, Pooled]) -> Iterator[Reason]:
    missing, (low, high) = pooled["missing"], pooled["alpha"].interval()
    events, (least_held, least_left) = fitting.search.rate.events, settings.BOUNDARY_SHARES
    events = events.select(start=fitting.start, end=fitting.end)
    complete = np.count_nonzero(events.magnitude > fitting.search.curve(events.time) - TOLERANCE)
    if given.events < least_left * complete:
        yield _bad_boundary(
            f"Your boundary is too high: it leaves {given.events:,} events to fit, where "
            f"{complete:,} are complete."
        )
    elif given.missing < min(least_held * missing.value, missing.interval()[0]):
        yield _bad_boundary(
            f"Your boundary is too low or too small: it holds {rounded(given.missing):,.0f} of "
            f"about {rounded(missing.value):,.0f} missing events."
        )
    elif not low <= given.alpha <= high:
        yield _bad_boundary(
            f"Your boundary gives α = {given.alpha:.2f}, outside {low:.2f} to {high:.2f}."
        )


def _bad_boundary(finding: str) -> Reason:
    changes = {"boundary": "automatic"}
    way_out = "Move it, or go back to the automatic one."
    return Reason(DOUBTFUL, Advice(finding, way_out, button="Back to automatic", changes=changes))

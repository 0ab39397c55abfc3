"""The reasons for a grade, in plain words, each with its way out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...catalog import Catalog
from ...errors import Advice
from ...models.etas.likelihood import CLEAR_MISFIT
from ...wording import describe_period, rounded
from ..sequences import find_sequences
from .cutoff import LEAST_EVENTS, MOST_FITTED_MISSING, NetworkChange
from .fits import Fit
from .pooling import Pooled

#: From the best grade to the worst.
SOUND, DOUBTFUL, UNUSABLE = GRADES = "sound", "doubtful", "unusable"

_ENOUGH_EVENTS = 100
# Tectonic sequences lie within these ranges. Ogata (1992) found α below 1 in swarms alone.
_USUAL_B, _USUAL_P, _SWARM_ALPHA, _HIGHEST_ALPHA = (0.6, 1.6), (0.6, 1.8), 0.8, 3.5
# An interval of α that reaches further than the first either way no longer tells a swarm from a
# mainshock's sequence, and one beyond the second says nothing.
_WIDE_ALPHA, _USELESS_ALPHA = 0.65, 2.0
# With more events missing than this for each one recorded, nothing can be said.
_TOO_MANY_MISSING = 5.0
# A cutoff this far under the usual completeness loses events on quiet days too.
_BELOW_USUAL = 0.15
# A boundary is too low if it finds less than this share of the missing, and overlooks this many.
_LEAST_FOUND, _NOTABLE_COUNT = 0.5, 20
# It is too high if it leaves less than this share of the events that the automatic one does.
_LEAST_LEFT = 0.4


@dataclass(frozen=True)
class Reason:
    """The best grade that a finding allows. One that allows "sound" is only worth knowing."""

    grade: str
    advice: Advice


def too_few(count: int, mc: float, is_given: bool) -> Iterator[Reason]:
    if count >= _ENOUGH_EVENTS:
        return
    needed = f"ETAS needs {LEAST_EVENTS}" if count < LEAST_EVENTS else "the estimates are rough"
    finding = f"Too few events: {count} have magnitude {mc:g} or more, and {needed}."
    advice = Advice(finding, "Take a longer time, a wider area, or a catalog of smaller events.")
    if is_given:
        advice = _about_mc(finding, "Lower", None)
    yield Reason(UNUSABLE if count < LEAST_EVENTS else DOUBTFUL, advice)


def whole_region(catalog: Catalog) -> Iterator[Reason]:
    found = find_sequences(catalog)
    if found.is_regional:
        finding = (
            f"This is a whole region with {len(found):,} sequences, not one sequence. A large "
            "shock hides events only near itself, and each sequence has its own α."
        )
        yield Reason(
            DOUBTFUL,
            Advice(
                finding,
                "Select one of those that find_sequences() lists.",
                on_screen=f"{finding} Pick one in the Catalog tab.",
                button="Take the largest",
                changes={"selection": found[0].selection},
            ),
        )


def changed_network(catalog: Catalog, change: NetworkChange | None, mc: float) -> Iterator[Reason]:
    if change is None:
        return
    period = describe_period(catalog, change.start, change.end)
    finding = (
        f"The network changed: from {period} the record is complete only from "
        f"M {change.level:.2g}, with no large shock to explain it."
    )
    if mc >= change.level:
        yield Reason(SOUND, Advice(finding, "The cutoff is high enough to be clear of that."))
    else:
        way_out = f"Leave that time out, or take only M {change.level:.2g} and above."
        changes = {"mc": change.level}
        yield Reason(DOUBTFUL, Advice(finding, way_out, button="Raise Mc", changes=changes))


def about_cutoff(mc: float, usual: float, is_given: bool) -> Iterator[Reason]:
    if is_given and mc < usual - _BELOW_USUAL:
        finding = f"Even on quiet days the record is complete only from M {usual:g}, not {mc:g}."
        yield Reason(DOUBTFUL, _about_mc(finding, "Raise", usual))
    elif not is_given and mc > usual:
        finding = (
            f"The answer is for M {mc:g} and above. The record is usually complete from "
            f"M {usual:g}, but the smaller events make the fits less sure, not more."
        )
        advice = Advice(
            finding,
            f"Use mc={mc:g} for other fits too.",
            on_screen=finding,
            button=f"Use Mc {mc:g}",
            changes={"mc": mc},
        )
        yield Reason(SOUND, advice)


def unexplained_gap(misfit: float, mc: float, higher: float | None) -> Iterator[Reason]:
    if misfit < CLEAR_MISFIT:
        return
    finding = (
        f"From M {mc:g} up, ETAS expects far fewer events just after the large shocks than were "
        "recorded there, so it cannot correct the gap."
    )
    advice = Advice(finding, "Quote the intervals, and no single fit.")
    yield Reason(DOUBTFUL, advice if higher is None else _about_mc(finding, "Raise", higher))


def about_estimates(pooled: dict[str, Pooled], recorded: int, mc: float) -> Iterator[Reason]:
    alpha, (low, high) = pooled["alpha"].value, pooled["alpha"].interval()
    if not high - alpha < _USELESS_ALPHA:
        finding = (
            "These events do not determine α: they show no aftershocks, or those of one shock."
        )
        yield Reason(
            UNUSABLE, Advice(finding, "Take a record with a sequence and the time around it.")
        )
        return
    if alpha < _SWARM_ALPHA:
        finding = (
            f"This is a swarm: α is {alpha:.1f}, so large events trigger hardly more than small "
            "ones. Fluids or slow slip may drive it, which ETAS does not know of."
        )
        yield Reason(
            DOUBTFUL, Advice(finding, "Quote b, and do not compare α with other sequences.")
        )
    elif alpha > _HIGHEST_ALPHA:
        finding = f"α is {alpha:.1f}, higher than is plausible: one shock triggers nearly all."
        yield Reason(
            DOUBTFUL, Advice(finding, "Take a longer time, with other large shocks in it.")
        )
    elif high - alpha > _WIDE_ALPHA:
        finding = f"The fits leave α anywhere from {low:.1f} to {high:.1f}."
        yield Reason(DOUBTFUL, Advice(finding, "Quote the interval, or take a longer record."))

    b_value, p = pooled["b_value"].value, pooled["p"].value
    if not _USUAL_B[0] <= b_value <= _USUAL_B[1]:
        finding = f"b is {b_value:.2f}, outside the usual {_USUAL_B[0]} to {_USUAL_B[1]}."
        way_out = "Check whether magnitude scales are mixed, or blasts are among the events."
        yield Reason(DOUBTFUL, Advice(finding, way_out))
    if not _USUAL_P[0] <= p <= _USUAL_P[1]:
        finding = f"p is {p:.2f}, so the rate does not decay as that of aftershocks does."
        yield Reason(DOUBTFUL, Advice(finding, "Take a longer time after the mainshock."))

    ratio = pooled["missing"].value / recorded
    if np.isnan(ratio):
        finding = f"Next to nothing from M {mc:g} up lies clear of the gap."
        yield Reason(UNUSABLE, _about_mc(finding, "Raise", round(mc + 0.5, 6)))
    elif ratio > MOST_FITTED_MISSING:
        finding = (
            f"About {ratio:.0f} events are missing for each one recorded: too many to rely on."
        )
        grade = UNUSABLE if ratio > _TOO_MANY_MISSING else DOUBTFUL
        yield Reason(grade, _about_mc(finding, "Raise", round(mc + 0.5, 6)))


def about_b_value(b_value: float, pooled: Pooled) -> Iterator[Reason]:
    low, high = pooled.interval(0.95)
    if not low <= b_value <= high:
        finding = (
            f"Your b of {b_value:.2f} does not fit the events, which give {low:.2f} to {high:.2f}."
        )
        advice = Advice(
            finding, "Leave b to be estimated.", button="Estimate b", changes={"b_value": None}
        )
        yield Reason(DOUBTFUL, advice)


def about_boundary(
    given: Fit, automatic_events: int, pooled: dict[str, Pooled]
) -> Iterator[Reason]:
    missing, (low, high) = pooled["missing"], pooled["alpha"].interval()
    found = max(given.missing, 0)
    if given.events < _LEAST_LEFT * automatic_events:
        yield bad_boundary(
            f"Your boundary is too high: it leaves {given.events:,} events to fit, where "
            f"{automatic_events:,} are complete."
        )
    elif found < min(_LEAST_FOUND * missing.value, missing.interval()[0] - _NOTABLE_COUNT):
        yield bad_boundary(
            f"Your boundary is too low: it accounts for {found:,.0f} of about "
            f"{rounded(missing.value):,.0f} missing events."
        )
    elif not low <= given.alpha <= high:
        yield bad_boundary(
            f"Your boundary gives α = {given.alpha:.2f}, outside {low:.2f} to {high:.2f}."
        )


def bad_boundary(finding: str) -> Reason:
    changes = {"boundary": "automatic"}
    way_out = "Move it, or go back to the automatic one."
    return Reason(DOUBTFUL, Advice(finding, way_out, button="Back to automatic", changes=changes))


def _about_mc(finding: str, verb: str, mc: float | None) -> Advice:
    return Advice(
        finding,
        f"{verb} mc, or leave it to be chosen.",
        on_screen=f"{finding} {verb} Mc.",
        button="Choose Mc for me" if mc is None else f"Use Mc {mc:g}",
        changes={"mc": mc},
    )

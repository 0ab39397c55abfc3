"""The reasons for a grade, in plain words, each with its way out."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...catalog import Catalog
from ...completeness import settings
from ...completeness.shocks import mainshocks
from ...errors import Advice
from ...wording import describe_duration, describe_period, rounded
from ..sequences import find_sequences
from .cutoff import Cutoff, NetworkChange
from .fits import Fitting
from .pooling import Pooled

#: From the best grade to the worst.
SOUND, DOUBTFUL, UNUSABLE = GRADES = "sound", "doubtful", "unusable"


@dataclass(frozen=True)
class Reason:
    """The best grade that a finding allows. One that allows "sound" is only worth knowing."""

    grade: str
    advice: Advice


def about_catalog(cutoff: Cutoff, count: int) -> Iterator[Reason]:
    yield from whole_region(cutoff.catalog)
    yield from too_few(count, cutoff.mc, cutoff.is_given)
    yield from changed_network(cutoff.catalog, cutoff.change, cutoff.mc)


def too_few(count: int, mc: float, is_given: bool) -> Iterator[Reason]:
    if count >= settings.ENOUGH_EVENTS:
        return
    needed = (
        f"ETAS needs {settings.LEAST_EVENTS}"
        if count < settings.LEAST_EVENTS
        else "the estimates are rough"
    )
    finding = f"Too few events: {count} have magnitude {mc:g} or more, and {needed}."
    advice = Advice(finding, "Take a longer time, a wider area, or a catalog of smaller events.")
    if is_given:
        advice = about_mc(finding, "Lower", None)
    yield Reason(UNUSABLE if count < settings.LEAST_EVENTS else DOUBTFUL, advice)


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


def about_cutoff(cutoff: Cutoff) -> Iterator[Reason]:
    mc, usual = cutoff.mc, cutoff.usual
    if cutoff.is_given and mc < usual - settings.NETWORK_CHANGE[2] / 2:
        finding = f"Even on quiet days the record is complete only from M {usual:g}, not {mc:g}."
        yield Reason(DOUBTFUL, about_mc(finding, "Raise", usual))
    elif cutoff.quiet_loss > 2 * settings.QUIET_LOSS:
        finding = (
            f"The network fades out slowly: even on quiet days it loses about "
            f"{cutoff.quiet_loss:.0%} of the events of M ≥ {mc:g}. Those are not filled, and b is "
            "too low."
        )
        advice = Advice(finding, "Take a longer record, in which a higher cutoff leaves enough.")
        yield Reason(DOUBTFUL, about_mc(finding, "Raise", None) if cutoff.is_given else advice)
    elif not cutoff.is_given and mc > usual:
        finding = (
            f"The answer is for M {mc:g} and above. The record is usually complete from "
            f"M {usual:g}, but the smaller events make the fits less sure, not more."
        )
        yield Reason(SOUND, Advice(finding))


def about_estimates(pooled: dict[str, Pooled], has_aftershocks: bool) -> Iterator[Reason]:
    alpha, (low, high) = pooled["alpha"].value, pooled["alpha"].interval()
    is_undetermined = not high - alpha < settings.USELESS_ALPHA
    if is_undetermined and not (has_aftershocks and alpha >= 0):
        finding = (
            "These events do not determine α: they show no aftershocks, or those of one shock."
        )
        yield Reason(
            UNUSABLE, Advice(finding, "Take a record with a sequence and the time around it.")
        )
        return
    if is_undetermined:
        finding = "These events do not determine α: they are the aftershocks of one shock."
        yield Reason(DOUBTFUL, Advice(finding, "Quote b and the number missing, but not α or K."))
    elif alpha < settings.USUAL_ALPHA[0]:
        finding = (
            f"This is a swarm: α is {alpha:.1f}, so large events trigger hardly more than small "
            "ones. Fluids or slow slip may drive it, which ETAS does not know of."
        )
        yield Reason(
            DOUBTFUL, Advice(finding, "Quote b, and do not compare α with other sequences.")
        )
    elif alpha > settings.USUAL_ALPHA[1]:
        finding = f"α is {alpha:.1f}, higher than is plausible: one shock triggers nearly all."
        yield Reason(
            DOUBTFUL, Advice(finding, "Take a longer time, with other large shocks in it.")
        )
    elif high - alpha > settings.WIDE_ALPHA:
        finding = f"The fits leave α anywhere from {low:.1f} to {high:.1f}."
        yield Reason(DOUBTFUL, Advice(finding, "Quote the interval, or take a longer record."))

    b_value, p = pooled["b_value"].value, pooled["p"].value
    if not settings.USUAL_B[0] <= b_value <= settings.USUAL_B[1]:
        finding = "b is {:.2f}, outside the usual {} to {}.".format(b_value, *settings.USUAL_B)
        way_out = "Check whether magnitude scales are mixed, or blasts are among the events."
        yield Reason(DOUBTFUL, Advice(finding, way_out))
    if not settings.USUAL_P[0] <= p <= settings.USUAL_P[1]:
        finding = f"p is {p:.2f}, so the rate does not decay as that of aftershocks does."
        yield Reason(DOUBTFUL, Advice(finding, "Take a longer time after the mainshock."))


def about_count(fitting: Fitting, missing: Pooled, recorded: int, early: float) -> Iterator[Reason]:
    events, ratio = fitting.search.rate.events, missing.value / recorded
    age = events.end - events.time[mainshocks(events.magnitude)[0]]
    higher = round(fitting.search.mc + 0.5, 6)
    if ratio > settings.MISSING_IF_DOUBTFUL:
        finding = (
            f"About {ratio:.0f} events are missing for each one recorded: too many to rely on."
        )
        grade = UNUSABLE if ratio > settings.MISSING_IF_UNUSABLE else DOUBTFUL
        yield Reason(grade, about_mc(finding, "Raise", higher))
    elif not (high := missing.interval()[1]) < settings.MISSING_IF_UNUSABLE * recorded:
        finding = f"The record cannot tell how many are missing: it may be {rounded(high):,.0f}."
        yield Reason(DOUBTFUL, about_mc(finding, "Raise", higher))
    if age < settings.LEAST_DAYS and fitting.end == events.end:
        finding = (
            f"The record ends {describe_duration(age)} after the mainshock, while the gap is still "
            "open. The number missing may yet change severalfold."
        )
        yield Reason(DOUBTFUL, Advice(finding, "Assess it again after a day."))
    if missing.interval()[0] >= 1 and (share := min(early / missing.value, 1)) >= 0.005:
        finding = (
            f"{share:.0%} of the missing events fall in the first {settings.FIRST_MINUTES} minutes "
            "after a mainshock, where no record can check the count."
        )
        yield Reason(SOUND, Advice(finding))


def about_mc(finding: str, verb: str, mc: float | None) -> Advice:
    return Advice(
        finding,
        f"{verb} mc, or leave it to be chosen.",
        on_screen=f"{finding} {verb} Mc.",
        button="Choose Mc for me" if mc is None else f"Use Mc {mc:g}",
        changes={"mc": mc},
    )

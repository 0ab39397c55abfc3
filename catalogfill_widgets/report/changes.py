"""What changed since the previous report, and why.

The answer is worked out again between the two, changing one thing at a time: first the earlier
events as they are now listed, then the events since, then the cutoff.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.assessment.answer import assess
from ..arrays import Floats, Ints
from ..catalog import SECONDS_PER_DAY, Catalog
from ..errors import CatalogError
from ..magnitudes import TOLERANCE
from ..study.snapshot import Snapshot
from ..wording import counted, describe_duration, describe_time
from .estimates import number_text
from .record import Estimates, Outlook, Record

#: A revision moves an event by less than this, in days.
_SAME_EVENT = 5 / SECONDS_PER_DAY
#: A record rounds times by less than this, in days.
_ROUNDING = 1e-6
#: Two reports of one sequence share at least this share of the events in the time of both.
_LEAST_SHARED = 0.1
#: Under this share of the missing events, those in the new time are not worth a number.
_LEAST_NEW_SHARE = 0.02
_SETTING_NAMES = {
    "mc": "the cutoff that was set",
    "seed": "the seed",
    "start": "the fitted interval",
    "end": "the fitted interval",
    "repairs": "the repairs",
    "selection": "the selection",
}
_SYMBOLS = {"missing": "the number missing", "alpha": "α", "b_value": "b", "p": "p"}


class Step(NamedTuple):
    """The answer after one more thing has changed."""

    label: str
    cause: str
    estimates: Estimates


@dataclass(frozen=True)
class Changes:
    since: str
    sentences: list[str]
    steps: list[Step]


def changes_since(previous: Record, present: Record, snapshot: Snapshot) -> Changes:
    catalog = snapshot.selected.without_added()
    old = previous.on_clock_of(catalog)
    revisions, settings = _revisions(old, present), list(_changed_settings(old, present))
    later = catalog.subset(catalog.time > old.end + _ROUNDING)
    sentences = [_describe_new_events(later, old.end), revisions or "No earlier event was revised."]
    if settings:
        sentences.append(f"Also changed: {', '.join(settings)}.")

    steps = [Step("Previous report", "", old.estimates)]
    if old.estimates.values and present.estimates.values:
        steps += _steps(old, present, snapshot, bool(revisions), bool(settings))
        count, *more = _describe_steps(steps)
        if present.end > old.end + _ROUNDING and snapshot.assessment.missing >= 1:
            count += f" {_describe_new_gaps(snapshot, old.end)}"
        sentences += [count, *more]
        if len(steps) > 1:
            steps[-1] = steps[-1]._replace(label=f"Now, {steps[-1].label.lower()}")
    else:
        steps.append(Step("This report", "", present.estimates))
    if old.estimates.trust != present.estimates.trust:
        sentences.append(f"The grade went from {old.estimates.trust} to {present.estimates.trust}.")
    if old.outlook and catalog.end > old.outlook.start + _ROUNDING:
        sentences.append(_describe_outcome(old.outlook, catalog))
    return Changes(describe_time(catalog, old.end), sentences, steps)


def _describe_new_events(later: Catalog, old_end: float) -> str:
    if abs(later.end - old_end) < _ROUNDING:
        return "The record ends at the same time as before."
    if later.end < old_end:
        return f"This record ends {describe_duration(old_end - later.end)} sooner than that one."
    longer = f"The record is {describe_duration(later.end - old_end)} longer"
    if not len(later):
        return f"{longer}, and no event came in that time."
    row = later.magnitude.argmax()
    largest = f"M{later.magnitude[row]:.1f}, on {describe_time(later, later.time[row])}"
    return f"{longer}, with {counted(len(later), 'new event')}. The largest was {largest}."


def _revisions(old: Record, new: Record) -> str:
    """How the two list the time that both cover. It is empty where they agree."""
    end, least = min(old.end, new.end), max(old.least_magnitude, new.least_magnitude)
    before, now = (
        events[:, (events[0] <= end + _ROUNDING) & (events[1] >= least - TOLERANCE)]
        for events in (np.array([each.time, each.magnitude]) for each in (old, new))
    )
    rows, matches = _same_events(before[0], now[0])
    if len(rows) <= _LEAST_SHARED * min(before.shape[1], now.shape[1]):
        raise CatalogError(
            "The previous report shares hardly an event with this catalog. Give the earlier files "
            "too, read in the same time zone, or leave the previous report out."
        )
    counts = {
        "added": now.shape[1] - len(rows),
        "removed": before.shape[1] - len(rows),
        "given another magnitude": int(np.sum(before[1, rows] != now[1, matches])),
    }
    parts = [f"{counted(count, 'event')} {what}" for what, count in counts.items() if count]
    return f"The earlier record was revised: {', '.join(parts)}." if parts else ""


def _same_events(old: Floats, new: Floats) -> tuple[Ints, Ints]:
    """The rows of the events that both list, by walking along both in time order."""
    pairs, i, j = [], 0, 0
    while i < len(old) and j < len(new):
        apart = abs(old[i] - new[j])
        next_old = abs(old[i + 1] - new[j]) if i + 1 < len(old) else np.inf
        next_new = abs(old[i] - new[j + 1]) if j + 1 < len(new) else np.inf
        if apart <= min(_SAME_EVENT, next_old + _ROUNDING, next_new + _ROUNDING):
            pairs.append((i, j))
            i, j = i + 1, j + 1
        elif old[i] < new[j]:
            i += 1
        else:
            j += 1
    rows, matches = np.array(pairs, dtype=int).reshape(-1, 2).T
    return rows, matches


def _changed_settings(old: Record, new: Record) -> Iterator[str]:
    changed = (name for name in _SETTING_NAMES if old.settings.get(name) != new.settings[name])
    yield from dict.fromkeys(_SETTING_NAMES[name] for name in changed)
    if old.version != new.version:
        yield f"the software, from version {old.version} to {new.version}"


def _steps(
    old: Record, new: Record, snapshot: Snapshot, is_revised: bool, is_reset: bool
) -> Iterator[Step]:
    catalog, mc = snapshot.selected, old.estimates.mc
    is_longer, is_moved = abs(new.end - old.end) > _ROUNDING, new.estimates.mc != mc

    def at_old_cutoff(end: float) -> Estimates:
        known, given = catalog.select(end=end), {n: snapshot.given(n) for n in ("start", "end")}
        given = {name: day if day is None else min(day, known.end) for name, day in given.items()}
        answer = assess(known, mc, seed=snapshot.given("seed"), **given, progress=snapshot.progress)
        return Estimates.of(answer)

    causes = ["revised events"] * is_revised + ["changed settings"] * is_reset
    if causes:
        is_last = not (is_longer or is_moved)
        estimates = new.estimates if is_last else at_old_cutoff(old.end + _ROUNDING)
        cause = f"the {' and '.join(causes)}"
        yield Step(f"With {cause}", cause, estimates)
    if is_longer:
        estimates = at_old_cutoff(new.end) if is_moved else new.estimates
        cause = f"the {'longer' if new.end > old.end else 'shorter'} record"
        yield Step(f"With {cause}", cause, estimates)
    if is_moved:
        yield Step("At the new cutoff", "the cutoff", new.estimates)


def _describe_steps(steps: list[Step]) -> Iterator[str]:
    first, last = steps[0].estimates, steps[-1].estimates
    known = [step for step in steps if step.estimates.values]
    missing = [step.estimates.values["missing"][0] for step in known]
    before, now = (number_text("missing", count) for count in (missing[0], missing[-1]))
    if before == now:
        yield f"The number missing is still about {now}."
    else:
        share = "mostly " * (len(known) > 2)
        cause = _main_cause(known, first.mc != last.mc)
        yield f"The number missing went from about {before} to {now}, {share}because of {cause}."

    alike = last if first.mc == last.mc else steps[-2].estimates
    if first.mc != last.mc:
        moved = (
            f"The cutoff moved from M {first.mc:g} to {last.mc:g}, so the two numbers count "
            "different events."
        )
        if alike.values:
            count = number_text("missing", alike.values["missing"][0])
            moved += f" At M {first.mc:g}, about {count} are missing now."
        yield f"{moved} Unless it is set, the cutoff is chosen afresh from the record each time."
    if alike.values and alike is not first:
        outside = [
            symbol
            for name, symbol in _SYMBOLS.items()
            if not first.values[name][1] <= alike.values[name][0] <= first.values[name][2]
        ]
        same = "At the same cutoff, " * (first.mc != last.mc)
        what = f"{' and '.join(outside)} moved outside" if outside else "every estimate stayed in"
        sentence = f"{same}{what} the previous 90% interval."
        yield sentence if sentence[0] in "αbp" else sentence[0].upper() + sentence[1:]


def _main_cause(steps: list[Step], has_new_cutoff: bool) -> str:
    """The cutoff if it outweighs the rest, whose moves may cancel. Else the largest of those."""
    moves = np.diff(np.log1p([step.estimates.values["missing"][0] for step in steps]))
    others = moves[:-1] if has_new_cutoff else moves
    if has_new_cutoff and abs(moves[-1]) >= abs(others.sum()):
        return steps[-1].cause
    return steps[1 + int(np.argmax(others * np.sign(others.sum())))].cause


def _describe_new_gaps(snapshot: Snapshot, old_end: float) -> str:
    """A longer record may hold new gaps, or only shed new light on the old ones."""
    answer = snapshot.assessment
    draw = answer.replenished(snapshot.given("seed"))
    count = int(np.sum(draw.added & (draw.time > old_end)))
    if count < _LEAST_NEW_SHARE * answer.missing or not count:
        return (
            "Hardly any of them fall in the new time, so any change is a new estimate of old gaps."
        )
    return f"About {number_text('missing', count)} of them fall in the new time."


def _describe_outcome(outlook: Outlook, catalog: Catalog) -> str:
    """The previous forecast, for as much of its time as has passed."""
    days = min(catalog.end - outlook.start, outlook.days[-1])
    low, median, high = (
        round(float(np.interp(days, outlook.days, counts)))
        for counts in (outlook.low, outlook.median, outlook.high)
    )
    lag = catalog.time - outlook.start
    count = int(np.sum((lag > _ROUNDING) & (lag <= days) & catalog.above(outlook.min_magnitude)))
    place = "below" if count < low else "above" if count > high else "inside"
    return (
        f"For the {describe_duration(days)} after it, the previous forecast expected about "
        f"{counted(median, 'event')} of M ≥ {outlook.min_magnitude:g} (90% range: {low:,} to "
        f"{high:,}). The record has {count:,}, which is {place} that range."
    )

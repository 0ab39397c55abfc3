"""The one place that turns a defect into words, for Python and for the screen, with its button."""

from collections.abc import Callable
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from ..catalog import SECONDS_PER_DAY, Catalog
from ..errors import Advice
from ..geography import KM_PER_DEGREE
from ..wording import counted, describe_duration, describe_period, describe_time, two_figures
from .defect import Defect
from .sizes import LARGEST_KNOWN

_MOST_NAMED = 3


class _Words(NamedTuple):
    finding: str
    #: The way out in Python, and on the screen where no button is the whole of it.
    way_out: str
    on_screen: str = ""
    #: The changes to a study that each button makes, by its label.
    buttons: dict[str, dict[str, Any]] | None = None


def advice_on(defect: Defect, catalog: Catalog) -> Advice:
    """What was found, which events it concerns, and the way out."""
    finding, way_out, on_screen, buttons = _WORDS[defect.kind](defect, catalog)
    first, *others = (buttons or {"": {}}).items()
    return Advice(
        finding,
        way_out,
        on_screen=f"{finding} {on_screen}".strip(),
        button=first[0],
        changes=first[1],
        other_buttons=dict(others),
        kind=defect.kind,
        values=defect.values,
    )


def _repair(call: str, **arguments: Any) -> dict[str, Any]:
    return {"repair": {"call": call, **arguments}}


def _named(defect: Defect, catalog: Catalog) -> str:
    """The largest of the events, as 'M 5.1 at 2016-08-24 01:36 UTC'."""
    rows = defect.rows[np.argsort(-catalog.magnitude[defect.rows], kind="stable")[:_MOST_NAMED]]
    names = [
        f"M {catalog.magnitude[r]:.3g} at {describe_time(catalog, catalog.time[r])}" for r in rows
    ]
    rest = len(defect.rows) - len(rows)
    return ", ".join(names) + f" and {rest:,} more" * (rest > 0)


def _dropping(defect: Defect, catalog: Catalog) -> tuple[str, dict[str, dict[str, Any]]]:
    """The call that drops the events, and its button."""
    events = np.column_stack([catalog.time, catalog.magnitude])[defect.rows].tolist()
    label = "Drop it" if len(events) == 1 else f"Drop the {len(events):,}"
    return (
        f"catalog.without_events({defect.rows.tolist()})"
        if len(events) <= _MOST_NAMED
        else "catalog.without_events(defect.rows), for this defect of find_defects(catalog)"
    ), {label: _repair("without_events", events=events)}


def _duplicates(defect: Defect, catalog: Catalog) -> _Words:
    seconds, hours = defect.values["seconds"], defect.values["zone_hours"]
    if hours:
        cause = f"{hours:g} hours apart, as when lists in two time zones are joined"
    elif seconds:
        cause = f"about {two_figures(seconds)} s apart, as when two agencies' lists are joined"
    else:
        cause = "at the same instant, as when downloads overlap"
    are = "is a duplicate" if defect.events == 1 else "are duplicates"
    caveat = " That keeps the earlier time, so check its zone." * bool(hours)
    return _Words(
        f"{defect.events:,} of the {len(catalog):,} events {are}, listed {cause}: "
        f"{_named(defect, catalog)}.",
        f"Drop them with catalog.without_duplicates().{caveat}",
        caveat.replace("That", "Dropping them").strip(),
        {"Drop the duplicates": _repair("without_duplicates")},
    )


def _outage(defect: Defect, catalog: Catalog) -> _Words:
    # Inwards to whole seconds, so that the events at both ends stay outside.
    first, last = (day * SECONDS_PER_DAY for day in (defect.start, defect.end))
    start, end = defect.start, float(np.nextafter(defect.end, -np.inf))
    if last - first > 60:
        start, end = ceil(first + 0.01) / SECONDS_PER_DAY, floor(last - 0.01) / SECONDS_PER_DAY
    ends: list[Any] = [start, end]
    if catalog.origin is not None and last - first > 60:
        ends = [f"{date:%Y-%m-%d %H:%M:%S}" for date in catalog.to_dates(ends).round("s")]
    return _Words(
        f"There seems to be an outage: nothing is recorded for {describe_duration(end - start)}, "
        f"{describe_period(catalog, start, end)}, where about {two_figures(defect.events)} events "
        "would be expected.",
        f"Leave it unscored with catalog.with_outage({ends[0]!r}, {ends[1]!r}).",
        buttons={"Leave it unscored": _repair("with_outage", start=start, end=end)},
    )


def _impossible_magnitude(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    row = int(defect.rows[catalog.magnitude[defect.rows].argmax()])
    value, way_out = float(catalog.magnitude[row]), f"Drop it with {call}."
    # A whole number has probably lost its decimal point, unless it is a code such as 99.
    if value == round(value) and set(f"{value:.0f}") != {"9"} and value > 10:
        meant = value / 10 ** (len(f"{value:.0f}") - 1)
        event = [float(catalog.time[row]), value]
        buttons[f"Make it {meant:g}"] = _repair("with_magnitude", event=event, magnitude=meant)
        way_out = (
            f"Correct it with catalog.with_magnitude({row}, {meant:g}), or drop it with {call}."
        )
    some = "A magnitude is" if defect.events == 1 else f"{defect.events:,} magnitudes are"
    finding = (
        f"{some} impossible, since no earthquake has exceeded {LARGEST_KNOWN:g}: "
        f"{_named(defect, catalog)}."
    )
    return _Words(finding, way_out, buttons=buttons)


def _suspect_magnitude(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    return _Words(
        f"A magnitude may be mistyped, since no aftershocks follow {_named(defect, catalog)}.",
        f"Look it up. Correct it with catalog.with_magnitude({defect.rows[0]}, ...), or drop it "
        f"with {call}.",
        "Look it up at the agency.",
        buttons,
    )


def _placeholder_magnitudes(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    values = " or ".join(f"{value:g}" for value in np.unique(catalog.magnitude[defect.rows]))
    return _Words(
        f"The magnitude {values} of {counted(defect.events, 'event')} seems to mean undetermined.",
        f"Drop them with {call}.",
        buttons=buttons,
    )


def _missing_mainshock(defect: Defect, catalog: Catalog) -> _Words:
    way_out = "Check that no limit on time, place, depth or magnitude has left it out."
    onset, largest = describe_time(catalog, defect.start), defect.values["largest"]
    return _Words(
        f"The mainshock seems to be missing: a burst begins at {onset} in which small events are "
        f"hidden, but its largest is only M {largest:.2g}.",
        way_out,
        way_out,
    )


def _coarse_times(defect: Defect, catalog: Catalog) -> _Words:
    unit = defect.values["unit"]
    lack = "have a date but no time of day" if unit == "day" else f"are timed only to the {unit}"
    way_out = "Get the catalog with full times, or read it again with its column of clock times."
    return _Words(
        f"{defect.events:,} of the {len(catalog):,} events {lack}, so their order and the decay "
        f"within {'an' if unit == 'hour' else 'a'} {unit} are unknown.",
        f"{way_out} The classic b-value needs no times.",
        way_out,
    )


def _stray_time(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    return _Words(
        f"A date may be mistyped: {_named(defect, catalog)} lies "
        f"{describe_duration(defect.values['days'])} from the other events.",
        f"Correct the file, or drop it with {call}.",
        buttons=buttons,
    )


def _mixed_magnitudes(defect: Defect, catalog: Catalog) -> _Words:
    values, switch = defect.values, defect.values["switch"]
    if "scales" in values:
        listed = ", ".join(f"{name} ({count:,})" for name, count in values["scales"].items())
        finding = (
            f"Magnitude scales are mixed: {listed}, with {values['large']} from about M {switch:g}."
        )
        if values["b_values"]:
            finding += " b is {:.2f} across the change and {:.2f} above it.".format(
                *values["b_values"]
            )
    else:
        finding = (
            f"Magnitude scales may be mixed: there are far more events at M {switch:g} than just "
            "below it."
        )
    return _Words(
        finding,
        f"Convert them to one scale, or use mc={switch:g} or more.",
        "Convert them to one scale, or stay above the change.",
        {f"Use Mc {switch:g}": {"mc": switch}},
    )


def _coarse_magnitudes(defect: Defect, catalog: Catalog) -> _Words:
    way_out = "Get the catalog with magnitudes to a tenth."
    return _Words(
        f"The magnitudes are rounded to {defect.values['step']:g}, which is too coarse to show "
        "where the record is complete.",
        way_out,
        way_out,
    )


def _gridded_epicentres(defect: Defect, catalog: Catalog) -> _Words:
    degrees, way_out = defect.values["degrees"], "Get finer ones, or decluster by windows."
    return _Words(
        f"The epicentres of {counted(defect.events, 'event')} lie on a grid of {degrees:g}°, so "
        f"distances under {degrees * KM_PER_DEGREE:.0f} km are unknown.",
        "Get finer ones, or decluster with method='gardner_knopoff'.",
        way_out,
    )


def _stray_epicentre(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    return _Words(
        f"An epicentre seems to be zero, swapped or of the wrong sign: {_named(defect, catalog)} "
        f"lies {two_figures(defect.values['km'])} km from the other events.",
        f"Correct the file, or drop it with {call}.",
        buttons=buttons,
    )


def _not_earthquakes(defect: Defect, catalog: Catalog) -> _Words:
    call, buttons = _dropping(defect, catalog)
    types = list(defect.values["types"].items())[:_MOST_NAMED]
    listed = ", ".join(f"{name[:30]} ({count:,})" for name, count in types)
    return _Words(
        f"The catalog lists {counted(defect.events, 'event')} other than earthquakes: {listed}.",
        f"Select by event_types, or drop them with {call}.",
        buttons=buttons,
    )


def _added_events(defect: Defect, catalog: Catalog) -> _Words:
    return _Words(
        f"{defect.events:,} of the {len(catalog):,} events were added by a replenishment, "
        f"{describe_period(catalog, defect.start, defect.end)}. Counted as observed, they make "
        "errors look smaller than they are.",
        "Drop them with catalog.without_added().",
        buttons={"Drop the added events": _repair("without_added")},
    )


def _skipped_rows(defect: Defect, catalog: Catalog) -> _Words:
    return _Words(
        f"{defect.events:,} of the file's {defect.values['rows']:,} rows were skipped. "
        f"{defect.values['note']}",
        "Correct the file, or name the right columns with read_catalog(columns=...).",
        "Correct the file, or change the columns in the Catalog tab.",
    )


_WORDS: dict[str, Callable[[Defect, Catalog], _Words]] = {
    "added_events": _added_events,
    "coarse_magnitudes": _coarse_magnitudes,
    "coarse_times": _coarse_times,
    "duplicates": _duplicates,
    "gridded_epicentres": _gridded_epicentres,
    "impossible_magnitude": _impossible_magnitude,
    "missing_mainshock": _missing_mainshock,
    "mixed_magnitudes": _mixed_magnitudes,
    "not_earthquakes": _not_earthquakes,
    "outage": _outage,
    "placeholder_magnitudes": _placeholder_magnitudes,
    "skipped_rows": _skipped_rows,
    "stray_epicentre": _stray_epicentre,
    "stray_time": _stray_time,
    "suspect_magnitude": _suspect_magnitude,
}

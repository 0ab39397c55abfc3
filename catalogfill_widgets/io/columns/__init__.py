"""The last stage: the catalog in a table whose columns have their roles, and its report."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...catalog import Catalog, reports_of
from ...duplicates import copies
from ...errors import Advice, CatalogError
from ...event_types import is_artificial
from ...wording import counted
from .. import by_values
from ..cells.headings import understand
from ..cells.values import scales_in, to_magnitudes, to_numbers
from ..roles import Reading, list_headings
from ..suggestion import suggest_roles
from ..table import (
    ADDED_ID,
    LABEL_ROLES,
    TIME_PART_ROLES,
    TIME_ROLES,
    Column,
    ColumnError,
    Question,
    sample,
)
from ..table_text import unguard
from .ditto import with_dates_carried
from .places import read_places
from .times import read_times, to_days

# What programs write in place of a missing magnitude.
_NO_MAGNITUDE = (-9, -9.9, -9.99, -99, -99.9, -99.99, -999, -999.9, -9999, 99, 99.9, 99.99, 999)
# More unreadable cells than this are a misunderstood column, not a few slips.
_MOST_UNREADABLE = 0.1


def assemble(reading: Reading, name: str) -> Catalog:
    """Read every role, skip the rows that lack a time or a magnitude, and report on it."""
    _require_roles(reading)
    reading = with_dates_carried(reading)
    magnitude = to_magnitudes(reading.column("magnitude"))
    is_placeholder = np.isin(magnitude, _NO_MAGNITUDE)
    if not (np.isfinite(magnitude) & ~is_placeholder).any():
        raise ColumnError.advising(
            f"No row has a magnitude under {reading.roles['magnitude']!r}.",
            "Export the catalog with magnitudes, or name their column with "
            "columns={'magnitude': ...}.",
        )
    # A number too large to be a time overflows, and is then skipped like any unreadable one.
    with np.errstate(over="ignore", invalid="ignore"):
        times = read_times(reading)
    keep = _rows_to_keep(reading, times.valid, magnitude, is_placeholder)
    arguments: dict[str, Any] = to_days(times, keep, reading) | read_places(reading, keep)
    if reading.table.sheets is not None:
        _require_one_after_another(arguments["time"], reading.table.sheets[keep])
    added = _added_flags(reading)
    catalog = Catalog(
        magnitude=magnitude[keep],
        added=added[keep],
        extra=_extra_columns(reading, keep, added),
        name=name,
        **arguments,
    )
    report = (*reading.notes, *_remarks(catalog))
    return catalog.replace(report=report)


class SheetsOverlap(CatalogError):
    """The sheets that were joined cover the same time, so they are versions and not parts."""


def _require_one_after_another(time: Floats, sheets: Column) -> None:
    """A few slips of date aside, each sheet must end before the next begins."""
    by_sheet = pd.Series(time).groupby(sheets)
    firsts, lasts = (by_sheet.quantile(q, interpolation="nearest").to_numpy() for q in (0.05, 0.95))
    order = np.argsort(firsts)
    if (firsts[order][1:] <= lasts[order][:-1]).any():
        raise SheetsOverlap


def _require_roles(reading: Reading) -> None:
    table = reading.table
    has_time = set(TIME_ROLES) & set(reading.roles)
    missing = ["time"] * (not has_time) + ["magnitude"] * ("magnitude" not in reading.roles)
    if not missing:
        return
    if not table.labelled:
        raise ColumnError.advising(
            "The table has no header, and the meaning of its "
            f"{counted(len(table.columns), 'column')} is not clear.",
            suggest_roles(table).way_out(),
        )
    finding = f"No {' or '.join(missing)} column was found among {list_headings(table.columns)}."
    shaped = by_values.shaped_like_magnitudes(table, reading.roles.values())
    likely = list(dict.fromkeys(by_values.like_magnitudes(table) + shaped))
    likely = [h for h in likely if by_values.count_magnitudes(table, h) > len(table) / 4]
    if has_time and (likely := by_values.without_nearly_empty(table, likely)):
        raise ColumnError(Question.of_column(finding, "magnitude", likely))
    example = ", ".join(f"{role!r}: ..." for role in missing)
    raise ColumnError.advising(finding, f"Name it with columns={{{example}}}.")


def _rows_to_keep(
    reading: Reading, has_time: Mask, magnitude: Floats, is_placeholder: Mask
) -> Mask:
    table, notes = reading.table, reading.notes
    time_role = next(role for role in TIME_ROLES if role in reading.roles)
    has_magnitude = np.isfinite(magnitude) & ~is_placeholder
    bad_time = reading.has_digits(time_role, among=~has_time & has_magnitude)
    bad_magnitude = reading.has_digits("magnitude", among=has_time & np.isnan(magnitude))
    keep = has_time & has_magnitude

    def skipped(rows: Mask, why: str, where: str) -> None:
        finding = f"Skipped {counted(rows, 'row')} {why} (first at {where})."
        values = {"count": int(rows.sum()), "kept": int(keep.sum())}
        notes.append(Advice(finding, kind="skipped_rows", values=values))

    for rows, role, noun in (
        (bad_time, time_role, "time"),
        (bad_magnitude, "magnitude", "magnitude"),
    ):
        if not rows.any():
            continue
        where = table.first(rows, reading.roles[role])
        if noun == "time" and "clock" in reading.roles:
            where += f" {str(reading.column('clock')[np.argmax(rows)])[:40]!r}"
        if rows.sum() > _MOST_UNREADABLE * (keep.sum() + rows.sum()):
            raise ColumnError.advising(
                f"The {noun} cannot be read in {counted(rows, 'row')} (first at {where}).",
                "Correct the file, or name the right column with columns=.",
            )
        skipped(rows, f"with an unreadable {noun}", where)

    for rows, lack in (
        (has_time & ~has_magnitude & ~bad_magnitude, "a magnitude"),
        (~has_time & has_magnitude & ~bad_time, "a time"),
        (~has_time & ~has_magnitude, "a time or a magnitude"),
    ):
        if rows.any():
            skipped(rows, f"without {lack}", table.first(rows))
    if not keep.any():
        raise ColumnError.advising(
            f"No row has both a time under {reading.roles[time_role]!r} and a magnitude under "
            f"{reading.roles['magnitude']!r}.",
            "Name the right columns with columns=.",
        )
    return keep


_FLAGS = {"": False, "0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}
_MISSING = ("", "NaN", "nan", "NA", "N/A", "n/a", "#N/A", "null", "NULL")
# Leading zeros and very long whole numbers belong to codes, which must stay text.
_NUMBER = re.compile(r"[-+−]?((0|[1-9]\d{0,14})([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_PLACE = re.compile("place|location|region")
# Each group is named after a QuakeML event type.
_MARKED_TYPE = re.compile(
    r"\b(?:(?P<quarry_blast>quarry blast)|(?P<explosion>blast(?:ing)?|explosion|dynamitage)"
    r"|(?P<induced_or_triggered_event>(?:mining|industry)[- ](?:related|induced|event)))\b",
    re.IGNORECASE,
)
_NO_LABEL_AFTER = re.compile(
    r"\b(like|as|not?|comme|similar|(compar|resembl|sound|nois|hear|felt|feel|thought|mistak|"
    r"report|describ|ressenti)\w*)\b",
    re.IGNORECASE,
)
_NO_LABEL_BEFORE = re.compile(
    r"[- ](like|sound|noise|heard|creek|lake|hill|point|road|bay|crater)", re.IGNORECASE
)


def _added_flags(reading: Reading) -> Mask:
    """Which rows are marked as made up, by a flag or by their event id."""
    flags = np.zeros(len(reading.table), bool)
    if "event_id" in reading.roles and reading.column("event_id").dtype == object:
        flags |= [cell.startswith(ADDED_ID) for cell in reading.column("event_id")]
    if "added" in reading.roles:
        column = reading.column("added")
        codes, cells = pd.factorize(column, use_na_sentinel=False)
        numbers = to_numbers(cells)
        words = [str(cell).lower() for cell in cells]
        is_flag = np.isin(numbers, (0, 1)) | np.isin(words, [*_FLAGS, "nan", "added"])
        if not is_flag.all():
            where = reading.table.first(~is_flag[codes], reading.roles["added"])
            raise ColumnError.advising(
                f"The flag for added events is neither true nor false at {where}.",
                "Correct it, or give columns={'added': None}.",
            )
        flags |= ((numbers == 1) | [_FLAGS.get(word, False) for word in words])[codes]
    return flags


def _extra_columns(reading: Reading, keep: Mask, added: Mask) -> dict[str, Column]:
    """The labels under their standard names, then every column without a role."""
    labels = {role: reading.column(role) for role in LABEL_ROLES if role in reading.roles}
    if "magnitude_type" not in labels:
        scales = scales_in(reading.column("magnitude"))
        labels |= {} if scales is None else {"magnitude_type": scales}
    extra = {role: _text(column[keep]) for role, column in labels.items()}
    used = {reading.roles[role] for role in set(reading.roles) - _idle_roles(reading)}
    for heading, column in reading.table.columns.items():
        if heading not in used:
            name = f"{heading}_extra" if heading in extra else heading
            extra[name] = _typed(column[keep], reading.decimal)
    if "added" not in reading.roles and added.any():
        # In a format without a flag column, these cells only served to mark the event.
        for values in extra.values():
            if values.dtype == object:
                values[added[keep]] = None
    extra = {name: values for name, values in extra.items() if not pd.isna(values).all()}
    return extra if "event_type" in extra else extra | _types_in_places(extra, reading.notes)


def _types_in_places(extra: dict[str, Column], notes: list[str]) -> dict[str, Column]:
    """Event types, where blasts are marked in the names of places, as Earthquakes Canada does."""
    for heading, column in extra.items():
        if column.dtype != object or not _PLACE.search(understand(heading).key):
            continue
        codes, places = pd.factorize(column, use_na_sentinel=False)
        marks = [_marked_type(str(place)) for place in places]
        if any(marks):
            notes.append(
                f"Event types are from the words under {heading!r}. A blast that is not marked "
                "there cannot be told from an earthquake."
            )
            types = [str(m.lastgroup).replace("_", " ") if m else "earthquake" for m in marks]
            return {"event_type": np.array(types, dtype=object)[codes]}
    return {}


def _marked_type(place: str) -> re.Match[str] | None:
    """The words that label an event, but not those that say how it felt, or name a place."""
    match = _MARKED_TYPE.search(place)
    if match is None or re.search(r"(?i)earthquake|séisme|tremor", place[: match.start()]):
        return None
    clause = re.split(r"[,;:.(/]| - ", place[: match.start()])[-1]
    rest = re.split(r"[,;:.)/]| - ", place[match.end() :])[0]
    return None if _NO_LABEL_AFTER.search(clause) or _NO_LABEL_BEFORE.match(rest) else match


def _idle_roles(reading: Reading) -> set[str]:
    """Time roles that were not needed, because one column gave the whole time."""
    first = next(role for role in TIME_ROLES if role in reading.roles)
    idle = set(TIME_ROLES) - {first}
    if first != "year":
        idle |= {"month", "day", "day_of_year"}
    return idle if first in ("date", "year") else idle | set(TIME_PART_ROLES)


def _text(column: Column) -> Column:
    """Text with None for blanks."""
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    if column.dtype != object:
        cells = ["" if np.isnan(cell) else str(cell).removesuffix(".0") for cell in cells]
    text = [unicodedata.normalize("NFC", unguard(cell)) or None for cell in cells]
    return np.array(text, dtype=object)[codes]


def _typed(column: Column, decimal: str | None) -> Column:
    """Numbers or booleans where every cell is one, and otherwise text."""
    if column.dtype != object:
        return column
    if not all(cell in _MISSING or _NUMBER.fullmatch(cell) for cell in sample(column)):
        is_true = column == "True"
        return is_true if (is_true | (column == "False")).all() else _text(column)
    codes, cells = pd.factorize(column)
    known = [cell for cell in cells if cell not in _MISSING]
    if not known or not all(map(_NUMBER.fullmatch, known)):
        return _text(column)
    values = to_numbers(cells, decimal or ",", large=decimal == ".")
    if np.isfinite(values).sum() < len(known):
        return _text(column)
    is_whole = len(known) == len(cells) and all(cell.lstrip("-").isdigit() for cell in known)
    return (values.astype(np.int64) if is_whole else values)[codes]


_LARGEST_MAGNITUDE = 10
_MOST_LISTED = 5


def _remarks(catalog: Catalog) -> Iterator[str]:
    """Sentences for the report. Nothing that they mention is removed or changed."""
    if catalog.added.any():
        finding = f"Marked as added, and not real: {counted(catalog.added, 'event')}."
        yield Advice(finding, kind="added_events")
    if repeats := len(copies(reports_of(catalog))[1]):
        yield f"Kept {counted(repeats, 'duplicate')} of another event's time, magnitude and place."
    types = _tally(catalog, "event_type")
    if others := Counter({name: n for name, n in types.items() if is_artificial(name)}):
        yield (
            f"Kept {counted(others.total(), 'event')} of a kind other than earthquakes: "
            f"{_listed(others)}. Select by event type to leave them out."
        )
    scales = _tally(catalog, "magnitude_type")
    if len({name.lower() for name in scales}) > 1:
        yield f"Magnitude types are mixed: {_listed(scales)}."
    yield from _on_magnitudes(catalog)


def _on_magnitudes(catalog: Catalog) -> Iterator[str]:
    magnitude = catalog.magnitude
    zeros = int(np.sum(magnitude == 0))
    next_bin = np.count_nonzero((magnitude > 0) & (magnitude < catalog.magnitude_step * 1.5))
    if zeros > 2 * next_bin + 1 and catalog.magnitude_step < 1:
        yield f"Kept {counted(zeros, 'magnitude')} of exactly 0, which often means undetermined."
    if (too_large := magnitude > _LARGEST_MAGNITUDE).any():
        yield f"Check {counted(too_large, 'magnitude')} above {_LARGEST_MAGNITUDE}."


def _tally(catalog: Catalog, label: str) -> Counter[str]:
    return Counter(filter(None, catalog.extra.get(label, ())))


def _listed(tally: Counter[str]) -> str:
    names = [f"{name[:30]} ({count:,})" for name, count in tally.most_common(_MOST_LISTED)]
    return ", ".join(names) + " and others" * (len(tally) > _MOST_LISTED)

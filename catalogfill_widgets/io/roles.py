"""The fourth stage, which column is which: by the user, the format, the headings, the content."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from . import by_values, layouts
from .cells.dates import Zone, month_number
from .cells.headings import plain, understand
from .cells.values import (
    decimal_mark,
    holds_numbers,
    holds_scales,
    holds_sides,
    time_kind,
    to_magnitudes,
    to_numbers,
)
from .suggestion import suggest_roles
from .table import (
    ROLES,
    TIME_PART_ROLES,
    TIME_ROLES,
    Column,
    ColumnError,
    Preview,
    Question,
    Table,
    sample,
    unique_headings,
)


@dataclass(frozen=True)
class Reading:
    """The table, the heading of each role, the user's hints, and the report so far."""

    table: Table
    roles: dict[str, str]
    #: The roles that the user named, which are not second-guessed.
    chosen: frozenset[str] = frozenset()
    timezone: Zone | None = None
    date_order: str | None = None
    decimal: str | None = None
    calendar: str | None = None
    notes: list[str] = field(default_factory=list)

    def column(self, role: str) -> Column:
        return self.table.columns[self.roles[role]]

    def headings(self, role: str) -> list[str]:
        """A role's heading, and the file's own if it was renamed. Either may give a unit."""
        heading = self.roles[role]
        return list(dict.fromkeys((heading, self.table.renamed.get(heading, heading))))

    def numbers(self, role: str) -> Floats:
        return to_numbers(self.column(role), self.decimal, large=True)

    def part(self, role: str) -> Floats:
        """A month, day or clock number: NaN where blank, and out of range where unreadable."""
        column = self.column(role)
        values = to_numbers(column)
        if column.dtype == object and (unread := np.isnan(values)).any():
            values[unread & self.has_digits(role)] = -999
            if role == "month":
                codes, names = pd.factorize(column[unread])
                months = np.array([month_number(plain(name)) or -999 for name in names])[codes]
                is_word = np.array([name.isalpha() and len(name) > 2 for name in names])[codes]
                values[unread] = np.where(is_word, months, values[unread])
        return values

    def has_digits(self, role: str, among: Mask | None = None) -> Mask:
        """Which cells have a digit, and so are more than a way of writing "unknown"."""
        column = self.column(role)
        if column.dtype != object:
            return np.isfinite(column) & (True if among is None else among)
        rows = np.ones(len(column), bool) if among is None else among.copy()
        rows[rows] = [any(map(str.isdigit, cell)) for cell in column[rows]]
        return rows

    def scratch(self) -> "Reading":
        """A copy to try something on, without adding to the report."""
        return replace(self, roles=dict(self.roles), timezone="UTC", notes=[])


#: Names in order, or ``{role: heading}``. A heading may be a position from 0, or None for none.
Columns: TypeAlias = Sequence[str | None] | Mapping[str, str | int | None]
_Candidates: TypeAlias = defaultdict[str, list[str]]

# Letters that name a part of the time only within a run such as "Y M D h m s".
_RUN = ("year", "month", "day", "hour", "minute", "second", "millisecond")
_LETTERS = (("y",), ("m", "mm", "mn"), ("d",), ("h",), ("m", "mm", "mn"), ("s",), ("ms",))
_NOT_THE_EVENT = re.compile(r"updat|modif|creat|end|load|revis|actualiz")
_FLAG_WORDS = frozenset(("0", "1", "0.0", "1.0", "true", "false", "yes", "no"))


def find_roles(
    table: Table,
    columns: Columns | None = None,
    timezone: Zone | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    calendar: str | None = None,
) -> Reading:
    """The table with the role of each column, and the hints for reading them."""
    named, given = _apply_columns(table, columns)
    notes = list(named.notes)
    roles = _assign_roles(named, given, notes)
    text = (column[:2000] for column in named.columns.values() if column.dtype == object)
    mark = decimal or decimal_mark(cell for column in text for cell in sample(column))
    return Reading(named, roles, frozenset(given), timezone, date_order, mark, calendar, notes)


def preview(table: Table) -> Preview:
    """The first rows, and the roles guessed for them under the table's own headings."""
    guess = find_roles(table)
    headings = dict(zip(guess.table.columns, table.columns, strict=False))
    roles = {role: headings[heading] for role, heading in guess.roles.items()}
    return table.preview(roles if roles or table.labelled else suggest_roles(table).roles)


def _apply_columns(table: Table, columns: Columns | None) -> tuple[Table, dict[str, str | None]]:
    """Name the columns as the user says, and as a known layout does where the two agree."""
    if columns is None:
        return layouts.recognise(table), {}
    table, given = _named_columns(table, columns)
    known = layouts.recognise(table)
    names = dict(zip(table.columns, known.columns, strict=False))
    renamed = {role: heading and names[heading] for role, heading in given.items()}
    agrees = all(heading in (None, known.roles.get(role)) for role, heading in renamed.items())
    return (known, renamed) if agrees or table.labelled else (table, given)


def _named_columns(table: Table, columns: Columns) -> tuple[Table, dict[str, str | None]]:
    """Check ``columns=``, and give the table with the headings and roles that it names."""
    if isinstance(columns, Mapping):
        return table, {_role(role): _heading(table, name) for role, name in columns.items()}
    if isinstance(columns, str | bytes) or not np.iterable(columns):
        raise ColumnError("columns must be a list of names in order, or {role: heading}.")
    names = ["" if name is None else str(name) for name in columns]
    if len(names) > len(table.columns):
        raise ColumnError(
            f"columns has {len(names)} names, but the table has {len(table.columns)} columns."
        )
    headings = unique_headings(names + list(table.columns)[len(names) :])
    renamed = dict(zip(headings, table.columns.values(), strict=True))
    if not table.labelled:
        renamed = {h: cells for h, cells in renamed.items() if h in names or holds_sides(cells)}
    own = dict(zip(headings, table.columns, strict=True)) if table.labelled else {}
    table = replace(table, columns=renamed, labelled=True, roles={}, renamed=own)
    return table, {name: name for name in names if name in ROLES}


def _role(name: str) -> str:
    role = name if name in ROLES else understand(str(name)).role
    if role not in ROLES:
        raise ColumnError(f"{name!r} is not a role. columns= takes {', '.join(ROLES)}.")
    return str(role)


def _heading(table: Table, name: str | int | None) -> str | None:
    headings = list(table.columns)
    if name is None or name in headings:
        return None if name is None else str(name)
    if isinstance(name, int | np.integer) and -len(headings) <= name < len(headings):
        return headings[name]
    for heading in headings:
        if heading.casefold() == str(name).strip().lstrip("#").casefold():
            return heading
    raise ColumnError(
        f"There is no column {name!r}. The columns are {list_headings(table.columns)}."
    )


def list_headings(headings: Iterable[str]) -> str:
    names = [repr(heading[:30]) for heading in headings]
    return ", ".join(names[:30]) + ", ..." * (len(names) > 30)


def _assign_roles(
    table: Table, given: Mapping[str, str | None], notes: list[str]
) -> dict[str, str]:
    """The heading of each role that the table has."""
    chosen = {role: heading for role, heading in given.items() if heading is not None}
    if "time" in chosen and time_kind(table.columns[chosen["time"]]) == "clock":
        chosen["clock"] = chosen.pop("time")
    candidates = _candidates(table)
    for headings in candidates.values():
        headings[:] = [heading for heading in headings if heading not in chosen.values()]
    guess = dict(table.roles)
    if not guess and table.labelled:
        guess = {role: headings[0] for role, headings in candidates.items() if headings}
        for role in ("time", "date", "clock"):
            guess.pop(role, None)
        guess |= _date_and_clock(table, candidates, chosen, notes)
        if "magnitude" not in chosen:
            guess |= _magnitude(table, candidates, {*guess.values(), *chosen.values()}, notes)
        if not {"longitude", "latitude"} & {*guess, *given}:
            guess = _from_axes(table, {*guess.values(), *chosen.values()}, notes) | guess
        if len(depths := candidates["depth"]) > 1 and "depth" not in given:
            notes.append(f"Depths are from {depths[0]!r}, not {depths[1]!r}.")
    if set(chosen) & set(TIME_ROLES):
        # What the user names replaces every other way of dating the events.
        completes = ["clock", *_RUN[3:]] if {"date", "time"} & set(chosen) else []
        completes += TIME_PART_ROLES if "year" in chosen else ()
        if "time" in chosen and holds_numbers(table.columns[chosen["time"]]):
            completes = []
        rivals = {*TIME_ROLES, *TIME_PART_ROLES} - set(completes)
        guess = {role: heading for role, heading in guess.items() if role not in rivals}
    return {
        role: heading
        for role, heading in guess.items()
        if role in ROLES and role not in given and heading not in chosen.values()
    } | chosen


def _candidates(table: Table) -> _Candidates:
    """The headings that could fill each role, the likeliest first."""
    roles = _roles_in_runs(list(table.columns))
    candidates: _Candidates = defaultdict(list)
    for heading in sorted(table.columns, key=lambda heading: understand(heading).rank):
        role, column = roles[heading], table.columns[heading]
        if role is None or len(sample(column)) == 0:
            continue
        if role == "event_type" and holds_scales(column):
            role = "magnitude_type"
        elif role in ("hour", "day", "days") and time_kind(column) in ("clock", "date", "moment"):
            role = "time"
        elif not _could_be(role, column):
            continue
        candidates[role].append(heading)
    # Where a depth is given in both, the one in miles is the rounded copy.
    candidates["depth"].sort(key=lambda h: bool(understand(h).qualifiers & {"mi", "miles"}))
    if candidates["decimal_year"] and not (candidates["year"] and candidates["month"]):
        candidates["year"] = candidates["decimal_year"]
    if not candidates["year"] and not candidates["month"]:
        candidates["days"] += candidates.pop("day", [])
    return candidates


def _could_be(role: str, column: Column) -> bool:
    """Headings such as "added", "deep" and "CD" also stand over other things."""
    if role == "added":
        return {str(cell).lower() for cell in sample(column)} <= _FLAG_WORDS
    return role != "depth" or any(re.search(r"\d", str(cell)) for cell in sample(column))


def _roles_in_runs(headings: list[str]) -> dict[str, str | None]:
    roles = [understand(heading).role for heading in headings]
    keys = [understand(heading).key for heading in headings]

    def could_be(position: int, step: int) -> bool:
        if not (0 <= position < len(keys) and 0 <= step < len(_RUN)):
            return False
        return roles[position] == _RUN[step] or keys[position] in _LETTERS[step]

    found = dict(zip(headings, roles, strict=True))
    for position, heading in enumerate(headings):
        for step, role in enumerate(_RUN):
            if keys[position] not in _LETTERS[step]:
                continue
            for way in (1, -1):
                before = could_be(position - way, step - 1)
                after = could_be(position + way, step + 1)
                # A capital M or Ms that ends a run is a magnitude.
                may_end = not heading.startswith("M") or keys[position] in ("mm", "mn")
                if (before and (after or may_end)) or (after and step == 0):
                    found[heading] = role
    return found


def _date_and_clock(
    table: Table, candidates: _Candidates, chosen: Mapping[str, str], notes: list[str]
) -> dict[str, str]:
    """Sort the columns headed like a time by what they hold. UTC is preferred to local time."""
    headed = candidates["time"] + candidates["date"] + candidates["clock"]
    named = chosen.get("date") or chosen.get("time") or chosen.get("clock")
    wanted_zone = understand(named).zone if named else "UTC"
    headed.sort(key=lambda h: (understand(h).zone != wanted_zone, understand(h).is_local))
    by_kind: _Candidates = defaultdict(list)
    for heading in headed:
        by_kind[time_kind(table.columns[heading]) or "unknown"].append(heading)
    if "clock" not in chosen and not by_kind["moment"]:
        _find_unheaded(table, by_kind, candidates, chosen, notes)

    # 01.36.32 passes for a date, but beside another date it is the time of day.
    clocks = by_kind["clock"] or [h for h in by_kind["date"] if h in candidates["time"]][-1:]
    dates = [heading for heading in by_kind["date"] if heading not in clocks]
    numbers = [heading for heading in by_kind["number"] if heading not in candidates["date"]]
    if not (candidates["year"] and candidates["month"]):
        dates += [heading for heading in by_kind["number"] if heading in candidates["date"]]
    if not dates and not by_kind["clock"]:
        dates, clocks = clocks, []
    moments = by_kind["moment"]
    if moments and not (dates and clocks and understand(moments[0]).is_local):
        if len(moments) > 1 and not named:
            notes.append(f"Times are from {moments[0]!r}, not {moments[1]!r}.")
        return {"time": moments[0]}
    unknown = [] if candidates["unix_time"] and not dates else by_kind["unknown"]
    times = [] if clocks else numbers or unknown
    found = {"date": dates, "clock": clocks, "time": times}
    if dates and times and not numbers:
        found = {"date": dates, "clock": times}
    return {role: headings[0] for role, headings in found.items() if headings}


def _find_unheaded(
    table: Table,
    by_kind: _Candidates,
    candidates: _Candidates,
    chosen: Mapping[str, str],
    notes: list[str],
) -> None:
    """Add a date or a clock under an unknown heading, where it is the only one of its kind."""
    has_date = bool(by_kind["date"] or by_kind["number"]) or any(
        role in chosen or (role not in ("time", "date") and candidates[role]) for role in TIME_ROLES
    )
    has_clock = by_kind["clock"] or by_kind["number"] or candidates["hour"]
    wanted = ["moment", "date"] * (not has_date) + ["clock"] * (not has_clock)
    kinds = {
        heading: time_kind(column)
        for heading, column in table.columns.items()
        if wanted
        and understand(heading).role is None
        and heading not in chosen.values()
        and not _NOT_THE_EVENT.search(understand(heading).key)
    }
    for kind in wanted:
        headings = [heading for heading in kinds if kinds[heading] == kind]
        if len(headings) == 1 and not by_kind["moment"]:
            by_kind[kind] = headings
            notes.append(f"{headings[0]!r} was taken for the events' time by its content.")


def _from_axes(table: Table, used: set[str], notes: list[str]) -> dict[str, str]:
    if roles := by_values.degrees_under_axes(table, used):
        finding = (
            f"{roles['longitude']!r} and {roles['latitude']!r} were taken for longitude and "
            "latitude by their values."
        )
        neither = {"longitude": None, "latitude": None}
        notes.append(Question.of_roles(finding, "Do without epicentres", neither))
    return roles


def _magnitude(
    table: Table, candidates: _Candidates, used: set[str], notes: list[str]
) -> dict[str, str]:
    """The general magnitude column, or else the fullest of the columns for single scales."""
    known = {
        heading: to_magnitudes(table.columns[heading])
        for heading in candidates["magnitude"] + candidates["scale"]
    }
    headings = [heading for heading, values in known.items() if np.isfinite(values).any()]
    # Programs write a column of zeros where they work out no magnitude.
    headings = [heading for heading in headings if np.nan_to_num(known[heading]).any()] or headings
    like = by_values.like_magnitudes(table)
    full = by_values.without_nearly_empty(table, headings + like)
    is_bare = not any(by_values.count_magnitudes(table, h) > len(table) / 4 for h in headings)
    if is_bare and (unknown := by_values.unknown_magnitude(table, used)):
        others = [heading for heading in headings + like if heading != unknown]
        finding = f"{unknown!r} was taken for the magnitude by its values."
        notes.append(Question.of_column(finding, "magnitude", others) if others else finding)
        return {"magnitude": unknown}
    general = [heading for heading in headings if heading in candidates["magnitude"]]
    general = [heading for heading in general if heading in full or not set(full) & set(headings)]
    rivals = [h for h in general if understand(h).rank == understand(general[0]).rank] or headings
    if not rivals:
        blank = [h for h in table.columns if understand(h).role in ("magnitude", "scale")]
        return {"magnitude": blank[0]} if blank else {}
    best = max(rivals, key=lambda heading: np.count_nonzero(np.nan_to_num(known[heading])))
    finding = f"Magnitudes are from {best!r}."
    if others := [heading for heading in full if heading != best]:
        notes.append(Question.of_column(finding, "magnitude", others))
    elif len(headings + like) > 1:
        notes.append(finding)
    return {"magnitude": best}

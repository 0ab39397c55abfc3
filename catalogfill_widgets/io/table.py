"""What every format is first turned into: named columns, and what is known about them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Ints, Mask
from ..errors import Advice, CatalogError

#: Numbers, or an object array of stripped text with "" for a blank.
Column: TypeAlias = NDArray[Any]

#: The roles that date an event by themselves, and those that complete one of them.
TIME_ROLES = ("time", "date", "year", "days", "unix_time", "calendar_year", "age")
TIME_PART_ROLES = ("clock", "month", "day", "day_of_year", "hour", "minute", "second")
LABEL_ROLES = ("event_id", "event_type", "magnitude_type")
#: Everything that ``columns=`` accepts.
ROLES = (
    *TIME_ROLES,
    *TIME_PART_ROLES,
    "millisecond",
    "magnitude",
    "longitude",
    "latitude",
    "depth",
    "longitude_minutes",
    "latitude_minutes",
    *LABEL_ROLES,
    "added",
)
#: How the id of an added event begins, in the formats that have no flag column.
ADDED_ID = "catalogfill-added-"

_SAMPLE_ROWS = 300
_PREVIEW_ROWS = 8
_PREVIEW_CHARACTERS = 40


@dataclass(frozen=True, eq=False)
class Preview:
    """The first rows of a table as text, the guessed ``{role: heading}``, and all the roles."""

    table: pd.DataFrame
    guess: dict[str, str]
    roles: tuple[str, ...] = ROLES


class Question(Advice):
    """An error's text, or a line of the report, about something that one argument settles.

    ``on_screen`` asks for it. ``choices`` holds values for the ``argument`` of `read_catalog`,
    by their labels. For ``timezone`` and ``encoding`` they are only the likeliest answers.
    """

    argument: str
    choices: Mapping[str, Any]

    @classmethod
    def asking(
        cls, finding: str, way_out: str, asked: str, argument: str, choices: Mapping[str, Any]
    ) -> "Question":
        question = cls(finding, way_out, on_screen=f"{finding} {asked}")
        question.argument, question.choices = argument, dict(choices)
        return question

    @classmethod
    def of_column(cls, finding: str, role: str, headings: Sequence[str]) -> "Question":
        """Which of some columns has a role."""
        way_out = f"To use {headings[0]!r}, give columns={{{role!r}: {headings[0]!r}}}."
        choices = {heading: {role: heading} for heading in headings}
        return cls.asking(finding, way_out, f"Which column holds the {role}?", "columns", choices)

    @classmethod
    def of_roles(cls, finding: str, label: str, roles: Mapping[str, str | None]) -> "Question":
        """Whether several columns have some roles, which the label says in words."""
        way_out = f"To {label[0].lower()}{label[1:]}, give columns={dict(roles)}."
        return cls.asking(finding, way_out, "Change that?", "columns", {label: dict(roles)})

    @classmethod
    def of_numbers(cls, finding: str, heading: str, meanings: Mapping[str, str]) -> "Question":
        """Which role the numbers in a column have, given a label for each."""
        choices = {label: {role: heading} for label, role in meanings.items()}
        way_out = f"Give {' or '.join(f'columns={choice}' for choice in choices.values())}."
        return cls.asking(finding, way_out, "What are they?", "columns", choices)


class ColumnError(CatalogError):
    """The meaning of a column could not be told. ``preview`` helps to choose ``columns=``."""

    preview: Preview

    @classmethod
    def advising(cls, finding: str, way_out: str) -> "ColumnError":
        """With a way out that names arguments, for which the panels offer their column chooser."""
        return cls(Advice(finding, way_out, on_screen=f"{finding} Say what each column holds."))


class NoEvents(CatalogError):
    """The source is readable, but lists no events."""


@dataclass(frozen=True)
class Table:
    """Columns by heading, with the line of the file that each row came from."""

    columns: dict[str, Column]
    lines: Ints
    #: False where the file has no header, so that the headings are made up.
    labelled: bool = True
    #: The heading of each role, where the format fixes them.
    roles: dict[str, str] = field(default_factory=dict)
    #: The zone of the times, where the format fixes it.
    timezone: str | None = None
    #: Titles, comments and footers, which may state the zone.
    title: str = ""
    #: The file's own heading of each column that the user renamed.
    renamed: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    row_word: str = "line"
    #: Where several sheets were joined: that of each row, and the first of them as a table alone.
    sheets: Column | None = None
    first_sheet: "Table | None" = None

    @classmethod
    def of_roles(cls, columns: Mapping[str, Any], lines: Iterable[int], **known: Any) -> "Table":
        """A table in which the columns that have a role are named after it."""
        arrays = {
            heading: values if isinstance(values, np.ndarray) else text_column(values)
            for heading, values in columns.items()
        }
        roles = {heading: heading for heading in arrays if heading in ROLES}
        return cls(arrays, np.fromiter(lines, np.int64), roles=roles, **known)

    def __len__(self) -> int:
        return len(self.lines)

    def named(self, names: Sequence[str], note: str) -> "Table":
        """This table with its first columns named, as a format without a header defines them."""
        columns = dict(
            zip([*names, *list(self.columns)[len(names) :]], self.columns.values(), strict=False)
        )
        roles = {name: name for name in columns if name in ROLES}
        return replace(self, columns=columns, roles=roles, notes=(*self.notes, note))

    def rows(self, keep: Mask) -> "Table":
        """Some of the rows."""
        columns = {heading: column[keep] for heading, column in self.columns.items()}
        sheets = None if self.sheets is None else self.sheets[keep]
        return replace(self, columns=columns, lines=self.lines[keep], sheets=sheets)

    def first(self, rows: Mask, heading: str | None = None) -> str:
        """Where the first of some rows is, and what it holds under a heading."""
        row = int(np.argmax(rows))
        place = f"{self.row_word} {self.lines[row]}"
        if self.sheets is not None:
            place += f" of {self.sheets[row]!r}"
        if heading is None:
            return place
        return f"{place}: {str(self.columns[heading][row])[:_PREVIEW_CHARACTERS]!r}"

    def preview(self, guess: dict[str, str]) -> Preview:
        text = {
            heading: [str(cell)[:_PREVIEW_CHARACTERS] for cell in values[:_PREVIEW_ROWS]]
            for heading, values in self.columns.items()
        }
        return Preview(pd.DataFrame(text, index=self.lines[:_PREVIEW_ROWS]), guess)


def text_column(cells: Iterable[str]) -> Column:
    return np.fromiter(map(str.strip, cells), dtype=object)


def filled(column: Column) -> Mask:
    """Which cells hold something."""
    return np.asarray(column != "") if column.dtype == object else ~np.isnan(column)


def sample(column: Column) -> Column:
    """A few hundred filled cells from all along a column, to judge its kind by."""
    cells = column[:: len(column) // (10 * _SAMPLE_ROWS) + 1]
    cells = cells[filled(cells)] if filled(cells).sum() > 10 else column[filled(column)]
    return cells[:: len(cells) // _SAMPLE_ROWS + 1]


def unique_headings(headings: Iterable[str]) -> list[str]:
    """Name blank headings after their position, and number repeated ones."""
    names: dict[str, None] = {}
    for position, heading in enumerate(headings, 1):
        name = heading or f"column {position}"
        while name in names:
            name = f"{name} ({position})"
        names[name] = None
    return list(names)

"""Which of a workbook's sheets hold the catalog. A long one is often kept a sheet a month."""

from dataclasses import replace

import numpy as np

from ...wording import counted
from .. import limits
from ..cells.headings import count_known, understand
from ..table import Column, Question, Table, text_column

_MOST_NAMED = 12


def ask_sheet(finding: str, names: list[str]) -> Question:
    way_out, choices = f"Give sheet= to read any of {names}.", {name: name for name in names}
    return Question.asking(finding, way_out, "Which one holds the catalog?", "sheet", choices)


def best_table(tables: dict[str, Table]) -> Table:
    """The first sheet with headings like a catalog's, or else the longest, and those like it."""
    headed = [name for name, table in tables.items() if count_known(table.columns) >= 2]
    name = headed[0] if headed else max(tables, key=lambda name: len(tables[name]))
    if len(tables) == 1:
        return tables[name]
    first = tables[name]

    def noted(table: Table, finding: str, read: list[str]) -> Table:
        if others := [other for other in headed if other not in read]:
            listed = (f"{x!r} ({counted(len(tables[x]), 'row')})" for x in others[:_MOST_NAMED])
            finding += f" Left out {', '.join(listed)}, which may hold events too."
        return replace(table, notes=(ask_sheet(finding, list(tables)), *table.notes))

    alone = noted(first, f"Read the sheet {name!r}.", [name])
    alike = {other: table for other, table in tables.items() if _continues(table, first)}
    if len(alike) == 1:
        return alone
    names = ", ".join(map(repr, list(alike)[:_MOST_NAMED])) + ", ..." * (len(alike) > _MOST_NAMED)
    joined = noted(_joined(alike, first), f"Joined {len(alike)} sheets: {names}.", list(alike))
    return replace(joined, first_sheet=alone)


def _continues(table: Table, first: Table) -> bool:
    """Whether a sheet has the first one's known headings, or none and as many columns."""
    if not table.labelled:
        return len(table.columns) == len(first.columns)

    def known(one: Table) -> set[str]:
        return {understand(heading).key for heading in one.columns if understand(heading).role}

    return first.labelled and known(table) == known(first)


def _joined(tables: dict[str, Table], first: Table) -> Table:
    spelling = {heading.casefold().replace(" ", ""): heading for heading in first.columns}
    parts: list[dict[str, Column]] = []
    for table in tables.values():
        own = [spelling.get(h.casefold().replace(" ", ""), h) for h in table.columns]
        headings = own if table.labelled else first.columns
        parts.append(dict(zip(headings, table.columns.values(), strict=True)))
    sizes = [len(table) for table in tables.values()]
    names = dict.fromkeys(heading for part in (first.columns, *parts) for heading in part)
    limits.check_rows(sum(sizes), len(names))
    columns = {
        name: np.concatenate(
            [part.get(name, text_column([""] * n)) for part, n in zip(parts, sizes, strict=True)]
        )
        for name in names
    }
    return replace(
        first,
        columns=columns,
        lines=np.concatenate([table.lines for table in tables.values()]),
        sheets=np.repeat(np.array(list(tables), object), sizes),
        notes=tuple(dict.fromkeys(note for table in tables.values() for note in table.notes)),
    )

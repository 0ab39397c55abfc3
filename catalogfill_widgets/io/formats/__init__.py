"""The third stage: a table of cells under their headings, from whatever format holds them."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from ..cells.headings import understand
from ..source import load
from ..table import Column, Table, text_column
from . import bulletins, objects, records
from .delimited import read_delimited
from .ims import read_ims_lines
from .workbook import read_matlab, read_workbook

#: Each gives a Table, or None for another format. The last takes any text.
READERS = (
    objects.read_parquet,
    read_matlab,
    read_workbook,
    read_ims_lines,
    bulletins.read_bulletin,
    bulletins.read_quakeml,
    objects.read_json,
    records.read_jma,
    records.read_scsn,
    records.read_noa,
    records.read_isc,
    records.read_hypo71,
    records.read_hypoinverse,
    read_delimited,
)

_AXES = ["latitude", "longitude"]
_AND = re.compile(r"\s*[/,]\s*")
_BETWEEN = re.compile(r"\s*[/;]\s*|,\s+|\s+(?![\sNSEW])")


def read_table(content: Any, encoding: str | None = None, sheet: str | int | None = None) -> Table:
    """The table in anything that `read_catalog` takes."""
    if isinstance(content, pd.DataFrame):
        return objects.from_dataframe(content)
    if bulletins.is_obspy_catalog(content):
        return bulletins.from_obspy(content)
    source = load(content, encoding, sheet)
    table = next(table for read in READERS if (table := read(source)) is not None)
    return _split_epicentres(replace(table, notes=(*source.notes, *table.notes)))


def _split_epicentres(table: Table) -> Table:
    """The table with two columns for one under a heading such as "Latitude / Longitude"."""
    columns: dict[str, Column] = {}
    for heading, column in table.columns.items():
        names = _AND.split(heading)
        is_pair = [str(understand(name).role) for name in names] in (_AXES, _AXES[::-1])
        if is_pair and column.dtype == object and not set(names) & set(table.columns):
            halves = zip(*map(_halves, column), strict=True)
            columns |= dict(zip(names, map(text_column, halves), strict=True))
        else:
            columns[heading] = column
    first_sheet = table.first_sheet and _split_epicentres(table.first_sheet)
    return replace(table, columns=columns, first_sheet=first_sheet)


def _halves(cell: str) -> list[str]:
    """The two coordinates, or else text that is reported as unreadable.

    >>> from catalogfill_widgets.io.formats import _halves
    >>> _halves("-35,5  -117,25"), _halves("-35.5,-117.25"), _halves("35.5 S 117.25 W")
    (['-35,5', '-117,25'], ['-35.5', '-117.25'], ['35.5 S', '117.25 W'])
    """
    # A comma between digits is a decimal mark, unless the cell has a point for that.
    halves = _BETWEEN.split(cell.replace(",", ", ") if "." in cell else cell)
    return halves if len(halves) == 2 else [f"{cell}?"] * 2

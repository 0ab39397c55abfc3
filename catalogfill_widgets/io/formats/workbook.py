"""Excel workbooks: ``.xlsx``, the older ``.xls``, and the XML kind that web exports call .xls."""

import io
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from ...errors import CatalogError
from .. import limits
from ..cells.headings import count_known
from ..source import Source
from ..table import Table
from .bulletins import closed_elements
from .grid import to_table

_Sheets: TypeAlias = dict[str, Iterable[Iterable[Any]]]

_XML_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_WIDEST_SHEET = 16_384


def read_workbook(source: Source) -> Table | None:
    if source.data.startswith(b"PK\x03\x04"):
        open_sheets = _xlsx_sheets
    elif source.data.startswith(b"\xd0\xcf\x11\xe0"):
        open_sheets = _xls_sheets
    elif _XML_SPREADSHEET in source.head and "<Workbook" in source.head:
        open_sheets = _xml_sheets
    else:
        return None
    try:
        sheets = open_sheets(source)
        rows = {name: _text_rows(sheets[name]) for name in _wanted(list(sheets), source.sheet)}
    except CatalogError:
        raise
    # The libraries raise errors of many kinds on a damaged file.
    except Exception as error:
        raise CatalogError(
            f"The workbook cannot be opened ({error}). Save it again without a password, or as CSV."
        ) from error
    return _best_table(rows, source.notes)


def _wanted(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return [names[sheet]]
    if sheet not in names:
        raise CatalogError(f"There is no sheet {sheet!r}. Give sheet= one of {names}.")
    return [str(sheet)]


def _best_table(sheets: dict[str, dict[int, list[str]]], notes: list[str]) -> Table:
    """The first sheet with headings like a catalog's, or else the longest."""
    tables, failure = {}, CatalogError("The workbook has no sheets. Save it again.")
    for name, rows in sheets.items():
        try:
            tables[name] = to_table(list(rows.values()), list(rows))
        except CatalogError as error:
            failure = error
    if not tables:
        raise failure
    headed = [name for name, table in tables.items() if count_known(table.columns) >= 2]
    name = headed[0] if headed else max(tables, key=lambda name: len(tables[name]))
    if len(tables) > 1:
        notes.append(f"Read the sheet {name!r}. For another of {list(tables)}, give sheet=.")
    return tables[name]


def _text_rows(rows: Iterable[Iterable[Any]]) -> dict[int, list[str]]:
    """The rows that are not empty, by their number."""
    found, widest = {}, 1
    for number, row in enumerate(rows, 1):
        cells = [_text(value) for value in row]
        widest = max(widest, len(cells))
        if any(cells):
            found[number] = cells
        limits.check_rows(number)
        limits.check_rows(len(found), widest)
    return found


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return str(value) if value.days == 0 else repr(value / timedelta(days=1))
    if isinstance(value, datetime) and value.date().isoformat() in ("1899-12-30", "1899-12-31"):
        return str(value.time())
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def _xlsx_sheets(source: Source) -> _Sheets:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        # Some programs record a wrong size, which would cut the table short.
        sheet.reset_dimensions()
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in book.worksheets}


def _xls_sheets(source: Source) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {sheet.name: [map(value, row) for row in sheet.get_rows()] for sheet in book.sheets()}


def _xml_sheets(source: Source) -> _Sheets:
    space = f"{{{_XML_SPREADSHEET}}}"

    def cells(row: Any) -> Iterator[str]:
        position = 0
        for cell in row.iter(f"{space}Cell"):
            index = min(int(cell.get(f"{space}Index", position + 1)), _WIDEST_SHEET)
            yield from [""] * (index - position - 1)
            position = index
            data = cell.find(f"{space}Data")
            yield "" if data is None else "".join(data.itertext()).removeprefix("1899-12-31T")

    return {
        sheet.get(f"{space}Name", ""): map(cells, list(sheet.iter(f"{space}Row")))
        for sheet in closed_elements(source.text, "Worksheet")
    }

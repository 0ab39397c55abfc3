"""Files of several tables: Excel workbooks, old, new and in XML, and MATLAB workspaces."""

import io
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, TypeAlias
from xml.sax.saxutils import quoteattr
from zipfile import ZipFile

import numpy as np

from ...errors import CatalogError
from .. import limits
from ..cells.headings import count_known
from ..layouts import ZMAP_COLUMNS
from ..source import Source
from ..table import Table, unique_headings
from .bulletins import closed_elements
from .grid import to_table
from .sheets import ask_sheet, best_table

_Sheets: TypeAlias = dict[str, Iterable[Iterable[Any]]]

_XML_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_PLAIN_STYLES = (
    '<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    "<numFmts>{}</numFmts><fonts><font/></fonts><fills><fill><patternFill/></fill></fills>"
    "<borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs>{}</cellXfs>"
    '<cellStyles><cellStyle name="Normal" xfId="0"/></cellStyles></styleSheet>'
)
_WORKBOOK_LOOKS = re.compile(rb"<((?:\w+:)?(?:definedNames|bookViews))>.*?</\1>", re.DOTALL)
# The opening tag of a sheet, its cells, and its closing tag.
_SHEET = re.compile(
    rb"\A(?>(.*?<(?:\w+:)?worksheet\b[^>]*>))(?>.*?(?=<(?:\w+:)?sheetData>))"
    rb"(?>(.*</(?:\w+:)?sheetData>))"
    rb".*(</(?:\w+:)?worksheet>)",
    re.DOTALL,
)
# The types of a MAT-file's elements, and the classes of its arrays that hold numbers.
_MATLAB_ARRAY, _MATLAB_COMPRESSED = 14, 15
_MATLAB_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATLAB_NUMERIC_CLASSES = range(6, 16)
_AS_MATRIX = "In MATLAB, save the catalog as a matrix, with save('catalog.mat', 'a', '-v7')."


def read_workbook(source: Source) -> Table | None:
    """``.xlsx``, the older ``.xls``, and the XML kind that web exports call .xls."""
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
        is_locked = "encrypt" in str(error).lower() or _ENCRYPTED in source.data
        raise CatalogError(
            "The workbook has a password. Save it again without one."
            if is_locked
            else f"The workbook cannot be opened ({str(error)[:200]}). Save it again, or as CSV."
        ) from error
    return _best_table(rows)


def _wanted(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return [names[sheet]]
    if sheet not in names:
        raise CatalogError(ask_sheet(f"There is no sheet {sheet!r}.", names))
    return [str(sheet)]


def _best_table(sheets: dict[str, dict[int, list[str]]]) -> Table:
    tables, failure = {}, CatalogError("The workbook has no sheets. Save it again.")
    for name, rows in sheets.items():
        try:
            tables[name] = to_table(list(rows.values()), list(rows))
        except CatalogError as error:
            failure = error
    if not tables:
        raise failure
    return best_table(tables)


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
    text = "" if value is None else str(value).strip()
    limits.check_length(len(text), "A cell")
    return text


def _xlsx_sheets(source: Source) -> _Sheets:
    from openpyxl import load_workbook

    book = load_workbook(
        _values_only(source.data), read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        # Some programs record a wrong size, which would cut the table short.
        sheet.reset_dimensions()
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in book.worksheets}


def _values_only(data: bytes) -> io.BytesIO:
    """The workbook without its looks, properties and names.

    openpyxl stops at any of those that departs from the standard, as many exports do and Excel
    allows. Of the styles only the number formats matter, since they tell dates from numbers.
    """
    plain = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as old, ZipFile(plain, "w") as new:
        for name in old.namelist():
            if name.startswith(("docProps/", "xl/media/")):
                continue
            content = old.read(name)
            if name.endswith("/styles.xml"):
                content = _number_formats(content)
            elif name.endswith("/workbook.xml"):
                content = _WORKBOOK_LOOKS.sub(b"", content)
            elif "/worksheets/" in name and (sheet := _SHEET.search(content)):
                content = b"".join(sheet.groups())
            new.writestr(name, content)
    return plain


def _number_formats(styles: bytes) -> bytes:
    text, codes, formats = styles.decode(errors="replace"), "", ""
    for table in closed_elements(text, "numFmts"):
        codes = "".join(
            f"<numFmt numFmtId={quoteattr(x.get('numFmtId', '0'))} "
            f"formatCode={quoteattr(x.get('formatCode', ''))}/>"
            for x in table
        )
    for table in closed_elements(text, "cellXfs"):
        formats = "".join(f"<xf numFmtId={quoteattr(x.get('numFmtId') or '0')}/>" for x in table)
    return _PLAIN_STYLES.format(codes, formats or "<xf/>").encode()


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
            index = min(int(cell.get(f"{space}Index", position + 1)), limits.MAX_COLUMNS)
            yield from [""] * (index - position - 1)
            position = index
            data = cell.find(f"{space}Data")
            yield "" if data is None else "".join(data.itertext()).removeprefix("1899-12-31T")

    return {
        sheet.get(f"{space}Name", ""): map(cells, list(sheet.iter(f"{space}Row")))
        for sheet in closed_elements(source.text, "Worksheet")
    }


def read_matlab(source: Source) -> Table | None:
    """A ``.mat`` file: ZMAP's matrix ``a``, vectors with known names, or the longest matrix."""
    if not source.data.startswith(b"MATLAB "):
        return None
    arrays = _matlab_arrays(source.data)
    matrices = {name: array for name, array in arrays.items() if array.shape[1] > 1}
    vectors = {name: array[:, 0] for name, array in arrays.items() if array.shape[1] == 1}
    named = [vector for name, vector in vectors.items() if count_known([name])]
    length = max(map(len, named), default=0)
    columns = {name: vector for name, vector in vectors.items() if len(vector) == length}
    wide = [name for name, matrix in matrices.items() if matrix.shape[1] >= len(ZMAP_COLUMNS)]
    if source.sheet is None and "a" not in wide and length > 1 and count_known(columns) >= 2:
        return Table(columns, np.arange(1, length + 1), row_word="row")
    if not matrices:
        raise CatalogError(
            "The MATLAB file holds no matrix of numbers. Objects, such as ZMAP 7's catalogs, "
            f"cannot be read outside MATLAB. {_AS_MATRIX}"
        )
    wanted = _wanted(list(matrices), source.sheet)
    name = max(wanted, key=lambda name: (name in wide, name == "a", len(matrices[name])))
    if len(wanted) > 1:
        source.notes.append(ask_sheet(f"Read the MATLAB matrix {name!r}.", wanted))
    matrix = matrices[name]
    limits.check_rows(*matrix.shape)
    columns = dict(zip(unique_headings([""] * matrix.shape[1]), matrix.T, strict=True))
    return Table(columns, np.arange(1, len(matrix) + 1), labelled=False, row_word="row")


def _matlab_arrays(data: bytes) -> dict[str, np.ndarray]:
    """The matrices of numbers by name, with every vector as a column.

    SciPy's reader is not used, since one damaged byte can make it crash the interpreter.
    """
    if not data.startswith(b"MATLAB 5"):
        raise CatalogError(f"MATLAB files of version 7.3 are not read. {_AS_MATRIX}")
    order = "<" if data[126:128] == b"IM" else ">"
    found, unpacked = {}, 0
    try:
        for kind, content in _matlab_elements(data[128:], order):
            if kind == _MATLAB_COMPRESSED:
                content = zlib.decompressobj().decompress(content, limits.MAX_BYTES + 1 - unpacked)
                limits.check_bytes(unpacked := unpacked + len(content))
                kind, content = next(_matlab_elements(content, order))
            if kind != _MATLAB_ARRAY:
                continue
            parts = _matlab_elements(content, order)
            if struct.unpack_from(f"{order}I", next(parts)[1])[0] % 256 in _MATLAB_NUMERIC_CLASSES:
                (_, shape), (_, name), (kind, numbers) = next(parts), next(parts), next(parts)
                values = np.frombuffer(numbers, order + _MATLAB_NUMBERS[kind])
                limits.check_cells(len(values))
                # Through its shortest decimal, a single-precision 2.3 is not 2.2999999523.
                values = (values.astype(str) if values.dtype.char == "f" else values).astype(float)
                matrix = values.reshape(np.frombuffer(shape, f"{order}i4"), order="F")
                if name and matrix.ndim == 2 and matrix.size:
                    found[name.decode()] = matrix.T if len(matrix) == 1 and name != b"a" else matrix
    except CatalogError:
        raise
    except (KeyError, StopIteration, ValueError, struct.error, zlib.error):
        raise CatalogError(f"The MATLAB file is damaged. {_AS_MATRIX}") from None
    return found


def _matlab_elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """The type and content of each element, as the MAT-file format of level 5 lays them out."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        # Up to four bytes share the tag, whose first half then holds their number too.
        if small := kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + small]
            at += 8
        else:
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _MATLAB_COMPRESSED else -size % 8)

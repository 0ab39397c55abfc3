"""Reading a catalog from a file, an upload, a DataFrame or ObsPy.

The input goes through five stages, and never back:

=======  ===========  ====================================================================
bytes    ``source``   Opened, unpacked, and held within the ``limits``
text     ``source``   Decoded
table    ``formats``  Cells under headings, by the first reader that knows the format
roles    ``roles``    Which column is which, by its heading or by one of the ``layouts``
catalog  ``columns``  Times, magnitudes and places as numbers, and the report
=======  ===========  ====================================================================

Every stage asks ``cells`` what a heading, a date or a number says.
"""

from typing import Any

import pandas as pd

from ..catalog import Catalog
from ..errors import check_choice
from .cells.dates import Zone, to_zone
from .columns import SheetsOverlap, assemble
from .columns.calendars import CALENDARS, DATE_ORDERS
from .formats import read_table
from .roles import Columns, find_roles, preview
from .source import fingerprint, stem
from .table import ColumnError, Preview, Table


def read_catalog(
    source: Any,
    *,
    columns: Columns | None = None,
    timezone: Zone | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    calendar: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    name: str | None = None,
) -> Catalog:
    """Read a catalog, recognising its format by its content.

    The other arguments are for what a file leaves open, and an error names the one it needs.

    Parameters
    ----------
    source
        A path, an open file, bytes, a DataFrame or an ObsPy catalog. Files may be compressed.
    columns
        Names for the columns in order, or ``{role: heading}`` for those that are not guessed
        right. A heading may be a position counted from 0, or None to leave a role out.
    timezone
        The zone of times that state none, like ``"Asia/Tokyo"`` or ``"+03:00"``. By default, what
        a heading, a title or the agency's layout tells, or else UTC.
    date_order
        ``"DMY"``, ``"MDY"`` or ``"YMD"``, for dates like 03/04/20.
    decimal
        ``"."`` or ``","``, for numbers like 1,234.
    calendar
        ``"gregorian"``, ``"solar_hijri"``, ``"buddhist"`` or ``"minguo"``. By default, the one
        that puts the events in the age of instruments.
    encoding
        The encoding of a text file.
    sheet
        The name or position of a workbook's sheet, or the name of a MATLAB matrix. By default,
        the first that holds a catalog, and any that continue it in time.
    name
        A file name to title the catalog by, in place of the source's own.

    Returns
    -------
    Catalog
        Its ``report`` says what was assumed and skipped.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> text = b"Date;Time (UTC);ML\\n24.08.2016;12:00:00;3,1\\n25.08.2016;06:00:00;\\n"
    >>> catalog = cf.read_catalog(text)
    >>> catalog.time, catalog.magnitude
    (array([0.5]), array([3.1]))
    >>> catalog.report
    ('Dates were read as day/month/year.', 'Skipped 1 row without a magnitude (first at line 3).')
    """
    check_choice("date_order", date_order, (None, *DATE_ORDERS))
    check_choice("decimal", decimal, (None, ".", ","))
    check_choice("calendar", calendar, (None, *CALENDARS))
    zone = None if timezone is None else to_zone(timezone)
    if isinstance(source, Catalog):
        return source
    title = "" if isinstance(source, pd.DataFrame) and name is None else stem(name or source)
    table = read_table(source, encoding, sheet)

    def catalog_in(table: Table) -> Catalog:
        try:
            roles = find_roles(table, columns, zone, date_order, decimal, calendar)
            return assemble(roles, title).replace(source_files=fingerprint(source))
        except ColumnError as error:
            error.preview = preview(table)
            raise

    if table.first_sheet is None:
        return catalog_in(table)
    try:
        return catalog_in(table)
    except (SheetsOverlap, ColumnError):
        return catalog_in(table.first_sheet)


def preview_table(
    source: Any, *, encoding: str | None = None, sheet: str | int | None = None
) -> Preview:
    """The first rows of any source that `read_catalog` takes, and the roles guessed for them."""
    return preview(read_table(source, encoding, sheet))

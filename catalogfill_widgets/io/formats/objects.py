"""Events that come as data structures: JSON, Parquet, and a pandas DataFrame."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...errors import CatalogError
from .. import limits
from ..cells.headings import count_known, understand
from ..cells.values import is_value
from ..source import Source
from ..table import Column, NoEvents, Table, text_column, unique_headings
from .grid import to_table

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_AXES = ("longitude", "latitude", "depth")
_DEEPEST_LIST = 5


def read_json(source: Source) -> Table | None:
    """GeoJSON, as ComCat, EMSC and GeoNet write it, and other JSON lists of events."""
    if not _START.match(source.head):
        return None
    limits.check_cells(source.text.count(","))
    document = _parse(source.text)
    if isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        limits.check_rows(len(document), max(map(len, document)))
        rows = {
            at: [*map(_text, row)] for at, row in enumerate(document, 1) if any(map(_text, row))
        }
        return to_table(list(rows.values()), list(rows))
    lists = [found for found in _lists_of_records(document) if found]
    if not lists:
        raise CatalogError("The JSON holds no list of events. Check that the export worked.")
    best = max(lists, key=lambda found: (count_known(_flat(found[0])) >= 2, len(found)))
    records = [_flat(record) for record in best]
    headings = list(dict.fromkeys(key for record in records for key in record))
    limits.check_rows(len(records), len(headings))
    columns = {
        heading: text_column(_text(record.get(heading)) for record in records)
        for heading in headings
    }
    return Table(columns, np.arange(1, len(records) + 1), row_word="event")


def _parse(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise CatalogError(f"The JSON is damaged ({error}). Download it again.") from None


def _lists_of_records(document: Any, depth: int = 0) -> Iterator[list[dict[str, Any]]]:
    """Whatever near the top of a document could be the events, each as an object."""
    if isinstance(document, list):
        yield [item for item in document if isinstance(item, dict)]
    elif isinstance(document, dict) and document.get("type") == "Feature":
        yield [document]
    elif isinstance(document, dict) and depth < _DEEPEST_LIST:
        yield from _rows_under_a_header(document)
        yield _columns_as_records(document)
        for item in document.values():
            yield from _lists_of_records(item, depth + 1)


def _rows_under_a_header(document: dict[str, Any]) -> Iterator[list[dict[str, Any]]]:
    """As in ``{"header": ["time", "mag"], "body": [["2016-08-24", 6.0]]}``, under any keys."""
    lists = [item for item in document.values() if isinstance(item, list) and item]
    bodies = [item for item in lists if all(isinstance(row, list) for row in item)]
    for body in bodies:
        headers = [item[0] if len(item) == 1 and item in bodies else item for item in lists]
        for header in [*headers, body[0]]:
            if len(header) == len(body[-1]) <= limits.MAX_COLUMNS and header is not body[-1]:
                names = [*map(_field_name, header)]
                if all(names) and not any(map(is_value, names)):
                    rows = [row for row in body if row is not header]
                    names = unique_headings(names)
                    yield [dict(zip(names, row, strict=False)) for row in rows]
                    break


def _field_name(field: Any) -> str:
    if isinstance(field, dict):
        field = next((field[key] for key in ("name", "label", "title", "id") if key in field), "")
    return field.strip() if isinstance(field, str) else ""


def _columns_as_records(document: dict[str, Any]) -> list[dict[str, Any]]:
    """As in ``{"time": [...], "mag": [...]}``, or with objects by row number as pandas writes."""
    columns = {
        name: dict(enumerate(cells)) if isinstance(cells, list) else cells
        for name, cells in document.items()
        if isinstance(cells, list | dict)
    }
    if count_known(columns) < 2:
        return []
    rows = max(columns.values(), key=len)
    columns = {name: cells for name, cells in columns.items() if cells.keys() == rows.keys()}
    limits.check_rows(len(rows), len(columns))
    return [{name: cells[row] for name, cells in columns.items()} for row in rows]


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A feature's properties, with its id and its point where they do not repeat them."""
    if not isinstance(record.get("properties"), dict):
        return _unnested(record)
    flat = {"id": record.get("id"), **record["properties"]}
    geometry = record.get("geometry")
    point = geometry.get("coordinates") if isinstance(geometry, dict) else None
    roles = {understand(key).role for key in flat}
    if isinstance(point, list):
        flat |= {
            axis: value for axis, value in zip(_AXES, point, strict=False) if axis not in roles
        }
    time = flat.get("time")
    if "magType" in flat and isinstance(time, int) and abs(time) < 1e14:
        # ComCat counts milliseconds, which for dates near 1970 could pass for seconds.
        flat["time"] = f"{np.datetime64(time, 'ms')}Z"
    return flat


def _unnested(record: dict[str, Any]) -> dict[str, Any]:
    """
    >>> from catalogfill_widgets.io.formats.objects import _unnested
    >>> _unnested({"id": 1, "magnitude": {"value": 3.1}})
    {'id': 1, 'magnitude.value': 3.1}
    """
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            flat[key] = value
    return flat


def _text(value: Any) -> str:
    text = "" if value is None or isinstance(value, dict | list) else str(value)
    limits.check_length(len(text), "A value")
    return text


def read_parquet(source: Source) -> Table | None:
    """Parquet, as pandas, Polars, R and GeoPandas write it."""
    if not source.data.startswith(b"PAR1"):
        return None
    try:
        from pyarrow import ArrowException, BufferReader, parquet
    except ImportError:
        raise CatalogError(
            "Reading Parquet needs pyarrow. Install it with: pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(BufferReader(source.data))
        about = file.metadata
        limits.check_rows(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        frame = file.read().to_pandas()
    except CatalogError:
        raise
    except (ArrowException, OSError, LookupError, TypeError, ValueError) as error:
        raise CatalogError(f"The Parquet file is damaged ({error}). Save it again.") from None
    if frame.empty:
        raise NoEvents("The file holds no rows of events. Check that the export worked.")
    return from_dataframe(frame)


def from_dataframe(frame: pd.DataFrame) -> Table:
    if frame.empty:
        raise CatalogError("The DataFrame is empty. Give it a row for each event.")
    limits.check_rows(*frame.shape)
    labelled = not all(isinstance(name, int | np.integer) for name in frame.columns)
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("time")
    if isinstance(frame.index, pd.DatetimeIndex) or understand(str(frame.index.name)).role:
        frame = frame.reset_index(allow_duplicates=True)
    headings = unique_headings(str(name).strip() if labelled else "" for name in frame.columns)
    columns = {heading: _column(frame.iloc[:, at]) for at, heading in enumerate(headings)}
    return Table(columns, np.arange(len(frame)), labelled, row_word="row")


def _column(series: pd.Series) -> Column:
    if series.dtype.kind == "m":
        return (series / pd.Timedelta(days=1)).to_numpy(float)
    if series.dtype == np.float32:
        # Through its shortest decimal, so that 2.3 does not become 2.2999999523.
        return series.to_numpy().astype(str).astype(float)
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
        return series.to_numpy()
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        text = np.char.add(np.datetime_as_string(series.dt.tz_convert(None).to_numpy()), "Z")
    elif series.dtype.kind == "M":
        text = np.datetime_as_string(series.to_numpy())
    else:
        text = series.to_numpy(object)
    return text_column(map(str, np.where(series.isna(), "", text)))

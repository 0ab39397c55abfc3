"""Text split into rows of cells, at the separator that fits it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import CatalogError
from .. import limits
from ..cells.headings import count_known
from ..cells.values import is_value
from ..source import Source
from ..table import Column, Table, text_column
from .grid import SAMPLE_ROWS, TOO_FEW_CELLS, Rows, is_comment, to_table

_SPACES = " "
_SEPARATORS = ("\t", "|", ";", ",", _SPACES)
_SAMPLE_LINES = 60
_LONG_TABLE = 2000
_END = 200
_LONGEST_LINE = 5000
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_delimited(source: Source) -> Table:
    """Read any table of separated values."""
    separator = _find_separator(source.lines)
    # Split into cells, a line takes many times its memory, so the long ones are counted first.
    if long_lines := [line for line in source.lines if len(line) > _LONGEST_LINE]:
        marks = None if separator == _SPACES else separator
        limits.check_rows(len(long_lines), len(max(long_lines, key=len).split(marks)))
    table = _read_long(source.lines, separator) if len(source.lines) > _LONG_TABLE else None
    return _read_lines(source.lines, separator) if table is None else table


def _read_lines(lines: list[str], separator: str) -> Table:
    rows, numbers = _split(lines, separator)
    return to_table(rows, numbers, separator=separator, text_lines=lines)


def _read_long(lines: list[str], separator: str) -> Table | None:
    """Look closely at the two ends only, where titles and footers are, if the rest is plain."""
    head, middle, tail = lines[:SAMPLE_ROWS], lines[SAMPLE_ROWS:-_END], lines[-_END:]
    if "".join(head).count('"') % 2:
        return None
    try:
        ends = _read_lines(head + tail, separator)
    except CatalogError:
        return None
    width = len(ends.columns)
    last = [cell.strip() for cell in _split_line(head[-1], separator)]
    rows = np.flatnonzero(ends.lines == SAMPLE_ROWS)
    is_plain = len(rows) > 0 and last == [cells[rows[0]] for cells in ends.columns.values()]
    # Short rows among the last lines would be reported under wrong numbers.
    is_plain &= not any(TOO_FEW_CELLS in note for note in ends.notes)
    if not is_plain or (bulk := _plain_rows(middle, separator, width)) is None:
        return None
    cut = np.searchsorted(ends.lines, SAMPLE_ROWS, side="right")
    columns = {
        heading: np.concatenate([cells[:cut], between, cells[cut:]])
        for (heading, cells), between in zip(ends.columns.items(), bulk, strict=True)
    }
    between = SAMPLE_ROWS + 1 + np.arange(len(middle))
    numbers = np.concatenate([ends.lines[:cut], between, ends.lines[cut:] + len(middle)])
    return replace(ends, columns=columns, lines=numbers)


def _find_separator(lines: list[str]) -> str:
    """The separator that leaves the most digits in cells that are whole numbers or dates.

    >>> from catalogfill_widgets.io.formats.delimited import _find_separator
    >>> _find_separator(["1,5;2,5"]), _find_separator(["1,5 2,5"]), _find_separator(["1.5, 2.5"])
    (';', ' ', ',')
    """
    body = [line[:_LONGEST_LINE] for line in lines[:SAMPLE_ROWS] if not is_comment([line])]
    body = [line for line in body if re.search(r"\d", line)][-_SAMPLE_LINES:]
    for mark in _SEPARATORS[:-1]:
        if _has_header(lines[:_SAMPLE_LINES], body, mark):
            return mark
    cells = {mark: _cells_of(body, mark) for mark in _SEPARATORS}
    scores = {mark: _count_digits(filter(is_value, cells[mark])) for mark in _SEPARATORS}
    # Tabs may only pad columns that spaces also separate.
    if 0 < scores["\t"] < scores[_SPACES] and all(map(is_value, cells[_SPACES])):
        return _SPACES
    # Commas and spaces also occur within cells, so the other marks need less evidence.
    for mark in _SEPARATORS[:3]:
        if scores[mark] > max(scores.values()) / 2:
            return mark
    return "," if scores[","] >= scores[_SPACES] else _SPACES


def _has_header(top: list[str], body: list[str], separator: str) -> bool:
    """Whether a line splits into known headings, and into as many cells as most rows do."""
    widths = Counter(len(_split_line(line, separator)) for line in body)
    rows = (_split_line(line[:_LONGEST_LINE], separator) for line in top if separator in line)
    return any(
        widths[len(row)] > len(body) / 2 and not is_comment(row) and count_known(row) >= 2
        for row in rows
    )


def _cells_of(lines: list[str], separator: str) -> list[str]:
    rows = (_split_line(line, separator) for line in lines)
    return [cell for row in rows if len(row) > 1 for cell in row]


def _count_digits(cells: Iterable[str]) -> int:
    return sum(map(str.isdigit, "".join(cells)))


def _split(lines: list[str], separator: str) -> tuple[Rows, list[int]]:
    """The rows that are not empty, and the line on which each ends."""
    numbers: Iterable[int] = range(1, len(lines) + 1)
    try:
        if separator == _SPACES:
            rows = [_split_line(line, separator) for line in lines]
        else:
            rows, numbers = _split_quoted(lines, separator)
    except csv.Error:
        # A stray quote must not swallow the lines after it.
        rows = [_split_line(line, separator) for line in lines]
    kept = [number for number, row in zip(numbers, rows, strict=True) if any(row)]
    return list(filter(any, rows)), kept


def _split_quoted(lines: list[str], separator: str) -> tuple[Rows, list[int]]:
    # A quote in a comment opens nothing.
    ended = (line.replace('"', "") if line[:1] == "#" else line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    rows, numbers = [], []
    for row in reader:
        rows.append(row)
        numbers.append(reader.line_num)
    return rows, numbers


def _split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == _SPACES else separator)
    if separator == _SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


_COMMENT = re.compile(r"\n[ \t\"]*[#%!/`]")


def _plain_rows(lines: list[str], separator: str, width: int) -> list[Column] | None:
    """The columns of lines that each hold ``width`` cells, or None if any needs a closer look."""
    limits.check_rows(len(lines), width)
    text = "\n".join(["", *lines])
    if _COMMENT.search(text):
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(text[1:].encode()),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if frame.shape != (len(lines), width):
        return None
    columns = [text_column(frame[position].to_numpy()) for position in range(width)]
    # pandas pads a short row without saying so.
    if separator == " ":
        return columns if (columns[-1] != "").all() else None
    quoted = sum("".join(column).count(separator) for column in columns) if '"' in text else 0
    return columns if text.count(separator) - quoted == len(lines) * (width - 1) else None

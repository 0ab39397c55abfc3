"""Agencies' formats with one record a line, most of them in columns of fixed width."""

import re
from collections.abc import Mapping

import numpy as np

from ...arrays import Floats
from ..cells.values import to_numbers
from ..source import Source
from ..table import Column, Table, counted, text_column


def _matching_lines(
    source: Source, record: re.Pattern[str], ignored: str = r"\s*(#|$)"
) -> tuple[list[str], list[int]]:
    """The records and their line numbers. Other lines among them are counted in the report."""
    numbers = [number for number, line in enumerate(source.lines, 1) if record.match(line)]
    others = sorted(set(range(numbers[0], len(source.lines) + 1)) - set(numbers))
    if skipped := [number for number in others if not re.match(ignored, source.lines[number - 1])]:
        count = counted(len(skipped), "line")
        source.notes.append(f"Skipped {count} not in the format (first at line {skipped[0]}).")
    return [source.lines[number - 1] for number in numbers], numbers


def _holds_records(source: Source, record: re.Pattern[str]) -> bool:
    """Whether any of the first lines is such a record."""
    return any(map(record.match, source.head.split("\n")[:50]))


def _cut(records: list[str], spans: Mapping[str, tuple[int, int]]) -> dict[str, Column]:
    """A column of text for each span of characters."""
    return {
        name: text_column(record[start:end] for record in records)
        for name, (start, end) in spans.items()
    }


_JMA_RECORD = re.compile(r"[A-Z](1[89]|20)\d\d[01 ]\d[0-3 ]\d[\d ]{12}[-\d ]{3}[\d ]{8}[-\d ]{4}")
_JMA_SPANS = {
    "year": (1, 5),
    "month": (5, 7),
    "day": (7, 9),
    "hour": (9, 11),
    "minute": (11, 13),
    "magnitude_type": (54, 55),
}
# Fields with two implied decimals, in which a trailing blank is a zero.
_JMA_HUNDREDTHS = {
    "second": (13, 17),
    "latitude_minutes": (24, 28),
    "longitude_minutes": (36, 40),
    "depth": (44, 49),
}
_JMA_DEGREES = {"latitude": (21, 24), "longitude": (32, 36)}
# Magnitudes are in tenths. -1 to -9 are below zero, and A0, B0 and C0 are -1.0, -2.0 and -3.0.
_NEGATIVE_TENS = str.maketrans({"A": "-1", "B": "-2", "C": "-3"})
_JMA_EVENT_TYPES = {
    "1": "earthquake",
    "2": "earthquake",
    "3": "artificial event",
    "4": "eruption or other event",
    "5": "low-frequency earthquake",
}
_STATION_COUNT_AND_FLAG = re.compile(r"\s+\d*[A-Za-z]?\s*$")


def read_jma(source: Source) -> Table | None:
    """The 96-byte hypocentre records of the Japan Meteorological Agency, in Japan Standard Time."""
    if not _holds_records(source, _JMA_RECORD):
        return None
    # In an intensity file, the lines that start with a digit are stations.
    records, lines = _matching_lines(source, re.compile(r"[A-Z]\d{4}"), ignored=r"[\d#]|\s*$")
    records = [record.ljust(96) for record in records]
    columns = _cut(records, _JMA_SPANS)
    columns |= {name: _hundredths(records, *span) for name, span in _JMA_HUNDREDTHS.items()}
    for name, (start, end) in _JMA_DEGREES.items():
        columns[name] = text_column(record[start:end].replace(" ", "") for record in records)
    tenths = text_column(record[52:54].translate(_NEGATIVE_TENS) for record in records)
    columns["magnitude"] = to_numbers(tenths) / 10
    columns["event_type"] = text_column(_JMA_EVENT_TYPES.get(record[60], "") for record in records)
    columns["place"] = text_column(
        _STATION_COUNT_AND_FLAG.sub("", r[68:].rstrip()) for r in records
    )
    return Table.of_roles(columns, lines, timezone="+09:00")


def _hundredths(records: list[str], start: int, end: int) -> Floats:
    fields = [record[start:end] for record in records]
    values = to_numbers(text_column(field.lstrip().replace(" ", "0") for field in fields))
    return np.round(values / 100, 2)


_SCSN_RECORD = re.compile(
    r"\d{4} [ \d]\d [ \d]\d  [ \d]\d [ \d]\d [ \d]\d\.\d\d [- \d]{3} [ \d]\d\.\d\d[- \d]{4} "
    r"[ \d]\d\.\d\d [A-Z ][- ][- \d]\.\d"
)
_SCSN_SPANS = {
    "year": (0, 4),
    "month": (5, 7),
    "day": (8, 10),
    "hour": (12, 14),
    "minute": (15, 17),
    "second": (18, 23),
    "latitude": (24, 27),
    "latitude_minutes": (27, 33),
    "longitude": (33, 37),
    "longitude_minutes": (37, 43),
    "quality": (44, 45),
    "magnitude": (45, 49),
    "depth": (50, 59),
    "phases": (59, 62),
    "rms": (62, 71),
    "event_id": (71, 90),
}


def read_scsn(source: Source) -> Table | None:
    """The fixed-width format of the Southern California Seismic Network."""
    if not _holds_records(source, _SCSN_RECORD):
        return None
    records, lines = _matching_lines(source, re.compile(r"\d{4} "))
    return Table.of_roles(_cut(records, _SCSN_SPANS), lines, timezone="UTC")


_NOA_RECORD = re.compile(r"\s*\d{4}\s+[A-Z]{3}(\s+\d\d?){3}(\s+-?[\d.]+){5}\s*$")
_NOA_HEADER = re.compile(r"\s*DATE\s+TIME\s+LAT\.?\s+LONG?\.?\s+DEPTH\s+MAG")
_NOA_NAMES = (
    *("year", "month", "day", "hour", "minute", "second"),
    *("latitude", "longitude", "depth", "magnitude"),
)


def read_noa(source: Source) -> Table | None:
    """The yearly listings of the National Observatory of Athens: ``2020 JAN 1 00 12 34.5 ...``."""
    if not (_holds_records(source, _NOA_HEADER) and _holds_records(source, _NOA_RECORD)):
        return None
    records, lines = _matching_lines(source, _NOA_RECORD)
    columns = zip(*map(str.split, records), strict=True)
    return Table.of_roles(dict(zip(_NOA_NAMES, columns, strict=True)), lines, timezone="UTC")


_ISC_HEADER = re.compile(
    r"^\s*EVENTID *, *(TYPE *, *)?AUTHOR *, *DATE *, *TIME.*DEPFIX", re.MULTILINE
)
_ISC_RECORD = re.compile(r"\s*\d+ *,([^,]*,){1,2} *\d{4}-\d\d-\d\d *,")
_ISC_NAMES = (
    *("event_id", "event_type", "author", "date", "clock", "latitude", "longitude", "depth"),
    *("depth_fixed", "magnitude_author", "magnitude_type", "magnitude"),
)


def read_isc(source: Source) -> Table | None:
    """The ISC Bulletin's CSV, whose rows run on with an author, type and value a magnitude."""
    header = _ISC_HEADER.search(source.head) if "DEPFIX" in source.head else None
    if header is None or not _holds_records(source, _ISC_RECORD):
        return None
    names = [name for name in _ISC_NAMES if header[1] or name != "event_type"]
    records, lines = _matching_lines(source, _ISC_RECORD, ignored=r"(?!\s*\d)")
    rows = [(record + "," * len(names)).split(",")[: len(names)] for record in records]
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    note = "Read as an ISC listing, taking the first magnitude of each event."
    return Table.of_roles(columns, lines, timezone="UTC", notes=(note,))

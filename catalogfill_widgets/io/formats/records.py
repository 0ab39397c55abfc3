"""Agencies' formats with one record a line, most of them in columns of fixed width."""

import re
from collections.abc import Mapping

import numpy as np

from ...arrays import Floats
from ...wording import counted
from ..cells.values import to_numbers
from ..source import Source
from ..table import Column, Table, text_column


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
    columns |= {name: _implied(records, *span) for name, span in _JMA_HUNDREDTHS.items()}
    for name, (start, end) in _JMA_DEGREES.items():
        columns[name] = text_column(record[start:end].replace(" ", "") for record in records)
    tenths = text_column(record[52:54].translate(_NEGATIVE_TENS) for record in records)
    columns["magnitude"] = to_numbers(tenths) / 10
    columns["event_type"] = text_column(_JMA_EVENT_TYPES.get(record[60], "") for record in records)
    columns["place"] = text_column(
        _STATION_COUNT_AND_FLAG.sub("", r[68:].rstrip()) for r in records
    )
    return Table.of_roles(columns, lines, timezone="+09:00")


def _implied(records: list[str], start: int, end: int, decimals: int = 2) -> Floats:
    """Numbers as Fortran reads them: a missing point is implied, and a trailing blank is a zero."""
    fields = [record[start:end].lstrip() for record in records]
    values = to_numbers(text_column(field.replace(" ", "0") for field in fields))
    has_point = np.array(["." in field for field in fields])
    return np.where(has_point, values, np.round(values / 10**decimals, decimals))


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
    rows = [_with_own_magnitude(record.split(","), names) for record in records]
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    note = "Read as an ISC listing, with a magnitude by each origin's author, or else the first."
    return Table.of_roles(columns, lines, timezone="UTC", notes=(note,))


def _with_own_magnitude(cells: list[str], names: list[str]) -> list[str]:
    first, author = names.index("magnitude_author"), cells[names.index("author")].strip()
    own = (at for at in range(first, len(cells) - 2, 3) if cells[at].strip() == author)
    at = next(own, first)
    return (cells[:first] + cells[at : at + 3] + [""] * len(names))[: len(names)]


_HYPO_MINUTE = r"[ 01]\d[ 0-3]\d{}[ 0-2][ \d][ 0-5]\d"
_HYPO71_RECORD = re.compile(
    rf" ?(?P<year>(?:1[89]|20)\d\d|[ \d]\d){_HYPO_MINUTE.format(' ')}[- \d]{{3}}\.\d\d"
    r"[ \d]{3}[- NS][ \d]{2}\.\d\d[ \d]{4}[- EW][ \d]{2}\.\d\d"
)
# HYPOELLIPSE's records begin in the same way, but have a slash in column 83 and other magnitudes.
_HYPOINVERSE_RECORD = re.compile(
    rf"(?!.{{82}}[/\\])(?P<year>(?:1[89]|20)\d\d|[ \d]\d){_HYPO_MINUTE.format('')}[- \d]{{3}}\d"
    r"[ \d]\d[ NS][ \d]{3}\d[ \d]{2}\d[ EW][ \d]{3}\d[- \d]{4}\d[- \d]{5}"
)
# Counted from the end of the year: the first character, the one after the last, and the decimals.
_HYPO71_NUMBERS = {
    **{"month": (0, 2, 0), "day": (2, 4, 0), "hour": (5, 7, 0), "minute": (7, 9, 0)},
    **{"second": (9, 15, 2), "latitude": (15, 18, 0), "latitude_minutes": (19, 24, 2)},
    **{"longitude": (24, 28, 0), "longitude_minutes": (29, 34, 2), "depth": (35, 41, 2)},
    "magnitude": (43, 48, 2),
}
_HYPOINVERSE_NUMBERS = {
    **{"month": (0, 2, 0), "day": (2, 4, 0), "hour": (4, 6, 0), "minute": (6, 8, 0)},
    **{"second": (8, 12, 2), "latitude": (12, 14, 0), "latitude_minutes": (15, 19, 2)},
    **{"longitude": (19, 22, 0), "longitude_minutes": (23, 27, 2), "depth": (27, 32, 2)},
}
_HYPOINVERSE_2000 = {
    **{"preferred magnitude": (143, 146, 2), "external magnitude": (119, 122, 2)},
    **{"duration magnitude": (66, 69, 2), "amplitude magnitude": (32, 35, 2)},
    "event_id": (132, 142, 0),
}
_HYPOINVERSE_BEFORE_2000 = {
    **{"preferred magnitude": (137, 140, 2), "external magnitude": (113, 116, 2)},
    **{"duration magnitude": (65, 67, 1), "amplitude magnitude": (32, 34, 1)},
    "event_id": (126, 136, 0),
}
_TYPED = ("preferred magnitude", "external magnitude")


def read_hypo71(source: Source) -> Table | None:
    """The summary of HYPO71, with years of two digits or of four. HYPOINVERSE also writes it."""
    if not _holds_records(source, _HYPO71_RECORD):
        return None
    records, lines = _matching_lines(source, _HYPO71_RECORD, ignored=r"\s*(#|$|DATE)")
    return _summary("HYPO71", source, _HYPO71_RECORD, records, lines, _HYPO71_NUMBERS)


def read_hypoinverse(source: Source) -> Table | None:
    """The summary of HYPOINVERSE, also within an archive, where other lines are of stations."""
    if not _holds_records(source, _HYPOINVERSE_RECORD):
        return None
    records, lines = _matching_lines(source, _HYPOINVERSE_RECORD, ignored=r"(?![ \d]{8}\d)| {8}")
    first = _HYPOINVERSE_RECORD.match(records[0])
    ending = _HYPOINVERSE_2000 if first and len(first["year"]) == 4 else _HYPOINVERSE_BEFORE_2000
    numbers = _HYPOINVERSE_NUMBERS | ending
    table = _summary("HYPOINVERSE", source, _HYPOINVERSE_RECORD, records, lines, numbers)
    # It writes 0 for a magnitude that it lacks. A real one has its type in the column before.
    for name in filter(lambda name: name.endswith("magnitude"), ending):
        at = ending[name][0] + (4 if ending is _HYPOINVERSE_2000 else 2) - 1
        has_type = [name in _TYPED and record[at : at + 1].isalpha() for record in records]
        table.columns[name][(table.columns[name] == 0) & ~np.array(has_type)] = np.nan
    return table


def _summary(
    program: str,
    source: Source,
    record: re.Pattern[str],
    records: list[str],
    lines: list[int],
    numbers: Mapping[str, tuple[int, int, int]],
) -> Table:
    """Degrees have no sign. They are north and west, unless a letter or the header says not."""
    matches = [match for match in map(record.match, records) if match]
    rests = [match.string[match.end("year") :].replace("*", " ").ljust(150) for match in matches]
    columns = {"year": to_numbers(text_column(match["year"] for match in matches))}
    columns |= {name: _implied(rests, *field) for name, field in numbers.items()}
    notes = [f"Read as a {program} summary."]
    above = "\n".join(source.lines[: lines[0] - 1])
    for name, usual, other in (("latitude", "N", "S"), ("longitude", "W", "E")):
        unmarked = other if re.search(rf"(?i)\b{name[:3]}G?\W+{other}\b", above) else usual
        marks = np.array([rest[numbers[name][1]] for rest in rests])
        sides = np.where(np.isin(marks, (usual, other)), marks, unmarked)
        angles = columns[name] + columns.pop(f"{name}_minutes") / 60
        columns[name] = np.where(np.isin(sides, ("S", "W")), -angles, angles)
        if unmarked == "W" and (marks != sides).any():
            notes.append("Longitudes with no letter are west, as the format defines them.")
    return Table(columns, np.array(lines), title=above[:10_000], notes=tuple(notes))

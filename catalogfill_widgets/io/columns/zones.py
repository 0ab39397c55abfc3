"""The zone of a table's times: by the user, the format, a heading, a title, or the agency."""

import re
from datetime import UTC, timedelta, tzinfo
from typing import NamedTuple, NoReturn
from unicodedata import normalize

import numpy as np

from ...arrays import Mask
from ...errors import CatalogError
from ..cells.dates import Parts, to_zone
from ..cells.headings import plain, speaks_of_local_time, understand, zones_in
from ..roles import Reading
from ..table import Question, Table, sample

_ZONE_HEADINGS = ("tz", "timezone", "utcoffset", "gmtoffset")
_UTC_SPELLINGS = frozenset(("utc", "gmt", "ut", "z", "0", "0.0", "+00:00"))
# The zone of a time in a title, such as that of the export, need not be the zone of the events.
_OWN_TIME = re.compile(
    r"\d:\d\d[\d:.]*\s*(?:[ap]m\s*)?\(?[a-z]+(?:\s?[-+]\d[\d:]*)?"
    r"|\b(?:exported|created|generated|updated|downloaded)\b.*?(?=\btimes\b|[.;] |\n|$)",
    re.IGNORECASE,
)


class _Agency(NamedTuple):
    name: str
    zone: str
    #: Headings that its lists have, without units.
    headings: str
    #: What many cells of one column hold, where the headings could be anyone's.
    cell: str = ""


#: Those that list events in local time without saying so.
_AGENCIES = (
    _Agency("CENC (China)", "+08:00", "发震时刻 参考位置"),
    _Agency("CENC (China)", "+08:00", "发震时间 参考位置"),
    _Agency("CENC (China)", "+08:00", "otime epilat locationc"),
    _Agency("CWA (Taiwan)", "+08:00", "地震時間 規模"),
    _Agency("JMA (Japan)", "+09:00", "地震の発生日 地震の発生時刻"),
    _Agency("KMA (Korea)", "+09:00", "발생시각 규모"),
    # The same lists with translated headings, by how each agency names a place.
    _Agency("KMA (Korea)", "+09:00", "", r".*[동서남북]쪽 ?\d+ ?km ?(지역|해역)"),
    _Agency("CWA (Taiwan)", "+08:00", "", r".*政府[東南西北偏]+方 ?[\d.]+ ?公里"),
    _Agency("JMA (Japan)", "+09:00", "", r"\w+(県\w*(地方|[東西南北中]部|沖)|半島沖|近海)$"),
    _Agency("CENC (China)", "+08:00", "", r"(四川|云南|新疆|西藏|青海|甘肃|台湾)\w+[县市区域]$"),
    _Agency("PHIVOLCS (Philippines)", "+08:00", "", r"\d{3}\s*km\s+[NS]\s*\d+\D{1,4}[EW]\s+of\b"),
    _Agency(
        "INPRES (Argentina)",
        "America/Argentina/Buenos_Aires",
        "fecha hora provincia",
        r"(?i)(san juan|jujuy|salta|mendoza|catamarca)$",
    ),
)


def zone_of_times(reading: Reading, role: str, parts: Parts, unmarked: Mask) -> tzinfo | None:
    """The zone of the times that state none, or None where UTC has to be assumed."""
    roles = [name for name in ("clock", "hour", role) if name in reading.roles]
    headings = [heading for name in roles for heading in reading.headings(name)]
    stated = (reading.timezone, reading.table.timezone, *(understand(h).zone for h in headings))
    if (known := next((zone for zone in stated if zone is not None), None)) is not None:
        zone = to_zone(known)
        if zone.utcoffset(None) != timedelta(0):
            reading.notes.append(f"Times were converted from {zone} to UTC.")
        return zone

    title = _OWN_TIME.sub(" ", reading.table.title)
    in_title = zones_in(title)
    if len(in_title) == 1 and in_title != ["UTC"]:
        return _inferred(in_title[0], "as the text around the table says", reading)
    if not in_title and (agency := _agency_of(reading.table)):
        return _inferred(agency.zone, f"since the list looks like those of {agency.name}", reading)
    _refuse_if_local(reading, headings, parts, unmarked)
    if in_title == ["UTC"]:
        return UTC
    if speaks_of_local_time(title) and "UTC" not in in_title:
        _ask("The text around the table says that times are local.", *in_title)
    finding = "The text around the table names several zones, and times" if in_title else ""
    finding = f"{finding or 'Times state no zone and'} were taken as UTC."
    reading.notes.append(_question(finding, "If local, give timezone=.", *in_title))
    return None


def _inferred(name: str, reason: str, reading: Reading) -> tzinfo:
    zone = to_zone(name)
    finding = f"Times were converted from {zone} to UTC, {reason}."
    reading.notes.append(_question(finding, "If that is wrong, give timezone=.", name))
    return zone


def _agency_of(table: Table) -> _Agency | None:
    keys = {understand(h).key for h in (*table.columns, *table.renamed.values())}
    text = [sample(column)[:50] for column in table.columns.values() if column.dtype == object]
    for agency in _AGENCIES:
        if set(plain(agency.headings).split()) <= keys and any(
            sum(bool(re.match(agency.cell, normalize("NFC", cell))) for cell in cells)
            > len(cells) / 4
            for cells in text
        ):
            return agency
    return None


def _refuse_if_local(reading: Reading, headings: list[str], parts: Parts, unmarked: Mask) -> None:
    table = reading.table
    for heading in headings:
        if understand(heading).is_local:
            _ask(f"The column {heading!r} is in local time.")
    for heading, column in table.columns.items():
        if understand(heading).key in _ZONE_HEADINGS:
            cells = sorted({str(cell) for cell in sample(column)})
            if {cell.lower() for cell in cells} - _UTC_SPELLINGS:
                likely = zones_in(f"time {' '.join(cells)}")
                _ask(f"The column {heading!r} names a zone other than UTC.", *likely)
    if (shared := parts["local"] == 1).any():
        _ask(f"Several zones share the abbreviation at {table.first(shared, headings[0])}.")
    if np.nan_to_num(parts["offset"]).any():
        where = table.first(unmarked, headings[0])
        _ask(f"Some times state an offset from UTC, but not the one at {where}.")


def _ask(finding: str, *likely: str) -> NoReturn:
    way_out = "Give the zone, as in timezone='Asia/Tokyo' or timezone='+09:00'."
    raise CatalogError(_question(finding, way_out, *likely))


def _question(finding: str, way_out: str, *likely: str) -> Question:
    choices = {str(to_zone(zone)): zone for zone in (*likely, "UTC")}
    return Question.asking(finding, way_out, "Which zone are the times in?", "timezone", choices)

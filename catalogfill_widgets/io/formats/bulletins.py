"""Events with several origins and magnitudes: QuakeML, and the bulletins that ObsPy reads."""

import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, iterparse

from ...errors import CatalogError
from ...wording import counted
from .. import limits
from ..cells.values import to_numbers
from ..source import Source
from ..table import NoEvents, Table, text_column

#: The namespace of the user's own columns.
NAMESPACE = "urn:catalogfill:columns"
#: What goes before an event id that is not a resource identifier, and before a made-up one.
OWN_ID = "smi:local/event/"
NO_ID = "smi:local/unnamed/"

_FIELDS = ("event_id", "time", "longitude", "latitude", "depth", "magnitude")
# How an event's magnitude was chosen where none is marked as preferred, and what to say of it.
_CHOICE = "catalogfill: choice of magnitude"
_CHOICES = {
    "own": "the first of the origin's own agency",
    "first": "the first listed, which may be of another agency than the origin",
}


class _Magnitude(NamedTuple):
    id: str
    origin_id: str
    agency: str
    value: str
    scale: str


def _magnitude_fields(
    magnitudes: list[_Magnitude], preferred_id: str, origin_id: str, agency: str
) -> dict[str, str]:
    """The preferred magnitude, or else one that goes with the origin. Agencies' scales differ."""
    magnitudes = [one for one in magnitudes if one.value]
    preferred = [one for one in magnitudes if preferred_id and one.id == preferred_id]
    own = [one for one in magnitudes if origin_id and one.origin_id == origin_id]
    own += [one for one in magnitudes if agency and one.agency == agency]
    if not magnitudes:
        return {}
    best = (preferred or own or magnitudes)[0]
    is_foreign = not own and bool(agency and best.agency)
    is_open = not preferred and (len(magnitudes) > 1 or is_foreign)
    choice = ("own" if own else "first") if is_open else ""
    return {"magnitude": best.value, "magnitude_type": best.scale, _CHOICE: choice}


def read_quakeml(source: Source) -> Table | None:
    """QuakeML, one event at a time."""
    if not source.head.lstrip().startswith("<"):
        return None
    if not re.search(r"<(\w+:)?(quakeml|eventParameters)\b", source.head):
        if "DEPFIX" in source.head:
            return None
        raise CatalogError(
            "The file is a web page, or XML that is not QuakeML. Download the catalog itself, "
            "as CSV, text or QuakeML."
        )
    events = []
    for element in closed_elements(source.text, "event"):
        events.append(_quakeml_event(element))
        limits.check_rows(len(events))
    return _events_table(events)


def _events_table(events: list[dict[str, str]]) -> Table:
    """A table of events in QuakeML's terms, where times are UTC and depths are metres."""
    if not events:
        raise NoEvents("The catalog holds no events. Check the query or the export.")
    choices = Counter(event.pop(_CHOICE, "") for event in events)
    notes = tuple(
        f"No magnitude is marked as preferred for {counted(choices[choice], 'event')}. Took {how}."
        for choice, how in _CHOICES.items()
        if choices[choice]
    )
    names = dict.fromkeys([*_FIELDS, *(name for event in events for name in event)])
    limits.check_rows(len(events), len(names))
    columns = {name: text_column(event.get(name, "") for event in events) for name in names}
    columns["depth"] = (to_numbers(columns["depth"]) / 1000).round(9)
    columns["event_id"] = text_column(map(_plain_id, columns["event_id"]))
    lines = range(1, len(events) + 1)
    table = Table.of_roles(columns, lines, timezone="UTC", notes=notes, row_word="event")
    # A user's column may be named like a role without having it.
    for name in set(table.roles) - {*_FIELDS, "event_type", "magnitude_type"}:
        del table.roles[name]
    return table


def _plain_id(identifier: str) -> str:
    if identifier.startswith(OWN_ID):
        return unquote(identifier.removeprefix(OWN_ID).replace("~", "%"))
    return "" if identifier.startswith(NO_ID) else identifier


def _quakeml_event(event: Element) -> dict[str, str]:
    space = event.tag.removesuffix("event")

    def text(element: Element | None, *path: str) -> str:
        for name in path:
            element = None if element is None else element.find(space + name)
        return "" if element is None else (element.text or "").strip()

    def agency(element: Element | None) -> str:
        return text(element, "creationInfo", "agencyID") or text(element, "creationInfo", "author")

    origins, wanted = event.findall(space + "origin"), text(event, "preferredOriginID")
    origin = next(iter([one for one in origins if one.get("publicID") == wanted] or origins), None)
    magnitudes = [
        _Magnitude(
            one.get("publicID", ""),
            text(one, "originID"),
            agency(one),
            text(one, "mag", "value"),
            text(one, "type"),
        )
        for one in event.findall(space + "magnitude")
    ]
    origin_id = "" if origin is None else origin.get("publicID", "")
    preferred_id = text(event, "preferredMagnitudeID")
    magnitude = _magnitude_fields(magnitudes, preferred_id, origin_id, agency(origin))
    own = {cell.get("name", ""): cell.text or "" for cell in event.iter(f"{{{NAMESPACE}}}column")}
    return {
        "event_type": text(event, "type"),
        "magnitude_type": magnitude.pop("magnitude_type", ""),
        "place": text(event, "description", "text"),
        **own,
        **{
            name: text(origin, name, "value") for name in ("time", "longitude", "latitude", "depth")
        },
        "event_id": event.get("publicID", ""),
        **magnitude,
    }


def _refuse_entities(text: str) -> None:
    """Entities can only be declared in a document type, which no catalog needs."""
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise CatalogError(
            "The XML declares a document type or entities, which are never expanded. "
            "Remove the <!DOCTYPE> part."
        )


def closed_elements(text: str, name: str) -> Iterator[Element]:
    """Each element of this name once it is whole. It is emptied when the next is asked for."""
    _refuse_entities(text)
    try:
        for _, element in iterparse(io.StringIO(text.lstrip())):
            if element.tag.rpartition("}")[2] == name:
                yield element
                element.clear()
    except ParseError as error:
        raise CatalogError(f"The XML is damaged ({error}). Download it again.") from None


def import_obspy(purpose: str) -> ModuleType:
    try:
        import obspy
    except ImportError:
        raise CatalogError(f"{purpose} needs ObsPy. Install it with: pip install obspy") from None
    return obspy


def is_obspy_catalog(source: Any) -> bool:
    # Nobody holds such an object unless ObsPy is loaded already.
    events = sys.modules.get("obspy.core.event")
    return isinstance(source, getattr(events, "Catalog", ()))


def from_obspy(catalog: Any) -> Table:
    return _events_table([_obspy_event(event) for event in catalog])


def _obspy_event(event: Any) -> dict[str, str]:
    def text(owner: Any, name: str) -> str:
        value = getattr(owner, name, None)
        return "" if value is None else str(value)

    def agency(owner: Any) -> str:
        made = getattr(owner, "creation_info", None)
        return text(made, "agency_id") or text(made, "author")

    origin = event.preferred_origin() or next(iter(event.origins), None)
    magnitudes = [
        _Magnitude(
            text(one, "resource_id"),
            text(one, "origin_id"),
            agency(one),
            text(one, "mag"),
            text(one, "magnitude_type"),
        )
        for one in event.magnitudes
    ]
    preferred_id, origin_id = text(event, "preferred_magnitude_id"), text(origin, "resource_id")
    return {
        "event_id": text(event, "resource_id"),
        "event_type": text(event, "event_type"),
        **_magnitude_fields(magnitudes, preferred_id, origin_id, agency(origin)),
        "place": text(next(iter(event.event_descriptions), None), "text"),
        **{name: text(origin, name) for name in ("time", "longitude", "latitude", "depth")},
    }


#: ObsPy's name for each format, and a line that only such a file has.
_SIGNATURES = {
    "NDK": r"CENTROID: ",
    "CMTSOLUTION": r"half duration:",
    "IMS10BULLETIN": r"(?i:DATA_TYPE +(BULLETIN|EVENT) +IMS1\.0)",
    "GSE2": r"BEGIN GSE2\.",
    "NORDIC": r" \d{4} [ \d]{4} [ \d]{4} [ \d]\d\.\d.[LRD].{57}1$",
    "NLLOC_HYP": r'NLLOC "',
    "MCHEDR": r"HY\d{8} \d{6}\.",
    "HYPODDPHA": r"# +\d{4}( +\d\d?){4}( +-?\d+\.?\d*){9} *\n\w+ +-?[\d.]+ +-?[\d.]+ +[PS]",
    "FNETMT": r"Origin Time\(UT\)\tLatitude.*mxx",
    "EVT": r"Event ID {15}:",
    "SCML": r"(<\?xml[^>]*>)? *<seiscomp\b",
}
_SIGNATURE_CHARACTERS = 10_000


def read_bulletin(source: Source) -> Table | None:
    """Bulletin formats that ObsPy reads. It is always told the format, so it never tries others."""
    head = source.head[:_SIGNATURE_CHARACTERS]
    for name, signature in _SIGNATURES.items():
        if re.search(f"^{signature}", head, re.MULTILINE):
            return _read_as(name, source)
    return None


def _read_as(name: str, source: Source) -> Table:
    obspy = import_obspy(f"Reading the {name} format")
    if name == "SCML":
        _refuse_entities(source.text)
    # The text is written out again as UTF-8, whatever it declared.
    text = re.sub(r"^\s*<\?xml[^>]*>", "", source.text).strip("\n") + "\n"
    if name == "NDK":
        text = re.sub(r"(?m)^ *\n", "", text)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "bulletin"
        path.write_bytes(text.encode("latin-1" if name == "NORDIC" else "utf-8", "replace"))
        try:
            events = obspy.read_events(str(path), format=name, check_compression=False)
        # ObsPy's readers raise errors of many kinds on a damaged file.
        except Exception as error:
            reason = str(error)[:200] or type(error).__name__
            raise CatalogError(
                f"The file looks like {name}, but ObsPy cannot read it ({reason}). Check that it "
                "is whole, or export the events as CSV or QuakeML."
            ) from error
    source.notes.append(f"Read as {name} by ObsPy, with each event's preferred origin.")
    if name == "NDK" and (lost := text.count(_SIGNATURES[name]) - len(events)):
        source.notes.append(f"Skipped {counted(lost, 'event')} that ObsPy could not read.")
    return from_obspy(events)

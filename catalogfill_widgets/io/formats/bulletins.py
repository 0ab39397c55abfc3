"""Events with several origins and magnitudes: QuakeML, and the bulletins that ObsPy reads."""

import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, iterparse

from ...errors import CatalogError
from .. import limits
from ..cells.values import to_numbers
from ..source import Source
from ..table import NoEvents, Table, counted, text_column

#: The namespace of the user's own columns.
NAMESPACE = "urn:catalogfill:columns"
#: What goes before an event id that is not a resource identifier, and before a made-up one.
OWN_ID = "smi:local/event/"
NO_ID = "smi:local/unnamed/"

_FIELDS = ("event_id", "time", "longitude", "latitude", "depth", "magnitude")


def read_quakeml(source: Source) -> Table | None:
    """QuakeML, one event at a time, with its preferred origin and magnitude."""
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
    names = dict.fromkeys([*_FIELDS, *(name for event in events for name in event)])
    limits.check_rows(len(events), len(names))
    columns = {name: text_column(event.get(name, "") for event in events) for name in names}
    columns["depth"] = (to_numbers(columns["depth"]) / 1000).round(9)
    columns["event_id"] = text_column(map(_plain_id, columns["event_id"]))
    table = Table.of_roles(columns, range(1, len(events) + 1), timezone="UTC", row_word="event")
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

    def preferred(name: str) -> Element | None:
        choices = event.findall(space + name)
        wanted = text(event, f"preferred{name.title()}ID")
        named = [choice for choice in choices if choice.get("publicID") == wanted]
        return next(iter(named or choices), None)

    origin, magnitude = preferred("origin"), preferred("magnitude")
    own = {cell.get("name", ""): cell.text or "" for cell in event.iter(f"{{{NAMESPACE}}}column")}
    return {
        "event_type": text(event, "type"),
        "magnitude_type": text(magnitude, "type"),
        "place": text(event, "description", "text"),
        **own,
        **{
            name: text(origin, name, "value") for name in ("time", "longitude", "latitude", "depth")
        },
        "event_id": event.get("publicID", ""),
        "magnitude": text(magnitude, "mag", "value"),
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
    origin = event.preferred_origin() or next(iter(event.origins), None)
    magnitude = event.preferred_magnitude() or next(iter(event.magnitudes), None)
    fields = {
        "event_id": event.resource_id,
        "event_type": event.event_type,
        "magnitude": getattr(magnitude, "mag", None),
        "magnitude_type": getattr(magnitude, "magnitude_type", None),
        "place": next((description.text for description in event.event_descriptions), None),
        **{
            name: getattr(origin, name, None) for name in ("time", "longitude", "latitude", "depth")
        },
    }
    return {name: "" if value is None else str(value) for name, value in fields.items()}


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
            raise CatalogError(
                f"The file looks like {name}, but ObsPy cannot read it ({str(error)[:200]}). "
                "Download it again."
            ) from error
    source.notes.append(f"Read as {name} by ObsPy, with each preferred origin and magnitude.")
    if name == "NDK" and (lost := text.count(_SIGNATURES[name]) - len(events)):
        source.notes.append(f"Skipped {counted(lost, 'event')} that ObsPy could not read.")
    return from_obspy(events)

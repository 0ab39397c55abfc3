"""IMS 1.0 (ISF) origin and magnitude lines without the event and heading lines that ObsPy needs."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...event_types import standard_type
from ..source import Source
from ..table import Table

_ORIGIN = re.compile(
    r"\d{4}/\d\d/\d\d \d\d:\d\d:\d\d[.\d ]{3}[f ] [ \d.]{5} [ \d.]{5} [- \d]{3}\.[\d ]{4} "
    r"[- \d]{4}\.[\d ]{4}"
)
_MAGNITUDE = re.compile(r"(?:[A-Za-z][\w ]{4}| {5})[<> ][- \d]\d\.\d(?: |$)")
_EVENT = re.compile(r"Event +(\S+)", re.IGNORECASE)
_WHOLE_BULLETIN = (r"DATA_TYPE +BULLETIN +IMS1\.0", r"Event +\S", r" +Date +Time +Err")
#: Agencies' origins of one event lie within this many seconds.
_ONE_EVENT_SECONDS = 60


@dataclass
class _Event:
    line: int
    id: str = ""
    origins: list[str] = field(default_factory=list)
    prime: str = ""
    magnitudes: list[str] = field(default_factory=list)

    def cells(self) -> dict[str, str]:
        """The prime origin, or else the last, with its author's magnitude, or else the first."""
        origin = self.prime or self.origins[-1]
        author = origin[118:127].strip()
        own = [line for line in self.magnitudes if line[20:29].strip() == author]
        magnitude = next(iter(own or self.magnitudes), "")
        code = origin[115:117].strip()
        return {
            "time": origin[:22],
            "latitude": origin[36:44],
            "longitude": origin[45:54],
            "depth": origin[71:76],
            "magnitude": magnitude[6:10],
            "magnitude_type": magnitude[:5],
            "event_id": self.id or origin[128:].strip(),
            "event_type": "" if code == "uk" else standard_type(code),
            "author": author,
        }


def read_ims_lines(source: Source) -> Table | None:
    """The lines as the ISC lists them with headers turned off, or as people cut them out."""
    head = source.head.split("\n")[:200]
    if not (any(map(_ORIGIN.match, head)) and any(map(_MAGNITUDE.match, head))):
        return None
    if all(re.search(f"(?im)^{pattern}", source.head) for pattern in _WHOLE_BULLETIN):
        return None
    events = [_Event(0)]
    for number, line in enumerate(source.lines, 1):
        last = events[-1]
        if named := _EVENT.match(line):
            events.append(_Event(number, named[1]))
        elif _ORIGIN.match(line):
            if not last.line or (last.origins and not _is_same_event(last, line)):
                events.append(_Event(number))
            events[-1].origins.append(line)
        elif "#PRIME" in line and last.origins:
            last.prime = last.origins[-1]
        elif _MAGNITUDE.match(line):
            last.magnitudes.append(line)
    events = [event for event in events if event.origins]
    rows = [event.cells() for event in events]
    note = "Read as IMS 1.0 lines, with each event's prime or last origin and its own magnitude."
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return Table.of_roles(columns, (x.line for x in events), timezone="UTC", notes=(note,))


def _is_same_event(event: _Event, origin: str) -> bool:
    if event.magnitudes or event.id:
        return not event.magnitudes

    def seconds(line: str) -> float:
        hour, minute, second = map(int, line[11:19].split(":"))
        return 3600 * hour + 60 * minute + second

    # One agency gives one origin for an event. The clock may pass midnight between two.
    is_new_author = origin[118:127] not in {line[118:127] for line in event.origins}
    apart = np.abs((seconds(origin) - seconds(event.origins[-1]) + 43_200) % 86_400 - 43_200)
    return bool(is_new_author and apart <= _ONE_EVENT_SECONDS)

"""What the words and codes in a column of event types mean."""

import re

#: The codes of ANSS, SCEDC, the ISC and Kandilli, as the event types of QuakeML.
_CODES = {
    "earthquake": "eq le re ts ke se fe de",
    "quarry blast": "qb",
    "explosion": "ex kh sh kx sx",
    "mining explosion": "km sm",
    "nuclear explosion": "nt kn",
    "rock burst": "kr sr",
    "sonic boom": "sn",
    "landslide": "ls",
}
_MEANINGS = {code: name for name, codes in _CODES.items() for code in codes.split()}
_EARTHQUAKE = re.compile(
    r"((known|suspected|felt|damaging|local|regional|tectonic|natural) )?(earth ?)?quakes?"
    r"|tectonic|natural|sismo|séisme|terremoto|erdbeben|deprem|(天然)?地震"
)
_ARTIFICIAL = re.compile(
    "blast|explosion|quarry|nuclear|sonic|artificial|collapse|slide|rock ?burst|not existing"
)


def standard_type(label: object) -> str:
    """The QuakeML name for a code or another spelling, and else the label in lower case."""
    text = " ".join(str(label).lower().replace("_", " ").split())
    return "earthquake" if _EARTHQUAKE.fullmatch(text) else _MEANINGS.get(text, text)


def is_artificial(label: object) -> bool:
    """Whether a type is that of a blast, a collapse or the like, and not of an earthquake."""
    return bool(_ARTIFICIAL.search(standard_type(label)))

"""What a heading or a title says: a column's role, its unit, its hemisphere and its time zone."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from zoneinfo import available_timezones

from .vocabulary import (
    EAST,
    FILLERS,
    GERMANIC,
    INITIALS,
    NORTH,
    PLACE_ZONES,
    PREFIXES,
    SHARED_ZONES,
    SOUTH,
    SYNONYMS,
    UNITS,
    WEST,
    ZONE_HOURS,
)

_LONGEST_HEADING = 80
# Any exact synonym outranks one that was found by dropping words.
_LOOSE_RANK = 100
_LOOKALIKES = str.maketrans("ı−–º۰۱۲۳۴۵۶۷۸۹๐๑๒๓๔๕๖๗๘๙", "i--°" + "0123456789" * 2)
_BRACKETS = re.compile(r"[(\[{].*?(?:[)\]}]|$)")
_OFFSET = re.compile(
    r"(?:(?:utc|gmt|\but)\s*|\((?=.\d\d:?\d\d\)))([+-])\s*(1[0-4]|0?\d)(?::?([0-5]\d)|(\.\d+))?(?!\d)"
)
_ZONE_NAME = re.compile(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+)+")
_TIME_WORD = re.compile(r"time|date|zone|hora|fecha|heure|\bora\b|zeit|saat|waktu|врем|[時时]")
_TIME_OF_PLACE = re.compile(
    r"([a-z]+)(?: standard| local| mean)? (?:time|saati)|(..)(?:时间|時間|標準時)"
    r"|(?:hora|ora|ωρα)(?: local| oficial)?(?: del?)? (\w+)"
)
_LOCAL_TIME = re.compile(
    r"local(?: standard)? time|hora local"
    r"|times?[:( ]+(?:(?:are|is|in|given|shown) )*local\b(?! (?:mag|earthq|event|net|seism))"
    r"|(?:heure|ora) locale|ortszeit|lokalzeit|yerel saat|waktu setempat|местное|現地時|[当本]地时"
)
# "(Philippine Time)" names a zone, and "(origin time)" does not.
_NAMED_ZONE = re.compile(r"[(\[]([a-z]+)(?: standard| daylight| summer)? time[)\]]")
_NOT_ZONES = FILLERS | {"universal", "greenwich", "date", "unix", "epoch", "centroid", "clock"}
_LOCAL_WORDS = SHARED_ZONES | {"lt", "lokal", "yerel", "setempat"}
_ZONE_WORDS = _LOCAL_WORDS | {*ZONE_HOURS, *PLACE_ZONES, "local"}
_SIDES = {"latitude": (NORTH, SOUTH), "longitude": (EAST, WEST)}
_SIDE_WORDS = NORTH | SOUTH | EAST | WEST | {"positive", "negative", *INITIALS.values()}
_PATTERNS = {
    "date": re.compile(r"y{2,4}mmdd|ddmmy{2,4}|mmddy{2,4}"),
    "time": re.compile(r"(y{2,4}mmddt?)?hhmm(s{2,5})?"),
    "days": re.compile(r"(time|days?)(since|after|from)\w+"),
}
# "Source year" dates a reference, and "orig_mag" is no better than the Mw made from it.
_AFTER_A_PREFIX: dict[str | None, str | None] = {"year": None, "date": None, "magnitude": "scale"}
# In brackets, these turn a quantity into something else: "Magnitude (error)".
_NOT_THE_VALUE = frozenset(("error", "err", "uncertainty", "unc", "sigma", "std", "type", "end"))


def plain(text: str) -> str:
    """Lower case, with no accents and no full-width forms.

    >>> from catalogfill_widgets.io.cells.headings import plain
    >>> plain("Büyüklük Ｍ")
    'buyukluk m'
    """
    letters = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


_KNOWN = {
    plain(word): (role, rank)
    for role, words in SYNONYMS.items()
    for rank, word in enumerate(words.split())
}
_MAGNITUDE_WORDS = {word for word, (role, _) in _KNOWN.items() if role == "magnitude"} - {"m"}


@dataclass(frozen=True)
class Heading:
    """A heading taken apart. A lower ``rank`` is a surer match to the role."""

    role: str | None
    rank: int
    #: The letters outside any brackets.
    key: str
    #: Every word but the first, among which are any units.
    qualifiers: frozenset[str]
    #: An offset such as "+08:00", a name such as "Asia/Tokyo", or "UTC", where it names one.
    zone: str | None
    #: Whether it speaks of a zone other than UTC without settling the offset.
    is_local: bool


@lru_cache(maxsize=4096)
def understand(heading: str) -> Heading:
    """
    >>> from catalogfill_widgets.io.cells.headings import understand
    >>> found = understand("Origin Time (UTC+8)")
    >>> found.role, found.zone
    ('time', '+08:00')
    """
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING]))
    every_word = _words(text)
    words = _words(_OFFSET.sub(" ", _BRACKETS.sub(" ", text))) or every_word
    qualifiers = frozenset(every_word[1:])
    role, rank = (None, 0) if qualifiers - set(words) & _NOT_THE_VALUE else _match(words)
    if role in ("year", "time", "date") and "bp" in qualifiers:
        role = "age"
    zone = _zone_of_heading(heading[:_LONGEST_HEADING], text, every_word)
    is_local = zone is None and _names_a_zone(text, every_word)
    return Heading(role, rank, "".join(words), qualifiers, zone, is_local)


def count_known(cells: Iterable[str]) -> int:
    """How many different headings with a role there are among some cells."""
    return len({cell for cell in cells if understand(cell).role})


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _match(words: list[str]) -> tuple[str | None, int]:
    zoneless = [word for word in words if word not in _ZONE_WORDS]
    meant = [word for word in zoneless if word not in FILLERS]
    unitless = meant[:1] + [word for word in meant[1:] if word not in UNITS]
    # "Mag ML", "Moment magnitude Mw" and "magnitud_mb" name one scale among several.
    scale = [word for word in meant if word not in _MAGNITUDE_WORDS]
    for penalty, kept in enumerate((words, zoneless, meant, unitless)):
        key = "".join(kept)
        key = (
            key if key in _KNOWN else re.sub("^(utc|震[中央源])|(utc|gmt|km|(?<=mag)\\d)$", "", key)
        )
        # "PREFMW" and "mlpref" are the agency's choice on one scale.
        if _KNOWN.get(bare := re.sub("^(preferred|pref|best)|pref$", "", key), ("",))[0] == "scale":
            key = bare
        if key in _KNOWN:
            return _KNOWN[key][0], _KNOWN[key][1] + _LOOSE_RANK * (penalty > 1)
    if _KNOWN.get("".join(scale), ("", 0))[0] == "scale":
        return "scale", _KNOWN["".join(scale)][1]
    # "West longitude", "Latitud Sur" and "Longitude, deg W".
    coordinate = "".join(word for word in meant if word not in _SIDE_WORDS | UNITS)
    # The letter in "s_lat" is as likely to stand for a station.
    is_plain = bool(meant) and (len(meant[0]) > 1 or coordinate in _SIDES)
    if is_plain and _KNOWN.get(coordinate, ("", 0))[0] in _SIDES:
        return _KNOWN[coordinate][0], _KNOWN[coordinate][1] + _LOOSE_RANK
    if len(meant) > 1 and meant[0] in PREFIXES:
        role, rank = _match(meant[1:])
        return _AFTER_A_PREFIX.get(role, role), rank + _LOOSE_RANK
    if words and words[-1] in ("utc", "gmt") and len(words) == 1:
        return "time", _LOOSE_RANK
    for role, pattern in _PATTERNS.items():
        if pattern.fullmatch("".join(zoneless)):
            return role, _LOOSE_RANK
    return None, 0


def _names_a_zone(text: str, words: list[str]) -> bool:
    named = _NAMED_ZONE.search(text)
    is_named = named is not None and named[1] not in _NOT_ZONES
    is_local = "local" in text or speaks_of_local_time(text)
    return is_named or is_local or not _LOCAL_WORDS.isdisjoint(words)


def _zone_of_heading(heading: str, text: str, words: list[str]) -> str | None:
    zones = _exact_zones(heading)
    zones += [_as_offset(60 * ZONE_HOURS[w]) for w in words if w in ZONE_HOURS and w != "est"]
    zones += [PLACE_ZONES[word] for word in words if word in PLACE_ZONES]
    zones += zones_in(f"time {heading}") + ["UTC"] * ("utc" in text)
    return zones[0] if zones else None


def zones_in(text: str) -> list[str]:
    """The different zones that some sentences name.

    >>> from catalogfill_widgets.io.cells.headings import zones_in
    >>> zones_in("All times are JST (UTC+9)"), zones_in("Hora de Chile"), zones_in("NORD-EST")
    (['+09:00'], ['America/Santiago'], [])
    """
    zones = []
    for line in text.split("\n"):
        if exact := _exact_zones(line):
            # Any name beside an offset is of the same zone, unless it is UTC itself.
            rest = _words(_OFFSET.sub(" ", plain(line)))
            zones += exact + ["UTC"] * ("utc" in rest or "gmt" in rest)
            continue
        places = ["".join(groups) for groups in _TIME_OF_PLACE.findall(plain(line))]
        zones += [PLACE_ZONES[place] for place in places if place in PLACE_ZONES]
        # Many abbreviations are also words, so they count only in brackets or in talk of time.
        capitals = r"\b([A-Z]{2,4})\b" if _TIME_WORD.search(plain(line)) else r"\(([A-Z]{3,4})\)"
        words = [word.lower() for word in re.findall(capitals, line)]
        zones += [_as_offset(60 * ZONE_HOURS[word]) for word in words if word in ZONE_HOURS]
    return list(dict.fromkeys(zones))


def speaks_of_local_time(text: str) -> bool:
    """Whether some words say that times are local, or in a zone whose name is shared."""
    shared = (
        word.lower() in SHARED_ZONES
        for line in text.split("\n")
        if _TIME_WORD.search(plain(line))
        for word in re.findall(r"\b[A-Z]{3}\b", line)
    )
    return bool(_LOCAL_TIME.search(plain(text))) or any(shared)


def _exact_zones(text: str) -> list[str]:
    """Names such as Asia/Tokyo, or else offsets."""
    if names := [name for name in _ZONE_NAME.findall(text) if name in _zone_names()]:
        return names
    return [
        _as_offset(int(f"{sign}1") * (float(hours + fraction) * 60 + int(minutes or 0)))
        for sign, hours, minutes, fraction in _OFFSET.findall(plain(text))
    ]


_zone_names = cache(available_timezones)


def _as_offset(minutes: float) -> str:
    hours, rest = divmod(round(abs(minutes)), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else "UTC"


def negative_side(role: str, headings: Iterable[str]) -> frozenset[str]:
    """The words for south or for west, in a table with these headings."""
    found = [understand(heading) for heading in headings]
    # Beside a latitude, an "o" is a degree sign.
    is_degree = any(one.role == "latitude" and "o" in one.qualifiers for one in found)
    is_west = role == "longitude" and not is_degree and not any(h.key in GERMANIC for h in found)
    return _SIDES[role][1] | {"o"} if is_west else _SIDES[role][1]


def counts_south_or_west(heading: str, role: str, headings: Iterable[str]) -> bool:
    """Whether a heading says that its degrees are south or west.

    >>> from catalogfill_widgets.io.cells.headings import counts_south_or_west
    >>> [counts_south_or_west(h, "longitude", [h]) for h in ("Longitud (O)", "Länge (O)")]
    [True, False]
    """
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING]))
    # An "s" also stands for a source or a station, and for seconds after minutes.
    words = set(_words(re.sub(r"^s_|\bd\W+m\W+s\b", " ", text)))
    negative = negative_side(role, headings) | {INITIALS[word] for word in words & set(INITIALS)}
    # "West negative" and "E/W" describe the usual signs.
    is_signed = words & _SIDES[role][0] or re.search(r"\bneg|-\s*(?:[)\],;]|$)|[(\[]-", text)
    return bool(words & {plain(word) for word in negative}) and not is_signed

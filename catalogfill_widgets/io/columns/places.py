"""Epicentres in degrees and depths in kilometres."""

import re

import numpy as np

from ...arrays import Floats, Mask
from ...wording import counted
from ..by_values import axes
from ..cells.headings import counts_south_or_west, negative_side, plain, understand
from ..cells.values import holds_numbers, holds_sides, to_angles, to_depths, to_numbers
from ..layouts import suits
from ..roles import Reading, list_headings
from ..suggestion import suggest_epicentre
from ..table import ColumnError, Question, text_column

_LIMITS = {"longitude": 360, "latitude": 90}
_METRES = frozenset(("m", "meters", "metres", "米"))
_KILOMETRES_PER = {"mi": 1.609344, "miles": 1.609344, "ft": 0.0003048, "feet": 0.0003048}
_STEMS = {"longitude": "lon|lng", "latitude": "lat(?!e|iv|io)", "depth": r"de+p|prof|深|^z\b|^z_"}
_HEMISPHERE = re.compile("hemi|^(lat|long?)?(ns|sn|ew|we|eo|dir|direction)(lat|long?)?$")
# No earthquake is this many kilometres deep.
_DEEPEST = 800
_NO_DEPTH = (-99, -99.9, -999, -999.9, -9999, 999, 999.9, 9999)
_NO_ANGLE = (-999, -999.9, -999.99, -9999, 999, 999.9, 999.99, 9999)
_MOST_OFF_THE_GLOBE = 0.1
_MOST_LISTED = 5


def read_places(reading: Reading, keep: Mask) -> dict[str, Floats]:
    """The longitude, latitude and depth of the kept rows, as far as the table has them."""
    places = {role: _angles(reading, role, keep) for role in _LIMITS if role in reading.roles}
    places = {role: values for role, values in places.items() if np.isfinite(values).any()}
    if len(places) == 1:
        (role,) = places
        heading = reading.roles.pop(role)
        reading.notes.append(f"Epicentres were left out, since {heading!r} has no partner column.")
        places = {}
    elif places and (unknown := np.isnan(places["longitude"] + places["latitude"])).any():
        reading.notes.append(f"No epicentre is known for {counted(unknown, 'event')}.")
    if "depth" in reading.roles and np.isfinite(depth := _depths(reading, keep)).any():
        places["depth"] = depth
    _note_passed_over(reading, places)
    return places


def _note_passed_over(reading: Reading, places: dict[str, Floats]) -> None:
    """Say what is missing, and point to a column that may hold it under too odd a heading."""
    unused = [
        heading
        for heading, column in reading.table.columns.items()
        if heading not in reading.roles.values() and not understand(heading).role
        if len(places) < len(_STEMS) and holds_numbers(column)
    ]
    if not {"longitude", "latitude"} & {*places, *reading.chosen}:
        _offer_epicentres(reading, unused)
    for role, stem in _STEMS.items():
        if role in places or (role in reading.chosen and role not in reading.roles):
            continue
        finding = f"No {role} was read."
        if likely := [heading for heading in unused if re.search(stem, heading.lower())]:
            reading.notes.append(Question.of_column(finding, role, likely))
        elif role == "depth" and (places or role in reading.roles):
            others = f" Numbers without a role are under {list_headings(unused)}."
            reading.notes.append(finding + others * (0 < len(unused) <= _MOST_LISTED))


def _offer_epicentres(reading: Reading, unused: list[str]) -> None:
    """Two columns that may be degrees, where no heading even resembles a coordinate."""
    table = reading.table
    if any(re.search(_STEMS["longitude"], heading.lower()) for heading in unused):
        return
    named = axes(table, reading.roles.values())
    if {"x", "y"} <= set(named):
        roles = {"longitude": named["x"], "latitude": named["y"]}
        roles = roles if all(suits(table.columns[h], role) for role, h in roles.items()) else {}
    else:
        roles = suggest_epicentre(table, unused)
    if roles:
        label = f"Take {roles['longitude']!r} and {roles['latitude']!r} as longitude and latitude"
        reading.notes.append(Question.of_roles("No epicentres were read.", label, roles))


def _angles(reading: Reading, role: str, keep: Mask) -> Floats:
    heading = reading.roles[role]
    column = reading.column(role)
    negative = negative_side(role, (*reading.table.columns, *reading.table.renamed.values()))
    if role == "longitude" and "o" not in negative and column.dtype == object:
        column = text_column(cell.replace("O", "E") for cell in column)
    angles = to_angles(column)
    if (minutes := f"{role}_minutes") in reading.roles:
        angles += np.copysign(np.nan_to_num(to_numbers(reading.column(minutes))) / 60, angles)
    is_placeholder = np.isin(angles, _NO_ANGLE)
    off_the_globe = keep & ~is_placeholder & (np.abs(angles) > _LIMITS[role])
    if off_the_globe.sum() > _MOST_OFF_THE_GLOBE * keep.sum():
        where = reading.table.first(off_the_globe, heading)
        raise ColumnError.advising(
            f"{heading!r} is not a {role} in degrees ({where}).",
            "If longitude and latitude are swapped, name them with columns=; to do without them, "
            "give columns={'longitude': None, 'latitude': None}.",
        )
    _note_unread(reading, role, off_the_globe | reading.has_digits(role, keep & np.isnan(angles)))
    angles[off_the_globe | is_placeholder] = np.nan
    return _with_hemisphere(reading, role, angles, negative)[keep]


def _with_hemisphere(
    reading: Reading, role: str, angles: Floats, negative: frozenset[str]
) -> Floats:
    """Look for the hemisphere in a column of its own, and then in the heading."""
    table, heading = reading.table, reading.roles[role]
    headings = list(table.columns)
    first = headings.index(heading)
    last = headings.index(reading.roles.get(f"{role}_minutes", heading))
    beside = headings[last + 1 : last + 2] + headings[max(first - 1, 0) : first]
    for other in beside + [h for h in headings if _HEMISPHERE.search(understand(h).key)]:
        if other not in reading.roles.values() and holds_sides(table.columns[other], role):
            is_negative = [plain(cell) in negative for cell in table.columns[other]]
            return np.where(is_negative, -np.abs(angles), angles)
    headings += table.renamed.values()
    if not any(counts_south_or_west(name, role, headings) for name in reading.headings(role)):
        return angles
    # Many tables name the hemisphere and give the minus sign too.
    heading, below, above = reading.headings(role)[-1], (angles < 0).sum(), (angles > 0).sum()
    if below >= above:
        if above:
            reading.notes.append(f"The values under {heading!r} have both signs, and were kept so.")
        return angles
    change = "had their signs reversed" if below else "were made negative"
    reading.notes.append(f"The values under {heading!r} {change}.")
    return -angles


def _depths(reading: Reading, keep: Mask) -> Floats:
    depths = to_depths(reading.column("depth"), reading.decimal or ",")
    _note_unread(reading, "depth", reading.has_digits("depth", keep & np.isnan(depths)))
    depths = depths[keep]
    real = depths[np.isfinite(depths) & ~np.isin(depths, _NO_DEPTH)]
    too_deep = np.count_nonzero(np.abs(real) > _DEEPEST) > np.count_nonzero(real) / 4
    units = {word for name in reading.headings("depth") for word in understand(name).qualifiers}
    if "km" not in units and (unit := min(units & set(_KILOMETRES_PER), default=None)):
        reading.notes.append(f"Depths were converted from {unit} to kilometres.")
        depths = np.where(np.isin(depths, _NO_DEPTH), np.nan, depths) * _KILOMETRES_PER[unit]
    elif too_deep or units & _METRES:
        reading.notes.append("Depths were in metres, and were converted to kilometres.")
        depths = depths / 1000
    else:
        depths[np.isin(depths, _NO_DEPTH)] = np.nan
        if (impossible := np.abs(depths) > _DEEPEST).any():
            reading.notes.append(f"Check {counted(impossible, 'depth')} beyond {_DEEPEST} km.")
    if np.count_nonzero(real < 0) > 0.9 * len(real):
        reading.notes.append("Depths are negative, and were kept so.")
    return depths


def _note_unread(reading: Reading, role: str, rows: Mask) -> None:
    if rows.any():
        where = reading.table.first(rows, reading.roles[role])
        reading.notes.append(
            f"Left {counted(rows, f'unreadable {role}')} blank (first at {where})."
        )

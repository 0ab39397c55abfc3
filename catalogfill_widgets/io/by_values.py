"""Columns told by their values, where their headings are unknown."""

import re
from collections.abc import Collection

import numpy as np

from ..arrays import Floats
from . import layouts
from .cells.headings import plain, understand
from .cells.values import holds_numbers, to_magnitudes, to_numbers
from .table import Table, sample

_LIKE_MAGNITUDE = re.compile(
    r"mag|震级|(?<![a-z])m(?:[wlsbdjc]|[wlb][a-z]|jma)(?![a-z])|^m[\W_]|^m[wl]|m[wl]$"
)
_ABOUT_MAGNITUDE = re.compile(
    r"err|unc|sig|std|dev|typ|nst|num|count|sta|source|src|auth|res|^[ne]_?m"
)
_OTHER_QUANTITY = re.compile(r"rms|er[hzr]|gap|dist|dmin|de+p|prof|^z|km|sec|amp|snr|lat|lon|int")
# A column is nearly empty if it has under this share of the values of the fullest.
_NEARLY_EMPTY = 0.25
# Fewer values than this do not show the Gutenberg–Richter law.
_LEAST_FOR_SHAPE = 30
_AXIS = re.compile(r"(?:point|coord|geo)?([xyz])(?:coord(?:inate)?|deg(?:rees)?|wgs(?:84)?)?")
_LENGTHS = frozenset(("km", "m", "meters", "metres", "ft"))


def count_magnitudes(table: Table, heading: str) -> int:
    """Programs write zeros where they work out no magnitude, so those do not count."""
    return int(np.count_nonzero(np.nan_to_num(to_magnitudes(table.columns[heading]))))


def without_nearly_empty(table: Table, headings: list[str]) -> list[str]:
    """The columns of magnitudes, the fullest first, but for those that are nearly empty."""
    counts = {heading: count_magnitudes(table, heading) for heading in headings}
    least = _NEARLY_EMPTY * max(counts.values(), default=0)
    return sorted((h for h in headings if counts[h] >= least), key=lambda h: -counts[h])


def like_magnitudes(table: Table) -> list[str]:
    """Columns that may hold magnitudes, under a heading too odd to rely on, such as "Mw_ISC"."""
    found = []
    for heading, column in table.columns.items():
        text = plain(heading)
        is_like = _LIKE_MAGNITUDE.search(text) and not _ABOUT_MAGNITUDE.search(text)
        if is_like and not understand(heading).role and layouts.suits(column, "magnitude"):
            found.append(heading)
    return found


def shaped_like_magnitudes(table: Table, used: Collection[str] = ()) -> list[str]:
    """Unknown columns that are mostly filled, and lean to small values as magnitudes do."""
    found = []
    for heading, column in table.columns.items():
        text = plain(heading)
        is_other = _ABOUT_MAGNITUDE.search(text) or _OTHER_QUANTITY.search(text)
        if heading in used or understand(heading).role or is_other or not holds_numbers(column):
            continue
        values = _values(table, heading)
        is_full = len(values) and count_magnitudes(table, heading) > len(table) / 2
        if is_full and layouts.suits(column, "magnitude") and _has_magnitudes_shape(values):
            found.append(heading)
    return found


def _has_magnitudes_shape(values: Floats) -> bool:
    is_rounded = np.allclose(values, values.round(2)) and (values % 1).any()
    leans = values.mean() > np.median(values) or len(values) < _LEAST_FOR_SHAPE
    return bool(is_rounded and leans and 0.15 < values.std() < 1.2 and np.median(values) >= 1)


def unknown_magnitude(table: Table, used: Collection[str]) -> str | None:
    """The one column that both its values and, unless there are many, its heading point to."""
    shaped = shaped_like_magnitudes(table, used)
    named = [heading for heading in like_magnitudes(table) if heading in shaped]
    found = named or (shaped if len(table) >= _LEAST_FOR_SHAPE else [])
    return found[0] if len(found) == 1 else None


def axes(table: Table, used: Collection[str]) -> dict[str, str]:
    """The columns headed X, Y and Z, by those letters."""
    matches = ((_AXIS.fullmatch(understand(h).key), h) for h in table.columns if h not in used)
    return {match[1]: h for match, h in matches if match and holds_numbers(table.columns[h])}


def degrees_under_axes(table: Table, used: Collection[str]) -> dict[str, str]:
    """The roles of X, Y and Z, if they hold degrees and not kilometres from some origin.

    A local grid has its origin amid or beside the events. Degrees lie far from zero.
    """
    found = axes(table, used)
    if not {"x", "y"} <= set(found) or any(
        understand(found[x]).qualifiers & _LENGTHS for x in "xy"
    ):
        return {}
    x, y = (_values(table, found[name]) for name in "xy")
    is_clear = [np.abs(v).min() > max(np.ptp(v), 1) for v in (x, y)]
    is_fine = not (np.allclose(x, x.round(1), 0, 1e-9) and np.allclose(y, y.round(1), 0, 1e-9))
    sizes = np.abs(x).max(), np.abs(y).max()
    if not (any(is_clear) and is_fine and max(sizes) <= 360 and min(sizes) <= 90):
        return {}
    east, north = ("y", "x") if sizes[1] > 90 else ("x", "y")
    depth = {"depth": found["z"]} if "z" in found else {}
    return {"longitude": found[east], "latitude": found[north], **depth}


def _values(table: Table, heading: str) -> Floats:
    values = to_numbers(sample(table.columns[heading]))
    return values[np.isfinite(values)]

"""Tables whose columns a program or an agency has fixed, most of them without a header."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .cells.values import holds_numbers, time_kind, to_numbers
from .table import LABEL_ROLES, Column, Table, sample, text_column

DATE_PARTS = ("year", "month", "day", "hour", "minute", "second")
#: A larger whole number is a time of day only with hundredths or thousandths of a second.
LARGEST_HHMMSS = 240_000


def recognise(table: Table) -> Table:
    """The table with the roles of the first layout that fits it, or else as it is."""
    known = (layout(table) for layout in _LAYOUTS if not table.roles)
    return next((found for found in known if found is not None), table)


_RANGES = {
    "longitude": (-180, 360),
    "latitude": (-90, 90),
    "magnitude": (-5, 10),
    "year": (0, 2200),
    "month": (0, 12),
    "day": (0, 31),
    "hour": (0, 24),
    "minute": (0, 60),
    "second": (-1, 61),
    "yyyymmdd": (1800_00_00, 2200_00_00),
    "hhmmsscc": (0, 100 * LARGEST_HHMMSS),
}
_WHOLE = ("month", "day", "hour", "minute", "yyyymmdd", "hhmmsscc")
_KINDS = {"time": ("moment", "date", "number"), "date": ("date",), "clock": ("clock",)}
_PLACEHOLDERS = (-9, -9.9, -99, -99.9, -999, 999)
# A few slips do not change what a column is.
_LEAST_IN_RANGE = 0.9


def _fits(table: Table, names: Sequence[str]) -> bool:
    """Whether the table has no header, and its first columns suit these names."""
    if table.labelled or len(table.columns) < len(names):
        return False
    return all(map(suits, table.columns.values(), names))


def suits(column: Column, name: str) -> bool:
    """Whether a column's values can be what a role says."""
    if name in _KINDS:
        return time_kind(column) in _KINDS[name]
    if name not in _RANGES:
        return True
    values = to_numbers(sample(column), ".", large=name == "year")
    values = values[np.isfinite(values) & ~np.isin(values, _PLACEHOLDERS)]
    if len(values) == 0:
        return name in ("longitude", "latitude", "second") and time_kind(column) is None
    low, high = _RANGES[name]
    suits = (values >= low) & (values <= high) & ((values % 1 == 0) | (name not in _WHOLE))
    return bool(suits.mean() >= (0.99 if name == "magnitude" else _LEAST_IN_RANGE))


_NATIVE_TIMES = ("time", "days", "calendar_year")
_NATIVE_MIDDLES = (
    ["magnitude"],
    ["magnitude", "depth"],
    ["magnitude", "longitude", "latitude"],
    ["magnitude", "longitude", "latitude", "depth"],
)


def _native(table: Table) -> Table | None:
    """This package's own CSV, in which none of the user's own columns may be taken for a role."""
    headings = list(table.columns)
    if "added" not in headings or headings[0] not in _NATIVE_TIMES:
        return None
    own = headings[: headings.index("added") + 1]
    if own[1:-1] not in _NATIVE_MIDDLES:
        return None
    return replace(table, roles={name: name for name in (*own, *LABEL_ROLES) if name in headings})


_SCEDC_LISTING = {
    "date": "YYY/MM/DD",
    "clock": "HH:mm:SS.ss",
    "event_type": "ET",
    "magnitude": "MAG",
    "magnitude_type": "M",
    "latitude": "LAT",
    "longitude": "LON",
    "depth": "DEPTH",
    "event_id": "EVID",
}
_SCEDC_FDSN_TEXT = {
    "time": "Time",
    "event_type": "ET",
    "magnitude": "Magnitude",
    "magnitude_type": "MagType",
    "latitude": "Latitude",
    # The service spells it so.
    "longitude": "Longtitude",
    "depth": "Depth/km",
    "event_id": "EventID",
}
_SCEDC_EVENT_TYPES = {
    "eq": "earthquake",
    "qb": "quarry blast",
    "sn": "sonic boom",
    "nt": "nuclear explosion",
    "ex": "explosion",
}
_SCEDC_SCALES = {
    "b": "mb",
    "c": "Mc",
    "d": "Md",
    "h": "Mh",
    "l": "ML",
    "s": "Ms",
    "w": "Mw",
    "n": "",
}


def _scedc(table: Table) -> Table | None:
    """The listings of the Southern California Earthquake Data Center, with their short codes."""
    layouts = (_SCEDC_LISTING, _SCEDC_FDSN_TEXT)
    roles = next((roles for roles in layouts if set(roles.values()) <= set(table.columns)), None)
    if roles is None:
        return None
    spelled = {
        heading: text_column(names.get(code, str(code)) for code in table.columns[heading])
        for heading, names in (("ET", _SCEDC_EVENT_TYPES), (roles["magnitude_type"], _SCEDC_SCALES))
    }
    return replace(table, columns=table.columns | spelled, roles=dict(roles), timezone="UTC")


ZMAP_COLUMNS = ("longitude", "latitude", *DATE_PARTS[:3], "magnitude", "depth", "hour", "minute")
_ZMAP_ERRORS = ("horizontal_error", "depth_error", "magnitude_error")


def _zmap(table: Table) -> Table | None:
    """ZMAP: nine numbers a line, or more. An eleventh of 0 or 1 is RESTORE's flag."""
    width = len(table.columns)
    if not _fits(table, ZMAP_COLUMNS):
        return None
    names = [*ZMAP_COLUMNS, "second"][:width]
    note = "Read as ZMAP."
    if not _fits(table, names):
        # Older versions keep a focal mechanism there.
        return table.named(ZMAP_COLUMNS, "Read as ZMAP, with no seconds in column 10.")
    if width == 11 and _is_flag(list(table.columns.values())[10]):
        names.append("added")
        note = "Read as ZMAP, with RESTORE's flag for added events in column 11."
    elif width == 13:
        names += _ZMAP_ERRORS
    return table.named(names, note)


def _is_flag(column: np.ndarray) -> bool:
    values = to_numbers(column)
    return bool(np.isin(values[np.isfinite(values)], (0, 1)).all() and np.isfinite(values).any())


_HYPODD = (
    *("event_id", "latitude", "longitude", "depth", "x", "y", "z", "x_error", "y_error", "z_error"),
    *(*DATE_PARTS, "magnitude"),
)
_HYPODD_ENDINGS = {
    18: ("cluster",),
    24: ("cc_p", "cc_s", "catalog_p", "catalog_s", "cc_rms", "catalog_rms", "cluster"),
}


def _hypodd(table: Table) -> Table | None:
    """hypoDD's ``.reloc`` (24 columns) and ``.loc`` (18 columns) output."""
    ending = _HYPODD_ENDINGS.get(len(table.columns))
    if ending is None or not _fits(table, _HYPODD):
        return None
    return table.named((*_HYPODD, *ending), "Read as hypoDD output.")


_EVENT_LIST = (
    *("latitude", "longitude", "depth", "magnitude"),
    *("horizontal_error", "depth_error", "rms", "event_id"),
)


def _hypodd_events(table: Table) -> Table | None:
    """hypoDD's ``event.dat`` and ``event.sel``, with times as 20160824 and 1363200."""
    names = ("yyyymmdd", "hhmmsscc", *_EVENT_LIST)
    if len(table.columns) - len(names) not in (0, 1) or not _is_event_list(table, names):
        return None
    clocks = to_numbers(list(table.columns.values())[1])
    if not (clocks > LARGEST_HHMMSS).any():
        return None
    return table.named(("date", "clock", *_EVENT_LIST), "Read as a hypoDD event list.")


def _growclust_events(table: Table) -> Table | None:
    """The event list that GrowClust takes in."""
    names = (*DATE_PARTS, *_EVENT_LIST)
    if len(table.columns) != len(names) or not _is_event_list(table, names):
        return None
    return table.named(names, "Read as a GrowClust event list.")


def _is_event_list(table: Table, names: Sequence[str]) -> bool:
    """Whether the columns suit, with a number of its own for each event."""
    if not _fits(table, names):
        return False
    ids = to_numbers(list(table.columns.values())[len(names) - 1])
    return len(np.unique(ids[ids % 1 == 0])) > len(ids) / 2


_GROWCLUST = (
    *(*DATE_PARTS, "event_id"),
    *("latitude", "longitude", "depth", "magnitude", "serial", "cluster", "cluster_size"),
    *("pairs", "p_times", "s_times", "p_rms", "s_rms", "horizontal_error", "depth_error"),
    *("time_error", "initial_latitude", "initial_longitude", "initial_depth"),
)
_HYPOCENTRE = _GROWCLUST[: _GROWCLUST.index("magnitude") + 1]


def _growclust(table: Table) -> Table | None:
    """GrowClust's relocated catalog, of 25 columns, and wider ones that begin as it does."""
    if len(table.columns) < len(_GROWCLUST) or not _fits(table, _GROWCLUST):
        return None
    if len(table.columns) > len(_GROWCLUST):
        # Without an id after the seconds, a latitude would be there, and all else one place off.
        if (to_numbers(list(table.columns.values())[_GROWCLUST.index("event_id")]) % 1 > 0).any():
            return None
        note = f"With no header, the first columns were taken as {', '.join(_HYPOCENTRE)}."
        return table.named(_HYPOCENTRE, note)
    return table.named(_GROWCLUST, "Read as GrowClust output.")


_WORK_ETAS = ("number", "longitude", "latitude", "magnitude", "days", "depth", *DATE_PARTS[:3])


def _work_etas(table: Table) -> Table | None:
    """The ``work.etas`` file of SAPP and SASeis, in which time is a count of days."""
    if len(table.columns) != len(_WORK_ETAS) or not _fits(table, _WORK_ETAS):
        return None
    # The date has no time of day, so it is only carried along.
    names = (*_WORK_ETAS[:6], "date_year", "date_month", "date_day")
    return table.named(names, "Read as work.etas, with times in days.")


_CSEP = ("longitude", "latitude", "magnitude", "time", "depth", "catalog_id", "event_id")


def _csep(table: Table) -> Table | None:
    """The CSV format of pyCSEP. With its header it is an ordinary table."""
    columns = list(table.columns.values())
    names = _CSEP[: len(columns)]
    if len(columns) not in (6, 7) or not _fits(table, names) or time_kind(columns[3]) != "moment":
        return None
    return table.named(names, "Read as a CSEP catalog.")


_TIMES = (DATE_PARTS, ("date", "clock"), ("time",))
# After a count of days, the usual order is taken whenever it fits. After a date, where many
# orders are in use, it must not have a rival that puts the magnitude elsewhere.
_USUAL = (("magnitude",), ("magnitude", "longitude", "latitude"))
_OTHERS = (
    ("magnitude", "longitude", "latitude", "depth"),
    ("magnitude", "latitude", "longitude"),
    ("magnitude", "latitude", "longitude", "depth"),
    *(
        (*epicentre, *rest)
        for epicentre in (("latitude", "longitude"), ("longitude", "latitude"))
        for rest in (("magnitude",), ("depth", "magnitude"), ("magnitude", "depth"))
    ),
)


def _time_first(table: Table) -> Table | None:
    """Tables without a header: a time, then a magnitude and perhaps a place."""
    time = next((names for names in _TIMES if _fits(table, names)), None)
    if time is None or _is_doubtful(list(table.columns.values())):
        return None

    def fitting(orders: tuple[tuple[str, ...], ...]) -> list[tuple[str, ...]]:
        layouts = [(*time, *order) for order in orders]
        return [
            names for names in layouts if len(names) == len(table.columns) and _fits(table, names)
        ]

    usual, others = fitting(_USUAL), fitting(_OTHERS)
    if len(time) == 1 and holds_numbers(next(iter(table.columns.values()))):
        layouts = usual or fitting(_OTHERS[:1]) or others
    else:
        rivals = [names for names in others if names[len(time)] != "magnitude"]
        layouts = usual + rivals if usual else others
    if len(layouts) != 1:
        return None
    note = f"With no header, the columns were taken as {', '.join(layouts[0])}."
    return table.named(layouts[0], note)


def _is_doubtful(columns: list[Column]) -> bool:
    """Whether the first column counts the rows, or the second is more like a time than it."""
    if len(columns) < 2 or len(columns[0]) < 10 or not holds_numbers(columns[0]):
        return False
    first, second = (np.diff(to_numbers(column)) for column in columns[:2])
    is_second_sorted = (second >= 0).all() and second.any()
    counts_rows = (first == 1).all() and (is_second_sorted or len(columns) > 2)
    return bool(counts_rows or (is_second_sorted and (first < 0).any() and (first > 0).any()))


_LAYOUTS = (
    *(_native, _scedc, _zmap, _hypodd, _hypodd_events, _growclust, _growclust_events),
    *(_work_etas, _csep, _time_first),
)

"""Joining catalogs that overlap, so that each event is listed once."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..catalog import SECONDS_PER_DAY, Catalog, check_catalog, reports_of
from ..duplicates import WIDEST_KM, WIDEST_MAGNITUDE, WIDEST_SECONDS, Pairs, Reports
from ..errors import Advice, CatalogError, check_number
from ..wording import counted, two_figures

# Matches at this lag are all by chance.
_CONTROL_LAG_SECONDS = 3 * WIDEST_SECONDS
# Reports this close are of one event, however little else the catalogs share.
_SURE = 2.0, 15.0, 0.45
_LEAST_RATIO, _LEAST_FOR_SPREAD, _MOST_MEDIANS = 1.5, 20, 6.0


def merge_catalogs(
    first: Catalog,
    second: Catalog,
    *others: Catalog,
    seconds: float | None = None,
    km: float | None = None,
    magnitude_difference: float | None = None,
) -> Catalog:
    """Join catalogs. Of two reports of one event, the later catalog's is kept.

    Each event is matched with at most one of another catalog, closest pairs first, and never with
    one of its own. So a doublet stays two events. Magnitudes are not converted.

    Parameters
    ----------
    first, second, *others
        Downloads that overlap, or the lists of several agencies, with the most trusted last.
    seconds, km, magnitude_difference
        By how much two reports of one event may differ. By default up to 16 s, 100 km and 1.0,
        narrowed to what the matches show. Reports with one ``event_id`` match within a minute.

    Returns
    -------
    Catalog
        On the first one's clock, with every column of any. Its ``report`` counts the matches.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> early = cf.Catalog([0.2, 1.5], [5.0, 3.1], origin="2016-08-24")
    >>> revised = cf.Catalog([0.5, 0.9], [3.3, 2.8], origin="2016-08-25")
    >>> cf.merge_catalogs(early, revised).magnitude
    array([5. , 3.3, 2.8])
    """
    catalogs = first, second, *others
    for catalog in catalogs:
        check_catalog(catalog)
    if len({(catalog.origin is None, catalog.calendar_years) for catalog in catalogs}) > 1:
        raise CatalogError(
            "Some of these catalogs have dates and some only numbers, so their times cannot be "
            "compared. Give each a date for its day 0 with replace(origin=...)."
        )
    given = {"seconds": seconds, "km": km, "magnitude_difference": magnitude_difference}
    limits = [x if x is None else check_number(name, x, above=-1e-12) for name, x in given.items()]
    return reduce(lambda a, b: _merged(a, _on_clock_of(a, b), limits), catalogs)


def _on_clock_of(model: Catalog, catalog: Catalog) -> Catalog:
    if catalog.origin is None:
        return catalog
    shift = model.to_days(catalog.origin)
    return catalog.replace(
        time=catalog.time + shift,
        origin=model.origin,
        start=catalog.start + shift,
        end=catalog.end + shift,
        outages=[(start + shift, end + shift) for start, end in catalog.outages],
    )


def _merged(old: Catalog, new: Catalog, limits: list[float | None]) -> Catalog:
    matched, lags = _matches(old, new, limits)
    parts = old.subset(np.setdiff1d(np.arange(len(old)), matched)), new
    columns: dict[str, Any] = {
        name: _stacked([getattr(part, name) for part in parts], parts)
        for name in ("time", "magnitude", "longitude", "latitude", "depth", "added")
    }
    extra = {
        name: _stacked([part.extra.get(name) for part in parts], parts)
        for name in {**old.extra, **new.extra}
    }
    apart = f", typically {two_figures(lags)} s apart" * (lags > 0)
    note = (
        f"Merged {len(old):,} and {len(new):,} events. Both listed "
        f"{counted(len(matched), 'event')}{apart}, and the later catalog's reports were kept."
    )
    spans = [(part.start, part.end) for part in (old, new) if len(part) or part.end > part.start]
    return old.replace(
        **columns,
        extra=extra,
        start=min((start for start, _ in spans), default=None),
        end=max((end for _, end in spans), default=None),
        outages=[*_still_out(old, new), *_still_out(new, old)],
        name=old.name or new.name,
        source_files=dict.fromkeys((*old.source_files, *new.source_files)),
        report=(*dict.fromkeys((*old.report, *new.report)), Advice(note, kind="repair")),
    )


def _matches(old: Catalog, new: Catalog, limits: list[float | None]) -> tuple[Ints, float]:
    """The rows of the old catalog that the new one lists too, and their median lag in seconds."""
    joined = Reports(*map(np.concatenate, zip(reports_of(old), reports_of(new), strict=True)))
    order = np.argsort(joined.seconds, kind="stable")
    reports, is_new = joined.at(order), order >= len(old)

    def across(seconds: float, lag: float = 0.0) -> Pairs:
        pairs = Pairs.near(reports, seconds, lag, most=_most_partners(reports, seconds))
        return pairs.at(is_new[pairs.first] != is_new[pairs.second])

    def chosen(defaults: tuple[float, ...]) -> list[float]:
        return [d if x is None else x for x, d in zip(limits, defaults, strict=True)]

    widest = chosen((WIDEST_SECONDS, WIDEST_KM, WIDEST_MAGNITUDE))
    pairs = across(widest[0]).within(*widest).one_to_one()
    # Beyond the sure matches, the rest must outnumber those that chance makes.
    chance = across(widest[0] / 2, _CONTROL_LAG_SECONDS).within(*widest).one_to_one()
    if len(chance.first) and len(pairs.first) < _LEAST_RATIO * len(chance.first):
        pairs = pairs.within(*chosen(_SURE))
    elif len(pairs.first) >= _LEAST_FOR_SPREAD:
        spread = _MOST_MEDIANS * np.median(pairs[2:], axis=1)
        # A revision may move an event far, but then hardly in time.
        is_usual = np.all(chosen(tuple(np.maximum(spread, _SURE))) >= np.array(pairs[2:]).T, axis=1)
        pairs = pairs.at(is_usual | (pairs.seconds <= _SURE[0]))
    rows = np.minimum(order[pairs.first], order[pairs.second])
    lag = float(np.median(pairs.seconds)) if len(rows) else 0.0
    return np.union1d(rows, _same_ids(old, new)), lag


def _most_partners(reports: Reports, seconds: float) -> int:
    """Enough to reach past all the events of a day that has no clock times."""
    time = reports.seconds
    reach = np.searchsorted(time, time + seconds, "right") - np.arange(len(time))
    return int(np.clip(reach.max(initial=1), 1, 2e7 // max(len(time), 1)))


def _same_ids(old: Catalog, new: Catalog) -> Ints:
    if "event_id" not in old.extra or "event_id" not in new.extra:
        return np.empty(0, np.int64)
    times = dict(zip(new.extra["event_id"].tolist(), new.time.tolist(), strict=True))
    times.pop(None, None)
    then = np.array([times.get(label, np.inf) for label in old.extra["event_id"].tolist()])
    return np.flatnonzero(np.abs(then - old.time) * SECONDS_PER_DAY <= 60)


def _stacked(columns: list[NDArray[Any] | None], parts: tuple[Catalog, ...]) -> Any:
    """One column after the other, with blanks where a catalog lacks it."""
    known = [column for column in columns if column is not None]
    if not known:
        return None
    if len(known) == len(columns) and len({column.dtype.kind for column in known}) == 1:
        return np.concatenate(known)
    is_float = all(column.dtype.kind == "f" for column in known)
    blank, kind = (np.nan, float) if is_float else (None, object)
    return np.concatenate(
        [
            np.full(len(part), blank) if column is None else column.astype(kind)
            for column, part in zip(columns, parts, strict=True)
        ]
    )


def _still_out(catalog: Catalog, other: Catalog) -> list[tuple[float, float]]:
    """The outages of one catalog in which the other has no events either."""
    return [(a, b) for a, b in catalog.outages if not ((other.time > a) & (other.time <= b)).any()]

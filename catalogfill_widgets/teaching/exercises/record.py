"""A real sequence, cut out of a teacher's catalog for the exercises."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.sequences import find_sequences
from ...catalog import DAYS_PER_YEAR, Catalog
from ...completeness.magnitudes.bins import determined
from ...completeness.magnitudes.mc import estimate_mc
from ...errors import CatalogError, muted_warnings
from ...examples.by_name import example, example_names
from ...examples.real import REAL_SEQUENCES
from ...examples.simulated import Example
from ...io.read import read_catalog
from ...magnitudes import snap
from ...wording import counted, describe_duration, describe_time
from .simulation import STEP

# With less, a part that is worth hiding leaves too few events to find it from.
_LEAST_EVENTS, _LEAST_DAYS = 400, 14
# Further below the mainshock, the record's own gap lasts for months.
_DEEPEST = 5.0


@dataclass(frozen=True, eq=False)
class RealRecord:
    """The largest sequence of a catalog, for up to a year from its mainshock, which is on day 0.

    Attributes
    ----------
    events, mc
        Its events, in bins of 0.1, from the magnitude at which the network is usually complete.
    name
        That of the file or the example.
    shock
        The mainshock in words.
    """

    events: Catalog
    mc: float
    name: str
    shock: str

    @classmethod
    def of(cls, source: Any) -> "RealRecord":
        """From a catalog, an example or its name, or anything that `read_catalog` reads."""
        if isinstance(source, cls):
            return source
        with muted_warnings():
            catalog = _opened(source)
            sequence = _largest_sequence(catalog.subset(determined(catalog) & ~catalog.added))
            first, magnitude = sequence.time[0], float(sequence.magnitude[0])
            mc = round(max(_floor(sequence), magnitude - _DEEPEST), 1)
        kept = sequence.subset(sequence.above(mc))
        days = min(kept.end - first, DAYS_PER_YEAR)
        if len(kept) < _LEAST_EVENTS or days < _LEAST_DAYS:
            raise CatalogError(
                f"The largest sequence of this catalog has {counted(len(kept), 'event')} of "
                f"M {mc:g} or more in {describe_duration(days)}. The exercises need "
                f"{_LEAST_EVENTS} events and {_LEAST_DAYS} days. Give a larger sequence, or one "
                f"of {', '.join(map(repr, REAL_SEQUENCES))}."
            )
        dated = catalog.origin is not None
        name = catalog.name or "catalog"
        events = Catalog(
            kept.time - first,
            kept.magnitude,
            longitude=kept.longitude,
            latitude=kept.latitude,
            depth=kept.depth,
            origin=catalog.to_dates(first)[0] if dated else None,
            end=max(days, kept.time[-1] - first),
            magnitude_step=STEP,
            name=name,
            report=[line for line in catalog.report if line.startswith("Data: ")],
        )
        when = describe_time(catalog, first).split()[0] if dated else name
        return cls(events, mc, name, f"the M{magnitude:.1f} of {when}")

    @property
    def magnitude(self) -> float:
        return float(self.events.magnitude[0])

    @property
    def digest(self) -> str:
        """What tells this record from another, whatever its file is called."""
        columns = np.rint([self.events.time * 1e4, self.events.magnitude / STEP]).astype("<i8")
        return hashlib.sha256(columns.tobytes()).hexdigest()[:12]


def _opened(source: Any) -> Catalog:
    if isinstance(source, str) and source in example_names() and not Path(source).is_file():
        return example(source).observed.replace(name=source)
    if isinstance(source, Example):
        return source.observed
    return source if isinstance(source, Catalog) else read_catalog(source)


def _largest_sequence(catalog: Catalog) -> Catalog:
    found = find_sequences(catalog) if len(catalog) >= _LEAST_EVENTS else None
    if not found or catalog.magnitude_step > STEP * 1.01:
        raise CatalogError(
            f"The exercises need an aftershock sequence of {_LEAST_EVENTS} events or more, with "
            "magnitudes to one decimal or finer, and this catalog has none. Give a larger "
            f"sequence, or one of {', '.join(map(repr, REAL_SEQUENCES))}."
        )
    largest = found[0]
    limits: dict[str, Any] = {"start": largest.time, "end": largest.time + DAYS_PER_YEAR}
    events = catalog.select(**largest.selection | limits)
    # Another event may share the mainshock's time.
    tied = np.flatnonzero(events.time == events.time[0])
    main = tied[np.argmax(events.magnitude[tied])]
    events = events.subset(np.r_[main, np.arange(len(tied), len(events))])
    return events.replace(magnitude=snap(events.magnitude, STEP), magnitude_step=STEP)


def _floor(sequence: Catalog) -> float:
    """Mc by maximum curvature, from the later half of the events, when the network has caught up.

    A closed formula, so that every computer cuts the same record.
    """
    later = sequence.subset(np.arange(len(sequence) // 2, len(sequence)))
    return estimate_mc(later, "max_curvature", resamples=0).value

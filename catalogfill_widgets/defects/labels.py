"""Defects that a catalog states itself: blasts, added events, and rows that the reader skipped."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..catalog import Catalog
from ..errors import Advice
from ..event_types import is_artificial
from .defect import NOTABLE_SHARE, Defect

# Many bulletins leave a few small events without a magnitude.
_NOTABLE_SKIPPED, _SERIOUS_SKIPPED = 0.05, 0.2


def other_sources(catalog: Catalog) -> Iterator[Defect]:
    if "event_type" not in catalog.extra:
        return
    codes, names = pd.factorize(catalog.extra["event_type"])
    is_other = np.array([*map(is_artificial, names), False])[codes]
    if is_other.any():
        tally = pd.Series(catalog.extra["event_type"][is_other]).value_counts()
        types = {str(name): int(count) for name, count in tally.items()}
        is_serious = is_other.mean() >= NOTABLE_SHARE
        yield Defect.of_events("not_earthquakes", catalog, is_other, is_serious, types=types)


def added_events(catalog: Catalog) -> Iterator[Defect]:
    if catalog.added.any():
        yield Defect.of_events("added_events", catalog, catalog.added, True)


def skipped_rows(catalog: Catalog) -> Iterator[Defect]:
    """From the reader's findings, which the catalog's report carries."""
    notes = [note for note in map(Advice.of, catalog.report) if note.kind == "skipped_rows"]
    if not notes:
        return
    count, kept = sum(note.values["count"] for note in notes), notes[0].values["kept"]
    if (share := count / (count + kept)) >= _NOTABLE_SKIPPED:
        most = max(notes, key=lambda note: note.values["count"])
        yield Defect.of_absent(
            "skipped_rows",
            count,
            catalog.start,
            catalog.end,
            share >= _SERIOUS_SKIPPED,
            rows=count + kept,
            note=most.finding,
        )

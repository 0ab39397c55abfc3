"""Dates that are typed once for their day, and left blank or dittoed in the rows below."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Mask
from ...wording import counted
from ..cells.vocabulary import DITTO
from ..roles import Reading
from ..table import Column, filled

# Where dates are typed once, few rows repeat the date above them: a page may begin with it.
_MOST_REPEATED = 0.2


def with_dates_carried(reading: Reading) -> Reading:
    """Rows that have a time of day but no date get the date above them, and the report says so."""
    clock = next((role for role in ("clock", "hour") if role in reading.roles), None)
    roles = ("date",) if "date" in reading.roles else ("year", "month", "day")
    if clock is None or "time" in reading.roles or not set(roles) <= set(reading.roles):
        return reading
    if all(_is_typed(reading.column(role)).all() for role in roles):
        return reading
    table, is_timed = reading.table, reading.has_digits(clock)
    columns, carried = dict(table.columns), np.zeros(len(table), bool)
    # Old records write 0 for an hour that is not known, beside a day that is not known either.
    is_midnight = np.array([not re.search("[1-9]", str(cell)) for cell in reading.column(clock)])
    for at, role in enumerate(roles):
        column = reading.column(role)
        is_typed = _is_typed(column)
        above = np.maximum.accumulate(np.where(is_typed, np.arange(len(table)), -1))
        lacks = is_timed & ~is_typed & (above >= 0)
        for longer in (columns[reading.roles[name]] for name in roles[:at]):
            lacks &= longer == longer[above]
        typed = column[is_typed]
        # A single blank is more likely a date that is not known.
        is_habit = lacks.sum() > 1 and is_midnight[lacks].mean() <= 0.5
        if is_habit and np.sum(typed[1:] == typed[:-1]) <= _MOST_REPEATED * len(typed):
            columns[reading.roles[role]] = np.where(lacks, column[above], column)
            carried |= lacks
    if not carried.any():
        return reading
    reading.notes.append(
        f"Gave the date above to {counted(carried, 'row')} with only a time of day "
        f"(first at {table.first(carried)})."
    )
    # A date on a row of its own heads the events below it, and is none itself.
    is_event = is_timed | filled(reading.column("magnitude"))
    return replace(reading, table=replace(table, columns=columns).rows(is_event))


def _is_typed(column: Column) -> Mask:
    is_typed = filled(column)
    return (
        is_typed & ~pd.Index(column, dtype=object).isin(DITTO)
        if column.dtype == object
        else is_typed
    )

"""A best guess at a headerless table that fits no layout. It is offered, and never acted on."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from .cells.dates import split_dates
from .cells.values import time_kind, to_numbers
from .layouts import DATE_PARTS, suits
from .table import Table, sample, text_column

# Errors and residuals, which also lie in the range of magnitudes, seldom reach this.
_LEAST_LARGEST_MAGNITUDE = 1.0
_DEPTHS = (-10, 800)
_WIDEST_TABLE = 100


@dataclass
class Suggestion:
    """The heading of each role, and what the values leave open."""

    table: Table
    roles: dict[str, str] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)

    def way_out(self) -> str:
        """A ``columns=`` to paste, with a name for every column."""
        if "magnitude" not in self.roles:
            return "Name them in order with columns=[...], as 'time', 'magnitude' and so on."
        role_of = {heading: role for role, heading in self.roles.items()}
        names = [role_of.get(heading) for heading in self.table.columns]
        first = ", ".join(
            f"{role} {str(self.table.columns[heading][0])[:30]}"
            for role, heading in self.roles.items()
            if role in ("magnitude", "depth", "latitude", "longitude")
        )
        advice = f"Their values suggest columns={names}, by which the first row has {first}."
        return " ".join([advice, *self.cautions, "Check it before you give it."])


def suggest_roles(table: Table) -> Suggestion:
    """Find the time, then the epicentre, and then the magnitude and depth among the rest."""
    found = Suggestion(table)
    headings = list(table.columns)[:_WIDEST_TABLE]
    numbers = {
        heading: values[np.isfinite(values)]
        for heading in headings
        if time_kind(table.columns[heading]) == "number"
        for values in [to_numbers(sample(table.columns[heading]))]
    }
    found.roles = _time(table, headings, numbers)
    if found.roles:
        _add_epicentre(found, headings, numbers)
        _add_magnitude_and_depth(found, headings, numbers)
    return found


def suggest_epicentre(table: Table, headings: list[str]) -> dict[str, str]:
    """The longitude and latitude among some columns of numbers, if two look like degrees."""
    numbers = {h: to_numbers(sample(table.columns[h])) for h in headings[:_WIDEST_TABLE]}
    numbers = {h: v[np.isfinite(v)] for h, v in numbers.items() if np.isfinite(v).any()}
    # Depths and errors are seldom given to two decimals.
    fine = [heading for heading, values in numbers.items() if _decimals(values) >= 2]
    found = Suggestion(table)
    _add_epicentre(
        found, list(dict.fromkeys([next(iter(table.columns)), *fine])), numbers, least_free=2
    )
    return found.roles


def _time(table: Table, headings: list[str], numbers: dict[str, Floats]) -> dict[str, str]:
    columns = [table.columns[heading] for heading in headings]
    for length in (6, 5, 3):
        for at in range(len(headings) - length + 1):
            run = dict(zip(DATE_PARTS[:length], headings[at:], strict=False))
            if set(run.values()) <= set(numbers) and all(map(suits, columns[at:], run)):
                years = numbers[run["year"]]
                if years.min() >= 1000 or (length > 3 and _is_whole(years) and years.max() < 100):
                    return run
    kinds = [time_kind(column) for column in columns]
    if "moment" in kinds:
        return {"time": headings[kinds.index("moment")]}
    for at, heading in enumerate(headings):
        digits = _compact_date_length(numbers[heading]) if heading in numbers else 0
        if digits > 8:
            return {"time": heading}
        if kinds[at] == "date" or digits:
            clocks = [h for h, kind in zip(headings, kinds, strict=True) if kind == "clock"]
            clocks += [
                h for h in headings[at + 1 : at + 2] if h in numbers and _is_hhmm(numbers[h])
            ]
            return {"date": heading} | ({"clock": clocks[0]} if clocks else {})
    # A count of days rises through the file, as do the numbers of the rows.
    rising = [
        heading
        for heading, values in numbers.items()
        if np.ptp(values) > 0 and (np.diff(values) >= 0).all() and not _counts_rows(table, heading)
    ]
    rising.sort(key=lambda heading: _is_whole(numbers[heading]))
    return {"time": rising[0]} if rising else {}


def _compact_date_length(values: Floats) -> int:
    """The digits in numbers like 20160824 and 20160824013632, or 0 for other numbers."""
    text = text_column(f"{value:.0f}" for value in np.floor(values))
    parts = split_dates(text)
    is_date = (np.abs(parts["year"] - 2000) < 200) & (parts["month"] <= 12) & (parts["day"] <= 31)
    return len(text[0]) if is_date.all() else 0


def _is_hhmm(values: Floats) -> bool:
    """Whether numbers are too large for a coordinate, as most times of day in digits are."""
    return bool(values.min() >= 0 and values.max() > 360)


def _counts_rows(table: Table, heading: str) -> bool:
    return bool((np.diff(to_numbers(table.columns[heading][:100])) == 1).all())


def _add_epicentre(
    found: Suggestion, headings: list[str], numbers: dict[str, Floats], least_free: int = 3
) -> None:
    """Two neighbours in the range of degrees, which have more decimals than anything else."""
    free = [h for h in headings if h in numbers and h not in found.roles.values()]
    pairs = [
        (first, second)
        for first, second in pairwise(free)
        for sizes in [sorted(np.abs(numbers[heading]).max() for heading in (first, second))]
        if sizes[0] <= 90 and 10 < sizes[1] <= 360
    ]

    def precision(pair: tuple[str, str]) -> tuple[int, int]:
        first, second = (_decimals(numbers[heading]) for heading in pair)
        return min(first, second), -abs(first - second)

    pairs = [pair for pair in pairs if precision(pair)[0] > 0]
    if len(free) < least_free or not pairs:
        return
    pair = max(pairs, key=precision)
    beyond_a_pole = [np.abs(numbers[heading]).max() > 90 for heading in pair]
    # Tables made for plotting begin with x and y. Bulletins give the latitude first.
    if beyond_a_pole[0] or (not beyond_a_pole[1] and pair[0] == headings[0]):
        pair = pair[1], pair[0]
    found.roles |= {"latitude": pair[0], "longitude": pair[1]}
    if not any(beyond_a_pole):
        found.cautions.append("Latitude and longitude may be the other way round.")


def _add_magnitude_and_depth(
    found: Suggestion, headings: list[str], numbers: dict[str, Floats]
) -> None:
    table = found.table
    free = [h for h in headings if h in numbers and h not in found.roles.values()]
    free = [h for h in free if len(table) < 3 or not _counts_rows(table, h)]
    sizes = [h for h in free if suits(table.columns[h], "magnitude")]
    sizes = [h for h in sizes if numbers[h].max() >= _LEAST_LARGEST_MAGNITUDE] or sizes
    sizes = [h for h in sizes if not _is_whole(numbers[h]) and np.ptp(numbers[h]) > 0] or sizes
    if not sizes:
        return
    # The depth nearly always follows the epicentre, or the magnitude that follows it.
    depths = []
    if "latitude" in found.roles:
        last = max(headings.index(found.roles[role]) for role in ("latitude", "longitude"))
        near = [h for h in free if headings.index(h) > last][:2]
        depths = [h for h in near if _DEPTHS[0] < numbers[h].min() <= numbers[h].max() < _DEPTHS[1]]
    if depths and depths[0] in sizes and len(sizes) > 1:
        # Depths scatter over kilometres, and magnitudes over less than one unit.
        rivals = [depths[0], next(h for h in sizes if h != depths[0])]
        sizes.sort(key=lambda h: np.std(numbers[h]) if h in rivals else np.inf)
    found.roles["magnitude"] = sizes[0]
    if depth := next((h for h in depths if h != sizes[0] and numbers[h].max() > 1), None):
        found.roles["depth"] = depth
    if len(sizes) > 1:
        found.cautions.append(f"The magnitude could also be in {' or '.join(sizes[1:4])}.")


def _is_whole(values: Floats) -> bool:
    return not (values % 1).any()


def _decimals(values: Floats) -> int:
    return next((n for n in range(6) if np.allclose(values, values.round(n), 0, 1e-9)), 6)

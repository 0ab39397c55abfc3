"""The answer in words and as a table, with no more digits than its intervals deserve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.assessment.answer import Assessment, estimates
from ..wording import counted, rounded, two_figures

GRADE_MEANINGS = {
    "sound": "The checks found no reason to doubt these numbers. Quote them with their intervals.",
    "doubtful": "Use these numbers only with the reasons below in mind.",
    "unusable": "This catalog cannot support an estimate.",
}
_MEANINGS = {
    "missing": ("Missing events", "Those of M ≥ {mc:g} that went unrecorded"),
    "b_value": ("b", "How fast events grow rarer with magnitude"),
    "alpha": ("α", "How fast the number of aftershocks grows with a shock's magnitude"),
    "p": ("p", "How fast aftershocks die away"),
    "c": ("c, days", "The delay before that decay sets in"),
    "k": ("K", "The productivity of an event of M {mc:g}"),
    "mu": ("μ, per day", "The rate of events of M ≥ {mc:g} that nothing triggered"),
}
_TWO_DECIMALS = ("b_value", "alpha", "p")


class ParameterRow(NamedTuple):
    symbol: str
    value: str
    interval: str
    meaning: str


def number_text(name: str, value: float) -> str:
    if name in _TWO_DECIMALS:
        return f"{value:.2f}"
    return two_figures(round(value) if name == "missing" and value < 10 else value)


def interval_text(name: str, values: Sequence[float]) -> str:
    """A value with the two ends of its interval."""
    return "{} ({} to {})".format(*(number_text(name, value) for value in values))


def parameter_rows(answer: Assessment) -> list[ParameterRow]:
    if answer.trust == "unusable":
        return []
    table, rows = estimates(answer), []
    for name, (symbol, meaning) in _MEANINGS.items():
        if np.isfinite(numbers := table.loc[name].to_numpy(float)).all():
            value, low, high = (number_text(name, number) for number in numbers)
            rows.append(
                ParameterRow(symbol, value, f"{low} to {high}", meaning.format(mc=answer.mc))
            )
    return rows


def describe_missing(answer: Assessment) -> str:
    """What the number missing means, for a reader who knows no model."""
    if answer.trust == "unusable":
        return ""
    recorded = f"The network recorded {counted(answer.recorded, 'event')} of M ≥ {answer.mc:g}"
    if rounded(answer.interval("missing")[0]) < 1:
        return f"{recorded}. Ranges are 90% intervals."
    share = answer.recorded / (answer.recorded + answer.missing)
    return (
        f"{recorded}, about {share:.0%} of those that happened. Small events are lost in the "
        "shaking after larger ones, and the estimates allow for that. Ranges are 90% intervals."
    )

"""The numbers that a study showed when it was saved, and whether they still hold."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..completeness.magnitudes.usual_mc import automatic_mc
from ..errors import Advice, CatalogError, muted_warnings
from .assessment import AssessmentResults
from .memory import Values, still_hold

#: Each number's name in a sentence, its format, and how a study gives it.
_NUMBERS: dict[str, tuple[str, str, Callable[[AssessmentResults], float]]] = {
    "mc": ("Mc", "g", lambda results: results.mc),
    "b_value": ("b", ".2f", lambda results: results.assessment.b_value),
    "alpha": ("α", ".2f", lambda results: results.assessment.alpha),
    "p": ("p", ".2f", lambda results: results.assessment.p),
    "missing": ("missing", ",.0f", lambda results: results.assessment.missing),
    "added": ("added", ",.0f", lambda results: results.replenishment.added_count),
}
# Another machine's rounding moves a fit by less than this share.
_SAME = 0.005


@dataclass(frozen=True, eq=False)
class Saved:
    """What a study file says of its results. Files before version 3 say nothing."""

    release: str | None
    numbers: Mapping[str, float]
    #: The parameters as they were opened. The numbers are of no others.
    values: Values

    @classmethod
    def of(cls, shown: Mapping[str, Any], values: Values) -> "Saved":
        numbers = {name: shown.get(name) for name in _NUMBERS}
        kept = {name: float(x) for name, x in numbers.items() if isinstance(x, int | float)}
        return cls(shown.get("release") and str(shown["release"]), kept, values)

    def change(self, results: AssessmentResults) -> Advice | None:
        """A sentence if the same settings now give other numbers."""
        if not still_hold({name: results.given(name) for name in self.values}, self.values):
            return None
        try:
            with muted_warnings():
                return self._moved(results) if self.release else _of_older_file(results)
        except CatalogError:  # which is shown where the result would be
            return None

    def _moved(self, results: AssessmentResults) -> Advice | None:
        moved = [
            f"{label} {then:{form}}, now {now:{form}}"
            for name, then in self.numbers.items()
            for label, form, read in [_NUMBERS[name]]
            if not math.isclose(now := read(results), then, rel_tol=_SAME)
        ]
        finding = f"Release {self.release} saved this study with other numbers: {'; '.join(moved)}."
        return Advice(finding, "The settings are the same.") if moved else None


def _of_older_file(results: AssessmentResults) -> Advice:
    finding = (
        "This study was saved by an earlier release, which did not keep its numbers. The answer "
        "and the automatic gap are estimated differently now."
    )
    is_automatic = results.given("mc") is None and results.given("quiet_end") is None
    if not is_automatic or (then := automatic_mc(results.selected)) == results.mc:
        return Advice(finding)
    finding += f" Its automatic Mc was {then:g}, and is {results.mc:g}."
    return Advice(finding, button=f"Use Mc {then:g}", changes={"mc": then})

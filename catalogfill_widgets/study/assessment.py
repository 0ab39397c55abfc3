"""The recommended answer of a study."""

from contextlib import suppress

import numpy as np

from ..analysis.assessment.agreement import disagreement
from ..analysis.assessment.answer import Assessment, answer_at, judged, unusable
from ..analysis.restoring import HideAndRestore, hide_and_restore
from ..errors import Advice, CatalogError, muted_warnings, warn_all
from ..replenish.rate import USUAL_SPACING
from .etas import EtasResults
from .literals import code_arguments
from .memory import remembered
from .replenish import ReplenishResults

#: The settings of the fill that the answer itself draws.
_AGREEING = {
    "method": "bepit",
    "boundary": "automatic",
    "b_value": None,
    "marks": None,
    "rate": None,
    "knot_spacing": USUAL_SPACING,
}
_SHOWN = ("mc", "b_value", "alpha", "p", "missing")


class AssessmentResults(EtasResults):
    """The fits do not depend on the user's boundary or b, so moving those only judges again."""

    @remembered
    def _pooled_fits(self) -> Assessment:
        try:
            cutoff = self._cutoff()
        except CatalogError as error:
            return unusable(error)
        given = {name: self.given(name) for name in ("seed", "start", "end")}
        return answer_at(cutoff, **given, progress=self.progress)

    @property
    @remembered
    def assessment(self) -> Assessment:
        """One answer with its grade. A cutoff, boundary or b-value that was set is judged."""
        answer, is_set = self._pooled_fits(), self.given("boundary") != "automatic"
        boundary = self.filled if is_set and answer.trust != "unusable" else None
        answer = judged(answer, self.selected, boundary, self.given("b_value"))
        warn_all(answer.warnings)
        return answer

    @property
    @remembered
    def disagreement(self) -> Advice | None:
        """How the replenished catalog differs from the answer, in number or in α, if it does."""
        answer = self._pooled_fits()
        filled = self.replenished.select(**self._fitted_interval())
        alpha = None
        if not self.given("etas_fixed"):
            with suppress(CatalogError), muted_warnings():
                alpha = self.etas_fit("replenished").alpha
        found = disagreement(answer, int(filled.added.sum()), alpha)
        if found is None:
            return None
        if all(self.given(name) == value for name, value in _AGREEING.items()):
            return Advice(found, "Quote the answer, and not a fit to this catalog.")
        return Advice(
            found,
            "The default fill agrees, and so does answer.replenished().",
            on_screen=found,
            button="Use the fill that agrees",
            changes=_AGREEING,
        )

    @property
    def missing_interval(self) -> tuple[float, float]:
        """The 90% interval of the number missing: the answer's, if that is of the whole record."""
        answer, is_whole = self._pooled_fits(), set(self._fitted_interval().values()) == {None}
        if is_whole and answer.trust != "unusable":
            return answer.interval("missing")
        return self.count_ensemble.interval("added")

    @property
    @remembered
    def hide_and_restore(self) -> HideAndRestore:
        """The method in use, checked against events that are hidden from the selection."""
        given = {name: self.given(name) for name in ("mc", "method", "seed")}
        return hide_and_restore(self.selected, **given, progress=self.progress)

    def _numbers_shown(self) -> dict[str, float]:
        """Of the results that have been worked out. Saving a study waits for none."""
        numbers = {}
        if answer := self._if_known(AssessmentResults._pooled_fits):
            numbers = {name: getattr(answer, name) for name in _SHOWN}
        if fill := self._if_known(vars(ReplenishResults)["replenishment"]):
            numbers |= {"mc": fill.mc, "added": fill.added_count}
        return {name: float(value) for name, value in numbers.items() if np.isfinite(value)}


def assessment_code(snapshot: AssessmentResults) -> list[str]:
    """Lines of the script that print the answer. They follow those that define ``gap``."""
    names = ("mc", "seed", "b_value", "start", "end")
    given = code_arguments(**{name: snapshot.given(name) for name in names})
    boundary = "" if snapshot.given("boundary") == "automatic" else ", completeness=gap"
    return [f"answer = cf.assess(catalog{given}{boundary})", "print(answer)"]

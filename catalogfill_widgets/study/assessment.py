"""The recommended answer of a study."""

from ..analysis.assessment.answer import Assessment, answer_at, judged, unusable
from ..errors import CatalogError, warn_all
from .literals import code_arguments
from .memory import remembered
from .replenish import ReplenishResults


class AssessmentResults(ReplenishResults):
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


def assessment_code(snapshot: AssessmentResults) -> list[str]:
    """Lines of the script that print the answer. They follow those that define ``gap``."""
    names = ("mc", "seed", "b_value", "start", "end")
    given = code_arguments(**{name: snapshot.given(name) for name in names})
    boundary = "" if snapshot.given("boundary") == "automatic" else ", completeness=gap"
    return [f"answer = cf.assess(catalog{given}{boundary})", "print(answer)"]

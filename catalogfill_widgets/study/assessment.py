"""The recommended answer of a study."""

from ..analysis.assessment.answer import Assessment, assess, judged
from ..errors import muted_warnings, warn_all
from .gap import GapResults
from .literals import code_arguments
from .memory import remembered


class AssessmentResults(GapResults):
    """The fits do not depend on the user's boundary or b, so moving those only judges again."""

    @remembered
    def _pooled_fits(self) -> Assessment:
        given = {name: self.given(name) for name in ("mc", "seed", "start", "end")}
        with muted_warnings():
            return assess(self.selected, **given, progress=self.progress)

    @property
    @remembered
    def assessment(self) -> Assessment:
        """One answer with its grade. A cutoff, boundary or b-value that was set is judged."""
        answer, is_set = self._pooled_fits(), self.given("boundary") != "automatic"
        boundary = self.completeness if is_set and answer.trust != "unusable" else None
        answer = judged(answer, boundary, self.given("b_value"))
        warn_all(answer.warnings)
        return answer


def assessment_code(snapshot: AssessmentResults) -> list[str]:
    """Lines of the script that print the answer. They follow those that define ``gap``."""
    names = ("mc", "seed", "b_value", "start", "end")
    given = code_arguments(**{name: snapshot.given(name) for name in names})
    boundary = "" if snapshot.given("boundary") == "automatic" else ", completeness=gap"
    return [f"answer = cf.assess(catalog{given}{boundary})", "print(answer)"]

"""Every result of a study. Each subject has its own file, with its parameters and its script."""

from importlib.metadata import version

from ..catalog import Catalog
from .assessment import AssessmentResults
from .b_change import BChangeResults
from .file import study_bytes
from .hawkes import HawkesResults
from .space import SpaceResults


class Snapshot(SpaceResults, HawkesResults, AssessmentResults, BChangeResults):
    """Every result of a study, for one fixed set of parameters.

    Where a method takes ``kind``, it is "observed", "replenished" or "censored".
    """

    def replenished_with(self, seed: int) -> Catalog:
        """The replenished catalog that the study would have with this seed."""
        if seed == self.given("seed"):
            return self.replenished
        with self._varied(seed=seed) as other:
            return other.replenished

    def to_bytes(self) -> bytes:
        """The content of a study file with these parameters, and the numbers that they gave."""
        shown = {"release": version("catalogfill_widgets"), **self._numbers_shown()}
        return study_bytes({name: self.given(name) for name in self._values}, shown)

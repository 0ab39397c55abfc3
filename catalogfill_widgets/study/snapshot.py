"""Every result of a study. Each subject has its own file, with its parameters and its script."""

from .assessment import AssessmentResults
from .b_change import BChangeResults
from .hawkes import HawkesResults
from .space import SpaceResults


class Snapshot(SpaceResults, HawkesResults, AssessmentResults, BChangeResults):
    """Every result of a study, for one fixed set of parameters.

    Where a method takes ``kind``, it is "observed", "replenished" or "censored".
    """

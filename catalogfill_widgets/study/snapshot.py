"""Every result of a study. Each subject has its own file, with its parameters and its script."""

from .forecast import ForecastResults
from .hawkes import HawkesResults


class Snapshot(ForecastResults, HawkesResults):
    """Every result of a study, for one fixed set of parameters.

    Where a method takes ``kind``, it is "observed", "replenished" or "censored".
    """

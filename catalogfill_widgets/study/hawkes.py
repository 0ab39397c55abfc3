"""The Hawkes models of a study."""

import numpy as np
from traitlets import HasTraits

from ..catalog import Catalog
from ..models.hawkes.model import affordable_mc
from ..models.hawkes.sampler import HawkesSampler
from . import parameters as checks
from .memory import remembered
from .parameters import Parameter
from .replenish import ReplenishResults

# A Hawkes chain over this many events fills in while one watches.
_HAWKES_EVENTS = 600
_HAWKES_TRAINING_SHARE = 0.8


class HawkesSettings(HasTraits):
    """The events that are fitted, and the size of the model."""

    hawkes_catalog = Parameter(checks.choice(("observed", "replenished")), "observed")
    hawkes_mc = Parameter(checks.number(), estimated=True)
    hawkes_period = Parameter(checks.interval, estimated=True)
    hawkes_background = Parameter(checks.choice(("constant", "erlang")), "constant")
    hawkes_lag_terms = Parameter(checks.count(1), estimated=True)
    hawkes_magnitude_terms = Parameter(checks.count(1), 10)


class HawkesResults(ReplenishResults):
    """Chains, which are kept as far as they have run."""

    @property
    def hawkes_source(self) -> Catalog:
        return self.replenished if self.given("hawkes_catalog") == "replenished" else self.selected

    @property
    def hawkes_mc(self) -> float:
        return self._given_or(
            "hawkes_mc",
            lambda: affordable_mc(self.hawkes_source, self.mc, most_events=_HAWKES_EVENTS),
        )

    @property
    def hawkes_period(self) -> tuple[float, float]:
        def most_events() -> tuple[float, float]:
            events = self.hawkes_source.select(min_magnitude=self.hawkes_mc)
            times = events.time if len(events) else [events.end]
            return events.start, float(np.quantile(times, _HAWKES_TRAINING_SHARE))

        return self._given_or("hawkes_period", most_events)

    @property
    def hawkes_lag_terms(self) -> int:
        return self._given_or(
            "hawkes_lag_terms", lambda: self.hawkes_sampler("nonparametric").model.lag_count
        )

    @remembered
    def hawkes_sampler(self, kernel: str) -> HawkesSampler:
        """The chains of one kernel, as far as they have run. Its ``run()`` finishes them."""
        start, end = self.hawkes_period
        sizes = ("lag_terms", "magnitude_terms") if kernel == "nonparametric" else ()
        return HawkesSampler(
            self.hawkes_source,
            self.hawkes_mc,
            kernel=kernel,
            start=start,
            end=end,
            background=self.given("hawkes_background"),
            seed=self.given("seed"),
            **{name: self.given(f"hawkes_{name}") for name in sizes},
        )

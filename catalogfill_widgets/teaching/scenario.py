"""A year of earthquakes, and the network that records them, as a few numbers to turn."""

from dataclasses import dataclass

from ..errors import CatalogError, check_count, check_number
from ..examples.simulated import Example, simulate_example
from ..models.etas.parameters import EtasParameters

MC = 2.0
_DAYS = 365.0
_FIRST_SHOCK_DAY = 120.0
_LARGEST_MAINSHOCK = 10.0
# Larger catalogs take too long to score while a slider moves.
_MOST_EVENTS = 100_000


@dataclass(frozen=True)
class Scenario:
    """What to simulate. The defaults are the model of ``example("sequence")``.

    Attributes
    ----------
    mu, k, alpha, c, p, b_value
        The true ETAS parameters at magnitude 2, and the true b-value.
    mainshocks, days_apart
        The magnitudes of the imposed shocks, of which the first is on day 120.
    has_gap, g, h, sigma
        Whether the network misses events, under which curve, and how soft that edge is.
    """

    mu: float = 0.6
    k: float = 0.006
    alpha: float = 2.2
    c: float = 0.02
    p: float = 1.12
    b_value: float = 1.0
    mainshocks: tuple[float, ...] = (7.2,)
    days_apart: float = 2.0
    has_gap: bool = True
    g: float = 4.7
    h: float = 0.75
    sigma: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        _ = self.parameters
        for name in ("b_value", "h", "days_apart"):
            check_number(name, getattr(self, name), above=0)
        check_number("g", self.g)
        check_count("seed", self.seed, least=0)
        if check_number("sigma", self.sigma) < 0:
            raise CatalogError("sigma cannot be negative. Give 0 for a sharp edge.")
        if not isinstance(self.mainshocks, tuple | list):
            raise CatalogError("mainshocks must be a list of magnitudes, such as [6.5, 7.3].")
        for day, magnitude in self.shocks:
            check_number("A mainshock's magnitude", magnitude, above=MC, below=_LARGEST_MAINSHOCK)
            if day >= _DAYS:
                raise CatalogError("The mainshocks are too far apart to fit into the year.")

    @property
    def parameters(self) -> EtasParameters:
        return EtasParameters(self.mu, self.k, self.alpha, self.c, self.p)

    @property
    def shocks(self) -> list[tuple[float, float]]:
        """The (day, magnitude) of each mainshock."""
        return [
            (_FIRST_SHOCK_DAY + index * self.days_apart, magnitude)
            for index, magnitude in enumerate(self.mainshocks)
        ]

    def simulate(self) -> Example:
        try:
            return simulate_example(
                self.parameters,
                MC,
                _DAYS,
                mainshocks=self.shocks,
                g=self.g if self.has_gap else None,
                h=self.h,
                sigma=self.sigma,
                b_value=self.b_value,
                max_events=_MOST_EVENTS,
                name="sequence",
                seed=int(self.seed),
            )
        except CatalogError as error:
            # Every setting is valid by now, so only the size can be at fault.
            raise CatalogError(
                f"This sequence runs away: it passed {_MOST_EVENTS:,} events. Lower K, α, μ or "
                "the mainshocks, or raise b or c."
            ) from error

"""The quiet period before a sequence, which gives RESTORE its reference Mc and that value's σ."""

import numpy as np

from ...arrays import Ints
from ...catalog import Catalog, Time
from ...errors import CatalogError
from ..magnitudes.lilliefors import lilliefors_bin
from ..shocks import mainshocks

#: A quiet period with fewer events says too little about Mc.
LEAST_QUIET_EVENTS = 50


def count_quiet_events(catalog: Catalog, quiet_end: Time | None) -> int:
    """How many events precede the sequence; 0 where too few do and no end was asked for."""
    if quiet_end is None:
        # The sequence begins with its first mainshock.
        count = int(mainshocks(catalog.magnitude).min(initial=len(catalog)))
        return count if count >= LEAST_QUIET_EVENTS else 0
    count = int(np.searchsorted(catalog.time, catalog.to_days(quiet_end)))
    if count < LEAST_QUIET_EVENTS:
        raise CatalogError(
            f"Only {count} usable events precede quiet_end={quiet_end!r}, and a quiet period needs "
            f"{LEAST_QUIET_EVENTS}. Give a later time, or leave quiet_end out."
        )
    return count


def bootstrap_sigma(
    counts: Ints, significance: float, size: int, rng: np.random.Generator
) -> float:
    """The spread of the Lilliefors Mc over resamples, in bins.

    It is half the range of the central 68%. A standard deviation would be set by the one or two
    resamples that fail the test far up the scale.
    """
    found = lilliefors_bin(rng.multinomial(counts.sum(), counts / counts.sum(), size), significance)
    if not (found >= 0).any():
        return 0.0
    low, high = np.quantile(found[found >= 0], [0.16, 0.84])
    return float(high - low) / 2

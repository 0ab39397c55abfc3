"""The magnitude of completeness of a whole catalog."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints, Mask, Seed, read_only
from ...catalog import Catalog, check_catalog
from ...errors import CatalogError, check_choice, check_count, check_number, check_seed, warn_all
from ...results import Result
from .bins import LEAST_FOR_TEST, Bins, decay_per_bin, determined, first_passing, misfit
from .lilliefors import lilliefors_bin
from .usual_mc import automatic_mc

_SIMULATIONS = 2000


def ks_bin(counts: Ints, significance: float, rng: np.random.Generator) -> Ints:
    """For each row of counts, the lowest bin from which p is at least significance, or −1.

    The rows are resamples of one catalog, so at each cutoff they share one null distribution.
    """

    def passes(tails: Floats | Ints) -> Mask:
        decay = decay_per_bin(tails)
        distance = _scaled_distance(tails, decay)
        # The Dvoretzky–Kiefer–Wolfowitz bound on p settles most cutoffs without simulating.
        hopeful = distance**2 <= np.log(2 / significance) / 2
        if not hopeful.any():
            return hopeful
        typical = hopeful.argmax()
        null = _simulate_distances(tails[typical], decay[typical], rng)
        return distance <= np.quantile(null, 1 - significance)

    return first_passing(counts, passes)


def _scaled_distance(counts: Floats | Ints, decay: Floats) -> Floats:
    return np.abs(misfit(counts, decay)).max(axis=1) * np.sqrt(counts.sum(axis=1))


def _simulate_distances(counts: Floats | Ints, decay: float, rng: np.random.Generator) -> Floats:
    """Distances of samples of this size from the law that they were drawn from."""
    shares = (1 - decay) * decay ** np.arange(2 * len(counts))
    samples = rng.multinomial(int(counts.sum()), shares, size=_SIMULATIONS)
    return _scaled_distance(samples, np.full(_SIMULATIONS, decay))


#: The b-value is compared with its mean over this range of cutoffs.
STABILITY_RANGE = 0.5


def stability_bin(counts: Ints, width: float) -> Ints:
    """For each row of counts, the lowest bin where b is within one error of that mean, or −1."""
    span = max(round(STABILITY_RANGE / width), 2)

    def passes(tails: Floats | Ints) -> Mask:
        if tails.shape[1] < span:
            return np.zeros(len(tails), dtype=bool)
        slopes, errors = zip(*(_slope(tails[:, shift:]) for shift in range(span)), strict=True)
        return np.abs(np.mean(slopes, axis=0) - slopes[0]) <= errors[0]

    return first_passing(counts, passes)


def _slope(counts: Floats | Ints) -> tuple[Floats, Floats]:
    """The classic β per bin and its standard error for each row; NaN where it is undefined."""
    index, size = np.arange(counts.shape[1]), counts.sum(axis=1)
    size = np.where((size > 1) & (size > counts[:, 0]), size, np.nan)
    mean = counts @ index / size
    variance = np.maximum(counts @ index**2 / size - mean**2, 0)
    return np.log1p(1 / mean), np.sqrt(variance / (size - 1)) / (mean * (mean + 1))


__all__ = ["MC_METHODS", "McEstimate", "automatic_mc", "estimate_mc"]

MC_METHODS = ("lilliefors", "max_curvature", "b_stability", "ks")

# The fullest bin lies below Mc by about this much.
_CURVATURE_CORRECTION = 0.2
_LILLIEFORS_LEVEL = 0.05
_KS_LEVEL = 0.1
_LEAST_RELIABLE = 50


@dataclass(frozen=True, repr=False, eq=False)
class McEstimate(Result):
    """Mc, its bootstrap error and draws, and the number of events that it keeps."""

    value: float
    stderr: float
    method: str
    count: int
    draws: Floats

    def __float__(self) -> float:
        return self.value

    def to_dataframe(self) -> pd.DataFrame:
        row = {"value": self.value, "stderr": self.stderr, "count": self.count}
        return pd.DataFrame(row, index=["Mc"])

    def _title(self) -> str:
        return f"Magnitude of completeness ({self.method})"


def estimate_mc(
    catalog: Catalog,
    method: str = "lilliefors",
    *,
    significance: float | None = None,
    resamples: int = 200,
    seed: Seed = 0,
) -> McEstimate:
    """Estimate the magnitude above which the catalog, taken as a whole, is complete.

    Cutoffs are tried 0.1 apart, or one magnitude step apart if that is coarser. A gap raises the
    estimate, so select a quiet period to learn what the network usually records.

    Parameters
    ----------
    catalog
        The events. A spike of magnitudes 0.0 that means "undetermined" is left out.
    method
        ``"lilliefors"``: the lowest cutoff at which dithered magnitudes pass for exponential.
        ``"max_curvature"``: the fullest bin, plus 0.2.
        ``"b_stability"``: the lowest cutoff where b is within one error of its mean over the
        next 0.5 units.
        ``"ks"``: the lowest cutoff that passes a Kolmogorov–Smirnov test on the bins.
    significance
        The level of the test. By default 0.05 for Lilliefors and 0.1 for KS.
    resamples
        The size of the bootstrap behind ``stderr``; 0 for none.
    seed
        For the resamples, and for the null distribution of the KS test.

    Returns
    -------
    McEstimate
        With ``value`` and ``stderr``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> rng = np.random.default_rng(0)
    >>> magnitudes = (1 + rng.exponential(0.43, 5000)).round(1)
    >>> recorded = magnitudes[(magnitudes >= 1.5) | (rng.random(5000) < 0.3)]
    >>> cf.estimate_mc(cf.Catalog(np.arange(len(recorded)), recorded)).value
    1.5
    """
    check_catalog(catalog)
    check_choice("method", method, MC_METHODS)
    if significance is None:
        significance = _KS_LEVEL if method == "ks" else _LILLIEFORS_LEVEL
    significance = check_number("significance", significance, above=0, below=1)
    resamples = check_count("resamples", resamples, least=0)
    magnitude = catalog.magnitude[determined(catalog)]
    if len(magnitude) < LEAST_FOR_TEST:
        raise CatalogError(
            f"Mc cannot be estimated from {len(magnitude)} magnitudes; it takes {LEAST_FOR_TEST}. "
            "Select more events, or choose mc yourself."
        )
    bins = Bins.covering(magnitude, catalog.magnitude_step)
    counts = bins.count(magnitude)
    resampling_rng, null_rng = check_seed(seed).spawn(2)
    redrawn = resampling_rng.multinomial(len(magnitude), counts / len(magnitude), resamples)

    (found,) = _lowest_complete_bin(counts[None], method, bins, significance, null_rng)
    if found < 0:
        raise CatalogError(
            f"By the {method} method these magnitudes follow the Gutenberg–Richter law at no "
            "cutoff. Try method='max_curvature', or choose mc yourself."
        )
    resampled = _lowest_complete_bin(redrawn, method, bins, significance, null_rng)
    draws = bins.cutoff(resampled[resampled >= 0])
    count = int(counts[found:].sum())
    notes = []
    if count < _LEAST_RELIABLE:
        notes.append(f"Only {count} events reach this Mc, so it is rough.")
    return McEstimate(
        value=float(bins.cutoff(found)),
        stderr=float(np.std(draws - draws[0], ddof=1)) if len(draws) > 1 else np.nan,
        method=method,
        count=count,
        draws=read_only(draws),
        warnings=warn_all(notes),
    )


def _lowest_complete_bin(
    counts: Ints, method: str, bins: Bins, significance: float, rng: np.random.Generator
) -> Ints:
    if method == "lilliefors":
        return lilliefors_bin(counts, significance)
    if method == "ks":
        return ks_bin(counts, significance, rng)
    if method == "b_stability":
        return stability_bin(counts, bins.width)
    return counts.argmax(axis=1) + round(_CURVATURE_CORRECTION / bins.width)

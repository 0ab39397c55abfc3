"""Magnitudes counted in bins, which is all that the estimators of Mc look at."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog
from ...errors import CatalogError
from ...magnitudes import TOLERANCE, snap_up, undetermined

#: Finer magnitudes are counted in bins of this width.
USUAL_WIDTH = 0.1
#: Fewer events than this cannot be tested against the Gutenberg–Richter law.
LEAST_FOR_TEST = 10

_MOST_BINS = 1000


@dataclass(frozen=True)
class Bins:
    """Bin k holds the magnitudes from ``cutoff(k)`` up to, but not including, ``cutoff(k + 1)``."""

    lowest: float
    width: float
    size: int

    @classmethod
    def covering(cls, magnitude: Floats, step: float, lowest: float | None = None) -> "Bins":
        """Bins from ``lowest``, or from a round value, up to the largest magnitude."""
        width = float(snap_up(USUAL_WIDTH, step))
        first = _round_start(magnitude, step) if lowest is None else float(snap_up(lowest, step))
        size = int((magnitude.max(initial=first) - first + TOLERANCE) / width) + 1
        if size > _MOST_BINS:
            raise CatalogError(
                f"Magnitudes from {first:g} to {magnitude.max():g} are not on a logarithmic scale. "
                "Remove placeholder values with select(), or take the logarithm of the sizes."
            )
        return cls(first, width, size)

    def cutoff(self, index: ArrayLike) -> Floats:
        """The ``mc`` that keeps this bin and those above it."""
        return np.round(self.lowest + self.width * np.asarray(index), 9) + 0.0

    def index(self, magnitude: Floats) -> Ints:
        """The bin of each magnitude; negative below the lowest."""
        return np.floor((magnitude - self.lowest + TOLERANCE) / self.width).astype(np.int64)

    def count(self, magnitude: Floats) -> Ints:
        """The number of magnitudes in each bin."""
        index = self.index(magnitude)
        return np.bincount(index[index >= 0], minlength=self.size)

    def count_between(self, magnitude: Floats, first: Ints, stop: Ints) -> Ints:
        """The counts of ``magnitude[first:stop]``, one row for each pair. None may be below."""
        cuts = np.union1d(first, stop)
        piece = np.searchsorted(cuts, np.arange(len(magnitude)), side="right")
        cells = piece * self.size + self.index(magnitude)
        counts = np.bincount(cells, minlength=(len(cuts) + 1) * self.size)
        before = counts.reshape(-1, self.size).cumsum(axis=0)
        return before[np.searchsorted(cuts, stop)] - before[np.searchsorted(cuts, first)]


def _round_start(magnitude: Floats, step: float) -> float:
    """A multiple of 0.1, unless the grid is coarser or the catalog was cut at a value like 2.95."""
    least = float(magnitude.min()) + TOLERANCE
    if step >= USUAL_WIDTH:
        return float(snap_up(magnitude.min(), step))
    half = USUAL_WIDTH / 2
    start = np.floor(least / half) * half
    first, second = np.histogram(magnitude + TOLERANCE, start + half * np.arange(3))[0]
    is_cut = first >= max(second / 2, 10)
    return round(float(start if is_cut else np.floor(least / USUAL_WIDTH) * USUAL_WIDTH), 9)


def determined(catalog: Catalog) -> Mask:
    """Which magnitudes are real: all but a spike of exact zeros, which means "undetermined"."""
    return ~undetermined(catalog.magnitude, catalog.magnitude_step)


def decay_per_bin(counts: Floats | Ints) -> Floats:
    """The Gutenberg–Richter ratio of one bin to the one below, by maximum likelihood, per row."""
    excess = counts @ np.arange(counts.shape[-1])
    return excess / np.maximum(excess + counts.sum(axis=-1), 1)


def misfit(counts: Floats | Ints, decay: Floats) -> Floats:
    """Empirical minus Gutenberg–Richter distribution function, at the top of each bin, per row."""
    cumulative = counts.cumsum(axis=-1)
    fitted = 1 - np.cumprod(np.broadcast_to(decay[..., None], counts.shape), axis=-1)
    return cumulative / np.maximum(cumulative[..., -1:], 1) - fitted


def first_passing(counts: Floats | Ints, passes: Callable[[Floats | Ints], Mask]) -> Ints:
    """For each row of counts, the lowest bin whose tail passes a test, or −1 where none does.

    A tail is tested only if it has enough events, in its first bin and beyond it.
    """
    found = np.full(len(counts), -1)
    remaining = counts[:, ::-1].cumsum(axis=1)[:, ::-1]
    testable = (remaining >= LEAST_FOR_TEST) & (counts > 0) & (remaining > counts)
    for cutoff in np.flatnonzero(testable.any(axis=0)):
        rows = np.flatnonzero(testable[:, cutoff] & (found < 0))
        if len(rows):
            found[rows[passes(counts[rows, cutoff:])]] = cutoff
    return found

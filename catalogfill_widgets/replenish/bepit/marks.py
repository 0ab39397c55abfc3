"""Distributions of magnitude above the threshold: G(m), or G(m | t)."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ...arrays import Floats
from ...errors import CatalogError

_BISECTIONS = 36
# A given distribution is followed this far above the largest recorded magnitude.
_HEADROOM = 10.0
_ROUNDING = 1e-9


class Marks(Protocol):
    """The vertical axis of the unit square."""

    def share(self, magnitude: Floats, time: Floats) -> Floats:
        """The share of events below each magnitude."""

    def magnitude(self, share: Floats, time: Floats) -> Floats:
        """The inverse of ``share``."""


@dataclass(frozen=True, eq=False)
class EmpiricalMarks:
    """The data's own distribution, interpolated: Zhuang et al. (2019), eqs. 20 and 22."""

    magnitudes: Floats
    shares: Floats

    def share(self, magnitude: Floats, time: Floats) -> Floats:
        shares = np.interp(magnitude, self.magnitudes, self.shares)
        # Events exactly on the threshold lie above it.
        return np.where(magnitude <= self.magnitudes[0], 0.0, shares)

    def magnitude(self, share: Floats, time: Floats) -> Floats:
        return np.interp(share, self.shares, self.magnitudes)


@dataclass(frozen=True)
class GutenbergRichterMarks:
    """G(m) = 1 − 10^(−b·(m − threshold))."""

    b_value: float
    threshold: float
    #: How many events b was estimated from, which sets its error. None where it was given.
    events: int | None = None

    def resampled(self, rng: np.random.Generator) -> "GutenbergRichterMarks":
        if self.events is None:
            return self
        return replace(self, b_value=self.b_value * rng.gamma(self.events) / self.events)

    def share(self, magnitude: Floats, time: Floats) -> Floats:
        return -np.expm1(-self.b_value * np.log(10) * np.maximum(magnitude - self.threshold, 0))

    def magnitude(self, share: Floats, time: Floats) -> Floats:
        return self.threshold - np.log10(1 - np.minimum(share, 1 - _ROUNDING)) / self.b_value


@dataclass(frozen=True)
class GivenMarks:
    """The user's own cumulative distribution, cut off at the threshold."""

    cdf: Callable[..., Any]
    takes_time: bool
    threshold: float
    ceiling: float

    def share(self, magnitude: Floats, time: Floats) -> Floats:
        below = self._given(np.full(np.shape(magnitude), self.threshold), time)
        if (below >= 1).any():
            raise CatalogError(f"marks allows no magnitude above {self.threshold:g}. Lower mc.")
        inside = np.clip(magnitude, self.threshold, self.ceiling)
        return (self._given(inside, time) - below) / (1 - below)

    def magnitude(self, share: Floats, time: Floats) -> Floats:
        below = self._given(np.full(np.shape(share), self.threshold), time)
        target = below + share * (1 - below)
        low, width = np.full(np.shape(share), self.threshold), self.ceiling - self.threshold
        for _ in range(_BISECTIONS):
            width /= 2
            low = low + width * (self._given(low + width, time) < target)
        return low

    def _given(self, magnitude: Floats, time: Floats) -> Floats:
        arguments = (magnitude, time) if self.takes_time else (magnitude,)
        values = np.asarray(self.cdf(*arguments), dtype=float)
        in_range = (values >= -_ROUNDING) & (values <= 1 + _ROUNDING)
        if values.shape != np.shape(magnitude) or not in_range.all():
            raise CatalogError(
                "marks must be a cumulative distribution: for an array of magnitudes, it must "
                "return one probability from 0 to 1 for each."
            )
        return values


def given_marks(marks: Any, threshold: float, largest: float, time: float) -> GivenMarks:
    """The user's distribution, once it has been tried up to the largest magnitude at one time."""
    cdf = getattr(marks, "cdf", marks)
    if not callable(cdf):
        raise CatalogError(
            f"marks={marks!r} is not a distribution. Give a function G(magnitude) or "
            "G(magnitude, time), a SciPy distribution, or 'gutenberg_richter'."
        )
    given = GivenMarks(cdf, _needs_two_arguments(cdf), threshold, largest + _HEADROOM)
    probes = np.linspace(threshold, largest, 50)
    if (np.diff(given.share(probes, np.full(len(probes), time))) < -_ROUNDING).any():
        raise CatalogError("marks falls as magnitude rises. Give the cumulative distribution.")
    return given


def _needs_two_arguments(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return True
    except ValueError:  # Compiled functions may have no signature.
        return False
    return False

"""Axes: each maps data to the unit interval and back, and chooses its own ticks.

Every plot draws in the unit square, so a raster, a handle and a curve line up on any kind of axis.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import CatalogError

_LEAST_TICKS, _MOST_TICKS = 3, 24
# In pixels: the room that a tick is given across and up, and a label's letter, height and margin.
_ROOM_ACROSS, _ROOM_UP = 80, 45
_LETTER, _LINE, _MARGIN = 5.8, 11, 5
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """A linear axis from ``low`` to ``high``, with about ``tick_count`` ticks or as fit."""

    label: str
    low: float
    high: float
    tick_count: int = 5
    # Whether the ticks make a series, from which none may be left out.
    _is_even: ClassVar[bool] = True

    @classmethod
    def around(cls, label: str, *values: ArrayLike, tick_count: int = 5) -> Self:
        """An axis that holds all the finite values, with a margin."""
        finite = _finite(values)
        low, high = finite.min(), finite.max()
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
        return cls(label, low - margin, high + margin, tick_count)

    @classmethod
    def from_zero(cls, label: str, *values: ArrayLike, tick_count: int = 4) -> Self:
        """An axis from 0 to a round number, which holds still under small changes."""
        high = max(_finite(values).max(), 1e-300) * 1.02
        step = round_step(high / 8)
        return cls(label, 0.0, step * math.ceil(high / step), tick_count)

    @property
    def full_label(self) -> str:
        """The label for a figure that stands alone."""
        return self.label

    def _stretch(self, values: Floats) -> Floats:
        return values

    def _unstretch(self, values: Floats) -> Floats:
        return values

    def _ends(self) -> tuple[float, float]:
        low, high = self._stretch(np.array([self.low, self.high], dtype=float))
        return low, high if high > low else low + 1.0

    def to_unit(self, values: ArrayLike) -> Floats:
        low, high = self._ends()
        return (self._stretch(np.asarray(values, dtype=float)) - low) / (high - low)

    def from_unit(self, unit: ArrayLike) -> Floats:
        low, high = self._ends()
        return self._unstretch(low + np.asarray(unit, dtype=float) * (high - low))

    def between(self, low: float, high: float) -> Self:
        """The same axis, zoomed."""
        return replace(self, low=low, high=high)

    def grid(self, count: int = 200) -> Floats:
        """Values evenly spaced on the screen."""
        return self.from_unit(np.linspace(0, 1, count))

    def ticks(self) -> dict[float, str]:
        values = round_values(self.low, self.high, self.tick_count)
        return {value: short_number(value, 1e3) for value in values}

    def fitted_ticks(self, pixels: float, *, is_across: bool) -> dict[float, str]:
        """Labels by unit position, for an axis of this length: three or more, and apart."""
        if not self.tick_count:
            return {}
        wanted = max(self.tick_count, int(pixels / (_ROOM_ACROSS if is_across else _ROOM_UP)))
        best: dict[float, str] = {}
        for count in (*range(wanted, 1, -1), *range(wanted + 1, _MOST_TICKS)):
            ticks = replace(self, tick_count=count).ticks()
            places = np.round(self.to_unit(list(ticks)), 4) + 0.0
            labels = zip(places.tolist(), ticks.values(), strict=True)
            inside = {place: text for place, text in labels if 0 <= place <= 1}
            apart = _apart(inside, pixels, is_across)
            if len(apart) >= _LEAST_TICKS and (len(apart) == len(inside) or not self._is_even):
                return apart
            best = max(best, apart, key=lambda ticks: min(len(ticks), _LEAST_TICKS))
        return best


def _apart(ticks: dict[float, str], pixels: float, is_across: bool) -> dict[float, str]:
    """Without the labels that would touch an earlier one."""
    taken: dict[float, float] = {}
    for place, text in ticks.items():
        half = ((_LETTER * len(text) if is_across else _LINE) + _MARGIN) / 2 / pixels
        if all(abs(place - other) >= half + reach for other, reach in taken.items()):
            taken[place] = half
    return {place: ticks[place] for place in sorted(taken)}


@dataclass(frozen=True)
class LogAxis(Axis):
    """A logarithmic axis."""

    @classmethod
    def around(cls, label: str, *values: ArrayLike, tick_count: int = 5) -> Self:
        finite = _finite(values, above=0.0)
        return cls(label, finite.min() / 1.4, finite.max() * 1.4, tick_count)

    def _stretch(self, values: Floats) -> Floats:
        return np.log10(np.maximum(values, 1e-300))

    def _unstretch(self, values: Floats) -> Floats:
        return 10.0**values

    def ticks(self) -> dict[float, str]:
        first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
        if self.high < 10 * self.low:
            return super().ticks()
        if last - first < 2:
            factors = (1, 2, 5) if self.tick_count > 3 else (1, 3)
            values = [n * 10.0**power for power in range(first - 1, last + 1) for n in factors]
            return {value: short_number(value, 1e3) for value in values}
        powers = range(first, last + 1, math.ceil((last - first + 1) / self.tick_count))
        return {10.0**power: _power_of_ten(power) for power in powers}


def unit_axis(label: str) -> Axis:
    """One side of the BEPIT square."""
    return Axis(label, 0.0, 1.0, 3)


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def round_values(low: float, high: float, count: int) -> list[float]:
    """At most ``count`` + 1 round numbers between two limits."""
    if not (count and high > low):
        return []
    step = round_step((high - low) / count)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [index * step for index in range(first, last + 1)]


def short_number(value: float, least_in_thousands: float = 1e4) -> str:
    """A tick label: 0.25, 1500, 20k. Thousands are spelt out below ``least_in_thousands``."""
    for size, suffix, least in ((1e6, "M", 1e6), (1e3, "k", least_in_thousands)):
        if abs(value) >= least:
            return f"{value / size:g}{suffix}".replace("-", "−")
    return f"{value:g}".replace("-", "−")


def _power_of_ten(power: int) -> str:
    return f"{10.0**power:g}" if abs(power) < 3 else "10" + str(power).translate(_SUPERSCRIPT)


def _finite(values: tuple[ArrayLike, ...], above: float = -math.inf) -> Floats:
    flat = np.concatenate([np.asarray(value, dtype=float).ravel() for value in values])
    finite = flat[np.isfinite(flat) & (flat > above)]
    if len(finite) == 0:
        raise CatalogError("There is nothing to plot. Widen the selection, or lower Mc.")
    return finite

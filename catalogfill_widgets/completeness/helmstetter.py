"""Completeness that recovers with the logarithm of the time since each large shock."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ..arrays import Floats, read_only
from ..errors import check_number
from ..wording import counted
from .boundary import CompletenessCurve, check_b_value, check_pairs

#: The values of Helmstetter, Kagan and Jackson for southern California.
USUAL_G, USUAL_H = 4.5, 0.75

_FIRST_LAG = 1e-6  # days
_KNOTS_PER_DECADE = 30


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Helmstetter(CompletenessCurve):
    """The completeness curve of Helmstetter, Kagan and Jackson (2006).

    Mc(t) = max over earlier shocks of Mᵢ − G − H·log10(t − tᵢ), with time in days.

    Parameters
    ----------
    shocks
        (time, magnitude) pairs.
    g, h
        One day after a shock, Mc lies G below it. It falls by H for each tenfold of time.
    floor
        The lowest value of the curve.
    b_value
        The b-value, where it was fitted with the curve.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> curve = cf.Helmstetter([(10, 7.5)], g=4.5, h=0.75, floor=2)
    >>> curve([10, 10.01, 11, 500]).round(2)
    array([2. , 4.5, 3. , 2. ])
    """

    shocks: Floats
    g: float
    h: float
    floor: float

    def __init__(
        self,
        shocks: ArrayLike,
        g: float,
        h: float,
        *,
        floor: float = -np.inf,
        b_value: float | None = None,
    ) -> None:
        pairs = check_pairs("shocks", shocks)
        vars(self).update(
            shocks=read_only(pairs[np.argsort(pairs[:, 0], kind="stable")]),
            g=check_number("G", g),
            h=check_number("H", h, above=0),
            floor=floor if floor == -np.inf else check_number("floor", floor),
            b_value=check_b_value(b_value),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, shocks=read_only(state["shocks"]))

    def _levels(self, times: Floats) -> Floats:
        return _envelope(
            np.array(times), self.shocks.copy(), self._reaches(), self.g, self.h, self.floor
        )

    def _after(self, magnitude: Floats, lags: Floats) -> Floats:
        return magnitude - self.g - self.h * np.log10(lags)

    def _reaches(self) -> Floats:
        """How long each shock holds the curve above the floor."""
        return 10 ** np.minimum((self.shocks[:, 1] - self.g - self.floor) / self.h, 300)

    def _knots(self, start: float, end: float) -> Floats:
        time, magnitude = self.shocks.T
        longest = max(end - time.min(initial=end), _FIRST_LAG)
        lags = 10 ** np.arange(np.log10(_FIRST_LAG), np.log10(longest), 1 / _KNOTS_PER_DECADE)
        reaches = self._reaches()
        shock, step = np.nonzero(lags < reaches[:, None])
        knots = time[shock] + lags[step]
        # A shock needs no knots where another one sets the curve.
        on_top = self._after(magnitude[shock], lags[step]) >= self(knots) - 0.01
        return np.concatenate([time, time + reaches, knots[on_top]])

    @property
    def onsets(self) -> Floats:
        return np.unique(self.shocks[:, 0])

    @property
    def label(self) -> str:
        return f"G = {self.g:.2f}, H = {self.h:.2f} after {counted(len(self.shocks), 'shock')}"

    def _label_as_part(self) -> str:
        # Beside steps, G and H differ from those of the curve alone, which the sliders show.
        return "a G/H curve"


@njit(nogil=True, cache=True)
def _envelope(
    times: Floats, shocks: Floats, reaches: Floats, g: float, h: float, floor: float
) -> Floats:
    levels = np.full(len(times), floor)
    for index, time in enumerate(times):
        for shock in range(len(shocks)):
            lag = time - shocks[shock, 0]
            if lag <= 0:
                break
            if lag < reaches[shock]:
                levels[index] = max(levels[index], shocks[shock, 1] - g - h * np.log10(lag))
    return levels

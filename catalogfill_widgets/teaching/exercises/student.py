"""A student's number, as the source of all that differs between students."""

import zlib

import numpy as np

_TURN = 2**64
# The multiples of these irrational numbers fill the unit interval more evenly than any others do.
_STRIDES = [int(_TURN * (root % 1)) for root in ((5**0.5 - 1) / 2, 2**0.5, 3**0.5)]


class Student:
    """The random numbers of one student in one exercise.

    Attributes
    ----------
    rng
        For the events, and for whatever does not decide the answer.
    """

    def __init__(self, number: int, exercise: str) -> None:
        key = zlib.crc32(exercise.encode())
        self.rng = np.random.default_rng([number, key])
        self._shares = ((key * 2**32 + number * stride) % _TURN / _TURN for stride in _STRIDES)

    def spread(self, low: float, high: float) -> float:
        """A true value, of which there are up to three. Any run of numbers covers the range evenly.

        Random values would bunch in a class of thirty, and one guess would then fit the bunch.
        """
        return low + next(self._shares) * (high - low)

    def spread_by_ratio(self, low: float, high: float) -> float:
        """The same on a logarithmic scale, for an answer whose allowed error is a share of it."""
        return float(np.exp(self.spread(np.log(low), np.log(high))))

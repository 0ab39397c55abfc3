"""exp and log as plain arithmetic, so that loops over them become vector instructions.

The C library's versions take one number at a time, and would be most of the cost of a fit. Both
are good to 1e-12 for ordinary numbers, and know nothing of infinity or NaN.
"""

import math

import numpy as np

from ..fitting.compiled import kernel

_LN2 = math.log(2)
#: A whole number added to this appears in the lowest bits of the sum.
_SHIFT = 2.0**52 + 1023
_SHIFT_BITS, _ONE_BITS, _ROOT_HALF_BITS = (
    int(np.float64(value).view(np.int64)) for value in (2.0**52, 1.0, math.sqrt(0.5))
)
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(10, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(13, 0, -2))


@kernel
def vector_exp(value: float) -> float:
    """exp(x) = 2ⁿ·exp(x − n·ln 2), with the second factor from its series."""
    value = min(max(value, -700.0), 700.0)
    power = np.rint(value * (1 / _LN2))
    rest, series = value - power * _LN2, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    return series * np.int64(np.float64(power + _SHIFT).view(np.int64) << 52).view(np.float64)


@kernel
def vector_log(value: float) -> float:
    """ln(2ⁿ·m) = n·ln 2 + 2·atanh((m − 1)/(m + 1)), with m between √½ and √2."""
    bits = np.float64(value).view(np.int64)
    exponent = np.int64(np.uint64(bits + (_ONE_BITS - _ROOT_HALF_BITS)) >> np.uint64(52))
    mantissa = np.int64(bits - (exponent << 52) + _ONE_BITS).view(np.float64)
    ratio, series = (mantissa - 1) / (mantissa + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (ratio * ratio) + coefficient
    # Rounding keeps the compiler from reordering this subtraction of two huge numbers.
    power = np.rint(np.int64(exponent | _SHIFT_BITS).view(np.float64) - _SHIFT)
    return power * _LN2 + series * ratio

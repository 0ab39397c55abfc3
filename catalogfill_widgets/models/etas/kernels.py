"""The compiled passes over the events.

Each walks a grid of times with one running sum for each exponential. ``loss[i, k]`` is the
share of sum k that fades between grid points i − 1 and i. An event joins the sums after the
rate at its own time is read, so simultaneous events do not trigger each other.
"""

import numpy as np

from ...arrays import Floats, Ints
from ..fitting.compiled import kernel
from .exponentials import RATE_COUNT

#: The rows of `triggered_derivatives` are the rate g and its derivatives by a = α, x = ln c and
#: y = ln p: g, a, x, y, aa, ax, ay, xx, xy, yy. For each, the rows of productivity and of weights.
DERIVATIVE_ORDERS = (0, 1, 0, 0, 2, 1, 1, 0, 0, 0), (0, 0, 1, 2, 0, 1, 2, 3, 4, 5)
#: Past this exponent nothing is left, in double precision.
_ALL_LOST = 40.0


@kernel
def fill_loss(gaps: Floats, rates: Floats, loss: Floats) -> None:
    """Write 1 − exp(−rate·gap), to full precision, in a form that vectorises as expm1 does not.

    Taylor's series gives it for 1/256 of the exponent. Doubling the exponent turns a loss l into
    l·(2 − l), and that is done eight times.
    """
    row = np.empty(RATE_COUNT)
    for i in range(len(gaps)):
        gap = gaps[i]
        for k in range(RATE_COUNT):
            x = gap * rates[k]
            x = (x if x < _ALL_LOST else _ALL_LOST) * (1 / 256)
            tail = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x * (1 / 40320)))
            row[k] = x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * tail))))
        for _ in range(4):
            for k in range(RATE_COUNT):
                doubled = row[k] * (2 - row[k])
                row[k] = doubled * (2 - doubled)
        for k in range(RATE_COUNT):
            loss[i, k] = row[k]


@kernel
def triggered(
    loss: Floats, productivity: Floats, weights: Floats, integral_weights: Floats
) -> tuple[Floats, Floats]:
    """The triggered rate at each grid point, and its integral since the point before."""
    rate, integral = np.empty(len(loss)), np.empty(len(loss))
    sums = np.zeros(RATE_COUNT)
    for i in range(len(loss)):
        here, area, joining = 0.0, 0.0, productivity[i]
        for k in range(RATE_COUNT):
            faded = loss[i, k] * sums[k]
            left = sums[k] - faded
            here += weights[k] * left
            area += integral_weights[k] * faded
            sums[k] = left + joining
        rate[i], integral[i] = here, area
    return rate, integral


@kernel
def triggered_derivatives(
    loss: Floats, seen: Floats, slots: Ints, productivity: Floats, weights: Floats, out: Floats
) -> Floats:
    """Write the triggered rate and its derivatives to ``out``, and return what faded of each sum.

    ``productivity`` has rows for its value and two derivatives by α, and a column for each event,
    which stands at the grid point in ``slots``. What fades is weighted by the share ``seen``.
    """
    event = 0
    sums, faded = np.zeros((3, RATE_COUNT)), np.zeros((3, RATE_COUNT))
    # A local copy tells the compiler that the weights overlap nothing that it writes.
    w = np.empty((6, RATE_COUNT))
    for row in range(6):
        for k in range(RATE_COUNT):
            w[row, k] = weights[row, k]
    for i in range(len(loss)):
        g = a = x = y = aa = ax = ay = xx = xy = yy = 0.0
        share = seen[i]
        join0 = join1 = join2 = 0.0
        while event < len(slots) and slots[event] == i:
            join0 += productivity[0, event]
            join1 += productivity[1, event]
            join2 += productivity[2, event]
            event += 1
        for k in range(RATE_COUNT):
            lost = loss[i, k]
            s0, s1, s2 = sums[0, k], sums[1, k], sums[2, k]
            faded[0, k] += share * lost * s0
            faded[1, k] += share * lost * s1
            faded[2, k] += share * lost * s2
            s0, s1, s2 = s0 - lost * s0, s1 - lost * s1, s2 - lost * s2
            sums[0, k], sums[1, k], sums[2, k] = s0 + join0, s1 + join1, s2 + join2
            g, a, aa = g + w[0, k] * s0, a + w[0, k] * s1, aa + w[0, k] * s2
            x, ax = x + w[1, k] * s0, ax + w[1, k] * s1
            y, ay = y + w[2, k] * s0, ay + w[2, k] * s1
            xx, xy, yy = xx + w[3, k] * s0, xy + w[4, k] * s0, yy + w[5, k] * s0
        out[0, i], out[1, i], out[2, i], out[3, i], out[4, i] = g, a, x, y, aa
        out[5, i], out[6, i], out[7, i], out[8, i], out[9, i] = ax, ay, xx, xy, yy
    return faded

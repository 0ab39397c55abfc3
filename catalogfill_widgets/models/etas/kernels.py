"""The compiled passes over the events.

Each walks a grid of times with one running sum for each exponential. ``loss[i, k]`` is the
share of sum k that fades between grid points i − 1 and i. An event joins the sums after the
rate at its own time is read, so simultaneous events do not trigger each other.

Missed events join the sums too, as a smooth rate. Those of an interval are spread evenly over it,
and are a share of its expected count Λ, to which their own aftershocks add. With y their mean
productivity and S the mean count that unit productivity triggers inside the interval,

    Λ = (the count due to the background and to earlier intervals) / (1 − y·S)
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
#: Below this exponent a series keeps the digits that a difference would lose.
_SLIGHT = 1e-4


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
def _spread(loss: float, exponent: float) -> float:
    """The share that fades of what joins a sum evenly over an interval."""
    return 1 - loss / exponent if exponent > _SLIGHT else exponent * (1 / 2 - exponent / 6)


@kernel
def rates_and_counts(
    loss: Floats,
    gaps: Floats,
    rates: Floats,
    weights: Floats,
    mu: float,
    recorded: Floats,
    missed: Floats,
) -> tuple[Floats, Floats]:
    """λ at each grid point, and ∫λ since the point before. They are infinite after an explosion.

    ``recorded`` is the productivity of the events at each point, and ``missed`` is y.
    """
    rate, count = np.full(len(loss), np.inf), np.full(len(loss), np.inf)
    sums, areas = np.zeros(RATE_COUNT), weights / rates
    left = np.empty(RATE_COUNT)
    for i in range(len(loss)):
        here, area, gap, joining = mu, mu * gaps[i], gaps[i], recorded[i]
        for k in range(RATE_COUNT):
            faded = loss[i, k] * sums[k]
            remaining = sums[k] - faded
            here += weights[k] * remaining
            area += areas[k] * faded
            sums[k] = remaining + joining
        if missed[i] > 0:
            inside = at_end = 0.0
            for k in range(RATE_COUNT):
                spent = _spread(loss[i, k], rates[k] * gap)
                left[k] = 1 - spent
                inside += areas[k] * spent
                at_end += weights[k] * (1 - spent)
            if missed[i] * inside >= 1:
                break
            area /= 1 - missed[i] * inside
            born = missed[i] * area
            here += born * at_end
            for k in range(RATE_COUNT):
                sums[k] += born * left[k]
        rate[i], count[i] = here, area
    return rate, count


@kernel
def rates_and_slopes(
    loss: Floats,
    gaps: Floats,
    rates: Floats,
    weights: Floats,
    mu: float,
    recorded: Floats,
    missed: Floats,
) -> tuple[Floats, Floats]:
    """The same in column 0, and the derivatives by ln μ, ln K, α, ln c and ln p in the others.

    ``recorded`` and ``missed`` have a second row for their derivatives by α, and ``weights`` two
    more for those by ln c and ln p.
    """
    rate, count = np.full((len(loss), 6), np.inf), np.full((len(loss), 6), np.inf)
    sums, left, born = np.zeros((6, RATE_COUNT)), np.empty(RATE_COUNT), np.zeros(6)
    # Local copies tell the compiler that the weights overlap nothing that it writes.
    w, v = np.empty((3, RATE_COUNT)), np.empty((3, RATE_COUNT))
    for row in range(3):
        for k in range(RATE_COUNT):
            w[row, k], v[row, k] = weights[row, k], weights[row, k] / rates[k]
    for i in range(len(loss)):
        gap, y = gaps[i], missed[0, i]
        r0 = r1 = mu
        a0 = a1 = mu * gap
        r2 = r3 = r4 = r5 = a2 = a3 = a4 = a5 = 0.0
        joining, joining_by_alpha = recorded[0, i], recorded[1, i]
        for k in range(RATE_COUNT):
            lost = loss[i, k]
            fading, staying = lost * v[0, k], (1 - lost) * w[0, k]
            s0, s1, s2 = sums[0, k], sums[1, k], sums[2, k]
            s3, s4, s5 = sums[3, k], sums[4, k], sums[5, k]
            a0, a1, a2, a3 = a0 + fading * s0, a1 + fading * s1, a2 + fading * s2, a3 + fading * s3
            a4 += fading * s4 + lost * s0 * v[1, k]
            a5 += fading * s5 + lost * s0 * v[2, k]
            r0, r1 = r0 + staying * s0, r1 + staying * s1
            r2, r3 = r2 + staying * s2, r3 + staying * s3
            s0 -= lost * s0
            r4 += staying * s4 + s0 * w[1, k]
            r5 += staying * s5 + s0 * w[2, k]
            sums[0, k], sums[1, k] = s0 + joining, s1 - lost * s1
            sums[2, k], sums[3, k] = s2 - lost * s2 + joining, s3 - lost * s3 + joining_by_alpha
            sums[4, k], sums[5, k] = s4 - lost * s4, s5 - lost * s5
        if y > 0:
            inside = inside_by_c = inside_by_p = at_end = end_by_c = end_by_p = 0.0
            for k in range(RATE_COUNT):
                spent = _spread(loss[i, k], rates[k] * gap)
                left[k] = 1 - spent
                inside, at_end = inside + v[0, k] * spent, at_end + w[0, k] * left[k]
                inside_by_c, end_by_c = inside_by_c + v[1, k] * spent, end_by_c + w[1, k] * left[k]
                inside_by_p, end_by_p = inside_by_p + v[2, k] * spent, end_by_p + w[2, k] * left[k]
            if y * inside >= 1:
                break
            gain = 1 / (1 - y * inside)
            a0, a1 = gain * a0, gain * a1
            a2, a3 = gain * (a2 + a0 * y * inside), gain * (a3 + a0 * missed[1, i] * inside)
            a4, a5 = gain * (a4 + a0 * y * inside_by_c), gain * (a5 + a0 * y * inside_by_p)
            born[0], born[1], born[2] = y * a0, y * a1, y * (a2 + a0)
            born[3], born[4], born[5] = y * a3 + missed[1, i] * a0, y * a4, y * a5
            r0, r1 = r0 + born[0] * at_end, r1 + born[1] * at_end
            r2, r3 = r2 + born[2] * at_end, r3 + born[3] * at_end
            r4 += born[4] * at_end + born[0] * end_by_c
            r5 += born[5] * at_end + born[0] * end_by_p
            for row in range(6):
                amount = born[row]
                for k in range(RATE_COUNT):
                    sums[row, k] += amount * left[k]
        rate[i, 0], rate[i, 1], rate[i, 2], rate[i, 3], rate[i, 4] = r0, r1, r2, r3, r4
        count[i, 0], count[i, 1], count[i, 2], count[i, 3], count[i, 4] = a0, a1, a2, a3, a4
        rate[i, 5], count[i, 5] = r5, a5
    return rate, count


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

"""ETAS straight from its definition, in quadratic time: the oracle for the fast likelihood."""

import numpy as np

BLOCK = 500
SPLITS = np.array([0, 0.03, 0.2])


def direct_rate(model, time, productivity, at):
    """λ at the times ``at``, by the double sum over strictly earlier events."""
    rate = np.empty(len(at))
    for first in range(0, len(at), BLOCK):
        block = at[first : first + BLOCK]
        earlier = np.searchsorted(time, block.max())
        lags = block[:, None] - time[:earlier]
        decay = np.where(lags > 0, (np.abs(lags) + model.c) ** -model.p, 0.0)
        rate[first : first + BLOCK] = model.mu + model.k * decay @ productivity[:earlier]
    return rate


def direct_integral(model, time, productivity, start, end):
    """∫λ from ``start`` to ``end``, in closed form."""
    low, high = (np.maximum(limit - time, 0) + model.c for limit in (start, end))
    power = 1 - model.p
    decay = np.log(high / low) if abs(power) < 1e-8 else (high**power - low**power) / power
    return model.mu * (end - start) + model.k * productivity @ decay


def direct_log_likelihood(model, catalog, mc, start, end):
    kept = catalog.magnitude >= mc - 1e-6
    time, productivity = catalog.time[kept], np.exp(model.alpha * (catalog.magnitude[kept] - mc))
    rate = direct_rate(model, time, productivity, time[(time >= start) & (time <= end)])
    return np.log(rate).sum() - direct_integral(model, time, productivity, start, end)


def direct_censored_log_likelihood(model, catalog, mc, curve, b_value, start, end):
    """The paper's form. ∫(1 − π)λ is by Gauss–Legendre, on pieces that shrink towards events."""
    step, beta = catalog.magnitude_step, b_value * np.log(10)
    time, excess = catalog.time, catalog.magnitude - mc
    productivity, delta = np.exp(model.alpha * excess), rise(curve, mc, step, time)

    edges = pieces(catalog, mc, curve, start, end, SPLITS)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges)[:, None] / 2
    at = (edges[:-1, None] + half * (1 + nodes)).ravel()
    unseen = -np.expm1(-beta * rise(curve, mc, step, at)) * (half * weights).ravel()
    lost = direct_rate(model, time, productivity, at[unseen > 0]) @ unseen[unseen > 0]

    scored = (excess >= delta - 1e-9) & (time >= start) & (time <= end)
    log_rates = np.log(direct_rate(model, time, productivity, time[scored])) - beta * delta[scored]
    return log_rates.sum() - direct_integral(model, time, productivity, start, end) + lost


def rise(curve, mc, step, at):
    excess = np.maximum(curve(at) - mc, 0)
    return np.ceil(excess / step - 1e-9) * step if step else excess


def pieces(catalog, mc, curve, start, end, splits):
    """Edges at the events and at the stairs of a G/H curve, each piece split at these shares."""
    levels = mc + (catalog.magnitude_step or 0.1) * np.arange(80)
    stairs = [day + 10 ** ((size - curve.g - levels) / curve.h) for day, size in curve.shocks]
    edges = np.unique(np.clip(np.concatenate([catalog.time, [start, end], *stairs]), start, end))
    return np.r_[(edges[:-1, None] + np.diff(edges)[:, None] * splits).ravel(), end]


def direct_rate_with_missed(model, catalog, mc, curve, b_value):
    """λ at each event where all below the curve are missed, marching through short pieces.

    The missed events of a piece stand at its middle. Magnitudes are in steps of 0.1.
    """
    edges = pieces(catalog, mc, curve, catalog.start, catalog.end, np.linspace(0, 1, 9)[:-1] ** 2)
    middles, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    excess = 0.1 * np.arange(round(10 * (catalog.magnitude.max() - mc)))
    by_bin = (1 - 10 ** (-0.1 * b_value)) * 10 ** (-b_value * excess) * np.exp(model.alpha * excess)
    mean = (excess < rise(curve, mc, 0.1, middles)[:, None] - 1e-9) @ by_bin
    middles, widths, mean = middles[mean > 0], widths[mean > 0], mean[mean > 0]

    own = np.exp(model.alpha * (catalog.magnitude - mc))
    base, missed = direct_rate(model, catalog.time, own, middles), np.zeros(len(middles))
    for i, middle in enumerate(middles):
        earlier = model.k * missed[:i] @ (middle - middles[:i] + model.c) ** -model.p
        itself = model.k * mean[i] * widths[i] / 2 * (widths[i] / 4 + model.c) ** -model.p
        missed[i] = mean[i] * widths[i] * (base[i] + earlier) / (1 - itself)
    both = direct_rate(model, catalog.time, own, catalog.time)
    return both + direct_rate(model, middles, missed, catalog.time) - model.mu

"""The linear-time sums against the paper's double sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy import stats

from catalogfill_widgets.models.hawkes.basis import exposures, fill_design, triggered_rates
from catalogfill_widgets.models.hawkes.etas import propose_parents
from catalogfill_widgets.models.hawkes.model import Events


def events_at(time):
    time = np.sort(np.asarray(time, dtype=float))
    first, span = int(np.searchsorted(time, 0)), max(time[-1], 0) + 0.5
    return Events(time, np.ones(len(time)), np.searchsorted(time, time), first, span, 2.0, span)


@njit
def compiled_sums(events, basis, weights, theta):
    design = np.empty((len(basis), weights.size), np.float32)
    fill_design(events, basis, theta, design)
    exposure = exposures(events, basis, theta, weights.shape[1])
    return triggered_rates(events, basis, weights, theta), design, exposure


@given(
    # On this grid there are ties, and negative times are history.
    st.lists(st.integers(-20, 200).map(lambda tick: tick / 10), min_size=1, max_size=40),
    st.sampled_from([0.01, 0.3, 50.0]),
    st.sampled_from([1, 6, 80]),
    st.integers(1, 5),
)
def test_rates_and_exposures_match_the_double_sums(times, theta, lag_terms, terms):
    rng, events = np.random.default_rng(0), events_at(times)
    basis, weights = rng.random((len(times), terms)), rng.random((terms, lag_terms))
    erlang = stats.gamma(np.arange(1, lag_terms + 1), scale=theta)
    lags = (events.time[:, None] - events.time)[..., None]
    direct = np.einsum("ijl,jm->ilm", erlang.pdf(lags) * (lags > 0), basis)
    seen = erlang.cdf(events.span - events.time[:, None]) - erlang.cdf(-events.time[:, None])

    rates, design, exposure = compiled_sums(events, basis, weights, theta)

    assert rates == pytest.approx(np.einsum("ilm,ml->i", direct, weights), rel=1e-5, abs=1e-5)
    assert design.reshape(direct.shape) == pytest.approx(direct * theta, rel=1e-4, abs=1e-7)
    assert exposure == pytest.approx(basis.T @ seen, abs=1e-9)


def test_candidate_parents_follow_the_envelope_and_are_never_simultaneous():
    rng, events = np.random.default_rng(0), events_at([0, 1, 1.5, 3.2, 3.9, 4, 4])
    edges, envelope, basis = np.array([0, 1.0, 3.0]), rng.random((3, 2)), rng.random((7, 2))
    bins = np.searchsorted(edges, 4 - events.time[:5], side="right") - 1
    expected = np.append(0.4, (envelope[bins] * basis[:5]).sum(axis=1))

    rate = np.full(7, 0.4)
    drawn = [propose_parents(events, rate, edges, envelope, basis, rng)[0][-1] for _ in range(3000)]

    counts = np.bincount(np.add(drawn, 1))
    assert len(counts) == 6
    assert stats.chisquare(counts, expected / expected.sum() * 3000).pvalue > 0.001

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import catalogfill_widgets as cf
from catalogfill_widgets.models.omori.law import omori_integral

K, C, P, MU = 800, 0.05, 1.1, 2.0


@pytest.fixture(scope="module")
def sequence():
    """Direct aftershocks of an M7.5 on day 10, over a background. With α = 10 no other counts."""
    model = cf.EtasParameters(MU, K * np.exp(-10 * 5.0), 10, C, P)
    return cf.simulate_etas(model, 2.5, 400, mainshocks=[(10, 7.5)], max_magnitude=5.5, seed=0)


def assert_near_truth(fit):
    for name, truth in {"k": K, "c": C, "p": P, "mu": MU}.items():
        assert getattr(fit, name) == pytest.approx(truth, abs=3 * fit.stderr[name])


@given(st.floats(0, 10), st.floats(0, 10), st.floats(0.01, 1), st.just(1.0) | st.floats(0.2, 3))
def test_the_integral_equals_quadrature(first, length, c, p):
    expected = quad(lambda lag: (lag + c) ** -p, first, first + length)[0]
    assert omori_integral(first, first + length, c, p) == pytest.approx(expected)


def test_matches_sapp(real_catalog):
    fit = cf.fit_omori(real_catalog("miyagi2003.csv"), 2.5, start=0.01, end=18.68)
    assert fit.log_likelihood == pytest.approx(1802.3242, abs=0.001)
    assert (fit.k, fit.c, fit.p) == pytest.approx((95.376, 0.0596, 0.97406), rel=0.01)
    assert fit.aic == pytest.approx(6 - 2 * 1802.3242, abs=0.002)


def test_recovers_the_truth_from_the_largest_shock(sequence):
    fit = cf.fit_omori(sequence, 2.5, background=True)
    assert_near_truth(fit)
    assert fit.mainshock == 10 and fit.count == (sequence.time > 10).sum()
    assert fit.expected_count([5, 400]) == pytest.approx([0, fit.count])
    rates = fit.intensity(sequence.time[sequence.time > 10])
    assert fit.log_likelihood == pytest.approx(np.log(rates).sum() - fit.count)


def test_censoring_undoes_the_gap(sequence):
    curve = cf.Helmstetter([(10, 7.5)], g=4.5, h=0.75)
    observed = cf.thin(sequence, curve).observed
    assert_near_truth(cf.fit_omori(observed, 2.5, background=True, completeness=curve))
    assert cf.fit_omori(observed, 2.5, background=True).c > 10 * C


def test_a_chosen_mainshock_and_fixed_parameters(sequence):
    later = sequence.with_added([399.0], [8.0])
    fit = cf.fit_omori(later, 2.5, mainshock=10, start=11, fixed={"c": C, "mu": MU})
    assert (fit.c, fit.mu, fit.start) == (C, MU, 11)
    assert fit.p == pytest.approx(P, abs=3 * fit.stderr["p"])


@pytest.mark.parametrize("arguments", [{"mc": 9}, {"mc": 6}, {"mc": 2.5, "mainshock": 500}])
def test_too_few_events_are_named(sequence, arguments):
    with pytest.raises(cf.CatalogError, match="Too few events"):
        cf.fit_omori(sequence, **arguments)

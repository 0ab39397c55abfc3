from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.models.censoring.missed import MissedEvents
from catalogfill_widgets.models.censoring.observation import Observation
from catalogfill_widgets.models.etas.exponentials import Exponentials
from catalogfill_widgets.models.etas.kernels import fill_loss
from catalogfill_widgets.models.etas.likelihood import EtasLikelihood
from catalogfill_widgets.models.gutenberg_richter import GutenbergRichter
from tests.models.etas.direct import (
    direct_censored_log_likelihood,
    direct_log_likelihood,
    direct_rate,
    direct_rate_with_missed,
)
from tests.models.etas.settings import MC, PAPER_MODEL, SETTINGS, Setting

SHOCKS = [(20, 6.3), (20.1, 6.1), (21, 6.6)]
SMALL = Setting(SETTINGS["strong secondary triggering"].model, SHOCKS)
models = st.builds(
    cf.EtasParameters,
    mu=st.floats(1e-3, 10),
    k=st.floats(1e-4, 0.2),
    alpha=st.floats(0, 3.5),
    c=st.floats(-6, 1).map(lambda exponent: 10**exponent),
    p=st.just(1.0) | st.floats(0.3, 3).map(lambda p: round(p, 3)),
)


@pytest.fixture(scope="module")
def tied():
    """A catalog timed to the nearest quarter of an hour, so that many events are simultaneous."""
    catalog = Setting(PAPER_MODEL, [(20, 6.5)]).complete(seed=1, days=60)
    catalog = catalog.replace(time=np.round(catalog.time, 2))
    assert (np.diff(catalog.time) == 0).sum() > 50
    return catalog


@given(models, st.floats(0, 30), st.floats(31, 80))
def test_fast_likelihood_equals_the_direct_sum(tied, model, start, end):
    expected = direct_log_likelihood(model, tied, MC, start, end)
    found = model.log_likelihood(tied, MC, start=start, end=end)
    assert abs(found - expected) < 1e-4 + 1e-6 * abs(expected)


@given(models)
def test_intensity_counts_only_strictly_earlier_events(tied, model):
    times = np.r_[tied.time[::-9], -3.0, 20.0, 20.005, 900.0]
    productivity = np.exp(model.alpha * (tied.magnitude - MC))
    expected = direct_rate(model, tied.time, productivity, times)
    np.testing.assert_allclose(model.intensity(tied, MC, times), expected, rtol=1e-6)


def test_intensity_takes_dates_and_keeps_the_shape(tied):
    dated = tied.replace(origin="2020-01-01")
    at_day_21 = PAPER_MODEL.intensity(dated, MC, 21)
    assert np.shape(at_day_21) == ()
    assert PAPER_MODEL.intensity(dated, MC, ["2020-01-22"]) == [at_day_21]
    with pytest.raises(cf.CatalogError, match="finite"):
        PAPER_MODEL.intensity(dated, MC, [np.nan])


@pytest.mark.parametrize(("step", "start"), [(0, 0), (0.1, 20.5)])
def test_censored_likelihood_equals_numerical_integration(step, start):
    # A milder curve thins the catalog, so that some recorded events lie below the one fitted.
    milder = cf.Helmstetter(SHOCKS, g=4.7, h=0.75)
    catalog = cf.thin(SMALL.complete(2, step, days=24), milder).observed
    expected = direct_censored_log_likelihood(SMALL.model, catalog, MC, SMALL.curve, 1, start, 24)
    found = SMALL.model.log_likelihood(
        catalog, MC, start=start, completeness=SMALL.curve, b_value=1, missed_triggers=False
    )
    assert found == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("alpha", [1.8, np.log(10)])
def test_missed_events_trigger_as_in_a_direct_march_through_time(alpha):
    catalog = cf.thin(SMALL.complete(2, 0.1, days=24), SMALL.curve).observed
    model = replace(SMALL.model, alpha=alpha, k=0.014 * np.exp(3 * (1.8 - alpha)))
    expected = direct_rate_with_missed(model, catalog, MC, SMALL.curve, 1)
    found, without = (
        model.intensity(
            catalog, MC, catalog.time, completeness=SMALL.curve, b_value=1, missed_triggers=form
        )
        for form in (True, False)
    )
    np.testing.assert_allclose(found, expected, rtol=0.02)
    assert (without / expected).min() < 0.95


def test_a_curve_below_mc_changes_nothing(tied):
    flat = cf.StepCurve([], [], floor=MC - 1)
    plain = PAPER_MODEL.log_likelihood(tied, MC)
    assert PAPER_MODEL.log_likelihood(tied, MC, completeness=flat) == pytest.approx(plain)


@pytest.fixture(scope="module")
def likelihood():
    catalog = cf.thin(SMALL.complete(3, 0.1, days=30), SMALL.curve).observed
    # This cutoff lies between two magnitudes of the grid.
    observation = Observation.checked(catalog, 2.55, 20.05, None, SMALL.curve, 1.0)
    return EtasLikelihood(observation, True, (1e-4, 10))


@pytest.mark.parametrize("alpha", [1.5, np.log(10)])
def test_derivatives_equal_finite_differences(likelihood, alpha):
    position, step = np.array([-0.5, -5.0, alpha, -4.0, -0.1]), 1e-5
    point = likelihood.point(position)
    for axis, shift in enumerate(step * np.eye(5)):
        ahead, behind = likelihood.point(position + shift), likelihood.point(position - shift)
        slope = (ahead.value - behind.value) / (2 * step)
        assert point.gradient[axis] == pytest.approx(slope, rel=1e-6, abs=1e-4)
        bend = (ahead.gradient - behind.gradient) / (2 * step)
        np.testing.assert_allclose(point.hessian[axis], bend, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("alpha", [1.5, np.log(10)])
def test_the_gradient_with_missed_triggers_equals_finite_differences(likelihood, alpha):
    position = np.array([-0.5, -6.0, alpha, -4.0, -0.1])
    point = likelihood.scoring_point(position)
    mu, k, _, c, p = np.exp(position)
    assert point.value == pytest.approx(likelihood.value(cf.EtasParameters(mu, k, alpha, c, p)))
    for axis, shift in enumerate(1e-5 * np.eye(5)):
        ahead, behind = (likelihood.scoring_point(position + move) for move in (shift, -shift))
        assert point.gradient[axis] == pytest.approx((ahead.value - behind.value) / 2e-5, rel=1e-5)


def test_missed_events_that_multiply_without_end_are_impossible(likelihood):
    assert likelihood.value(replace(SMALL.model, k=50)) == -np.inf


@pytest.mark.parametrize("is_free", [(True, True), (True, False), (False, True)])
def test_free_scales_are_moved_to_their_best(likelihood, is_free):
    position = np.array([-0.5, -5.0, 1.5, -4.0, 0.1])
    point = likelihood.point(position, is_free)
    for axis, free in enumerate(is_free):
        assert abs(point.gradient[axis]) < 1e-5 if free else point.position[axis] == position[axis]


def test_event_terms_add_up_to_the_likelihood(likelihood):
    total = likelihood.event_terms(SMALL.model).sum() + likelihood.log_seen
    assert total == pytest.approx(likelihood.value(SMALL.model))


@pytest.mark.parametrize("step", [0.0, 0.1])
@pytest.mark.parametrize("overshoot", [0.0, 0.4])
def test_missed_productivity_is_that_of_the_events_removed(step, overshoot):
    rng = np.random.default_rng(0)
    magnitude = GutenbergRichter(2.0, 1.0, step=step).draw(400_000, rng)
    complete = cf.Catalog(rng.uniform(0, 3, len(magnitude)), magnitude)
    edges, levels = [0.5, 1.5, 2.5], np.array([3.03, 2.46])
    thinned = cf.thin(complete, cf.StepCurve(edges, levels, floor=2.0))
    # The recorded events under a curve that is too high must not be counted a second time.
    curve = cf.StepCurve(edges, levels + overshoot, floor=2.0)
    missed = MissedEvents.under(Observation.checked(thinned.observed, 2.0, None, None, curve, 1.0))
    heights = missed.height(complete.time[::100])
    for alpha in (0.0, 1.0):
        truth = np.exp(alpha * (thinned.missing.magnitude - 2.0)).sum()
        assert 100 * missed.productivity(alpha, heights).sum() == pytest.approx(truth, rel=0.025)


def test_the_loss_table_equals_expm1():
    gaps, rates = np.r_[0, np.geomspace(1e-12, 1e6, 200)], Exponentials(1e-6, 1e4).rates
    table = np.empty((len(gaps), len(rates)))
    fill_loss(gaps, rates, table)
    np.testing.assert_allclose(table, -np.expm1(-np.outer(gaps, rates)), rtol=1e-14)

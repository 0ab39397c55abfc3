import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import trapezoid

import catalogfill_widgets as cf
from catalogfill_widgets.models.hawkes.likelihood import event_terms
from catalogfill_widgets.models.hawkes.model import KERNELS

each_kernel = pytest.mark.parametrize("kernel", KERNELS)


@each_kernel
def test_the_tail_is_what_the_density_leaves(fit, kernel):
    lags = np.linspace(0, 0.4, 1001)
    density = fit(kernel).offspring_density(7, lags).mean
    tail = fit(kernel).tail_probability(7, [0.4, 0]).mean
    assert tail == pytest.approx([1 - trapezoid(density, lags), 1], abs=3e-3)


@each_kernel
def test_simulated_lags_follow_the_tail(fit, kernel):
    excitation = fit(kernel).process.excitation
    lags = excitation.draw_lags(np.full(3000, 5), np.full(3000, 4.0), np.random.default_rng(0))
    assert stats.kstest(1 - excitation.tail(4.0, lags)[5], "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("kernel", "choices"),
    [
        ("nonparametric", {}),
        ("nonparametric", {"marks": "beta-mixture", "exponent": None}),
        ("etas", {"mark_space": (4, 10)}),
    ],
)
def test_rho_is_the_mean_productivity_of_simulated_magnitudes(fit, kernel, choices):
    posterior, draws = fit(kernel, **choices), np.full(50_000, 7)
    excess = posterior.process.marks.draw(draws, np.random.default_rng(0))
    mean = posterior.process.excitation.productivity(draws, excess).mean()
    assert posterior.rho.draws[7] == pytest.approx(mean, rel=0.03)


def test_the_density_is_the_papers_equation_7(fit):
    posterior = fit("nonparametric")
    (bottom, top), lags = posterior.mark_space, np.array([0, 0.03, 0.5])
    d, theta = posterior.draws.loc[3, ["d", "theta"]]
    basis = 10 * ((8 - bottom) / (top - bottom)) ** (np.arange(10) ** d)
    weights = basis @ posterior.process.excitation.weights[3]
    direct = stats.gamma.pdf(lags[:, None], np.arange(1, 81), scale=theta) @ weights / weights.sum()
    assert posterior.process.excitation.density(8 - bottom, lags)[3] == pytest.approx(direct)


def test_the_etas_kernel_agrees_with_ogatas_form(fit):
    posterior = fit("etas")
    model, events = posterior.to_etas(), posterior.events
    lags = events.time[:, None] - events.time
    triggered = (model.triggering(lags, events.magnitude, 4) * (lags > 0)).sum(axis=1)
    direct = model.mu / (model.mu + triggered)
    assert np.abs(posterior.background_probability - direct).mean() < 0.01


@each_kernel
def test_events_are_classed_much_as_they_were_simulated(fit, catalog, kernel):
    posterior, labels = fit(kernel), catalog.extra["background"]
    assert len(posterior.background_probability) == (catalog.time <= 2000).sum()
    assert posterior.background_probability[0] == 1
    assert posterior.misclassification(labels).mean < 0.03
    assert posterior.misclassification(~posterior.events.extra["background"]).mean > 0.97


def test_labels_must_be_true_or_false(fit, catalog):
    for labels in (["main"] * len(catalog), [True, False]):
        with pytest.raises(cf.CatalogError, match="True"):
            fit("etas").misclassification(labels)


def test_predicted_counts_have_the_mean_of_a_branching_process():
    rng = np.random.default_rng(0)
    parents = rng.uniform(0, 1000, 300)
    time = np.append(parents, parents[:100] + rng.exponential(0.02, 100))
    catalog = cf.Catalog(time, 3 + rng.exponential(0.4, 400), start=0, end=1001)
    posterior = cf.sample_hawkes(catalog, 3, end=800, sweeps=400, chains=2, seed=0)
    predicted = posterior.predict(seed=0)
    expected = (201 * posterior.draws["mu"] / (1 - posterior.draws["rho"])).mean()
    assert predicted.mean == pytest.approx(expected, rel=0.03)
    assert predicted.observed == (time > 800).sum()
    larger = posterior.predict(min_magnitude=3.4, seed=0)
    assert larger.mean / predicted.mean == pytest.approx(np.exp(-1), abs=0.08)
    assert posterior.predict(2000, seed=0).observed is None


def test_a_prediction_includes_the_offspring_of_the_last_events(catalog):
    largest = catalog.time[np.argmax(catalog.magnitude * (catalog.time > 1000))]
    posterior = cf.sample_hawkes(catalog, 4, kernel="etas", end=largest, sweeps=400, seed=0)
    assert posterior.predict(largest + 1, seed=0).mean > 2


def test_bad_questions_are_explained(fit):
    with pytest.raises(cf.CatalogError, match="min_magnitude"):
        fit("etas").predict(min_magnitude="big")
    with pytest.raises(cf.CatalogError, match="No time is held out"):
        fit("etas").predict(1500)


@each_kernel
def test_a_simulation_is_a_catalog_like_the_one_fitted(fit, kernel):
    posterior = fit(kernel, mark_space=(3.99, 10))
    simulated = posterior.simulate(seed=1)
    assert (simulated.start, simulated.end) == (0, 2000)
    assert 4 <= simulated.magnitude.min() < simulated.magnitude.max() <= 10
    assert simulated.extra["background"].sum() == pytest.approx(20, abs=18)
    assert np.array_equal(simulated.time, posterior.simulate(seed=1).time)


def test_an_erlang_background_follows_a_rising_rate():
    rng = np.random.default_rng(0)
    catalog = cf.Catalog(1000 * rng.random(500) ** 0.5, 3 + rng.exponential(0.4, 500), start=0)
    posterior = cf.sample_hawkes(
        catalog, 3, kernel="etas", background="erlang", priors={"e0": 0.1}, sweeps=300, seed=0
    )
    early, late = posterior.background_rate([150, 800]).mean
    assert late > 2.5 * early
    assert posterior.predict(1200, seed=0).mean == pytest.approx(180, rel=0.3)


def test_sensitivity_shows_that_one_magnitude_term_is_too_few(fit):
    flat = fit("nonparametric", magnitude_terms=1, lag_terms=20)
    result = flat.sensitivity(lag_terms=[10], magnitude_terms=[8], seed=0)
    assert list(result.fits) == [(20, 1), (10, 1), (20, 8)]
    assert result.to_dataframe()["productivity_outside"].round(1).tolist()[:2] == [0, 0]
    assert "M = 8" in result.warnings[0]


def test_a_magnitude_outside_the_mark_space_has_no_curve(fit):
    posterior = fit("nonparametric")
    for ask in (posterior.productivity, posterior.offspring_density, posterior.tail_probability):
        with pytest.raises(cf.CatalogError, match="outside the mark space"):
            ask(12)
    ends = posterior.productivity(posterior.mark_space)
    assert 0 <= ends.low[0] < ends.low[1]


@each_kernel
def test_results_print_and_pickle(fit, kernel):
    posterior = pickle.loads(pickle.dumps(fit(kernel)))
    assert kernel in repr(posterior)
    assert posterior.to_dataframe().loc["mu", "r_hat"] < 1.1
    for part in (posterior.rho, posterior.background_rate(), posterior.offspring_density(5)):
        assert "<table" in part._repr_html_()


@each_kernel
def test_the_tail_against_magnitude_is_the_tail_of_each_parent(fit, kernel):
    band = fit(kernel).tail_by_magnitude(0.1, [5, 8])
    each = [fit(kernel).tail_probability(magnitude, 0.1) for magnitude in (5, 8)]
    assert band.mean == pytest.approx([tail.mean[0] for tail in each])
    assert band.low == pytest.approx([tail.low[0] for tail in each])
    assert (fit(kernel).chance_sooner() == 0.5) == (kernel != "nonparametric")


def test_the_mixture_weights_add_up_to_the_productivity_at_the_top(fit):
    """Eq. 4 at u = 1 is M·ΣVₘ."""
    posterior = fit("nonparametric")
    top = posterior.productivity(posterior.mark_space[1]).mean[0]
    for over, terms in (("lag", 80), ("magnitude", 10)):
        weights = posterior.mixture_weights(over).mean
        assert (len(weights), 10 * weights.sum()) == (terms, pytest.approx(top))
    with pytest.raises(cf.CatalogError, match="Only the nonparametric"):
        fit("etas").mixture_weights()


@each_kernel
@pytest.mark.parametrize("background", ["constant", "erlang"])
def test_the_likelihood_on_its_grid_is_the_double_sum(catalog, kernel, background):
    run = {"kernel": kernel, "background": background, "sweeps": 100, "chains": 1, "seed": 0}
    posterior = cf.sample_hawkes(catalog, 4, start=catalog.time[20], end=1500, **run)
    events, process, draw = posterior.training.events(), posterior.process, 40
    times, days = events.time[events.first :], np.linspace(0, events.span, 5000)
    rate = process.background.rate(times)[draw]
    count = trapezoid(process.background.rate(days)[draw], days)
    for time, excess in zip(events.time, events.excess, strict=True):
        offspring = process.excitation.productivity(draw, np.array(excess))
        later = times > time
        rate[later] += offspring * process.excitation.density(excess, times[later] - time)[draw]
        ends = np.array([max(-time, 0), events.span - time])
        count -= offspring * np.diff(process.excitation.tail(excess, ends)[draw])[0]
    terms = event_terms(process, events, np.array([draw]))
    assert terms.sum() == pytest.approx(np.log(rate).sum() - count, abs=0.7)


def test_only_fits_of_the_same_events_are_compared(fit, catalog):
    table = fit("etas").compare(fit("nonparametric"), fit("etas")).to_dataframe()
    assert list(table.index) == ["etas", "nonparametric", "etas 3"]
    assert table["difference"].iloc[2] == 0
    other = cf.sample_hawkes(catalog, 4.5, kernel="etas", end=2000, sweeps=40, seed=0)
    with pytest.raises(cf.CatalogError, match="same events"):
        fit("etas").compare(other)


def test_the_prior_of_productivity_has_the_mean_and_variance_of_equation_5(catalog):
    means = {"c0": 30, "b1": 0.5, "b2": 0.2, "theta": 0.3, "d": 1.5}
    sampler = cf.HawkesSampler(catalog, 4, mark_space=(4, 10), lag_terms=20, priors=means)
    prior = sampler.prior(seed=0, at_means=True)
    draws = prior.process.excitation.productivity(np.arange(1000), np.array(4.5))
    mass, powers = (20 * 0.3) ** 0.5 * 0.2, 0.75 ** (np.arange(10) ** 1.5)
    assert draws.mean() == pytest.approx(mass * powers.sum(), rel=0.07)
    assert draws.var() == pytest.approx(mass * 10 / 30 * (powers**2).sum(), rel=0.25)


@each_kernel
def test_draws_from_the_prior_follow_its_densities(catalog, kernel):
    sampler = cf.HawkesSampler(catalog, 4, kernel=kernel, mark_space=(None, 10))
    prior = sampler.prior(seed=0)
    name, law = {
        "nonparametric": ("theta", stats.lomax(2)),
        "semiparametric": ("alpha0", stats.gamma(5, scale=0.2)),
        "etas": ("c", stats.expon()),
    }[kernel]
    assert stats.kstest(prior.draws[name] / sampler.priors[name], law.cdf).pvalue > 0.001
    assert (prior.rho.draws.max() < 1) == (kernel != "nonparametric")
    assert prior.tail_probability(6, [0]).mean == pytest.approx(1)
    assert "Prior of" in repr(prior)

"""Priors given as ranges, their densities, and WAIC on the same events."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import trapezoid

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings


@pytest.fixture(scope="module")
def example():
    return cf.example("sequence")


def sample(example, **options):
    with muted_warnings():
        return cf.sample_etas(example.observed, 3.0, draws=150, chains=2, seed=0, **options)


def test_a_range_holds_nine_tenths_of_its_prior_and_moves_the_posterior(example):
    ranges = {"alpha": (1.0, 1.02), "c": (0.001, 0.1)}
    posterior = sample(example, priors=ranges)
    for name, ends in ranges.items():
        values = np.linspace(*ends, 5000)
        inside = trapezoid(posterior.prior_density(name, values), values)
        assert inside == pytest.approx(0.9, abs=0.002)
    assert posterior.parameters.alpha == pytest.approx(1.01, abs=0.03)


@pytest.mark.parametrize("ends", [(2, 1), (0, 1), (1, 2, 3), ("low", 2)])
def test_a_bad_range_is_explained(example, ends):
    with pytest.raises(cf.CatalogError, match=r"prior.* of p"):
        sample(example, priors={"p": ends})


def test_the_prior_of_k_under_inlabru_is_that_of_simulated_draws(example):
    rng, size = np.random.default_rng(0), 200_000
    k = stats.lognorm(0.5, scale=np.exp(-1)).rvs(size, rng) * rng.random(size) ** rng.uniform(
        1, 2, size
    )
    values = np.linspace(0.02, 0.2, 500)
    inside = trapezoid(sample(example, priors="inlabru").prior_density("k", values), values)
    assert inside == pytest.approx(np.mean((k > 0.02) & (k < 0.2)), abs=0.01)


def test_waic_compares_the_forms_on_the_events_above_the_curve(example):
    curve, catalog = example.completeness, example.observed
    posterior = sample(example, completeness=curve)
    with muted_warnings():
        comparison = posterior.compare_forms(seed=0)
        papers = cf.fit_etas(catalog, 3.0, completeness=curve, missed_triggers=False)
        ours = cf.fit_etas(catalog, 3.0, completeness=curve)
    table = comparison.to_dataframe()
    assert (table["events"] == ours.count).all()
    # With many events WAIC is near AIC, which here also counts b.
    assert table["waic"].iloc[:2].tolist() == pytest.approx(
        [ours.marked_aic, papers.marked_aic], abs=6
    )
    assert comparison.worse[0] == "plain ETAS"
    with pytest.raises(cf.CatalogError, match="Only a censored"):
        sample(example).compare_forms()

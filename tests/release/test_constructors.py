"""The two constructors whose arguments differ between releases, called as each release had them."""

import pickle
from dataclasses import replace

import pytest

import catalogfill_widgets as cf

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

RESTORE = "catalog observed mc b_value sigma curve gaps gap_counts significance"
HAWKES = {
    "0.1.0": "model training priors sweeps draws background_probability is_background process",
    "0.2.0": "model training priors draws process sweeps background_probability is_background "
    "_refit",
}


@pytest.fixture(scope="module")
def posterior():
    catalog = cf.example("hawkes-mark-dependent").observed
    return cf.sample_hawkes(catalog, 4.0, end=1000, lag_terms=4, sweeps=20, chains=1, seed=0)


def rebuilt(result, arguments):
    """The result made again, with ever more of its arguments given by position."""
    names = arguments.split()
    for count in range(len(names) + 1):
        named = {name: getattr(result, name) for name in names[count:]}
        values = [getattr(result, name) for name in names[:count]]
        made = type(result)(*values, **named, warnings=("Mind.",))
        assert all(getattr(made, name) is getattr(result, name) for name in names)
        assert made.warnings == ("Mind.",)
    return made


@pytest.mark.parametrize("arguments", [RESTORE, f"{RESTORE} _filling"], ids=["0.1.0", "0.2.0"])
def test_a_restore_result(arguments):
    gap = cf.Helmstetter([(120, 7.2)], 4.7, 0.75)
    result = cf.restore(cf.example().observed, 2.0, completeness=gap, locations=None, seed=0)
    assert rebuilt(result, arguments).added_count == result.added_count > 0


@pytest.mark.parametrize("release", HAWKES)
def test_a_hawkes_posterior(posterior, release):
    made = rebuilt(posterior, HAWKES[release])
    assert pickle.loads(pickle.dumps(replace(made, sweeps=7))).sweeps == 7
    assert made.predict(seed=0).mean == posterior.predict(seed=0).mean


def test_only_a_posterior_that_knows_its_sampler_can_be_fitted_again(posterior):
    assert len(rebuilt(posterior, HAWKES["0.2.0"]).sensitivity(lag_terms=[2]).fits) == 2
    with pytest.raises(cf.CatalogError, match="sample_hawkes"):
        rebuilt(posterior, HAWKES["0.1.0"]).sensitivity()

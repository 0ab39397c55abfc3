import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.magnitudes.b_value import B_METHODS
from tests.gutenberg_richter import poisson_catalog, with_box_gap, with_zeros


@pytest.mark.parametrize(
    ("method", "expected"), [("classic", 0.81582), ("positive", 1.01573), ("more_positive", 0.9735)]
)
def test_matches_seismostats_on_miyagi(real_catalog, method, expected):
    b = cf.estimate_b(real_catalog("miyagi2003.csv"), 2.5, method=method)
    assert b.value == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("step", [0, 0.1, 0.5])
@pytest.mark.parametrize("method", B_METHODS)
def test_is_unbiased_and_its_error_is_the_real_scatter(method, step):
    catalogs = (poisson_catalog(1000, seed, b=1.2, step=step) for seed in range(200))
    estimates = [cf.estimate_b(catalog, 2.0, method=method) for catalog in catalogs]
    values = [b.value for b in estimates]
    assert np.mean(values) == pytest.approx(1.2, abs=0.02)
    assert np.mean([b.stderr for b in estimates]) == pytest.approx(np.std(values), rel=0.15)


def test_rises_see_through_a_gap():
    catalog, _ = with_box_gap(poisson_catalog(60_000, 0), 0, 80, 2.8)
    assert cf.estimate_b(catalog, 2.0).value < 0.7
    for method in ("positive", "more_positive"):
        b = cf.estimate_b(catalog, 2.0, method=method, min_difference=0.2)
        assert b.value == pytest.approx(1, abs=0.04)


@given(st.integers(-30, 30), st.sampled_from(B_METHODS))
def test_does_not_depend_on_the_zero_of_the_scale(tenths, method):
    catalog = poisson_catalog(300, 1)
    shifted = catalog.replace(magnitude=(catalog.magnitude + tenths / 10).astype(np.float32))
    b = cf.estimate_b(shifted, 2 + tenths / 10, method=method)
    assert b.value == pytest.approx(cf.estimate_b(catalog, 2, method=method).value, rel=1e-5)


def test_undetermined_zeros_are_left_out():
    catalog = with_zeros(poisson_catalog(20_000, 0, mc=-0.5), 0.2)
    assert cf.estimate_b(catalog, 0.1).value == pytest.approx(1, abs=0.04)
    assert cf.estimate_b(catalog, -0.5).count == np.count_nonzero(catalog.magnitude)


def test_b_against_cutoff_repeats_the_single_estimates():
    catalog = poisson_catalog(2000, 0)
    table = cf.b_against_cutoff(catalog, method="positive").set_index("cutoff")
    assert table.index[:3].tolist() == [2.0, 2.1, 2.2]
    assert table.b[2.5] == cf.estimate_b(catalog, 2.5, method="positive").value
    assert cf.b_against_cutoff(catalog, [2, 9]).b.isna().tolist() == [False, True]


def test_warnings_and_refusals():
    catalog = poisson_catalog(500, 0)
    with pytest.warns(cf.CatalogWarning, match="begins at M 2"):
        cf.estimate_b(catalog, 1.5)
    with pytest.warns(cf.CatalogWarning, match="rests on only"):
        cf.estimate_b(catalog, 3.3)
    with pytest.raises(cf.CatalogError, match="Lower mc"):
        cf.estimate_b(catalog, 9)
    with pytest.raises(cf.CatalogError, match="too alike"):
        cf.estimate_b(cf.Catalog([1, 2, 3], [2, 2, 2]), 2)
    with pytest.raises(cf.CatalogError, match="more_positive"):
        cf.estimate_b(catalog, 2, method="utsu")

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.magnitudes.bins import Bins, determined
from catalogfill_widgets.completeness.magnitudes.lilliefors import mean_p_value
from catalogfill_widgets.completeness.magnitudes.mc import MC_METHODS, automatic_mc
from catalogfill_widgets.magnitudes import dither
from tests.gutenberg_richter import poisson_catalog, with_box_gap, with_zeros


def fading(count, seed, step=0.1):
    """Half of the events of M 1.5 are recorded, and nearly all of those of M 1.8."""
    catalog = poisson_catalog(count, seed, mc=0.8, step=step)
    chance = ndtr((catalog.magnitude - 1.5) / 0.15)
    return catalog.subset(np.random.default_rng(seed + 1).random(count) < chance)


def lilliefors_distance(samples):
    ordered, size = np.sort(samples, axis=1), samples.shape[1]
    fitted = -np.expm1(-ordered / ordered.mean(axis=1, keepdims=True))
    return np.abs(fitted - (np.arange(size) + 0.5) / size).max(axis=1) + 0.5 / size


@pytest.mark.parametrize("size", [30, 200, 1000])
def test_mean_p_equals_that_of_real_dithers(size):
    rng = np.random.default_rng(size)
    null = np.sort(lilliefors_distance(rng.exponential(size=(4000, size))))
    for seed in range(8):
        catalog = poisson_catalog(size, seed)
        magnitude = catalog.magnitude
        beta = np.log1p(0.1 / (magnitude.mean() - 2)) / 0.1
        copies = dither(np.tile(magnitude, (200, 1)), 0.1, rng, beta) - 1.95
        direct = 1 - np.searchsorted(null, lilliefors_distance(copies)).mean() / len(null)
        counts = Bins.covering(magnitude, 0.1, 2.0).count(magnitude)
        assert mean_p_value(counts[None])[0] == pytest.approx(direct, rel=0.15, abs=0.005)


@pytest.mark.parametrize(
    ("method", "expected"), [("max_curvature", 1.6), ("b_stability", 2.7), ("ks", 2.6)]
)
def test_matches_seismostats_on_miyagi_despite_its_zeros(real_catalog, method, expected):
    mc = cf.estimate_mc(real_catalog("miyagi2003.csv"), method)
    assert mc.value == pytest.approx(expected, abs=0.101)
    assert 0 < mc.stderr < 0.4


def test_lilliefors_matches_the_restore_paper(real_catalog):
    assert cf.estimate_mc(real_catalog("restore_incomplete.zmap")).value == 2.8


@pytest.mark.parametrize("step", [0, 0.01, 0.1])
@pytest.mark.parametrize("method", MC_METHODS)
def test_finds_where_detection_ends(method, step):
    catalog = fading(30_000, 0, step)
    assert 1.6 <= cf.estimate_mc(catalog, method, resamples=0).value <= 2.0


@pytest.mark.parametrize("method", MC_METHODS)
def test_a_spike_of_zeros_changes_nothing(method):
    spiked = with_zeros(fading(20_000, 1), 0.3)
    clean = spiked.subset(spiked.magnitude != 0)
    found = [cf.estimate_mc(each, method, resamples=20).draws for each in (spiked, clean)]
    np.testing.assert_array_equal(*found)
    assert automatic_mc(spiked) == automatic_mc(clean)


@pytest.mark.parametrize(("mc", "step"), [(0, 0.1), (-0.5, 0.1), (0, 1), (-0.5, 0.01)])
def test_real_zeros_are_kept(mc, step):
    assert determined(poisson_catalog(3000, 0, mc=mc, step=step)).all()


def test_refusals():
    with pytest.raises(cf.CatalogError, match="from 3 magnitudes"):
        cf.estimate_mc(cf.Catalog([1, 2, 3], [2, 3, 4]))
    with pytest.raises(cf.CatalogError, match="at no cutoff"):
        cf.estimate_mc(cf.Catalog(np.arange(50), np.full(50, 3.0)))
    with pytest.raises(cf.CatalogError, match="logarithm"):
        cf.estimate_mc(cf.Catalog(np.arange(50), np.geomspace(1, 1e6, 50)))
    with pytest.raises(cf.CatalogError, match="significance"):
        cf.estimate_mc(poisson_catalog(100, 0), significance=5)
    with pytest.raises(cf.CatalogError, match="no magnitudes"):
        automatic_mc(cf.Catalog([], []))


@pytest.mark.parametrize(("mc", "step"), [(2.5, 0.1), (2.95, 0), (1.5, 0.01), (1, 1), (3, 0.5)])
def test_automatic_mc_leaves_the_gap_to_be_filled(mc, step):
    for seed in range(10):
        complete = poisson_catalog(8000, seed, mc=mc, step=step)
        assert automatic_mc(complete) == mc
        assert automatic_mc(with_box_gap(complete, 20, 80, mc + 1)[0]) == mc


def test_automatic_mc_lies_above_a_fading_edge_however_many_events():
    for count in (5000, 500_000):
        assert 1.65 < automatic_mc(fading(count, 0)) < 1.95


def test_automatic_mc_is_the_level_that_the_restore_paper_uses_for_amatrice(real_catalog):
    assert automatic_mc(real_catalog("amatrice2016.zmap")) == 1.3


@pytest.mark.parametrize(
    "name",
    ["restore_incomplete.zmap", "wenchuan2008.txt", "ridgecrest2019.csv", "ogata1988_tohoku.csv"],
)
def test_automatic_mc_keeps_the_cut_of_a_catalog_that_is_complete_down_to_it(real_catalog, name):
    catalog = real_catalog(name)
    assert automatic_mc(catalog) == pytest.approx(catalog.magnitude.min(), abs=0.01)


@given(st.lists(st.integers(1, 80), min_size=1, max_size=150), st.sampled_from([1, 10, 100]))
def test_automatic_mc_always_keeps_some_events(numbers, divisor):
    catalog = cf.Catalog(np.arange(len(numbers)) // 3, np.array(numbers) / divisor)
    assert catalog.above(automatic_mc(catalog)).any()

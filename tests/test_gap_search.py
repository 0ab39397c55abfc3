import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import catalogfill_widgets as cf
from catalogfill_widgets.completeness.detection.helmstetter_fit import (
    Cells,
    GhLikelihood,
    GhModel,
)
from catalogfill_widgets.completeness.detection.likelihood import Sample
from catalogfill_widgets.completeness.detection.path import cheapest_path, group_events
from catalogfill_widgets.errors import muted_warnings
from tests.replenish.gapped import (
    MC,
    added,
    poisson,
    sequence,
    truly_missing_times,
    unevenness,
    without,
)


@pytest.mark.parametrize("seed", range(10))
def test_viterbi_finds_the_cheapest_of_all_paths(seed):
    costs, events = np.random.default_rng(seed).random((6, 3)), np.arange(6)

    def total(path):
        return costs[events, path].sum() + 0.4 * np.count_nonzero(np.diff(path))

    found = cheapest_path(costs, events, np.zeros((1, 3)), 0 * events, 0.4)
    assert total(found) == pytest.approx(min(map(total, itertools.product(range(3), repeat=6))))


def test_the_gradient_of_the_g_h_likelihood_matches_differences():
    example = sequence("three mainshocks", 0, sigma=0.2)
    sample, shocks = Sample.of(example.observed, MC), example.completeness.shocks
    cells = Cells.after(shocks, sample)
    counts, cell, _ = group_events(sample, cells.cell, cells.cell)
    likelihood = GhLikelihood(sample, counts, cell, np.ones_like(counts))
    values = np.array([4.7, 0.8, -1.8, -4, 2.2])
    gh = GhModel(cells, np.ones(len(shocks), bool), values[:4])
    differences = optimize.approx_fprime(values, lambda at: likelihood.cost(at, gh)[0])
    assert likelihood.cost(values, gh)[1] == pytest.approx(differences, abs=1e-5)


@pytest.mark.parametrize("name", ["M7", "M7.5", "three mainshocks"])
def test_g_h_and_b_come_back(name):
    fits = [cf.fit_helmstetter(sequence(name, seed).observed, MC) for seed in range(5)]
    g, h, b = np.median([(fit.g, fit.h, fit.b_value) for fit in fits], axis=0)
    assert g == pytest.approx(4.5, abs=0.15)
    assert h == pytest.approx(0.75, abs=0.1)
    assert b == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("sigma", [0, 0.2])
def test_the_automatic_route_restores_the_count_and_alpha(sigma):
    shares, alphas = [], []
    for seed in range(21):
        example = sequence("three mainshocks", seed, sigma=sigma)
        with muted_warnings():
            result = cf.bepit(example.observed, MC, locations=None, seed=seed)
            alphas.append(cf.fit_etas(result.catalog, MC).alpha)
        shares.append(result.added_count / len(example.missing))
    assert np.median(shares) == pytest.approx(1, abs=0.15)
    assert np.median(alphas) == pytest.approx(example.parameters.alpha, abs=0.1)


def test_given_shocks_are_all_kept():
    shocks = [[500, 7.5], [900, 5]]
    fit = cf.fit_helmstetter(sequence("M7.5", 0).observed, MC, shocks=shocks)
    assert fit.shocks.tolist() == shocks


def test_the_found_curve_carries_the_g_h_fit():
    catalog = sequence("M7", 1).observed
    carried, fit = cf.find_completeness(catalog, MC).helmstetter, cf.fit_helmstetter(catalog, MC)
    assert (carried.g, carried.h) == (fit.g, fit.h)


def test_g_and_h_of_a_complete_catalog_are_the_usual_ones_with_a_warning():
    with pytest.warns(cf.CatalogWarning, match="No gap of this shape"):
        fit = cf.fit_helmstetter(poisson(1000), 2)
    assert (fit.g, fit.h) == (4.5, 0.75)


def test_nothing_is_added_to_complete_catalogs():
    cases = [(sequence("M7", seed, g=None).observed, MC) for seed in range(10)]
    cases += [
        (poisson(size, size, step), 2) for size in (10, 46, 300, 900, 3000) for step in (0, 0.1)
    ]
    cases += [(poisson(46, seed), 2) for seed in range(15)]
    assert sum(cf.bepit(catalog, mc, seed=0).added_count > 0 for catalog, mc in cases) <= 1


@pytest.mark.parametrize("step", [0, 0.1])
def test_steps_recover_two_boxes(step):
    boxes = cf.Region.box(20, 30, 0, 3.0) | cf.Region.box(60, 80, 0, 2.5)
    curve = cf.fit_steps(without(poisson(10_000, step=step), boxes)[0], 2)
    assert np.allclose(curve.gaps(2, 0, 100), [(20, 30), (60, 80)], atol=0.5)
    assert curve([25, 70]) == pytest.approx([3.0, 2.5], abs=0.11)
    assert curve.b_value == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("b_value", [0.75, 0.55])
def test_a_lower_b_value_is_not_a_gap(b_value):
    catalog = poisson(10_000, step=0)
    stretched = 2 + (catalog.magnitude - 2) / np.where(catalog.time < 40, b_value, 1)
    assert cf.find_completeness(catalog.replace(magnitude=stretched), 2).gaps(2, 0, 100) == []


def test_an_mc_below_the_usual_level_does_not_make_all_time_a_gap():
    catalog, _ = without(poisson(10_000), cf.Region.box(40, 50, 0, 3))
    with pytest.warns(cf.CatalogWarning, match="begins at M 2"):
        curve = cf.find_completeness(catalog, 1.5)
    assert np.allclose(curve.gaps(1.5, 0, 100), [(40, 50)], atol=0.5)


def test_a_catalog_that_ends_inside_its_gap_falls_back_on_the_fitted_b_value():
    example = sequence("M7.5", 0)
    short, missing = (
        part.select(start=500, end=503) for part in (example.observed, example.missing)
    )
    with pytest.warns(cf.CatalogWarning, match="Gutenberg–Richter law with the curve's b"):
        result = cf.bepit(short, MC, marks="data", seed=0)
    assert result.added_count == pytest.approx(len(missing), rel=0.35)
    assert cf.bepit(short, MC, seed=0).added_count == pytest.approx(len(missing), rel=0.35)


def test_too_few_events_are_refused():
    with pytest.raises(cf.CatalogError, match="Too few events"):
        cf.find_completeness(poisson(100), 4)


def test_restores_own_test(real_catalog):
    catalog = real_catalog("restore_incomplete.zmap")
    missing = truly_missing_times(real_catalog("restore_complete.zmap"), catalog)
    curve = cf.find_completeness(catalog, 2)
    results = [cf.bepit(catalog, 2, curve, locations=None, seed=seed) for seed in range(5)]
    papers = [cf.bepit(catalog, 2, curve, rate="region", seed=seed) for seed in range(5)]
    assert np.median([len(result.catalog) for result in papers]) == pytest.approx(11_169, rel=0.04)
    # The positive count rests on 166 events in this gap, so its total has an error of 4%.
    assert np.median([len(result.catalog) for result in results]) == pytest.approx(11_169, rel=0.1)
    assert np.median([stats.ks_2samp(added(r).time, missing).statistic for r in results]) < 0.1


def test_wenchuan_gets_the_papers_decay_and_count_with_no_region_given(real_catalog):
    result = cf.bepit(real_catalog("wenchuan2008.txt"), 2.95, seed=0)
    lag = added(result).time - 6706.602824
    # The paper's box takes the first hours to be complete from M 4.15, yet nothing under M 5 was
    # recorded for 45 minutes. So its c of 0.11 is not ours, and the counts agree only later on.
    assert np.count_nonzero((lag > 0.1) & (lag < 54)) == pytest.approx(3_740, rel=0.15)
    assert np.mean(lag < 0) < 0.05
    for cutoff in np.arange(2.95, 4.16, 0.2):
        assert 0.9 < cf.fit_omori(result.catalog, cutoff).p < 1.06


@pytest.mark.parametrize(
    ("name", "mc"),
    [
        ("amatrice2016.zmap", 1.3),
        ("ridgecrest2019.csv", 1.5),
        ("central_italy2016.csv.gz", 1.5),
        ("landers1992_scsn.catalog.gz", 1.9),
        ("miyagi2003.csv", 1.5),
    ],
)
def test_real_sequences_come_out_even(real_catalog, name, mc):
    catalog = real_catalog(name)
    with muted_warnings():
        filled = cf.bepit(catalog, mc, locations=None, seed=0).catalog
    # Amatrice keeps a real difference in b between the sequence and the rest of Italy.
    assert unevenness(filled, mc) < min(2.6, unevenness(catalog, mc) / 2)


def test_the_gap_of_the_eruption_record_is_the_far_past(real_catalog):
    with muted_warnings():
        new = added(cf.bepit(real_catalog("volcano_gvp_eruptions_2022.csv"), 2, seed=0))
    assert len(new) > 5000
    assert np.mean(new.time < 1800 * 365.25) > 0.95
    assert (new.magnitude % 1 == 0).all()


def test_g_and_h_are_found_from_the_few_events_above_a_deep_gap():
    fits = []
    for seed in range(5):
        truth = sequence("M7", seed, g=None).observed.select(min_magnitude=3.8)
        curve = cf.Helmstetter([(truth.time[truth.magnitude.argmax()], 7)], 2.8, 0.75)
        with muted_warnings():
            fits.append(cf.fit_helmstetter(cf.thin(truth, curve).observed, 3.8).g)
    assert np.median(fits) == pytest.approx(2.8, abs=0.4)

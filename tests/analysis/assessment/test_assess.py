from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import catalogfill_widgets as cf
from tests.analysis.assessment.gaps import GAPS, MC, complete

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

NAMES = ("b_value", "alpha", "p", "c", "missing")


@pytest.fixture(scope="module")
def example():
    return cf.example("sequence")


@pytest.fixture(scope="module")
def sequence(shared_data):
    return lambda name: cf.read_catalog(shared_data / "sequences" / f"{name}.csv.gz")


def holds(answer, name, value):
    low, high = answer.interval(name)
    return low <= value <= high


def says(answer, words):
    return any(words in reason for reason in answer.reasons)


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("alpha", [1.2, 1.8])
def test_simulations_get_their_alpha_back(alpha, gap):
    answers = [cf.assess(GAPS[gap](complete(alpha, seed))) for seed in range(4)]
    assert np.mean([answer.alpha for answer in answers]) == pytest.approx(alpha, abs=0.12)
    assert sum(holds(one, "alpha", alpha) and one.trust == "sound" for one in answers) >= 3


def test_the_example_is_sound_and_holds_its_truth(example):
    answer = cf.assess(example.observed)
    truth = {**example.parameters.to_dict(), "b_value": 1}
    truth["missing"] = example.missing.above(answer.mc).sum()
    assert answer.trust == "sound" and not answer.warnings
    assert [name for name in NAMES if not holds(answer, name, truth[name])] == []
    assert answer.interval("alpha", 0.5)[1] < answer.interval("alpha", 0.99)[1]
    assert repr(answer).startswith("Sound. About ")

    evidence = answer.evidence
    assert evidence.weight.sum() == pytest.approx(1)
    assert (evidence.weight[evidence.method == "as recorded"] == 0).all()
    assert evidence.mc.nunique() == 4
    assert answer.alpha == pytest.approx(evidence.weight @ evidence.alpha, abs=0.03)


def test_the_five_parameters_make_one_model_near_the_truth(example):
    answer = cf.assess(example.observed)
    assert holds(answer, "mu", example.parameters.mu) and holds(answer, "k", example.parameters.k)
    assert answer.parameters == cf.EtasParameters(
        answer.mu, answer.k, answer.alpha, answer.c, answer.p
    )
    # With them, the whole record is due as many events as it truly had.
    held = answer.parameters.to_dict()
    del held["mu"]
    whole = cf.fit_etas(example.truth, answer.mc, fixed=held)
    assert whole.expected_count(whole.end) == pytest.approx(whole.count, rel=0.1)


def test_the_pooled_error_is_bucklands(example):
    answer = cf.assess(example.observed, 3.0)
    fits = answer.evidence
    error = np.hypot(fits.weight @ np.hypot(fits.alpha_error, fits.alpha - answer.alpha), 0.13)
    assert answer.interval("alpha")[1] == pytest.approx(answer.alpha + 1.6449 * error, abs=1e-3)


def test_an_unusable_answer_gives_no_model_and_no_catalog():
    answer = cf.assess(cf.Catalog([1, 2], [5, 4]))
    for take in (answer.replenished, lambda: answer.parameters):
        with pytest.raises(cf.CatalogError, match="Too few events"):
            take()


def test_little_is_missing_from_a_complete_catalog():
    answers = [cf.assess(complete(1.8, seed), MC) for seed in range(3)]
    assert np.median([answer.missing / answer.recorded for answer in answers]) < 0.02


def test_one_seed_gives_one_answer_on_any_executor_and_added_events_do_not_count(example):
    with ThreadPoolExecutor(1) as one_thread:
        first = cf.assess(example.observed, 3.0, seed=5, executor=one_thread)
    filled = cf.bepit(example.observed, 3.0, seed=0).catalog
    assert filled.added.any()
    pd.testing.assert_frame_equal(first.evidence, cf.assess(filled, 3.0, seed=5).evidence)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"g": 5.5}, "too low"),
        ({"g": 1.5}, "too high"),
        ({"g": -9}, "Your boundary"),
        ({"b_value": 1.4}, "Your b of 1.40"),
        ({"mc": 1.5}, "complete only from M 2"),
    ],
)
def test_a_bad_setting_is_called_bad_and_its_button_mends_it(example, changes, words):
    study = cf.Study(example, **changes)
    answer = study.assessment
    assert answer.trust != "sound" and says(answer, words)
    study.update(**next(reason for reason in answer.reasons if words in reason).changes)
    assert study.assessment.trust == "sound"


def test_a_good_setting_passes_and_does_not_change_the_answer(example):
    study = cf.Study(example)
    automatic = study.assessment
    study.update(g=example.completeness.g, h=example.completeness.h, b_value=1.0)
    assert (study.assessment.trust, study.assessment.alpha) == ("sound", automatic.alpha)
    assert "yours" in set(study.assessment.evidence.gap)


def test_a_doubtful_answer_warns(example):
    with pytest.warns(cf.CatalogWarning, match="Your b of"):
        cf.assess(example.observed, 3.0, b_value=2)


def test_a_network_that_improved_is_named_and_the_cutoff_clears_it():
    catalog = complete(2.3, 0)
    answer = cf.assess(catalog.subset((catalog.time > 450) | catalog.above(3.2)))
    assert says(answer, "The network changed")
    assert answer.mc >= 3.0


def test_a_swarm_is_named(sequence):
    answer = cf.assess(sequence("jma_19980503_m5.9"))
    assert answer.trust == "doubtful" and says(answer, "swarm")


def test_a_whole_region_is_named(shared_data):
    answer = cf.assess(cf.read_catalog(shared_data / "space" / "italy_2005_2013.csv.gz"))
    assert answer.trust != "sound" and says(answer, "whole region")


def test_el_mayor_gets_a_cutoff_at_which_the_methods_agree(sequence):
    catalog = sequence("scsn_20100404_m7.2")
    answer = cf.assess(catalog)
    at_cutoff = answer.evidence.query("mc == @answer.mc and method != 'as recorded'")
    assert np.ptp(at_cutoff.alpha) < 0.5
    assert holds(answer, "alpha", cf.fit_etas(catalog, 4.0).alpha)
    # Under its G/H curve at the network's own completeness, a fit gives up the gap and says so.
    fit = cf.fit_etas(catalog, 2.0, completeness=cf.fit_helmstetter(catalog, 2.0))
    assert "α is too low" in fit.warnings[0] and fit.gap_misfit > 3


def test_a_chosen_cutoff_is_not_then_called_too_low(real_catalog):
    catalog = real_catalog("ridgecrest2019.csv")
    with pytest.warns(cf.CatalogWarning, match="too many to rely on"):
        cf.assess(catalog, 1.5)
    answer = cf.assess(catalog)
    assert answer.trust == "sound" and answer.missing < 2 * answer.recorded


def test_a_gap_cut_by_hand_is_recovered(sequence):
    catalog = sequence("jma_20041023_m6.8")
    shocks = catalog.select(min_magnitude=5.8)
    cut = cf.thin(catalog, cf.Helmstetter(np.c_[shocks.time, shocks.magnitude], 3.4, 0.75))
    before, after = cf.assess(catalog, 2.7), cf.assess(cut.observed, 2.7)
    assert holds(before, "alpha", after.alpha)
    assert holds(after, "missing", before.missing + cut.missing.above(2.7).sum())


def test_a_sequence_of_a_hundred_events_does_not_run_away(sequence):
    answer = cf.assess(sequence("koeri_20090907_m5.9"))
    assert answer.trust != "sound" and answer.missing < answer.recorded


RNG = np.random.default_rng(0)
TIMES, SIZES = RNG.uniform(0, 100, 500), 2 + RNG.exponential(0.43, 500)


@pytest.mark.parametrize(
    ("catalog", "mc", "words"),
    [
        (cf.Catalog([], []), None, "Too few events"),
        (cf.Catalog([1], [5]), None, "too few events"),
        (cf.Catalog(TIMES[:20], SIZES[:20]), None, "Too few events"),
        (cf.Catalog(TIMES, SIZES), 9, "Too few events"),
        (cf.Catalog(TIMES, SIZES), np.nan, "mc must be"),
        (cf.Catalog(TIMES, SIZES), None, "no aftershocks"),
        (cf.Catalog(TIMES, 0 * SIZES + 3), None, ""),
        (cf.Catalog(0 * TIMES, SIZES), None, "is empty"),
    ],
)
def test_what_cannot_be_used_is_graded_unusable_with_the_reason(catalog, mc, words):
    answer = cf.assess(catalog, mc)
    assert answer.trust == "unusable" and says(answer, words)
    assert answer._repr_html_() and len(answer.to_dataframe()) == len(NAMES)


@settings(max_examples=15)
@given(
    st.integers(0, 99),
    st.integers(30, 150),
    st.sampled_from([1e-4, 1.0, 1e6]),
    st.sampled_from([0, 1, 6]),
    st.sampled_from([0.02, 0.4, 3.0]),
)
def test_no_catalog_makes_it_crash(seed, size, scale, digits, spread):
    rng = np.random.default_rng(seed)
    times = scale * (rng.exponential(3, size) ** 3).round(digits)
    answer = cf.assess(cf.Catalog(times, rng.exponential(spread, size).round(digits)))
    assert answer.trust != "sound" or 0.6 <= answer.b_value <= 1.6
    assert answer.trust == "sound" or answer.reasons

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ks_2samp

import catalogfill_widgets as cf
from catalogfill_widgets.teaching.bepit_stages import Replay
from catalogfill_widgets.teaching.scenario import Scenario

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def test_scores_are_those_of_the_plain_functions_beside_the_truth():
    example = cf.example("sequence", seed=1)
    table = cf.score_methods(example, region=example.completeness, seed=4).to_dataframe()
    filled = cf.bepit(example.observed, 2.0, example.completeness, locations=None, seed=4).catalog
    added, fit, row = filled.time[filled.added], cf.fit_etas(filled, 2.0), table.loc["BEPIT"]

    assert table.loc["truth", ["missing", "alpha"]].tolist() == [len(example.missing), 2.2]
    assert table.loc["uncorrected", ["missing", "missing_error"]].tolist() == [0, -1]
    assert row["missing_error"] == pytest.approx(len(added) / len(example.missing) - 1)
    assert row["timing"] == pytest.approx(ks_2samp(added, example.missing.time).statistic)
    assert row["alpha_error"] == pytest.approx(fit.alpha / 2.2 - 1, abs=1e-4)
    assert row["alpha_z"] == pytest.approx((fit.alpha - 2.2) / fit.stderr["alpha"], abs=0.01)


@pytest.mark.parametrize(("sigma", "seed"), [(0, 2), (0, 3), (0.2, 4)])
def test_the_censored_fit_implies_the_events_that_were_lost(sigma, seed):
    """With a soft edge, many events are recorded under the curve, and must not count as lost."""
    example = Scenario(sigma=sigma, seed=seed).simulate()
    table = cf.score_methods(example, region=example.completeness, b_value=1, seed=0).to_dataframe()
    assert abs(table.loc["censored", "missing_error"]) < 0.2
    assert table.loc["censored", "timing"] < 0.08
    assert table.loc["uncorrected", "alpha_z"] < -10


def test_no_method_invents_a_gap():
    table = cf.score_methods(Scenario(has_gap=False, mainshocks=(6.5,)).simulate()).to_dataframe()
    assert table["missing"].tolist() == [0] * 5


def test_a_higher_cutoff_has_fewer_missing_and_no_true_mu():
    example = cf.example()
    truth = cf.score_methods(example, 3.0, seed=0).to_dataframe().loc["truth"]
    assert truth["missing"] == np.sum(example.missing.magnitude > 2.95)
    assert truth[["mu", "k", "alpha"]].isna().tolist() == [True, True, False]


def test_a_method_that_fails_leaves_the_others_their_scores():
    whole_floor = cf.Region.box(0, 365, 1.95, 2.45)
    with pytest.warns(cf.CatalogWarning) as caught:
        scores = cf.score_methods(cf.example(), region=whole_floor, seed=0)
    assert any(str(warning.message).startswith("BEPIT: ") for warning in caught)
    assert scores.to_dataframe()["alpha"].isna()[["BEPIT", "censored"]].tolist() == [True, False]


def test_a_catalog_without_a_truth_cannot_be_scored():
    for source in (cf.example().observed, replace(cf.example(), missing=None)):
        with pytest.raises(cf.CatalogError, match="simulated"):
            cf.score_methods(source)


def test_the_default_scenario_is_the_default_example():
    np.testing.assert_array_equal(Scenario().simulate().observed.time, cf.example().observed.time)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"alpha": 2.8}, "runs away"),
        ({"mainshocks": 7}, "list of magnitudes"),
        ({"mainshocks": [12]}, "magnitude"),
        ({"mainshocks": [6, 6], "days_apart": 300}, "too far apart"),
        ({"sigma": -1}, "sigma"),
        ({"c": 0}, "c must"),
    ],
)
def test_a_scenario_that_cannot_be_simulated_says_why(settings, cause):
    with pytest.raises(cf.CatalogError, match=cause):
        Scenario(**settings).simulate()


def test_the_replay_of_bepit_climbs_from_a_low_guess_to_the_truth():
    example = cf.example()
    replay = Replay(cf.bepit(example.observed, 2.0, seed=0))
    steps, missing = [stage.step for stage in replay.stages], replay.implied_missing
    assert steps == [1, *[2] * (len(missing) - 1), 3, 4, 5, 6]
    assert missing[0] < 0.2 * len(example.missing)
    assert missing[-1] == pytest.approx(len(example.missing), rel=0.15)
    assert missing[-1] == pytest.approx(replay.result.expected_count, rel=0.01)

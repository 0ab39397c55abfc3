import numpy as np
import pandas as pd
import pytest
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.forecasting.observed import Shock
from catalogfill_widgets.forecasting.replay import baseline_counts, ranked_score, share_held
from tests.forecasting.test_aftershocks import omori_count, omori_sequence


@pytest.fixture(scope="module")
def replay():
    return cf.replay_forecasts(omori_sequence(0, -2.0, days=5), min_magnitude=4, seed=0)


def test_the_score_is_the_integral_of_the_squared_error_of_the_distribution():
    counts = np.random.default_rng(0).negative_binomial(2, 0.1, 500)
    values = np.arange(counts.max() + 1)
    errors = np.mean(counts <= values[:, None], axis=1) - (values >= 7)
    assert ranked_score(counts, 7) == pytest.approx(errors**2 @ np.log1p(1 / (values + 1)))


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_a_true_forecast_of_few_events_holds_as_often_as_it_claims(level):
    law = stats.poisson(0.8)
    counts = law.ppf((np.arange(10_000) + 0.5) / 10_000).astype(int)
    held = sum(law.pmf(count) * share_held(counts, count, level) for count in range(12))
    assert held == pytest.approx(level, abs=1e-3)


def test_the_baseline_learns_the_productivity():
    rng = np.random.default_rng(0)
    counts = baseline_counts(omori_sequence(0, -1.5), Shock(0, 6.5), 2.5, (7, 37), 3, rng)
    assert counts.mean() == pytest.approx(omori_count(-1.5, 3.55, 7, 37), rel=0.12)


def test_the_fair_baseline_has_the_same_median_and_a_wider_range(replay):
    question = omori_sequence(0, -1.5), Shock(0, 6.5), 2.5, (7, 37), 3, np.random.default_rng(0)
    plain, fair = (np.log(baseline_counts(*question, scatter)) for scatter in (0, 0.6))
    assert fair.mean() == pytest.approx(plain.mean(), abs=0.05)
    assert fair.std() == pytest.approx(np.hypot(plain.std(), 0.6), rel=0.1)
    assert f"{replay.fair_relative_error:.2f} if that is given a fair spread" in repr(replay)


def test_default_windows_follow_one_another_to_the_end_of_the_catalog(replay):
    table = replay.to_dataframe()
    assert table["start"].tolist() == table["days"].tolist() == [2.0**n for n in range(-5, 2)]
    counted = replay.catalog.select(start=1 / 32, end=4, min_magnitude=4)
    assert table["happened"].sum() == len(counted)
    assert all(forecast.catalog.end <= forecast.start for forecast in replay.forecasts)
    assert replay.relative_error == pytest.approx(table.error.sum() / table.baseline_error.sum())
    assert replay.coverage(0.5) <= replay.coverage(0.9) and "7 forecasts of M ≥ 4" in repr(replay)


def test_the_figure_marks_each_count_that_happened(replay):
    marks = cf.plot_replay(replay).axes[1].collections
    dots = [each.get_offsets() for each in marks if each.get_gid() in ("inside", "outside")]
    assert sorted(np.concatenate(dots)[:, 1]) == sorted(replay.happened)


def test_starts_may_be_dates_and_a_window_beyond_the_catalog_is_named():
    starts = pd.to_datetime(["2020-02-08", "2020-01-03"]).to_numpy()
    with pytest.warns(cf.CatalogWarning, match="1 of the windows outlast"):
        replay = cf.replay_forecasts(omori_sequence(0), [7, 1], starts, seed=0)
    assert replay.to_dataframe()[["start", "days"]].to_numpy().tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("changes", "word"),
    [
        ({"starts": [-1]}, "starts"),
        ({"starts": []}, "starts"),
        ({"days": [1, 2]}, "days"),
        ({"days": 100}, "before any window"),
    ],
)
def test_bad_input_is_named(changes, word):
    with pytest.raises(cf.CatalogError, match=word):
        cf.replay_forecasts(omori_sequence(0), **changes)

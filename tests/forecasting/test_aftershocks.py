import io
import json
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.forecasting.generic import REGIMES
from catalogfill_widgets.forecasting.replay import share_held
from catalogfill_widgets.forecasting.table import percent

ORIGIN = "2020-01-01"


def quietly(catalog, *args, size=1000, **options):
    with muted_warnings():
        return cf.forecast_aftershocks(catalog, *args, size=size, **{"seed": 0, **options})


def omori_count(a, units, first, last, p=1.0, c=0.018):
    """Reasenberg and Jones's count with b = 1, by a plain sum."""
    edges = np.geomspace(first + c, last + c, 20_001)
    return 10 ** (a + units) * np.sum(np.diff(edges) * np.sqrt(edges[1:] * edges[:-1]) ** -p)


def omori_sequence(seed, a=-2.4, b=1.0, days=40):
    """An M 6.5 on day 0 and its aftershocks from M 2.5, with p = 1 and no cascade."""
    rng = np.random.default_rng(seed)
    count = rng.poisson(omori_count(a, 4.05, 0, days))
    time = 0.018 * np.expm1(rng.random(count) * np.log1p(days / 0.018))
    magnitude = np.round(2.45 + rng.exponential(1 / (b * np.log(10)), count) % 3.9, 1)
    return cf.Catalog([0, *time], [6.5, *magnitude], end=days, origin=ORIGIN)


@pytest.fixture(scope="module")
def example():
    return cf.example("sequence")  # M 7.2 on day 120


@pytest.fixture(scope="module")
def week():
    return quietly(omori_sequence(0), 7, 1, 3, size=4000)


@pytest.mark.parametrize(
    ("regime", "size", "a", "spread", "p"),
    [
        ("active", 7, -2.42, 0.52, 0.98),
        ("active", 6, -2.42, 0.75, 0.98),
        ("stable", 7, -2.85, 0.56, 0.73),
    ],
)
def test_a_lone_mainshock_gets_the_generic_forecast_of_its_regime(regime, size, a, spread, p):
    lone = cf.Catalog([0], [size], magnitude_step=0.1)
    with pytest.warns(cf.CatalogWarning, match="generic"):
        coming = cf.forecast_aftershocks(lone, 7, None, size - 4, 0, regime=regime)
    # Aftershocks of aftershocks come on top of the generic count.
    assert 0.9 < coming.median / omori_count(a, 4.05, 0, 7, p) < 1.7
    low, high = np.log10(coming.interval(0.68))
    assert REGIMES[regime].a_spread(size) == pytest.approx(spread, abs=0.01)
    # The errors of b, of p and of the model add about a third of a decade.
    assert (high - low) / 2 == pytest.approx(np.hypot(spread, 0.33), rel=0.12)


@pytest.mark.parametrize("a", [-3.0, -1.4])
def test_the_generic_values_give_way_to_the_data(a):
    # The generic forecast would be four times too high, or ten times too low.
    medians = [quietly(omori_sequence(seed, a), 7, 3, 2.5, seed=seed).median for seed in range(5)]
    assert np.mean(medians) == pytest.approx(omori_count(a, 4.05, 3, 10), rel=0.4)


def test_a_productive_sequence_carries_only_part_of_its_excess_to_the_largest_shocks():
    usual, productive = (quietly(omori_sequence(0, a), 1, 7, 3) for a in (-2.4, -1.4))
    assert productive.median / usual.median > 6
    assert 1.5 < productive.chance(6.5) / usual.chance(6.5) < 4


@pytest.mark.parametrize(
    ("age", "frame"), [(25, "Week"), (27, "Month"), (342, "Month"), (344, "Year")]
)
def test_the_advisory_period_changes_when_the_usgss_does(age, frame):
    layout = json.loads(quietly(omori_sequence(0, days=400), 1, age, size=50).to_json())
    assert layout["advisoryTimeFrame"] == f"1 {frame}"


def test_the_b_value_is_the_sequences_own():
    steep = quietly(omori_sequence(0, -1.8, b=1.4), 7, 7)
    assert steep.b_value == pytest.approx(1.4, abs=0.15)


def test_ranges_hold_on_etas_sequences_with_a_gap():
    held = []
    for seed in range(12):
        example = cf.example("sequence", seed=seed)
        coming = quietly(example.observed, 3, 120.3, 3, seed=seed, size=400)
        held.append(share_held(coming.counts, coming.compare(example.truth).count, 0.9))
    assert np.mean(held) >= 0.75


def test_the_gap_hardly_lowers_the_forecast(example):
    gapped, whole = (quietly(each, 1, 120.1, 2) for each in (example.observed, example.truth))
    assert gapped.median == pytest.approx(whole.median, rel=0.3)
    with pytest.warns(cf.CatalogWarning, match="incomplete at M 2 "):
        assert gapped.compare(example.observed).count < gapped.interval(0.9)[0]
    check = gapped.compare(example.truth)
    assert not check.warnings and min(check.chance_at_least, check.chance_at_most) > 0.05


def test_a_large_aftershock_raises_the_forecast_and_a_larger_one_takes_over():
    calm = omori_sequence(0).select(end=20)

    def after(magnitude):
        events = {"time": [*calm.time, 20], "magnitude": [*calm.magnitude, magnitude]}
        return quietly(cf.Catalog(**events), 1, 20, 3)

    assert after(6.2).median > 4 * after(3.0).median
    assert after(6.2).mainshock == (0, 6.5) and after(6.8).mainshock == (20, 6.8)


@settings(max_examples=8)
@given(st.floats(0.001, 30), st.integers(0, 1000))
def test_nothing_after_the_start_is_used(start, seed):
    whole = omori_sequence(seed, -2.2)
    past, rng = whole.select(end=start), np.random.default_rng(seed)
    # A future with a larger shock, smaller events, and magnitudes on no grid.
    other = cf.Catalog(
        [*past.time, *(start + 0.001 + rng.random(3000))],
        [*past.magnitude, 8.0, *rng.uniform(0, 2, 2999)],
    )
    filled = whole.with_added([start / 2], [6.0])
    first, *others = (quietly(each, 2, start, size=100) for each in (whole, past, other, filled))
    for each in others:
        assert np.array_equal(each.counts, first.counts) and each.chance(6) == first.chance(6)


def test_a_file_that_ends_with_its_last_event_gives_the_same_forecast():
    whole = omori_sequence(1, -2.0)
    known = whole.select(end=2)
    bare = cf.Catalog(known.time, known.magnitude)
    assert np.array_equal(quietly(bare, 7, 2).counts, quietly(whole, 7, 2).counts)
    with pytest.warns(cf.CatalogWarning, match="so it is simulated"):
        late = cf.forecast_aftershocks(bare, 20, 10, 2.5, seed=0, size=1000)
    assert late.median == pytest.approx(omori_count(-2.0, 4.05, 10, 30), rel=0.45)


def test_the_chance_agrees_with_the_futures_and_stays_smooth_beyond_them(week):
    for magnitude in (4.5, 5.5):
        futures = quietly(omori_sequence(0), 7, 1, magnitude, size=4000)
        assert week.chance(magnitude) == pytest.approx(np.mean(futures.counts > 0), abs=0.025)
    rare = np.array([week.chance(magnitude) for magnitude in (7, 7.5, 8, 8.5)])
    assert rare[1:] / rare[:-1] == pytest.approx(10**-0.5, rel=0.12)
    assert week.chance(week.max_magnitude + 0.1) == 0


def test_the_futures_of_a_runaway_swarm_stay_bounded():
    rng = np.random.default_rng(0)
    time, magnitude = np.sort(rng.random(2000)) ** 0.5, 2 + rng.exponential(0.7, 2000) % 3
    year = quietly(cf.Catalog(time, magnitude), 365, None, 2, size=300)
    assert year.counts.max() < 100 * 2000 * 365


def test_a_catalog_without_a_mainshock_gets_its_usual_rate():
    rng = np.random.default_rng(0)
    steady = cf.Catalog(rng.uniform(0, 1000, 2000), 2 + rng.exponential(1 / np.log(10), 2000))
    with pytest.warns(cf.CatalogWarning, match="background"):
        coming = cf.forecast_aftershocks(steady, 50, None, 2, seed=0, size=1000)
    assert coming.median == pytest.approx(100, rel=0.25)
    assert coming.chance(5) == pytest.approx(stats.poisson(0.1).sf(0), rel=0.6)


def test_a_start_before_the_mainshock_is_a_background_forecast(example):
    coming = quietly(example.observed.replace(origin=ORIGIN), 7, 100)
    assert coming.mainshock is None and repr(coming).startswith("Background forecast")
    assert coming.table()["chance_of_larger"].isna().all()
    with pytest.raises(cf.CatalogError, match="needs a mainshock"):
        coming.to_json()


def test_the_table_the_fan_and_the_parts_tell_of_the_same_futures(week):
    table = week.table().set_index(["window", "magnitude"])
    row = table.loc["1 week", 3]
    assert (row["low"], row["high"]) == week.interval(0.95)
    assert (row["chance"], row["chance_of_larger"]) == (week.chance(3), week.chance(6.5))
    chances = week.table().pivot(index="days", columns="magnitude", values="chance")
    assert chances.index.tolist() == [1, 7, 30, 365] and chances.columns.tolist() == [3, 4, 5, 6, 7]
    assert (np.diff(chances, axis=0) > 0).all() and (np.diff(chances, axis=1) < 0).all()
    assert np.array_equal(week.cumulative[:, -1], week.counts)
    halfway = quietly(omori_sequence(0), 3.5, 1, 3, size=4000)
    assert week.fan().set_index("time")["median"][4.5] == pytest.approx(halfway.median, abs=1)
    assert week.parts()["share"].sum() == pytest.approx(1)


def test_the_exports_hold_the_table(week, tmp_path):
    text = week.to_csv(tmp_path / "forecast.csv")
    assert (tmp_path / "forecast.csv").read_text() == text
    read = pd.read_csv(io.StringIO(text))
    pd.testing.assert_frame_equal(read.iloc[:, :8], week.table(), check_dtype=False, rtol=1e-3)

    layout = json.loads(week.to_json())
    window = layout["forecast"][1]
    assert pd.Timestamp(window["timeStart"], unit="ms") == pd.Timestamp("2020-01-02")
    assert pd.Timestamp(window["timeEnd"], unit="ms") == pd.Timestamp("2020-01-09")
    assert (window["bins"][0]["p95minimum"], window["bins"][0]["p95maximum"]) == week.interval(0.95)
    assert window["aboveMainshockMag"] == {"magnitude": 6.5, "probability": week.chance(6.5)}
    so_far = omori_sequence(0).select(start=1e-9, end=1, min_magnitude=3)
    assert layout["observations"][0] == {"magnitude": 3, "count": len(so_far)}


def test_the_json_has_every_key_of_the_usgs(week, shared_data):
    def keys(node, path=""):
        if isinstance(node, list):
            return keys(node[0], path)
        items = node.items() if isinstance(node, dict) else ()
        return {path}.union(*(keys(value, f"{path}/{key}") for key, value in items))

    issued = pd.read_json(shared_data / "usgs_ridgecrest_forecasts.jsonl.gz", lines=True)
    theirs, ours = issued.iloc[4].dropna().to_dict(), json.loads(week.to_json())
    assert keys(theirs) <= keys(ours)
    assert [w["label"] for w in ours["forecast"]] == [w["label"] for w in theirs["forecast"]]


def test_dates_and_spans_mean_the_same_as_days(week):
    dated = quietly(omori_sequence(0), timedelta(weeks=1), "2020-01-02", 3, size=4000)
    assert repr(pickle.loads(pickle.dumps(dated))) == repr(week)
    assert "not an official warning" in repr(week) and "not an official" in week._repr_html_()


def test_a_chance_is_never_shown_as_certain_or_impossible():
    shown = [percent(chance) for chance in (0, 0.00042, 0.0096, 0.5, 0.9999)]
    assert shown == ["<0.01%", "0.04%", "1%", "50%", ">99%"]


@pytest.mark.parametrize(
    "changes",
    [
        {"days": 0},
        {"start": -1},
        {"min_magnitude": -9},
        {"regime": "moon"},
        {"size": 0},
        {"mc": "x"},
    ],
)
def test_bad_input_is_named(changes):
    with pytest.raises(cf.CatalogError, match=next(iter(changes))):
        cf.forecast_aftershocks(omori_sequence(0), **{"days": 1, **changes})

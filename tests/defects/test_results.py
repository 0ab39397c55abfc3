"""Each result names the defects that can spoil it, and a declared outage spoils none."""

import re
import warnings

import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.defects import planting
from tests.defects.planting import PLANTED

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

SHOCK = 120.0
RESULTS = {
    "b": lambda catalog: cf.estimate_b(catalog, 2.5),
    "b-positive": lambda catalog: cf.estimate_b(catalog, 2.5, method="positive"),
    "fit": lambda catalog: cf.fit_omori(catalog, 3.0),
    "forecast": lambda catalog: cf.forecast_aftershocks(catalog, 7, SHOCK + 20, size=50, seed=0),
    "declustering": lambda catalog: cf.decluster(catalog, 2.5, method="nearest_neighbour"),
}


@pytest.fixture(scope="module")
def example():
    return cf.example("sequence")


@pytest.mark.parametrize(
    ("label", "spoilt"),
    [
        ("overlapping downloads", set(RESULTS)),
        ("dates alone", set(RESULTS) - {"b"}),
        ("an outage from hour 12 to 23", {"fit", "forecast", "declustering"}),
        ("a grid of 0.1°", {"declustering"}),
        ("added events", {"b", "b-positive", "declustering"}),
    ],
)
def test_a_defect_is_named_by_the_results_that_it_spoils(example, label, spoilt):
    kind, plant = PLANTED[label]
    catalog = plant(example.observed, np.random.default_rng(0))
    kinds = {
        name: [getattr(warning, "kind", "") for warning in result(catalog).warnings]
        for name, result in RESULTS.items()
    }
    assert {name for name in kinds if kind in kinds[name]} == spoilt


def test_a_fit_leaves_an_outage_unscored():
    rng = np.random.default_rng(0)
    time = 0.01 * (1001 ** rng.random(3000) - 1)
    time = np.sort(time[(time < 0.5) | (time > 2)])
    magnitude = np.r_[9, 2 + rng.exponential(0.43, len(time))]
    catalog = cf.Catalog(np.r_[0, time], magnitude, end=10)
    fit = cf.fit_omori(catalog.with_outage(0.5, 2), 2.0)
    true_k = 3000 / np.log(1001)
    assert (fit.p, fit.k) == pytest.approx((1, true_k), rel=0.08)
    assert cf.fit_omori(catalog, 2.0).k < 0.8 * true_k


def test_etas_and_forecasts_recover_once_an_outage_is_declared(example):
    whole = example.observed.select(end=SHOCK + 1)
    holed = planting.outage(whole, None)
    catalogs = whole, holed, holed.with_outage(SHOCK + 0.5, SHOCK + 23 / 24)
    right, wrong, mended = (
        cf.forecast_aftershocks(catalog, 7, min_magnitude=3, seed=0).median for catalog in catalogs
    )
    assert wrong < 0.7 * right and mended == pytest.approx(right, rel=0.25)
    right, wrong, mended = (
        cf.fit_etas(catalog, 2.0, completeness=example.completeness).p for catalog in catalogs
    )
    assert abs(mended - right) < abs(wrong - right) / 2


def test_a_forecast_sees_no_defect_after_its_start(example):
    catalog = planting.outage(example.observed, None, days=(3, 6))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cf.forecast_aftershocks(catalog, 7, SHOCK + 2, size=50, seed=0)


def test_a_laboratory_sequence_is_sent_to_the_forecast_that_has_no_scale(example):
    events = example.truth.select(start=SHOCK, end=SHOCK + 30, min_magnitude=2.8)
    hour = cf.Catalog((events.time - SHOCK) / 720, events.magnitude)
    with pytest.raises(cf.CatalogError, match=r"laboratory.*fit_etas"):
        cf.forecast_aftershocks(hour, 0.02, 0.02)
    forecast = cf.forecast(cf.fit_etas(hour, 2.8, end=0.02), 0.02, size=200, seed=0)
    assert 0.5 < forecast.median / forecast.compare(hour).count < 2


def test_nearest_neighbours_bear_a_grid():
    model = cf.SpatialEtasParameters(0.5, 0.014, 1.6, 0.005, 1.15, d=1.0, q=2.0, gamma=1.0)
    box = [(12, 41), (15, 41), (15, 44), (12, 44)]
    catalog = cf.simulate_spatial_etas(model, 3.0, 2000, box, max_magnitude=7, seed=1)
    result = cf.decluster(planting.on_grid(catalog, None, 0.1), 3.0, method="nearest_neighbour")
    assert len(result.catalog) == pytest.approx(1000, rel=0.25)


def test_too_many_events_are_refused_at_once():
    rng = np.random.default_rng(0)
    time, east, north = rng.random((3, 600_000))
    catalog = cf.Catalog(time, time * 0 + 3, longitude=east, latitude=north)
    with pytest.raises(cf.CatalogError, match=r"600,000 .* limited to 500,000.*nearest_neighbour"):
        cf.decluster(catalog, 3.0)


def test_a_country_is_a_region_and_a_rupture_without_its_mainshock_is_not(shared_data):
    country = cf.read_catalog(shared_data / "recent" / "turkiye_2020_2026_afad.csv.gz")
    assert cf.find_sequences(country).is_regional
    rupture = cf.read_catalog(shared_data / "sequences" / "alaska_20180123_m7.9.csv.gz")
    parts = cf.find_sequences(planting.without_mainshock(rupture, None))
    assert len(parts) > 3 and not parts.is_regional


@pytest.mark.parametrize(
    ("label", "trust"),
    [
        ("overlapping downloads", "doubtful"),
        ("an outage from hour 12 to 23", "doubtful"),
        ("25 for 2.5", "unusable"),
        ("dates alone", "unusable"),
    ],
)
def test_a_defect_is_the_first_reason_of_the_grade(example, label, trust):
    kind, plant = PLANTED[label]
    catalog = plant(example.observed.select(min_magnitude=2.6), np.random.default_rng(0))
    answer = cf.assess(catalog)
    assert (answer.trust, answer.reasons[0].kind) == (trust, kind)
    assert "swarm" not in " ".join(answer.reasons)


def test_the_answer_counts_what_a_declared_outage_took(example):
    whole = example.observed.select(min_magnitude=2.4)
    holed = planting.outage(whole, None, days=(3, 6))
    answer = cf.assess(holed.with_outage(SHOCK + 3, SHOCK + 6), 2.4)
    (lost,) = re.findall(r"They took about (\d+) events", " ".join(answer.reasons))
    assert answer.trust == "sound" and int(lost) == pytest.approx(len(whole) - len(holed), rel=0.35)


def test_skipped_rows_come_before_advice_to_take_a_longer_time():
    rows = [f"{day},{'' if day % 30 else 3 + day % 7 / 10}" for day in range(900)]
    answer = cf.assess(cf.read_catalog("\n".join(["days,magnitude", *rows]).encode()))
    assert answer.trust == "unusable" and "870 of the file's 900 rows" in answer.sentence


def test_a_fit_names_added_events_once_they_come_from_a_file(example, tmp_path):
    filled = planting.with_added(example.observed, np.random.default_rng(0))
    cf.write_catalog(filled, tmp_path / "filled.zmap")
    for catalog, is_named in ((filled, False), (cf.read_catalog(tmp_path / "filled.zmap"), True)):
        assert ("50 of the" in " ".join(cf.fit_omori(catalog, 2.0).warnings)) == is_named

"""Each result covers the events that it should, and no others."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.space import space_code
from catalogfill_widgets.study.summary import describe_added
from tests.models.spatial.direct import NOTCHED, region

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def test_every_declustering_judges_the_events_of_the_fitted_area_and_interval():
    study = cf.Study(region(), mc=3.0, space_area=NOTCHED, start=201, space_gap="ignored")
    rows = study.declustering.rows
    assert len(rows) == len(region().select(polygon=NOTCHED, start=201))
    for study.decluster_method in ("nearest_neighbour", "gardner_knopoff"):
        assert np.array_equal(study.declustering.rows, rows)
    # The M6.5 of day 200 lies before the interval, and still has its aftershocks.
    whole = cf.decluster(region(), 3.0, method="gardner_knopoff")
    assert np.array_equal(study.declustering.is_background, whole.is_background[rows])
    names = {"cf": cf, "catalog": region()}
    exec("\n".join(space_code(study.snapshot())), names)
    assert np.array_equal(names["declustering"].rows, rows)


@pytest.mark.parametrize("name", ["simulated", "ridgecrest2019.csv"])
def test_no_forecast_changes_when_the_future_is_removed(request, name):
    is_real = name != "simulated"
    whole = request.getfixturevalue("real_catalog")(name) if is_real else cf.example().observed
    start = whole.time[whole.magnitude.argmax()] + 1
    # As a file that was saved then is read: it ends on its last event, and has its own step.
    cut = whole.select(end=start).replace(end=None, magnitude_step=None)
    later = whole.time > start
    if not is_real:  # A future of finer and larger magnitudes, which would move Mc and the step.
        whole = whole.replace(magnitude=whole.magnitude + 0.53 * later)
    studies = [cf.Study(catalog, forecast_start=start) for catalog in (whole, cut)]
    for setting in ("forecast_days", "forecast_magnitude", "forecast_max_magnitude"):
        assert getattr(studies[0], setting) == getattr(studies[1], setting)
    assert len({study.aftershock_forecast.to_csv() for study in studies}) == 1
    for study in studies:
        study.forecast_days = 0.2
    for kind in ["censored"] if is_real else ["observed", "replenished", "censored"]:
        assert np.array_equal(*(study.forecast(kind).counts for study in studies)), kind


def test_the_map_of_a_forecast_ignores_the_future_and_is_tested_on_the_recorded_part_alone():
    settings = {"forecast_start": 200.5, "forecast_days": 30, "forecast_magnitude": 3}
    whole, brief = (cf.Study(region().select(end=end), **settings) for end in (400, 201))
    assert whole.forecast_map.cells().equals(brief.forecast_map.cells())
    tests, forecast = brief.csep_tests, brief.aftershock_forecast
    assert "first 12 hours of the 30 days" in tests.warnings[0]
    direct = cf.forecast_aftershocks(region(), 0.5, 200.5, 3, seed=1)
    simulated = np.median(tests.results["number"].test_distribution)
    assert simulated == pytest.approx(direct.median, rel=0.2) and simulated < forecast.median / 2


def test_after_a_brush_the_answer_and_the_number_added_name_the_interval():
    study = cf.Study(mc=3.0, start=200, end=300)
    assert "from 2000-07-19 00:00 to 2000-10-27 00:00 UTC" in study.assessment.sentence
    assert describe_added(study.snapshot()).endswith("added in all, 0 in the fitted interval.")

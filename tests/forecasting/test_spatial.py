from functools import cache

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.forecasting import spatial
from catalogfill_widgets.geography import distance_km, in_polygon
from tests.models.spatial.direct import BOX, region, region_fit


@pytest.fixture(autouse=True)
def _quiet():
    with muted_warnings():
        yield


def forecast_of(catalog, start=200.5, magnitude=3.0):
    return cf.forecast_aftershocks(catalog, 30, start, magnitude, seed=0, mc=3.0, size=200)


@cache
def month():
    return cf.forecast_map(forecast_of(region()), seed=0)


def all_events(result):
    futures = [result.future(index) for index in range(len(result.counts))]
    names = "time", "longitude", "latitude", "magnitude"
    return (np.concatenate([getattr(future, name) for future in futures]) for name in names)


def test_the_totals_are_the_forecasts():
    result = month()
    forecast, cells = result.forecast, result.cells(0.1)
    assert [len(result.future(index)) for index in range(200)] == forecast.counts.tolist()
    assert cells.expected.sum() == pytest.approx(forecast.counts.mean())
    assert (cells.chance <= np.minimum(cells.expected, 1)).all()
    busiest = cells.loc[cells.expected.idxmax()]
    assert distance_km(busiest.longitude, busiest.latitude, 13.3, 42.5) < 12

    time, longitude, latitude, magnitude = all_events(result)
    assert time.min() > 200.5 and time.max() <= 230.5 and magnitude.min() == 3.0
    assert in_polygon(longitude, latitude, result.area).all()
    larger = np.mean([result.future(index).magnitude.max(initial=0) >= 5 for index in range(200)])
    assert larger == pytest.approx(forecast.chance(5), abs=0.15)


def test_the_spread_is_that_of_what_happened():
    _, longitude, latitude, _ = all_events(month())
    happened = month().happened(region())
    simulated = distance_km(longitude, latitude, 13.3, 42.5)
    real = distance_km(happened.longitude, happened.latitude, 13.3, 42.5)
    assert np.median(simulated) == pytest.approx(np.median(real), rel=0.4)


def test_nothing_after_the_start_is_used():
    again = cf.forecast_map(forecast_of(region().select(end=200.5)), seed=0)
    assert again.cells().equals(month().cells())
    with pytest.raises(cf.CatalogError, match="has seen"):
        cf.forecast_map(month().forecast, fit=region_fit())


def test_an_earlier_fit_meets_a_later_shock():
    fit = cf.fit_spatial_etas(region(), 3.0, area=BOX, end=199)
    _, longitude, latitude, _ = all_events(cf.forecast_map(month().forecast, fit=fit, seed=0))
    assert np.mean(distance_km(longitude, latitude, 13.3, 42.5) < 40) > 0.15
    with pytest.raises(cf.CatalogError, match="outside"):
        cf.forecast_map(month().forecast, area=[(12, 41), (13.5, 41), (13.5, 44), (12, 44)])


def test_a_lone_mainshock_on_the_date_line():
    catalog = cf.Catalog([0.0], [7.0], longitude=[179.99], latitude=[-20], origin="2020-01-01")
    result = cf.forecast_map(forecast_of(catalog, 0.01, 4.0), seed=0)
    _, longitude, latitude, _ = all_events(result)
    assert result.fit is None and "usual length" in result.warnings[-1]
    assert 0.3 < np.mean(longitude < 0) < 0.7
    # An M7 ruptures about 50 km.
    assert 12 < np.median(distance_km(longitude, latitude, 179.99, -20)) < 35
    later = result.future(int(np.argsort(result.counts)[100]))
    assert result.csep_tests(later).results["number"].observed_statistic == len(later)


def test_large_futures_are_thinned_evenly(monkeypatch):
    forecast = month().forecast
    monkeypatch.setattr(spatial, "MOST_MAPPED_EVENTS", forecast.counts.sum() - 1)
    result = cf.forecast_map(forecast, fit=month().fit, seed=0)
    assert len(result.counts) < 200 and "are mapped" in result.warnings[-1]
    assert np.median(result.counts) == pytest.approx(forecast.median, rel=0.05)
    monkeypatch.setattr(spatial, "MOST_MAPPED_EVENTS", 10)
    with pytest.raises(cf.CatalogError, match="min_magnitude"):
        cf.forecast_map(forecast)


def test_pycsep_reads_the_file_with_its_empty_futures(tmp_path):
    import csep

    result = cf.forecast_map(forecast_of(region(), magnitude=5.0), fit=month().fit, seed=0)
    assert (result.counts == 0).any()
    result.to_csep(tmp_path / "forecast.csv")
    catalogs = list(csep.load_catalog_forecast(str(tmp_path / "forecast.csv")))
    assert [catalog.event_count for catalog in catalogs] == result.counts.tolist()
    index = int(result.counts.argmax())
    read, future = catalogs[index], result.future(index)
    assert read.get_longitudes() == pytest.approx(future.longitude, abs=1e-5)
    assert read.get_magnitudes() == pytest.approx(future.magnitude)
    assert [future.to_days(date) for date in read.get_datetimes()] == pytest.approx(future.time)
    own = result.to_pycsep(0.5).get_expected_rates().spatial_counts()
    assert own == pytest.approx(result.cells(0.5).expected)


def test_pycseps_tests_pass_a_future_and_fail_a_wrong_one():
    result = month()
    typical = [result.future(int(index)) for index in np.argsort(result.counts)[98:103]]
    passes = [result.csep_tests(future, 0.25).to_dataframe().passes for future in typical]
    assert passes[0].index.tolist() == ["number", "magnitude", "spatial"]
    assert (np.sum(passes, axis=0) >= 3).all()

    future = typical[0]
    wrong = future.replace(latitude=future.latitude + 0.6, magnitude=future.magnitude + 1)
    assert result.csep_tests(wrong, 0.25).to_dataframe().passes.tolist() == [True, False, False]
    nothing = result.csep_tests(future.subset(np.zeros(len(future), bool)), 0.25).to_dataframe()
    assert nothing.passes.to_dict() == {"number": False}

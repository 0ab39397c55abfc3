import numpy as np
import pytest

import catalogfill_widgets as cf
from tests.widgets.helpers import settle, take_advice


@pytest.fixture
def panel():
    dated = cf.example("sequence").observed.replace(origin="2020-01-01")  # M 7.2 on 30 April
    panel = cf.ForecastPanel(cf.Study(dated, mc=2.0, forecast_days=1, forecast_magnitude=4))
    panel.job.subscription.stop()
    yield panel
    panel.close()


def test_the_start_is_typed_or_dragged_along_log_time(panel):
    study = panel.study
    panel.start.box.value = "2020-04-30 06:00"
    assert not settle(study) and study.forecast_start == 120.25
    low, high = study.aftershock_forecast.interval(0.9)
    happened = len(study.catalog.select(start=120.25, end=121.25, min_magnitude=4))
    said = panel.finding.html.value
    assert "6 hours after the M 7.2" in said and f"{low} to {high}" in said
    assert f"{happened} events of M ≥ 4 were recorded, which is inside the range" in said

    lags = []
    for position in (100, 120, 140):
        panel.start.slider.value = position
        settle(study)
        lags.append(study.forecast_start - 120)
    assert lags[2] / lags[1] == pytest.approx(lags[1] / lags[0], rel=0.01) and lags[1] > 2 * lags[0]

    panel.start.box.value = "soon"
    assert "not a date" in panel._notice.value and study.forecast_start == 120 + lags[2]


def test_an_incomplete_window_is_named_and_no_fit_runs_off_its_plot(panel):
    study = panel.study
    study.update(forecast_start=120.1, forecast_magnitude=2)
    panel.job.subscription.refresh()
    assert not settle(study)
    assert "incomplete at M 2 " in panel.finding.html.value
    assert all(kind in panel.table.html.value for kind in ("observed", "replenished", "censored"))
    for plot in (panel.outlook, panel.fan, panel.counts):
        drawn = np.concatenate([np.ravel([m.x, m.y]) for m in plot.figure.marks[1:] if len(m.x)])
        assert np.nanmax(drawn) <= 1 + 1e-6

    panel.job.subscription.stop()
    take_advice(panel, "Count M ≥ 2.5")
    assert study.forecast_magnitude == 2.5

import io

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.study.space import space_code
from tests.models.spatial.direct import NOTCHED, region
from tests.widgets.helpers import settle, take_advice


@pytest.fixture
def panel(opened):
    return opened(cf.SpacePanel, cf.Study(region(), mc=3.0))


def view(panel, title):
    shown = panel.tabs.show(title)
    assert settle(panel.study) == set()
    return shown


def saved_by(shown, study, save):
    files = []
    shown._download.save = lambda name, content: files.append(content)
    save()
    settle(study)
    return io.BytesIO(files[0])


def test_a_drawn_area_is_fitted_and_copied_as_python(panel):
    study, background = panel.study, view(panel, "Background")
    background.map.hear({"drawn": {"polygon": NOTCHED}})
    study.update(space_bandwidth=8, space_gap="everywhere")
    settle(study)
    fit = study.spatial_etas
    assert fit.count == len(region().select(polygon=NOTCHED))
    assert f"of the {fit.count:,} events" in background.finding.html.value
    assert f"{fit.gamma:.3g}" in background.table.html.value

    names = {"cf": cf, "catalog": region(), "gap": study.completeness}
    with muted_warnings():
        exec("\n".join(space_code(study.snapshot())), names)
    assert names["spatial"].parameters == fit.parameters
    assert np.array_equal(names["declustering"].is_background, study.declustering.is_background)

    background.map.hear({"drawn": {"circle": (100, 0, 50)}})
    assert "No selected event" in settle(study).pop()
    take_advice(background, "Fit everywhere")
    assert settle(study) == set() and study.space_area is None


def test_the_rate_follows_the_handle(panel):
    rate, study = view(panel, "Rate"), panel.study
    fit, totals = study.spatial_etas, []
    for day in (150, 200.1):
        point = {"x": float(rate.times.x_axis.to_unit(day)), "y": 0.9}
        rate.handle._handle_custom_msg({"event": "drag_end", "index": 0, "point": point}, [])
        settle(study)
        assert study.space_time == pytest.approx(day)
        totals.append(float(rate.finding.html.value.split("about ")[1].split()[0]))
    in_time = fit.parameters.temporal.intensity(fit.catalog, 3.0, [150, 200.1])
    assert totals == pytest.approx(in_time, rel=0.2)
    assert study.spatial_etas is fit


def test_declustering_is_compared_and_saved(panel):
    shown, study = view(panel, "Declustering"), panel.study
    shown.method.value = "Gardner–Knopoff"
    settle(study)
    expected = cf.decluster(region(), 3.0, method="gardner_knopoff").catalog
    assert len(shown.map.dots["events"].longitude) == len(expected)
    assert shown.table.html.value.count("<tr>") == 3
    assert len(cf.read_catalog(saved_by(shown, study, lambda: shown._save("catalog")))) == len(
        expected
    )


def test_the_forecast_map_shows_the_forecast_and_what_happened(panel):
    study = panel.study
    study.update(forecast_start=200.5, forecast_days=10, forecast_magnitude=4)
    shown = view(panel, "Forecast map")
    assert np.array_equal(study.forecast_map.counts, study.aftershock_forecast.counts)
    happened = region().select(start=200.5, end=210.5, min_magnitude=4)
    assert len(shown.map.dots["events"].longitude) == len(happened) > 0
    assert f"{len(happened)} happened" in shown.finding.html.value
    assert saved_by(shown, study, shown._save).readline().startswith(b"lon,lat,M,")

    study.forecast_start = region().end
    assert settle(study) == set() and "happened" not in shown.finding.html.value


def test_without_epicentres_every_view_says_so(opened):
    panel = opened(cf.SpacePanel, region().replace(longitude=None, latitude=None))
    for title in panel.tabs.titles:
        panel.tabs.show(title)
        assert ["no epicentres" in text for text in settle(panel.study)] == [True]

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import kstest

import catalogfill_widgets as cf
from catalogfill_widgets.geography import distance_km, in_polygon
from tests.models.spatial.direct import BOX, NOTCHED, TRUTH, region_fit


def test_direct_aftershocks_follow_the_model():
    model = replace(TRUTH, mu=0)
    catalog = cf.simulate_spatial_etas(
        model, 3, 100, BOX, mainshocks=[(0, 8, 13.5, 42.5)], max_magnitude=4, seed=0
    )
    direct = catalog.subset(catalog.extra["generation"] == 1)

    def by(days):
        return (model.c ** (1 - model.p) - (days + model.c) ** (1 - model.p)) / (model.p - 1)

    expected = model.k * np.exp(5 * model.alpha) * by(100)
    assert len(direct) == pytest.approx(expected, abs=4 * np.sqrt(expected))
    assert kstest(by(direct.time) / by(100), "uniform").pvalue > 0.001
    distance = distance_km(direct.longitude, direct.latitude, 13.5, 42.5)
    beyond = (1 + distance**2 / (model.d * np.exp(5 * model.gamma))) ** (1 - model.q)
    assert kstest(beyond, "uniform").pvalue > 0.001


def test_a_fit_brings_its_background_map():
    fit = region_fit()
    catalog = cf.simulate_spatial_etas(fit, 3.0, 8000, max_magnitude=4, seed=0)
    background = catalog.subset(catalog.extra["generation"] == 0)
    assert len(background) == pytest.approx(8000 * fit.mu, rel=0.08)
    assert in_polygon(background.longitude, background.latitude, NOTCHED).all()
    # Drawn in proportion to a density, the mean of its inverse is the area.
    area = np.mean(fit.mu / fit.background_rate(background.longitude, background.latitude))
    assert area == pytest.approx(fit._observation.area.shape.area, rel=0.04)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ({"model": replace(TRUTH, k=1), "max_events": 10_000}, "exploding"),
        ({"model": TRUTH.temporal}, "SpatialEtasParameters"),
        ({"area": None}, "three or more corners"),
        ({"mainshocks": [(1, 7)]}, "longitude, latitude"),
        ({"mainshocks": [(500, 7, 13, 42)]}, "between day 0"),
    ],
)
def test_what_cannot_be_simulated(arguments, word):
    with pytest.raises(cf.CatalogError, match=word):
        cf.simulate_spatial_etas(**{"model": TRUTH, "mc": 3, "end": 100, "area": BOX, **arguments})

"""The censored fit, where a large shock's gap holds only near that shock."""

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import muted_warnings
from catalogfill_widgets.geography import distance_km
from tests.models.spatial.direct import BOX, TRUTH, Direct, flat, region

WIDE = [(8, 40), (18, 40), (18, 45), (8, 45)]
#: The second comes inside the first one's gap, 550 km away.
SHOCKS = [(300, 7.2, 10, 42.5), (300.5, 6.8, 16.7, 42.5)]


def own_level(catalog, shock, g=4.0):
    """The curve of one shock, within 100 km of it."""
    is_near = distance_km(catalog.longitude, catalog.latitude, *shock[2:]) < 100
    return np.where(is_near, cf.Helmstetter([shock[:2]], g, 0.75)(catalog.time), -np.inf)


@pytest.fixture(scope="module")
def two_gaps():
    complete = cf.simulate_spatial_etas(
        TRUTH, 2.5, 800, WIDE, mainshocks=SHOCKS, max_magnitude=5.5, magnitude_step=0.1, seed=0
    )
    level = np.max([own_level(complete, shock) for shock in SHOCKS], axis=0)
    curve = cf.Helmstetter([shock[:2] for shock in SHOCKS], 4.0, 0.75, floor=2.5, b_value=1)
    return complete.subset(complete.magnitude >= level), curve


def test_censoring_recovers_alpha(two_gaps):
    catalog, curve = two_gaps
    assert cf.fit_spatial_etas(catalog, 2.5, area=WIDE).alpha < TRUTH.alpha - 0.2
    fit, papers = (
        cf.fit_spatial_etas(catalog, 2.5, area=WIDE, completeness=curve, missed_triggers=missed)
        for missed in (True, False)
    )
    assert fit.alpha == pytest.approx(TRUTH.alpha, abs=0.1)
    # Without the missed events, their aftershocks are credited to the large shocks.
    assert papers.alpha > fit.alpha + 0.02


def test_each_gap_holds_near_its_own_shock_only(two_gaps):
    catalog, curve = two_gaps
    seen = cf.fit_spatial_etas(
        catalog, 2.5, area=WIDE, completeness=curve, gap_radius=100
    )._observation
    level = np.max([own_level(catalog, shock) for shock in SHOCKS], axis=0)
    expected = np.ceil(np.maximum(level - 2.5, 0) * 10 - 1e-6) / 10
    assert np.mean(abs(seen.event_rise - expected) < 1e-6) > 0.97
    assert np.quantile(abs(seen.event_rise - expected), 0.998) < 0.11
    everywhere = cf.fit_spatial_etas(catalog, 2.5, area=WIDE, completeness=curve, gap_radius=np.inf)
    events = catalog.select(polygon=WIDE)
    assert everywhere.count == (events.magnitude >= curve(events.time) - 1e-6).sum() < seen.count


def test_an_outage_holds_everywhere():
    catalog, curve = region(), cf.StepCurve([50, 150], [3.5], floor=3, b_value=1)
    fit = cf.fit_spatial_etas(catalog, 3.0, area=BOX, completeness=curve)
    assert not ((fit.events.time > 50) & (fit.events.time < 150) & ~fit.events.above(3.5)).any()
    assert fit.mu == pytest.approx(cf.fit_spatial_etas(catalog, 3.0, area=BOX).mu, rel=0.15)


def test_the_censored_likelihood_is_the_direct_one():
    catalog, curve = region(), cf.StepCurve([200, 200.1, 202], [4.0, 3.4], floor=3, b_value=1.1)
    with muted_warnings():
        fit = cf.fit_spatial_etas(
            catalog, 3.0, area=BOX, completeness=curve, gap_radius=15, missed_triggers=False
        )
    direct, model = Direct(catalog, 3.0, BOX), fit.parameters
    chance, rates = direct.declustered(model)
    disc = flat(13.3, 42.5, BOX) + 15 * np.exp(2j * np.pi * np.arange(24) / 24)
    in_disc = abs(direct.place - disc.mean()) < 15
    in_disc[in_disc] = (
        direct.shares(cf.SpatialEtasParameters(1, 1, 0, 1, 1, 1e-9, 3, 0), disc)[in_disc] > 0.5
    )
    rise = np.where(in_disc, curve(catalog.time) - 3, 0)
    scored = np.isin(catalog.time, fit.events.time)
    assert not (scored & (direct.excess < rise - 1e-6)).any()
    assert (scored & (catalog.magnitude < curve(catalog.time) - 0.05)).any()

    count = model.mu * 500 + direct.triggered_count(
        model, 0, 500, direct.shares(model, direct.polygon)
    )
    background = (
        model.mu * (direct.gaussians_inside(disc) @ chance) / (direct.gaussian_share @ chance)
    )
    for start, end, level in ((200, 200.1, 1.0), (200.1, 202, 0.4)):
        there = direct.triggered_count(model, start, end, direct.shares(model, disc))
        count -= (1 - 10 ** (-1.1 * level)) * (there + background * (end - start))
    expected = np.log(rates * 10 ** (-1.1 * rise))[scored].sum() - count
    assert fit.log_likelihood == pytest.approx(expected, abs=0.2)
    score = fit.score(catalog, 0, 500)
    assert score.total == pytest.approx(expected / fit.count, abs=0.003)

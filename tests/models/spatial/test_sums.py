"""Each shortcut against the sum that it replaces."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from catalogfill_widgets.models.spatial.background import Background
from catalogfill_widgets.models.spatial.likelihood import SpatialLikelihood
from catalogfill_widgets.models.spatial.parameters import SpatialEtasParameters
from catalogfill_widgets.models.spatial.rates import PairSample, likeliest_parents, triggered_rate
from catalogfill_widgets.models.spatial.search import spatial_space
from catalogfill_widgets.models.spatial.shares import Shares
from catalogfill_widgets.models.spatial.sources import Sources
from catalogfill_widgets.models.spatial.tree import SourceTree
from catalogfill_widgets.models.spatial.vector_math import vector_exp, vector_log
from tests.models.spatial.direct import BOX, NOTCHED, TRUTH, Direct, flat, region, region_fit

SLOW = replace(TRUTH, alpha=0.8, c=1e-4, p=0.8, d=0.01, q=1.2)


@pytest.fixture(scope="module")
def direct():
    catalog = region()
    # To the hour, so that many times are tied.
    return Direct(catalog.replace(time=np.round(catalog.time * 24) / 24), 3.0, BOX)


def sources_of(direct):
    return Sources.points(
        direct.time, direct.place.real.copy(), direct.place.imag.copy(), direct.excess
    )


def points_of(direct):
    return np.column_stack([direct.time, direct.place.real, direct.place.imag])


@given(st.floats(-650, 650))
def test_exp_and_log(x):
    assert vector_exp(x) == pytest.approx(np.exp(x), rel=1e-12, abs=0)
    assert vector_log(np.exp(x)) == pytest.approx(x, abs=2e-12)


@pytest.mark.parametrize("model", [TRUTH, SLOW])
def test_the_rates_are_the_double_sum(direct, model):
    exact = direct.terms(model, direct.time, direct.place).sum(axis=1)
    arguments = SourceTree(sources_of(direct)), model, points_of(direct), np.zeros(len(exact))
    assert triggered_rate(*arguments, tolerance=0) == pytest.approx(exact, rel=1e-6, abs=0)
    error = triggered_rate(*arguments)[exact > 0] / exact[exact > 0] - 1
    assert error.std() < 0.003 and abs(error).max() < 0.02


def test_rough_pairs_are_few_and_unbiased_for_another_model(direct):
    count = len(direct.time)
    pairs = PairSample(
        SourceTree(sources_of(direct)), TRUTH, points_of(direct), np.zeros(count), 0.3
    )
    assert sum(np.count_nonzero(batch.factor) for batch in pairs._batches) < count**2 / 2 / 5
    other = replace(TRUTH, alpha=1.5, p=1.0, q=1.6)
    exact = direct.terms(other, direct.time, direct.place).sum(axis=1)
    ratio = pairs.triggered(other)[exact > 0] / exact[exact > 0]
    assert abs(ratio.mean() - 1) < 4 * ratio.std() / np.sqrt(len(ratio)) < 0.03


@pytest.mark.parametrize("model", [TRUTH, SLOW])
def test_the_likeliest_parent_is_exact(direct, model):
    terms = direct.terms(model, direct.time, direct.place)
    parent, rate = likeliest_parents(sources_of(direct), model, points_of(direct))
    assert (parent == np.where(terms.any(axis=1), terms.argmax(axis=1), -1)).all()
    assert rate == pytest.approx(terms.max(axis=1), rel=1e-9, abs=0)


def test_an_ellipse_is_a_circle_on_a_stretched_map():
    shock = Sources.points(*np.array([[0.0], [1.0], [2.0], [3.0]]))
    zone = replace(shock, stretch=np.array([2.0]), angle=np.radians([30.0]))
    steps = np.array([20, 5j, 0]) * np.exp(1j * np.radians(30))
    points = np.column_stack([np.ones(3), 1 + steps.real, 2 + steps.imag])
    circle = np.array([[1.0, 11, 2], [1, 1, 12], [1, 1, 2]])
    rates = [
        triggered_rate(SourceTree(s), TRUTH, p, np.zeros(3))
        for s, p in ((zone, points), (shock, circle))
    ]
    assert rates[0] == pytest.approx(rates[1], rel=1e-6)


def test_the_shares_of_a_polygon(direct):
    polygon = flat(*np.transpose(NOTCHED), BOX)
    shape, sources = (
        shapely.Polygon(np.column_stack([polygon.real, polygon.imag])),
        sources_of(direct),
    )
    shares = Shares(shape, sources.frames())
    for model in (TRUTH, SLOW):
        found = shares.of_power_laws(sources.scale(model), model.q)[0]
        assert found == pytest.approx(direct.shares(model, polygon), abs=3e-4)
    assert shares.of_gaussians(direct.width) == pytest.approx(
        direct.gaussians_inside(polygon), abs=1e-3
    )


def test_the_shares_on_an_edge_in_a_corner_and_in_a_hole():
    shape = shapely.box(0, 0, 1000, 1000) - shapely.Point(500, 500).buffer(3, quad_segs=64)
    x, y = np.array([[200.0, 0, 500, -50], [0, 0, 500, 300]])
    shares = Shares(shape, Sources.points(x, x, y, x).frames()).of_power_laws(np.full(4, 9.0), 4.0)
    assert shares[0] == pytest.approx([1 / 2, 1 / 4, 2**-3, 0], abs=3e-4)


def test_the_background_is_the_sum_of_its_gaussians(direct):
    chance = np.random.default_rng(0).random(len(direct.time))
    background = Background(direct.place.real, direct.place.imag, direct.width.min())
    assert background.width == pytest.approx(direct.width)
    assert 0.2 < np.mean(direct.width == direct.width.min()) < 0.8
    weights, moved = chance / (direct.gaussian_share @ chance), direct.place + 3 - 2j
    assert background.at_events(weights) == pytest.approx(
        direct.density(chance, direct.place), rel=2e-3
    )
    assert background.at(weights, moved.real, moved.imag) == pytest.approx(
        direct.density(chance, moved), rel=2e-3
    )


def test_the_derivatives_of_the_likelihood():
    fit = region_fit()
    seen, space = fit._observation, spatial_space(fit._observation, None)
    likelihood = SpatialLikelihood(seen, fit._background, *space.limits("c"))
    density = fit._background.at_events(fit._solution.weights)[seen.scored]
    pairs = PairSample(seen.tree, TRUTH, seen.points[seen.scored], density, 0.1)

    def at(position):
        model = SpatialEtasParameters(**space.values(position))
        return likelihood.point(position, model, pairs, density, 350.0)[0]

    middle = at(space.position(np.array([*vars(TRUTH).values()])))
    for axis, step in enumerate(1e-5 * np.eye(8)):
        high, low = at(middle.position + step), at(middle.position - step)
        assert (high.value - low.value) / 2e-5 == pytest.approx(middle.gradient[axis], abs=1e-3)
        assert (high.gradient - low.gradient) / 2e-5 == pytest.approx(
            middle.hessian[axis], abs=1e-3
        )

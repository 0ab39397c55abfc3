"""Slips that a newcomer makes with any of the public functions."""

import inspect

import numpy as np
import pytest

import catalogfill_widgets as cf

FUNCTIONS = {name: getattr(cf, name) for name in cf.__all__ if name[0].islower()}


def taking(argument):
    return [name for name, f in FUNCTIONS.items() if argument in inspect.signature(f).parameters]


@pytest.fixture(scope="module")
def example():
    return cf.example("sequence")


@pytest.fixture
def call(example, tmp_path):
    """Call a function with sound values for all that it requires, except those given."""
    sound = {
        "catalog": example.observed,
        "mc": 2.0,
        "detection": cf.OgataKatsura(example.completeness, sigma=0.2),
        "path": tmp_path / "catalog.csv",
        "parameters": example.parameters,
        "end": 10,
        "days": 1,
        "before": (0, 121),
        "after": (121, 200),
        "model": cf.SpatialEtasParameters(0.5, 0.014, 1.6, 0.005, 1.15, d=1, q=2, gamma=1),
    }

    def call(name, **given):
        parameters = inspect.signature(FUNCTIONS[name]).parameters
        required = [
            key
            for key, each in parameters.items()
            if each.default is each.empty and each.kind is not each.VAR_KEYWORD
        ]
        return FUNCTIONS[name](**{key: sound[key] for key in required if key not in given} | given)

    return call


# An exercise takes a table or an example too.
@pytest.mark.parametrize("name", [name for name in taking("catalog") if name != "exercise"])
def test_what_is_not_a_catalog_is_refused_with_the_way_to_one(name, call, example):
    with pytest.raises(cf.CatalogError, match=r"not DataFrame\. read_catalog"):
        call(name, catalog=example.observed.to_dataframe())
    with pytest.raises(cf.CatalogError, match=r"not Example\. Pass its \.observed"):
        call(name, catalog=example)


@pytest.mark.parametrize(
    "name", sorted({*taking("seed")} - {"forecast", "forecast_map", "exercise", "score_methods"})
)
def test_a_bad_seed_is_named(name, call):
    area = {"area": [(0, 0), (1, 0), (1, 1)]} if name == "simulate_spatial_etas" else {}
    with pytest.raises(cf.CatalogError, match="seed must be"):
        call(name, seed=-1, **area)


def test_a_curve_or_a_region_refuses_dates(example):
    curve, dates = example.completeness, example.observed.to_dataframe()["time"]
    region = cf.Region.box(0, 1, 2, 3)
    for slip in (
        lambda: curve(dates),
        lambda: curve(dates.to_numpy("datetime64[us]")),
        lambda: curve.gaps(2, "2000-01-01", "2001-01-01"),
        lambda: region.contains(dates, 2.5),
    ):
        with pytest.raises(cf.CatalogError, match="to_days"):
            slip()


@pytest.mark.parametrize("b_value", [-1, np.nan])
def test_a_curve_refuses_an_impossible_b_value(b_value):
    with pytest.raises(cf.CatalogError, match="b_value"):
        cf.Helmstetter([(1, 7)], 4.5, 0.75, b_value=b_value)
    with pytest.raises(cf.CatalogError, match="b_value"):
        cf.StepCurve([1, 2], [3], b_value=b_value)


def test_a_masked_magnitude_is_not_taken_at_its_hidden_value():
    with pytest.raises(cf.CatalogError, match="magnitude is NaN"):
        cf.Catalog([1, 2], np.ma.array([1, 9], mask=[0, 1]))


def test_a_box_needs_two_limits(example):
    with pytest.raises(cf.CatalogError, match="longitude must be a pair"):
        example.observed.select(longitude=3)


@pytest.mark.parametrize("name", ["estimate_b", "find_completeness", "fit_etas", "fit_omori"])
def test_an_mc_below_the_whole_catalog_is_pointed_out(name, call, example):
    with pytest.warns(cf.CatalogWarning, match="begins at M 2, well above mc 1.8") as caught:
        call(name, catalog=example.truth, mc=1.8)
    assert {warning.filename for warning in caught} == {__file__}


def test_an_end_far_past_the_catalog_is_pointed_out(example):
    cf.fit_etas(example.truth, 2.5, end=example.truth.end + 1)
    with pytest.warns(cf.CatalogWarning, match="taken to have had no events"):
        cf.fit_etas(example.truth, 2.5, end=2000)


@pytest.mark.parametrize("shift", [0.05, 0.26])
def test_magnitudes_shifted_off_their_grid_are_pointed_out(example, shift):
    shifted = example.truth.replace(magnitude=example.truth.magnitude + shift)
    with pytest.warns(cf.CatalogWarning, match="only some of the multiples"):
        cf.estimate_b(shifted, 2 + shift)

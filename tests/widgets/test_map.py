import numpy as np
import pytest
from matplotlib.path import Path

import catalogfill_widgets as cf
from catalogfill_widgets import palette
from catalogfill_widgets.plots.map_base import shores
from catalogfill_widgets.widgets.lifetime import close_all
from catalogfill_widgets.widgets.plotting.map import Field, Map
from tests.networks import network


@pytest.fixture
def chart():
    yield (made := Map())
    close_all(made)


@pytest.mark.parametrize(
    ("longitude", "latitude", "is_land"),
    [
        (13.4, 42.35, True),  # L'Aquila
        (12.0, 40.0, False),  # The Tyrrhenian Sea
        (-115.85, 33.35, False),  # The Salton Sea
        (-181.9, -17.8, True),  # Viti Levu, a turn to the west
        (183.0, 67.0, True),  # Chukotka, beyond the date line
        (400.0, -80.0, True),  # Antarctica
    ],
)
@pytest.mark.parametrize("reach", [0.5, 30])
def test_land_is_where_it_should_be(longitude, latitude, is_land, reach):
    points = shores((longitude - reach, longitude + reach, latitude - reach, latitude + reach))
    rings = [ring[1:] for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0])))]
    count = sum(Path(ring).contains_point((longitude, latitude)) for ring in rings if len(ring) > 2)
    assert count % 2 == is_land


def test_a_catalog_across_the_date_line_is_framed_in_one_piece(chart):
    chart.show(network(0, (180, -20)))
    west, east, south, north = chart.view.frame
    assert 6 < east - west < 7
    assert (west + east) / 2 % 360 == pytest.approx(180, abs=0.1)
    assert south < -23 < -17 < north
    assert chart.view.shocks[0]["tip"].startswith("M6.8, 2004-02-09 00:00")


def test_added_events_are_told_apart_and_alone_are_sent_again(chart):
    catalog = network(0)
    chart.show(catalog.with_added([1], [2], longitude=[13], latitude=[42]))
    sent = []
    chart.view.observe(lambda change: sent.append(change.name), chart.view.keys)
    chart.show(catalog.with_added([5, 6], [2, 2], longitude=[30, np.nan], latitude=[50, np.nan]))
    assert sent == ["added"]
    assert np.frombuffer(chart.view.added["places"], "<f4").tolist() == [30, 50]
    keys = {key["label"]: key["colours"] for key in chart.view.legend}
    assert keys == {"observed": [palette.OBSERVED], "added": [palette.ADDED]}


@pytest.mark.parametrize("column", ["time", "depth"])
def test_colours_rise_with_time_or_depth(chart, column):
    values = np.array([1.0, 2, 3, 4, 5])
    depth = values[::-1] * 10
    chart.show(cf.Catalog(values, [3, 5, 2, 4, 6], longitude=values, latitude=values, depth=depth))
    chart.hear({"colouring": column})
    dots = chart.dots["events"]
    steps = np.diff(dots.shade[np.argsort(dots.longitude)].astype(int))
    assert (np.sign(steps) == (1 if column == "time" else -1)).all()
    assert dots.magnitude.tolist() == [2, 3, 4, 5, 6]


def test_a_catalog_without_epicentres_leaves_no_old_map_behind(chart):
    chart.show(network(0))
    with pytest.raises(cf.CatalogError, match="no epicentres"):
        chart.show(cf.Catalog([1], [3]))
    assert chart.view.events == {}


def test_an_outline_is_shown_though_nothing_has_happened_in_it(chart):
    chart.show(network(0).select(min_magnitude=9), outline=[(12, 41), (14, 41), (13, 43)])
    assert chart.view.frame == pytest.approx([11.9, 14.1, 40.9, 43.1])
    assert chart.on_paper().axes[0].get_xlim() == pytest.approx((11.9, 14.1))


def test_on_paper_the_field_lies_under_the_events_in_true_proportions(chart):
    field = Field("Rate", [[1, 10], [np.nan, 100]], (177, 183), (57, 63), log=True)
    chart.show(network(0, (180, 60)), field=field, outline=[(-183, 57), (-177, 57), (-180, 63)])
    axes = chart.on_paper().axes[0]
    assert axes.get_aspect() == pytest.approx(2)
    assert list(axes.images[0].get_extent()) == [-183, -177, 57, 63]
    assert axes.images[0].get_array()[:, :, 3].tolist() == [[1, 1], [0, 1]]
    assert np.abs(axes.collections[0].get_offsets()[:, 0] + 180).max() <= 3

from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import catalogfill_widgets as cf
from catalogfill_widgets.plots.axes import Axis, LogAxis
from catalogfill_widgets.plots.time_axes import date_axis, time_axis
from catalogfill_widgets.widgets.lifetime import close_all
from catalogfill_widgets.widgets.panels.estimates import with_error
from catalogfill_widgets.widgets.plotting.plot import Plot, thinned
from catalogfill_widgets.widgets.plotting.raster import Dots, render

CATALOG = cf.Catalog([0, 10, 10.001, 11, 50, 400], [2, 7, 3, 3, 2, 2], origin="2016-08-14")


@given(st.sampled_from(["date", "number", 10.0]), st.floats(0, 1))
def test_a_position_maps_to_a_time_and_back(scale, position):
    axis = time_axis(CATALOG, scale)
    assert axis.to_unit(axis.from_unit(position)) == pytest.approx(position, abs=1e-7)


def test_ticks_stand_where_their_labels_say():
    assert time_axis(CATALOG, 10.0).ticks()[11.0] == "1 d"
    assert time_axis(CATALOG, "number").ticks()[11.0] == "4"
    dates = date_axis(CATALOG).ticks()
    assert all(f"{CATALOG.to_dates(day)[0]:%b %Y}" == label for day, label in dates.items())


@given(st.floats(-5, 5.5))
def test_a_date_axis_of_any_length_has_a_few_ticks(power):
    axis = date_axis(cf.Catalog([0, 10**power], [3, 3], origin="1100-03-04"))
    inside = [day for day in axis.ticks() if axis.low <= day <= axis.high]
    assert len(inside) <= 6
    assert inside or power < -4


def test_two_years_have_two_ticks_and_no_date_hangs_over_the_edge():
    two_years = cf.Catalog([0, 730], [3, 3], origin="2008-06-01")
    assert [*date_axis(two_years, 2).ticks().values()] == ["2009", "2010"]
    assert [*date_axis(two_years, 5).ticks().values()][-1] == "Dec 2009"


def test_a_plot_is_sent_again_to_each_view_that_becomes_ready():
    plot, sent = Plot("Any"), []
    with plot.drawing(plot.x_axis, plot.y_axis):
        plot.events(([0.5], [0.5], "#ff0000"))
        plot.line("rise", [0, 1], [0, 1], "#0000ff")
    for widget in (plot.figure, plot.figure.raster):
        widget.comm.send = lambda data, buffers: sent.extend(data["state"])
    for is_new in (True, True, False):
        plot.fit_view(356, 279, is_new=is_new)
    assert sent == ["image", "marks"] * 2
    close_all(plot)


def test_the_raster_puts_each_point_in_its_place_and_colour():
    layers = [
        Dots(np.array([0.25, 7.0]), np.array([0.75, 0.5]), "#ff0000"),
        Dots(np.array([0.75, np.nan]), np.array([0.25, 0.5]), "#0000ff"),
    ]
    picture = Image.open(BytesIO(render(layers, 101, 101))).convert("RGBA")
    assert picture.getpixel((25, 25))[:3] == (255, 0, 0)
    assert picture.getpixel((75, 75))[:3] == (0, 0, 255)
    assert picture.getpixel((100, 50))[3] == picture.getpixel((75, 25))[3] == 0


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2.2149, 0.031, "2.21<small> ±.03</small>"),
        (810.4, 22, "810<small> ±22</small>"),
        (1e-9, np.nan, "1e-09"),
    ],
)
def test_estimates_show_the_digits_that_their_errors_justify(value, error, text):
    assert with_error(value, error) == text


SEQUENCE = cf.example().observed


@given(st.floats(0, 1))
def test_log_time_after_each_shock_maps_back_and_spreads_out_every_gap(position):
    axis = time_axis(SEQUENCE, "shocks")
    assert axis.to_unit(axis.from_unit(position)) == pytest.approx(position, abs=1e-7)
    assert [magnitude for _, magnitude, _ in axis.shocks] == [7.2, 6.0]
    for time, _, _ in axis.shocks:
        assert np.ptp(axis.to_unit([time, time + 0.25])) > 0.15


@given(
    st.sampled_from(["linear", "log", "date", "number", "shocks"]),
    st.floats(0, 0.9),
    st.floats(0.05, 1),
    st.integers(220, 1500),
)
def test_any_stretch_of_any_axis_has_three_ticks(kind, start, width, pixels):
    plain = {"linear": Axis("", -3, 4000), "log": LogAxis("", 1e-4, 1e3)}
    whole = plain[kind] if kind in plain else time_axis(SEQUENCE, kind)
    axis = whole.between(*whole.from_unit([start, min(start + width, 1)]))
    assert len(axis.fitted_ticks(pixels, is_across=True)) >= 3


def test_a_long_line_is_sent_with_few_points_and_keeps_its_shape_and_its_breaks():
    x = np.linspace(0, 1, 2000)
    y = np.where((x > 0.4) & (x < 0.5), np.nan, np.sin(6 * x) ** 2)
    y[900] = 0.5
    sent_x, sent_y = thinned(x, y)
    assert len(sent_x) < 300
    assert np.isnan(sent_x).sum() == 2
    known, kept = np.isfinite(y), np.isfinite(sent_x)
    assert np.interp(x[known], sent_x[kept], sent_y[kept]) == pytest.approx(y[known], abs=0.005)

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import catalogfill_widgets as cf
from catalogfill_widgets import palette

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")

BOX = cf.Region.box(40, 50, 1.9, 2.55)


def boxed_catalog(count=3000, **details):
    """A hundred days of Poisson events, without those in the box."""
    rng = np.random.default_rng(0)
    time, magnitude = rng.uniform(0, 100, count), (1.95 + rng.exponential(0.43, count)).round(1)
    catalog = cf.Catalog(time, magnitude, **details)
    return catalog.subset(~BOX.contains(catalog.time, catalog.magnitude))


def points(axes, color):
    """All that a panel draws in one colour, sorted by x."""
    drawn = np.concatenate([line.get_xydata() for line in axes.lines if line.get_color() == color])
    return drawn[np.argsort(drawn[:, 0], kind="stable")]


def named(axes, name):
    (mark,) = (each for each in axes.get_children() if each.get_gid() == name)
    return mark


@pytest.fixture(scope="module")
def study():
    return cf.Study(cf.example("sequence"))  # an M7.2 on day 120


def saved(figure, kind="png", dpi=40):
    file = BytesIO()
    figure.savefig(file, format=kind, dpi=dpi)
    return file.getvalue()


def test_the_bepit_overview_draws_the_result():
    catalog = boxed_catalog()
    result = cf.bepit(catalog, 2.0, BOX, seed=0)
    recorded, observed, restored, filled, _, counts = cf.plot_overview(result).axes

    times, magnitudes = points(recorded, palette.OBSERVED).T
    np.testing.assert_array_equal(times, catalog.time)
    np.testing.assert_allclose(magnitudes, catalog.magnitude, atol=0.05)
    np.testing.assert_array_equal(points(observed, palette.OBSERVED)[:, 1], result.image.y)
    np.testing.assert_array_equal(points(restored, palette.OBSERVED)[:, 0], result.restored.x)
    assert len(points(filled, palette.ADDED)) == result.added_count > 100
    assert points(counts, palette.OBSERVED)[-1, 1] == len(catalog)
    assert points(counts, palette.ADDED)[-1, 1] == len(result.catalog)


def test_the_restore_overview_draws_the_result_and_keeps_the_date_line_whole():
    east = np.random.default_rng(1).uniform(179, 181, 3000)
    catalog = boxed_catalog(longitude=(east + 180) % 360 - 180, latitude=east - 200)
    result = cf.restore(catalog, 2.0, completeness=BOX, seed=0)
    before, after, completeness, _, counts, places = cf.plot_overview(result).axes

    assert len(points(before, palette.OBSERVED)) == len(catalog)
    assert before.get_xlabel() == "Event number"
    assert len(points(after, palette.ADDED)) == result.added_count > 100
    assert named(completeness, "curve").get_ydata().max() == pytest.approx(2.55)
    assert named(counts, "observed").get_ydata()[0] == len(catalog)
    assert named(counts, "replenished").get_ydata()[0] == len(result.catalog)
    assert np.ptp(places.collections[-1].get_offsets()[:, 0]) < 2.01


@pytest.mark.parametrize("replenish", [cf.bepit, cf.restore])
def test_a_complete_catalog_without_epicentres_is_drawn(replenish):
    catalog = boxed_catalog().select(end=40)
    figure = cf.plot_overview(replenish(catalog, 2.0, seed=0))
    assert "0 added" in [text.get_text() for text in figure.legends[0].texts]
    assert saved(figure).startswith(b"\x89PNG")


def test_time_is_shown_as_the_catalog_has_it():
    def first_panel(**details):
        return cf.plot_overview(cf.bepit(boxed_catalog(**details), 2.0, BOX, seed=0)).axes[0]

    dated, in_years = first_panel(origin="2016-08-24"), first_panel(calendar_years=True)
    assert dated.get_xlabel() == "Time (UTC) from 2016-08-24"
    assert "Sep" in " ".join(label.get_text() for label in dated.get_xticklabels())
    assert in_years.get_xlabel() == "Year"


def test_a_name_is_not_read_as_mathematics():
    name = r"$\nonsense{$ <b>"
    figure = cf.plot_overview(cf.bepit(boxed_catalog(name=name), 2.0, BOX, seed=0))
    assert figure.get_suptitle().startswith(name)
    assert b"<b>" not in saved(figure, "svg")


def test_files_stay_small_with_100_000_events():
    figure = cf.plot_overview(cf.bepit(boxed_catalog(100_000), 2.0, BOX, seed=0))
    for kind in ("pdf", "svg"):
        assert len(saved(figure, kind, dpi="figure")) < 2e6


def test_the_sweep_draws_every_kind_and_survives_a_failed_cutoff():
    example = cf.example()
    sweep = cf.sweep(example.observed, [2.5, 3.0, 9.0], completeness=example.completeness)
    figure = cf.plot_sweep(sweep)
    (alpha,) = (axes for axes in figure.axes if axes.get_ylabel() == "α")
    for kind, expected in sweep.compare("alpha").items():
        np.testing.assert_array_equal(points(alpha, palette.FIT[kind])[:, 1], expected)
    assert saved(figure)
    with pytest.raises(cf.CatalogError, match="'etas', 'omori'"):
        cf.plot_sweep(sweep, "hawkes")


def test_the_residuals_mark_the_quiescence():
    residuals = cf.residuals(cf.fit_etas(cf.example("quiescence").observed, 2.0, end=130))
    excess = cf.plot_residuals(residuals).axes[2]
    days, shortfall = points(excess, palette.ALERT).T
    assert days[shortfall < 0].min() == residuals.quiescence.start
    last = residuals.band.iloc[-1]
    assert points(excess, palette.OBSERVED)[-1, 1] == last["count"] - last["expected"]


def test_the_residuals_zoom_to_the_tested_time():
    fit = cf.fit_etas(cf.example("quiescence").observed, 2.0, end=130)
    residuals = cf.residuals(fit, end=140)
    counts = cf.plot_residuals(residuals, zoom=True).axes[0]
    assert counts.get_xlim() == (130, 140)
    assert named(counts, "count").get_ydata()[[0, -1]].tolist() == [0, residuals.drop_test.observed]
    with pytest.raises(cf.CatalogError, match="no tested time"):
        cf.plot_residuals(cf.residuals(fit, end=130), zoom=True)


def test_the_sweeps_band_is_196_errors_on_paper_and_on_screen():
    from catalogfill_widgets.plots.sweep import draw_sweep
    from catalogfill_widgets.widgets.plotting.plot import Plot

    sweep = cf.sweep(cf.example().observed, [2.5, 3.0], models="omori")
    table, axes, live = sweep.to_dataframe(), Figure().add_subplot(), Plot("")
    table = table[table.kind == "observed"]
    assert cf.plot_sweep(sweep, "omori", ax=axes) is axes.figure
    draw_sweep(live, table, "p")
    on_paper = named(axes, "observed error").get_paths()[0].vertices[:, 1].max()
    on_screen = live.y_axis.from_unit(np.nanmax(live._marks["observed error"].y))
    assert [on_paper, on_screen] == pytest.approx([(table.p + 1.96 * table.p_stderr).max()] * 2)
    live.close()


SINGLE = "magnitudes bepit_image frequency_magnitude cumulative map forecast b_through_time"


@pytest.mark.parametrize("name", SINGLE.split())
def test_a_single_plot_goes_on_the_axes_given_or_shows_by_itself(name, study):
    plot, figure = getattr(cf, f"plot_{name}"), Figure()
    left, right = figure.subplots(1, 2)
    assert plot(study, ax=right) is right and right.has_data() and not left.has_data()
    assert saved(figure, "pdf").startswith(b"%PDF")
    assert DisplayFormatter().format(plot(study))[0]["image/png"].startswith(b"\x89PNG")
    with pytest.raises(cf.CatalogError, match="one Matplotlib Axes"):
        plot(study, ax=figure)


def test_log_time_spreads_out_the_gap_and_keeps_days_as_its_coordinate(study):
    axes = cf.plot_magnitudes(study)
    np.testing.assert_array_equal(points(axes, palette.OBSERVED)[:, 0], study.kept.time)
    assert len(points(axes, palette.ADDED)) == study.replenishment.added_count
    days, levels = named(axes, "curve").get_data()
    assert np.interp(120.01, days, levels) == pytest.approx(study.completeness(120.01), abs=0.1)
    shock, day_later = axes.transLimits.transform(axes.transScale.transform([(120, 3), (121, 3)]))
    assert day_later[0] - shock[0] > 0.25
    assert "1 h" in [label.get_text() for label in axes.get_xticklabels()]


def test_a_ragged_curve_is_no_scribble():
    rng = np.random.default_rng(0)
    edges = np.linspace(0, 100, 2001)
    spikes = np.where(rng.random(2000) < 0.1, 4.0, 2.0) + 0.5 * (edges[1:] > 80)
    result = cf.restore(boxed_catalog(), 2.0, completeness=cf.StepCurve(edges, spikes), seed=0)
    axes = cf.plot_magnitudes(result)
    days, levels = named(axes, "curve").get_data()
    assert np.diff(levels).clip(min=0).sum() < 20 < np.diff(spikes).clip(min=0).sum() / 10
    assert np.median(levels[days > 81]) == 2.5
    assert "Mc(t), smoothed" in [text.get_text() for text in axes.get_legend().texts]


def test_the_single_plots_hold_the_studys_numbers(study):
    forecast, total = study.aftershock_forecast, len(study.kept) + study.replenishment.added_count
    outlook = cf.plot_forecast(study)
    assert named(outlook, "median").get_ydata()[-1] == forecast.median
    assert named(outlook, "happened").get_ydata()[-1] == forecast.compare(study.selected).count
    assert named(cf.plot_cumulative(study), "replenished").get_ydata()[-1] == total
    assert named(cf.plot_frequency_magnitude(study), "b").get_ydata()[0] == total
    b_plot = cf.plot_b_through_time(study, study.b_comparison)
    assert named(b_plot, "after").get_ydata()[0] == study.b_comparison.after
    assert len(cf.plot_map(study).collections[0].get_offsets()) == len(study.kept)
    with pytest.raises(cf.CatalogError, match="no epicentres"):
        cf.plot_map(boxed_catalog())


@pytest.mark.parametrize("plot", ["plot_overview", "plot_sweep", "plot_residuals"])
def test_the_wrong_argument_is_named(plot):
    with pytest.raises(cf.CatalogError, match="not a Catalog"):
        getattr(cf, plot)(boxed_catalog())


def test_threads_draw_what_a_notebook_shows():
    result = cf.restore(boxed_catalog(), 2.0, completeness=BOX, seed=0)

    def shown(_):
        return DisplayFormatter().format(cf.plot_overview(result))[0]["image/png"]

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(shown, range(2))
    assert first == second
    assert first.startswith(b"\x89PNG")


def test_pyplot_is_never_loaded():
    code = "import sys, catalogfill_widgets.figures; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

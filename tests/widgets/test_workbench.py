import threading
import time
from html import escape
from io import BytesIO

import ipywidgets as w
import numpy as np
import pandas as pd
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import Advice
from catalogfill_widgets.io import download
from catalogfill_widgets.study import gap
from catalogfill_widgets.widgets.card import Card, Text
from catalogfill_widgets.widgets.controls.job import JobBar
from catalogfill_widgets.widgets.inputs import More
from catalogfill_widgets.widgets.panels import estimates
from catalogfill_widgets.widgets.plotting.map import Map
from tests.browser.lab import wait_for
from tests.io.fdsn_server import EVENTS, serving
from tests.widgets.helpers import PATIENCE, live_widgets, screen, settle, take_advice, within

SMALL = {"mc": 3.0}


def every_view(bench):
    """Turn to each tab in turn. Long jobs are stopped unless the caller lets them run."""
    for title in bench.tabs.titles:
        panel = bench.tabs.show(title)
        yield from map(panel.tabs.show, panel.tabs.titles) if title == "ETAS" else [panel]


def test_every_view_draws_the_example(opened):
    bench = opened(source=cf.Study(cf.example("sequence"), **SMALL))
    for view in every_view(bench):
        problems = settle(bench.study)
        assert [text for text in problems if "Press Start" not in text] == [], type(view)
        is_drawn = screen(view)["marks"] or any(each.dots for each in within(view, Map))
        assert is_drawn or (isinstance(view, cf.HawkesPanel) and problems), type(view)


@pytest.mark.parametrize(
    "catalog",
    [
        cf.example("eruptions").observed,
        cf.Catalog([], []),
        cf.Catalog([1], [3]),
        cf.Catalog([5] * 30, np.linspace(2, 4, 30)),
        cf.Catalog(range(60), [3] * 60, longitude=[np.nan] * 60, latitude=[np.nan] * 60),
    ],
    ids=["eruptions", "empty", "one event", "one instant", "one magnitude"],
)
def test_a_poor_catalog_gets_sentences_and_never_a_bug(opened, catalog):
    bench = opened(source=catalog)
    problems = set().union(*(settle(bench.study) for _ in every_view(bench)))
    assert problems
    assert all(text.endswith((".", "?")) for text in problems)


@pytest.mark.parametrize(
    "name", ["wenchuan2008.txt", "miyagi2003.csv", "ogata1988_tohoku.csv", "ridgecrest2019.csv"]
)
def test_real_catalogs_draw_with_defaults(opened, real_catalog, name):
    bench = opened(source=real_catalog(name))
    assert settle(bench.study) == set()
    bench.tabs.show("Completeness")
    assert settle(bench.study) == set()


def test_hidden_tabs_compute_nothing(opened):
    bench = opened()
    assert list(bench.tabs.panels) == ["Replenish"]
    hidden = bench.tabs.panels["Replenish"]
    bench.tabs.show("Catalog")
    before = screen(hidden)
    bench.study.g = 5.3
    settle(bench.study)
    assert screen(hidden) == before
    bench.tabs.show("Replenish")
    settle(bench.study)
    assert screen(hidden) != before


def test_closing_frees_every_widget_and_thread():
    widgets, threads = live_widgets(), threading.active_count()
    bench = cf.Workbench(cf.Study(**SMALL))
    for _ in every_view(bench):
        time.sleep(0.1)
    within(bench.tabs.panels["Hawkes"], JobBar)[0].button.click()
    bench.close()
    assert bench.study.wait(120)
    for thread in threading.enumerate():
        if thread.name == "catalogfill":
            thread.join(10)
    assert live_widgets() == widgets
    assert threading.active_count() <= threads
    assert bench.study.etas.observed.count > 0


def test_a_slow_result_dims_until_it_is_current(opened):
    panel, go_on = opened(cf.ReplenishPanel, cf.Study(**SMALL)), threading.Event()
    card = Card("Slow")
    panel.watch(lambda snapshot: go_on.wait(PATIENCE), card, lane=card).set_active(True)
    wait_for(lambda: "cf-stale" in card._dom_classes, "the card to dim")
    go_on.set()
    settle(panel.study)
    assert "cf-stale" not in card._dom_classes


def test_quick_drafts_end_on_the_full_fit(opened, monkeypatch):
    monkeypatch.setattr(estimates, "_SLOW_FIT_EVENTS", 0)
    panel = opened(cf.ReplenishPanel, cf.Study(**SMALL))
    for g in (4.0, 4.2, 5.0):
        settle(panel.study)
        panel.study.g = g
    settle(panel.study)
    fresh = opened(cf.ReplenishPanel, cf.Study(**SMALL, g=5.0))
    settle(fresh.study)
    assert screen(panel) == screen(fresh)


def test_a_typed_value_that_cannot_work_is_explained_and_taken_back(opened):
    panel = opened(cf.ReplenishPanel)
    fitted = panel.h.value
    panel.h.box.value = -1
    settle(panel.study)
    assert "H must be a finite number above 0." in panel._notice.value
    assert (panel.h.value, panel.study.boundary) == (fitted, "automatic")


def test_every_control_has_a_tooltip(opened):
    bench = opened(source=cf.example("eruptions"))
    list(every_view(bench))
    for more in within(bench, More):
        more.toggle()
    bench.export.offer(bench.tabs)
    controls = within(bench, w.ValueWidget | w.Button)
    assert [c for c in controls if not isinstance(c, w.HTML | w.Label) and not c.tooltip] == []


def test_everything_on_offer_exports(opened, monkeypatch):
    bench, saved = opened(source=cf.Study(**SMALL, forecast_days=0.2)), {}
    monkeypatch.setattr(bench.download, "save", saved.__setitem__)
    bench.export.offer(bench.tabs)
    for what in bench.export.what.options:
        bench.export.what.value = what
        bench.export._start()
        bench.study.wait(300)
        assert "Saved" in bench.export.state.html.value, what
    assert len(saved) == len(bench.export.what.options)
    catalog = cf.read_catalog(BytesIO(saved["simulated-sequence-replenished-catalog.csv"]))
    assert catalog.added.sum() == bench.study.replenishment.added_count
    table = pd.read_csv(BytesIO(saved["simulated-sequence-etas-estimates.csv"]), index_col="fit")
    assert table["alpha"]["censored"] == pytest.approx(bench.study.etas.censored.alpha)
    assert saved["simulated-sequence-bepit-image.pdf"].startswith(b"%PDF")


def test_the_column_chooser_settles_a_file_that_cannot_be_guessed(opened):
    bench = opened()
    rows = "".join(f"2020-01-{day:02} 10:00,{day / 10},x\n" for day in range(13, 29))
    bench.opener.open(BytesIO(f"foo,bar,<img src=x>\n{rows}".encode()))
    assert bench.opener.drawer.layout.display is None
    assert [answer.description for answer in bench.opener.answers.children] == ["bar"]
    bench.opener._by_hand.click()
    assert "&lt;img" in bench.opener.preview.html.value
    bench.opener.roles["time"].value = "foo"
    bench.opener.roles["magnitude"].value = "bar"
    bench.opener._read_again()
    assert bench.study.catalog.magnitude[[0, -1]].tolist() == [1.3, 2.8]
    assert bench.opener.drawer.layout.display == "none"


def test_a_format_that_cannot_hold_the_catalog_is_explained(opened):
    bench = opened(source=cf.example("eruptions"))
    bench.export.offer(bench.tabs)
    bench.export.format.value = "QuakeML"
    bench.export._start()
    settle(bench.study)
    assert "needs dates" in bench.export.state._message.value


def test_the_download_form_opens_what_it_fetched(opened, monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "user_cache_path", lambda name: tmp_path)
    panel = opened(cf.CatalogPanel)
    form = panel.form
    with serving() as service:
        form.provider.value, form.start.value = service.url, "2020-01-01"
        form._fetch()
        settle(panel.study)
        assert "Give both dates" in form.state._message.value
        form.end.value, form.numbers["M ≥"].value = "2020-02-02", "2"
        form._fetch()
        settle(panel.study)
    assert len(panel.study.catalog) == np.count_nonzero(EVENTS.magnitude >= 2)
    assert len(service.requests) == 1


def test_advice_speaks_to_a_student_and_its_button_mends_the_study(opened):
    panel, card = opened(cf.CompletenessPanel, cf.Study(**SMALL)), Text()

    def complain(snapshot):
        if snapshot.mc > 2.5:
            way_out = {"button": "Use <2.5>", "changes": {"mc": np.float32(2.5)}}
            raise cf.CatalogError(Advice("Give mc=.", on_screen="<i>Too high.", **way_out))

    panel.children += (card,)
    panel.watch(complain, card).set_active(True)
    assert settle(panel.study) == {"Give mc=."}
    assert "&lt;i&gt;Too high." in card._message.value
    assert "mc=" not in card._message.value
    take_advice(panel, "Use <2.5>")
    assert (settle(panel.study), panel.study.mc, card._message.value) == (set(), 2.5, "")


def test_the_answer_calls_a_bad_boundary_bad_and_offers_the_way_back(opened):
    bench = opened(source=cf.Study(mc=2.5))
    study, lines = bench.study, bench.answer.lines.html
    assert "Sound" in lines.value
    assert escape(study.assessment.sentence) in lines.value

    study.g = 5.5
    bench.answer.why.click()
    assert settle(study) == set()
    assert "Doubtful" in lines.value
    assert "boundary is too low" in lines.value
    assert "yours" in bench.answer.evidence.plot.legend
    assert f"{study.assessment.interval('alpha')[0]:.2f}" in bench.answer.evidence.ranges.html.value

    take_advice(bench, "Back to automatic")
    settle(study)
    assert (study.boundary, "Sound" in lines.value) == ("automatic", True)


def test_a_national_catalog_waits_on_the_catalog_tab(opened, real_catalog, monkeypatch):
    bench = opened(source=cf.Study(**SMALL))
    bench.export.offer(bench.tabs)
    bench.export._start()
    settle(bench.study)
    assert "Saved" in bench.export.state.html.value
    monkeypatch.setattr(gap, "find_completeness", None)
    bench.study.open(real_catalog("horus_1960_2019.csv.gz").select(min_magnitude=3.5))
    (problem,) = settle(bench.study)
    assert "sequences" in problem
    assert bench.tabs.titles[bench.tabs.selected_index] == "Catalog"
    assert bench.export.state.html.value == ""
    panel = bench.tabs.show("Replenish")
    assert settle(bench.study) == {problem}
    assert "Pick one" in panel._notice.value
    bench.set_active(False)
    monkeypatch.undo()
    take_advice(panel, "Use the whole catalog")
    assert not bench.study.awaits_choice

"""The frames, with this file in the part of the page."""

import sys
import threading
from functools import partial
from types import ModuleType

import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.widgets import elements as el
from catalogfill_widgets.widgets import frames
from catalogfill_widgets.widgets.lifetime import close_all
from catalogfill_widgets.widgets.panel import Panel
from catalogfill_widgets.widgets.plotting.plot import Plot
from tests.browser.lab import wait_for
from tests.widgets.helpers import live_widgets, settle


class SeedPanel(Panel):
    """It shows the seed as words, as a picture, and as a widget that is made on the worker."""

    def __init__(self):
        super().__init__(cf.Study(cf.Catalog([1, 2, 3], [2.0, 2.5, 3.0]), mc=2.0))
        self.words, self.picture, self.made = el.HTML(), el.Image(), el.VBox()
        self.dial = el.IntSlider()
        self.watch(self._show, priority="urgent")
        self.lay_out(self.words, self.picture, self.made, self.dial)

    def _show(self, snapshot):
        seed = snapshot.given("seed")
        picture = bytes([seed]) * 10_000
        self.words.value, self.picture.value, self.dial.value = str(seed), picture, seed
        if seed == 99:
            self.made.children = [el.VBox([el.HTML("inner")])]


@pytest.fixture
def sent(monkeypatch):
    """Every message to the page, as (kind, comm, data, buffers, thread)."""
    messages = []

    def publish(comm, kind, data=None, buffers=None, **others):
        messages.append((kind, comm.comm_id, data, buffers, threading.current_thread()))

    probe = el.HTML()
    monkeypatch.setattr(type(probe.comm), "publish_msg", publish)
    monkeypatch.setattr(frames, "_UNASKED_SECONDS", 600)
    probe.close()
    return messages


@pytest.fixture
def open_panel(sent):
    panels = []

    def make():
        panels.append(panel := SeedPanel())
        settle(panel.study)
        ask(panel, is_new=True)
        panel.frames.hurry()
        ask(panel, painted=0)
        sent.clear()
        return panel

    yield make
    for panel in panels:
        panel.close()


def ask(panel, **message):
    panel.frames.carrier._handle_custom_msg(message, [])


def change(panel, *seeds):
    for seed in seeds:
        panel.study.seed = seed
        settle(panel.study)


def frames_in(sent):
    return [data["content"] for _, _, data, *_ in sent if "content" in (data or {})]


def states(frame, widget):
    return [each["data"]["state"] for each in frame["messages"] if each["to"] == widget.model_id]


def test_a_page_that_falls_behind_gets_the_newest_state_and_no_backlog(open_panel, sent):
    panel = open_panel()
    change(panel, *range(1, 30))
    assert [frame["number"] for frame in frames_in(sent) if frame["number"]] == [1, 2]
    assert len(sent) < 8  # A slow run's words may leave before its picture.

    sent.clear()
    ask(panel, painted=2)
    *_, last = frames_in(sent)
    assert len(sent) == 1
    assert states(last, panel.words) == [{"value": "29"}]
    assert [bytes(buffer) for buffer in sent[-1][3]] == [bytes([29]) * 10_000]


def test_a_page_that_cannot_be_heard_still_gets_frames(open_panel, sent, monkeypatch):
    monkeypatch.setattr(frames, "_UNASKED_SECONDS", 0.05)
    panel = open_panel()
    change(panel, 1, 2, 3, 4)
    wait_for(lambda: states(frames_in(sent)[-1], panel.words) == [{"value": "4"}], "the last", 30)


def test_a_picture_is_announced_in_a_frame_before_the_page_is_heard(sent):
    panel = SeedPanel()
    canvas = Plot("Any").figure
    panel.frames.adopt(canvas)
    canvas.show_picture(b"new")
    carried = partial(states, widget=canvas.raster)
    wait_for(lambda: any(map(carried, frames_in(sent))), "a frame", 30)
    close_all(canvas)
    panel.close()


def test_a_held_value_does_not_undo_the_users_newer_one(open_panel, sent):
    panel = open_panel()
    change(panel, 1, 2, 3)
    panel.dial.set_state({"value": 50})
    ask(panel, painted=2)
    assert states(sent[-1][2]["content"], panel.dial) == [{}]


def test_a_second_page_is_told_what_the_first_was(open_panel, sent):
    panel = open_panel()
    change(panel, 5)
    sent.clear()
    ask(panel, is_new=True)
    wait_for(lambda: any(states(f, panel.words) for f in frames_in(sent)), "the words", 30)


def test_on_colab_nothing_leaves_from_a_thread(open_panel, sent, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))
    panel = open_panel()
    change(panel, 99)
    assert [frame["polls"] for frame in frames_in(sent)] == [True]

    ask(panel, painted=0)
    (box,) = panel.made.children
    opened = [comm for kind, comm, *_ in sent if kind == "comm_open"]
    assert opened == [box.children[0].model_id, box.model_id]
    assert states(frames_in(sent)[-1], panel.words) == [{"value": "99"}]
    assert not frames_in(sent)[-1]["polls"]
    assert {thread for *_, thread in sent} == {threading.main_thread()}


def test_the_first_screen_has_few_widgets_and_more_adds_its_own(opened):
    before = live_widgets()
    bench = opened()
    first_screen = live_widgets()
    assert first_screen - before <= 350

    bench.tabs.panels["Replenish"].more.toggle()
    settle(bench.study)
    assert live_widgets() > first_screen + 30
    bench.close()
    assert live_widgets() == before

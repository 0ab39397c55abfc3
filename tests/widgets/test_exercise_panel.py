import json
from pathlib import Path

import ipywidgets as w
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.teaching.work import Topic, Work
from catalogfill_widgets.widgets.panels.exercise.keeper import BrowserKeeper
from catalogfill_widgets.widgets.plotting.plot import Plot
from tests.widgets.helpers import drag, live_widgets, settle, within

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def press(panel, label):
    (button,) = (each for each in within(panel, w.Button) if each.description == label)
    button.click()


def answer(panel, text):
    panel.boxes[0].value = str(text)
    press(panel, "Check")
    return panel.verdict.value


def is_shown(widget):
    return widget.layout.display != "none"


def turn(panel, number):
    panel.name.value = panel.name.options[number - 1]
    assert settle(panel.study) == set()


def downloaded(panel):
    sent = []
    panel.download.save = lambda name, content: sent.append(content)
    press(panel, "Download my work")
    return sent[0]


def restore(panel, content):
    panel.upload._handle_custom_msg({"offset": 0, "is_last": True, "name": "w.json"}, [content])
    settle(panel.study)
    return panel._notice.value


@pytest.mark.parametrize("catalog", [None, "sequence"])
def test_every_worksheet_draws_at_both_ends_of_its_tools_and_frees_its_widgets(opened, catalog):
    before = live_widgets()
    panel = opened(lambda _: cf.ExercisePanel(seed=3, catalog=catalog))
    for title in [*panel.name.options[1:], panel.name.options[0]]:
        panel.name.value = title
        assert settle(panel.study) == set()
        assert all(plot.dots or len(plot.figure.marks) > 1 for plot in within(panel, Plot))
        for value in (1e9, -1e9):
            for box in within(panel.worksheet, w.FloatText):
                box.value = value
            assert settle(panel.study) == set()
        assert panel.study.example is None
    panel.close()
    assert live_widgets() == before


def test_answers_are_checked_and_counted_for_each_student(opened):
    panel = opened(lambda _: cf.ExercisePanel(seed=3))
    right = cf.estimate_b(cf.exercise("b-value", 3).catalog, 2.0).value
    assert "Type a number" in answer(panel, "1,1")
    assert "finite" in answer(panel, "nan")
    assert not is_shown(panel.give_up)
    assert "Too high" in answer(panel, 2.1)
    assert "Right" in answer(panel, right)
    assert "passed at try 2" in panel.progress.value
    assert "1 of 12" in panel.progress.value
    panel.seed.value = 4
    assert "0 of 12" in panel.progress.value
    assert panel.exercise.reveal() == cf.exercise("b-value", 4).reveal()


@pytest.mark.parametrize("reveal", [True, False])
def test_the_truth_is_offered_after_a_try_and_then_the_exercise_does_not_count(opened, reveal):
    panel = opened(lambda _: cf.ExercisePanel(reveal=reveal))
    answer(panel, 0.2)
    assert is_shown(panel.give_up) == reveal
    if reveal:
        press(panel, "Show the truth")
    answer(panel, cf.estimate_b(panel.exercise.catalog, 2.0).value)
    assert f"{int(not reveal)} of 12" in panel.progress.value


def test_work_survives_moving_about_a_new_kernel_and_a_new_computer(opened, monkeypatch):
    def assert_whole(panel):
        assert (panel.seed.value, panel.student.value) == (7, "Zoë")
        turn(panel, 5)
        assert (panel.study.region, panel.study.corners) == drawn
        turn(panel, 1)
        assert (panel.boxes[0].value, panel.worksheet.slope.value) == ("1.2, I think", 1.3)
        assert "Not passed. Your answers so far: 0.2; 3." in panel.tries.value
        assert is_shown(panel.give_up)

    first = opened(lambda _: cf.ExercisePanel())
    assert "own number" in first.keeping.value
    first.student.value = "Zoë"
    first.seed.value = 6
    first.seed.value = 7
    for text in (0.2, 3, "1.2, I think"):
        answer(first, text)
    first.worksheet.slope.box.value = 1.3
    turn(first, 5)
    start = first.study.region
    drag(first.worksheet.editors[0], 2, (0.6, 0.3), (0.7, 0.2))
    drawn = first.study.region, first.study.corners
    assert drawn[0] != start
    turn(first, 2)
    assert_whole(first)
    assert [path.name for path in Path().iterdir()] == ["catalogfill-work-7.json"]
    assert_whole(opened(lambda _: cf.ExercisePanel("mc")))

    content = downloaded(first)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    fresh = opened(lambda _: cf.ExercisePanel("mc"))
    assert "edited" in restore(fresh, content.replace(b"false", b"true"))
    assert "damaged" in restore(fresh, content[:-30]) and fresh.seed.value == 0
    assert restore(fresh, content) == restore(fresh, content) == ""
    assert_whole(fresh)


def test_python_and_a_second_notebook_add_to_the_same_work(opened):
    panel = opened(lambda _: cf.ExercisePanel())
    panel.seed.value = 12
    other = opened(lambda _: cf.ExercisePanel("decay"))
    task = panel.task("b-value")
    assert task.question == cf.exercise("b-value", 12).question and "number 12" in repr(task)
    assert task.check(cf.estimate_b(task.catalog, 2.0).value)
    assert "Right" in panel.verdict.value
    other.task().reveal()
    work = Work.from_bytes(downloaded(panel))
    outcomes = [work.sheet(Topic(name)).outcome for name in ("b-value", "decay")]
    assert (work.number, outcomes) == (12, ["passed at try 1", "truth shown"])


def test_a_file_that_cannot_be_read_is_left_alone_and_the_work_goes_on(opened):
    Path("catalogfill-work-3.json").write_text("my notes")
    panel = opened(lambda _: cf.ExercisePanel(seed=3))
    answer(panel, 0.2)
    assert "not being kept" in panel.keeping.value
    assert Work.from_bytes(downloaded(panel)).sheet(Topic("b-value")).outcome == "not passed"
    panel.seed.value = 4
    assert Path("catalogfill-work-3.json").read_text() == "my notes"


def test_on_a_shared_page_the_browser_keeps_the_work(opened, monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")
    first, second = (opened(lambda _: cf.ExercisePanel()) for _ in range(2))
    first.seed.value = 5
    answer(first, 0.2)
    assert list(Path().iterdir()) == [] and "0 of 8" in first.progress.value
    (keeper,) = within(second, BrowserKeeper)
    stored = [downloaded(first).decode(), json.dumps("another program's")]
    keeper._handle_custom_msg({"kept": stored, "last": "5"}, [])
    assert (second.seed.value, second.boxes[0].value) == (5, "0.2")
    keeper._handle_custom_msg({"refused": True}, [])
    assert "not being kept" in second.keeping.value

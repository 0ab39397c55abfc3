import time

from tests.widgets.helpers import settle


def test_a_selection_that_is_undone_at_once_leaves_the_answer_standing(opened):
    bench = opened()
    before = bench.answer.lines.html.value
    bench.study.selection = {"min_magnitude": 2.4}
    time.sleep(0.1)
    bench.study.undo()
    settle(bench.study)
    assert "Working out" not in before
    assert bench.answer.lines.html.value == before

import catalogfill_widgets as cf
from tests.widgets.helpers import settle


def test_the_pages_outdated_list_of_handles_is_corrected(opened):
    panel = opened(cf.ReplenishPanel)
    handles = panel.plots.editors[0].handles
    right = handles.x.copy()
    outdated = handles.get_state("x")["x"] | {"value": memoryview(right[::-1].copy())}
    handles.set_state({"x": outdated})
    settle(panel.study)
    assert handles.x.tolist() == right.tolist()

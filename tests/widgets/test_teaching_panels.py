import re

import ipywidgets as w
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.teaching.bepit_stages import Replay
from tests.widgets.helpers import settle, take_advice, within

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def press(panel, label):
    (button,) = (each for each in within(panel, w.Button) if each.description == label)
    button.click()


def test_a_slider_simulates_again_and_linked_panels_follow(opened):
    panel = opened(cf.SimulationPanel)
    linked = opened(cf.CatalogPanel, panel.study)
    panel.magnitudes[0].box.value = 6.5
    panel.sliders["alpha"].box.value = 2.0
    assert settle(panel.study) == set()

    example = panel.study.example
    assert (example.parameters.alpha, example.truth.magnitude.max()) == (2.0, 6.5)
    assert f"All {len(example.observed):,} events" in linked.selection.html.value
    for count in cf.score_methods(example, seed=0).to_dataframe()["missing"]:
        assert f"<td>{count:,.0f}" in panel.table.html.value


def test_a_runaway_simulation_says_so_and_the_next_one_recovers(opened):
    panel = opened(lambda _: cf.SimulationPanel(mainshocks=[6.0]))
    panel.update(k=0.05)
    (problem,) = settle(panel.study)
    assert "runs away" in problem
    panel.update(k=0.005)
    assert settle(panel.study) == set()
    assert panel.study.example.parameters.k == 0.005


def test_a_refused_value_puts_the_slider_back(opened):
    panel = opened(lambda _: cf.SimulationPanel(mainshocks=[6.0]))
    panel.sliders["c"].box.value = -1
    assert panel.sliders["c"].value == panel.scenario.c == 0.02
    with pytest.raises(cf.CatalogError, match="three mainshocks"):
        panel.update(mainshocks=[6] * 4)


def test_a_users_catalog_stays_until_a_control_moves(opened):
    catalog = cf.example("bepit_paper").observed
    panel = opened(cf.SimulationPanel, cf.Study(catalog))
    assert panel.study.catalog is catalog
    assert settle(panel.study) == {
        "This catalog has no known truth. Move a slider to simulate one."
    }
    panel.count.box.value = 0
    assert settle(panel.study) == set()
    assert panel.study.example.parameters.alpha == 2.2


def test_the_steps_end_with_the_papers_fill_of_the_studys_region(opened):
    panel = opened(cf.BepitStepsPanel, cf.example("bepit_paper"))
    result, captions = panel.study.stepwise_replenishment, []
    for _ in range(len(result.iterations) + 5):
        captions.append(panel.caption.html.value)
        assert len(panel.record.dots) == 1 + ("Step 6" in captions[-1])
        press(panel, "Next")
        assert settle(panel.study) == set()
    assert len(set(captions)) == len(captions)
    assert panel.caption.html.value == captions[-1]
    assert len(panel.record.dots[1].x) == len(panel.square.dots[1].x) == result.added_count


def test_the_step_stays_when_the_number_of_iterations_changes(opened):
    panel = opened(cf.BepitStepsPanel)
    panel.stage.box.value = len(panel.study.stepwise_replenishment.iterations) + 3
    panel.b_value.box.value = 1.0
    settle(panel.study)
    assert "Step 4 of 6" in panel.caption.html.value
    assert panel.stage.value == len(panel.study.stepwise_replenishment.iterations) + 3


def test_the_steps_say_when_there_are_none(opened):
    panel = opened(cf.BepitStepsPanel, cf.example("complete"))
    assert "no gap" in settle(panel.study).pop()
    panel.study.open(cf.example(), method="restore")
    assert "another method" in settle(panel.study).pop()
    take_advice(panel, "Use BEPIT")
    assert settle(panel.study) == set()


def test_the_numbers_in_the_steps_add_up():
    stages = {stage.title: stage.text for stage in Replay(cf.Study().stepwise_replenishment).stages}
    drawn, recorded, *between, remaining = (
        int(number.replace(",", ""))
        for number in re.findall(r"\d[\d,]*", stages["Scatter"] + stages["Make room"])
    )
    left, strays = between or (remaining, 0)
    assert drawn - recorded == left == remaining + strays

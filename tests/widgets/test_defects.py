import numpy as np

import catalogfill_widgets as cf
from tests.defects import planting
from tests.widgets.helpers import settle, take_advice


def test_a_defect_shows_beside_the_answer_and_its_repair_can_be_taken_back(opened):
    clean = cf.example("sequence").observed.select(end=125, min_magnitude=3)
    spoilt = planting.one_magnitude(clean, np.random.default_rng(0), 32)
    bench = opened(source=spoilt.replace(extra={"event_type": ["<b>blast"] * len(clean)}))
    shown = bench.answer.defects
    assert "M 32 at" in shown.value and "&lt;b&gt;blast" in shown.value
    take_advice(bench, "Make it 3.2")
    settle(bench.study)
    assert "M 32 at" not in shown.value and "from 32 to 3.2" in shown.value
    assert bench.study.selected.magnitude.max() == clean.magnitude.max()
    take_advice(bench, "Take back")
    settle(bench.study)
    assert "M 32 at" in shown.value and bench.study.repairs == ()

import ipywidgets as w
import numpy as np

import catalogfill_widgets as cf
from tests.defects import planting
from tests.widgets.helpers import settle, take_advice, within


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


def test_the_columns_of_a_file_that_opened_can_be_corrected(opened, tmp_path):
    rows = "".join(f"2020-01-{day} 10:{day},{day / 10},{day / 5}\n" for day in range(13, 29))
    (path := tmp_path / "swapped.csv").write_text(f"time,depth,mag\n{rows}")
    panel = opened(cf.CatalogPanel, path)
    assert "No defects" in panel.defects.value
    (change,) = (b for b in within(panel, w.Button) if b.description == "Change the columns…")
    change.click()
    panel.opener.roles["magnitude"].value, panel.opener.roles["depth"].value = "depth", "mag"
    panel.opener._read_again()
    assert (panel.study.catalog.magnitude[0], panel.study.catalog.depth[0]) == (1.3, 2.6)
    panel.study.undo()
    assert panel.study.catalog.magnitude[0] == 2.6

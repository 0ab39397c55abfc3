import json
from io import BytesIO

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.selection import selection_code
from tests.defects import planting


@pytest.fixture(scope="module")
def spoilt():
    catalog, rng = cf.example("sequence").observed, np.random.default_rng(0)
    catalog = planting.overlap(planting.outage(catalog, rng), rng)
    return planting.one_magnitude(catalog, rng, 9.9)


def press_every_button(study):
    for _ in range(len(study.defects)):
        study.update(**json.loads(json.dumps(study.defects.advice[0].changes)))


def test_buttons_mend_the_selection_and_undo_takes_each_back(spoilt):
    study = cf.Study(spoilt, selection={"min_magnitude": 1.5})
    assert len(study.defects) == 3
    press_every_button(study)
    assert not study.defects and len(study.selected.outages) == 1
    study.reset()
    assert study.catalog is spoilt and len(study.repairs) == 3
    for left in (1, 2, 3):
        study.undo()
        assert len(study.defects) == left


def test_repairs_are_saved_and_copied_as_python(spoilt, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    study = cf.Study(spoilt)
    press_every_button(study)
    script = {"cf": cf}
    exec("\n".join(selection_code(study.snapshot())), script)
    for again in (cf.Study(BytesIO(study.to_bytes())).selected, script["catalog"]):
        assert again.to_dataframe().equals(study.selected.to_dataframe())
        assert again.outages == study.selected.outages


def test_repairs_follow_a_change_of_zone_but_not_another_catalog(tmp_path):
    (path := tmp_path / "a.csv").write_text("time,mag\n2020-01-01 03:00,25\n2020-01-02 04:00,3\n")
    study = cf.Study(path)
    study.update(repair={"call": "with_magnitude", "event": [0.125, 25], "magnitude": 2.5})
    study.open(type(study.loader.source)(path, {"timezone": "Asia/Tokyo"}))
    assert study.selected.magnitude.tolist() == [2.5, 3]
    study.catalog = cf.Catalog([1], [4])
    assert study.repairs == ()


@pytest.mark.parametrize(
    "repair",
    [{"call": "replace"}, {"call": "with_outage"}, {"call": "without_events", "events": [[0, 1]]}],
)
def test_a_repair_that_cannot_be_made_changes_nothing(spoilt, repair):
    study = cf.Study(spoilt)
    with pytest.raises(cf.CatalogError, match="repair"):
        study.update(repair=repair)
    assert study.repairs == ()

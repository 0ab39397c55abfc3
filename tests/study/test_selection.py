import shutil
import time
from io import BytesIO

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.errors import Advice
from catalogfill_widgets.study.carry import picking, selecting
from catalogfill_widgets.study.selection import selection_code
from catalogfill_widgets.study.sources import CatalogFile
from tests.networks import network

LIMITS = {
    "start": "2001-02-03 04:05:06",
    "end": 3000.123456789012,
    "circle": (-179.5, -20, 250),
    "polygon": [(178, -22), (-177, -22), (180, -17)],
    "depth": (None, 15),
}
TEXT = b"time,mag\n03/04/2020 09:00,3.1\n05/06/2020 09:00,4.2\n"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setattr("catalogfill_widgets.study.sources.user_cache_path", lambda *_, **k: folder)
    monkeypatch.chdir(tmp_path)
    return folder


def code_of(study):
    return "\n".join(selection_code(study.snapshot()))


def run(code):
    names = {"cf": cf}
    exec(code, names)
    return names["catalog"]


def test_a_selection_is_saved_copied_as_python_and_undone():
    catalog = network(0, (180, -20))
    study = cf.Study(catalog)
    study.selection = LIMITS
    wanted = catalog.select(**LIMITS)
    assert 100 < len(wanted) < len(catalog) / 2
    assert cf.Study(BytesIO(study.to_bytes())).selection == study.selection
    assert "start='2001-02-03 04:05:06'" in code_of(study)
    for kept in (study.selected, run(code_of(study))):
        assert np.array_equal(kept.time, wanted.time)
        assert (kept.start, kept.end) == (wanted.start, wanted.end)
    study.undo()
    assert len(study.selected) == len(catalog)


def test_many_sequences_await_a_choice_but_scripts_do_not_wait():
    study = cf.Study(network(0), selection={"depth": (0, 15)})
    assert study.awaits_choice
    assert len(study.kept) > 1000
    with pytest.raises(cf.CatalogError, match="4 sequences") as refusal:
        study.require_choice()
    study.update(**Advice.of(refusal.value).changes)
    study.reset()
    assert not study.awaits_choice
    assert not cf.Study(BytesIO(study.to_bytes())).awaits_choice
    study.open(study.catalog)
    assert cf.Study(BytesIO(study.to_bytes())).awaits_choice


def test_the_first_pick_keeps_what_was_set_for_the_whole_catalog_but_not_its_times():
    study = cf.Study(network(0), selection={"depth": (0, 15)})
    study.update(mc=2.5, start=1500, region=cf.Region.box(1500, 1501, 2, 3))
    study.update(**picking(study, study.sequences[1]))
    assert study.selection == {"depth": (0, 15), **study.sequences[1].selection}
    assert (study.mc, study.given("start"), study.boundary) == (2.5, None, "automatic")
    study.undo()
    assert study.boundary == "polygon"


@pytest.mark.parametrize("way", ["pick", "draw", "clear"])
def test_what_was_set_for_one_sequence_does_not_follow_to_the_next(way):
    study = cf.Study(network(0))
    first, second = study.sequences[0], study.sequences[1]
    study.update(**picking(study, first))
    study.update(mc=2.5, g=5, forecast_magnitude=4, method="restore")
    study.update(**selecting(study, {"end": first.end - 5, "min_magnitude": 2.2}))
    assert (study.given("mc"), study.boundary) == (2.5, "helmstetter")

    if way == "clear":
        study.update(**selecting(study, dict.fromkeys(study.selection)))
    study.update(**selecting(study, second.selection) if way == "draw" else picking(study, second))
    assert [study.given(name) for name in ("mc", "g", "forecast_magnitude")] == [None] * 3
    assert (study.boundary, study.method) == ("automatic", "restore")


def test_an_edit_in_place_changes_that_study_alone_and_can_be_undone():
    catalog = network(0)
    study = cf.Study(catalog)
    assert len(study.selected) == len(catalog)
    study.selection["min_magnitude"] = 4
    assert len(study.selected) == catalog.above(4).sum()
    with pytest.raises(cf.CatalogError, match="not known"):
        study.selection["magnitude"] = 4
    for shared in (study.given("selection"), study.defaults()["selection"]):
        shared["end"] = 5
    assert (study.selection, cf.Study(catalog).selection) == ({"min_magnitude": 4}, {})
    study.undo()
    assert study.selection == {}


def test_the_script_of_an_upload_runs_here_and_wherever_the_file_is_sent(tmp_path, cache):
    upload = BytesIO(TEXT)
    upload.name = "it's mine.csv"
    study = cf.Study(CatalogFile(upload, {"date_order": "DMY", "timezone": "Asia/Tokyo"}))
    code = code_of(study)
    assert str(tmp_path) not in code
    assert str(run(code).to_dataframe().time[0]) == "2020-04-03 00:00:00+00:00"

    (tmp_path / upload.name).write_bytes(TEXT.replace(b"4.2", b"5.0"))
    assert run(code).magnitude[1] == 4.2
    shutil.rmtree(cache)
    with pytest.warns(cf.CatalogWarning, match="has changed"):
        assert run(code).magnitude[1] == 5.0
    (tmp_path / upload.name).write_bytes(TEXT)
    assert run(code).magnitude[1] == 4.2
    (tmp_path / upload.name).unlink()
    with pytest.raises(cf.CatalogError, match="needs the file"):
        run(code)


def test_a_catalog_from_memory_is_kept_once(monkeypatch, cache):
    study = cf.Study(cf.Catalog([1, 2], [3, 4]))
    first, later = code_of(study), time.time() + 100
    monkeypatch.setattr(time, "time", lambda: later)
    assert code_of(study) == first
    assert len(list(cache.rglob("*.catalogfill"))) == 1

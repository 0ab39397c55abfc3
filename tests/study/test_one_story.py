"""The answer, the tabs and a saved file tell of the same numbers."""

import json
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest

import catalogfill_widgets as cf

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.mark.parametrize("name", ["horus_20120520_m6.1", "scsn_19871124_m6.6", "jma_20041023_m6.8"])
def test_a_new_study_shows_the_answers_own_numbers(shared_data, name):
    catalog = cf.read_catalog(shared_data / "sequences" / f"{name}.csv.gz")
    study, answer = cf.Study(catalog, whole_catalog=True), cf.assess(catalog)
    assert (study.mc, study.b_value) == (answer.mc, answer.b_value)
    assert np.array_equal(study.replenished.time, answer.replenished().time)
    assert study.replenishment.expected_count == pytest.approx(answer.missing, rel=0.02)
    low, high = answer.interval("alpha")
    assert low < study.etas.replenished.alpha < high and low < study.etas.censored.alpha < high
    assert study.disagreement is None


@pytest.mark.parametrize("changes", [{"g": 6.0}, {"b_value": 1.5}, {"method": "restore", "g": 6.0}])
def test_a_fill_that_disagrees_says_so_and_its_button_mends_it(changes):
    study = cf.Study(cf.example("sequence"), **changes)
    assert "disagrees with the answer" in study.disagreement
    study.update(**study.disagreement.changes)
    assert study.disagreement is None


def shown_in(content):
    with ZipFile(BytesIO(content)) as archive:
        return json.loads(archive.read("catalogfill/study.json"))["shown"]


def with_shown(content, **shown):
    file = BytesIO()
    with ZipFile(BytesIO(content)) as old, ZipFile(file, "w") as new:
        for name in old.namelist():
            member = old.read(name)
            if name.endswith("study.json"):
                member = json.dumps(json.loads(member) | {"shown": shown_in(content) | shown})
            new.writestr(name, member)
    return file


def test_a_saved_study_keeps_what_it_showed_and_says_when_that_has_changed():
    study = cf.Study(cf.example("sequence"), mc=3.0)
    assert list(shown_in(study.to_bytes())) == ["release"]
    alpha, added = study.assessment.alpha, study.replenishment.added_count
    content = study.to_bytes()
    assert (shown_in(content)["alpha"], shown_in(content)["added"]) == (alpha, added)
    assert cf.Study(BytesIO(content)).changes_since_saved() == ()

    with pytest.warns(cf.CatalogWarning, match=f"0.0.9 saved .* α 1.50, now {alpha:.2f}\\."):
        opened = cf.Study(with_shown(content, release="0.0.9", alpha=1.5))
    opened.seed = 1
    assert opened.changes_since_saved() == ()


def test_an_older_file_says_that_the_estimates_have_changed():
    for path in sorted((Path(__file__).parent / "files").glob("*[12]*.catalogfill"))[:2]:
        (change,) = cf.Study(path).changes_since_saved()
        assert "earlier release" in change

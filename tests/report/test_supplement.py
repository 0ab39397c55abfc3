import hashlib
import html
import io
import re
import runpy
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.study.tables import table_text

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A study of a file, that file, and the folder into which its supplement is unpacked."""
    folder = tmp_path_factory.mktemp("supplement")
    catalog = cf.example("sequence").observed.select(min_magnitude=2.5, end=140)
    cf.write_catalog(catalog, source := folder / "source.csv")
    study = cf.Study(source, mc=2.5, seed=3, g=4.4, h=0.8)
    cf.write_supplement(study, folder / "supplement.zip", draws=2)
    with ZipFile(folder / "supplement.zip") as archive:
        archive.extractall(folder / "unpacked")
    return study, source, folder / "unpacked"


def test_the_script_repeats_each_draw_and_notices_a_changed_one(written, capsys, tmp_path):
    study, _, folder = written
    for file in folder.iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    (tmp_path / "replenished-seed-4.csv").write_bytes(
        (folder / "replenished-seed-3.csv").read_bytes()
    )
    runpy.run_path(str(tmp_path / "repeat.py"))
    printed = capsys.readouterr().out
    assert study.assessment.sentence in printed
    assert f"seed 3: {study.replenishment.added_count} added, the same" in printed
    assert re.search("seed 4: .* DIFFERENT", printed)
    again, saved = cf.Study(folder / "study.catalogfill", seed=4), folder / "replenished-seed-4.csv"
    np.testing.assert_allclose(cf.read_catalog(saved).magnitude, again.replenished.magnitude)


def test_the_readme_has_the_version_seed_method_and_true_checksums(written):
    _, source, folder = written
    readme = (folder / "README.md").read_text("utf-8")
    assert re.search(r"catalogfill_widgets \d.*\n- Method: bepit.*\n- Seed: 3", readme)
    assert f"`source.csv`, SHA-256 `{sha256(source)}`" in readme
    listed = dict(re.findall(r"^\| `(.*?)` \|.*`(\w+)` \|$", readme, re.M))
    assert listed == {f.name: sha256(f) for f in folder.iterdir() if f.name != "README.md"}


def test_the_checksum_follows_a_catalog_through_a_selection_and_a_saved_study(written):
    _, source, folder = written
    expected = (("source.csv", sha256(source)),)
    assert cf.Study(folder / "study.catalogfill").catalog.source_files == expected
    assert cf.read_catalog(source, timezone="UTC").select(end=130).source_files == expected
    assert cf.read_catalog(source.read_bytes()).source_files == ()


def test_a_lone_draw_says_how_it_was_made_and_has_no_idle_digits(written):
    table = pd.read_csv(written[2] / "replenished-seed-4.csv", dtype=str)
    added = table[table.added == "1"]
    assert added.added_by.str.fullmatch(r"catalogfill_widgets .*bepit; mc 2.5;.*; seed 4").all()
    assert table.added_by[table.added == "0"].isna().all()
    assert not added.drop(columns="added_by").stack().str.contains(r"\.\d{7}").any()


def test_a_fill_that_disagrees_with_the_answer_is_not_passed_on_in_silence(written, tmp_path):
    study = cf.Study(written[1], mc=2.5, g=6.0, h=0.8)
    cf.write_supplement(study, tmp_path / "low.zip", draws=1)
    cf.write_report(study, tmp_path / "low.html")
    with ZipFile(tmp_path / "low.zip") as archive:
        readme = " ".join(archive.read("README.md").decode().split())
    assert study.disagreement.finding in readme
    assert study.disagreement.finding in html.unescape((tmp_path / "low.html").read_text("utf-8"))


def test_the_table_of_mc_is_the_curve(written):
    study, _, folder = written
    table = pd.read_csv(folder / "completeness.csv", parse_dates=["time_utc"])
    shock = study.selected.time[study.selected.magnitude.argmax()]
    assert np.interp(shock + 0.1, table.time, table.mc) == pytest.approx(7.2 - 4.4 + 0.8, abs=0.03)
    assert study.catalog.to_days(table.time_utc.iloc[-1]) == pytest.approx(study.selected.end)


def test_no_table_offers_a_single_fits_error_in_place_of_the_answers(written):
    study = written[0]
    text = table_text(study.snapshot(), "ETAS estimates")
    table = pd.read_csv(io.StringIO(text), index_col="fit")
    answer = study.assessment
    assert table.alpha[:3].tolist() == pytest.approx(
        [answer.alpha, *answer.interval("alpha")], 1e-5
    )
    assert "alpha_stderr" not in table and table.alpha_single_fit_stderr[:3].isna().all()
    assert "too small to quote" in table.caution["censored"]
    assert not re.search(r"\.\d{12}", text)

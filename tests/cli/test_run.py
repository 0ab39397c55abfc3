import errno
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import catalogfill_widgets as cf
from catalogfill_widgets.catalog import DAYS_PER_YEAR
from catalogfill_widgets.cli import run, summary

pytestmark = pytest.mark.filterwarnings("ignore::catalogfill_widgets.CatalogWarning")


@pytest.fixture
def quick_run(command, monkeypatch):
    """A successful run without ETAS or a picture. Gives its summary."""
    monkeypatch.setattr(run, "_overview", lambda snapshot, picture_format: b"")

    def quick(*words):
        status, _, errors = command("run", *words, "--out", "out", "--no-etas")
        assert status == 0, errors
        return read_summary()

    return quick


def read_summary():
    return json.loads(Path("out/summary.json").read_text(), parse_constant=pytest.fail)


def test_a_run_gives_what_the_plain_functions_give(command, sequence_file):
    status, output, errors = command("run", sequence_file, "--out", "out", "--seed", 3)
    found, catalog = read_summary(), cf.read_catalog(sequence_file)
    expected = cf.bepit(catalog, found["mc"], seed=3)
    alpha = cf.fit_etas(expected.catalog, found["mc"]).alpha
    written = cf.read_catalog("out/replenished.csv")

    assert status == 0
    assert found["added"] == expected.added_count == written.added.sum()
    assert found["missing_interval"]["low"] < found["added"] < found["missing_interval"]["high"]
    assert found["etas"]["replenished"]["alpha"] == pytest.approx(alpha)
    np.testing.assert_allclose(written.magnitude, expected.catalog.magnitude)
    assert Path("out/overview.png").read_bytes().startswith(b"\x89PNG")
    assert f"{expected.added_count:,} events added" in output
    assert f"{alpha:.3g}" in output and "±" not in output
    assert errors[0] == "[1/6] Assessing"

    answer = cf.assess(catalog, seed=3)
    assert found["assessment"]["trust"] == answer.trust
    assert found["assessment"]["alpha"]["value"] == pytest.approx(answer.alpha)
    assert output.index(answer.sentence) < output.index("events added")


def test_flags_set_the_parameters(quick_run, sequence_file):
    found = quick_run(sequence_file, "--mc", 2.2, "--g", 5, "--h", 0.8, "--b-value", 1.1)
    curve = cf.Helmstetter(found["completeness"]["shocks"], 5, 0.8)
    expected = cf.bepit(cf.read_catalog(sequence_file), 2.2, curve, b_value=1.1, seed=0)
    assert (found["boundary"], found["b_value"]) == ("helmstetter", 1.1)
    assert found["added"] == expected.added_count


def test_a_saved_study_keeps_its_settings_unless_a_flag_changes_them(quick_run):
    study = cf.Study(method="restore", seed=5, selection={"min_magnitude": 2.1}, mc=2.1)
    study.save("saved.catalogfill")
    assert quick_run("saved.catalogfill")["added"] == study.replenishment.added_count

    found = quick_run("saved.catalogfill", "--end", 150)
    assert (found["method"], found["seed"]) == ("restore", 5)
    assert found["selection"] == {"min_magnitude": 2.1, "end": 150}


def test_times_are_years_in_a_record_of_years(quick_run):
    rng = np.random.default_rng(0)
    years, sizes = rng.uniform(1000, 2000, 900), 2 + rng.exponential(0.5, 900)
    cf.write_catalog(cf.Catalog(years * DAYS_PER_YEAR, sizes, calendar_years=True), "old.csv")
    found = quick_run("old.csv", "--start", 1500, "--mc", 2, "--box", 1600, 1700, 2, 2.5)
    assert found["catalog"]["selected"] == np.sum(years >= 1500)
    gaps = np.array(found["completeness"]["gaps"]) / DAYS_PER_YEAR
    np.testing.assert_allclose(gaps, [[1600, 1700]])


def test_an_ambiguous_file_names_the_flag_that_settles_it(command, quick_run):
    sizes = (2 + np.random.default_rng(0).exponential(0.4, 200)).round(1)
    rows = (f"03/04/2020 {n // 60:02}:{n % 60:02},{size},9" for n, size in enumerate(sizes))
    Path("a.csv").write_text("\n".join(["date,strength,mag", *rows]))
    status, _, (line,) = command("run", "a.csv", "--out", "out")
    assert status == 1
    assert "--date-order" in line

    reading = "--date-order", "dmy", "--timezone", "Asia/Tokyo", "--columns", "magnitude=strength"
    found = quick_run("a.csv", *reading)["catalog"]
    assert (found["origin"][:10], found["start"]) == ("2020-04-02", 15 / 24)
    assert found["magnitude_step"] == 0.1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["empty.csv"], "empty"),
        (["broken.catalogfill"], "damaged"),
        (["broken.catalogfill", "--timezone", "UTC"], "saved study"),
        (["three.csv", "--mc", 2], "Too few"),
        (["three.csv", "--mc", 2, "--format", "zmap"], "dates"),
        (["good.csv", "--mc", 12], "Lower Mc"),
        (["good.csv", "--mc", "nan"], "finite"),
        (["good.csv", "--mc", "two"], "--mc"),
        (["good.csv", "--seed", -1], "seed"),
        (["good.csv", "--start", 1e6], "No event"),
        (["good.csv", "--g", 4, "--window", 500], "different boundaries"),
        (["good.csv", "--columns", "time,magnitude=M"], "not both"),
        (["good.csv", "--colour"], "--colour"),
        (["good.csv", "--out", "good.csv"], "as a folder"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(command, sequence_file, words, cause):
    shutil.copy(sequence_file, "good.csv")
    Path("empty.csv").touch()
    Path("broken.catalogfill").write_bytes(b"PK")
    Path("three.csv").write_text("time,magnitude\n0.5,2.1\n1.5,3.2\n2.5,2.4\n")
    status, output, errors = command("run", "--out", "out", *words)
    assert status != 0
    assert (output, len(errors)) == ("", 1)
    assert cause in errors[0]
    assert not Path("out").exists()


@pytest.mark.parametrize("source", ["out/replenished.csv", "link.csv"])
def test_the_input_is_never_overwritten(command, sequence_file, source):
    Path("out").mkdir()
    shutil.copy(sequence_file, "out/replenished.csv")
    Path("link.csv").symlink_to("out/replenished.csv")
    status, _, (line,) = command("run", source, "--out", "out")
    assert status == 1
    assert "overwrite the input" in line
    assert Path(source).read_bytes() == sequence_file.read_bytes()


def test_a_full_disk_leaves_the_last_run_whole(command, sequence_file, monkeypatch):
    monkeypatch.setattr(run, "_overview", lambda *_: b"picture")
    words = "run", sequence_file, "--out", "out", "--no-etas", "--mc", 3
    command(*words)
    before, room = {path: path.read_bytes() for path in Path("out").iterdir()}, [1, 2]

    def sync(descriptor):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", sync)
    status, _, errors = command(*words, "--seed", 1)
    assert status == 1 and "No space left" in errors[-1]
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_read_only_folder_is_found_before_the_work(command, sequence_file, monkeypatch):
    def refuse(**_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(run, "TemporaryFile", refuse)  # Permissions do not stop root.
    status, _, (line,) = command("run", sequence_file, "--out", "out")
    assert status == 1 and "Permission denied" in line


def test_a_files_text_cannot_steer_the_terminal(command):
    _, _, (line,) = command("run", "a.csv", "--out", "out", "\x1b[2J\nmore")
    assert "\x1b" not in line


def test_json_has_null_for_numbers_that_it_cannot_hold():
    text = summary.to_json({"a": np.array([1, np.nan]), "b": {"c": (-np.inf, np.int64(2))}})
    assert json.loads(text) == {"a": [1, None], "b": {"c": [None, 2]}}

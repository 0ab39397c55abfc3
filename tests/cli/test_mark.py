import csv
import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import catalogfill_widgets as cf
from catalogfill_widgets.cli import main
from catalogfill_widgets.teaching.exercises.base import Verdict
from catalogfill_widgets.teaching.exercises.record import RealRecord
from catalogfill_widgets.teaching.work import Sheet, Topic, Try, Work

RELEASED = Path(__file__).parent / "files" / "catalogfill-work-7.json"


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def b_of(number):
    return cf.estimate_b(cf.exercise("b-value", number).catalog, 2.0).value


def work_of(number, name, *answers, exercise="b-value", record=None):
    """Every answer claims to have passed. None is a look at the truth."""
    task = cf.exercise(exercise, number, record)
    claim = Verdict(True, "")
    tries = (Try.giving_up(task) if x is None else Try.at(task, x, claim) for x in answers)
    sheet = Sheet(tuple(tries), catalog=record.name if record else "")
    return Work(number, name, {Topic(exercise, record.digest if record else ""): sheet})


def marked(files, *flags):
    for name, work in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(work if isinstance(work, bytes) else work.to_bytes())
    assert main(["mark", *files, "--out", "marks.csv", *flags]) == 0
    with Path("marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_answer_is_checked_again_and_the_slips_are_counted(capsys):
    *students, whole = marked(
        {
            "c.json": work_of(3, "=1+1", 0.2, None, b_of(3)),
            "a.json": work_of(1, "Zoë, B.", -b_of(1), 0.2, 0.25, b_of(1), 5),
            "b.json": work_of(2, "", b_of(1) * 2.303 * 9, 0.2),
        }
    )
    columns = "number", "name", "passed", "b-value", "b-value tries", "b-value slips"
    assert [[row[name] for name in columns] for row in students] == [
        ["1", "Zoë, B.", "1", "passed", "4", "minus sign; too low"],
        ["2", "", "0", "not passed", "2", "too high; too low"],
        ["3", "'=1+1", "0", "truth shown", "1", "too low"],
    ]
    assert whole["b-value"] == "1 of 3 passed"
    assert whole["b-value slips"] == "too low (3); minus sign (1); too high (1)"
    assert "Slips: too low (3)" in capsys.readouterr().out


def test_a_damaged_doubled_or_edited_file_gets_a_line_and_stops_nothing(capsys):
    early = work_of(1, "Ann", 0.2)
    good = work_of(4, "Di", 0.2).to_bytes()
    rows = marked(
        {
            "cut.json": good[:-40],
            "empty.json": b"",
            "notebook.ipynb": b'{"cells": []}',
            "photo.png": b"\x89PNG\xff\xfe",
            "later.json": good.replace(b'"version": 1', b'"version": 2'),
            "edited.json": good.replace(b"[0.2]", f"[{b_of(4)}]".encode()),
            "ann.json": early,
            "ann (1).json": early.merged(work_of(1, "ann", b_of(1))),
            "bo.json": work_of(2, "Bo", b_of(2)),
            "cy.json": work_of(2, "Cy", 0.2),
        }
    )
    notes = {row["file"]: row["note"] for row in rows}
    phrases = {
        "cut.json": "damaged",
        "empty.json": "damaged",
        "notebook.ipynb": "is not a file from",
        "photo.png": "is not a file from",
        "later.json": "later version",
        "edited.json": "was edited",
        "ann.json; ann (1).json": "Handed in 2 times",
        "bo.json": "also in cy.json",
        "cy.json": "also in bo.json",
    }
    printed = capsys.readouterr().out
    assert all(phrase in notes[file] and notes[file] in printed for file, phrase in phrases.items())
    assert [(row["passed"], row["b-value tries"]) for row in rows[:3]] == [
        ("1", "2"),
        ("1", "1"),
        ("0", "1"),
    ]


def test_a_copied_file_with_another_number_is_not_marked():
    copied = Work(2, "Bo", work_of(1, "Ann", b_of(1)).sheets)
    row, _ = marked({"bo.json": copied})
    assert (row["b-value"], row["passed"]) == ("not marked", "0")
    assert "another catalog" in row["note"]


def test_a_real_exercise_is_marked_on_the_same_catalog_alone():
    cf.write_catalog(cf.example("sequence", seed=1).observed, "quakes.csv")
    files = {}
    for number, record in enumerate(map(RealRecord.of, ["quakes.csv", "sequence"])):
        task = cf.exercise("polygon", number, record)
        region = cf.find_completeness(task.catalog, task.mc).to_polygon(task.catalog, task.mc)
        files[f"{number}.json"] = work_of(number, "", region, exercise="polygon", record=record)
    from_file, from_example, _ = marked(files)
    assert from_example["polygon (sequence)"] == "passed"
    assert from_file["passed"] == "0" and "--catalog" in from_file["note"]
    assert marked(files, "--catalog", "quakes.csv")[0]["passed"] == "1"


def test_a_folder_is_searched_and_the_table_may_go_to_standard_output(capsysbinary):
    marked({"class/a.json": work_of(1, "Ann", b_of(1))})
    capsysbinary.readouterr()
    assert main(["mark", "class", "gone.json"]) == 0
    printed = capsysbinary.readouterr()
    rows = list(csv.DictReader(io.StringIO(printed.out.decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == ["Ann", "", "Whole class"]
    assert b"gone.json: The file cannot be read" in printed.err
    assert main(["mark", "gone.json"]) == main(["mark", "class", "--out", "class/a.json"]) == 1


def test_a_file_of_the_first_version_still_opens():
    work = Work.from_bytes(RELEASED.read_bytes())
    assert (work.number, work.is_edited) == (7, False)
    assert work.sheet(Topic("b-value")).outcome == "passed at try 2"
    assert work.sheet(Topic("polygon")).draft.region


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


@given(st.data(), st.sampled_from([None, "x", -1, 1e400, 10**400, [], [[]], {"a": 1}]))
def test_any_change_to_a_file_is_refused_or_noticed(data, junk):
    content = before = json.loads(RELEASED.read_bytes())
    *path, last = data.draw(st.sampled_from(list(places(content))))
    for key in path:
        before = before[key]
    is_change, before[last] = before[last] != junk, junk
    try:
        assert Work.from_bytes(json.dumps(content).encode()).is_edited == is_change
    except cf.CatalogError as error:
        assert str(error).startswith("is ")

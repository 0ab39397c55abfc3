"""Marking a class: every answer is checked again, on the exercise of the student's number."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ..errors import CatalogError
from ..examples.by_name import example_names
from ..progress import Progress, reporting
from .exercises.course import ALL_EXERCISES, REAL_EXERCISES, exercise
from .exercises.record import RealRecord
from .work import MOST_BYTES, Sheet, Topic, Work, fingerprint

PASSED, NOT_PASSED, TRUTH_SHOWN, NOT_MARKED = "passed", "not passed", "truth shown", "not marked"
_PARTS = "", " tries", " answer", " slips"


@dataclass(frozen=True)
class Mark:
    """How one exercise went, up to the pass or the look at the truth. ``answer`` is the last."""

    result: str
    tries: int = 0
    answer: str = ""
    slips: tuple[str, ...] = ()


@dataclass
class Row:
    """One student, or with no ``work``, a file that could not be read."""

    files: list[str]
    work: Work | None = None
    notes: list[str] = field(default_factory=list)
    marks: dict[Topic, Mark] = field(default_factory=dict)


@dataclass(frozen=True)
class ClassMarks:
    """The rows in order of number, and a heading for each exercise that anybody tried."""

    rows: list[Row]
    headings: dict[Topic, str]

    @property
    def students(self) -> list[Row]:
        return [row for row in self.rows if row.work]

    def tally(self, topic: Topic) -> tuple[int, list[tuple[str, int]]]:
        """How many passed, and how many made each slip, with the commonest first."""
        marks = [row.marks[topic] for row in self.rows if topic in row.marks]
        slips = Counter(slip for mark in marks for slip in mark.slips)
        return sum(mark.result == PASSED for mark in marks), slips.most_common()

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each student, and a last one for the whole class."""
        whole: dict[str, object] = {"name": "Whole class"}
        for topic, heading in self.headings.items():
            passed, slips = self.tally(topic)
            whole[heading] = f"{passed} of {len(self.students)} passed"
            whole[f"{heading} slips"] = "; ".join(f"{slip} ({count})" for slip, count in slips)
        parts = [heading + part for heading in self.headings.values() for part in _PARTS]
        columns = ["number", "name", "passed", "note", *parts, "file"]
        rows = *map(self._cells, self.rows), whole
        return pd.DataFrame([dict.fromkeys(columns, "") | row for row in rows], dtype=object)

    def _cells(self, row: Row) -> dict[str, object]:
        cells: dict[str, object] = {"note": " ".join(row.notes), "file": "; ".join(row.files)}
        if row.work:
            passed = sum(mark.result == PASSED for mark in row.marks.values())
            cells |= {"number": row.work.number, "name": row.work.name, "passed": passed}
        for topic, mark in row.marks.items():
            values = mark.result, mark.tries, mark.answer, "; ".join(mark.slips)
            cells |= {
                self.headings[topic] + part: v for part, v in zip(_PARTS, values, strict=True)
            }
        return cells


def mark_class(
    paths: Iterable[Path], records: Sequence[RealRecord] = (), progress: Progress = False
) -> ClassMarks:
    """Mark the files that a class handed in. A fault in one is noted in its row.

    ``records`` are the real sequences that were set. One of the examples is found by its name.
    """
    rows = _without_doubles([_read(path) for path in paths])
    names = {
        topic: sheet.catalog
        for row in rows
        for topic, sheet in (row.work.sheets if row.work else {}).items()
        if sheet.tries
    }
    known = {record.digest: record for record in records}
    wanted = {name for topic, name in names.items() if topic.record and topic.record not in known}
    known |= {record.digest: record for record in _examples(wanted)}
    with reporting(progress, "Marking") as report:
        for done, row in enumerate(rows):
            report(done, len(rows))
            _mark(row, known)
    return ClassMarks(rows, _headings(names))


def _read(path: Path) -> Row:
    try:
        with path.open("rb") as file:
            work = Work.from_bytes(file.read(MOST_BYTES + 1))
    except OSError as error:
        return Row([str(path)], notes=[f"The file cannot be read: {error.strerror}."])
    except CatalogError as error:
        return Row([str(path)], notes=[f"The file {error}"])
    edited = "The file was edited after it was saved, so its answers and tries are in doubt."
    return Row([str(path)], work, [edited] * work.is_edited)


def _without_doubles(rows: list[Row]) -> list[Row]:
    """One student's files become one row. Two students with one number keep a row each."""
    by_number: dict[int, list[Row]] = {}
    for row in rows:
        if row.work is None:
            continue
        others = by_number.setdefault(row.work.number, [])
        for other in others:
            if other.work and _is_one_student(other.work, row.work):
                other.work = other.work.merged(row.work)
                other.files += row.files
                break
        else:
            others.append(row)
    for number, sharing in by_number.items():
        for row in sharing:
            if len(row.files) > 1:
                row.notes.append(f"Handed in {len(row.files)} times, and marked as one.")
            if elsewhere := [other.files[0] for other in sharing if other is not row]:
                row.notes.append(f"Number {number} is also in {', '.join(elsewhere)}.")
    students = [row for number in sorted(by_number) for row in by_number[number]]
    return students + [row for row in rows if row.work is None]


def _is_one_student(first: Work, second: Work) -> bool:
    """By name. Where one has none, by a try that both files hold."""
    if first.is_edited or second.is_edited:
        return False
    names = [work.name.strip().casefold() for work in (first, second)]
    if all(names):
        return names[0] == names[1]
    return first == second or any(
        attempt in second.sheet(topic).tries
        for topic, sheet in first.sheets.items()
        for attempt in sheet.tries
    )


def _examples(names: set[str]) -> Iterator[RealRecord]:
    for name in sorted(names & {*example_names()}):
        try:
            yield RealRecord.of(name)
        except CatalogError:
            continue  # Each row that needs it then says so.


def _mark(row: Row, records: dict[str, RealRecord]) -> None:
    if row.work is None:
        return
    for topic, sheet in row.work.sheets.items():
        if not sheet.tries:
            continue
        try:
            row.marks[topic] = _checked_again(row.work.number, topic, sheet, records)
        except CatalogError as error:
            row.marks[topic] = Mark(NOT_MARKED)
            row.notes += [str(error)] * (str(error) not in row.notes)


def _checked_again(number: int, topic: Topic, sheet: Sheet, records: dict[str, RealRecord]) -> Mark:
    if topic.record and topic.record not in records:
        raise CatalogError(
            f"The exercises on {sheet.catalog!r} are not marked. Give the very catalog that the "
            "student had, with --catalog."
        )
    task = exercise(topic.name, number, records.get(topic.record))
    tries = [attempt for attempt in sheet.tries if attempt.setting == fingerprint(task)]
    if not tries:
        raise CatalogError(
            "An exercise is not marked, since the student had another catalog than this number "
            "gives here. Mark with the versions of the package and of NumPy that the class used."
        )
    result, count, answer, slips = NOT_PASSED, 0, "", {}
    for attempt in tries:
        if attempt.answer is None:
            result = TRUTH_SHOWN
            break
        verdict, count = task.check(attempt.answer_to(task)), count + 1
        answer = "; ".join(f"{value:g}" for value in attempt.answer) if task.unknowns else "polygon"
        if verdict:
            result = PASSED
            break
        slips[verdict.slip] = True
    return Mark(result, count, answer, tuple(slips))


def _headings(names: dict[Topic, str]) -> dict[Topic, str]:
    """In the order of the course. Two records of one name are told apart by their digests."""
    headings = {Topic(name): name for name in ALL_EXERCISES if Topic(name) in names}
    records = {topic.record: name for topic, name in names.items() if topic.record}
    for digest, name in records.items():
        label = name if list(records.values()).count(name) == 1 else f"{name} {digest[:4]}"
        topics = (Topic(each, digest) for each in REAL_EXERCISES)
        headings |= {topic: f"{topic.name} ({label})" for topic in topics if topic in names}
    return headings

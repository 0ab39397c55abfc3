"""``catalogfill mark``: the table of a class, from the files that it handed in."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..errors import CatalogError
from ..io.atomic import atomic_write
from ..io.table_text import csv_text
from ..teaching.exercises.record import RealRecord
from ..teaching.marking import ClassMarks, mark_class
from ..wording import counted
from .console import say

_SLIPS_SHOWN = 3


def mark(arguments: Namespace) -> None:
    paths = list(_files(arguments.files))
    inputs = {path.resolve() for path in (*paths, *map(Path, arguments.catalog))}
    if arguments.out and Path(arguments.out).expanduser().resolve() in inputs:
        raise CatalogError("--out is one of the files to read. Give it another name.")
    records = [RealRecord.of(source) for source in arguments.catalog]
    marks = mark_class(paths, records, progress=sys.stderr.isatty())

    # Without --out the table goes to standard output, and must have it to itself.
    stream = sys.stdout if arguments.out else sys.stderr
    for row in marks.rows:
        for note in row.notes:
            say(f"{row.files[0]}: {note}", stream)
    if not marks.students:
        raise CatalogError('Nothing to mark. Give the files from the button "Download my work".')
    # The byte order mark tells a spreadsheet that the names are in UTF-8.
    table = csv_text(marks.to_dataframe()).encode("utf-8-sig")
    if arguments.out:
        with atomic_write(arguments.out) as file:
            file.write(table)
    else:
        sys.stdout.buffer.write(table)
        sys.stdout.flush()
    for line in _summary(marks):
        say(line, stream)


def _files(names: list[str]) -> Iterator[Path]:
    """A course's website often puts each student's file into a folder of its own."""
    for path in (Path(name).expanduser() for name in names):
        yield from sorted(path.rglob("*.json")) if path.is_dir() else [path]


def _summary(marks: ClassMarks) -> Iterator[str]:
    yield f"Marked {counted(len(marks.students), 'student')}."
    width = max(map(len, marks.headings.values()), default=0)
    for topic, heading in marks.headings.items():
        passed, slips = marks.tally(topic)
        commonest = ", ".join(f"{slip} ({count})" for slip, count in slips[:_SLIPS_SHOWN])
        yield f"{heading:<{width}} {passed:>3} passed." + f" Slips: {commonest}." * bool(slips)

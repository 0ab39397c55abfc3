"""Where a student's work is kept between one screen and the next."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Protocol

from ..errors import CatalogError
from ..io.atomic import atomic_write
from .exercises.base import Exercise, Verdict
from .work import LARGEST_NUMBER, Sheet, Topic, Try, Work

_FILE_NAME = re.compile(r"catalogfill-work-([0-9]+)\.json")


class Keeper(Protocol):
    def last_number(self) -> int:
        """The number whose work was kept last, or 0."""

    def load(self, number: int) -> Work:
        """The work of a number, which is blank if there is none."""

    def keep(self, work: Work) -> None:
        """Replace the work of its number."""

    def discard(self, number: int) -> None: ...


class FolderKeeper:
    """One file for each number. The notebooks of a folder share it, and it outlives a kernel."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def last_number(self) -> int:
        found = [
            (path.stat().st_mtime_ns, int(match[1]))
            for path in self._folder.glob("catalogfill-work-*.json")
            if (match := _FILE_NAME.fullmatch(path.name)) and path.is_file()
        ]
        return max((each for each in found if each[1] <= LARGEST_NUMBER), default=(0, 0))[1]

    def load(self, number: int) -> Work:
        path = self._path(number)
        if not path.exists():
            return Work(number)
        try:
            return unedited(path.read_bytes(), number)
        except (CatalogError, OSError) as error:
            fault = error if isinstance(error, CatalogError) else "cannot be read."
            raise CatalogError(f"{path.name} {fault} Rename or delete it.") from None

    def keep(self, work: Work) -> None:
        with atomic_write(self._path(work.number)) as file:
            file.write(work.to_bytes())

    def discard(self, number: int) -> None:
        self._path(number).unlink(missing_ok=True)

    def _path(self, number: int) -> Path:
        return self._folder / Work(number).file_name


def unedited(data: bytes, number: int | None = None) -> Work:
    """The work in a file. An edited one is refused, or saving it again would hide the edit."""
    work = Work.from_bytes(data)
    if work.is_edited:
        raise CatalogError("was edited after it was saved.")
    if number not in (None, work.number):
        raise CatalogError(f"holds the work of number {work.number}.")
    return work


class Logbook:
    """The work of one number, which is kept again at every change.

    Attributes
    ----------
    problem
        Why it is not being kept, if it is not. It then lasts as long as this object.
    """

    def __init__(self, keeper: Keeper, number: int) -> None:
        self._keeper = keeper
        self.work, self.problem = Work(number), ""
        self.refresh()

    def refresh(self) -> None:
        """Take in what another notebook has done under this number."""
        try:
            self.work, self.problem = self.work.merged(self._keeper.load(self.work.number)), ""
        except CatalogError as error:
            self.problem = str(error)

    def add(self, topic: Topic, sheet: Sheet) -> None:
        self.merge(Work(self.work.number, sheets={topic: sheet}))

    def merge(self, other: Work) -> None:
        self._change(lambda work: work.merged(other))

    def sign(self, name: str) -> None:
        self._change(lambda work: replace(work, name=name))

    def leave(self) -> None:
        """A number that was only typed in passing leaves no file."""
        self.refresh()
        if not self.problem and not self.work.sheets:
            with suppress(OSError):
                self._keeper.discard(self.work.number)

    def _change(self, change: Callable[[Work], Work]) -> None:
        self.refresh()
        self.work = change(self.work)
        try:
            # A file that could not be read is not overwritten.
            if not self.problem:
                self._keeper.keep(self.work)
        except CatalogError as error:
            self.problem = str(error)


class LoggedExercise:
    """An exercise whose checks count as tries. It has all the attributes of the exercise."""

    def __init__(
        self, exercise: Exercise, log: Callable[[Try, Verdict], None], number: int
    ) -> None:
        self._exercise, self._log, self._number = exercise, log, number

    def check(self, answer: Any) -> Verdict:
        verdict = self._exercise.check(answer)
        self._log(Try.at(self._exercise, answer, verdict), verdict)
        return verdict

    def reveal(self) -> str:
        truth = self._exercise.reveal()
        self._log(Try.giving_up(self._exercise), Verdict(False, truth))
        return truth

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._exercise, name)

    def __repr__(self) -> str:
        return f"For number {self._number}: {self._exercise!r}"

    def _repr_html_(self) -> str:
        title = f"{self.title}, for number {self._number}."
        return f"<p><b>{escape(title)}</b> {escape(self.question)}</p>"

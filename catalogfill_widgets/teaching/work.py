"""A student's answers and tries, and the file in which they are kept and handed in."""

import hashlib
import json
import time
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from ..completeness.boundary import Region
from ..errors import CatalogError, check_count, check_number
from .exercises.base import Exercise, Verdict
from .exercises.course import ALL_EXERCISES, REAL_EXERCISES

FORMAT, VERSION = "catalogfill work", 1
LARGEST_NUMBER = 10**12
#: Hundreds of polygons fit into this.
MOST_BYTES = 5_000_000


class Topic(NamedTuple):
    """An exercise by name, and the digest of the real record that it is set on, if it is."""

    name: str
    record: str = ""


@dataclass(frozen=True)
class Try:
    """One press of Check, or with no ``answer``, of Show the truth.

    Attributes
    ----------
    time
        Seconds since 1970.
    answer
        The numbers, or the vertices of each part of a region.
    passed
        What the student was told. Marking does not rely on it.
    setting
        The `fingerprint` of the exercise.
    """

    time: float
    answer: list[Any] | None
    passed: bool
    setting: int

    @classmethod
    def at(cls, task: Exercise, answer: Any, verdict: Verdict) -> "Try":
        values = task.read(answer)
        written = values if task.unknowns else vertices_of(values[0])
        return cls(time.time(), written, verdict.passed, fingerprint(task))

    @classmethod
    def giving_up(cls, task: Exercise) -> "Try":
        return cls(time.time(), None, False, fingerprint(task))

    def answer_to(self, task: Exercise) -> Any:
        """The answer, as the exercise's check takes it."""
        return self.answer if task.unknowns else Region.from_parts(self.answer or [])


@dataclass(frozen=True)
class Draft:
    """What is typed, slid and drawn on an exercise's screen, checked or not."""

    time: float = 0.0
    typed: list[str] = field(default_factory=list)
    sliders: list[float] = field(default_factory=list)
    region: list[Any] | None = None
    corners: list[list[int]] | None = None


@dataclass(frozen=True)
class Sheet:
    """All that was done on one exercise. ``catalog`` is the name of its real record."""

    tries: tuple[Try, ...] = ()
    draft: Draft = field(default_factory=Draft)
    catalog: str = ""

    @property
    def outcome(self) -> str:
        """Whichever came first, a pass or a look at the truth."""
        for count, attempt in enumerate(self.tries, 1):
            if attempt.passed or attempt.answer is None:
                return f"passed at try {count}" if attempt.passed else "truth shown"
        return "not passed" if self.tries else "to do"

    def merged(self, other: "Sheet") -> "Sheet":
        tries = {repr(attempt): attempt for attempt in (*self.tries, *other.tries)}
        return Sheet(
            tuple(sorted(tries.values(), key=lambda attempt: attempt.time)),
            max(other.draft, self.draft, key=lambda draft: draft.time),
            self.catalog or other.catalog,
        )


@dataclass(frozen=True)
class Work:
    """All that one student has done. ``is_edited`` says that its file failed the checksum."""

    number: int
    name: str = ""
    sheets: Mapping[Topic, Sheet] = field(default_factory=dict)
    is_edited: bool = False

    @property
    def file_name(self) -> str:
        return f"catalogfill-work-{self.number}.json"

    def sheet(self, topic: Topic) -> Sheet:
        return self.sheets.get(topic, Sheet())

    def merged(self, other: "Work") -> "Work":
        """The tries of both, the later of two drafts, and the other's name if it has one."""
        sheets = {topic: self.sheet(topic).merged(sheet) for topic, sheet in other.sheets.items()}
        return replace(self, name=other.name or self.name, sheets={**self.sheets, **sheets})

    def to_bytes(self) -> bytes:
        exercises = [
            {"exercise": topic.name, "record": topic.record, **asdict(sheet)}
            for topic, sheet in self.sheets.items()
        ]
        content = {"format": FORMAT, "version": VERSION, "number": self.number, "name": self.name}
        content["exercises"] = exercises
        return json.dumps(content | {"checksum": _checksum(content)}).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Work":
        """Read a file. The message of a refusal continues a sentence that begins with its name."""
        content = _content(data)
        try:
            number = check_count("number", content["number"], least=0)
            if number > LARGEST_NUMBER:
                raise ValueError(number)
            sheets = dict(map(_sheet, content["exercises"]))
            is_edited = content.pop("checksum", None) != _checksum(content)
            return cls(number, _of_type(content["name"], str), sheets, is_edited)
        except (LookupError, TypeError, ValueError, OverflowError):
            raise CatalogError("is damaged: a part of it is missing or changed.") from None


def vertices_of(region: Region) -> list[Any]:
    return [part.tolist() for part in region.parts]


def fingerprint(task: Exercise) -> int:
    """It changes if a version of the package, or of NumPy, sets the exercise differently."""
    return zlib.crc32(f"{len(task.catalog)} {task.catalog.magnitude.sum():.1f}".encode())


def _checksum(content: dict[str, Any]) -> str:
    """It shows an edit by hand. It is no signature: whoever reads this can work it out."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def _content(data: bytes) -> dict[str, Any]:
    try:
        content = json.loads(data) if len(data) <= MOST_BYTES else None
    except (ValueError, RecursionError):
        if not data.strip() or FORMAT.encode() in data:
            raise CatalogError("is damaged: it is cut short or garbled.") from None
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise CatalogError('is not a file from the button "Download my work".')
    if content.get("version") != VERSION:
        raise CatalogError("is from a later version of catalogfill_widgets. Upgrade to read it.")
    return content


def _sheet(entry: dict[str, Any]) -> tuple[Topic, Sheet]:
    topic = Topic(entry["exercise"], _of_type(entry["record"], str))
    kind = (REAL_EXERCISES if topic.record else ALL_EXERCISES)[topic.name]
    tries = tuple(
        Try(
            check_number("time", each["time"]),
            _answer(each["answer"], len(kind.unknowns)),
            _of_type(each["passed"], bool),
            _of_type(each["setting"], int),
        )
        for each in entry["tries"]
    )
    saved = entry["draft"]
    draft = Draft(
        check_number("time", saved["time"]),
        [_of_type(text, str) for text in saved["typed"]],
        [check_number("slider", value) for value in saved["sliders"]],
        _answer(saved["region"], 0),
        saved["corners"] and [[_of_type(n, int) for n in part] for part in saved["corners"]],
    )
    return topic, Sheet(tries, draft, _of_type(entry["catalog"], str))


def _answer(written: Any, unknowns: int) -> list[Any] | None:
    if written is None:
        return None
    if not unknowns:
        return vertices_of(Region.from_parts(_of_type(written, list)))
    if len(_of_type(written, list)) != unknowns:
        raise ValueError(written)
    return [check_number("answer", value) for value in written]


def _of_type(value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise TypeError(value)
    return value

"""What every exercise has: a question, a catalog, a check, and a worked answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...catalog import Catalog
from ...errors import CatalogError, check_number, muted_warnings

#: An answer may be this many standard errors from the truth.
STANDARD_ERRORS = 3.0


class Slip(NamedTuple):
    """What is wrong with an answer: a few words for the teacher's table, and a hint."""

    label: str
    hint: str


def slip(label: str, advice: str) -> Slip:
    """A slip whose hint begins with its label."""
    return Slip(label, f"{label.capitalize()}. {advice}")


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether an answer passed. A pass tells the truth. A failure names the ``slip``, and hints."""

    passed: bool
    message: str
    slip: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'Right' if self.passed else 'Not yet'}. {self.message}"


class Exercise(ABC):
    """A question about a catalog. A subclass makes both from a student's number.

    Attributes
    ----------
    title, question
        What is asked.
    unknowns
        The names of the numbers that make up an answer. There are none where it is a region.
    catalog, mc
        What the network recorded, and the lowest magnitude in it.
    """

    title: ClassVar[str]
    unknowns: ClassVar[tuple[str, ...]]
    question: str
    catalog: Catalog
    mc: float = 2.0
    #: An answer is the worked one if it is within this share of it, plus this amount.
    _agreement: ClassVar[tuple[float, float]] = 0.05, 0.0
    _unlucky = "Your work is sound, though on this catalog it lands some way from the truth."

    def check(self, answer: Any) -> Verdict:
        """Score an answer against the hidden truth, allowing for sampling error.

        An answer also passes if it agrees with sound work on this catalog, so that an unlucky
        sample fails nobody.
        """
        values = self.read(answer)
        with muted_warnings():
            fault = self._slip(*values)
            if fault is None:
                return Verdict(True, self.reveal())
            if any(self._agrees(values, worked) for worked in self._worked_answers):
                return Verdict(True, f"{self._unlucky} {self.reveal()}")
        return Verdict(False, fault.hint, fault.label)

    @abstractmethod
    def reveal(self) -> str:
        """The truth, and what to learn from it."""

    def read(self, answer: Any) -> list[Any]:
        """The numbers of an answer, or its one region. Anything else is refused."""
        values = list(answer) if isinstance(answer, tuple | list | np.ndarray) else [answer]
        if len(values) != len(self.unknowns):
            raise CatalogError(
                f"The answer is {' and '.join(self.unknowns)}, and nothing else, not {answer!r}."
            )
        return [check_number(*pair) for pair in zip(self.unknowns, values, strict=True)]

    @abstractmethod
    def _slip(self, *answer: Any) -> Slip | None:
        """What is wrong with an answer, or None if it is near enough to the truth."""

    @abstractmethod
    def _work(self) -> Iterator[Any]:
        """The answer of each worked solution, from what the student sees and nothing else."""

    @cached_property
    def _worked_answers(self) -> list[Any]:
        return list(self._work())

    def _agrees(self, values: list[Any], worked: Any) -> bool:
        share, amount = self._agreement
        return bool(np.allclose(values, worked, rtol=share, atol=amount))

    def __repr__(self) -> str:
        return f"{self.title}. {self.question}"

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(self.title)}.</b> {escape(self.question)}</p>"

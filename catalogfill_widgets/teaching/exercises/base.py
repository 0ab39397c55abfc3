"""What every exercise has: a question, a simple catalog, and a check."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import numpy as np

from ...catalog import Catalog
from ...completeness.helmstetter import Helmstetter
from ...errors import CatalogError, check_number, muted_warnings
from ...models.gutenberg_richter import GutenbergRichter
from ...models.omori.law import draw_lags, omori_integral

#: An answer may be this many standard errors from the truth: sound work fails 1 time in 370.
STANDARD_ERRORS = 3.0


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether an answer passed. A pass tells the truth; a failure only hints at it."""

    passed: bool
    message: str

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{'Right' if self.passed else 'Not yet'}. {self.message}"


class Exercise(ABC):
    """A question about a catalog. A subclass simulates both from its random generator.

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

    @abstractmethod
    def __init__(self, rng: np.random.Generator) -> None: ...

    def check(self, answer: Any) -> Verdict:
        """Score an answer against the hidden truth, allowing for sampling error."""
        with muted_warnings():
            hint = self._hint(*self._read(answer))
        return Verdict(hint is None, hint or self.reveal())

    @abstractmethod
    def reveal(self) -> str:
        """The truth, and what to learn from it."""

    @abstractmethod
    def _hint(self, *answer: Any) -> str | None:
        """What is wrong with an answer, or None if it passes."""

    def _read(self, answer: Any) -> list[Any]:
        values = list(answer) if isinstance(answer, tuple | list | np.ndarray) else [answer]
        if len(values) != len(self.unknowns):
            raise CatalogError(
                f"The answer is {' and '.join(self.unknowns)}, and nothing else, not {answer!r}."
            )
        return [check_number(*pair) for pair in zip(self.unknowns, values, strict=True)]

    def __repr__(self) -> str:
        return f"{self.title}. {self.question}"

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(self.title)}.</b> {escape(self.question)}</p>"


def away_from(usual: float, least: float, most: float, rng: np.random.Generator) -> float:
    """A true value on either side of the textbook one, so that the textbook is no answer."""
    return round(float(usual + rng.choice([-1, 1]) * rng.uniform(least, most)), 2)


NAME = "Simulated exercise"
DAYS = 365.0
STEP = 0.1
_OMORI_C = 0.005
# Båth's law, roughly.
_MAINSHOCK_LEAD = 1.0


def steady_catalog(count: int, least: float, b_value: float, rng: np.random.Generator) -> Catalog:
    """A year of unclustered events of magnitude ``least`` or more."""
    magnitudes = GutenbergRichter(least, b_value, None, STEP).draw(count, rng)
    times = rng.uniform(0, DAYS, count)
    return Catalog(times, magnitudes, start=0, end=DAYS, magnitude_step=STEP, name=NAME)


@dataclass(frozen=True)
class Aftershocks:
    """A mainshock on day 0, and about ``count`` aftershocks in a year that trigger no others.

    Their rate falls as (t + c)^−p, and their b-value is 1.
    """

    magnitude: float
    count: float
    p: float
    mc: float

    @classmethod
    def random(cls, mc: float, rng: np.random.Generator, p: float | None = None) -> "Aftershocks":
        magnitude, count = round(rng.uniform(6.8, 7.5), 1), rng.uniform(12_000, 24_000)
        return cls(magnitude, count, rng.uniform(1.02, 1.12) if p is None else p, mc)

    @property
    def magnitudes(self) -> GutenbergRichter:
        return GutenbergRichter(self.mc, 1.0, self.magnitude - _MAINSHOCK_LEAD, STEP)

    def expected(self, start: float, end: float, least: float) -> float:
        """The mean number of magnitude ``least`` or more, well below the largest, in some days."""
        part, whole = omori_integral([start, 0], [end, DAYS], _OMORI_C, self.p)
        return float(self.count * 10 ** (self.mc - least) * part / whole)

    def gap(self, days: float, h: float = 0.75) -> Helmstetter:
        """The G and H curve that comes down to ``mc`` after so many days."""
        g = self.magnitude - self.mc - h * np.log10(days)
        return Helmstetter([(0.0, self.magnitude)], round(g, 2), h, floor=self.mc)

    def simulate(self, rng: np.random.Generator) -> Catalog:
        count = rng.poisson(self.count)
        lags = draw_lags(np.zeros(count), np.full(count, DAYS), _OMORI_C, self.p, rng)
        return Catalog(
            np.r_[0.0, lags],
            np.r_[self.magnitude, self.magnitudes.draw(count, rng)],
            start=0,
            end=DAYS,
            magnitude_step=STEP,
            name=NAME,
        )

"""The errors and warnings that users see."""

import inspect
import math
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_muted: ContextVar[bool] = ContextVar("muted", default=False)
_NOT_THE_USERS = (__package__, "contextlib", "functools")


class Advice(str):
    """The text of a warning or an error: what was found, then the way out.

    As a string it speaks to a programmer. The panels show ``on_screen`` instead, which names
    controls and not arguments, and a ``button`` that makes ``changes`` to the study.
    ``other_buttons`` holds the changes of further ones by their labels. Where a program needs
    the finding itself, it has a code ``kind`` and plain ``values``.
    """

    finding: str
    way_out: str
    on_screen: str
    button: str
    changes: Mapping[str, Any]
    other_buttons: Mapping[str, Mapping[str, Any]]
    kind: str
    values: Mapping[str, Any]

    def __new__(
        cls,
        finding: str,
        way_out: str = "",
        *,
        on_screen: str | None = None,
        button: str = "",
        changes: Mapping[str, Any] | None = None,
        other_buttons: Mapping[str, Mapping[str, Any]] | None = None,
        kind: str = "",
        values: Mapping[str, Any] | None = None,
    ) -> "Advice":
        advice = super().__new__(cls, f"{finding} {way_out}".strip())
        advice.finding, advice.way_out = finding, way_out
        advice.on_screen = str(advice) if on_screen is None else on_screen
        advice.button, advice.changes = button, dict(changes or {})
        advice.other_buttons = dict(other_buttons or {})
        advice.kind, advice.values = kind, dict(values or {})
        return advice

    @classmethod
    def of(cls, message: "str | Exception") -> "Advice":
        """The advice in a warning or an error, which may be a plain sentence."""
        text = message.args[0] if isinstance(message, Exception) and message.args else message
        return text if isinstance(text, cls) else cls(str(message))

    def about(self, subject: str) -> "Advice":
        """The same, headed by what it concerns."""
        return Advice(
            f"{subject}: {self.finding}",
            self.way_out,
            on_screen=f"{subject}: {self.on_screen}",
            button=self.button,
            changes=self.changes,
            other_buttons=self.other_buttons,
            kind=self.kind,
            values=self.values,
        )


def with_automatic_mc(finding: str, way_out: str) -> Advice:
    """Advice about a cutoff that cannot work, with a button that has it estimated again."""
    return Advice(finding, way_out, button="Automatic Mc", changes={"mc": None})


class CatalogError(ValueError):
    """A problem with the user's input. The message names the cause and the way out."""


class CatalogWarning(UserWarning):
    """A result that was computed but should be doubted."""


def warn_all(messages: Collection[str]) -> tuple[str, ...]:
    """Issue each message as a warning, and return them all for the result to keep."""
    if not _muted.get():
        for message in messages:
            warnings.warn(message, CatalogWarning, stacklevel=_callers_level())
    return tuple(messages)


def _callers_level() -> int:
    """How far up the stack the user's own line is, past our functions and their decorators."""
    level, frame = 0, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_USERS:
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def muted_warnings() -> Iterator[None]:
    """Keep warnings on the results only. Unlike ``catch_warnings``, this is safe in threads."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def check_choice(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a value that is not one of the choices."""
    if not any(
        value is choice or (isinstance(value, str) and value == choice) for choice in choices
    ):
        listed = ", ".join(repr(choice) for choice in choices)
        raise CatalogError(f"{name}={value!r} is not known. Choose from {listed}.")


def check_number(
    name: str, value: Any, *, above: float = -math.inf, below: float = math.inf
) -> float:
    """Return the value as a finite float strictly between the bounds."""
    try:
        # NumPy's and ObsPy's times would pass for huge numbers.
        is_time = isinstance(value, np.datetime64 | np.timedelta64) or hasattr(value, "datetime")
        number = math.nan if is_time else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not above < number < below:
        bounds = [f" above {above:g}"] * (above > -math.inf)
        bounds += [f" below {below:g}"] * (below < math.inf)
        raise CatalogError(f"{name} must be a finite number{' and'.join(bounds)}, not {value!r}.")
    return number


def check_seed(seed: Any) -> np.random.Generator:
    """Return the generator for a user's seed."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise CatalogError(
            f"seed must be a whole number from 0 up, a NumPy generator or None, not {seed!r}."
        ) from None


def check_count(name: str, value: Any, *, least: int = 1) -> int:
    """Return the value as a whole number no smaller than ``least``."""
    number = check_number(name, value)
    if number != int(number) or number < least:
        raise CatalogError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(number)

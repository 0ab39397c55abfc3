"""Values as a script would write them."""

from collections.abc import Iterable
from typing import Any


def code_pairs(rows: Iterable[list[float]]) -> str:
    return "[\n" + "".join(f"    {tuple(row)!r},\n" for row in rows) + "]"


def code_arguments(**values: Any) -> str:
    return "".join(f", {name}={value!r}" for name, value in values.items() if value is not None)

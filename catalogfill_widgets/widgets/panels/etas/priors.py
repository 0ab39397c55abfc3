"""The drawer in which ETAS parameters are given priors, or held."""

import re
from typing import Any

from ....errors import CatalogError
from ....models.fitting.search_space import SYMBOLS
from ....study.snapshot import Snapshot
from ... import elements as el
from ...card import styled
from ...inputs import Choice, More, text_box
from ...panel import Panel

_SETS = {"weak": "weak", "ETAS.inlabru's": "inlabru"}
_HINT = "Type a range that you are 90% sure of, such as 1.8 to 2.4, or one value to hold."


class PriorsDrawer(More):
    """One box for each parameter: empty, a prior range, or a value at which it is held."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._shown = dict.fromkeys(SYMBOLS, "")
        self.set = Choice("Priors", "The priors of the parameters", _SETS, self._choose)
        self.boxes = {name: text_box(symbol, _HINT, "free") for name, symbol in SYMBOLS.items()}
        for name, box in self.boxes.items():
            box.continuous_update = False
            box.observe(lambda change, name=name: self._report(name, change.new), "value")
        hint = styled(
            el.HTML(f"{_HINT} A held value applies to the other ETAS views too."), "cf-note"
        )
        super().__init__(
            self.set, hint, *self.boxes.values(), label="Priors and held values", leftward=True
        )
        self._following = panel.watch(self._follow, lane="choices")

    def _choose(self, priors: str) -> None:
        if priors in _SETS.values():
            self._panel.attempt(self._panel.study.update, etas_priors=priors)

    def _report(self, name: str, text: str) -> None:
        if text != self._shown[name]:
            self._panel.attempt(self._apply, name, text)
            self._following.refresh()

    def _apply(self, name: str, text: str) -> None:
        study, numbers = self._panel.study, _numbers(name, text)
        priors = study.given("etas_priors")
        ranges = _without(priors, name) | ({name: numbers} if len(numbers) == 2 else {})
        held = _without(study.given("etas_fixed"), name) | (
            {name: numbers[0]} if len(numbers) == 1 else {}
        )
        is_named_set = isinstance(priors, str) and not ranges
        study.update(etas_priors=priors if is_named_set else ranges, etas_fixed=held or None)

    def _follow(self, snapshot: Snapshot) -> None:
        priors, held = snapshot.given("etas_priors"), snapshot.given("etas_fixed") or {}
        if isinstance(priors, str):
            self.set.show(priors, _SETS)
        else:
            self.set.show("own", _SETS | {"weak, but for those below": "own"})
        texts = {name: "{:g} to {:g}".format(*ends) for name, ends in _without(priors, "").items()}
        texts |= {name: f"{value:g}" for name, value in held.items()}
        for name, box in self.boxes.items():
            self._shown[name] = box.value = texts.get(name, "")


def _without(by_name: Any, name: str) -> dict[str, Any]:
    return (
        {key: by_name[key] for key in by_name if key != name} if isinstance(by_name, dict) else {}
    )


def _numbers(name: str, text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, re.split(r"to|–|(?<=\d)\s*-", text))) if text.strip() else ()
    except ValueError:
        numbers = None
    if numbers is None or len(numbers) > 2:
        raise CatalogError(f"{SYMBOLS[name]} cannot be “{text}”. {_HINT}")
    return numbers

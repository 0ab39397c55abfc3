"""The Exercise panel: a question, a worksheet to work at, an answer box and a Check button."""

from collections import Counter
from html import escape

import ipywidgets as w

from .... import palette
from ....errors import Advice, CatalogError, check_choice
from ....study.study import Study
from ....teaching.exercises.course import EXERCISES, exercise
from ...card import column, row, styled
from ...inputs import Choice, button, set_visible, text_box
from ...lifetime import close_all
from ...panel import Panel
from .gaps import CurveWorksheet, PolygonWorksheet
from .magnitudes import CountWorksheet, McWorksheet, SlopeWorksheet
from .rates import AlphaWorksheet, DecayWorksheet, ForecastWorksheet
from .tools import Worksheet

_WORKSHEETS: dict[str, type[Worksheet]] = {
    "b-value": SlopeWorksheet,
    "mc": McWorksheet,
    "missing": CountWorksheet,
    "curve": CurveWorksheet,
    "polygon": PolygonWorksheet,
    "decay": DecayWorksheet,
    "alpha": AlphaWorksheet,
    "forecast": ForecastWorksheet,
}
_MOST_UNKNOWNS = max(len(kind.unknowns) for kind in EXERCISES.values())


class ExercisePanel(Panel):
    """The exercises, for a class that writes no code.

    Neither the truth nor the automatic answer is shown until the student has answered.

    Parameters
    ----------
    name, seed
        The exercise to open on, and the student's number, as in `exercise`. Both can be changed
        on the screen.
    reveal
        Whether a student who has tried may ask for the truth.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> panel = cf.ExercisePanel("polygon", seed=12)
    >>> panel.exercise.title
    'Draw the polygon'
    >>> panel.close()
    """

    def __init__(self, name: str = "b-value", seed: int = 0, *, reveal: bool = True) -> None:
        check_choice("name", name, EXERCISES)
        self.exercise = exercise(name, seed)
        # The study gets the recorded events alone, so it has no truth to give away.
        super().__init__(Study(self.exercise.catalog, mc=self.exercise.mc))
        self._may_reveal = reveal
        self._tries: Counter[tuple[int, str]] = Counter()
        self._outcomes: dict[tuple[int, str], str] = {}

        titles = {f"{n}. {kind.title}": key for n, (key, kind) in enumerate(EXERCISES.items(), 1)}
        self.name = Choice("Exercise", "Which exercise", titles, lambda _: self._turn())
        self.name.show(name)
        tooltip = "Each number gives other catalogs, with other answers"
        self.seed = w.BoundedIntText(seed, max=max(seed, 10**12), tooltip=tooltip)
        self.seed.description = "Your number"
        self.seed.observe(lambda _: self._turn(), "value")
        self.boxes = [text_box("", "Your answer", "your answer") for _ in range(_MOST_UNKNOWNS)]
        check = button("Check", "Score your answer", self._check)
        check.button_style = "primary"
        self.give_up = button("Show the truth", "This exercise then does not count", self._reveal)
        self.question, self.verdict, self.progress = w.HTML(), w.HTML(), w.HTML()
        self.verdict.layout.min_height = "40px"
        self._slot = column()

        self._set_worksheet()
        self.lay_out(
            row(self.name, styled(self.seed, "cf-box"), self.progress),
            self.question,
            self._slot,
            styled(row(*self.boxes, check, self.give_up), "cf-submits"),
            self.verdict,
        )

    @property
    def desk(self) -> Worksheet:
        """The released name of ``worksheet``."""
        return self.worksheet

    @property
    def _key(self) -> tuple[int, str]:
        return self.seed.value, self.name.chosen

    def _turn(self) -> None:
        close_all(self.worksheet)
        self.exercise = exercise(self.name.chosen, self.seed.value)
        self.study.open(self.exercise.catalog, mc=self.exercise.mc)
        self.study.clear_history()
        self._set_worksheet()

    def _set_worksheet(self) -> None:
        self.worksheet = _WORKSHEETS[self.name.chosen](self.study, self.exercise)
        self._slot.children = [self.worksheet]
        self.question.value = _paragraph(escape(self.exercise.question))
        unknowns = self.exercise.unknowns
        for index, box in enumerate(self.boxes):
            box.value = ""
            box.description = unknowns[index] if index < len(unknowns) else ""
            set_visible(box, index < len(unknowns))
        self._say("", "", palette.MUTED)

    def _check(self) -> None:
        try:
            answer = [*map(_number, self.boxes[: len(self.exercise.unknowns)])] or self.study.region
            verdict = self.exercise.check(answer)
        except CatalogError as error:
            return self._say("", Advice.of(error).on_screen, palette.MUTED)
        self._tries[self._key] += 1
        if not verdict:
            return self._say("✗ Not yet.", verdict.message, palette.ALERT)
        self._outcomes.setdefault(self._key, f"passed at try {self._tries[self._key]}")
        return self._say("✓ Right.", verdict.message, palette.TRUE)

    def _reveal(self) -> None:
        self._outcomes.setdefault(self._key, "truth shown")
        self._say("", self.exercise.reveal(), palette.MUTED)

    def _say(self, heading: str, message: str, color: str) -> None:
        words = f'<b style="color:{color}">{heading}</b> {escape(message)}'
        style = f"border-left:3px solid {color};padding-left:8px"
        self.verdict.value = message and _paragraph(words, style)
        is_stuck = self._tries[self._key] > 0 and self._key not in self._outcomes
        set_visible(self.give_up, self._may_reveal and is_stuck)
        self._show_progress()

    def _show_progress(self) -> None:
        outcomes = [self._outcomes.get((self.seed.value, name), "to do") for name in EXERCISES]
        passed = [outcome.startswith("passed") for outcome in outcomes]
        marks = "".join(
            f'<span title="{number}: {outcome}">{"●" if is_passed else "○"}</span>'
            for number, (outcome, is_passed) in enumerate(zip(outcomes, passed, strict=True), 1)
        )
        self.progress.value = (
            f'<span style="color:{palette.TRUE};margin:0 6px 0 12px">{marks}</span>'
            f"{sum(passed)} of {len(passed)} passed"
        )

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self.worksheet.set_active(active)


def _number(box: w.Text) -> float:
    try:
        return float(box.value.replace("−", "-"))
    except ValueError:
        raise CatalogError(
            f"Type a number in the box for {box.description}, such as 1.25 or 4200, with no comma."
        ) from None


def _paragraph(html: str, style: str = "") -> str:
    return f'<p style="font-size:13.5px;margin:6px 0;{style}">{html}</p>'

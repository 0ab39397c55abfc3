"""The Exercise panel: a question, a worksheet, a Check button, and the work to hand in."""

import time
from functools import partial
from html import escape
from io import BytesIO
from pathlib import Path
from typing import Any

from .... import palette
from ....errors import Advice, CatalogError, check_choice, check_count, check_number
from ....study.study import Study
from ....teaching.exercises.base import Verdict
from ....teaching.exercises.course import ALL_EXERCISES, EXERCISES, REAL_EXERCISES, exercise
from ....teaching.exercises.record import RealRecord
from ....teaching.keeping import FolderKeeper, Keeper, Logbook, LoggedExercise, unedited
from ....teaching.work import LARGEST_NUMBER, Draft, Sheet, Topic, Try
from ... import elements as el
from ...card import column, row, styled
from ...controls.transfer import Download, Upload
from ...host import is_voila
from ...inputs import Choice, button, set_visible, text_box
from ...lifetime import close_all, making_parts
from ...panel import Panel
from ...still import KEPT
from .gaps import CurveWorksheet, PolygonWorksheet
from .in_python import PythonWorksheet
from .keeper import BrowserKeeper
from .magnitudes import CountWorksheet, McWorksheet, OutageWorksheet, SlopeWorksheet
from .progress import progress_html, tries_html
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
_REAL_WORKSHEETS = _WORKSHEETS | {"missing": OutageWorksheet}
_MOST_UNKNOWNS = max(len(kind.unknowns) for kind in ALL_EXERCISES.values())
_STYLE = Path(__file__).with_name("exercise.css").read_text(encoding="utf-8")
_NUMBER_TIP = "The number that your teacher gave you. Each has other catalogs and other answers."


class ExercisePanel(Panel):
    """The exercises, with the student's work kept and ready to hand in.

    Neither the truth nor the automatic answer is shown until the student has answered. Answers,
    polygons and tries are kept in ``catalogfill-work-NUMBER.json`` in the working folder, or
    under ``catalogfill app`` in the browser. ``catalogfill mark`` marks such files.

    Parameters
    ----------
    name, seed
        The exercise to open on, and the student's number, as in `exercise`. Both can be changed
        on the screen. By default the first exercise, and the number that was used last, or 0.
    reveal
        Whether a student who has tried may ask for the truth.
    catalog
        A real catalog, as in `exercise`. The panel then holds the four exercises on it.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> panel = cf.ExercisePanel("polygon", seed=12)
    >>> panel.exercise.title
    'Draw the polygon'
    >>> panel.close()
    """

    def __init__(
        self,
        name: str | None = None,
        seed: int | None = None,
        *,
        reveal: bool = True,
        catalog: Any = None,
    ) -> None:
        self._record = None if catalog is None else RealRecord.of(catalog)
        simulated = EXERCISES if is_voila() else ALL_EXERCISES
        self._course = REAL_EXERCISES if self._record else simulated
        name = next(iter(self._course)) if name is None else name
        check_choice("name", name, self._course)
        folder = FolderKeeper(Path.cwd())
        self._follows_browser = seed is None and is_voila()
        if seed is None:
            seed = 0 if is_voila() else folder.last_number()
        check_number("seed", check_count("seed", seed, least=0), below=LARGEST_NUMBER + 1)
        self.exercise = exercise(name, seed, self._record)
        # The study gets the recorded events alone, so it has no truth to give away.
        super().__init__(Study(self.exercise.catalog, **self._study_settings()))
        self._may_reveal = reveal
        in_browser = [BrowserKeeper(self._hear_from_browser)] if is_voila() else []
        self._keeper: Keeper = in_browser[0] if in_browser else folder
        self._book = Logbook(self._keeper, int(seed))
        self._is_filling_in = False

        titles = {
            f"{n}. {kind.title}": key for n, (key, kind) in enumerate(self._course.items(), 1)
        }
        self.name = Choice("Exercise", "Which exercise", titles, lambda _: self._turn())
        self.name.show(name)
        self.seed = el.BoundedIntText(
            int(seed), max=LARGEST_NUMBER, description="Your number", tooltip=_NUMBER_TIP
        )
        self.seed.observe(lambda _: self._change_number(), "value")
        self.student = text_box("Your name", "It goes into the file that you hand in", "")
        self.student.value = self._book.work.name
        self.student.observe(lambda _: self._sign(), "value")
        self.download = Download()
        hand_in = button("Download my work", "One file with all your answers", self._download)
        self.upload = Upload("Restore", "Carry on from a file that you downloaded", self._restore)
        self.boxes = [text_box("", "Your answer", "your answer") for _ in range(_MOST_UNKNOWNS)]
        for box in self.boxes:
            box.observe(lambda _: self._keep_draft(), "value")
        check = button("Check", "Score your answer", self._check)
        check.button_style = "primary"
        self.give_up = button("Show the truth", "This exercise then does not count", self._reveal)
        self.question, self.verdict, self.progress = (styled(el.HTML(), KEPT) for _ in range(3))
        self.tries, self.keeping = styled(el.HTML(), "cf-faint", KEPT), el.HTML()
        self.verdict.layout.min_height = "40px"
        self._slot = column()

        self._set_worksheet()
        unseen = el.HTML(f"<style>{_STYLE}</style>"), self.download, *in_browser
        who = styled(self.seed, "cf-box"), styled(self.student, "cf-name")
        self.lay_out(
            *(styled(part, "cf-style") for part in unseen),
            styled(row(*who, hand_in, self.upload, self.keeping), "cf-student"),
            row(self.name, styled(self.progress, "cf-progress")),
            self.question,
            self._slot,
            styled(row(*self.boxes, check, self.give_up, self.tries), "cf-submits"),
            self.verdict,
        )

    def task(self, name: str | None = None) -> LoggedExercise:
        """An exercise for the number on the screen, to work in Python. By default the open one.

        It is what `exercise` returns, but its ``check`` and ``reveal`` count as the buttons do.
        """
        name, number = self.name.chosen if name is None else name, self.seed.value
        is_open = name == self.name.chosen
        task = self.exercise if is_open else exercise(name, number, self._record)
        return LoggedExercise(task, partial(self._log, self._book, self._topic(name)), number)

    @property
    def desk(self) -> Worksheet:
        """The released name of ``worksheet``."""
        return self.worksheet

    def _topic(self, name: str) -> Topic:
        return Topic(name, self._record.digest if self._record else "")

    @property
    def _sheet(self) -> Sheet:
        return self._book.work.sheet(self._topic(self.name.chosen))

    def _study_settings(self) -> dict[str, Any]:
        return {"mc": self.exercise.mc, "method": "bepit", "whole_catalog": True}

    def _change_number(self) -> None:
        left, self._book = self._book, Logbook(self._keeper, self.seed.value)
        self._follows_browser = False
        # A name that was typed before the number goes with it.
        self._book.sign(self._book.work.name or ("" if left.work.sheets else left.work.name))
        left.leave()
        self._turn()

    def _sign(self) -> None:
        if not self._is_filling_in:
            self._book.sign(self.student.value)
            self._show_progress()

    def _hear_from_browser(self) -> None:
        before = self._sheet
        if self._follows_browser:
            self._follows_browser = False
            self.seed.value = self._keeper.last_number()
        self._book.refresh()
        if self._sheet != before:
            self._turn()
        self._show_progress()

    def _download(self) -> None:
        self._book.refresh()
        self.download.save(self._book.work.file_name, self._book.work.to_bytes())
        self._show_progress()

    def _restore(self, file: BytesIO) -> None:
        def take_in() -> None:
            try:
                work = unedited(file.getvalue())
            except CatalogError as error:
                raise CatalogError(f"{file.name} {error} Your work is as it was.") from None
            self.seed.value = work.number
            self._book.merge(work)
            self._turn()

        self.attempt(take_in)

    def _turn(self) -> None:
        close_all(self.worksheet)
        self._book.refresh()
        self.exercise = exercise(self.name.chosen, self.seed.value, self._record)
        self.study.open(self.exercise.catalog, **self._study_settings())
        self._set_worksheet()

    def _set_worksheet(self) -> None:
        kinds = _REAL_WORKSHEETS if self._record else _WORKSHEETS
        kind, draft = kinds.get(self.name.chosen, PythonWorksheet), self._sheet.draft
        with making_parts():
            self.worksheet = kind(self.study, self.exercise, draft, self._keep_draft)
        self.study.clear_history()
        self._slot.children = [self.worksheet]
        self.question.value = _paragraph(escape(self.exercise.question))
        unknowns = self.exercise.unknowns
        for index, box in enumerate(self.boxes):
            self._fill_in(box, draft.typed[index] if index < len(draft.typed) else "")
            box.description = unknowns[index] if index < len(unknowns) else ""
            set_visible(box, index < len(unknowns))
        self._say("", "", palette.MUTED)

    def _fill_in(self, box: el.TextBox, text: str) -> None:
        self._is_filling_in = True
        try:
            box.value = text
        finally:
            self._is_filling_in = False

    def _keep_draft(self) -> None:
        if not self._is_filling_in:
            typed = [box.value for box in self.boxes[: len(self.exercise.unknowns)]]
            draft = Draft(time.time(), typed, **self.worksheet.state())
            self._add(self._book, self._topic(self.name.chosen), draft=draft)

    def _add(self, book: Logbook, topic: Topic, **parts: Any) -> None:
        book.add(topic, Sheet(**parts, catalog=self._record.name if self._record else ""))
        self._show_progress()

    def _check(self) -> None:
        try:
            answer = [*map(_number, self.boxes[: len(self.exercise.unknowns)])] or self.study.region
            self.task().check(answer)
        except CatalogError as error:
            self._say("", Advice.of(error).on_screen, palette.MUTED)

    def _reveal(self) -> None:
        self.task().reveal()

    def _log(self, book: Logbook, topic: Topic, attempt: Try, verdict: Verdict) -> None:
        self._add(book, topic, tries=(attempt,))
        if self.comm is None or book is not self._book or topic.name != self.name.chosen:
            return
        if attempt.answer is None:
            self._say("", verdict.message, palette.MUTED)
        elif verdict:
            self._say("✓ Right.", verdict.message, palette.TRUE)
        else:
            self._say("✗ Not yet.", verdict.message, palette.ALERT)

    def _say(self, heading: str, message: str, color: str) -> None:
        words = f'<b style="color:{color}">{heading}</b> {escape(message)}'
        style = f"border-left:3px solid {color};padding-left:8px"
        self.verdict.value = message and _paragraph(words, style)
        self._show_progress()

    def _show_progress(self) -> None:
        if self.comm is None:
            return
        work, sheet = self._book.work, self._sheet
        self._fill_in(self.student, work.name)
        self.progress.value = progress_html([work.sheet(self._topic(n)) for n in self._course])
        self.tries.value = tries_html(sheet, bool(self.exercise.unknowns))
        set_visible(self.give_up, self._may_reveal and sheet.outcome == "not passed")
        if self._book.problem:
            note = f"Your work is not being kept, so download it. {self._book.problem}"
        else:
            note = "" if work.number else "Type your own number first."
        self.keeping.value = note and f'<p style="color:{palette.ALERT}">⚠ {escape(note)}</p>'
        self._still.refresh_soon()

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self.worksheet.set_active(active)


def _number(box: el.TextBox) -> float:
    try:
        return float(box.value.replace("−", "-"))
    except ValueError:
        raise CatalogError(
            f"Type a number in the box for {box.description}, such as 1.25 or 4200, with no comma."
        ) from None


def _paragraph(html: str, style: str = "") -> str:
    return f'<p style="font-size:13.5px;margin:6px 0;{style}">{html}</p>'

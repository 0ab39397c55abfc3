"""Opening a file, and asking the user whatever the file leaves open."""

from collections.abc import Callable
from functools import cache, partial
from io import BytesIO
from typing import Any
from zoneinfo import available_timezones

import ipywidgets as w

from ...errors import Advice, CatalogError
from ...io.read import preview_table
from ...io.table import ColumnError, Question
from ...study.file import is_study_file
from ...study.sources import CatalogFile
from .. import elements as el
from ..card import Text, row, styled
from ..inputs import Choice, More, button, is_visible, set_visible, text_box
from ..lifetime import close_all
from ..panel import Panel
from .transfer import Upload

_DATE_ORDERS = {"as detected": None, "day first": "DMY", "month first": "MDY", "year first": "YMD"}
_DECIMALS = {"as detected": None, "point": ".", "comma": ","}
# The chooser shows these and the roles that were guessed. The rest wait under "Other columns".
_USUAL_ROLES = ("time", "magnitude", "longitude", "latitude", "depth")


class Opener:
    """An ``upload`` button, and a ``drawer`` that opens when a file needs the user's help.

    It asks one question at a time. The column chooser is for when no question would settle it.
    """

    def __init__(self, panel: Panel, label: str) -> None:
        self._panel = panel
        self._source = CatalogFile(None)
        self._guess: dict[str, Any] = {}
        self.upload = Upload(label, "Open a catalog or a saved study, or drop one here", self.open)
        self.drawer = styled(el.VBox(), "cf-drawer")
        self._shut()
        self._catalog = panel.study.catalog
        panel.on_action(self._review)

    def _fill_drawer(self) -> None:
        """Most files need no help, so this waits for one that does."""
        self.problem, self.preview = Text(), styled(Text(), "cf-scroll")
        self.answers = row()
        self.roles: dict[str, Choice] = {}
        self._role_row, self._rare_roles = row(), More(label="Other columns")
        self.date_order = Choice("Dates", "The order in 03/04/2020", _DATE_ORDERS)
        self.decimal = Choice("Decimal mark", "The mark in 1,234", _DECIMALS)
        self.timezone = text_box("Time zone", "Of times that name none, such as Asia/Tokyo", "UTC")
        self.encoding = text_box("Encoding", "Such as cp1252 or shift_jis", "as detected")
        self.sheet = text_box("Sheet", "The sheet of a workbook", "as detected")
        settings = self.date_order, self.decimal, self.timezone, self.encoding, self.sheet
        self.chooser = el.VBox([self._role_row, row(*settings, self._rare_roles)])
        self._read_button = button("Read", "Read the file with these choices", self._read_again)
        self._by_hand = button("Choose the columns…", "Say how to read the file", self._choose)
        cancel = button("Cancel", "Keep the present catalog", self._shut)
        actions = row(self.answers, self._read_button, self._by_hand, cancel)
        self.drawer.children = self.problem, self.preview, self.chooser, actions

    def _review(self) -> None:
        """An error goes at the next action. A question stays until another catalog is opened."""
        before, self._catalog = self._catalog, self._panel.study.catalog
        if is_visible(self.drawer):
            is_asking = self.answers.children or is_visible(self.chooser)
            if before is not self._catalog or not is_asking:
                self._shut()

    def open(self, file: BytesIO | str) -> None:
        self.read(CatalogFile(file))

    def read(self, source: CatalogFile) -> None:
        """Open a file in the study, or else say what is needed."""
        try:
            self._panel.study.open(source)
        except (CatalogError, OSError) as error:
            advice = Advice.of(error)
            if isinstance(advice, Question):
                self.ask(advice, source)
                return
            is_choosing = self._source.file is source.file and is_visible(self.chooser)
            self._show(source, [advice])
            if isinstance(error, ColumnError) or is_choosing:
                self._choose()
        else:
            self._shut()

    def ask(self, question: Question, source: CatalogFile) -> None:
        """Offer each answer as a button, which reads the file again."""
        self._show(source, [])
        self.problem.say(question.on_screen)
        answer = partial(self.answer, source, question.argument)
        controls = [
            button(label, "Read the file this way", partial(answer, value))
            for label, value in question.choices.items()
        ]
        if question.argument == "timezone":
            controls.append(zone_box("Another zone", answer))
        elif question.argument == "encoding":
            controls.append(_open_choice("Another", "Such as cp1252 or shift_jis", [], answer))
        self.answers.children = controls

    def choose_columns(self, source: CatalogFile) -> None:
        """Show the first rows of a file that has opened, to say again what each column holds."""
        self._show(source, [])
        self.problem.say("Say what each column holds, and press Read.")
        self._choose()

    def answer(self, source: CatalogFile, argument: str, value: Any) -> None:
        """Read a file again with one more argument of ``read_catalog``."""
        if argument == "columns" and isinstance(earlier := source.options.get("columns"), dict):
            value = earlier | value
        self.read(CatalogFile(source.file, {**source.options, argument: value}))

    def _show(self, source: CatalogFile, problems: list[Advice]) -> None:
        if not self.drawer.children:
            self._fill_drawer()
        self._shut()
        self._source = source
        self.problem.say("", problems)
        set_visible(self._by_hand, not is_study_file(source.file))
        set_visible(self.drawer, True)

    def _choose(self) -> None:
        options = self._source.options
        for control in (self.chooser, self.preview, self._read_button):
            set_visible(control, True)
        set_visible(self._by_hand, False)
        self.date_order.show(options.get("date_order"))
        self.decimal.show(options.get("decimal"))
        for name in ("timezone", "encoding", "sheet"):
            getattr(self, name).value = str(options.get(name, ""))
        try:
            preview = preview_table(
                self._source.rewound(), encoding=options.get("encoding"), sheet=options.get("sheet")
            )
        except (CatalogError, OSError):
            self.preview.say("")
            self._guess = {}
        else:
            self.preview.tabulate(preview.table.head(4))
            guess = {**preview.guess, **options.get("columns", {})}
            self._guess = {role: guess.get(role) for role in preview.roles}
            headings = {"–": None} | {str(heading): heading for heading in preview.table.columns}
            for role, heading in self._guess.items():
                if role not in self.roles:
                    label = role.replace("_", " ")
                    self.roles[role] = Choice(label, f"The column of the {label}", headings)
                self.roles[role].show(heading if heading in headings.values() else None, headings)
        usual = [role for role in self.roles if self._guess.get(role) or role in _USUAL_ROLES]
        self._role_row.children = [self.roles[role] for role in usual]
        self._rare_roles.drawer.children = [c for r, c in self.roles.items() if r not in usual]
        for control in (self._role_row, self._rare_roles):
            set_visible(control, bool(self._guess))

    def _read_again(self) -> None:
        chosen = {role: self.roles[role].chosen for role in self._guess}
        options = {
            **self._source.options,
            "columns": chosen,
            "date_order": self.date_order.chosen,
            "decimal": self.decimal.chosen,
            **{
                name: getattr(self, name).value.strip()
                for name in ("timezone", "encoding", "sheet")
            },
        }
        self.read(CatalogFile(self._source.file, {name: x for name, x in options.items() if x}))

    def _shut(self) -> None:
        self._source = CatalogFile(None)
        set_visible(self.drawer, False)
        if not self.drawer.children:
            return
        old, self.answers.children = self.answers.children, ()
        for control in old:
            close_all(control)
        for part in (self.chooser, self.preview, self._read_button):
            set_visible(part, False)


def zone_box(label: str, on_zone: Callable[[str], object]) -> w.Combobox:
    """A box that suggests time zones as the user types."""
    tooltip = "The zone of the file's times, such as Asia/Tokyo or +09:00. Press Enter"
    return _open_choice(label, tooltip, ["UTC", *_zones()], on_zone)


@cache
def _zones() -> list[str]:
    # The signs of names such as Etc/GMT+9 are the reverse of what everyone expects.
    return sorted(name for name in available_timezones() if "/" in name and name[:4] != "Etc/")


def _open_choice(
    label: str, tooltip: str, options: list[str], on_answer: Callable[[str], object]
) -> w.Combobox:
    box = el.Combobox(description=label, tooltip=tooltip, options=options, continuous_update=False)
    box.observe(lambda change: change.new.strip() and on_answer(change.new.strip()), "value")
    return styled(box, "cf-box")

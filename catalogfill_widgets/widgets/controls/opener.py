"""Opening a file from the browser, with a column chooser for when a guess fails."""

from io import BytesIO
from typing import Any

import ipywidgets as w

from ...errors import CatalogError
from ...io.read import preview_table, read_catalog
from ...study.file import is_study_file
from ..card import Text, row, styled
from ..inputs import Choice, button, set_visible, text_box
from ..panel import Panel
from .transfer import Upload

_DATE_ORDERS = {"as detected": None, "day first": "DMY", "month first": "MDY", "year first": "YMD"}
_DECIMALS = {"as detected": None, "point": ".", "comma": ","}


class Opener:
    """An ``upload`` button, and a ``drawer`` that opens when a file needs the user's help."""

    def __init__(self, panel: Panel, label: str) -> None:
        self._panel = panel
        self._file = BytesIO()
        self._guess: dict[str, Any] = {}
        self.upload = Upload(label, "Open a catalog or a saved study, or drop one here", self.open)

        self.problem, self.preview = Text(), styled(Text(), "cf-scroll")
        self.roles: dict[str, Choice] = {}
        self._role_row = row()
        self.date_order = Choice("Dates", "The order in 03/04/2020", _DATE_ORDERS)
        self.decimal = Choice("Decimal mark", "The mark in 1,234", _DECIMALS)
        self.timezone = text_box("Time zone", "Of times that name none, such as Asia/Tokyo", "UTC")
        self.encoding = text_box("Encoding", "Such as cp1252 or shift_jis", "as detected")
        self.sheet = text_box("Sheet", "The sheet of a workbook", "as detected")
        settings = self.date_order, self.decimal, self.timezone, self.encoding, self.sheet
        actions = (
            button("Read", "Read the file with these choices", self._read_again),
            button("Cancel", "Keep the present catalog", self._shut),
        )
        parts = self.problem, self.preview, self._role_row, row(*settings, *actions)
        self.drawer = styled(w.VBox(parts), "cf-drawer")
        self._shut()

    def open(self, file: BytesIO) -> None:
        self._shut()
        if is_study_file(file):
            self._panel.attempt(self._panel.study.open, file)
        elif not self._read(file):
            self._file = file
            self._offer_columns()
            set_visible(self.drawer, True)

    def _read(self, file: BytesIO, **options: Any) -> bool:
        try:
            file.seek(0)
            self._panel.attempt(self._panel.study.open, read_catalog(file, **options))
        except CatalogError as error:
            self.problem.say("", [str(error)])
            return False
        return True

    def _offer_columns(self) -> None:
        try:
            self._file.seek(0)
            preview = preview_table(self._file)
        except CatalogError:
            self.preview.say("")
            self._guess = {}
            set_visible(self._role_row, False)
            return
        self.preview.tabulate(preview.table.head(4))
        self._guess = {role: preview.guess.get(role) for role in preview.roles}
        headings = {"–": None} | {str(heading): heading for heading in preview.table.columns}
        for role, heading in self._guess.items():
            if role not in self.roles:
                self.roles[role] = Choice(
                    role.replace("_", " "), f"The column of the {role}", headings
                )
            self.roles[role].show(heading, headings)
        self._role_row.children = list(self.roles.values())
        set_visible(self._role_row, True)

    def _read_again(self) -> None:
        options = {
            "columns": {role: self.roles[role].chosen for role in self._guess} or None,
            "date_order": self.date_order.chosen,
            "decimal": self.decimal.chosen,
            "timezone": self.timezone.value.strip() or None,
            "encoding": self.encoding.value.strip() or None,
            "sheet": self.sheet.value.strip() or None,
        }
        if self._read(self._file, **options):
            self._shut()

    def _shut(self) -> None:
        self._file = BytesIO()
        set_visible(self.drawer, False)

"""What was assumed in reading the catalog, with the controls that assume otherwise."""

from collections.abc import Iterator
from functools import partial
from html import escape

from ...errors import Advice
from ...io.table import Question
from ...study.file import is_study_file
from ...study.snapshot import Snapshot
from ...study.sources import CatalogFile, Loader
from .. import elements as el
from ..card import Text, row, styled
from ..controls.opener import Opener, zone_box
from ..inputs import button, set_visible
from ..lifetime import close_all


class ReadingNotes(el.HBox):
    """The controls. The notes themselves are in ``text``, which the panel places apart."""

    def __init__(self, opener: Opener) -> None:
        self._opener = opener
        self._source: CatalogFile | None = None
        self.text = Text()
        self.timezone = zone_box("File's time zone", self._set_zone)
        self._buttons = row()
        super().__init__([self.timezone, self._buttons])
        styled(self, "cf-row", "cf-notes")

    def show(self, snapshot: Snapshot) -> None:
        catalog, example, loader = map(snapshot.given, ("catalog", "example", "loader"))
        self._source = source = loader.source if isinstance(loader, Loader) else None
        questions = [note for note in catalog.report if isinstance(note, Question) and source]
        notes = [Advice.of(note).finding for note in catalog.report]
        lines = [*([example.description] if example else []), *notes]
        self.text.html.value = f'<p class="cf-faint">{escape(" ".join(lines))}</p>' * bool(lines)

        zone = source and source.options.get("timezone")
        self.show_zone()
        set_visible(self.timezone, bool(zone) or any(q.argument == "timezone" for q in questions))
        old = self._buttons.children
        self._buttons.children = list(self._ways_to_reread(questions, source)) if source else []
        for control in old:
            close_all(control)

    def show_zone(self) -> None:
        zone = self._source and self._source.options.get("timezone")
        self.timezone.value = str(zone or "UTC")

    def _ways_to_reread(
        self, questions: list[Question], source: CatalogFile
    ) -> Iterator[el.Button]:
        """A button for each argument that was guessed. The columns can always be changed."""
        asked = {question.argument: question for question in reversed(questions)}
        for argument, question in asked.items():
            if argument != "timezone":
                label = f"Change the {argument.replace('_', ' ')}…"
                yield button(label, question.on_screen, partial(self._opener.ask, question, source))
        if "columns" not in asked and not is_study_file(source.file):
            choose = partial(self._opener.choose_columns, source)
            yield button("Change the columns…", "Say what each column of the file holds", choose)

    def _set_zone(self, zone: str) -> None:
        if self._source and zone != str(self._source.options.get("timezone") or "UTC"):
            self._opener.answer(self._source, "timezone", zone)

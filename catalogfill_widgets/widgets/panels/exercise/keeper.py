"""Keeping a student's work in the browser, where a whole class shares one server's folder."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import anywidget

from ....errors import CatalogError
from ....teaching.keeping import unedited
from ....teaching.work import Work


class BrowserKeeper(anywidget.AnyWidget):
    """An invisible `Keeper`. It calls ``on_news`` when the browser has said what it holds."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, on_news: Callable[[], object]) -> None:
        super().__init__()
        self._on_news = on_news
        self._kept: dict[int, Work] = {}
        self._last, self._is_refused = 0, False
        self.on_msg(self._receive)

    def last_number(self) -> int:
        return self._last

    def load(self, number: int) -> Work:
        if self._is_refused:
            raise CatalogError("This browser does not let the page store anything.")
        return self._kept.get(number, Work(number))

    def keep(self, work: Work) -> None:
        self._kept[work.number] = work
        self.send({"number": work.number, "text": work.to_bytes().decode()})

    def discard(self, number: int) -> None:
        self._kept.pop(number, None)
        self.send({"number": number, "text": None})

    def _receive(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        self._is_refused = "refused" in message
        for text in message.get("kept", ()):
            with suppress(CatalogError):
                work = unedited(text.encode())
                self._kept[work.number] = work
                if str(work.number) == message["last"]:
                    self._last = work.number
        self._on_news()

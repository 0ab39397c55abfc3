"""Files between the browser and the kernel. ``FileUpload`` fails silently above 10 MB."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...io.limits import MAX_BYTES

_HERE = Path(__file__).parent


class Upload(anywidget.AnyWidget):
    """A button that sends a chosen or dropped file in chunks, and hands it over with its name."""

    _esm = (_HERE / "upload.js").read_text(encoding="utf-8")
    label = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    max_bytes = traitlets.Int(MAX_BYTES).tag(sync=True)

    def __init__(self, label: str, tooltip: str, on_file: Callable[[BytesIO], object]) -> None:
        super().__init__(label=label, hint=tooltip)
        self._on_file = on_file
        self._file = BytesIO()
        self.on_msg(self._receive)

    def _receive(self, _: Any, chunk: dict[str, Any], buffers: list[memoryview]) -> None:
        if chunk["offset"] == 0:
            self._file = BytesIO()
        self._file.writelines(buffers)
        try:
            if chunk["is_last"]:
                file, self._file = self._file, BytesIO()
                file.name = chunk["name"]
                file.seek(0)
                self._on_file(file)
        finally:
            self.send({"received": chunk["offset"]})


class Download(anywidget.AnyWidget):
    """An invisible widget through which the browser saves a file or copies text."""

    _esm = (_HERE / "download.js").read_text(encoding="utf-8")

    def save(self, name: str, content: bytes) -> None:
        self.send({"name": name}, [content])

    def copy(self, text: str) -> None:
        self.send({"text": text})

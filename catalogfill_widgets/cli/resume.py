"""The workbench of ``catalogfill app``, which keeps its study when the page is reloaded.

Voila starts a new kernel for each load. So the page's address names its visit, and the study is
saved under that name after each change, in a folder that lasts as long as the server.
"""

import os
import re
import secrets
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any

import anywidget
from traitlets import Unicode

from ..errors import CatalogError
from ..study.file import SUFFIX
from ..study.snapshot import Snapshot
from ..study.study import Study
from ..widgets.card import styled
from ..widgets.workbench import Workbench

_VISIT = re.compile(r"(?:^|&)visit=([0-9a-f]{32})(?:&|$)")
_REST_SECONDS = 0.3


class _Address(anywidget.AnyWidget):
    """An invisible widget that writes the visit into the page's address."""

    _esm = """
    function render({ model }) {
      const address = new URL(location);
      address.searchParams.set("visit", model.get("visit"));
      history.replaceState(null, "", address);
    }
    export default { render };
    """
    visit = Unicode().tag(sync=True)


def resumed_workbench(folder: str, source: Callable[[], Any]) -> Workbench:
    """The workbench as this visit left it, or else one on what ``source`` gives."""
    named = _VISIT.search(os.environ.get("QUERY_STRING", ""))
    visit = named[1] if named else secrets.token_hex(16)
    path, study = Path(folder) / f"{visit}{SUFFIX}", None
    with suppress(OSError, CatalogError):
        # From memory, so that Copy as Python does not name a file that will be gone.
        study = Study(BytesIO(path.read_bytes()))
    bench = Workbench(study or source())

    def keep(snapshot: Snapshot) -> None:
        for name in Study.defaults():
            snapshot.given(name)  # Reading them all makes this run after any change.
        bench.study.save(path)

    bench.study.subscribe(keep, lane=keep, delay=_REST_SECONDS, priority="idle")
    bench.children += (styled(_Address(visit=visit), "cf-style"),)
    return bench

"""The form that downloads a catalog from an FDSN event service."""

from typing import Any

from ...errors import CatalogError, check_number
from ...io.download import download_catalog
from ...io.providers import PROVIDERS
from ...study.snapshot import Snapshot
from ...study.worker import Subscription
from .. import elements as el
from ..card import Text, row, styled
from ..inputs import button, text_box
from ..panel import Panel

_NUMBERS = {
    "M ≥": "The least magnitude",
    "West": "Degrees east",
    "East": "Degrees east",
    "South": "Degrees north",
    "North": "Degrees north",
    "Depth ≤": "Kilometres",
}


class DownloadForm(el.VBox):
    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._running: Subscription | None = None
        self.provider = el.Combobox(
            description="Provider",
            tooltip=f"A service's URL, or one of {', '.join(PROVIDERS)}",
            placeholder="name or URL",
            options=list(PROVIDERS),
        )
        self.start = text_box("From", "A date in UTC", "2019-07-01")
        self.end = text_box("To", "A date in UTC", "2019-08-01")
        self.numbers = {name: text_box(name, tip, "any") for name, tip in _NUMBERS.items()}
        self.bar = el.FloatProgress(min=0, max=1, tooltip="The share downloaded")
        self.state = Text()
        actions = (
            button("Fetch", "Download these events and open them", self._fetch),
            button("Stop", "Give up the download", self._stop),
        )
        super().__init__(
            [
                row(self.provider, self.start, self.end),
                row(*self.numbers.values()),
                styled(row(*actions, self.bar, self.state), "cf-job"),
            ]
        )
        styled(self, "cf-drawer")

    def _query(self) -> dict[str, Any]:
        least, west, east, south, north, deepest = (
            check_number(name, box.value) if box.value.strip() else None
            for name, box in self.numbers.items()
        )
        if not (self.start.value.strip() and self.end.value.strip()):
            raise CatalogError("Give both dates, written like 2019-07-01.")
        return {
            "start": self.start.value,
            "end": self.end.value,
            "min_magnitude": least,
            "longitude": _limits(west, east, 180),
            "latitude": _limits(south, north, 90),
            "max_depth": deepest,
        }

    def _fetch(self) -> None:
        def download(snapshot: Snapshot) -> None:
            catalog = download_catalog(
                self.provider.value.strip(), **self._query(), progress=snapshot.report
            )
            snapshot.report(1, 1)
            self.state.say(f"Downloaded {len(catalog):,} events.")
            self._panel.study.open(catalog)

        def show_progress(done: int, total: int) -> None:
            self.bar.value = done / max(total, 1)

        self._stop()
        self.state.say("Downloading…")
        self._running = self._panel.once(download, self.state, on_progress=show_progress)

    def _stop(self) -> None:
        if self._running is not None:
            self._running.close()
        self.bar.value = 0
        self.state.say("")


def _limits(low: float | None, high: float | None, edge: float) -> tuple[float, float] | None:
    if low is None and high is None:
        return None
    return -edge if low is None else low, edge if high is None else high

"""A progress bar with a Stop button, for work that takes seconds."""

import time
from collections.abc import Callable, Iterator, Sequence

from ...study.snapshot import Snapshot
from ...study.worker import Status
from .. import elements as el
from ..card import Card, styled
from ..inputs import button
from ..panel import Panel

# A flood of updates loses its last ones on the way to the browser.
_SECONDS_BETWEEN_REPORTS = 0.1
_REST_SECONDS = 0.3


class JobBar(Card):
    """Runs ``work`` in a lane of its own, again after each change, until the user stops it."""

    def __init__(
        self,
        panel: Panel,
        label: str,
        work: Callable[[Snapshot], object],
        *cards: Card,
        starts: bool = True,
        resume: str = "Start",
    ) -> None:
        self._label = label
        self._resume = resume
        self._work = work
        self._step = 0, 1
        self._last_report = 0.0
        self.bar = el.FloatProgress(min=0, max=1, tooltip=f"Progress of: {label}")
        self.state = el.Label()
        self.button = button("Stop", "Stop this work, or take it up again", self._toggle)
        super().__init__("", styled(el.HBox([self.button, self.bar, self.state]), "cf-row"))
        self.add_class("cf-job")
        self.subscription = panel.watch(
            self._run, self, *cards, lane=self, delay=_REST_SECONDS, on_progress=self._show_progress
        )
        if not starts:
            self.subscription.stop()

    def each(self, steps: Sequence[str]) -> Iterator[str]:
        """Go through the parts of the work. They share the bar, and its label names each."""
        for number, step in enumerate(steps):
            self._step = number, len(steps)
            self.state.value = f"{self._label}: {step} ({number + 1} of {len(steps)})…"
            yield step

    def _run(self, snapshot: Snapshot) -> None:
        self._step, self.bar.value = (0, 1), 0
        self._work(snapshot)

    def _toggle(self) -> None:
        if self.subscription.status.state == "stale":
            self.subscription.stop()
        else:
            self.subscription.refresh()

    def _show_progress(self, done: int, total: int) -> None:
        if time.monotonic() - self._last_report > _SECONDS_BETWEEN_REPORTS:
            self._last_report = time.monotonic()
            number, count = self._step
            self.bar.value = max(self.bar.value, (number + done / max(total, 1)) / count)

    def show_status(self, status: Status) -> None:
        words = {
            "stale": "running…",
            "stopped": "stopped",
            "current": "done",
            "failed": "cannot run",
        }
        is_stopped = status.state == "stopped"
        is_over = status.state in ("current", "failed")
        has_begun = not is_stopped or self.bar.value > 0
        self.state.value = f"{self._label}: {words[status.state]}" if has_begun else self._label
        self.button.description = (
            (self._resume if self.bar.value else "Start") if is_stopped else "Stop"
        )
        self.button.disabled = is_over
        if not is_stopped:
            self.bar.value = float(status.state == "current")

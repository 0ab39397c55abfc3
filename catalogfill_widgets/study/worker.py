"""Background work in which the last change always wins.

A subscription is a function of the study's results. It runs again whenever a parameter that it
read has changed. Subscriptions in one lane share a thread, which exists only while there is work.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal

from ..blas import one_blas_thread
from ..errors import Advice, CatalogError, muted_warnings
from ..progress import Reporter
from .memory import Values, still_hold
from .snapshot import Snapshot

_log = logging.getLogger("catalogfill_widgets")

# The longest that a lane waits for urgent work, and that idle work waits for any other.
_HEAD_START_SECONDS, _IDLE_PATIENCE_SECONDS = 0.2, 10.0
# Time for the main picture and the quick fits of one move to reach the screen.
_LATE_SECONDS = 0.15
# The kernel sends messages from a thread of its own, which the lanes would keep from its turn.
_SENDING_SECONDS = 0.005


@dataclass(frozen=True)
class Status:
    """How a subscriber's last result stands, and the sentence to show where it failed."""

    state: Literal["current", "stale", "stopped", "failed"]
    message: str = ""


class _Interrupted(Exception):
    """Raised from a progress report to end work that is no longer wanted."""


class Subscription:
    """A standing request for results.

    Parameters
    ----------
    update
        Reads results from a snapshot and shows them. It runs on a worker thread.
    lane
        Work in one lane runs in turn. Lanes run side by side.
    on_status, on_progress
        Told when the result goes stale, is current or fails, and how far long work has come.
    delay
        Seconds for which the parameters must rest before the work starts.
    priority
        "urgent" work gets a head start on other lanes. "late" work waits a moment longer, but
        still follows a drag. "idle" work lets those with no delay finish first.
    """

    def __init__(
        self,
        worker: "Worker",
        update: Callable[[Snapshot], object],
        *,
        lane: Hashable = "quick",
        on_status: Callable[[Status], None] = lambda status: None,
        on_progress: Reporter = lambda done, total: None,
        delay: float = 0.0,
        priority: Literal["urgent", "usual", "late", "idle"] = "usual",
        active: bool = True,
    ) -> None:
        self.lane = lane
        self.delay = delay
        self.priority = priority
        self.status = Status("current")
        self._worker = worker
        self._update = update
        self._on_status = on_status
        self._on_progress = on_progress
        self._active = active
        self._stopped = False
        self._reads: Values | None = None
        self._outcome = self.status
        self._requested = 0
        self._served = 0

    def set_active(self, active: bool) -> None:
        """An inactive subscription, such as a hidden tab's, computes nothing."""
        self._active = active
        self._worker.wake()

    def refresh(self) -> None:
        """Run again though no parameter changed: after a zoom, or after ``stop``."""
        with self._worker.lock:
            self._requested += 1
            self._stopped = False
        self._worker.wake()

    def stop(self) -> None:
        """End running work at its next progress report, and start none until ``refresh``."""
        self._stopped = True
        self._worker.wake()

    def close(self) -> None:
        """End the subscription for good."""
        self._active = False
        self._worker.remove(self)

    def _is_current(self, values: Values) -> bool:
        asked_again = self._served != self._requested
        return self._reads is not None and not asked_again and still_hold(self._reads, values)

    def _is_due(self, values: Values) -> bool:
        return self._active and not self._stopped and not self._is_current(values)

    def _review_status(self, values: Values) -> None:
        waiting = Status("stopped" if self._stopped else "stale")
        status = self._outcome if self._is_current(values) else waiting
        if self._active and status != self.status:
            self.status = status
            self._on_status(status)

    def _run(self, values: Values) -> None:
        def report(done: int, total: int) -> None:
            wanted = self._active and not self._stopped and requested == self._requested
            if not wanted or not still_hold(dict(snapshot.reads), self._worker.values()):
                raise _Interrupted
            self._on_progress(done, total)

        requested, self._reads = self._requested, None
        snapshot = self._worker.snapshot(values, report)
        status = Status("current")
        try:
            with muted_warnings(), one_blas_thread():
                self._update(snapshot)
            if self.priority == "urgent":
                time.sleep(_SENDING_SECONDS)
        except _Interrupted:
            return
        except CatalogError as error:
            status = Status("failed", Advice.of(error))
        except Exception as error:  # noqa: BLE001  (a thread has no caller to raise to)
            _log.info("A subscriber failed.", exc_info=True)
            status = Status("failed", f"Unexpected {type(error).__name__}: {error}")
        with self._worker.lock:
            self._reads, self._served, self._outcome = snapshot.reads, requested, status
            self._review_status(self._worker.values())
            self._worker.note_finished(self)


class Worker:
    """Keeps subscriptions up to date with the parameters that ``values`` returns."""

    def __init__(
        self,
        values: Callable[[], Values],
        snapshot: Callable[[Values, Reporter], Snapshot],
        on_busy: Callable[[bool], None],
    ) -> None:
        self.values = values
        self.snapshot = snapshot
        self.lock = threading.Condition()
        self._on_busy = on_busy
        self._subscriptions: list[Subscription] = []
        self._running: set[Hashable] = set()
        self._urgent_finished = 0

    def add(self, subscription: Subscription) -> None:
        with self.lock:
            self._subscriptions.append(subscription)
        self.wake()

    def remove(self, subscription: Subscription) -> None:
        with self.lock:
            self._subscriptions = [s for s in self._subscriptions if s is not subscription]
            self.lock.notify_all()

    def wake(self) -> None:
        """Mark what a change made stale, and start a thread for each lane that has work."""
        with self.lock:
            values = self.values()
            for subscription in self._subscriptions:
                lane = subscription.lane
                if subscription._is_due(values) and lane not in self._running:
                    self._running.add(lane)
                    threading.Thread(
                        target=self._serve, args=(lane,), name="catalogfill", daemon=True
                    ).start()
                subscription._review_status(values)
            self._on_busy(bool(self._running))
            self.lock.notify_all()

    def wait(self, timeout: float | None) -> bool:
        with self.lock:
            return self.lock.wait_for(lambda: not self._running, timeout)

    def note_finished(self, subscription: Subscription) -> None:
        self._urgent_finished += subscription.priority == "urgent"
        self.lock.notify_all()

    def _due_priorities(self, lane: Hashable = None) -> set[str]:
        """Of the work that is waiting or running, in one lane or in all."""
        values = self.values()
        among = (s for s in self._subscriptions if lane in (None, s.lane))
        return {s.priority for s in among if s._is_due(values)}

    def _is_quiet(self) -> bool:
        """Whether all that follows the mouse is done. Work with a delay may run for minutes."""
        values = self.values()
        live = (s for s in self._subscriptions if s.priority != "idle" and not s.delay)
        return not any(s._is_due(values) for s in live)

    def _give_way(self, lane: Hashable) -> None:
        """Wait for one urgent result at most, so that a long drag starves no lane."""
        own, finished = self._due_priorities(lane), self._urgent_finished
        if own == {"idle"}:
            self.lock.wait_for(self._is_quiet, _IDLE_PATIENCE_SECONDS)
        elif own == {"late"}:
            self.lock.wait_for(lambda: False, _LATE_SECONDS)
        elif own and "urgent" not in own:
            self.lock.wait_for(
                lambda: self._urgent_finished > finished or "urgent" not in self._due_priorities(),
                _HEAD_START_SECONDS,
            )

    def _serve(self, lane: Hashable) -> None:
        while work := self._next_pass(lane):
            values, due = work
            if delay := max(subscription.delay for subscription in due):
                time.sleep(delay)
                if self.values() is not values:
                    continue
            # One pass uses one set of values, so its pictures agree and share their results.
            for subscription in due:
                if subscription._is_due(values):
                    subscription._run(values)

    def _next_pass(self, lane: Hashable) -> tuple[Values, list[Subscription]] | None:
        with self.lock:
            self._give_way(lane)
            values = self.values()
            if due := [s for s in self._subscriptions if s.lane == lane and s._is_due(values)]:
                return values, due
            self._running.discard(lane)
            self._on_busy(bool(self._running))
            self.lock.notify_all()
            return None

"""Background work in which the last change always wins.

A subscription is a function of the study's results. It runs again whenever a parameter that it
read has changed. Subscriptions in one lane share a thread, which exists only while there is work.

The worker's lock guards its own records alone. No subscriber or observer is called under it.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, Literal

from ..blas import one_blas_thread
from ..errors import Advice, CatalogError, check_choice, muted_warnings
from ..progress import Reporter
from .memory import Values, still_hold
from .snapshot import Snapshot

_log = logging.getLogger("catalogfill_widgets")

# "late" is a released name of "idle".
_RANKS = {"urgent": 0, "usual": 1, "idle": 2, "late": 2}
# The longest that a lane waits for work of a higher priority, so that a long drag starves none.
_HEAD_START_SECONDS = 0.2


@dataclass(frozen=True)
class Status:
    """How a subscriber's last result stands, and the sentence to show where it failed."""

    state: Literal["current", "stale", "stopped", "failed"]
    message: str = ""


class _Interrupted(Exception):
    """Raised from a progress report to end work that is no longer wanted."""


class _Listener:
    """A callback that hears of each change of one value, in order and on one thread at a time."""

    def __init__(self, callback: Callable[[Any], object], value: object) -> None:
        self._callback = callback
        self._latest = value
        self._news: deque[object] = deque()
        self._turn = threading.Lock()
        self._caller: int | None = None

    def note(self, value: object) -> None:
        """Called under the worker's lock, which sets the order."""
        if value != self._latest:
            self._latest = value
            self._news.append(value)

    @property
    def has_heard_all(self) -> bool:
        """The callback's own thread cannot wait for it, so there the answer is yes."""
        return self._caller == threading.get_ident() or not (self._news or self._turn.locked())

    def tell(self, *, waiting: bool = False) -> None:
        """Pass on the news. If another thread is doing so, leave it to that one, or wait for it."""
        while not self.has_heard_all and self._turn.acquire(blocking=waiting):
            self._caller = threading.get_ident()
            try:
                if self._news:
                    self._callback(self._news.popleft())
            except Exception:  # noqa: BLE001  (the thread that tells is rarely the one at fault)
                _log.exception("An observer of the study's work failed.")
            finally:
                self._caller = None
                self._turn.release()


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
        "urgent", "usual" or "idle". Work waits, for a fifth of a second at most, while work of a
        higher priority and with no delay is due.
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
        check_choice("priority", priority, _RANKS)
        self.lane = lane
        self.delay = delay
        self.priority = priority
        self.status = Status("current")
        self._worker = worker
        self._update = update
        self._listener = _Listener(on_status, self.status)
        self._on_progress = on_progress
        self._active = active
        self._stopped = False
        # What the last whole run read, which is None while there is none to rely on.
        self._reads: Values | None = None
        self._outcome = self.status
        self._refreshes = 0

    def set_active(self, active: bool) -> None:
        """An inactive subscription, such as a hidden tab's, computes nothing."""
        if active != self._active:
            self._active = active
            self._worker.wake()

    def refresh(self, *, resume: bool = True) -> None:
        """Run again though no parameter changed. Stopped work does so only with ``resume``."""
        with self._worker.lock:
            self._reads = None
            self._stopped &= not resume
            self._refreshes += 1
        self._worker.wake()

    def stop(self) -> None:
        """End running work at its next progress report, and start none until ``refresh``."""
        self._stopped = True
        self._worker.wake()

    def close(self) -> None:
        """End the subscription for good."""
        self._active = False
        self._worker.remove(self)

    @property
    def _is_due(self) -> bool:
        return self._active and self.status.state == "stale"

    def _review(self, values: Values) -> None:
        if self._active:
            is_current = self._reads is not None and still_hold(self._reads, values)
            waiting = Status("stopped" if self._stopped else "stale")
            self.status = self._outcome if is_current else waiting
            self._listener.note(self.status)

    def _run(self, values: Values) -> None:
        def report(done: int, total: int) -> None:
            wanted = self._active and not self._stopped and refreshes == self._refreshes
            if not wanted or not still_hold(dict(snapshot.reads), self._worker.values()):
                raise _Interrupted
            self._on_progress(done, total)

        # Or the news of an earlier failure could wipe what this run shows.
        self._listener.tell(waiting=True)
        with self._worker.lock:
            if not self._is_due:
                return
            refreshes, self._reads = self._refreshes, None
        snapshot = self._worker.snapshot(values, report)
        outcome = self._attempt(snapshot)
        with self._worker.lock:
            if outcome is not None and refreshes == self._refreshes:
                self._reads, self._outcome = snapshot.reads, outcome
            self._review(self._worker.values())
            self._worker.lock.notify_all()
        self._listener.tell(waiting=True)

    def _attempt(self, snapshot: Snapshot) -> Status | None:
        try:
            with muted_warnings(), one_blas_thread():
                self._update(snapshot)
        except _Interrupted:
            return None
        except CatalogError as error:
            return Status("failed", Advice.of(error))
        except Exception as error:  # noqa: BLE001  (a thread has no caller to raise to)
            _log.info("A subscriber failed.", exc_info=True)
            return Status("failed", f"Unexpected {type(error).__name__}: {error}")
        return Status("current")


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
        self._busy = _Listener(on_busy, False)
        self._subscriptions: tuple[Subscription, ...] = ()
        self._running: set[Hashable] = set()

    def add(self, subscription: Subscription) -> None:
        with self.lock:
            self._subscriptions += (subscription,)
        if subscription._active:
            self.wake()

    def remove(self, subscription: Subscription) -> None:
        with self.lock:
            self._subscriptions = tuple(s for s in self._subscriptions if s is not subscription)
            self.lock.notify_all()

    def wake(self) -> None:
        """Mark what a change made stale, and start a thread for each lane that has work."""
        with self.lock:
            values, subscriptions = self.values(), self._subscriptions
            for subscription in subscriptions:
                subscription._review(values)
            due = sorted((s for s in subscriptions if s._is_due), key=_rank)
            starting = dict.fromkeys(s.lane for s in due if s.lane not in self._running)
            self._running.update(starting)
            self._busy.note(bool(self._running))
            self.lock.notify_all()
        for lane in starting:
            threading.Thread(
                target=self._serve, args=(lane,), name="catalogfill", daemon=True
            ).start()
        for subscription in subscriptions:
            subscription._listener.tell()
        self._tell_busy()

    def wait(self, timeout: float | None) -> bool:
        with self.lock:
            return self.lock.wait_for(
                lambda: not self._running and self._busy.has_heard_all, timeout
            )

    def _tell_busy(self) -> None:
        self._busy.tell()
        with self.lock:
            self.lock.notify_all()

    def _serve(self, lane: Hashable) -> None:
        while due := self._due_or_end(lane):
            if delay := max(subscription.delay for subscription in due):
                before = self.values()
                time.sleep(delay)
                if self.values() is not before:
                    continue
            self._give_way(lane, min(map(_rank, due)))
            # One pass uses one set of values, so its pictures agree and share their results.
            values = self.values()
            for subscription in due:
                subscription._run(values)
        self._tell_busy()

    def _due_or_end(self, lane: Hashable) -> list[Subscription]:
        with self.lock:
            due = [s for s in self._subscriptions if s.lane == lane and s._is_due]
            if not due:
                self._running.discard(lane)
                self._busy.note(bool(self._running))
            return due

    def _give_way(self, lane: Hashable, rank: int) -> None:
        with self.lock:
            others = (s for s in self._subscriptions if s.lane != lane and not s.delay)
            ahead = [s for s in others if _rank(s) < rank]
            self.lock.wait_for(lambda: not any(s._is_due for s in ahead), _HEAD_START_SECONDS)


def _rank(subscription: Subscription) -> int:
    return _RANKS[subscription.priority]

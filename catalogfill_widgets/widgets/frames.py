"""The way from the kernel to the screen: frames, which the page asks for.

Code changes widgets as usual, on any thread. Their messages are held here, where a newer value
replaces an older one, and leave together as one frame. The page applies it (frames.js), and
answers when it has painted. So a slow page or network gets fewer frames, and never a backlog.

Until a page has said that it listens, messages pass straight through.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import ipywidgets as w
from anywidget import AnyWidget

from ..study.study import Study
from . import host
from .lifetime import parts_of, widgets_in

#: Seconds for which a change waits for others to share its frame: usually, and in no hurry.
BRIEFLY, AT_LEISURE = 0.01, 0.1
# One may be on its way while the page paints another.
_UNPAINTED_FRAMES = 2
# Words, or curves of no more than this, cost the page less than its answer would.
_LIGHT_BYTES = 8000
# While a cell runs, the kernel may not hear the page. Frames then go unasked, this far apart.
_UNASKED_SECONDS = 1.0
_CONSTANT_TRAITS = ("_model", "_view", "_esm", "_css", "_anywidget")

_gathering: ContextVar[tuple["Frames | None", float]] = ContextVar("frame", default=(None, BRIEFLY))


class Frames:
    """The frames of all the panels of one study.

    Where messages from threads are lost, the page polls while the study works, and every frame
    leaves on the kernel's own thread.
    """

    _of_study: ClassVar[dict[Study, "Frames"]] = {}

    def __init__(self, study: Study) -> None:
        self._study = study
        self._panel_count = 0
        self._lock = threading.RLock()
        self._is_polled = host.loses_messages_from_threads()
        self._is_holding = self._is_polled
        self._page_rests = False
        # An update by its widget, or any other message by a key of its own.
        self._held: dict[Hashable, tuple[w.Widget, dict[str, Any], list[Any]]] = {}
        self._unopened: dict[w.Widget, None] = {}
        self._sent_traits: WeakKeyDictionary[w.Widget, set[str]] = WeakKeyDictionary()
        self._sent = self._painted = 0
        self._last_sent = 0.0
        self._ready_at = math.inf
        self._timer: threading.Timer | None = None
        self._timer_due = math.inf
        #: An anywidget that is slow to load hears nothing ever after, so a bare widget carries.
        self.carrier = w.Widget()
        self.carrier.on_msg(lambda _, message, buffers: self._hear(message))
        study.observe(self._wake_page)

    @classmethod
    def join(cls, study: Study) -> "Frames":
        """For a new panel, which calls ``leave`` when it closes."""
        if study not in cls._of_study:
            cls._of_study[study] = cls(study)
        cls._of_study[study]._panel_count += 1
        return cls._of_study[study]

    def leave(self) -> None:
        with self._lock:
            self._panel_count -= 1
            if not self._panel_count:
                del self._of_study[self._study]
                self._study.unobserve(self._wake_page)
                self._is_holding = False
                self.carrier.close()

    def adopt(self, *widgets: w.Widget, may_have_changed: bool = False) -> None:
        """Send these and their parts in frames. Parts that they gain later follow by themselves.

        What did not go in a frame is sent again where it may be lost: on Colab if a thread
        ``may_have_changed`` it, and for an anywidget, which may have taken too long to load.
        """
        for widget in widgets:
            if (comm := widget.comm) is not None and "send" not in vars(comm):
                self._intercept(widget)
                self.adopt(*parts_of(widget), may_have_changed=may_have_changed)
                if isinstance(widget, AnyWidget) or (may_have_changed and self._is_polled):
                    names = {name for name in widget.keys if not name.startswith(_CONSTANT_TRAITS)}
                    self._repeat(widget, names)
                if getattr(widget, "enable_move", False):
                    self._repeat(widget, {"enable_move"})  # The page paces its moves.

    @contextmanager
    def gathering(self, seconds: float) -> Iterator[None]:
        """Changes made here wait so long for others, and new widgets open with their frame."""
        token = _gathering.set((self, seconds))
        try:
            yield
        finally:
            _gathering.reset(token)

    def hurry(self) -> None:
        """Let what is held leave as soon as the page can take it."""
        with self._lock:
            self._ready_at = 0.0
            self._send_when_due()

    def _intercept(self, widget: w.Widget) -> None:
        widget.comm.send = partial(self._hold, widget, widget.comm.send)
        widget.set_state = partial(self._take_from_page, widget, widget.set_state)
        widget.on_msg(self._wake_page)

    def _repeat(self, widget: w.Widget, names: set[str]) -> None:
        with self._lock:
            self._sent_traits.setdefault(widget, set()).update(names)
            if self._is_holding:
                widget.send_state(names)

    def _open_with_frame(self, widget: w.Widget) -> None:
        with self._lock:
            if self._is_holding and widget.comm is None:
                host.put_off_opening(widget)
                self._unopened[widget] = None
                self._intercept(widget)

    def _hold(
        self, widget: w.Widget, send: Callable[..., None], data: dict[str, Any], buffers: Any = None
    ) -> None:
        state = data.get("state", {})
        # The page matches these two to its own request, so they cannot wait.
        is_reply = data["method"] == "echo_update" or "_model_name" in state
        with self._lock:
            if data["method"] == "update":
                parts = widgets_in([getattr(widget, name) for name in state])
                self.adopt(*parts, may_have_changed=True)
            # A page may listen long before a running cell lets us hear so, and only a frame makes
            # bqplot repaint a picture.
            if is_reply or not (self._is_holding or state.keys() == {"image"}):
                send(data=data, buffers=buffers)
                return
            if data["method"] == "update":
                host.put_buffers(state, data["buffer_paths"], buffers)
                _, earlier, _ = self._held.pop(widget, (widget, {"state": {}}, []))
                kept = {name: x for name, x in earlier["state"].items() if name not in state}
                self._held[widget] = widget, {"method": "update", "state": kept | state}, []
            else:
                self._held[object()] = widget, data, buffers or []
            self._ready_at = min(self._ready_at, time.monotonic() + _gathering.get()[1])
            self._send_when_due()

    def _take_from_page(
        self, widget: w.Widget, set_state: Callable[[Any], None], state: dict[str, Any]
    ) -> None:
        """What the user has just set must not be undone by an older value that is still held."""
        with self._lock:
            if widget in self._held:
                for name in state:
                    self._held[widget][1]["state"].pop(name, None)
        set_state(state)
        self._wake_page()

    def _hear(self, message: dict[str, Any]) -> None:
        if message.get("is_new"):
            # It may have read the widgets before our last frames, or from a record of messages.
            with self._lock:
                self._is_holding, self._painted = True, self._sent
                earlier = [(widget, [*names]) for widget, names in self._sent_traits.items()]
            for widget, names in earlier:
                widget.send_state(names)
        with self._lock:
            self._painted = max(self._painted, message.get("painted", 0))
            if self._is_polled:
                self._send()
            else:
                self._send_when_due()

    def _wake_page(self, *cause: object) -> None:
        """Whatever the user does may start work, so a page that has stopped polling must resume."""
        with self._lock:
            if self._page_rests and threading.current_thread() is threading.main_thread():
                self._send(is_more_coming=True)

    def _send_when_due(self) -> None:
        if self._is_polled:
            self._wake_page()
            return
        due = self._ready_at
        if self._sent - self._painted >= _UNPAINTED_FRAMES:
            due = max(due, self._last_sent + _UNASKED_SECONDS)
        if not self._held:
            self._ready_at = math.inf
        elif due <= time.monotonic():
            self._send()
        elif self._timer is None or due < self._timer_due:
            if self._timer is not None:
                self._timer.cancel()
            self._timer, self._timer_due = threading.Timer(due - time.monotonic(), self._ring), due
            self._timer.daemon = True
            self._timer.start()

    def _ring(self) -> None:
        with self._lock:
            if self._timer is threading.current_thread():
                self._timer = None
                self._send_when_due()

    def _send(self, *, is_more_coming: bool = False) -> None:
        # A lane's last change is held before the study falls quiet, so this is asked first.
        polls = self._is_polled and (is_more_coming or not self._study.wait(0))
        while self._unopened:
            self._open(next(iter(self._unopened)))
        messages, buffers = [], []
        for widget, data, binary in self._held.values():
            if (comm := widget.comm) is None:
                continue
            if data["method"] == "update":
                self._sent_traits.setdefault(widget, set()).update(data["state"])
                data["state"], data["buffer_paths"], binary = host.remove_buffers(data["state"])
            messages.append({"to": comm.comm_id, "data": data, "buffers": len(binary)})
            buffers += binary
        self._held, self._ready_at, self._last_sent = {}, math.inf, time.monotonic()
        self._page_rests = self._is_polled and not polls
        is_heavy = sum(memoryview(buffer).nbytes for buffer in buffers) > _LIGHT_BYTES
        self._sent += is_heavy
        frame = {"messages": messages, "number": self._sent if is_heavy else 0, "polls": polls}
        self.carrier.send(frame, buffers)

    def _open(self, widget: w.Widget) -> None:
        """Its parts first, since the page must know them."""
        del self._unopened[widget]
        for part in parts_of(widget, with_owned=False):
            if part in self._unopened:
                self._open(part)
            self.adopt(part)
        if widget.comm is not None:
            host.open_now(widget)


def _note_new_widget(widget: w.Widget) -> None:
    if frames := _gathering.get()[0]:
        frames._open_with_frame(widget)


host.on_new_widget(_note_new_widget)

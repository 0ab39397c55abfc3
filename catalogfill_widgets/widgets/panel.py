"""What all panels share: subscribing to a study, binding controls to it, and closing."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

import anywidget
import ipywidgets as w
from traitlets import Unicode

from ..errors import Advice, CatalogError, CatalogWarning
from ..study.snapshot import Snapshot
from ..study.study import Study
from ..study.worker import Status, Subscription
from . import elements as el
from .card import (
    Card,
    advice_html,
    dim_soon,
    postpone_dimming,
    set_class,
    set_dimmed,
    styled,
    warnings_html,
    within,
)
from .frames import AT_LEISURE, BRIEFLY, Frames
from .inputs import Choice, Slider, set_visible
from .lifetime import close_with_parts, replace_earlier_run
from .plotting.plot import Plot
from .still import Still

#: A slider's lowest value, highest value and step.
Limits = tuple[float, float, float]


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


_STYLE = f"<style>{_source('style.css')}</style>"


class _Page(anywidget.AnyWidget):
    """An invisible widget that reports what happens in its panel's part of the page."""

    _esm = "".join(map(_source, ("frames.js", "sentences.js", "page.js")))
    carrier = Unicode().tag(sync=True)


class Panel(el.VBox):
    """A view of a study. Panels on one study stay linked, across cells too.

    A subclass makes its controls and plots, says with ``watch`` what redraws them, and ends with
    ``lay_out``.
    """

    #: Whether the panel rests while a catalog of many sequences waits for the user to pick one.
    waits_for_choice = True

    def __init__(self, study: Any = None) -> None:
        # The study comes first, so that a file that cannot be read leaves no widget behind.
        self.study = study if isinstance(study, Study) else Study(study)
        super().__init__()
        self._subscriptions: list[Subscription] = []
        self._errands: set[Subscription] = set()
        self._notice = styled(el.HTML(), "cf-notice")
        self._is_active = False
        self.frames = Frames.join(self.study)
        carrier = f"IPY_MODEL_{self.frames.carrier.model_id}"
        self._page = styled(_Page(carrier=carrier), "cf-style")
        self._page.on_msg(lambda _, message, buffers: self._hear(message))
        self.owned: list[w.Widget] = [self._notice, self._page]
        self._on_action: list[Callable[[], object]] = [self._forget_problems]
        self._reports: set[Card] = set()
        self.study.observe(self._note_action, "revision")
        self._gesture: Hashable = None
        self._still = Still(self, self.study)
        self.add_class("cf-panel")
        replace_earlier_run(self)
        if find_spec("bqplot_gl"):
            message = "bqplot-gl breaks dragging and brushing. Run: pip uninstall bqplot-gl"
            warnings.warn(message, CatalogWarning, stacklevel=3)

    def watch(
        self,
        redraw: Callable[[Snapshot], object],
        *cards: Card,
        on_status: Callable[[Status], object] = lambda status: None,
        **options: Any,
    ) -> Subscription:
        """Call ``redraw`` whenever what it reads changes. The cards dim while it is out of date."""

        def show_status(status: Status) -> None:
            for card in cards:
                card.show_status(status)
            on_status(status)

        def update(snapshot: Snapshot) -> None:
            if self.waits_for_choice and snapshot.awaits_choice:
                return
            redraw(snapshot)
            for card in cards:
                postpone_dimming(card)

        subscription = self._subscribe(update, show_status, **options)
        self._subscriptions.append(subscription)
        for card in cards:
            card.sources.append(subscription)
        # Where it is for a part that was made on demand, the panel is drawing already.
        if self._is_active:
            self.frames.adopt(*cards)
            subscription.set_active(True)
        return subscription

    def _subscribe(
        self,
        work: Callable[[Snapshot], object],
        on_status: Callable[[Status], None] = lambda status: None,
        **options: Any,
    ) -> Subscription:
        """An inactive subscription. What urgent work draws goes whole and at once to the page."""
        priority = options.get("priority", "usual")
        patience = BRIEFLY if priority == "usual" else AT_LEISURE

        def update(snapshot: Snapshot) -> None:
            with self.frames.gathering(patience):
                work(snapshot)
            if priority == "urgent":
                self.frames.hurry()

        def show_status(status: Status) -> None:
            with self.frames.gathering(AT_LEISURE):
                on_status(status)

        return self.study.subscribe(update, on_status=show_status, active=False, **options)

    def once(self, work: Callable[[Snapshot], object], card: Card, **options: Any) -> Subscription:
        """Do one piece of work in the background. If it fails, the card says why.

        What the card then says stays until the user does something else.
        """

        def finish(status: Status) -> None:
            card.show_status(status)
            if status.state != "stale":
                subscription.close()
                self._errands.discard(subscription)
                self._reports.add(card)

        self._reports.discard(card)
        card.clear_message()
        subscription = self._subscribe(work, finish, lane=card, **options)
        self._errands.add(subscription)
        subscription.set_active(True)
        return subscription

    def on_action(self, callback: Callable[[], object]) -> None:
        """Call this after every change, undo, reset or opening, from wherever it comes.

        It is where errors and unfinished gestures end, which no parameter would tell of.
        """
        self._on_action.append(callback)

    def _note_action(self, change: Any) -> None:
        for callback in self._on_action:
            callback()

    def _forget_problems(self) -> None:
        self.notify("")
        for card in [*self._reports]:
            self._reports.discard(card)
            card.clear()
            card.show_status(Status("current"))

    def notify(self, html: str) -> None:
        """Say something at the top of the panel, until the user does something else."""
        if not self.is_waiting:
            self._notice.value = html

    @property
    def is_waiting(self) -> bool:
        """Whether it shows nothing but the request to pick a sequence."""
        return "cf-waiting" in self._dom_classes

    def lay_out(self, *rows: w.Widget) -> None:
        """Show the rows, and start drawing."""
        self.children = [styled(el.HTML(_STYLE), "cf-style"), self._page, self._notice, *rows]
        self.frames.adopt(self)
        if self.waits_for_choice:
            self._subscriptions.append(self._subscribe(self._ask_for_choice, lane="choices"))
        self.set_active(True)

    def _ipython_display_(self) -> None:
        self._still.show()

    def _ask_for_choice(self, snapshot: Snapshot) -> None:
        try:
            snapshot.require_choice()
        except CatalogError as error:
            if snapshot.awaits_choice:
                self._notice.value = f"<p>{advice_html(error)}</p>"
        else:
            if self.is_waiting:
                self._notice.value = ""
        set_class(self, "cf-waiting", snapshot.awaits_choice)

    def _hear(self, message: dict[str, Any]) -> None:
        if "press" in message:
            for panel in within(self, Panel):
                panel.begin_gesture()
            return
        if "changes" in message:
            self.attempt(self.study.update, **message["changes"])
            return
        plots = {plot.page_id: plot for plot in within(self, Plot)}
        for view in message.get("plots", ()):
            if plot := plots.get(view["card"]):
                plot.fit_view(*view["size"], is_new=view["is_new"])
        if plot := plots.get(message.get("card", "")):
            self.attempt(plot.press, message["key"], message["shift"])

    def set_active(self, active: bool) -> None:
        """An inactive panel, such as one in a hidden tab, computes nothing."""
        self._is_active = active
        if not active:
            self._forget_problems()
        for subscription in self._subscriptions:
            subscription.set_active(active)

    def attempt(self, action: Callable[..., object], *args: Any, **kwargs: Any) -> bool:
        """Do what a control asks. If it cannot be done, say why at the top of the panel."""
        self.notify("")
        try:
            action(*args, **kwargs)
        except (CatalogError, OSError) as error:
            self.notify(warnings_html([Advice.of(error)]))
            return False
        return True

    def change(self, **changes: Any) -> None:
        """Change the study as part of a drag, so that the whole drag undoes in one step."""
        self.attempt(self.study.adjust, (self._gesture, *changes), **changes)

    def begin_gesture(self) -> None:
        """The page reports each press of a button or a key.

        A gesture lasts until the next, since a slider's last value may come after its release.
        """
        self._gesture = object()

    def slider(
        self,
        name: str,
        label: str,
        tooltip: str,
        limits: Limits | Callable[[Snapshot], Limits],
        *,
        unit: float = 1,
        when: Callable[[Snapshot], bool] | None = None,
    ) -> Slider:
        """A slider for a parameter. It shows the estimate while the parameter is automatic.

        It counts in ``unit`` of the parameter's own, and is there only ``when`` that says so.
        """

        def send(value: float | None) -> None:
            setting = None if value is None else value * unit
            if self.attempt(self._check_typed, name, label, setting):
                self.change(**{name: setting})
            following.refresh()

        def follow(snapshot: Snapshot) -> None:
            if when is not None:
                set_visible(control, when(snapshot))
                if not when(snapshot):
                    return
            given = snapshot.given(name)
            with suppress(CatalogError):
                control.limits = limits(snapshot) if callable(limits) else limits
            value = getattr(snapshot, name) if given is None else given
            postpone_dimming(control)
            # The user may have moved on while the estimate was worked out.
            if given == self.study.given(name):
                control.show(value / unit, is_automatic=given is None)

        reset = (lambda: send(None)) if getattr(Study, name).estimated else None
        control = Slider(label, tooltip, (0, 1, 1) if callable(limits) else limits, send, reset)
        self._own(control)
        on_status = partial(self.show_estimate_status, name, control)
        following = self.watch(follow, lane="sliders", on_status=on_status)
        return control

    def show_estimate_status(self, name: str, control: w.DOMWidget, status: Status) -> None:
        """Dim a control's estimate while it is out of date, and blank it where there is none."""
        is_automatic = self.study.given(name) is None
        if status.state == "stale" and is_automatic:
            dim_soon(control)
        else:
            set_dimmed(control, False)
            set_class(control, "cf-unknown", status.state == "failed" and is_automatic)

    def _check_typed(self, name: str, label: str, value: float | None) -> None:
        """Refuse a typed value by the name of its control, not of its parameter."""
        try:
            getattr(Study, name).checked(value, self.study.catalog)
        except CatalogError as error:
            rule = str(error).partition(", not ")[0].removeprefix(name).rstrip(".")
            raise CatalogError(Advice(str(error), on_screen=f"{label}{rule}.")) from None

    def choice(self, name: str, label: str, tooltip: str, options: Mapping[str, Any]) -> Choice:
        """A drop-down list for a parameter."""

        def send(value: Any) -> None:
            self.attempt(self.study.update, **{name: value})
            following.refresh()

        control = Choice(label, tooltip, options, send)
        self._own(control)
        following = self.watch(lambda snapshot: control.show(snapshot.given(name)), lane="choices")
        return control

    def _own(self, control: w.Widget) -> None:
        """A control follows the study even while it waits, unshown, for a drawer to open."""
        self.owned.append(control)
        self.frames.adopt(control)

    def close(self) -> None:
        """Stop all work for this panel, and free its widgets. The study stays usable."""
        if self.comm is not None:
            self.study.unobserve(self._note_action, "revision")
            for subscription in (*self._subscriptions, *self._errands):
                subscription.close()
            self._still.close()
            super().close()
            close_with_parts(self)
            self.frames.leave()

"""Tabs whose panels are built when first shown, and work only while shown."""

from collections.abc import Callable, Mapping
from threading import RLock

import ipywidgets as w

from . import elements as el
from . import host
from .card import styled
from .lifetime import making_parts
from .panel import Panel


class Tabs(w.Tab):
    """A brush that is drawn in a hidden tab is misplaced, which is why building waits too."""

    def __init__(self, builders: Mapping[str, Callable[[], Panel]], first: str) -> None:
        self._builders = builders
        self._is_active = False
        self._turning = RLock()
        self.panels: dict[str, Panel] = {}
        slots = [styled(el.VBox(), "cf-slot") for _ in builders]
        super().__init__(slots, selected_index=[*builders].index(first))
        host.name_tabs(self, [*builders])
        self.observe(lambda _: self.set_active(self._is_active), "selected_index")

    def turn_to(self, title: str) -> None:
        """Safe on any thread, even while the panel is still to be built."""
        self.selected_index = self.titles.index(title)

    def show(self, title: str) -> Panel:
        """Turn to a tab, and return its panel."""
        self.turn_to(title)
        return self.panels[title]

    def set_active(self, active: bool) -> None:
        with self._turning:
            self._is_active = active
            shown = self.titles[self.selected_index or 0]
            if active and shown not in self.panels:
                with making_parts():
                    self.panels[shown] = self._builders[shown]()
                self.children[self.selected_index or 0].children = [self.panels[shown]]
            for title, panel in self.panels.items():
                panel.set_active(active and title == shown)


class TabbedPanel(Panel):
    """A panel that holds others in ``tabs``."""

    tabs: Tabs
    # Each panel inside asks for itself.
    waits_for_choice = False

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self.tabs.set_active(active)

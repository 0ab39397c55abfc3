"""The worksheet of an exercise that needs the package's own methods."""

from ....study.snapshot import Snapshot
from ...plotting.plot import Plot
from .tools import Worksheet, events_plot


class PythonWorksheet(Worksheet):
    advice = (
        "Work this one out in a cell below, where task = panel.task() gives you task.catalog. "
        "Then type your answer here, or give it to task.check."
    )

    def furnish(self) -> list[Plot]:
        self.events = events_plot()
        return [self.events]

    def draw(self, snapshot: Snapshot) -> None:
        self.draw_events(self.events, lambda: None, "date")
        self.reading.say(f"{len(self.exercise.catalog):,} events were recorded.")

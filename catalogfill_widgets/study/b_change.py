"""Whether b changes: through time, and between two periods."""

import numpy as np
from traitlets import HasTraits

from ..completeness.magnitudes.b_change import BComparison, BThroughTime, b_through_time, compare_b
from ..completeness.shocks import MAINSHOCK_RANGE
from ..errors import Advice, CatalogError
from . import parameters as checks
from .gap import GapResults
from .literals import code_arguments
from .memory import remembered
from .parameters import Parameter
from .selection import exact_time

Period = tuple[float, float]
#: An automatic period holds at least this many events, of which a third or so give a rise.
_LEAST_EVENTS = 60


class BChangeSettings(HasTraits):
    """The moving window, and the two periods that are compared."""

    b_window = Parameter(checks.count(10), estimated=True)
    b_before = Parameter(checks.interval, estimated=True)
    b_after = Parameter(checks.interval, estimated=True)


class BChangeResults(GapResults):
    """These read only the recorded events, so no boundary moves them.

    Unless ``mc`` is set they start at the usual completeness, and not at the answer's cutoff. That
    is raised to limit the gap, which does b-positive no harm.
    """

    @property
    def b_window(self) -> int:
        return self._given_or("b_window", lambda: self.b_through_time.window)

    @property
    @remembered
    def b_through_time(self) -> BThroughTime:
        return b_through_time(self.selected, self.given("mc"), window=self.given("b_window"))

    @property
    def b_before(self) -> Period:
        return self._given_or("b_before", lambda: self._automatic_periods()[0])

    @property
    def b_after(self) -> Period:
        return self._given_or("b_after", lambda: self._automatic_periods()[1])

    def _automatic_periods(self) -> tuple[Period, Period]:
        """All the time on either side of a period that is set, or else of a large shock.

        That is the largest one with enough events on both sides, or failing that the middle event.
        """
        events = self.kept.without_added()
        before, after = self.given("b_before"), self.given("b_after")
        rows = np.arange(len(events))[_LEAST_EVENTS:-_LEAST_EVENTS]
        rows = rows[events.magnitude[rows] >= events.magnitude.max() - MAINSHOCK_RANGE]
        row = rows[events.magnitude[rows].argmax()] if len(rows) else len(events) // 2
        cut = before[1] if before else after[0] if after else float(events.time[row])
        if not events.start < cut < events.end:
            finding = "No time is left for one of the two periods in which b is compared."
            changes = {"b_before": None, "b_after": None}
            way_out = "Set both, or shorten the one that is set."
            raise CatalogError(
                Advice(finding, way_out, button="Automatic periods", changes=changes)
            )
        return (events.start, cut), (cut, events.end)

    @property
    @remembered
    def b_comparison(self) -> BComparison:
        return compare_b(self.selected, self.given("mc"), before=self.b_before, after=self.b_after)


def b_change_code(snapshot: BChangeResults) -> list[str]:
    """Lines of the script for whichever of the two was set."""
    lines, mc = [], code_arguments(mc=snapshot.given("mc"))
    if window := snapshot.given("b_window"):
        lines.append(f"print(cf.b_through_time(catalog{mc}, window={window}))")
    if snapshot.given("b_before") or snapshot.given("b_after"):
        before, after = (
            tuple(exact_time(snapshot.selected, float(day)) for day in period)
            for period in (snapshot.b_before, snapshot.b_after)
        )
        lines.append(
            f"print(cf.compare_b(catalog{mc}{code_arguments(before=before, after=after)}))"
        )
    return lines

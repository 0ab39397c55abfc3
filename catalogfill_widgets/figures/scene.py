"""What the figures of a catalog show, from a study or from one method's result."""

from dataclasses import dataclass
from typing import Any

from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.magnitudes.b_value import b_above_curve
from ..errors import check_choice
from ..plots.axes import Axis
from ..plots.events import Layer, observed_and_added
from ..plots.time_axes import stretched_shocks, time_axis
from ..replenish.bepit.result import BepitResult
from ..replenish.model import EtasReplenishment
from ..replenish.restore.method import RestoreResult
from ..study.snapshot import Snapshot
from ..study.study import Study

Replenishment = BepitResult | RestoreResult | EtasReplenishment
_TIME_SCALES = ("log", "date", "number")


def snapshot_of(source: Any) -> Snapshot:
    """The present results of a study, or of anything that one starts from."""
    if isinstance(source, Snapshot):
        return source
    return (source if isinstance(source, Study) else Study(source)).snapshot()


@dataclass(frozen=True, eq=False)
class Scene:
    """The events of magnitude ``mc`` or more, and the boundary of their gap."""

    recorded: Catalog
    replenished: Catalog
    mc: float
    curve: CompletenessCurve
    #: The result whose added events are shown, if any are.
    result: Replenishment | None
    #: With the smaller events too, which show best where each burst begins.
    whole: Catalog
    _b_value: float | None = None

    @classmethod
    def of(cls, source: Any, *, added: bool = True) -> "Scene":
        if not isinstance(source, Replenishment):
            snapshot = snapshot_of(source)
            if not added:
                kept = snapshot.kept.without_added()
                gap = snapshot.mc, snapshot.completeness
                return cls(kept, kept, *gap, None, snapshot.selected, snapshot.b_value)
            source = snapshot.replenishment
        whole = source.catalog.select(min_magnitude=source.mc)
        curve = source.curve or source.region.to_curve()
        recorded = whole.without_added()
        shown = whole if added else recorded
        return cls(recorded, shown, source.mc, curve, source, source.observed, source.b_value)

    @classmethod
    def events_of(cls, source: Any, *, added: bool) -> Catalog:
        """The events of any magnitude, for which a study need not find its gap."""
        if isinstance(source, Replenishment):
            return source.catalog if added else source.catalog.without_added()
        if added:
            return snapshot_of(source).replenished
        return snapshot_of(source).selected.without_added()

    @property
    def region(self) -> Region:
        if isinstance(self.result, BepitResult):
            return self.result.region
        return self.curve.to_region(self.recorded, self.mc)

    @property
    def b_value(self) -> float:
        given = self._b_value or self.curve.b_value
        return given or b_above_curve(self.recorded, self.mc, self.curve)[0]

    def time_axis(self, scale: str) -> Axis:
        return time_axis_of(self.recorded if scale == "number" else self.whole, scale)

    @property
    def layers(self) -> list[Layer]:
        """The recorded events, and any added ones."""
        return observed_and_added(self.replenished, self.recorded)


def time_axis_of(catalog: Catalog, scale: str) -> Axis:
    """Log time needs a large shock to count from. Without one, the axis shows dates."""
    check_choice("time", scale, _TIME_SCALES)
    if scale == "log":
        scale = "shocks" if stretched_shocks(catalog) else "date"
    return time_axis(catalog, scale)

"""What a space-time fit sees of a catalog."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...catalog import Catalog
from ...errors import Advice, CatalogError, check_choice, check_number
from ..censoring.observation import Observation
from .area import Area, epicentres, require_places
from .gaps import Gaps, Window
from .sources import Sources, missed_events, with_aftershock_zones
from .tree import SourceTree


@dataclass(frozen=True, eq=False, kw_only=True)
class SpatialObservation(Observation):
    """The events that have an epicentre. Those outside the area trigger, but are not scored."""

    area: Area
    gap_radius: float | None
    #: Aftershock zones are drawn from the events up to this day, if at all.
    zones_until: float | None
    missed_triggers: bool

    @classmethod
    def of(
        cls,
        in_time: Observation,
        area: Any,
        gap_radius: float | None,
        aftershock_zones: bool,
        missed_triggers: bool,
    ) -> "SpatialObservation":
        """Build one from a user's arguments."""
        check_choice("aftershock_zones", aftershock_zones, (False, True))
        check_choice("missed_triggers", missed_triggers, (False, True))
        if gap_radius is not None and gap_radius != np.inf:
            gap_radius = check_number("gap_radius", gap_radius, above=0)
        catalog = in_time.catalog
        longitude, latitude, known = epicentres(catalog)
        known &= catalog.above(in_time.mc) & (catalog.time <= in_time.end)
        if area is None:
            require_places(longitude[known], latitude[known])
        return cls(
            *(catalog, in_time.mc, in_time.start, in_time.end),
            *(in_time.completeness, in_time.given_b_value),
            area=Area.around(longitude[known], latitude[known])
            if area is None
            else Area.checked(area),
            gap_radius=gap_radius,
            zones_until=in_time.end if aftershock_zones else None,
            missed_triggers=missed_triggers,
        )

    def continued(self, catalog: Catalog, start: float, end: float) -> "SpatialObservation":
        """Other events, or another interval, seen in the same way."""
        b_value = self.b_value if self.completeness else self.given_b_value
        return replace(self, catalog=catalog, start=start, end=end, given_b_value=b_value)

    def require(self, least: int, model: str) -> None:
        if self.count < least and self.is_inside.sum() < (self.time >= self.start).sum():
            finding = (
                f"Too few events: {self.count} of magnitude {self.mc:g} or more lie in the area "
                f"from {self.period}, and {model} needs at least {least}."
            )
            raise CatalogError(
                Advice(
                    finding,
                    "Widen area, check that its corners are (longitude, latitude), or lower mc.",
                    on_screen=f"{finding} Select more on the Catalog tab, or lower Mc.",
                )
            )
        super().require(least, model)
        require_places(*self.points[self.scored, 1:].T)

    @cached_property
    def _kept(self) -> Mask:
        catalog = self.catalog
        return catalog.above(self.mc) & (catalog.time <= self.end) & epicentres(catalog)[2]

    @cached_property
    def rows(self) -> Ints:
        """Where each event stands in the catalog."""
        return np.flatnonzero(self._kept)

    @cached_property
    def events(self) -> Sources:
        longitude, latitude, _ = epicentres(self.catalog)
        x, y = self.area.to_km(longitude[self.rows], latitude[self.rows])
        return Sources.points(self.time, x, y, self.magnitude - self.mc)

    @cached_property
    def points(self) -> Floats:
        """Rows of time, x and y."""
        return np.column_stack([self.time, self.events.x, self.events.y])

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(self, self.events, self.gap_radius)

    @cached_property
    def event_rise(self) -> Floats:
        return self._gaps.rise(self.events)

    @cached_property
    def is_inside(self) -> Mask:
        """Which events lie in the area and the interval."""
        return (self.time >= self.start) & self.area.contains(self.events.x, self.events.y)

    @cached_property
    def scored(self) -> Mask:
        return self.complete & self.is_inside

    @property
    def windows(self) -> list[Window]:
        beta = self.beta if self.completeness else 0.0
        return self._gaps.windows(self.area.shape, self.start, beta)

    @cached_property
    def recorded(self) -> Sources:
        """The events as parents."""
        if self.zones_until is None:
            return self.events
        return with_aftershock_zones(self.events, self.mc, self.zones_until)

    @cached_property
    def sources(self) -> Sources:
        """All parents, with the missed ones."""
        if not (self.missed_triggers and self.event_rise.any()):
            return self.recorded
        rise, lowest = self.event_rise, self.catalog.threshold(self.mc) - self.mc
        cause = self._gaps.cause(self.events, rise)
        missed = missed_events(self.recorded, self.complete, rise, cause, self.beta, lowest)
        return self.recorded.joined(missed)

    @cached_property
    def tree(self) -> SourceTree:
        return SourceTree(self.sources)

    def warnings(self, result: str = "space") -> list[str]:
        cautions = super().warnings(result) + self.area.warnings(self.events.y[self.scored])
        catalog = self.catalog
        unplaced = (catalog.above(self.mc) & (catalog.time <= self.end)).sum() - len(self.time)
        if unplaced:
            cautions.append(f"Events without an epicentre were left out: {unplaced:,} of them.")
        return cautions

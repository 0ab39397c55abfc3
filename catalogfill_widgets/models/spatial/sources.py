"""What triggers: recorded events, the aftershock zones of the largest, and missed events."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...geography import rupture_length_km
from .parameters import SpatialEtasParameters

#: A zone is drawn from the events of this many days after its shock, within a rupture length.
#: Later ones have spread beyond the rupture.
_ZONE_DAYS = 1.0
#: Fewer aftershocks give no direction.
_LEAST_IN_ZONE = 10
#: A shorter rupture is lost in the errors of location.
_LEAST_RUPTURE_KM = 5.0
_MOST_ZONES = 50
#: The longest zone is this squared times as long as wide. Ruptures rarely pass 10 to 1.
_LARGEST_STRETCH = 3.0
_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_DEPTHS = 200


@dataclass(frozen=True, eq=False)
class Sources:
    """Parents on the flat map, in time order for a fit. All arrays have one entry a parent."""

    time: Floats
    x: Floats
    y: Floats
    #: The Δm that sets the productivity, and the one that sets the width.
    excess: Floats
    width_excess: Floats
    #: How many events it stands for.
    count: Floats
    #: Distances are divided by ``stretch`` along the bearing ``angle``, in radians from east,
    #: and multiplied by it across. So an ellipse has the area of the circle that it replaces.
    stretch: Floats
    angle: Floats
    #: Which event it is, or −1 for missed ones.
    event: Ints

    @classmethod
    def points(cls, time: Floats, x: Floats, y: Floats, excess: Floats) -> "Sources":
        """Events that trigger evenly around their epicentres."""
        ones = np.ones(len(time))
        return cls(time, x, y, excess, excess, ones, ones, 0 * ones, np.arange(len(time)))

    @classmethod
    def together(cls, parts: Sequence["Sources"]) -> "Sources":
        """One after another, whatever their times."""
        return cls(**{n: np.concatenate([vars(part)[n] for part in parts]) for n in vars(parts[0])})

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Ints | Mask) -> "Sources":
        return Sources(**{name: values[rows] for name, values in vars(self).items()})

    def joined(self, other: "Sources") -> "Sources":
        both = Sources.together([self, other])
        return both[np.argsort(both.time, kind="stable")]

    def productivity(self, model: SpatialEtasParameters) -> Floats:
        """K·exp(α·Δm), for all the events that each stands for."""
        return model.k * self.count * np.exp(model.alpha * self.excess)

    def scale(self, model: SpatialEtasParameters) -> Floats:
        """s = D·exp(γ·Δm), in km²."""
        return model.d * np.exp(model.gamma * self.width_excess)

    def frames(self) -> Floats:
        """Rows of x, y, and the 2 × 2 matrix that turns each ellipse into a circle."""
        cos, sin, stretch = np.cos(self.angle), np.sin(self.angle), self.stretch
        return np.column_stack(
            [self.x, self.y, cos / stretch, sin / stretch, -sin * stretch, cos * stretch]
        )


def with_aftershock_zones(events: Sources, mc: float, until: float) -> Sources:
    """Move each large shock to the middle of its first aftershocks, and give it their shape.

    This is the centroid and the ellipse of Ogata (1998), each kept only where it lowers the AIC
    of a normal distribution of those aftershocks. No event after ``until`` is looked at.
    """
    x, y, stretch, angle = (v.copy() for v in (events.x, events.y, events.stretch, events.angle))
    lengths = rupture_length_km(mc + events.excess)
    large = np.flatnonzero((lengths >= _LEAST_RUPTURE_KM) & (events.time < until))
    for shock in large[np.argsort(-lengths[large], kind="stable")[:_MOST_ZONES]]:
        day = events.time[shock]
        window = [day - _ZONE_DAYS, day, min(day + _ZONE_DAYS, until)]
        rows = np.arange(*np.searchsorted(events.time, window, side="right")[::2])
        offsets = np.array([events.x[rows] - events.x[shock], events.y[rows] - events.y[shock]])
        distance = np.hypot(*offsets)
        # Events that a larger shock can claim show that one's zone.
        claimed = rows[(lengths[rows] > lengths[shock]) & (distance < lengths[rows])]
        is_own = (events.time[rows] > day) & (rows < claimed.min(initial=len(events)))
        offsets = offsets[:, is_own & (distance < lengths[shock])]
        if offsets.shape[1] >= _LEAST_IN_ZONE:
            centre, stretch[shock], angle[shock] = _best_shape(offsets)
            x[shock] += centre[0]
            y[shock] += centre[1]
    return replace(events, x=x, y=y, stretch=stretch, angle=angle)


def _best_shape(offsets: Floats) -> tuple[Floats, float, float]:
    """The centre, stretch and angle of the best of four normal distributions."""
    count, shapes = offsets.shape[1], []
    for is_moved in (False, True):
        centre = offsets.mean(axis=1) * is_moved
        spread = offsets - centre[:, None]
        variances, axes = np.linalg.eigh(spread @ spread.T / count + 1e-9 * np.eye(2))
        best_stretch = min((variances[1] / variances[0]) ** 0.25, _LARGEST_STRETCH)
        for is_stretched, stretch in enumerate((1.0, best_stretch)):
            variance = variances[1] / stretch**2 + variances[0] * stretch**2
            aic = 2 * count * np.log(variance) + 4 * (is_moved + is_stretched)
            shapes.append((aic, centre, stretch, float(np.arctan2(axes[1, 1], axes[0, 1]))))
    return min(shapes, key=lambda shape: shape[0])[1:]


def missed_events(
    recorded: Sources, is_complete: Mask, rise: Floats, cause: Ints, beta: float, lowest: float
) -> Sources:
    """Stand-ins for the events that a gap hid. ``lowest`` is the Δm at which magnitudes begin.

    An event above a curve that lies Δ over mc implies exp(βΔ) − 1 others below it. Networks record
    the upper ones of those, down to the depth that accounts for the number found. Two magnitudes,
    by Gauss's rule, carry the productivity of the rest. Nobody knows where they were, so their
    aftershocks are spread as those of the shock that hid them (``cause``) are. Other gaps get no
    stand-ins: put at the recorded events' own places, they would bias K more than they mend it.
    """
    in_gap = np.flatnonzero(is_complete & (rise > 0))
    depths = np.linspace(0, rise[in_gap].max(initial=0), _DEPTHS)
    implied = [np.expm1(beta * np.minimum(rise[in_gap], depth)).sum() for depth in depths]
    hidden = rise - np.interp((~is_complete).sum(), implied, depths)
    rows = np.repeat(in_gap[(hidden[in_gap] > 0) & (cause[in_gap] >= 0)], 2)
    above = hidden[rows] * np.resize(_GAUSS_POINTS, len(rows))
    return replace(
        recorded[cause[rows]],
        time=recorded.time[rows],
        excess=lowest + above,
        count=beta * hidden[rows] / 2 * np.exp(beta * (rise[rows] - above)),
        event=np.full(len(rows), -1),
    )

"""Completeness that follows the rate of events, because each one blinds the network for a while.

An event is lost if a larger one came within the blind time T before it. At a true rate R above mc,
one that lies Δm above mc is then recorded with chance exp(−T·R·exp(−β·Δm)): Hainzl (2016).
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, read_only
from ..catalog import SECONDS_PER_DAY
from ..errors import check_number
from ..magnitudes import snap_up
from .steps import StepCurve

#: The curve is where T·R·exp(−β·Δm) has fallen to this, so that 93% of the events above it are
#: recorded. Detection fades so slowly that a stricter level would leave too few events to fit.
LOAD_AT_CURVE = 0.15
_STAIR = 0.1
# A stretch that loses fewer events than this is no gap. Without it every event would open one.
_LEAST_LOST = 1.0


@dataclass(frozen=True, eq=False, repr=False, init=False)
class BlindTimeCurve(StepCurve):
    """What `fit_blind_time` returns: a completeness curve in stairs of 0.1.

    Attributes
    ----------
    blind_time
        In days.
    """

    blind_time: float
    _times: Floats
    _rates: Floats
    _beta: float
    _load: float

    def __init__(
        self,
        times: Floats,
        rates: Floats,
        beta: float,
        blind_time: float,
        *,
        floor: float,
        load: float = LOAD_AT_CURVE,
    ) -> None:
        """``rates`` are the true events a day of ``floor`` or more, between the ``times``.

        The curve lies where ``load`` is the number of larger events in one blind time.
        """
        blind_time = check_number("blind_time", blind_time, above=0)
        at_floor = blind_time * rates
        stairs = np.rint(np.log(np.maximum(at_floor / load, 1)) / beta / _STAIR)
        stretch = np.cumsum(np.diff(stairs > 0, prepend=False))
        lost = np.diff(times) * (at_floor + np.expm1(-at_floor)) / blind_time
        stairs[np.bincount(stretch, lost)[stretch] < _LEAST_LOST] = 0
        firsts = np.flatnonzero(np.diff(stairs, prepend=-1))
        levels = snap_up(floor + _STAIR * stairs[firsts], 1e-6)
        super().__init__(np.r_[times[firsts], times[-1]], levels, floor=floor)
        vars(self).update(
            blind_time=blind_time,
            _times=read_only(times),
            _rates=read_only(rates),
            _beta=beta,
            _load=load,
        )

    def with_blind_time(self, blind_time: float) -> "BlindTimeCurve":
        """The curve that the same rate of events gives with another blind time, in days."""
        curve = BlindTimeCurve(
            self._times, self._rates, self._beta, blind_time, floor=self.floor, load=self._load
        )
        return curve.annotated(b_value=self.b_value)

    @property
    def label(self) -> str:
        seconds = self.blind_time * SECONDS_PER_DAY
        return f"a blind time of {seconds:,.0f} s" if self.has_gap else "no gap"

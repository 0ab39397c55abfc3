"""A catalog's declared outages, as part of its completeness curve."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Envelope
from ...completeness.steps import StepCurve

# An outage hides the events up to this far below the largest one. A larger shock would show in
# the aftershocks that follow the outage, so none is imputed to it.
_BELOW_LARGEST = 1.0
# With b = 1, a curve this far above mc leaves a thousandth of the time scored.
_LEAST_RISE = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class WithOutages(Envelope):
    """The outages as steps, and then the curve that they were added to, if any."""

    @property
    def label(self) -> str:
        return " and ".join([*(curve.label for curve in self.curves[1:]), "outages"])


def with_outages(
    curve: CompletenessCurve | None, catalog: Catalog, mc: float
) -> CompletenessCurve | None:
    """The curve, raised over each outage of the catalog so that a fit leaves it unscored."""
    if not catalog.outages:
        return curve
    level = max(catalog.magnitude.max(initial=mc) - _BELOW_LARGEST, mc + _LEAST_RISE)
    edges: Floats = np.ravel(catalog.outages)
    steps = StepCurve(edges, np.resize([level, mc], len(edges) - 1), floor=mc)
    if curve is None:
        return WithOutages((steps,))
    others = curve.curves[1:] if isinstance(curve, WithOutages) else (curve,)
    return WithOutages((steps, *others), b_value=curve.b_value, warnings=curve.warnings)

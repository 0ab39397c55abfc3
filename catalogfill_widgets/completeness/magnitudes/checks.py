"""Signs that the magnitudes are not laid out as ``mc`` and the magnitude step say."""

import numpy as np

from ...arrays import Floats
from ...catalog import Catalog
from ...errors import with_automatic_mc
from ...magnitudes import TOLERANCE, snap_up
from ..boundary import CompletenessCurve
from .bins import determined

#: An empty range above mc must be wide enough to hold this many events, and this share of all.
_LEAST_ABSENT, _LEAST_ABSENT_SHARE = 10, 0.02
#: A comb is looked for this far above mc, where a step holds this many events on average.
_COMB_REACH, _LEAST_PER_STEP = 0.5, 5
#: In a comb the fuller half of the steps holds this share of the events.
_COMB_SHARE = 0.95


def low_mc_warnings(
    catalog: Catalog, mc: float, curve: CompletenessCurve | None = None
) -> list[str]:
    """A sentence if the events begin well above mc, unless the gaps of a curve account for that."""
    kept = catalog.above(mc) & determined(catalog)
    excess = catalog.magnitude[kept] - snap_up(mc, catalog.magnitude_step)
    if not _starts_far_above(excess):
        return []
    if curve and not _starts_far_above(excess[curve(catalog.time[kept]) <= mc + TOLERANCE]):
        return []
    finding = (
        f"The catalog begins at M {catalog.magnitude[kept].min():.3g}, well above mc {mc:g}. "
        "That biases b, and what depends on it."
    )
    return [with_automatic_mc(finding, "Raise mc.")]


def _starts_far_above(excess: Floats) -> bool:
    """Whether the empty range above mc is too wide for chance, and wide enough to matter."""
    if len(excess) == 0 or excess.min() < TOLERANCE:
        return False
    return excess.min() > excess.mean() * max(_LEAST_ABSENT / len(excess), _LEAST_ABSENT_SHARE)


def step_warnings(catalog: Catalog, mc: float) -> list[str]:
    """A sentence if the magnitudes use only a comb of their grid, as converted ones do."""
    step = catalog.magnitude_step
    magnitude = catalog.magnitude[catalog.above(mc) & determined(catalog)]
    if len(magnitude) == 0 or not 0 < step < _COMB_REACH / 4:
        return []
    size = 2 * round(_COMB_REACH / step / 2)
    counts = np.bincount(np.rint((magnitude - magnitude.min()) / step).astype(int), minlength=size)
    fullest = np.sort(counts[:size])[::-1]
    if fullest.sum() < _LEAST_PER_STEP * size:
        return []
    if fullest[: size // 2].sum() < _COMB_SHARE * fullest.sum():
        return []
    return [
        f"The magnitudes use only some of the multiples of their step, {step:g}, which can bias b "
        "by a tenth. If they were shifted or converted, use the original ones."
    ]

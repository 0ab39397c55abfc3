"""The evidence for an answer: every fit against its cutoff, over the pooled interval."""

import numpy as np
import pandas as pd

from .. import palette
from ..analysis.assessment.answer import Assessment
from ..analysis.assessment.fits import AS_RECORDED, CENSORED, GIVEN, REPLENISHED
from .axes import Axis, LogAxis
from .surface import Surface

SYMBOLS = {"alpha": "α", "b_value": "b", "p": "p", "c": "c (days)"}

_COLORS = {
    AS_RECORDED: palette.OBSERVED,
    REPLENISHED: palette.ADDED,
    CENSORED: palette.CENSORED,
    GIVEN: palette.ALERT,
}
# The fits of one cutoff stand this far apart, in magnitude, so that none hides another.
_DODGE = 0.02


def draw_evidence(plot: Surface, answer: Assessment, fits: pd.DataFrame, name: str) -> None:
    """One quantity. ``fits`` is the answer's ``evidence``."""
    kind = fits["method"].mask(fits["gap"] == GIVEN, GIVEN)
    x = fits["mc"] + _DODGE * (fits.groupby("mc").cumcount() - 1)
    low, high = answer.interval(name)
    cutoffs = Axis.around("Magnitude cutoff", x)
    values = (LogAxis if name == "c" else Axis).around(SYMBOLS[name], fits[name], low, high)
    with plot.drawing(cutoffs, values):
        plot.band("range", [cutoffs.low, cutoffs.high], low, high, palette.MUTED)
        plot.horizontal("answer", getattr(answer, name))
        for label, color in _COLORS.items():
            if (rows := (kind == label) & np.isfinite(fits[name])).any():
                plot.markers(label, x[rows], fits[name][rows], color, size=30)
                plot.key(label, color)

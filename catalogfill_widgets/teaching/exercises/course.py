"""The exercises by name, in the order in which to do them."""

import zlib
from collections.abc import Mapping

import numpy as np

from ...errors import check_choice, check_count
from .base import Exercise
from .gaps import DrawPolygon, TraceGap
from .magnitudes import CountMissing, FindMc, ReadB
from .ranges import GiveOutlook, QuoteMissing
from .rates import MakeForecast, MeasureDecay, RecoverAlpha
from .regions import CountBackground, PickSequence

#: Those that have a worksheet, and need no code.
EXERCISES: Mapping[str, type[Exercise]] = {
    "b-value": ReadB,
    "mc": FindMc,
    "missing": CountMissing,
    "curve": TraceGap,
    "polygon": DrawPolygon,
    "decay": MeasureDecay,
    "alpha": RecoverAlpha,
    "forecast": MakeForecast,
}
#: With those that are worked in a notebook, by the package's own methods.
ALL_EXERCISES: Mapping[str, type[Exercise]] = {
    **EXERCISES,
    "quote": QuoteMissing,
    "outlook": GiveOutlook,
    "sequence": PickSequence,
    "background": CountBackground,
}


def exercise(name: str, seed: int = 0) -> Exercise:
    """A question about a simulated catalog, with a check against its hidden truth.

    Parameters
    ----------
    name
        ``"b-value"``, ``"mc"``, ``"missing"``, ``"curve"``, ``"polygon"``, ``"decay"``,
        ``"alpha"`` or ``"forecast"``, which `ExercisePanel` also shows. Or ``"quote"``,
        ``"outlook"``, ``"sequence"`` or ``"background"``, which are worked in a notebook.
    seed
        The student's number. Each gives another catalog, with another truth.

    Returns
    -------
    Exercise
        It has a ``question``, a ``catalog`` and its ``mc``. ``check(answer)`` gives a verdict,
        which is true if the answer passes and otherwise holds a hint. ``reveal()`` tells the truth.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> task = cf.exercise("b-value", seed=7)
    >>> task.check(cf.estimate_b(task.catalog, 1.0).value)
    Not yet. Too low. The plot flattens where small events are missed, ...
    >>> task.check(cf.estimate_b(task.catalog, 2.0).value).passed
    True
    """
    check_choice("name", name, ALL_EXERCISES)
    check_count("seed", seed, least=0)
    # With the name in the seed, one exercise's truth says nothing about the next one's.
    return ALL_EXERCISES[name](np.random.default_rng([int(seed), zlib.crc32(name.encode())]))

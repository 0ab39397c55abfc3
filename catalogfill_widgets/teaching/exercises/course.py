"""The exercises by name, in the order in which to do them."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from ...errors import check_choice, check_count
from .base import Exercise
from .gaps import DrawPolygon, TraceGap
from .magnitudes import CountMissing, FindMc, ReadB
from .ranges import GiveOutlook, QuoteMissing
from .rates import MakeForecast, MeasureDecay, RecoverAlpha
from .real import CountRealMissing, DrawRealPolygon, MakeRealForecast, TraceRealGap
from .record import RealRecord
from .regions import CountBackground, PickSequence
from .student import Student

#: Those that need no code.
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
#: Those that can be set on a real sequence.
REAL_EXERCISES: Mapping[str, type[Exercise]] = {
    "curve": TraceRealGap,
    "polygon": DrawRealPolygon,
    "missing": CountRealMissing,
    "forecast": MakeRealForecast,
}


def exercise(name: str, seed: int = 0, catalog: Any = None) -> Exercise:
    """A question about a catalog, with a check against its hidden truth.

    Parameters
    ----------
    name
        ``"b-value"``, ``"mc"``, ``"missing"``, ``"curve"``, ``"polygon"``, ``"decay"``,
        ``"alpha"`` or ``"forecast"``, which need no code in `ExercisePanel`. Or ``"quote"``,
        ``"outlook"``, ``"sequence"`` or ``"background"``, which are worked in Python.
    seed
        The student's number. Each gives another catalog, with another truth.
    catalog
        By default the events are simulated. Give a `Catalog`, a file, or the name of an example
        such as ``"ridgecrest"``, and a part of its largest sequence is hidden instead. The name
        is then ``"curve"``, ``"polygon"``, ``"missing"`` or ``"forecast"``.

    Returns
    -------
    Exercise
        It has a ``question``, a ``catalog`` and its ``mc``. ``check(answer)`` gives a verdict,
        which is true if the answer passes and otherwise holds a hint. ``reveal()`` tells the truth.
        A forecast also has its ``window`` in days, and the ``least`` magnitude that counts. The
        count on a real sequence has the ``window`` in which events were hidden.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> task = cf.exercise("b-value", seed=7)
    >>> task.check(cf.estimate_b(task.catalog, 1.0).value)
    Not yet. Too low. The plot flattens where small events are missed, ...
    >>> task.check(cf.estimate_b(task.catalog, 2.0).value).passed
    True
    """
    course = ALL_EXERCISES if catalog is None else REAL_EXERCISES
    check_choice("name" if catalog is None else "With a catalog, name", name, course)
    check_count("seed", seed, least=0)
    student, make = Student(int(seed), name), cast(Callable[..., Exercise], course[name])
    return make(student) if catalog is None else make(student, RealRecord.of(catalog))

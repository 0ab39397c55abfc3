"""`assess`: choose a cutoff, make the fits, pool them, and grade the result."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from ...arrays import Seed
from ...blas import one_blas_thread
from ...catalog import Catalog, Time, check_catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...completeness.magnitudes.bins import determined
from ...completeness.magnitudes.usual_mc import automatic_mc
from ...errors import (
    Advice,
    CatalogError,
    check_choice,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ...gap_search import GapSearch
from ...models.censoring.observation import Observation
from ...parallel import run_tasks
from ...progress import Progress
from ...results import Result
from ...wording import rounded
from . import cutoff, reasons
from .fits import AUTOMATIC, CENSORED, Fit, Fitting
from .pooling import Pooled, gap_misfit, pool, weights
from .reasons import GRADES, SOUND, UNUSABLE, Reason

NAMES = ("b_value", "alpha", "p", "c", "missing")


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Result):
    """What `assess` returns. A value that could not be estimated is NaN.

    Attributes
    ----------
    mc
        The cutoff that the answer is for.
    recorded
        The events of ``mc`` or more in the catalog.
    """

    mc: float
    recorded: int
    _pooled: dict[str, Pooled]
    _fits: tuple[Fit, ...]
    _reasons: tuple[Reason, ...]
    _fitting: Fitting | None

    @property
    def trust(self) -> str:
        """The grade: "sound", "doubtful" or "unusable"."""
        return max((reason.grade for reason in self._reasons), key=GRADES.index, default=SOUND)

    @property
    def reasons(self) -> tuple[Advice, ...]:
        """Sentences, the gravest first, each with its way out. A sound answer may have notes."""
        ranked = sorted(self._reasons, key=lambda reason: -GRADES.index(reason.grade))
        return tuple(reason.advice for reason in ranked)

    @property
    def b_value(self) -> float:
        """The slope of the Gutenberg–Richter law."""
        return self._pooled["b_value"].value

    @property
    def alpha(self) -> float:
        """The growth of productivity with magnitude."""
        return self._pooled["alpha"].value

    @property
    def p(self) -> float:
        """The exponent of the decay."""
        return self._pooled["p"].value

    @property
    def c(self) -> float:
        """The delay before the decay sets in, in days."""
        return self._pooled["c"].value

    @property
    def missing(self) -> float:
        """The events of ``mc`` or more that went unrecorded."""
        return self._pooled["missing"].value

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """Of "b_value", "alpha", "p", "c" or "missing". It spans cutoffs, gaps and methods."""
        check_choice("name", name, NAMES)
        return self._pooled[name].interval(level)

    @property
    def evidence(self) -> pd.DataFrame:
        """One row a fit, with its standard errors and its ``weight`` in α."""
        table = _table(self._fits)
        return table.assign(
            missing=table["missing"].clip(0).round(), weight=weights(table, self.mc)
        )

    @property
    def sentence(self) -> str:
        """The answer in a line, without its grade."""
        if self.trust == UNUSABLE:
            return self.reasons[0].finding
        low, high = map(rounded, self.interval("missing"))
        missing = (
            f"About {rounded(self.missing):,.0f} events of M ≥ {self.mc:g} are missing "
            f"({low:,.0f} to {high:,.0f})."
            if low >= 1
            else f"Few or no events of M ≥ {self.mc:g} are missing (at most {high:,.0f})."
        )
        alpha = "α = {:.2f} ({:.2f} to {:.2f})".format(self.alpha, *self.interval("alpha"))
        return f"{missing} {alpha}, b = {self.b_value:.2f}, p = {self.p:.2f}."

    def to_dataframe(self) -> pd.DataFrame:
        """One row a quantity: its value, and the ends of its 90% interval."""
        rows = {name: (getattr(self, name), *self.interval(name)) for name in NAMES}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "5%", "95%"])

    def _title(self) -> str:
        return f"{self.trust.capitalize()}. {self.sentence}"

    def _notes(self) -> tuple[str, ...]:
        return tuple(reason for reason in self.reasons if reason not in self.warnings)


@one_blas_thread()
def assess(
    catalog: Catalog,
    mc: float | None = None,
    *,
    seed: Seed = 0,
    completeness: CompletenessCurve | Region | None = None,
    b_value: float | None = None,
    start: Time | None = None,
    end: Time | None = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Assessment:
    """Give one b, α, p, c and number of missing events, and say how far to trust them.

    ETAS is fitted at four cutoffs, under two completeness curves, and in three ways: censored,
    with a blind time, and replenished. The fits are pooled, and their differences widen the
    intervals. A catalog that cannot be used is graded "unusable", with the reason.

    Parameters
    ----------
    catalog
        One sequence, best with the quiet time before it. Added events are left out.
    mc
        The lowest magnitude kept. By default, the lowest at which the gap can be corrected.
    seed
        Of the replenishments.
    completeness, b_value
        A boundary or a b-value of your own, to be judged. They change the grade, not the answer.
    start, end
        The interval to fit, by default the catalog's. Earlier events are history.
    executor, progress
        As in `sweep`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> answer = cf.assess(cf.example("sequence").observed)  # simulated with α = 2.2
    >>> low, high = answer.interval("alpha")
    >>> answer.trust, low < 2.2 < high
    ('sound', True)
    """
    check_catalog(catalog)
    draw_seed = int(check_seed(seed).integers(2**32))
    try:
        with muted_warnings():
            fitting = _fitting(catalog, start, end, draw_seed)
            answer = _assess(fitting, mc, executor, progress)
    except CatalogError as error:
        answer = _unusable(np.nan, 0, [Reason(UNUSABLE, Advice.of(error))])
    answer = judged(answer, completeness, b_value)
    warn_all(answer.warnings)
    return answer


def judged(
    answer: Assessment, boundary: CompletenessCurve | Region | None, b_value: float | None
) -> Assessment:
    """The same answer, graded with the user's own boundary and b-value too. This is quick."""
    found = list(answer._reasons)
    if answer.trust != UNUSABLE:
        with muted_warnings():
            given = list(_judge(answer, boundary, b_value))
        found = [each for each in given if isinstance(each, Reason)] + found
        answer = replace(answer, _fits=(*answer._fits, *(x for x in given if isinstance(x, Fit))))
    cautions = tuple(reason.advice for reason in found if reason.grade != SOUND)
    return replace(answer, _reasons=tuple(found), warnings=cautions)


def _judge(
    answer: Assessment, boundary: CompletenessCurve | Region | None, b_value: float | None
) -> Iterator[Reason | Fit]:
    """The reasons, and the fit under the boundary."""
    try:
        if b_value is not None:
            b_value = check_number("b_value", b_value, above=0)
            yield from reasons.about_b_value(b_value, answer._pooled["b_value"])
    except CatalogError as error:
        yield Reason(UNUSABLE, Advice.of(error))
    if boundary is None or answer._fitting is None:
        return
    try:
        yield (fit := answer._fitting.under(answer.mc, boundary, answer.b_value))
    except CatalogError as error:
        yield reasons.bad_boundary(f"Your boundary cannot be used. {Advice.of(error).finding}")
        return
    automatic = (one for one in answer._fits if (one.method, one.gap) == (CENSORED, AUTOMATIC))
    events = next((one.events for one in automatic if one.mc == answer.mc), 0)
    yield from reasons.about_boundary(fit, events, answer._pooled)


def _fitting(catalog: Catalog, start: Time | None, end: Time | None, seed: int) -> Fitting:
    recorded = catalog.subset(determined(catalog) & ~catalog.added)
    if len(recorded) == 0:
        raise CatalogError("Too few events: the catalog has none. Select more of it.")
    interval = Observation.checked(recorded, 0, start, end)
    return Fitting(recorded, interval.start, interval.end, seed)


def _assess(
    fitting: Fitting, given_mc: float | None, executor: Executor | None, progress: Progress
) -> Assessment:
    catalog, is_given = fitting.catalog, given_mc is not None
    inside = catalog.select(start=fitting.start, end=fitting.end)
    usual = automatic_mc(catalog)
    mc = cutoff.affordable(catalog, usual) if given_mc is None else check_number("mc", given_mc)
    if (count := int(inside.above(mc).sum())) < cutoff.LEAST_EVENTS:
        return _unusable(mc, count, list(reasons.too_few(count, mc, is_given)))

    first = GapSearch.of(catalog, mc)
    change = cutoff.network_change(first)
    mc = mc if is_given else cutoff.correctable(first, change)
    fits: tuple[Fit, ...] = ()
    while True:
        new = sorted({*cutoff.pooled_cutoffs(inside, mc)} - {fit.mc for fit in fits})
        tasks = [first if each == first.mc else each for each in new]
        batches = run_tasks(
            _fits_at, fitting, tasks, executor=executor, progress=progress, label="Assessing"
        )
        fits += tuple(fit for batch in batches for fit in batch)
        table = _table(fits)
        pooled, count = pool(table, mc), int(inside.above(mc).sum())
        misfit, higher = gap_misfit(table, mc), cutoff.next_cutoff(inside, mc)
        is_made_up = pooled["missing"].value > cutoff.MOST_FITTED_MISSING * count
        if is_given or higher is None or not (is_made_up or misfit >= cutoff.MOST_GAP_MISFIT):
            break
        mc = higher

    found = (
        *reasons.whole_region(catalog),
        *reasons.too_few(count, mc, is_given),
        *reasons.changed_network(catalog, change, mc),
        *reasons.about_cutoff(mc, usual, is_given),
        *reasons.unexplained_gap(misfit, mc, higher),
        *reasons.about_estimates(pooled, max(count, 1), mc),
    )
    return Assessment(mc, count, pooled, fits, found, fitting)


def _fits_at(fitting: Fitting, task: GapSearch | float) -> list[Fit]:
    """At a cutoff, or at that of a search already made."""
    search = task if isinstance(task, GapSearch) else GapSearch.of(fitting.catalog, task)
    return list(fitting.fits(search))


def _unusable(mc: float, count: int, found: list[Reason]) -> Assessment:
    return Assessment(mc, count, dict.fromkeys(NAMES, Pooled()), (), tuple(found), None)


def _table(fits: tuple[Fit, ...]) -> pd.DataFrame:
    table = pd.DataFrame(map(vars, fits), columns=[field.name for field in fields(Fit)])
    return table if fits else table.astype(float)

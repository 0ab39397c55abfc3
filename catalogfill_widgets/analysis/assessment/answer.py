"""`assess`: choose a cutoff, make the fits, pool them, and grade the result."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from ...arrays import Seed
from ...blas import one_blas_thread
from ...catalog import Catalog, Time, check_catalog
from ...completeness import settings
from ...completeness.boundary import CompletenessCurve, Region
from ...errors import (
    Advice,
    CatalogError,
    check_choice,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ...models.censoring.observation import Observation
from ...models.etas.parameters import EtasParameters
from ...parallel import run_tasks
from ...progress import Progress
from ...results import Result
from ...wording import rounded
from . import judging, reasons
from .catalog_defects import with_defects
from .cutoff import Cutoff, raised
from .fits import Fit, Fitting
from .missing import count_missing, missing_at_first
from .pooling import Pooled, average, weights
from .reasons import GRADES, SOUND, UNUSABLE, Reason

NAMES = ("b_value", "alpha", "p", "c", "missing")
#: With the two that complete the model.
ALL_NAMES = (*NAMES, "mu", "k")
# "Few" are missing while the interval's upper end is under this share of those recorded.
_FEW = 0.25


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
    def mu(self) -> float:
        """The background events of ``mc`` or more a day, fitted with α, c and p held."""
        return self._pooled["mu"].value

    @property
    def k(self) -> float:
        """The productivity of an event of magnitude ``mc``, fitted with α, c and p held."""
        return self._pooled["k"].value

    @property
    def parameters(self) -> EtasParameters:
        """The whole model at ``mc``, to quote or to simulate from."""
        self._usable()
        return EtasParameters(self.mu, self.k, self.alpha, self.c, self.p)

    @property
    def missing(self) -> float:
        """The events of ``mc`` or more that went unrecorded."""
        return self._pooled["missing"].value

    @property
    def missing_in_first_minutes(self) -> float:
        """Those of them in the 15 minutes after each mainshock, where no record can check it."""
        if self._fitting is None:
            return np.nan
        return min(float(round(missing_at_first(self._fitting))), self.missing)

    def interval(self, name: str, level: float = 0.9) -> tuple[float, float]:
        """Of "b_value", "alpha", "p", "c", "missing", "mu" or "k"."""
        check_choice("name", name, ALL_NAMES)
        return self._pooled[name].interval(level)

    def replenished(self, seed: Seed = 0) -> Catalog:
        """The catalog with one draw of the missing events, which agrees with this answer.

        It is what `bepit` gives at ``mc`` by default, and what a `Study` shows first. The whole
        catalog is filled, even where the answer is for a part of it.
        """
        with muted_warnings():
            return self._usable().replenished(seed)

    def _usable(self) -> Fitting:
        if self._fitting is None or self.trust == UNUSABLE:
            raise CatalogError(self.reasons[0])
        return self._fitting

    @property
    def evidence(self) -> pd.DataFrame:
        """One row a fit, with its standard errors and its ``weight`` in α."""
        table = _table(self._fits)
        return table.assign(missing=table["missing"].clip(0).round(), weight=weights(table))

    @property
    def sentence(self) -> str:
        """The answer in a line, without its grade."""
        if self.trust == UNUSABLE:
            return self.reasons[0].finding
        low, high = map(rounded, self.interval("missing"))
        events = f"events of M ≥ {self.mc:g} are missing"
        if self._fitting and (period := self._fitting.period):
            events += f" from {period}"
        missing = (
            f"Few or no {events} (at most {high:,.0f})."
            if low < 1 and high < _FEW * self.recorded
            else f"About {rounded(self.missing):,.0f} {events} ({low:,.0f} to {high:,.0f})."
        )
        alpha = "α = {:.2f} ({:.2f} to {:.2f})".format(self.alpha, *self.interval("alpha"))
        return f"{missing} {alpha}, b = {self.b_value:.2f}, p = {self.p:.2f}."

    def to_dataframe(self) -> pd.DataFrame:
        """One row each for b, α, p, c and the number missing: the value and its 90% interval."""
        return estimates(self).loc[list(NAMES)]

    def _summary(self) -> pd.DataFrame:
        return estimates(self)

    def _title(self) -> str:
        return f"{self.trust.capitalize()}. {self.sentence}"

    def _notes(self) -> tuple[str, ...]:
        return tuple(reason for reason in self.reasons if reason not in self.warnings)


def estimates(answer: Assessment) -> pd.DataFrame:
    """`Assessment.to_dataframe`, with μ and K too."""
    rows = {name: (getattr(answer, name), *answer.interval(name)) for name in ALL_NAMES}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "5%", "95%"])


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
    """Give one b, one ETAS model and one number of missing events, and say how far to trust them.

    b and the number missing are those of `find_completeness`, by the positive count. ETAS is fitted
    censored at four cutoffs, and to one replenished catalog. The fits are averaged by the rule of
    Buckland et al. (1997), so their differences widen the intervals. A catalog that cannot be used
    is graded "unusable", with the reason.

    Parameters
    ----------
    catalog
        One sequence, best with the quiet time before it. Added events are left out.
    mc
        The lowest magnitude kept. By default, the lowest at which the gap can be corrected.
    seed
        Of the replenishment and the bootstrap.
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
    try:
        with muted_warnings():
            cutoff = Cutoff.of(catalog, None if mc is None else check_number("mc", mc))
    except CatalogError as error:
        answer = unusable(error)
    else:
        answer = answer_at(cutoff, seed, start, end, executor, progress)
    answer = judged(answer, catalog, completeness, b_value)
    warn_all(answer.warnings)
    return answer


@one_blas_thread()
def answer_at(
    cutoff: Cutoff,
    seed: Seed,
    start: Time | None,
    end: Time | None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Assessment:
    """The answer at a cutoff that has been chosen, before any setting of the user's is judged."""
    rng = check_seed(seed)
    # A whole number is kept, so that the replenished fit is that of a study with the same seed.
    draw_seed = seed if isinstance(seed, int) else int(rng.integers(2**32))
    try:
        with muted_warnings():
            return _fitted(cutoff, draw_seed, start, end, executor, progress)
    except CatalogError as error:
        return unusable(error)


def unusable(error: CatalogError) -> Assessment:
    """The answer for a catalog that was refused."""
    return _without_fits(np.nan, 0, [Reason(UNUSABLE, Advice.of(error))])


def judged(
    answer: Assessment,
    catalog: Catalog,
    boundary: CompletenessCurve | Region | None,
    b_value: float | None,
) -> Assessment:
    """The same answer, graded by the catalog's defects and the user's settings too. It is quick."""
    found = list(answer._reasons)
    if answer.trust != UNUSABLE and answer._fitting:
        with muted_warnings():
            given = list(judging.judge(answer._fitting, answer._pooled, boundary, b_value))
        found = [each for each in given if isinstance(each, Reason)] + found
        answer = replace(answer, _fits=(*answer._fits, *(x for x in given if isinstance(x, Fit))))
    found = with_defects(found, catalog, answer._fitting, answer._fits)
    cautions = tuple(reason.advice for reason in found if reason.grade != SOUND)
    return replace(answer, _reasons=tuple(found), warnings=cautions)


def _fitted(
    cutoff: Cutoff,
    seed: int,
    start: Time | None,
    end: Time | None,
    executor: Executor | None,
    progress: Progress,
) -> Assessment:
    catalog, mc = cutoff.catalog, cutoff.mc
    interval = Observation.checked(catalog, mc, start, end)
    inside = catalog.select(start=interval.start, end=interval.end)
    count = int(inside.above(mc).sum())
    if cutoff.search is None or count < settings.LEAST_EVENTS:
        return _without_fits(mc, count, list(reasons.too_few(count, mc, cutoff.is_given)))

    fitting = Fitting(cutoff.search, interval.start, interval.end, seed)
    higher = {raised(catalog, mc, offset) for offset in settings.CUTOFF_OFFSETS}
    cutoffs = [mc, *sorted(m for m in higher if inside.above(m).sum() >= settings.LEAST_EVENTS)]
    batches = run_tasks(
        Fitting.fits, fitting, cutoffs, executor=executor, progress=progress, label="Assessing"
    )
    fits = tuple(fit for batch in batches for fit in batch)
    pooled = _pool(fitting, _table(fits))
    pooled["missing"] = count_missing(fitting, count, cutoff.quiet_loss)
    found = (
        *reasons.about_catalog(cutoff, count),
        *reasons.about_estimates(pooled, cutoff.search.rate.is_clustered),
        *reasons.about_count(fitting, pooled["missing"], count, missing_at_first(fitting)),
        *reasons.about_cutoff(cutoff),
    )
    return Assessment(mc, count, pooled, fits, found, fitting)


def _pool(fitting: Fitting, fits: pd.DataFrame) -> dict[str, Pooled]:
    """α, c and p are averaged. μ and K are then fitted again, so that the five make one model."""
    search = fitting.search
    pooled = {name: average(fits, name) for name in ("alpha", "c", "p")}
    scales = dict.fromkeys(("mu", "k"), Pooled())
    with suppress(CatalogError):
        held = {name: each.value for name, each in pooled.items()}
        whole = fitting.censored(search.mc, search.curve, fixed=held)
        at_mc = fits[fits["mc"] == search.mc]
        scales = {name: average(at_mc, name, getattr(whole, name)) for name in scales}
    return pooled | scales | {"b_value": average(fits, "b_value", search.rate.b_value)}


def _without_fits(mc: float, count: int, found: list[Reason]) -> Assessment:
    return Assessment(mc, count, dict.fromkeys(ALL_NAMES, Pooled()), (), tuple(found), None)


def _table(fits: tuple[Fit, ...]) -> pd.DataFrame:
    table = pd.DataFrame(map(vars, fits), columns=[field.name for field in fields(Fit)])
    return table if fits else table.astype(float)

"""Forecasts by simulating ETAS onwards from a catalog."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, Mask, Seed, read_only
from ..catalog import Catalog, Time
from ..completeness.magnitudes.b_value import estimate_b
from ..errors import (
    Advice,
    CatalogError,
    check_count,
    check_number,
    check_seed,
    muted_warnings,
    warn_all,
)
from ..magnitudes import TOLERANCE
from ..models.censoring.observation import Observation
from ..models.etas.fit import EtasFit
from ..models.etas.likelihood import EtasLikelihood, expected_count
from ..models.etas.parameters import NAMES, EtasParameters
from ..models.etas.posterior import EtasPosterior
from ..models.gutenberg_richter import GutenbergRichter
from ..parallel import run_tasks
from ..progress import Progress
from ..wording import describe_period, describe_time
from .check import ForecastCheck, check_forecast, recorded_on_clock
from .constants import (
    EVENTS_IN_ALL_RUNS,
    FIT_FAN_POINTS,
    LEAST_RUN_LIMIT,
    MAGNITUDE_HEADROOM,
    MISFIT_EVENTS,
    MOST_POSTERIOR_DRAWS,
    NOTABLE_B_ERRORS,
    NOTABLE_B_EXCESS,
    NOTABLE_LOSS,
    NOTABLE_MISFIT,
    RUN_COUNT_LIMITS,
    RUN_LIMIT_PER_EVENT,
    RUNS_PER_TASK,
    TRIAL_RUNS,
)
from .counts import CountForecast, check_length
from .simulator import EtasSimulator


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(CountForecast):
    """What `forecast` returns.

    Attributes
    ----------
    times, cumulative
        Days from ``start`` to ``end``, and a row for each run of its counts up to them.
    largest
        The largest magnitude of each run, or −inf where nothing happened.
    stopped
        Which runs reached ``max_events``. Their counts are lower bounds.
    model
        The fit or posterior that was simulated.
    """

    model: EtasFit | EtasPosterior
    min_magnitude: float
    max_magnitude: float
    b_value: float
    max_events: int
    times: Floats
    cumulative: Ints
    largest: Floats
    stopped: Mask

    @property
    def counts(self) -> Ints:
        """For each run, the events of ``min_magnitude`` or more in the window."""
        return self.cumulative[:, -1]

    def chance(self, magnitude: float) -> float:
        """The chance of at least one event of this magnitude or more in the window."""
        least = check_number("magnitude", magnitude, above=self.model.mc - TOLERANCE)
        return float(np.mean(self.largest >= least - TOLERANCE))

    def compare(self, catalog: Catalog | None = None) -> ForecastCheck:
        """Set the forecast beside what then happened, by default in the model's own catalog."""
        own = self.model.catalog
        recorded = recorded_on_clock(own if catalog is None else catalog, own)
        has_gap = _shares_gap(recorded, self.model) and _hidden_share(self) > NOTABLE_LOSS
        return check_forecast(
            recorded, self.times, self.min_magnitude, self.counts, has_gap=has_gap
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row a run: its count, its largest magnitude, and whether it was stopped."""
        return pd.DataFrame(
            {"count": self.counts, "largest": self.largest, "stopped": self.stopped}
        )

    def _summary(self) -> pd.DataFrame:
        magnitudes = np.arange(np.floor(self.model.mc) + 1, self.max_magnitude + TOLERANCE)[-4:]
        chances = {f"M ≥ {magnitude:g}": self.chance(magnitude) for magnitude in magnitudes}
        return pd.Series(chances, dtype=float).to_frame("chance of one or more")

    def _title(self) -> str:
        low, high = self.interval()
        least = "at least " if self.stopped.mean() > 0.5 else ""
        more = " or more" if self.stopped.mean() > 0.05 else ""
        window = describe_period(self.model.catalog, self.start, self.end)
        return (
            f"Forecast from {window}: {least}{self.median:,.0f} events "
            f"of M ≥ {self.min_magnitude:g} (90%: {low:,} to {high:,}{more}), "
            f"assuming none above M {self.max_magnitude:.3g}"
        )


def forecast(
    model: EtasFit | EtasPosterior,
    days: float,
    *,
    start: Time | None = None,
    min_magnitude: float | None = None,
    max_magnitude: float | None = None,
    b_value: float | None = None,
    size: int | None = None,
    max_events: int | None = None,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> Forecast:
    """Forecast the coming days by simulating an ETAS model many times.

    Every event up to ``start`` triggers, and for a censored model so do the missed ones. The
    forecast is of all events that will happen, whether or not they will be recorded.

    Parameters
    ----------
    model
        From `fit_etas`, or from `sample_etas` to include the uncertainty of the parameters.
    days, start
        The length of the window, and its beginning: by default the end of the fit.
    min_magnitude
        The smallest events to count, by default ``mc``. Smaller ones still trigger.
    max_magnitude
        The largest possible event, by default 0.5 above the largest so far.
    b_value
        By default the model's. Where that is estimated, and a gap has clearly lowered it,
        b-positive takes its place.
    size
        The number of simulations: by default 1,000, or as few as 100 where they are very large.
    max_events
        A simulation stops at this size, since a supercritical model can explode. By default five
        times the events so far, and at least 20,000.
    seed, executor, progress
        As in `sample_etas`.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence")  # the mainshock is on day 120
    >>> fit = cf.fit_etas(sequence.observed, 2.0, end=122, completeness=sequence.completeness)
    >>> week = cf.forecast(fit, 7, min_magnitude=3, max_magnitude=6.5, seed=1)
    >>> low, high = week.interval(0.9)
    >>> low < week.median < high, week.chance(5) > week.chance(6)
    (True, True)
    >>> week.compare().count == len(sequence.observed.select(start=122, end=129, min_magnitude=3))
    True
    """
    if not isinstance(model, EtasFit | EtasPosterior):
        raise CatalogError("forecast() takes the result of fit_etas() or sample_etas().")
    first = model.end if start is None else model.catalog.to_days(start)
    times = first + np.linspace(0, check_length(days), FIT_FAN_POINTS)
    known_until = min(first, max(model.catalog.end, model.end))
    past = model._observation.until(known_until)

    least = model.mc if min_magnitude is None else check_number("min_magnitude", min_magnitude)
    if max_magnitude is None:
        max_magnitude = past.magnitude.max(initial=least) + MAGNITUDE_HEADROOM
    most = check_number("max_magnitude", max_magnitude)
    if not model.mc - TOLERANCE <= least <= most:
        raise CatalogError(
            Advice(
                f"min_magnitude ({least:g}) must lie between the model's mc ({model.mc:g}) and "
                f"max_magnitude ({most:g}).",
                on_screen=f"Count M must lie between Mc ({model.mc:g}) and Max M ({most:g}).",
            )
        )
    slope, b_warnings = _b_value(model._observation) if b_value is None else (b_value, [])
    magnitudes = GutenbergRichter(model.mc, slope, most, model.catalog.magnitude_step)
    if max_events is None:
        max_events = max(LEAST_RUN_LIMIT, RUN_LIMIT_PER_EVENT * len(past.time))
    limit = check_count("max_events", max_events)

    c = np.ravel(model.parameters.c if isinstance(model, EtasFit) else model.draws["c"])
    history = EtasLikelihood(past, model.missed_triggers, (c.min(), c.max()))
    simulator = EtasSimulator(history, magnitudes, known_until, times, least - TOLERANCE, limit)
    rng = check_seed(seed)
    size = _affordable_size(model, simulator, rng) if size is None else check_count("size", size)
    tasks = _tasks(model, size, rng)
    batches = run_tasks(
        EtasSimulator.simulate,
        simulator,
        tasks,
        executor=executor,
        progress=progress,
        label="Forecast",
    )
    runs = [run for batch in batches for run in batch]
    cumulative, largest, sizes = (read_only(np.array(each)) for each in zip(*runs, strict=True))
    stopped = read_only(sizes == limit)
    cautions = warn_all([*_warnings(model, past, simulator, stopped), *b_warnings])
    return Forecast(
        model,
        least,
        most,
        slope,
        limit,
        read_only(times),
        cumulative,
        largest,
        stopped,
        warnings=(*cautions, *model.warnings),
    )


def _affordable_size(
    model: EtasFit | EtasPosterior, simulator: EtasSimulator, rng: np.random.Generator
) -> int:
    """Judged from trial runs that are then dropped, so that the choice biases nothing."""
    trials = simulator.simulate(([model.parameters] * TRIAL_RUNS, rng))
    affordable = EVENTS_IN_ALL_RUNS / (1 + np.mean([run.size for run in trials]))
    return int(np.clip(round(affordable, -2), *RUN_COUNT_LIMITS))


def _tasks(
    model: EtasFit | EtasPosterior, size: int, rng: np.random.Generator
) -> list[tuple[list[EtasParameters], np.random.Generator]]:
    """Batches of models, each with a generator of its own, so that the executor cannot matter."""
    if isinstance(model, EtasFit):
        models = [model.parameters] * size
    else:
        draws = model.draws[list(NAMES)].to_numpy()
        rows = draws[rng.integers(len(draws), size=min(size, MOST_POSTERIOR_DRAWS))]
        models = [EtasParameters(*rows[run * len(rows) // size]) for run in range(size)]
    batches = [models[at : at + RUNS_PER_TASK] for at in range(0, size, RUNS_PER_TASK)]
    return list(zip(batches, rng.spawn(len(batches)), strict=True))


def _b_value(fitted: Observation) -> tuple[float, list[str]]:
    """The model's own b, unless it is the classic estimate and a gap has lowered it.

    Large events trigger the most, so a low b makes a sound model explode.
    """
    if fitted.completeness is not None or fitted.given_b_value is not None:
        return fitted.b_value, []
    catalog = fitted.catalog
    recorded = (catalog.time >= fitted.start) & (catalog.time <= fitted.end) & ~catalog.added
    try:
        with muted_warnings():
            positive = estimate_b(catalog.subset(recorded), fitted.mc, method="positive")
    except CatalogError:
        return fitted.b_value, []
    if positive.value - fitted.b_value < max(NOTABLE_B_EXCESS, NOTABLE_B_ERRORS * positive.stderr):
        return fitted.b_value, []
    finding = (
        f"Small events seem to be missing: b reads {fitted.b_value:.2f}, so b-positive, "
        f"{positive.value:.2f}, is used. The rates may be biased too."
    )
    return positive.value, [Advice(finding, "Prefer a censored fit.", on_screen=finding)]


def _warnings(
    model: EtasFit | EtasPosterior, past: Observation, simulator: EtasSimulator, stopped: Mask
) -> list[str]:
    """Sentences for the user. ``past`` is all that is known when the forecast is made."""
    cautions: list[str] = []
    start = simulator.times[0]
    if stopped.any():
        is_supercritical = simulator.branching_ratio(model.parameters) >= 1
        cause = "The model is supercritical: " if is_supercritical else ""
        finding = (
            f"{cause}{stopped.sum():,} of {len(stopped):,} runs were stopped at the limit of "
            f"{simulator.max_events:,} events, so their counts are too low."
        )
        way_out = "Shorten the window, lower max_magnitude or raise max_events."
        on_screen = f"{finding} Lower Days, or Max M under More."
        cautions.append(Advice(finding, way_out, on_screen=on_screen))
    if start < model.end:
        cautions.append(
            f"The model was fitted up to {describe_time(model.catalog, model.end)}, so it has seen "
            f"the forecast's window. For a fair test, fit with end={start:g}."
        )
    return cautions + _recent_misfit(model, past)


def _recent_misfit(model: EtasFit | EtasPosterior, past: Observation) -> list[str]:
    """A model that is wrong about the present rate will be wrong about the coming one."""
    scored = past.time[past.scored]
    if len(scored) <= MISFIT_EVENTS:
        return []
    since = scored[-MISFIT_EVENTS - 1]
    ends = np.array([since, past.end])
    (expected,) = np.diff(expected_count(model.parameters, past, model.missed_triggers, ends))
    count = np.count_nonzero(scored > since)
    if expected / NOTABLE_MISFIT <= count <= expected * NOTABLE_MISFIT:
        return []
    return [
        f"The model expects {expected:,.0f} events where the last {count} came, so the forecast "
        f"is likely too {'low' if expected < count else 'high'}. Fit a later interval, or "
        "larger events only."
    ]


def _shares_gap(recorded: Catalog, model: EtasFit | EtasPosterior) -> bool:
    """A catalog no fuller than the model's own has its gap too. A simulated truth has not."""
    given, own = (
        len(catalog.select(start=model.start, end=model.end, min_magnitude=model.mc))
        for catalog in (recorded, model.catalog)
    )
    return given <= own


def _hidden_share(forecast: Forecast) -> float:
    """About how many of the forecast events fall below the model's completeness curve."""
    curve, steps = forecast.model.completeness, np.diff(forecast.cumulative.mean(axis=0))
    if curve is None or not steps.any():
        return 0.0
    middle = (forecast.times[:-1] + forecast.times[1:]) / 2
    rise = np.maximum(curve(middle) - forecast.min_magnitude, 0)
    return 1 - float(np.average(10 ** (-forecast.b_value * rise), weights=steps))

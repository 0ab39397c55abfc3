"""The aftershock forecast that needs only a catalog."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..arrays import Floats, Ints, Seed, read_only
from ..blas import one_blas_thread
from ..catalog import Catalog, Time, check_catalog
from ..defects.find import defect_warnings
from ..errors import (
    Advice,
    CatalogError,
    check_choice,
    check_count,
    check_number,
    check_seed,
    warn_all,
)
from ..io.atomic import atomic_write
from ..io.table_text import guard
from ..wording import counted, describe_duration, describe_period
from .cascade import Cascades
from .check import ForecastCheck, check_forecast, recorded_on_clock
from .constants import (
    FAN_POINTS,
    LEAST_EVENTS_FOR_MC,
    TABLE_LEVEL,
    TOO_FEW_TO_LEARN,
    WIDEST_COUNTED_RANGE,
    YEAR,
)
from .counts import CountForecast, central_range, check_length
from .generic import DEFAULT_REGIME, REGIMES
from .observed import ObservedSequence, Shock
from .table import NOT_OFFICIAL, WINDOWS, in_words, table_magnitudes, usgs_layout
from .update import MODELS, Posterior, Tuning


@dataclass(frozen=True, repr=False, eq=False)
class AftershockForecast(CountForecast):
    """What `forecast_aftershocks` returns.

    Attributes
    ----------
    start, end, min_magnitude
        The window in days, and the smallest events that ``counts`` holds.
    catalog
        The events that were known at the start.
    mainshock
        Its ``time`` and ``magnitude``, or None in a forecast of the background.
    mc
        Only events of this magnitude or more were fitted, and inside the gap only larger ones.
    regime
        The tectonic regime whose generic values were the prior.
    """

    min_magnitude: float
    times: Floats
    catalog: Catalog
    mainshock: Shock | None
    mc: float
    regime: str
    _cascades: dict[str, Cascades] = field(repr=False)

    @cached_property
    def counts(self) -> Ints:
        """For each simulation, the events of ``min_magnitude`` or more in the window."""
        return read_only(self._counts(self.min_magnitude, self.end))

    @cached_property
    def cumulative(self) -> Ints:
        """A row for each simulation, of its counts up to each of ``times``."""
        edges, threshold = self.times - self.catalog.end, self.catalog.threshold(self.min_magnitude)
        return read_only(np.vstack([each.cumulative(threshold, edges) for each in self._models]))

    @property
    def b_values(self) -> Floats:
        """The b-value of each simulation."""
        return np.concatenate([each.draws.b for each in self._models])

    @property
    def b_value(self) -> float:
        """The median b-value."""
        return float(np.median(self.b_values))

    @property
    def max_magnitude(self) -> float:
        """The largest magnitude that a simulation can hold."""
        return self._models[0].max_magnitude

    def chance(self, magnitude: float) -> float:
        """The chance of at least one event of this magnitude or more in the window."""
        return self._chance(check_number("magnitude", magnitude), self.end)

    def table(self, magnitudes: Sequence[float] | None = None) -> pd.DataFrame:
        """The next day, week, month and year from ``start``, by magnitude.

        Parameters
        ----------
        magnitudes
            By default 3 to 7, moved or extended to suit a very small or very large mainshock.

        Returns
        -------
        pandas.DataFrame
            A row for each ``window`` (of so many ``days``) and ``magnitude``. ``chance`` is of one
            or more events of that magnitude or above. ``median`` is their count, and ``low`` to
            ``high`` holds 95% of the simulations. ``chance_of_larger`` is of a shock at least as
            large as the mainshock in that window.
        """
        if magnitudes is None:
            return self._usual_table.copy()
        checked = [self._checked("A magnitude of the table", each) for each in np.ravel(magnitudes)]
        return self._table(WINDOWS, checked)

    def dated_table(self) -> pd.DataFrame:
        """`table` with the window and the magnitude that were asked for, fit to be passed on.

        Each row also names its ``start`` and ``end``, in UTC or else in days, the ``catalog``, the
        number of ``events_known`` at the start, and the ``regime``.
        """
        windows, days = dict(WINDOWS), self.end - self.start
        if not np.isclose(days, [*windows.values()]).any():
            label = describe_duration(days)
            windows[f"{days:g} days" if label in windows else label] = days
        magnitudes = np.unique([*self._usual_table["magnitude"], self.min_magnitude]).tolist()
        table = self._table(dict(sorted(windows.items(), key=lambda item: item[1])), magnitudes)
        for name, times in {"start": [self.start], "end": self.start + table["days"]}.items():
            moments = np.broadcast_to(times, len(table))
            has_dates = self.catalog.origin is not None
            table[name] = self.catalog.to_dates(moments).round("s") if has_dates else moments
        known = self.catalog
        return table.assign(catalog=known.name, events_known=len(known), regime=self.regime)

    def _table(self, windows: dict[str, float], magnitudes: Sequence[float]) -> pd.DataFrame:
        rows = []
        for window, days in windows.items():
            end, shock = self.start + days, self.mainshock
            larger = self._chance(shock.magnitude, end) if shock else np.nan
            for magnitude in magnitudes:
                counts, chance = self._counts(magnitude, end), self._chance(magnitude, end)
                spread = round(np.median(counts)), *central_range(counts, TABLE_LEVEL)
                rows.append((window, days, magnitude, chance, *spread, larger))
        names = ["window", "days", "magnitude", "chance", "median", "low", "high"]
        return pd.DataFrame(rows, columns=[*names, "chance_of_larger"])

    def parts(self) -> pd.DataFrame:
        """Each model's ``share`` of the simulations, their ``median`` and 90% range, and its p."""
        threshold, rows = self.catalog.threshold(self.min_magnitude), {}
        for name, simulations in self._cascades.items():
            counts = simulations.counts(threshold, *self._lags(self.end))
            spread = np.median(counts), *central_range(counts, 0.9)
            rows[name] = len(counts) / len(self.counts), *spread, simulations.p.mean()
        return pd.DataFrame.from_dict(
            rows, "index", columns=["share", "median", "low", "high", "p"]
        )

    def compare(self, catalog: Catalog) -> ForecastCheck:
        """Set the forecast beside what then happened in a longer catalog."""
        recorded = recorded_on_clock(catalog, self.catalog)
        return check_forecast(recorded, self.times, self.min_magnitude, self.counts)

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The text of `dated_table` as CSV, which is also written to ``path`` if one is given."""
        table = self.dated_table()
        for name in ("days", "chance", "chance_of_larger"):
            table[name] = table[name].map(lambda value: float(f"{value:.4g}"))
        table["catalog"] = guard(self.catalog.name.replace("\r", " "))
        return _written(table.to_csv(index=False, lineterminator="\n"), path)

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """`table`, laid out as the USGS's forecast.json. It needs dates and a mainshock."""
        if self.mainshock is None or self.catalog.origin is None:
            lack = "a mainshock" if self.mainshock is None else "dates"
            raise CatalogError(
                f"The USGS's layout needs {lack}, which this catalog lacks. Export CSV instead."
            )
        since = self.catalog.select(start=self.mainshock.time)
        since = since.subset(since.time > self.mainshock.time)
        a = np.log10(np.concatenate([each.draws.productivity[:, 0] for each in self._models]))
        p = np.concatenate([each.p for each in self._models])
        fitted = {"a": a.mean(), "aSigma": a.std(), "p": p.mean(), "pSigma": p.std()}
        parameters = {name: round(float(value), 3) for name, value in fitted.items()}
        parameters |= {"b": round(self.b_value, 3), "c": REGIMES[self.regime].c}
        parameters["magMain"] = self.mainshock.magnitude
        layout = usgs_layout(self.table(), since, self.start, parameters)
        return _written(json.dumps(layout, indent=1), path)

    def to_dataframe(self) -> pd.DataFrame:
        """The same as `table`."""
        return self.table()

    @property
    def _models(self) -> list[Cascades]:
        return list(self._cascades.values())

    @cached_property
    def _usual_table(self) -> pd.DataFrame:
        return self.table(table_magnitudes(self._models[0].mainshock))

    def _checked(self, name: str, magnitude: Any) -> float:
        return check_number(name, magnitude, above=self._models[0].mainshock - WIDEST_COUNTED_RANGE)

    def _lags(self, end: float) -> tuple[float, float]:
        return self.start - self.catalog.end, end - self.catalog.end

    def _counts(self, magnitude: float, end: float) -> Ints:
        question = self.catalog.threshold(magnitude), *self._lags(end)
        return np.concatenate([each.counts(*question) for each in self._models])

    def _chance(self, magnitude: float, end: float) -> float:
        question = magnitude - self.catalog.magnitude_step / 2, *self._lags(end)
        return float(np.concatenate([each.chances(*question) for each in self._models]).mean())

    def _summary(self) -> pd.DataFrame:
        return in_words(self.table())

    def _title(self) -> str:
        low, high = self.interval()
        shock = self.mainshock
        kind = f"Aftershocks of the M {shock.magnitude:.1f}" if shock else "Background forecast"
        events = counted(round(self.median), "event")
        return (
            f"{kind}, {describe_period(self.catalog, self.start, self.end)}: {events} of "
            f"M ≥ {self.min_magnitude:g} (90%: {low:,} to {high:,}). The table gives the chance of "
            "one or more, and a 95% range."
        )

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{NOT_OFFICIAL}"

    def _repr_html_(self) -> str:
        return f"{super()._repr_html_()}<p><i>{escape(NOT_OFFICIAL)}</i></p>"


def forecast_aftershocks(
    catalog: Catalog,
    days: float,
    start: Time | None = None,
    min_magnitude: float | None = None,
    seed: Seed = None,
    *,
    regime: str = DEFAULT_REGIME,
    mc: float | None = None,
    size: int = 4000,
) -> AftershockForecast:
    """Forecast the aftershocks of the coming days from a catalog alone.

    It starts from the generic values of a tectonic regime, and gives way to the sequence's own as
    events come in. It allows for the gap after large shocks, for aftershocks of aftershocks, for a
    larger shock, and for the models being wrong. It is for research and teaching, and is not an
    official warning.

    Parameters
    ----------
    catalog
        The events of the aftershock zone. Earlier years help, as they show the background rate.
        The mainshock is found by itself. Without one, the forecast is of the background.
    days, start
        The length of the window, and its beginning: by default the catalog's end. Nothing after
        ``start`` is used.
    min_magnitude
        The smallest events to count, whether or not they will be recorded. By default a round
        magnitude at which the catalog is complete, at most 3.5 below the mainshock.
    seed
        An integer or a NumPy generator.
    regime
        ``"active"`` (shallow continental crust), ``"subduction"``, ``"stable"`` (continental
        interiors), ``"southern_california"`` or ``"northern_california"``.
    mc
        The magnitude from which the network is complete outside the gap. Estimated by default.
    size
        The number of simulations.

    Returns
    -------
    AftershockForecast
        With ``counts``, ``median``, ``interval(level)``, ``chance(magnitude)`` and ``table()``.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("sequence").observed  # the mainshock is on day 120
    >>> week = cf.forecast_aftershocks(catalog, 7, start=121, min_magnitude=3, seed=0)
    >>> low, high = week.interval(0.9)
    >>> low < week.compare(catalog).count < high
    True
    >>> week.table().columns.tolist()
    ['window', 'days', 'magnitude', 'chance', 'median', 'low', 'high', 'chance_of_larger']
    """
    check_catalog(catalog)
    check_choice("regime", regime, REGIMES)
    first = catalog.end if start is None else catalog.to_days(start)
    length = check_length(days)
    times = first + np.linspace(0, length, FAN_POINTS)
    observed = ObservedSequence.known_at(
        catalog, first, None if mc is None else check_number("mc", mc)
    )
    if min_magnitude is None:
        min_magnitude = observed.counted_magnitude
    least = check_number(
        "min_magnitude", min_magnitude, above=observed.magnitude - WIDEST_COUNTED_RANGE
    )

    # Always a year at least, so that the table and every shorter window share their simulations.
    reach = first - observed.end + max(length, YEAR)
    cascades = simulate_models(observed, regime, reach, check_count("size", size), check_seed(seed))
    # A wrong magnitude raises the estimated mc, which would then hide the other defects.
    defects = defect_warnings(observed.catalog, "rates", None if mc is None else observed.mc)
    cautions = warn_all([*defects, *_warnings(observed, regime, cascades, times)])
    known = observed.catalog, observed.mainshock, observed.mc
    return AftershockForecast(least, read_only(times), *known, regime, cascades, warnings=cautions)


@one_blas_thread()
def simulate_models(
    observed: ObservedSequence,
    regime: str,
    days: float,
    size: int,
    rng: np.random.Generator,
    tuning: Tuning = Tuning(),  # noqa: B008  (it is immutable)
) -> dict[str, Cascades]:
    """Share the simulations between the models, by how well each foresaw the sequence so far."""
    posteriors = [Posterior(observed, model, REGIMES[regime], tuning, rng) for model in MODELS]
    shares = softmax([posterior.log_evidence for posterior in posteriors])
    sizes = np.diff(np.rint(size * shares.cumsum()), prepend=0).astype(int)
    return {
        posterior.model.name: Cascades(posterior, count, days, rng)
        for posterior, count in zip(posteriors, sizes, strict=True)
        if count
    }


def _warnings(
    observed: ObservedSequence, regime: str, cascades: dict[str, Cascades], times: Floats
) -> list[str]:
    cautions: list[str] = []
    first, last = times[[0, -1]] - observed.end
    background = np.concatenate([each.background_shares(first, last) for each in cascades.values()])
    if observed.mainshock is None:
        cautions.append(
            "No mainshock stands out before the start, so this is a forecast of the background: "
            "the usual rate of events, and the clusters that they may set off."
        )
    elif np.median(background) > 0.5:
        cautions.append("The aftershocks have died down, so this is mostly a background forecast.")
    elif observed.counts.sum() < TOO_FEW_TO_LEARN:
        label = REGIMES[regime].label
        known, lack = observed.catalog, "hardly an aftershock yet"
        if (later := np.sum(known.time > observed.mainshock.time)) >= LEAST_EVENTS_FOR_MC:
            lack = f"nearly all of the {later:,} aftershocks too small or too early to be complete"
        finding = f"With {lack}, this rests on generic values ({label})."
        on_screen = f"{finding} Check the Setting, under More."
        cautions.append(
            Advice(finding, "Give the regime that fits the place.", on_screen=on_screen)
        )
    if first > 0:
        cautions.append(
            f"The catalog ends {first:.3g} days before the forecast starts. What came in between "
            "is unknown, so it is simulated."
        )
    return cautions


def _written(text: str, path: str | os.PathLike[str] | None) -> str:
    if path is not None:
        with atomic_write(path) as file:
            file.write(text.encode())
    return text

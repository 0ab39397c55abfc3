"""Every table that a study can export, by name, and its replenished catalog."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..analysis.assessment.answer import estimates
from ..catalog import Catalog
from ..completeness.magnitudes.b_value import B_METHODS, b_against_cutoff
from ..completeness.magnitudes.mc import MC_METHODS
from ..errors import CatalogError
from ..io.table_text import csv_text
from ..models.hawkes.model import KERNELS
from .parameters import FITS
from .snapshot import Snapshot
from .summary import package_version

SINGLE_FIT_NOTE = (
    "A single fit's standard error allows for chance alone, and is far too small to quote. "
    "Quote the answer and its interval."
)
#: Other numbers are written to six figures.
_DECIMALS = {
    **dict.fromkeys(("time", "start", "end"), 8),
    **dict.fromkeys(("longitude", "latitude"), 6),
    **dict.fromkeys(("log_likelihood", "transformed_time"), 3),
}


def _stacked(
    label: str, keys: tuple[str, ...], table: Callable[[Snapshot, str], pd.DataFrame]
) -> Callable[[Snapshot], pd.DataFrame]:
    """One table for each key, stacked. A key that fails has a row that says why."""

    def part(snapshot: Snapshot, key: str) -> pd.DataFrame:
        try:
            return table(snapshot, key)
        except CatalogError as error:
            return pd.DataFrame({"problem": [str(error)]})

    def stack(snapshot: Snapshot) -> pd.DataFrame:
        parts = {key: part(snapshot, key) for key in keys}
        return pd.concat(parts, names=[label]).reset_index(label).reset_index(drop=True)

    return stack


def _region(snapshot: Snapshot) -> pd.DataFrame:
    rows = [(n, *vertex) for n, part in enumerate(snapshot.region.parts) for vertex in part]
    return _dated(snapshot, pd.DataFrame(rows, columns=["part", "time", "magnitude"]))


def _completeness(snapshot: Snapshot) -> pd.DataFrame:
    table = snapshot.completeness.to_dataframe(snapshot.selected.start, snapshot.selected.end)
    return _dated(snapshot, table.assign(mc=table["mc"].clip(snapshot.mc)))


def _homogeneity(snapshot: Snapshot, when: str) -> pd.DataFrame:
    return getattr(snapshot, f"homogeneity_{when}").to_dataframe().reset_index(names="statistic")


def _hawkes(snapshot: Snapshot, kernel: str) -> pd.DataFrame:
    sampler = snapshot.hawkes_sampler(kernel)
    if not sampler.done:
        raise CatalogError("These chains have not run. Press Start on the Hawkes tab.")
    return sampler.snapshot().to_dataframe().reset_index(names="parameter")


def _answer(snapshot: Snapshot) -> pd.DataFrame:
    answer = snapshot.assessment
    table = estimates(answer).reset_index(names="name")
    return table.assign(mc=answer.mc, grade=answer.trust)


def _etas_estimates(snapshot: Snapshot) -> pd.DataFrame:
    """The answer comes first, since its interval is the one to quote."""
    answer, fits = snapshot.assessment, snapshot.etas.to_dataframe().assign(mc=snapshot.mc)
    pooled = estimates(answer).T.filter(fits.columns).assign(mc=answer.mc)
    pooled.index = pd.Index(["the answer", "the answer, 5%", "the answer, 95%"])
    table = pd.concat([fits] if answer.trust == "unusable" else [pooled, fits])
    return table[["mc", *fits.columns.drop("mc")]].reset_index(names="fit")


def _dated(snapshot: Snapshot, table: pd.DataFrame) -> pd.DataFrame:
    """With a date beside each time in days, where the catalog has dates."""
    catalog = snapshot.selected
    names = [] if catalog.origin is None else table.columns.intersection(["time", "start", "end"])
    dates = {f"{name}_utc": catalog.to_dates(table[name]).round("ms") for name in names}
    return table.assign(**dates)


TABLES: dict[str, Callable[[Snapshot], pd.DataFrame]] = {
    "The answer": _answer,
    "Evidence for the answer": lambda snapshot: snapshot.assessment.evidence,
    "ETAS estimates": _etas_estimates,
    "Region": _region,
    "Mc through time": _completeness,
    "Mc estimates": _stacked("estimator", MC_METHODS, lambda s, m: s.mc_by(m).to_dataframe()),
    "b against cutoff": _stacked(
        "estimator", B_METHODS, lambda s, m: b_against_cutoff(s.selected, method=m)
    ),
    "b through time": lambda s: _dated(s, s.b_through_time.to_dataframe()),
    "b in two periods": lambda s: (
        _dated(s, s.b_comparison.to_dataframe())
        .assign(p_value=s.b_comparison.p_value)
        .reset_index(names="period")
    ),
    "Homogeneity tests": _stacked("replenishing", ("before", "after"), _homogeneity),
    "Cutoff sweep": lambda snapshot: snapshot.sweep.to_dataframe(),
    "Posterior draws": _stacked("fit", FITS, lambda s, kind: s.posterior(kind).draws),
    "Residuals": _stacked("fit", FITS, lambda s, kind: s.residuals(kind).to_dataframe()),
    "Alpha over G and H": lambda snapshot: snapshot.alpha_grid.to_dataframe(),
    "Ensemble draws": lambda snapshot: snapshot.ensemble.draws,
    "WAIC": lambda snapshot: snapshot.waic.to_dataframe().reset_index(),
    "Aftershock forecast": lambda snapshot: snapshot.aftershock_forecast.dated_table(),
    "Forecast replay": lambda snapshot: snapshot.forecast_replay.to_dataframe(),
    "Space-time ETAS": lambda s: s.spatial_etas.to_dataframe().reset_index(names="parameter"),
    "Declustered events": lambda snapshot: snapshot.declustering.events.to_dataframe(),
    "Forecast map": lambda snapshot: snapshot.forecast_map.cells(),
    "Forecast fans": _stacked("fit", FITS, lambda s, kind: s.forecast(kind).fan()),
    "Hawkes parameters": _stacked("kernel", KERNELS, _hawkes),
}


def table_text(snapshot: Snapshot, name: str) -> str:
    """One of `TABLES` as CSV, without idle digits. A single fit's errors are named as such."""
    table = TABLES[name](snapshot).copy()
    for column in table.select_dtypes(float):
        if column in _DECIMALS:
            table[column] = table[column].round(_DECIMALS[column])
        else:
            table[column] = [float(f"{value:.6g}") for value in table[column]]
    errors = [column for column in table if str(column).endswith("stderr")]
    if errors:
        table["caution"] = np.where(table[errors].notna().any(axis=1), SINGLE_FIT_NOTE, "")
    names = {column: str(column).replace("stderr", "single_fit_stderr") for column in errors}
    return csv_text(table.rename(columns=names))


def labelled_draw(snapshot: Snapshot, seed: int | None = None) -> Catalog:
    """The replenished catalog, whose column ``added_by`` says how its added events were drawn."""
    seed = snapshot.given("seed") if seed is None else seed
    catalog = snapshot.replenished_with(seed)
    if not catalog.added.any():
        return catalog
    label = (
        f"catalogfill_widgets {package_version()}; method {snapshot.given('method')}; "
        f"mc {snapshot.mc:g}; {snapshot.completeness.label}; seed {seed}"
    ).replace(",", "")
    # A draw's last digits mean nothing. A date is written to the microsecond anyway.
    days = catalog.time.round(_DECIMALS["time"]).clip(catalog.start, catalog.end)
    return catalog.replace(
        time=np.where(catalog.added & (catalog.origin is None), days, catalog.time),
        magnitude=np.where(catalog.added, catalog.magnitude.round(6), catalog.magnitude),
        magnitude_step=catalog.magnitude_step,
        extra={**catalog.extra, "added_by": np.where(catalog.added, label, "")},
    )

"""Every table that a study can export, by name."""

from collections.abc import Callable

import pandas as pd

from ..completeness.magnitudes.b_value import B_METHODS, b_against_cutoff
from ..completeness.magnitudes.mc import MC_METHODS
from ..errors import CatalogError
from ..models.hawkes.model import KERNELS
from .parameters import FITS
from .snapshot import Snapshot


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
    return pd.DataFrame(rows, columns=["part", "time", "magnitude"])


def _completeness(snapshot: Snapshot) -> pd.DataFrame:
    table = snapshot.completeness.to_dataframe(snapshot.selected.start, snapshot.selected.end)
    return table.assign(mc=table["mc"].clip(snapshot.mc))


def _homogeneity(snapshot: Snapshot, when: str) -> pd.DataFrame:
    return getattr(snapshot, f"homogeneity_{when}").to_dataframe().reset_index(names="statistic")


def _hawkes(snapshot: Snapshot, kernel: str) -> pd.DataFrame:
    sampler = snapshot.hawkes_sampler(kernel)
    if not sampler.done:
        raise CatalogError("These chains have not run. Press Start on the Hawkes tab.")
    return sampler.snapshot().to_dataframe().reset_index(names="parameter")


TABLES: dict[str, Callable[[Snapshot], pd.DataFrame]] = {
    "The answer": lambda snapshot: snapshot.assessment.to_dataframe().reset_index(names="name"),
    "Evidence for the answer": lambda snapshot: snapshot.assessment.evidence,
    "ETAS estimates": lambda snapshot: snapshot.etas.to_dataframe().reset_index(),
    "Region": _region,
    "Mc through time": _completeness,
    "Mc estimates": _stacked("estimator", MC_METHODS, lambda s, m: s.mc_by(m).to_dataframe()),
    "b against cutoff": _stacked(
        "estimator", B_METHODS, lambda s, m: b_against_cutoff(s.selected, method=m)
    ),
    "b through time": lambda snapshot: snapshot.b_through_time.to_dataframe(),
    "b in two periods": lambda s: (
        s.b_comparison.to_dataframe()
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

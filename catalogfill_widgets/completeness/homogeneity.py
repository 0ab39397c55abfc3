"""The R and D tests of whether magnitudes depend on time: Zhuang et al. (2019), eq. 6."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from ..arrays import Floats, Ints, Seed, read_only
from ..catalog import Catalog, check_catalog
from ..errors import CatalogError, check_count, check_seed, warn_all
from ..magnitudes import TOLERANCE, snap
from ..results import Result

# With fewer events to a cell, empty cells are common by chance and R is mostly 0.
_LEAST_RELIABLE_PER_CELL = 3


@dataclass(frozen=True, repr=False, eq=False)
class Homogeneity(Result):
    """R and D, their p-values, and the values that complete catalogs of this size give.

    ``counts[i, j]`` is the number of events in time cell i and magnitude cell j.
    """

    r: float
    d: int
    p_r: float
    p_d: float
    counts: Ints
    null_r: Floats
    null_d: Ints

    def to_dataframe(self) -> pd.DataFrame:
        columns = {"value": [self.r, self.d], "p": [self.p_r, self.p_d]}
        return pd.DataFrame(columns, index=["R", "D"])

    def _title(self) -> str:
        rows, columns = self.counts.shape
        return f"Homogeneity of {self.counts.sum():,} events in {rows} × {columns} cells"


def homogeneity(
    catalog: Catalog,
    mc: float,
    *,
    cells: tuple[int, int] = (5, 5),
    seed: Seed = None,
    simulations: int = 1999,
) -> Homogeneity:
    """Test whether events are missing, by how evenly they fill the BEPIT image.

    The events are ranked in time and in magnitude and counted in equal cells. Then
    R = min/max and D = max − min of the counts. A small p-value means that the distribution of
    magnitudes changes with time, as it does in a gap.

    Parameters
    ----------
    catalog
        The events.
    mc
        The lowest magnitude kept.
    cells
        The number of cells along time and along magnitude.
    seed
        For breaking ties, and for the null distribution.
    simulations
        The size of the null distribution. No p-value is below 1/(simulations + 1).

    Returns
    -------
    Homogeneity
        With ``r``, ``d``, ``p_r`` and ``p_d``.

    Examples
    --------
    >>> import numpy as np
    >>> import catalogfill_widgets as cf
    >>> magnitudes = 2 + np.random.default_rng(0).exponential(0.43, 1000)
    >>> magnitudes[:200] += 1  # nothing below M3 at first
    >>> cf.homogeneity(cf.Catalog(np.arange(1000), magnitudes), 2.0, seed=0).p_d
    0.0005
    """
    check_catalog(catalog)
    shape = _check_cells(cells)
    simulations = check_count("simulations", simulations)
    rng = check_seed(seed)
    kept = catalog.above(mc)
    count, cell_count = int(kept.sum()), shape[0] * shape[1]
    if count < cell_count:
        raise CatalogError(
            f"{count} events of magnitude {mc:g} or more cannot fill {cell_count} cells. "
            "Lower mc or use fewer cells."
        )
    time_cell = _equal_cells(catalog.time[kept], shape[0], rng)
    magnitude_cell = _equal_cells(snap(catalog.magnitude[kept], TOLERANCE), shape[1], rng)
    counts = np.bincount(time_cell * shape[1] + magnitude_cell, minlength=cell_count).reshape(shape)

    # Ranking fixes the margins, so a complete catalog gives a random table with those margins.
    tables = scipy.stats.random_table.rvs(
        counts.sum(1), counts.sum(0), size=simulations, random_state=rng
    )
    (r,), (d,) = _r_and_d(counts[None])
    null_r, null_d = _r_and_d(tables)
    notes = []
    if count < _LEAST_RELIABLE_PER_CELL * cell_count:
        notes.append(f"{count} events in {cell_count} cells can show little. Use fewer cells.")
    return Homogeneity(
        r=float(r),
        d=int(d),
        p_r=(1 + int(np.sum(null_r <= r))) / (1 + simulations),
        p_d=(1 + int(np.sum(null_d >= d))) / (1 + simulations),
        counts=read_only(counts),
        null_r=read_only(null_r),
        null_d=read_only(null_d),
        warnings=warn_all(notes),
    )


def _check_cells(cells: tuple[int, int]) -> tuple[int, int]:
    if np.shape(cells) != (2,):
        raise CatalogError(f"cells is (along time, along magnitude), like (5, 5), not {cells!r}.")
    return check_count("cells", cells[0], least=2), check_count("cells", cells[1], least=2)


def _equal_cells(values: Floats, cells: int, rng: np.random.Generator) -> Ints:
    """The cell of each value by rank. Ties that straddle a boundary are shared out at random."""
    ordered = np.sort(values)
    boundaries = np.arange(1, cells) * len(values) // cells
    cell = sum((values > ordered[boundary] for boundary in boundaries), np.zeros(len(values), int))
    for value in np.unique(ordered[boundaries]):
        tied = np.flatnonzero(values == value)
        ranks = np.searchsorted(ordered, value) + rng.permutation(len(tied))
        cell[tied] = np.searchsorted(boundaries, ranks, side="right")
    return cell


def _r_and_d(tables: Ints) -> tuple[Floats, Ints]:
    least, most = tables.min(axis=(1, 2)), tables.max(axis=(1, 2))
    return least / most, most - least

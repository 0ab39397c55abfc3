"""How the censored estimate of ETAS α depends on the choice of Helmstetter's G and H."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, read_only
from ..catalog import Catalog, Time, check_catalog
from ..completeness.helmstetter import Helmstetter
from ..completeness.shocks import gap_openers
from ..errors import CatalogError, check_number, warn_all
from ..models.etas.fit import fit_etas
from ..parallel import run_tasks
from ..progress import Progress
from ..results import Result

# Around the values for southern California, G = 4.7 and H = 0.75.
_USUAL_G = (3.5, 3.75, 4.0, 4.25, 4.5, 4.75, 5.0, 5.25, 5.5)
_USUAL_H = (0.45, 0.6, 0.75, 0.9, 1.05)


@dataclass(frozen=True, repr=False, eq=False)
class AlphaGrid(Result):
    """``alpha[i, j]``, its ``stderr`` and the ``count`` of events scored, at ``g[i]``, ``h[j]``."""

    g: Floats
    h: Floats
    alpha: Floats
    stderr: Floats
    count: Ints

    def to_dataframe(self) -> pd.DataFrame:
        """One row a fit."""
        index = pd.MultiIndex.from_product([self.g, self.h], names=["g", "h"])
        columns = {name: getattr(self, name).ravel() for name in ("alpha", "stderr", "count")}
        return pd.DataFrame(columns, index=index).reset_index()

    def _summary(self) -> pd.DataFrame:
        return pd.DataFrame(self.alpha, pd.Index(self.g, name="G"), pd.Index(self.h, name="H"))

    def _title(self) -> str:
        return "Censored ETAS α for each G and H"


def alpha_grid(
    catalog: Catalog,
    mc: float,
    *,
    g: ArrayLike = _USUAL_G,
    h: ArrayLike = _USUAL_H,
    shocks: ArrayLike | None = None,
    b_value: float | None = None,
    start: Time | None = None,
    end: Time | None = None,
    missed_triggers: bool | None = None,
    fixed: Mapping[str, float] | None = None,
    executor: Executor | None = None,
    progress: Progress = False,
) -> AlphaGrid:
    """Fit censored ETAS under the curve Mc(t) = M − G − H·log10(t) for each G and H.

    α levels off once the curve covers the whole gap. A curve that is too low leaves a bias; one
    that is too high only widens the error.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept.
    g, h
        The values to try.
    shocks
        The (time, magnitude) pairs that open gaps. By default the catalog's large shocks.
    b_value, start, end, missed_triggers, fixed
        As for :func:`fit_etas`.
    executor
        A ``concurrent.futures`` executor or a Dask client. Local threads by default.
    progress
        True for a progress bar, or a function of (done, total).

    Returns
    -------
    AlphaGrid
        With NaN where the curve leaves too few events.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> sequence = cf.example("sequence")  # simulated with α = 2.2, G = 4.5 and H = 0.75
    >>> cf.alpha_grid(sequence.observed, 2.0, g=[4.0, 4.5], h=[0.75]).alpha.round(1)
    array([[2.2],
           [2.2]])
    """
    check_catalog(catalog)
    g_values, h_values = _axis("g", g), _axis("h", h)
    shocks = gap_openers(catalog, mc) if shocks is None else shocks
    curves = [Helmstetter(shocks, *pair, floor=mc) for pair in product(g_values, h_values)]
    shared = {"catalog": catalog, "mc": mc, "b_value": b_value, "start": start, "end": end}
    shared |= {"missed_triggers": missed_triggers, "fixed": fixed}
    cells = run_tasks(_fit_cell, shared, curves, executor=executor, progress=progress, label="Grid")
    alpha, stderr, count, reasons = zip(*cells, strict=True)
    failures = [reason for reason in reasons if reason]
    if len(failures) == len(cells):
        raise CatalogError(f"No G and H could be fitted. {failures[0]}")
    notes = [f"{len(failures)} of the {len(cells)} fits failed. {text}" for text in failures[:1]]
    shape = len(g_values), len(h_values)
    tables = (read_only(np.reshape(values, shape)) for values in (alpha, stderr, count))
    return AlphaGrid(g_values, h_values, *tables, warnings=warn_all(notes))


def _axis(name: str, values: ArrayLike) -> Floats:
    numbers = [check_number(name, value) for value in np.ravel(values)]
    if not numbers:
        raise CatalogError(f"{name} holds no values. Give at least one.")
    return read_only(np.array(numbers))


def _fit_cell(shared: dict[str, Any], curve: Helmstetter) -> tuple[float, float, int, str]:
    try:
        fit = fit_etas(**shared, completeness=curve)
    except CatalogError as error:
        return np.nan, np.nan, 0, str(error)
    return fit.alpha, fit.stderr["alpha"], fit.count, ""

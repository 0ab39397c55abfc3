"""Remove events from a complete catalog, as an overwhelmed network would."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ...arrays import Floats, Seed
from ...catalog import Catalog, check_catalog
from ...completeness.boundary import CompletenessCurve
from ...errors import CatalogError, check_number, check_seed
from ...magnitudes import snap
from ...results import Result
from .observation import lowest_complete

#: A completeness curve, or q(time, magnitude): the chance that an event is missed.
Detection: TypeAlias = CompletenessCurve | Callable[[Floats, Floats], ArrayLike]


@dataclass(frozen=True)
class OgataKatsura:
    """Gradual detection: an event is recorded with probability Φ((m − μ(t))/σ).

    Parameters
    ----------
    mu
        The magnitude that is recorded half of the time: a number, a completeness curve, or any
        function of time.
    sigma
        The width of the range of partly recorded magnitudes.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> cf.OgataKatsura(2.0, sigma=0.2).recorded([0, 0], [2.0, 2.4]).round(3)
    array([0.5  , 0.977])
    """

    mu: float | CompletenessCurve | Callable[[Floats], ArrayLike]
    sigma: float

    def __post_init__(self) -> None:
        check_number("sigma", self.sigma, above=0)
        if not callable(self.mu):
            check_number("mu", self.mu)

    def recorded(self, time: ArrayLike, magnitude: ArrayLike) -> Floats:
        """The chance that each event is recorded."""
        level = self.mu(np.asarray(time, dtype=float)) if callable(self.mu) else self.mu
        return np.asarray(ndtr(np.subtract(magnitude, level) / self.sigma))

    def __call__(self, time: ArrayLike, magnitude: ArrayLike) -> Floats:
        """q(t, m), the chance that each event is missed."""
        return 1 - self.recorded(time, magnitude)


@dataclass(frozen=True, repr=False, eq=False)
class Thinned(Result):
    """A catalog split into the events that were recorded and those that were missed."""

    observed: Catalog
    missing: Catalog

    def to_dataframe(self) -> pd.DataFrame:
        counts = {"observed": len(self.observed), "missing": len(self.missing)}
        return pd.Series(counts).to_frame("events")

    def _title(self) -> str:
        return "Thinned catalog"


def thin(catalog: Catalog, detection: Detection, *, seed: Seed = None) -> Thinned:
    """Split a catalog into ``observed`` and ``missing`` events.

    Parameters
    ----------
    catalog
        A complete catalog.
    detection
        One of three things. A completeness curve removes every event below it. `OgataKatsura`
        removes events gradually. A function q(time, magnitude) of two arrays gives the chance
        that each event is **missed**, as in Zhuang et al. (2019), eq. 5.
    seed
        One seed gives one split.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.Catalog([0.0, 0.001, 0.002, 5.0], [7.0, 3.0, 5.0, 3.0])
    >>> cf.thin(catalog, cf.Helmstetter([(0.0, 7.0)], g=4.5, h=0.75)).missing.time
    array([0.001])
    """
    check_catalog(catalog)
    if isinstance(detection, CompletenessCurve):
        step = catalog.magnitude_step
        missed = snap(catalog.magnitude, step) < lowest_complete(detection(catalog.time), step)
    else:
        chance = _chance_missed(catalog, detection)
        missed = check_seed(seed).random(len(catalog)) < chance
    return Thinned(catalog.subset(~missed), catalog.subset(missed))


def _chance_missed(catalog: Catalog, q: Callable[[Floats, Floats], ArrayLike]) -> Floats:
    if not callable(q):
        raise CatalogError(
            "detection must be a completeness curve, an OgataKatsura, or a function "
            f"q(time, magnitude), not {q!r}."
        )
    chance = np.asarray(q(catalog.time, catalog.magnitude), dtype=float)
    if chance.shape not in ((), catalog.time.shape) or not ((chance >= 0) & (chance <= 1)).all():
        raise CatalogError("q(time, magnitude) must give each event a probability from 0 to 1.")
    return chance

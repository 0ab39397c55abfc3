"""Simulated catalogs whose missing events and true parameters are known."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Seed
from ..catalog import DAYS_PER_YEAR, Catalog
from ..completeness.boundary import CompletenessCurve
from ..completeness.helmstetter import Helmstetter
from ..completeness.steps import StepCurve
from ..errors import check_number, check_seed
from ..models.censoring.thinning import Detection, OgataKatsura, thin
from ..models.etas.parameters import EtasParameters
from ..models.etas.simulate import simulate_etas
from ..models.gutenberg_richter import GutenbergRichter
from ..results import Result
from .hawkes import HawkesTruth

ORIGIN = "2000-01-01"
# Open sea, so that no one takes a simulation for a real place.
CENTRE = (-30.0, 30.0)
#: Random magnitudes stay this far below the largest mainshock.
_MAINSHOCK_LEAD = 1.0
#: Aftershocks within this of the largest mainshock blind the network too.
_BLINDING_RANGE = 2.0


@dataclass(frozen=True, repr=False, eq=False)
class Example(Result):
    """A catalog to try the methods on, with the truth where it is simulated.

    Attributes
    ----------
    observed, mc
        What the network recorded, and the lowest magnitude to keep.
    truth, missing
        The complete catalog, and the part of it that was not recorded.
    parameters, b_value, max_magnitude, completeness, hawkes
        What the simulation used, where it has such a thing.
    seed
        The integer with which `example` makes it again, if it came from there.
    """

    name: str
    description: str
    observed: Catalog
    mc: float
    truth: Catalog | None = None
    missing: Catalog | None = None
    parameters: EtasParameters | None = None
    b_value: float | None = None
    max_magnitude: float | None = None
    completeness: CompletenessCurve | None = None
    hawkes: HawkesTruth | None = None
    seed: int | None = None

    def to_dataframe(self) -> pd.DataFrame:
        """How many events were observed and, where it is known, how many are missing."""
        parts = {"observed": self.observed, "missing": self.missing, "truth": self.truth}
        counts = {label: len(part) for label, part in parts.items() if part is not None}
        return pd.Series(counts).to_frame("events")

    def _title(self) -> str:
        return f"Example {self.name!r}: {self.description}"


def simulate_example(
    parameters: EtasParameters,
    mc: float,
    end: float,
    *,
    mainshocks: Iterable[Sequence[float]] = (),
    g: float | None = 4.5,
    h: float = 0.75,
    sigma: float = 0.0,
    b_value: float = 1.0,
    max_magnitude: float | None = None,
    magnitude_step: float = 0.1,
    max_events: int = 500_000,
    name: str = "custom",
    description: str = "A simulated ETAS sequence.",
    seed: Seed = None,
) -> Example:
    """Simulate ETAS, then remove what a network would miss after the large shocks.

    Parameters
    ----------
    parameters, mc, end, mainshocks, b_value, magnitude_step, max_events, seed
        As in `simulate_etas`.
    g, h
        The Helmstetter curve that follows each mainshock, and each other event within two
        units of the largest. With ``g=None`` nothing is missed.
    sigma
        0 removes exactly the events below the curve. Otherwise detection is gradual, as in
        `OgataKatsura`, and half of the events 2σ below the curve are recorded.
    max_magnitude
        The largest random magnitude. By default one unit below the largest mainshock, and at
        least two above ``mc``.
    name, description
        The example's title.
    """
    rng = check_seed(seed)
    imposed = list(mainshocks)
    if max_magnitude is None:
        sizes = [shock[1] - _MAINSHOCK_LEAD for shock in imposed if np.size(shock) > 1]
        max_magnitude = max([check_number("mc", mc) + 2, *sizes])
    truth = simulate_etas(
        parameters,
        mc,
        end,
        b_value=b_value,
        mainshocks=imposed,
        max_magnitude=max_magnitude,
        magnitude_step=magnitude_step,
        centre=None if any(np.size(shock) == 4 for shock in imposed) else CENTRE,
        origin=ORIGIN,
        max_events=max_events,
        seed=rng,
    )
    curve, detection = None, None
    if g is not None:
        blinding = truth.above(truth.magnitude.max(initial=mc) - _BLINDING_RANGE)
        blinding |= np.isin(truth.time, [shock[0] for shock in imposed])
        shocks = np.column_stack([truth.time[blinding], truth.magnitude[blinding]])
        curve = Helmstetter(shocks, g, h, floor=mc)
        detection = OgataKatsura(Helmstetter(shocks, g + 2 * sigma, h), sigma) if sigma else curve
    return replace(
        _thinned(name, description, truth, mc, detection, rng),
        parameters=parameters,
        b_value=b_value,
        max_magnitude=max_magnitude,
        completeness=curve,
    )


def _thinned(
    name: str, description: str, truth: Catalog, mc: float, detection: Detection | None, seed: Seed
) -> Example:
    truth = truth.replace(name=f"Simulated {name.replace('_', ' ')}")
    split = thin(truth, detection or (lambda time, magnitude: 0.0), seed=seed)
    return Example(name, description, split.observed, mc, truth, split.missing)


def quiescence(seed: Seed) -> Example:
    """An ETAS sequence of which only a share of the events happen after a certain day."""
    onset, share_left = 130.0, 0.4
    rng = check_seed(seed)
    usual = simulate_example(
        EtasParameters(mu=1.0, k=0.004, alpha=2.2, c=0.01, p=1.1),
        mc=2.0,
        end=200,
        mainshocks=[(100, 6.8)],
        g=None,
        name="quiescence",
        description=(
            "A simulated M6.8 sequence, fully recorded, whose rate drops to 40% from day 130."
        ),
        seed=rng,
    )
    catalog = usual.observed
    quiet = catalog.subset((catalog.time < onset) | (rng.random(len(catalog)) < share_left))
    return replace(usual, observed=quiet, truth=quiet)


def bepit_paper(seed: Seed) -> Example:
    """Examples 1 and 2 of Zhuang et al. (2019)."""

    def chance_missed(time: Floats, mark: Floats) -> Floats:  # eq. 5
        return np.minimum(1, (1000 - time) * (1 - mark) / 800) * ((time < 800) & (mark < 0.3))

    rng = check_seed(seed)
    count = rng.poisson(2000)
    time, mark = rng.uniform(0, 2000, count), rng.exponential(size=count)
    truth = Catalog(time, mark, start=0, end=2000, magnitude_step=0)
    description = (
        "The BEPIT paper's simulated Poisson process, which loses most marks below 0.3 "
        "before day 800."
    )
    example = _thinned("bepit_paper", description, truth, 0.0, chance_missed, rng)
    curve = StepCurve([0, 800], [0.3], floor=0.0)
    return replace(example, b_value=float(1 / np.log(10)), completeness=curve)


def eruptions(seed: Seed) -> Example:
    """A record like Hakone's in Zhuang et al. (2019): complete only for the last 105,000 years."""
    mc, b_value, largest, mean_count = 4.0, 0.4, 7.0, 82
    edges = (2000 - np.array([250_000, 165_000, 105_000, 0])) * DAYS_PER_YEAR
    curve = StepCurve([-np.inf, *edges[1:3]], [5.7, 5.0], floor=mc)
    rng = check_seed(seed)
    count = rng.poisson(mean_count)
    truth = Catalog(
        rng.uniform(edges[0], edges[-1], count),
        GutenbergRichter(mc, b_value, largest, 0.1).draw(count, rng),
        start=edges[0],
        end=edges[-1],
        magnitude_step=0.1,
        calendar_years=True,
    )
    description = (
        "A simulated record of 250,000 years of eruptions, like Hakone's, in which the small "
        "ones of the far past have left no trace."
    )
    example = _thinned("eruptions", description, truth, mc, curve, rng)
    return replace(example, b_value=b_value, max_magnitude=largest, completeness=curve)


def hawkes_paper(name: str, model: HawkesTruth, seed: Seed) -> Example:
    """One of the Hawkes paper's simulations, from which nothing is missing."""
    catalog = model.simulate(seed)
    return Example(
        name,
        model.description,
        catalog,
        model.mc,
        truth=catalog,
        missing=catalog.subset(np.zeros(len(catalog), bool)),
        b_value=model.b_value,
        max_magnitude=model.mark_space[1],
        hawkes=model,
    )

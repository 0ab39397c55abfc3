"""What BEPIT returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...catalog import Catalog
from ...completeness.boundary import CompletenessCurve, Region
from ...results import Result
from .from_times import RateRestoration
from .image import BepitImage
from .weights import Restoration


@dataclass(frozen=True, repr=False, eq=False)
class BepitResult(Result):
    """A replenished catalog, and the steps that led to it.

    Attributes
    ----------
    catalog
        Every input event unchanged, plus the new ones marked in ``catalog.added``.
    observed
        The input catalog.
    added_count, expected_count
        The number added in this draw, and the estimate of the number missing.
    region, curve
        The region that was filled, and the curve that it came from, if any.
    b_value
        The b-value, where magnitudes were drawn from the Gutenberg–Richter law.
    area
        The area of the region in the restored image.
    drawn, removed
        The (x, y) of the points drawn in step 4, and which of them step 5 removed.
    notes
        What was adjusted on the way, as sentences.
    """

    catalog: Catalog
    observed: Catalog
    mc: float
    region: Region
    curve: CompletenessCurve | None
    b_value: float | None
    added_count: int
    expected_count: float
    area: float
    drawn: tuple[Floats, Floats]
    removed: Mask
    notes: tuple[str, ...]
    _restoration: Restoration | RateRestoration

    @cached_property
    def image(self) -> BepitImage:
        """The observed image of step 1."""
        return BepitImage.observed(self.restored.record)

    @property
    def restored(self) -> BepitImage:
        """The image at the end of step 2, which a complete catalog would fill evenly."""
        return self._restoration.image

    @cached_property
    def iterations(self) -> tuple[BepitImage, ...]:
        """The image after each iteration of step 2."""
        return self._restoration.replay()

    @property
    def follows_true_rate(self) -> bool:
        """Whether step 2 took the rate that the gap search found, and not the paper's estimate."""
        return isinstance(self._restoration, RateRestoration)

    @property
    def added_image(self) -> tuple[Floats, Floats]:
        """The (x, y) of the added events in the restored image."""
        x, y = self.drawn
        return x[~self.removed], y[~self.removed]

    def to_dataframe(self) -> pd.DataFrame:
        """The replenished catalog, one row an event."""
        return self.catalog.to_dataframe()

    def _title(self) -> str:
        return " ".join(
            [f"BEPIT added {self.added_count:,} events of M ≥ {self.mc:g}.", *self.notes]
        )

    def _summary(self) -> pd.DataFrame:
        complete = self._restoration.overlap.complete
        rows = {
            "recorded outside the region": np.count_nonzero(complete),
            "recorded inside it": np.count_nonzero(~complete),
            "expected to be missing": round(self.expected_count),
            "added": self.added_count,
        }
        return pd.Series(rows).to_frame("events")

"""WAIC (Watanabe 2010), for models that are scored on the same events."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...results import Result

#: A difference counts once it is this many standard errors from 0.
_CLEAR = 2.0
#: Under this, a difference is too small to matter, and its standard error is unreliable.
_LEAST_DIFFERENCE = 4.0


@dataclass(frozen=True, repr=False, eq=False)
class WaicComparison(Result):
    """Models by name, each compared with the first. A lower WAIC predicts better."""

    #: Each event's share of each model's WAIC.
    _terms: Mapping[str, Floats]

    def to_dataframe(self) -> pd.DataFrame:
        """One row a model: events, waic, its difference from the first, and that one's stderr."""
        terms = pd.DataFrame(self._terms)
        differences = terms.sub(terms.iloc[:, 0], axis="index")
        columns = {
            "events": len(terms),
            "waic": terms.sum(),
            "difference": differences.sum(),
            "stderr": differences.std() * np.sqrt(len(terms)),
        }
        return pd.DataFrame(columns).rename_axis("model")

    @property
    def better(self) -> tuple[str, ...]:
        """The models that clearly beat the first, best first."""
        return self._clearly_apart(-1)

    @property
    def worse(self) -> tuple[str, ...]:
        """The models that the first clearly beats, worst first."""
        return self._clearly_apart(1)

    def _clearly_apart(self, sign: int) -> tuple[str, ...]:
        table = self.to_dataframe()
        margin = sign * table["difference"]
        is_clear = margin > np.maximum(_CLEAR * table["stderr"], _LEAST_DIFFERENCE)
        return tuple(margin[is_clear].sort_values(ascending=False).index)

    def _title(self) -> str:
        return "WAIC on the same events; lower is better"


def describe_differences(comparison: WaicComparison) -> dict[str, str]:
    """Each model's difference from the first, with its standard error, as text."""
    others = comparison.to_dataframe().iloc[1:]
    return {
        str(name): f"{row['difference']:+z,.0f} ± {row['stderr']:,.0f}".replace("-", "−")
        for name, row in others.iterrows()
    }

"""Exercises on the shape of the gap: the G and H curve, and a polygon."""

from typing import Any

import numpy as np

from ...completeness.boundary import Region
from ...completeness.helmstetter import Helmstetter
from ...errors import CatalogError
from ...models.censoring.thinning import thin
from ...replenish.bepit.method import bepit
from .base import Aftershocks, Exercise, away_from


class TraceGap(Exercise):
    title = "Trace the edge of the gap"
    unknowns = ("G", "H")
    # G and H trade off, so the curve is scored, at lags where events are dense enough to show it.
    _LAGS = (("half an hour", 1 / 48), ("a day", 1.0))
    # Two magnitude bins.
    _ALLOWED = 0.2

    def __init__(self, rng: np.random.Generator) -> None:
        model = Aftershocks.random(self.mc, rng)
        self._curve = model.gap(rng.uniform(2, 8), away_from(0.75, 0.1, 0.25, rng))
        self.catalog = thin(model.simulate(rng), self._curve, seed=rng).observed
        self.question = (
            f"After this simulated M{model.magnitude:.1f}, the network records only the events "
            f"above magnitude {model.magnitude:.1f} − G − H·log₁₀ t, where t is in days. "
            "What are G and H?"
        )

    def reveal(self) -> str:
        closes = self._curve.gaps(self.mc, 0, self.catalog.end)[0][1]
        return (
            f"The true curve has G = {self._curve.g:.2f} and H = {self._curve.h:.2f}, so the gap "
            f"at M {self.mc:g} closes after {closes:.1f} days."
        )

    def _hint(self, *answer: float) -> str | None:
        g, h = answer
        true: Helmstetter = self._curve
        errors = {name: true.g - g + (true.h - h) * np.log10(lag) for name, lag in self._LAGS}
        faults = [
            f"too {'high' if error > 0 else 'low'} {name} after the mainshock"
            for name, error in errors.items()
            if abs(error) > self._ALLOWED
        ]
        if not faults:
            return None
        return (
            f"Your curve is {', and '.join(faults)}. It should run along the underside of the "
            "events. Set G first, at one day: a larger G lowers the curve. Then tilt it with H."
        )


class DrawPolygon(Exercise):
    title = "Draw the polygon"
    unknowns = ()
    _LEAST_CAUGHT = 0.9
    _MOST_COVERED = 0.4

    def __init__(self, rng: np.random.Generator) -> None:
        model = Aftershocks.random(self.mc, rng)
        gap = model.gap(rng.uniform(0.7, 4), rng.uniform(0.55, 0.95))
        split = thin(model.simulate(rng), gap, seed=rng)
        self.catalog, self._missing = split.observed, split.missing
        self.question = (
            "BEPIT fills a region of the time–magnitude plane from the events outside it. Draw "
            f"that region for this simulated M{model.magnitude:.1f}: it must hold nearly all of "
            "the missing events, and leave most of the recorded ones outside."
        )

    def reveal(self) -> str:
        missing = self._missing
        return (
            f"{len(missing):,} events are missing, up to M {missing.magnitude.max():.1f} and until "
            f"{_describe_lag(missing.time[-1])} after the mainshock. A region a little too large "
            "only costs precision. One too small leaves a bias."
        )

    def _read(self, answer: Any) -> list[Any]:
        return [answer if isinstance(answer, Region) else Region(answer)]

    def _hint(self, *answer: Region) -> str | None:
        (region,) = answer
        missing, recorded = self._missing, self.catalog
        left_out = missing.subset(~region.contains(missing.time, missing.magnitude))
        if len(left_out) > (1 - self._LEAST_CAUGHT) * len(missing):
            return (
                f"Your region leaves out {len(left_out) / len(missing):.0%} of the missing events. "
                f"A typical one of those has M {np.median(left_out.magnitude):.1f} and comes "
                f"{_describe_lag(float(np.median(left_out.time)))} after the mainshock."
            )
        covered = region.contains(recorded.time, recorded.magnitude).mean()
        if covered > self._MOST_COVERED:
            return (
                f"Your region covers {covered:.0%} of the recorded events, which BEPIT then cannot "
                "learn from. Pull its edge in, towards the underside of the events."
            )
        try:
            bepit(recorded, self.mc, region, locations=None, seed=0)
        except CatalogError as error:
            return f"BEPIT cannot fill that region. {error}"
        return None


def _describe_lag(days: float) -> str:
    if days >= 1.5:
        return f"{days:.1f} days"
    return f"{days * 24:.1f} hours" if days >= 1 / 16 else f"{days * 1440:.1f} minutes"

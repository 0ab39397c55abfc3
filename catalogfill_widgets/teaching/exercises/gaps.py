"""Exercises on the shape of the gap: the G and H curve, and a polygon."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats
from ...completeness.boundary import Region
from ...completeness.detection.helmstetter_fit import fit_helmstetter
from ...completeness.helmstetter import Helmstetter
from ...errors import CatalogError
from ...models.censoring.thinning import thin
from ...replenish.bepit.method import bepit
from ...wording import describe_duration
from .base import Exercise, Slip
from .simulation import Aftershocks
from .student import Student


class TraceGap(Exercise):
    title = "Trace the edge of the gap"
    unknowns = ("G", "H")
    # G and H trade off, so the curve is scored, at two lags where there are events to show it.
    _lags = 1 / 48, 1.0
    # Two magnitude bins.
    _ALLOWED = 0.2

    def __init__(self, student: Student) -> None:
        rng = student.rng
        magnitude = round(student.spread(5.8, 8.0), 1)
        model = replace(Aftershocks.random(self.mc, rng), magnitude=magnitude)
        self._curve = model.gap(rng.uniform(2, 6), round(student.spread(0.4, 1.1), 2))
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

    def _slip(self, *answer: float) -> Slip | None:
        errors = self._errors(answer, (self._curve.g, self._curve.h))
        faults = {
            when: f"too {'high' if error > 0 else 'low'}"
            for when, error in enumerate(errors)
            if abs(error) > self._ALLOWED
        }
        if not faults:
            return None
        places = [
            f"{fault} {describe_duration(self._lags[when])}" for when, fault in faults.items()
        ]
        is_level = len(faults) == 2 and faults[0] == faults[1]
        return Slip(
            f"curve {faults[0]}" if is_level else f"curve too {_tilt(errors)}",
            f"Your curve is {', and '.join(places)} after the mainshock. It should run along the "
            "underside of the events. Set G first, at one day: a larger G lowers the curve. Then "
            "tilt it with H.",
        )

    def _errors(self, curve: Sequence[float], true: Sequence[float]) -> Floats:
        """How far one curve lies above another, at each lag."""
        return true[0] - curve[0] + (true[1] - curve[1]) * np.log10(self._lags)

    def _work(self) -> Iterator[tuple[float, float]]:
        curve = _fitted_curve(self)
        yield curve.g, curve.h

    def _agrees(self, values: list[Any], worked: Any) -> bool:
        return bool(np.abs(self._errors(values, worked)).max() <= self._ALLOWED / 2)


def _tilt(errors: Floats) -> str:
    return "steep" if errors[0] > errors[1] else "flat"


def _fitted_curve(task: Exercise) -> Helmstetter:
    return fit_helmstetter(task.catalog, task.mc, shocks=[(0.0, task.catalog.magnitude[0])])


class DrawPolygon(Exercise):
    title = "Draw the polygon"
    unknowns = ()
    _LEAST_CAUGHT = 0.9
    _most_covered = 0.2
    # A region is as good as the worked one if its two shares are no worse by more than this.
    _SLACK = 0.03
    _unlucky = "Your region is as good as the one under the fitted curve."

    def __init__(self, student: Student) -> None:
        rng = student.rng
        # A generous polygon fits many gaps, unless the networks differ too.
        self.mc = round(student.spread(0.2, 4.0), 1)
        model = Aftershocks.random(self.mc, rng)
        gap = model.gap(student.spread_by_ratio(0.3, 10), rng.uniform(0.55, 0.95))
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
            f"{describe_duration(float(missing.time[-1]))} after the mainshock. A region a little "
            "too large only costs precision. One too small leaves a bias."
        )

    def read(self, answer: Any) -> list[Any]:
        return [answer if isinstance(answer, Region) else Region(answer)]

    def _slip(self, *answer: Region) -> Slip | None:
        (region,) = answer
        caught, covered = self._shares(region)
        if caught < self._LEAST_CAUGHT:
            missing = self._missing
            left_out = missing.subset(~region.contains(missing.time, missing.magnitude))
            return Slip(
                "region too small",
                f"Your region leaves out {1 - caught:.0%} of the missing events. A typical one of "
                f"those has M {np.median(left_out.magnitude):.1f} and comes "
                f"{describe_duration(float(np.median(left_out.time)))} after the mainshock.",
            )
        if covered > self._most_covered:
            return Slip(
                "region too large",
                f"Your region covers {covered:.0%} of the recorded events, which BEPIT then cannot "
                "learn from. Pull its edge in, towards the underside of the events.",
            )
        try:
            bepit(self.catalog, self.mc, region, locations=None, seed=0)
        except CatalogError as error:
            return Slip("region cannot be filled", f"BEPIT cannot fill that region. {error}")
        return None

    def _shares(self, region: Region) -> Floats:
        """The shares of the missing and of the recorded events that lie in a region."""
        parts = self._missing, self.catalog
        return np.array([region.contains(part.time, part.magnitude).mean() for part in parts])

    def _work(self) -> Iterator[Region]:
        yield _fitted_curve(self).to_region(self.catalog, self.mc)

    def _agrees(self, values: list[Any], worked: Any) -> bool:
        """Only where the worked region misses a limit, and is then the limit in its place."""
        limits, sign = np.array([self._LEAST_CAUGHT, self._most_covered]), np.array([-1, 1])
        ours, theirs = ((self._shares(each) - limits) * sign for each in (worked, values[0]))
        allowed = np.where(ours > 0, ours + self._SLACK, 0)
        return values[0] == worked or bool(allowed.any() and (theirs <= allowed).all())

"""Newton's method with a trust region, for a smooth function of a few bounded variables."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask
from .compiled import kernel

#: A climb ends when a full step promises less log-likelihood than this.
_TOLERANCE = 1e-6
_MOST_STEPS = 80
_FIRST_RADIUS, _LARGEST_RADIUS, _SMALLEST_RADIUS = 1.5, 4.0, 1e-7
#: A climb whose next step lands this near a known peak would only find that peak again.
_SAME_PEAK = 0.15
#: A step that changes log L by more than this is too long to say much about the curvature.
_NEAR_PEAK = 3.0
#: Keeps the information above rounding error, so that a loose parameter gets a huge error.
_RIDGE = 1e-7


@dataclass(frozen=True, eq=False)
class Point:
    """A function's value and derivatives, at a position with all of its variables."""

    position: Floats
    value: float
    gradient: Floats
    hessian: Floats


def scoring_point(position: Floats, value: float, gradient: Floats, scores: Floats) -> Point:
    """A point with Fisher's information for minus its Hessian. ``scores`` has a row an event."""
    with np.errstate(all="ignore"):
        information = scores.T @ scores + _RIDGE * np.eye(len(position))
        is_usable = np.isfinite(value + gradient.sum() + information.sum())
    return Point(position, float(value) if is_usable else -np.inf, gradient, -information)


@dataclass(frozen=True, eq=False)
class Peak(Point):
    converged: bool


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to maximise within bounds. Equal bounds hold a variable fixed.

    The first ``profiled`` variables are not stepped: ``evaluate`` itself moves them to their
    best values given the others, which straightens the ridges of a likelihood.

    With ``is_scoring`` the Hessian given is only minus an information matrix. A climb learns the
    rest from the gradients along its way, by symmetric rank-one updates.
    """

    evaluate: Callable[[Floats], Point]
    lower: Floats
    upper: Floats
    profiled: int
    is_scoring: bool = False

    def peaks(self, starts: Iterable[Floats], known: Sequence[Peak] = ()) -> list[Peak]:
        """The distinct maxima above the starts, together with those ``known``, best first."""
        found = list(known)
        for start in starts:
            peak = self.climb(start, found)
            if peak not in found:
                found.append(peak)
        return sorted(found, key=lambda peak: -peak.value)

    def climb(self, start: Floats, known: Sequence[Peak] = ()) -> Peak:
        """The local maximum above ``start``, which may turn out to be a ``known`` one."""
        point = self.evaluate(np.clip(start, self.lower, self.upper))
        radius, converged = _FIRST_RADIUS, False
        learnt = np.zeros_like(point.hessian)
        for _ in range(_MOST_STEPS):
            if not np.isfinite(point.value) or radius < _SMALLEST_RADIUS:
                break
            step, promised, is_full = bounded_step(
                point.gradient,
                point.hessian + learnt,
                point.position <= self.lower,
                point.position >= self.upper,
                self.profiled,
                radius,
            )
            if promised < _TOLERANCE and (is_full or radius >= _FIRST_RADIUS):
                converged = True
                break
            target = np.clip(point.position + step, self.lower, self.upper)
            for peak in known if is_full else ():
                distance = np.linalg.norm(target[self.profiled :] - peak.position[self.profiled :])
                if distance < _SAME_PEAK and point.value <= peak.value:
                    return peak
            trial = self.evaluate(target)
            gained = trial.value - point.value
            if not gained > promised / 4:
                radius = float(np.linalg.norm(step)) / 3
            elif gained > promised * 3 / 4 and not is_full:
                radius = min(2 * radius, _LARGEST_RADIUS)
            if self.is_scoring and abs(gained) < _NEAR_PEAK:
                learnt += _secant_update(point, trial, learnt)
            point = trial if gained > 0 else point
        return Peak(point.position, point.value, point.gradient, point.hessian, converged)


def _secant_update(point: Point, trial: Point, learnt: Floats) -> Floats:
    """The change of rank one that makes the Hessian explain how the gradient changed."""
    # A scale that is held at 0 has a logarithm of −inf.
    step = np.nan_to_num(trial.position) - np.nan_to_num(point.position)
    miss = trial.gradient - point.gradient - ((point.hessian + trial.hessian) / 2 + learnt) @ step
    overlap = miss @ step
    is_safe = abs(overlap) > 0.01 * np.linalg.norm(miss[step != 0]) * np.linalg.norm(step)
    return np.outer(miss, miss) / overlap if is_safe else np.zeros_like(learnt)


# The step is compiled: on matrices this small NumPy is all overhead, and holds the GIL.
@kernel
def bounded_step(
    gradient: Floats, hessian: Floats, at_lower: Mask, at_upper: Mask, profiled: int, radius: float
) -> tuple[Floats, float, bool]:
    """The step, the gain that it promises, and whether it is an unshortened Newton step.

    A variable on a bound is held there if the gradient, or else the step, points beyond it.
    """
    size = len(gradient)
    is_free = np.empty(size, np.bool_)
    for i in range(size):
        is_free[i] = not (at_upper[i] if gradient[i] > 0 else at_lower[i])
    while True:
        stepped = np.array([i for i in range(profiled, size) if is_free[i]])
        step = np.zeros(size)
        if len(stepped) == 0:
            return step, 0.0, True
        followed = _with_profiled_following(hessian, is_free[:profiled])
        information = np.empty((len(stepped), len(stepped)))
        for a, i in enumerate(stepped):
            for b, j in enumerate(stepped):
                information[a, b] = -followed[i, j]
        curvature, axes = np.linalg.eigh(information)

        slope = np.zeros(len(stepped))
        for a, i in enumerate(stepped):
            for axis in range(len(stepped)):
                slope[axis] += gradient[i] * axes[a, axis]
        along, promised, is_full = _limited_step(slope, curvature, radius)

        is_blocked = False
        for a, i in enumerate(stepped):
            for axis in range(len(stepped)):
                step[i] += axes[a, axis] * along[axis]
            if (at_lower[i] and step[i] < 0) or (at_upper[i] and step[i] > 0):
                is_free[i], is_blocked = False, True
        if not is_blocked:
            return step, promised, is_full


@kernel
def _with_profiled_following(hessian: Floats, is_free: Mask) -> Floats:
    """The Hessian of the later variables when the free ones of the first stay at their best."""
    followed = hessian.copy()
    for pivot in range(len(is_free)):
        if is_free[pivot] and followed[pivot, pivot] < 0:
            for i in range(pivot + 1, len(followed)):
                for j in range(pivot + 1, len(followed)):
                    followed[i, j] -= (
                        followed[pivot, i] * followed[pivot, j] / followed[pivot, pivot]
                    )
    return followed


@kernel
def _limited_step(slope: Floats, curvature: Floats, radius: float) -> tuple[Floats, float, bool]:
    """The best step along the principal axes within a radius, by Levenberg–Marquardt damping."""
    # The least damping at which no single axis oversteps; Newton's method on 1/length refines it.
    damping, promised, step = 0.0, 0.0, np.empty(len(slope))
    for axis in range(len(slope)):
        damping = max(damping, abs(slope[axis]) / radius - curvature[axis])
    for _ in range(5):
        square = softness = promised = 0.0
        for axis in range(len(slope)):
            stiffness = max(curvature[axis] + damping, 1e-100)
            move = step[axis] = slope[axis] / stiffness
            square += move * move
            softness += move * move / stiffness
            promised += move * (slope[axis] - curvature[axis] * move / 2)
        if math.sqrt(square) <= 1.05 * radius:
            break
        damping += (math.sqrt(square) / radius - 1) * square / softness
    return step, promised, damping == 0

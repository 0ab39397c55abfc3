"""The parameters that a fit may move, their bounds, and their errors at a maximum."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, read_only
from ...errors import CatalogError, check_choice, check_number
from .newton import Peak

_LEAST_C = 1e-6  # days
_P_RANGE = (0.2, 5.0)
#: Exponents of magnitude, which may be 0. Every other parameter is searched by its logarithm.
LINEAR = ("alpha", "gamma")
_FIXED_RANGES = {
    **dict.fromkeys(LINEAR, (-20, 20)),
    **dict.fromkeys(("c", "d"), (0, np.inf)),
    "p": (0, 10),
    "q": (1, 20),
}
#: A scale that explains less than this many events is as good as 0.
_NEGLIGIBLE_COUNT = 1e-3
SYMBOLS = {"mu": "μ", "k": "K", "alpha": "α", "c": "c", "p": "p"}
_SYMBOLS_IN_SPACE = {**SYMBOLS, "d": "D", "q": "q", "gamma": "γ"}


@dataclass(frozen=True)
class Space:
    """The coordinates of a search: the logarithm of every parameter but α, within bounds."""

    names: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    fixed: Mapping[str, float]

    def __post_init__(self) -> None:
        if not isinstance(self.fixed, Mapping):
            raise CatalogError("fixed must map names to values, as in fixed={'p': 1.1}.")
        checked = {}
        for name, value in self.fixed.items():
            check_choice("fixed", name, self.names)
            low, high = _FIXED_RANGES.get(name, (-np.inf, np.inf))
            checked[name] = check_number(name, value, above=low, below=high)
            if name not in LINEAR and checked[name] < 0:
                raise CatalogError(f"{name} cannot be held at {value!r}. It must not be negative.")
        object.__setattr__(self, "fixed", checked)

    @property
    def is_log(self) -> Mask:
        return np.array([name not in LINEAR for name in self.names])

    @property
    def is_free(self) -> Mask:
        return np.array([name not in self.fixed for name in self.names])

    @property
    def free_scales(self) -> tuple[bool, bool]:
        return "mu" not in self.fixed, "k" not in self.fixed

    def limits(self, name: str) -> tuple[float, float]:
        if name in self.fixed:
            return self.fixed[name], self.fixed[name]
        return self.ranges.get(name, (0.0, np.inf))

    def bounds(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([self.limits(name) for name in self.names]).T
        return self.position(lower), self.position(upper)

    def position(self, values: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.where(self.is_log, np.log(np.abs(values)), values)

    def values(self, position: Floats) -> dict[str, float]:
        natural = np.where(self.is_log, np.exp(position), position)
        return {**dict(zip(self.names, natural.tolist(), strict=True)), **self.fixed}


@dataclass(frozen=True, eq=False)
class Estimate:
    """A peak of the likelihood in the parameters' own units, with the reasons to doubt it."""

    values: dict[str, float]
    covariance: Floats
    cautions: list[str]

    @classmethod
    def at(cls, peak: Peak, space: Space, exposure: float, count: int) -> "Estimate":
        """The covariance is the inverse of the observed information of the unbound parameters."""
        if not np.isfinite(peak.value):
            raise CatalogError(
                "With these fixed parameters the model cannot explain some event, such as a first "
                "one when mu is 0. Free them, or set start just after that event."
            )
        values = space.values(peak.position)
        is_bound, cautions = _at_bounds(peak, space, values["mu"] * exposure, count)
        inner = space.is_free & ~is_bound
        covariance = np.full(peak.hessian.shape, np.nan)
        information = -peak.hessian[inner][:, inner]
        if (np.linalg.eigvalsh(information) > 1e-9).all():
            scale = np.where(space.is_log, list(values.values()), 1.0)[inner]
            covariance[np.ix_(inner, inner)] = np.linalg.inv(information) * np.outer(scale, scale)
        else:
            cautions.append(
                "These events cannot tell the parameters apart, so there are no errors."
            )
        if not peak.converged:
            cautions.append("The search stopped before it reached a maximum of the likelihood.")
        if space.is_free[0] and is_bound[0]:
            values["mu"] = 0.0
        return cls(values, read_only(covariance), cautions)


def decay_ranges(span: float) -> dict[str, tuple[float, float]]:
    """The bounds of c and p, for events that cover ``span`` days."""
    return {"c": (_LEAST_C * min(span, 1.0), span), "p": _P_RANGE}


def _at_bounds(peak: Peak, space: Space, background: float, count: int) -> tuple[Mask, list[str]]:
    lower, upper = space.bounds()
    is_bound = space.is_free & ((peak.position <= lower) | (peak.position >= upper))
    # At the best K, the gradient by ln μ and this sum leave the number of triggered events.
    triggered = count - background - peak.gradient[:2].sum()
    if triggered < _NEGLIGIBLE_COUNT:
        is_bound[1:] = True
        if not space.is_free[1]:
            return is_bound, []
        return is_bound, ["K fell to its bound of 0: the events show no aftershocks."]
    cautions = [
        f"{_SYMBOLS_IN_SPACE[name]} stopped at its bound of {value:.3g}, so it has no error bar. "
        "The sequence may be too short or incomplete."
        for (name, value), bound in zip(space.values(peak.position).items(), is_bound, strict=True)
        if bound
    ]
    if space.is_free[0] and background < _NEGLIGIBLE_COUNT:
        is_bound[0] = True
        cautions.append(
            "μ fell to its bound of 0, so it has no error bar. Quiet time before the sequence "
            "would show the background rate."
        )
    return is_bound, cautions

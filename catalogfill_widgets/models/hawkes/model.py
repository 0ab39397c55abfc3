"""The choices that define a Hawkes model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import CatalogError, check_choice, check_count, check_number
from .erlang import MOST_TERMS

KERNELS = ("nonparametric", "semiparametric", "etas")
BACKGROUNDS = ("constant", "erlang")
MARKS = ("beta", "beta-mixture")

#: J, the terms of an Erlang-mixture background.
BACKGROUND_TERMS = 60
MOST_MAGNITUDE_TERMS = 60


@dataclass(frozen=True)
class HawkesModel:
    """The arguments of `sample_hawkes` that say which model to fit, checked."""

    kernel: str = "nonparametric"
    lag_terms: int | None = None
    magnitude_terms: int = 10
    exponent: float | None = 1.0
    background: str = "constant"
    marks: str = "beta"
    mark_space: tuple[float, float] | None = None
    priors: str | Mapping[str, float] | None = None
    edge_correction: bool = True

    def __post_init__(self) -> None:
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("background", self.background, BACKGROUNDS)
        check_choice("marks", self.marks, MARKS)
        if self.lag_terms is not None:
            self._check_terms("lag_terms", MOST_TERMS)
        self._check_terms("magnitude_terms", MOST_MAGNITUDE_TERMS)
        if self.exponent is not None:
            check_number("exponent", self.exponent, above=0)
        if not self.is_nonparametric and (self.marks != "beta" or self.exponent != 1):
            raise CatalogError(
                f"marks and exponent belong to the nonparametric kernel; {self.kernel!r} has "
                "exponential magnitudes and productivity. Leave them out."
            )
        if self.mark_space is not None:
            object.__setattr__(self, "mark_space", self._checked_mark_space(self.mark_space))
        if isinstance(self.priors, Mapping):
            object.__setattr__(self, "priors", dict(self.priors))

    def _check_terms(self, name: str, most: int) -> None:
        terms = check_count(name, getattr(self, name))
        if terms > most:
            raise CatalogError(f"{name} can be at most {most}, not {terms}.")
        object.__setattr__(self, name, terms)

    def _checked_mark_space(self, space: tuple[float, float]) -> tuple[float, float]:
        try:
            bottom, top = space
        except (TypeError, ValueError):
            raise CatalogError(f"mark_space is (bottom, top), not {space!r}.") from None
        bottom = check_number("The bottom of mark_space", bottom)
        if top == math.inf and not self.is_nonparametric:
            return bottom, top
        return bottom, check_number("The top of mark_space", top, above=bottom)

    @property
    def is_nonparametric(self) -> bool:
        return self.kernel == "nonparametric"

    @property
    def lag_count(self) -> int:
        """L. By default, what the paper used for Japan."""
        return self.lag_terms or (80 if self.is_nonparametric else 200)

    @property
    def size(self) -> tuple[int, int]:
        """(L, M)."""
        return self.lag_count, self.magnitude_terms

    @property
    def cells(self) -> int:
        """The number of basis functions, L·M. The other kernels have one."""
        return self.lag_count * self.magnitude_terms if self.is_nonparametric else 1

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The scalar parameters that have a prior."""
        names = ["mu"] if self.background == "constant" else ["phi", "e0", "b_g0"]
        if self.is_nonparametric:
            names += ["theta", "c0", "b1", "b2", "d", *["e"] * (self.exponent is None)]
            names += ["a_beta", "b_beta", *["a_beta2", "b_beta2"] * (self.marks != "beta")]
        else:
            names += ["a_alpha", "eta", "psi"]
            names += ["p", "c"] if self.kernel == "etas" else ["alpha0", "a_z", "b_z"]
        return tuple(names)

"""The replenished catalog, and the tests of it."""

from traitlets import HasTraits

from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.homogeneity import Homogeneity, homogeneity
from ..replenish.bepit.image import BepitImage, bepit_image
from ..replenish.bepit.method import bepit
from ..replenish.bepit.result import BepitResult
from ..replenish.restore.method import RestoreResult, restore
from . import parameters as checks
from .gap import GapResults, boundary_code, windows_code
from .memory import remembered
from .parameters import Parameter
from .wording import code_arguments


class ReplenishSettings(HasTraits):
    """The method that fills the gap, and its options."""

    method = Parameter(checks.choice(checks.METHODS), "bepit")
    locations = Parameter(checks.choice(("kernel", "delaunay")), "kernel")


class ReplenishResults(GapResults):
    """What is added under the boundary."""

    @property
    @remembered
    def image(self) -> BepitImage:
        """The observed BEPIT image, which needs no region."""
        return bepit_image(self.selected, self.mc, self.given("seed"))

    @property
    def filled(self) -> Region | CompletenessCurve:
        """What is filled: the user's polygon, or else the area under the curve."""
        return self._given_or("region", lambda: self.completeness)

    @property
    @remembered
    def replenishment(self) -> BepitResult | RestoreResult:
        """The result of the method in use."""
        if self.restore_finds_gaps:
            return self._restored_by_windows()
        arguments = self.selected, self.mc
        if self.given("method") == "restore":
            return restore(*arguments, completeness=self.completeness, **self._draw_arguments())
        return bepit(*arguments, self.filled, **self._draw_arguments())

    @property
    def replenished(self) -> Catalog:
        """The selected events, and those added."""
        return self.replenishment.catalog

    @property
    @remembered
    def homogeneity_before(self) -> Homogeneity:
        return homogeneity(self.selected, self.mc, seed=self.given("seed"))

    @property
    @remembered
    def homogeneity_after(self) -> Homogeneity:
        return homogeneity(self.replenished, self.mc, seed=self.given("seed"))


def replenish_code(snapshot: ReplenishResults) -> list[str]:
    """Lines of the script that define ``gap`` and ``result``."""
    draw = code_arguments(
        **{name: snapshot.given(name) for name in ("b_value", "locations", "seed")}
    )
    if snapshot.restore_finds_gaps:
        return [
            f"result = cf.restore(catalog, mc{windows_code(snapshot)}{draw})",
            "gap = result.curve",
        ]
    is_restore = snapshot.given("method") == "restore"
    call = "restore(catalog, mc, completeness=gap" if is_restore else "bepit(catalog, mc, gap"
    return [*boundary_code(snapshot), f"result = cf.{call}{draw})"]

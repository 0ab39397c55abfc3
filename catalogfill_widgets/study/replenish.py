"""The replenished catalog, and the tests of it."""

from collections.abc import Iterable
from typing import Any

from traitlets import HasTraits

from ..catalog import Catalog
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.homogeneity import Homogeneity, homogeneity
from ..replenish.bepit.image import BepitImage, bepit_image
from ..replenish.bepit.method import bepit
from ..replenish.bepit.result import BepitResult
from ..replenish.locations import MAP_BIN, NEIGHBOURS, SMOOTHING_KM
from ..replenish.model import EtasReplenishment, replenish_etas
from ..replenish.rate import USUAL_SPACING
from ..replenish.restore.method import TIMES, RestoreResult, restore
from . import parameters as checks
from .gap import GapResults, boundary_code
from .literals import code_arguments
from .memory import remembered
from .parameters import Parameter

#: The options that each method reads, and those of each way to give epicentres.
METHOD_OPTIONS = {
    "bepit": ("rate", "marks", "knot_spacing", "snap_onset"),
    "restore": ("times",),
    "etas": (),
}
LOCATION_OPTIONS = {
    "kernel": ("smoothing", "neighbours"),
    "delaunay": ("neighbours",),
    "grid": ("smoothing", "map_bin"),
}
_CALLS = {
    "bepit": "bepit(catalog, mc, gap",
    "restore": "restore(catalog, mc, completeness=gap",
    "etas": "replenish_etas(catalog, mc, gap",
}


class ReplenishSettings(HasTraits):
    """The method that fills the gap, its options, and the cells of the homogeneity test."""

    method = Parameter(checks.choice(checks.METHODS), "bepit")
    #: Whether BEPIT takes the rate from the "times", or from the events outside the "region". None
    #: is the first for the automatic boundary, and the second for any other.
    rate = Parameter(checks.choice(("times", "region")))
    #: None takes the law under the automatic boundary or a given b-value, and else the data's own.
    marks = Parameter(checks.choice(("data", "gutenberg_richter")))
    knot_spacing = Parameter(checks.count(1), USUAL_SPACING)
    snap_onset = Parameter(checks.choice((True, False)), True)
    times = Parameter(checks.choice(TIMES), "observed")

    locations = Parameter(checks.choice(list(LOCATION_OPTIONS)), "kernel")
    smoothing = Parameter(checks.number(above=0), SMOOTHING_KM)
    map_bin = Parameter(checks.number(above=0), MAP_BIN)
    neighbours = Parameter(checks.count(3), NEIGHBOURS)

    time_cells = Parameter(checks.count(2), 5)
    magnitude_cells = Parameter(checks.count(2), 5)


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
    def replenishment(self) -> BepitResult | RestoreResult | EtasReplenishment:
        """The result of the method in use."""
        events, options = (self.selected, self.mc), self._fill_options() | self._place_options()
        match self.given("method"):
            case "restore":
                level = self.given("significance")
                return restore(
                    *events, completeness=self.completeness, significance=level, **options
                )
            case "etas":
                return replenish_etas(*events, self.completeness, **options)
        return bepit(*events, self.filled, **options)

    @property
    @remembered
    def stepwise_replenishment(self) -> BepitResult | RestoreResult | EtasReplenishment:
        """The same by the paper's six steps, even where the gap search knows the true rate."""
        if self.given("method") != "bepit":
            return self.replenishment
        options: dict[str, Any] = self._fill_options() | {"rate": "region"}
        return bepit(self.selected, self.mc, self.filled, locations=None, **options)

    def _changed_options(self, names: Iterable[str]) -> dict[str, Any]:
        usual = {name: getattr(ReplenishSettings, name).initial for name in names}
        return {name: self.given(name) for name in usual if self.given(name) != usual[name]}

    def _fill_options(self) -> dict[str, Any]:
        """The method's arguments that decide times and magnitudes. An ensemble takes them too."""
        options = self._changed_options(METHOD_OPTIONS[self.given("method")])
        if options.get("rate") == "times":
            options["rate"] = self.automatic_curve
        if options.get("marks") != "data":
            options["b_value"] = self.given("b_value")
        return options | {"seed": self.given("seed")}

    def _place_options(self) -> dict[str, Any]:
        return self._changed_options(["locations", *LOCATION_OPTIONS[self.given("locations")]])

    @property
    def replenished(self) -> Catalog:
        """The selected events, and those added."""
        return self.replenishment.catalog

    @property
    @remembered
    def homogeneity_before(self) -> Homogeneity:
        return homogeneity(self.selected, self.mc, **self._test_options())

    @property
    @remembered
    def homogeneity_after(self) -> Homogeneity:
        return homogeneity(self.replenished, self.mc, **self._test_options())

    def _test_options(self) -> dict[str, Any]:
        cells = self.given("time_cells"), self.given("magnitude_cells")
        return {"cells": cells, "seed": self.given("seed")}


def replenish_code(snapshot: ReplenishResults) -> list[str]:
    """Lines of the script that define ``gap`` and ``result``, and test it if cells were chosen."""
    arguments = snapshot._fill_options() | snapshot._place_options()
    found = isinstance(arguments.get("rate"), CompletenessCurve) and arguments.pop("rate")
    options = code_arguments(**arguments) + ", rate=cf.find_completeness(catalog, mc)" * bool(found)
    lines = [*boundary_code(snapshot), f"result = cf.{_CALLS[snapshot.given('method')]}{options})"]
    if snapshot._changed_options(["time_cells", "magnitude_cells"]):
        test = code_arguments(**snapshot._test_options())
        lines += [
            f"print(cf.homogeneity({each}, mc{test}))" for each in ("catalog", "result.catalog")
        ]
    return lines

"""Space-time ETAS in a study: the fit, the declustered catalog and the forecast map."""

import math
from typing import Any

from traitlets import HasTraits

from ..analysis.decluster import METHODS, Declustering, decluster
from ..errors import Advice, CatalogError
from ..forecasting.csep import CsepTests
from ..forecasting.spatial import ForecastMap, forecast_map
from ..geography import Polygon, check_polygon, in_polygon, outline_of
from ..models.hawkes.model import affordable_mc
from ..models.spatial.area import epicentres
from ..models.spatial.background import LEAST_BANDWIDTH_KM
from ..models.spatial.fit import SpatialEtasFit, fit_spatial_etas
from . import parameters as checks
from .forecast import ForecastResults
from .literals import code_arguments
from .memory import remembered
from .parameters import Parameter

# A fit of this many events takes a second or two.
_MOST_EVENTS = 20_000


class SpaceSettings(HasTraits):
    """The events and the area that are fitted, the model's options, and what is shown."""

    space_mc = Parameter(checks.number(), estimated=True)
    space_area = Parameter(lambda name, value, catalog: check_polygon(name, value))
    space_gap = Parameter(checks.choice(("near", "everywhere", "ignored")), "near")
    space_zones = Parameter(checks.instance(bool), True)
    space_bandwidth = Parameter(checks.number(above=1e-3), estimated=True)
    space_time = Parameter(checks.time, estimated=True)
    decluster_method = Parameter(checks.choice(tuple(METHODS)), "stochastic")


class SpaceResults(ForecastResults):
    """They follow the study's fitted interval, its gap and its forecast."""

    @property
    def space_mc(self) -> float:
        return self._given_or(
            "space_mc", lambda: affordable_mc(self.selected, self.mc, most_events=_MOST_EVENTS)
        )

    @property
    def space_bandwidth(self) -> float:
        return self._given_or("space_bandwidth", lambda: LEAST_BANDWIDTH_KM)

    @property
    def space_time(self) -> float:
        return self._given_or("space_time", self._soon_after_mainshock)

    def _space_options(self) -> dict[str, Any]:
        """The arguments of the fit that are plain values, and None where they are the default."""
        return {
            **self._judged_part(),
            "gap_radius": math.inf if self.given("space_gap") == "everywhere" else None,
            "aftershock_zones": self.given("space_zones") or None,
            "min_bandwidth": self.given("space_bandwidth"),
            "b_value": self.given("b_value"),
        }

    def _drawn_area(self) -> Polygon | None:
        area, (longitude, latitude, known) = self.given("space_area"), epicentres(self.selected)
        if area and not in_polygon(longitude[known], latitude[known], area).any():
            raise CatalogError(
                Advice(
                    "No selected event lies in the area that was drawn.",
                    "Set space_area=None.",
                    on_screen="No selected event lies in the area that was drawn.",
                    button="Fit everywhere",
                    changes={"space_area": None},
                )
            )
        return area

    @property
    @remembered
    def spatial_etas(self) -> SpatialEtasFit:
        """The fit of the recorded events, censored at the boundary unless the gap is ignored."""
        options = {key: value for key, value in self._space_options().items() if value is not None}
        curve = None if self.given("space_gap") == "ignored" else self.completeness
        return fit_spatial_etas(
            self.selected, self.space_mc, completeness=curve, progress=self.progress, **options
        )

    @property
    def declustering(self) -> Declustering:
        """By ``decluster_method``."""
        return self.declustering_by(self.given("decluster_method"))

    @remembered
    def declustering_by(self, method: str) -> Declustering:
        """Every method judges the same events: those of the fitted area and interval."""
        fit = self.spatial_etas if method == "stochastic" else None
        judged = decluster(
            self.selected, self.space_mc, method=method, seed=self.given("seed"), fit=fit
        )
        return judged.within(**self._judged_part()) if fit is None else judged

    def _judged_part(self) -> dict[str, Any]:
        area = self._drawn_area() or outline_of(self.given("selection"))
        return {"area": area, **self._fitted_interval()}

    @property
    @remembered
    def forecast_map(self) -> ForecastMap:
        """The places of ``aftershock_forecast``, from a fit of its own past."""
        epicentres(self.selected)
        area, seed = outline_of(self.given("selection")), self.given("seed")
        return forecast_map(self.aftershock_forecast, area=area, seed=seed, progress=self.progress)

    @property
    @remembered
    def csep_tests(self) -> CsepTests:
        return self.forecast_map.csep_tests(self.selected)


def space_code(snapshot: SpaceResults) -> list[str]:
    """Lines of the script that fit and decluster, once any setting of theirs has been changed."""
    settings = SpaceSettings.class_traits().items()
    if all(snapshot.given(name) == getattr(trait, "initial", None) for name, trait in settings):
        return []
    mc, method = float(snapshot.space_mc), snapshot.given("decluster_method")
    options = code_arguments(**snapshot._space_options()).replace("=inf", "=float('inf')")
    gap = "" if snapshot.given("space_gap") == "ignored" else ", completeness=gap"
    choice = code_arguments(method=method, seed=snapshot.given("seed"))
    choice += ", fit=spatial" * (method == "stochastic")
    part = code_arguments(**snapshot._judged_part())[2:]
    within = f".within({part})" if part and method != "stochastic" else ""
    return [
        f"spatial = cf.fit_spatial_etas(catalog, {mc!r}{gap}{options})",
        "print(spatial)",
        f"declustering = cf.decluster(catalog, {mc!r}{choice}){within}",
        "print(declustering)",
    ]

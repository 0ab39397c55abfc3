"""The cutoff, the b-value and the boundary of the gap."""

from typing import Any

from traitlets import HasTraits

from ..analysis.assessment.cutoff import Cutoff
from ..catalog import Catalog
from ..completeness.blind_time import BlindTimeCurve
from ..completeness.boundary import CompletenessCurve, Region
from ..completeness.detection.helmstetter_fit import fit_helmstetter
from ..completeness.helmstetter import Helmstetter
from ..completeness.magnitudes.b_value import b_above_curve
from ..completeness.magnitudes.mc import McEstimate, automatic_mc, estimate_mc
from ..completeness.shocks import mainshocks
from ..completeness.windows.curve import (
    ALIGNMENTS,
    GAP_RULES,
    WindowCurve,
    fitting_window,
    window_completeness,
)
from ..errors import Advice, CatalogError, muted_warnings, warn_all, with_automatic_mc
from ..gap_search import find_completeness
from ..models.blind_time import fit_blind_time
from ..replenish.restore.method import reference_mc
from . import parameters as checks
from .literals import code_arguments, code_pairs
from .memory import remembered
from .outline import Outline
from .parameters import Parameter
from .selection import SelectionResults

_USUAL_WINDOW = 1000
_WINDOW_OPTIONS = ("significance", "alignment", "gap_rule", "quiet_end", "seed")


class GapSettings(HasTraits):
    """Each kind of boundary has its own."""

    mc = Parameter(checks.number(), estimated=True)
    b_value = Parameter(checks.number(above=0), estimated=True)
    seed = Parameter(checks.count(0), 0)

    boundary = Parameter(checks.choice(checks.BOUNDARIES), "automatic")
    g = Parameter(checks.number(), estimated=True)
    h = Parameter(checks.number(above=0), estimated=True)
    shock_magnitude = Parameter(checks.number(), estimated=True)
    blind_time = Parameter(checks.number(above=0), estimated=True)
    window = Parameter(checks.count(1), estimated=True)
    step = Parameter(checks.count(1), estimated=True)
    significance = Parameter(checks.number(above=0, below=1), 0.05)
    alignment = Parameter(checks.choice(ALIGNMENTS), "centred")
    gap_rule = Parameter(checks.choice(GAP_RULES), "tested")
    quiet_end = Parameter(checks.time, estimated=True)
    region = Parameter(checks.instance(Region), estimated=True)
    corners = Parameter(checks.corners)
    #: The polygon that another boundary took the place of. Choosing "polygon" brings it back.
    kept_polygon = Parameter(checks.polygon_with_corners)


class GapResults(SelectionResults):
    """A property named as a parameter gives its value in use."""

    @property
    def mc(self) -> float:
        return self._given_or("mc", self._automatic_mc)

    @remembered
    def _automatic_mc(self) -> float:
        """The answer's, unless a quiet period was named for RESTORE's own estimate."""
        if self.given("quiet_end") is not None:
            return reference_mc(self.selected, self.given("quiet_end"))[0]
        try:
            return self._cutoff().mc
        except CatalogError:
            return automatic_mc(self.selected)

    @remembered
    def _cutoff(self) -> Cutoff:
        """The answer's cutoff and the gap there, which are quick to find beside its fits."""
        is_set = self.given("mc") is not None or self.given("quiet_end") is not None
        with muted_warnings():
            return Cutoff.of(self.selected, self.mc if is_set else None)

    @remembered
    def mc_by(self, method: str) -> McEstimate:
        """Mc of the selection as a whole, by one of the methods of ``estimate_mc``."""
        return estimate_mc(self.selected, method)

    @property
    @remembered
    def kept(self) -> Catalog:
        """The selected events of magnitude ``mc`` or more."""
        kept = self.selected.select(min_magnitude=self.mc)
        if len(kept) == 0:
            raise CatalogError(
                with_automatic_mc(f"No event has magnitude {self.mc:g} or more.", "Lower Mc.")
            )
        return kept

    @property
    def b_value(self) -> float:
        return self._given_or("b_value", self._fitted_b)

    @remembered
    def _fitted_b(self) -> float:
        """That of the events above the boundary in use, which is the one that every method uses."""
        curve = self.automatic_curve if self.given("rate") == "times" else self.completeness
        return curve.b_value or b_above_curve(self.kept, self.mc, curve)[0]

    @property
    @remembered
    def automatic_curve(self) -> CompletenessCurve:
        search = self._cutoff().search
        if search is None or search.catalog is not self.selected:
            return find_completeness(self.selected, self.mc)
        warn_all(search.curve.warnings)
        return search.curve

    @property
    @remembered
    def fitted_helmstetter(self) -> Helmstetter:
        least = self.given("shock_magnitude")
        if least is None:
            # Where the automatic curve is of this kind, the sliders must show its own G and H.
            for found in (self.automatic_curve, self.automatic_curve.helmstetter):
                if isinstance(found, Helmstetter):
                    return found
            return fit_helmstetter(self.selected, self.mc)
        large = self.selected.select(min_magnitude=least)
        if len(large) == 0:
            finding = f"No event reaches magnitude {least:g}."
            raise CatalogError(
                Advice(
                    finding,
                    "Lower shock_magnitude.",
                    on_screen=f"{finding} Lower “Gaps after M ≥”.",
                    button="Choose the shocks for me",
                    changes={"shock_magnitude": None},
                )
            )
        shocks = list(zip(large.time, large.magnitude, strict=True))
        return fit_helmstetter(self.selected, self.mc, shocks=shocks)

    @property
    def g(self) -> float:
        return self._given_or("g", lambda: self.fitted_helmstetter.g)

    @property
    def h(self) -> float:
        return self._given_or("h", lambda: self.fitted_helmstetter.h)

    @property
    def shock_magnitude(self) -> float:
        return self._given_or("shock_magnitude", lambda: self.fitted_helmstetter.shocks[:, 1].min())

    @property
    @remembered
    def helmstetter(self) -> Helmstetter:
        """The curve of the G and H in use."""
        fitted = self.fitted_helmstetter
        return Helmstetter(fitted.shocks, self.g, self.h, floor=self.mc, b_value=fitted.b_value)

    @remembered
    def _fitted_blind_time(self) -> BlindTimeCurve:
        return fit_blind_time(self.selected, self.mc)

    @property
    def blind_time(self) -> float:
        return self._given_or("blind_time", lambda: self._fitted_blind_time().blind_time)

    @property
    @remembered
    def blind_time_curve(self) -> BlindTimeCurve:
        """The curve of the blind time in use."""
        return self._fitted_blind_time().with_blind_time(self.blind_time)

    @property
    def window(self) -> int:
        return self._given_or("window", lambda: fitting_window(_USUAL_WINDOW, len(self.kept)))

    @property
    def step(self) -> int:
        return self._given_or("step", lambda: max(self.window // 4, 1))

    @property
    @remembered
    def windows(self) -> WindowCurve:
        """Mc(t) from sliding windows."""
        return window_completeness(self.selected, self.mc, **self._window_arguments())

    def _window_arguments(self) -> dict[str, Any]:
        return {
            "window": self.window,
            "step": self.step,
            **{name: self.given(name) for name in _WINDOW_OPTIONS},
        }

    @property
    def quiet_end(self) -> float:
        events = self.selected
        return self._given_or(
            "quiet_end", lambda: float(events.time[mainshocks(events.magnitude)[0]])
        )

    @property
    def restore_finds_gaps(self) -> bool:
        """Whether the boundary is the one that RESTORE detects for itself."""
        is_restore = self.given("method") == "restore"
        return is_restore and self.given("boundary") in ("automatic", "windows")

    @property
    @remembered
    def completeness(self) -> CompletenessCurve:
        """Mc(t) of the boundary in use."""
        if self.restore_finds_gaps:
            return self.windows
        match self.given("boundary"):
            case "polygon":
                return self.region.to_curve()
            case "helmstetter":
                return self.helmstetter
            case "blind_time":
                return self.blind_time_curve
            case "windows":
                return self.windows
        return self.automatic_curve

    @property
    def region(self) -> Region:
        return self._given_or("region", self._area_under_curve)

    @remembered
    def _area_under_curve(self) -> Region:
        return self.completeness.to_region(self.selected, self.mc)

    @property
    @remembered
    def outline(self) -> Outline:
        """The polygon to edit: the user's own, or one that follows the curve."""
        if self.given("region") is not None:
            return Outline.of(self.region, self.given("corners"))
        return Outline.following(self.completeness, self.selected, self.mc)


def boundary_code(snapshot: GapResults) -> list[str]:
    """Lines of the script that define ``gap``."""
    match "windows" if snapshot.restore_finds_gaps else snapshot.given("boundary"):
        case "polygon":
            return _region(snapshot.region)
        case "windows":
            options = code_arguments(**snapshot._window_arguments())
            return [f"gap = cf.window_completeness(catalog, mc{options})"]
        case "blind_time":
            given = snapshot.given("blind_time")
            changed = "" if given is None else f".with_blind_time({given!r})"
            return [f"gap = cf.fit_blind_time(catalog, mc){changed}"]
        case "helmstetter":
            curve = snapshot.helmstetter
            shape = code_arguments(
                g=curve.g, h=curve.h, b_value=curve.b_value and float(curve.b_value)
            )
            return [
                f"shocks = {code_pairs(curve.shocks.tolist())}",
                f"gap = cf.Helmstetter(shocks{shape}, floor=mc)",
            ]
    return ["gap = cf.find_completeness(catalog, mc)"]


def _region(region: Region) -> list[str]:
    parts = [f"cf.Region({code_pairs(part.tolist())})" for part in region.parts] or [
        "cf.Region.empty()"
    ]
    return [f"gap = {parts[0]}", *(f"gap |= {part}" for part in parts[1:])]

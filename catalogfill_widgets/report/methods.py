"""The methods of a report, in sentences made from the settings that were really used."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from ..analysis.assessment.fits import CENSORED, REPLENISHED
from ..catalog import SECONDS_PER_DAY
from ..completeness.blind_time import BlindTimeCurve
from ..completeness.boundary import CompletenessCurve, Envelope, UpperEdge
from ..completeness.helmstetter import Helmstetter
from ..completeness.windows.curve import WindowCurve
from ..errors import CatalogError
from ..forecasting.aftershocks import AftershockForecast
from ..forecasting.generic import REGIMES
from ..replenish.bepit.result import BepitResult
from ..study.snapshot import Snapshot
from ..study.summary import package_version
from ..wording import counted, describe_period, describe_time
from .references import REFERENCES


@dataclass(frozen=True)
class Methods:
    paragraphs: list[str]
    #: The software, and then each paper that the paragraphs cite.
    references: list[str]


def methods_of(
    snapshot: Snapshot, forecast: AftershockForecast | None, *, has_b_curve: bool = True
) -> Methods:
    """A step that the catalog cannot support is left out."""
    steps: list[list[Callable[[Snapshot], Iterator[str]]]] = [
        [_data, _answer],
        [_boundary, _filling, *[_b_curve] * has_b_curve],
    ]
    paragraphs = [" ".join(s for step in each for s in _said(step, snapshot)) for each in steps]
    paragraphs = [*filter(None, paragraphs), *([_forecast(forecast)] if forecast else [])]
    cited = [text for key, text in REFERENCES.items() if key in " ".join(paragraphs)]
    software = (
        f"The catalogfill_widgets contributors. catalogfill_widgets {package_version()}. Software."
    )
    return Methods(paragraphs, [software, *cited])


def _said(step: Callable[[Snapshot], Iterator[str]], snapshot: Snapshot) -> list[str]:
    try:
        return list(step(snapshot))
    except CatalogError:
        return []


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _data(snapshot: Snapshot) -> Iterator[str]:
    catalog, files = snapshot.selected.without_added(), snapshot.selected.source_files
    period = describe_period(catalog, catalog.start, catalog.end)
    limits = [*filter(None, (_limit(*each) for each in snapshot.given("selection").items()))]
    yield (
        f"We analysed {counted(len(catalog), 'event')} from {period}"
        + (f", {_listed(limits)}" if limits else "")
        + f", with catalogfill_widgets {package_version()} and seed {snapshot.given('seed')}."
    )
    if len(files) > 1:
        yield f"They were merged from {len(files)} files, keeping the latest report of each event."
    if repairs := [_repair(each, snapshot) for each in snapshot.given("repairs")]:
        yield f"Beforehand we {_listed(repairs)}."


def _limit(name: str, value: Any) -> str:
    match name:
        case "circle":
            return "within {2:.4g} km of {1:.3f}°N, {0:.3f}°E".format(*value)
        case "polygon":
            return f"inside a polygon of {len(value)} corners"
        case "longitude" | "latitude":
            return f"at {name}s from {value[0]:g}° to {value[1]:g}°"
        case "depth":
            ends = zip(("from", "down to"), value, strict=True)
            return " ".join(["at depths", *(f"{w} {x:g} km" for w, x in ends if x is not None)])
        case "min_magnitude" | "max_magnitude":
            return f"of M {'≥' if name == 'min_magnitude' else '≤'} {value:g}"
        case "event_types":
            return f"of the type {' or '.join(value)}"
    return ""


def _repair(repair: Any, snapshot: Snapshot) -> str:
    catalog = snapshot.selected
    match repair["call"]:
        case "without_duplicates":
            return "removed duplicates"
        case "without_added":
            return "removed events that an earlier replenishment had added"
        case "without_events":
            return f"removed {counted(len(repair['events']), 'faulty event')}"
        case "with_magnitude":
            time, old = repair["event"]
            event = f"the M{old:g} of {describe_time(catalog, time)}"
            return f"changed {event} to M{repair['magnitude']:g}"
    return f"marked an outage from {describe_period(catalog, repair['start'], repair['end'])}"


def _answer(snapshot: Snapshot) -> Iterator[str]:
    answer = snapshot.assessment
    if answer.trust == "unusable":
        return
    how = "was chosen from the data" if snapshot.given("mc") is None else "was set by hand"
    yield f"The cutoff, M {answer.mc:g}, {how}, and {answer.recorded:,} events reach it."
    start, end, catalog = snapshot.given("start"), snapshot.given("end"), snapshot.selected
    if start is not None or end is not None:
        ends = catalog.start if start is None else start, catalog.end if end is None else end
        yield f"The fits cover {describe_period(catalog, *ends)}, with earlier events as history."
    yield from _describe_curve(snapshot, snapshot.automatic_curve, "The magnitude of completeness")
    yield (
        "That was chosen from the magnitudes by BIC, among steps, recoveries after large shocks "
        "and a blind time, and checked against the times of the events."
    )
    yield (
        "The number missing and b come from the positive count: after a recorded event, the next "
        "one at least as large is recorded too (van der Elst 2021; van der Elst and Page 2023)."
    )
    fits = answer.evidence.query("weight > 0")
    cutoffs = [f"{mc:g}" for mc in fits.loc[fits["method"] == CENSORED, "mc"]]
    kinds = (
        [f"censored by Mc(t) (Kamranzad et al. 2024) from M {_listed(cutoffs)}"] if cutoffs else []
    )
    if (fits["method"] == REPLENISHED).any():
        kinds.append("to one catalog replenished by BEPIT (Zhuang et al. 2019)")
    if kinds:
        yield f"ETAS (Ogata 1988) was fitted by maximum likelihood, {', and '.join(kinds)}."
        yield (
            "α, p and c are the inverse-variance means of these fits, of which those at higher "
            "cutoffs count together as one. μ and K were fitted with those held. The intervals "
            "join each fit's error, the spread between the fits "
            "(Buckland et al. 1997), and an allowance for what ETAS cannot describe."
        )


def _boundary(snapshot: Snapshot) -> Iterator[str]:
    """The boundary of the figures and the draws, where the answer has not described it."""
    is_automatic = snapshot.given("boundary") == "automatic" and not snapshot.restore_finds_gaps
    if is_automatic and snapshot.assessment.trust != "unusable":
        return
    yield from _describe_curve(
        snapshot, snapshot.completeness, "For replenishing, the completeness"
    )
    by_hand = {"g": "G", "h": "H", "blind_time": "the blind time"}
    if given := [label for name, label in by_hand.items() if snapshot.given(name) is not None]:
        yield f"We set {_listed(given)} by hand."


def _describe_curve(snapshot: Snapshot, curve: CompletenessCurve, subject: str) -> Iterator[str]:
    if not curve.gaps(snapshot.mc, snapshot.kept.start, snapshot.kept.end):
        yield f"{subject}, Mc(t), nowhere rises above M {snapshot.mc:g}."
        return
    shapes = [*dict.fromkeys(map(_shape, _parts(curve)))]
    yield f"{subject}, Mc(t), is {'the higher of ' * (len(shapes) > 1)}{_listed(shapes)}."


def _parts(curve: CompletenessCurve) -> list[CompletenessCurve]:
    if isinstance(curve, Envelope):
        return [part for each in curve.curves for part in _parts(each)]
    return [curve]


def _shape(curve: CompletenessCurve) -> str:
    if isinstance(curve, Helmstetter):
        return (
            f"M − {curve.g:.2f} − {curve.h:.2f} log₁₀(days) after "
            f"{counted(len(curve.shocks), 'shock')} of magnitude M (Helmstetter et al. 2006)"
        )
    if isinstance(curve, BlindTimeCurve):
        seconds = curve.blind_time * SECONDS_PER_DAY
        return f"that of a blind time of {seconds:,.0f} s after each event (Hainzl 2016)"
    if isinstance(curve, WindowCurve):
        return f"that of sliding windows of {curve.window:,} events (Stallone and Falcone 2021)"
    if isinstance(curve, UpperEdge):
        return "the upper edge of a polygon drawn by hand"
    return f"a detection limit (Ogata and Katsura 1993) that is raised in {curve.label}"


def _filling(snapshot: Snapshot) -> Iterator[str]:
    result = snapshot.replenishment
    if not result.added_count:
        return
    method = {
        "bepit": "the biscale empirical transformation, BEPIT (Zhuang et al. 2019)",
        "restore": "RESTORE (Stallone and Falcone 2021)",
        "etas": "simulating a censored ETAS fit (Kamranzad et al. 2024)",
    }[snapshot.given("method")]
    marks = "the distribution of the recorded ones"
    if result.b_value is not None:
        by_hand = ", set by hand" * (snapshot.given("b_value") is not None)
        marks = f"the Gutenberg–Richter law with b = {result.b_value:.2f}{by_hand}"
    yield f"Events of M ≥ {result.mc:g} were added under Mc(t) by {method}."
    yield f"Their magnitudes follow {marks}."
    if isinstance(result, BepitResult) and result.follows_true_rate:
        yield "Their times follow the rate of the positive count, and not BEPIT's own estimate."
    yield f"The draw with seed {snapshot.given('seed')} holds {result.added_count:,}."
    if result.catalog.longitude is not None:
        yield "The added epicentres " + {
            "kernel": "are those of recorded events near in time, scattered by {smoothing:g} km.",
            "grid": "follow those recorded, smoothed by {smoothing:g} km on a {map_bin:g}° grid.",
            "delaunay": "lie in the triangles between {neighbours} recorded events near in time.",
        }[snapshot.given("locations")].format(
            **{name: snapshot.given(name) for name in ("smoothing", "map_bin", "neighbours")}
        )


def _b_curve(snapshot: Snapshot) -> Iterator[str]:
    curve = snapshot.b_through_time
    yield (
        f"Changes of b were sought among the recorded events of M ≥ {curve.mc:g} with b-positive "
        f"(van der Elst 2021), in windows of {curve.window} rises of at least "
        f"{curve.min_difference:g} in magnitude."
    )


def _forecast(forecast: AftershockForecast) -> str:
    source = "Hardebeck et al. 2019" if "california" in forecast.regime else "Page et al. 2016"
    return (
        f"The forecast starts from generic aftershock rates (Reasenberg and Jones 1989) for the "
        f"setting “{REGIMES[forecast.regime].label}” ({source}). They are updated by Bayes's rule "
        f"with the events of M ≥ {forecast.mc:g} up to "
        f"{describe_time(forecast.catalog, forecast.start)} that lie above the usual gap after "
        f"large shocks (Helmstetter et al. 2006). Its ranges and chances come from "
        f"{len(forecast.counts):,} simulations of an Omori and an ETAS model (Ogata 1988), which "
        "allow for the error of the models. It counts all events, recorded or not."
    )

"""A study's results in sentences, for the screen and the command line."""

from importlib.metadata import version

from ..catalog import Catalog
from ..completeness.magnitudes.b_value import estimate_b
from ..models.residuals import Residuals
from ..replenish.restore.method import RestoreResult
from ..wording import counted, describe_duration, describe_period, p_value
from .snapshot import Snapshot

_USUAL_LEVEL = 0.05


def package_version() -> str:
    return version("catalogfill_widgets")


def describe_catalog(snapshot: Snapshot) -> str:
    catalog = snapshot.selected
    title = f"{catalog.name or 'Catalog'} · {len(catalog):,} events"
    return title if snapshot.awaits_choice else f"{title} · Mc {snapshot.mc:g}"


def describe_selection(snapshot: Snapshot) -> str:
    catalog, whole = snapshot.selected, snapshot.given("catalog")
    count = (
        f"{len(catalog):,} of {len(whole):,}"
        if len(catalog) < len(whole)
        else f"All {len(whole):,}"
    )
    period = describe_period(catalog, catalog.start, catalog.end)
    magnitudes = f"M {catalog.magnitude.min():.3g} to {catalog.magnitude.max():.3g}"
    return f"{count} events, {period}, {magnitudes}."


def describe_added(snapshot: Snapshot) -> str:
    count = snapshot.replenishment.added_count
    if not snapshot.region:
        return "No gap was found, so nothing is added."
    interval = {name: snapshot.given(name) for name in ("start", "end")}
    if not count or all(day is None for day in interval.values()):
        return f"{counted(count, 'event')} added."
    inside = snapshot.replenished.select(**interval).added.sum()
    return f"{counted(count, 'event')} added in all, {inside:,} in the fitted interval."


def describe_checks(snapshot: Snapshot) -> str:
    """The R test before and after filling, and RESTORE's own check."""
    before, result = snapshot.homogeneity_before.p_r, snapshot.replenishment
    if not result.added_count:
        return f"The catalog looks {_evenness(before)} ({p_value(before)})."
    after = snapshot.homogeneity_after.p_r
    still = "still" if _evenness(before) == _evenness(after) else "now"
    sentence = (
        f"The catalog {still} looks {_evenness(after)} "
        f"({p_value(before)} before, {p_value(after)} after)."
    )
    if isinstance(result, RestoreResult):
        sentence += f" Lilliefors Mc: {result.mc_before:g} before, {result.mc_after:g} after."
    return sentence


def _evenness(p: float) -> str:
    return "even" if p >= _USUAL_LEVEL else "uneven"


def describe_completeness(snapshot: Snapshot) -> str:
    catalog, mc = snapshot.kept, snapshot.mc
    gaps = snapshot.completeness.gaps(mc, catalog.start, catalog.end)
    sentence = f"The catalog is taken to be complete from M {mc:g}"
    if not gaps:
        return f"{sentence} throughout, and b is {snapshot.b_value:.2f}."
    length = describe_duration(sum(end - start for start, end in gaps))
    return (
        f"{sentence}, except for {length} in {counted(len(gaps), 'gap')}. "
        f"The b-value in use is {snapshot.b_value:.2f}; ignoring the "
        f"gap{'s' * (len(gaps) > 1)} gives {estimate_b(catalog, mc).value:.2f}."
    )


def describe_residuals(residuals: Residuals, catalog: Catalog) -> str:
    return f"{_describe_band(residuals, catalog)} {residuals.drop_test or ''}".strip()


def _describe_band(residuals: Residuals, catalog: Catalog) -> str:
    verdict = "fits" if residuals.ks_p_value >= _USUAL_LEVEL else "does not fit"
    test = (
        f"The model {verdict} the timing of the events (KS test, {p_value(residuals.ks_p_value)})."
    )
    if not residuals.departures:
        band = "pointwise" if residuals.pointwise else "simultaneous"
        return f"{test} The count stays within the {band} {residuals.level * 100:g}% band."
    # Where the fit is carried on, the question is what happened after it.
    later = [each for each in residuals.departures if each.end > residuals.fit_end]
    kind, start, end = max(later or residuals.departures, key=lambda each: each.end - each.start)
    stretch = f"{describe_duration(end - start)}, from {describe_period(catalog, start, end)}"
    count = len(residuals.departures)
    others = f" That is the longest{' after the fit' * bool(later)} of {count} stretches outside."
    return f"{test} The count leaves the band for {stretch}: {kind}.{others * (count > 1)}"

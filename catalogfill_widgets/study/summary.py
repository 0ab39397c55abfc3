"""A study's results in sentences, for the screen and the command line."""

from ..catalog import Catalog
from ..models.residuals import Residuals
from ..replenish.restore.method import RestoreResult
from .snapshot import Snapshot
from .wording import describe_time, p_value


def describe_catalog(snapshot: Snapshot) -> str:
    catalog = snapshot.selected
    return f"{catalog.name or 'Catalog'} · {len(catalog):,} events · Mc {snapshot.mc:g}"


def describe_selection(snapshot: Snapshot) -> str:
    catalog, whole = snapshot.selected, snapshot.given("catalog")
    count = (
        f"{len(catalog):,} of {len(whole):,}"
        if len(catalog) < len(whole)
        else f"All {len(whole):,}"
    )
    first, last = (describe_time(catalog, day) for day in (catalog.start, catalog.end))
    magnitudes = f"M {catalog.magnitude.min():.3g} to {catalog.magnitude.max():.3g}"
    return f"{count} events, {first} to {last}, {magnitudes}."


def describe_added(snapshot: Snapshot) -> str:
    count = snapshot.replenishment.added_count
    if not snapshot.region:
        return "No gap was found, so nothing is added."
    return f"{count:,} event{'s' * (count != 1)} added."


def describe_checks(snapshot: Snapshot) -> str:
    """The R test before and after filling, and RESTORE's own check."""
    sentence = f"Homogeneity (R): {p_value(snapshot.homogeneity_before.p_r)}"
    result = snapshot.replenishment
    if not result.added_count:
        return f"{sentence}."
    sentence += f" before, {p_value(snapshot.homogeneity_after.p_r)} after."
    if isinstance(result, RestoreResult):
        sentence += f" Lilliefors Mc: {result.mc_before:g} before, {result.mc_after:g} after."
    return sentence


def describe_residuals(residuals: Residuals, catalog: Catalog) -> str:
    test = f"KS test of the fitted events in transformed time: {p_value(residuals.ks_p_value)}."
    if not residuals.departures:
        return f"{test} The count stays within the simultaneous {residuals.level:.0%} band."
    first = residuals.quiescence or residuals.departures[0]
    start, end = (describe_time(catalog, day) for day in (first.start, first.end))
    count = len(residuals.departures)
    others = f" It is outside the band in {count} stretches." * (count > 1)
    return f"{test} The count leaves the band from {start} to {end}: {first.kind}.{others}"

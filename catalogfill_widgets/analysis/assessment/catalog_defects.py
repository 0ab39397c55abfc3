"""What the catalog's own defects do to the grade."""

from collections.abc import Iterator

import numpy as np

from ...catalog import Catalog
from ...defects.defect import Defect
from ...defects.find import SPOILS, find_defects, reaches
from ...defects.words import advice_on
from ...errors import Advice
from ...models.censoring.outages import with_outages
from ...wording import counted, two_figures
from .fits import AUTOMATIC, CENSORED, Fit, Fitting
from .reasons import DOUBTFUL, GRADES, SOUND, UNUSABLE, Reason

# With two scales in the catalog, b may drift by this much, and this many errors, between cutoffs.
_MOST_DRIFT, _MOST_DRIFT_ERRORS = 0.15, 1.5


def with_defects(
    found: list[Reason], catalog: Catalog, fitting: Fitting | None, fits: tuple[Fit, ...]
) -> list[Reason]:
    """The reasons, with the serious defects before them and the slight ones after.

    A serious defect may be the cause of any other reason, so it shares the worst grade among them.
    One that ruins every fit replaces them, since their advice would be wrong.
    """
    mc, end = (fitting.search.mc, fitting.end) if fitting else (None, np.inf)
    defects = [
        defect
        for defect in find_defects(catalog)
        if "rates" in SPOILS[defect.kind] and defect.start <= end and reaches(defect, catalog, mc)
        if defect.kind != "added_events"
    ]
    serious = [each for each in defects if each.is_serious or _drifts(each, fits)]
    is_ruined = any(map(_ruins, serious))
    grades = [UNUSABLE] if is_ruined else [DOUBTFUL, *(reason.grade for reason in found)]
    return [
        *(Reason(max(grades, key=GRADES.index), advice_on(each, catalog)) for each in serious),
        *([] if is_ruined and fitting else found),
        *(Reason(SOUND, advice_on(each, catalog)) for each in defects if each not in serious),
        *(Reason(SOUND, Advice(note)) for note in _left_out(catalog, fitting)),
    ]


def _ruins(defect: Defect) -> bool:
    return defect.kind == "impossible_magnitude" or defect.values.get("unit") == "day"


def _drifts(defect: Defect, fits: tuple[Fit, ...]) -> bool:
    """Whether mixed scales show in the b-values of the evidence."""
    ladder = [fit for fit in fits if (fit.method, fit.gap) == (CENSORED, AUTOMATIC)]
    return defect.kind == "mixed_magnitudes" and any(
        abs(fit.b_value - ladder[0].b_value) > max(_MOST_DRIFT, _MOST_DRIFT_ERRORS * fit.b_error)
        for fit in ladder
    )


def _left_out(catalog: Catalog, fitting: Fitting | None) -> Iterator[str]:
    if catalog.added.any():
        added = counted(catalog.added, "event")
        yield f"The answer leaves out the {added} that a replenishment added."
    if catalog.outages and fitting:
        rate, curve = fitting.search.rate, fitting.search.curve
        spans = np.clip(catalog.outages, fitting.start, fitting.end)
        inside = np.sum([rate.share_between(*span) for span in spans], axis=0)
        lost = max(float(rate.missing(with_outages(curve, catalog, rate.mc) or curve) @ inside), 0)
        rest = max(lost - float(rate.missing(curve) @ inside), 0)
        yield (
            f"Outages are left unscored. They took about {two_figures(round(lost))} events of "
            f"M ≥ {rate.mc:g}. Of those, {two_figures(round(rest))} lie above the gap, and are "
            "neither in the number missing nor filled."
        )

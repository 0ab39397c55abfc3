"""What ``catalogfill run`` reports: ``summary.json``, a section at a time, and its short table."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..analysis.assessment.answer import estimates as estimates_of
from ..completeness.helmstetter import Helmstetter
from ..errors import CatalogError
from ..study.parameters import FITS
from ..study.snapshot import Snapshot
from ..study.summary import describe_added, describe_checks, describe_selection, package_version
from ..study.tables import SINGLE_FIT_NOTE
from .arguments import with_flags

#: Entries of the summary. Those under "warnings" are sentences.
Section: TypeAlias = dict[str, Any]

LEVEL = 0.9

_CHOICES = ("method", "boundary", "locations", "seed", "selection", "repairs")
_DEFECT = ("kind", "events", "start", "end", "is_serious")


def merged(sections: list[Section]) -> Section:
    """The sections as one, with each warning once, at the end."""
    summary = {key: value for section in sections for key, value in section.items()}
    del summary["warnings"]
    warnings = (warning for section in sections for warning in section.get("warnings", ()))
    return summary | {"warnings": list(dict.fromkeys(warnings))}


def to_json(summary: Section) -> str:
    """Strict JSON, which has null where a number is NaN or infinite."""
    return json.dumps(_plain(summary), indent=2, allow_nan=False) + "\n"


def source_section(snapshot: Snapshot, file: str) -> Section:
    catalog, defects = snapshot.selected, snapshot.defects
    return {
        "version": package_version(),
        "catalog": {
            "file": file,
            "events": len(snapshot.given("catalog")),
            "selected": len(catalog),
            "above_mc": len(snapshot.kept),
            "origin": catalog.origin and catalog.origin.isoformat(),
            "start": catalog.start,
            "end": catalog.end,
            "magnitude_step": catalog.magnitude_step,
            "report": catalog.report,
        },
        "defects": [
            {name: getattr(defect, name) for name in _DEFECT} | {"finding": advice.finding}
            for defect, advice in zip(defects, defects.advice, strict=True)
        ],
        "warnings": defects.warnings,
        "mc": snapshot.mc,
        **{name: snapshot.given(name) for name in _CHOICES},
    }


def assessment_section(snapshot: Snapshot) -> Section:
    answer = snapshot.assessment
    estimates = {
        name: {"value": value, "low": low, "high": high}
        for name, (value, low, high) in estimates_of(answer).iterrows()
    }
    return {
        "assessment": {
            "trust": answer.trust,
            "sentence": answer.sentence,
            "reasons": answer.reasons,
            "mc": answer.mc,
            "recorded": answer.recorded,
            "missing_in_first_minutes": answer.missing_in_first_minutes,
            "level": LEVEL,
            **estimates,
            "evidence": answer.evidence.to_dict("records"),
        }
    }


def gap_section(snapshot: Snapshot) -> Section:
    curve, catalog = snapshot.completeness, snapshot.selected
    shape = {
        name: getattr(curve, name)
        for name in ("g", "h", "shocks")
        if isinstance(curve, Helmstetter)
    }
    gaps = curve.gaps(snapshot.mc, catalog.start, catalog.end)
    return {
        "completeness": {"description": curve.label, **shape, "gaps": gaps},
        "warnings": curve.warnings,
    }


def replenishment_section(snapshot: Snapshot, is_assessed: bool = True) -> Section:
    result, warnings = snapshot.replenishment, []
    try:
        interval = (
            snapshot.missing_interval if is_assessed else snapshot.count_ensemble.interval("added")
        )
    except CatalogError as error:
        interval = None
        warnings.append(f"The number missing has no interval. {error}")
    return {
        "b_value": result.b_value or snapshot.b_value,
        "added": result.added_count,
        "missing_interval": interval and {"level": LEVEL, "low": interval[0], "high": interval[1]},
        "disagreement": snapshot.disagreement if is_assessed else None,
        "notes": result.notes,
        "warnings": [*result.warnings, *warnings],
    }


def homogeneity_section(snapshot: Snapshot) -> Section:
    try:
        tests = {"before": snapshot.homogeneity_before, "after": snapshot.homogeneity_after}
    except CatalogError as error:
        return {"homogeneity": None, "warnings": [f"Homogeneity was not tested. {error}"]}
    return {
        "homogeneity": {
            when: {name: getattr(test, name) for name in ("r", "d", "p_r", "p_d")}
            for when, test in tests.items()
        },
        "warnings": [warning for test in tests.values() for warning in test.warnings],
    }


def etas_section(snapshot: Snapshot) -> Section:
    comparison = snapshot.etas
    fits: Section = dict.fromkeys(FITS)
    for kind in FITS:
        if (fit := getattr(comparison, kind)) is not None:
            fits[kind] = {
                "events": fit.count,
                "start": fit.start,
                "end": fit.end,
                **fit.parameters.to_dict(),
                "stderr": fit.stderr,
                "stderr_note": SINGLE_FIT_NOTE,
                "log_likelihood": fit.log_likelihood,
                "aic": fit.aic,
            }
    return {"etas": fits, "warnings": comparison.warnings}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


_ANSWER_ROWS = {
    "b_value": ("b", ".2f"),
    "alpha": ("alpha", ".2f"),
    "p": ("p", ".2f"),
    "c": ("c, days", ".2g"),
    "missing": ("missing", ",.0f"),
    "mu": ("mu, a day", ".2g"),
    "k": ("K", ".2g"),
}
_ESTIMATES = ("mu", "k", "alpha", "c", "p")


def report_lines(snapshot: Snapshot, summary: Section) -> Iterator[str]:
    catalog = snapshot.selected
    yield f"{catalog.name or 'Catalog'}: {describe_selection(snapshot)}"
    yield from (f"  {note}" for note in catalog.report)
    yield from (f"  {each['finding']}" for each in summary["defects"] if not each["is_serious"])
    if answer := summary.get("assessment"):
        yield from ("", *_answer_lines(answer), "", "The replenished catalog:")
    yield f"{len(snapshot.kept):,} events from Mc {snapshot.mc:g} up, b {summary['b_value']:.2f}."
    yield f"Gap: {summary['completeness']['description']}."
    yield f"{summary['method'].upper()}: {describe_added(snapshot)}{_interval(summary)}"
    if found := summary["disagreement"]:
        way_out = "Leave out the flags for the method, the boundary and b to get one that agrees."
        yield f"Warning: {found.finding} {way_out if found.changes else found.way_out}"
    yield from summary["notes"]
    if summary["homogeneity"]:
        yield describe_checks(snapshot)
    if fits := {kind: fit for kind, fit in summary.get("etas", {}).items() if fit}:
        table = pd.DataFrame({kind: _column(fit) for kind, fit in fits.items()})
        yield from ("", *table.rename_axis(columns="ETAS").to_string(col_space=18).splitlines(), "")
    yield from (f"Warning: {with_flags(warning)}" for warning in summary["warnings"])


def _answer_lines(answer: Section) -> Iterator[str]:
    yield f"{answer['trust'].upper()}. {answer['sentence']}"
    yield from (f"  - {reason}" for reason in answer["reasons"])
    if answer["trust"] != "unusable":
        for name, (label, form) in _ANSWER_ROWS.items():
            value, low, high = (format(number, form) for number in answer[name].values())
            yield f"  {label:<9}{value:>9}   {LEVEL:.0%} interval {low} to {high}"


def _interval(summary: Section) -> str:
    if not (summary["added"] and summary["missing_interval"]):
        return ""
    words = " {low:,.0f} to {high:,.0f} are missing ({level:.0%} interval)."
    return words.format(**summary["missing_interval"])


def _column(fit: Section) -> dict[str, str]:
    """Without standard errors, which would be quoted in place of the answer's intervals."""
    return {"events": f"{fit['events']:,}", **{name: f"{fit[name]:.3g}" for name in _ESTIMATES}}

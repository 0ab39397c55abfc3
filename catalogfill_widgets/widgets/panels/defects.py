"""What is wrong with the catalog, and what was done about it, each line with its buttons."""

from collections.abc import Iterator

from ...defects.find import defect_warnings
from ...errors import Advice, CatalogError
from ...study.repairs import describe_repairs
from ...study.snapshot import Snapshot
from ..card import advice_html

_UNFOLDED = 3


def defects_html(snapshot: Snapshot) -> str:
    """The serious defects of the selection, and then the repairs that were made."""
    try:
        found = defect_warnings(snapshot.selected, None, snapshot.given("mc"))
    except CatalogError:
        found = []  # The answer says that nothing is selected.
    lines = [f'<p class="cf-warning cf-defect">⚠ {with_buttons(advice)}</p>' for advice in found]
    if len(lines) > _UNFOLDED:
        more = f'<summary class="cf-warning">{len(lines) - _UNFOLDED + 1} more defects</summary>'
        lines[_UNFOLDED - 1 :] = [f"<details>{more}{''.join(lines[_UNFOLDED - 1 :])}</details>"]
    if done := " ".join(map(advice_html, _undoings(snapshot))):
        lines.append(f'<p class="cf-faint cf-defect">✓ {done}</p>')
    return "".join(lines)


def all_defects_html(snapshot: Snapshot) -> str:
    """Every defect of the selection, slight ones too, or that there is none."""
    try:
        found = snapshot.defects
    except CatalogError:
        return ""
    lines = [
        f'<p class="cf-defect cf-{"warning" if defect.is_serious else "faint"}">'
        f"{'⚠' if defect.is_serious else 'Slight:'} {with_buttons(advice)}</p>"
        for defect, advice in zip(found, found.advice, strict=True)
    ]
    return "".join(lines) or '<p class="cf-faint">✓ No defects were found in these events.</p>'


def with_buttons(advice: Advice) -> str:
    """The words, and a button for each way out."""
    others = (Advice("", button=label, changes=x) for label, x in advice.other_buttons.items())
    return " ".join(map(advice_html, (advice, *others)))


def _undoings(snapshot: Snapshot) -> Iterator[Advice]:
    repairs = snapshot.given("repairs")
    for at, note in enumerate(describe_repairs(snapshot.given("catalog"), repairs)):
        yield Advice(
            note, button="Take back", changes={"repairs": repairs[:at] + repairs[at + 1 :]}
        )

"""The answer above the tabs: a grade and a sentence, with the evidence under "Why?"."""

import re
from html import escape
from typing import Any, TypeVar

import ipywidgets as w
import numpy as np
import pandas as pd

from ... import palette
from ...analysis.assessment.answer import Assessment
from ...catalog import Catalog
from ...plots.assessment import SYMBOLS, draw_evidence
from ...study.snapshot import Snapshot
from ...study.study import Study
from ...study.worker import Status
from .. import elements as el
from ..card import Text, advice_html, column, grid, row, styled
from ..inputs import Choice, button, set_visible
from ..lifetime import making_parts
from ..panel import Panel
from ..plotting.plot import Plot
from .defects import defects_html
from .restoring import RestoringPanel

_Panel = TypeVar("_Panel", bound=Panel)

_GRADES = {
    "sound": ("✓ Sound.", palette.TRUE, "Quote these."),
    "doubtful": ("⚠ Doubtful.", palette.ALERT, "Quote these, with their ranges."),
    "unusable": ("✗ Unusable.", palette.ALERT, ""),
}
_POOLED = "The ranges hold 90%. The tabs show single fits, at your own settings."
_NAMES = SYMBOLS | {"missing": "missing"}
_SCALES = {"mu": "μ (a day)", "k": "K"}
_ABOUT = (
    "Each dot is one fit, by its cutoff magnitude and its way of allowing for the gap. The line "
    "is the answer, and the band its 90% range. Fits as recorded ignore the gap, and do not count."
)
# The answer takes a second or two, so it waits until the mouse has rested and the plots are done.
_PERIOD = re.compile(r"(?<=missing) from [^(]+(?= \()")
_WHEN: dict[str, Any] = {"lane": "answer", "priority": "idle", "delay": 0.15}


class Answer(el.VBox):
    """Two lines that never change their height, since a plot below may be in mid-drag."""

    def __init__(self, panel: Panel) -> None:
        self._study = panel.study
        self._answered: Catalog | None = None
        self.lines = styled(Text(), "cf-answer-lines")
        self.why = button("Why? ▸", "Show or hide the evidence for the answer", self._toggle)
        self.check = button(
            "Check ▸", "Hide real events of this record, and see them put back", self._toggle_check
        )
        self.evidence: EvidencePanel | None = None
        self.restoring: RestoringPanel | None = None
        self.defects = styled(el.HTML(), "cf-defects", "cf-kept")
        super().__init__([row(self.lines, self.why, self.check), self.defects])
        styled(self, "cf-answer")
        panel.watch(self._say, self.lines, on_status=self._offer_evidence, **_WHEN)
        panel.watch(self._show_defects, lane="defects")

    def _offer_evidence(self, status: Status) -> None:
        if status.state != "stale":
            for each in (self.why, self.check):
                set_visible(each, status.state == "current")

    def _show_defects(self, snapshot: Snapshot) -> None:
        self.defects.value = defects_html(snapshot)

    def _say(self, snapshot: Snapshot) -> None:
        snapshot.require_choice()
        # Another selection's answer is no guide to this one's, even dimmed.
        if snapshot.selected is not self._answered:
            self.lines.clear_message()
            self.lines.say("Working out the answer…")
        answer = snapshot.assessment
        self._answered = snapshot.selected
        grade, color, use = _GRADES[answer.trust]
        sentence = "No estimate can be trusted." if not use else answer.sentence
        reason = advice_html(answer.reasons[0]) if answer.reasons else _POOLED
        if answer.reasons and answer.reasons[0] in snapshot.defects.warnings:
            reason = "The catalog has defects, which are listed below. Mend those first."
        tone = "cf-faint" if answer.trust == "sound" else "cf-warning"
        if answer.trust == "sound" and (changes := self._study.changes_since_saved(snapshot)):
            reason, tone = advice_html(changes[0]), "cf-warning"
        # The interval goes to the second line, or it would push α out of a small window.
        if period := _PERIOD.search(sentence):
            sentence = sentence.replace(period[0], "")
            reason = f'<span class="cf-period">Only{period[0]}.</span>{reason}'
        self.lines.html.value = (
            f'<p><b style="color:{color}">{grade}</b> {escape(sentence)} '
            f'<span class="cf-faint">{use}</span></p><p class="cf-reason {tone}">{reason}</p>'
        )
        self.why.description = self._label(len(answer.reasons))

    def _label(self, reasons: int) -> str:
        return f"Why? {f'({reasons}) ' * (reasons > 1)}{self.why.description[-1]}"

    def _toggle(self) -> None:
        self.evidence = self._turn(self.why, self.evidence, EvidencePanel)

    def _toggle_check(self) -> None:
        self.restoring = self._turn(self.check, self.restoring, RestoringPanel)

    def _turn(self, handle: w.Button, drawer: _Panel | None, kind: type[_Panel]) -> _Panel:
        """Open or shut a drawer, which is made when it is first opened."""
        is_opening = handle.description.endswith("▸")
        handle.description = handle.description[:-1] + ("▾" if is_opening else "▸")
        if drawer is None:
            with making_parts():
                drawer = kind(self._study)
            self.children += (drawer,)
        set_visible(drawer, is_opening)
        drawer.set_active(is_opening)
        return drawer


class EvidencePanel(Panel):
    """Every reason for the grade, each estimate with its range, and the fits behind them."""

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        names = {label: name for name, label in _NAMES.items() if name != "missing"}
        self.quantity = Choice("", "The estimate to plot", names, lambda _: self._view.refresh())
        self.reasons, self.ranges = Text(), styled(Text("The answer"), "cf-quiet")
        self.plot = styled(Plot("Fits", about=_ABOUT, tools=[self.quantity]), "cf-quiet")
        self.fits = styled(Text("Their numbers", about="Weight is a fit's share in α."), "cf-quiet")
        cards = self.reasons, self.ranges, self.plot, self.fits
        self._view = self.watch(self._show, *cards, **_WHEN)
        evidence = grid("auto minmax(0, 1fr) auto", "220px", *cards[1:])
        self.lay_out(styled(column(self.reasons, evidence), "cf-drawer", "cf-evidence"))

    def _show(self, snapshot: Snapshot) -> None:
        answer = snapshot.assessment
        reasons = *self.study.changes_since_saved(snapshot), *answer.reasons
        self.reasons.html.value = "".join(f"<p>• {advice_html(r)}</p>" for r in reasons)
        fits = answer.evidence
        for card in (self.ranges, self.plot, self.fits):
            set_visible(card, not fits.empty)
        if not fits.empty:
            self.ranges.tabulate(_ranges(answer))
            self.fits.tabulate(_numbers(fits))
            draw_evidence(self.plot, answer, fits, self.quantity.chosen)


def _ranges(answer: Assessment) -> pd.DataFrame:
    def written(name: str, value: float) -> str:
        if not np.isfinite(value):
            return "–"
        return format(
            value, {"missing": ",.0f", "c": ".2g", "mu": ".2g", "k": ".2g"}.get(name, ".2f")
        )

    rows = [
        (
            label,
            written(name, getattr(answer, name)),
            " to ".join(written(name, end) for end in answer.interval(name)),
        )
        for name, label in (_NAMES | _SCALES).items()
    ]
    return pd.DataFrame(rows, columns=[f"M ≥ {answer.mc:g}", "value", "90% range"])


def _numbers(fits: pd.DataFrame) -> pd.DataFrame:
    styles = {"mc": "g", "events": ",", "alpha": ".2f", "b_value": ".2f", "p": ".2f"}
    styles |= {"missing": ",.0f", "weight": ".0%"}
    table = fits[["mc", "method", "gap", *list(styles)[1:]]].copy()
    for name, style in styles.items():
        table[name] = table[name].map(f"{{:{style}}}".format, na_action="ignore")
    return table.rename(columns={"mc": "Mc", **_NAMES})

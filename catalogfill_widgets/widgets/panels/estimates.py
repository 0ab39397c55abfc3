"""The live table of ETAS estimates: observed, replenished and censored, side by side."""

import math
import time
from collections.abc import Callable, Iterable
from functools import partial

from ... import palette
from ...catalog import Catalog
from ...errors import Advice, CatalogError
from ...models.etas.fit import EtasFit
from ...models.fitting.search_space import SYMBOLS
from ...study.parameters import FITS
from ...study.snapshot import Snapshot
from ..card import Card, Text, column, postpone_dimming, row, styled
from ..inputs import set_visible
from ..panel import Panel

_MEANINGS = {
    "μ": "Background events a day",
    "K": "Productivity of an event of magnitude Mc",
    "α": "Growth of productivity with magnitude",
    "c": "Delay of the decay, in days",
    "p": "Exponent of the decay",
    "N": "Events fitted",
    "A": "Direct aftershocks of an event of magnitude Mc. Infinite where p ≤ 1",
    "n": "Branching ratio, for magnitudes up to the largest recorded",
    "AIC": "Comparable only between fits to the same events, so not across these columns",
}
_HOW = {
    "observed": "ETAS fitted to the catalog as recorded: biased by the gap",
    "replenished": "Fitted with the added events, which have no aftershocks of their own",
    "censored": "Fitted to the events above the boundary, allowing for those missed. "
    "Usually the best estimate",
}
_ABOUT = (
    "ETAS fitted three ways at your Mc, ± one standard error: to the catalog as recorded, with "
    "the added events, and censored, which allows for the gap without filling it. They show what "
    "your settings do. Their errors leave out the choice of Mc and boundary, so quote the "
    "workbench's answer instead. Hover over a symbol for its meaning."
)
_BRIEF_ROWS = 6
_SLOW_FIT_EVENTS = 2000
_REST_SECONDS = 0.12


class Estimates(Card):
    """Each column follows the study on its own, so a slow fit holds up no other.

    ``notes`` holds the fits' warnings, for the panel to place.
    """

    def __init__(
        self, panel: Panel, shows_truth: Callable[[], bool], *, detailed: bool = False
    ) -> None:
        self._shows_truth = shows_truth
        self._earlier: dict[str, tuple[Catalog, EtasFit]] = {}
        self._rows = len(_MEANINGS) if detailed else _BRIEF_ROWS
        names, self._truth = Text(), Text()
        labels = [f'<span title="{tip}">{name}</span>' for name, tip in _MEANINGS.items()]
        names.html.value = self._column("", "inherit", labels)
        self.columns = {kind: styled(Text(), "cf-quiet", f"cf-{kind}") for kind in FITS}
        notes = {kind: Text() for kind in FITS}
        self.notes = column(*notes.values())
        for kind in FITS:
            show = partial(self._show_fit, kind, notes[kind])
            panel.watch(show, self.columns[kind], notes[kind], lane=f"{kind} fit")
        self.refresh_truth = panel.watch(self._show_truth, lane="choices").refresh
        super().__init__(
            "ETAS estimates",
            row(names, *self.columns.values(), self._truth),
            about=_ABOUT,
        )
        self.add_class("cf-estimates")
        panel.watch(self._say_cutoff, lane="sliders")

    def _say_cutoff(self, snapshot: Snapshot) -> None:
        try:
            self.annotate(f'<span class="cf-key"> single fits, at Mc {snapshot.mc:g}</span>')
        except CatalogError:
            self.annotate("")

    def _column(self, heading: str, color: str, cells: Iterable[str]) -> str:
        body = "".join(f"<tr><td>{cell}</td></tr>" for cell in [*cells][: self._rows])
        head = f'<th title="{_HOW.get(heading, "")}" style="color:{color}">{heading}</th>'
        return f'<table class="cf-table"><thead><tr>{head}</tr></thead>{body}</table>'

    def _show_fit(self, kind: str, note: Text, snapshot: Snapshot) -> None:
        try:
            self._show_draft(kind, snapshot)
            fit = snapshot.etas_fit(kind)
            self._earlier[kind] = snapshot.kept, fit
        except CatalogError as error:
            cells = ["–"] * self._rows
            # The panel has already said why there is no replenishment.
            problems = [] if _repeats_replenishment(error, snapshot) else [Advice.of(error)]
        else:
            cells, problems = _cells(fit), [*map(Advice.of, fit.warnings)]
        self.columns[kind].html.value = self._column(kind, palette.FIT[kind], cells)
        note.say("", (Advice.of(problem).about(f"ETAS, {kind}") for problem in problems))

    def _show_draft(self, kind: str, snapshot: Snapshot) -> None:
        """Where the full search is slow, follow a drag by climbing from the last fit."""
        events, earlier = self._earlier.get(kind, (None, None))
        if earlier is None or earlier.count < _SLOW_FIT_EVENTS or events is not snapshot.kept:
            return
        draft = snapshot.etas_draft(kind, earlier)
        self._earlier[kind] = events, draft
        self.columns[kind].html.value = self._column(kind, palette.FIT[kind], _cells(draft))
        postpone_dimming(self.columns[kind])
        # The search waits for the mouse to rest, since this ends work that a change has overtaken.
        time.sleep(_REST_SECONDS)
        snapshot.report(0, 1)

    def _show_truth(self, snapshot: Snapshot) -> None:
        example = snapshot.given("example")
        is_known = example is not None and example.parameters is not None
        set_visible(self._truth, is_known and self._shows_truth())
        if is_known:
            values = example.parameters.to_dict()
            # μ and K belong to the cutoff at which the catalog was simulated.
            unknown = () if math.isclose(snapshot.mc, example.mc) else ("mu", "k")
            cells = ["–" if name in unknown else f"{value:.3g}" for name, value in values.items()]
            self._truth.html.value = self._column("true", palette.TRUE, cells)


def _repeats_replenishment(error: CatalogError, snapshot: Snapshot) -> bool:
    try:
        snapshot.replenishment  # noqa: B018
    except CatalogError as cause:
        return str(cause) == str(error)
    return False


def _cells(fit: EtasFit) -> list[str]:
    estimates = [
        with_error(getattr(fit, name), fit.stderr[name])
        + "<small> held</small>" * (name in fit.fixed)
        for name in SYMBOLS
    ]
    ratio = fit.branching_ratio(fit.catalog.magnitude.max())
    derived = [f"{value:.3g}".replace("inf", "∞") for value in (fit.a, ratio)]
    return [*estimates, f"{fit.count:,}", *derived, f"{fit.aic:,.0f}"]


def with_error(value: float, error: float) -> str:
    """A value to the digits that its error justifies, and at most three."""
    if not (error > 0 and 1e-4 <= abs(value) < 1e4 and error < 10 * abs(value)):
        return f"{value:.2g}"
    decimals = max(
        0, min(1 - math.floor(math.log10(error)), 2 - math.floor(math.log10(abs(value))))
    )
    spread = f"{max(error, 10.0**-decimals):.{decimals}f}".removeprefix("0")
    return f"{value:.{decimals}f}<small> ±{spread}</small>"

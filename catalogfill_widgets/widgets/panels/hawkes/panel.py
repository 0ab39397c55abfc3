"""The Hawkes panel: do these data need more than ETAS's shapes?"""

import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

import ipywidgets as w

from ....errors import CatalogError
from ....models.hawkes.checks import mixing_warnings
from ....models.hawkes.model import KERNELS
from ....models.hawkes.posterior import HawkesPosterior
from ....models.hawkes.sampler import SWEEPS, HawkesSampler
from ....models.hawkes.summaries import Distribution
from ....plots.axes import round_step
from ....study.hawkes import describe_hawkes, describe_held_out, gap_warnings
from ....study.snapshot import Snapshot
from ....study.study import Study
from ....study.worker import Status, Subscription
from ... import elements as el
from ...card import Finding, Text, column, grid, row
from ...controls import gap as gap_controls
from ...controls.brush import TimeBrush
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...inputs import Choice, More, Slider, button
from ...panel import Panel
from ...plotting.plot import Plot
from ...tabs import TabbedPanel, Tabs
from .controls import PriorControls, model_options
from .plots import NAMES, HawkesPlots, Posteriors

# Drawing competes with the chains, so it rests for twice as long as it took.
_REST_PER_DRAWING, _SHORTEST_REST_SECONDS, _LONGEST_REST_SECONDS = 2, 0.5, 5.0
# Chains that disagree even then may never agree, and it is for the user to go on.
_MOST_SWEEPS = 32 * SWEEPS
_MODELS = {
    "All three": "all",
    "Nonparametric": "nonparametric",
    "Semiparametric": "semiparametric",
    "ETAS": "etas",
}
_QUESTION = "Do these data need more than ETAS's shapes?"


class _Page(Panel):
    """Some of the plots. They are drawn only while the page is shown."""

    def __init__(self, study: Study, *views: tuple[Any, ...]) -> None:
        super().__init__(study)
        self.views = [self.watch(draw, *cards, lane="curves") for draw, *cards in views]

    def showing(self, *rows: w.Widget) -> "_Page":
        self.lay_out(*rows)
        return self


class HawkesPanel(TabbedPanel):
    """The nonparametric Bayesian Hawkes model and its two comparators, drawn as the chains run.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)
        self._posteriors: dict[str, tuple[HawkesSampler, HawkesPosterior]] = {}
        self._counts: dict[str, tuple[HawkesPosterior, Distribution]] = {}
        self._chosen: dict[str, float] = {}

        self.model = self.choice("hawkes_kernel", "Model", "Which kernels are sampled", _MODELS)
        self.mc = self.slider(
            "hawkes_mc", "Smallest magnitude", "The cutoff. Lower is slower", gap_controls.above_mc
        )
        self.magnitude = self._view_slider("Parent magnitude", "The parent whose timing is drawn")
        self.wait = self._view_slider("Wait (days)", "The wait that is drawn against size")
        self.timeline = Timeline(self, "hawkes", "date")

        self.finding = Finding()
        self.plots = HawkesPlots([self.timeline.choice], self._redraw)
        self.strip = TimeBrush(
            "Drag here to set the training period", lambda period: self.change(hawkes_period=period)
        )
        self._summary = self.watch(self._summarize, self.finding, self.plots.table, lane="answer")
        self.job = JobBar(self, "Chains", self._sample, starts=False, resume="Continue")
        longer = button(
            "Run longer", "Double the length of the chains, for smoother bands", self._run_longer
        )
        more = More(lambda: [self.source, self.background, *model_options(self)], leftward=True)

        pages: dict[str, Callable[[], Panel]] = {
            "Shapes": self._shapes_page,
            "Events": self._events_page,
            "Priors": self._priors_page,
            "Detail": self._detail_page,
        }
        self.tabs = Tabs(pages, "Shapes")
        # A page that is never shown would leave its parts open.
        self.owned += [self.strip, *self.plots.cards]
        controls = row(self.job, longer, self.model, self.mc, more)
        self.lay_out(self.finding, controls, self.tabs, self.plots.table)

    @cached_property
    def source(self) -> Choice:
        return self.choice(
            "hawkes_catalog",
            "Catalog",
            "Which catalog is fitted",
            {"observed": "observed", "replenished": "replenished"},
        )

    @cached_property
    def background(self) -> Choice:
        return self.choice(
            "hawkes_background",
            "Background rate",
            "Constant, or a mixture of Erlang densities in time",
            {"constant": "constant", "varying": "erlang"},
        )

    @cached_property
    def lag_terms(self) -> Slider:
        return self.slider(
            "hawkes_lag_terms",
            "Lag detail",
            "The paper's L: how many bumps the decay is built from. More reach longer lags",
            (5, 200, 5),
        )

    @cached_property
    def magnitude_terms(self) -> Slider:
        return self.slider(
            "hawkes_magnitude_terms",
            "Size detail",
            "The paper's M: how many curves productivity is built from",
            (1, 30, 1),
        )

    @cached_property
    def prior_controls(self) -> PriorControls:
        return PriorControls(self)

    def _shapes_page(self) -> Panel:
        plots = self.plots.productivity, self.plots.density, self.plots.tail
        cells = *plots, el.Box(), self.magnitude, self.wait
        page = _Page(self.study, (self._draw_shapes, *plots))
        return page.showing(grid("repeat(3, minmax(0, 1fr))", "262px auto", *cells))

    def _events_page(self) -> Panel:
        plots = self.plots
        page = _Page(
            self.study,
            (self._draw_events, plots.events, self.strip),
            (self._draw_background, plots.background),
            (self._draw_prediction, plots.prediction),
        )
        cells = column(plots.events, self.strip), plots.background, plots.prediction
        return page.showing(grid("minmax(0, 2fr) repeat(2, minmax(0, 1fr))", "290px", *cells))

    def _priors_page(self) -> Panel:
        plots, text = (self.plots.prior_productivity, self.plots.prior_tail), Text()
        page = _Page(self.study, (lambda snapshot: self._draw_prior(snapshot, text), *plots, text))
        cells = column(self.prior_controls, text), *plots
        return page.showing(grid("280px repeat(2, minmax(0, 1fr))", "290px", *cells))

    def _detail_page(self) -> Panel:
        plots, notes = self.plots, Text()
        weights, varied = plots.weights.values(), (plots.varied_productivity, plots.varied_density)

        def vary(snapshot: Snapshot) -> None:
            found = snapshot.hawkes_sensitivity
            plots.draw_sensitivity(found)
            enough = "Twice the detail changes little, so this much is enough."
            notes.say("" if found.warnings else enough, found.warnings)

        page = _Page(self.study, (self._draw_weights, *weights))
        job = JobBar(page, "Try half and twice", vary, *varied, notes, starts=False)
        hint = "“Try half and twice” fills this in with five short runs, in about half a minute."
        for card in varied:
            card.show_status(Status("failed", hint))
        return page.showing(
            row(self.lag_terms, self.magnitude_terms, job),
            grid("repeat(3, minmax(0, 1fr))", "262px", column(*weights), *varied),
            notes,
        )

    def _view_slider(self, label: str, tooltip: str) -> Slider:
        """A slider that changes only what is drawn."""

        def choose(value: float) -> None:
            self._chosen[label] = value
            self._redraw()

        return Slider(label, tooltip, (0.1, 1, 0.1), choose)

    def _value_of(self, slider: Slider, usual: float, least: float, most: float) -> float:
        """The user's value while it lies within these bounds, and otherwise the usual one."""
        if not least <= self._chosen.get(slider.label, -1e9) <= most:
            slider.show(usual, is_automatic=True)
        return min(max(slider.value, least), most)

    @property
    def _views(self) -> list[Subscription]:
        """The summary, and the plots of the page that is shown."""
        page = self.tabs.panels.get(self.tabs.titles[self.tabs.selected_index or 0])
        return [self._summary, *getattr(page, "views", ())]

    def _run_longer(self) -> None:
        for sampler, _ in self._posteriors.values():
            if sampler.finished:
                sampler.sweeps *= 2
        self.job.subscription.refresh()

    def _redraw(self) -> None:
        pages: list[Any] = list(self.tabs.panels.values())
        for view in (self._summary, *(view for page in pages for view in page.views)):
            view.refresh()

    def _sample(self, snapshot: Snapshot) -> None:
        samplers = [snapshot.hawkes_sampler(kernel) for kernel in snapshot.hawkes_kernels]
        asked = due = time.monotonic()
        # Curves that are filling in are not out of date, so they do not dim.
        self.add_class("cf-filling")
        try:
            while running := [sampler for sampler in samplers if not sampler.finished]:
                total = sum(sampler.sweeps for sampler in samplers)
                snapshot.report(sum(sampler.done for sampler in samplers), total)
                behind = min(running, key=lambda sampler: sampler.done)
                behind.step()
                if _must_go_on(behind):
                    behind.sweeps *= 2
                    self.job.bar.value = 0
                now = time.monotonic()
                if any(view.status.state == "stale" for view in self._views):
                    due = now + min(_REST_PER_DRAWING * (now - asked), _LONGEST_REST_SECONDS)
                elif now > due:
                    asked, due = now, now + _SHORTEST_REST_SECONDS
                    self._redraw()
        finally:
            self.remove_class("cf-filling")
            self._redraw()

    def _so_far(self, snapshot: Snapshot) -> dict[str, HawkesPosterior]:
        """The posterior of each chosen kernel that has begun to run."""
        posteriors = {}
        for kernel in snapshot.hawkes_kernels:
            sampler = snapshot.hawkes_sampler(kernel)
            if sampler.done:
                kept, posterior = self._posteriors.get(kernel, (None, None))
                if posterior is None or kept is not sampler or posterior.sweeps != sampler.done:
                    posterior = sampler.snapshot()
                self._posteriors[kernel], posteriors[kernel] = (sampler, posterior), posterior
        return posteriors

    def _begun(self, snapshot: Snapshot, *cards: Plot) -> dict[str, HawkesPosterior]:
        """The same, for plots that have nothing to show before then."""
        if fits := self._so_far(snapshot):
            return fits
        for card in cards:
            card.clear()
        raise CatalogError("Press Start. The curves fill in while the chains run.")

    def _predicted(self, fits: Posteriors) -> dict[str, Distribution]:
        counts = dict(self._counts)
        for kernel, fit in fits.items():
            if kernel not in counts or counts[kernel][0] is not fit:
                counts[kernel] = self._counts[kernel] = fit, fit.predict(seed=0)
        return {kernel: counts[kernel][1] for kernel in fits}

    def _parent(self, snapshot: Snapshot) -> float:
        training = snapshot.hawkes_sampler(snapshot.hawkes_kernels[0]).training
        magnitudes = training.catalog.magnitude[training.scored]
        ends = magnitudes.min(), magnitudes.max()
        self.magnitude.limits = *ends, 0.05
        return self._value_of(self.magnitude, round(sum(ends) / 2, 1), *ends)

    def _summarize(self, snapshot: Snapshot) -> None:
        fits, kernels = self._so_far(snapshot), snapshot.hawkes_kernels
        are_finished = all(snapshot.hawkes_sampler(kernel).finished for kernel in kernels)
        try:
            counts = self._predicted(fits)
        except CatalogError:  # which the plot of the counts explains
            counts = {}
        if kernels != KERNELS:
            sentence = f"{_QUESTION} Set Model to “All three” to compare them."
        elif are_finished and len(fits) == len(KERNELS):
            sentence = describe_hawkes(fits) + describe_held_out(counts)
        else:
            next_step = "The chains run until they agree." if fits else "Press Start."
            sentence = f"{_QUESTION} Two freer models are compared with it. {next_step}"
        self.finding.say(sentence, gap_warnings(snapshot))
        self.plots.tabulate(fits, counts, are_finished)

    def _draw_shapes(self, snapshot: Snapshot) -> None:
        plots, magnitude = self.plots, self._parent(snapshot)
        fits = self._begun(snapshot, plots.productivity, plots.density, plots.tail)
        step = round_step(next(iter(fits.values())).typical_lag / 10)
        self.wait.limits = step, 100 * step, step
        wait = self._value_of(self.wait, 10 * step, step / 100, step * 1e4)
        plots.draw_shapes(fits, magnitude, wait, _truth(snapshot))

    def _draw_events(self, snapshot: Snapshot) -> None:
        events = snapshot.hawkes_source.select(min_magnitude=snapshot.hawkes_mc)
        axis = self.timeline.axis(snapshot, 4)
        self.strip.show(events, axis, snapshot.hawkes_period)
        try:
            fit = next(iter(self._so_far(snapshot).values()), None)
        except CatalogError:  # The events stay, so that another period can be brushed.
            fit = None
        self.plots.draw_events(events, axis, fit)

    def _draw_background(self, snapshot: Snapshot) -> None:
        fits = self._begun(snapshot, self.plots.background)
        self.plots.draw_background(fits, snapshot.hawkes_source)

    def _draw_prediction(self, snapshot: Snapshot) -> None:
        self.plots.draw_prediction(self._predicted(self._begun(snapshot, self.plots.prediction)))

    def _draw_prior(self, snapshot: Snapshot, text: Text) -> None:
        kernel = snapshot.hawkes_kernels[0]
        prior, magnitude = snapshot.hawkes_prior(kernel), self._parent(snapshot)
        self.plots.draw_prior(prior, self._so_far(snapshot).get(kernel), magnitude)
        text.say(
            f"Drawn here: the {NAMES[kernel]} model, with the timing after a parent of magnitude "
            f"{magnitude:.3g}. Under its prior, sequences die out (ρ < 1) with a chance of "
            f"{(prior.rho.draws < 1).mean():.0%}."
        )

    def _draw_weights(self, snapshot: Snapshot) -> None:
        if "nonparametric" not in snapshot.hawkes_kernels:
            raise CatalogError("Only the nonparametric model has these. Choose it under Model.")
        cards = self.plots.weights.values()
        if fit := self._begun(snapshot, *cards).get("nonparametric"):
            self.plots.draw_weights(fit)


def _must_go_on(sampler: HawkesSampler) -> bool:
    """Whether chains have come to their planned end, and still disagree."""
    may = sampler.finished and sampler.sweeps < _MOST_SWEEPS
    return may and bool(mixing_warnings(sampler.snapshot()))


def _truth(snapshot: Snapshot) -> Any:
    """The true process, where the catalog is one of the paper's simulations, and all of it."""
    example = snapshot.given("example")
    is_whole = example is not None and snapshot.hawkes_mc <= example.mc + 0.05
    return example.hawkes if is_whole else None

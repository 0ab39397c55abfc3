"""The Hawkes panel: does the timing of aftershocks depend on the size of their parent?"""

import time
from typing import Any

from ....models.hawkes.model import KERNELS
from ....models.hawkes.posterior import HawkesPosterior
from ....models.hawkes.sampler import HawkesSampler
from ....study.snapshot import Snapshot
from ...card import column, grid, row
from ...controls import gap as gap_controls
from ...controls.brush import TimeBrush
from ...controls.job import JobBar
from ...controls.timeline import Timeline
from ...inputs import Choice, Slider, button
from ...panel import Panel
from .plots import HawkesPlots

# Drawing competes with the chains, so it rests for twice as long as it took.
_REST_PER_DRAWING, _SHORTEST_REST_SECONDS, _LONGEST_REST_SECONDS = 2, 0.5, 5.0
_MODELS = {
    "All three": KERNELS,
    "Nonparametric": ("nonparametric",),
    "Semiparametric": ("semiparametric",),
    "ETAS": ("etas",),
}


class HawkesPanel(Panel):
    """The nonparametric Bayesian Hawkes model and its two comparators, drawn as the chains run.

    Parameters
    ----------
    study
        A ``Study``, or anything that one can start from.
    """

    def __init__(self, study: Any = None) -> None:
        super().__init__(study)
        self._posteriors: dict[str, tuple[HawkesSampler, HawkesPosterior]] = {}
        self._magnitude: float | None = None

        self.model = Choice("Model", "Which kernels are sampled", _MODELS, self._choose_model)
        self.source = self.choice(
            "hawkes_catalog",
            "Catalog",
            "Which catalog is fitted",
            {"observed": "observed", "replenished": "replenished"},
        )
        self.background = self.choice(
            "hawkes_background",
            "Backgr.",
            "The background rate: constant, or a mixture of Erlang densities in time",
            {"constant": "constant", "varying": "erlang"},
        )
        self.mc = self.slider(
            "hawkes_mc", "M ≥", "The cutoff. Lower is slower", gap_controls.above_mc
        )
        self.lag_terms = self.slider(
            "hawkes_lag_terms", "L", "Erlang densities in the basis over lags", (5, 200, 5)
        )
        self.magnitude_terms = self.slider(
            "hawkes_magnitude_terms", "M", "Polynomials in the basis over magnitudes", (1, 30, 1)
        )
        self.magnitude = Slider(
            "Parent M",
            "The parent whose offspring density is drawn",
            (0, 9, 0.05),
            self._set_parent,
        )
        self.timeline = Timeline(self._redraw, "date")

        self.plots = HawkesPlots([self.timeline.choice], lambda: self._density.refresh())
        self.strip = TimeBrush(
            "Drag here to set the training period", lambda period: self.change(hawkes_period=period)
        )

        plots = self.plots
        self._density = self.watch(self._draw_density, plots.density)
        self._views = (
            self._density,
            self.watch(self._draw_events, plots.events),
            self.watch(self._draw_summaries, *plots.summaries, plots.table, lane="curves"),
        )
        self.job = JobBar(self, "Chains", self._sample, starts=False, resume="Continue")
        longer = button("Run longer", "Double the length of finished chains", self._run_longer)

        sliders = self.mc, self.lag_terms, self.magnitude_terms, self.magnitude
        controls = column(self.model, self.source, self.background, *sliders, self.job, row(longer))
        self.lay_out(
            grid(
                "218px minmax(0, 1fr) minmax(0, 1fr)",
                "275px",
                controls,
                column(plots.events, self.strip),
                plots.density,
            ),
            grid("repeat(3, 1fr)", "175px", *plots.summaries),
            row(plots.table),
        )

    def _choose_model(self, kernels: tuple[str, ...]) -> None:
        if self.job.subscription.status.state != "stopped":
            self.job.subscription.refresh()
        self._redraw()

    def _run_longer(self) -> None:
        for sampler, _ in self._posteriors.values():
            if sampler.finished:
                sampler.sweeps *= 2
        self.job.subscription.refresh()

    def _set_parent(self, magnitude: float) -> None:
        self._magnitude = magnitude
        self._density.refresh()

    def _redraw(self) -> None:
        for view in self._views:
            view.refresh()

    def _sample(self, snapshot: Snapshot) -> None:
        samplers = [snapshot.hawkes_sampler(kernel) for kernel in self.model.chosen]
        total = sum(sampler.sweeps for sampler in samplers)
        asked = due = time.monotonic()
        # Curves that are filling in are not out of date, so they do not dim.
        self.add_class("cf-filling")
        try:
            while running := [sampler for sampler in samplers if not sampler.finished]:
                snapshot.report(sum(sampler.done for sampler in samplers), total)
                min(running, key=lambda sampler: sampler.done).step()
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
        for kernel in self.model.chosen:
            sampler = snapshot.hawkes_sampler(kernel)
            if sampler.done:
                kept, posterior = self._posteriors.get(kernel, (None, None))
                if posterior is None or kept is not sampler or posterior.sweeps != sampler.done:
                    posterior = sampler.snapshot()
                self._posteriors[kernel], posteriors[kernel] = (sampler, posterior), posterior
        return posteriors

    def _draw_density(self, snapshot: Snapshot) -> None:
        training = snapshot.hawkes_sampler(self.model.chosen[0]).training
        magnitudes = training.mc, training.catalog.magnitude[training.scored].max()
        self.magnitude.limits = *magnitudes, 0.05
        is_chosen = (
            self._magnitude is not None and magnitudes[0] <= self._magnitude <= magnitudes[1]
        )
        if not is_chosen:
            self.magnitude.show(round(sum(magnitudes) / 2, 1), is_automatic=True)
        self.plots.draw_density(self._so_far(snapshot), self.magnitude.value, _truth(snapshot))

    def _draw_events(self, snapshot: Snapshot) -> None:
        events = snapshot.hawkes_source.select(min_magnitude=snapshot.hawkes_mc)
        axis = self.timeline.axis(snapshot, 4)
        self.strip.show(events, axis, snapshot.hawkes_period)
        self.plots.draw_events(events, axis, next(iter(self._so_far(snapshot).values()), None))

    def _draw_summaries(self, snapshot: Snapshot) -> None:
        self.plots.draw_summaries(self._so_far(snapshot), snapshot.hawkes_source, _truth(snapshot))


def _truth(snapshot: Snapshot) -> Any:
    """The true process, where the catalog is one of the paper's simulations, and all of it."""
    example = snapshot.given("example")
    is_whole = example is not None and snapshot.hawkes_mc <= example.mc + 0.05
    return example.hawkes if is_whole else None

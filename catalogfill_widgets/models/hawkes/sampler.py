"""Chains that can be advanced a little at a time, looked at, and continued."""

from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from ...arrays import Seed
from ...catalog import Catalog, Time, check_catalog
from ...errors import check_count, check_seed, warn_all
from ...parallel import run_tasks
from ...progress import Progress, Reporter, reporting
from .assemble import assemble
from .chain import Chain, Record
from .cost import refuse_if_too_large, sweep_seconds
from .doubts import doubts, mixing_doubts
from .model import HawkesModel
from .posterior import HawkesPosterior
from .priors import choose_priors
from .training import Training, select_training

SWEEPS = 2000
CHAINS = 4

# About this many draws are kept, over all chains.
_DRAWS = 1000
_STEP_SECONDS = 0.1
# Each chain runs this long between reports: on a local thread, and where it has to travel.
_LOCAL_SECONDS = 0.25
_REMOTE_SECONDS = 2.0
# Chains that have not settled may go on to this many times their plan, and this much of one core.
_MOST_OVERRUN = 8
_MOST_SETTLING_SECONDS = 45.0


class HawkesSampler:
    """The chains behind `sample_hawkes`, whose arguments it takes.

    However a run is divided into calls of `advance`, `step` and `run`, one seed gives the same
    draws. One thread may advance it while another takes a `snapshot`. It can be pickled.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> example = cf.example("hawkes-mixture")
    >>> sampler = HawkesSampler(example.observed, example.mc, sweeps=400, chains=1, seed=0)
    >>> sampler.advance(50)
    >>> sampler.done, sampler.warming_up, sampler.snapshot().sweeps
    (50, True, 50)
    """

    def __init__(
        self,
        catalog: Catalog,
        mc: float,
        *,
        start: Time | None = None,
        end: Time | None = None,
        seed: Seed = None,
        sweeps: int = SWEEPS,
        chains: int = CHAINS,
        **model: Any,
    ) -> None:
        check_catalog(catalog)
        self.model = HawkesModel(**model)
        #: The sweeps planned for each chain. `advance` may go on past them.
        self.sweeps = check_count("sweeps", sweeps, least=20)
        self.warmup = self.sweeps // 4
        chains = check_count("chains", chains)
        self.training = select_training(catalog, mc, start, end, self.model)
        refuse_if_too_large(
            catalog, self.training.mc, self.training.end, self.sweeps * chains, self.model
        )
        events = self.training.events(self.model.edge_correction)
        self.priors = choose_priors(events, self.model)
        self._sweep_seconds = sweep_seconds(len(events.time), self.model)
        self._thin = max((self.sweeps - self.warmup) // max(_DRAWS // chains, 50), 1)
        started = [
            Chain(self.model, events, self.priors, self.warmup, self._thin, rng)
            for rng in check_seed(seed).spawn(chains)
        ]
        # Replaced whole and never changed, so that an interruption leaves the chains in step.
        self._runs = [(chain, [chain.record()]) for chain in started]

    @property
    def done(self) -> int:
        """The sweeps that each chain has made."""
        return self._runs[0][0].done

    @property
    def warming_up(self) -> bool:
        return self.done < self.warmup

    @property
    def finished(self) -> bool:
        return self.done >= self.sweeps

    def advance(self, sweeps: int) -> None:
        """Run each chain for this many more sweeps, in this thread."""
        sweeps = check_count("sweeps", sweeps, least=0)
        self._keep([_advanced(sweeps, chain) for chain, _ in self._runs])

    def step(self, seconds: float = _STEP_SECONDS) -> None:
        """Advance for about this long, stopping at the planned end if that lies ahead."""
        sweeps = self._sweeps_in(seconds / len(self._runs))
        self.advance(sweeps if self.finished else min(sweeps, self.sweeps - self.done))

    def run(
        self,
        *,
        until_settled: bool = False,
        executor: Executor | None = None,
        progress: Progress = False,
    ) -> HawkesPosterior:
        """Make the rest of the planned sweeps, with the chains side by side.

        With ``until_settled``, chains that disagree then double their length while that is cheap.
        """
        with reporting(progress, "Sampling") as report:
            self._run_to(self.sweeps, executor, report)
            while until_settled and self._may_double() and mixing_doubts(self._posterior()):
                self._run_to(2 * self.done, executor, report)
        posterior = self.snapshot()
        warn_all(posterior.warnings)
        return posterior

    def snapshot(self) -> HawkesPosterior:
        """The result so far. Its warnings are kept on it and not issued."""
        posterior = self._posterior()
        return replace(posterior, warnings=doubts(posterior, self.warmup))

    def _posterior(self) -> HawkesPosterior:
        chains, records = zip(*self._runs, strict=True)
        refit = partial(_refit, self.training, self.done, len(chains))
        return assemble(self.model, self.training, self.priors, chains, records, refit)

    def _run_to(self, goal: int, executor: Executor | None, report: Reporter) -> None:
        batch = self._sweeps_in(_LOCAL_SECONDS if executor is None else _REMOTE_SECONDS)
        report(self.done, goal)
        while self.done < goal:
            chains, sweeps = [chain for chain, _ in self._runs], min(batch, goal - self.done)
            self._keep(run_tasks(_advanced, sweeps, chains, executor=executor))
            report(self.done, goal)

    def _may_double(self) -> bool:
        """By the estimated cost and not the clock, so that a seed gives one result anywhere."""
        seconds = 2 * self.done * len(self._runs) * self._sweep_seconds
        return 2 * self.done <= _MOST_OVERRUN * self.sweeps and seconds <= _MOST_SETTLING_SECONDS

    def _sweeps_in(self, seconds: float) -> int:
        return max(int(seconds / self._sweep_seconds), 1)

    def _keep(self, advanced: list[tuple[Chain, list[Record]]]) -> None:
        """Add the new records, and drop those that are not among the draws any more."""
        done = advanced[0][0].done
        # Early on, the later half of the warm-up stands in for draws.
        oldest = min(self.warmup, done // 2)
        # A run that goes on far past its plan is thinned further, so that its memory is bounded.
        stride = self._thin << max((done // self.sweeps).bit_length() - 1, 0)
        runs = []
        for (_, old), (chain, new) in zip(self._runs, advanced, strict=True):
            kept = [r for r in old + new if r.sweep > oldest and r.sweep % stride == 0]
            runs.append((chain, kept or (old + new)[-1:]))
        self._runs = runs


def _advanced(sweeps: int, chain: Chain) -> tuple[Chain, list[Record]]:
    copy = deepcopy(chain)
    return copy, copy.advance(sweeps)


def _refit(
    training: Training,
    sweeps: int,
    chains: int,
    model: HawkesModel,
    seed: Seed,
    executor: Executor | None,
    progress: Progress,
) -> HawkesPosterior:
    run = {"start": training.start, "end": training.end, "sweeps": sweeps, "chains": chains}
    sampler = HawkesSampler(training.catalog, training.mc, seed=seed, **run, **asdict(model))
    return sampler.run(executor=executor, progress=progress)

"""`sample_hawkes`, and the chains behind it, which can be stopped, looked at and continued."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from copy import deepcopy
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask, Seed, read_only
from ...catalog import Catalog, Time, check_catalog
from ...errors import Advice, CatalogError, check_count, check_seed, warn_all
from ...parallel import run_tasks
from ...progress import Progress, Reporter, reporting
from .chain import Chain, Record
from .checks import fit_warnings, mixing_warnings
from .excitation import ExponentialMarks
from .mcmc import NAMES
from .model import (
    HawkesModel,
    MarkSpace,
    Training,
    refuse_if_too_large,
    select_training,
    sweep_seconds,
)
from .posterior import HawkesDraws, HawkesPosterior
from .priors import choose_priors, draw_scalars

SWEEPS = 2000
CHAINS = 4

# About this many draws are kept, over all chains.
_DRAWS = 1000
# The comparators keep only the prior draws with ρ under 1, which are about half.
_PRIOR_TRIES = 5 * _DRAWS
_STEP_SECONDS = 0.1
# Each chain runs this long between reports: on a local thread, and where it has to travel.
_LOCAL_SECONDS = 0.25
_REMOTE_SECONDS = 2.0
# Chains that have not settled may go on to this many times their plan, and this much of one core.
_MOST_OVERRUN = 8
_MOST_SETTLING_SECONDS = 45.0


def sample_hawkes(
    catalog: Catalog,
    mc: float,
    *,
    kernel: str = "nonparametric",
    start: Time | None = None,
    end: Time | None = None,
    seed: Seed = None,
    lag_terms: int | None = None,
    magnitude_terms: int = 10,
    exponent: float | None = 1.0,
    background: str = "constant",
    marks: str = "beta",
    mark_space: MarkSpace | None = None,
    priors: str | Mapping[str, float] | None = None,
    edge_correction: bool = True,
    sweeps: int | None = None,
    chains: int = CHAINS,
    executor: Executor | None = None,
    progress: Progress = False,
) -> HawkesPosterior:
    """Sample the posterior of a Hawkes process, after Kim and Kottas (2024).

    The rate is λ(t) = μ(t) + Σ h(t − tᵢ, κᵢ) over strictly earlier events. Unlike ETAS, the
    nonparametric kernel lets the timing of offspring depend on their parent's magnitude κ::

        h(x, κ) = Σₗ Σₘ νₗₘ · Ga(x | l, 1/θ) · M · u^([e(m − 1)]^d)

    where u is κ scaled to the mark space, and the weights ν have a gamma-process prior.

    Parameters
    ----------
    catalog, mc
        The events, and the lowest magnitude kept. At least 10 and at most 10,000 may remain.
    kernel
        ``"nonparametric"``; ``"etas"``, with exponential productivity and power-law lags; or
        ``"semiparametric"``, whose lags have any density that does not rise.
    start, end
        The training period. Earlier events are history, and later ones are held out.
    seed
        One seed gives one result, whatever the executor.
    lag_terms, magnitude_terms
        L and M. L is 80 by default, or 200 uniform densities in the semiparametric kernel.
    exponent
        e, or None to estimate it. Under 1, productivity can rise ever more slowly.
    background
        ``"constant"``, or ``"erlang"`` for a rate that varies smoothly.
    marks
        The nonparametric kernel's magnitude density: ``"beta"`` or ``"beta-mixture"``.
    mark_space
        (bottom, top). By default it runs from the bottom of ``mc``'s bin to 0.1 above the largest
        magnitude, and has no top for the other two kernels. An end that is None is automatic.
    priors
        Prior means by name, as in the result's ``priors``; the rest are chosen from the data.
        ``"paper"`` gives the rules of the paper's section 3.3, which hold the productivity of
        large events too low, and ``"japan"`` the values of its section 5.
    edge_correction
        False leaves out of the likelihood that offspring after ``end`` go unseen. That is biased,
        but gives the paper's figures for the semiparametric kernel.
    sweeps, chains
        The sweeps of each chain, of which the first quarter is warm-up. By default 2,000, doubled
        while the chains disagree, up to 16,000 or about 45 s of one core.
    executor
        Where the chains run. By default, on local threads.
    progress
        True for a bar, or a function of (done, total).

    Returns
    -------
    HawkesPosterior
        With ``productivity()``, ``offspring_density(magnitude)``, ``background_probability``,
        ``predict()`` and more.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> catalog = cf.example("hawkes-mark-dependent").observed
    >>> fit = cf.sample_hawkes(catalog, 4.0, end=2500, lag_terms=20, chains=2, seed=0)
    >>> small, large = fit.productivity([4.5, 9.0]).mean
    >>> bool(small < 1 < large)
    True
    """
    sampler = HawkesSampler(
        catalog,
        mc,
        start=start,
        end=end,
        seed=seed,
        sweeps=SWEEPS if sweeps is None else sweeps,
        chains=chains,
        kernel=kernel,
        lag_terms=lag_terms,
        magnitude_terms=magnitude_terms,
        exponent=exponent,
        background=background,
        marks=marks,
        mark_space=mark_space,
        priors=priors,
        edge_correction=edge_correction,
    )
    return sampler.run(until_settled=sweeps is None, executor=executor, progress=progress)


class HawkesSampler:
    """The chains behind `sample_hawkes`, whose arguments it takes.

    However a run is divided into calls of `advance`, `step` and `run`, one seed gives the same
    draws. One thread may advance it while another takes a `snapshot`. It can be pickled.

    Examples
    --------
    >>> import catalogfill_widgets as cf
    >>> example = cf.example("hawkes-mixture")
    >>> sampler = cf.HawkesSampler(example.observed, example.mc, sweeps=400, chains=1, seed=0)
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
        self._first_plan = self.sweeps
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
            while until_settled and self._may_double() and mixing_warnings(self._posterior()):
                self._run_to(2 * self.done, executor, report)
        posterior = self.snapshot()
        warn_all(posterior.warnings)
        return posterior

    def snapshot(self) -> HawkesPosterior:
        """The result so far. Its warnings are kept on it and not issued."""
        posterior = self._posterior()
        return replace(posterior, warnings=fit_warnings(posterior, self.warmup))

    def prior(self, *, seed: Seed = None, at_means: bool = False) -> HawkesDraws:
        """Draws from the prior, with the curves, ``rho`` and ``simulate`` of a posterior.

        With ``at_means`` the scalar parameters stay at their prior means and only the weights
        vary, as in the paper's figure 2. No chain has to run first.
        """
        rng, chain, model = check_seed(seed), self._runs[0][0], self.model
        if at_means:
            values = {name: np.full(_DRAWS, self.priors.get(name, 0.5)) for name in NAMES}
        else:
            values = draw_scalars(self.priors, _PRIOR_TRIES, rng)
        if model.exponent is not None:
            values["e"][:] = model.exponent
        is_allowed = np.full(len(values["e"]), True)
        if not model.is_nonparametric:
            marks = ExponentialMarks(values["psi"], chain.events.width)
            with np.errstate(all="ignore"):
                rho = values["a_alpha"] * marks.mean_exponential(values["eta"])
            is_allowed = (rho > 0) & (rho < 1)
        if not is_allowed.any():
            raise CatalogError(
                Advice(
                    finding := "These priors give ρ above 1, which this kernel rules out.",
                    "Lower the prior mean of a_alpha or eta.",
                    on_screen=finding,
                    button="Reset all means",
                    changes={"hawkes_prior_means": None},
                )
            )
        values = {name: value[is_allowed][:_DRAWS] for name, value in values.items()}
        process, rho = chain.prior_process(values, rng)
        draws = pd.DataFrame({"rho": rho, **{name: values[name] for name in self.priors}})
        return HawkesDraws(model, self.training, dict(self.priors), draws, process)

    def _posterior(self) -> HawkesPosterior:
        """Pool the records, of which each chain has equally many."""
        model, (chains, records) = self.model, zip(*self._runs, strict=True)
        pooled = [record for own in records for record in own]
        events = chains[0].events
        values = dict(zip(NAMES, np.array([r.values for r in pooled]).T.copy(), strict=True))
        weights = np.array([record.weights for record in pooled])
        omega = np.array([record.background_weights for record in pooled])
        process, rho = chains[0].process(values, weights, omega)
        is_background = np.array([record.is_background for record in pooled])
        draws = {
            "chain": np.repeat(np.arange(len(chains)), len(records[0])),
            "mu": values["mu"],
            "rho": rho,
            "background_share": is_background.mean(axis=1),
            "top_productivity": process.excitation.productivity(
                np.arange(len(rho)), events.excess.max()
            ),
            "typical_lag": [record.typical_lag for record in pooled],
            **{name: values[name] for name in model.parameter_names},
            **({"share": values["share"]} if model.marks == "beta-mixture" else {}),
        }
        return HawkesPosterior(
            model=model,
            training=self.training,
            priors=dict(self.priors),
            sweeps=self.done,
            draws=pd.DataFrame(draws),
            background_probability=read_only(_background_probability(chains, is_background)),
            is_background=read_only(is_background),
            process=process,
            _refit=partial(_refit, self.training, self.done, len(chains)),
        )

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
        # A run that goes far past its first plan is thinned further, which bounds its memory.
        stride = self._thin << max((done // self._first_plan).bit_length() - 1, 0)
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
    run: dict[str, Any] = {
        "start": training.start,
        "end": training.end,
        "sweeps": sweeps,
        "chains": chains,
    }
    sampler = HawkesSampler(training.catalog, training.mc, seed=seed, **run, **asdict(model))
    return sampler.run(executor=executor, progress=progress)


def _background_probability(chains: Sequence[Chain], is_background: Mask) -> Floats:
    """Counted over every sweep since the warm-up, once those outnumber it."""
    chain = chains[0]
    if chain.done < 2 * chain.warmup:
        return is_background.mean(axis=0)
    counts = np.mean([each.state.background_sweeps for each in chains], axis=0)
    return counts[chain.events.first :] / (chain.done - chain.warmup)

"""``catalogfill compile``: fill Numba's cache, so that the first drag does not wait."""

import os
import platform
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from importlib import import_module
from importlib.metadata import version
from multiprocessing import get_context
from multiprocessing.pool import Pool
from pathlib import Path

from platformdirs import user_cache_path

import catalogfill_widgets as cf

from ..errors import muted_warnings
from ..parallel import usable_cores
from .console import Steps, say

_HAWKES_SWEEPS = 100


def _replenishing() -> None:
    example = cf.example()
    catalog, mc = example.observed, example.mc
    # Not find_completeness, which would compile the ETAS kernels a second time.
    for curve in (cf.fit_steps(catalog, mc), example.completeness):
        cf.bepit(catalog, mc, curve, seed=0)
    cf.restore(catalog, mc, seed=0)
    cf.estimate_b(catalog, mc, method="more_positive")


def _etas() -> None:
    example = cf.example()
    # This is first for its Newton steps, which a notebook's kernel will soon look for in the cache.
    cf.fit_omori(example.observed, example.mc)
    fit = cf.fit_etas(example.observed, example.mc, completeness=example.completeness)
    cf.find_completeness(example.observed, example.mc)
    cf.residuals(fit)
    cf.forecast(fit, 1, size=1, seed=0)


def _space() -> None:
    example = cf.example()
    catalog, mc = example.observed, example.mc + 1
    fit = cf.fit_spatial_etas(catalog, mc, completeness=example.completeness)
    fit.score(catalog, catalog.start)
    cf.decluster(catalog, mc, fit=fit, seed=0)


def _hawkes(kernel: str) -> None:
    example = cf.example("hawkes-power-law")
    fit = cf.sample_hawkes(
        example.observed, example.mc, kernel=kernel, sweeps=_HAWKES_SWEEPS, chains=1, seed=0
    )
    fit.offspring_density(example.mc + 1)


#: What the first screen needs comes first. Then the slowest, so that the processes end together.
WARM_UPS: dict[str, Callable[[], None]] = {
    "BEPIT and RESTORE": _replenishing,
    "ETAS and Omori": _etas,
    "nonparametric Hawkes": partial(_hawkes, "nonparametric"),
    "space-time ETAS": _space,
    "semiparametric Hawkes": partial(_hawkes, "semiparametric"),
    "parametric Hawkes": partial(_hawkes, "etas"),
}
_FIRST_SCREEN = tuple(WARM_UPS)[:2]
# On a small machine even work of low priority slows the first screen, so it waits this long.
_FIRST_SCREEN_SECONDS = 15


def warm_up(name: str) -> None:
    with muted_warnings():
        WARM_UPS[name]()


def warm_up_first_screen() -> None:
    """In a notebook's kernel: load what a workbench needs, or compile it.

    The gap search comes before the fits, which ``compile_on_first_use`` compiles meanwhile.
    """
    import_module("catalogfill_widgets.widgets.workbench")
    with muted_warnings():
        cf.Study().etas  # noqa: B018


# Each process needs a few hundred MB.
_MOST_PROCESSES = 3
_PACKAGE = Path(__file__).parents[1]


def compile_kernels() -> None:
    """Compile whatever is not in the cache, and make a note of it."""
    with _pool() as pool, Steps(len(WARM_UPS)) as steps:
        runs = {name: pool.apply_async(warm_up, [name]) for name in WARM_UPS}
        for name, run in runs.items():
            steps.begin(f"Compiling {name}")
            run.get()
    _make_note()
    say("The kernels are compiled.")


def compile_on_first_use(*, has_kernel: bool = False) -> threading.Thread | None:
    """Start compiling in the background, unless that has been done for this very installation.

    Whatever a panel needs before it is ready, the notebook's kernel compiles for itself.
    ``has_kernel`` says that one will run ``warm_up_first_screen``.
    """
    with suppress(OSError, UnicodeError):
        if _note().read_text() == _fingerprint():
            return None
    say("Compiling the numerical kernels in the background. This happens once.")
    first = _FIRST_SCREEN[has_kernel:]
    waiting = threading.Thread(target=_compile_meanwhile, args=(_pool(), first), daemon=True)
    waiting.start()
    return waiting


def _pool() -> Pool:
    """Numba compiles one thing at a time, so each gets a process. They end with this one."""
    processes = min(usable_cores(), _MOST_PROCESSES)
    return get_context("spawn").Pool(processes, signal.signal, (signal.SIGINT, signal.SIG_IGN))


def _warm_up_meanwhile(name: str) -> None:
    if name not in _FIRST_SCREEN and hasattr(os, "nice"):
        os.nice(19)
    warm_up(name)


def _compile_meanwhile(pool: Pool, first: tuple[str, ...]) -> None:
    with pool:
        runs = [pool.apply_async(_warm_up_meanwhile, [name]) for name in first]
        time.sleep(_FIRST_SCREEN_SECONDS)
        later = (name for name in WARM_UPS if name not in first)
        runs += [pool.apply_async(_warm_up_meanwhile, [name]) for name in later]
        for run in runs:
            run.wait()
    if all(run.successful() for run in runs):
        _make_note()


def _make_note() -> None:
    # Without the note, the next start only looks again, and finds the kernels compiled.
    with suppress(OSError):
        _note().parent.mkdir(parents=True, exist_ok=True)
        _note().write_text(_fingerprint())


def _note() -> Path:
    """The file that says what was last compiled here."""
    installation = _digest((sys.executable, _PACKAGE, platform.node()))
    return user_cache_path("catalogfill") / f"compiled-{installation}"


def _fingerprint() -> str:
    sources = sorted((path, path.stat().st_mtime_ns) for path in _PACKAGE.rglob("*.py"))
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    return _digest((sources, settings, version("numba"), sys.version))


def _digest(facts: object) -> str:
    return sha256(repr(facts).encode()).hexdigest()[:16]
